"""Marks a point, a line or an area by clicks on the map."""

from functools import partial

import shapely
from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget
from shapely import Point
from shapely.geometry.base import BaseGeometry

from console.geo import mercator
from console.i18n import N_, _
from console.layers.subject import Subject
from console.ui.kit.session import Pick, Session
from console.ui.kit.widgets import STRETCH, button, icon_button, row

SHAPES = ("point", "line", "area")  # each needs one click more than the last
_LOOKS = {
    "point": (N_("Point"), "crosshairs", N_("Click the spot on the map.")),
    "line": (N_("Line"), "vector-polyline", N_("Click along the line, then press Esc.")),
    "area": (N_("Area"), "vector-polygon", N_("Click round the area, then press Esc.")),
}


class Sketch(QWidget):
    """The buttons that draw a point, a line or an area by clicks on the map."""

    drawn = Signal(object, object)  # the geometry so far, and the subject that a point is on

    def __init__(self, session: Session, shapes: list[str], snap_to: tuple[str, ...]) -> None:
        super().__init__()
        self._session = session
        self._snap_to = snap_to
        self._corners: list[Point] = []
        self._pick: Pick | None = None
        self.shape = ""
        self.buttons = {
            shape: button(_(_LOOKS[shape][0]), partial(self._toggle, shape), glyph=_LOOKS[shape][1])
            for shape in shapes
        }
        for toggle in self.buttons.values():
            toggle.setCheckable(True)
        self.undo = icon_button("undo", _("Take back the last click"), self._take_back)
        self.setLayout(row(*self.buttons.values(), self.undo, STRETCH, spacing=4))
        self.undo.hide()
        session.pick_changed.connect(self._on_pick)

    def stop(self) -> None:
        """Forget the clicks so far, and ask for no more."""
        self._corners, self.shape = [], ""
        if self._is_picking:
            self._session.set_pick(None)
        self.undo.hide()

    @property
    def is_unfinished(self) -> bool:
        """Whether the shape has some clicks, but too few."""
        return bool(self._corners) and len(self._corners) <= SHAPES.index(self.shape)

    @property
    def _is_picking(self) -> bool:
        return self._pick is not None and self._session.pick is self._pick

    def _toggle(self, shape: str) -> None:
        if self._is_picking and shape == self.shape:
            self._session.set_pick(None)
            return
        self._corners, self.shape = [], shape
        self._ask()
        if main_window := self.window().parentWidget():
            main_window.activateWindow()  # so that the arrow keys and Enter reach the map

    def _ask(self) -> None:
        self._pick = Pick(_(_LOOKS[self.shape][2]), self._take, self._snap_to)
        self._session.set_pick(self._pick)

    def _on_pick(self) -> None:
        was_picking = any(toggle.isChecked() for toggle in self.buttons.values())
        for shape, toggle in self.buttons.items():
            toggle.setChecked(self._is_picking and shape == self.shape)
        if was_picking:  # later, because a click that adds a corner asks for the next at once
            QTimer.singleShot(0, self, self._return_to_the_form)

    def _return_to_the_form(self) -> None:
        if self._session.pick is None and self.isVisible():
            self.window().activateWindow()

    def _take(self, point: Point, subject: Subject | None) -> None:
        if subject and subject.geometry is not None:
            point = _nearest_on(subject.geometry, point)
        if point not in self._corners[-1:]:
            self._corners.append(point)
        self._show(subject if self.shape == "point" else None)
        if self.shape != "point":
            self._ask()

    def _take_back(self) -> None:
        self._corners.pop()
        self._show(None)

    def _show(self, subject: Subject | None) -> None:
        corners = self._corners
        self.undo.setVisible(bool(corners) and self.shape != "point")
        geometry: BaseGeometry | None = corners[0] if corners else None
        if len(corners) > 2 and self.shape == "area":
            geometry = shapely.Polygon([(corner.x, corner.y) for corner in corners])
        elif len(corners) > 1:
            geometry = shapely.LineString(corners)
        self.drawn.emit(geometry, subject)


def _nearest_on(line: BaseGeometry, point: Point) -> Point:
    """Snap a click to a line. At a prefecture's scale a pixel is 200 m."""
    link = shapely.shortest_line(mercator.projected(line), mercator.projected(point))
    return Point(mercator.unprojected(shapely.get_point(link, 0)))
