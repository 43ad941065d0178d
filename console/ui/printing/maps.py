"""A hand-out's map and legend on paper."""

import contextlib
import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath

from console.atlas.streets.reader import atlas_streets
from console.exports.handout import Handout, is_network
from console.exports.legend import SymbolStyle, count_text, legend_of
from console.geo import mercator
from console.geo.distance import Bounds
from console.i18n import _
from console.layers.view import LayerView
from console.tiles.choice import FILE, OUTLINES, BaseMapChoice
from console.tiles.source import TileError
from console.tiles.streets.source import StreetSource
from console.ui.kit import symbols
from console.ui.map.still import draw_map, still_viewport
from console.ui.map.viewport import Viewport
from console.ui.printing.pdf_document import COLOURS, Cell


@dataclass(frozen=True)
class PrintedMap:
    """A drawn map, with the small print that must go under it."""

    image: QImage
    viewport: Viewport
    credit: Cell
    warnings: tuple[Cell, ...]

    def draw(self, painter: QPainter, box: QRectF) -> None:
        """Fill a box with the map, and frame it."""
        painter.drawImage(box, self.image)
        painter.setPen(QColor(COLOURS.coast))
        painter.drawRect(box)


def printed_map(handout: Handout, size: tuple[int, int], sharpness: float = 2) -> PrintedMap:
    """Draw a hand-out's layers on its streets, at a size in pixels."""
    handout.progress(_("Drawing the map"))
    views = [view for view in handout.views if view.layer.drawn]
    with _street_map() as (streets, failure):
        boundaries = handout.picture.moment.boundaries
        image, lack = draw_map(boundaries, views, handout.bounds, size, sharpness, streets)
    viewport = still_viewport(handout.bounds, size, streets)
    if handout.is_limited:
        _veil_outside(image, viewport, handout.bounds)
    credits = [
        _("A symbol with a number stands for several, and shows the worst."),
        handout.credits,
    ]
    if streets:
        credits.append(_("Base map: {credit}").format(credit=streets.credit or streets.name))
    warnings = filter(None, (failure or lack, _beyond_the_edge(views, viewport)))
    return PrintedMap(
        image.convertToFormat(QImage.Format.Format_RGB32),
        viewport,
        Cell("  ".join(credits), colour=COLOURS.muted),
        tuple(Cell(warning, colour=COLOURS.warning) for warning in warnings),
    )


def _beyond_the_edge(views: list[LayerView], viewport: Viewport) -> str:
    shown = [
        s.geometry for v in views if not is_network(v.layer) for s in v.subjects if v.layer.shows(s)
    ]
    projected = mercator.projected(np.array(shown, dtype=object))
    beyond = int(shapely.disjoint(shapely.box(*viewport.bounds), projected).sum())
    message = _("Beyond the edge of this map, but counted in the legend: {count:,}")
    return message.format(count=beyond) if beyond else ""


def legend_cells(view: LayerView) -> list[Cell]:
    """Return a layer's title and symbols. Its numbers count reports, and say so."""
    colour = COLOURS.danger if view.error else COLOURS.text
    title = Cell(f"{_(view.layer.title)} {count_text(view)}", bold=True, colour=colour)
    lines = (
        Cell(f"{line.text} {line.count_text}", icon=line.look and icon_of(line.look))
        for line in legend_of(view)
    )
    return [title, *lines]


@contextlib.contextmanager
def _street_map() -> Iterator[tuple[StreetSource | None, str]]:
    """Yield the chosen vector tiles or else the atlas's streets, and why there are none if they failed.

    Raster tiles are not printed: they would be blurred, and a server's may be incomplete.
    """
    choice, failure = BaseMapChoice.load(), ""
    with contextlib.ExitStack() as stack:
        try:
            if chosen := choice.open() if choice.source == FILE else None:
                stack.callback(chosen.close)
            streets = chosen if isinstance(chosen, StreetSource) else None
            streets = streets or (None if choice.source == OUTLINES else atlas_streets())
        except TileError as error:
            streets, failure = None, str(error)
        yield streets, failure


def _veil_outside(image: QImage, viewport: Viewport, bounds: Bounds) -> None:
    (left, bottom), (right, top) = viewport.to_screen(mercator.project(np.reshape(bounds, (2, 2))))
    outside = QPainterPath()
    outside.addRect(0, 0, viewport.width, viewport.height)
    outside.addRect(left, top, right - left, bottom - top)
    with QPainter(image) as painter:
        painter.fillPath(outside, QColor(110, 118, 130, 140))


@functools.cache  # so that the file holds each only once
def icon_of(look: SymbolStyle) -> QImage:
    """Return a symbol, cropped to stand in a line of text."""
    ratio, side = 3, 38 if look.disputed or look.approximate else 28
    margin = (symbols.SIZE - side) // 2 * ratio
    image = symbols.marker(**look._asdict(), ratio=ratio)
    return image.copy(margin, margin, side * ratio, side * ratio)
