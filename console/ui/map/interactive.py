"""The map under mouse and keyboard."""

from collections import Counter

import shapely
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QToolTip

from console import times
from console.geo import mercator
from console.i18n import _
from console.layers.subject import Subject
from console.ui.kit import symbols
from console.ui.kit.session import Session
from console.ui.kit.widgets import STRETCH, column, icon_button, no_mnemonic, row, tip
from console.ui.map.canvas import MapCanvas
from console.ui.map.hit_test import subjects_at
from console.ui.map.painting import on_screen

_DRAG_PIXELS, _AIM_PIXELS = 5, 6
_LISTED_IN_A_MENU = 8
_PANS = {
    Qt.Key.Key_Left: (1, 0),
    Qt.Key.Key_Right: (-1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_ZOOMS = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}
_STEPS = {Qt.Key.Key_PageDown: 1, Qt.Key.Key_PageUp: -1}


class MapView(MapCanvas):
    """The map widget with panning, zooming, selection, tips and menus."""

    menu_requested = Signal(object, object, object)  # screen position, Point, Subject or None

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._last: QPointF | None = None
        self._is_dragging = False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(_("Map"))
        buttons = (
            icon_button("plus", _("Zoom in"), lambda: self.zoom_by(1)),
            icon_button("minus", _("Zoom out"), lambda: self.zoom_by(-1)),
            icon_button("fit-to-screen-outline", _("Show all reports"), self.fit_events),
        )
        self.setLayout(row(STRETCH, column(*buttons, STRETCH, spacing=3), margin=10))
        session.pick_changed.connect(self._on_pick)

    def zoom_by(self, steps: float, about: QPointF | None = None) -> None:
        """Zoom in by `steps` around a pixel, by default the centre."""
        about = self._centre if about is None else about
        self.move_to(self.viewport.zoomed(steps, about.x(), about.y()))

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(event.angleDelta().y() / 240, event.position())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoom_by(1, event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._last, self._is_dragging = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._last is not None and (
            self._is_dragging or (at - self._last).manhattanLength() > _DRAG_PIXELS
        ):
            self.move_to(self.viewport.panned(at.x() - self._last.x(), at.y() - self._last.y()))
            self._last, self._is_dragging = at, True
        self._point_at(at, by_keyboard=False)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._last is not None and not self._is_dragging:
            self._click(event.position())
        self._last = None

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, is_fine = event.key(), event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if key in _PANS:
            step = 6 if is_fine else 80
            self.move_to(
                self.viewport.panned(*(step * direction for direction in _PANS[Qt.Key(key)]))
            )
        elif key in _ZOOMS:
            self.zoom_by(_ZOOMS[Qt.Key(key)])
        elif key == Qt.Key.Key_Home:
            self.fit_events()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._click(self._centre)
        elif key in _STEPS:
            self._go_to_next_marker(_STEPS[Qt.Key(key)])
        elif key == Qt.Key.Key_Escape and self.session.pick:
            self.session.set_pick(None)
        elif key == Qt.Key.Key_Escape:
            self.session.select(None)
        else:
            super().keyPressEvent(event)
            return
        self._point_at(self._centre, by_keyboard=True)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.has_crosshair = False
        super().focusOutEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_keyboard = event.reason() == QContextMenuEvent.Reason.Keyboard
        at = self._centre if by_keyboard else QPointF(event.pos())
        found, self.session.click_metres = self._subjects_at(at), self._metres_of_a_click()
        point = self.viewport.lon_lat(at.x(), at.y())
        self.menu_requested.emit(
            self.mapToGlobal(at.toPoint()), point, found[0] if len(found) == 1 else None
        )

    def event(self, event: QEvent) -> bool:
        """Show a tip for what is under the pointer, and pass other events on."""
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), self.tip_at(QPointF(event.pos())), self)
            return True
        return super().event(event)

    def tip_at(self, at: QPointF) -> str:
        """Return the tip for the subjects at a pixel."""
        found, picture = self._subjects_at(at), self.session.picture
        if not found or not picture:
            return ""
        if len(found) > 1:
            counts = Counter(subject.state for subject in found)
            return tip(*(f"{_(state.label)}: {count:,}" for state, count in counts.items()))
        (one,) = found
        age = times.age_text(one.observed, picture.moment.time) if one.observed else ""
        return tip(one.name, _(one.state.label), age, one.doubts_text)

    @property
    def _centre(self) -> QPointF:
        return QPointF(self.width() / 2, self.height() / 2)

    def _point_at(self, at: QPointF, *, by_keyboard: bool) -> None:
        point = self.viewport.lon_lat(at.x(), at.y())
        region = self.frame.scene.boundaries.at(point) if self.frame else None
        self.cursor_text = f"{point.x:.4f}, {point.y:.4f}  {region.label if region else ''}".strip()
        self.has_crosshair = by_keyboard
        self.update()

    def _go_to_next_marker(self, step: int) -> None:
        """Centre the next or previous marker in view, going from west to east."""
        view = self.viewport
        if self.frame:
            offsets = (
                on_screen(self.frame.marker_places, view) - (view.width / 2, view.height / 2)
            ).round(3) * step
            in_view = offsets[(abs(offsets) < (view.width / 2, view.height / 2)).all(axis=1)]
            if ahead := [offset for offset in in_view.tolist() if offset > [0, 0]]:
                self.move_to(view.panned(*(-step * pixels for pixels in min(ahead))))

    def _subjects_at(self, at: QPointF, kinds: tuple[str, ...] = ()) -> list[Subject]:
        return subjects_at(self.frame, self.viewport, at.x(), at.y(), kinds) if self.frame else []

    def _metres_of_a_click(self) -> float:
        return _AIM_PIXELS / self.viewport.scale * mercator.metres_per_unit(self.viewport.y)

    def _on_a_route(self, at: QPointF) -> QPointF | None:
        """Return the nearest pixel of a route that is drawn under a click, if there is one."""
        paths = (path for overlay in self.session.overlays.values() for path in overlay.paths)
        lines = shapely.GeometryCollection([mercator.projected(path.line) for path in paths])
        click = shapely.Point(self.viewport.to_plane(at.x(), at.y()))
        if not lines.dwithin(click, _AIM_PIXELS / self.viewport.scale):
            return None
        nearest = shapely.get_coordinates(shapely.shortest_line(lines, click))[0]
        return QPointF(*self.viewport.to_screen(nearest))

    def _click(self, at: QPointF) -> None:
        pick, self.session.click_metres = self.session.pick, self._metres_of_a_click()
        if pick and "road" in pick.kinds and (on_route := self._on_a_route(at)):
            at, self.session.click_metres = on_route, 0
        found = self._subjects_at(at, pick.kinds if pick else ()) if not pick or pick.kinds else []
        point = self.viewport.lon_lat(at.x(), at.y())
        if len(found) <= 1:
            self._choose(found[0] if found else None, point)
            return
        closer = self.viewport.fitting(
            shapely.total_bounds([subject.geometry for subject in found]).tolist(), closest=17
        )
        if len(found) > _LISTED_IN_A_MENU and closer.zoom > self.viewport.zoom + 0.3:
            self.move_to(closer)
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for subject in found[:40]:
            text = no_mnemonic(f"{subject.name} ({_(subject.state.label)})")
            menu.addAction(
                symbols.subject_icon(subject),
                text,
                lambda subject=subject: self._choose(subject, point),
            )
        menu.popup(self.mapToGlobal(at.toPoint()))

    def _choose(self, subject: Subject | None, point: shapely.Point) -> None:
        if pick := self.session.pick:
            self.session.set_pick(None)
            pick.take(point, subject)
        else:
            self.session.select(subject, point)

    def _on_pick(self) -> None:
        self.setCursor(
            Qt.CursorShape.CrossCursor if self.session.pick else Qt.CursorShape.ArrowCursor
        )
        if self.session.pick:
            self.setFocus()
