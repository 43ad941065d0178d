"""The map's symbols as SVG and PNG, drawn without Qt so that a server can make hand-outs."""

import base64
import functools
import importlib.util
import json
import logging
import math
import operator
import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from console.exports.legend import Look
from console.layers.subject import Shape

SIDE = 32  # of the square that holds a symbol, whose centre is 0,0 and whose y grows downward
_WHITE, _SHADOW, _INK, _DISPUTE = "#ffffff", "#8492a6", "#1a2330", "#ffd43b"
_PIXELS, _SAMPLES = 64, 3

_Coat = tuple[BaseGeometry, str]


def data_uri(media_type: str, data: bytes) -> str:
    """Return a `data:` address that holds these bytes."""
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


@functools.cache
def svg(look: Look) -> bytes:
    """Return a symbol as an SVG document."""
    paths = "".join(f'<path fill="{colour}" d="{_path(shape)}"/>' for shape, colour in _coats(look))
    box = f"{-SIDE / 2} {-SIDE / 2} {SIDE} {SIDE}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" fill-rule="evenodd">{paths}</svg>'
    ).encode()


@functools.cache
def png(look: Look) -> bytes:
    """Return a symbol as a PNG image with a clear background."""
    steps = ((np.arange(_PIXELS * _SAMPLES) + 0.5) / (_PIXELS * _SAMPLES) - 0.5) * SIDE
    x, y = np.meshgrid(steps, steps)
    samples = np.full((*x.shape, 4), (*bytes.fromhex(_SHADOW[1:]), 0), dtype=float)
    for shape, colour in _coats(look):
        samples[shapely.contains_xy(shape, x, y)] = (*bytes.fromhex(colour[1:]), 255)
    pixels = samples.reshape(_PIXELS, _SAMPLES, _PIXELS, _SAMPLES, 4).mean(axis=(1, 3))
    rows = b"".join(b"\0" + row.tobytes() for row in pixels.round().astype(np.uint8))
    header = struct.pack(">IIBBBBB", _PIXELS, _PIXELS, 8, 6, 0, 0, 0)  # 8-bit RGBA
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def _coats(look: Look) -> list[_Coat]:
    """Return a symbol's coloured shapes, lowest first.

    Old is hollow, a dispute has a yellow badge, and a rough position has a ring.
    """
    state = look.state
    if state.shape == "line":
        half = state.width / 2 + 0.6
        return [(shapely.box(-13, -half, 13, half), state.colour)]
    if state.shape == "patch":
        return [(shapely.box(-12, -9, 12, 9), _SHADOW), (shapely.box(-11, -8, 11, 8), state.colour)]
    body = _body(state.shape)
    coats: list[_Coat] = [(_dotted_ring(), state.colour)] if look.approximate else []
    coats += [(body.buffer(2.1), _SHADOW), (body.buffer(1.5), _WHITE)]
    coats.append((body - body.buffer(-1.8) if look.old else body, state.colour))
    if state.glyph:
        glyph = affinity.translate(_glyph(state.glyph, 13), 0, 2 * (state.shape == "triangle"))
        coats.append((glyph, state.colour if look.old else _WHITE))
    if look.disputed:
        badge = shapely.Point(-9.5, -9.5)
        mark = affinity.translate(_glyph("help", 9), badge.x, badge.y)
        coats += [(badge.buffer(6.3), _INK), (badge.buffer(5.5), _DISPUTE), (mark, _INK)]
    return coats


def _dotted_ring() -> BaseGeometry:
    dots = shapely.Point(0, 0).buffer(SIDE / 2 - 1.1, quad_segs=5).exterior.coords
    return shapely.MultiPoint(list(dots)).buffer(1, quad_segs=2)


def _body(shape: Shape) -> BaseGeometry:
    if shape == "circle":
        return shapely.Point(0, 0).buffer(9.5, quad_segs=8)
    if shape == "square":
        return shapely.box(-6, -6, 6, 6).buffer(2.5, quad_segs=3)
    if shape == "cross":
        return affinity.rotate(shapely.box(-13, -3, 13, 3) | shapely.box(-3, -13, 3, 13), 45)
    corners, radius, drop = {"triangle": (3, 14, 2.5), "diamond": (4, 11.5, 0)}.get(
        shape, (6, 10.5, 0)
    )
    angles = (2 * math.pi * index / corners for index in range(corners))
    return shapely.Polygon([(radius * math.sin(a), drop - radius * math.cos(a)) for a in angles])


class _Rings(BasePen):  # type: ignore[misc]
    """Collects a glyph's contours, with each curve cut into straight pieces."""

    def __init__(self, glyphs: Any) -> None:
        super().__init__(glyphs)
        self.rings: list[list[Any]] = []

    def _moveTo(self, point: Any) -> None:  # noqa: N802
        self.rings.append([point])

    def _lineTo(self, point: Any) -> None:  # noqa: N802
        self.rings[-1].append(point)

    def _curveToOne(self, *points: Any) -> None:  # noqa: N802
        controls = np.array([self.rings[-1][-1], *points])
        for t in (1 / 3, 2 / 3, 1):
            weights = [math.comb(3, n) * t**n * (1 - t) ** (3 - n) for n in range(4)]
            self.rings[-1].append(np.dot(weights, controls))


@functools.cache
def _glyph(name: str, size: float) -> BaseGeometry:
    font, codes = _icon_font()
    pen = _Rings(glyphs := font.getGlyphSet())
    glyphs[font.getBestCmap()[int(codes[name], 16)]].draw(pen)
    parts = [shapely.Polygon(ring).buffer(0) for ring in pen.rings if len(ring) > 2]
    shape: BaseGeometry = functools.reduce(operator.xor, parts)
    scale = size / font["head"].unitsPerEm
    middle = (font["hhea"].ascent + font["hhea"].descent) / 2 * scale
    return affinity.affine_transform(shape, (scale, 0, 0, -scale, -size / 2, middle))


@functools.cache
def _icon_font() -> tuple[Any, dict[str, str]]:
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it grumbles at the font's dates
    package = importlib.util.find_spec("qtawesome")  # importing it would load Qt
    assert package
    assert package.origin
    folder = Path(package.origin).parent / "fonts"
    codes = json.loads(next(folder.glob("materialdesignicons6-*.json")).read_bytes())
    return TTFont(next(folder.glob("materialdesignicons6-*.ttf"))), codes


def _path(shape: BaseGeometry) -> str:
    rings = shapely.get_rings(shapely.get_parts(shape.simplify(0.04)))
    return "".join(
        "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in ring.coords[:-1]) + "Z" for ring in rings
    )
