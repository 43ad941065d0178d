"""Chooses the base map."""

from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from console.i18n import _
from console.tiles.choice import ATLAS, FILE, OUTLINES, OWN_SERVER, BaseMapChoice
from console.tiles.grid import DEEPEST_ZOOM
from console.tiles.servers import PRESETS
from console.tiles.source import TileSource
from console.tiles.streets.source import StreetSource
from console.ui.kit.base_map import BaseMap
from console.ui.kit.choosers import choose_file
from console.ui.kit.jobs import Job
from console.ui.kit.widgets import STRETCH, button, column, label, row, show_text


class BaseMapDialog(QDialog):
    """The dialog that chooses outlines, a tile file or a tile server as the base map."""

    def __init__(self, parent: QWidget, base_map: BaseMap) -> None:
        super().__init__(parent)
        self._base_map, choice = base_map, base_map.choice
        self.setWindowTitle(_("Base map"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(620)
        self.source = QComboBox()
        self.source.addItem(_("The atlas's street map"), ATLAS)
        self.source.addItem(_("Plain outlines"), OUTLINES)
        self.source.addItem(_("A file (MBTiles or PMTiles)"), FILE)
        for key, server in PRESETS.items():
            self.source.addItem(_(server.name), key)
        self.source.addItem(_("Another tile server (XYZ)"), OWN_SERVER)
        self.source.setCurrentIndex(max(self.source.findData(choice.source), 0))
        self.path, self.template = QLineEdit(choice.path), QLineEdit(choice.template)
        self.path.setAccessibleName(_("File"))
        self.template.setPlaceholderText("https://…/{z}/{x}/{y}.png")
        self.deepest = QSpinBox(maximum=DEEPEST_ZOOM)
        self.deepest.setValue(choice.deepest)
        self.credit = QLineEdit(choice.credit, maxLength=300)
        self.credit.setPlaceholderText(_("Who made the map. It is shown in the map's corner."))
        self._file = row(self.path, button(_("Browse…"), self._browse))
        self._form = form = QFormLayout()
        form.addRow(_("Base map"), self.source)
        form.addRow(_("File"), self._file)
        form.addRow(_("Tile address"), self.template)
        form.addRow(_("Deepest zoom"), self.deepest)
        form.addRow(_("Credit"), self.credit)
        self.note, self.error = label(tone="muted", wrap=True), label(tone="danger", wrap=True)
        self.use = button(_("Use this map"), self._use, "primary")
        self.use.setDefault(True)
        buttons = row(STRETCH, button(_("Cancel"), self.reject), self.use)
        self.setLayout(column(form, self.note, self.error, STRETCH, buttons, margin=14, spacing=10))
        self._job = Job(self)
        self._job.done.connect(self._switch)
        self.rejected.connect(self._job.cancel)
        self._job.failed.connect(lambda cause: show_text(self.error, cause))
        self.source.currentIndexChanged.connect(self._on_source)
        for typed in (self.path, self.template):  # one map's credit must not stay on another
            typed.textChanged.connect(self._forget_credit)
        self._arrange()
        show_text(self.error, base_map.failure)

    def offer_file(self, path: Path) -> None:
        """Select a tile file as the base map, ready to be confirmed."""
        self.source.setCurrentIndex(self.source.findData(FILE))
        self.path.setText(str(path))

    def _on_source(self) -> None:
        self._forget_credit()
        self._arrange()

    def _forget_credit(self) -> None:
        if not self.credit.isModified():
            self.credit.clear()

    def _arrange(self) -> None:
        source = self.source.currentData()
        self._form.setRowVisible(self._file, source == FILE)
        self._form.setRowVisible(self.credit, source in (FILE, OWN_SERVER))
        for field in (self.template, self.deepest):
            self._form.setRowVisible(field, source == OWN_SERVER)
        if source == ATLAS:
            self.note.setText(
                _("This needs no network. Until there is an atlas, the map shows plain outlines.")
            )
        elif source in (OUTLINES, FILE):
            self.note.setText(_("This needs no network."))
        else:
            host = urlsplit(PRESETS[source].template).hostname if source in PRESETS else None
            text = _(
                "This computer will ask {host} for the places that you look at, and keep what it"
                " receives. No reports are sent."
            )
            self.note.setText(text.format(host=host or _("that server")))
        self.error.hide()

    def _browse(self) -> None:
        kinds = f"MBTiles, PMTiles (*.mbtiles *.pmtiles);;{_('All files')} (*)"
        near = self.path.text()
        choose_file(self, _("Base map"), lambda path: self.path.setText(str(path)), kinds, near)

    def _use(self) -> None:

        choice = replace(
            self._base_map.choice,
            source=self.source.currentData(),
            path=self.path.text().strip().strip('"'),  # as Windows copies a path
            template=self.template.text().strip(),
            deepest=self.deepest.value(),
            credit=self.credit.text().strip(),
        )
        if choice.source == FILE and not choice.path:
            self._browse()
        else:
            self._job.submit(lambda: (choice, choice.open()))

    def _switch(self, opened: tuple[BaseMapChoice, TileSource | StreetSource | None]) -> None:
        self._base_map.switch(*opened)
        self.accept()
