"""Reads an icon's outline from the icon font, as a geometry."""

import functools
import io
import operator
import threading

import freetype
import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from console.layers import glyphs

_CURVE_STEPS = (1 / 3, 2 / 3, 1)
_FREETYPE = threading.Lock()  # a face holds one loaded glyph at a time

_Rings = list[list[tuple[float, float]]]


@functools.cache
def outline(name: str, size: float) -> BaseGeometry:
    """Return an icon in a square of this size, centred on 0,0, with y growing downward."""
    rings: _Rings = []
    with _FREETYPE:
        face = _face()
        face.load_char(glyphs.character(name), freetype.FT_LOAD_NO_SCALE)
        face.glyph.outline.decompose(rings, move_to=_move, line_to=_line, conic_to=_curve)
    parts = [shapely.Polygon(ring).buffer(0) for ring in rings if len(ring) > 2]
    shape: BaseGeometry = functools.reduce(operator.xor, parts)
    scale = size / face.units_per_EM
    middle = (face.ascender + face.descender) / 2 * scale
    return affinity.affine_transform(shape, (scale, 0, 0, -scale, -size / 2, middle))


@functools.cache
def _face() -> freetype.Face:
    # From memory, because FreeType cannot open every Japanese path on Windows.
    return freetype.Face(io.BytesIO(glyphs.font_path().read_bytes()))


def _move(point: freetype.Vector, rings: _Rings) -> None:
    rings.append([(point.x, point.y)])


def _line(point: freetype.Vector, rings: _Rings) -> None:
    rings[-1].append((point.x, point.y))


def _curve(control: freetype.Vector, end: freetype.Vector, rings: _Rings) -> None:
    """Add a quadratic curve, the only kind in TrueType, as a few straight pieces."""
    x, y = rings[-1][-1]
    for t in _CURVE_STEPS:
        a, b, c = (1 - t) ** 2, 2 * t * (1 - t), t**2
        rings[-1].append((a * x + b * control.x + c * end.x, a * y + b * control.y + c * end.y))
