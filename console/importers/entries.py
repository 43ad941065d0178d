"""Turns a table's rows into the reports that they stand for."""

from collections.abc import Iterator

from console.importers.identity import SubjectIds
from console.importers.kinds import hospital_names
from console.importers.kinds.rules import rules_for
from console.importers.mapping import positions
from console.importers.mapping.derived import OWN_ID
from console.importers.mapping.layout import Layout, check
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.rows import RowReader
from console.importers.outcome import ImportOptions, RowOutcome
from console.importers.reports import ReportMaker
from console.importers.source import Source
from console.store import Store


def entries(
    store: Store, source: Source, mapping: Mapping, layout: Layout, crs: str, options: ImportOptions
) -> Iterator[RowOutcome]:
    """Yield each row's reports, or the reason that it has none."""
    check(layout, mapping, source)
    rules, system = rules_for(mapping.type), positions.east_first(crs)
    reader = RowReader(mapping, layout, system, options.observed_at, rules.is_vital)
    id_heading, identities = layout.columns.get(OWN_ID, ""), SubjectIds(mapping.type, rules, store)
    maker = ReportMaker(
        mapping.type, rules, options.observed_at, options.within, id_heading, identities
    )
    drafts = rules.across_rows(reader.drafts(source.rows))
    if hospital_names.is_needed(mapping.kind, layout.columns.keys()):
        drafts = hospital_names.with_codes(drafts, store.latest("hospital"), options.within)
    for draft in drafts:
        yield draft if isinstance(draft, RowOutcome) else maker.entry(draft)
