"""What the transfer desk does and sees, so that the tests of rules need not know how."""

from console.layers.kinds import transport
from console.misp.compose import compose
from console.operations.medical.ranking import rank_receivers
from console.operations.medical.transports import advance
from console.operations.roads.routers import router_for
from tests.medical import HERE, demand, send
from tests.reports import at, picture


def rank(store, *needs, severity="severe", origin=HERE):
    now = picture(store)
    return rank_receivers(now, router_for(now, 1), origin, demand(severity, *needs))


def offer(store, name, *needs, **options):
    """Return one hospital's line in the ranking."""
    ranking = rank(store, *needs, **options)
    lines = (*ranking.candidates, *ranking.unconfirmed, *ranking.excluded)
    return next(line for line in lines if line.receiver.id == name)


def reasons(line):
    return {reason.code: reason.text for reason in line.reasons}


def book(store, name, *needs, severity="severe", **options):
    """Confirm a transfer, and return the id of its transport."""
    return send(store, name, demand(severity, *needs), **options).id


def mark(store, trip_id, *steps):
    states = {state.key: state for state in transport.TransportLayer.states}
    for step in steps:
        advance(store, trip_id, states[step], "desk")


def trips(store):
    return {trip.id: trip for trip in picture(store).subjects("transport")}


def trip_report(name, to, state="confirmed", when="11:30", **values):
    """Return a transport as another console reports it."""
    said = {"transportId": name, "hospitalId": to, "status": state, "observedAt": at(when)}
    return compose("transport", said | values)
