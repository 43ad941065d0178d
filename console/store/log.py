"""Reading the log in order, for other stores."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from console import safe_xml, times
from console.i18n import _
from console.misp.audience import STAFF, Audience
from console.misp.catalogue import Catalogue
from console.misp.changes import Change, ChangePage, Receipt
from console.misp.feature import Feature, read_feature
from console.misp.feature_type import FeatureType
from console.store.database import Database, batches
from console.store.errors import DAMAGED, DamagedStoreError
from console.store.packing import HEAD_BYTES, is_packed, unpacked, unpacked_size
from console.store.registry import Registry
from console.store.sql import Sql, bound, listed, sql

_BYTES_AN_ENTRY, _MOST_BYTES = 2**12, 2**23  # so that a page of photos is no slower than another
_JOINED = "log JOIN report ON log.report = report.key"
_EVERY_ENTRY = Sql("TRUE")


@dataclass(frozen=True)
class LoggedChange:
    """One entry of the log: its number, its report's id and the change."""

    seq: int
    report_id: str
    change: Change

    def feature(self, catalogue: Catalogue) -> Feature:
        """Parse the entry's report."""
        element = safe_xml.parse(self.change.xml)
        return read_feature(catalogue.find(safe_xml.tag(element)), element)


class LogPage(NamedTuple):
    """One page of log entries, and where the next begins."""

    entries: list[LoggedChange]
    end: int  # the last entry looked at, wanted or not
    more: bool


class Unsent(NamedTuple):
    """The log entries that a link has still to send."""

    link: str
    sent: int  # every entry up to this one is dealt with
    refill: int  # up to this one, even what came by the link is sent, as its server may lack it

    @property
    def condition(self) -> Sql:
        """The SQL condition that selects those entries."""
        return sql(
            "(seq > {} AND (via IS NULL OR via <> {} OR seq <= {}))",
            *map(bound, (self.sent, self.link, self.refill)),
        )


class Log:
    """A reader of the store's log."""

    def __init__(self, database: Database, registry: Registry) -> None:
        self._database = database
        self._registry = registry

    def last(self) -> int:
        """Return the number of the last entry, or 0."""
        return self._database.value("SELECT max(seq) FROM log") or 0

    def count_reports(self, wanted: Sql) -> int:
        """Return the number of reports that have a wanted entry."""
        query = sql(f"SELECT count(DISTINCT report.key) FROM {_JOINED} WHERE {{}}", wanted)
        return int(self._database.value(*query))

    def receipt(self, earlier: str = "") -> Receipt:
        """Return the end of the log, and whether an earlier end has been lost from it."""
        with self._database.transaction():
            return Receipt(self._cursor(self.last()), bool(earlier) and not self._position(earlier))

    def changes(self, cursor: str, limit: int, audience: Audience = STAFF) -> ChangePage:
        """Return the page of the log after `cursor`.

        A cursor from another store, or from before a restore, starts from the beginning.
        """
        with self._database.transaction():
            entries, end, more = self.after(self._position(cursor), limit, audience)
            return ChangePage(tuple(entry.change for entry in entries), self._cursor(end), more)

    def after(
        self, seq: int, limit: int, audience: Audience, wanted: Sql = _EVERY_ENTRY
    ) -> LogPage:
        """Return the page of wanted entries after number `seq`.

        It ends with a whole transaction, unless one alone overfills it.
        """
        with self._database.transaction():
            query = sql(
                f"SELECT seq, batch, substr(xml, 1, {HEAD_BYTES}), length(xml) FROM {_JOINED}"
                " WHERE seq > {} AND {} AND {} ORDER BY seq LIMIT {}",
                bound(seq),
                wanted,
                self._of_types_for(audience),
                bound(limit + 1),
            )
            rows = self._database.rows(*query)
            page = [row[0] for row in rows[: _page_length(rows, limit)]]
            more = len(page) < len(rows)
            return LogPage(self.entries(page, audience), page[-1] if more else self.last(), more)

    def entries(self, seqs: Collection[int], audience: Audience = STAFF) -> list[LoggedChange]:
        """Return the entries with these numbers that the audience may see."""
        if not seqs:
            return []
        rows = self._database.rows(
            *sql(
                f"SELECT seq, id, xml, generation, at, author, replaced_by FROM {_JOINED}"
                " WHERE seq IN ({}) AND {} ORDER BY seq",
                listed([bound(number) for number in seqs]),
                self._of_types_for(audience),
            )
        )
        catalogue = self._registry.catalogue
        restricted = audience.restricted_element_names(catalogue)  # they spare most of the parsing
        entries = [
            LoggedChange(
                seq,
                name,
                Change(unpacked(xml), generation, times.from_microseconds(at), author, replaced),
            )
            for seq, name, xml, generation, at, author, replaced in rows
        ]
        if any(is_packed(entry.change.xml) for entry in entries):
            raise DamagedStoreError(self._database.location, _(DAMAGED))

        def is_seen(entry: LoggedChange) -> bool:
            if not any(name in entry.change.xml for name in restricted):
                return True
            feature = entry.feature(catalogue)
            return audience.sees(feature.type, feature.values)

        return list(filter(is_seen, entries))

    def newest_of(
        self, report_ids: Sequence[str], wanted: Sql = _EVERY_ENTRY
    ) -> list[LoggedChange]:
        """Return each report's last entry, where it meets the condition `wanted`."""
        query = sql(
            f"SELECT seq FROM {_JOINED} WHERE {{}} AND {{}} AND generation ="
            " (SELECT max(generation) FROM log AS own WHERE own.report = report.key)",
            self._database.dialect.among("report.id", report_ids),
            wanted,
        )
        seqs = [seq for (seq,) in self._database.rows(*query)]
        return [entry for some in batches(seqs) for entry in self.entries(some)]

    def first(self, wanted: Sql, audience: Audience, most: int) -> list[int]:
        """Return the numbers of the earliest wanted entries, of types that the audience sees."""
        query = sql(
            f"SELECT seq FROM {_JOINED} WHERE {{}} AND {{}} ORDER BY seq LIMIT {{}}",
            wanted,
            self._of_types_for(audience),
            bound(most),
        )
        return [seq for (seq,) in self._database.rows(*query)]

    def _cursor(self, seq: int) -> str:
        batch = self._database.value("SELECT batch FROM log WHERE seq = ?", [seq])
        return f"{seq}.{batch}" if batch else ""

    def _position(self, cursor: str) -> int:
        """Return the entry number that a cursor names, or 0 if it is not of this log."""
        number = cursor.partition(".")[0]
        is_number = number.isdecimal() and len(number) < 19  # more digits may overflow
        return int(number) if is_number and self._cursor(int(number)) == cursor else 0

    def without_kinds(self, kinds: Collection[str]) -> Sql:
        """Return the condition for entries whose reports are of none of these kinds."""
        return _not_of([t for t in self._registry.catalogue if t.kind in kinds])

    def _of_types_for(self, audience: Audience) -> Sql:
        return _not_of([t for t in self._registry.catalogue if not audience.sees_type(t)])


def _not_of(types: Sequence[FeatureType]) -> Sql:
    numbers = "SELECT number FROM feature_type WHERE name IN ({})"
    names = listed([bound(feature_type.name) for feature_type in types])
    return sql(f"report.type NOT IN ({numbers})", names) if types else _EVERY_ENTRY


def _page_length(rows: Sequence[tuple[int, str, bytes, int]], limit: int) -> int:
    size = whole = 0
    for length, (_seq, batch, head, stored_size) in enumerate(rows):
        if length and batch != rows[length - 1][1]:
            whole = length
        size += unpacked_size(head, stored_size)
        if length == limit or (length and size > min(limit * _BYTES_AN_ENTRY, _MOST_BYTES)):
            return whole or length
    return len(rows)
