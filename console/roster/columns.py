"""From a table's rows to people, whatever its columns are called."""

import functools
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

from console import times
from console.i18n import N_, _
from console.paths import RESOURCES
from console.roster import kana, spellings
from console.roster.person import ADDRESS, KANJI_NAME, TIME, Person, RosterError
from console.text import fold

_NAMES = {"name", "reading", KANJI_NAME, "family", "family_reading"}
_STANDARD = {
    "sex": ("[0129]", N_("Sex")),
    "postal_code": ("[0-9]{7}", N_("Postal code")),
    "birth_date": (r"[0-9]{4}-[01][0-9]-[0-3][0-9]", N_("Date of birth")),
    # A spreadsheet turns 1-2-3 into 2001/2/3, and 1-2 into 1月2日 or 2-Jan.
    "block": (r"(?s)(?!20\d\d(/\d|-0\d-)|\d+月\d+日|\d+-[A-Z][a-z]{2}$).*", N_("Block number")),
    TIME: (r"[0-9-]{10}T[0-9:.]+\+09:00", N_("Registered at")),
}
_HALVES = {"name": ("family", "given"), "reading": ("family_reading", "given_reading")}


@functools.cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads((RESOURCES / "roster" / "columns.toml").read_text(encoding="utf-8"))


@functools.cache
def _meanings(table: str) -> dict[str, str]:
    words = _vocabulary()["headings"] if table == "headings" else _vocabulary()["values"][table]
    return {_key(word): meaning for meaning, each in words.items() for word in (meaning, *each)}


def _key(text: str) -> str:
    return kana.hiragana(fold(text)).replace("_", "")


def is_known(heading: str) -> bool:
    return _key(heading) in _meanings("headings")


def is_roster(headings: Iterable[str]) -> bool:
    """Whether it names people, and gives their birth dates."""
    found = {_meanings("headings").get(_key(each)) for each in headings}
    return bool(found & _NAMES) and "birth_date" in found


class Columns:
    """Values that it understands get their standard spelling. All else is kept as it is written."""

    def __init__(
        self, headings: Iterable[str], read_time: Callable[[str], datetime | None]
    ) -> None:
        self._columns: dict[str, str] = {}
        for heading in headings:
            column = _meanings("headings").get(_key(heading), heading)
            self._columns[heading] = heading if column in self._columns.values() else column
        if not _NAMES & {*self._columns.values()}:
            raise RosterError(_("it has no column of names, such as name or 氏名"))

        def time(text: str) -> str:
            return times.to_iso(found) if (found := read_time(text)) else text

        readers: dict[str, Callable[[str], str]] = {
            "sex": functools.partial(_coded, "sex"),
            "postal_code": _postal_code,
            "birth_date": spellings.birth_date,
            TIME: time,
            "has_left": functools.partial(_coded, "flag"),
            "confidential": _wish,
        }
        self._readers = {
            column: functools.cache(read)
            for column, read in readers.items()
            if column in self._columns.values()
        }

    def person(self, row: Mapping[str, str]) -> Person:
        cells = {self._columns[heading]: text for heading, text in row.items() if text}
        for column, read in self._readers.items():
            if column in cells:
                cells[column] = read(cells[column])
        for whole, halves in _HALVES.items():
            if whole not in cells:
                cells[whole] = " ".join(cells.pop(each) for each in halves if each in cells)
        _prefer_reading(cells)
        if ADDRESS in cells and not {"postal_code", "block"} <= cells.keys():
            code, block = spellings.home(cells[ADDRESS])
            cells = {"postal_code": code, "block": block} | cells
        return Person.of(cells)


def cautions(people: Sequence[Person]) -> Iterator[str]:
    """Values that were kept without being understood, and so cannot be searched or compared."""
    rows = [each.cells() for each in people]
    for column, (pattern, label) in _STANDARD.items():
        fits = re.compile(pattern).fullmatch
        if odd := [row[column] for row in rows if row.get(column) and not fits(row[column])]:
            message = _(
                "{column}: {count:,} value(s) such as “{text}” were not understood, and are kept as written"
            )
            yield message.format(column=_(label), count=len(odd), text=odd[0][:40])


def _coded(table: str, text: str) -> str:
    return _meanings(table).get(_key(text), text)


def _wish(text: str) -> str:
    """Whatever is written under 非公開, short of a no, asks for it."""
    return "false" if not text.strip() or _coded("flag", text) == "false" else "true"


def _postal_code(text: str) -> str:
    """A spreadsheet drops the leading zeros of the north's codes. A typing slip is left alone."""
    is_shortened = re.fullmatch("[1-9][0-9]{4,5}", text) and spellings.is_in_use(text.zfill(7))
    return text.zfill(7) if is_shortened else spellings.postal_code(text)


def _prefer_reading(cells: dict[str, str]) -> None:
    """Beside a reading, 氏名 is the name in kanji."""
    if cells["reading"] and not (cells["name"] and KANJI_NAME in cells):
        cells.setdefault(KANJI_NAME, cells["name"])
        cells["name"] = cells.pop("reading")
