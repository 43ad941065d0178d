"""Turns a table's rows into the reports that they stand for."""

from collections.abc import Iterator
from dataclasses import replace

from console import sip4d
from console.i18n import _
from console.importers import readback, remarks
from console.importers.kinds import hospital_names
from console.importers.kinds.rules import rules_for
from console.importers.mapping import positions
from console.importers.mapping.derived import OWN_ID
from console.importers.mapping.layout import Layout, check
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.rows import RowReader
from console.importers.multipart import with_parts_joined
from console.importers.outcome import FileError, ImportOptions, RowOutcome
from console.importers.reports import ReportMaker
from console.importers.source import Source, SourceRow
from console.misp.audience import EXERCISE, PERMITTED
from console.misp.feature import Values
from console.progress import Progress
from console.store import Store

_ROWS_BETWEEN_CHECKS = 500


def entries(
    store: Store, source: Source, mapping: Mapping, layout: Layout, crs: str, options: ImportOptions
) -> Iterator[RowOutcome]:
    """Yield each row's reports, or the reason that it has none."""
    check(layout, mapping, source)
    if sip4d.is_made_by(source.package_id, store.id):
        raise FileError(_("this console made the package, and already holds what it says"))
    rules, system = rules_for(mapping.type), positions.east_first(crs)
    reader = RowReader(mapping, layout, system, options.observed_at, rules.is_vital)
    marks = _marks(source, mapping)
    id_heading = layout.columns.get(OWN_ID, "")
    maker = ReportMaker(mapping.type, rules, options.observed_at, options.within, id_heading, marks)
    read = reader.drafts(_paced(source.rows, options.progress))
    drafts = with_parts_joined(rules.across_rows(read), mapping.type)
    if hospital_names.is_needed(mapping.kind, layout.columns.keys()):
        drafts = hospital_names.with_codes(drafts, store.latest("hospital"), options.within)
    for row in maker.entries(drafts, store):
        notices = tuple(readback.future_times(store, row.features))
        yield remarks.checked(store, replace(row, notices=notices) if notices else row)


def _marks(source: Source, mapping: Mapping) -> Values:
    """Return the values that say that a file is a drill's, or only for some readers."""
    marks: Values = {EXERCISE: True} if source.is_drill else {}
    marks |= {PERMITTED: list(source.readers)} if source.readers else {}
    if not marks.keys() <= mapping.type.properties.keys():
        message = _("it is a drill's or is restricted, and {kind} has no way to say so")
        raise FileError(message.format(kind=mapping.kind))
    return marks


def _paced(rows: list[SourceRow], progress: Progress) -> Iterator[SourceRow]:
    """Yield the rows, with a chance to cancel every so often. No report is made until all are read."""
    for number, row in enumerate(rows):
        if number % _ROWS_BETWEEN_CHECKS == 0:
            progress(0, len(rows))
        yield row
