"""Finds where lines meet. It works in batches, to spare memory and the window's thread."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from console.ragged import Floats, Integers
from console.routing import graphs

JOIN_DEGREES = 0.0001  # how inexactly the lines of national data sets meet
_BATCH = 10_000

Lines = NDArray[Any]


def batch_slices(count: int) -> Iterator[slice]:
    """Return the slices that split `count` items into batches."""
    return (slice(start, start + _BATCH) for start in range(0, max(count, 1), _BATCH))


def in_batches(work: Callable[[Any], Any], items: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    """Apply an array function batch by batch, and join the results."""
    return np.concatenate([work(items[run]) for run in batch_slices(len(items))])


def single_lines(geometries: Lines) -> tuple[Lines, Integers]:
    """Return every single line, and the index of the geometry that it came from.

    Geometries that are single lines already are not copied.
    """
    owners = np.repeat(np.arange(len(geometries)), shapely.get_num_geometries(geometries))
    parts = geometries[owners]
    is_multiple = shapely.get_type_id(geometries) != shapely.GeometryType.LINESTRING
    parts[is_multiple[owners]] = in_batches(shapely.get_parts, geometries[is_multiple])
    return parts, owners


def vertices_of(lines: Lines) -> tuple[Floats, Integers]:
    """Return every vertex, and the index of the line that it is on."""
    owners = np.repeat(np.arange(len(lines)), shapely.get_num_coordinates(lines))
    return in_batches(shapely.get_coordinates, lines), owners


def add_junction_vertices(parts: Lines, is_loose: NDArray[np.bool_]) -> None:
    """Add a vertex wherever a loosely drawn line ends in the middle of another."""
    loose = np.flatnonzero(is_loose & ~shapely.is_empty(parts))
    lines = parts[loose]
    xy, owners = vertices_of(lines)
    limits = np.searchsorted(owners, np.arange(len(lines) + 1))
    firsts, lasts = xy[limits[:-1]], xy[limits[1:] - 1]
    ends, tree = np.concatenate([firsts, lasts]), shapely.STRtree(lines)
    for some in (ends[run] for run in batch_slices(len(ends))):
        end, line = tree.query(shapely.box(*(some - JOIN_DEGREES).T, *(some + JOIN_DEGREES).T))
        # Nearly all of these simply meet end to end.
        gaps = np.minimum(*(np.hypot(*(some[end] - tips[line]).T) for tips in (firsts, lasts)))
        points = np.asarray(shapely.points(some[end[gaps > JOIN_DEGREES]]))
        line = line[gaps > JOIN_DEGREES]
        is_near = shapely.dwithin(points, lines[line], JOIN_DEGREES)
        for point, index in zip(points[is_near], line[is_near], strict=True):
            if not shapely.dwithin(
                point, shapely.extract_unique_points(lines[index]), JOIN_DEGREES
            ):
                parts[loose[index]] = shapely.snap(parts[loose[index]], point, JOIN_DEGREES)


def spots(xy: Floats, joinable: NDArray[np.bool_]) -> Integers:
    """Number the vertices, so that joinable ones at the same position share a number."""
    spot = np.arange(len(xy)) + len(xy)
    order = np.flatnonzero(joinable)
    order = order[np.argsort(np.ascontiguousarray(xy).view(complex)[order, 0])]
    x, y = xy.T
    is_new = np.diff(x[order], prepend=np.nan) != 0
    is_new |= np.diff(y[order], prepend=np.nan) != 0
    spot[order] = np.cumsum(is_new) - 1
    return spot


def near_pairs(xy: Floats, part: Integers, spot: Integers, is_loose: NDArray[np.bool_]) -> Integers:
    """Return the vertices of different loosely drawn lines that nearly meet."""
    if not is_loose.any():
        return np.empty((0, 2), dtype=np.intp)
    vertices = np.flatnonzero(is_loose)
    pairs = vertices[graphs.close_pairs(xy[vertices], JOIN_DEGREES)]
    a, b = pairs.T
    return np.asarray(pairs[(part[a] != part[b]) & (spot[a] != spot[b])])
