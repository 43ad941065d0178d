"""Travel for each class of vehicle, by road and by air."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import shapely
from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.dispatch.vehicles import VehicleClass
from console.geo.distance import grown, metres_between
from console.i18n import N_, _
from console.layers.kinds import heliport, scu
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.medical.verdict import Reason, Verdict
from console.operations.roads.route_notes import closing_note
from console.routing.obstructions import Obstruction
from console.routing.router import Route, Router, Travel

ESTIMATED = N_("Time estimated from the straight-line distance")
_TAKE_OFF_AND_LANDING_MINUTES = 10
_LANDING_POINT_METRES = 1000
_MOST_NAMED = 2

TravelTable = dict[str, dict[str, Travel]]


@dataclass(frozen=True)
class Journeys:
    """Travel times for any vehicle: by the router, or by air between landing points."""

    router: Router
    landing_points: Sequence[Subject]

    @classmethod
    def of(cls, picture: Picture, router: Router) -> "Journeys":
        """Build it with the picture's usable landing points, which include staging units."""
        places = (*picture.subjects("heliport"), *picture.subjects("scu"))
        return cls(router, [p for p in places if p.state in (heliport.LISTED, scu.OPEN)])

    def table(
        self,
        vehicle_class: VehicleClass,
        origins: Mapping[str, Point],
        ends: Mapping[str, Point],
        *,
        airborne: bool = False,
    ) -> TravelTable:
        """Return a class's travel from each origin to each end.

        `airborne` origins are helicopters' own positions, which need no landing point.
        """
        if vehicle_class.flies:
            starts = [p if airborne else self._landing(vehicle_class, p) for p in origins.values()]
            landings = [self._landing(vehicle_class, point) for point in ends.values()]
            rows = [[_flight(vehicle_class, start, end) for end in landings] for start in starts]
        else:
            router = roads_for(vehicle_class, self.router)
            rows = router.table(list(origins.values()), list(ends.values()))
            if (factor := vehicle_class.slowdown) != 1:
                rows = [[replace(t, minutes=t.minutes * factor) for t in row] for row in rows]
        return {
            origin: dict(zip(ends, row, strict=True))
            for origin, row in zip(origins, rows, strict=True)
        }

    def travel(self, vehicle_class: VehicleClass, origin: Point, end: Point) -> Travel:
        """Return a class's travel between two places."""
        return self.table(vehicle_class, {"": origin}, {"": end})[""][""]

    def landing_point(self, vehicle_class: VehicleClass, place: Point) -> Subject | None:
        """Return the nearest landing point that serves a place for that class, if any does."""
        box = shapely.box(*grown(place.bounds, 2 * _LANDING_POINT_METRES))
        near = [
            (metres, site)
            for site in self.landing_points
            if site.geometry
            and box.intersects(site.geometry)
            and not (vehicle_class.is_large and site.values.get("heavyHelicopters") is False)
            and (metres := metres_between(place, site.geometry)) <= _LANDING_POINT_METRES
        ]
        return min(near, key=lambda pair: pair[0])[1] if near else None

    def _landing(self, vehicle_class: VehicleClass, place: Point) -> Point | None:
        """Return the place if that class can land near it."""
        return place if self.landing_point(vehicle_class, place) else None


def roads_for(vehicle_class: VehicleClass, router: Router) -> Router:
    """Return the router over the roads that a class of vehicle fits."""
    return router.for_large_vehicles() if vehicle_class.is_large else router


def minutes_of(row: Mapping[str, Travel], accept_risk: bool = False) -> dict[str, float]:
    """Return the minutes to each end: infinite through doubtful damage, unless staff accept it."""
    return {
        end: math.inf if travel.risky and not accept_risk else travel.minutes
        for end, travel in row.items()
    }


def flight_minutes(vehicle_class: VehicleClass, start: Point, end: Point) -> float:
    """Return the minutes of a flight, with its take-off and landing."""
    return _TAKE_OFF_AND_LANDING_MINUTES + metres_between(start, end) / vehicle_class.kmh * 0.06


def journey_reasons(travel: Travel | None, name_risks: bool = True) -> Iterator[Reason]:
    """Yield what speaks against a journey. Naming its risks means tracing it, which is slow."""
    if travel is None:
        yield Reason("unlocated", _("Position unknown"), Verdict.UNCONFIRMED)
    elif travel.unconnected:
        text = _("The road data does not connect these places")
        yield Reason("unreachable", text, Verdict.EXCLUDED)
    elif not travel.reachable:
        yield Reason("unreachable", _("No open road leads there"), Verdict.EXCLUDED)
    elif travel.risky:
        text = _("The only way passes doubtful damage")
        if name_risks and (route := travel.route()) and route.risks:
            text = _("The only way passes {names}").format(names=obstruction_names(route.risks))
        yield Reason("risky-route", text, Verdict.UNCONFIRMED)
    if travel and travel.estimated:
        yield Reason("estimated", _(ESTIMATED))


def lines_of(*legs: Travel | None) -> Iterator[BaseGeometry]:
    """Yield the legs' routes, tracing each only when it is asked for."""
    return (route.geometry for leg in legs if leg and (route := leg.route()))


def closure_cautions(
    picture: Picture, lines: Iterable[BaseGeometry], arrives: datetime | None = None
) -> list[Reason]:
    """Return a caution if a planned closure may begin on a journey by road before it ends."""
    note = closing_note(picture, lines, arrives)
    return [Reason("closing", note)] if note else []


def obstruction_names(obstructions: Sequence[Obstruction]) -> str:
    """Return one short line that names road reports, however many there are."""
    names = list(dict.fromkeys(obstruction.name for obstruction in obstructions))[:_MOST_NAMED]
    listed, others = _(", ").join(names), len(obstructions) - len(names)
    return _("{names} and {count} more").format(names=listed, count=others) if others else listed


def _flight(vehicle_class: VehicleClass, start: Point | None, end: Point | None) -> Travel:
    """Return a flight. It must be able to come back, since few landing points have fuel."""
    if not (start and end) or (metres := metres_between(start, end)) > vehicle_class.range_km * 500:
        return Travel(math.inf)
    line = shapely.LineString([start, end])
    return Travel(flight_minutes(vehicle_class, start, end), route=lambda: Route(line, metres))
