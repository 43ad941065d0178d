"""Tsunami warnings, the information that follows them, and readings offshore."""

from dataclasses import replace
from datetime import datetime

from console.bulletins import values
from console.bulletins.jma.parts import control_title, event_ids, narrow, with_hypocentre
from console.bulletins.levels import TSUNAMI, Level
from console.bulletins.model import (
    Bulletin,
    BulletinAction,
    BulletinArea,
    CodeTable,
    Kind,
    Notice,
    Tier,
)
from console.safe_xml import Element, all_at, first_at, text_at

# Only the code tells: 72 and 73 lift a warning, under the same name as 71.
_LEVELS = {
    **dict.fromkeys(("00", "50", "60"), Level.NONE),
    **dict.fromkeys(("71", "72", "73"), Level.FORECAST),
    "62": Level.ADVISORY,
    "51": Level.WARNING,
    **dict.fromkeys(("52", "53"), Level.EMERGENCY),
}


def read(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin with a tsunami's coasts, estimates and readings."""
    forecast = all_at(root, "Body/Tsunami/Forecast/Item")
    readings = {
        text_at(item, "Area/Code"): all_at(item, "Station")
        for item in all_at(root, "Body/Tsunami/Observation/Item")
    }
    coasts = [
        _coast(item, readings.pop(text_at(item, "Area/Code"), []), bulletin.expires_at)
        for item in forecast
    ]
    estimates = map(_estimate, all_at(root, "Body/Tsunami/Estimation/Item"))
    elsewhere = (_gauge(gauge, is_aside=True) for gauges in readings.values() for gauge in gauges)
    withdraws_warning = bulletin.action is BulletinAction.CANCEL and "警報" in control_title(root)
    before = (_LEVELS.get(text_at(item, "Category/LastKind/Code"), Level.NONE) for item in forecast)
    return replace(
        with_hypocentre(root, bulletin),
        kind=Kind.TSUNAMI,
        hazard=TSUNAMI,
        events=event_ids(root, bulletin, f"{TSUNAMI}/"),
        covers=(TSUNAMI,) if forecast or withdraws_warning else (),
        continues=any(level.warns for level in before),
        expires_at=None,  # it ends the forecasts. A warning lasts until it is lifted
        areas=(*coasts, *estimates, *elsewhere),
    )


def _coast(item: Element, readings: list[Element], valid_until: datetime | None) -> BulletinArea:
    level = _LEVELS.get(text_at(item, "Category/Kind/Code"), Level.UNKNOWN)
    seen = (f"{text_at(gauge, 'Name')} {_height(gauge)}" for gauge in readings if _height(gauge))
    notice = _wave(item, level, text_at(item, "Category/Kind/Name"))
    notice = notice._replace(
        until=None if level.warns else valid_until,
        note=" ".join(filter(None, [notice.note, *(f"観測:{reading}" for reading in seen)])),
    )
    # A gauge's reading replaces what was expected of it.
    gauges = {text_at(gauge, "Code"): gauge for gauge in (*all_at(item, "Station"), *readings)}
    return _area(item, notice)._replace(parts=tuple(map(_gauge, gauges.values())))


def _estimate(item: Element) -> BulletinArea:
    return _area(item, _wave(item, Level.INFORMATION))._replace(is_aside=True)


def _area(item: Element, notice: Notice) -> BulletinArea:
    code, name = text_at(item, "Area/Code"), text_at(item, "Area/Name")
    return BulletinArea(Tier.REGION, CodeTable.COAST, code, name, (notice,))


def _gauge(station: Element, *, is_aside: bool = False) -> BulletinArea:
    code, name = text_at(station, "Code"), text_at(station, "Name")
    notices = (_wave(station, Level.INFORMATION),)
    return BulletinArea(Tier.STATION, "tide-gauge", code, name, notices, is_aside=is_aside)


def _wave(element: Element, level: Level, label: str = "") -> Notice:
    return Notice(
        TSUNAMI,
        level,
        label,
        height=_height(element),
        arrival=values.instant_or_none(element, "FirstHeight/ArrivalTime"),
        note=text_at(element, "FirstHeight/Condition"),
    )


def _height(element: Element) -> str:
    """Return a wave's height in words, since the value of 巨大 and 高い is NaN."""
    height = first_at(element, "MaxHeight/TsunamiHeight")
    if height is None:
        return text_at(element, "MaxHeight/Condition").replace("重要", "").strip()
    rising = "(上昇中)" if height.get("condition") == "上昇中" else ""
    return narrow(height.get("description", "")) + rising
