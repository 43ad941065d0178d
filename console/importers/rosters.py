"""Lists of people. They become the same safety records here as when a roster is taken in."""

from collections.abc import Iterator, Sequence

from console.errors import HonbuError
from console.importers import cells, clock
from console.importers.mappings import Mapping
from console.importers.outcome import Entry
from console.importers.source import Source
from console.roster import columns, reports

KIND = "safety"


def is_roster(source: Source, mappings: Sequence[Mapping]) -> bool:
    """Triage tags name people too."""
    others = (each for each in mappings if each.type.is_personal)
    return columns.is_roster(source.headings) and not any(
        each.is_signed_by(source.headings) for each in others
    )


def entries(source: Source) -> Iterator[Entry]:
    reader = columns.Columns(source.headings, clock.instant_or_none)
    for row in source.rows:
        texts = {h: c if isinstance(c, str) else cells.text_of(c) for h, c in row.cells.items()}
        try:
            people = () if row.problem else (reports.report_of(reader.person(texts)),)
            yield Entry(row.place, people, row.problem)
        except HonbuError as error:
            yield Entry(row.place, problem=str(error))
