"""Batches of OpenStreetMap's nodes and ways, as columns, and its relations."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from console import ragged
from console.errors import HonbuError
from console.geo.distance import Bounds
from console.ragged import Floats, Integers, Mask


class ExtractError(HonbuError):
    """An OpenStreetMap file that is cut short, damaged or of another format."""


@dataclass(frozen=True)
class Tags:
    """The tags of a batch of elements, as indexes into a shared table of words."""

    words: NDArray[np.object_]  # the first is ""
    offsets: Integers
    keys: Integers
    values: Integers

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, str]]) -> Self:
        """Build the columns from one dictionary for each element."""
        numbers, sizes = {"": 0}, []
        pairs: list[int] = []
        for row in rows:
            sizes.append(len(row))
            pairs += [numbers.setdefault(word, len(numbers)) for tag in row.items() for word in tag]
        keys, values = np.array(pairs, np.int32).reshape(-1, 2).T
        return cls(np.array(list(numbers), object), ragged.offsets_of(sizes), keys, values)

    def column(self, key: str) -> NDArray[np.object_]:
        """Return each element's value for a key, or "" where it has none."""
        return self.words[self._codes(key)]

    def has(self, *keys: str) -> Mask:
        """Return whether each element has any of the keys."""
        found = np.zeros(len(self.offsets) - 1, bool)
        found[self._owners[self._is_among(keys)[self.keys]]] = True
        return found

    def isin(self, key: str, values: Collection[str]) -> Mask:
        """Return whether each element's value for a key is one of `values`."""
        return self._is_among(values)[self._codes(key)]

    def row(self, index: int) -> dict[str, str]:
        """Return the tags of one element."""
        own = slice(self.offsets[index], self.offsets[index + 1])
        return dict(zip(self.words[self.keys[own]], self.words[self.values[own]], strict=True))

    def distinct(self, keys: Sequence[str]) -> tuple[list[dict[str, str]], Integers]:
        """Return the distinct combinations of some keys, and which one each element has."""
        codes = np.column_stack([self._codes(key) for key in keys])
        rows = codes.view(np.dtype((np.void, codes.itemsize * len(keys)))).ravel()
        _rows, firsts, chosen = np.unique(rows, return_index=True, return_inverse=True)
        combinations = [
            {key: value for key, value in zip(keys, values, strict=True) if value}
            for values in self.words[codes[firsts]].tolist()
        ]
        return combinations, chosen

    def take(self, rows: Integers) -> Self:
        """Return the tags of some elements."""
        items, offsets = ragged.take_rows(self.offsets, rows)
        return replace(self, offsets=offsets, keys=self.keys[items], values=self.values[items])

    @cached_property
    def _owners(self) -> Integers:
        return ragged.owners_of(self.offsets)

    @cached_property
    def _used_keys(self) -> list[tuple[str, int]]:
        used = np.flatnonzero(np.bincount(self.keys))
        return list(zip(self.words[used].tolist(), used.tolist(), strict=True))

    def _is_among(self, words: Collection[str]) -> Mask:
        return np.fromiter(map(set(words).__contains__, self.words), bool, len(self.words))

    def _codes(self, key: str) -> Integers:
        codes = np.zeros(len(self.offsets) - 1, np.int32)
        for word, number in self._used_keys:
            if word == key:
                is_wanted = self.keys == number
                codes[self._owners[is_wanted]] = self.values[is_wanted]
        return codes


@dataclass(frozen=True)
class Nodes:
    """A batch of nodes, with positions in longitude and latitude."""

    ids: Integers
    xy: Floats
    tags: Tags

    def __len__(self) -> int:
        return len(self.ids)

    def select(self, mask: Mask) -> "Nodes":
        """Return the nodes for which `mask` is true."""
        return Nodes(self.ids[mask], self.xy[mask], self.tags.take(np.flatnonzero(mask)))

    def within(self, bounds: Bounds | None) -> Mask:
        """Return whether each node lies within the bounds. None is everywhere."""
        return _meet(np.hstack([self.xy, self.xy]), bounds)


@dataclass(frozen=True)
class Ways:
    """A batch of ways. `refs` and `xy` hold all their nodes, and `offsets` where each starts."""

    ids: Integers
    offsets: Integers
    refs: Integers
    xy: Floats  # NaN where the position is not known yet
    tags: Tags

    def __len__(self) -> int:
        return len(self.ids)

    def select(self, mask: Mask) -> "Ways":
        """Return the ways for which `mask` is true."""
        rows = np.flatnonzero(mask)
        items, offsets = ragged.take_rows(self.offsets, rows)
        return Ways(self.ids[rows], offsets, self.refs[items], self.xy[items], self.tags.take(rows))

    def within(self, bounds: Bounds | None) -> Mask:
        """Return whether each way's bounding box meets the bounds. None is everywhere."""
        return _meet(ragged.boxes_of(self.xy, self.offsets), bounds)

    def lines(self) -> NDArray[Any]:
        """Return the ways as Shapely lines."""
        if not len(self):
            return np.empty(0, object)
        return np.asarray(shapely.linestrings(self.xy, indices=ragged.owners_of(self.offsets)))

    def located_runs(self) -> "Ways":
        """Return each run of two or more nodes with positions, as a way of its own."""
        owners, is_known = ragged.owners_of(self.offsets), ~np.isnan(self.xy[:, 0])
        goes_on = np.zeros(len(owners) + 1, bool)  # from the node before to this one
        goes_on[1:-1] = is_known[1:] & is_known[:-1] & (owners[1:] == owners[:-1])
        firsts = np.flatnonzero(~goes_on[:-1] & goes_on[1:])
        sizes = np.flatnonzero(goes_on[:-1] & ~goes_on[1:]) - firsts + 1
        rows, items = owners[firsts], ragged.ranges(firsts, sizes)
        offsets = ragged.offsets_of(sizes)
        return Ways(self.ids[rows], offsets, self.refs[items], self.xy[items], self.tags.take(rows))


class Relation(NamedTuple):
    """A relation. Each member is its type (n, w or r), its id and its role."""

    id: int
    tags: dict[str, str]
    members: list[tuple[str, int, str]]


Batch = Nodes | Ways | list[Relation]


def _meet(boxes: Floats, bounds: Bounds | None) -> Mask:
    return ragged.overlap(boxes, np.array(bounds)) if bounds else np.ones(len(boxes), bool)
