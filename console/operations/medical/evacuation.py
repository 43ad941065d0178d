"""Spreads the patients that a damaged hospital must send away across the hospitals that can take them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds.transport import SEVERITIES
from console.layers.picture import Picture, load_subjects
from console.layers.subject import Subject
from console.operations.medical.capacity import COUNTED_NEEDS, Demand, load_of
from console.operations.medical.transfer import Booking, confirm, rank_hospitals
from console.operations.places.origins import Origin
from console.routing.router import Router
from console.store import Store

_WORTH_IN_MINUTES = 1e5  # of placing one patient, so that travel time only breaks ties


@dataclass(frozen=True)
class Evacuation:
    """A plan that assigns one hospital's patients to beds elsewhere."""

    bookings: tuple[Booking, ...]
    unplaced: dict[Demand, int]
    beds_unknown: int  # candidates that were not used, because they gave no count


def has_patients_to_send(hospital: Subject) -> bool:
    """Return whether a hospital reports patients who must be moved out."""
    return any(
        hospital.values.get(f"detail/toSend/{category}")
        for category in (*SEVERITIES, *COUNTED_NEEDS)
    )


def plan_evacuation(picture: Picture, router: Router, hospital: Subject) -> Evacuation:
    """Place as many patients as possible: the severe and dependent first, then by travel."""
    origin = Origin.of(hospital)
    groups = dict(_groups(hospital, picture.subjects("transport"), picture.moment.time))
    options = [
        (d, option)
        for d in groups
        for option in rank_hospitals(picture, router, origin, d).candidates
    ]
    unknown = {option.hospital.id for _demand, option in options if option.beds is None}
    options = [(demand, option) for demand, option in options if option.beds]
    counts = np.zeros(len(options))
    if options:
        from scipy.optimize import LinearConstraint, milp  # slow to import

        limits = [([d == demand for d, _o in options], count) for demand, count in groups.items()]
        for receiver in {
            option.hospital.id: option.capacity for _demand, option in options
        }.values():
            for what in (*SEVERITIES, *COUNTED_NEEDS):
                uses = [
                    o.hospital.id == receiver.hospital.id and what in (d.severity, *d.needs)
                    for d, o in options
                ]
                limits.append((uses, receiver.free(what) or 0))
        urgency = np.array(
            [1 + 2 * (d.severity == "severe") + len(d.needs) for d, _option in options]
        )
        minutes = np.array(
            [option.travel.minutes if option.travel else 0 for _demand, option in options]
        )
        rows, most = zip(*limits, strict=True)
        result = milp(
            urgency * (minutes - _WORTH_IN_MINUTES),
            constraints=LinearConstraint(np.array(rows, dtype=float), ub=most),
            integrality=np.ones(len(options)),
            options={"mip_rel_gap": 0, "time_limit": 10},
        )
        if result.x is None:
            raise HonbuError(
                _("no evacuation plan was found: {cause}").format(cause=result.message)
            )
        counts = result.x.round()
    bookings = [
        Booking(origin, o, d, int(n)) for (d, o), n in zip(options, counts, strict=True) if n
    ]
    left = {d: n - sum(b.patients for b in bookings if b.demand == d) for d, n in groups.items()}
    return Evacuation(tuple(bookings), {d: n for d, n in left.items() if n}, len(unknown))


def confirm_evacuation(
    store: Store, plan: Evacuation, operator: str, router: Router | None = None
) -> None:
    """Record a plan's transports, unless the patients to send have changed."""

    def check() -> None:
        """Another desk may have booked the same patients meanwhile."""
        origin = plan.bookings[0].origin.subject
        hospital = next(
            subject for subject in load_subjects(store, "hospital") if subject.key == origin
        )
        planned = Counter(plan.unplaced)
        for booking in plan.bookings:
            planned[booking.demand] += booking.patients
        if dict(_groups(hospital, load_subjects(store, "transport"), store.now())) != planned:
            raise HonbuError(
                _("The patients still to be sent have changed. Plan the evacuation again.")
            )

    confirm(store, plan.bookings, operator, router, check)


def _groups(
    hospital: Subject, trips: Sequence[Subject], time: datetime
) -> Iterator[tuple[Demand, int]]:
    """Yield each demand that is still to be sent, with its count.

    EMIS counts ventilated and oxygen patients among the rest. They are taken to be the sickest.
    """
    counted = hospital.values.get("detail/observedAt", hospital.observed)
    sent = load_of(
        trip
        for trip in trips
        if trip.values.get("originId") == hospital.id
        and (counted is None or trip.values.get("pickedUpAt", time) >= counted)
    )
    left = {
        w: max(hospital.values.get(f"detail/toSend/{w}", 0) - sent[w], 0)
        for w in (*SEVERITIES, *COUNTED_NEEDS)
    }
    left["severe"] += max(sum(left[n] for n in COUNTED_NEEDS) - sum(left[s] for s in SEVERITIES), 0)
    for severity in SEVERITIES:
        for need in COUNTED_NEEDS:
            if count := min(left[severity], left[need]):
                left[severity] -= count
                left[need] -= count
                yield Demand(severity, frozenset([need])), count
        if left[severity]:
            yield Demand(severity), left[severity]
