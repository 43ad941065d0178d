"""Takes in the files that appear in a folder."""

import contextlib
import hashlib
import logging
import time
from dataclasses import asdict, dataclass, field
from datetime import datetime
from pathlib import Path

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.importers import ledger
from console.importers.formats.archives import SHAPEFILE_PARTS
from console.importers.intake import import_file
from console.importers.outcome import FileError, ImportOptions, ImportResult
from console.importers.reading import RECALLED
from console.lists.editions import is_earlier_name, time_in_name, undated_name, without_copy_mark
from console.progress import Progress, ignore_progress
from console.store import Store

log = logging.getLogger(__name__)

QUIET_SECONDS = 4.0  # a file that has changed since then may still be being written

_SETTING, _SEEN = "watch", "watch/files"
_UNFINISHED = (".tmp", ".part", ".partial", ".crdownload", ".download", ".lnk", ".ini", ".db", "~")


@dataclass(frozen=True)
class WatchSettings:
    """The settings of the watched folder.

    They are kept with the store, so that a drill's folder never feeds the real picture.
    """

    folder: str = ""
    by_file_time: bool = False  # rows with no time take the time that the file was saved

    @classmethod
    def of(cls, store: Store) -> "WatchSettings":
        """Load a store's settings."""
        return cls(**store.memos.get(_SETTING, "folder") or {})

    def save(self, store: Store) -> None:
        """Keep the settings in the store."""
        store.memos.put(_SETTING, "folder", asdict(self))


@dataclass(frozen=True)
class Arrival:
    """A file that appeared in the folder, and what became of it."""

    path: Path
    result: ImportResult | None
    problem: str  # why it was refused, or the first thing that was amiss in it


@dataclass
class FolderWatch:
    """The importer of files that appear in one folder."""

    store: Store
    watched: WatchSettings
    progress: Progress = ignore_progress
    _changing: dict[Path, tuple[str, float]] = field(default_factory=dict)

    def poll(self) -> list[Arrival]:
        """Import the files that have stopped changing, oldest first."""
        seen, now, ready = self.store.memos.all(_SEEN), time.monotonic(), []
        for path, state in self._states().items():
            if seen.get(str(path), {}).get("state") == state:
                continue
            before, since = self._changing.get(path, ("", now))
            if before != state:
                self._changing[path] = state, now
            elif now - since >= QUIET_SECONDS:
                ready.append((path, state))
        return [arrival for path, state in ready if (arrival := self._take(path, state))]

    def _states(self) -> dict[Path, str]:
        """Return for each file its size and time, and those of its Shapefile parts."""
        try:
            files = {p: p.stat() for p in Path(self.watched.folder).iterdir() if _is_export(p)}
        except OSError as error:
            message = _("the watched folder {folder} cannot be read: {cause}")
            raise FileError(
                message.format(folder=self.watched.folder, cause=error.strerror)
            ) from error
        states: dict[Path, list[str]] = {}
        for path, stat in sorted(files.items(), key=lambda item: (item[1].st_mtime, item[0])):
            main = path.with_suffix(".shp") if path.suffix in SHAPEFILE_PARTS else path
            if main in files and stat.st_size:
                states.setdefault(main, []).append(f"{stat.st_size}@{stat.st_mtime_ns}")
        return {path: " ".join(stamps) for path, stamps in states.items()}

    def _take(self, path: Path, state: str) -> Arrival | None:
        result, problem, size = None, "", int(state.partition("@")[0])
        try:
            if self._is_news(path):
                saved = datetime.fromtimestamp(path.stat().st_mtime, times.JST)
                observed = self._time_of(path, saved) if self.watched.by_file_time else None
                options = ImportOptions(
                    progress=self.progress, default_time=observed, saved_at=saved
                )
                result = import_file(self.store, path, options)
                self._withdraw_torn(path)
        except FileError as error:
            if isinstance(error.__cause__, OSError):  # Windows locks a file that is being written
                self._changing.pop(path)
                state = ""
            problem = str(error).removeprefix(f"{path}: ")
        except HonbuError:  # a store error, or a cancellation: the file is tried again
            raise
        except Exception as error:  # one such file must not hold up all that follow it
            log.exception("a watched file could not be read")
            problem = _("Unexpected error: {cause}").format(cause=repr(error))
        if result and result.rejected:
            message = _("{count:,} rows were rejected; {first}")
            problem = message.format(count=result.rejected, first=result.rejections[0])
        elif result:  # nobody saw a preview, so a guess must not pass in silence
            problem = next((warning for warning in result.warnings if warning != _(RECALLED)), "")
        self.store.memos.put(_SEEN, str(path), {"state": state, "problem": problem, "size": size})
        return Arrival(path, result, problem) if result or problem else None

    def _time_of(self, path: Path, saved: datetime) -> datetime | None:
        """Return when a file was saved, unless its name shows an old edition that came late."""
        standing = (past for past in ledger.past_imports(self.store) if not past.is_undone)
        if any(is_earlier_name(path.name, past.file) for past in standing):
            return time_in_name(path.name)
        return saved.replace(microsecond=0)

    def _is_news(self, path: Path) -> bool:
        """Return whether a file is to be imported, as against a copy of an earlier one.

        A list may return to an earlier content, as when a road closes again. That is a new edition
        if it replaces the file's other content, or comes under a new date in the same name.
        """
        digest, every = ledger.digest_of(path), ledger.past_imports(self.store)
        if not (same := [past for past in every if past.digest == digest]):
            return True
        if any(past.is_undone for past in same):
            return False
        if last := next((past for past in every if past.file == path.name), None):
            return last.digest != digest and not last.is_undone
        series = undated_name(path.name)
        is_copy = any(without_copy_mark(path.name) == without_copy_mark(past.file) for past in same)
        return "#" in series and not is_copy and any(undated_name(p.file) == series for p in same)

    def _withdraw_torn(self, path: Path) -> None:
        """Undo the import of an earlier copy that ended in the middle of a row.

        Otherwise a writer that stalled would have its 1250 imported as 12.
        """
        size = (self.store.memos.get(_SEEN, str(path)) or {}).get("size", 0)
        with contextlib.suppress(OSError), path.open("rb") as file:
            start, following = file.read(size), file.read(1)
            if following.strip(b"\r\n") and not start.rstrip(b"\0").endswith((b"\r", b"\n")):
                torn = hashlib.sha256(start).hexdigest()
                for past in ledger.past_imports(self.store):
                    if past.digest == torn and not past.is_undone:
                        ledger.undo(self.store, past.id, path.name)


def problems(store: Store, watched: WatchSettings) -> dict[Path, str]:
    """Return the files that need a person, until they change, go, or are dismissed."""
    found = {Path(name): seen["problem"] for name, seen in store.memos.all(_SEEN).items()}
    return {
        path: problem
        for path, problem in found.items()
        if problem and path.parent == Path(watched.folder) and path.exists()
    }


def dismiss(store: Store, path: Path) -> None:
    """Clear the problem of a file."""
    if seen := store.memos.get(_SEEN, str(path)):
        store.memos.put(_SEEN, str(path), seen | {"problem": ""})


def _is_export(path: Path) -> bool:
    name = path.name.lower()
    return not name.startswith((".", "~")) and not name.endswith(_UNFINISHED) and path.is_file()
