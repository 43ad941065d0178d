"""A small map of where a file's rows would land."""

import html
from collections import Counter
from dataclasses import replace

import numpy as np
import shapely
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QLabel, QWidget

from console.geo import mercator
from console.geo.boundaries import japan
from console.geo.distance import Bounds
from console.i18n import _
from console.importers.preview import Preview, RowPlacement
from console.layers.subject import AMBER, BLUE, RED
from console.ui.kit import theme
from console.ui.kit.jobs import Job
from console.ui.map import decorations, painting, pens
from console.ui.map.frames import make_frame
from console.ui.map.scene import Frame, Scene
from console.ui.map.shapes import Geometries, objects
from console.ui.map.viewport import JAPAN, Viewport

MARKS = {
    RowPlacement.PLACED: ("●", BLUE),
    RowPlacement.GEOCODED: ("○", AMBER),
    RowPlacement.DOUBTFUL: ("■", RED),
}

_CLOSEST = 11.5  # near enough to read the names of towns
_RADIUS = 4
_PANS = {
    Qt.Key.Key_Left: (80, 0),
    Qt.Key.Key_Right: (-80, 0),
    Qt.Key.Key_Up: (0, 80),
    Qt.Key.Key_Down: (0, -80),
}
_ZOOMS = {"+": 1, "=": 1, "-": -1}


class PreviewMap(QWidget):
    """A map of a preview's rows, which can be panned and zoomed."""

    def __init__(self) -> None:
        super().__init__()
        self.viewport = Viewport()
        self.shapes: dict[RowPlacement, Geometries] = {}  # in the map's plane
        self._extent = JAPAN
        self._frame: Frame | None = None
        self._held = QPointF()
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(self._take)
        self.setMinimumSize(300, 180)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(_("Map"))

    def show_rows(self, preview: Preview) -> None:
        """Draw a preview's rows, and fit the view to them."""
        found = {
            marked: objects(g for fate, g in preview.rows if g and fate is marked)
            for marked in MARKS
        }
        self.shapes = {fate: mercator.projected(shapes) for fate, shapes in found.items()}
        everything = np.concatenate(list(found.values()))
        extent: Bounds = tuple(shapely.total_bounds(everything)) if len(everything) else JAPAN
        if extent != self._extent:
            self._extent = extent
            self._move(self.viewport.fitting(extent, _CLOSEST))
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        sized = replace(self.viewport, width=self.width(), height=self.height())
        self._move(sized.fitting(self._extent, _CLOSEST))

    def wheelEvent(self, event: QWheelEvent) -> None:
        at = event.position()
        self._move(self.viewport.zoomed(event.angleDelta().y() / 240, at.x(), at.y()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        step, self._held = event.position() - self._held, event.position()
        self._move(self.viewport.panned(step.x(), step.y()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if steps := _ZOOMS.get(event.text()):
            self._move(self.viewport.zoomed(steps, self.width() / 2, self.height() / 2))
        elif step := _PANS.get(Qt.Key(event.key())):
            self._move(self.viewport.panned(*step))
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._frame:
            return
        with QPainter(self) as painter:
            painting.paint_backdrop(painter, self._frame, self.viewport)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painting.paint_labels(painter, self._frame, self.viewport)
            for fate, shapes in self.shapes.items():
                self._paint_rows(painter, fate, shapes)
            decorations.draw_scale_bar(painter, self.viewport, theme.current())

    def _paint_rows(self, painter: QPainter, fate: RowPlacement, shapes: Geometries) -> None:
        colour, is_point = MARKS[fate][1], shapely.get_dimensions(shapes) == 0
        pens.stroke(painter, self.viewport, shapes[~is_point], pens.pen(colour, 2))
        is_hollow = fate is RowPlacement.GEOCODED
        painter.setPen(pens.pen(colour, 2) if is_hollow else pens.pen("white", 1))
        painter.setBrush(Qt.BrushStyle.NoBrush if is_hollow else QColor(colour))
        draw = painter.drawRect if fate is RowPlacement.DOUBTFUL else painter.drawEllipse
        screen = self.viewport.to_screen(shapely.get_coordinates(shapes[is_point]))
        for x, y in screen.clip(-99, 9999).round().astype(int).tolist():
            draw(x - _RADIUS, y - _RADIUS, 2 * _RADIUS, 2 * _RADIUS)

    def _move(self, viewport: Viewport) -> None:
        self.viewport = viewport
        colours, ratio = theme.current(), self.devicePixelRatioF()
        self._job.submit(lambda: make_frame(Scene(japan(), (), (), colours, viewport, ratio)))
        self.update()

    def _take(self, frame: Frame) -> None:
        self._frame = frame
        self.update()


class PreviewTally(QLabel):
    """The map's key, with how many rows each mark stands for."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.RichText)

    def say(self, text: str) -> None:
        """Show plain text in place of the counts."""
        self.setText(html.escape(text))

    def count(self, preview: Preview) -> None:
        """Show how many of a preview's rows each mark stands for."""
        counts, parts = Counter(fate for fate, _geometry in preview.rows), []
        for fate in filter(counts.get, RowPlacement):
            mark, colour = MARKS.get(fate, ("", theme.current().danger))
            words = html.escape(f"{_(fate.value)} {counts[fate]:,}").replace(" ", "&nbsp;")
            parts.append(f'<b style="color: {colour}">{mark}&nbsp;{words}</b>')
        total = sum(part.total or 0 for part in preview.readings)
        if parts and total != counts.total():
            sample = _("In a sample of {count:,} rows:")
            parts.insert(0, sample.format(count=counts.total()))
        self.setText(" &nbsp; ".join(parts))
