"""From a patient's reports to a survival curve."""

from datetime import datetime

from console.dispatch import survival
from console.dispatch.triage import Injury, Vitals
from console.layers.kinds.patient.triage import TriageStep, injury_severity, steps_of
from console.layers.subject import Subject


def estimate_of(patient: Subject, time: datetime) -> survival.Estimate:
    """Return a patient's survival estimate, with minute 0 at `time`."""
    return survival.estimate(_reading(step, time) for step in steps_of(reversed(patient.reports)))


def _reading(step: TriageStep, time: datetime) -> survival.Reading:
    values = step.report.values
    observed = min(step.report.time, time)
    return survival.Reading(
        minute=(observed - time).total_seconds() / 60,
        colour=step.colour,
        vitals=Vitals(values.get("gcs"), values.get("systolic"), values.get("respiratoryRate")),
        injury=Injury(values["injury"]) if "injury" in values else None,
        age=values.get("age"),
        iss=injury_severity(step.known),
    )
