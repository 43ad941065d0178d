"""Geometry made ready for drawing: projected and indexed once for each view of a layer."""

import functools
import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from console.geo import mercator
from console.geo.boundaries import Boundaries
from console.geo.distance import Bounds
from console.layers.picture import LayerView
from console.layers.subject import Subject

Geometries = NDArray[Any]


class Shapes:
    def __init__(self, lon_lat: Sequence[BaseGeometry | None]) -> None:
        self.plane: Geometries = mercator.projected(np.array(lon_lat, dtype=object))
        self.tree = shapely.STRtree(self.plane)

    def within(self, bounds: Bounds) -> NDArray[np.intp]:
        return np.sort(self.tree.query(shapely.box(*bounds)))


class LayerShapes(Shapes):
    def __init__(self, subjects: Sequence[Subject]) -> None:
        self.subjects = subjects
        super().__init__([each.geometry for each in self.subjects])
        self.states = list(dict.fromkeys(each.state for each in self.subjects))
        numbers = {state.key: number for number, state in enumerate(self.states)}
        self.state_numbers = np.array(
            [numbers[each.state.key] for each in self.subjects], dtype=int
        )
        self.is_old = np.array([each.is_old for each in self.subjects], dtype=bool)
        self.dimensions = shapely.get_dimensions(self.plane)

    @functools.cached_property
    def anchors(self) -> mercator.Points:
        """Where each subject's marker or name stands."""
        points = shapely.point_on_surface(self.plane)
        is_line = shapely.get_type_id(self.plane) == shapely.GeometryType.LINESTRING
        points[is_line] = shapely.line_interpolate_point(self.plane[is_line], 0.5, normalized=True)
        return shapely.get_coordinates(points)


_by_view: "weakref.WeakKeyDictionary[LayerView, LayerShapes]" = weakref.WeakKeyDictionary()


def shapes_of(view: LayerView) -> LayerShapes:
    if view not in _by_view:
        _by_view[view] = LayerShapes(list(filter(view.layer.shows, view.subjects)))
    return _by_view[view]


@functools.lru_cache(maxsize=2)
def land_of(boundaries: Boundaries) -> tuple[Shapes, Shapes]:
    """Prefectures and municipalities."""
    return Shapes([r.outline for r in boundaries.prefectures]), Shapes(
        [r.outline for r in boundaries.municipalities]
    )
