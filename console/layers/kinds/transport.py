"""Decisions to move patients, and how far each has got."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers.fields import Field
from console.layers.kinds.hospital_match import identities
from console.layers.layer import Layer, LoadContext, latest_by_subject
from console.layers.subject import BLUE, GREEN, GREY, PURPLE, State, Subject
from console.lists.knowledge import list_knowledge
from console.store import Report, Store

CONFIRMED = State("confirmed", N_("Confirmed"), BLUE, "circle", "arrow-right-bold", 1)
PICKED_UP = State("picked-up", N_("On board"), PURPLE, "circle", "ambulance", 2)
ARRIVED = State("arrived", N_("Arrived"), GREEN, "circle", "check-bold", 3)
CANCELLED = State("cancelled", N_("Cancelled"), GREY, "circle", "close-thick")

SEVERITIES = {"severe": N_("Severe"), "moderate": N_("Moderate")}
POSTURES = {"stretcher": N_("Stretcher"), "seated": N_("Seated")}
NEEDS = {
    "surgery": N_("Surgery"),
    "dialysis": N_("Dialysis"),
    "ventilator": N_("Ventilator"),
    "oxygen": N_("Oxygen"),
}
NEED_FIELDS = tuple(Field(f"needs/{need}", label) for need, label in NEEDS.items())

RECEIVER_KINDS = ("hospital", "scu", "care-home")
MEDICAL_PLACES = (*RECEIVER_KINDS, "aid-station", "heliport")
"""The kinds of place that patients, vehicles and teams can be at."""


class TransportLayer(Layer):
    """Confirmed transports of patients, by progress."""

    kind = "transport"
    title = N_("Transports")
    states = (CONFIRMED, PICKED_UP, ARRIVED, CANCELLED)
    stale_after = timedelta(hours=12)
    drawn = False
    fields = (
        Field("hospitalName", N_("To"), column=True),
        Field("patients", N_("Number of patients"), column=True),
        Field("severity", N_("Severity"), column=True, words=SEVERITIES),
        Field("posture", N_("Posture"), words=POSTURES),
        Field("ambulanceName", N_("Carried by"), column=True),
        Field("departsAt", N_("Planned departure")),
        Field("arrivesAt", N_("Planned arrival")),
        Field("minutes", N_("Minutes"), column=True),
        Field("decidedBy", N_("Decided by"), column=True),
        Field("decidedAt", N_("Decided at")),
        Field("pickedUpAt", N_("Taken on board at")),
        Field("estimated", N_("Straight-line estimate")),
        Field("patientId", N_("Tag number")),
        Field("ambulanceId", N_("Vehicle ID")),
        Field("hospitalId", N_("Hospital ID")),
        Field("originId", N_("Origin ID")),
        *NEED_FIELDS,
        Field("runId", N_("Run ID")),
        Field("reasons", N_("Known at the time")),
        Field("basis", N_("Reports relied on")),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: receivers and vehicles give their names."""
        return "hospital-match", *RECEIVER_KINDS, "ambulance", "transport"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the reported progress; confirmed if none is given."""
        return next((s for s in self.states if s.key == report.values.get("status")), CONFIRMED)

    def name_of(self, report: Report) -> str:
        """Return the name of the place of departure."""
        return report.values.get("originName") or _("Transport")

    def build_subject(self, reports: Sequence[Report], moment: LoadContext) -> Subject:
        """Build a transport. A cancellation cannot hide a pick-up that its writer had not seen."""
        if all(map(_cancels_before_pick_up, reports)):
            until = None if moment.is_live else moment.time
            history = moment.store.history(self.kind, reports[0].subject, until)
            steps = [
                r for r in history if r.stands and self.state_of(r, moment.time) is not CONFIRMED
            ]
            if sum(map(_cancels_before_pick_up, steps)) == 1:  # a second one settles it
                loaded = [report for report in steps if "pickedUpAt" in report.values]
                if loaded and loaded[-1].values.get("status") != CANCELLED.key:
                    reports = [*reports, loaded[-1]]
        return super().build_subject(reports, moment)

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the transports, each with the names of its receiver and its vehicle."""
        transports = _by_main_ids(super().load(moment), moment)
        transports = with_names(transports, "hospitalId", "hospitalName", RECEIVER_KINDS, moment)
        return with_names(transports, "ambulanceId", "ambulanceName", ["ambulance"], moment)


def _cancels_before_pick_up(report: Report) -> bool:
    """Return whether a report cancels a transport, following one by which nobody had left."""
    values = report.values
    is_follow_up = "message/followsUp" in values  # which would have carried the pick-up over
    return values.get("status") == CANCELLED.key and is_follow_up and "pickedUpAt" not in values


def latest_of(kinds: Sequence[str], ids: Iterable[str], moment: LoadContext) -> dict[str, Report]:
    """Return the latest report on each of these ids, from the first kind that has it."""
    if not (wanted := frozenset(ids)):
        return {}
    found = (latest_by_subject(replace(moment, only=wanted), kind) for kind in reversed(kinds))
    return {subject: reports[0] for latest in found for subject, reports in latest.items()}


def with_names(
    subjects: list[Subject], id_path: str, name_path: str, kinds: Sequence[str], moment: LoadContext
) -> list[Subject]:
    """Give subjects the name of what they refer to, or else its id."""
    reports = latest_of(kinds, (s.values[id_path] for s in subjects if id_path in s.values), moment)

    def named(subject: Subject) -> Subject:
        if (target := subject.values.get(id_path)) is None:
            return subject
        name = reports[target].values.get("name", target) if target in reports else target
        return replace(subject, values={**subject.values, name_path: name})

    return [named(subject) for subject in subjects]


def main_place_ids(store: Store) -> dict[str, str]:
    """Return the id that each joined hospital or care home goes by."""
    joined = {**list_knowledge(store, "care-home").members, **identities(store).members}
    return {member: ids[0] for member, ids in joined.items()}


def _by_main_ids(transports: list[Subject], moment: LoadContext) -> list[Subject]:
    """Rewrite places' ids as main ids, so that a bed stays held when entries are joined."""
    if not transports or not (main := main_place_ids(moment.store)):
        return transports

    def renamed(trip: Subject) -> Subject:
        paths = {"hospitalId", "originId"} & trip.values.keys()
        ids = {path: main.get(trip.values[path], trip.values[path]) for path in paths}
        return replace(trip, values={**trip.values, **ids})

    return [renamed(trip) for trip in transports]


def transports_at(moment: LoadContext) -> list[Subject]:
    """Return the transports that are not cancelled, oldest first."""
    layer = TransportLayer()
    every = (
        layer.build_subject(reports, moment)
        for reports in latest_by_subject(moment, layer.kind).values()
    )
    standing = _by_main_ids([trip for trip in every if trip.state is not CANCELLED], moment)
    return sorted(standing, key=lambda trip: (trip.observed or moment.time, trip.id))
