"""Imports files, and accounts for every row."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QTreeWidgetItem,
    QWidget,
)

from console.errors import CancelledError, HonbuError
from console.i18n import _
from console.importers import (
    FileError,
    ImportOptions,
    ImportResult,
    UnknownKindError,
    cells,
    import_file,
    importable_kinds,
)
from console.layers import BUILT_IN
from console.ui import theme
from console.ui.jobs import Job
from console.ui.session import Session
from console.ui.widgets import STRETCH, button, column, label, listing, row, show_text

_MOST_LISTED = 500


@dataclass(frozen=True)
class _Outcome:
    path: Path
    result: ImportResult | None = None
    refusal: str = ""


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session, paths: Sequence[Path]) -> None:
        super().__init__(parent)
        self._session = session
        self.has_added = False
        self.setWindowTitle(_("Import"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(780, 460)
        self.files = listing(
            _("File"), _("Kind"), _("Added"), _("Unchanged"), _("Unlocated"), _("Rejected")
        )
        self.files.setColumnWidth(0, 270)
        self.files.setColumnWidth(1, 130)
        for index in range(2, 6):
            self.files.setColumnWidth(index, 85)
        self._waiting = {
            path: QTreeWidgetItem(self.files, [path.name]) for path in dict.fromkeys(paths)
        }
        self._titles = {layer.kind: _(layer.title) for layer in BUILT_IN}
        self.kind = QComboBox()
        self.kind.addItem(_("Detect it"), None)
        for kind in importable_kinds():
            self.kind.addItem(self._titles.get(kind, kind), kind)
        self.observed = QLineEdit(
            placeholderText=_("such as 2024/1/9 18:00; if left empty, they show as “age unknown”")
        )
        form = QFormLayout()
        form.addRow(_("What the files list"), self.kind)
        form.addRow(_("Time of rows that give none"), self.observed)
        self.details = QPlainTextEdit(readOnly=True)
        self.error = label(tone="danger", wrap=True)
        self.progress = QProgressBar(textVisible=False)
        self.start = button(_("Import"), self._start, "primary")
        self.start.setDefault(True)
        self.leave = button(_("Cancel"), self.reject)
        self.setLayout(
            column(
                self.files,
                form,
                self.error,
                self.details,
                self.progress,
                row(STRETCH, self.leave, self.start),
                margin=12,
            )
        )
        for each in (self.details, self.error, self.progress):
            each.hide()
        self._job = Job(self)
        self._job.progressed.connect(self._on_progress)
        self._job.done.connect(lambda: self._finish(""))
        self._job.failed.connect(self._finish)

    def reject(self) -> None:
        """The first press stops the import. The file under way leaves nothing behind."""
        if self._job.is_busy:
            self._job.stop.set()
        else:
            super().reject()

    def _start(self) -> None:
        try:
            observed = cells.instant(text) if (text := self.observed.text().strip()) else None
        except HonbuError as error:
            show_text(self.error, str(error))
            return
        job, store, paths = self._job, self._session.store, list(self._waiting)

        def progress(done: int, total: int) -> None:
            if job.stop.is_set():
                raise CancelledError
            if done % 100 == 0:
                job.progressed.emit(100 * done // total)

        options = ImportOptions(self.kind.currentData(), observed, progress=progress)

        def work() -> None:
            for path in paths:
                progress(0, 1)
                try:
                    job.progressed.emit(_Outcome(path, import_file(store, path, options)))
                except UnknownKindError as error:
                    job.progressed.emit(
                        _Outcome(
                            path,
                            refusal=f"{error}\n"
                            + _("Choose above what it lists, and import again."),
                        )
                    )
                except FileError as error:
                    job.progressed.emit(_Outcome(path, refusal=str(error)))

        show_text(self.error, "")
        self.details.clear()
        self.start.setEnabled(False)
        self.leave.setText(_("Cancel"))
        self.progress.show()
        job.submit(work)

    def _on_progress(self, news: int | _Outcome) -> None:
        if isinstance(news, int):
            self.progress.setRange(0, 100 if news else 0)
            self.progress.setValue(news)
            return
        item, result, colours = self._waiting[news.path], news.result, theme.current()
        item.setText(1, self._titles.get(result.kind, result.kind) if result else _("Not imported"))
        item.setForeground(1, QColor(colours.text if result else colours.danger))
        lines = [news.refusal]
        if result:
            del self._waiting[news.path]
            self.has_added |= result.added > 0
            for index, count in enumerate(
                (result.added, result.unchanged, result.unlocated, result.rejected), 2
            ):
                item.setText(index, f"{count:,}")
                item.setForeground(
                    index, QColor(colours.danger if count and index > 3 else colours.text)
                )
            lines = [
                f"{news.path.name}: {line}"
                for line in (*result.warnings[:_MOST_LISTED], *result.rejections[:_MOST_LISTED])
            ]
        if lines:
            self.details.appendPlainText("\n".join(lines))
            self.details.show()

    def _finish(self, error: str) -> None:
        show_text(self.error, error)
        self.progress.hide()
        self.start.setEnabled(bool(self._waiting))
        self.leave.setText(_("Close"))
        self.leave.setDefault(not self._waiting)
        self._session.refresh()
