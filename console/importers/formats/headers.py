"""Finds a table's header, wherever it is and however it is laid out."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from console.importers import limits
from console.importers.mapping import cell_times
from console.importers.mapping.headings import wording_of
from console.importers.mapping.vocabulary import vocabulary
from console.text import fold

IsKnown = Callable[[str], bool]

WITHIN = 30  # rows

_DEGREES = re.compile(r"\d{2,3}\.\d{3,}")
_NUMBER = re.compile(r"[+-]?[\d.,]+")


def is_number(cell: Any) -> bool:
    """Return whether the cell holds only a number."""
    return bool(_NUMBER.fullmatch(str(cell).strip()))


def texts(cells: Sequence[Any]) -> list[str]:
    """Return the cells as trimmed text."""
    return [str(cell).strip() for cell in cells]


def fit(rows: Sequence[Sequence[Any]], is_known: IsKnown) -> tuple[int, int]:
    """Score the most header-like of these rows: its known headings, then its filled cells."""
    return max((_score(row, is_known) for row in rows[:WITHIN]), default=(0, 0))


def _score(cells: Sequence[Any], is_known: IsKnown) -> tuple[int, int]:
    filled = list(filter(None, texts(cells[: limits.MAX_COLUMNS])))
    known = sum(map(is_known, set(filled)))
    # One telling word is no header if numbers stand beside it.
    return (known if known > 1 or not any(map(is_number, filled)) else -1), len(filled)


def find(head: list[list[str]], is_known: IsKnown) -> tuple[int, int, list[str]]:
    """Return the header's first line, the line after it, and its headings.

    A header may take two lines.
    """
    scores = [_score(row, is_known) for row in head]
    best = scores.index(max(scores))
    if scores[best][0] < 1 and sum(bool(_DEGREES.fullmatch(text)) for text in head[best]) > 1:
        first = next(at for at, row in enumerate(head) if any(map(_DEGREES.fullmatch, row)))
        return first, first, [f"#{at}" for at in range(1, max(map(len, head)) + 1)]  # it has none
    for start in (best, best - 1):
        if 0 <= start < len(head) - 1 and _may_be_tiers(upper := head[start], head[start + 1]):
            joined = list(_joined(upper, head[start + 1], is_known))
            is_better = _score(joined, is_known)[0] > max(scores[best][0], 0)
            if is_better or _has_a_spanning_heading(upper, head[start + 1]):
                return start, start + 2, joined
    return best, best + 1, head[best]


def _may_be_tiers(upper: list[str], lower: list[str]) -> bool:
    has_gap = any(below and not above for above, below in itertools.zip_longest(upper, lower))
    return has_gap and sum(map(bool, upper)) > 1 and not any(map(is_number, (*upper, *lower)))


def _has_a_spanning_heading(upper: list[str], lower: list[str]) -> bool:
    """Return whether one upper heading stands over several lower ones.

    The first upper heading must have nothing under it.
    """
    pairs = list(itertools.zip_longest(upper, lower, fillvalue=""))
    first, under = next(pair for pair in pairs if pair[0])
    spans = (
        all(left) and not above and below for left, (above, below) in itertools.pairwise(pairs)
    )
    return under in ("", first) and any(spans)


def _joined(upper: list[str], lower: list[str], is_known: IsKnown) -> Iterator[str]:
    group, spans, uses = "", False, Counter(lower)
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        if above:
            group, spans = above, below not in ("", above)
        whole = f"{group}/{below}"
        if below in ("", above) or not group:
            yield above or below
        elif cell_times.split_heading(group)[1]:
            yield f"{below}_{group}"
        elif (
            is_known(below)
            and uses[below] == 1
            and not is_known(whole)
            and not (spans and _changes_meaning(group, below))
        ):
            yield below
        else:
            yield group if fold(below) in vocabulary().whole else whole


def _changes_meaning(group: str, below: str) -> bool:
    """Return whether a heading would mislead without the one above it.

    Anything under 最大 would. So would 人数 under 収容能力, but not under a caption such as 避難状況.
    """
    wording = wording_of(group)
    if wording.concepts & vocabulary().qualifiers:
        return True
    is_caption = "state" in wording.concepts or not (
        wording.unknown or wording.concepts - vocabulary().neutral
    )
    return fold(below) in vocabulary().whole and not is_caption


def side_by_side(header: list[str]) -> list[dict[str, int]]:
    """Return each copy's column numbers, where a list is printed in copies side by side.

    Copies that differ must have an empty column between them: a second 氏名 may be a next of kin.
    """
    first = next(filter(None, header))
    starts = [index for index, text in enumerate(header) if text == first]
    copies = []
    for start, end in itertools.pairwise([*starts, len(header)]):
        while not header[end - 1]:
            end -= 1
        copies.append(dict(zip(unique(header[start:end]), range(start, end), strict=True)))
    widest = max(copies, key=len).keys()
    are_apart = not any(header[start - 1] for start in starts[1:])
    fit = (len(c) > 1 and (c.keys() == widest or (are_apart and c.keys() < widest)) for c in copies)
    return copies if len(copies) > 1 and all(fit) else []


def unique(words: list[str]) -> list[str]:
    """Return the headings, with a column number added to blank and repeated ones."""
    headings: dict[str, None] = {}
    for index, text in enumerate(words, 1):
        headings[text if text and text not in headings else f"{text}#{index}"] = None
    return list(headings)
