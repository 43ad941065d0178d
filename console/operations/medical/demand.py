"""What a patient, or each patient of a group, requires of a receiver and a vehicle."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from console.dispatch.triage import Colour
from console.errors import HonbuError
from console.i18n import N_, _
from console.layers.kinds.transport import NEEDS, SEVERITIES
from console.layers.subject import Subject
from console.operations.medical.readings import estimate_of

COUNTED_NEEDS = ("ventilator", "oxygen", "dialysis")
RESOURCES = SEVERITIES | {need: NEEDS[need] for need in COUNTED_NEEDS}
"""The labels of all that a receiver counts."""

# Each outranks all below it together.
_DEPENDENCE = {"ventilator": 32, "severe": 16, "surgery": 8, "dialysis": 4, "oxygen": 2}


class Posture(StrEnum):
    """How a patient travels. One who can sit may also use a stretcher's place."""

    STRETCHER = "stretcher"
    SEATED = "seated"


@dataclass(frozen=True)
class Demand:
    """A severity, special needs and a posture."""

    severity: str | None = None
    needs: frozenset[str] = frozenset()
    posture: Posture = Posture.STRETCHER
    is_resident: bool = False  # of a care home, and so able to go to another

    @classmethod
    def parse(cls, severity: str | None, needs: Iterable[str]) -> "Demand":
        """Build a demand from command-line words. A severity may stand among the needs."""
        words = {word.strip().lower() for word in (severity or "", *needs)} - {""}
        for word in sorted(words - NEEDS.keys() - SEVERITIES.keys()):
            known = ", ".join([*SEVERITIES, *NEEDS])
            raise HonbuError(_("“{text}” is none of {known}").format(text=word, known=known))
        worst = next((level for level in SEVERITIES if level in words), None)
        return cls(worst, frozenset(words & NEEDS.keys()))

    @classmethod
    def of(cls, subject: Subject, severity: str | None = None) -> "Demand":
        """Build the demand that a transport records, or a patient's with the given severity."""
        values = subject.values
        return cls(
            severity or values.get("severity"),
            frozenset(need for need in NEEDS if values.get(f"needs/{need}")),
            Posture(values.get("posture", Posture.STRETCHER)),
            bool(values.get("resident")),
        )

    @property
    def values(self) -> dict[str, Any]:
        """The properties by which a transport records it."""
        needs = {f"needs/{need}": True for need in self.needs}
        needs |= {"resident": True} if self.is_resident else {}
        return {"severity": self.severity, "posture": self.posture.value, **needs}

    @property
    def resources(self) -> tuple[str, ...]:
        """What each patient uses up at a receiver. An unstated severity takes a severe bed."""
        return self.severity or "severe", *(need for need in COUNTED_NEEDS if need in self.needs)

    @property
    def dependence(self) -> int:
        """A rank of how much care the patient depends on. The highest go first."""
        weights = (_DEPENDENCE.get(what, 0) for what in {*self.resources, *self.needs})
        return sum(weights) + (self.posture is Posture.STRETCHER)

    @property
    def text(self) -> str:
        """The severity and needs as staff read them."""
        labels = [SEVERITIES[self.severity]] if self.severity else []
        if self.is_resident:  # "moderate" only says which bed they would take
            labels = [N_("Care-home resident"), *labels[: self.severity == "severe"]]
        labels += [label for need, label in NEEDS.items() if need in self.needs]
        words = [_(label) for label in labels]
        return _(", ").join(words + [_("Seated")] * (self.posture is Posture.SEATED))


def head_count(trip: Subject) -> int:
    """Return how many patients a transport carries."""
    return int(trip.values.get("patients", 1))


def load_of(transports: Iterable[Subject]) -> Counter[str]:
    """Count what the transports' patients use up, by resource."""
    load: Counter[str] = Counter()
    for trip in transports:
        load.update(dict.fromkeys(Demand.of(trip).resources, head_count(trip)))
    return load


def demand_of_patient(patient: Subject) -> Demand:
    """Return a tagged patient's demand, by the worse of tag and signs."""
    colour = estimate_of(patient, patient.reports[0].time).colour
    return Demand.of(patient, "severe" if colour in (Colour.RED, Colour.BLACK) else "moderate")
