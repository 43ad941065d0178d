"""Finds the stretches of road that a report is about, in every file that draws that road."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console.geo import mercator
from console.geo.temporary_roads import is_temporary_road
from console.ragged import Floats, Integers
from console.routing.links import Trait
from console.routing.network import RoadNetwork
from console.routing.obstructions import TOLERANCE_METRES, EdgeSpan, Effect, Obstruction
from console.routing.road_names import name_keys
from console.routing.stretches import along_roads, likely_way

_CARRIAGEWAYS_METRES = 40  # how far apart the two sides of one road may be
_TWIN_METRES = 12  # how far apart two files may draw one road
_SAME_SPOT_METRES = 1
_RIVAL_METRES = 15  # a road on another level that is this much further may be the one meant
_PARALLEL = math.cos(math.radians(30))


class RoadMatch(NamedTuple):
    """The stretches that a report is about, and those that it may be about."""

    certain: tuple[EdgeSpan, ...] = ()
    possible: tuple[EdgeSpan, ...] = ()  # where levels cross, and nothing says which is meant
    guessed: tuple[EdgeSpan, ...] = ()  # where the report is placed too roughly to tell


def match_roads(network: RoadNetwork, obstruction: Obstruction) -> RoadMatch:
    """Return the stretches that an obstruction affects: none if it matches no road."""
    place, name = obstruction.geometry or obstruction.road, obstruction.road_name
    if place is None:
        if not (obstruction.somewhere_in and name) or obstruction.effect is Effect.SLOWED:
            return RoadMatch()
        area = mercator.projected(obstruction.somewhere_in)
        return RoadMatch(guessed=tuple(_Site(network, area, None, name).named_inside()))
    road = obstruction.road and mercator.projected(obstruction.road)
    found = []
    for part in shapely.get_parts(shapely.get_parts(mercator.projected(place))):
        site = _Site(network, part, road, name)
        if isinstance(part, shapely.Polygon):
            found.append(RoadMatch(tuple(site.inside(part))))
        elif part.length and any(match := _along_line(network, part, road, name)):
            found.append(match)
        elif not part.is_empty:
            middle = part.interpolate(0.5, normalized=True) if part.length else part.centroid
            found.append(site.at(middle))
    return RoadMatch(*(sum(spans, ()) for spans in zip(*found, strict=True)))


def _along_line(
    network: RoadNetwork, line: BaseGeometry, road: BaseGeometry | None, name: str
) -> RoadMatch:
    """Return the roads under a line, or those that it sketches if it mostly lies on none."""
    spans = tuple(_Site(network, line, road, name).alongside())
    found = sum((span.end - span.start) * network.edges["metres"][span.edge] for span in spans)
    is_on_roads = found > line.length * mercator.metres_per_unit(line.bounds[1]) / 2
    if is_on_roads or not isinstance(line, shapely.LineString):
        return RoadMatch(spans)
    if followed := along_roads(network, line, name):
        return RoadMatch(tuple(_Site(network, followed, road, name).alongside()))
    way = likely_way(network, line, name)
    return RoadMatch(spans, guessed=tuple(_Site(network, way, None, "").alongside()) if way else ())


def was_driven(network: RoadNetwork, span: EdgeSpan, drives: BaseGeometry) -> bool:
    """Return whether any of the drives runs along a stretch, as against across it."""
    line, along = shapely.LineString(network.lines.vertices(span.edge)), (span.start + span.end) / 2
    middle, direction = line.interpolate(along, normalized=True), _direction(line, along)
    reach = TOLERANCE_METRES / mercator.metres_per_unit(middle.y)
    return any(
        abs(direction @ _direction(drive, drive.project(middle, normalized=True))) > _PARALLEL
        for drive in shapely.get_parts(mercator.projected(drives))
        if drive.length and drive.distance(middle) <= reach
    )


class _Spot(NamedTuple):
    """The point of an edge that is nearest to another point."""

    edge: int
    fraction: float
    xy: Floats
    direction: Floats
    metres_away: float

    @property
    def span(self) -> EdgeSpan:
        return EdgeSpan(self.edge, self.fraction, self.fraction)


class _Site:
    """One point, line or area of a report, in the map's plane."""

    def __init__(
        self,
        network: RoadNetwork,
        shape: BaseGeometry,
        road: BaseGeometry | None,
        name: str,
    ) -> None:
        self._network, self._shape, self._road = network, shape, road
        self._names, self._means_temporary = name_keys(name), is_temporary_road(name)
        self._metre = 1 / mercator.metres_per_unit(shape.bounds[1])

    def at(self, point: shapely.Point) -> RoadMatch:
        """Return one spot of the road meant, on every line that stands for that road."""
        if self._road is not None:
            point = shapely.get_point(shapely.shortest_line(self._road, point), 0)
        near = self._spots_near(np.array(point.coords[0]), TOLERANCE_METRES)
        near = [spot for spot in near if not self._network.has(spot.edge, Trait.GAP)]
        meant = [spot for spot in near if self._is_own(spot)] or [
            spot for spot in near if self._names & self._keys(spot.edge)
        ]
        if not near:
            return RoadMatch()
        nearest, *others = meant or near
        spans = self._across_the_road(nearest)
        taken = {span.edge for span in spans}
        rivals = [
            spot for spot in others if spot.edge not in taken and self._is_rival(nearest, spot)
        ]
        if not rivals:
            return RoadMatch(certain=spans)
        return RoadMatch(possible=tuple({*spans, *sum(map(self._across_the_road, rivals), ())}))

    def alongside(self) -> list[EdgeSpan]:
        """Return the roads that run with the line. Those that only cross it stay open."""
        reach, middles = TOLERANCE_METRES / 2, {}
        for span in self.inside(self._shape.buffer(reach * self._metre, cap_style="flat")):
            middle = self._spot_at(span.edge, (span.start + span.end) / 2)
            along = self._shape.project(shapely.Point(middle.xy), normalized=True)
            metres = (span.end - span.start) * self._network.edges["metres"][span.edge]
            if (
                metres > 6 * reach
                or abs(middle.direction @ _direction(self._shape, along)) > _PARALLEL
            ):
                middles[_pulled_in(span)] = middle
        middles = {span: spot for span, spot in middles.items() if not self._bypasses_line(spot)}
        # A report that says which road it means spares another that runs beside or above it.
        own = {span.edge for span, middle in middles.items() if self._is_own(middle)}
        names = self._names.union(*map(self._keys, own))
        is_whole_road = self._road is not None and self._shape.within(self._road)
        if not (own and is_whole_road):
            own |= {span.edge for span in middles if names & self._keys(span.edge)}
        return [
            span
            for span, middle in middles.items()
            if not own or span.edge in own or self._stands_for(middle, own)
        ]

    def inside(self, area: BaseGeometry) -> list[EdgeSpan]:
        """Return the parts of edges that lie within an area."""
        return self._cut_to(area, self._edges_near(area))

    def named_inside(self) -> list[EdgeSpan]:
        """Return the parts of the road that the report names which lie within its area."""
        edges = self._edges_near(self._shape)
        labels = self._network.edges["label"][edges]
        _labels, first, owners = np.unique(labels, return_index=True, return_inverse=True)
        is_named = np.array([bool(self._names & self._keys(edge)) for edge in edges[first]], bool)
        return self._cut_to(self._shape, edges[is_named[owners]])

    def _edges_near(self, area: BaseGeometry) -> Integers:
        # An outline may be long and slanting, so the index is asked in small pieces.
        return np.unique(self._network.index.meeting(_covering_boxes(area))[1])

    def _cut_to(self, area: BaseGeometry, edges: Integers) -> list[EdgeSpan]:
        lines = self._network.lines.shapes(edges)
        shapely.prepare(area)
        is_whole = shapely.contains(area, lines)
        spans = [EdgeSpan(edge, 0, 1) for edge in edges[is_whole].tolist()]
        is_cut = shapely.intersects(area, lines) & ~is_whole
        for edge, line in zip(edges[is_cut].tolist(), lines[is_cut], strict=True):
            for piece in shapely.get_parts(line.intersection(area)):
                if piece.length > self._metre / 2:
                    points = shapely.points(shapely.get_coordinates(piece))
                    along = shapely.line_locate_point(line, points, normalized=True)
                    spans.append(EdgeSpan(edge, float(along.min()), float(along.max())))
        return spans

    def _across_the_road(self, spot: _Spot) -> tuple[EdgeSpan, ...]:
        near = self._spots_near(spot.xy, _CARRIAGEWAYS_METRES)
        return tuple(
            other.span
            for other in near
            if not self._bypasses(other, spot)
            if other.edge == spot.edge
            or self._is_twin(spot, other)
            or self._is_touching(spot, other)
            or self._is_opposite_carriageway(spot, other)
        )

    def _bypasses(self, other: _Spot, spot: _Spot) -> bool:
        """Return whether a temporary road leads round a spot of a lasting one."""
        is_apart = math.dist(other.xy, spot.xy) > _SAME_SPOT_METRES * self._metre
        is_spared = self._is_temporary(other) and not self._means_temporary
        return is_apart and is_spared and not self._is_temporary(spot)

    def _bypasses_line(self, spot: _Spot) -> bool:
        """Return whether a temporary road leads round the road that the report's line lies on."""
        if not self._is_temporary(spot) or self._is_own(spot):
            return False
        abreast = self._shape.interpolate(self._shape.project(shapely.Point(spot.xy)))
        nearest, *_others = self._spots_near(np.array(abreast.coords[0]), TOLERANCE_METRES)
        return self._bypasses(spot, nearest)

    def _is_temporary(self, spot: _Spot) -> bool:
        name, _number = self._network.name_and_number(spot.edge)
        return self._network.has(spot.edge, Trait.TEMPORARY) or is_temporary_road(name)

    def _stands_for(self, spot: _Spot, own: set[int]) -> bool:
        """Return whether a line is the named road's twin, or a part of it that lacks the name."""
        near = self._spots_near(spot.xy, TOLERANCE_METRES)
        beside = [other for other in near if other.edge in own and self._runs_beside(spot, other)]
        if beside:
            return any(self._is_twin(spot, other) for other in beside)
        return self._shape.distance(shapely.Point(spot.xy)) <= _TWIN_METRES * self._metre

    def _is_twin(self, spot: _Spot, other: _Spot) -> bool:
        """Return whether two lines are one road drawn twice."""
        if not self._runs_beside(spot, other):
            return False
        rows = self._network.edges[[spot.edge, other.edge]]
        is_loose = bool((rows["traits"] & Trait.LOOSE.value).any())
        if rows["level"][0] != rows["level"][1] and rows["source"][0] == rows["source"][1]:
            return False
        if not is_loose and rows["source"][0] == rows["source"][1]:
            return other.metres_away <= _SAME_SPOT_METRES
        return other.metres_away <= _TWIN_METRES or bool(
            self._keys(spot.edge) & self._keys(other.edge)
        )

    def _is_touching(self, spot: _Spot, other: _Spot) -> bool:
        """Return whether a line leads into the spot. Loose lines do wherever they come near."""
        has = self._network.has
        if has(other.edge, Trait.GAP) or (
            has(other.edge, Trait.LOOSE) and has(spot.edge, Trait.LOOSE)
        ):
            return other.metres_away <= _TWIN_METRES
        return other.metres_away <= _SAME_SPOT_METRES and self._share_a_node(spot, other)

    def _is_opposite_carriageway(self, spot: _Spot, other: _Spot) -> bool:
        ours, theirs = self._keys(spot.edge), self._keys(other.edge)
        return bool(
            self._runs_beside(spot, other)
            and spot.direction @ other.direction < 0
            and all(self._network.has(side.edge, Trait.ONE_WAY) for side in (spot, other))
            and (ours & theirs or ours == theirs)
        )

    def _is_rival(self, spot: _Spot, other: _Spot) -> bool:
        """Return whether a road passes over or under the spot, so that a report may mean it."""
        if other.metres_away > spot.metres_away + _RIVAL_METRES or self._share_a_node(spot, other):
            return False
        rows = self._network.edges[[spot.edge, other.edge]]
        if self._runs_beside(spot, other):
            return bool(rows["level"][0] != rows["level"][1])
        if (rows["traits"] & Trait.LOOSE.value).any():
            return False
        crossing = self._line(spot.edge).intersection(self._line(other.edge))
        reach = (spot.metres_away + 2 * _RIVAL_METRES) * self._metre
        return bool(shapely.dwithin(crossing, shapely.Point(spot.xy), reach))

    def _runs_beside(self, spot: _Spot, other: _Spot) -> bool:
        ahead = abs((other.xy - spot.xy) @ other.direction) / self._metre
        is_abreast = 0 < other.fraction < 1 or ahead <= _SAME_SPOT_METRES
        return bool(is_abreast and abs(spot.direction @ other.direction) > _PARALLEL)

    def _share_a_node(self, spot: _Spot, other: _Spot) -> bool:
        ours, theirs = self._network.edges["ends"][[spot.edge, other.edge]].tolist()
        return not set(ours).isdisjoint(theirs)

    def _is_own(self, spot: _Spot) -> bool:
        """Return whether a spot lies along the line that the report names by id."""
        point = shapely.Point(spot.xy)
        if self._road is None or self._road.distance(point) > _SAME_SPOT_METRES * self._metre:
            return False
        along = self._road.project(point, normalized=True)
        return bool(abs(spot.direction @ _direction(self._road, along)) > _PARALLEL)

    def _spots_near(self, xy: Floats, metres: float) -> list[_Spot]:
        """Return the spots of the edges within reach, the nearest first."""
        edges = self._network.index.around(xy.reshape(1, 2), metres * self._metre)[1]
        lines, point = self._network.lines.shapes(edges), shapely.Point(xy)
        away = shapely.distance(lines, point) / self._metre
        fractions = np.nan_to_num(shapely.line_locate_point(lines, point, normalized=True))
        return [
            self._spot_at(int(edges[row]), float(fractions[row]), float(away[row]))
            for row in np.lexsort((edges, away))
            if away[row] <= metres
        ]

    def _spot_at(self, edge: int, fraction: float, metres_away: float = 0) -> _Spot:
        line = self._line(edge)
        xy = np.array(line.interpolate(fraction, normalized=True).coords[0])
        return _Spot(edge, fraction, xy, _direction(line, fraction), metres_away)

    def _line(self, edge: int) -> shapely.LineString:
        return shapely.LineString(self._network.lines.vertices(edge))

    def _keys(self, edge: int) -> frozenset[str]:
        return name_keys(*self._network.name_and_number(edge))


def _pulled_in(span: EdgeSpan) -> EdgeSpan:
    """Shorten a stretch very slightly, so that the junctions at its ends stay usable."""
    margin = (span.end - span.start) * 1e-6
    return EdgeSpan(span.edge, span.start + margin, span.end - margin)


def _direction(line: BaseGeometry, fraction: float) -> Floats:
    around = shapely.line_interpolate_point(
        [line], np.array([max(fraction - 1e-3, 0), fraction + 1e-3]), normalized=True
    )
    before, after = shapely.get_coordinates(around)
    return np.asarray((after - before) / (np.hypot(*(after - before)) or 1))


def _covering_boxes(area: BaseGeometry, across: int = 16) -> Floats:
    west, south, east, north = area.bounds
    x, y = np.meshgrid(np.linspace(west, east, across + 1), np.linspace(south, north, across + 1))
    boxes = np.stack([x[:-1, :-1], y[:-1, :-1], x[1:, 1:], y[1:, 1:]], axis=-1).reshape(-1, 4)
    return np.asarray(boxes[shapely.intersects(area, shapely.box(*boxes.T))])
