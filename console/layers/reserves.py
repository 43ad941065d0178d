"""How long a hospital or care home can last on its fuel, water and oxygen."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from console.i18n import _
from console.layers.kinds.supplies import SUPPLIES, SuppliesLayer, SupplyStatement, statements_on
from console.layers.layer import LoadContext
from console.layers.subject import State, Subject

WARNING_TIME = timedelta(hours=12)  # about what it takes to arrange a delivery on broken roads
_NORMAL_FOR = timedelta(hours=24)  # after this, "as usual" is unknown again
_HOUR = timedelta(hours=1)

# For each supply: EMIS's detailed answer, its words for being on reserve, and the urgent flag.
_EMIS = {
    "fuel": ("detail/power", ("generator",), "urgent/noPower"),
    "water": ("detail/water", ("stored",), "urgent/noWater"),
    "oxygen": ("detail/medicalGas", ("no-supply-expected",), "urgent/noMedicalGas"),
}


@dataclass(frozen=True)
class Reserve:
    """One place's state of one supply."""

    supply: str
    said: SupplyStatement | None  # None if nothing is known
    is_only_flagged: bool = False  # it ticked a problem, and said no more

    @property
    def is_in_use(self) -> bool:
        """Whether the usual supply has stopped."""
        return self.said is not None and not self.said.is_normal

    @property
    def runs_out(self) -> datetime | None:
        """When it is or was used up, or None if that is unknown or it is not in use."""
        if self.said is None or self.said.is_normal or self.said.hours is None:
            return None
        return self.said.time + self.said.hours * _HOUR

    def is_used_up(self, now: datetime) -> bool:
        """Return whether its hours have passed."""
        return self.runs_out is not None and self.runs_out <= now

    def is_short(self, now: datetime) -> bool:
        """Return whether it is in use, and is not known to outlast the warning time."""
        return self.is_in_use and (self.runs_out is None or self.runs_out - now <= WARNING_TIME)

    def text(self, now: datetime) -> str:
        """Return what is left, rounded down."""
        if not self.is_in_use:
            return _("as usual") if self.said else _("unknown")
        if self.runs_out is None:
            return _("cut off, hours unknown")
        if (hours := (self.runs_out - now) / _HOUR) <= 0:
            return _("used up")
        return (
            _("{hours:,} h left").format(hours=math.floor(hours))
            if hours >= 1
            else _("under 1 h left")
        )


@dataclass(frozen=True)
class Endurance:
    """A hospital or care home, and its reserves of fuel, water and oxygen."""

    place: Subject
    reserves: tuple[Reserve, ...]

    @property
    def runs_out(self) -> datetime | None:
        """When the first supply whose hours are known is used up."""
        return min(filter(None, (reserve.runs_out for reserve in self.reserves)), default=None)

    def urgency(self, now: datetime) -> tuple[datetime, str]:
        """Return a sort key. Unknown hours come after the short, and before any longer count."""
        unknown = now + WARNING_TIME
        ends = (reserve.runs_out or unknown for reserve in self.reserves if reserve.is_in_use)
        return min(ends, default=unknown + timedelta(seconds=1)), self.place.name

    def text(self, now: datetime) -> str:
        """Return the supplies that are in use, with what is left of each."""
        in_use = (reserve for reserve in self.reserves if reserve.is_in_use)
        return _(", ").join(f"{_(SUPPLIES[r.supply])}: {r.text(now)}" for r in in_use)


def endurance_from(place: Subject, reported: Subject | None, now: datetime) -> Endurance:
    """Return a place's reserves, given its subject of the kind `supplies`."""
    reserves = (
        _reserve(place, supply, statements_on(reported, supply, now) if reported else (), now)
        for supply in SUPPLIES
    )
    return Endurance(place, tuple(reserves))


def with_reserves(
    places: list[Subject], moment: LoadContext, fine: State, running_out: State
) -> list[Subject]:
    """Add to places' problems the reserves that are nearly or wholly used up.

    A place with one goes from the state `fine` to `running_out`, whatever it last said of itself.
    """
    reported = {one.id: one for one in SuppliesLayer().load(moment)} if places else {}

    def judged(place: Subject) -> Subject:
        reserves = endurance_from(place, reported.get(place.id), moment.time).reserves
        if not (ending := tuple(r for r in reserves if r.runs_out and r.is_short(moment.time))):
            return place
        # The status's own "none left" is among the problems already.
        counted = tuple(r for r in ending if place.values.get(_EMIS[r.supply][0]) != "out")
        texts = (Endurance(place, counted).text(moment.time), place.values.get("problems"))
        problems = _(", ").join(text for text in texts if text and text != _("none reported"))
        state = running_out if place.state is fine else place.state
        return replace(place, state=state, values={**place.values, "problems": problems})

    paths = [path for path, _words, _flag in _EMIS.values()]
    return [
        judged(place) if place.id in reported or "out" in map(place.values.get, paths) else place
        for place in places
    ]


def _reserve(
    place: Subject, supply: str, said: Iterable[SupplyStatement], now: datetime
) -> Reserve:
    """Take the reports in order of time. One that gives no hours does not cancel a count."""
    statements = [*_from_status(place, supply), *((statement, False) for statement in said)]
    reserve = Reserve(supply, None)
    for statement, is_flag in sorted(statements, key=lambda pair: pair[0].time):
        is_refilled = statement.has_stock and reserve.is_used_up(statement.time)
        says_more = statement.is_normal or statement.hours is not None or is_refilled
        if says_more or not reserve.is_in_use or (reserve.is_only_flagged and not is_flag):
            reserve = Reserve(supply, statement, is_flag)
    is_old = reserve.said and reserve.said.is_normal and now - reserve.said.time > _NORMAL_FOR
    return Reserve(supply, None) if is_old else reserve


def _from_status(place: Subject, supply: str) -> Iterator[tuple[SupplyStatement, bool]]:
    """Yield what a status says of a supply, each with whether it is only a ticked flag."""
    if place.state.key == "not-reported":  # EMIS fills a silent hospital's row with zeros
        return
    (path, on_reserve, flag), values = _EMIS[supply], place.values
    detailed, urgent = (
        values.get(f"{stage}/observedAt", place.reports[0].time) for stage in ("detail", "urgent")
    )
    if (word := values.get(path)) == "out":
        yield SupplyStatement(detailed, False, 0), False
    elif word:
        yield SupplyStatement(detailed, word not in on_reserve), False
    if values.get(flag):
        yield SupplyStatement(urgent, False), True
