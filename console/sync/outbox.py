"""What a link has yet to send, what its server refused, and what it may not carry."""

from dataclasses import dataclass
from datetime import datetime

from console.i18n import _
from console.misp import filters as f
from console.misp.audience import Audience
from console.misp.feature import Feature
from console.store import Store
from console.store.links import Link
from console.store.log import Entry, Unsent

MOST_COUNTED = 9999
_MOST_LISTED = 200


@dataclass(frozen=True)
class Item:
    feature: Feature
    is_withdrawal: bool
    at: datetime
    author: str
    cause: str = ""  # why it was refused


@dataclass(frozen=True)
class Backlog:
    unsent: int = 0  # counted no further than MOST_COUNTED
    refused: int = 0


def backlog(store: Store, link: Link) -> Backlog:
    return Backlog(len(_unsent(store, link, MOST_COUNTED)), len(store.links.rejections(link.name)))


def count_text(count: int) -> str:
    return f"{count:,}" + "+" * (count >= MOST_COUNTED)


def unsent_items(store: Store, link: Link) -> list[Item]:
    entries = store.log.entries(_unsent(store, link, _MOST_LISTED), link.audience)
    return [_item(store, each) for each in entries]


def refused_items(store: Store, link: Link) -> list[Item]:
    causes = store.links.rejections(link.name)
    entries = store.log.entries(list(causes)[:_MOST_LISTED])
    return [_item(store, each, causes[each.seq]) for each in entries]


def held_back(store: Store, audience: Audience) -> int:
    """The standing reports that are personal data, or are meant for other organisations."""
    with store.snapshot():
        revisions = store.revisions()
        written = [each for each in store.catalogue if revisions.get(each.name)]
        return sum(
            store.count(f.Query(each.name, f.Not(audience.narrow(each)))) for each in written
        )


def held_back_text(count: int) -> str:
    text = _("{count:,} report(s) stay here: they are personal data, or for other organisations.")
    return text.format(count=count) if count else ""


def _unsent(store: Store, link: Link, most: int) -> list[int]:
    if not link.sends:
        return []
    progress = store.links.progress(link.name)
    wanted = Unsent(link.name, progress.sent, progress.refill).condition
    return store.log.first(wanted, link.audience, most)


def _item(store: Store, entry: Entry, cause: str = "") -> Item:
    change = entry.change
    return Item(entry.feature(store.catalogue), not change.stands, change.at, change.author, cause)
