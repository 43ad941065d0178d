"""The fleet and its travel times, in the planner's whole minutes."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta

from shapely import Point

from console.dispatch.daylight import working_hours
from console.dispatch.evacuation.problem import Aircraft, FleetVehicle, MinutesTable
from console.dispatch.vehicles import VehicleClass
from console.operations.medical.fleet import Vehicle
from console.operations.medical.itinerary import handling_minutes
from console.operations.medical.journeys import Journeys, TravelTable, flight_minutes, minutes_of

DAYS_AHEAD = 3  # of flying
_MINUTE = timedelta(minutes=1)


class FleetTravel:
    """Every leg that these vehicles might make between these origins and receivers."""

    def __init__(
        self,
        journeys: Journeys,
        vehicles: Sequence[Vehicle],
        origins: Mapping[str, Point],
        receivers: Mapping[str, Point],
        now: datetime,
    ) -> None:
        self.start = now.replace(second=0, microsecond=0)
        self.fleet = tuple(map(self._planned, vehicles))
        self.legs: dict[str, TravelTable] = {}  # by class of vehicle
        self._homeward: dict[str, dict[str, dict[str, float]]] = {}
        by_class = defaultdict(list)
        for vehicle in vehicles:
            by_class[vehicle.vehicle_class].append(vehicle)
        for vehicle_class, members in by_class.items():
            starts = {_place_of(vehicle): vehicle.point for vehicle in members}
            bases = {_base_of(vehicle): vehicle.base for vehicle in members if vehicle_class.flies}
            self.legs[vehicle_class.key] = (
                journeys.table(vehicle_class, origins, receivers)
                | journeys.table(vehicle_class, receivers, origins)
                | journeys.table(vehicle_class, starts | bases, origins, airborne=True)
            )
            self._homeward[vehicle_class.key] = {
                name: {base: flight_minutes(vehicle_class, point, at) for base, at in bases.items()}
                for name, point in (*starts.items(), *receivers.items())
            }

    def minutes(self, accept_risk: bool) -> dict[str, MinutesTable]:
        """Return each class's table, without doubtful roads unless their risk is accepted."""
        return {
            key: {
                start: _whole(minutes_of(row, accept_risk) | self._homeward[key].get(start, {}))
                for start, row in table.items()
            }
            for key, table in self.legs.items()
        }

    def minute_of(self, time: datetime) -> int:
        """Return the first minute of the plan that is not before a time."""
        return math.ceil((time - self.start) / _MINUTE)

    def time_of(self, minute: int) -> datetime:
        """Return the time at a minute of the plan."""
        return self.start + minute * _MINUTE

    def _planned(self, vehicle: Vehicle) -> FleetVehicle:
        vehicle_class, aircraft = vehicle.vehicle_class, None
        if vehicle_class.flies:
            endurance = int(60 * vehicle_class.range_km / vehicle_class.kmh)
            shifts = tuple(self._shifts(vehicle_class, vehicle.base))
            aircraft = Aircraft(_base_of(vehicle), shifts, endurance)
        return FleetVehicle(
            vehicle.id,
            vehicle_class.key,
            _place_of(vehicle),
            max((vehicle.free_at - self.start) // _MINUTE, 0),
            vehicle.stretchers,
            vehicle.seats,
            *handling_minutes(vehicle.stretchers, vehicle.seats),
            aircraft,
        )

    def _shifts(self, vehicle_class: VehicleClass, base: Point) -> Iterator[tuple[int, int]]:
        time = self.start
        for _day in range(DAYS_AHEAD):
            hours = working_hours(vehicle_class, base, time)
            dawn, time = hours or (time, time + timedelta(days=1))
            yield self.minute_of(dawn), (time - self.start) // _MINUTE


def _base_of(vehicle: Vehicle) -> str:
    return f"base of {vehicle.id}"


def _place_of(vehicle: Vehicle) -> str:
    is_home = vehicle.vehicle_class.flies and vehicle.point == vehicle.base
    return _base_of(vehicle) if is_home else f"position of {vehicle.id}"


def _whole(row: Mapping[str, float]) -> dict[str, int]:
    return {end: math.ceil(minutes) for end, minutes in row.items() if minutes < math.inf}
