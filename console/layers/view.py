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

log = logging.getLogger(__name__)


class _Sort(NamedTuple):
    """Subjects that are alike in all that is counted."""

    state: State
    doubts: tuple[Doubt, ...]
    is_on_the_map: bool
    has_patches: bool
    uses_openstreetmap: bool


class LayerView:
    """It never changes. It is counted as it is made, which is off the UI thread."""

    def __init__(self, layer: Layer, subjects: tuple[Subject, ...] = (), error: str = "") -> None:
        self.layer = layer
        self.subjects = subjects  # in no particular order
        self.error = error  # "could not load" is never the same as "nothing there"
        self.is_loading = False  # and nor is this; the subjects are then those of earlier
        self._positions = {each.id: position for position, each in enumerate(subjects)}
        self._tally = _tally(subjects)

    @classmethod
    def failed(cls, layer: Layer, error: Exception) -> "LayerView":
        """Whatever goes wrong with one layer, the others are still shown."""
        log.error("the %s layer could not be loaded", layer.kind, exc_info=error)
        return cls(layer, error=str(error) or type(error).__name__)

    def loading(self) -> "LayerView":
        view = copy.copy(self)
        view.is_loading = True
        return view

    def replacing(self, ids: Iterable[str], fresh: Sequence[Subject]) -> "LayerView":
        """Without the subjects `ids`, and with `fresh`. Nearly all others keep their positions."""
        subjects, positions, gone = list(self.subjects), self._positions.copy(), []
        for lost in (set(ids) - {each.id for each in fresh}) & positions.keys():
            position, last = positions.pop(lost), subjects.pop()
            if position < len(subjects):
                positions[last.id] = position
                last, subjects[position] = subjects[position], last
            gone.append(last)
        for each in fresh:
            position = positions.setdefault(each.id, len(subjects))
            gone += subjects[position : position + 1]
            subjects[position : position + 1] = [each]
        view = LayerView(self.layer)
        view.subjects, view._positions = tuple(subjects), positions
        view._tally = self._tally + _tally(fresh) - _tally(gone)
        return view

    def differences(self, earlier: "LayerView") -> list[int]:
        """The positions, in either view, at which the two do not hold the very same subject."""
        shorter, longer = sorted((len(self.subjects), len(earlier.subjects)))
        differs = map(operator.is_not, self.subjects, earlier.subjects)
        return [*itertools.compress(itertools.count(), differs), *range(shorter, longer)]

    def find(self, subject_id: str) -> Subject | None:
        position = self._positions.get(subject_id)
        return None if position is None else self.subjects[position]

    @cached_property
    def counts(self) -> Counter[State]:
        counts = Counter[State]()
        for sort, count in self._tally.items():
            counts[sort.state] += count
        return counts

    @property
    def total_text(self) -> str:
        """How many subjects it has. It never says 0."""
        if self.error or self.is_loading:
            return _("could not load") if self.error else _("Loading…")
        return f"{len(self.subjects):,}" if self.subjects else _("no data")

    @property
    def unlocated(self) -> int:
        return sum(count for sort, count in self._tally.items() if not sort.is_on_the_map)

    @cached_property
    def doubts(self) -> dict[Doubt, tuple[Subject, int]]:
        """An example of each doubt, and how many subjects have it."""
        return {
            doubt: (next(each for each in self.subjects if doubt in each.doubts), count)
            for doubt in Doubt
            if (count := sum(n for sort, n in self._tally.items() if doubt in sort.doubts))
        }

    @cached_property
    def with_patches(self) -> tuple[Subject, ...]:
        has_any = any(sort.has_patches for sort in self._tally)
        return tuple(each for each in self.subjects if each.patches) if has_any else ()

    @property
    def uses_openstreetmap(self) -> bool:
        return any(sort.uses_openstreetmap for sort in self._tally)


def _tally(subjects: Iterable[Subject]) -> Counter[_Sort]:
    plain = Counter(
        (each.state, each.doubts, each.is_on_the_map, bool(each.patches), "highway" in each.values)
        for each in subjects
    )
    return Counter({_Sort(*sort): count for sort, count in plain.items()})
