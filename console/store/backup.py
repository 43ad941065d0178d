"""A backup is one closed store file, whichever back end it came from, and goes back into either."""

import contextlib
import hashlib
import os
import time
import uuid
from collections.abc import Callable, Iterator
from enum import StrEnum
from pathlib import Path

from console import encryption, paths, times
from console.errors import HonbuError
from console.files import sync_folder
from console.i18n import _
from console.progress import Progress, ignore_progress
from console.settings import DRILL, PROFILES, profile_store
from console.store.backup_marks import holds_all_of, log_end, mark_as_backup, unmark
from console.store.backup_names import dated_name, plain_name
from console.store.errors import DAMAGED, DamagedStoreError, StoreError
from console.store.location import Location
from console.store.memos import TOKENS
from console.store.migrations import DEFLATED_VERSION
from console.store.packing import is_packed, unpacked
from console.store.sqlite import SqliteDatabase
from console.store.store import Store

DRAFT_SUFFIX = ".partial"
RESTORE_NOTE = ("upkeep", "restored")  # the memo by which the window tells staff
RESTORED_AT = ("upkeep", "restored at")  # it outlasts the note, for those who see only the server
_CLOSING_SECONDS = 10
_COMPANIONS = ("-wal", "-shm", "-journal")
_LAST_ARRIVAL = "SELECT received FROM report ORDER BY key DESC LIMIT 1"


class BackupOrigin(StrEnum):
    """What a backup was of, compared with the store that it replaced."""

    SAME = "same"  # then the store keeps its present connections
    OTHER = "other"
    UNKNOWN = "unknown"  # the store was missing, empty or damaged


def back_up(
    store: Store, path: Path, progress: Progress = ignore_progress, passphrase: str = ""
) -> Path:
    """Copy the store to a file, or under a dated name into a folder, and return the path.

    The copy is checked before it gets its name. The only file that it replaces is an earlier backup
    of the same store. With a `passphrase` it is encrypted, and never reaches that disk in plain.
    """
    if passphrase:
        encryption.require_strong(passphrase)
    with _naming(path):
        if path.is_dir():
            path = dated_name(path, store.path)
        if path.exists() and (objection := _why_not_replace(path, store, passphrase)):
            raise HonbuError(objection.format(path=path))
        with contextlib.ExitStack() as stack:
            draft = stack.enter_context(_drafting(path))
            plain = stack.enter_context(encryption.scratch_file()) if passphrase else draft
            store.database.copy_to(plain, progress)
            _require_sound(plain, blaming=store.path)
            mark_as_backup(plain)
            if passphrase:
                encryption.encrypt(plain, draft, passphrase)
    return path


def restore(
    location: Location,
    backup: Path,
    progress: Progress = ignore_progress,
    passphrase: str = "",
    release: Callable[[], object] | None = None,
) -> Path | None:
    """Make the store what the backup is, in one step. Returns where what it replaced is kept.

    Whatever still has the store open is then refused, since its cursors are of the old log.
    `release` is called to close a damaged store, which Windows cannot set aside while it is open.
    """
    with _naming(backup), encryption.scratch_file() as copy:
        if isinstance(location, Path) and location.resolve() == backup.resolve():
            raise HonbuError(_("a store cannot be restored from itself"))
        if encryption.is_encrypted(backup):
            encryption.decrypt(backup, copy, passphrase)
        else:
            with _as_it_is(backup) as original:
                original.copy_to(copy, progress)
        _require_sound(copy, blaming=backup)
        with Store(copy, carried=True) as source:
            source.database.begin_epoch()
            unmark(source.database)
            if profile := next((p for p in PROFILES if location == profile_store(p)), None):
                _require_same_purpose(source, is_drill=profile == DRILL)
            note = {"backup": backup.name, "until": source.database.value(_LAST_ARRIVAL)}
            with _naming(location):
                kept, origin = _replace(location, source, copy, progress, release)
    with Store(location) as restored:
        restored.memos.put(*RESTORE_NOTE, note | {"kept": str(kept or ""), "origin": origin})
        restored.memos.put(*RESTORED_AT, times.to_iso(times.now()))
    return kept


def backup_folder(location: Location) -> Path:
    """Return the folder of a store's automatic backups.

    It follows from the location alone, as a store that needs its backups may not open.
    """
    name = plain_name(location)
    if isinstance(location, Path):
        location = location.resolve()
    if not (isinstance(location, Path) and location.parent == paths.home().resolve()):
        name += "-" + hashlib.blake2b(os.fsencode(str(location)), digest_size=4).hexdigest()
    return paths.home() / "backups" / name


def log_end_in(store: Store, backup: Path) -> object:
    """Return the `log_end` of a backup file, or None if it is no earlier state of the store."""
    with contextlib.suppress(StoreError), _as_it_is(backup) as database:
        if holds_all_of(store, database):
            return log_end(database)
    return None


def _replace(
    location: Location,
    source: Store,
    file: Path,
    progress: Progress,
    release: Callable[[], object] | None,
) -> tuple[Path | None, BackupOrigin]:
    try:
        with Store(location, drill=source.is_drill) as target:
            _require_same_purpose(source, is_drill=target.is_drill)
            origin = BackupOrigin.UNKNOWN
            if target.id == source.id:
                with contextlib.suppress(DamagedStoreError):
                    _carry_connections(target, source)
                    origin = BackupOrigin.SAME
            elif target.size():
                origin = BackupOrigin.OTHER
            kept = dated_name(backup_folder(location), location, "replaced")

            def keep() -> None:
                if not target.is_new:
                    with _drafting(kept) as draft:
                        target.database.copy_to(draft, progress)

            target.database.replace_with(file, keep, progress)
            return None if target.is_new else kept, origin
    except DamagedStoreError:
        if not isinstance(location, Path):
            raise
    kept = dated_name(location.parent, location, "damaged")
    with _drafting(location) as draft:
        source.database.copy_to(draft, progress)
        if release:
            release()
        for ending in ("", *_COMPANIONS):  # the journal may hold its newest reports
            _set_aside(Path(f"{location}{ending}"), Path(f"{kept}{ending}"))
    return kept, BackupOrigin.UNKNOWN


def _set_aside(file: Path, name: Path) -> None:
    """Rename a file if it is there, waiting a moment for other threads to close it."""
    deadline = time.monotonic() + _CLOSING_SECONDS
    while file.exists():
        try:
            file.rename(name)
        except PermissionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


def _carry_connections(present: Store, backup: Store) -> None:
    """Give the backup the present tokens, watched folder, links and feeds.

    None that was removed is then revived, and none that was added is lost.
    """
    for topic in (TOKENS, "watch"):
        memos = present.memos.all(topic)
        with backup.database.transaction(write=True):
            for name in backup.memos.all(topic):
                backup.memos.remove(topic, name)
            for name, value in memos.items():
                backup.memos.put(topic, name, value)
    backup.links.replace_all(present.links.all())
    backup.feeds.replace_all(present.feeds.all())


def _require_same_purpose(source: Store, *, is_drill: bool) -> None:
    if source.is_drill != is_drill:
        raise HonbuError(_("a drill's backup and a real store never go together, either way round"))


def _require_sound(copy: Path, blaming: Location) -> None:
    with contextlib.suppress(DamagedStoreError), _as_it_is(copy) as database:
        if not database.faults(quick=True) and _inflates(database):
            return
    raise DamagedStoreError(blaming, _(DAMAGED))


def _inflates(database: SqliteDatabase) -> bool:
    """Return whether every deflated report passes its checksum. SQLite's pages have none."""
    if database.known_version(may_be_new=False) < DEFLATED_VERSION:
        return True
    query = "SELECT xml FROM report WHERE substr(xml, 1, 1) = x'00'"
    with database.transaction(), contextlib.closing(database.stream(query)) as rows:
        return not any(is_packed(unpacked(stored)) for (stored,) in rows)


def _why_not_replace(path: Path, store: Store, passphrase: str) -> str:
    """Return why a backup must not overwrite a file, with a place for its `path`, or ""."""
    foreign = _("{path} exists and is no backup of this store; choose another name")
    is_in_use = any(Path(f"{path}{ending}").exists() for ending in _COMPANIONS)
    if is_in_use or (isinstance(store.path, Path) and path.samefile(store.path)):
        return foreign
    try:
        with encryption.readable(path, passphrase) as plain, _as_it_is(plain) as other:
            if other.meta("store_id") != store.id:
                return foreign
            is_earlier = holds_all_of(store, other)
    except HonbuError:
        if encryption.is_encrypted(path):
            return _(
                "{path} exists and is encrypted; give its own passphrase, or choose another name"
            )
        return foreign if path.stat().st_size else ""
    if not is_earlier:
        return _("{path} is a backup with later work than this store has; choose another name")
    return ""


@contextlib.contextmanager
def _as_it_is(path: Path) -> Iterator[SqliteDatabase]:
    with contextlib.closing(SqliteDatabase(path, read_only=True)) as database:
        database.known_version(may_be_new=False)
        yield database


@contextlib.contextmanager
def _drafting(path: Path) -> Iterator[Path]:
    """Yield a temporary file that takes the name `path` only once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}{DRAFT_SUFFIX}")
    try:
        draft.touch()
        try:
            yield draft
        except StoreError as error:
            raise type(error)(path, error.cause) if error.location == draft else error from None
        draft.replace(path)
        sync_folder(path.parent)
    finally:
        with contextlib.suppress(OSError):
            for ending in ("", *_COMPANIONS):
                Path(f"{draft}{ending}").unlink(missing_ok=True)


@contextlib.contextmanager
def _naming(location: Location) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(location, error.strerror or error) from error
