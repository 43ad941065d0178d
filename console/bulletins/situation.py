"""What an event's standing bulletins add up to, and for how long."""

from collections.abc import Hashable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from console.bulletins import levels
from console.bulletins.levels import Level, worst
from console.bulletins.model import Bulletin, BulletinArea, Kind, Lineage, Notice, Tier

# How long those things last that nobody lifts, where the bulletin does not say.
STRONG_QUAKE_LASTS = timedelta(hours=72)
_WEAK_QUAKE_LASTS = timedelta(hours=3)
_HAZARD_LASTS = {
    levels.EARLY_WARNING: timedelta(minutes=5),
    levels.ERUPTION: timedelta(hours=24),
    levels.NANKAI_TROUGH: timedelta(days=14),
    levels.SUBSEQUENT_QUAKE: timedelta(days=7),
    levels.EXTREME_WEATHER: timedelta(hours=6),
    levels.UNREAD: timedelta(hours=24),
    levels.UNREAD_WARNING: STRONG_QUAKE_LASTS,
}
_LEVEL_LASTS = {Level.INFORMATION: timedelta(hours=6), Level.FORECAST: timedelta(hours=24)}
_STRONG_MAGNITUDE = 7


class AreaNotice(NamedTuple):
    """The state of one area, for one hazard."""

    lineage: Lineage
    notice: Notice
    bulletin: Bulletin
    is_itemised: bool  # its municipalities say it more exactly

    @property
    def area(self) -> BulletinArea:
        """The area itself, without those around it."""
        return self.lineage[0]

    @property
    def key(self) -> Hashable:
        """The area and hazard, by which a later bulletin replaces this state."""
        return self.area.key, self.notice.hazard


class Situation:
    """The state of one event, merged from its standing bulletins."""

    def __init__(self, bulletins: Sequence[Bulletin]) -> None:
        """Merge one or more standing bulletins of one event, given oldest first."""
        self.bulletins = tuple(bulletins)
        self.newest = bulletins[-1]
        self.entries = tuple(_merged(bulletins))

    def newest_with(self, *fields: str) -> Bulletin:
        """Return the newest bulletin that has any of these fields.

        One telegram has only the hypocentre and another only the shaking, so they add up.
        """
        for bulletin in reversed(self.bulletins):
            if any(getattr(bulletin, name) not in (None, "") for name in fields):
                return bulletin
        return self.newest

    @cached_property
    def is_earthquake(self) -> bool:
        """Whether it is an earthquake that has happened, as against one that is expected."""
        newest = self.newest
        return newest.kind is Kind.EARTHQUAKE and newest.hazard in ("", levels.EARTHQUAKE)

    @cached_property
    def measured(self) -> Bulletin:
        """The newest bulletin that states a magnitude."""
        return self.newest_with("magnitude", "magnitude_above", "magnitude_text")

    @cached_property
    def max_intensity(self) -> Level | None:
        """The strongest shaking reported anywhere, or None."""
        stated = self.newest_with("max_intensity").max_intensity
        found = (stated, *(entry.notice.level for entry in self.entries))
        intensities = [level for level in found if level and level.is_intensity]
        return worst(intensities) if intensities else None

    @cached_property
    def is_severe_quake(self) -> bool:
        """Whether intensity is 5- or more, even presumed, or the magnitude too great to measure."""
        is_violent = (self.max_intensity or Level.NONE).rank >= Level.PRESUMED_SEVERE.rank
        return self.is_earthquake and (is_violent or self.measured.magnitude_above is not None)

    def end_of(self, entry: AreaNotice) -> datetime | None:
        """Return when an area's notice ends, or None if it lasts until it is lifted."""
        notice = entry.notice
        return notice.until or self._end(entry.bulletin, notice.hazard, notice.level)

    def holds(self, entry: AreaNotice, time: datetime) -> bool:
        """Return whether an area's notice is in force at this time."""
        return entry.notice.level is not Level.NONE and _is_before(time, self.end_of(entry))

    def level_at(self, time: datetime) -> Level:
        """Return the gravest level in force, which is NONE once the event has ended."""
        return worst(level for level, end in self._spans if _is_before(time, end))

    @cached_property
    def deadlines(self) -> list[datetime]:
        """The times at which something ends, in order."""
        return sorted({end for _level, end in self._spans if end})

    @cached_property
    def _spans(self) -> set[tuple[Level, datetime | None]]:
        if self.entries:
            return {(entry.notice.level, self.end_of(entry)) for entry in self.entries}
        return {
            (bulletin.level, self._end(bulletin, bulletin.hazard, bulletin.level))
            for bulletin in self.bulletins
        }

    def _end(self, bulletin: Bulletin, hazard: str, level: Level) -> datetime | None:
        if bulletin.expires_at:
            return bulletin.expires_at
        if self.is_earthquake and not level.warns:
            return self._quake_end
        lasts = _HAZARD_LASTS.get(hazard) or _LEVEL_LASTS.get(level)
        return bulletin.issued_at + lasts if lasts else None

    @cached_property
    def _quake_end(self) -> datetime:
        is_strong = self.is_severe_quake or (self.measured.magnitude or 0) >= _STRONG_MAGNITUDE
        began = self.newest_with("occurred_at").occurred_at or self.bulletins[0].issued_at
        return began + (STRONG_QUAKE_LASTS if is_strong else _WEAK_QUAKE_LASTS)


def _is_before(time: datetime, end: datetime | None) -> bool:
    return end is None or time < end


def _merged(bulletins: Sequence[Bulletin]) -> Iterator[AreaNotice]:
    entries: dict[Hashable, AreaNotice] = {}
    for bulletin in bulletins:
        earlier = entries
        entries = {k: e for k, e in earlier.items() if e.notice.hazard not in bulletin.covers}
        # Where one bulletin names an area twice, the worst is last.
        for entry in sorted(_entries_of(bulletin), key=lambda state: state.notice.level.rank):
            before = earlier.get(key := entry.key)
            entries[key] = before if before and _only_restates(entry, before) else entry
    return (entry for entry in entries.values() if not entry.is_itemised)


def _only_restates(entry: AreaNotice, before: AreaNotice) -> bool:
    """Return whether a coarser telegram merely repeats what a finer one said."""
    level, ceiling, was = entry.notice.level, entry.notice.ceiling, before.notice.level
    if ceiling:
        return level.rank < was.rank <= ceiling.rank
    return before.is_itemised and level is was and entry.notice.hazard not in entry.bulletin.covers


def _entries_of(bulletin: Bulletin) -> Iterator[AreaNotice]:
    for lineage in bulletin.lineages():
        area = lineage[0]
        for notice in () if area.is_aside else area.notices:
            # A station is a point, and the area around it speaks for it.
            if area.tier is Tier.STATION and _mentions(lineage[1:], notice.hazard):
                continue
            parts = [part for part in area.parts if part.tier is not Tier.STATION]
            yield AreaNotice(lineage, notice, bulletin, _mentions(parts, notice.hazard))


def _mentions(areas: Sequence[BulletinArea], hazard: str) -> bool:
    return any(notice.hazard == hazard for area in areas for notice in area.notices)
