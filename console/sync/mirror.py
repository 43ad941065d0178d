"""What a plain server is known to hold, kept in the store and indexed in memory."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from console.misp.feature import Feature
from console.store import Store
from console.store.links import Mirrored


class Mirror:
    def __init__(self, store: Store, link_name: str) -> None:
        self._store = store
        self._links = links = store.links
        self._name = link_name
        self.by_id: dict[str, Mirrored] = {}
        self._by_likeness: defaultdict[str, set[str]] = defaultdict(set)
        self._index(links.mirror(link_name))

    def alike(self, likeness: str) -> list[Mirrored]:
        return [self.by_id[each] for each in sorted(self._by_likeness.get(likeness, ()))]

    def feature(self, report_id: str) -> Feature:
        (entry,) = self._store.log.newest_of([report_id])
        return entry.feature(self._store.catalogue)

    def standing(self, report_ids: Iterable[str]) -> set[str]:
        """Those that stand in this store."""
        entries = self._store.log.newest_of(list(report_ids))
        return {each.report_id for each in entries if each.change.stands}

    def note(self, rows: Collection[Mirrored]) -> None:
        self._links.note_mirrored(self._name, rows)
        self._index(rows)

    def forget(self, report_ids: Collection[str]) -> None:
        self._links.note_gone(self._name, report_ids)
        self._drop(report_ids)

    def _index(self, rows: Collection[Mirrored]) -> None:
        self._drop(each.report_id for each in rows)
        for row in rows:
            self.by_id[row.report_id] = row
            self._by_likeness[row.likeness].add(row.report_id)

    def _drop(self, report_ids: Iterable[str]) -> None:
        for report_id in report_ids:
            if row := self.by_id.pop(report_id, None):
                self._by_likeness[row.likeness].discard(report_id)
