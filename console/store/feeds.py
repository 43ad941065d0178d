"""The feeds that fill a store. They live in it, so that progress commits with what was fetched."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.store.database import Database


@dataclass(frozen=True)
class Feed:
    """The settings and progress of one web feed or watched folder."""

    name: str
    url: str  # http(s), or the path of a watched folder
    catch_up_url: str = ""  # a longer list, read after an outage
    other_hosts: tuple[str, ...] = ()  # where its entries may lie, besides its own host
    poll_seconds: int = 60
    quiet_after: timedelta = timedelta(hours=24)  # zero never calls it quiet
    is_on: bool = True
    last_contact: datetime | None = None
    last_news: datetime | None = None
    catch_up_until: datetime | None = None

    @property
    def is_folder(self) -> bool:
        """Whether it is a watched folder, as against a web address."""
        return "://" not in self.url


class FeedEntry(NamedTuple):
    """One version of an item that a feed lists."""

    id: str  # changes when the entry does
    link: str
    updated: datetime


class Validators(NamedTuple):
    """The ETag and Last-Modified values that make a request conditional."""

    etag: str = ""
    modified: str = ""


class Refusal(NamedTuple):
    """An item that was set aside: where it came from, when and why."""

    place: str
    at: datetime
    cause: str


class Feeds:
    """The store's table of feeds, and the record of what each has fetched."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[Feed]:
        """Return every feed, in order of name."""
        rows = self._database.rows("SELECT * FROM feed ORDER BY name")
        return [
            Feed(
                name,
                url,
                longer,
                tuple(hosts.split()),
                poll,
                timedelta(seconds=quiet),
                bool(is_on),
                *(
                    None if instant is None else times.from_microseconds(instant)
                    for instant in instants
                ),
            )
            for name, url, longer, hosts, poll, quiet, is_on, *instants in rows
        ]

    def get(self, name: str) -> Feed:
        """Return the feed of that name, or raise HonbuError."""
        for feed in self.all():
            if feed.name == name:
                return feed
        raise HonbuError(_("there is no feed named “{name}”").format(name=name))

    def add(self, feed: Feed) -> Feed:
        """Check and store a new feed.

        A feed without a name is named after its address.
        """
        feed = _checked(feed)
        with self._database.transaction(write=True):
            if self._has_like(feed):
                raise HonbuError(_("there is already a feed with this name or address"))
            self._insert(feed)
        return feed

    def take_over(self, feed: Feed) -> None:
        """Store another store's feed without its progress, unless its name or address is taken.

        It is not checked again, since its folder may be on a share that is down.
        """
        with self._database.transaction(write=True):
            if not self._has_like(feed):
                self._insert(feed)

    def replace_all(self, feeds: Iterable[Feed]) -> None:
        """Make these the feeds, unchecked. One whose settings are the same keeps its progress."""
        wanted = {_settings(feed): feed for feed in feeds}
        with self._database.transaction(write=True):
            for feed in self.all():
                if same := wanted.pop(_settings(feed), None):
                    self.switch(feed.name, on=same.is_on)
                else:
                    self.remove(feed.name)
            for feed in wanted.values():
                self._insert(feed)

    def switch(self, name: str, *, on: bool) -> None:
        """Switch a feed on or off.

        A feed that is switched off remembers what it has fetched.
        """
        with self._database.transaction(write=True):
            self.get(name)
            self._database.execute("UPDATE feed SET is_on = ? WHERE name = ?", (on, name))

    def remove(self, name: str) -> None:
        """Remove a feed.

        What it fetched stays in the store.
        """
        with self._database.transaction(write=True):
            self.get(name)
            self._database.execute("DELETE FROM feed WHERE name = ?", [name])
            for table in ("feed_page", "feed_entry", "feed_refusal"):
                self._database.execute(f"DELETE FROM {table} WHERE feed = ?", [name])

    def validators(self, name: str, url: str) -> Validators:
        """Return the validators of the last download of this page."""
        query = "SELECT etag, modified FROM feed_page WHERE feed = ? AND url = ?"
        return Validators(*next(iter(self._database.rows(query, (name, url))), ()))

    def unseen(self, name: str, entries: Iterable[FeedEntry]) -> list[FeedEntry]:
        """Return the entries that this feed has not listed before."""
        query = "SELECT 1 FROM feed_entry WHERE feed = ? AND id = ?"
        with self._database.transaction():
            return [entry for entry in entries if not self._database.value(query, (name, entry.id))]

    def waiting(self, name: str) -> list[FeedEntry]:
        """Return the entries that are listed but not yet fetched, newest first."""
        rows = self._database.rows(
            "SELECT id, link, updated FROM feed_entry WHERE feed = ? AND is_done = FALSE"
            " ORDER BY updated DESC, id",
            [name],
        )
        return [FeedEntry(key, link, times.from_microseconds(at)) for key, link, at in rows]

    def refusals(self, name: str) -> list[Refusal]:
        """Return what was set aside, newest first."""
        query = "SELECT place, at, cause FROM feed_refusal WHERE feed = ? ORDER BY at DESC, place"
        rows = self._database.rows(query, [name])
        return [Refusal(place, times.from_microseconds(at), cause) for place, at, cause in rows]

    def note_contact(
        self, name: str, at: datetime, catch_up_until: datetime | None, lag: timedelta = timedelta()
    ) -> None:
        """Record that the feed answered, and until when its longer list is to be read.

        `lag` is how far our clock is behind the feed's.
        """
        until = catch_up_until and times.to_microseconds(catch_up_until)
        with self._database.transaction(write=True):
            self._database.execute(
                "UPDATE feed SET last_contact = ?1, catch_up_until = ?2,"
                # A later time was left by a fast clock, and would keep the feed from going quiet.
                " last_news = CASE WHEN last_news < ?4 THEN last_news ELSE ?4 END WHERE name = ?3",
                (times.to_microseconds(at), until, name, times.to_microseconds(at + lag)),
            )

    # The rest belong inside the write that stores what was fetched.

    def note_page(self, name: str, url: str, validators: Validators) -> None:
        """Record a page's validators, for the next conditional request."""
        self._database.execute(
            "INSERT INTO feed_page VALUES (?1, ?2, ?3, ?4)"
            " ON CONFLICT (feed, url) DO UPDATE SET etag = ?3, modified = ?4",
            (name, url, *validators),
        )

    def note_news(self, name: str, at: datetime) -> None:
        """Record the time of the feed's newest item, unless a later one is known."""
        statement = (
            "UPDATE feed SET last_news = ?1 WHERE name = ?2 AND (last_news > ?1) IS NOT TRUE"
        )
        self._database.execute(statement, (times.to_microseconds(at), name))

    def note_entries(self, name: str, entries: Iterable[FeedEntry], *, done: bool) -> None:
        """Record entries as waiting or as fetched."""
        self._database.execute_many(
            "INSERT INTO feed_entry VALUES (?1, ?2, ?3, ?4, ?5)"
            " ON CONFLICT (feed, id) DO UPDATE SET link = ?3, updated = ?4, is_done = ?5",
            [(name, key, link, times.to_microseconds(at), done) for key, link, at in entries],
        )

    def set_aside(self, name: str, refusal: Refusal, content: bytes) -> None:
        """Keep an item that cannot be read, with the cause."""
        place, at, cause = refusal
        self._database.execute(
            "INSERT INTO feed_refusal VALUES (?1, ?2, ?3, ?4, ?5)"
            " ON CONFLICT (feed, place) DO UPDATE SET at = ?3, cause = ?4, content = ?5",
            (name, place, times.to_microseconds(at), cause, content),
        )

    def clear_refusal(self, name: str, place: str) -> None:
        """Forget that an item was set aside."""
        statement = "DELETE FROM feed_refusal WHERE feed = ? AND place = ?"
        self._database.execute(statement, (name, place))

    def _has_like(self, feed: Feed) -> bool:
        return any(feed.name == other.name or feed.url == other.url for other in self.all())

    def _insert(self, feed: Feed) -> None:
        statement = "INSERT INTO feed VALUES (?, ?, ?, ?, ?, ?, ?, NULL, NULL, NULL)"
        self._database.execute(statement, (*_settings(feed), feed.is_on))


def _settings(feed: Feed) -> tuple[str, str, str, str, int, int]:
    hosts, quiet = " ".join(feed.other_hosts), int(feed.quiet_after.total_seconds())
    return feed.name, feed.url, feed.catch_up_url, hosts, feed.poll_seconds, quiet


def _checked(feed: Feed) -> Feed:
    url = feed.url.strip()
    if not feed.is_folder:
        for address in filter(None, (url, feed.catch_up_url)):
            _check_address(address)
        default_name = (urlsplit(url).hostname or "") + urlsplit(url).path.rstrip("/")
    elif url and Path(url).is_dir():
        url = default_name = str(Path(url).resolve())
    else:
        message = _("“{url}” is neither a folder nor an address such as https://host/feed.xml")
        raise HonbuError(message.format(url=url))
    return replace(feed, name=feed.name.strip() or default_name, url=url)


def _check_address(url: str) -> None:
    try:
        parts = urlsplit(url)
        is_sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound:
        raise HonbuError(
            _("“{url}” is not an address such as https://host/feed.xml").format(url=url)
        )
