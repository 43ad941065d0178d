"""Images of text, and the sheet on which labels find room."""

import functools
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter

from console.geo.mercator import Points
from console.ui.kit import theme
from console.ui.kit.symbols import blank_image
from console.ui.map.viewport import Viewport

PixelBox = tuple[float, float, float, float]  # left, top, width, height

CELL = 4  # pixels
_EDGE = 400  # a label may start this far outside the view
_LONGEST, _LONGEST_IN_LATIN = 22, 36  # characters
_PADDING = 3  # around the text in its image
_HALO = ((-1, -1), (0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0))


class LabelSheet:
    """The labels placed so far, and the cells that they have taken."""

    def __init__(self, viewport: Viewport) -> None:
        self.images: list[QImage] = []
        self._viewport = viewport
        self._places: list[tuple[float, float, float, float]] = []
        self._rows = [0] * ((viewport.height + 2 * _EDGE) // CELL)  # a bit for each cell

    @property
    def places(self) -> Points:
        """By label: x and y in the plane, and the pixels from there to its image's corner."""
        return np.array(self._places).reshape(-1, 4)

    def is_taken(self, x: float, y: float) -> bool:
        """Return whether something has been placed on a pixel of the view."""
        return bool(self._rows[int(y + _EDGE) // CELL] >> int(x + _EDGE) // CELL & 1)

    def is_free(self, box: PixelBox) -> bool:
        """Return whether nothing has been placed in a box."""
        rows, bits = _cells(*box)
        return not any(map(bits.__and__, self._rows[rows]))

    def take(self, box: PixelBox, room: float = 0) -> None:
        """Keep other labels out of a box, and `room` pixels away from it."""
        left, top, width, height = box
        rows, bits = _cells(left - room, top - room, width + 2 * room, height + 2 * room)
        self._rows[rows] = map(bits.__or__, self._rows[rows])

    def claim(self, boxes: Sequence[PixelBox], room: float) -> bool:
        """Take these boxes if all of them are free, and return whether they were."""
        if is_free := all(map(self.is_free, boxes)):
            for box in boxes:
                self.take(box, room)
        return is_free

    def add_text(self, image: QImage, x: float, y: float, right: float, down: float) -> None:
        """Add a `text_image` for the point at a pixel, with its text starting so far from it."""
        self._add(image, x, y, right - _PADDING, down - _PADDING)

    def add_centred(self, image: QImage, x: float, y: float) -> None:
        """Add an image with its centre on a pixel."""
        size = image.deviceIndependentSize()
        self._add(image, x, y, -size.width() / 2, -size.height() / 2)

    def _add(self, image: QImage, x: float, y: float, right: float, down: float) -> None:
        self.images.append(image)
        self._places.append((*self._viewport.to_plane(x, y), right, down))


def _cells(left: float, top: float, width: float, height: float) -> tuple[slice, int]:
    left, top = max(left + _EDGE, 0) / CELL, (top + _EDGE) / CELL
    bits = (2 << int(left + width / CELL)) - (1 << int(left))
    return slice(int(top), int(top + height / CELL) + 1), bits


@functools.lru_cache(maxsize=8192)
def shortened(text: str) -> str:
    """Return a name cut to the length that a label may have."""
    longest = _LONGEST_IN_LATIN if max(text, default="") < "\u2000" else _LONGEST
    return text if len(text) <= longest else text[: longest - 1] + "…"


@functools.lru_cache(maxsize=8192)
def text_width(text: str, size: int) -> float:
    """Return the width of text in pixels."""
    return QFontMetricsF(theme.font(size)).horizontalAdvance(text)


@functools.lru_cache(maxsize=2048)
def text_image(text: str, size: int, colour: str, halo: str, ratio: float) -> QImage:
    """Return an image of text with a halo around it."""
    image = blank_image(text_width(text, size) + 2 * _PADDING, size + 9, ratio)
    with QPainter(image) as painter:
        painter.setFont(theme.font(size))
        painter.setPen(QColor(colour))
        painter.drawText(_PADDING, size + 2, text)
    return with_halo(image, halo)


def with_halo(image: QImage, halo: str) -> QImage:
    """Return an image with a rim of colour around what is drawn in it.

    Copies all round make the rim. Stroking the glyphs' outlines takes ten times as long.
    """
    result = image.copy()
    with QPainter(result) as painter:
        for right, down in _HALO:
            painter.drawImage(QPointF(right, down), image)
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
        painter.fillRect(result.rect(), QColor(halo))
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceOver)
        painter.drawImage(0, 0, image)
    return result
