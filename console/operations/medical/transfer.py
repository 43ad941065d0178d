"""Choosing a hospital to send a patient to, and recording the choice."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds import transport
from console.layers.picture import Picture, load_subjects
from console.layers.subject import State, Subject
from console.operations.entry.recording import first_report, follow_up
from console.operations.medical.capacity import (
    Capacity,
    Demand,
    Reason,
    Verdict,
    capacities,
    verdict_of,
)
from console.operations.places.danger import warnings_among
from console.operations.places.origins import Origin, position_of
from console.routing.router import Router, Travel
from console.store import Store


@dataclass(frozen=True)
class TransferOption:
    """One hospital that a demand might be sent to, with the travel and the reasons."""

    capacity: Capacity
    travel: Travel | None  # None if the hospital has no position
    beds: int | None
    reasons: tuple[Reason, ...]

    @property
    def hospital(self) -> Subject:
        """The hospital's subject."""
        return self.capacity.hospital

    @property
    def verdict(self) -> Verdict:
        """The worst verdict among its reasons."""
        return verdict_of(self.reasons)


@dataclass(frozen=True)
class Ranking:
    """Hospitals for one demand from one origin, by verdict and then travel time."""

    origin: Origin
    demand: Demand
    candidates: tuple[TransferOption, ...]
    unconfirmed: tuple[TransferOption, ...]
    excluded: tuple[TransferOption, ...]
    unmatched: int  # road reports that the travel times could not take into account


@dataclass(frozen=True)
class Booking:
    """A transport that staff are about to confirm."""

    origin: Origin
    option: TransferOption
    demand: Demand
    patients: int = 1
    patient_id: str | None = None
    ambulance_id: str | None = None
    by_air: bool = False


def rank_hospitals(picture: Picture, router: Router, origin: Origin, demand: Demand) -> Ranking:
    """Rank every hospital for a demand from an origin."""
    hospitals = picture.subjects("hospital")
    points = {hospital.id: point for hospital in hospitals if (point := position_of(hospital))}
    travels = dict(
        zip(points, router.reach(origin.point).travels(list(points.values())), strict=True)
    )
    options = [
        option_for(capacity, travels.get(capacity.hospital.id), origin, demand)
        for capacity in capacities(
            hospitals,
            picture.subjects("transport"),
            warnings_among(picture.subjects),
            picture.moment.time,
        )
    ]
    options.sort(key=_order)
    candidates, unconfirmed, excluded = (
        tuple(o for o in options if o.verdict is v) for v in Verdict
    )
    return Ranking(origin, demand, candidates, unconfirmed, excluded, len(router.unmatched))


def option_for(
    capacity: Capacity, travel: Travel | None, origin: Origin, demand: Demand
) -> TransferOption:
    """Judge one hospital and the journey to it for a demand."""
    reasons = [*capacity.reasons(demand), *_journey(travel)]
    if capacity.hospital.key == origin.subject:
        reasons.insert(0, Reason("origin", _("The sending hospital"), Verdict.EXCLUDED))
    reasons.sort(key=lambda reason: -reason.verdict)
    return TransferOption(capacity, travel, capacity.free(demand.severity), tuple(reasons))


def _journey(travel: Travel | None) -> Iterator[Reason]:
    if travel is None:
        yield Reason("unlocated", _("Position unknown"), Verdict.UNCONFIRMED)
    elif travel.unconnected:
        yield Reason(
            "unreachable", _("The road data does not connect these places"), Verdict.EXCLUDED
        )
    elif not travel.reachable:
        yield Reason("unreachable", _("No open road leads there"), Verdict.EXCLUDED)
    elif travel.risky and (route := travel.route()):
        names = _(", ").join(risk.name for risk in route.risks)
        yield Reason(
            "risky-route", _("The only way passes {names}").format(names=names), Verdict.UNCONFIRMED
        )
    if travel and travel.estimated:
        yield Reason("estimated", _("Time estimated from the straight-line distance"))


def _order(option: TransferOption) -> tuple[float, int, float, str]:
    """Return a sort key: by whole minutes, and among equals known and more beds first."""
    minutes = option.travel.minutes if option.travel else math.inf
    return round(minutes, 0), -(option.beds or 0), minutes, option.hospital.id


def confirm(
    store: Store,
    bookings: Sequence[Booking],
    operator: str,
    router: Router | None = None,
    check: Callable[[], object] = lambda: None,
) -> None:
    """Record transports and hold their beds: all of them, or none if a bed or a way has gone.

    `router` is the newest there is. `check` runs first, inside the write, and may raise.
    """
    with store.writing(operator) as writer:
        check()
        hospitals = {subject.id: subject for subject in load_subjects(store, "hospital")}
        warnings = warnings_among(lambda kind: load_subjects(store, kind))
        for booking in bookings:
            trips = load_subjects(store, "transport")
            earlier = _earlier_trip(booking, trips)
            hospital = hospitals.get(booking.option.hospital.id, booking.option.hospital)
            others = (trip for trip in trips if trip is not earlier)
            (capacity,) = capacities([hospital], others, warnings, store.now())
            travel = booking.option.travel
            if router and not booking.by_air and (point := position_of(hospital)):
                travel = router.reach(booking.origin.point).travel(point)
            option = option_for(capacity, travel, booking.origin, booking.demand)
            _check(booking, option)
            values = _values(store, booking, option, operator)
            if earlier and earlier.state is transport.PICKED_UP:
                values |= _diverted(earlier, values)
            if earlier:
                writer.insert(follow_up(store, earlier, {"status": "cancelled"}, operator))
            writer.insert(first_report(store, "transport", values, operator))


def _earlier_trip(booking: Booking, trips: Sequence[Subject]) -> Subject | None:
    own = [
        t for t in trips if booking.patient_id and t.values.get("patientId") == booking.patient_id
    ]
    if any(trip.state is transport.ARRIVED for trip in own):
        raise HonbuError(_("This patient has already arrived."))
    return next((trip for trip in own if trip.state is not transport.CANCELLED), None)


def _diverted(trip: Subject, values: dict[str, Any]) -> dict[str, Any]:
    """Return the values that keep a diverted patient on board.

    Where the ambulance has got to is unknown, so the time is that from the station, from now.
    """
    if values["ambulanceId"] != trip.values.get("ambulanceId"):
        raise HonbuError(_("This patient is already on board another ambulance."))
    return {"status": "picked-up", "pickedUpAt": trip.values.get("pickedUpAt")}


def _check(booking: Booking, option: TransferOption) -> None:
    name = option.hospital.name
    if option.verdict is Verdict.EXCLUDED:
        raise HonbuError(f"{name}: {option.reasons[0].text}")
    for what in (booking.demand.severity, *booking.demand.needs):
        if (free := option.capacity.free(what)) is not None and free < booking.patients:
            raise HonbuError(_("{name} can take only {count}").format(name=name, count=free))


def _values(
    store: Store, booking: Booking, option: TransferOption, operator: str
) -> dict[str, Any]:
    travel = option.travel
    route = travel.route() if travel else None
    return {
        "status": "confirmed",
        "patientId": booking.patient_id,
        "ambulanceId": booking.ambulance_id,
        "hospitalId": option.hospital.id,
        "originId": booking.origin.subject and booking.origin.subject[1],
        "originName": booking.origin.name,
        "severity": booking.demand.severity,
        **{f"needs/{need}": True for need in booking.demand.needs},
        "patients": booking.patients,
        "minutes": round(travel.minutes, 1) if travel else None,
        "estimated": travel.estimated if travel else None,
        "decidedAt": store.now(),
        "decidedBy": operator.strip(),
        "reasons": "; ".join(reason.text for reason in option.reasons),
        "basis": [report.id for report in option.hospital.reports],
        "route": route.geometry if route else None,
    }


_NEXT = {
    transport.CONFIRMED: (transport.PICKED_UP, transport.CANCELLED),
    transport.PICKED_UP: (transport.ARRIVED, transport.CANCELLED),
}


def next_steps(trip: Subject) -> tuple[State, ...]:
    """Return the states that a transport can move to next."""
    return _NEXT.get(trip.state, ())


def advance(store: Store, trip_id: str, state: State, operator: str) -> None:
    """Mark a transport picked up, arrived or cancelled."""
    with store.writing(operator) as writer:
        trips = {subject.id: subject for subject in load_subjects(store, "transport")}
        trip = trips[trip_id]
        if state not in next_steps(trip):
            raise HonbuError(
                _("This transport is already “{state}”.").format(state=_(trip.state.label))
            )
        changes: dict[str, Any] = {"status": state.key}
        if state is transport.PICKED_UP:
            ambulance = trip.values.get("ambulanceId")
            if ambulance and any(
                t.state is state and t.values.get("ambulanceId") == ambulance
                for t in trips.values()
            ):
                raise HonbuError(
                    _("This ambulance still has a patient on board. Mark that arrival first.")
                )
            changes["pickedUpAt"] = store.now()
        writer.insert(follow_up(store, trip, changes, operator))
