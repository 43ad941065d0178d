"""Turns an event's bulletins into a subject."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Final

from console.bulletins import alarm, wording
from console.bulletins.levels import Level
from console.bulletins.model import Heading, Status
from console.bulletins.places import AreaShapes
from console.bulletins.situation import STRONG_QUAKE_LASTS, AreaNotice, Situation
from console.i18n import _
from console.layers.kinds.bulletin import states
from console.layers.kinds.bulletin.log import Event, EventReader
from console.layers.subject import Doubt, Patch, Subject
from console.store import Store

STALE_AFTER = STRONG_QUAKE_LASTS


@dataclass(slots=True, eq=False)
class BulletinSubject(Subject):
    """An event's subject, with its headline, level and areas."""

    headline: Final[str] = ""
    in_force: Final[bool] = False  # never for an exercise in a real store
    level: Final[Level] = Level.NONE  # the worst that is in force
    alarm: Final[str] = ""  # set if it deserves a banner, and changed by each turn for the worse
    situation: Final[Situation | None] = None  # None once withdrawn
    entries: Final[tuple[AreaNotice, ...]] = ()  # in step with the patches


def is_real(heading: Heading, store: Store) -> bool:
    """Return whether a bulletin counts as real.

    In a drill's own store, drill telegrams play the part of real ones.
    """
    return heading.status is Status.ACTUAL or (heading.status is Status.DRILL and store.is_drill)


class EventSnapshot:
    """An event as it stands after a given run of its bulletins."""

    def __init__(self, reader: EventReader, event: Event, headings: Sequence[Heading]) -> None:
        self._event = event
        self._headings = headings
        self.situation = reader.situation(headings)
        self._last = reader.bulletin(headings[-1])

    def level_at(self, time: datetime) -> Level:
        """Return the worst level that is in force at a time."""
        return self.situation.level_at(time) if self.situation else Level.NONE

    def phase(self, time: datetime) -> tuple[int, bool]:
        """Return a key that is equal for all times at which the subject is the same."""
        passed = bisect.bisect_right(self.situation.deadlines, time) if self.situation else 0
        return passed, time - self._last.issued_at > STALE_AFTER

    def is_latest_quake(self, newest: datetime) -> bool:
        """Return whether it is an earthquake in force when the last bulletin came."""
        if self.situation is None or not self.situation.is_earthquake:
            return False
        return self._last.issued_at >= newest or self.level_at(newest) is not Level.NONE

    def subject(
        self,
        store: Store,
        places: AreaShapes,
        time: datetime,
        *,
        lingers: bool = False,
        alarm_key: str = "",
        doubts: tuple[Doubt, ...] = (),
    ) -> BulletinSubject:
        """Build the event's subject at a time.

        One that `lingers` is still drawn after it has ended.
        """
        situation, last, real = self.situation, self._last, is_real(self._last, store)
        level = self.level_at(time) if real else Level.NONE
        in_force = level is not Level.NONE
        lingers = lingers and real and not in_force
        headline = wording.headline_of(situation, time) if situation else last.title
        if real and situation and (in_force or lingers):
            state = states.event_state(situation.newest)
        else:
            state = states.EXERCISE if not real else states.ENDED if situation else states.WITHDRAWN
        if situation and any(bulletin.is_unreadable for bulletin in situation.bulletins):
            headline = _("[UNREADABLE: areas are missing] {headline}").format(headline=headline)
        if last.status is not Status.ACTUAL:
            headline = _("[DRILL] {headline}").format(headline=headline)
        if lingers or (in_force and time - last.issued_at > STALE_AFTER):
            doubts += (Doubt.STALE,)
        entries = _listed(situation) if situation else ()
        patches = (
            _patch(entry, places, active=lingers or (in_force and situation.holds(entry, time)))
            for entry in entries
            if situation
        )
        told = situation or Situation([last])
        return BulletinSubject(
            "bulletin",
            self._event.id,
            _name(told),
            state,
            told.newest_with("position").position,
            last.issued_at,
            _values(told) | {"headline": headline, "inForce": in_force},
            tuple(self._event.reports[heading] for heading in reversed(self._headings)),
            doubts,
            tuple(patches),
            headline,
            in_force,
            level,
            alarm_key,
            situation,
            entries,
        )

    def alarm_key(self, store: Store, time: datetime) -> str:
        """Return a key that changes at each turn for the worse, or "" for no alarm."""
        if not is_real(self._last, store) or not alarm.causes(self.situation, time):
            return ""
        return f"{self._event.id}@{alarm.last_rise(self._causes_backwards(store))}"

    def _causes_backwards(self, store: Store) -> Iterator[tuple[datetime, alarm.Causes]]:
        reader, headings = EventReader(store, self._event), self._headings
        for count in range(len(headings), 0, -1):
            time = headings[count - 1].issued_at
            yield time, alarm.causes(reader.situation(headings[:count]), time)


def _listed(situation: Situation) -> tuple[AreaNotice, ...]:
    """Return the areas to list, the gravest first.

    An area that was never warned is left out; one that was lifted is not.
    """
    said = (e for e in situation.entries if e.notice.level is not Level.NONE or e.notice.label)
    return tuple(sorted(said, key=lambda entry: -entry.notice.level.rank))


def _patch(entry: AreaNotice, places: AreaShapes, *, active: bool) -> Patch:
    notice, place = entry.notice, places.find(entry.lineage)
    return Patch(
        wording.name_of(entry),
        states.area_state(notice.hazard, notice.level),
        place.outline,
        approximate=place.is_approximate,
        detail=wording.detail_of(notice),
        code=entry.area.code,
        hazard=notice.hazard,
        active=active,
    )


def _name(situation: Situation) -> str:
    return situation.newest_with("place").place or situation.newest.title


def _values(situation: Situation) -> dict[str, Any]:
    newest, measured = situation.newest, situation.measured
    values = {
        "kind": newest.kind.value,
        "title": newest.title,
        "description": newest.description,
        "sender": newest.sender,
        "originTime": situation.newest_with("occurred_at").occurred_at,
        "depthKm": situation.newest_with("position").depth_km,
        "magnitude": measured.magnitude,
        "magnitudeText": measured.magnitude_text,
        "maxIntensity": situation.max_intensity and situation.max_intensity.value,
    }
    return {name: value for name, value in values.items() if value not in (None, "")}
