"""Asks what a hand-out should be, and makes it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QProgressBar,
    QTreeWidgetItem,
    QWidget,
)

from console import times
from console.errors import HonbuError
from console.exports.formats import FORMATS, LARGE_MAP, PDF, SIP4D, ExportFormat, export
from console.exports.handout import Handout, HandoutRequest, gather, is_network
from console.geo.distance import Bounds
from console.i18n import _
from console.layers.groups import OVERVIEW, PRESETS
from console.layers.picture import Picture
from console.layers.public import public_layers
from console.layers.view import LayerView
from console.operations.totals.briefs import record_brief
from console.operations.totals.computing import TOTALLED_KINDS
from console.settings import Remembered
from console.ui.features.handouts.paper_fields import PaperFields
from console.ui.features.handouts.sip4d_fields import Sip4dFields
from console.ui.kit.choosers import choose_name
from console.ui.kit.jobs import Job
from console.ui.kit.session import Session
from console.ui.kit.widgets import (
    STRETCH,
    button,
    column,
    frame,
    label,
    listing,
    open_file,
    row,
    set_tone,
    show_text,
    tell,
)
from console.ui.printing.printer import choose_printer
from console.ui.printing.situation import write_situation

_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_ALWAYS_TICKED = {*TOTALLED_KINDS, *PRESETS[OVERVIEW], "alert-posture", "shelter-request"}


@dataclass
class LastHandout(Remembered):
    """The format, folder and title of the last hand-out."""

    file_name = "handouts.json"

    suffix: str = PDF.suffix
    folder: str = ""
    title: str = ""


class HandoutDialog(QDialog):
    """The dialog that chooses a hand-out's format, layers and area, and saves it."""

    def __init__(
        self, parent: QWidget, session: Session, picture: Picture, in_view: Bounds
    ) -> None:
        super().__init__(parent)
        self._store, self._in_view, self._last = session.store, in_view, LastHandout.load()
        self._session, self._at = session, session.at
        self._brief: Handout | None = None
        self._saved: Path | None = None
        self.setWindowTitle(_("Make a hand-out"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(560)
        self.format = QComboBox()
        self.format.addItems([_(file_format.title) for file_format in FORMATS])
        self.purpose = label(tone="muted", wrap=True)
        self.title = QLineEdit(self._last.title, placeholderText=_("Situation report"))
        self.layers = listing("", "")
        self.layers.setAccessibleName(_("Layers"))
        self.layers.setColumnWidth(0, 260)
        self.layers.setMinimumHeight(170)
        views = (picture.views.get(layer.kind) for layer in public_layers(self._store))
        self._items = {
            self._add_layer(view): view
            for view in views
            if view and (view.subjects or view.error or view.is_loading)
        }
        self._hidden = set(session.hidden)
        self.sip4d = Sip4dFields(list(self._items.values()))
        self.only_in_view = QCheckBox(_("Only the area that the map shows now"))
        self.free_text = QCheckBox(_("Include free text: notes, titles and instructions"))
        self.privacy, self.paper = label(wrap=True), PaperFields(session.is_live)
        self.print = button(_("Print…"), self._choose_printer)
        self.status = label(wrap=True)
        self.busy = QProgressBar(minimum=0, maximum=0)
        self.save = button(_("Save…"), self._choose_file, "primary")
        self.save.setDefault(True)
        self.show_file = button(_("Open the file"), self._open_saved)
        self.dismiss = button(_("Close"), self.reject)
        self._lay_out()
        self._job = Job(self)
        self._job.progressed.connect(self._on_progress)
        self._job.done.connect(self._on_done)
        self._job.failed.connect(lambda cause: self._show(cause, "danger"))
        suffixes = [file_format.suffix for file_format in FORMATS]
        self.format.setCurrentIndex(
            suffixes.index(s) if (s := self._last.suffix) in suffixes else 0
        )
        self.format.currentIndexChanged.connect(self._on_format)
        self.sip4d.dataset.currentIndexChanged.connect(lambda: self._show(""))
        self.free_text.toggled.connect(self._tell_privacy)
        self._tick(self._is_wanted)
        self._on_format()
        self._tell_privacy()

    @property
    def chosen(self) -> ExportFormat:
        """The selected format."""
        return FORMATS[self.format.currentIndex()]

    def reject(self) -> None:
        """Stop the file that is being made, or else close the dialog."""
        if self._job.is_busy and not self._job.stop.is_set():
            self._job.stop.set()
        else:
            super().reject()

    def done(self, result: int) -> None:
        """Close, and record the brief that was made. Not before, so that all its copies agree."""
        made, self._brief = self._brief, None
        if made and made.totals and made.full_totals and self.paper.is_recorded:
            operator = self._session.settings.operator or _("Hand-out")
            try:
                record_brief(self._store, made.totals, made.full_totals, operator)
            except HonbuError as error:
                tell(self.parentWidget(), str(error))
        super().done(result)

    def save_as(self, path: Path) -> None:
        """Write the hand-out in the background, and remember the choices."""
        job, store = self._job, self._store
        try:
            if self.chosen is SIP4D:
                self.sip4d.remember()
        except HonbuError as error:
            self._show(str(error), "danger")
            return
        self._last = LastHandout(self.chosen.suffix, str(path.parent), self.title.text())
        self._last.save()
        choice, write = self._request(), write_situation if self._is_on_paper else None
        job.submit(lambda: (path, export(store, path, choice, write=write, progress=job.tell)))
        self._show("", "muted")

    def print_on(self, printer: QPrinter) -> None:
        """Send the brief or the large map to a printer, in the background."""
        job, store, choice = self._job, self._store, self._request()

        def work() -> tuple[None, Handout]:
            write_situation(handout := gather(store, choice, progress=job.tell), printer)
            return None, handout

        job.submit(work)
        self._show("", "muted")

    @property
    def _is_on_paper(self) -> bool:
        return self.chosen in (PDF, LARGE_MAP)

    def _request(self) -> HandoutRequest:
        return HandoutRequest(
            self._at,
            {self.sip4d.kind} if self.chosen is SIP4D else self._ticked(),
            self._in_view if self.only_in_view.isChecked() else None,
            self.title.text(),
            self.free_text.isChecked(),
            self.paper.annexes.isChecked(),
            self.paper.large_map,
            tuple(self._session.alerts),
        )

    def _lay_out(self) -> None:
        time = (
            label(_("Replay, as of {time}").format(time=times.clock_text(self._at)), "warning")
            if self._at
            else label(_("Now. For an earlier time, move the timeline first."))
        )
        presets = row(
            button(_("Tick all"), lambda: self._tick(lambda view: True)),
            button(_("As on the map"), lambda: self._tick(self._is_on_the_map)),
            button(_("Tick none"), lambda: self._tick(lambda view: False)),
            STRETCH,
        )
        self._layer_choice = frame(column(self.layers, presets))
        form = QFormLayout()
        form.addRow(_("Format"), column(self.format, self.purpose, self.paper, spacing=2))
        form.addRow(_("Title of the hand-out"), self.title)
        form.addRow(_("Moment shown"), time)
        form.addRow(_("Layers"), column(self._layer_choice, self.sip4d))
        form.addRow("", column(self.only_in_view, self.free_text, spacing=2))
        self.setLayout(
            column(
                label(self.windowTitle(), "title"),
                form,
                self.privacy,
                self.busy,
                self.status,
                row(self.show_file, STRETCH, self.dismiss, self.print, self.save),
                margin=14,
                spacing=10,
            )
        )

    def _add_layer(self, view: LayerView) -> QTreeWidgetItem:
        return QTreeWidgetItem(self.layers, [_(view.layer.title), view.total_text])

    def _is_on_the_map(self, view: LayerView) -> bool:
        return view.layer.kind not in self._hidden

    def _is_wanted(self, view: LayerView) -> bool:
        """Return whether a layer starts ticked. No workspace may hide what a mayor needs."""
        return self._is_on_the_map(view) or view.layer.kind in _ALWAYS_TICKED

    def _tell_privacy(self) -> None:
        text = _("Personal records, restricted reports and free text are left out.")
        if self.free_text.isChecked():
            text = _("Free text may name people. Read the hand-out before it leaves the room.")
        self.privacy.setText(text)
        set_tone(self.privacy, "warning" if self.free_text.isChecked() else "muted")

    def _ticked(self) -> set[str]:
        return {v.layer.kind for item, v in self._items.items() if item.checkState(0) == _CHECKED}

    def _tick(self, wanted: Callable[[LayerView], bool]) -> None:
        for item, view in self._items.items():
            item.setCheckState(0, _CHECKED if wanted(view) else _UNCHECKED)

    def _on_format(self) -> None:
        self.purpose.setText(_(self.chosen.purpose))
        self.paper.offer(self.chosen)
        self.print.setVisible(self._is_on_paper)
        self.layers.setEnabled(not self.chosen.only)
        self._layer_choice.setVisible(self.chosen is not SIP4D)
        self.sip4d.setVisible(self.chosen is SIP4D)
        for item, view in self._items.items():
            if is_network(view.layer):
                item.setCheckState(
                    0,
                    _CHECKED
                    if self.chosen.with_roads and self._is_on_the_map(view)
                    else _UNCHECKED,
                )
        self._show("")

    def _has_layers(self) -> bool:
        if self._items and not (self._ticked() or self.chosen.only or self.chosen is SIP4D):
            self._show(_("Tick at least one layer."), "danger")
            return False
        return True

    def _choose_printer(self) -> None:
        if self._has_layers():
            choose_printer(self, self.print_on, self.paper.large_map)

    def _choose_file(self) -> None:
        if not self._has_layers():
            return
        suffix, time = self.chosen.suffix, (self._at or self._store.now()).astimezone(times.JST)
        stem = _("drill-situation") if self._store.is_drill else _("situation")
        choose_name(
            self,
            self.windowTitle(),
            lambda path: self.save_as(_ending_in(suffix, path)),
            Path(self._last.folder, f"{stem}-{time:%Y%m%d-%H%M}{suffix}"),
            f"{_(self.chosen.title)} (*{suffix})",
        )

    def _on_progress(self, text: str) -> None:
        self.status.setText(text)

    def _on_done(self, result: tuple[Path | None, Handout]) -> None:
        path, handout = result
        self._brief = handout if self.chosen is PDF else self._brief
        outcome = _("Saved: {path}").format(path=path) if path else _("Sent to the printer.")
        lines = [outcome, *handout.failures, *handout.omissions]
        self._show("\n".join(lines), "danger" if handout.failures else "", saved=path)
        self.show_file.setFocus()

    def _show(self, text: str, tone: str = "", saved: Path | None = None) -> None:
        is_busy, self._saved = self._job.is_busy, saved
        show_text(self.status, text)
        set_tone(self.status, tone)
        self.busy.setVisible(is_busy)
        self.show_file.setVisible(saved is not None)
        self.dismiss.setText(_("Cancel") if is_busy else _("Close"))
        for widget in (self.save, self.print, self.format):
            widget.setEnabled(not is_busy)

    def _open_saved(self) -> None:
        if self._saved:
            open_file(self, self._saved)


def _ending_in(suffix: str, path: Path) -> Path:
    """Return the path with this suffix.

    A name such as "report 1.5" has a dot, so the chooser adds no ending to it.
    """
    return path if path.suffix.lower() == suffix else path.with_name(path.name + suffix)
