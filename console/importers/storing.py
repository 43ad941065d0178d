"""Writes a part's reports, and counts what became of each row."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Protocol

from console.importers.outcome import ImportResult, RowOutcome, drill_data
from console.misp.audience import EXERCISE, PERMITTED
from console.misp.feature import Feature
from console.store import Store
from console.store.database import batches

_PLACED_BY_THE_LAYER = ("areaCode", "area/code", "eventId", "municipality")


class ReportSink(Protocol):
    """What an import needs of a write transaction."""

    def settled(self, report_ids: Sequence[str]) -> set[str]:
        """Return those that stand, or that have been corrected."""

    def insert_many(self, features: Iterable[Feature], *, keep_corrections: bool) -> list[bool]:
        """Store the features, and return for each whether it was new."""


class DryRun:
    """A stand-in for a write transaction that only tells what would be new."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._inserted: set[str] = set()

    def settled(self, report_ids: Sequence[str]) -> set[str]:
        """Return those that stand or would, or that have been corrected."""
        return self._store.settled(report_ids) | self._inserted.intersection(report_ids)

    def insert_many(self, features: Iterable[Feature], *, keep_corrections: bool) -> list[bool]:
        """Return for each feature whether it would be new."""
        ids = [feature.id for feature in features]
        self._inserted |= self._store.settled(ids)
        flags = []
        for report_id in ids:
            flags.append(report_id not in self._inserted)
            self._inserted.add(report_id)
        return flags


@dataclass
class StoredPart:
    """What one part of a file brought, gathered as its rows are read and written."""

    result: ImportResult
    refuses_drills: bool
    added: list[str] = field(default_factory=list)  # reports' ids
    repeated: list[str] = field(default_factory=list)
    subjects: dict[str, datetime | None] = field(default_factory=dict)  # when last observed
    is_private: bool = False
    _seen: set[tuple[str, str, datetime | None]] = field(default_factory=set)

    def noted(self, entries: Iterable[RowOutcome]) -> Iterator[RowOutcome]:
        """Yield the rows, noting their subjects on the way."""
        for entry in entries:
            self._note_subjects(entry)
            yield entry

    def write(self, entries: Iterable[RowOutcome], sink: ReportSink) -> None:
        """Write the rows' reports, and count the rows into the result."""
        for batch in batches(entries):
            # Importing a file again must not undo the corrections made since, nor place a row twice.
            settled = sink.settled([bare.id for entry in batch for bare in entry.unplaced])
            due = [
                ()
                if settled and any(bare.id in settled for bare in entry.unplaced)
                else entry.features
                for entry in batch
            ]
            features = [feature for row in due for feature in row]
            if self.refuses_drills and any(feature.values.get(EXERCISE) for feature in features):
                raise drill_data()
            flags = iter(sink.insert_many(features, keep_corrections=True))
            for entry, row in zip(batch, due, strict=True):
                new = []
                for feature in row:
                    (self.added if (is_new := next(flags)) else self.repeated).append(feature.id)
                    new += [feature] * is_new
                self._count(entry, new)

    def _note_subjects(self, entry: RowOutcome) -> None:
        keys = []
        for feature in entry.features:
            feature_type, values = feature.type, feature.values
            self.is_private |= feature_type.is_personal or PERMITTED in values
            if feature_type.subject:
                subject = values[feature_type.subject.path]
                observed = values.get(feature_type.observed.path) if feature_type.observed else None
                keys.append((feature_type.name, subject, observed))
                if (before := self.subjects.get(subject)) is None or (
                    observed and observed > before
                ):
                    self.subjects[subject] = observed
        is_repeat = bool(keys) and self._seen.issuperset(keys)
        self._seen.update(keys)
        self.result.joined += entry.rows - (not is_repeat) if entry.features else 0

    def _count(self, entry: RowOutcome, new: list[Feature]) -> None:
        result = self.result
        if entry.cautions or entry.doubt or entry.notices:
            result.warnings += entry.warnings
        if entry.problem:
            result.rejected += entry.rows
            result.rejections.append(entry.rejection)
        elif not new:
            result.unchanged += entry.rows
        elif not entry.is_at_known_place and all(map(has_no_place, new)):
            result.unlocated += entry.rows
        else:
            result.added += entry.rows
            result.geocoded += entry.rows * entry.is_geocoded


def has_no_place(feature: Feature) -> bool:
    """Return whether a report belongs on the map but has nothing that places it."""
    places = feature.type.geometries
    if not places or places[0].path in feature.values:
        return False
    others = _PLACED_BY_THE_LAYER + ("shelterId",) * (feature.type.kind != "shelter")
    return not any(path in feature.values for path in (*(p.path for p in places), *others))
