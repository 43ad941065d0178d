"""Backups that make themselves: hourly while a store changes, and thinned as they age."""

import logging
import shutil
import threading
import time
from datetime import timedelta
from pathlib import Path
from typing import Self

from console import times
from console.errors import CancelledError, HonbuError
from console.i18n import _
from console.polling import Poller
from console.store import backup
from console.store.backup_marks import log_end
from console.store.backup_names import Backup, backups_in
from console.store.errors import StoreError
from console.store.store import Store

log = logging.getLogger(__name__)

INTERVAL = timedelta(hours=1)
KEPT_NEWEST, KEPT_DAYS = 4, 7
SPARE_BYTES = 200 * 2**20  # a backup must never take the room that the store needs


class AutomaticBackups(Poller[str]):
    """A thread that backs a store up, and a context manager that starts and stops it."""

    def __init__(self, store: Store, folder: Path | None = None, *, seconds: float = 60) -> None:
        super().__init__("backups", "", seconds, threading.Event())
        own = backup.backup_folder(store.path)
        self.folder = folder / own.name if folder else own  # so that stores can share one
        self._store = store

    @property
    def failure(self) -> str:
        """Why the last try failed, or empty."""
        return self.health

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop the thread, and wait a moment for it to end."""
        self.stop()
        self.join(timeout=1)

    def run(self) -> None:
        """Poll until stopped, unless the store is a drill's or read-only."""
        if not (self._store.is_drill or self._store.is_read_only):
            self.wake.wait(self._seconds)  # a start has enough to do
            self.wake.clear()
            super().run()

    def poll(self) -> str:
        """Make a backup if one is due."""
        if self._is_due():
            self.back_up_now()
        return ""

    def failed(self, cause: str) -> str:
        """Log a new cause of failure, and keep it as the thread's health."""
        if cause != self.health:
            log.warning("no backup was made: %s", cause)
        return cause

    def back_up_now(self) -> Path:
        """Make a backup, thin out the older ones, and return its path."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._clear_drafts()
            self._require_room()
            made = backup.back_up(self._store, self.folder, self._watch)
            self._thin()
        except OSError as error:
            raise StoreError(self.folder, error.strerror) from error
        log.info("backed up to %s", made)
        return made

    def _automatic(self) -> list[Backup]:
        """Return the automatic backups, the last made first."""
        return [saved for saved in backups_in(self.folder) if not saved.is_replaced]

    def _is_due(self) -> bool:
        if not (end := log_end(self._store.database)):
            return False
        made = self._automatic()
        # After a restore or a new disaster, the last backup is of other content.
        if not (made and (saved := backup.log_end_in(self._store, made[0].path))):
            return True
        return saved != end and not timedelta() <= times.now() - made[0].made < INTERVAL

    def _require_room(self) -> None:
        sizes = [saved.path.stat().st_size for saved in self._automatic()[:1]]
        if isinstance(self._store.path, Path):
            sizes.append(self._store.path.stat().st_size)
        if shutil.disk_usage(self.folder).free < max(sizes, default=0) + SPARE_BYTES:
            raise HonbuError(_("the disk of {folder} is nearly full").format(folder=self.folder))

    def _thin(self) -> None:
        made = self._automatic()
        last_of_day = {(saved.run, saved.made.date()): saved for saved in reversed(made)}
        kept = made[:KEPT_NEWEST] + list(last_of_day.values())[-KEPT_DAYS:]
        for old in made:
            if old not in kept:
                old.path.unlink(missing_ok=True)

    def _clear_drafts(self) -> None:
        """Delete the unfinished backups that a power cut left."""
        for path in self.folder.glob(f".*{backup.DRAFT_SUFFIX}*"):
            if time.time() - path.stat().st_mtime > INTERVAL.total_seconds():
                path.unlink(missing_ok=True)

    def _watch(self, _done: int, _total: int) -> None:
        if self._stopping.is_set():
            raise CancelledError
