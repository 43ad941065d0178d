"""Copies log entries from one of this console's stores to another."""

from datetime import datetime, timedelta

from console import times
from console.misp.audience import STAFF
from console.operations.profiles import registers
from console.store import Store
from console.store.sql import Sql, bound, sql

_PAGE = 5000
_WARNINGS_LEAD_BY = timedelta(days=3)  # as long as a warning holds without news


def own_entries(since: datetime | None = None) -> Sql:
    """Return the condition for log entries since a time, but for the carried registers."""
    own = sql("author <> {}", bound(registers.AUTHOR))
    return sql("({} AND at >= {})", own, bound(times.to_microseconds(since))) if since else own


def warnings_for(store: Store, time: datetime) -> Sql:
    """Return the condition for the bulletins that came in just before a time, or since."""
    lately = own_entries(time - _WARNINGS_LEAD_BY)
    return sql("({} AND NOT {})", lately, store.log.without_kinds(["bulletin"]))


def copy_entries(old: Store, new: Store, wanted: Sql, after: int = 0) -> int:
    """Copy the wanted entries after a place in the log, and return how far it has read."""
    more = True
    while more:
        entries, after, more = old.log.after(after, _PAGE, STAFF, wanted)
        if entries:
            with new.writing(registers.AUTHOR) as writer:
                writer.merge_many((entry.feature(new.catalogue), entry.change) for entry in entries)
    return after
