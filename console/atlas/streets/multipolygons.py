"""Assembles multipolygon relations from their ways, as those stream past."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console.osm.elements import Relation, Ways


@dataclass(eq=False)
class _Unfinished:
    tags: dict[str, str]
    missing: dict[int, bool]  # by way: whether it belongs to a hole
    outer: list[BaseGeometry] = field(default_factory=list)
    inner: list[BaseGeometry] = field(default_factory=list)

    def area(self) -> BaseGeometry:
        outer = _enclosed(self.outer)
        return outer.difference(_enclosed(self.inner)) if self.inner else outer


def _enclosed(lines: list[BaseGeometry]) -> BaseGeometry:
    return shapely.make_valid(shapely.build_area(shapely.GeometryCollection(lines)))


class MultipolygonAssembler:
    """Holds each relation's ways only until the last of them has arrived."""

    def __init__(self) -> None:
        self._waiting: dict[int, list[_Unfinished]] = defaultdict(list)  # by way
        self._ids: np.ndarray | None = None

    def expect(self, relation: Relation) -> None:
        """Note a relation whose ways are still to come."""
        ways = {ref: role == "inner" for kind, ref, role in relation.members if kind == "w"}
        unfinished, self._ids = _Unfinished(relation.tags, ways), None
        for way in ways:
            self._waiting[way].append(unfinished)

    def take(self, ways: Ways) -> Iterator[tuple[dict[str, str], BaseGeometry]]:
        """Yield the tags and area of each relation that these ways complete."""
        if self._ids is None:
            self._ids = np.sort(np.fromiter(self._waiting, np.int64))
        members = ways.select(is_among(ways.ids, self._ids))
        for way, line in zip(members.ids.tolist(), members.lines(), strict=True):
            for relation in self._waiting.pop(way, ()):
                (relation.inner if relation.missing.pop(way) else relation.outer).append(line)
                if not relation.missing:
                    yield relation.tags, relation.area()

    def rest(self) -> Iterator[tuple[dict[str, str], BaseGeometry]]:
        """Yield the closed rings of the relations that the extract's edge has cut."""
        for relation in dict.fromkeys(
            relation for some in self._waiting.values() for relation in some
        ):
            if relation.outer:
                yield relation.tags, relation.area()


def is_among(ids: np.ndarray, sorted_ids: np.ndarray) -> np.ndarray:
    """Return which ids are in a sorted array, without sorting that again as `np.isin` would."""
    return np.asarray(np.searchsorted(sorted_ids, ids) != np.searchsorted(sorted_ids, ids, "right"))
