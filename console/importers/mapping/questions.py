"""What staff must be asked about a table, because a guess could give a wrong picture."""

import re
from collections import Counter, abc
from dataclasses import dataclass

from console.i18n import _
from console.importers.mapping import cells, matching, personal
from console.importers.mapping.derived import POSITION
from console.importers.mapping.labels import label_of
from console.importers.mapping.layout import Layout
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.samples import MOST, ColumnSample
from console.importers.mapping.vocabulary import vocabulary
from console.importers.source import Source

_COUNTED = {"people", "evacuee", "household", "beds", "level", "count", "dead", "injured"}
_STATED = {"state", "open", "crowding", "available", "regulation", "lift", "need"}
_HARM = re.compile("(浸水|倒壊|(建物|人的|施設)被害)(の?(有無|恐れ|おそれ))?$")
# Some offices count these among the evacuees, and others beside them.
_COUNTED_APART = re.compile("(?!.*(うち|内数|世帯)).*自主避難")
_MOST_WORDS = 30
_SHOWN = 5
_FEW = 12  # distinct values in a column of states


@dataclass(frozen=True)
class Question:
    """One doubt about a table.

    With `words`, staff say what each means for `path`. With `headings`, they say what each
    column holds. With neither, they pick the column that holds `path`.
    """

    text: str
    path: str = ""
    headings: tuple[str, ...] = ()
    words: tuple[str, ...] = ()


def questions_about(
    mapping: Mapping, layout: Layout, source: Source, chosen: abc.Container[str]
) -> list[Question]:
    """Return the doubts that remain once the headings in `chosen` are settled."""
    return [
        *_missing_columns(mapping, layout),
        *_unknown_words(mapping, layout, source),
        *_guesses(mapping, layout),
        *_rivals(mapping, layout),
        *_unread_columns(mapping, layout, source, chosen),
    ]


def _missing_columns(mapping: Mapping, layout: Layout) -> abc.Iterator[Question]:
    read = {*layout.filled(), *mapping.constants}
    # A column such as 規制状況 may hold the whole wording, and not only whether that still applies.
    worded = [layout.samples[h] for path, h in layout.columns.items() if path in mapping.wording]
    read |= {p for p in mapping.wording for c in worded if matching.fit(mapping, p, c) == 1}
    for group in mapping.expects:
        if not read & {*group} and not mapping.told_by_titles(group[0], layout.titles):
            message = _("No column was read as “{field}”. Which one holds it?")
            yield Question(message.format(field=label_of(mapping, group[0])), group[0])


def _unknown_words(mapping: Mapping, layout: Layout, source: Source) -> abc.Iterator[Question]:
    found: dict[str, Counter[str]] = {}
    first: dict[str, str] = {}
    for heading, path in layout.paths().items():
        if mapping.asks_about_words(path):
            texts = Counter(
                cells.text_of(r.cells.get(heading)) for r in source.rows if not r.problem
            )
            for text, count in texts.items():
                is_told = cells.is_unknown(text) or mapping.told_elsewhere(text, layout.columns)
                if not is_told and mapping.meaning(path, text) is None:
                    found.setdefault(path, Counter())[text] += count
                    first.setdefault(path, heading)
    for path, counts in found.items():
        words = tuple(word for word, _count in counts.most_common(_MOST_WORDS))
        message = _(
            "Under “{heading}”, {words} is not understood (rows: {count:,}). What does it mean?"
        )
        text = message.format(heading=first[path], words=_quoted(words), count=counts.total())
        yield Question(text, path, words=words)


def _guesses(mapping: Mapping, layout: Layout) -> abc.Iterator[Question]:
    for match in layout.guessed:
        message = (
            _("The column “{heading}” was taken as {field}, going by its values.")
            if match.score < matching.EXTENDED
            else _("The column “{heading}” was taken as {field}, going by part of its heading.")
        )
        heading = match.column.heading
        text = message.format(heading=heading, field=label_of(mapping, match.path))
        yield Question(text, headings=(heading,))


def _rivals(mapping: Mapping, layout: Layout) -> abc.Iterator[Question]:
    for path in filter(layout.columns.get, mapping.deciding):
        # Beside a total, columns such as 一般病床 are its parts.
        is_total = re.search("[計総]|total", layout.columns[path], re.I)
        least = matching.TRUNCATED if is_total else matching.EXTENDED
        others = [
            rival.column.heading
            for rival in layout.rivals
            if rival.path == path and rival.score >= least
        ]
        if others:
            message = _(
                "{field} was read from “{heading}”, but {others} may hold it too. Which is right?"
            )
            text = message.format(
                field=label_of(mapping, path),
                heading=layout.columns[path],
                others=_quoted(list(dict.fromkeys(others))),
            )
            yield Question(text, path)


def _unread_columns(
    mapping: Mapping, layout: Layout, source: Source, chosen: abc.Container[str]
) -> abc.Iterator[Question]:
    read = layout.filled()
    lacking = {mapping.look_of(path) for path in mapping.deciding if path not in read}
    if (mapping.lists_places and mapping.deciding) or mapping.type.kind == "hospital-status":
        lacking.add("words")
    if "position" in mapping.columns and not (source.is_spatial or _has_position(read)):
        lacking.add("position")
    if "evacuees" in read and "自主" not in layout.columns.get("evacuees", ""):
        lacking.add("apart")
    if mapping.exact:  # its source's other columns are known, unless an office added a state
        lacking = {"words"} if mapping.lists_places else set()
    settled = {rival.column.heading for rival in layout.rivals if rival.path in mapping.deciding}
    doubted = tuple(
        heading
        for heading in layout.unread
        if heading not in chosen
        and not personal.is_personal(heading)
        and heading not in settled
        and _resembles(layout.samples[heading]) & lacking
    )
    if doubted:
        message = _("{headings} may hold a count, a state or a position, but was not read.")
        yield Question(message.format(headings=_quoted(doubted)), headings=doubted)


def _has_position(read: set[str]) -> bool:
    return "position" in read or {*POSITION} - read == {"position"}


def _resembles(column: ColumnSample) -> set[str]:
    """Return the looks of the deciding properties that an unread column might be."""
    concepts, looks = column.wording.concepts, set()
    if concepts & {"latitude", "longitude", "position"} or any(
        column.share(look) >= MOST for look in ("latitude", "longitude", "position", "metres")
    ):
        looks.add("position")
    is_worded = column.share("number") < MOST or column.variety < MOST or column.share("flag") == 1
    is_utility = concepts & {"power", "water"} and not column.wording.unknown
    if (
        (concepts & _STATED or is_utility or _HARM.match(column.heading))
        and len(column.values) <= _FEW
        and is_worded
        and "time" not in concepts
    ):
        looks |= {"words"}
    if _COUNTED_APART.match(column.heading) and column.share("count") >= MOST:
        looks.add("apart")
    if column.share("number") >= MOST and not concepts & vocabulary().uncounted:
        is_flag_or_key = column.share("flag") == 1 or _is_key(column)
        if concepts & _COUNTED or not is_flag_or_key:
            looks |= {"count"} if column.share("count") >= MOST else set()
            looks |= set() if "position" in looks else {"number"}
    return looks


def _is_key(column: ColumnSample) -> bool:
    """Return whether numbers only count the rows off, or are codes of one length."""
    short = (text for text in column.texts if len(text) <= cells.MOST_DIGITS)
    numbers = [int(text) for text in short if text.isdecimal()]
    is_serial = len(numbers) > 1 and numbers == sorted(set(numbers)) and numbers[0] <= 1
    lengths = set(map(len, column.values))
    return is_serial or (min(lengths) > 4 and len(lengths) == 1 and bool(numbers))


def _quoted(words: abc.Sequence[str]) -> str:
    shown = _(", ").join(_("“{text}”").format(text=word[:30]) for word in words[:_SHOWN])
    return shown + "…" * (len(words) > _SHOWN)
