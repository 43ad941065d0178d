"""The runs that staff have confirmed, put together again from their transports."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from console import times
from console.i18n import _
from console.layers.kinds.supplies import PLACE_KINDS
from console.layers.kinds.transport import ARRIVED, CANCELLED, CONFIRMED
from console.layers.picture import Picture
from console.layers.subject import State, Subject
from console.operations.alerts.alert import Alert
from console.operations.alerts.sources.beds import OVERBOOKED
from console.operations.alerts.sources.transports import DOUBLE_BOOKED
from console.operations.medical.demand import Demand, head_count
from console.operations.medical.evacuation.proposal import Load, receiver_cautions, supply_cautions
from console.operations.medical.fleet import find_place
from console.operations.medical.itinerary import ExpectedRun, closures_ahead_of, expected_runs
from console.operations.medical.journeys import ESTIMATED
from console.operations.medical.receivers import Receivers
from console.operations.medical.schedule import expected_arrival
from console.operations.medical.transports import transport_text
from console.routing.router import Router

_ARRIVALS_KEPT = timedelta(hours=24)
_NOTABLE_DELAY = timedelta(minutes=30)


@dataclass(frozen=True)
class BookedRun:
    """The transports that travel together out of one hospital or care home."""

    transports: tuple[Subject, ...]  # the most dependent first
    origin: Subject
    receiver: Subject | None  # None if it is in no list
    vehicle: Subject | None
    arrives: datetime  # when it did, or the soonest that it still can
    departs: datetime | None  # from the origin, in the same way
    sets_out: datetime | None  # to fetch them, if that is known and still to do
    closures: tuple[str, ...] = ()  # warnings of those that may begin before it arrives

    @property
    def state(self) -> State:
        """How far it has got."""
        return self.transports[0].state

    @property
    def is_open(self) -> bool:
        """Whether it has yet to arrive."""
        return self.state is not ARRIVED

    @property
    def load(self) -> Load:
        """Who is on board, the most dependent first."""
        load: Counter[Demand] = Counter()
        for trip in self.transports:
            load[Demand.of(trip)] += head_count(trip)
        return load

    @property
    def patients(self) -> int:
        """The number on board."""
        return sum(map(head_count, self.transports))

    @property
    def receiver_name(self) -> str:
        """The receiver's name, or else its id."""
        return str(self.transports[0].values.get("hospitalName", "—"))

    @property
    def vehicle_name(self) -> str:
        """The vehicle's name, or a dash if none was named."""
        return str(self.transports[0].values.get("ambulanceName", "—"))

    def cautions(self, picture: Picture, receivers: Receivers) -> Iterator[str]:
        """Yield what staff and crews should know of an open run, though it raises no alert."""
        trip = self.transports[0]
        if self.state is CONFIRMED and self.departs:
            yield from (c.text for c in supply_cautions(picture, self.origin, self.departs))
            planned = trip.values.get("departsAt", self.departs)
            if self.departs - planned > _NOTABLE_DELAY:
                yield _("Late: it was to leave at {time}").format(
                    time=times.clock_text(planned)[5:]
                )
        yield from self.closures
        if self.is_open and (receiver := receivers.destination_of(trip)):
            alone = replace(receiver.as_known_for(trip), inbound=())  # its own beds aside
            yield from (
                caution.text for caution in receiver_cautions(alone, self.load, self.arrives)
            )
        if self.is_open and trip.values.get("estimated"):
            yield _(ESTIMATED)

    def alerts_among(self, alerts: Iterable[Alert]) -> list[Alert]:
        """Return the alerts about its transports, or about too many being booked at either end."""
        keys = {trip.key for trip in self.transports}
        ends = {
            OVERBOOKED: self.receiver.key if self.receiver and self.is_open else None,
            DOUBLE_BOOKED: self.origin.key if self.state is CONFIRMED else None,
        }
        return [
            alert
            for alert in alerts
            if (key := (alert.kind, alert.id)) in keys or key == ends.get(alert.type)
        ]

    def problems_among(self, alerts: Iterable[Alert]) -> list[str]:
        """Return what its alerts say, once for the whole load and without naming the run."""
        texts = [alert.message for alert in self.alerts_among(alerts)]
        for trip in self.transports:
            texts = [text.removeprefix(f"{transport_text(trip)}: ") for text in texts]
        return list(dict.fromkeys(texts))


def booked_runs(picture: Picture, router: Router) -> list[BookedRun]:
    """Return the open runs out of hospitals and care homes, and a day's arrivals, by departure."""
    now, together = picture.moment.time, defaultdict(list)
    for trip in sorted(picture.subjects("transport"), key=lambda trip: trip.id):
        is_past = trip.state is ARRIVED and now - trip.reports[0].time > _ARRIVALS_KEPT
        if not (trip.state is CANCELLED or is_past or "patientId" in trip.values):
            values = trip.values
            together[values.get("runId", trip.id), values.get("hospitalId"), trip.state].append(
                trip
            )
    for trips in together.values():
        trips.sort(key=lambda trip: -Demand.of(trip).dependence)
    expected = expected_runs(picture, router)
    runs = [
        BookedRun(
            tuple(trips),
            origin,
            find_place(picture, trips[0].values.get("hospitalId")),
            picture.find(("ambulance", trips[0].values.get("ambulanceId", ""))),
            *_times(trips[0], expected.get(trips[0].id), now),
            _closures(picture, router, trips[0], expected.get(trips[0].id)),
        )
        for trips in together.values()
        if (origin := find_place(picture, trips[0].values.get("originId")))
        and origin.kind in PLACE_KINDS
    ]
    return sorted(runs, key=lambda run: (run.departs or run.arrives, run.vehicle_name))


def _closures(
    picture: Picture, router: Router, trip: Subject, run: ExpectedRun | None
) -> tuple[str, ...]:
    found = () if trip.state is ARRIVED else closures_ahead_of(picture, router, trip, run)
    return tuple(caution.text for caution in found)


def _times(
    trip: Subject, run: ExpectedRun | None, now: datetime
) -> tuple[datetime, datetime | None, datetime | None]:
    """Return when a transport arrives, departs and is set out for."""
    if run and trip.state is CONFIRMED:
        return run.arrives, run.departs, run.sets_out
    departs = trip.values.get("departsAt" if trip.state is CONFIRMED else "pickedUpAt")
    return expected_arrival(trip, now), departs, None
