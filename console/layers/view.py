"""One layer's subjects at one time, with the counts that the legend shows."""

import copy
import itertools
import logging
import operator
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from console.i18n import _
from console.layers.layer import Layer
from console.layers.subject import Doubt, State, Subject
from console.store.errors import DamagedStoreError

log = logging.getLogger(__name__)


class _CountKey(NamedTuple):
    """The properties by which subjects are counted."""

    state: State
    doubts: tuple[Doubt, ...]
    is_on_the_map: bool
    has_patches: bool
    uses_openstreetmap: bool


class LayerView:
    """One layer's subjects, with counts.

    It is immutable, and is counted as it is made, which is off the UI thread.
    """

    def __init__(self, layer: Layer, subjects: tuple[Subject, ...] = (), error: str = "") -> None:
        self.layer = layer
        self.subjects = subjects  # in no particular order
        self.error = error  # "could not load" is never the same as "nothing there"
        self.is_loading = False  # and nor is this; the subjects are then those of earlier
        self._positions = {subject.id: position for position, subject in enumerate(subjects)}
        self._tally = _tally(subjects)

    @classmethod
    def failed(cls, layer: Layer, error: Exception) -> "LayerView":
        """Log an error, and return a view that shows it, so that other layers still load."""
        log.error("the %s layer could not be loaded", layer.kind, exc_info=error)
        cause = str(error) or type(error).__name__
        if isinstance(error, DamagedStoreError):
            cause = _("{cause}. Restore a backup to carry on").format(cause=cause)
        return cls(layer, error=cause)

    def loading(self) -> "LayerView":
        """Return a copy that is marked as still loading."""
        view = copy.copy(self)
        view.is_loading = True
        return view

    def replacing(self, ids: Iterable[str], fresh: Sequence[Subject]) -> "LayerView":
        """Return a view without the subjects `ids`, and with `fresh`.

        Nearly all other subjects keep their positions.
        """
        subjects, positions, gone = list(self.subjects), self._positions.copy(), []
        for lost in (set(ids) - {subject.id for subject in fresh}) & positions.keys():
            position, last = positions.pop(lost), subjects.pop()
            if position < len(subjects):
                positions[last.id] = position
                last, subjects[position] = subjects[position], last
            gone.append(last)
        for subject in fresh:
            position = positions.setdefault(subject.id, len(subjects))
            gone += subjects[position : position + 1]
            subjects[position : position + 1] = [subject]
        view = LayerView(self.layer)
        view.subjects, view._positions = tuple(subjects), positions
        view._tally = self._tally + _tally(fresh) - _tally(gone)
        return view

    def differences(self, earlier: "LayerView") -> list[int]:
        """Return the positions at which the two views do not hold the very same subject."""
        shorter, longer = sorted((len(self.subjects), len(earlier.subjects)))
        differs = map(operator.is_not, self.subjects, earlier.subjects)
        return [*itertools.compress(itertools.count(), differs), *range(shorter, longer)]

    def find(self, subject_id: str) -> Subject | None:
        """Return the subject with an id, or None."""
        position = self._positions.get(subject_id)
        return None if position is None else self.subjects[position]

    @cached_property
    def counts(self) -> Counter[State]:
        """The number of subjects in each state."""
        counts = Counter[State]()
        for sort, count in self._tally.items():
            counts[sort.state] += count
        return counts

    @cached_property
    def old_counts(self) -> Counter[State]:
        """The number of subjects in each state whose latest report is stale or undated."""
        counts = Counter[State]()
        for sort, count in self._tally.items():
            counts[sort.state] += count * (
                Doubt.STALE in sort.doubts or Doubt.UNDATED in sort.doubts
            )
        return counts

    @property
    def total_text(self) -> str:
        """How many subjects it has. It never says 0."""
        if self.error or self.is_loading:
            return _("could not load") if self.error else _("Loading…")
        return f"{len(self.subjects):,}" if self.subjects else _("no data")

    @property
    def unlocated(self) -> int:
        """The number of subjects that are not on the map."""
        return sum(count for sort, count in self._tally.items() if not sort.is_on_the_map)

    @cached_property
    def doubts(self) -> dict[Doubt, tuple[Subject, int]]:
        """An example of each doubt, and how many subjects have it."""
        return {
            doubt: (next(subject for subject in self.subjects if doubt in subject.doubts), count)
            for doubt in Doubt
            if (count := sum(n for sort, n in self._tally.items() if doubt in sort.doubts))
        }

    @cached_property
    def with_patches(self) -> tuple[Subject, ...]:
        """The subjects that have areas of their own."""
        has_any = any(sort.has_patches for sort in self._tally)
        return tuple(subject for subject in self.subjects if subject.patches) if has_any else ()

    @property
    def uses_openstreetmap(self) -> bool:
        """Whether any subject comes from OpenStreetMap, which must be credited."""
        return any(sort.uses_openstreetmap for sort in self._tally)


def _tally(subjects: Iterable[Subject]) -> Counter[_CountKey]:
    plain = Counter(
        (
            subject.state,
            subject.doubts,
            subject.is_on_the_map,
            bool(subject.patches),
            "highway" in subject.values,
        )
        for subject in subjects
    )
    return Counter({_CountKey(*sort): count for sort, count in plain.items()})
