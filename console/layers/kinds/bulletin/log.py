"""A store's bulletins by event. Each is read once, and its areas only when it stands."""

import bisect
from collections.abc import Hashable, Iterable, Sequence
from datetime import datetime

from console.bulletins import events
from console.bulletins.model import Bulletin, Heading
from console.bulletins.places import AreaShapes
from console.bulletins.report import bulletin_of, heading_of
from console.bulletins.situation import Situation
from console.geo.boundaries import Boundaries
from console.layers.kinds.area import shapes_of, shared_boundaries
from console.store import Report, Store


class Event:
    """The bulletins about one event.

    It is immutable: a further bulletin makes a new one.
    """

    def __init__(self, event_id: str, reports: dict[Heading, Report]) -> None:
        self.id = event_id
        self.reports = reports  # oldest first
        self._issue_times = sorted(heading.issued_at for heading in reports)

    def count_until(self, time: datetime) -> int:
        """Return how many bulletins had been issued by a time."""
        return bisect.bisect_right(self._issue_times, time)

    def last_issue(self, time: datetime) -> datetime | None:
        """Return when the last bulletin up to a time was issued, or None."""
        count = self.count_until(time)
        return self._issue_times[count - 1] if count else None

    def until(self, time: datetime | None) -> list[Heading]:
        """Return the headings issued by a time, or all of them for None."""
        return [heading for heading in self.reports if time is None or heading.issued_at <= time]


class EventReader:
    """Steps through one event, keeping only the bulletins that stood at the last step."""

    def __init__(self, store: Store, event: Event) -> None:
        self._store = store
        self._event = event
        self._read: dict[Heading, Bulletin] = {}

    def situation(self, headings: Sequence[Heading]) -> Situation | None:
        """Merge the bulletins that are current among these headings.

        Returns None if everything has been withdrawn.
        """
        self._read = {heading: self.bulletin(heading) for heading in events.standing(headings)}
        return Situation(list(self._read.values())) if self._read else None

    def bulletin(self, heading: Heading) -> Bulletin:
        """Return the whole bulletin for a heading, parsing it if need be."""
        known = self._read.get(heading)
        return known or bulletin_of(heading, self._store.xml(self._event.reports[heading]))


class BulletinLog:
    """A cache of a store's bulletins, grouped by event.

    It is for one thread at a time, and holds no store, so that it can be kept beside one.
    """

    def __init__(self) -> None:
        self._revision: int | None = None
        self._headings: dict[str, Heading] = {}
        self._events: dict[str, Event] = {}
        self._places: tuple[Hashable, AreaShapes] | None = None

    def events(self, store: Store) -> dict[str, Event]:
        """Return the events by id, regrouping them if the store has changed."""
        if (revision := _revision(store, "bulletin")) != self._revision:
            self._regroup(report for report in store.history("bulletin") if report.stands)
            self._revision = revision
        return self._events

    def places(self, store: Store, boundaries: Boundaries) -> AreaShapes:
        """Return the index of area outlines, rebuilt when imported areas or the atlas change."""
        # The boundaries follow from the same sources, though each loader has a copy of its own.
        revision = _revision(store, "area"), shared_boundaries()
        if self._places is None or self._places[0] != revision:
            self._places = revision, AreaShapes(boundaries, shapes_of(store))
        return self._places[1]

    def _regroup(self, reports: Iterable[Report]) -> None:
        # By id, so that bulletins which nothing else orders come out the same on every console.
        by_heading = {
            self._headings.get(report.id) or heading_of(report.values, report.received): report
            for report in sorted(reports, key=lambda report: report.id)
        }
        self._headings = {report.id: heading for heading, report in by_heading.items()}
        before, self._events = self._events, {}
        for event_id, headings in events.group(by_heading).items():
            event = before.get(event_id)
            if event is None or list(event.reports) != headings:
                event = Event(event_id, {heading: by_heading[heading] for heading in headings})
            self._events[event_id] = event


def _revision(store: Store, kind: str) -> int:
    return store.revisions()[store.catalogue.find(kind).name]
