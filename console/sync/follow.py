"""Keeps every link of a store in sync in the background, and knows how each is doing."""

import logging
import threading
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum

from console import times
from console.i18n import N_
from console.polling import Poller, Pollers
from console.store import Store
from console.store.links import Link
from console.sync import outbox
from console.sync.exchange import SyncTally
from console.sync.outbox import Backlog
from console.sync.syncer import Syncer

log = logging.getLogger(__name__)

POLL_SECONDS = 5.0


class LinkState(Enum):
    """The state of a link, as the status bar names it."""

    CONNECTING = N_("Connecting")
    FOLLOWING = N_("Connected")
    INCOMPLETE = N_("Incomplete")
    DOWN = N_("Disconnected")


@dataclass(frozen=True)
class LinkHealth:
    """A link's state, last contact and present problems."""

    link: Link
    state: LinkState
    last_contact: datetime | None
    problems: tuple[str, ...] = ()


class LinkPollers(Pollers[Link, LinkHealth]):
    """The background threads that sync a store's links, one for each."""

    def __init__(self, store: Store, poll_seconds: float = POLL_SECONDS) -> None:
        super().__init__(lambda link: _LinkPoller(store, link, poll_seconds))
        self._store = store
        self.backlogs: dict[str, Backlog] = {}  # by link, as last counted

    def refresh(self) -> None:
        """Start and stop threads to match the store's list of links."""
        self.follow({link: link for link in self._store.links.all()})

    def count_backlogs(self) -> None:
        """Count each link's unsent changes, and wake the links that have new ones.

        A server that is away is left to its next try.
        """
        before, pollers = self.backlogs, list(self._pollers.values())
        links = [running.health.link for running in pollers]
        self.backlogs = {followed.name: outbox.backlog(self._store, followed) for followed in links}
        for poller, link in zip(pollers, links, strict=True):
            has_news = self.backlogs[link.name].unsent > before.get(link.name, Backlog()).unsent
            if has_news and poller.health.state is not LinkState.DOWN:
                poller.wake.set()


class _LinkPoller(Poller[LinkHealth]):
    def __init__(self, store: Store, link: Link, poll_seconds: float) -> None:
        self._store = store
        self._syncer: Syncer | None = None
        health = LinkHealth(link, LinkState.CONNECTING, store.links.last_contact(link.name))
        super().__init__(f"link {link.name}", health, poll_seconds, threading.Event())

    def retry_now(self) -> None:
        self._syncer = None  # a new one offers again what was refused
        super().retry_now()

    def failed(self, cause: str) -> LinkHealth:
        if self.health.problems != (cause,):
            log.warning("%s is down: %s", self.name, cause)
        self._syncer = None  # its token may have been put right meanwhile
        return replace(self.health, state=LinkState.DOWN, problems=(cause,))

    def _on_page(self, tally: SyncTally) -> None:
        """Count a page of a long round as contact, though the picture is not yet whole."""
        if tally.received or tally.sent:
            was_down = self.health.state is LinkState.DOWN
            health = (
                LinkHealth(self.health.link, LinkState.CONNECTING, None)
                if was_down
                else self.health
            )
            self.health = replace(health, last_contact=times.now())

    def poll(self) -> LinkHealth:
        link = self.health.link
        self._syncer = syncer = self._syncer or Syncer(
            self._store, link, stop=self._stopping, watcher=self._on_page
        )
        problems = syncer.sync().problems
        state = LinkState.INCOMPLETE if problems else LinkState.FOLLOWING
        if state is not self.health.state:
            log.info("%s: %s", self.name, state.value)
        return LinkHealth(link, state, times.now(), tuple(problems))
