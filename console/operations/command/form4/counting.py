"""What one damage report adds to Form 4, and in which municipality."""

from collections.abc import Callable, Iterator
from enum import Enum
from typing import Any

import shapely

from console.geo.boundaries import city_of_ward
from console.i18n import N_
from console.layers.kinds import facility_damage as classes
from console.layers.layer import LoadContext
from console.layers.municipality import region_named
from console.layers.subject import Subject
from console.operations.places.origins import position_of

_Amounts = Iterator[tuple[str, float | None]]

_OFFSHORE_DEGREES = 0.03  # the outlines are simplified, and ports and vessels lie outside them
_NAMING = ("municipality", "areaCode", "place/municipalityCode", "place/municipality")

_CASUALTIES = {
    "死者": "human/dead",
    "行方不明者": "human/missing",
    "重傷者": "human/seriouslyInjured",
    "軽症者": "human/slightlyInjured",
}
_DWELLINGS = {
    classes.DESTROYED: "dwellings/destroyed",
    classes.HALF_DESTROYED: "dwellings/halfDestroyed",
    classes.PARTLY_DAMAGED: "dwellings/partlyDamaged",
    classes.ABOVE_FLOOR: "dwellings/aboveFloor",
    classes.BELOW_FLOOR: "dwellings/belowFloor",
}
_RUINED = (classes.DESTROYED, classes.HALF_DESTROYED)
_NON_DWELLINGS = {"公共建物": "nonDwellings/public", "その他の建物": "nonDwellings/other"}
_FACILITIES = {
    "文教施設": "other/schools",
    "病院": "other/hospitals",
    "港湾": "other/ports",
    "砂防": "other/erosionControl",
    "清掃施設": "other/wasteFacilities",
    "鉄道": "other/railways",
    "船舶": "other/vessels",
    "ブロック塀等": "other/blockWalls",
}
_FIRES = {
    **dict.fromkeys(("住家", *_NON_DWELLINGS, "文教施設", "病院", "清掃施設"), "fires/buildings"),
    "危険物施設": "fires/hazardous",
}
_BRIDGE_DAMAGE = ("落橋", "橋脚橋台破損", "橋桁破損")


class Omission(Enum):
    """Why a report is in no figure."""

    UNPLACED = N_("Municipality unknown")
    UNCONFIRMED = N_("Not confirmed")
    NO_NUMBER = N_("No number given")
    WARD = N_("From a ward: its city's form is counted")
    NO_ROW = N_("Its sort is not given, or has no row")


def amounts_of(subject: Subject, moment: LoadContext) -> dict[str, float | None] | Omission:
    """Return what a report adds to each row, or why it is in no figure.

    None marks a row that it belongs in, but gives no number for.
    """
    if subject.values.get("confirmed") is False:
        return Omission.UNCONFIRMED
    amounts = dict(_RULES[subject.kind](subject, moment))
    if any(amount is not None for amount in amounts.values()):
        return amounts
    return Omission.NO_NUMBER if amounts else Omission.NO_ROW


def code_of(subject: Subject, moment: LoadContext) -> str:
    """Return the code of a subject's municipality, or else of its prefecture, or "".

    A ward gives its city's code.
    """
    boundaries = moment.boundaries
    named = (region_named(subject.values.get(path, ""), boundaries) for path in _NAMING)
    code = max((region.code for region in named if region), key=len, default="")
    point = position_of(subject) if subject.reports[0].geometry else None
    if len(code) < 5 and point:
        nearby = boundaries.near(point, _OFFSHORE_DEGREES)
        region = boundaries.at(point) or min(
            nearby, key=lambda region: region.outline.distance(point), default=None
        )
        precision = subject.reports[0].type.precision
        is_rough = precision and subject.values.get(precision.path) == "prefecture"
        code = region.code[: 2 if is_rough else 5] if region else code
    return city_of_ward(code) or code


def _casualty(subject: Subject, _moment: LoadContext) -> _Amounts:
    if row := _CASUALTIES.get(subject.values.get("casualtyType", "")):
        yield row, subject.values.get("people")


def _facility(subject: Subject, _moment: LoadContext) -> _Amounts:
    values = subject.values
    sort, count = values.get("facilityType", ""), values.get("count", 1)
    if sort == "住家":
        yield from _dwelling(subject, count)
    elif sort in _FACILITIES:
        yield _FACILITIES[sort], count
    elif sort in _NON_DWELLINGS and subject.state in _RUINED:  # the form takes no lesser damage
        yield _NON_DWELLINGS[sort], count
    if "fireDamage" in values:  # one fire, however many buildings it took
        yield _FIRES.get(sort, "fires/other"), 1


def _dwelling(subject: Subject, count: int) -> _Amounts:
    households, people = subject.values.get("households"), subject.values.get("residents")
    if row := _DWELLINGS.get(subject.state):
        yield from ((row, count), (f"{row}Households", households), (f"{row}People", people))
    else:
        yield "dwellings/unclassified", count
    if subject.state in (*_RUINED, classes.ABOVE_FLOOR):
        yield from (("victims/households", households), ("victims/people", people))


def _road(subject: Subject, _moment: LoadContext) -> _Amounts:
    is_line = subject.geometry is not None and shapely.get_dimensions(subject.geometry) == 1
    if is_line and "repair" in subject.values and "damageClassification" not in subject.values:
        return  # a route that has been cleared, not a damaged site
    is_bridge = subject.values.get("damageClassification") in _BRIDGE_DAMAGE
    yield "other/bridges" if is_bridge or "bridgeName" in subject.values else "other/roads", 1


def _river(subject: Subject, _moment: LoadContext) -> _Amounts:
    if subject.values.get("waterway") != "用水路":
        yield "other/rivers", subject.values.get("sites", 1)


def _landslide(subject: Subject, _moment: LoadContext) -> _Amounts:
    if subject.values.get("damage") == "崖崩れ（落石含む）":
        yield "other/cliffFailures", 1


def _outage(subject: Subject, moment: LoadContext) -> _Amounts:
    """Yield the most households ever cut off, which the form asks for, not those still cut off."""
    if "utility" in subject.values:
        past = moment.store.history("outage", subject.id, None if moment.is_live else moment.time)
        said: list[Any] = [
            report.values[path]
            for report in past
            for path in ("households", "peakHouseholds")
            if report.stands and path in report.values
        ]
        yield f"other/{subject.values['utility']}", max(said, default=None)


_RULES: dict[str, Callable[[Subject, LoadContext], _Amounts]] = {
    "casualty": _casualty,
    "facility-damage": _facility,
    "road-damage": _road,
    "river-damage": _river,
    "landslide": _landslide,
    "outage": _outage,
}
COUNTED_KINDS = tuple(_RULES)
