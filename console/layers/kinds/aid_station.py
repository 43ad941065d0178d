"""Aid stations (救護所), with the patients who wait at each."""

from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta

from console.i18n import N_
from console.layers.fields import Field
from console.layers.kinds.patient import RED_TAG, WORSENED, PatientLayer, is_waiting
from console.layers.layer import Ending, Layer, LoadContext
from console.layers.subject import GREEN, GREY, ORANGE, State, Subject
from console.misp.unclear import is_unclear
from console.store import Report

WAITING = State("patients-waiting", N_("Patients waiting"), ORANGE, "square", "tent", 2)
OPEN = State("open", N_("Open, no waiting patient reported"), GREEN, "hexagon", "tent", 1)
NOT_REPORTED = State("not-reported", N_("Not reported"), GREY, "square", "tent", 1)
CLOSED = State("closed", N_("Not in use"), GREY, "circle", "tent")


class AidStationLayer(Layer):
    """Aid stations, each with a count of the patients who wait there."""

    kind = "aid-station"
    title = N_("Aid stations")
    states = (WAITING, OPEN, NOT_REPORTED, CLOSED)
    ending = Ending(CLOSED, {"open": False})
    no_report_state = NOT_REPORTED
    symbol_scale = 1.1
    stale_after = timedelta(hours=24)
    fields = (
        Field("waiting", N_("Waiting"), column=True),
        Field("waitingRed", N_("Waiting: red"), column=True),
        Field("place/address", N_("Address"), key="address"),
        Field("place/telephone", N_("Telephone"), key="telephone"),
        Field("note", N_("Note")),
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: patients and transports give the counts."""
        return "patient", "transport", "aid-station"

    def state_of(self, report: Report, time: datetime) -> State:
        """Return whether the station is in use. An undated list of stations does not say."""
        if (is_open := report.values.get("open")) is None:
            return OPEN if report.observed and not is_unclear(report.values) else NOT_REPORTED
        return OPEN if is_open else CLOSED

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the stations, with counts for those that have reported any patient."""
        patients = PatientLayer().load(moment)
        heard_from = {patient.values.get("stationId") for patient in patients}
        waiting = Counter(
            patient.values.get("stationId") for patient in patients if is_waiting(patient)
        )
        red = Counter(
            patient.values.get("stationId")
            for patient in patients
            if is_waiting(patient) and patient.state in (RED_TAG, WORSENED)
        )
        return [
            replace(
                station,
                state=WAITING if waiting[station.id] else station.state,
                values={
                    **station.values,
                    "waiting": waiting[station.id],
                    "waitingRed": red[station.id],
                },
            )
            if station.id in heard_from
            else station
            for station in super().load(moment)
        ]
