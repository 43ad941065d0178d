"""Tells a backup from a store to sync with, which is otherwise the same kind of file."""

import contextlib
from pathlib import Path

from console.store.database import Database
from console.store.errors import StoreError
from console.store.memos import Memos
from console.store.sqlite import SqliteDatabase
from console.store.store import Store

LAST_VISIT = ("clock", "last-visit")  # the memo that each console leaves on a carried store
_MARK = "backed_up_to"  # where its log ended, so the mark lapses once someone works in the file


def mark_as_backup(path: Path) -> None:
    """Mark a fresh copy of a store as a backup."""
    with contextlib.closing(SqliteDatabase(path, carried=True)) as copy:
        copy.set_meta(_MARK, repr(log_end(copy)))


def unmark(database: Database) -> None:
    """Make a copy of a backup an ordinary store again."""
    database.set_meta(_MARK, "")


def is_backup(path: Path, own: Store | None = None) -> bool:
    """Return whether a plain file is a backup, without changing it.

    An unmarked one, from an earlier release, is known only as an earlier state of `own`.
    """
    with (
        contextlib.suppress(StoreError),  # opening it to sync will name the cause
        contextlib.closing(SqliteDatabase(path, read_only=True)) as other,
    ):
        other.known_version(may_be_new=False)
        if other.meta(_MARK) == repr(log_end(other)):
            return True
        if own is not None and other.meta("store_id") == own.id:
            return holds_all_of(own, other) and not _has_been_carried(other)
    return False


def _has_been_carried(database: Database) -> bool:
    """Return whether a console has synced with the file, as with a stick that was restored from."""
    with contextlib.suppress(StoreError):  # an early format has no memos
        return Memos(database).get(*LAST_VISIT) is not None
    return False


def holds_all_of(store: Store, copy: Database) -> bool:
    """Return whether a store's log reaches the end of that of a copy of it."""
    query = "SELECT 1 FROM log WHERE seq = ? AND batch = ?"
    return all(store.database.value(query, end) for end in log_end(copy))


def log_end(database: Database) -> list[tuple[int, object]]:
    """Return what identifies the last log entry, or an empty list if there is none."""
    return database.rows("SELECT seq, batch FROM log ORDER BY seq DESC LIMIT 1")
