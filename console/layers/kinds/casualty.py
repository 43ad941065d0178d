"""People harmed, counted by municipality. Who they are, and exactly where, are particulars."""

import functools
from datetime import datetime

from shapely.geometry.base import BaseGeometry

from console.geo import gazetteer
from console.geo.boundaries import Boundaries, full_name
from console.i18n import N_, _
from console.layers.fields import schema_fields
from console.layers.layer import LoadContext
from console.layers.municipality import MunicipalLayer, place_name, region_named
from console.layers.subject import AMBER, GREEN, GREY, ORANGE, PURPLE, RED, State
from console.store import Report

AWAITING_RESCUE = State("awaiting-rescue", N_("Awaiting rescue"), RED, "triangle", "lifebuoy", 8)
MISSING = State("missing", N_("Missing people"), RED, "diamond", "account-question", 7)
DEAD = State("dead", N_("Deaths"), PURPLE, "square", "account", 6)
UNACCOUNTED = State("unaccounted", N_("Not yet reached"), ORANGE, "diamond", "account-question", 5)
SERIOUS = State("seriously-injured", N_("Seriously injured"), ORANGE, "triangle", "account", 4)
UNGRADED = State("injured", N_("Injured, severity unknown"), ORANGE, "hexagon", "account", 3)
UNCONFIRMED = State("unconfirmed", N_("Unconfirmed casualties"), GREY, "diamond", "account", 2)
SLIGHT = State("slightly-injured", N_("Slightly injured"), AMBER, "circle", "account", 1)
NOBODY = State("nobody", N_("Nobody harmed"), GREEN, "circle", "check-bold")

_BY_TYPE = {
    "要救助": AWAITING_RESCUE,
    "行方不明者": MISSING,
    "死者": DEAD,
    "安否不明": UNACCOUNTED,
    "重傷者": SERIOUS,
    "程度不明": UNGRADED,
    "軽症者": SLIGHT,
}


class CasualtyLayer(MunicipalLayer):
    """Counts of the dead, missing and injured."""

    kind = "casualty"
    title = N_("Casualties")
    states = (
        AWAITING_RESCUE,
        MISSING,
        DEAD,
        UNACCOUNTED,
        SERIOUS,
        UNGRADED,
        UNCONFIRMED,
        SLIGHT,
        NOBODY,
    )
    fields = schema_fields(
        kind,
        columns="casualtyType people confirmed",
        details="municipality district landmark importance",
        plotted="people",
    )

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the state for the type of casualty, unless zero or unconfirmed.

        A call for rescue does not wait to be confirmed.
        """
        if report.values.get("people") == 0:
            return NOBODY
        state = _BY_TYPE.get(report.values.get("casualtyType", ""), UNCONFIRMED)
        return state if report.values.get("confirmed") or state is AWAITING_RESCUE else UNCONFIRMED

    def place_of(self, report: Report, moment: LoadContext) -> tuple[BaseGeometry | None, bool]:
        """Return the centre of the district, or else of the municipality."""
        names = (report.values.get(path, "") for path in ("municipality", "district"))
        centre = _district_centre(moment.boundaries, *names)
        return (centre, True) if centre else super().place_of(report, moment)

    def name_of(self, report: Report) -> str:
        """Return the municipality and district."""
        return place_name(report, "district") or _("Municipality unknown")


@functools.lru_cache(maxsize=10_000)
def _district_centre(
    boundaries: Boundaries, municipality: str, district: str
) -> BaseGeometry | None:
    """Return the centre of the one town that a district names. A list of towns has none."""
    region = region_named(municipality, boundaries) if district.isalnum() else None
    place = gazetteer.locate(district, full_name(region.code), "", boundaries) if region else None
    return place.point if place and place.precision == gazetteer.TOWN else None
