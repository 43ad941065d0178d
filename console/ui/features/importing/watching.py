"""The watched folder: its background work, its banner and its dialog."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QLineEdit, QTreeWidgetItem, QWidget

from console.errors import CancelledError
from console.i18n import _
from console.importers import watch
from console.importers.watch import FolderWatch, WatchSettings
from console.ui.kit.choosers import choose_folder
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row, show_text, tip

_POLL_MILLISECONDS = 1500


class Watcher(QObject):
    """The timer and background job that poll the watched folder."""

    changed = Signal()

    def __init__(self, owner: QObject, session: Session) -> None:
        super().__init__(owner)
        self._session = session
        self.watched = WatchSettings()
        self.problems: dict[Path, str] = {}
        self.failure = ""  # why nothing at all is coming in
        self._watch: FolderWatch | None = None
        self._chores: list[Callable[[], object]] = []
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(lambda found: self._take(found, failure=""))
        self._job.failed.connect(lambda cause: self._take(self.problems, failure=cause))
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(lambda: None if self._job.is_busy else self.poll())
        session.closing.connect(self._timer.stop)
        session.closing.connect(self._job.cancel)
        self._follow(WatchSettings.of(session.store))

    @property
    def notice(self) -> str:
        """The banner's text, or "" when nothing needs a look."""
        if self.failure:
            return _("Files are NOT being taken in: {cause}").format(cause=self.failure)
        if not self.problems:
            return ""
        path, problem = next(iter(self.problems.items()))
        message = _("Files in the watched folder that need a look: {count}. {file}: {problem}")
        return message.format(count=len(self.problems), file=path.name, problem=problem[:120])

    def choose(self, watched: WatchSettings) -> None:
        """Save new settings, and start watching by them."""
        self._chores.append(lambda: watched.save(self._session.store))
        self._follow(watched)

    def dismiss(self, path: Path) -> None:
        """Clear the problem of a file."""
        self._chores.append(lambda: watch.dismiss(self._session.store, path))
        self.poll()

    def poll(self) -> None:
        """Look for new files in the background."""
        watching, store = self._watch, self._session.store

        def work() -> dict[Path, str]:
            while self._chores:  # they write, and so may have to wait for a large import
                self._chores.pop(0)()
            if not watching:
                return {}
            watching.poll()
            return watch.problems(store, watching.watched)

        self._job.submit(work)

    def _follow(self, watched: WatchSettings) -> None:
        def progress(done: int, total: int) -> None:
            if self._job.stop.is_set():
                raise CancelledError

        self.watched = watched
        self._watch = (
            FolderWatch(self._session.store, watched, progress) if watched.folder else None
        )
        (self._timer.start if watched.folder else self._timer.stop)()
        self.poll()

    def _take(self, problems: dict[Path, str], failure: str) -> None:
        if (problems, failure) != (self.problems, self.failure):
            self.problems, self.failure = problems, failure
            self.changed.emit()


class WatchDialog(QDialog):
    """The dialog that sets the watched folder, and lists the files that need a look."""

    def __init__(
        self, parent: QWidget, watcher: Watcher, import_files: Callable[[list[Path]], object]
    ) -> None:
        super().__init__(parent)
        self._watcher, self._import_files = watcher, import_files
        self.setWindowTitle(_("Watched folder"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(760, 420)
        about = _(
            "Each file in this folder, and each that is saved there later, is imported by itself."
        )
        self.folder = QLineEdit(watcher.watched.folder)
        self.folder.setAccessibleName(_("Watched folder"))
        self.by_file_time = QCheckBox(
            _("Rows that give no time take the time that their file was saved")
        )
        self.by_file_time.setChecked(watcher.watched.by_file_time)
        self.error = label(tone="danger", wrap=True)
        self.problems = listing(_("Files that need a look"), _("Problem"))
        self.problems.setColumnWidth(0, 220)
        self.inspect = button(_("Open it in Import…"), self._inspect)
        self.dismiss = button(_("Dismiss"), lambda: watcher.dismiss(self._chosen))
        stop = button(_("Stop watching"), lambda: self._save(""))
        stop.setEnabled(bool(watcher.watched.folder))
        start = button(_("Watch this folder"), self._start, "primary")
        start.setDefault(True)
        self.setLayout(
            column(
                label(about, wrap=True),
                row(self.folder, button(_("Browse…"), self._browse)),
                self.by_file_time,
                self.error,
                self.problems,
                row(
                    self.inspect,
                    self.dismiss,
                    STRETCH,
                    button(_("Close"), self.reject),
                    stop,
                    start,
                ),
                margin=12,
            )
        )
        watcher.changed.connect(self._show)
        self._show()

    @property
    def _chosen(self) -> Path:
        return list(self._watcher.problems)[self.problems.currentIndex().row()]

    def _show(self) -> None:
        show_text(self.error, self._watcher.failure)
        self.problems.clear()
        for path, problem in self._watcher.problems.items():
            QTreeWidgetItem(self.problems, [path.name, problem]).setToolTip(1, tip(problem))
        if first := self.problems.topLevelItem(0):
            self.problems.setCurrentItem(first)
        for action in (self.inspect, self.dismiss):
            action.setEnabled(first is not None)

    def _browse(self) -> None:
        choose_folder(self, _("Watched folder"), lambda path: self.folder.setText(str(path)))

    def _inspect(self) -> None:
        path = self._chosen
        self.accept()
        self._import_files([path])

    def _start(self) -> None:
        text = self.folder.text().strip().strip('"')
        if Path(text).expanduser().is_absolute():
            self._save(str(Path(text).expanduser()))
        else:
            show_text(self.error, _("Choose a folder first."))

    def _save(self, folder: str) -> None:
        self._watcher.choose(WatchSettings(folder, self.by_file_time.isChecked()))
        self.accept()
