"""Finds where lines meet. It works in batches, to spare memory and the window's thread."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from console.routing import graphs
from console.routing.graphs import Floats, Indexes

JOIN_DEGREES = 0.0001  # how inexactly the lines of national data sets meet
_BATCH = 10_000

Lines = NDArray[Any]


def runs(count: int) -> Iterator[slice]:
    return (slice(start, start + _BATCH) for start in range(0, max(count, 1), _BATCH))


def in_batches(work: Callable[[Any], Any], items: Sequence[Any] | NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([work(items[run]) for run in runs(len(items))])


def single_lines(geometries: Lines) -> tuple[Lines, Indexes]:
    """Each part, and whose it is. Those that are single already are not copied."""
    owners = np.repeat(np.arange(len(geometries)), shapely.get_num_geometries(geometries))
    parts = geometries[owners]
    is_multiple = shapely.get_type_id(geometries) != shapely.GeometryType.LINESTRING
    parts[is_multiple[owners]] = in_batches(shapely.get_parts, geometries[is_multiple])
    return parts, owners


def vertices_of(lines: Lines) -> tuple[Floats, Indexes]:
    """Each vertex, and which line it is on."""
    owners = np.repeat(np.arange(len(lines)), shapely.get_num_coordinates(lines))
    return in_batches(shapely.get_coordinates, lines), owners


def add_junction_vertices(parts: Lines, is_loose: NDArray[np.bool_]) -> None:
    """A side road drawn by hand often ends on another line between that line's vertices."""
    loose = np.flatnonzero(is_loose & ~shapely.is_empty(parts))
    lines = parts[loose]
    xy, owners = vertices_of(lines)
    limits = np.searchsorted(owners, np.arange(len(lines) + 1))
    firsts, lasts = xy[limits[:-1]], xy[limits[1:] - 1]
    ends, tree = np.concatenate([firsts, lasts]), shapely.STRtree(lines)
    for some in (ends[run] for run in runs(len(ends))):
        end, line = tree.query(shapely.box(*(some - JOIN_DEGREES).T, *(some + JOIN_DEGREES).T))
        # Nearly all of these simply meet end to end.
        gaps = np.minimum(*(np.hypot(*(some[end] - each[line]).T) for each in (firsts, lasts)))
        points = np.asarray(shapely.points(some[end[gaps > JOIN_DEGREES]]))
        line = line[gaps > JOIN_DEGREES]
        is_near = shapely.dwithin(points, lines[line], JOIN_DEGREES)
        for point, index in zip(points[is_near], line[is_near], strict=True):
            if not shapely.dwithin(
                point, shapely.extract_unique_points(lines[index]), JOIN_DEGREES
            ):
                parts[loose[index]] = shapely.snap(parts[loose[index]], point, JOIN_DEGREES)


def spots(xy: Floats, joinable: NDArray[np.bool_]) -> Indexes:
    """A number for each vertex, shared by joinable vertices at the same position."""
    spot = np.arange(len(xy)) + len(xy)
    order = np.flatnonzero(joinable)
    order = order[np.argsort(np.ascontiguousarray(xy).view(complex)[order, 0])]
    x, y = xy.T
    is_new = np.diff(x[order], prepend=np.nan) != 0
    is_new |= np.diff(y[order], prepend=np.nan) != 0
    spot[order] = np.cumsum(is_new) - 1
    return spot


def near_pairs(
    xy: Floats, part: Indexes, spot: Indexes, is_loose: NDArray[np.bool_], is_end: NDArray[np.bool_]
) -> Indexes:
    """Vertices of different lines that nearly meet, where at least one line is loosely drawn."""
    if not is_loose.any():
        return np.empty((0, 2), dtype=np.intp)
    vertices = np.flatnonzero(is_loose | is_end)
    pairs = vertices[graphs.close_pairs(xy[vertices], JOIN_DEGREES)]
    a, b = pairs.T
    return np.asarray(
        pairs[(part[a] != part[b]) & (spot[a] != spot[b]) & (is_loose[a] | is_loose[b])]
    )
