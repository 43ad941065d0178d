"""From a patient's reports to a survival curve."""

from datetime import datetime

from console.dispatch import survival, triage
from console.dispatch.triage import Colour, Injury, Vitals
from console.layers.subject import Subject
from console.misp.feature import Values
from console.store import Report


def estimate_of(patient: Subject, time: datetime) -> survival.Estimate:
    """Minute 0 is `time`."""
    is_tagged = "colour" in patient.values  # then START must not overrule the person who did it
    return survival.estimate(_reading(each, time, is_tagged) for each in reversed(patient.reports))


def start_suggestion(values: Values) -> triage.Suggestion | None:
    """What START makes of the findings, if they are enough to decide."""
    if values.get("walks"):
        return triage.start(walks=True, rr=values.get("respiratoryRate") or 0)
    rate, breathing = values.get("respiratoryRate"), values.get("breathing")
    pulse, obeys = values.get("radialPulse"), values.get("obeysCommands")
    suggestion = triage.start(
        walks=False,
        rr=0 if breathing == "none" else 20 if rate is None else rate,
        breathes_only_with_airway_open=breathing == "with-airway-opened",
        radial_pulse=pulse is not False,
        obeys_commands=obeys is not False,
    )
    # One bad sign makes red. Yellow needs every sign to have been checked.
    is_complete = None not in (values.get("walks"), rate, pulse, obeys)
    return suggestion if is_complete or suggestion.colour is Colour.RED else None


def _reading(report: Report, time: datetime, is_tagged: bool) -> survival.Reading:
    values = report.values
    observed = min(report.observed or report.received, time)
    suggested = start_suggestion(values) if "walks" in values and not is_tagged else None
    return survival.Reading(
        minute=(observed - time).total_seconds() / 60,
        colour=Colour(values["colour"])
        if "colour" in values
        else suggested.colour
        if suggested
        else None,
        vitals=Vitals(values.get("gcs"), values.get("systolic"), values.get("respiratoryRate")),
        injury=Injury(values["injury"]) if "injury" in values else None,
        age=values.get("age"),
        ais=tuple(score for path, score in values.items() if path.startswith("ais/")),
        iss=values.get("iss"),
    )
