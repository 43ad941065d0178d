"""The map widget: shows the session's picture, and can be moved about."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget
from shapely.geometry.base import BaseGeometry

from console.geo.distance import Bounds
from console.i18n import _
from console.layers.extent import extent_of_events, opening_extent
from console.ui.kit import legend, theme
from console.ui.kit.jobs import Job, in_turn
from console.ui.kit.session import Session
from console.ui.map import decorations, painting
from console.ui.map.frames import make_frame
from console.ui.map.pens import pen
from console.ui.map.scene import Frame, Scene
from console.ui.map.viewport import JAPAN, Viewport, closest_fit

_MARGIN = 200  # pixels drawn beyond the edges, so that a short drag needs no new frame


class MapCanvas(QWidget):
    """A widget that paints the newest frame, and asks for another when things change."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.viewport = Viewport()
        self.frame: Frame | None = None
        self.cursor_text = ""
        self.has_crosshair = False
        self.caption: Callable[[], list[legend.LegendEntry]] = list  # more lines for the key
        self.key_top = 8  # lower where something floats over that corner
        self.failure = ""
        self._fitted: Bounds | None = JAPAN  # kept in view through resizes, until the user moves
        self._has_found_events = False
        self._newest: Frame | None = None  # the drawing thread's, which the next is made from
        self._job = Job(self, deliver_superseded=True)
        self._job.done.connect(self._take)
        self._job.failed.connect(self._fail)
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._request_frame)
        self.setMinimumSize(320, 120)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        session.picture_changed.connect(self._on_picture)
        session.look_requested.connect(self.look_at)
        for signal in (
            session.display_changed,
            session.selection_changed,
            session.time_changed,
            session.base_map.changed,
        ):
            signal.connect(self._on_change)

    def move_to(self, viewport: Viewport) -> None:
        """Show this viewport, and stop following reports automatically."""
        self.viewport, self._fitted, self._has_found_events = viewport, None, True
        self._on_change()

    def fit(self, bounds: Bounds) -> None:
        """Show these longitudes and latitudes, and keep them in view through resizes."""
        self.move_to(self.viewport.fitting(bounds, self._closest_fit))
        self._fitted = bounds

    def fit_events(self) -> None:
        """Show everything that has been reported, or else the home area, or all of Japan."""
        picture = self.session.picture
        self._fit_found((extent_of_events(picture) or opening_extent(picture)) if picture else None)

    def _fit_found(self, extent: Bounds | None) -> None:
        self.fit(extent or JAPAN)
        self._has_found_events = extent is not None

    def keep_events_in_view(self) -> None:
        """Fit the map to the reports if any lie beyond its edge, as after an import.

        A national list does not pull the view away from the home area.
        """
        extent = opening_extent(self.session.picture) if self.session.picture else None
        if extent and not self.viewport.shows(extent):
            self.fit(extent)

    def look_at(self, geometry: BaseGeometry, zoom: bool) -> None:
        """Bring a geometry into view, and with `zoom` fill the map with it."""
        if zoom:
            self.fit(geometry.bounds)
        elif not self.viewport.shows(geometry.bounds):
            self.move_to(self.viewport.fitting(geometry.bounds, closest=self.viewport.zoom))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.viewport = replace(self.viewport, width=self.width(), height=self.height())
        if self._fitted:
            self.viewport = self.viewport.fitting(self._fitted, self._closest_fit)
        self._on_change()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.frame and not self.failure:
                self._paint(painter, self.frame)
                if self.frame.scene.ratio != self.devicePixelRatioF() and not self._job.is_busy:
                    self._redraw.start()  # it has moved to another screen
            else:
                painter.fillRect(self.rect(), QColor(theme.current().window))
                problem = self.failure or self.session.failure
                painter.setFont(theme.font(15))
                painter.setPen(QColor(theme.current().danger if problem else theme.current().muted))
                text = (
                    _("The map could not be drawn: {cause}").format(cause=problem)
                    if problem
                    else _("Loading…")
                )
                painter.drawText(
                    self.rect(), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text
                )

    def notes(self, frame: Frame) -> list[str]:
        """Return warnings about what the map lacks."""
        loading = [_(view.layer.title) for view in frame.scene.views if view.is_loading]
        notes = [_("{layer}: still loading").format(layer=title) for title in loading]
        return [
            note for note in (self.session.base_map.failure, frame.backdrop.note, *notes) if note
        ]

    @property
    def _closest_fit(self) -> float:
        return closest_fit(has_streets=bool(self.session.base_map.streets))

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        viewport, overlays = self.viewport, self.session.overlays.values()
        painting.paint_backdrop(painter, frame, viewport)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painting.paint_labels(painter, frame, viewport)
        painting.paint_markers(painter, frame, viewport, major=False)
        painting.paint_paths(painter, frame, viewport)
        painting.paint_markers(painter, frame, viewport, major=True)
        selection = self.session.selection
        # A feature that draws the selection itself names its overlay after the kind.
        if selection and selection.kind not in self.session.overlays:
            painting.paint_selection(painter, frame, viewport, selection)
        painting.paint_pins(
            painter,
            viewport,
            (pin for overlay in overlays for pin in overlay.pins),
            frame.scene.ratio,
        )
        decorations.draw_scale_bar(painter, viewport, frame.scene.theme)
        credits, notes = decorations.credits_of(frame.scene), self.notes(frame)
        decorations.draw_footer(painter, viewport, self.cursor_text, credits, notes)
        if self.has_crosshair:
            decorations.draw_crosshair(painter, viewport)
        strokes = [legend.of_state(stroke.state) for stroke in frame.scene.strokes]
        decorations.draw_key(painter, self.caption() + strokes, self.key_top, viewport.height - 50)
        if not self.session.is_live:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(pen("#ffc53d", 8))
            painter.drawRect(self.rect())

    def _on_picture(self) -> None:
        if self.session.picture and not self._has_found_events:
            self._fit_found(opening_extent(self.session.picture))
        self._request_frame()
        if not self._job.is_busy:  # the frame holds, but a replay may have ended
            self.update()

    def _on_change(self) -> None:
        self._redraw.start()
        self.update()

    def _request_frame(self) -> None:
        session = self.session
        if not session.picture:
            return
        shown = {k: v for k, v in session.picture.views.items() if k not in session.hidden}
        session.base_map.centre = self.viewport.x, self.viewport.y
        selection, overlays = session.selection, session.overlays.values()
        is_event = selection and selection.patches and selection.kind == "bulletin"
        scene = Scene(
            session.picture.moment.boundaries,
            tuple(view for view in shown.values() if view.layer.drawn),
            tuple(stroke for overlay in overlays for stroke in overlay.strokes),
            theme.current(),
            self._to_draw(),
            self.devicePixelRatioF(),
            selection if is_event and "bulletin" in shown else None,
            session.base_map.tiles,
            tuple(path for overlay in overlays for path in overlay.paths),
            session.base_map.streets,
        )
        if self._job.is_busy or not self.frame or self.frame.scene != scene:
            self._job.submit(in_turn(lambda: self._make(scene)))

    def _to_draw(self) -> Viewport:
        """Return the viewport to draw: the last frame's, while its margin still suffices."""
        wanted = self.viewport.grown(_MARGIN)
        drawn = self.frame.scene.viewport if self.frame else wanted
        shift = max(abs(drawn.x - wanted.x), abs(drawn.y - wanted.y)) * wanted.scale
        is_enough = replace(drawn, x=wanted.x, y=wanted.y) == wanted and shift < _MARGIN / 2
        return drawn if is_enough else wanted

    def _make(self, scene: Scene) -> Frame:
        self._newest = make_frame(scene, self._newest)
        return self._newest

    def _take(self, frame: Frame) -> None:
        self.frame, self.failure = frame, ""
        self.update()

    def _fail(self, cause: str) -> None:
        self.frame, self.failure = None, cause
        self.update()
