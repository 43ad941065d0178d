"""The vehicles that can be planned with, and where and when each is next free."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from shapely import Point

from console.dispatch.daylight import working_hours
from console.dispatch.vehicles import (
    AMBULANCE,
    BUS,
    HANDOVER_MINUTES,
    VEHICLE_CLASSES,
    VehicleClass,
)
from console.i18n import _
from console.layers.kinds.transport import MEDICAL_PLACES, PICKED_UP
from console.layers.picture import Picture
from console.layers.subject import Subject
from console.operations.entry.recording import follow_up, record
from console.operations.medical.demand import Demand, Posture, head_count
from console.operations.medical.journeys import flight_minutes
from console.operations.medical.schedule import expected_arrival, open_transports
from console.operations.places.origins import position_of
from console.store import Store
from console.times import JST


@dataclass(frozen=True)
class Vehicle:
    """A vehicle in service, as it will be after its open transports."""

    id: str
    name: str
    vehicle_class: VehicleClass
    stretchers: int
    seats: int
    point: Point
    free_at: datetime
    base: Point  # where it last reported from; a helicopter must be back there by sunset
    telephone: str = ""


@dataclass(frozen=True)
class Fleet:
    """The vehicles that can be planned with, and a note on each that cannot."""

    vehicles: tuple[Vehicle, ...]
    notes: tuple[str, ...]


def fleet(
    picture: Picture, ignoring: Collection[str] = (), arrivals: Mapping[str, datetime] | None = None
) -> Fleet:
    """Return the vehicles in service, each busy with its open transports but those ignored.

    `arrivals` gives, by a transport's id, a time that allows for the vehicle's earlier runs.
    """
    trips = defaultdict(list)
    for trip in open_transports(picture.subjects("transport")):
        if trip.id not in ignoring:
            arrives = (arrivals or {}).get(trip.id) or expected_arrival(trip, picture.moment.time)
            trips[trip.values.get("ambulanceId")].append((arrives, trip))
    vehicles, notes = [], []
    in_service = filter(is_in_service, picture.subjects("ambulance"))
    for subject in sorted(in_service, key=lambda unit: (len(unit.id), unit.id)):  # 2 before 10
        if vehicle := _vehicle(picture, subject, trips[subject.id]):
            vehicles.append(vehicle)
        else:
            note = _("{name} is left out: its position is unknown or old.")
            notes.append(note.format(name=subject.name))
    return Fleet(tuple(vehicles), tuple(notes))


def is_in_service(ambulance: Subject) -> bool:
    """Return whether a vehicle has not been taken out of service or grounded."""
    return ambulance.values.get("inService") is not False


def class_of(ambulance: Subject | None) -> VehicleClass:
    """Return a vehicle's class. One that is unknown or unstated is a road ambulance."""
    return (
        VEHICLE_CLASSES[ambulance.values.get("vehicle", AMBULANCE.key)] if ambulance else AMBULANCE
    )


def classes_for(demand: Demand) -> frozenset[str]:
    """Return the classes of vehicle fit for a demand. A bus has no care for the gravely ill."""
    is_grave = demand.severity == "severe" or "ventilator" in demand.needs
    return frozenset(VEHICLE_CLASSES) - ({BUS.key} if is_grave else set())


def why_unfit(vehicle: Vehicle, load: Mapping[Demand, int]) -> str:
    """Return why a vehicle cannot carry a load, or nothing if it can."""
    if any(vehicle.vehicle_class.key not in classes_for(demand) for demand in load):
        return _("A bus cannot carry severe or ventilated patients.")
    return why_no_room(vehicle.name, vehicle.stretchers, vehicle.seats, load)


def why_no_room(name: str, stretchers: int, seats: int, load: Mapping[Demand, int]) -> str:
    """Return a vehicle's room in words if a load needs more, or else nothing."""
    lying = sum(count for demand, count in load.items() if demand.posture is Posture.STRETCHER)
    if lying > stretchers or sum(load.values()) > stretchers + seats:
        message = _("{name} has {stretchers} stretcher(s) and {seats} seat(s).")
        return message.format(name=name, stretchers=stretchers, seats=seats)
    return ""


def relief_vehicles(picture: Picture, load: Sequence[Subject]) -> list[Vehicle]:
    """Return the empty vehicles that could take over these transports, all at once."""
    patients: Counter[Demand] = Counter()
    for trip in load:
        patients[Demand.of(trip)] += head_count(trip)
    trips = picture.subjects("transport")
    loaded = {trip.values.get("ambulanceId") for trip in trips if trip.state is PICKED_UP}
    return [v for v in fleet(picture).vehicles if not (v.id in loaded or why_unfit(v, patients))]


def find_place(picture: Picture, place_id: str | None) -> Subject | None:
    """Return the hospital, station or other medical place that has an id."""
    found = (picture.find((kind, place_id or "")) for kind in MEDICAL_PLACES)
    return next(filter(None, found), None)


def base_of(picture: Picture, ambulance: Subject) -> Point | None:
    """Return where a vehicle itself last said that it stood, whatever trips it has made since."""
    report = ambulance.reports[0]
    if report.geometry is not None:
        return report.geometry.point_on_surface()
    return position_of(find_place(picture, report.values.get("placeId")) or ambulance)


def last_landing(
    vehicle_class: VehicleClass, base: Point, at: Point, day: datetime
) -> datetime | None:
    """Return the last time to arrive somewhere and be back at base by sunset; None is any time."""
    if not (hours := working_hours(vehicle_class, base, day)):
        return None
    return hours[1] - timedelta(minutes=HANDOVER_MINUTES + flight_minutes(vehicle_class, at, base))


def is_by_daylight(vehicle_class: VehicleClass, base: Point, end: Point, arrival: datetime) -> bool:
    """Return whether a vehicle can arrive somewhere at a time and get home, within its hours."""
    midnight = arrival.astimezone(JST).replace(hour=0, minute=0)
    hours = working_hours(vehicle_class, base, midnight)
    last = last_landing(vehicle_class, base, end, midnight)
    return not (hours and last) or hours[0] <= arrival <= last


def set_flying(
    store: Store, helicopters: Sequence[Subject], operator: str, *, can_fly: bool
) -> None:
    """Ground helicopters, as for weather, or put them back in service."""
    reports = (follow_up(store, unit, {"inService": can_fly}, operator) for unit in helicopters)
    record(store, operator, *reports)


def _vehicle(
    picture: Picture, subject: Subject, trips: Sequence[tuple[datetime, Subject]]
) -> Vehicle | None:
    free_at, place = picture.moment.time, None if subject.is_old else subject
    if trips:
        arrives, last = max(trips, key=lambda pair: pair[0])
        free_at = arrives + timedelta(minutes=HANDOVER_MINUTES)
        place = find_place(picture, last.values.get("hospitalId"))
    if not (place and (point := position_of(place))):
        return None
    return Vehicle(
        subject.id,
        subject.name,
        class_of(subject),
        subject.values["stretchers"],
        subject.values["seats"],
        point,
        free_at,
        base_of(picture, subject) or point,
        subject.values.get("place/telephone", ""),
    )
