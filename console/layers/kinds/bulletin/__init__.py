"""Bulletins, merged into one subject for each event."""

import threading
import weakref
from collections.abc import Hashable, Iterator
from datetime import datetime
from typing import Any, NamedTuple

from console.bulletins import page, wording
from console.bulletins.levels import COMMON_LOOKS, Level
from console.bulletins.model import BulletinAction, Heading
from console.bulletins.places import AreaShapes
from console.bulletins.records import area_record
from console.i18n import N_, _, language
from console.layers.fields import Field
from console.layers.kinds.bulletin import states
from console.layers.kinds.bulletin.log import BulletinLog, Event, EventReader
from console.layers.kinds.bulletin.states import KIND_WORDS
from console.layers.kinds.bulletin.subject import (
    STALE_AFTER,
    BulletinSubject,
    EventSnapshot,
    is_real,
)
from console.layers.layer import CLOCK_TOLERANCE, Layer, LoadContext
from console.layers.subject import Doubt, Patch, State, Subject
from console.store import Store

AREA_HISTORY_BULLETINS = 100  # a forecast area's weather is one event that never ends


class AreaChange(NamedTuple):
    """One change in what a bulletin says about an area."""

    time: datetime
    state: State
    detail: str
    title: str  # of the bulletin that made the change


class _EventCache:
    """A cache of one event's states and subject.

    From minute to minute, few events change.
    """

    def __init__(self, event: Event) -> None:
        self.event = event
        self._accounts: dict[int, EventSnapshot] = {}
        self._subject: tuple[Hashable, BulletinSubject] | None = None

    def subject(self, moment: LoadContext, places: AreaShapes, newest: datetime) -> BulletinSubject:
        store, time = moment.store, moment.time
        accounts = self._accounts_at(moment)
        # A bulletin from the future may be a wrong clock of ours or of theirs. The worse speaks.
        account = max(reversed(accounts), key=lambda candidate: candidate.level_at(time).rank)
        is_future = self.event.count_until(_present(moment)) < max(self._accounts)
        lingers = account.is_latest_quake(newest)
        stamp = account, account.phase(time), lingers, is_future, places, language()
        if self._subject is None or self._subject[0] != stamp:
            subject = account.subject(
                store,
                places,
                time,
                lingers=lingers,
                alarm_key=account.alarm_key(store, time),
                doubts=(Doubt.FUTURE,) * is_future,
            )
            self._subject = stamp, subject
        return self._subject[1]

    def _accounts_at(self, moment: LoadContext) -> list[EventSnapshot]:
        """Return the event's state from the bulletins so far and, when live, from all."""
        event, present = self.event, _present(moment)
        limits: dict[int, datetime | None] = {event.count_until(present): present}
        if moment.is_live:
            limits[len(event.reports)] = None
        self._accounts = {
            count: self._accounts.get(count)
            or EventSnapshot(EventReader(moment.store, event), event, event.until(limit))
            for count, limit in limits.items()
            if count
        }
        return list(self._accounts.values())


class _StoreCache:
    """The cache that is kept for one store between loads."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.log = BulletinLog()
        self.events: dict[Event, _EventCache] = {}


class BulletinLayer(Layer):
    """Warnings and earthquake reports, as one subject for each event."""

    kind = "bulletin"
    title = N_("Bulletins")
    states = states.EVENT_STATES
    symbol_scale = 1.0
    stale_after = STALE_AFTER
    fields = (
        Field("headline", N_("Headline"), column=True),
        Field("inForce", N_("In force"), column=True),
        Field("kind", N_("Kind"), words=KIND_WORDS),
        Field(
            "maxIntensity",
            N_("Strongest shaking"),
            words={k.value: look.label for k, look in COMMON_LOOKS.items() if k.is_intensity},
        ),
        Field("magnitudeText", N_("Magnitude")),
        Field("originTime", N_("Occurred")),
        Field("depthKm", N_("Depth (km)"), words={0: N_("very shallow")}),
        Field("title", N_("Telegram")),
        Field("description", N_("Text")),
        Field("sender", N_("Issued by")),
    )

    def __init__(self) -> None:
        self.area_legend = tuple(sorted(states.AREA_STATES.values(), key=lambda s: -s.severity))
        self._memories: weakref.WeakKeyDictionary[Store, _StoreCache] = weakref.WeakKeyDictionary()

    @property
    def sources(self) -> tuple[str, ...]:
        """The types that it reads: imported areas give the outlines."""
        return "area", self.kind

    def shows(self, subject: Subject) -> bool:
        """Return whether the event belongs on the map.

        Every past event stays in the list, but years of epicentres would bury the map.
        """
        is_over = subject.state in (states.ENDED, states.WITHDRAWN)
        return super().shows(subject) and (not is_over or any(p.active for p in subject.patches))

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return a subject for each event that has begun."""
        store, memory, present = moment.store, self._memory(moment.store), _present(moment)
        with memory.lock, store.snapshot():
            events = memory.log.events(store).values()
            places = memory.log.places(store, moment.boundaries)
            memory.events = {e: memory.events.get(e) or _EventCache(e) for e in events}
            real = (event for event in events if is_real(next(iter(event.reports)), store))
            newest = max(filter(None, (e.last_issue(present) for e in real)), default=present)
            return [
                memory.events[event].subject(moment, places, newest)
                for event in events
                if moment.is_live or event.count_until(present)
            ]

    def history(self, moment: LoadContext, subject: Subject) -> list[Subject]:
        """Return the event as it stood after each of its bulletins."""
        places = self._places(moment)
        return [
            account.subject(moment.store, places, heading.issued_at)
            for heading, account in self._steps(moment, subject)
        ]

    def area_history(self, moment: LoadContext, subject: Subject, patch: Patch) -> list[AreaChange]:
        """Return each change in one of a subject's patches, oldest first."""
        wanted = _own(subject).entries[subject.patches.index(patch)].key
        changes: list[AreaChange] = []
        for heading, account in self._steps(moment, subject, last=AREA_HISTORY_BULLETINS):
            entries = account.situation.entries if account.situation else ()
            if entry := next((other for other in entries if other.key == wanted), None):
                state = states.area_state(entry.notice.hazard, entry.notice.level)
                detail = wording.detail_of(entry.notice)
            elif not changes:
                continue
            else:
                is_withdrawn = heading.action is BulletinAction.CANCEL
                state = states.WITHDRAWN if is_withdrawn else states.area_state("", Level.NONE)
                detail = ""
            if not changes or (state, detail) != (changes[-1].state, changes[-1].detail):
                changes.append(AreaChange(heading.issued_at, state, detail, heading.title))
        return changes

    def page(self, moment: LoadContext, subject: Subject) -> str:
        """Render a self-contained web page of the current bulletins, newest first."""
        own = _own(subject)
        if own.situation:
            bulletins = own.situation.bulletins[::-1]
        else:
            event = self._event(moment, subject)
            last = event.until(None if moment.is_live else moment.time)[-1:]
            bulletins = tuple(map(EventReader(moment.store, event).bulletin, last))
        standing = _("In force") if own.in_force else _("Not in force")
        return page.render(
            bulletins, self._places(moment), f"{standing}: {own.headline}", moment.time
        )

    def extras(self, subject: Subject) -> dict[str, Any]:
        """Return the magnitude, the alarm and a record for each area."""
        own = _own(subject)
        return {
            "magnitude": own.values.get("magnitude"),
            "alarm": own.alarm or None,
            "areas": [
                area_record(entry.area, entry.notice, stands=patch.active)
                | {
                    "name": patch.name,
                    "state": patch.state.key,
                    "drawn": patch.active and patch.outline is not None,
                    "approximate": patch.approximate,
                }
                for entry, patch in zip(own.entries, own.patches, strict=True)
            ],
        }

    def _steps(
        self, moment: LoadContext, subject: Subject, last: int | None = None
    ) -> Iterator[tuple[Heading, EventSnapshot]]:
        event = self._event(moment, subject)
        headings = event.until(None if moment.is_live else moment.time)
        reader = EventReader(moment.store, event)
        for index in range(len(headings))[-last if last else 0 :]:
            yield headings[index], EventSnapshot(reader, event, headings[: index + 1])

    def _event(self, moment: LoadContext, subject: Subject) -> Event:
        """Find the subject's event, by id or else by its first report.

        A late telegram may have renamed it.
        """
        memory, first = self._memory(moment.store), subject.reports[-1].id
        with memory.lock, moment.store.snapshot():
            events = memory.log.events(moment.store)
        holding = (e for e in events.values() if any(r.id == first for r in e.reports.values()))
        return events.get(subject.id) or next(holding, Event(subject.id, {}))

    def _places(self, moment: LoadContext) -> AreaShapes:
        memory = self._memory(moment.store)
        with memory.lock, moment.store.snapshot():
            return memory.log.places(moment.store, moment.boundaries)

    def _memory(self, store: Store) -> _StoreCache:
        return self._memories.setdefault(store, _StoreCache())


def _present(moment: LoadContext) -> datetime:
    return moment.time + CLOCK_TOLERANCE if moment.is_live else moment.time


def _own(subject: Subject) -> BulletinSubject:
    assert isinstance(subject, BulletinSubject)
    return subject
