"""What a link has yet to send, what its server refused, and what it may not carry."""

from dataclasses import dataclass
from datetime import datetime

from console.i18n import _
from console.misp import filters as f
from console.misp.audience import Audience
from console.misp.feature import Feature
from console.store import Store, import_records
from console.store.appender import look_up
from console.store.links import Link
from console.store.log import LoggedChange, Unsent
from console.store.sql import sql

MOST_COUNTED = 9999
_MOST_LISTED = 200


@dataclass(frozen=True)
class OutboxItem:
    """An unsent or refused change, as the outbox lists it."""

    feature: Feature
    is_withdrawal: bool
    at: datetime
    author: str
    cause: str = ""  # why it was refused


@dataclass(frozen=True)
class Backlog:
    """The numbers of a link's unsent and refused changes."""

    unsent: int = 0  # counted no further than MOST_COUNTED
    refused: int = 0


def backlog(store: Store, link: Link) -> Backlog:
    """Count a link's unsent and refused changes."""
    return Backlog(len(_unsent(store, link, MOST_COUNTED)), len(store.links.rejections(link.name)))


def count_text(count: int) -> str:
    """Format a count, with a plus sign if counting stopped at the limit."""
    return f"{count:,}" + "+" * (count >= MOST_COUNTED)


def unsent_items(store: Store, link: Link) -> list[OutboxItem]:
    """Return the first changes that a link has yet to send."""
    entries = store.log.entries(_unsent(store, link, _MOST_LISTED), link.audience)
    return [_item(store, entry) for entry in entries]


def refused_items(store: Store, link: Link) -> list[OutboxItem]:
    """Return the first changes that the server refused, with its reasons."""
    causes = store.links.rejections(link.name)
    entries = store.log.entries(list(causes)[:_MOST_LISTED])
    return [_item(store, entry, causes[entry.seq]) for entry in entries]


def held_back(store: Store, audience: Audience) -> int:
    """Count the standing reports that are personal data, or meant for other organisations."""
    with store.snapshot():
        return sum(map(store.count, _hidden_from(audience, store)))


def not_taken(store: Store, other: Store, audience: Audience) -> int:
    """Count the reports of another store that are hidden from the audience, and that ours lacks."""
    with other.snapshot():
        ids = [
            report.id for query in _hidden_from(audience, other) for report in other.select(query)
        ]
    return len(ids) - len(look_up(store.database, ids))


def _hidden_from(audience: Audience, store: Store) -> list[f.Query]:
    revisions = store.revisions()
    return [
        f.Query(feature_type.name, f.Not(audience.narrow(feature_type)))
        for feature_type in store.catalogue
        if revisions.get(feature_type.name) and feature_type.kind not in import_records.KINDS
    ]


def held_back_text(count: int) -> str:
    """Return the sentence that tells of reports held back, or nothing for none."""
    text = _("{count:,} report(s) stay here: they are personal data, or for other organisations.")
    return text.format(count=count) if count else ""


def _unsent(store: Store, link: Link, most: int) -> list[int]:
    if not link.sends:
        return []
    progress = store.links.progress(link.name)
    wanted = Unsent(link.name, progress.sent, progress.refill).condition
    reports = sql("{} AND {}", wanted, store.log.without_kinds(import_records.KINDS))
    return store.log.first(reports, link.audience, most)


def _item(store: Store, entry: LoggedChange, cause: str = "") -> OutboxItem:
    change = entry.change
    return OutboxItem(
        entry.feature(store.catalogue), not change.stands, change.at, change.author, cause
    )
