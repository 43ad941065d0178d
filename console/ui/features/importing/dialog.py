"""Shows files as they would be read, imports them, and accounts for every row."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QTreeWidgetItem,
    QWidget,
)

from console.errors import CancelledError, HonbuError
from console.i18n import _
from console.importers import FileError, ImportOptions, ImportResult, import_file, watch
from console.importers.formats.detection import main_files
from console.importers.mapping import cells
from console.importers.mapping.remembered import Corrections
from console.importers.preview import Preview, Previewer
from console.importers.source import Source
from console.ui.features.importing import titles
from console.ui.features.importing.file_panel import FilePanel
from console.ui.features.importing.history import confirm_undo
from console.ui.features.importing.preview_map import PreviewMap, PreviewTally
from console.ui.kit import theme
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row, set_tone, show_text

_MOST_LISTED = 500
_TYPING_MILLISECONDS = 400


@dataclass
class _File:
    path: Path
    item: QTreeWidgetItem
    options: ImportOptions = field(default_factory=ImportOptions)
    preview: Preview = field(default_factory=Preview)
    result: ImportResult | None = None


class ImportDialog(QDialog):
    """The dialog that previews files, takes corrections, and imports them."""

    def __init__(self, parent: QWidget, session: Session, paths: Sequence[Path]) -> None:
        super().__init__(parent)
        self._session = session
        self.has_added = False
        self._titles = titles.kind_titles(session.store.catalogue)
        self._previewer = Previewer(session.store)
        self.setWindowTitle(_("Import"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1120, 660)
        self.panel = FilePanel(session.store.catalogue)
        self.kind = self.panel.kind
        self.panel.corrected.connect(self._correct)
        self.files = listing(
            _("File"), _("Kind"), _("Added"), _("Unchanged"), _("Unlocated"), _("Rejected")
        )
        self._files = [_File(p, QTreeWidgetItem(self.files, [p.name])) for p in main_files(paths)]
        self._lay_out()
        self._job, self._looking, self._surveying = Job(self), Job(self), Job(self)
        self._job.progressed.connect(self._on_progress)
        self._job.done.connect(lambda: self._finish(""))
        self._job.failed.connect(self._finish)
        self._looking.done.connect(lambda found: self._take_preview(*found))
        self._looking.failed.connect(lambda cause: show_text(self.error, cause))
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MILLISECONDS)
        self._typing.timeout.connect(self._look)
        for entry in (self.observed, self.within):
            entry.textChanged.connect(lambda: self._typing.start())
        self.files.currentItemChanged.connect(self._on_chosen)
        if self._files:
            self.files.setCurrentItem(self._files[0].item)
            self._survey()

    def _lay_out(self) -> None:
        self.files.header().setStretchLastSection(False)
        self.files.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.files.setColumnWidth(1, 220)
        self.files.setFixedHeight(34 + 24 * min(len(self._files), 4))
        self.observed = QLineEdit(
            placeholderText=_("such as 2024/1/9 18:00; if left empty, they show as “age unknown”")
        )
        self.within = QLineEdit(placeholderText=_("such as 輪島市"))
        form = QFormLayout()
        form.addRow(_("Time of rows that give none"), self.observed)
        form.addRow(_("Municipality, if addresses omit it"), self.within)
        self.remember = QCheckBox(_("Read the next file with these columns the same way"))
        self.remember.setChecked(True)
        self.map, self.tally = PreviewMap(), PreviewTally()
        self.details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.details.setMaximumHeight(120)
        self.error = label(tone="danger", wrap=True)
        self.progress = QProgressBar(textVisible=False)
        self.undo = button(_("Undo this import…"), self._undo)
        self.start = button(_("Import"), self._start, "primary")
        self.start.setDefault(True)
        self.leave = button(_("Cancel"), self.reject)
        left, right = column(self.panel, form), column(self.map, self.tally, self.details)
        right.setStretch(0, 1)
        halves = row(left, right, spacing=12)
        for index in range(2):
            halves.setStretch(index, 1)
        buttons = row(self.remember, STRETCH, self.undo, self.leave, self.start)
        self.setLayout(column(self.files, halves, self.error, self.progress, buttons, margin=12))
        for widget in (self.error, self.progress, self.undo):
            widget.hide()

    def reject(self) -> None:
        """Stop the import under way, which leaves nothing behind, or else close."""
        if self._job.is_busy:
            self._job.stop.set()
        else:
            super().reject()

    @property
    def _current(self) -> _File:
        return self._files[self.files.currentIndex().row()]

    def _completed(self, options: ImportOptions, job: Job) -> ImportOptions:
        """Return the options with the settings that hold for all the files.

        Raises HonbuError if the typed time cannot be read.
        """

        def progress(done: int, total: int) -> None:
            if job.stop.is_set() or job.is_superseded:
                raise CancelledError
            if done % 100 == 0:
                job.progressed.emit(100 * done // total)

        observed = cells.instant(text) if (text := self.observed.text().strip()) else None
        within = self.within.text().strip()
        return replace(options, observed_at=observed, within=within, progress=progress)

    def _survey(self) -> None:
        """Find the kinds of the other files, so that none looks unrecognised."""
        job, previewer = self._surveying, Previewer(self._session.store)
        others, options = self._files[1:], self._completed(ImportOptions(), job)

        def work() -> None:
            for file in others:
                options.progress(1, 1)
                job.progressed.emit((file, previewer.preview(file.path, options)))

        def take(news: int | tuple[_File, Preview]) -> None:
            if isinstance(news, tuple) and not job.is_superseded and not news[0].item.text(1):
                self._mark_kind(*news)

        job.progressed.connect(take)
        job.submit(work)

    def _mark_kind(self, file: _File, preview: Preview) -> None:
        if preview.reading and not preview.problem:
            self._mark(file, titles.kind_title(self._titles, preview.reading.kind), is_bad=False)
        elif file.item.text(1) != _("Not imported"):
            self._mark(file, _("Needs a look"), is_bad=True)

    def _on_chosen(self) -> None:
        self._show()
        self._look()

    def _correct(self, options: ImportOptions) -> None:
        self._current.options = options
        self._look()

    def _look(self) -> None:
        if not self._files or (file := self._current).result or self._job.is_busy:
            return
        try:
            options = self._completed(file.options, self._looking)
        except HonbuError as error:
            show_text(self.error, str(error))
            return
        self.tally.say(_("Reading the file…"))
        self._looking.submit(lambda: (file, self._previewer.preview(file.path, options)))

    def _take_preview(self, file: _File, preview: Preview) -> None:
        file.preview = preview
        if preview.source and file.options.recall:  # shown as choices, which can be changed back
            file.options = Corrections.load().applied(preview.source, file.options)
        if not file.result:
            self._mark_kind(file, preview)
        self._show()

    def _show(self) -> None:
        file = self._current
        preview, result = file.preview, file.result
        self.panel.show_file(file.options, preview)
        self.panel.setEnabled(not result and not self._job.is_busy)
        self.map.show_rows(preview)
        self.undo.setVisible(bool(result and result.batch))
        if result:
            self.tally.say(result.summary())
        else:
            self.tally.count(preview)
        # What was amiss in an imported file stays in sight, whichever file is chosen.
        lines = ([] if result else preview.messages) + [
            f"{other.path.name}: {line}"
            for other in self._files
            if other.result
            for line in (*other.result.rejections, *other.result.warnings)[:_MOST_LISTED]
        ]
        self.details.setPlainText("\n".join(lines))
        self.details.setVisible(bool(lines))
        show_text(self.error, "" if result else preview.problem)

    def _start(self) -> None:
        job, store = self._job, self._session.store
        try:
            due = [(f, self._completed(f.options, job)) for f in self._files if not f.result]
        except HonbuError as error:
            show_text(self.error, str(error))
            return
        should_remember = self.remember.isChecked()

        def work() -> None:
            # A corrected file goes first, so that others with its columns are read the same way.
            for file, options in sorted(due, key=lambda pair: pair[1].recall):
                options.progress(0, 1)
                try:
                    result = import_file(store, file.path, options)
                except FileError as error:
                    job.progressed.emit((file, str(error).removeprefix(f"{file.path}: ")))
                    continue
                watch.dismiss(store, file.path)
                if should_remember and not options.recall and file.preview.source:
                    _remember(file.preview.source, options, result)
                job.progressed.emit((file, result))

        self._looking.cancel()
        self._surveying.cancel()
        show_text(self.error, "")
        self.start.setEnabled(False)
        self.panel.setEnabled(False)
        self.leave.setText(_("Cancel"))
        self.progress.show()
        job.submit(work)

    def _on_progress(self, news: int | tuple[_File, ImportResult | str]) -> None:
        if isinstance(news, int):
            self.progress.setRange(0, 100 if news else 0)
            self.progress.setValue(news)
            return
        file, outcome = news
        if isinstance(outcome, str):
            file.preview.problem = outcome
            self._mark(file, _("Not imported"), is_bad=True)
            return
        file.result = outcome
        self.has_added |= outcome.added > 0
        counts = (outcome.added, outcome.unchanged, outcome.unlocated, outcome.rejected)
        self._mark(file, titles.kind_title(self._titles, outcome.kind), counts, is_bad=False)
        for kind in outcome.kind.split("+") if outcome.added else ():
            self._session.set_visible(kind, True)

    def _mark(self, file: _File, text: str, counts: Sequence[int] = (), *, is_bad: bool) -> None:
        colours = theme.current()
        file.item.setText(1, text)
        file.item.setForeground(1, QColor(colours.danger if is_bad else colours.text))
        for index in range(4):
            file.item.setText(2 + index, f"{counts[index]:,}" if counts else "")
            is_alarming = counts and counts[index] and index > 1
            file.item.setForeground(
                2 + index, QColor(colours.danger if is_alarming else colours.text)
            )

    def _finish(self, error: str) -> None:
        waiting = [file for file in self._files if not file.result]
        self.progress.hide()
        self.start.setEnabled(True)
        self.start.setVisible(bool(waiting))
        set_tone(self.leave, "" if waiting else "primary")
        self.leave.setText(_("Close"))
        (self.start if waiting else self.leave).setDefault(True)
        if waiting and not error:
            self.files.setCurrentItem(waiting[0].item)
        self._show()
        if error:
            show_text(self.error, error)
        self._session.refresh()

    def _undo(self) -> None:
        def undone() -> None:
            file.result = None
            self._mark(file, _("Undone"), is_bad=False)
            self._finish("")

        if result := (file := self._current).result:
            confirm_undo(self, self._session, result.batch, file.path.name).accepted.connect(undone)


def _remember(source: Source, options: ImportOptions, result: ImportResult) -> None:
    if options.kind or options.crs or options.columns:
        Corrections.load().keep(source, replace(options, kind=result.kind))
    else:
        Corrections.load().forget(source)
