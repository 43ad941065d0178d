"""The figures of the summary board, each with how much of it is unknown."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from console.i18n import N_, _
from console.layers import find_layer
from console.layers.kinds import hospital, outage, road_regulation, shelter
from console.layers.picture import Picture
from console.layers.subject import State, Subject
from console.operations.command.outages import subtract_subareas
from console.operations.medical.demand import Demand
from console.operations.medical.receiver import Receiver
from console.operations.medical.receivers import Receivers
from console.operations.medical.verdict import Verdict

TREND_STEPS = 12

_Subjects = Callable[[str], Sequence[Subject]]
_Count = tuple[Subject, int | None]


@dataclass(frozen=True)
class SummaryFigure:
    """One figure of the summary board, with how much of it is unknown or old."""

    key: str
    label: str  # untranslated
    kind: str  # the layer that it is counted from
    value: int | None  # None if nobody has said
    subjects: int  # how many it should rest on
    unknown: int  # those of them that gave no usable figure
    old: int  # those whose figure is counted, but is old or undated

    @property
    def text(self) -> str:
        """The figure as staff read it, or "unknown"."""
        return _("unknown") if self.value is None else f"{self.value:,}"

    @property
    def caveat(self) -> str:
        """What the figure leaves out. It belongs beside the figure wherever that is shown."""
        if not self.subjects:
            return _("no reports")
        unknown = _("{unknown:,} of {all:,} unknown").format(
            unknown=self.unknown, all=self.subjects
        )
        parts = [unknown] if self.unknown else [_("{all:,} counted").format(all=self.subjects)]
        if self.old:
            parts.append(_("includes {count:,} old").format(count=self.old))
        return _(", ").join(parts)


def totals(picture: Picture) -> list[SummaryFigure]:
    """Return the board's figures.

    Raises if a layer that they rest on could not be loaded.
    """
    return list(_totals(picture.subjects, picture.moment.time))


def trend(picture: Picture, period: timedelta) -> dict[datetime, list[SummaryFigure]]:
    """Return the totals at even steps through the period up to the picture, oldest first."""
    end = picture.moment.time
    start = max(end - period, picture.span[0]) if picture.span else end
    steps = range(TREND_STEPS if start < end else 0)
    moments = (start + (end - start) * step / TREND_STEPS for step in steps)
    return {time: _totals_at(picture, time) for time in moments}


def _totals_at(picture: Picture, time: datetime) -> list[SummaryFigure]:
    moment = replace(picture.moment, time=time, is_live=False)
    subjects = functools.cache(lambda kind: find_layer(moment.store.catalogue, kind).load(moment))
    with moment.store.snapshot():
        return list(_totals(subjects, time))


def _totals(subjects: _Subjects, time: datetime) -> Iterator[SummaryFigure]:
    hospitals = subjects("hospital")
    for state in (hospital.NEEDS_SUPPORT, hospital.NOT_REPORTED, hospital.OPERATING):
        counts = ((subject, _has_status(subject, state)) for subject in hospitals)
        yield _total(state.key, _HOSPITALS[state], "hospital", counts, trusts_zero=True)
    rooms = Receivers(subjects, time)
    for severity, label in _BEDS.items():
        counts = ((subject, _free_beds(rooms[subject.id], severity)) for subject in hospitals)
        yield _total(f"beds-{severity}", label, "hospital", counts)
    counts = ((regulation, _is_closed(regulation)) for regulation in subjects("road-regulation"))
    yield _total("closures", N_("Roads closed"), "road-regulation", counts)
    for utility, label in _OUTAGES.items():
        yield _total(f"no-{utility}", label, "outage", _households(subjects("outage"), utility))
    counts = ((subject, _evacuees(subject)) for subject in subjects("shelter"))
    yield _total("evacuees", N_("People in shelters"), "shelter", counts)


_HOSPITALS = {
    hospital.NEEDS_SUPPORT: N_("Hospitals needing support"),
    hospital.NOT_REPORTED: N_("Hospitals not reported"),
    hospital.OPERATING: N_("Hospitals operating"),
}
_BEDS = {"severe": N_("Free beds: severe"), "moderate": N_("Free beds: moderate")}
_OUTAGES = {"power": N_("Households without power"), "water": N_("Households without water")}


def _total(
    key: str, label: str, kind: str, counts: Iterable[_Count], *, trusts_zero: bool = False
) -> SummaryFigure:
    """Sum the known counts into a figure.

    One closed shelter among silent ones must not make it 0 people.
    """
    every = list(counts)
    known = [(subject, count) for subject, count in every if count is not None]
    value = sum(count for _subject, count in known)
    is_known = known and (value or trusts_zero or len(known) == len(every))
    return SummaryFigure(
        key,
        label,
        kind,
        value if is_known else None,
        subjects=len(every),
        unknown=len(every) - len(known),
        old=sum(subject.is_old for subject, count in known if count),
    )


def _has_status(subject: Subject, state: State) -> int | None:
    is_unknown = subject.state is hospital.NOT_REPORTED and state is not hospital.NOT_REPORTED
    return None if is_unknown else int(subject.state is state)


def _free_beds(room: Receiver, severity: str) -> int | None:
    """Return only the free beds that the transfer panel would offer."""
    if not room.has_reported:
        return None
    verdicts = {reason.verdict for reason in room.can_take(Demand(severity))}
    if Verdict.EXCLUDED in verdicts:
        return 0
    return None if Verdict.UNCONFIRMED in verdicts else room.free(severity)


def _is_closed(subject: Subject) -> int | None:
    if subject.state is road_regulation.UNCLEAR:
        return None
    return int(subject.state in (road_regulation.CLOSED, road_regulation.PEDESTRIANS))


def _households(outages: Sequence[Subject], utility: str) -> Iterator[_Count]:
    counts = {
        subject: 0 if subject.state is outage.RESTORED else subject.values.get("households")
        for subject in outages
        if subject.values.get("utility") == utility
    }
    known = {subject: count for subject, count in counts.items() if count is not None}
    yield from (counts | subtract_subareas(known)).items()
    yield from ((subject, None) for subject in outages if subject.state is outage.UNSPECIFIED)


def _evacuees(subject: Subject) -> int | None:
    if subject.state is shelter.NOT_REPORTED:  # lists fill the rows of silent shelters with zeros
        return None
    return 0 if subject.state is shelter.NOT_OPEN else subject.values.get("evacuees")
