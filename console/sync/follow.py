"""Keeps every link of a store pulling in the background, and knows how each is doing."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum

from console import times
from console.i18n import N_, _
from console.polling import Poller, Pollers
from console.store import Store
from console.store.links import Link
from console.sync.pull import Puller

POLL_SECONDS = 5.0


class LinkState(Enum):
    CONNECTING = N_("Connecting")
    FOLLOWING = N_("Connected")
    INCOMPLETE = N_("Incomplete")
    DOWN = N_("Disconnected")


@dataclass(frozen=True)
class LinkHealth:
    link: Link
    state: LinkState
    last_contact: datetime | None
    problems: tuple[str, ...] = ()


class Following(Pollers[Link, LinkHealth]):
    def __init__(self, store: Store, poll_seconds: float = POLL_SECONDS) -> None:
        super().__init__(lambda link: _Follower(store, link, poll_seconds))
        self._store = store

    def refresh(self) -> None:
        """Start and stop threads to match the store's list of links."""
        self.follow({(link.name, link.url): link for link in self._store.links.all()})


class _Follower(Poller[LinkHealth]):
    def __init__(self, store: Store, link: Link, poll_seconds: float) -> None:
        self._store = store
        self._puller = Puller(store, link)
        health = LinkHealth(link, LinkState.CONNECTING, link.last_contact)
        super().__init__(f"link {link.name}", health, poll_seconds, self._puller.stop)

    def failed(self, cause: str) -> LinkHealth:
        return replace(self.health, state=LinkState.DOWN, problems=(cause,))

    def poll(self) -> LinkHealth:
        link = self.health.link
        self._puller.pull()
        problems = list(dict.fromkeys(self._puller.problems))
        if refusals := self._store.links.refusals(link.name):
            message = _("{count} report(s) could not be read and were set aside, such as: {cause}")
            problems.append(message.format(count=len(refusals), cause=refusals[0]))
        state = LinkState.INCOMPLETE if problems else LinkState.FOLLOWING
        return LinkHealth(link, state, times.now(), tuple(problems))
