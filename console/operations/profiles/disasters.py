"""Beginning a disaster, which archives the last one, and going back to an archived one."""

import contextlib
import re
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path

from console import paths, times, vault
from console.errors import HonbuError
from console.files import unwritable
from console.i18n import _
from console.misp.audience import STAFF
from console.misp.xsd import SchemaDocument
from console.operations.profiles import registers
from console.operations.profiles.copying import copy_entries, own_entries, warnings_for
from console.operations.profiles.entered import count_entered
from console.operations.profiles.following import is_fit_for_disasters
from console.operations.profiles.lasting_closures import carry_closures, lasting_closures
from console.operations.profiles.opening import is_disaster_profile, try_to_bring_preparations
from console.progress import Progress, ignore_progress
from console.safe_xml import parse
from console.settings import NORMAL, profile_store
from console.store import Store, StoreError
from console.store import disaster as marks
from console.store.disaster import Disaster, Resumption, current_disaster
from console.store.memos import TOKENS
from console.store.registers import STATELESS_KINDS, is_register_entry
from console.store.renewal import renewing
from console.store.sql import sql
from console.sync.syncer import token_name
from console.text import printable

_CONNECTION_TOPICS = (
    TOKENS,
    "watch",
    "watch/files",
    "prepared",
)  # memos that stay with the console
_LONGEST_NAME = 80


@dataclass(frozen=True)
class PastDisaster:
    """An archived disaster."""

    path: Path
    disaster: Disaster | None  # None if it was never given a name
    archived: datetime | None
    reports: int
    problem: str = ""  # why its file cannot be read
    resumed: datetime | None = None  # when it went on, so that this copy lacks what came later

    @property
    def title(self) -> str:
        """Its name, as staff read it."""
        if self.problem:
            return self.path.name
        return self.disaster.name if self.disaster else _("Unnamed disaster")


def archive_folder() -> Path:
    """Return the folder that holds the archived disasters."""
    return paths.home() / "disasters"


def past_disasters() -> list[PastDisaster]:
    """Return the archived disasters, the last first. One that cannot be read is listed as such."""
    return [_described(path) for path in sorted(archive_folder().glob("*.honbu"), reverse=True)]


def archive_of(disaster: Disaster | None, listed: list[PastDisaster]) -> PastDisaster | None:
    """Return the last readable archive of a disaster, if there is one."""
    return next((past for past in listed if past.disaster == disaster and not past.problem), None)


def begin_disaster(
    store: Store,
    disaster: Disaster,
    operator: str = "",
    progress: Progress = ignore_progress,
    *,
    keep_closures: bool = False,
) -> Path | None:
    """Archive a store and begin it anew, and return the archive if there was anything to keep.

    The new store has the registers, links, feeds and tokens, whatever was recorded since the
    disaster began, and the bulletins that led up to it. With `keep_closures` it also has the road
    closures that are still in force.
    `store` is of no more use afterwards, so open its location again.
    """
    _require_fit_for_disasters(store)
    disaster = _checked(disaster)
    closures = lasting_closures(store) if keep_closures else []
    archive, read_up_to = _archive_path(store), store.log.last()
    with renewing(store, archive=archive, seal=_disconnect, progress=progress) as fresh:
        _copy_connections(store, fresh)
        _copy_recent(store, fresh, disaster.began)
        copy_entries(store, fresh, warnings_for(store, disaster.began))
        if is_disaster_profile(store):
            try_to_bring_preparations(fresh)  # a failure is told when the store is next opened
            # The first minutes are often recorded before anyone thinks of switching.
            with (
                contextlib.suppress(StoreError),
                Store(profile_store(NORMAL), read_only=True) as normal,
            ):
                _copy_recent(normal, fresh, disaster.began)
                copy_entries(normal, fresh, warnings_for(normal, disaster.began))
        registers.inherit_registers(store, fresh)
        carry_closures(closures, fresh, operator or disaster.name)
        _mark(store, fresh, disaster, operator)
    if archive:
        _copy_written_meanwhile(archive, store, disaster.began, read_up_to)
        if _holds_only_warnings(archive, disaster.began):  # they have all come along
            with contextlib.suppress(OSError):
                archive.unlink()
                return None
    return archive


def resume_disaster(
    store: Store,
    path: Path,
    progress: Progress = ignore_progress,
    *,
    keep_reports: bool = False,
    operator: str = "",
) -> Path | None:
    """Make an archived disaster the current one again, and return the archive of the present one.

    With `keep_reports` the present one's reports come along, as when it was begun by mistake.
    The file at `path` stays. `store` is of no more use afterwards, so open its location again.
    """
    _require_fit_for_disasters(store)
    archive, read_up_to = _archive_path(store), store.log.last()
    with Store(path, read_only=True) as past:
        if not marks.is_archived(past):
            raise HonbuError(_("{path} is not an archived disaster").format(path=path))
        resumption = Resumption(times.now(), current_disaster(past), current_disaster(store))
        with renewing(
            store, start_from=past, archive=archive, seal=_disconnect, progress=progress
        ) as resumed:
            for mark in (marks.ARCHIVED, marks.RESUMED):
                resumed.memos.remove(marks.TOPIC, mark)
            _copy_connections(store, resumed)
            marks.pass_over(resumed, *marks.known_keys(store))
            if keep_reports:
                _copy_recent(store, resumed, None)
            with resumed.writing(operator or _("Past disasters")) as writer:
                writer.insert(resumption.announcement())
    if archive and keep_reports:
        _copy_written_meanwhile(archive, store, None, read_up_to)
    with contextlib.suppress(StoreError), Store(path, carried=True) as past:  # may be read-only
        past.memos.put(marks.TOPIC, marks.RESUMED, times.to_iso(resumption.at))
    return archive


def _require_fit_for_disasters(store: Store) -> None:
    if not is_fit_for_disasters(store):
        raise HonbuError(
            _("a disaster cannot begin in a drill, in an archive or in the store for normal times")
        )


def _checked(disaster: Disaster) -> Disaster:
    name = " ".join(printable(disaster.name).split())
    if not name or len(name) > _LONGEST_NAME:
        message = _("Give the disaster a name of up to {count} characters.")
        raise HonbuError(message.format(count=_LONGEST_NAME))
    if disaster.began > times.now():  # until then, linked consoles' reports would be left out
        raise HonbuError(_("A disaster cannot begin in the future."))
    return Disaster(name, disaster.began)


def _archive_path(store: Store) -> Path | None:
    """Return where to archive a store, or None if it holds only what was carried into it."""
    if not store.log.first(own_entries(), STAFF, 1):
        return None
    folder, own = archive_folder(), current_disaster(store)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise unwritable(folder, error.strerror) from error
    name = re.sub(r"\W+", "-", own.name if own else "")[:40]
    stem = f"{times.now():%Y%m%d-%H%M%S}-{name}".rstrip("-")
    path, number = folder / f"{stem}.honbu", 1
    while path.exists():
        path = folder / f"{stem}_{(number := number + 1)}.honbu"
    return path


def _holds_only_warnings(archive: Path, began: datetime) -> bool:
    with Store(archive, read_only=True) as ended:
        others = sql("({} AND NOT {})", own_entries(), warnings_for(ended, began))
        return not ended.log.first(others, STAFF, 1)


def _copy_connections(old: Store, new: Store) -> None:
    """Give a store another's links, feeds, tokens and watched folder, without their progress."""
    for link in old.links.all():
        new.links.add(**asdict(link))
        if token := vault.get(token_name(old, link.name)):
            vault.put(token_name(new, link.name), token)
    for feed in old.feeds.all():
        new.feeds.take_over(feed)
    with new.database.transaction(write=True):
        for topic in _CONNECTION_TOPICS:
            for name, value in old.memos.all(topic).items():
                new.memos.put(topic, name, value)


def _disconnect(past: Store) -> None:
    """Mark a store as an archive, which nothing fills or drains any more."""
    with past.database.transaction(write=True):
        past.memos.put(marks.TOPIC, marks.ARCHIVED, times.to_iso(times.now()))
        for link in past.links.all():
            past.links.remove(link.name)
        for feed in past.feeds.all():
            past.feeds.remove(feed.name)
        for topic in _CONNECTION_TOPICS:
            for name in past.memos.all(topic):
                past.memos.remove(topic, name)


def _copy_written_meanwhile(
    archive: Path, store: Store, since: datetime | None, after: int
) -> None:
    with Store(archive, read_only=True) as ended, Store(store.path) as present:
        _copy_recent(ended, present, since, after)


def _copy_recent(old: Store, new: Store, since: datetime | None, after: int = 0) -> None:
    """Copy what was recorded since a time, with the types that were registered at run time."""
    for known in old.catalogue:
        documents = [] if known.kind else [SchemaDocument(parse(xml)) for xml in known.schemas]
        if not all(map(new.catalogue.has_registered, documents)):
            with new.writing(registers.AUTHOR) as writer:
                writer.register(known.name, documents)
    copy_entries(old, new, own_entries(since), after)


def _mark(old: Store, new: Store, disaster: Disaster, operator: str) -> None:
    undated = [
        report.id
        for known in old.catalogue
        if known.kind not in STATELESS_KINDS
        for report in old.undated(known.name)
        if not is_register_entry(known, report.values)
    ]
    with new.writing(operator or disaster.name) as writer:
        if not new.latest("journal", subjects=[disaster.key]):  # unless it joins another's
            writer.insert(disaster.announcement(current_disaster(old)))
        new.memos.put(marks.TOPIC, marks.CURRENT, disaster.key)
        new.memos.put(marks.TOPIC, marks.UNDATED_LEFTOVERS, undated)
        marks.pass_over(new, *(key for key in marks.known_keys(old) if key != disaster.key))


def _described(path: Path) -> PastDisaster:
    try:
        with contextlib.closing(Store(path, read_only=True)) as past:
            texts = (past.memos.get(marks.TOPIC, mark) for mark in (marks.ARCHIVED, marks.RESUMED))
            archived, resumed = (text and times.parse_iso(text) for text in texts)
            reports = count_entered(past)
            return PastDisaster(path, current_disaster(past), archived, reports, "", resumed)
    except StoreError as error:
        return PastDisaster(path, None, None, 0, str(error))
