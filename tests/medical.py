"""Short ways to book transports and read alerts in tests."""

from shapely import Point

from console.misp.compose import compose
from console.operations.alerts.listing import open_alerts
from console.operations.medical import transports
from console.operations.medical.demand import Demand
from console.operations.medical.evacuation.runs import booked_runs
from console.operations.places.origins import Origin
from console.operations.roads.routers import router_for
from tests.reports import at, picture

HERE = Origin("here", Point(139.5, 35.5))


def demand(severity="severe", *needs):
    return Demand(severity, frozenset(needs))


def confirm(store, bookings, operator="desk", **options):
    now = picture(store)
    transports.confirm(now, router_for(now, 1), bookings, operator, **options)


def send(store, receiver, wanted=None, patients=1, origin=HERE, **options):
    """Confirm one transport, and return it."""
    before = {trip.id for trip in picture(store).subjects("transport")}
    confirm(store, [transports.Booking(origin, receiver, wanted or demand(), patients, **options)])
    return next(trip for trip in picture(store).subjects("transport") if trip.id not in before)


def alerts(store):
    """The open alerts' messages, by code and id."""
    return {(a.type.code, a.id): a.message for a in open_alerts(picture(store), 1)}


def booked(store):
    now = picture(store)
    return booked_runs(now, router_for(now, 1))


def codes(store):
    return sorted(code for code, _id in alerts(store))


def vehicle(name, place, when="12:00", **values):
    return compose(
        "ambulance",
        {"ambulanceId": name, "name": name, "observedAt": at(when), "placeId": place} | values,
    )


def heliport(lon, lat=35.5, **values):
    return compose("heliport", {"heliportId": str(lon), "place/geometry": Point(lon, lat)} | values)


def station(name="s", lon=139.5, lat=35.5):
    return compose(
        "aid-station", {"stationId": name, "name": name, "place/geometry": Point(lon, lat)}
    )


def tagged(tag, colour="red", when="12:00", **values):
    reading = {"patientId": tag, "observedAt": at(when), "stationId": "s", "colour": colour}
    return compose("patient", reading | values)
