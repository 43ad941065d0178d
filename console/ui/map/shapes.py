"""A layer's subjects as arrays in the map's plane, renewed only where subjects have changed."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from console.geo import mercator
from console.geo.boundaries import Boundaries, Region
from console.geo.distance import Bounds
from console.layers.subject import State, Subject
from console.layers.view import LayerView

Geometries = NDArray[Any]
Indexes = NDArray[np.intp]

_BATCH = 5_000  # shapely and NumPy hold up the UI thread for as long as a call takes
_ROW = np.dtype(
    [
        ("bounds", float, 4),  # NaN where it is not on the map
        ("anchor", float, 2),  # where its marker stands; NaN where it has none
        ("dimensions", np.int8),
        ("state", np.int16),  # an index into `states`
        ("is_old", bool),
        ("is_disputed", bool),
    ]
)
_VERTEX = np.dtype([("xy", float, 2), ("owner", np.int32), ("goes_on", bool)], align=True)


@dataclass(frozen=True, eq=False)
class LayerShapes:
    """One layer's bounds, marker positions and line vertices, as arrays."""

    view: LayerView
    rows: NDArray[np.void]  # one for each of the view's subjects
    vertices: NDArray[np.void]  # of its lines
    states: tuple[State, ...]
    linework: object  # the same while its lines and areas are; None if it has never had any

    def within(self, bounds: Bounds) -> Indexes:
        """Return the indexes of the subjects whose boxes meet these bounds."""
        return meeting(self.rows["bounds"], bounds)

    def plane(self, indexes: Iterable[int]) -> Geometries:
        """Return these subjects' geometries, projected to the map's plane."""
        subjects = self.view.subjects
        return mercator.projected(objects(subjects[index].geometry for index in indexes))

    def lines(self, indexes: Indexes) -> tuple[mercator.Points, NDArray[np.bool_]]:
        """Return these subjects' vertices, and whether each is joined to the next."""
        is_chosen = np.zeros(len(self.rows), dtype=bool)
        is_chosen[indexes] = True
        chosen = self.vertices.take(np.flatnonzero(is_chosen[self.vertices["owner"]]))
        return chosen["xy"], chosen["goes_on"]

    @property
    def severities(self) -> NDArray[np.int_]:
        """The severity of each subject's state."""
        return np.take([state.severity for state in self.states], self.rows["state"])


def shapes_of(view: LayerView, earlier: LayerShapes | None = None) -> LayerShapes:
    """Return a view's arrays, measuring only the subjects that differ from `earlier`."""
    if earlier and earlier.view is view:
        return earlier
    old = earlier or LayerShapes(
        LayerView(view.layer), np.empty(0, _ROW), np.empty(0, _VERTEX), (), None
    )
    count, changed = len(view.subjects), np.array(view.differences(old.view), dtype=np.intp)
    rows = np.zeros(count, _ROW)
    rows[: len(old.rows)] = old.rows[:count]
    numbers, new_lines = {state: number for number, state in enumerate(old.states)}, []
    present = changed[changed < count]
    for start in range(0, len(present), _BATCH):
        batch = present[start : start + _BATCH]
        rows[batch], lines = _measured(view, batch, numbers)
        new_lines.append(lines)
    vertices, linework = old.vertices, old.linework
    if any(
        (table["dimensions"][changed[changed < len(table)]] > 0).any() for table in (rows, old.rows)
    ):
        kept = vertices.compress(~np.isin(vertices["owner"], changed, kind="table"))
        vertices, linework = np.concatenate([kept, *new_lines], dtype=_VERTEX), object()
    return LayerShapes(view, rows, vertices, tuple(numbers), linework)


def _measured(
    view: LayerView, positions: Indexes, numbers: dict[State, int]
) -> tuple[NDArray[np.void], NDArray[np.void]]:
    """Return rows and vertices for these subjects, and add new states to `numbers`."""
    subjects = [view.subjects[position] for position in positions.tolist()]
    shapes = objects(
        subject.geometry if view.layer.shows(subject) else None for subject in subjects
    )
    rows = np.zeros(len(subjects), _ROW)
    rows["bounds"] = mercator.project(shapely.bounds(shapes).reshape(-1, 2)).reshape(-1, 4)
    rows["dimensions"] = dimensions = shapely.get_dimensions(shapes)
    rows["state"] = [numbers.setdefault(subject.state, len(numbers)) for subject in subjects]
    rows["is_old"] = [subject.is_old for subject in subjects]
    rows["is_disputed"] = [subject.is_disputed for subject in subjects]
    is_marked = (dimensions == 0) | np.array([_has_symbol(subject) for subject in subjects])
    is_marked &= ~np.isnan(rows["bounds"][:, 0])
    rows["anchor"] = np.nan
    rows["anchor"][is_marked] = anchors(shapes[is_marked])
    parts, owners = shapely.get_parts(shapes[dimensions == 1], return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    vertices = np.zeros(len(xy), _VERTEX)
    vertices["xy"], vertices["owner"] = (
        mercator.project(xy),
        positions[dimensions == 1][owners][part],
    )
    vertices["goes_on"][:-1] = part[1:] == part[:-1]
    return rows, vertices


def _has_symbol(subject: Subject) -> bool:
    return subject.state.shape not in ("line", "patch")


def anchors(lon_lat: Geometries) -> mercator.Points:
    """Return the point in the plane where each geometry's marker or name stands."""
    points = shapely.point_on_surface(lon_lat)
    is_line = shapely.get_type_id(lon_lat) == shapely.GeometryType.LINESTRING
    points[is_line] = shapely.line_interpolate_point(lon_lat[is_line], 0.5, normalized=True)
    return mercator.project(shapely.get_coordinates(points))


def objects(items: Iterable[object]) -> NDArray[Any]:
    """Return a one-dimensional array of objects, which NumPy does not unpack."""
    return np.fromiter(items, dtype=object)


class Land:
    """Prefectures or municipalities prepared for drawing, the most prominent first."""

    def __init__(self, regions: Sequence[Region]) -> None:
        self.regions = sorted(regions, key=lambda region: -region.prominence)
        self._lon_lat = objects(region.outline for region in self.regions)
        self._bounds = mercator.project(shapely.bounds(self._lon_lat).reshape(-1, 2)).reshape(-1, 4)
        self.centre = functools.cache(self._centre)

    def within(self, bounds: Bounds) -> Indexes:
        """Return the indexes of the regions whose boxes meet these bounds."""
        return meeting(self._bounds, bounds)

    def outlines(self, bounds: Bounds) -> Geometries:
        """Return the projected outlines of the regions whose boxes meet these bounds."""
        return mercator.projected(self._lon_lat[self.within(bounds)])

    def _centre(self, index: int) -> list[float]:
        centre = mercator.project(shapely.get_coordinates(self.regions[index].centre))
        return list(centre[0].tolist())


@functools.lru_cache(maxsize=2)
def land_of(boundaries: Boundaries) -> tuple[Land, Land]:
    """Return the prefectures and the municipalities, prepared for drawing."""
    return Land(boundaries.prefectures), Land(boundaries.municipalities)


def meeting(boxes: NDArray[np.float64], bounds: Bounds) -> Indexes:
    """Return the indexes of the boxes that meet these bounds."""
    (west, south, east, north), edges = bounds, boxes.T
    return np.flatnonzero(
        (edges[0] <= east) & (edges[1] <= north) & (edges[2] >= west) & (edges[3] >= south)
    )
