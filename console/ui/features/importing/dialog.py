"""Shows files as they would be read, imports them, and accounts for every row."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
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
from console.importers import FileError, ImportOptions, ImportResult, import_parts, watch
from console.importers.formats.detection import main_files
from console.importers.mapping import cells
from console.importers.outcome import DrillDataError
from console.importers.preview import Preview, Previewer
from console.ui.features.importing import titles
from console.ui.features.importing.file_panel import FilePanel
from console.ui.features.importing.files import ListedFile, details
from console.ui.features.importing.history import confirm_undo
from console.ui.features.importing.preview_map import PreviewMap, PreviewTally
from console.ui.features.importing.questions import QuestionList
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, button, column, label, listing, row, set_tone, show_text

_TYPING_MILLISECONDS = 400


class ImportDialog(QDialog):
    """The dialog that previews files, takes corrections, and imports them."""

    def __init__(self, parent: QWidget, session: Session, paths: Sequence[Path]) -> None:
        super().__init__(parent)
        self._session = session
        self.has_added = self._has_drill = False
        self._titles = titles.kind_titles(session.store.catalogue)
        self._previewer = Previewer(session.store)
        self.setWindowTitle(_("Import"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(1120, 660)
        self.panel = FilePanel(session.store.catalogue)
        self.kind = self.panel.kind
        self.panel.corrected.connect(self._correct)
        self.questions = QuestionList()
        self.questions.answered.connect(self._correct)
        self.files = listing(
            _("File"), _("Kind"), _("Added"), _("Unchanged"), _("Unlocated"), _("Rejected")
        )
        self._files = [
            ListedFile(p, QTreeWidgetItem(self.files, [p.name])) for p in main_files(paths)
        ]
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
        self.allow_drill = QCheckBox(_("Import a drill's data all the same; it stays marked"))
        self.read_back = label(tone="title", wrap=True)
        self.map, self.tally = PreviewMap(), PreviewTally()
        self.details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.details.setMaximumHeight(96)
        self.error = label(tone="danger", wrap=True)
        self.progress = QProgressBar(textVisible=False)
        self.undo = button(_("Undo this import…"), self._undo)
        self.start = button(_("Import"), self._start, "primary")
        self.start.setDefault(True)
        self.leave = button(_("Cancel"), self.reject)
        left, right = (
            column(self.panel, form),
            column(self.questions, self.map, self.tally, self.details),
        )
        right.setStretch(1, 1)
        halves = row(left, right, spacing=12)
        for index in range(2):
            halves.setStretch(index, 1)
        buttons = row(self.remember, self.allow_drill, STRETCH, self.undo, self.leave, self.start)
        self.setLayout(
            column(
                self.files, self.read_back, halves, self.error, self.progress, buttons, margin=12
            )
        )
        for widget in (self.error, self.progress, self.undo, self.allow_drill):
            widget.hide()

    def reject(self) -> None:
        """Stop the import under way, which leaves nothing behind, or else close."""
        if self._job.is_busy:
            self._job.stop.set()
        else:
            super().reject()

    @property
    def _current(self) -> ListedFile:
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
        return replace(
            options,
            observed_at=observed,
            within=within,
            progress=progress,
            allow_drill=self.allow_drill.isChecked(),
        )

    def _survey(self) -> None:
        """Find the kinds of the other files, so that none looks unrecognised."""
        job, previewer = self._surveying, Previewer(self._session.store)
        others, options = self._files[1:], self._completed(ImportOptions(), job)

        def work() -> None:
            for file in others:
                options.progress(1, 1)
                job.progressed.emit((file, previewer.preview(file.path, options)))

        def take(news: int | tuple[ListedFile, Preview]) -> None:
            if isinstance(news, tuple) and not job.is_superseded and not news[0].item.text(1):
                self._mark_kind(*news)

        job.progressed.connect(take)
        job.submit(work)

    def _mark_kind(self, file: ListedFile, preview: Preview) -> None:
        if preview.reading and not preview.problem:
            kind, is_asked = (
                titles.kind_title(self._titles, preview.kind),
                preview.reading.questions,
            )
            file.mark(_("{kind} (a question)").format(kind=kind) if is_asked else kind)
        elif file.item.text(1) != _("Not imported"):
            file.mark(_("Needs a look"), is_bad=True)

    def _on_chosen(self) -> None:
        self._show()
        self._look()

    def _correct(self, options: ImportOptions) -> None:
        file = self._current
        file.options = options
        if file.result:  # another part of a file that has been imported
            file.result = None
            self.start.show()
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

    def _take_preview(self, file: ListedFile, preview: Preview) -> None:
        file.preview = preview
        if len(preview.readings) == 1 and (used := preview.readings[0].recalled):
            # They are shown as choices, which can be changed back.
            file.options = replace(
                file.options, kind=used.kind, crs=used.crs, columns=used.columns, words=used.words
            )
        self._has_drill |= bool(preview.source and preview.source.is_drill)
        if not file.result:
            self._mark_kind(file, preview)
        self._show()

    def _show(self) -> None:
        file = self._current
        preview, result = file.preview, file.result
        self.panel.show_file(file.options, preview)
        self.panel.setEnabled(not self._job.is_busy)
        self.panel.lock(is_imported=bool(result))
        self.questions.ask(file.options, Preview() if result else preview)
        show_text(
            self.read_back, "\n".join(filter(None, file.read_back if result else preview.read_back))
        )
        self.allow_drill.setVisible(self._has_drill and not self._session.store.is_drill)
        self.map.show_rows(preview)
        self.undo.setVisible(bool(result and result.batch))
        if result:
            self.tally.say(result.summary())
        else:
            self.tally.count(preview)
        lines = details(file, self._files)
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
                    results = import_parts(store, file.path, options)
                except FileError as error:
                    job.progressed.emit((file, error))
                    continue
                watch.dismiss(store, file.path)
                if should_remember and not options.recall:
                    file.remember(store.catalogue)
                job.progressed.emit((file, results))

        self._looking.cancel()
        self._surveying.cancel()
        show_text(self.error, "")
        self.start.setEnabled(False)
        self.panel.setEnabled(False)
        self.leave.setText(_("Cancel"))
        self.progress.show()
        job.submit(work)

    def _on_progress(self, news: int | tuple[ListedFile, list[ImportResult] | FileError]) -> None:
        if isinstance(news, int):
            self.progress.setRange(0, 100 if news else 0)
            self.progress.setValue(news)
            return
        file, outcome = news
        if isinstance(outcome, FileError):
            file.preview.problem = str(outcome).removeprefix(f"{file.path}: ")
            file.mark(_("Not imported"), is_bad=True)
            self._has_drill |= isinstance(outcome, DrillDataError)
            return
        total = file.take(outcome, self._session.store.catalogue)
        self.has_added |= total.added > 0
        for kind in total.kind.split("+") if total.added else ():
            self._session.set_visible(kind, True)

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
            file.mark(_("Undone"))
            self._finish("")

        if result := (file := self._current).result:
            confirm_undo(self, self._session, result.batch, file.path.name).accepted.connect(undone)
