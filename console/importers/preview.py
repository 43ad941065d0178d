"""What staff see of a file before they import it."""

import itertools
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from shapely.geometry.base import BaseGeometry

from console.errors import CancelledError, HonbuError
from console.geo.boundaries import japan, jis_code
from console.i18n import N_, _
from console.importers import edition_record, parts, readback, reading
from console.importers.kinds.references import KnownPlaces
from console.importers.mapping import cells
from console.importers.mapping.loading import load_mappings
from console.importers.outcome import ImportOptions, ImportResult, RowOutcome, SeveralPartsError
from console.importers.reading import Interpretation
from console.importers.source import Source
from console.importers.storing import StoredPart, has_no_place
from console.store import Store

_MOST_ROWS = 3000  # of each part
_EXAMPLES = 2


class RowPlacement(Enum):
    """How a row would be placed, or that it would be rejected."""

    PLACED = N_("With a position")
    GEOCODED = N_("Placed roughly, by address")
    DOUBTFUL = N_("Doubtful position")
    UNLOCATED = N_("Unlocated")
    REJECTED = N_("Rejected")


@dataclass
class Preview:
    """What a file would import as.

    It says as much as could be found out before the `problem`, if there is one.
    """

    source: Source | None = None  # the table whose columns are shown
    parts: list[str] = field(default_factory=list)
    readings: list[Interpretation] = field(default_factory=list)
    rows: list[tuple[RowPlacement, BaseGeometry | None]] = field(default_factory=list)  # a sample
    read_back: list[str] = field(default_factory=list)  # a line for each part
    messages: list[str] = field(default_factory=list)  # without the questions
    problem: str = ""

    @property
    def reading(self) -> Interpretation | None:
        """The part whose columns are shown: the first with a question, or else the first."""
        return max(self.readings, key=lambda part: bool(part.questions), default=None)

    @property
    def kind(self) -> str:
        """The kinds of the parts, joined by "+"."""
        return "+".join(dict.fromkeys(part.kind for part in self.readings))

    def examples(self, heading: str) -> list[str]:
        """Return the first few distinct values of a column."""
        rows = self.source.rows[:50] if self.source else []
        texts = (" ".join(cells.text_of(row.cells.get(heading)).split())[:40] for row in rows)
        return list(dict.fromkeys(filter(None, texts)))[:_EXAMPLES]


class Previewer:
    """A maker of previews that keeps the last file in memory, so that corrections are quick."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._last: tuple[object, reading.Contents] | None = None

    def preview(self, path: Path, options: ImportOptions) -> Preview:
        """Return what importing the file would do, and store nothing."""
        preview = Preview()
        try:
            self._fill(preview, path, options)
        except CancelledError:
            raise
        except HonbuError as error:
            preview.problem = str(error)
            preview.parts = error.parts if isinstance(error, SeveralPartsError) else preview.parts
        return preview

    def _fill(self, preview: Preview, path: Path, options: ImportOptions) -> None:
        key = (path, options.encoding, options.part)
        if not self._last or self._last[0] != key:
            self._last = key, reading.read(self._store.catalogue, path, options)
        contents = self._last[1]
        if source := next((part for part in contents.values() if isinstance(part, Source)), None):
            preview.source = source
            names = contents if len(contents) > 1 else source.parts
            mappings = load_mappings(self._store.catalogue)
            preview.parts = [*names] if len(names) > 1 else parts.names(mappings, source)
        preview.readings = reading.interpret(self._store, contents, options, _MOST_ROWS)
        preview.source = (preview.reading and preview.reading.source) or preview.source
        places = KnownPlaces(self._store)
        for part in preview.readings:
            asked = {question.text for question in part.questions if part is preview.reading}
            preview.messages += [warning for warning in part.warnings if warning not in asked]
        for part in preview.readings:
            entries: list[RowOutcome] = []
            for entry in map(places.checked, itertools.islice(part.entries, _MOST_ROWS)):
                options.progress(len(entries), _MOST_ROWS)
                entries.append(entry)
                geometry = _own_geometry(entry) or _centre(entry)
                preview.rows += [(_placement(entry), geometry)] * entry.rows
                preview.messages += [entry.rejection] if entry.problem else entry.warnings
            preview.read_back += filter(None, [self._read_back(part, entries)])
            preview.read_back += self._caveats(path, part, entries)

    def _caveats(self, path: Path, part: Interpretation, entries: list[RowOutcome]) -> list[str]:
        stored = StoredPart(ImportResult(path.name, part.kind), refuses_drills=False)
        rows = list(stored.noted(entries))
        record = edition_record.described(self._store, path.name, part, stored)
        return edition_record.caveats(self._store, record, rows)

    def _read_back(self, part: Interpretation, entries: list[RowOutcome]) -> str:
        states = readback.count_states(self._store, entries)
        line = readback.sentence(self._store.catalogue, part.kind, states)
        if line and (part.total is None or part.total > _MOST_ROWS):
            line = _("{text} (in a sample)").format(text=line)
        return f"{part.part}: {line}" if line and part.part else line


def _placement(entry: RowOutcome) -> RowPlacement:
    if entry.problem:
        return RowPlacement.REJECTED
    if entry.doubt:
        return RowPlacement.DOUBTFUL
    if all(map(has_no_place, entry.features)):
        return RowPlacement.UNLOCATED
    is_rough = entry.is_geocoded or (not _own_geometry(entry) and _centre(entry))
    return RowPlacement.GEOCODED if is_rough else RowPlacement.PLACED


def _centre(entry: RowOutcome) -> BaseGeometry | None:
    """Return the middle of the municipality that a row names, where its layer would put it."""
    named = (f.values.get(path) for f in entry.features for path in ("areaCode", "municipality"))
    regions = (japan().by_code(jis_code(text)) or japan().by_name(text) for text in named if text)
    return next((region.centre for region in regions if region), None)


def _own_geometry(entry: RowOutcome) -> BaseGeometry | None:
    found = (
        feature.values.get(p.path) for feature in entry.features for p in feature.type.geometries
    )
    return next(filter(None, found), None)
