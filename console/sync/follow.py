"""Keeps every link of a store pulling in the background, and knows how each is doing."""

import logging
import threading
from dataclasses import dataclass, replace
from datetime import datetime
from enum import Enum

from console import times
from console.errors import CancelledError, HonbuError
from console.i18n import N_, _
from console.store import Store
from console.store.links import Link
from console.sync.pull import Puller

log = logging.getLogger(__name__)

POLL_SECONDS = 5.0
_LONGEST_WAIT = 6  # in polls, while a server stays away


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


class Following:
    """One thread for each link, so that a dead server delays no other."""

    def __init__(self, store: Store, poll_seconds: float = POLL_SECONDS) -> None:
        self._store = store
        self._poll_seconds = poll_seconds
        self._followers: dict[tuple[str, str], _Follower] = {}

    def refresh(self) -> None:
        """Start and stop threads to match the store's list of links."""
        links = {(link.name, link.url): link for link in self._store.links.all()}
        for key in self._followers.keys() - links.keys():
            self._followers.pop(key).stop()
        for key in links.keys() - self._followers.keys():
            self._followers[key] = _Follower(self._store, links[key], self._poll_seconds)

    def health(self) -> list[LinkHealth]:
        return [follower.health for _key, follower in sorted(self._followers.items())]

    def retry_now(self) -> None:
        for follower in self._followers.values():
            follower.wake.set()

    def close(self) -> None:
        followers, self._followers = list(self._followers.values()), {}
        for follower in followers:
            follower.stop()
        for follower in followers:
            follower.join(timeout=1)  # one that waits on a silent server ends with its time-out


class _Follower(threading.Thread):
    def __init__(self, store: Store, link: Link, poll_seconds: float) -> None:
        super().__init__(name=f"link {link.name}", daemon=True)
        self._store = store
        self._puller = Puller(store, link)
        self._poll_seconds = poll_seconds
        self.wake = threading.Event()
        self.health = LinkHealth(link, LinkState.CONNECTING, link.last_contact)
        self.start()

    def stop(self) -> None:
        self._puller.stop.set()
        self.wake.set()

    def run(self) -> None:
        polls = 1
        while not self._puller.stop.is_set():
            try:
                self.health = self._round()
                polls = 1
            except CancelledError:
                return
            except Exception as error:
                if not isinstance(error, HonbuError):
                    log.exception("%s failed unexpectedly", self.name)
                self.health = replace(self.health, state=LinkState.DOWN, problems=(str(error),))
                polls = min(polls + 1, _LONGEST_WAIT)
            self.wake.wait(self._poll_seconds * polls)
            self.wake.clear()

    def _round(self) -> LinkHealth:
        link = self.health.link
        self._puller.pull()
        problems = list(dict.fromkeys(self._puller.problems))
        if refusals := self._store.links.refusals(link.name):
            message = _("{count} report(s) could not be read and were set aside, such as: {cause}")
            problems.append(message.format(count=len(refusals), cause=refusals[0]))
        state = LinkState.INCOMPLETE if problems else LinkState.FOLLOWING
        return LinkHealth(link, state, times.now(), tuple(problems))
