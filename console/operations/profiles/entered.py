"""Finds the reports that beginning or resuming a disaster would take out of the picture."""

import contextlib
from datetime import datetime, timedelta

from console import times
from console.lists.knowledge import MATCH_KIND
from console.misp.audience import STAFF
from console.operations.profiles.copying import own_entries
from console.operations.profiles.opening import is_disaster_profile
from console.settings import NORMAL, profile_store
from console.store import Store, StoreError, import_records
from console.store.disaster import Disaster, Resumption
from console.store.registers import STATELESS_KINDS, is_register_entry
from console.store.sql import sql

_FIRST_HOURS = timedelta(hours=24)
_NOT_NEWS = ("bulletin", MATCH_KIND, *import_records.KINDS, *STATELESS_KINDS)
_PAGE = 200


def count_entered(store: Store) -> int:
    """Return the number of a disaster's reports, without carried registers, bulletins or the journal."""
    news = store.log.without_kinds((*_NOT_NEWS, "journal"))
    return store.log.count_reports(sql("({} AND {})", own_entries(), news))


def first_entered(store: Store, since: datetime | None = None) -> datetime | None:
    """Return when the first report of what is happening was entered, or None if none was.

    Registers, bulletins and the beginning or resuming of a disaster are not such reports.
    """
    wanted = sql("({} AND {})", own_entries(since), store.log.without_kinds(_NOT_NEWS))
    after, more = 0, True
    while more:
        entries, after, more = store.log.after(after, _PAGE, STAFF, wanted)
        for entry in entries:
            report = entry.feature(store.catalogue)
            is_beginning = Disaster.from_key(report.values.get("entryId", ""))
            is_switch = is_beginning or Resumption.from_entry(report.values)
            if not (is_switch or is_register_entry(report.type, report.values)):
                return entry.change.at
    return None


def first_entered_lately(store: Store) -> datetime | None:
    """Return when the last day's first report was entered, here or in normal times.

    Such reports are likely to be of a disaster that staff are only now beginning.
    """
    since = times.now() - _FIRST_HOURS
    found = [first_entered(store, since)]
    if is_disaster_profile(store):
        with contextlib.suppress(StoreError), Store(profile_store(NORMAL), read_only=True) as own:
            found.append(first_entered(own, since))
    return min(filter(None, found), default=None)
