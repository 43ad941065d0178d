"""The hours in which a class of vehicle may work."""

from datetime import date, datetime, timedelta

from astral import Observer, sun
from shapely import Point

from console.dispatch.vehicles import VehicleClass
from console.times import JST

Hours = tuple[datetime, datetime]


def working_hours(vehicle_class: VehicleClass, place: Point, time: datetime) -> Hours | None:
    """Return the working day that has not yet ended at `time`, or None for any hour."""
    if not vehicle_class.daylight_only:
        return None
    today = time.astimezone(JST).date()
    hours = _hours_on(vehicle_class, place, today)
    return hours if time < hours[1] else _hours_on(vehicle_class, place, today + timedelta(days=1))


def _hours_on(vehicle_class: VehicleClass, place: Point, day: date) -> Hours:
    # The sun rises and sets every day up to this latitude, so a mistyped position cannot raise.
    observer = Observer(max(-60, min(place.y, 60)), place.x)
    start = sun.sunrise(observer, day, JST)
    if vehicle_class.first_flight:
        start = max(start, datetime.combine(day, vehicle_class.first_flight, JST))
    return start, sun.sunset(observer, day, JST)
