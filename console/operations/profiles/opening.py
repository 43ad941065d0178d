"""Brings the registers, feeds and warnings of normal times to the other profiles."""

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.operations.entry.placing import ACCEPTED_POSITIONS
from console.operations.profiles.copying import copy_entries, warnings_for
from console.operations.profiles.registers import carry_registers
from console.progress import Progress, ignore_progress
from console.settings import DISASTER, NORMAL, profile_store
from console.store import Store

_FEEDS_OFFERED = ("prepared", "feeds")  # a memo
_WARNINGS_READ = "warnings"  # memos: how far each log of normal times has been read


def bring_preparations(store: Store, progress: Progress = ignore_progress) -> None:
    """Bring a store the registers of normal times, and unless in a drill their feeds and warnings."""
    if store.is_read_only or not profile_store(NORMAL).exists():
        return
    with Store(profile_store(NORMAL), read_only=True) as normal:
        carry_registers(normal, store, progress)
        _bring_checked_positions(normal, store)
        if not store.is_drill:
            _offer_feeds(normal, store)
            _bring_warnings(normal, store)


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


def _bring_warnings(normal: Store, store: Store) -> None:
    """Bring the last days' bulletins, since no feed fetches again one that came by file."""
    log = f"{normal.id} {normal.database.meta('epoch')}"  # a restore begins another
    before = store.memos.get(_WARNINGS_READ, log) or 0
    if (read := copy_entries(normal, store, warnings_for(normal, times.now()), before)) != before:
        store.memos.put(_WARNINGS_READ, log, read)


def _offer_feeds(normal: Store, store: Store) -> None:
    """Add each feed of normal times once, so that one which staff then remove stays removed."""
    offered = store.memos.get(*_FEEDS_OFFERED) or []
    for feed in normal.feeds.all():
        if feed.is_on and feed.url not in offered:
            store.feeds.take_over(feed)
            store.memos.put(*_FEEDS_OFFERED, offered := [*offered, feed.url])
