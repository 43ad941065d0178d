"""Runs links, feeds and backups for a store that is served but not shown in the window."""

import contextlib
import threading
from pathlib import Path

from console.errors import HonbuError
from console.feeds.follow import FeedPollers
from console.store import Store
from console.store.rotation import AutomaticBackups
from console.sync.follow import LinkPollers


class BackgroundServices:
    """A served store's links, feeds and backups, running from construction until `close`."""

    def __init__(
        self,
        store: Store,
        *,
        follows: bool = True,
        backs_up: bool = True,
        folder: Path | None = None,
    ) -> None:
        self._stop = threading.Event()
        self._parts = contextlib.ExitStack()
        if backs_up:
            self._parts.enter_context(AutomaticBackups(store, folder))
        if follows:
            thread = threading.Thread(target=self._follow, args=(store,), name="links", daemon=True)
            thread.start()
            self._parts.callback(thread.join)

    def close(self) -> None:
        """Stop the services and wait for them."""
        self._stop.set()
        self._parts.close()

    def _follow(self, store: Store) -> None:
        with (
            contextlib.closing(LinkPollers(store)) as links,
            contextlib.closing(FeedPollers(store)) as feeds,
        ):
            while not self._stop.is_set():
                with contextlib.suppress(HonbuError):  # the health route says that it is away
                    links.refresh()
                    links.count_backlogs()
                    feeds.refresh()
                self._stop.wait(1)
