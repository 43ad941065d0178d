"""Volcanoes: warnings, eruptions and ash. All of one volcano's telegrams are one event."""

from collections.abc import Iterator
from dataclasses import replace

from console.bulletins import values
from console.bulletins.jma.parts import area_of, control_title, event_ids, locate, narrow
from console.bulletins.levels import ERUPTION, VOLCANO, Level, worst
from console.bulletins.model import Bulletin, BulletinArea, Kind, Notice, Tier, token
from console.safe_xml import Element, all_at, first_at, text_at

_ASHFALL = "ashfall"
_LEVELS = {
    code: level
    for level, codes in (
        (Level.NONE, "04 05 11 21 32 33 35 45"),
        (Level.ADVISORY, "12 22"),
        (Level.WARNING, "02 03 13 23 31 36 42 43 44 48 49"),
        (Level.DANGER, "14 24"),
        (Level.EMERGENCY, "01 15 25 41 46 47"),
    )
    for code in codes.split()
}


def read(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin with a volcano's alert level, eruption or ash fall."""
    title = control_title(root)
    hazard, level = _subject_of(title)
    areas = list({area.key: area for area in _areas(root, hazard, level)}.values())
    volcanoes = [area for area in areas if area.table == "火山名"]
    if hazard == VOLCANO and volcanoes:
        # A municipality's code is coarser than the volcano's level, which it never exceeds.
        limit = worst(notice.level for area in volcanoes for notice in area.notices)
        if limit is not Level.UNKNOWN:
            areas = [_capped(area, limit) for area in areas]
    # A round-up of many volcanoes, or the ash that would fall if one erupted, is no alert.
    is_round_up = hazard == VOLCANO and "解説" in title and len(volcanoes) > 1
    is_routine = is_round_up or "定時" in title
    coordinate = None if is_round_up else first_at(root, "Body/VolcanoInfo//Coordinate")
    ids = event_ids(root, bulletin)  # the volcano's code, after the time of any eruption
    return replace(
        bulletin,
        kind=Kind.VOLCANO,
        hazard=hazard,
        events=tuple(f"{VOLCANO}/{event_id.rpartition('_')[2]}" for event_id in ids),
        series=token(f"{title}/{ids[0]}"),
        occurred_at=values.instant_or_none(root, "Body/VolcanoInfo/Item/EventTime/EventDateTime"),
        place=volcanoes[0].name if volcanoes and not is_round_up else "",
        position=None if coordinate is None else locate(coordinate)[0],
        areas=tuple(area._replace(is_aside=is_routine) for area in areas),
    )


def _subject_of(title: str) -> tuple[str, Level | None]:
    """Return the hazard, and its level where the title alone gives it."""
    if title.startswith("噴火速報"):
        return ERUPTION, Level.WARNING
    if title.startswith("降灰予報"):
        return _ASHFALL, Level.FORECAST
    if title.startswith(("噴火に関する", "推定噴煙")):
        return "plume", Level.INFORMATION
    return VOLCANO, None


def _areas(root: Element, hazard: str, level: Level | None) -> Iterator[BulletinArea]:
    """Yield each item's areas, the gravest last."""
    notices = []
    for item in all_at(root, "Body/VolcanoInfo/Item"):
        graded = level or _LEVELS.get(text_at(item, "Kind/Code"), Level.UNKNOWN)
        notices.append((Notice(hazard, graded, narrow(text_at(item, "Kind/Name"))), item))
    for notice, item in sorted(notices, key=lambda pair: pair[0].level.rank):
        for element in all_at(item, "Areas/Area"):
            area = area_of(element, notice)
            yield area._replace(is_partial=area.tier is Tier.MUNICIPALITY)


def _capped(area: BulletinArea, limit: Level) -> BulletinArea:
    notices = (
        notice._replace(level=limit) if notice.level.rank > limit.rank else notice
        for notice in area.notices
    )
    return area._replace(notices=tuple(notices))
