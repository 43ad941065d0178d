"""Reads delimited text and the tables of a page, and makes rows of any table's lines."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

from lxml import etree

from console.i18n import _
from console.importers import limits
from console.importers.formats import headers
from console.importers.formats.headers import IsKnown, is_number, texts
from console.importers.mapping.vocabulary import heading_key, vocabulary
from console.importers.outcome import FileError
from console.importers.source import SECTION, Source, SourceRow

_Line = tuple[int, Sequence[Any]]

_DELIMITERS = ",\t;|"
_NOTES = ("※", "#", "*", "注", "（注", "(注", "以上", "出典", "資料")
_UNIT = re.compile(r"[(（\[][^\W\d]{1,5}[)）\]]|[-人名戸軒棟床度°%]|世帯|k?m")
_CAPTION = re.compile(r"[【＜<〔].*[】＞>〕]|[■◆].+")

csv.field_size_limit(2**27)


def check_extent(file: BinaryIO) -> None:
    """Refuse delimited text with too many cells, without keeping it in memory."""
    counts = dict.fromkeys(_DELIMITERS, 0)
    while chunk := file.read(2**20):
        lines = chunk.count(b"\n") or chunk.count(b"\r")
        counts = {
            delimiter: n + lines + chunk.count(delimiter.encode())
            for delimiter, n in counts.items()
        }
        limits.check_table(max(counts.values()), 1)


def read_delimited(text: str, is_known: IsKnown) -> Source:
    """Read delimited text, with the separator that gives the best header."""

    def fit(delimiter: str) -> tuple[int, int]:
        head = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter)
        rows = list(itertools.islice(filter(any, head), headers.WITHIN))
        known, filled = headers.fit(rows, is_known)
        return max(known, 0), filled  # rows of numbers are no header, but show the separator

    text = text.rstrip("\x1a")  # the end-of-file mark of older systems
    delimiter = max(_DELIMITERS, key=fit)
    lines = list(_lines(text, delimiter))
    return below_header(lines, is_known, may_be_cut=not text.endswith(("\n", "\r")))


def html_rows(text: str) -> list[list[str]]:
    """Return the cells of the innermost tables as a grid.

    Words that span several rows stand in each.
    """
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


def below_header(lines: list[_Line], is_known: IsKnown, *, may_be_cut: bool = False) -> Source:
    """Find the header among numbered lines, and return the rows under it."""
    lines = [line for line in lines if any(str(cell).strip() for cell in line[1])]
    if not lines:
        raise FileError(_("the file is empty"))
    head = [texts(cells) for _number, cells in lines[: headers.WITHIN]]
    limits.check_table(len(lines), max(map(len, head)))
    _refuse_definitions(head)
    start, end, header = headers.find(head, is_known)
    header, body = _stacked(header, lines[end:])
    title = [" ".join(line).strip() for line in head[:start]]
    source = Source(headers.unique(header), [], title="\n".join(title))
    section = next(filter(_CAPTION.fullmatch, reversed(title)), "")
    has_sections = any(_CAPTION.fullmatch(str(cells[0]).strip()) for _n, cells in body if cells)
    above, ditto, foreign = dict[str, Any](), vocabulary().ditto, ""
    for number, cells in body:
        if not any(words := texts(cells)):
            continue
        is_cut = may_be_cut and number == lines[-1][0] and any(header[len(cells) :])
        problem = _problem(words, header, is_cut=is_cut)
        if not problem and _is_another_header(words, header, is_known):
            foreign = _("it belongs to a second table with other headings; import that by itself")
        section = words[0] if _CAPTION.fullmatch(words[0]) and problem else section
        above = {
            heading: above.get(heading) if cell in ditto else cell
            for heading, cell in zip(source.headings, cells, strict=False)
        } | ({SECTION: section} if has_sections else {})
        place = _("row {number}").format(number=number)
        source.rows.append(SourceRow(place, above, problem=problem or foreign))
    source.headings += [SECTION] * has_sections
    if twice := [
        heading for heading, count in Counter(header).items() if count > 1 and is_known(heading)
    ]:
        message = _("“{heading}” heads several columns, and only the first is read as such.")
        source.warnings.append(message.format(heading=twice[0]))
    return source


def _stacked(header: list[str], body: list[_Line]) -> tuple[list[str], list[_Line]]:
    """Return lists that stand side by side as one list."""
    if not (copies := headers.side_by_side(header)):
        return header, body
    widest = max(copies, key=len)
    rows = [(number, dict(enumerate(cells)), cells[len(header) :]) for number, cells in body]
    return [header[at] for at in widest.values()], [
        (number, [*(cells.get(copy.get(heading, -1), "") for heading in widest), *beyond])
        for copy in copies
        for number, cells, beyond in rows
    ]


def _problem(words: list[str], header: list[str], *, is_cut: bool) -> str:
    is_note = not any(words[1:]) and (words[0].startswith(_NOTES) or _CAPTION.fullmatch(words[0]))
    if is_note and not _CAPTION.fullmatch(words[0]):  # it may take back what a row says
        return _("it is a note, which changes no row: “{text}”").format(text=words[0][:80])
    if is_note or all(map(_UNIT.fullmatch, filter(None, words))):
        return _("it is a note, not a row of the table")
    if is_cut or any(words[len(header) :]):
        message = _("it has {found} cells under {expected} headings")
        return message.format(found=len(words), expected=len(header))
    return _("it repeats the headings") if words == header else ""


def _is_another_header(words: list[str], header: list[str], is_known: IsKnown) -> bool:
    shared = {word for word in words if word and word in header}
    return len(shared) > 1 and any(map(is_known, shared))


def _refuse_definitions(head: list[list[str]]) -> None:
    for keys in ({*map(heading_key, line)} for line in head):
        if all(keys & {*map(heading_key, group)} for group in vocabulary().definitions):
            raise FileError(_("it defines the columns of other files, and holds no data"))
