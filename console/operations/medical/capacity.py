"""Whether a hospital can take a patient, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from functools import cached_property
from typing import Any

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.layers.kinds import transport
from console.layers.kinds.hospital import NEEDS_SUPPORT, NOT_REPORTED, HospitalLayer, problems_of
from console.layers.kinds.transport import NEEDS, SEVERITIES
from console.layers.subject import Doubt, Subject
from console.operations.places.danger import danger_at

COUNTED_NEEDS = ("ventilator", "oxygen")
_INABILITIES = {
    "surgery": ("detail/noSurgery", "detail/theatreUnsafe"),
    "dialysis": ("detail/noDialysis",),
}
_DISABLING = ("ward collapsed or at risk", "emergency room unsafe", "no mains power")


class Verdict(IntEnum):
    """How suitable a hospital is for a demand, from best to worst."""

    CANDIDATE = 0
    UNCONFIRMED = 1
    EXCLUDED = 2


@dataclass(frozen=True)
class Reason:
    """One fact that bears on whether a hospital can take a demand."""

    code: str
    text: str
    verdict: Verdict = Verdict.CANDIDATE  # the best that the hospital can be, given this


@dataclass(frozen=True)
class Demand:
    """What a patient requires of a hospital: a severity and special needs."""

    severity: str | None = None
    needs: frozenset[str] = frozenset()

    @classmethod
    def parse(cls, severity: str | None, needs: Iterable[str]) -> "Demand":
        """Build a demand from command-line words.

        A severity may stand among the needs.
        """
        words = {word.strip().lower() for word in (severity or "", *needs)} - {""}
        for word in sorted(words - NEEDS.keys() - SEVERITIES.keys()):
            known = ", ".join([*SEVERITIES, *NEEDS])
            raise HonbuError(_("“{text}” is none of {known}").format(text=word, known=known))
        return cls(
            next((level for level in SEVERITIES if level in words), None),
            frozenset(words & NEEDS.keys()),
        )

    @classmethod
    def of(cls, subject: Subject, severity: str | None) -> "Demand":
        """Build a demand from the needs that a patient or transport records."""
        return cls(
            severity, frozenset(need for need in NEEDS if subject.values.get(f"needs/{need}"))
        )


class Capacity:
    """One hospital's last report, less the beds promised since."""

    def __init__(
        self,
        hospital: Subject,
        transports: Sequence[Subject],
        time: datetime,
        warnings: Sequence[Subject],
    ) -> None:
        self.hospital = hospital
        self._warnings = warnings
        self._time = time
        counted = hospital.values.get("detail/observedAt", hospital.observed)
        # A fresh first-stage report does not renew the counts of the second.
        self._details_are_old = counted is not None and time - counted > HospitalLayer.stale_after
        self.held = load_of(trip for trip in transports if _is_uncounted(trip, counted))

    def free(self, what: str | None) -> int | None:
        """Return the free beds for a severity, a counted need, or with None any; None is unknown."""
        if what is None:
            counts = [self.free(severity) for severity in SEVERITIES]
            known = sum(count or 0 for count in counts)
            return None if None in counts and not known else known
        reported = self._detail(f"detail/acceptable/{what}")
        return None if reported is None else max(reported - self.held[what], 0)

    def reasons(self, demand: Demand) -> list[Reason]:
        """Return all that speaks for and against sending a demand here."""
        hospital = self.hospital
        if hospital.state is NOT_REPORTED:
            return [
                Reason("not-reported", _("No report: ring first"), Verdict.UNCONFIRMED),
                *self._dangers,
            ]
        reasons = [*self._condition(), *self._dangers, *self._trust()]
        if hospital.state is not NEEDS_SUPPORT and not hospital.is_old:
            reasons += [
                *self._beds(demand.severity),
                *(self._need(n) for n in NEEDS if n in demand.needs),
            ]
        return reasons

    @property
    def hazards(self) -> list[Reason]:
        """The warnings that tell people to leave where the hospital stands."""
        return [reason for reason in self._dangers if reason.verdict is Verdict.UNCONFIRMED]

    @cached_property
    def _dangers(self) -> list[Reason]:
        if not (danger := danger_at(self.hospital, self._warnings)):
            return []
        if danger.is_certain:
            text = _("In or near an area under {warning} ({area}): ring first")
        else:
            text = _("Part of its municipality is under {warning} ({area})")
        verdict = Verdict.UNCONFIRMED if danger.is_certain else Verdict.CANDIDATE
        text = text.format(warning=_(danger.state.label), area=danger.area)
        return [Reason(danger.hazard, text, verdict)]

    def _detail(self, path: str) -> Any:
        return None if self._details_are_old else self.hospital.values.get(path)

    def _condition(self) -> Iterator[Reason]:
        if self.hospital.state is NEEDS_SUPPORT:
            yield Reason("needs-support", _("Needs support itself"), Verdict.EXCLUDED)
        for problem in problems_of(self.hospital):
            yield Reason(
                "problem",
                _(problem),
                Verdict.EXCLUDED if problem in _DISABLING else Verdict.CANDIDATE,
            )

    def _trust(self) -> Iterator[Reason]:
        hospital, ring = self.hospital, _("{doubt}: ring first")
        age = times.age_text(hospital.observed, self._time)
        for doubt in hospital.doubts:
            text = _(doubt.value) + (f" ({age})" if doubt is Doubt.STALE else "")
            if doubt is Doubt.APPROXIMATE or hospital.state is NEEDS_SUPPORT:
                yield Reason(doubt.name.lower(), text)
            else:
                yield Reason(doubt.name.lower(), ring.format(doubt=text), Verdict.UNCONFIRMED)
        if not hospital.is_old:
            yield Reason("reported", _("Reported {age}").format(age=age))

    def _beds(self, severity: str | None) -> Iterator[Reason]:
        free = self.free(severity)
        if free is None and self._detail("detail/outpatients") == "closed":
            yield Reason(
                "not-receiving", _("Takes no outpatients: ring first"), Verdict.UNCONFIRMED
            )
        if free is None:
            yield Reason("capacity-unknown", _("Free beds unknown"))
        elif free == 0:
            yield Reason("full", _("Full"), Verdict.EXCLUDED)
        else:
            yield Reason("beds", _("{count} bed(s) free").format(count=free))
        if (
            held := self.held[severity]
            if severity
            else sum(self.held[level] for level in SEVERITIES)
        ):
            yield Reason("held", _("{count} held for transfers").format(count=held))

    def _need(self, need: str) -> Reason:
        is_able: bool | None
        if need in COUNTED_NEEDS:
            is_able = None if (free := self.free(need)) is None else free > 0
        else:
            signs = [self._detail(path) for path in _INABILITIES[need]]
            is_able = False if any(signs) else None if signs[0] is None else True
        name = _(NEEDS[need])
        if is_able is None:
            return Reason(
                f"{need}-unknown",
                _("{need} unknown: ring first").format(need=name),
                Verdict.UNCONFIRMED,
            )
        if is_able:
            return Reason(need, _("{need} available").format(need=name))
        return Reason(f"no-{need}", _("{need} not available").format(need=name), Verdict.EXCLUDED)


def verdict_of(reasons: Iterable[Reason]) -> Verdict:
    """Return the worst verdict among the reasons."""
    return max((reason.verdict for reason in reasons), default=Verdict.CANDIDATE)


def capacities(
    hospitals: Iterable[Subject],
    transports: Iterable[Subject],
    warnings: Sequence[Subject],
    time: datetime,
) -> list[Capacity]:
    """Return each hospital's capacity, given the transports bound for it."""
    inbound = defaultdict(list)
    for trip in transports:
        inbound[trip.values.get("hospitalId")].append(trip)
    return [
        Capacity(hospital, inbound.get(hospital.id, ()), time, warnings) for hospital in hospitals
    ]


def load_of(transports: Iterable[Subject]) -> Mapping[str, int]:
    """Count the transports' patients by severity and by need.

    One of unstated severity counts as severe.
    """
    load: Counter[str] = Counter()
    for trip in transports:
        if trip.state is not transport.CANCELLED:
            demand = Demand.of(trip, trip.values.get("severity", "severe"))
            for what in (demand.severity or "severe", *demand.needs):
                load[what] += trip.values.get("patients", 1)
    return load


def _is_uncounted(trip: Subject, counted: datetime | None) -> bool:
    """Return whether a transport still holds a bed.

    It does until the patient has arrived and the hospital has counted again.
    """
    if trip.state is transport.ARRIVED or trip.is_old:  # old: nobody marked how it ended
        return counted is None or trip.observed is None or trip.observed >= counted
    return True
