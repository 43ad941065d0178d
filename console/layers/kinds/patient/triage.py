"""What a patient's readings, taken in order, say about their triage."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from console.dispatch import triage
from console.dispatch.triage import Colour
from console.misp.feature import Values
from console.store import Report

_URGENCY = (Colour.GREEN, Colour.YELLOW, Colour.RED)


@dataclass(frozen=True)
class TriageStep:
    """One reading of a patient, with all that was known after it."""

    report: Report
    known: Values  # all findings so far: an electronic tag sends only what it measures
    colour: Colour | None  # set where this reading gives one, or changes it


def steps_of(readings: Iterable[Report]) -> Iterator[TriageStep]:
    """Yield the patient's triage after each reading.

    The worse of the tag and the latest signs counts, so signs can raise a colour but not lower it.
    Only a person tags black.
    """
    known: Values = {}
    current: Colour | None = None
    for report in readings:
        values = report.values
        if any(path.startswith("ais/") for path in values):  # so an earlier total is out of date
            known = {path: value for path, value in known.items() if path != "iss"}
        known = known | values
        colour = Colour(values["colour"]) if "colour" in values else None
        tagged, by_signs = colour or current, _colour_by_signs(known)
        if by_signs and (tagged is None or is_worse_than_tagged(by_signs, tagged)):
            colour = by_signs
        current = colour or current
        yield TriageStep(report, known, colour)


def colour_of(readings: Iterable[Report]) -> Colour | None:
    """Return the colour that a patient is planned by, after all of the readings."""
    colours = [step.colour for step in steps_of(readings) if step.colour]
    return colours[-1] if colours else None


def is_worse_than_tagged(colour: str | None, tag: str | None) -> bool:
    """Return whether a colour is more urgent than a tag of green or yellow."""
    return colour in _URGENCY and tag in _URGENCY and _URGENCY.index(colour) > _URGENCY.index(tag)


def _colour_by_signs(known: Values) -> Colour | None:
    if _is_collapsing(known):
        return Colour.RED
    suggested = start_suggestion(known)
    return suggested.colour if suggested else None


def start_suggestion(values: Values) -> triage.Suggestion | None:
    """Return START's colour for the findings, if they are enough to decide."""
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


def _is_collapsing(values: Values) -> bool:
    """Return whether consciousness or blood pressure is critically low.

    An electronic tag can tell this, where START would need a person to look.
    """
    return bool(values.get("gcs", 15) <= 8 or values.get("systolic", 120) < 90)


def injury_severity(known: Values) -> int | None:
    """Return the Injury Severity Score, as given or from the regions' scores."""
    regions = [score for path, score in known.items() if path.startswith("ais/")]
    total: int | None = known.get("iss", triage.iss(regions) if regions else None)
    return total


def scores(known: Values) -> dict[str, Any]:
    """Return ISS, RTS and TRISS, each only if its inputs were recorded.

    The planner fills gaps with defaults, and says so.
    """
    iss, rts, survival = injury_severity(known), None, None
    if {"gcs", "systolic", "respiratoryRate"} <= known.keys():
        rts = round(triage.rts(known["gcs"], known["systolic"], known["respiratoryRate"]), 4)
    if rts is not None and iss is not None and {"age", "injury"} <= known.keys():
        survival = round(
            100 * triage.triss(rts, iss, known["age"], triage.Injury(known["injury"])), 1
        )
    return {"iss": iss, "rts": rts, "triss": survival}
