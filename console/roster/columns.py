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
from console.roster.person import ADDRESS, COLUMNS, KANJI_NAME, TIME, Person, RosterError
from console.roster.status_columns import ARRIVED, SafetyStatusColumns
from console.text import fold

_NAMES = {"name", "reading", KANJI_NAME, "family", "family_reading"}
_WHO = {*_NAMES, *COLUMNS, "given", "given_reading", "shelter"}
_BORN = {"birth_date", "生年"}
_HOME = (ADDRESS, "postal_code", "block")
_PRINTED = re.compile(r"\s*(男\s*[・/]?\s*女|年\s*月\s*日|[歳〒])?\s*")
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
    return {
        _key(word): meaning for meaning, synonyms in words.items() for word in (meaning, *synonyms)
    }


def _key(text: str) -> str:
    return kana.hiragana(fold(text)).replace("_", "")


def is_known(heading: str) -> bool:
    """Return whether a heading is one that rosters use."""
    return _key(heading) in _meanings("headings")


def is_roster(headings: Sequence[str]) -> bool:
    """Return whether these headings are a roster's.

    A roster names people, with their birth dates, or with their sex or age and a shelter.
    """
    found = {_meanings("headings").get(_key(heading), _key(heading)) for heading in headings}
    is_sheltered = any(
        re.search("避難[所先場]|[入退]所|shelter", fold(heading)) for heading in headings
    )
    tells_apart = found & {"sex", "age", "年齢"}
    return bool(found & _NAMES and (found & _BORN or (is_sheltered and tells_apart)))


class RosterColumns:
    """Reads a roster's rows as people.

    Values that it understands get their standard spelling. All else is kept as it is written.
    """

    def __init__(
        self,
        headings: Sequence[str],
        rows: Iterable[Mapping[str, str]],
        read_time: Callable[[str], datetime | None],
    ) -> None:
        self._columns: dict[str, str] = {}
        for heading in headings:
            column = _meanings("headings").get(_key(heading), heading)
            self._columns[heading] = heading if column in self._columns.values() else column
        if not _NAMES & {*self._columns.values()}:
            raise RosterError(_("it has no column of names, such as name or 氏名"))
        self._others = [h for h, column in self._columns.items() if column not in _WHO]
        self.standing = SafetyStatusColumns(headings, rows)
        self._read_time = functools.cache(read_time)
        self._household: dict[str, str] = {}
        self._surnames_guessed = 0

        def time(text: str) -> str:
            return times.to_iso(found) if (found := read_time(text)) else text

        readers: dict[str, Callable[[str], str]] = {
            "sex": _sex,
            "postal_code": _postal_code,
            "birth_date": spellings.birth_date,
            TIME: time,
        }
        self._readers = {column: functools.cache(read) for column, read in readers.items()}

    def is_unused(self, row: Mapping[str, str]) -> bool:
        """Return whether a row holds only what was printed on the blank form.

        A form's rows are numbered in advance, and may offer 男・女 to be ringed.
        """
        filled = (text for text in row.values() if not _PRINTED.fullmatch(text))
        return next(filled, "").strip().isdigit() and not any(filled) and not self.written_name(row)

    def written_name(self, row: Mapping[str, str]) -> str:
        """Return the text of a row's name columns, joined."""
        return "".join(text for h, text in row.items() if self._columns[h] in _NAMES)

    def has_birth_date(self, row: Mapping[str, str]) -> bool:
        """Return whether a row gives a whole date of birth."""
        born = (text for h, text in row.items() if self._columns[h] == "birth_date")
        return bool(re.fullmatch(_STANDARD["birth_date"][0], spellings.birth_date(next(born, ""))))

    def person(self, row: Mapping[str, str]) -> Person:
        """Return the person in a row.

        Rows must come in the table's order. Raises RosterError for one who was not found.
        """
        cells = {self._columns[heading]: text for heading, text in row.items() if text}
        self._share_surname(cells)
        if heading := self.standing.unaccounted(row, self._others):
            message = _("{heading} is “{text}”, and only those known to be alive are registered")
            raise RosterError(message.format(heading=heading, text=row.get(heading, "").strip()))
        _join_birth_date(cells)
        for column, read in self._readers.items():
            if column in cells:
                cells[column] = read(cells[column])
        if (wish := self.standing.is_confidential(row)) is not None:
            cells["confidential"] = str(wish).lower()
        self._note_leaving(self.standing.leaving(row), cells)
        for whole, halves in _HALVES.items():
            if whole not in cells:
                cells[whole] = " ".join(cells.pop(half) for half in halves if half in cells)
        _prefer_reading(cells)
        if ADDRESS in cells and not {"postal_code", "block"} <= cells.keys():
            code, block = spellings.home(cells[ADDRESS])
            cells = {"postal_code": code, "block": block} | cells
        return Person.of(cells)

    def guesses(self) -> Iterator[str]:
        """Yield a warning for each kind of value that had to be guessed."""
        if self._surnames_guessed:
            message = _("{count:,} row(s) have no surname, and were given the one above")
            yield message.format(count=self._surnames_guessed)

    def _share_surname(self, cells: dict[str, str]) -> None:
        """Fill in a missing surname from the household's first row."""
        head, surnames = self._household, ("family", "family_reading")
        if not cells.keys() & {"given", "given_reading"} or cells.keys() & {*surnames}:
            self._household = dict(cells)
        elif all(cells[key] == head.get(key) for key in _HOME if key in cells):
            shared = {key: head[key] for key in surnames if key in head}
            self._surnames_guessed += bool(shared)
            cells |= shared
        else:
            self._household = {}

    def _note_leaving(self, said: Mapping[str, bool], cells: dict[str, str]) -> None:
        """Record that a person has left.

        The record takes the time of leaving, so that it follows the one of arriving.
        """
        if not said:
            return
        when = next(filter(None, map(self._read_time, said)), None)
        has_left = when <= times.now() if when else any(said.values())
        cells["has_left"] = str(has_left).lower()
        if when and has_left and cells.get(TIME, "") < (left := times.to_iso(when)):
            cells |= {ARRIVED: cells.get(TIME, ""), TIME: left}


def cautions(people: Sequence[Person]) -> Iterator[str]:
    """Yield a warning for each column with values that were not understood.

    They are kept, but cannot be searched or compared.
    """
    rows = [person.cells() for person in people]
    for column, (pattern, label) in _STANDARD.items():
        fits = re.compile(pattern).fullmatch
        if odd := [row[column] for row in rows if row.get(column) and not fits(row[column])]:
            message = _(
                "{column}: {count:,} value(s) such as “{text}” were not understood, and are kept as written"
            )
            yield message.format(column=_(label), count=len(odd), text=odd[0][:40])


def _sex(text: str) -> str:
    return _meanings("sex").get(_key(text).removesuffix(".0"), text)


def _postal_code(text: str) -> str:
    """Return a postal code in its standard spelling.

    A spreadsheet drops the leading zeros of the north's codes. A typing slip is left alone.
    """
    text = re.sub(r"(?<=^\d{5})(\d{0,2})\.0$", r"\1", text)
    is_shortened = re.fullmatch("[1-9][0-9]{4,5}", text) and spellings.is_in_use(text.zfill(7))
    return text.zfill(7) if is_shortened else spellings.postal_code(text)


def _join_birth_date(cells: dict[str, str]) -> None:
    """Join separate columns of year, month and day into one date of birth."""
    if "生年" in cells and "birth_date" not in cells:
        parts = [next((h for h in (f"生{unit}", unit) if h in cells), "") for unit in "年月日"]
        if all(parts):
            cells["birth_date"] = "/".join(cells.pop(part).strip("年月日 ") for part in parts)


def _prefer_reading(cells: dict[str, str]) -> None:
    """Make the reading the name, and 氏名 the name in kanji, where a row has both."""
    if cells["reading"] and not (cells["name"] and KANJI_NAME in cells):
        cells.setdefault(KANJI_NAME, cells["name"])
        cells["name"] = cells.pop("reading")
