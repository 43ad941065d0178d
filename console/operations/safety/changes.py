"""Follows a store's safety records, so that a city's worth is read only once."""

import contextlib
from collections.abc import Iterator

from console.roster.reports import KIND
from console.store import Store

_MOST_CHANGES = 5000  # beyond that, reading all is quicker


class SafetyChanges:
    """Tracks which safety records have changed since they were last read."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._revision: int | None = None

    @contextlib.contextmanager
    def reading(self) -> Iterator[set[str] | None]:
        """Yield the ids that changed since a block last ended well, or None for all."""
        store, before = self._store, self._revision
        with store.snapshot():
            revision = store.revisions()[store.catalogue.find(KIND).name]
            yield None if before is None else store.changed_subjects(KIND, before, _MOST_CHANGES)
        self._revision = revision
