"""Converts the Japan Meteorological Agency's XML telegrams."""

import re
from collections.abc import Callable
from dataclasses import replace

from console.bulletins import values
from console.bulletins.jma import quake, tsunami, unread, volcano, weather
from console.bulletins.jma.parts import control_title, named_areas
from console.bulletins.model import Bulletin, BulletinAction, Kind, Status, token
from console.safe_xml import Element, all_at, text_at

ROOT = "{http://xml.kishou.go.jp/jmaxml1/}Report"

_STATUSES = {"通常": Status.ACTUAL, "訓練": Status.DRILL, "試験": Status.TEST}
_ACTIONS = {
    "発表": BulletinAction.ISSUE,
    "遅延": BulletinAction.ISSUE,
    "訂正": BulletinAction.CORRECT,
    "取消": BulletinAction.CANCEL,
}
_PROSE = (
    "Body/Text",
    "Body/EarthquakeInfo/Text",
    "Body/VolcanoInfoContent/VolcanoActivity",
    "Body/VolcanoInfoContent/VolcanoPrevention",
    "Body/Warning/Item/Kind/Property/Text",
    "Body/Comment/Text",
    "Body/Comments/*/Text",
    "Body/Comments/FreeFormComment",
    "Body/NextAdvisory",
)


def read_telegram(root: Element) -> Bulletin:
    """Convert a JMA telegram of any family to a bulletin."""
    title = control_title(root)
    action = values.choice(root, "Head/InfoType", _ACTIONS)
    created = values.instant(root, "Control/DateTime")
    # A correction or a withdrawal may repeat the time of the telegram that it is about.
    stated = (
        values.instant_or_none(root, "Head/ReportDateTime")
        if action is BulletinAction.ISSUE
        else None
    )
    about = text_at(root, "Head/EventID") or "/".join(
        text_at(root, path) for path in ("Control/EditorialOffice", "Head/Title")
    )
    bulletin = Bulletin(
        kind=Kind.OTHER,
        events=(token(f"{title}/{about}"),),
        series=token(title),
        serial=values.serial(text_at(root, "Head/Serial")),
        status=values.choice(root, "Control/Status", _STATUSES),
        action=action,
        title=text_at(root, "Head/Title") or title,
        description=text_at(root, "Head/Headline/Text"),
        sender=text_at(root, "Control/PublishingOffice"),
        issued_at=min(stated or created, created),
        created_at=created,
        expires_at=values.instant_or_none(root, "Head/ValidDateTime"),
        text=values.paragraphs(element.text for path in _PROSE for element in all_at(root, path)),
        original=values.as_text(root),
    )
    read = next(read for pattern, read in _FAMILIES if re.match(pattern, title))
    result = read(root, bulletin)
    if unread.lacks_grades(root, result):
        return unread.read_reshaped(root, replace(bulletin, kind=result.kind))
    return result


def _other(root: Element, bulletin: Bulletin) -> Bulletin:
    title = control_title(root)
    bulletin = replace(bulletin, kind=Kind.WEATHER if re.search("気象|台風", title) else Kind.OTHER)
    if weather.is_flash(title, bulletin.title):  # these also come as general weather information
        return weather.read_flash(root, bulletin)
    if unread.is_routine(title):
        return replace(bulletin, areas=named_areas(root))
    return unread.read_unknown(root, bulletin)


# The telegram's code is not in the XML. The first pattern that fits its Control/Title decides.
_FAMILIES: tuple[tuple[str, Callable[[Element, Bulletin], Bulletin]], ...] = (
    (
        "震度速報|震源に関する|震源・震度|顕著な地震の震源|長周期地震動に関する観測",
        quake.read_shaking,
    ),
    ("緊急地震速報", quake.read_early_warning),
    ("南海トラフ地震", quake.read_nankai_trough),
    ("北海道・三陸沖後発地震", quake.read_subsequent_quake),
    ("津波警報|津波情報|沖合の津波観測", tsunami.read),
    ("噴火|火山|降灰予報|推定噴煙", volcano.read),
    (weather.WARNING_TITLES, weather.read_warnings),
    ("土砂災害警戒情報", weather.read_landslide_alert),
    ("指定河川洪水予報|水位周知河川", weather.read_flood),
    ("竜巻注意情報|記録的短時間大雨情報|府県気象防災速報", weather.read_flash),
    ("", _other),
)
