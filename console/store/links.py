"""The links that fill a store. They live in it, so that a cursor commits with what it fetched."""

import hashlib
from dataclasses import dataclass
from datetime import datetime

from console import times
from console.errors import HonbuError
from console.geo.crs import ReferenceSystem
from console.i18n import _
from console.misp.transport import Address
from console.store.sqlite import SqliteDatabase


@dataclass(frozen=True)
class Link:
    name: str
    url: str
    crs: str = ""  # overrides the server's srsName
    north_first: bool = False
    remote_id: str = ""
    cursor: str = ""
    last_contact: datetime | None = None

    @property
    def override(self) -> ReferenceSystem | None:
        if not self.crs and not self.north_first:
            return None
        named = ReferenceSystem.named(self.crs or "EPSG:4326")
        return ReferenceSystem(named.definition, self.north_first or named.north_first)


class Links:
    def __init__(self, database: SqliteDatabase) -> None:
        self._database = database

    def all(self) -> list[Link]:
        rows = self._database.rows(
            "SELECT name, url, crs, north_first, remote_id, cursor, last_contact FROM link ORDER BY name"
        )
        return [
            Link(name, url, crs, bool(flip), remote, cursor, at and times.from_microseconds(at))
            for name, url, crs, flip, remote, cursor, at in rows
        ]

    def get(self, name: str) -> Link:
        for link in self.all():
            if link.name == name:
                return link
        raise HonbuError(_("there is no link named “{name}”").format(name=name))

    def add(self, url: str, name: str = "", *, crs: str = "", north_first: bool = False) -> Link:
        address = Address.parse(url)
        default_name = f"{address.host}:{address.port}" if address.port else address.host
        link = Link(name.strip() or default_name, address.url, crs.strip(), north_first)
        if link.crs:
            ReferenceSystem.named(link.crs)
        with self._database.transaction(write=True):
            if any(link.name == each.name or link.url == each.url for each in self.all()):
                raise HonbuError(_("there is already a link with this name or address"))
            self._database.execute(
                "INSERT INTO link (name, url, crs, north_first) VALUES (?, ?, ?, ?)",
                (link.name, link.url, link.crs, link.north_first),
            )
        return link

    def remove(self, name: str) -> None:
        """What the link fetched stays in the store."""
        with self._database.transaction(write=True):
            self.get(name)
            self._database.execute("DELETE FROM link WHERE name = ?", [name])
            self._database.execute("DELETE FROM refusal WHERE link = ?", [name])

    def note_contact(self, name: str) -> None:
        with self._database.transaction(write=True):
            now = times.to_microseconds(times.now())
            self._database.execute("UPDATE link SET last_contact = ? WHERE name = ?", (now, name))

    def note_progress(self, name: str, remote_id: str, cursor: str) -> None:
        """Inside the write that stores what was fetched."""
        statement = "UPDATE link SET remote_id = ?, cursor = ? WHERE name = ?"
        self._database.execute(statement, (remote_id, cursor, name))

    def set_aside(self, name: str, xml: bytes, cause: str) -> None:
        """Inside a write. Keeps a fetched report that cannot be read, so that it blocks no other."""
        self._database.execute(
            "INSERT INTO refusal VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING",
            (name, hashlib.blake2b(xml, digest_size=16).hexdigest(), cause, xml),
        )

    def refusals(self, name: str) -> list[str]:
        """The cause for each report that was set aside."""
        rows = self._database.rows(
            "SELECT cause FROM refusal WHERE link = ? ORDER BY cause", [name]
        )
        return [cause for (cause,) in rows]
