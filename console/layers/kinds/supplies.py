"""What hospitals and care homes say that they have left of fuel, water and oxygen."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from console.i18n import N_
from console.layers.fields import schema_fields
from console.layers.kinds.hospital_match import identities
from console.layers.kinds.transport import latest_of
from console.layers.layer import Layer, LoadContext
from console.layers.subject import BLUE, State, Subject
from console.store import Report

REPORTED = State("reported", N_("Reserves reported"), BLUE, "circle", "fuel", 1)
SUPPLIES = {"fuel": N_("Fuel"), "water": N_("Water supply"), "oxygen": N_("Oxygen")}
PLACE_KINDS = ("hospital", "care-home")
_MOST_HOURS = 100_000  # as in the schema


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
        known = identities(moment.store) if history else None
        for report in sorted(history, key=lambda report: (_time(report), report.id), reverse=True):
            if report.stands and known:
                by_place[known.main_id(report.subject)].append(report)
        places = latest_of(PLACE_KINDS, by_place, moment)
        return [
            replace(
                self.build_subject(reports[:1], moment),
                id=place,
                name=places[place].values.get("name", place) if place in places else place,
                reports=tuple(reports),
            )
            for place, reports in by_place.items()
        ]


def statements_on(reports: Sequence[Report], supply: str) -> Iterator[SupplyStatement]:
    """Yield what one place's reports say of a supply, oldest first, given them newest first."""
    uses = (report.values.get("waterDailyUse") for report in reversed(reports))
    daily = next(filter(None, uses), None)  # the first answer also serves the reports before it
    for report in reversed(reports):
        daily = report.values.get("waterDailyUse") or daily
        hours, is_normal = (report.values.get(supply + what) for what in ("Hours", "Normal"))
        stored = report.values.get("waterStored") if supply == "water" else None
        if hours is None and stored is not None and (daily or not stored):
            hours = min(24 * stored / daily, _MOST_HOURS) if daily else 0
        if (hours, is_normal, stored) != (None, None, None):
            counted = hours if report.observed else None  # there is no time to count down from
            yield SupplyStatement(_time(report), bool(is_normal), counted, bool(stored))


def _time(report: Report) -> datetime:
    """Return when a report was true, which a fast clock cannot put later than it was received."""
    return min(report.time, report.received)
