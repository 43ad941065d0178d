"""Whether a hospital, staging unit or care home can take patients. Every path asks here."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

from shapely import Point

from console import times
from console.i18n import _
from console.layers.kinds import scu, transport
from console.layers.kinds.hospital import NEEDS_SUPPORT, NOT_REPORTED, HospitalLayer, problems_of
from console.layers.kinds.transport import NEEDS, SEVERITIES
from console.layers.subject import Doubt, Subject
from console.operations.medical.demand import COUNTED_NEEDS, Demand, head_count, load_of
from console.operations.medical.schedule import decided_at, expected_arrival
from console.operations.medical.surroundings import Surroundings
from console.operations.medical.verdict import Reason, Verdict, verdict_of
from console.operations.places.origins import position_of

# The flags that rule a need out. If the first is false, the hospital has said that it can meet it.
_INABILITIES = {
    "surgery": ("detail/noSurgery", "detail/theatreUnsafe"),
    "dialysis": ("detail/noDialysis",),
}
_DISABLING = ("ward collapsed or at risk", "emergency room unsafe", "no mains power")
# The shortage that puts a need in doubt, whatever the hospital says that it can do.
_DEPENDS_ON = {
    "dialysis": "no water",
    "oxygen": "short of medical gas",
    "ventilator": "short of medical gas",
}


@dataclass(frozen=True, eq=False)
class Receiver:
    """A hospital or staging unit as it last reported, less what has been promised since."""

    place: Subject
    inbound: Sequence[Subject]  # the transports that are bound for it or have arrived
    time: datetime
    surroundings: Surroundings

    @property
    def id(self) -> str:
        """The id that transports name it by."""
        return self.place.id

    @property
    def name(self) -> str:
        """Its name."""
        return self.place.name

    @cached_property
    def point(self) -> Point | None:
        """Its position, if that is known."""
        return position_of(self.place)

    @property
    def telephone(self) -> str:
        """Its emergency and ordinary numbers, joined."""
        return telephone_of(self.place)

    @property
    def has_reported(self) -> bool:
        """Whether it has ever said how it is."""
        return self.place.state.key != NOT_REPORTED.key

    @property
    def per_hour(self) -> int | None:
        """How many patients a staging unit can receive in an hour, if it has said."""
        return self.place.values.get("patientsPerHour")

    def arrivals(self, expected: Mapping[str, datetime]) -> list[tuple[datetime, int]]:
        """Return when each inbound transport arrived or is expected, with its head count.

        `expected` holds, by transport id, the times that each vehicle's earlier runs allow.
        """
        return sorted(
            (expected.get(trip.id) or expected_arrival(trip, self.time), head_count(trip))
            for trip in self.inbound
        )

    @cached_property
    def held(self) -> Counter[str]:
        """What is promised, by resource: until patients arrive and the hospital counts again."""
        counted = self._counted_at
        return load_of(
            trip
            for trip in self.inbound
            if trip.state is not transport.ARRIVED or not counted or trip.reports[0].time >= counted
        )

    def reported(self, resource: str) -> int | None:
        """Return how many it said that it can take, or None if that is unknown or too old."""
        count: int | None = self._detail(f"detail/acceptable/{resource}")
        return count

    def free(self, resource: str | None) -> int | None:
        """Return what is left of a resource, or of all beds for None. Unknown is None."""
        if resource is None:
            counts = [self.free(severity) for severity in SEVERITIES]
            known = sum(count or 0 for count in counts)
            return None if None in counts and not known else known
        reported = self.reported(resource)
        return None if reported is None else max(reported - self.held[resource], 0)

    def room(self, demand: Demand) -> int | None:
        """Return how many such patients its counts allow, or None if it gave none that applies."""
        counts = (self.free(resource) for resource in (demand.severity, *demand.resources[1:]))
        return min((count for count in counts if count is not None), default=None)

    def arrival_after(self, minutes: float, departs: datetime | None = None) -> datetime:
        """Return when patients arrive who leave now or later. An unknown journey adds nothing."""
        start = max(departs or self.surroundings.time, self.surroundings.time)
        return start + timedelta(minutes=minutes if math.isfinite(minutes) else 0)

    def lasts_for(self, demand: Demand, minutes: float) -> bool:
        """Return whether its reserves will serve a demand that arrives in so many minutes."""
        arrives = self.arrival_after(minutes)
        return not verdict_of(self.surroundings.shortages_at(self.place, demand.needs, arrives))

    def can_take(
        self, demand: Demand, patients: int = 1, arrives: datetime | None = None
    ) -> list[Reason]:
        """Return all that speaks for and against sending patients here, the worst first.

        Its reserves are judged as they will be when the patients arrive, or else now.
        """
        if self.place.kind == "care-home" and not (
            demand.is_resident and demand.severity != "severe"
        ):
            text = _("Takes only care-home residents who are not severely ill")
            return [Reason("residents-only", text, Verdict.EXCLUDED)]
        reasons = [
            *self.surroundings.warnings_at(self.place),
            *self.surroundings.shortages_at(self.place, demand.needs, arrives),
        ]
        if not self.has_reported:
            return [
                Reason("not-reported", _("No report: ring first"), Verdict.UNCONFIRMED),
                *reasons,
            ]
        reasons = [*self._condition(), *reasons, *self._trust()]
        if self.place.kind == "scu":
            reasons += self._throughput()
        elif self.place.state.key != NEEDS_SUPPORT.key and not self._is_old:
            reasons += self._own_evacuation()
            reasons += self._beds(demand.severity, patients)
            reasons += [self._need(need, patients) for need in NEEDS if need in demand.needs]
        reasons += self.surroundings.outages_at(self.place)
        return sorted(reasons, key=lambda reason: -reason.verdict)

    def objections(self, trip: Subject, arrives: datetime | None = None) -> list[Reason]:
        """Return why an open transport should no longer come here, were it the only one.

        A report that was recent at the decision still counts, so that no objection lapses with age.
        `arrives` is the time that its vehicle's earlier runs allow, if that is known.
        """
        arrives = arrives or expected_arrival(trip, self.surroundings.time)
        alone = replace(self.as_known_for(trip), inbound=())
        accepted = trip.values.get("acceptedRisk", ())
        return [
            reason
            for reason in alone.can_take(Demand.of(trip), arrives=arrives)
            if reason.verdict is Verdict.EXCLUDED
            or (reason.is_risk and reason.code not in accepted)
        ]

    def as_known_for(self, trip: Subject) -> "Receiver":
        """Return it with its latest report judged by that report's age when a trip was decided."""
        return replace(self, time=min(self.time, decided_at(trip)))

    @property
    def _counted_at(self) -> datetime | None:
        time: datetime | None = self.place.values.get("detail/observedAt", self.place.observed)
        return time

    @property
    def _is_old(self) -> bool:
        return self.place.is_old and self._has_aged(self.place.observed)

    def _has_aged(self, observed: datetime | None) -> bool:
        limit: timedelta = HospitalLayer.stale_after
        return observed is None or self.time - observed > limit

    def _detail(self, path: str) -> Any:
        """Return a value of the detailed stage, which a fresh urgent stage does not renew."""
        if self.place.kind == "care-home":  # it has no stages
            path = path.removeprefix("detail/")
        is_usable = self.has_reported and not self._has_aged(self._counted_at)
        return self.place.values.get(path) if is_usable else None

    def _condition(self) -> Iterator[Reason]:
        if self.place.state.key == NEEDS_SUPPORT.key:
            yield Reason("needs-support", _("Needs support itself"), Verdict.EXCLUDED)
        if self.place.state is scu.CLOSED:
            yield Reason("closed", _(scu.CLOSED.label), Verdict.EXCLUDED)
        for problem in problems_of(self.place):
            verdict = Verdict.EXCLUDED if problem in _DISABLING else Verdict.CANDIDATE
            yield Reason("problem", _(problem), verdict)

    def _trust(self) -> Iterator[Reason]:
        place, ring = self.place, _("{doubt}: ring first")
        age = times.age_text(place.observed, self.time)
        for doubt in place.doubts:
            text = _(doubt.value) + (f" ({age})" if doubt is Doubt.STALE else "")
            if doubt is Doubt.APPROXIMATE or place.state.key == NEEDS_SUPPORT.key:
                yield Reason(doubt.name.lower(), text)
            else:
                yield Reason(doubt.name.lower(), ring.format(doubt=text), Verdict.UNCONFIRMED)
        if not place.is_old:
            yield Reason("reported", _("Reported {age}").format(age=age))

    def _throughput(self) -> Iterator[Reason]:
        if self.per_hour is None:
            yield Reason("capacity-unknown", _("Staging unit: patients per hour unknown"))
        elif self.per_hour == 0:
            yield Reason("full", _("Full"), Verdict.EXCLUDED)
        else:
            text = _("Staging unit: {count} patient(s) an hour").format(count=self.per_hour)
            yield Reason("throughput", text)

    def _own_evacuation(self) -> Iterator[Reason]:
        """Yield that it has patients to send. More than it can take means it is being emptied."""
        ways_to_count = (SEVERITIES, ("stretcher", "escorted"), ("dialysis",))
        leaving = max(
            sum(self._detail(f"detail/toSend/{name}") or 0 for name in names)
            for names in ways_to_count
        )
        if not leaving:
            return
        text = _("Has {count} of its own to send").format(count=leaving)
        if leaving > sum(self.reported(severity) or 0 for severity in SEVERITIES):
            text = _("{doubt}: ring first").format(doubt=text)
            yield Reason("being-emptied", text, Verdict.UNCONFIRMED, is_risk=True)
        else:
            yield Reason("sending", text)

    def _beds(self, severity: str | None, patients: int) -> Iterator[Reason]:
        free = self.free(severity)
        if free is None and self._detail("detail/outpatients") == "closed":
            text = _("Takes no outpatients: ring first")
            yield Reason("not-receiving", text, Verdict.UNCONFIRMED, is_risk=True)
        if free is None:
            yield Reason("capacity-unknown", _("Free beds unknown"))
        elif free >= patients:
            yield Reason("beds", _("{count} bed(s) free").format(count=free))
        else:
            text = _("Only {count} bed(s) free").format(count=free) if free else _("Full")
            yield Reason("full", text, Verdict.EXCLUDED)
        if held := sum(self.held[level] for level in ([severity] if severity else SEVERITIES)):
            yield Reason("held", _("{count} held for transfers").format(count=held))

    def _need(self, need: str, patients: int) -> Reason:
        name, free = _(NEEDS[need]), self.free(need) if need in COUNTED_NEEDS else None
        flags = [self._detail(path) for path in _INABILITIES.get(need, ())]
        if any(flags) or (free is not None and free < patients):
            is_short = free and not any(flags)
            text = _("{need}: room for only {count}") if is_short else _("{need} not available")
            return Reason(f"no-{need}", text.format(need=name, count=free), Verdict.EXCLUDED)
        if (shortage := _DEPENDS_ON.get(need)) in problems_of(self.place):
            text = _("{need} in doubt, {problem}: ring first")
            text = text.format(need=name, problem=_(shortage))
            return Reason(f"{need}-in-doubt", text, Verdict.UNCONFIRMED, is_risk=True)
        if free is None and flags[:1] != [False]:
            text = _("{need} unknown: ring first").format(need=name)
            return Reason(f"{need}-unknown", text, Verdict.UNCONFIRMED)
        text = _("{need} available") if free is None else _("{need}: room for {count}")
        return Reason(need, text.format(need=name, count=free))


def telephone_of(place: Subject) -> str:
    """Return a place's emergency and ordinary numbers, joined."""
    numbers = (place.values.get(f"{group}/telephone") for group in ("urgent", "place"))
    return " / ".join(dict.fromkeys(filter(None, numbers)))
