"""What a file would add to a store. Nothing here writes."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from console.bulletins.convert import Conversion
from console.i18n import N_, _
from console.importers import clock, documents, gml, positions, recognition, rosters
from console.importers.derived import OWN_ID
from console.importers.documents import LargeMispFile
from console.importers.formats import Content, read_file
from console.importers.kinds import dissolve_areas, rules_for
from console.importers.layout import Layout, check, lay_out
from console.importers.mappings import Mapping, kind_of, load_mappings
from console.importers.outcome import Entry, FileError, ImportOptions, hand_out
from console.importers.remembered import Corrections
from console.importers.reports import ReportMaker
from console.importers.rows import RowReader
from console.importers.source import Draft, Source
from console.importers.vocabulary import heading_key
from console.misp.catalogue import Catalogue

Contents = Content | LargeMispFile
RECALLED = N_("Read as it was corrected for an earlier file with these columns.")

_HAND_OUT_COLUMNS = {"kind", "statusText", "asOf", "drill"}
_SAMPLE = 200  # the features that give a large file its kind


@dataclass
class Reading:
    kind: str
    total: int | None  # rows; None where they are only counted as they are read
    entries: Iterable[Entry]  # made as they are asked for, once
    warnings: list[str] = field(default_factory=list)
    mapping: Mapping | None = None
    layout: Layout | None = None
    crs: str = ""


def read(catalogue: Catalogue, path: Path, options: ImportOptions) -> Contents:
    if large := LargeMispFile.at(path, catalogue):
        return large
    content = read_file(path, recognition.known_headings(load_mappings(catalogue)), options)
    if isinstance(content, Source | Conversion) or documents.holds_reports(content, catalogue):
        return content
    return gml.read(content) or content


def interpret(
    catalogue: Catalogue, content: Contents, name: str, options: ImportOptions, most: int = 0
) -> Reading:
    """`most` thins a table's entries to an even sample of that many rows."""
    if isinstance(content, Source):
        return _of_rows(catalogue, content, name, options, most)
    if isinstance(content, LargeMispFile):
        entries = list(itertools.islice(content.entries(catalogue, options.progress), _SAMPLE))
        reading = Reading("", None, content.entries(catalogue, options.progress))
    else:
        entries = documents.read_document(content, catalogue)
        reading = Reading("", len(entries), entries)
    kinds = {kind_of(each.type) for entry in entries for each in entry.features}
    reading.kind = "+".join(sorted(kinds))
    if options.kind and kinds and options.kind not in kinds:
        message = _("it holds {found}, not {kind}")
        raise FileError(message.format(found=reading.kind, kind=options.kind))
    return reading


def _of_rows(
    catalogue: Catalogue, source: Source, name: str, options: ImportOptions, most: int
) -> Reading:
    if {*source.headings} >= _HAND_OUT_COLUMNS:
        raise hand_out()
    warnings = list(source.warnings)
    if (recalled := Corrections.load().applied(source, options)) != options:
        warnings.append(_(RECALLED))
        options = recalled
    mappings = load_mappings(catalogue)
    if options.kind == rosters.KIND or (not options.kind and rosters.is_roster(source, mappings)):
        return Reading(rosters.KIND, len(source.rows), rosters.entries(source), warnings)
    mapping, doubt = recognition.choose(mappings, source, name, options.kind)
    observed_at = options.observed_at or clock.as_of(source.title) or options.default_time
    options = replace(options, observed_at=observed_at)
    layout = lay_out(mapping, source, options.columns, options.observed_at)
    warnings += [*filter(None, [doubt]), *layout.warnings]
    crs = options.crs or source.crs
    across = layout.columns.get("longitude", "")
    if (
        crs
        and not source.is_spatial
        and heading_key(across).startswith("x")
        and not positions.east_first(crs).is_in_degrees
    ):
        message = _(
            "“{heading}” was read as east. In a surveyor's table X is north; if so, swap the columns."
        )
        warnings.append(message.format(heading=across))
    step = math.ceil(len(source.rows) / most) if most and source.rows else 1
    entries = _entries(replace(source, rows=source.rows[::step]), mapping, layout, crs, options)
    return Reading(mapping.kind, len(source.rows), entries, warnings, mapping, layout, crs)


def _entries(
    source: Source, mapping: Mapping, layout: Layout, crs: str, options: ImportOptions
) -> Iterator[Entry]:
    check(layout, mapping, source)
    rules, system = rules_for(mapping.type), positions.east_first(crs)
    reader = RowReader(mapping, layout, system, options.observed_at, rules.is_vital)
    drafts: Iterator[Draft | Entry] = reader.drafts(source.rows)
    id_heading = layout.columns.get(OWN_ID, "")
    maker = ReportMaker(mapping.type, rules, options.observed_at, options.within, id_heading)
    for draft in dissolve_areas(drafts) if mapping.kind == "area" else drafts:
        yield draft if isinstance(draft, Entry) else maker.entry(draft)
