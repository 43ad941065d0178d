"""Outages of power, water, gas and telecoms."""

from dataclasses import replace
from datetime import datetime, timedelta

from shapely.geometry.base import BaseGeometry

from console.geo.boundaries import jis_code
from console.i18n import N_, _
from console.layers.fields import Field, area_name
from console.layers.layer import Ending, Layer, LoadContext
from console.layers.municipality import names_a_district
from console.layers.subject import BLUE, GREEN, GREY, ORANGE, PURPLE, State, Subject
from console.layers.vague_time import has_passed
from console.misp.unclear import is_unclear
from console.store import Report

POWER = State("power-out", N_("Power out"), PURPLE, "hexagon", "flash", 6)
WATER = State("water-out", N_("Water out"), BLUE, "hexagon", "water", 5)
GAS = State("gas-out", N_("Gas out"), ORANGE, "hexagon", "fire", 4)
TELECOMS = State("telecoms-out", N_("Telecoms out"), GREY, "hexagon", "phone", 3)
UNSPECIFIED = State("out", N_("Outage, kind unknown"), GREY, "hexagon", "help", 2)
NOT_REPORTED = State("not-reported", N_("Not reported"), GREY, "square", "help", 1)
RESTORED = State("restored", N_("Restored"), GREEN, "hexagon", "check-bold")

_BY_UTILITY = {"power": POWER, "water": WATER, "gas": GAS, "telecoms": TELECOMS}
_UTILITIES = {
    "power": N_("Power"),
    "water": N_("Water"),
    "gas": N_("Gas"),
    "telecoms": N_("Telecoms"),
}


class OutageLayer(Layer):
    """Utility outages, with the households affected."""

    kind = "outage"
    title = N_("Outages")
    states = (POWER, WATER, GAS, TELECOMS, UNSPECIFIED, NOT_REPORTED, RESTORED)
    ending = Ending(RESTORED, {"households": 0})
    no_report_state = NOT_REPORTED
    stale_after = timedelta(hours=12)
    fields = (
        Field("utility", N_("Utility"), column=True, words=_UTILITIES),
        Field("households", N_("Households"), column=True, plotted=True),
        Field("peakHouseholds", N_("Households at the peak")),
        Field("durationHours", N_("Duration (hours)")),
        Field("began", N_("From")),
        Field("restored", N_("Restored at")),
        Field("restorationOutlook", N_("Outlook"), column=True),
        Field("note", N_("Note")),
    )

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the outages. One is restored if its whole municipality was, at a later time."""
        outages = super().load(moment)
        ends = {
            (code, outage.values.get("utility")): outage.observed
            for outage in sorted(outages, key=lambda outage: outage.reports[0].time)
            if outage.state is RESTORED
            and outage.observed
            and (code := _municipality_of(outage, moment))
            and _is_all_of(outage, code)
        }

        def has_ended(outage: Subject) -> bool:
            end = ends.get((_municipality_of(outage, moment), outage.values.get("utility")))
            return bool(end and outage.observed and outage.observed < end)

        return [replace(o, state=RESTORED) if ends and has_ended(o) else o for o in outages]

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the utility that is out, or restored, or not reported."""
        if report.values.get("households") == 0 or has_passed(report, "restored", time):
            return RESTORED
        if is_unclear(report.values) and "households" not in report.values:
            return NOT_REPORTED
        return _BY_UTILITY.get(report.values.get("utility", ""), UNSPECIFIED)

    def name_of(self, report: Report) -> str:
        """Return the name, or else that of the area with its code."""
        values = report.values
        return values.get("name") or area_name(values.get("areaCode", "")) or _("Outage")

    def place_of(self, report: Report, moment: LoadContext) -> tuple[BaseGeometry | None, bool]:
        """Return the report's geometry, or else the centre of its area."""
        if report.geometry is not None:
            return super().place_of(report, moment)
        # A point, because shading the whole municipality would claim that all of it is out.
        region = moment.boundaries.by_code(report.values.get("areaCode", ""))
        return (region.centre, True) if region else (None, False)


def _municipality_of(outage: Subject, moment: LoadContext) -> str:
    """Return the code of the municipality or ward that an outage is in, or ""."""
    code = jis_code(outage.values.get("areaCode", ""))[:5]
    if not code and outage.geometry and outage.values.get("precision") != "prefecture":
        region = moment.boundaries.at(outage.geometry.point_on_surface())
        code = region.code if region else ""
    return code if code[2:].strip("0") else ""


def _is_all_of(outage: Subject, code: str) -> bool:
    name = outage.values.get("name")
    return not names_a_district(name, code) if name else "areaCode" in outage.values
