"""What a file would add to a store. Nothing here writes."""

import itertools
import math
import re
from collections import abc
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from console.bulletins.convert import ConvertedBulletins
from console.i18n import N_, _
from console.importers import selection
from console.importers.entries import entries
from console.importers.formats import documents, gml
from console.importers.formats.detection import Content, read_parts
from console.importers.formats.documents import LargeMispFile
from console.importers.formats.osm import ExtractSource
from console.importers.kinds import hospital_names, roads, rosters
from console.importers.mapping import cell_times, cells, recognition
from console.importers.mapping.axes import settle_axes
from console.importers.mapping.labelled import add_labelled_columns
from console.importers.mapping.layout import Layout, check, lay_out
from console.importers.mapping.loading import load_mappings
from console.importers.mapping.mappings import Mapping, kind_of
from console.importers.mapping.questions import Question, questions_about
from console.importers.outcome import FileError, ImportOptions, RowOutcome, UnknownKindError
from console.importers.selection import RecognisedTable
from console.importers.source import Source
from console.misp.audience import EXERCISE
from console.misp.catalogue import Catalogue
from console.safe_xml import Element
from console.store import Store

Contents = abc.Mapping[str, Content | LargeMispFile | FileError]
"""By name a file's parts, or why one cannot be read."""
RECALLED = N_("Read as it was corrected for an earlier file with these columns.")

_DRILL = re.compile(r"[【(（\[<＜〔]\s*訓\s*練\s*[】)）\]>＞〕]|^訓練([\s_:：]|$)|これは訓練", re.M)
_SAMPLE = 200  # the features that speak for a streamed file
_NAMELESS = re.compile(r"(data|index|latest|list|doc|export|all)?[\d_ -]*", re.I)


@dataclass
class Interpretation:
    """The kind and entries of a file, or of one part of it, and how its columns were read."""

    kind: str
    total: int | None  # rows; None where they are only counted as they are read
    entries: Iterable[RowOutcome]  # made as they are asked for, once
    warnings: list[str] = field(default_factory=list)
    mapping: Mapping | None = None
    layout: Layout | None = None
    crs: str = ""
    part: str = ""  # empty unless the file has several
    source: Source | None = None
    observed_at: datetime | None = None  # of rows that give no time
    recalled: ImportOptions | None = None  # if earlier corrections were applied
    questions: list[Question] = field(default_factory=list)  # they are among the warnings too

    @property
    def unread(self) -> list[str]:
        """The headings of the columns that have values, and that no property was read from."""
        if isinstance(self.source, ExtractSource):  # only the tags that Honbu uses are columns
            return []
        return self.layout.unread if self.layout else []


def interpret_file(store: Store, path: Path, options: ImportOptions) -> list[Interpretation]:
    """Return an interpretation of each part of a file that can be read, or raise FileError."""
    return interpret(store, read(store.catalogue, path, options), options)


def read(catalogue: Catalogue, path: Path, options: ImportOptions) -> Contents:
    """Parse each part of a file into rows, bulletins or XML."""
    if large := LargeMispFile.at(path, catalogue):
        return {"": large}
    is_known = recognition.known_headings(load_mappings(catalogue))
    found = dict(read_parts(path, is_known, options))
    # Open data often lies in a file called data.csv, in a folder that says what it is.
    names = (path.name, *[path.absolute().parent.name] * bool(_NAMELESS.fullmatch(path.stem)))
    for name, part in found.items():
        if isinstance(part, Element) and not documents.holds_reports(part, catalogue):
            found[name] = part = gml.read(part) or part
        if isinstance(part, Source):
            if _lists_nothing(part):
                part.rows = []
            add_labelled_columns(part, is_known)
            part.names += names
            part.part = name if len(found) > 1 or len(part.parts) > 1 else ""
    return found


def _lists_nothing(source: Source) -> bool:
    """Return whether a table's only row is a word such as 該当なし, which makes it an empty edition."""
    if len(source.rows) != 1 or source.rows[0].geometry is not None:
        return False
    texts = map(cells.text_of, source.rows[0].cells.values())
    said = {text for text in texts if not cells.is_unknown(text)}
    return bool(said) and all(map(cells.says_nothing, said))


def interpret(
    store: Store, contents: Contents, options: ImportOptions, most: int = 0
) -> list[Interpretation]:
    """Decide the kind and columns of each part, and warn of the parts that are left out.

    `most` thins each table's entries to an even sample of that many rows.
    """
    sources = {name: part for name, part in contents.items() if isinstance(part, Source)}
    chosen = selection.select(load_mappings(store.catalogue), sources, options)
    left_out = {name: error for name, (_source, error) in chosen.left_out.items()}
    left_out |= {name: part for name, part in contents.items() if isinstance(part, FileError)}
    found, is_mixed = [], len(contents) > 1 or len(chosen.tables) > 1
    for table in chosen.tables:
        try:
            found.append(_of_table(store, table, most, is_one_of_several=is_mixed))
        except FileError as error:
            left_out[table.source.part or table.kind] = error
    for name, part in contents.items():
        if not isinstance(part, Source | FileError):
            try:
                found.append(_of_document(store.catalogue, part, options))
            except FileError as error:
                left_out[name] = error
    if not found:
        raise next(filter(None, map(left_out.get, (*contents, *left_out))))
    rows = {name: len(source.rows) for name, (source, _error) in chosen.left_out.items()}
    found[0].warnings += _left_out_warnings(left_out, rows)
    return found


def _left_out_warnings(left_out: dict[str, FileError | None], rows: dict[str, int]) -> list[str]:
    warnings, unclear, other = [], list[str](), list[str]()
    for name, error in left_out.items():
        if error is None or isinstance(error, UnknownKindError):
            counted = _("{part} (rows: {count:,})").format(
                part=name or "-", count=rows.get(name, 0)
            )
            (unclear if error else other).append(counted)
        else:
            warnings.append(_("“{part}” was not read: {cause}").format(part=name, cause=error))
    if unclear:
        message = _("Not read, as it is unclear what they list: {parts}. Choose each by itself.")
        warnings.append(message.format(parts=_(", ").join(unclear)))
    if other:
        message = _("Not read, as they list something else: {parts}")
        warnings.append(message.format(parts=_(", ").join(other)))
    return warnings


def _of_document(
    catalogue: Catalogue,
    content: ConvertedBulletins | Element | LargeMispFile,
    options: ImportOptions,
) -> Interpretation:
    if isinstance(content, LargeMispFile):
        first = list(itertools.islice(content.entries(catalogue, options.progress), _SAMPLE))
        reading = Interpretation("", None, content.entries(catalogue, options.progress))
    else:
        first = documents.read_document(content, catalogue)
        reading = Interpretation("", len(first), first)
    kinds = {kind_of(feature.type) for entry in first for feature in entry.features}
    reading.kind = "+".join(sorted(kinds - {"hospital-status"} if "hospital" in kinds else kinds))
    if options.kind and kinds and options.kind not in kinds:
        message = _("it holds {found}, not {kind}")
        raise FileError(message.format(found=reading.kind, kind=options.kind))
    return reading


def _of_table(
    store: Store, table: RecognisedTable, most: int, *, is_one_of_several: bool
) -> Interpretation:
    source, options = roads.with_retired_roads(table.source, store), table.options
    if table.recognition and any(map(_DRILL.search, source.titles)):
        source = _as_drill(source, table.recognition.mapping)
    found = Interpretation(table.kind, len(source.rows), (), part=source.part, source=source)
    found.warnings = [*source.warnings, *[_(RECALLED)] * table.is_recalled]
    found.recalled = options if table.is_recalled else None
    if table.recognition is None:
        listed = rosters.read(source, "\n".join(source.names))
        found.entries = rosters.entries(listed)
        found.warnings += listed.cautions
        return found
    stated = options.observed_at or source.as_of or cell_times.as_of(source.title)
    found.observed_at, found.crs = stated or options.default_time, options.crs or source.crs
    if not source.dates_its_rows:
        options = replace(options, observed_at=found.observed_at)
    mapping = table.recognition.mapping.with_words(options.words)
    chosen = {**source.columns, **options.columns}
    if is_one_of_several:  # what staff chose for one part may not apply to the others
        chosen = {h: path for h, path in chosen.items() if not path or path in mapping.columns}
    layout = lay_out(mapping, source, chosen, found.observed_at)
    layout.rejects_lines = mapping.lists_places and bool(table.recognition.warning)
    found.questions = questions_about(mapping, layout, source, chosen)
    found.warnings += [*filter(None, [table.recognition.warning]), *layout.warnings]
    if hospital_names.is_needed(mapping.kind, layout.columns.keys()):
        mapping = replace(mapping, required=["name"])
        message = _("It has no codes, so its hospitals were matched by name. Check the map.")
        found.warnings.append(message)
    if mapping.kind == "hospital-status" and any(
        "latitude" in layout.samples[heading].wording.concepts for heading in layout.unread
    ):
        message = _("Its positions are not read. To add hospitals to the map, import a register.")
        found.warnings.append(message)
    if is_one_of_several:
        check(layout, mapping, source)
    found.warnings += settle_axes(source, mapping, layout, found.crs, options)
    found.warnings += [question.text for question in found.questions]
    step = math.ceil(len(source.rows) / most) if most and source.rows else 1
    sample = replace(source, rows=source.rows[::step])
    found.mapping, found.layout = mapping, layout
    found.entries = entries(store, sample, mapping, layout, found.crs, options)
    return found


def _as_drill(source: Source, mapping: Mapping) -> Source:
    """Return a table whose title calls it a drill's as such, or with a warning if it cannot be."""
    if EXERCISE in mapping.type.properties:
        return replace(source, is_drill=True)
    message = _("Its name or title says that it is a drill's, and the map cannot show that.")
    return replace(source, warnings=[*source.warnings, message])
