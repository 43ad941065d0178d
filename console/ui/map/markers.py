"""Gathers subjects that would overlap into clusters, each shown as its worst member."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace
from typing import Generic, TypeVar

from console.layers.picture import LayerView
from console.ui.map.scene import Marker, Scene
from console.ui.map.shapes import shapes_of

_APART, _APART_IN_A_CROWD, _CROWD = 21, 46, 400  # pixels, pixels, subjects in view
_CLEAR = 13
_NUDGES = ((0, 0), (12, 10), (-12, 10), (12, -10), (-12, -10), (0, 16), (0, -16))

_T = TypeVar("_T")


class _Grid(Generic[_T]):
    """Finds what stands within a fixed distance of a position."""

    def __init__(self, reach: float) -> None:
        self._reach = reach
        self._cells: dict[tuple[int, int], list[tuple[float, float, _T]]] = defaultdict(list)

    def add(self, x: float, y: float, item: _T) -> None:
        self._cells[int(x // self._reach), int(y // self._reach)].append((x, y, item))

    def near(self, x: float, y: float) -> _T | None:
        column, row = int(x // self._reach), int(y // self._reach)
        for cell in itertools.product((column, column - 1, column + 1), (row, row - 1, row + 1)):
            for other_x, other_y, item in self._cells.get(cell, ()):
                if math.hypot(other_x - x, other_y - y) < self._reach:
                    return item
        return None


def place_markers(scene: Scene) -> list[Marker]:
    """Topmost first."""
    scale, taken = scene.viewport.scale, _Grid[Marker](_CLEAR)
    markers = []
    for view in scene.views:
        for marker in _clusters(view, scene):
            x, y = marker.x * scale, -marker.y * scale
            nudge = next(((dx, dy) for dx, dy in _NUDGES if not taken.near(x + dx, y + dy)), (0, 0))
            taken.add(x + nudge[0], y + nudge[1], marker)
            markers.append(replace(marker, nudge=nudge))
    return markers


def _clusters(view: LayerView, scene: Scene) -> list[Marker]:
    if view.layer.states[0].shape == "line":
        return []
    shapes, scale = shapes_of(view), scene.viewport.scale
    inside = shapes.within(scene.viewport.bounds).tolist()
    subjects = shapes.subjects
    # Doubt is worse than certainty of the same state.
    inside.sort(key=lambda i: (-subjects[i].state.severity, not subjects[i].is_old, subjects[i].id))
    grid = _Grid[Marker](
        _APART_IN_A_CROWD if len(inside) > _CROWD else _APART * view.layer.symbol_scale
    )
    clusters = []
    for index, (x, y) in zip(inside, shapes.anchors[inside].tolist(), strict=True):
        if cluster := grid.near(x * scale, y * scale):
            cluster.members.append(subjects[index])
        else:
            clusters.append(cluster := Marker(x, y, [subjects[index]], view.layer.symbol_scale))
            grid.add(x * scale, y * scale, cluster)
    return clusters
