"""Reads delimited text, and finds a table's header wherever it is."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, BinaryIO

from lxml import etree

from console.i18n import _
from console.importers import limits
from console.importers.outcome import FileError
from console.importers.source import Row, Source
from console.importers.vocabulary import heading_key, vocabulary

IsKnown = Callable[[str], bool]
_Line = tuple[int, Sequence[Any]]

_DELIMITERS = ",\t;|"
_NOTES = ("※", "#", "*", "注", "（注", "(注", "以上", "出典", "資料")
_HEADER_WITHIN = 30
_NUMBER = re.compile(r"[+-]?[\d.,]+")

csv.field_size_limit(2**27)


def check_extent(file: BinaryIO) -> None:
    """Counts the cells without keeping them."""
    counts = dict.fromkeys(_DELIMITERS, 0)
    while chunk := file.read(2**20):
        lines = chunk.count(b"\n") or chunk.count(b"\r")
        counts = {each: n + lines + chunk.count(each.encode()) for each, n in counts.items()}
        limits.check_table(max(counts.values()), 1)


def read_delimited(text: str, is_known: IsKnown) -> Source:
    def fit(delimiter: str) -> tuple[int, int]:
        head = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter)
        return header_fit(list(itertools.islice(filter(any, head), _HEADER_WITHIN)), is_known)

    text = text.rstrip("\x1a")  # the end-of-file mark of older systems
    delimiter = max(_DELIMITERS, key=fit)
    lines = list(_lines(text, delimiter))
    return below_header(lines, is_known, may_be_cut=not text.endswith(("\n", "\r")))


def html_rows(text: str) -> list[list[str]]:
    """The cells of the innermost tables, in a grid. Words that span several rows stand in each."""
    if "<tr" not in text.lower():
        return []
    page = etree.fromstring(text.encode(errors="replace"), etree.HTMLParser(encoding="utf-8"))
    rows: list[list[str]] = []
    spanning: dict[int, tuple[str, int]] = {}
    for line in () if page is None else page.xpath("//tr[not(.//tr)]"):
        cells = {at: words for at, (words, end) in spanning.items() if end > len(rows)}
        at = 0
        for cell in line.xpath("td | th"):
            while at in cells:
                at += 1
            down, across = (_span(cell.get(name, "")) for name in ("rowspan", "colspan"))
            cells[at] = words = "".join(cell.itertext()).strip()
            for index in range(at, at + across):
                cells.setdefault(index, "")
                spanning[index] = "" if is_number(words) else cells[index], len(rows) + down
        rows.append([cells.get(index, "") for index in range(max(cells, default=-1) + 1)])
        limits.check_table(len(rows), len(rows[-1]))
    return rows


def _span(text: str) -> int:
    return int(text) if re.fullmatch("[1-9][0-9]{0,2}", text) else 1


def header_fit(rows: Sequence[Sequence[Any]], is_known: IsKnown) -> tuple[int, int]:
    return max((_header_score(row, is_known) for row in rows[:_HEADER_WITHIN]), default=(0, 0))


def is_number(cell: Any) -> bool:
    return bool(_NUMBER.fullmatch(str(cell).strip()))


def _lines(text: str, delimiter: str) -> Iterator[_Line]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        message = _("line {number}: a quotation mark is out of place ({cause})")
        raise FileError(message.format(number=number, cause=error)) from error


def _texts(cells: Sequence[Any]) -> list[str]:
    return [str(cell).strip() for cell in cells]


def _header_score(cells: Sequence[Any], is_known: IsKnown) -> tuple[int, int]:
    filled = list(filter(None, _texts(cells[: limits.MAX_COLUMNS])))
    known = sum(map(is_known, set(filled)))
    # One telling word is no header if numbers stand beside it.
    return (known if known > 1 or not any(map(is_number, filled)) else -1), len(filled)


def below_header(lines: list[_Line], is_known: IsKnown, *, may_be_cut: bool = False) -> Source:
    lines = [line for line in lines if any(str(cell).strip() for cell in line[1])]
    if not lines:
        raise FileError(_("the file is empty"))
    head = [_texts(cells) for _number, cells in lines[:_HEADER_WITHIN]]
    limits.check_table(len(lines), max(map(len, head)))
    _refuse_definitions(head)
    start, end, header = _header(head, is_known)
    headings = _unique(header)
    named = max(index for index, text in enumerate(header) if text) + 1
    rows, above, ditto = [], dict[str, Any](), vocabulary().ditto
    for number, cells in lines[end:]:
        too_long = any(str(cell).strip() for cell in cells[len(headings) :])
        cut_short = may_be_cut and number == lines[-1][0] and len(cells) < named
        problem = ""
        if str(cells[0]).startswith(_NOTES) and not any(_texts(cells[1:])):
            problem = _("it is a note, not a row of the table")
        elif too_long or cut_short:
            message = _("it has {found} cells under {expected} headings")
            problem = message.format(found=len(cells), expected=len(headings))
        elif str(cells[0]).strip() == head[start][0] and _texts(cells) == head[start]:
            problem = _("it repeats the headings")
        above = {
            heading: above.get(heading) if cell in ditto else cell
            for heading, cell in zip(headings, cells, strict=False)
        }
        rows.append(Row(_("row {number}").format(number=number), above, problem=problem))
    return Source(headings, rows, title="\n".join(" ".join(each) for each in head[:start]))


def _refuse_definitions(head: list[list[str]]) -> None:
    for keys in ({*map(heading_key, each)} for each in head):
        if all(keys & {*map(heading_key, group)} for group in vocabulary().definitions):
            raise FileError(_("it defines the columns of other files, and holds no data"))


def _header(head: list[list[str]], is_known: IsKnown) -> tuple[int, int, list[str]]:
    """The lines that it starts at and ends before, and its words. It may take two lines."""
    scores = [_header_score(each, is_known) for each in head]
    best = scores.index(max(scores))
    for start in (best, best - 1):
        if 0 <= start < len(head) - 1 and _are_tiers(head[start], head[start + 1]):
            joined = list(_joined(head[start], head[start + 1], is_known))
            if _header_score(joined, is_known)[0] > max(scores[best][0], 0):
                return start, start + 2, joined
    return best, best + 1, head[best]


def _are_tiers(upper: list[str], lower: list[str]) -> bool:
    spans = any(below and not above for above, below in zip(upper, lower, strict=False))
    return spans and sum(map(bool, upper)) > 1 and not any(map(is_number, (*upper, *lower)))


def _joined(upper: list[str], lower: list[str], is_known: IsKnown) -> Iterator[str]:
    group = ""
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        group = above or group
        if below in ("", above):
            yield above
        else:
            whole = f"{group}/{below}"
            yield below if not group or (is_known(below) and not is_known(whole)) else whole


def _unique(texts: list[str]) -> list[str]:
    headings: dict[str, None] = {}
    for index, text in enumerate(texts, 1):
        headings[text if text and text not in headings else f"{text}#{index}"] = None
    return list(headings)
