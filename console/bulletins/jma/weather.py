"""Weather warnings in the old and the 2026 formats, landslides, floods and news flashes."""

import re
from dataclasses import replace

from console.bulletins.jma.parts import area_of, control_title, named_areas, narrow
from console.bulletins.jma.unread import read_reshaped, read_unknown
from console.bulletins.levels import EXTREME_WEATHER, Level
from console.bulletins.model import (
    Bulletin,
    BulletinAction,
    BulletinArea,
    CodeTable,
    Kind,
    Notice,
    Tier,
    token,
)
from console.safe_xml import Element, all_at, first_at, text_at

# By the name of its 2026 telegram, each hazard with its codes. Floods have no such telegram.
_GROUPS = {
    "大雨": {"rain": "03 10 33 43"},
    "土砂": {"landslide": "09 29 39 49"},
    "高潮": {"storm-surge": "08 19 38 48"},
    "暴風": {"wind": "05 15 35", "snowstorm": "02 13 32"},
    "波浪": {"waves": "07 16 37"},
    "大雪": {"snow": "06 12 36"},
    "その他注意報": {
        "thunder": "14",
        "snowmelt": "17",
        "fog": "20",
        "dry-air": "21",
        "avalanche": "22",
        "cold": "23",
        "frost": "24",
        "icing": "25",
        "snow-accretion": "26",
        "other-weather": "27",
    },
    "洪水": {"flood": "04 18"},
}
_HAZARDS = {
    code: hazard
    for group in _GROUPS.values()
    for hazard, codes in group.items()
    for code in codes.split()
}
_OLD_FORMAT_HAZARDS = tuple(sorted(set(_HAZARDS.values()) - {"landslide"}))
# By a code's first digit.
_WARNING_LEVELS = {
    "0": Level.WARNING,
    "1": Level.ADVISORY,
    "2": Level.ADVISORY,
    "3": Level.EMERGENCY,
    "4": Level.DANGER,
}
_FLOOD_LEVELS = {
    "1": Level.NONE,
    "2": Level.ADVISORY,
    "3": Level.WARNING,
    "4": Level.DANGER,
    "5": Level.EMERGENCY,
}
_OLDEST_TITLE = "気象警報・注意報"
_SPECIAL_NOTICE_TITLE = "気象特別警報報知"
# What a news flash announces. The first pattern that fits its title and tags decides.
_FLASHES = (
    ("線状降水帯(直前|半日前)?予測", EXTREME_WEATHER, Level.WARNING),
    ("線状降水帯|記録的短時間大雨|記録雨|(顕著|記録的)な大雨", EXTREME_WEATHER, Level.DANGER),
    ("短時間大雪|顕著な大雪", EXTREME_WEATHER, Level.WARNING),
    ("竜巻", "tornado", Level.ADVISORY),
)

WARNING_TITLES = (
    rf"(気象(特別警報・)?警報・注意報(\(H\d+\)|\(R\d+\)\((?P<group>{'|'.join(_GROUPS)})\))?"
    rf"|{_SPECIAL_NOTICE_TITLE})$"
)


def read_warnings(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin with each area's weather warnings and advisories."""
    title = control_title(root)
    covers: tuple[str, ...]
    if (match := re.match(WARNING_TITLES, title)) and match["group"]:
        covers, ceiling = tuple(_GROUPS[match["group"]]), None
    elif title == _SPECIAL_NOTICE_TITLE:
        covers, ceiling = (), None
    else:  # the old formats have no level 4, and the oldest no level 5: both are plain warnings
        covers = _OLD_FORMAT_HAZARDS
        ceiling = Level.EMERGENCY if title == _OLDEST_TITLE else Level.DANGER
    lists = all_at(root, "Body/Warning") or all_at(root, "Head/Headline/Information")
    areas = [
        area_of(element, *_warnings(item, ceiling))
        for listing in lists
        if "種別毎" not in listing.get("type", "")  # the same again, by warning
        for item in all_at(listing, "Item")
        for element in all_at(item, ".//Area")
    ]
    if not areas and bulletin.action is not BulletinAction.CANCEL:
        return read_reshaped(root, replace(bulletin, kind=Kind.WEATHER))
    return _of_forecast_area(replace(bulletin, covers=covers if areas else ()), areas)


def _warnings(item: Element, ceiling: Level | None) -> list[Notice]:
    notices = []
    for kind in all_at(item, "Kind"):
        if (code := text_at(kind, "Code")) in ("", "00"):
            continue
        level = _WARNING_LEVELS.get(code[0], Level.UNKNOWN)
        if text_at(kind, "Status") == "解除":
            level = Level.NONE
        notices.append(
            Notice(
                _HAZARDS.get(code, f"weather-{token(code)}"),
                level,
                narrow(text_at(kind, "Name")),
                ceiling=ceiling if level is Level.WARNING else None,
                note=text_at(kind, "Condition"),
            )
        )
    notices.sort(key=lambda notice: notice.level.rank)
    return list({notice.hazard: notice for notice in notices}.values())


def read_landslide_alert(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin with a landslide alert.

    It tells only whether level 4 is reached, so it leaves the other levels as they are.
    """
    areas = [area_of(element) for element in all_at(root, "Body/TargetArea")]
    for item in all_at(root, "Body/Warning/Item"):
        code = text_at(item, "Kind/Code")
        label = "" if code == "0" else "土砂災害警戒情報"
        if code in ("0", "1"):
            notice = Notice("landslide", Level.NONE, label, ceiling=Level.WARNING)
        else:
            notice = Notice("landslide", Level.DANGER, label, ceiling=Level.EMERGENCY)
        areas += [area_of(element, notice) for element in all_at(item, "Area")]
    return _of_forecast_area(bulletin, areas)


def _of_forecast_area(bulletin: Bulletin, areas: list[BulletinArea]) -> Bulletin:
    """Return the bulletin as part of the one event of its forecast area, which comes first.

    A withdrawal names no area, and finds the event by the id that the telegram came with.
    """
    bulletin = replace(bulletin, kind=Kind.WEATHER)
    if not areas:
        return bulletin
    whole, events = areas[0], (f"weather/{token(areas[0].code)}", *bulletin.events)
    return replace(bulletin, events=events, place=whole.name, areas=_without_repeats(areas))


def _without_repeats(areas: list[BulletinArea]) -> tuple[BulletinArea, ...]:
    """Return the areas once each.

    Warnings repeat at four levels. Where municipalities are listed, the rest is an aside.
    """
    whole, *rest = {area.key: area for area in areas}.values()
    towns = tuple(area for area in rest if area.tier is Tier.MUNICIPALITY)
    if not towns or whole.tier is Tier.MUNICIPALITY:
        return whole, *rest
    between = (area._replace(is_aside=True) for area in rest if area.tier is Tier.REGION)
    return whole._replace(parts=towns, is_aside=True), *between


def read_flood(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin with a river's flood level and the places that it threatens."""
    bulletin = replace(bulletin, kind=Kind.WEATHER, hazard="flood")
    if (kind := first_at(root, "Head/Headline/Information/Item/Kind")) is None:
        return replace(bulletin, level=Level.UNKNOWN, areas=named_areas(root))
    level = _FLOOD_LEVELS.get(text_at(kind, "Code")[:1], Level.UNKNOWN)
    notice = Notice("flood", level, narrow(text_at(kind, "Name")))
    threatened = (
        _flooded(element, notice) for element in all_at(root, "Body/Warning/Item/Areas/Area")
    )
    towns = [area for area in threatened if area.code]
    section, *wider = [
        area_of(element, notice)
        for element in all_at(root, "Head/Headline/Information/Item/Areas/Area")
    ] or [BulletinArea(Tier.REGION, "", "", bulletin.title, (notice,))]
    # A river has no shape. It is drawn as the places that it may flood, or else its prefectures.
    wider = [
        area._replace(is_partial=True, is_aside=bool(towns) or area.table != CodeTable.WEATHER)
        for area in wider
    ]
    areas = {area.key: area for area in (section, *towns, *wider)}
    rest = (area for area in named_areas(root) if area.key not in areas and area.table == "河川")
    return replace(bulletin, place=section.name, areas=(*areas.values(), *rest))


def _flooded(element: Element, notice: Notice) -> BulletinArea:
    """Read a threatened municipality, or the one that a gauge lies in."""
    area = area_of(element, notice)
    if area.table != CodeTable.JIS:
        code, name = text_at(element, "CityCode"), text_at(element, "City")
        area = BulletinArea(Tier.MUNICIPALITY, CodeTable.JIS, code, name, (notice,))
    return area._replace(is_partial=True)


def is_flash(title: str, heading: str) -> bool:
    """Return whether a telegram's heading announces extreme rain or snow.

    A rainband's forecast and record rain count only from a prefecture, as the regional and
    national telegrams repeat them for places far away.
    """
    is_local = title.startswith("府県") and re.search("線状降水帯|記録的な大雨", heading)
    return bool(is_local or re.search("顕著な大[雨雪]|記録的短時間大雨", heading))


def read_flash(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin about a rainband, record rain or tornadoes, which nobody lifts."""
    bulletin = replace(bulletin, kind=Kind.WEATHER)
    tags = all_at(root, "Head/Headline/Information/Item/Kind/Condition")
    words = " ".join([control_title(root), bulletin.title, *(tag.text or "" for tag in tags)])
    known = (flash for flash in _FLASHES if re.search(flash[0], words))
    if (flash := next(known, None)) is None:
        return read_unknown(root, bulletin)
    _pattern, hazard, level = flash
    notice = Notice(hazard, level, bulletin.title)
    areas = [
        area_of(element, notice)._replace(is_partial=hazard == EXTREME_WEATHER)
        for element in all_at(root, "Head/Headline/Information/Item/Areas/Area")
    ]
    listed = _without_repeats(areas) if areas else named_areas(root)
    return replace(bulletin, hazard=hazard, level=level, areas=listed)
