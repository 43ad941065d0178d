"""Finds the store that beginning or resuming a disaster replaces, and shows its successor."""

import contextlib
from collections.abc import Callable
from typing import TypeVar

from console.settings import DISASTER, profile_store
from console.store import Store
from console.store.disaster import is_archived
from console.ui.features import Host

_T = TypeVar("_T")


class TargetStore:
    """The disaster profile's store, or the real one that the window was opened on by its path."""

    def __init__(self, host: Host) -> None:
        self._host, shown = host, host.session.store
        is_own = host.profile is None and not (shown.is_drill or is_archived(shown))
        self._profile = None if is_own else DISASTER
        self._location = shown.path if is_own else profile_store(DISASTER)

    def read(self, look: Callable[[Store], _T]) -> _T:
        """Return what a function finds in the store."""
        with contextlib.closing(Store(self._location)) as store:
            return look(store)

    def renew(self, change: Callable[[Store], object]) -> Store:
        """Apply a change that replaces the store's content, and return it opened again."""
        self.read(change)
        return Store(self._location)

    def show(self, renewed: Store) -> None:
        """Open the window on the renewed store."""
        self._host.store_opened.emit(renewed, self._profile)
