"""Fetches what is new in one feed. Progress commits with the bulletins, so nothing comes twice."""

import contextlib
import logging
import threading
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from console import times
from console.errors import CancelledError, HonbuError
from console.feeds import listing, weather_filter
from console.feeds.listing import ListedEntry
from console.feeds.web import (
    TIMEOUT_SECONDS,
    Download,
    DownloadRefusedError,
    FeedDownloader,
    NotFoundError,
    refuse_web_page,
)
from console.i18n import _
from console.importers.formats.documents import bulletin_entries, bulletins_in, read_bulletin_file
from console.importers.outcome import RowOutcome
from console.store import Store
from console.store.feeds import Feed, FeedEntry, Refusal
from console.store.writer import Writer
from console.sync.clocks import gap_text, gap_to

log = logging.getLogger(__name__)

BATCH = 50  # entries between two looks at the feed, so that a backlog delays no new warning
MOST_ATTEMPTS = 10  # at what the server says is not there, or sends unreadable

_MOST_BLOCKED_ATTEMPTS = 7 * 24  # in the end hourly, so for about a week
_FAILURES_IN_A_ROUND = 3
_LONGEST_RETRY_SECONDS = 3600
_ASK_AGAIN_FOR = timedelta(days=1)  # attempts are not counted across runs of `feed pull`
_OUTAGE = timedelta(minutes=10)  # the least that JMA's short feeds hold
_CATCH_UP_FOR = timedelta(minutes=70)  # its long feeds are rewritten only once an hour
_READ_FOR = "feeds/prefecture"  # memos: by feed, whose weather it last took


class _Failure(NamedTuple):
    attempts: int
    next_try: float
    cause: str  # empty if the entry is set aside, as its refusal has the cause


_UNTRIED = _Failure(0, 0, "")


class FeedPuller:
    """The fetcher of one feed, for one thread at a time.

    Only `stop` may be set from another thread.
    """

    def __init__(self, store: Store, feed: Feed, timeout: float = TIMEOUT_SECONDS) -> None:
        self._store = store
        self._feeds = store.feeds
        self._feed = feed
        self._web = FeedDownloader(feed, timeout)
        self._failures: dict[str, _Failure] = {}
        self._catch_up_problem = ""
        self.clock_gap: timedelta | None = None  # how far the feed's clock is ahead of ours
        self.stop = threading.Event()
        self.backlog = 0  # entries that are waiting only for their turn
        self.is_struggling = False  # the last round was cut short by failures

    def close(self) -> None:
        """Close the web session."""
        self._web.close()

    @property
    def problems(self) -> list[str]:
        """A clock that is wrong, and what is missing for now and will be tried again."""
        causes = [failure.cause for failure in self._failures.values() if failure.cause]
        message = _("{count} bulletin(s) could not be fetched yet, such as: {cause}")
        missing = message.format(count=len(causes), cause=causes[0]) if causes else ""
        clock = gap_text(self.clock_gap, self._feed.name) if self.clock_gap else ""
        return list(filter(None, [clock, missing, self._catch_up_problem]))

    def pull(self) -> int:
        """Do one round, and return the number of new bulletins.

        It raises if the feed cannot be read.
        """
        if self._feed.is_folder:
            self._look_in_folder()
            return self._fetch_waiting()
        # The long list comes last: it may be slow, and what is new cannot wait.
        return self._look_on_web() + self._fetch_waiting() + self._catch_up()

    def pull_all(self) -> int:
        """Pull until nothing is waiting, and return the number of new bulletins."""
        added = self.pull()
        while self.backlog and not self.is_struggling:
            added += self._fetch_waiting()
        return added

    def _look_in_folder(self) -> None:
        listed = listing.in_folder(Path(self._feed.url))
        if new := self._feeds.unseen(self._feed.name, (item.entry for item in listed)):
            with self._writing():
                self._feeds.note_entries(self._feed.name, new, done=False)
                self._feeds.note_news(self._feed.name, times.now())
        self._feeds.note_contact(self._feed.name, times.now(), None)

    def _look_on_web(self) -> int:
        feed, now = self._feeds.get(self._feed.name), times.now()
        prefecture = weather_filter.kept_prefecture(self._store)
        # Warnings that were passed over may still be in force, and have left the short list.
        has_moved = self._store.memos.get(_READ_FOR, feed.name) != prefecture
        added, has_gap = self._read_page(feed.url)
        was_away = feed.last_contact is None or now - feed.last_contact > _OUTAGE
        must_catch_up = feed.catch_up_url and (was_away or has_gap or has_moved)
        until = now + _CATCH_UP_FOR if must_catch_up else feed.catch_up_until
        self._note_contact(now, until)
        if has_moved:
            self._store.memos.put(_READ_FOR, feed.name, prefecture)
        return added

    def _catch_up(self) -> int:
        feed = self._feeds.get(self._feed.name)
        if feed.catch_up_until is None:
            return 0
        try:
            added, _has_gap = self._read_page(feed.catch_up_url)
        except CancelledError:
            raise
        except HonbuError as error:
            message = _("bulletins from before the last outage may be missing: {cause}")
            self._catch_up_problem = message.format(cause=error)
            return 0
        self._catch_up_problem = ""
        self.backlog = len(self._due())
        if times.now() > feed.catch_up_until:
            self._note_contact(times.now(), None)
        return added

    def _read_page(self, url: str) -> tuple[int, bool]:
        """Read a list, and return how many bulletins it carried and whether all of it is new."""
        name = self._feed.name
        # Another prefecture needs entries that were passed over, so it reads each page anew.
        prefecture = weather_filter.kept_prefecture(self._store)
        edition = f"{url}#{prefecture}" if prefecture else url
        page = self._web.get(url, self._feeds.validators(name, edition))
        # Bulletins end by our clock, so a fast one would end them before they raised the alarm.
        self.clock_gap = gap_to(page.clock)
        if page.content is None:
            return 0, False
        refuse_web_page(page.content)
        if (listed := listing.in_feed(page.content, page.url)) is None:
            return self._take_whole(url, edition, page, page.content), False
        listed, passed_over = _wanted(listed, prefecture)
        new = set(self._feeds.unseen(name, (item.entry for item in listed)))
        carried = [
            (item, _read(item.content)) for item in listed if item.entry in new and item.content
        ]
        with self._writing() as writer:
            self._feeds.note_entries(name, new, done=False)
            added = sum(self._take(writer, item, read) for item, read in carried)
            self._note_news([entry.updated for entry in (*new, *passed_over)], page)
            self._feeds.note_page(name, edition, page.validators)
        return added, bool(new) and all(item.entry in new for item in listed)

    def _take_whole(self, url: str, edition: str, page: Download, content: bytes) -> int:
        """Store a page that is itself the bulletins, as the USGS's is."""
        conversion = bulletins_in(content)
        read = list(bulletin_entries(conversion))
        with self._writing() as writer:
            added = self._take(writer, ListedEntry(FeedEntry(url, url, times.now()), content), read)
            self._note_news([bulletin.created_at for bulletin in conversion.bulletins], page)
            self._feeds.note_page(self._feed.name, edition, page.validators)
        return added

    def _fetch_waiting(self) -> int:
        due = self._due()
        added = tried = failed = 0
        for entry in due[:BATCH]:
            tried += 1
            if (fetched := self._fetch(entry)) is None:
                if (failed := failed + 1) == _FAILURES_IN_A_ROUND:
                    break
                continue
            with self._writing() as writer:
                added += self._take(writer, *fetched)
        self.backlog, self.is_struggling = len(due) - tried, failed == _FAILURES_IN_A_ROUND
        return added

    def _due(self) -> list[FeedEntry]:
        waiting, now = self._feeds.waiting(self._feed.name), time.monotonic()
        # Another process may have fetched what failed here.
        self._failures = {e.id: self._failures[e.id] for e in waiting if e.id in self._failures}
        return [e for e in waiting if self._failures.get(e.id, _UNTRIED).next_try <= now]

    def _fetch(self, entry: FeedEntry) -> tuple[ListedEntry, list[RowOutcome]] | None:
        """Download and convert an entry, or return None if it is worth another try."""
        earlier = self._failures.pop(entry.id, _UNTRIED)
        try:
            content = self._content_at(entry.link)
        except HonbuError as error:
            is_absent = self._feed.is_folder or isinstance(error, NotFoundError)
            most = MOST_ATTEMPTS if is_absent else _MOST_BLOCKED_ATTEMPTS
            if isinstance(error, DownloadRefusedError) or earlier.attempts + 1 >= most:
                return ListedEntry(entry), [RowOutcome("", problem=str(error))]
            self._try_later(entry, earlier, f"{unquote(entry.link)}: {error}")
            return None
        read = _read(content)
        # What cannot be read may be a filter's notice, or half a telegram.
        if (
            not self._feed.is_folder
            and any(outcome.problem for outcome in read)
            and earlier.attempts + 1 < MOST_ATTEMPTS
            and abs(times.now() - entry.updated) < _ASK_AGAIN_FOR
        ):
            self._try_later(entry, earlier, "")
        return ListedEntry(entry, content), read

    def _try_later(self, entry: FeedEntry, earlier: _Failure, cause: str) -> None:
        wait = min(self._feed.poll_seconds * 2**earlier.attempts / 2, _LONGEST_RETRY_SECONDS)
        self._failures[entry.id] = _Failure(earlier.attempts + 1, time.monotonic() + wait, cause)

    def _content_at(self, link: str) -> bytes:
        if self._feed.is_folder:
            name = Path(url2pathname(urlsplit(link).path)).name
            return read_bulletin_file(Path(self._feed.url, name))
        return self._web.get_bulletin(link)

    def _take(self, writer: Writer, listed: ListedEntry, read: list[RowOutcome]) -> int:
        name, place = self._feed.name, unquote(listed.entry.link)
        if causes := [entry.problem for entry in read if entry.problem]:
            refusal = Refusal(place, times.now(), "; ".join(causes))
            self._feeds.set_aside(name, refusal, listed.content or b"")
        else:
            self._feeds.clear_refusal(name, place)
        self._feeds.note_entries(name, [listed.entry], done=listed.entry.id not in self._failures)
        features = (feature for entry in read for feature in entry.features)
        return sum(writer.merge(feature) for feature in features)

    def _note_contact(self, at: datetime, catch_up_until: datetime | None) -> None:
        lag = max(self.clock_gap or timedelta(), timedelta())
        self._feeds.note_contact(self._feed.name, at, catch_up_until, lag)

    def _note_news(self, instants: list[datetime], page: Download) -> None:
        """Record news by the feed's own times, so that a frozen feed is quiet from the start."""
        if instants:
            present = max(times.now(), page.clock or times.now())  # ours may have been reset
            self._feeds.note_news(self._feed.name, min(max(instants), present))

    @contextlib.contextmanager
    def _writing(self) -> Iterator[Writer]:
        if self.stop.is_set():
            raise CancelledError
        with self._store.writing(self._feed.name) as writer:
            self._feeds.get(self._feed.name)  # a feed that was removed meanwhile stores nothing
            yield writer


def _wanted(
    listed: list[ListedEntry], prefecture: str
) -> tuple[list[ListedEntry], list[FeedEntry]]:
    """Split a list into the entries to fetch, and those that only show that the feed lives."""
    wanted, passed_over = [], []
    for item in listed:
        if weather_filter.is_unwanted(item.entry.link, prefecture):
            passed_over.append(item.entry)
        else:
            wanted.append(item)
    return wanted, passed_over


def _read(content: bytes | None) -> list[RowOutcome]:
    try:
        return list(bulletin_entries(bulletins_in(content or b"")))
    except Exception as error:  # whatever is wrong with one telegram, the next must get through
        if not isinstance(error, HonbuError):
            log.exception("a bulletin could not be converted")
        return [RowOutcome("", problem=str(error) or type(error).__name__)]
