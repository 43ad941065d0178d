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
from console.operations.danger import danger_at

COUNTED_NEEDS = ("ventilator", "oxygen")
_INABILITIES = {
    "surgery": ("detail/noSurgery", "detail/theatreUnsafe"),
    "dialysis": ("detail/noDialysis",),
}
_DISABLING = ("ward collapsed or at risk", "emergency room unsafe", "no mains power")


class Verdict(IntEnum):
    CANDIDATE = 0
    UNCONFIRMED = 1
    EXCLUDED = 2


@dataclass(frozen=True)
class Reason:
    code: str
    text: str
    verdict: Verdict = Verdict.CANDIDATE  # the best that the hospital can be, given this


@dataclass(frozen=True)
class Demand:
    severity: str | None = None
    needs: frozenset[str] = frozenset()

    @classmethod
    def parse(cls, severity: str | None, needs: Iterable[str]) -> "Demand":
        """A severity may stand among the needs."""
        words = {each.strip().lower() for each in (severity or "", *needs)} - {""}
        for word in sorted(words - NEEDS.keys() - SEVERITIES.keys()):
            known = ", ".join([*SEVERITIES, *NEEDS])
            raise HonbuError(_("“{text}” is none of {known}").format(text=word, known=known))
        return cls(
            next((each for each in SEVERITIES if each in words), None),
            frozenset(words & NEEDS.keys()),
        )

    @classmethod
    def of(cls, subject: Subject, severity: str | None) -> "Demand":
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
        self.held = load_of(each for each in transports if _is_uncounted(each, counted))

    def free(self, what: str | None) -> int | None:
        """Of a severity, a counted need, or with None any bed. None is unknown."""
        if what is None:
            counts = [self.free(each) for each in SEVERITIES]
            known = sum(count or 0 for count in counts)
            return None if None in counts and not known else known
        reported = self._detail(f"detail/acceptable/{what}")
        return None if reported is None else max(reported - self.held[what], 0)

    def reasons(self, demand: Demand) -> list[Reason]:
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
        return [each for each in self._dangers if each.verdict is Verdict.UNCONFIRMED]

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
        if held := self.held[severity] if severity else sum(self.held[each] for each in SEVERITIES):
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
    return max((each.verdict for each in reasons), default=Verdict.CANDIDATE)


def capacities(
    hospitals: Iterable[Subject],
    transports: Iterable[Subject],
    warnings: Sequence[Subject],
    time: datetime,
) -> list[Capacity]:
    inbound = defaultdict(list)
    for each in transports:
        inbound[each.values.get("hospitalId")].append(each)
    return [Capacity(each, inbound.get(each.id, ()), time, warnings) for each in hospitals]


def load_of(transports: Iterable[Subject]) -> Mapping[str, int]:
    """Patients by severity and by need. One of unstated severity counts as severe."""
    load: Counter[str] = Counter()
    for each in transports:
        if each.state is not transport.CANCELLED:
            demand = Demand.of(each, each.values.get("severity", "severe"))
            for what in (demand.severity or "severe", *demand.needs):
                load[what] += each.values.get("patients", 1)
    return load


def _is_uncounted(trip: Subject, counted: datetime | None) -> bool:
    """A bed is held until the patient has arrived and the hospital has counted again."""
    if trip.state is transport.ARRIVED or trip.is_old:  # old: nobody marked how it ended
        return counted is None or trip.observed is None or trip.observed >= counted
    return True
