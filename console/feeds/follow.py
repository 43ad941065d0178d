"""Keeps every feed that is switched on pulling in the background, and knows how each is doing."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum
from typing import TYPE_CHECKING

from console import times
from console.i18n import N_, _
from console.polling import Poller, Pollers
from console.store import Store
from console.store.feeds import Feed

if TYPE_CHECKING:
    from console.feeds.pull import FeedPuller

_REFUSALS_MATTER_FOR = timedelta(hours=24)


class FeedState(Enum):
    """The state of a feed, as the status bar names it."""

    CONNECTING = N_("Connecting")
    FOLLOWING = N_("Connected")
    CATCHING_UP = N_("Catching up")
    INCOMPLETE = N_("Incomplete")
    QUIET = N_("Gone quiet")
    WRONG_CLOCK = N_("Clocks disagree")
    DOWN = N_("Disconnected")


@dataclass(frozen=True)
class FeedHealth:
    """A feed's state, last contact and present problems."""

    feed: Feed
    state: FeedState
    last_contact: datetime | None
    problems: tuple[str, ...] = ()


def health_after_pull(store: Store, name: str, puller: "FeedPuller") -> FeedHealth:
    """Work out a feed's health after a round that reached it."""
    feed, now = store.feeds.get(name), times.now()
    problems = puller.problems
    if refusals := [r for r in store.feeds.refusals(name) if now - r.at < _REFUSALS_MATTER_FOR]:
        message = _("{count} bulletin(s) could not be read and were set aside, such as: {cause}")
        example = f"{refusals[0].place}: {refusals[0].cause}"
        problems.append(message.format(count=len(refusals), cause=example))
    if puller.clock_gap:  # by a wrong clock, quiet cannot be judged
        state = FeedState.WRONG_CLOCK
    elif feed.quiet_after and feed.last_news and now - feed.last_news > feed.quiet_after:
        message = _("the feed answers, but has had nothing new since {time}")
        problems.insert(0, message.format(time=times.clock_text(feed.last_news)))
        state = FeedState.QUIET
    elif problems:
        state = FeedState.INCOMPLETE
    else:
        state = FeedState.CATCHING_UP if puller.backlog else FeedState.FOLLOWING
    return FeedHealth(feed, state, feed.last_contact, tuple(problems))


class FeedPollers(Pollers[Feed, FeedHealth]):
    """The background threads that pull a store's feeds, one for each."""

    def __init__(self, store: Store, poll_seconds: float | None = None) -> None:
        """Prepare to follow the feeds; `poll_seconds` overrides each feed's own interval."""
        super().__init__(lambda feed: _FeedPoller(store, feed, poll_seconds or feed.poll_seconds))
        self._store = store

    def refresh(self) -> None:
        """Start and stop threads to match the store's list of feeds."""
        feeds = (feed for feed in self._store.feeds.all() if feed.is_on)
        self.follow({(f.name, f.url, f.catch_up_url, f.other_hosts): f for f in feeds})


class _FeedPoller(Poller[FeedHealth]):
    def __init__(self, store: Store, feed: Feed, poll_seconds: float) -> None:
        from console.feeds.pull import FeedPuller  # slow to import, and most stores have no feed

        self._store = store
        self._puller = FeedPuller(store, feed)
        health = FeedHealth(feed, FeedState.CONNECTING, feed.last_contact)
        super().__init__(f"feed {feed.name}", health, poll_seconds, self._puller.stop)

    def run(self) -> None:
        try:
            super().run()
        finally:
            self._puller.close()

    def poll(self) -> FeedHealth:
        self._puller.pull()
        if self._puller.backlog and not self._puller.is_struggling:
            self.wake.set()
        return health_after_pull(self._store, self.health.feed.name, self._puller)

    def failed(self, cause: str) -> FeedHealth:
        return replace(self.health, state=FeedState.DOWN, problems=(cause,))
