"""Telegrams that Honbu cannot read. Only those known to be routine pass as information."""

import re
from dataclasses import replace

from console.bulletins.jma.parts import control_title, named_areas
from console.bulletins.levels import UNREAD, UNREAD_WARNING, Level
from console.bulletins.model import Bulletin, BulletinAction, Notice
from console.safe_xml import Element, first_at

_ROUTINE = re.compile(
    "お知らせ|解説|時系列|早期注意情報|警報級の可能性|天気|天候|予報|予想|見通し|観測|実況|気象情報"
    "|台風情報|台風解析|台風の暴風域|潮位情報|地震回数|活動状況|気象報|テスト"
)
_URGENT = re.compile("警報|警戒|注意|危険|緊急|速報|避難|氾濫")
_ROUTINE_THOUGH_URGENT = re.compile("時系列|早期注意情報|警報級の可能性|海上警報|テスト")
_ALWAYS_GRADED = re.compile(
    "津波警報|津波情報|震度速報|南海トラフ地震臨時|噴火警報|噴火速報|土砂災害警戒情報|指定河川洪水予報"
)


def is_routine(title: str) -> bool:
    """Return whether a title names a forecast, an observation or a notice, and no warning."""
    if _URGENT.search(title):
        return bool(_ROUTINE_THOUGH_URGENT.search(title))
    return bool(_ROUTINE.search(title))


def read_unknown(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin as an alert of unknown severity, over every area that it names."""
    is_urgent = _URGENT.search(control_title(root) + bulletin.title)
    return _as_unread(root, bulletin, UNREAD_WARNING if is_urgent else UNREAD)


def lacks_grades(root: Element, bulletin: Bulletin) -> bool:
    """Return whether a telegram must grade some area, and its reader found no grade."""
    title = control_title(root)
    has_shaking = "震源・震度" in title and first_at(root, "Body/Intensity") is not None
    return (
        bulletin.action is not BulletinAction.CANCEL
        and bool(has_shaking or _ALWAYS_GRADED.match(title))
        and not any(area.notices for area, *_wider in bulletin.lineages())
    )


def read_reshaped(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a warning whose title is known and whose body is not, as an urgent alert.

    It is an event of its own, so that it replaces no warning that was understood.
    """
    events = tuple(f"{UNREAD}/{event}" for event in bulletin.events)
    return _as_unread(root, replace(bulletin, events=events), UNREAD_WARNING)


def _as_unread(root: Element, bulletin: Bulletin, hazard: str) -> Bulletin:
    notice = Notice(hazard, Level.UNKNOWN, bulletin.title)
    areas = tuple(area._replace(notices=(notice,)) for area in named_areas(root))
    return replace(bulletin, hazard=notice.hazard, level=notice.level, covers=(), areas=areas)
