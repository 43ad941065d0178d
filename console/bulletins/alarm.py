"""What is grave enough to interrupt people for."""

import hashlib
import re
from collections.abc import Iterable
from datetime import datetime

from console.bulletins import levels
from console.bulletins.levels import Level
from console.bulletins.model import Kind
from console.bulletins.situation import Situation

_THRESHOLDS = {
    levels.TSUNAMI: Level.ADVISORY,
    levels.NANKAI_TROUGH: Level.FORECAST,
    levels.SUBSEQUENT_QUAKE: Level.ADVISORY,
    levels.EXTREME_WEATHER: Level.WARNING,
    levels.UNREAD_WARNING: Level.UNKNOWN,
    levels.EARLY_WARNING: Level.WARNING,
    levels.ERUPTION: Level.WARNING,
    levels.EVACUATION: Level.UNKNOWN,
}
_GRADED_BY_CODE = re.compile(rf"{levels.VOLCANO}|flood|weather-\w+")

Causes = dict[str, int]
"""By what is alarming, the rank of its level."""


def causes(situation: Situation | None, time: datetime) -> Causes:
    """Return what is alarming in an event at this time, each with the rank of its level."""
    if situation is None or (overall := situation.level_at(time)) is Level.NONE:
        return {}
    newest = situation.newest
    if situation.is_severe_quake:  # further municipalities of the same earthquake are no news
        found = {"intensity": (situation.max_intensity or Level.NONE).rank}
        return found | ({"magnitude": 0} if situation.measured.magnitude_above else {})
    if not situation.entries:
        return {"": overall.rank} if _alarms(newest.kind, newest.hazard, overall) else {}
    return {
        f"{entry.area.code}/{entry.area.name}/{entry.notice.hazard}": entry.notice.level.rank
        for entry in situation.entries
        if _alarms(newest.kind, entry.notice.hazard, entry.notice.level)
        and situation.holds(entry, time)
    }


def _alarms(kind: Kind, hazard: str, level: Level) -> bool:
    if level is Level.UNKNOWN and _GRADED_BY_CODE.fullmatch(hazard):
        return True  # a new code may be the gravest
    usual = Level.UNKNOWN if kind is Kind.CIVIL_PROTECTION else Level.DANGER
    return not level.is_intensity and level.rank >= _THRESHOLDS.get(hazard, usual).rank


def last_rise(newest_first: Iterable[tuple[datetime, Causes]]) -> str:
    """Return a key for the latest time that things got worse.

    A repeat or an easing leaves it unchanged.
    """
    steps = iter(newest_first)
    time, after = next(steps)
    for earlier, before in steps:
        if any(rank > before.get(cause, -1) for cause, rank in after.items()):
            break
        time, after = earlier, before
    return hashlib.blake2b(f"{time}{sorted(after.items())}".encode(), digest_size=8).hexdigest()
