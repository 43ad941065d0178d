"""What tells people to leave a place: a bulletin, or an evacuation order that staff entered."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.bulletins.levels import EVACUATION
from console.geo.boundaries import japan
from console.geo.distance import metres_between
from console.layers.kinds.bulletin.in_force import LEAST_REACH_METRES, covering, in_force
from console.layers.kinds.evacuation_order import (
    EVERYWHERE,
    LIFTED,
    VOLUNTARY,
    EvacuationOrderLayer,
    is_everywhere,
)
from console.layers.municipality import region_named, ward_name, ward_named
from console.layers.subject import State, Subject
from console.operations.places.origins import position_of
from console.text import fold


@dataclass(frozen=True)
class Danger:
    """A warning or order that tells people to leave a place."""

    hazard: str
    state: State
    area: str
    is_certain: bool = True  # or only the municipality is known to be the same


def warnings_among(subjects_of: Callable[[str], Iterable[Subject]]) -> list[Subject]:
    """Return the bulletins and evacuation orders in force.

    An order stands until it is lifted.
    """
    orders = subjects_of(EvacuationOrderLayer.kind)
    standing = (order for order in orders if order.state not in (LIFTED, VOLUNTARY))
    return [*in_force(subjects_of("bulletin")), *standing]


def danger_at(facility: Subject, warnings: Sequence[Subject]) -> Danger | None:
    """Return the surest danger at a facility, and of those the gravest."""
    point = position_of(facility) if warnings else None
    if point is None:
        return None
    covers = (cover.patch for cover in covering(warnings, point) if cover.means_leave)
    found = [Danger(patch.hazard, patch.state, patch.name) for patch in covers]
    orders = (warning for warning in warnings if warning.kind == EvacuationOrderLayer.kind)
    address = facility.values.get("place/address", "")
    for order in sorted(orders, key=lambda order: -order.state.severity):
        found += _under(order, point, address)
    return max(found, key=lambda danger: danger.is_certain, default=None)


def _under(order: Subject, point: Point, address: str) -> Iterator[Danger]:
    marked, district = order.reports[0].geometry, order.values.get("areaName", "")
    if marked is not None and _reaches(marked, point):
        yield Danger(EVACUATION, order.state, order.name)
    elif marked is None or not marked.area:
        region = region_named(given := order.values.get("municipality", ""), japan())
        if region and _holds(region.outline, point):
            code = ward_named(given) or region.code
            is_whole = is_everywhere(district, code) or (not district and marked is None)
            if is_whole and code != region.code:  # a ward with no outline is told by the address
                is_whole, district = False, ward_name(code)
            district = fold(district).removesuffix(EVERYWHERE)
            is_named = bool(district) and district in fold(address)
            yield Danger(EVACUATION, order.state, order.name, is_whole or is_named)


def _reaches(marked: BaseGeometry, point: Point) -> bool:
    if marked.area:
        return bool(marked.intersects(point))
    return metres_between(marked, point) <= LEAST_REACH_METRES


def _holds(outline: BaseGeometry, point: Point) -> bool:
    """Return whether a point is in an outline, allowing for shores that it cuts off."""
    if outline.intersects(point):
        return True
    return japan().at(point) is None and metres_between(outline, point) <= LEAST_REACH_METRES
