"""The map's symbols as SVG and PNG, drawn without Qt so that a server can make hand-outs."""

import base64
import functools
import math
import struct
import zlib

import numpy as np
import shapely
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from console.exports.glyph_outlines import outline
from console.exports.legend import SymbolStyle
from console.layers.subject import Shape

SIDE = 32  # of the square that holds a symbol, whose centre is 0,0 and whose y grows downward
_WHITE, _SHADOW, _INK, _DISPUTE = "#ffffff", "#8492a6", "#1a2330", "#ffd43b"
_PIXELS, _SAMPLES = 64, 3

_ColouredShape = tuple[BaseGeometry, str]


def data_uri(media_type: str, data: bytes) -> str:
    """Return a `data:` address that holds these bytes."""
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


@functools.cache
def svg(look: SymbolStyle) -> bytes:
    """Return a symbol as an SVG document."""
    paths = "".join(
        f'<path fill="{colour}" d="{_path(shape)}"/>' for shape, colour in _coloured_shapes(look)
    )
    box = f"{-SIDE / 2} {-SIDE / 2} {SIDE} {SIDE}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{box}" fill-rule="evenodd">{paths}</svg>'
    ).encode()


@functools.cache
def png(look: SymbolStyle) -> bytes:
    """Return a symbol as a PNG image with a clear background."""
    steps = ((np.arange(_PIXELS * _SAMPLES) + 0.5) / (_PIXELS * _SAMPLES) - 0.5) * SIDE
    x, y = np.meshgrid(steps, steps)
    samples = np.full((*x.shape, 4), (*bytes.fromhex(_SHADOW[1:]), 0), dtype=float)
    for shape, colour in _coloured_shapes(look):
        samples[shapely.contains_xy(shape, x, y)] = (*bytes.fromhex(colour[1:]), 255)
    pixels = samples.reshape(_PIXELS, _SAMPLES, _PIXELS, _SAMPLES, 4).mean(axis=(1, 3))
    rows = b"".join(b"\0" + row.tobytes() for row in pixels.round().astype(np.uint8))
    header = struct.pack(">IIBBBBB", _PIXELS, _PIXELS, 8, 6, 0, 0, 0)  # 8-bit RGBA
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def _coloured_shapes(look: SymbolStyle) -> list[_ColouredShape]:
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
    coats: list[_ColouredShape] = [(_dotted_ring(), state.colour)] if look.approximate else []
    coats += [(body.buffer(2.1), _SHADOW), (body.buffer(1.5), _WHITE)]
    coats.append((body - body.buffer(-1.8) if look.old else body, state.colour))
    if state.glyph:
        glyph = affinity.translate(outline(state.glyph, 13), 0, 2 * (state.shape == "triangle"))
        coats.append((glyph, state.colour if look.old else _WHITE))
    if look.disputed:
        badge = shapely.Point(-9.5, -9.5)
        mark = affinity.translate(outline("help", 9), badge.x, badge.y)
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


def _path(shape: BaseGeometry) -> str:
    rings = shapely.get_rings(shapely.get_parts(shape.simplify(0.04)))
    return "".join(
        "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in ring.coords[:-1]) + "Z" for ring in rings
    )
