"""What hospitals and care homes say that they have left of fuel, water and oxygen."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.kinds.transport import latest_of, main_place_ids
from console.layers.layer import Layer, LoadContext
from console.layers.subject import BLUE, State, Subject
from console.lists.knowledge import list_knowledge
from console.store import Report, Store

REPORTED = State("reported", N_("Reserves reported"), BLUE, "circle", "fuel", 1)
SUPPLIES = {"fuel": N_("Fuel"), "water": N_("Water supply"), "oxygen": N_("Oxygen")}
PLACE_KINDS = ("hospital", "care-home")
_MOST_HOURS = 100_000  # as in the schema
_MAINS_OFF = {"fuel": "urgent/noPower", "water": "urgent/noWater"}  # in a care home's report


class SupplyStatement(NamedTuple):
    """What one report says of one supply."""

    time: datetime
    is_normal: bool  # it comes as usual, so no reserve is being used
    hours: float | None = None  # left at that time; None is unknown
    has_stock: bool = False  # some is stored, even if its hours are unknown


class SuppliesLayer(Layer):
    """Each place's reports of its reserves, newest first."""

    kind = "supplies"
    title = N_("Fuel, water and oxygen")
    states = (REPORTED,)
    drawn = False
    timeless = True
    fields = schema_fields(
        kind,
        columns="fuelHours waterHours oxygenHours",
        details="fuelNormal waterNormal oxygenNormal waterStored waterDailyUse note",
    )

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: the places give their names."""
        return "hospital-match", *PLACE_KINDS, self.kind

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return a subject for each place, which rests on all of that place's reports."""
        history = moment.store.history(self.kind, None, None if moment.is_live else moment.time)
        by_place = defaultdict(list)
        main = main_place_ids(moment.store) if history else {}
        for report in sorted(history, key=lambda report: (_time(report), report.id), reverse=True):
            if report.stands:
                by_place[main.get(report.subject, report.subject)].append(report)
        places = latest_of(PLACE_KINDS, by_place, moment)
        homes = {place for place, report in places.items() if report.type.kind == "care-home"}
        return [
            replace(
                self.build_subject(reports[:1], moment),
                values={
                    **reports[0].values,
                    **(_mains_back(moment.store, place) if place in homes else {}),
                },
                id=place,
                name=places[place].values.get("name", place) if place in places else place,
                reports=tuple(reports),
            )
            for place, reports in by_place.items()
        ]


def statements_on(reported: Subject, supply: str, now: datetime) -> Iterator[SupplyStatement]:
    """Yield what a place has said of a supply, given its subject of the kind `supplies`."""
    if (back := reported.values.get(f"{supply}MainsBackAt")) and back <= now:
        yield SupplyStatement(back, is_normal=True)
    reports = reported.reports[::-1]
    uses = [(_time(r), use) for r in reports if (use := r.values.get("waterDailyUse"))]
    for report in reports:
        hours, is_normal = (report.values.get(supply + what) for what in ("Hours", "Normal"))
        stored = report.values.get("waterStored") if supply == "water" else None
        if hours is None and stored is not None and (uses or not stored):
            hours = min(_hours_of(stored, _time(report), uses), _MOST_HOURS) if stored else 0
        if (hours, is_normal, stored) != (None, None, None):
            counted = hours if report.observed else None  # there is no time to count down from
            yield SupplyStatement(_time(report), bool(is_normal), counted, bool(stored))


def _hours_of(stored: float, counted: datetime, uses: Sequence[tuple[datetime, float]]) -> float:
    """Return how long water lasts from its count. Each day's use holds from when it was given."""
    since, daily = counted, uses[0][1]  # the first also serves the time before it
    for time, use in uses:
        if time > since:
            if (used := daily * ((time - since) / timedelta(days=1))) >= stored:
                break
            since, stored = time, stored - used
        daily = use
    return (since - counted) / timedelta(hours=1) + 24 * stored / daily


def _mains_back(store: Store, home: str) -> dict[str, datetime]:
    """Return when a care home last said anew that its mains power or water is on.

    A follow-up repeats the last answer unasked, so only a change of answer can end a count.
    """
    ids = list_knowledge(store, "care-home").ids_of(home)
    reports = [r for one in ids for r in store.history("care-home", one) if r.stands and r.observed]
    back: dict[str, datetime] = {}
    is_off: dict[str, bool] = {}
    for report in sorted(reports, key=_time):
        for supply, path in _MAINS_OFF.items():
            if path in report.values:
                if is_off.get(supply, True) and not report.values[path]:
                    back[f"{supply}MainsBackAt"] = _time(report)
                is_off[supply] = report.values[path]
    return back


def _time(report: Report) -> datetime:
    """Return when a report was true, which a fast clock cannot put later than it was received."""
    return min(report.time, report.received)
