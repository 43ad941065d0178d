"""Travel between stations, hospitals and ambulances, by road and by air."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import shapely
from shapely import Point

from console.geo.distance import metres_between
from console.routing.router import Route, Router, Travel

HELICOPTER = "helicopter"
_FLIGHT_KMH = 200
_TAKE_OFF_AND_LANDING_MINUTES = 10
_LANDING_POINT_METRES = 1000

Table = dict[str, dict[str, Travel]]


@dataclass(frozen=True)
class Journeys:
    """Travel times for any vehicle: by the router, or by air between landing points."""

    router: Router
    landing_points: Sequence[Point]

    def table(
        self,
        vehicle: str,
        origins: Mapping[str, Point],
        ends: Mapping[str, Point],
        *,
        airborne: bool = False,
    ) -> Table:
        """Return a vehicle's travel from each origin to each end.

        `airborne` origins are helicopters' own positions, which need no landing point.
        """
        if vehicle == HELICOPTER:
            starts = [
                point if airborne or self._can_land(point) else None for point in origins.values()
            ]
            landings = [point if self._can_land(point) else None for point in ends.values()]
            rows = [[_flight(start, end) for end in landings] for start in starts]
        else:
            rows = self.router.table(list(origins.values()), list(ends.values()))
        return {
            origin: dict(zip(ends, row, strict=True))
            for origin, row in zip(origins, rows, strict=True)
        }

    def _can_land(self, place: Point) -> bool:
        return any(
            metres_between(place, landing) <= _LANDING_POINT_METRES
            for landing in self.landing_points
        )


def minutes_of(row: Mapping[str, Travel]) -> dict[str, float]:
    """Return the minutes to each end, infinite through unconfirmed damage.

    A plan never sends an ambulance that way; staff may.
    """
    return {end: math.inf if travel.risky else travel.minutes for end, travel in row.items()}


def _flight(start: Point | None, end: Point | None) -> Travel:
    if start is None or end is None:
        return Travel(math.inf)
    metres = metres_between(start, end)
    minutes = _TAKE_OFF_AND_LANDING_MINUTES + metres / _FLIGHT_KMH * 0.06
    return Travel(minutes, route=lambda: Route(shapely.LineString([start, end]), metres))
