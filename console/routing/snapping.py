"""Chooses the road that a place can really be reached from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import shapely

from console import ragged
from console.geo import mercator
from console.ragged import Floats, Integers, Mask
from console.routing.lines import LineIndex, PackedLines, Shapes
from console.routing.links import Trait
from console.routing.topology import RoadGraph

OFF_NETWORK_METRES = 3000  # further from any road, the road data says nothing about a place
_ON_THE_ROAD_METRES = 5
_TO_MAIN_METRES = 500  # how much further a street may be than an expressway or a loose aisle
_FROM_DETACHED_METRES = 200  # and than a detached street, which may be an islet's
_ABOVE_TUNNEL_METRES = 100  # with a street this near, a place over a tunnel is not inside it
_OWN_BANK_METRES = 400  # how much further a road on the same side of the water may be
_MOST_TRIED = 60
_DECK = Trait.BRIDGE | Trait.TUNNEL
_NO_ROAD = Trait.GAP | Trait.REPLACED


class Anchor(NamedTuple):
    """Where a place meets the network."""

    edge: int
    fraction: float
    metres_away: float
    is_offshore: bool = False  # the sea lies between the place and every road near it


@dataclass(frozen=True, eq=False)
class Shores:
    """The straight segments of coasts and of rivers' centre lines, in the map's plane."""

    segments: PackedLines
    is_coast: Mask

    @classmethod
    def of(cls, lines: Shapes, is_coast: Mask) -> Self:
        """Cut lines in the map's plane into segments."""
        xy, owners = shapely.get_coordinates(lines, return_index=True)
        starts = np.flatnonzero(np.diff(owners) == 0)
        vertices = xy[np.column_stack([starts, starts + 1]).ravel()]
        segments = PackedLines.of(vertices, np.arange(0, len(vertices) + 1, 2))
        order = segments.spatial_order()
        return cls(segments.take(order), is_coast[owners[starts]][order])

    def crossed(self, starts: Floats, ends: Floats) -> tuple[Mask, Mask]:
        """Return whether each straight walk crosses the sea, and whether it crosses a river.

        Crossing the coast once is not crossing the sea: piers and positions overshoot it.
        """
        boxes = np.hstack([np.minimum(starts, ends), np.maximum(starts, ends)])
        walk, rows = self._index.meeting(boxes)
        a, b = starts[walk], ends[walk]
        c, d = self.segments.xy[2 * rows], self.segments.xy[2 * rows + 1]
        crosses = (_is_left(a, b, c) != _is_left(a, b, d)) & (
            _is_left(c, d, a) != _is_left(c, d, b)
        )
        coasts = np.bincount(walk[crosses & self.is_coast[rows]], minlength=len(starts))
        rivers = np.bincount(walk[crosses & ~self.is_coast[rows]], minlength=len(starts))
        return coasts > 1, rivers % 2 == 1

    @cached_property
    def _index(self) -> LineIndex:
        return LineIndex(self.segments, np.arange(len(self.segments)))


class Snapper:
    """Attaches places to a road graph."""

    def __init__(self, graph: RoadGraph, shores: Shores | None) -> None:
        self._graph, self._shores = graph, shores

    def anchors(self, places: Sequence[shapely.Point]) -> list[Anchor]:
        """Return where each place joins the graph."""
        xy = mercator.project(shapely.get_coordinates(list(places)))
        scale = np.array([mercator.metres_per_unit(y) for y in xy[:, 1].tolist()])
        edges, away = self._on_the_ground.nearest(xy)
        self._prefer_main_streets(xy, scale, edges, away)
        self._allow_decks(xy, scale, edges, away)
        is_offshore = self._keep_to_own_bank(xy, scale, edges, away)
        lines = self._graph.lines.shapes(edges)
        fractions = np.nan_to_num(
            shapely.line_locate_point(lines, shapely.points(xy), normalized=True)
        )
        # Within half a metre of a junction is at the junction, whichever way its streets run.
        slack = 0.5 / np.maximum(self._graph.edges["metres"][edges], 1)
        fractions = np.where(fractions < slack, 0, np.where(fractions > 1 - slack, 1, fractions))
        columns = edges, fractions, away * scale, is_offshore
        return list(map(Anchor, *(column.tolist() for column in columns)))

    def _prefer_main_streets(
        self, xy: Floats, scale: Floats, edges: Integers, away: Floats
    ) -> None:
        """Leave an expressway or a loose scrap of road for a proper street not much further."""
        traits = self._graph.edges["traits"][edges]
        is_main, is_limited, is_minor, is_detached = (
            traits & trait.value > 0
            for trait in (Trait.MAIN, Trait.LIMITED_ACCESS, Trait.MINOR, Trait.DETACHED)
        )
        is_on_it = (away * scale <= _ON_THE_ROAD_METRES) & (is_main | ~(is_minor | is_detached))
        doubtful = np.flatnonzero((~is_main | is_limited) & ~is_on_it)
        if len(doubtful):
            streets, to_street = self._main_streets.nearest(xy[doubtful])
            allowed = np.where(is_detached, _FROM_DETACHED_METRES, _TO_MAIN_METRES) / scale
            moves = to_street < (away + allowed)[doubtful]
            edges[doubtful[moves]], away[doubtful[moves]] = streets[moves], to_street[moves]

    def _allow_decks(self, xy: Floats, scale: Floats, edges: Integers, away: Floats) -> None:
        """Take a bridge or a tunnel only for a place that is right on it."""
        decks, to_deck = self._decks.nearest(xy, _ON_THE_ROAD_METRES / scale.min())
        traits = self._graph.edges["traits"][decks]
        is_tunnel = traits & Trait.TUNNEL.value > 0
        least = np.where(is_tunnel, _ABOVE_TUNNEL_METRES, 0.5) / scale
        is_real = (traits & Trait.MAIN.value > 0) | (traits & Trait.MINOR.value == 0)
        moves = (to_deck * scale <= _ON_THE_ROAD_METRES) & (away > to_deck + least) & is_real
        edges[moves], away[moves] = decks[moves], to_deck[moves]

    def _keep_to_own_bank(self, xy: Floats, scale: Floats, edges: Integers, away: Floats) -> Mask:
        """Move anchors that lie across water. Return which places have only the sea to cross."""
        is_offshore = np.zeros(len(xy), bool)
        metres = away * scale
        asked = np.flatnonzero((metres > _ON_THE_ROAD_METRES) & (metres <= OFF_NETWORK_METRES))
        if self._shores is None or not len(asked):
            return is_offshore
        by_sea, by_river = self._shores.crossed(xy[asked], self._feet(xy[asked], edges[asked]))
        is_offshore[asked] = by_sea
        wet = asked[by_sea | by_river]
        for some in np.array_split(wet, len(wet) // 100 + 1):
            reach = away[some] + _OWN_BANK_METRES / scale[some]
            found, roads, to_road = self._dry_roads(self._shores, xy[some], scale[some], reach)
            edges[some[found]], away[some[found]], is_offshore[some[found]] = roads, to_road, False
        return is_offshore

    def _dry_roads(
        self, shores: Shores, xy: Floats, scale: Floats, reach: Floats
    ) -> tuple[Integers, Integers, Floats]:
        """Return the places with a road on their own bank, the best such road, and its distance."""
        asked, roads = self._on_the_ground.around(xy, reach)
        feet = self._feet(xy[asked], roads)
        away = np.hypot(*(feet - xy[asked]).T)
        traits = self._graph.edges["traits"][roads]
        is_street = traits & (Trait.MAIN | Trait.LIMITED_ACCESS).value == Trait.MAIN.value
        order = np.lexsort((away + ~is_street * _FROM_DETACHED_METRES / scale[asked], asked))
        sizes = np.bincount(asked, minlength=len(xy))
        tried = order[ragged.ranges(ragged.offsets_of(sizes)[:-1], sizes.clip(max=_MOST_TRIED))]
        dry = tried[~np.logical_or(*shores.crossed(xy[asked[tried]], feet[tried]))]
        best = dry[np.diff(asked[dry], prepend=-1) != 0]
        return asked[best], roads[best], away[best]

    def _feet(self, xy: Floats, edges: Integers) -> Floats:
        walks = shapely.shortest_line(shapely.points(xy), self._graph.lines.shapes(edges))
        return shapely.get_coordinates(walks)[1::2]

    @cached_property
    def _on_the_ground(self) -> LineIndex:
        is_road = ~self._graph.having(_NO_ROAD)
        on_the_ground = is_road & ~self._graph.having(_DECK)
        return self._index(on_the_ground if on_the_ground.any() else is_road)

    @cached_property
    def _main_streets(self) -> LineIndex:
        is_other = self._graph.having(_NO_ROAD | _DECK | Trait.LIMITED_ACCESS)
        return self._index(self._graph.having(Trait.MAIN) & ~is_other)

    @cached_property
    def _decks(self) -> LineIndex:
        return self._index(self._graph.having(_DECK) & ~self._graph.having(_NO_ROAD))

    def _index(self, mask: Mask) -> LineIndex:
        return LineIndex(self._graph.lines, np.flatnonzero(mask))


def _is_left(start: Floats, end: Floats, point: Floats) -> Mask:
    along, across = (end - start).T, (point - start).T
    return np.asarray(along[0] * across[1] > along[1] * across[0])
