"""Earthquakes: observed shaking, early warnings and the Nankai Trough."""

import functools
from dataclasses import replace

from console.bulletins import values
from console.bulletins.jma.parts import control_title, event_ids, narrow, with_hypocentre
from console.bulletins.levels import (
    EARLY_WARNING,
    EARTHQUAKE,
    ERUPTION,
    NANKAI_TROUGH,
    SUBSEQUENT_QUAKE,
    Level,
)
from console.bulletins.model import Bulletin, BulletinArea, CodeTable, Kind, Notice, Tier, token
from console.safe_xml import Element, all_at, first_at, text_at

_SEISMOLOGY = "{http://xml.kishou.go.jp/jmaxml1/body/seismology1/}"
_NAME, _CODE, _INT, _MAX_INT, _CONDITION, _LONG_PERIOD, _AREA, _CITY, _STATION = (
    _SEISMOLOGY + name
    for name in (
        *("Name", "Code", "Int", "MaxInt", "Condition", "MaxLgInt"),
        *("Area", "City", "IntensityStation"),
    )
)
_TIERS: dict[object, tuple[Tier, str]] = {
    _AREA: (Tier.REGION, CodeTable.QUAKE),
    _CITY: (Tier.MUNICIPALITY, CodeTable.JIS),
    _STATION: (Tier.STATION, "seismometer"),
}
_INTENSITIES = {level.value: level for level in Level if level.is_intensity}
_NO_DATA = "未入電"
_NANKAI_LEVELS = {
    "11": Level.FORECAST,  # 調査中
    "12": Level.DANGER,  # 巨大地震警戒
    "13": Level.ADVISORY,  # 巨大地震注意
    "19": Level.NONE,  # 調査終了
}


def read_shaking(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin with an earthquake's hypocentre and observed intensities."""
    regions = tuple(
        _observed(region)._replace(prefecture=text_at(prefecture, "Code"))
        for prefecture in all_at(root, "Body/Intensity/Observation/Pref")
        for region in prefecture.iterchildren(_AREA)
    )
    strongest = text_at(root, "Body/Intensity/Observation/MaxInt")
    bulletin = with_hypocentre(root, bulletin)
    # A great eruption abroad comes as a distant earthquake that has no magnitude.
    is_eruption = not regions and bulletin.magnitude is None and "噴火" in bulletin.text
    return replace(
        bulletin,
        kind=Kind.VOLCANO if is_eruption else Kind.EARTHQUAKE,
        hazard=ERUPTION if is_eruption else EARTHQUAKE,
        events=event_ids(root, bulletin),
        covers=(EARTHQUAKE,) if regions and "震源・震度" in control_title(root) else (),
        max_intensity=_intensity(strongest) if strongest else None,
        areas=regions,
    )


def _observed(element: Element) -> BulletinArea:
    """Read an area and its parts in one pass, as there may be thousands of stations."""
    fields: dict[object, str] = {}
    parts = []
    for child in element:
        if (name := child.tag) in _TIERS:
            parts.append(_observed(child))
        else:
            fields[name] = child.text or ""
    tier, table = _TIERS[element.tag]
    get = fields.get
    notices = _shaking(get(_INT) or get(_MAX_INT, ""), get(_CONDITION, ""), get(_LONG_PERIOD, ""))
    return BulletinArea(
        tier, table, get(_CODE, "").strip(), get(_NAME, "").strip(), notices, tuple(parts)
    )


@functools.lru_cache(maxsize=256)
def _shaking(intensity: str, condition: str, long_period: str) -> tuple[Notice, ...]:
    level = _intensity(intensity) if intensity.strip() else None
    # One silent station outweighs the weak shaking that its neighbours measured.
    if _NO_DATA in condition and (level is None or level.rank < Level.PRESUMED_SEVERE.rank):
        level = Level.PRESUMED_SEVERE
    note = f"長周期地震動階級{long_period.strip()}" if long_period else ""
    return (Notice(EARTHQUAKE, level, note=note),) if level else ()


def _intensity(text: str) -> Level:
    if _NO_DATA in text:
        return Level.PRESUMED_SEVERE
    if (level := _INTENSITIES.get(narrow(text).strip())) is None:
        raise values.bad_value("Int", text)
    return level


def read_early_warning(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin with the shaking that an early warning expects."""
    regions = tuple(
        BulletinArea(
            Tier.REGION,
            CodeTable.QUAKE,
            text_at(region, "Code"),
            text_at(region, "Name"),
            (_expected(region),),
            prefecture=text_at(prefecture, "Code")[1:3],  # 9, the JIS code, and one digit more
        )
        for prefecture in all_at(root, "Body/Intensity/Forecast/Pref")
        for region in all_at(prefecture, "Area")
    )
    return replace(
        with_hypocentre(root, bulletin),
        kind=Kind.EARTHQUAKE,
        hazard=EARLY_WARNING,
        level=Level.WARNING if "警報" in control_title(root) else Level.FORECAST,
        events=event_ids(root, bulletin, f"{EARLY_WARNING}/"),
        covers=(EARLY_WARNING,) if regions else (),
        areas=regions,
    )


def _expected(region: Element) -> Notice:
    least, most = text_at(region, "ForecastInt/From"), text_at(region, "ForecastInt/To")
    span = (
        least if most in ("", least) else f"{least}以上" if most == "over" else f"{least}〜{most}"
    )
    is_warning = text_at(region, "Category/Kind/Code").startswith("1")
    return Notice(
        EARLY_WARNING,
        Level.WARNING if is_warning else Level.FORECAST,
        text_at(region, "Category/Kind/Name"),
        arrival=values.instant_or_none(region, "ArrivalTime"),
        note=f"予想震度{span} {text_at(region, 'Condition')}".strip(),
    )


def read_nankai_trough(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin about the Nankai Trough.

    Each telegram has a new EventID, but all are about one event.
    """
    areas: tuple[BulletinArea, ...] = ()
    keyword = first_at(root, "Body/EarthquakeInfo/InfoSerial")
    if keyword is not None and "臨時" in control_title(root):
        level = _NANKAI_LEVELS.get(text_at(keyword, "Code")[:2], Level.UNKNOWN)
        notice = Notice(NANKAI_TROUGH, level, text_at(keyword, "Name"))
        areas = (BulletinArea(Tier.REGION, "", "", "南海トラフ", (notice,)),)
    return replace(
        bulletin,
        kind=Kind.EARTHQUAKE,
        hazard=NANKAI_TROUGH,
        events=(NANKAI_TROUGH,),
        series=token(f"{bulletin.series}/{text_at(root, 'Head/EventID')}"),
        areas=areas,
    )


def read_subsequent_quake(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete the advisory that a great earthquake may follow off Hokkaido and Sanriku."""
    notice = Notice(SUBSEQUENT_QUAKE, Level.ADVISORY, control_title(root))
    area = BulletinArea(Tier.REGION, "", "", "北海道・三陸沖", (notice,))
    return replace(bulletin, kind=Kind.EARTHQUAKE, hazard=SUBSEQUENT_QUAKE, areas=(area,))
