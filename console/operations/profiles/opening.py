"""Brings the registers and feeds that were prepared in normal times to the other profiles."""

from console.errors import HonbuError
from console.i18n import _
from console.operations.entry.placing import ACCEPTED_POSITIONS
from console.operations.profiles.registers import carry_registers
from console.progress import Progress, ignore_progress
from console.settings import DISASTER, NORMAL, profile_store
from console.store import Store

_FEEDS_OFFERED = ("prepared", "feeds")  # a memo


def bring_preparations(store: Store, progress: Progress = ignore_progress) -> None:
    """Bring the registers of normal times up to date in a store, and their feeds unless in a drill."""
    if store.is_read_only or not profile_store(NORMAL).exists():
        return
    with Store(profile_store(NORMAL), read_only=True) as normal:
        carry_registers(normal, store, progress)
        _bring_checked_positions(normal, store)
        if not store.is_drill:
            _offer_feeds(normal, store)


def try_to_bring_preparations(store: Store) -> str:
    """Do as `bring_preparations`, but return a failure as a warning: a disaster cannot wait."""
    try:
        bring_preparations(store)
    except HonbuError as error:
        message = _("The registers of normal times may be missing or out of date here: {cause}")
        return message.format(cause=error)
    return ""


def is_disaster_profile(store: Store) -> bool:
    """Return whether a store is that of the profile for disasters."""
    return store.path == profile_store(DISASTER)


def _bring_checked_positions(normal: Store, store: Store) -> None:
    """Spare staff the doubtful positions that they have already accepted."""
    checked = normal.memos.all(ACCEPTED_POSITIONS)
    if new := checked.keys() - store.memos.all(ACCEPTED_POSITIONS).keys():
        with store.database.transaction(write=True):
            for name in new:
                store.memos.put(ACCEPTED_POSITIONS, name, checked[name])


def _offer_feeds(normal: Store, store: Store) -> None:
    """Add each feed of normal times once, so that one which staff then remove stays removed."""
    offered = store.memos.get(*_FEEDS_OFFERED) or []
    for feed in normal.feeds.all():
        if feed.is_on and feed.url not in offered:
            store.feeds.take_over(feed)
            store.memos.put(*_FEEDS_OFFERED, offered := [*offered, feed.url])
