"""What a plain server is known to hold, kept in the store and indexed in memory."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from console.misp.feature import Feature
from console.store import Store
from console.store.links import Mirrored


class Mirror:
    """The reports on a plain server, by id and by the digest of their values."""

    def __init__(self, store: Store, link_name: str) -> None:
        self._store = store
        self._links = links = store.links
        self._name = link_name
        self.by_id: dict[str, Mirrored] = {}
        self._by_likeness: defaultdict[str, set[str]] = defaultdict(set)
        self._index(links.mirror(link_name))

    def alike(self, likeness: str) -> list[Mirrored]:
        """Return the mirrored reports whose values have this digest."""
        return [self.by_id[report_id] for report_id in sorted(self._by_likeness.get(likeness, ()))]

    def feature(self, report_id: str) -> Feature:
        """Read a mirrored report from this store's log."""
        (entry,) = self._store.log.newest_of([report_id])
        return entry.feature(self._store.catalogue)

    def standing(self, report_ids: Iterable[str]) -> set[str]:
        """Return the ids of those reports that stand in this store."""
        entries = self._store.log.newest_of(list(report_ids))
        return {entry.report_id for entry in entries if entry.change.stands}

    def note(self, rows: Collection[Mirrored]) -> None:
        """Add or update rows, in the store and in memory."""
        self._links.note_mirrored(self._name, rows)
        self._index(rows)

    def forget(self, report_ids: Collection[str]) -> None:
        """Remove rows, from the store and from memory."""
        self._links.note_gone(self._name, report_ids)
        self._drop(report_ids)

    def _index(self, rows: Collection[Mirrored]) -> None:
        self._drop(mirrored.report_id for mirrored in rows)
        for row in rows:
            self.by_id[row.report_id] = row
            self._by_likeness[row.likeness].add(row.report_id)

    def _drop(self, report_ids: Iterable[str]) -> None:
        for report_id in report_ids:
            if row := self.by_id.pop(report_id, None):
                self._by_likeness[row.likeness].discard(report_id)
