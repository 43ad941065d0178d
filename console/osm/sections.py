"""Cuts the ways that an ambulance can drive into sections, from junction to junction."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from console import ragged
from console.osm import driving
from console.osm.elements import Nodes, Relation, Ways
from console.ragged import Floats, Integers, Mask

_RESTRICTION_KEYS = ("emergency", "motorcar", "motor_vehicle", "")
_EXEMPTING = {"emergency", "motorcar", "motor_vehicle", "vehicle"}


class TurnRestriction(NamedTuple):
    """A turn at a node from one way into another: forbidden, or else the only one allowed."""

    from_way: int
    node: int
    to_way: int
    is_only: bool


@dataclass(frozen=True)
class RoadSections:
    """Stretches of way that meet others only at their ends, as columns."""

    ways: Integers
    offsets: Integers
    refs: Integers
    xy: Floats
    tagging: Integers  # an index into `tags`
    tags: list[dict[str, str]]
    is_barrier: Mask  # for each node
    has_ferry: Mask  # a ferry lands on it
    has_tight_node: Mask  # a node on it stops large vehicles
    restrictions: list[TurnRestriction]

    @property
    def tips(self) -> Integers:
        """The position of each section's first and last node, among all the nodes."""
        return np.column_stack([self.offsets[:-1], self.offsets[1:] - 1])


class SectionFinder:
    """Keeps what routing needs from the batches of one or more extracts."""

    def __init__(self, is_kept: Callable[[driving.Tagged], bool] = driving.is_drivable) -> None:
        self._is_kept = is_kept
        self._numbers: dict[tuple[tuple[str, str], ...], int] = {}
        self._columns: list[list[np.ndarray]] = [[] for _column in range(5)]
        self._barriers: list[Integers] = [np.empty(0, np.int64)]
        self._tight: list[Integers] = [np.empty(0, np.int64)]
        self._landings: list[Integers] = [np.empty(0, np.int64)]
        self._restrictions: set[TurnRestriction] = set()

    def take_nodes(self, nodes: Nodes) -> None:
        """Note the nodes that stop an ambulance, and those that stop a large vehicle."""
        nodes = nodes.select(
            nodes.tags.has(
                "barrier", "access", "motorcar", "motor_vehicle", *driving.NODE_LIMIT_KEYS
            )
        )
        combinations, chosen = nodes.tags.distinct(driving.BARRIER_KEYS)
        blocks = np.fromiter(map(driving.is_blocking, combinations), bool)
        self._barriers.append(nodes.ids[blocks[chosen]])
        is_tight = np.fromiter(map(driving.is_tight_node, combinations), bool)
        self._tight.append(nodes.ids[is_tight[chosen]])

    def take_relations(self, relations: list[Relation]) -> None:
        """Note the turn restrictions that bind an ambulance at a single node."""
        for relation in relations:
            if relation.tags.get("type", "").startswith("restriction"):
                self._restrictions.update(_restrictions(relation))

    def take_ways(self, ways: Ways) -> Ways:
        """Keep the ways that can be driven, and return the other highways."""
        self._landings.append(ways.select(ways.tags.isin("route", {"ferry"})).refs)
        ways = ways.select(ways.tags.has("highway"))
        combinations, chosen = ways.tags.distinct(driving.ROAD_KEYS)
        tagging = np.fromiter(map(self._number, combinations), np.int32)[chosen]
        roads = ways.select(tagging >= 0)
        kept: list[np.ndarray]
        kept = [roads.ids, np.diff(roads.offsets), roads.refs, roads.xy, tagging[tagging >= 0]]
        for column, values in zip(self._columns, kept, strict=True):
            column.append(values)
        return ways.select(tagging < 0)

    def sections(self, *, cut_at_barriers: bool = True) -> RoadSections | None:
        """Return the sections, or None if there are no roads. The finder is then empty."""
        if not self._numbers:
            return None
        ids, sizes, refs, xy, tagging = map(np.concatenate, self._columns)
        self._columns = []
        offsets = ragged.offsets_of(sizes)
        _nodes, node, uses = np.unique(refs, return_inverse=True, return_counts=True)
        is_barrier = np.isin(refs, np.concatenate(self._barriers))
        is_landing = np.isin(refs, np.concatenate(self._landings))
        is_tight = np.isin(refs, np.concatenate(self._tight))
        is_cut = (uses[node] > 1) | (is_barrier & cut_at_barriers)
        is_start, is_end = is_cut.copy(), is_cut
        is_start[offsets[:-1]], is_start[offsets[1:] - 1] = True, False
        is_end[offsets[:-1]], is_end[offsets[1:] - 1] = False, True
        ends = np.column_stack([np.flatnonzero(is_start), np.flatnonzero(is_end)])
        way, sizes = ragged.owners_of(offsets)[ends[:, 0]], ends[:, 1] - ends[:, 0] + 1
        items = ragged.ranges(ends[:, 0], sizes)
        return RoadSections(
            ids[way],
            ragged.offsets_of(sizes),
            refs[items],
            xy[items],
            tagging[way],
            [dict(tags) for tags in self._numbers],
            is_barrier[items],
            np.logical_or.reduceat(is_landing[items], ragged.offsets_of(sizes)[:-1]),
            np.logical_or.reduceat(is_tight[items], ragged.offsets_of(sizes)[:-1]),
            sorted(self._restrictions),
        )

    def _number(self, tags: dict[str, str]) -> int:
        key = tuple(tags.items())
        if key in self._numbers or self._is_kept(tags):
            return self._numbers.setdefault(key, len(self._numbers))
        return -1


def _restrictions(relation: Relation) -> list[TurnRestriction]:
    tags = relation.tags
    stated = (tags.get(f"restriction:{key}".rstrip(":")) for key in _RESTRICTION_KEYS)
    rule = next(filter(None, stated), "")
    if not rule.startswith(("no_", "only_")) or _EXEMPTING & {
        *driving.values_of(tags.get("except", ""))
    }:
        return []

    def members(kind: str, role: str) -> list[int]:
        return [member[1] for member in relation.members if member[::2] == (kind, role)]

    return [
        TurnRestriction(from_way, node, to_way, rule.startswith("only_"))
        for from_way in members("w", "from")
        for node in members("n", "via")
        for to_way in members("w", "to")
    ]
