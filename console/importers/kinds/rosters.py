"""Lists of people. They become the same safety records here as when a roster is taken in."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from console.errors import HonbuError
from console.i18n import _
from console.importers.mapping import cell_times, cells
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.vocabulary import vocabulary
from console.importers.outcome import FileError, RowOutcome
from console.importers.source import Source
from console.roster import columns, reports
from console.roster.person import Person, RosterError
from console.text import fold

KIND = "safety"

_NOT_EVACUEES = re.compile("不明者|死亡?者|犠牲者|要支援者名簿")


@dataclass
class RosterRows:
    """The people of a roster table, and the rows that were left out."""

    people: list[tuple[str, Person]] = field(default_factory=list)
    left_out: list[RowOutcome] = field(default_factory=list)  # people who could not be taken
    totals: list[RowOutcome] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def is_roster(source: Source, mappings: Sequence[Mapping]) -> bool:
    """Return whether a table lists evacuees, and not patients with triage tags."""
    others = (mapping for mapping in mappings if mapping.type.is_personal)
    return columns.is_roster(source.headings) and not any(
        mapping.is_signed_by(source.headings) for mapping in others
    )


def read(source: Source, name: str) -> RosterRows:
    """Read a table's rows as people."""
    rows = [
        {h: c if isinstance(c, str) else cells.text_of(c) for h, c in row.cells.items()}
        for row in source.rows
    ]
    reader, listed = (
        columns.RosterColumns(source.headings, rows, cell_times.instant_or_none),
        RosterRows(),
    )
    if not reader.standing.says_who_is_found:
        _refuse_other_lists(f"{name}\n{source.title}")
    for row, texts in zip(source.rows, rows, strict=True):
        if row.problem:
            listed.left_out.append(RowOutcome(row.place, problem=row.problem))
        elif reader.is_unused(texts):
            continue
        elif _is_total(texts, reader):
            listed.totals.append(RowOutcome(row.place, problem=_("it is a total, not a person")))
        else:
            try:
                listed.people.append((row.place, reader.person(texts)))
            except RosterError as error:
                listed.left_out.append(RowOutcome(row.place, problem=str(error)))
    listed.cautions = [*reader.guesses(), *columns.cautions([p for _place, p in listed.people])]
    return listed


def entries(listed: RosterRows) -> Iterator[RowOutcome]:
    """Yield a safety record for each person, and then the rows that were left out."""
    for place, person in listed.people:
        try:
            yield RowOutcome(place, (reports.report_of(person),))
        except HonbuError as error:
            yield RowOutcome(place, problem=str(error))
    yield from (*listed.left_out, *listed.totals)


def _refuse_other_lists(title: str) -> None:
    """Refuse a list of the missing or the dead, which would mean the opposite."""
    if (found := _NOT_EVACUEES.search(title)) and "避難者" not in title:
        message = _("its name or title says “{words}”, but a safety record says that one is safe")
        raise FileError(message.format(words=found[0]))


def _is_total(row: dict[str, str], reader: columns.RosterColumns) -> bool:
    """Return whether a row is a total.

    中村 計 is a person, and so is anyone with a date of birth.
    """
    words = (next(iter(row.values()), ""), reader.written_name(row))
    is_named_so = any(re.match(vocabulary().total, fold(word)) for word in words)
    return is_named_so and not reader.has_birth_date(row)
