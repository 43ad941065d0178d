"""Saves the tiles of the area in view. Staff can go on working while it runs."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QProgressBar, QWidget

from console.geo import mercator
from console.i18n import _
from console.tiles import cache, saving
from console.tiles.saving import OfflineArea
from console.tiles.source import TileError
from console.ui.kit.base_map import BaseMap
from console.ui.kit.jobs import Job
from console.ui.kit.widgets import STRETCH, ask, button, column, label, row, set_tone, show_text
from console.ui.map.viewport import Viewport

_USUAL_ZOOM = 15  # streets and buildings can be made out
_USUAL_TILE_MEGABYTES = 0.04


class OfflineAreaDialog(QDialog):
    """The dialog that downloads the tiles of the area in view."""

    def __init__(self, parent: QWidget, base_map: BaseMap, viewport: Viewport) -> None:
        super().__init__(parent)
        assert base_map.online
        self._base_map, self._source = base_map, base_map.online
        self.setWindowTitle(_("Save this area for offline use"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(620)
        self._areas: list[OfflineArea] = []
        self.detail = QComboBox()
        self.detail.setAccessibleName(_("Detail"))
        self._offer(viewport)
        self.estimate, self.held = label(wrap=True), label(tone="muted", wrap=True)
        self.outcome, self.progress = label(wrap=True), QProgressBar(format="%v / %m")
        self.start = button(_("Start saving"), self._start, "primary")
        self.start.setDefault(True)
        self.stop = button(_("Stop"), self._stop)
        self.delete = button(_("Delete saved tiles…"), self._ask_to_delete)
        terms = _(
            "At most {limit:,} tiles at a time, {rate:g} a second."
            " Check that the provider's terms allow this."
        )
        self.setLayout(
            column(
                label(self._source.name, "title"),
                row(label(_("Detail")), self.detail, STRETCH),
                self.estimate,
                label(
                    terms.format(limit=saving.MOST_TILES, rate=saving.SAVED_PER_SECOND),
                    "muted",
                    wrap=True,
                ),
                self.progress,
                self.outcome,
                self.held,
                STRETCH,
                row(self.delete, STRETCH, button(_("Close"), self.reject), self.stop, self.start),
                margin=14,
                spacing=10,
            )
        )
        self._job = Job(self)
        self._job.progressed.connect(self.progress.setValue)
        self._job.done.connect(self._on_done)
        self._job.failed.connect(self._on_stopped)
        self.detail.currentIndexChanged.connect(lambda: self._show_idle())
        self.finished.connect(self._job.cancel)
        base_map.changed.connect(self._on_base_map)
        self._show_idle()

    @property
    def _area(self) -> OfflineArea:
        return self._areas[self.detail.currentIndex()]

    def _offer(self, viewport: Viewport) -> None:
        zooms = self._source.zooms
        for zoom in zooms:
            area = OfflineArea(viewport.bounds, range(zooms[0], zoom + 1))
            metres = mercator.metres_per_unit(viewport.y) * 360 / 256 / 2**zoom
            text = _("Zoom {zoom}, {metres:,.1f} m to a pixel: {count:,} tiles")
            self._add(area, text.format(zoom=zoom, metres=metres, count=len(area)))
            if (
                zoom <= max(_USUAL_ZOOM, math.ceil(viewport.zoom))
                and len(area) <= saving.MOST_TILES
            ):
                self.detail.setCurrentIndex(self.detail.count() - 1)
        match self._base_map.choice.unfinished:
            case [self._source.server.template, [west, south, east, north], int(zoom)]:
                area = OfflineArea((west, south, east, north), range(zooms[0], zoom + 1))
                text = _("The area left unfinished last time: {count:,} tiles")
                self._add(area, text.format(count=len(area)))
                self.detail.setCurrentIndex(self.detail.count() - 1)

    def _add(self, area: OfflineArea, text: str) -> None:
        self._areas.append(area)
        self.detail.addItem(text)

    def _show_idle(self, outcome: str = "", tone: str = "") -> None:
        self._set_running(False)
        show_text(self.outcome, outcome)
        set_tone(self.outcome, tone)
        try:
            viewed, saved = (size / 10**6 for size in self._source.cache.sizes())
            held = _(
                "On this computer: {saved:,.0f} of {most_saved:,} MB saved, and"
                " {viewed:,.0f} of {most_viewed:,} MB kept from viewing."
            )
            limits = {
                "most_saved": cache.SAVED_BYTES // 10**6,
                "most_viewed": cache.VIEWED_BYTES // 10**6,
            }
            self.held.setText(
                f"{held.format(saved=saved, viewed=viewed, **limits)}\n{self._source.cache.path}"
            )
            left = len(saving.unsaved(self._source, self._area))
        except TileError as error:
            left, text = 0, str(error)
        else:
            text = _(
                "Tiles to download: {count:,} (roughly {size:,} MB and {minutes:,} min)."
            ).format(
                count=left,
                size=math.ceil(left * _USUAL_TILE_MEGABYTES),
                minutes=math.ceil(left / saving.SAVED_PER_SECOND / 60),
            )
            text = text if left else _("Nothing is left to download.")
        self.estimate.setText(text)
        self.start.setEnabled(bool(left))

    def _set_running(self, is_running: bool) -> None:
        for widget in (self.progress, self.stop):
            widget.setVisible(is_running)
        for other in (self.detail, self.start, self.delete):
            other.setEnabled(not is_running)

    def _start(self) -> None:
        area, source, job = self._area, self._source, self._job
        self._remember([source.server.template, list(area.bounds), area.zooms[-1]])
        self.progress.setRange(0, len(area))
        self.progress.setValue(0)
        self.outcome.hide()
        self._set_running(True)
        self.stop.setFocus()
        job.submit(lambda: saving.save_area(source, area, job.progressed.emit, job.stop))

    def _stop(self) -> None:
        self._job.cancel()
        self._on_stopped(_("Cancelled"))

    def _on_stopped(self, cause: str) -> None:
        text = _("Not finished: {cause}. What was saved is kept; start again to carry on.")
        self._show_idle(text.format(cause=cause), "danger")

    def _on_done(self, images: int) -> None:
        self._remember([])
        self._base_map.redraw()
        text = _("Tiles saved: {count:,}.").format(count=images)
        if absent := len(self._area) - images:
            text += " " + _(
                "The server has no image for the other {count:,}, as over the open sea."
            ).format(count=absent)
        self._show_idle(text)

    def _remember(self, unfinished: list[object]) -> None:
        self._base_map.choice.unfinished = unfinished
        self._base_map.choice.save()

    def _ask_to_delete(self) -> None:
        question = _(
            "Delete every tile of {name} from this computer? Without a network it can then not be shown."
        )
        ask(self, question.format(name=self._source.name), _("Delete"), self._delete)

    def _delete(self) -> None:
        try:
            self._source.clear()
        except TileError as error:
            self._show_idle(str(error), "danger")
        else:
            self._base_map.redraw()
            self._show_idle()

    def _on_base_map(self) -> None:
        if self._base_map.online is not self._source:
            self.reject()
