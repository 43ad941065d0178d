"""What one damage report adds to each row of Form 4."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum
from typing import Any

import shapely

from console.i18n import N_
from console.layers.kinds import facility_damage as classes
from console.layers.layer import LoadContext
from console.layers.subject import State, Subject

_Amounts = Iterator[tuple[str, float | None]]

UNGRADED = "human/injuredUngraded"
# Counted as the rows are, but not on the form.
UNACCOUNTED, AWAITING_RESCUE = "pending/unaccounted", "pending/awaitingRescue"

_CASUALTIES = {
    "死者": "human/dead",
    "行方不明者": "human/missing",
    "重傷者": "human/seriouslyInjured",
    "軽症者": "human/slightlyInjured",
    "程度不明": UNGRADED,
    "安否不明": UNACCOUNTED,
    "要救助": AWAITING_RESCUE,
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
    **dict.fromkeys(
        ("", "住家", *_NON_DWELLINGS, "文教施設", "病院", "清掃施設"), "fires/buildings"
    ),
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


def amounts_of(subject: Subject, moment: LoadContext) -> dict[str, float | None]:
    """Return what a report adds to each row, once it is confirmed.

    None marks a row that it belongs in, but gives no number for.
    """
    return dict(_RULES[subject.kind](subject, moment))


def in_row(subjects: Iterable[Subject], row: str, moment: LoadContext) -> Iterator[Subject]:
    """Yield the subjects that belong in a row."""
    return (subject for subject in subjects if row in amounts_of(subject, moment))


def is_confirmed(subject: Subject) -> bool:
    """Return whether a report is counted as confirmed."""
    return bool(subject.values.get("confirmed", blank_is_confirmed(subject.kind)))


def blank_is_confirmed(kind: str) -> bool:
    """Return whether a report of a kind is confirmed when it does not say.

    A casualty must say so. Other kinds come in lists that have no such column.
    """
    return kind != "casualty"


def why_unnumbered(subject: Subject, amounts: Mapping[str, float | None]) -> Omission:
    """Return why a report adds no number to any row."""
    return Omission.NO_NUMBER if amounts and subject.kind != "landslide" else Omission.NO_ROW


def _casualty(subject: Subject, _moment: LoadContext) -> _Amounts:
    if row := _CASUALTIES.get(subject.values.get("casualtyType", "")):
        yield row, subject.values.get("people")


def _facility(subject: Subject, _moment: LoadContext) -> _Amounts:
    values = subject.values
    sort, count = values.get("facilityType", ""), values.get("count", 1)
    worst = classes.worst_class(values)
    if sort == "住家":
        yield from _dwelling(subject, worst, count)
    elif sort in _FACILITIES:
        yield _FACILITIES[sort], count
    elif sort in _NON_DWELLINGS and worst in _RUINED:  # the form takes no lesser damage
        yield _NON_DWELLINGS[sort], count
    if "fireDamage" in values:  # one fire, however many buildings it took
        yield _FIRES.get(sort, "fires/other"), 1


def _dwelling(subject: Subject, worst: State, count: int) -> _Amounts:
    households, people = subject.values.get("households"), subject.values.get("residents")
    if row := _DWELLINGS.get(worst):
        yield from ((row, count), (f"{row}Households", households), (f"{row}People", people))
    else:
        yield "dwellings/unclassified", count
    if worst in (*_RUINED, classes.ABOVE_FLOOR):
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
    elif "damage" not in subject.values:  # it may be one, so the row must not say "no report"
        yield "other/cliffFailures", None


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
