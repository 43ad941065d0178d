"""Telegrams that Honbu has no reader for. Only those known to be routine pass as information."""

import re
from dataclasses import replace

from console.bulletins.jma.parts import control_title, named_areas
from console.bulletins.levels import UNREAD, UNREAD_WARNING, Level
from console.bulletins.model import Bulletin, Notice
from console.safe_xml import Element

_ROUTINE = re.compile(
    "お知らせ|解説|時系列|早期注意情報|警報級の可能性|天気|天候|予報|予想|見通し|観測|実況|気象情報"
    "|台風情報|台風解析|台風の暴風域|潮位情報|地震回数|活動状況|気象報|テスト"
)
_URGENT = re.compile("警報|警戒|注意|危険|緊急|速報|避難")
_ROUTINE_THOUGH_URGENT = re.compile("時系列|早期注意情報|警報級の可能性|海上警報|テスト")


def is_routine(title: str) -> bool:
    """Return whether a title names a forecast, an observation or a notice, and no warning."""
    if _URGENT.search(title):
        return bool(_ROUTINE_THOUGH_URGENT.search(title))
    return bool(_ROUTINE.search(title))


def read_unknown(root: Element, bulletin: Bulletin) -> Bulletin:
    """Complete a bulletin as an alert of unknown severity, over every area that it names."""
    is_urgent = _URGENT.search(control_title(root) + bulletin.title)
    notice = Notice(UNREAD_WARNING if is_urgent else UNREAD, Level.UNKNOWN, bulletin.title)
    areas = tuple(area._replace(notices=(notice,)) for area in named_areas(root))
    return replace(bulletin, hazard=notice.hazard, level=notice.level, covers=(), areas=areas)
