"""Gathers subjects that would overlap into clusters, each shown as its worst member."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from console.geo.mercator import Points
from console.ui.kit import symbols
from console.ui.map.scene import Marker, Scene
from console.ui.map.shapes import Indexes, LayerShapes

_APART, _APART_IN_A_CROWD, _CROWD = 21, 46, 400  # pixels, pixels, subjects in view
_CLEAR = 13
_NUDGES = ((12, 10), (-12, 10), (12, -10), (-12, -10), (0, 16), (0, -16))


def place_markers(scene: Scene, layers: Sequence[LayerShapes]) -> list[Marker]:
    """Return the clustered markers of all layers, topmost first."""
    markers: list[Marker] = []
    taken, to_pixels = np.empty((0, 2)), (scene.viewport.scale, -scene.viewport.scale)
    for shapes in layers:
        members, starts = _clusters(shapes, scene)
        if len(members):
            pixels = shapes.rows["anchor"][members[starts]] * to_pixels
            nudges = _nudges(pixels, taken)
            taken = np.concatenate([taken, pixels + nudges])
            markers += _markers(shapes, members, starts, nudges, scene.ratio)
    return markers


def _clusters(shapes: LayerShapes, scene: Scene) -> tuple[Indexes, Indexes]:
    """Return subjects ordered by cluster, worst first in each, and where each cluster starts."""
    west, south, east, north = scene.viewport.bounds
    x, y = np.ascontiguousarray(shapes.rows["anchor"].T)
    inside = np.flatnonzero((x >= west) & (x <= east) & (y >= south) & (y <= north))
    if not len(inside):
        return inside, inside
    # Doubt is worse than certainty of the same state. Position settles ties, alike on every console.
    concern = 2 * shapes.severities + shapes.rows["is_old"]
    inside = inside[np.argsort((x + 1e-3 * y - 1e3 * concern)[inside])]
    apart = _APART_IN_A_CROWD if len(inside) > _CROWD else _APART * shapes.view.layer.symbol_scale
    leaders = _leaders(np.column_stack([x[inside], y[inside]]) * scene.viewport.scale, apart)
    leaders, order = _in_order(leaders)
    return inside[order], np.flatnonzero(np.diff(leaders, prepend=-1))


def _in_order(numbers: Indexes) -> tuple[Indexes, Indexes]:
    """Return the numbers sorted, and where each was. It beats a stable argsort severalfold."""
    packed = np.sort((numbers.astype(np.int64) << 32) + np.arange(len(numbers)))
    return packed >> 32, packed & 0xFFFFFFFF


def _leaders(pixels: Points, apart: float) -> Indexes:
    """Return for each point the one that stands for it: itself, or an earlier one nearby."""
    # All in one small cell would join anyway, so only the first of each is looked at.
    column, row = np.floor(pixels / (apart * 0.7)).astype(np.int64).T
    cells, order = _in_order(((column - column.min()) << 15) + row - row.min())
    is_first = np.diff(cells, prepend=-1) > 0
    firsts, cell_of = order[is_first], np.empty_like(order)
    cell_of[order] = np.cumsum(is_first) - 1
    a, b = firsts[_near(pixels[firsts], pixels[firsts], apart)]
    pairs = np.sort(a[a < b] * len(pixels) + b[a < b])
    follows: dict[int, int] = {}
    for earlier, later in zip(
        *(indexes.tolist() for indexes in np.divmod(pairs, len(pixels))), strict=True
    ):
        if earlier not in follows and later not in follows:
            follows[later] = earlier
    return np.array([follows.get(first, first) for first in firsts.tolist()], dtype=np.intp)[
        cell_of
    ]


def _near(some: Points, others: Points, reach: float) -> Indexes:
    """Return two rows of indexes, for the pairs that are closer than `reach`."""
    boxes = shapely.box(*(some - reach).T, *(some + reach).T)
    pairs = shapely.STRtree(np.asarray(shapely.points(others))).query(boxes)
    return np.asarray(pairs[:, np.hypot(*(some[pairs[0]] - others[pairs[1]]).T) < reach])


def _nudges(pixels: Points, taken: Points) -> NDArray[np.int_]:
    nudges = np.zeros((len(pixels), 2), dtype=int)
    is_blocked = np.zeros(len(pixels), dtype=bool)
    if len(taken):
        is_blocked[_near(pixels, taken, _CLEAR)[0]] = True
    for nudge in _NUDGES:
        if not len(blocked := np.flatnonzero(is_blocked)):
            break
        standing = np.concatenate([taken, (pixels + nudges)[~is_blocked]])
        freed = np.delete(blocked, _near(pixels[blocked] + nudge, standing, _CLEAR)[0])
        nudges[freed], is_blocked[freed] = nudge, False
    return nudges


def _markers(
    shapes: LayerShapes, members: Indexes, starts: Indexes, nudges: NDArray[np.int_], ratio: float
) -> Iterator[Marker]:
    view, scale = shapes.view, shapes.view.layer.symbol_scale
    for (x, y), (right, down), (start, end), is_disputed in zip(
        shapes.rows["anchor"][members[starts]].tolist(),
        nudges.tolist(),
        itertools.pairwise([*starts.tolist(), len(members)]),
        np.logical_or.reduceat(shapes.rows["is_disputed"][members], starts).tolist(),
        strict=True,
    ):
        worst = view.subjects[int(members[start])]
        image = symbols.subject_marker(worst, end - start, is_disputed, ratio, scale)
        yield Marker(x, y, (right, down), image, view, members[start:end])
