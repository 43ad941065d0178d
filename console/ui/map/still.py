"""The map as an image, for paper. It needs no widget, so any thread may draw it."""

from collections.abc import Iterable

from PySide6.QtGui import QImage, QPainter

from console.geo.boundaries import Boundaries
from console.geo.distance import Bounds
from console.layers.view import LayerView
from console.tiles.streets.source import StreetSource
from console.ui.kit import theme
from console.ui.map import decorations, painting
from console.ui.map.frames import make_frame
from console.ui.map.scene import Scene
from console.ui.map.viewport import Viewport, closest_fit


def still_viewport(bounds: Bounds, size: tuple[int, int], streets: StreetSource | None) -> Viewport:
    """Return the view that `draw_map` draws. With streets to show, it may come closer."""
    return Viewport(width=size[0], height=size[1]).fitting(
        bounds, closest_fit(has_streets=bool(streets))
    )


def draw_map(
    boundaries: Boundaries,
    views: Iterable[LayerView],
    bounds: Bounds,
    size: tuple[int, int],
    ratio: float,
    streets: StreetSource | None,
) -> tuple[QImage, str]:
    """Return a map of `views`, topmost first, in light colours, and what its streets lack."""
    viewport = still_viewport(bounds, size, streets)
    frame = make_frame(
        Scene(boundaries, tuple(views), (), theme.LIGHT, viewport, ratio, streets=streets)
    )
    image = frame.backdrop.image
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painting.paint_labels(painter, frame, viewport)
        for is_major in (False, True):
            painting.paint_markers(painter, frame, viewport, major=is_major)
        decorations.draw_scale_bar(painter, viewport, theme.LIGHT)
    return image, frame.backdrop.note
