"""What staff see of a file before they import it."""

import itertools
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from shapely.geometry.base import BaseGeometry

from console.errors import CancelledError, HonbuError
from console.i18n import N_
from console.importers import reading
from console.importers.intake import has_no_place
from console.importers.kinds.references import KnownPlaces
from console.importers.mapping import cells
from console.importers.outcome import ImportOptions, RowOutcome, SeveralPartsError
from console.importers.reading import Interpretation
from console.importers.source import Source
from console.store import Store

_MOST_ROWS = 600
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

    source: Source | None = None
    parts: list[str] = field(default_factory=list)
    reading: Interpretation | None = None
    rows: list[tuple[RowPlacement, BaseGeometry | None]] = field(default_factory=list)  # a sample
    messages: list[str] = field(default_factory=list)
    problem: str = ""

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
        catalogue, key = self._store.catalogue, (path, options.encoding, options.part)
        if not self._last or self._last[0] != key:
            self._last = key, reading.read(catalogue, path, options)
        if isinstance(content := self._last[1], Source):
            preview.source, preview.parts = content, content.parts
        found = preview.reading = reading.interpret(
            self._store, content, path.name, options, _MOST_ROWS
        )
        preview.messages, places = list(found.warnings), KnownPlaces(self._store)
        for done, entry in enumerate(
            map(places.checked, itertools.islice(found.entries, _MOST_ROWS))
        ):
            options.progress(done, _MOST_ROWS)
            preview.rows += [(_fate(entry), _geometry(entry))] * entry.rows
            preview.messages += [entry.rejection] if entry.problem else entry.warnings


def _fate(entry: RowOutcome) -> RowPlacement:
    if entry.problem:
        return RowPlacement.REJECTED
    if entry.doubt:
        return RowPlacement.DOUBTFUL
    if all(map(has_no_place, entry.features)):
        return RowPlacement.UNLOCATED
    return RowPlacement.GEOCODED if entry.unplaced else RowPlacement.PLACED


def _geometry(entry: RowOutcome) -> BaseGeometry | None:
    found = (
        feature.values.get(p.path) for feature in entry.features for p in feature.type.geometries
    )
    return next(filter(None, found), None)
