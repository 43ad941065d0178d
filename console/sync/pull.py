"""Fetching once from a link."""

from dataclasses import replace

from console.store import Store
from console.store.links import Link
from console.sync.syncer import Syncer


class Puller:
    def __init__(self, store: Store, link: Link) -> None:
        self._syncer = Syncer(store, replace(link, sends=False))
        self.problems: list[str] = []

    def pull(self) -> None:
        self.problems = self._syncer.sync().problems
