"""Patients at aid stations, known by their triage tags."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from console.i18n import N_
from console.layers.fields import Field
from console.layers.joined import with_main_references
from console.layers.kinds import transport
from console.layers.kinds.patient import triage
from console.layers.layer import Layer, LoadContext, latest_by_subject
from console.layers.subject import AMBER, BLUE, GREEN, GREY, PURPLE, RED, Doubt, State, Subject
from console.store import Report

WORSENED = State("worsened", N_("Worse than tagged"), RED, "triangle", "alert", 7)
RED_TAG = State("red", N_("Red"), RED, "triangle", "account", 6)
UNTAGGED = State("untagged", N_("Not tagged"), GREY, "square", "help", 5)
YELLOW_TAG = State("yellow", N_("Yellow"), AMBER, "diamond", "account", 4)
GREEN_TAG = State("green", N_("Green"), GREEN, "circle", "account", 3)
BLACK_TAG = State("black", N_("Black"), "#22262c", "square", "account", 2)
ON_BOARD = State("on-board", N_("On board"), PURPLE, "circle", "ambulance", 1)
AT_HOSPITAL = State("at-hospital", N_("At hospital"), BLUE, "circle", "check-bold")

TAGS = (RED_TAG, YELLOW_TAG, GREEN_TAG, BLACK_TAG)
INJURIES = {"blunt": N_("Blunt"), "penetrating": N_("Penetrating")}


class PatientLayer(Layer):
    """Triaged patients, each built from all readings of one tag."""

    kind = "patient"
    title = N_("Patients")
    states = (WORSENED, RED_TAG, UNTAGGED, YELLOW_TAG, GREEN_TAG, BLACK_TAG, ON_BOARD, AT_HOSPITAL)
    stale_after = timedelta(hours=2)
    drawn = False
    fields = (
        Field("stationName", N_("Aid station"), column=True),
        Field("gcs", N_("GCS"), column=True, plotted=True),
        Field("systolic", N_("Systolic pressure"), column=True, plotted=True),
        Field("respiratoryRate", N_("Respiratory rate"), column=True, plotted=True),
        Field("age", N_("Age in years")),
        Field("injury", N_("Injury"), words=INJURIES),
        Field("iss", N_("ISS")),
        Field("rts", N_("RTS")),
        Field("triss", N_("TRISS survival (%)")),
        *transport.NEED_FIELDS,
        Field("needsTransport", N_("Needs transport")),
        Field("stationId", N_("Aid station ID")),
        Field("note", N_("Note")),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: stations place a patient, and transports move one."""
        return "aid-station", "transport", "patient"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state for the colour of the tag."""
        return _tag(report.values.get("colour"))

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return each patient, with findings carried over from earlier readings."""
        readings = defaultdict(list)
        history = moment.store.history(self.kind, at=None if moment.is_live else moment.time)
        for report in with_main_references(moment.store, history):
            if report.stands:
                readings[report.subject].append(report)
        stations = latest_by_subject(moment, "aid-station") if readings else {}
        moved = {
            trip.values.get("patientId"): _MOVED[trip.state]
            for trip in transport.transports_at(moment)
            if trip.state in _MOVED
        }
        return [
            self._patient(reports, stations, moved.get(tag), moment)
            for tag, reports in readings.items()
        ]

    def _patient(
        self,
        readings: Sequence[Report],
        stations: dict[str, list[Report]],
        moved: State | None,
        moment: LoadContext,
    ) -> Subject:
        readings = sorted(
            readings,
            key=lambda r: (
                r.observed is not None,
                r.observed,
                self.state_of(r, moment.time).severity,
                r.id,
            ),
        )
        steps = list(triage.steps_of(readings))
        values = steps[-1].known | triage.scores(steps[-1].known)
        colour = next((step.colour for step in reversed(steps) if step.colour), None)
        is_worse_than_tagged = colour == "red" and values.get("colour") in ("yellow", "green")
        station = next(iter(stations.get(values.get("stationId", ""), [])), None)
        values["stationName"] = station.values.get("name", station.subject) if station else None
        latest = self.build_subject(readings[-1:], moment)
        return replace(
            latest,
            state=moved or (WORSENED if is_worse_than_tagged else _tag(colour)),
            geometry=station.geometry if station else None,
            values=values,
            reports=tuple(reversed(readings)),
            doubts=tuple(doubt for doubt in latest.doubts if not (moved and doubt is Doubt.STALE)),
        )


_MOVED = {transport.PICKED_UP: ON_BOARD, transport.ARRIVED: AT_HOSPITAL}


def _tag(colour: str | None) -> State:
    return next((tag for tag in TAGS if tag.key == colour), UNTAGGED)


def is_waiting(patient: Subject) -> bool:
    """Return whether the patient should be planned for.

    Green and black tags are only if staff say so.
    """
    if patient.state in (ON_BOARD, AT_HOSPITAL):
        return False
    if patient.state is WORSENED:
        return True
    return bool(patient.values.get("needsTransport", patient.state not in (GREEN_TAG, BLACK_TAG)))
