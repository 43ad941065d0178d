"""How many people live inside a warning, an order or an intensity class, and how many are cut off.

These are residents at the last census. They are no estimate of casualties.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from console.atlas.ground.residents import Residents, residents_of
from console.atlas.library import current_atlas
from console.bulletins import wording
from console.bulletins.levels import Level
from console.bulletins.model import Notice
from console.geo.boundaries import Region, city_of_ward
from console.geo.home_area import home_area
from console.i18n import _
from console.layers.kinds.bulletin.in_force import (
    COAST_REACH_METRES,
    LEAST_REACH_METRES,
    in_force,
    shook_strongly,
)
from console.layers.kinds.bulletin.subject import BulletinSubject
from console.layers.kinds.evacuation_order import LIFTED
from console.layers.picture import Picture
from console.layers.subject import Patch, State, Subject
from console.operations.roads.closures import unplaced_closures
from console.routing.obstructions import Effect
from console.routing.router import Router

_METRES_A_DEGREE = 111_000
_FAR_FROM_ROADS_METRES = 1000
_SLIVER_DEGREES = 0.001  # half its mean width


@dataclass(frozen=True)
class HeadCount:
    """The residents of one area."""

    subject: Subject  # the bulletin or the order
    label: str  # of the level, class or order
    state: State
    people: int | None  # None where the area has no shape, or the census was not loaded for it
    is_partial: bool = False  # there are more, where the census or a shape is missing
    is_rough: bool = False  # the shape is that of a wider place, or a band along a coast

    @property
    def text(self) -> str:
        """The count as staff read it."""
        return people_text(self.people, is_partial=self.is_partial)


@dataclass(frozen=True)
class CutOffPeople:
    """The residents whom closures have cut off from the main road network."""

    by_municipality: dict[Region, int]  # the most first
    in_doubt: int  # others, whose only way passes unconfirmed or partly repaired damage
    lacks_census: bool  # for part of the area
    beyond_roads: int  # residents of whom the road data says nothing
    unmatched: int  # closures that lie on no known road, and so cut nobody off
    far_from_roads: int  # of those counted: they may have ways that the road data lacks

    @property
    def is_partial(self) -> bool:
        """Whether more may be cut off than were counted."""
        return bool(self.lacks_census or self.beyond_roads or self.unmatched)

    @property
    def people(self) -> int:
        """Their total."""
        return sum(self.by_municipality.values())


class PeopleCounter:
    """Counts residents in the home area, or without one, wherever the atlas has the census."""

    def __init__(self, picture: Picture, residents: Residents) -> None:
        self.area = home_area(picture.moment.boundaries)
        self._picture, self._residents = picture, residents

    def in_bulletins(self) -> list[HeadCount]:
        """Count each level of each bulletin in force, and the strong shaking of past earthquakes.

        A person counts once for each hazard.
        """
        bulletins = self._picture.subjects("bulletin")
        past = [b for b in bulletins if isinstance(b, BulletinSubject) and not b.in_force]
        return [
            count
            for bulletin in (*in_force(bulletins), *past)
            for areas in _by_hazard(bulletin)
            for count in self._in_levels(bulletin, areas)
        ]

    def in_orders(self) -> list[HeadCount]:
        """Count each evacuation order in force, the gravest first. Orders may overlap."""
        orders = [o for o in self._picture.subjects("evacuation-order") if o.state is not LIFTED]
        counts = []
        for order in sorted(orders, key=lambda order: (-order.state.severity, order.name)):
            whole = next((p.outline for p in order.patches if not p.approximate), None)
            label, shape = _(order.state.label), whole or order.geometry
            if shape is None or not shape.area:
                counts.append(HeadCount(order, label, order.state, None))
            elif (inside := self._at_home(shape)).area:
                people, is_partial = self._count(inside)
                is_rough = order.is_approximate and not whole
                counts.append(HeadCount(order, label, order.state, people, is_partial, is_rough))
        return counts

    def cut_off(self, router: Router) -> CutOffPeople | None:
        """Count those whom closures have cut off, or return None if there is no road data."""
        if router.network is None:
            return None
        residents, boundaries = self._residents, self._picture.moment.boundaries
        people = residents.people * (residents.shares(self.area.outline) if self.area else 1)
        lived_in = np.flatnonzero(people)
        spots = shapely.point_on_surface(residents.homes[lived_in])
        is_cut = np.array(router.are_cut_off(spots.tolist()), bool)
        totals: dict[str, float] = defaultdict(float)
        for spot, count in zip(spots[is_cut], people[lived_in][is_cut], strict=True):
            if region := self.area if self._is_municipal else boundaries.at(spot):
                totals[city_of_ward(region.code) or region.code] += count
        rounded = Counter({code: round(total) for code, total in totals.items()})
        is_doubted = np.array(router.at_worst().are_cut_off(spots.tolist()), bool) & ~is_cut
        is_beyond = np.array(router.are_beyond_roads(spots.tolist()), bool)
        is_far = router.are_beyond_roads(spots[is_cut].tolist(), _FAR_FROM_ROADS_METRES)
        is_any_closed = any(o.effect is Effect.CLOSED for o in router.obstructions)
        return CutOffPeople(
            {r: n for code, n in rounded.most_common() if n and (r := boundaries.by_code(code))},
            in_doubt=round(people[lived_in][is_doubted].sum()),
            lacks_census=bool(self.area and not residents.covers(self.area.outline)),
            beyond_roads=round(people[lived_in][is_beyond].sum()) if is_any_closed else 0,
            unmatched=unplaced_closures(router, self.area),
            far_from_roads=round(people[lived_in][is_cut][np.array(is_far, bool)].sum()),
        )

    @property
    def _is_municipal(self) -> bool:
        return bool(self.area and len(self.area.code) > 2)

    def _in_levels(
        self, bulletin: Subject, levels: Iterable[list[tuple[Patch, Notice]]]
    ) -> Iterator[HeadCount]:
        graver: BaseGeometry = shapely.Polygon()
        for areas in levels:
            drawn = [
                (patch, self._at_home(_ground_under(patch.outline, notice.level, self.area)))
                for patch, notice in areas
                if patch.outline is not None
            ]
            own = [
                (patch, part)
                for patch, part in drawn
                if part.intersection(graver).area < part.area * 0.999
            ]
            label, state = wording.grade_of(areas[0][1]), areas[0][0].state
            if own:
                shape = shapely.union_all([part for _patch, part in own]).difference(graver)
                people, is_partial = self._count(shape)
                is_rough = any(
                    p.approximate or not (p.outline and p.outline.area) for p, _part in own
                )
                is_partial |= len(drawn) < len(areas)
                yield HeadCount(bulletin, label, state, people, is_partial, is_rough)
                graver = graver.union(shape)
            elif not drawn:
                yield HeadCount(bulletin, label, state, None)

    def _at_home(self, shape: BaseGeometry) -> BaseGeometry:
        """Return the polygons of a shape that lie in the home area."""
        if self.area and not shape.envelope.intersects(self.area.outline.envelope):
            return shapely.Polygon()
        shape = shapely.make_valid(shape)
        inside = shape.intersection(self.area.outline) if self.area else shape
        # Simplified neighbours overlap in slivers, which must not bring a warning across the border.
        return shapely.union_all(
            [part for part in shapely.get_parts(inside) if not _is_sliver(part, shape)]
        )

    def _count(self, shape: BaseGeometry) -> tuple[int | None, bool]:
        """Return the residents of a shape, and whether some of it lies beyond the census."""
        people = round(float(self._residents.people @ self._residents.shares(shape)))
        is_covered = self._residents.covers(shape)
        return people if people or is_covered else None, not is_covered


def people_counter(picture: Picture) -> PeopleCounter | None:
    """Return a counter for a picture, or None if the atlas holds no population."""
    atlas = current_atlas()
    residents = residents_of(atlas, picture.moment.boundaries) if atlas else None
    return PeopleCounter(picture, residents) if residents else None


def people_text(people: int | None, *, is_partial: bool = False) -> str:
    """Format a count to the three figures that grid squares can vouch for."""
    if people is None or (is_partial and not people):
        return _("unknown")
    rounded = round(people, min(3 - len(str(people)), 0))
    if is_partial:
        return _("at least {people:,}").format(people=rounded)
    return _("about {people:,}").format(people=rounded) if people else "0"


def _by_hazard(bulletin: BulletinSubject) -> Iterator[list[list[tuple[Patch, Notice]]]]:
    """Yield each hazard's areas in force, grouped by level from the gravest down."""
    grouped: dict[str, dict[Level, list[tuple[Patch, Notice]]]] = defaultdict(dict)
    for patch, entry in zip(bulletin.patches, bulletin.entries, strict=True):
        notice = entry.notice
        holds = patch.active or shook_strongly(bulletin, notice.level)
        if holds and notice.level.rank > Level.FORECAST.rank:
            grouped[notice.hazard].setdefault(notice.level, []).append((patch, notice))
    for levels in grouped.values():
        yield [levels[level] for level in sorted(levels, key=lambda level: -level.rank)]


def _ground_under(outline: BaseGeometry, level: Level, home: Region | None) -> BaseGeometry:
    """Return an area itself, or the band that a warning for a coast is taken to reach.

    Coasts too far away to reach the home area are left out, since bands are slow to draw.
    """
    if outline.area:
        return outline
    scale = (math.cos(math.radians(outline.centroid.y)), 1)
    reach = COAST_REACH_METRES.get(level, LEAST_REACH_METRES) / _METRES_A_DEGREE
    coasts = shapely.get_parts(outline)
    if home:
        coasts = coasts[shapely.dwithin(coasts, home.outline.envelope, reach / scale[0])]
    flat = shapely.simplify(shapely.transform(coasts, lambda xy: xy * scale), reach / 20)
    band = shapely.union_all(shapely.buffer(flat, reach, quad_segs=4))
    return shapely.transform(band, lambda xy: xy / scale)


def _is_sliver(part: BaseGeometry, whole: BaseGeometry) -> bool:
    return bool(part.area < min(whole.area / 100, part.length * _SLIVER_DEGREES) or not part.area)
