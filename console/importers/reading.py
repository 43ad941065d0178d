"""What a file would add to a store. Nothing here writes."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from console.bulletins.convert import Conversion
from console.i18n import N_, _
from console.importers.formats import documents, gml
from console.importers.formats.detection import Content, read_file
from console.importers.formats.documents import LargeMispFile
from console.importers.identity import SubjectIds
from console.importers.kinds import hospital_names, rosters
from console.importers.kinds.rules import rules_for
from console.importers.mapping import cell_times, positions, recognition
from console.importers.mapping.derived import OWN_ID
from console.importers.mapping.layout import Layout, check, lay_out
from console.importers.mapping.mappings import Mapping, kind_of, load_mappings
from console.importers.mapping.remembered import Corrections
from console.importers.mapping.rows import RowReader
from console.importers.mapping.vocabulary import heading_key
from console.importers.outcome import FileError, ImportOptions, RowOutcome, hand_out
from console.importers.reports import ReportMaker
from console.importers.source import RowDraft, Source
from console.misp.catalogue import Catalogue
from console.store import Store

Contents = Content | LargeMispFile
RECALLED = N_("Read as it was corrected for an earlier file with these columns.")

_HAND_OUT_COLUMNS = {"kind", "statusText", "asOf", "drill"}
_SAMPLE = 200  # the rows that speak for a whole file


@dataclass
class Interpretation:
    """A file's kind and entries, and how its columns were read."""

    kind: str
    total: int | None  # rows; None where they are only counted as they are read
    entries: Iterable[RowOutcome]  # made as they are asked for, once
    warnings: list[str] = field(default_factory=list)
    mapping: Mapping | None = None
    layout: Layout | None = None
    crs: str = ""


def read(catalogue: Catalogue, path: Path, options: ImportOptions) -> Contents:
    """Parse a file into rows, bulletins or XML."""
    if large := LargeMispFile.at(path, catalogue):
        return large
    content = read_file(path, recognition.known_headings(load_mappings(catalogue)), options)
    if isinstance(content, Source | Conversion) or documents.holds_reports(content, catalogue):
        return content
    return gml.read(content) or content


def interpret(
    store: Store, content: Contents, name: str, options: ImportOptions, most: int = 0
) -> Interpretation:
    """Decide a file's kind and columns, and return its entries.

    `most` thins a table's entries to an even sample of that many rows.
    """
    if isinstance(content, Source):
        return _of_rows(store, content, name, options, most)
    catalogue = store.catalogue
    if isinstance(content, LargeMispFile):
        entries = list(itertools.islice(content.entries(catalogue, options.progress), _SAMPLE))
        reading = Interpretation("", None, content.entries(catalogue, options.progress))
    else:
        entries = documents.read_document(content, catalogue)
        reading = Interpretation("", len(entries), entries)
    kinds = {kind_of(feature.type) for entry in entries for feature in entry.features}
    reading.kind = "+".join(sorted(kinds - {"hospital-status"} if "hospital" in kinds else kinds))
    if options.kind and kinds and options.kind not in kinds:
        message = _("it holds {found}, not {kind}")
        raise FileError(message.format(found=reading.kind, kind=options.kind))
    return reading


def _of_rows(
    store: Store, source: Source, name: str, options: ImportOptions, most: int
) -> Interpretation:
    if {*source.headings} >= _HAND_OUT_COLUMNS:
        raise hand_out()
    warnings = list(source.warnings)
    if (recalled := Corrections.load().applied(source, options)) != options:
        warnings.append(_(RECALLED))
        options = recalled
    mappings = load_mappings(store.catalogue)
    if options.kind == rosters.KIND or (not options.kind and rosters.is_roster(source, mappings)):
        listed = rosters.read(source, name)
        warnings += listed.cautions
        return Interpretation(rosters.KIND, len(source.rows), rosters.entries(listed), warnings)
    mapping, doubt = recognition.choose(mappings, source, name, options.kind)
    observed_at = options.observed_at or cell_times.as_of(source.title) or options.default_time
    options = replace(options, observed_at=observed_at)
    layout = lay_out(mapping, source, options.columns, options.observed_at)
    warnings += [*filter(None, [doubt]), *layout.warnings]
    if hospital_names.is_needed(mapping.kind, layout.columns.keys()):
        warnings.append(_("It has no codes, so its hospitals were matched by name. Check the map."))
    crs = options.crs or source.crs
    warnings += _settle_axes(source, mapping, layout, crs, options)
    step = math.ceil(len(source.rows) / most) if most and source.rows else 1
    entries = _entries(
        store, replace(source, rows=source.rows[::step]), mapping, layout, crs, options
    )
    return Interpretation(mapping.kind, len(source.rows), entries, warnings, mapping, layout, crs)


def _settle_axes(
    source: Source, mapping: Mapping, layout: Layout, crs: str, options: ImportOptions
) -> list[str]:
    """Decide whether a column X is east, as in a GIS, or north, as in surveying.

    The reading that misplaces fewer rows wins.
    """
    x, y = (layout.columns.get(axis, "") for axis in ("longitude", "latitude"))
    is_open = y and heading_key(x).startswith("x") and x not in options.columns
    if source.is_spatial or not is_open or (system := positions.east_first(crs)).is_in_degrees:
        return []

    def doubts(columns: dict[str, str]) -> int:
        reader = RowReader(
            mapping, replace(layout, columns=columns), system, None, lambda path: False
        )
        drafts = (
            draft for draft in reader.drafts(source.rows[:_SAMPLE]) if isinstance(draft, RowDraft)
        )
        return sum(bool(d.geometry and positions.doubt_about(d.geometry, d.clues)) for d in drafts)

    layout.columns = min(
        layout.columns, layout.columns | {"longitude": y, "latitude": x}, key=doubts
    )
    message = _("“{heading}” was read as east. Check the map, and swap the columns if it is north.")
    return [message.format(heading=layout.columns["longitude"])]


def _entries(
    store: Store, source: Source, mapping: Mapping, layout: Layout, crs: str, options: ImportOptions
) -> Iterator[RowOutcome]:
    if is_by_name := hospital_names.is_needed(mapping.kind, layout.columns.keys()):
        mapping = replace(mapping, required=["name"])
    check(layout, mapping, source)
    rules, system = rules_for(mapping.type), positions.east_first(crs)
    reader = RowReader(mapping, layout, system, options.observed_at, rules.is_vital)
    id_heading, identities = layout.columns.get(OWN_ID, ""), SubjectIds(mapping.type, rules, store)
    maker = ReportMaker(
        mapping.type, rules, options.observed_at, options.within, id_heading, identities
    )
    drafts = rules.across_rows(reader.drafts(source.rows))
    if is_by_name:
        drafts = hospital_names.with_codes(drafts, store.latest("hospital"), options.within)
    for draft in drafts:
        yield draft if isinstance(draft, RowOutcome) else maker.entry(draft)
