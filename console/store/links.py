"""A store's links. They live in it, so that progress commits with what was exchanged."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, astuple, dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from console import times
from console.errors import HonbuError
from console.geo.crs import ReferenceSystem
from console.i18n import _
from console.misp.audience import Audience
from console.misp.transport import Address
from console.store.database import Database

_SETTINGS = "name, url, crs, north_first, sends, personal, organisation"
_BY_LINK = ("refusal", "rejection", "mirror")


@dataclass(frozen=True)
class Link:
    """The address of another console or server, and the terms of exchange with it."""

    name: str
    url: str
    crs: str = ""  # overrides the server's srsName
    north_first: bool = False
    sends: bool = True
    personal: bool = False  # whether it carries patients and safety records
    organisation: str = ""  # who runs the other end, for reports that name their readers

    @property
    def audience(self) -> Audience:
        """The readers at the other end, which decides what may be sent."""
        return Audience(self.personal, self.organisation)

    @property
    def override(self) -> ReferenceSystem | None:
        """The reference system that replaces the server's own, or None."""
        if not self.crs and not self.north_first:
            return None
        named = ReferenceSystem.named(self.crs or "EPSG:4326")
        return ReferenceSystem(named.definition, self.north_first or named.north_first)


@dataclass(frozen=True)
class LinkProgress:
    """How far a link has read its peer's log and sent its own."""

    peer: str = ""  # who was at the other end, and on what terms; any change starts over
    cursor: str = ""  # how far its log has been read
    receipt: str = ""  # proof, for as long as the peer holds it, that the peer has lost nothing
    sent: int = 0
    refill: int = 0


class Mirrored(NamedTuple):
    """A report that a plain server holds, or was offered."""

    report_id: str
    type_name: str
    likeness: str
    is_ours: bool  # this store sent it
    is_marked: bool | None  # seen there while a mark stood, or without one, or not seen yet


class Links:
    """The store's table of links, and the record of what each has exchanged."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self) -> list[Link]:
        """Return the links that are followed, without the places of an occasional sync."""
        rows = self._database.rows(f"SELECT {_SETTINGS} FROM link WHERE followed ORDER BY name")
        return [
            Link(name, url, crs, bool(flip), bool(sends), bool(personal), organisation)
            for name, url, crs, flip, sends, personal, organisation in rows
        ]

    def get(self, name: str) -> Link:
        """Return the followed link of that name, or raise HonbuError."""
        for link in self.all():
            if link.name == name:
                return link
        raise HonbuError(_("there is no link named “{name}”").format(name=name))

    def add(self, url: str, name: str = "", **settings: Any) -> Link:
        """Check and store a new link.

        `settings` are the other fields of a Link.
        """
        address = Address.parse(url)
        default_name = f"{address.host}:{address.port}" if address.port else address.host
        link = _checked(Link(name.strip() or default_name, address.url, **settings))
        with self._database.transaction(write=True):
            if any(link.name == other.name or link.url == other.url for other in self.all()):
                raise HonbuError(_("there is already a link with this name or address"))
            earlier = self._database.value("SELECT name FROM link WHERE url = ?", [link.url])
            if earlier != link.name:
                self._forget(link.name)
            if earlier:  # an occasional sync, whose progress carries over
                for table, column in {"link": "name", **dict.fromkeys(_BY_LINK, "link")}.items():
                    statement = f"UPDATE {table} SET {column} = ? WHERE {column} = ?"
                    self._database.execute(statement, (link.name, earlier))
            self.remember(link)
            self._database.execute("UPDATE link SET followed = TRUE WHERE name = ?", [link.name])
            self.change(link)
        return link

    def change(self, link: Link) -> None:
        """Replace the settings of the link of that name."""
        link = _checked(replace(link, url=Address.parse(link.url).url))
        with self._database.transaction(write=True):
            self.get(link.name)
            query = "SELECT name FROM link WHERE url = ? AND name <> ?"
            if self._database.value(query, (link.url, link.name)):
                raise HonbuError(_("there is already a link with this name or address"))
            self._database.execute(
                f"UPDATE link SET ({_SETTINGS}) = (?, ?, ?, ?, ?, ?, ?) WHERE name = ?",
                (*astuple(link), link.name),
            )

    def replace_all(self, links: Sequence[Link]) -> None:
        """Make these the followed links. One that keeps its name and address keeps its progress."""
        with self._database.transaction(write=True):
            known = {(link.name, link.url) for link in self.all()}
            for name, _url in known - {(link.name, link.url) for link in links}:
                self._forget(name)
            for link in links:
                if (link.name, link.url) in known:
                    self.change(link)
                else:
                    self.add(**asdict(link))

    def remember(self, link: Link) -> None:
        """Keep the progress of an occasional sync, so that the next costs only what changed."""
        self._write(
            f"INSERT INTO link ({_SETTINGS}, followed) VALUES (?, ?, ?, ?, ?, ?, ?, FALSE)"
            " ON CONFLICT DO NOTHING",
            [astuple(link)],
        )

    def remove(self, name: str) -> None:
        """Remove a link.

        What it fetched stays in the store.
        """
        with self._database.transaction(write=True):
            self.get(name)
            self._forget(name)

    def last_contact(self, name: str) -> datetime | None:
        """Return when the link last completed a round, or None."""
        at = self._database.value("SELECT last_contact FROM link WHERE name = ?", [name])
        return times.from_microseconds(at) if at else None

    def note_contact(self, name: str) -> None:
        """Record that the link has just completed a round."""
        now = times.to_microseconds(times.now())
        self._write("UPDATE link SET last_contact = ? WHERE name = ?", [(now, name)])

    def progress(self, name: str) -> LinkProgress:
        """Return how far the link has got, which is nowhere for an unknown one."""
        query = "SELECT remote_id, cursor, receipt, sent, refill FROM link WHERE name = ?"
        rows = self._database.rows(query, [name])
        return LinkProgress(*rows[0]) if rows else LinkProgress()

    def note_progress(self, name: str, progress: LinkProgress) -> None:
        """Record how far the link has got."""
        self._write(
            "UPDATE link SET (remote_id, cursor, receipt, sent, refill) = (?, ?, ?, ?, ?)"
            " WHERE name = ?",
            [(*astuple(progress), name)],
        )

    def start_over(self, name: str) -> None:
        """Exchange everything again. Nothing is doubled by it."""
        with self._database.transaction(write=True):
            self.note_progress(name, LinkProgress())
            for table in ("refusal", "rejection"):
                self._database.execute(f"DELETE FROM {table} WHERE link = ?", [name])
            # These must still be recognised if they come back under other ids.
            self._database.execute("UPDATE mirror SET is_marked = NULL WHERE link = ?", [name])

    def set_aside(self, name: str, xml: bytes, cause: str) -> None:
        """Keep a fetched report that cannot be read, so that it blocks no other."""
        digest = hashlib.blake2b(xml, digest_size=16).hexdigest()
        self._write(
            "INSERT INTO refusal VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING",
            [(name, digest, cause, xml)],
        )

    def clear_refusals(self, name: str) -> None:
        """Forget what was set aside, before everything is read again."""
        if self.refusals(name):
            self._write("DELETE FROM refusal WHERE link = ?", [(name,)])

    def refusals(self, name: str) -> list[str]:
        """Return the cause for each fetched report that was set aside."""
        query = "SELECT cause FROM refusal WHERE link = ? ORDER BY cause"
        return [cause for (cause,) in self._database.rows(query, [name])]

    def unread(self, name: str) -> list[bytes]:
        """Return the XML of each fetched report that was set aside."""
        query = "SELECT xml FROM refusal WHERE link = ?"
        return [xml for (xml,) in self._database.rows(query, [name])]

    def rejections(self, name: str) -> dict[int, str]:
        """Return the server's reason for each log entry that it refused, by entry number."""
        query = "SELECT seq, cause FROM rejection WHERE link = ? ORDER BY seq"
        return dict(self._database.rows(query, [name]))

    def note_answers(self, name: str, offered: Iterable[int], causes: Mapping[int, str]) -> None:
        """Record which of the offered entries the server refused: those with a cause."""
        now = times.to_microseconds(times.now())
        with self._database.transaction(write=True):
            again = self.rejections(name).keys() & offered
            self._write(
                "DELETE FROM rejection WHERE link = ? AND seq = ?", [(name, seq) for seq in again]
            )
            self._write(
                "INSERT INTO rejection VALUES (?, ?, ?, ?)",
                [(name, seq, now, cause) for seq, cause in causes.items()],
            )

    def mirror(self, name: str) -> list[Mirrored]:
        """Return the reports that a plain server holds, or was offered."""
        query = "SELECT report, type, likeness, is_ours, is_marked FROM mirror WHERE link = ?"
        return [
            Mirrored(report, type_name, likeness, bool(ours), None if mark is None else bool(mark))
            for report, type_name, likeness, ours, mark in self._database.rows(query, [name])
        ]

    def note_mirrored(self, name: str, rows: Iterable[Mirrored]) -> None:
        """Add or update rows of the link's mirror."""
        self._write(
            "INSERT INTO mirror VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (link, report) DO UPDATE SET"
            " likeness = excluded.likeness, is_ours = excluded.is_ours, is_marked = excluded.is_marked",
            [(name, *row) for row in rows],
        )

    def note_gone(self, name: str, report_ids: Iterable[str]) -> None:
        """Remove reports from the link's mirror."""
        self._write(
            "DELETE FROM mirror WHERE link = ? AND report = ?",
            [(name, report_id) for report_id in report_ids],
        )

    def _forget(self, name: str) -> None:
        self._database.execute("DELETE FROM link WHERE name = ?", [name])
        for table in _BY_LINK:
            self._database.execute(f"DELETE FROM {table} WHERE link = ?", [name])

    def _write(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        if rows:
            with self._database.transaction(write=True):
                self._database.execute_many(statement, rows)


def _checked(link: Link) -> Link:
    link = replace(link, crs=link.crs.strip(), organisation=link.organisation.strip())
    if link.crs:
        ReferenceSystem.named(link.crs)
    require_privacy(link)
    return link


def require_privacy(link: Link) -> None:
    """Refuse a link that would carry personal data unencrypted."""
    if link.personal and not Address.parse(link.url).is_private:
        raise HonbuError(_("personal data travels only by an https address"))
