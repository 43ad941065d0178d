"""Many lines in the map's plane, kept as arrays, and a spatial index that needs no object for each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from console import ragged
from console.ragged import Floats, Integers

Shapes = NDArray[Any]

_BLOCK = 64  # neighbouring lines that share one box in the tree
_POINTS_AT_ONCE = 2000
_FLOAT32_SLACK = 2e-5
_FAR = 0.06  # about 5 km; beyond that, any line that is roughly the nearest will do


@dataclass(frozen=True, eq=False)
class PackedLines:
    """Lines as one array of vertices, with the offset and bounding box of each."""

    xy: Floats
    offsets: Integers
    boxes: NDArray[np.float32]

    @classmethod
    def of(cls, xy: Floats, offsets: Integers) -> Self:
        """Work out the boxes of some lines."""
        boxes = ragged.boxes_of(xy, offsets) + np.array([-1, -1, 1, 1]) * _FLOAT32_SLACK
        return cls(xy, offsets, boxes.astype(np.float32))

    @classmethod
    def of_shapes(cls, shapes: Shapes | Sequence[shapely.LineString]) -> Self:
        """Pack Shapely lines."""
        shapes = np.array(shapes, object)
        offsets = ragged.offsets_of(shapely.get_num_coordinates(shapes))
        return cls.of(shapely.get_coordinates(shapes), offsets)

    def __len__(self) -> int:
        return len(self.boxes)

    def __add__(self, other: "PackedLines") -> "PackedLines":
        return PackedLines(
            np.concatenate([self.xy, other.xy]),
            np.concatenate([self.offsets, other.offsets[1:] + len(self.xy)]),
            np.concatenate([self.boxes, other.boxes]),
        )

    def take(self, rows: Integers) -> "PackedLines":
        """Return some of the lines, in this order."""
        items, offsets = ragged.take_rows(self.offsets, rows)
        return PackedLines(self.xy[items], offsets, self.boxes[rows])

    def vertices(self, row: int) -> Floats:
        """Return the vertices of one line."""
        return self.xy[self.offsets[row] : self.offsets[row + 1]]

    def tips(self) -> Floats:
        """Return the first and the last vertex of each line."""
        return np.asarray(self.xy[np.column_stack([self.offsets[:-1], self.offsets[1:] - 1])])

    def shapes(self, rows: Integers) -> Shapes:
        """Return some of the lines as Shapely's."""
        if not len(rows):
            return np.empty(0, object)
        distinct, chosen = np.unique(rows, return_inverse=True)
        items, offsets = ragged.take_rows(self.offsets, distinct)
        made = shapely.linestrings(self.xy[items], indices=ragged.owners_of(offsets))
        return np.asarray(made)[chosen]

    def spatial_order(self) -> Integers:
        """Return an order in which consecutive lines lie close together."""
        x, y = (self.boxes[:, :2] + self.boxes[:, 2:]).T
        strip = np.argsort(np.argsort(x)) // (math.isqrt(len(x) * _BLOCK) + 1)
        return np.lexsort((np.where(strip % 2, y, -y), strip))


class LineIndex:
    """Finds lines by position. It is quick if they are in `spatial_order`."""

    def __init__(self, lines: PackedLines, rows: Integers) -> None:
        """Index only the lines in `rows`."""
        self._lines, self._rows = lines, rows
        self._limits = np.append(np.arange(0, len(rows), _BLOCK), len(rows))
        starts, boxes = self._limits[:-1], lines.boxes[rows].T
        extremes = (np.minimum, np.minimum, np.maximum, np.maximum)
        sides = [pick.reduceat(side, starts) for pick, side in zip(extremes, boxes, strict=True)]
        self._tree = shapely.STRtree(shapely.box(*np.array(sides)))

    def __len__(self) -> int:
        return len(self._rows)

    def meeting(self, boxes: Floats) -> tuple[Integers, Integers]:
        """Return each pair of a box and a line whose own box meets it."""
        asked, rows = self._in_blocks(*self._tree.query(shapely.box(*boxes.T)))
        meets = ragged.overlap(self._lines.boxes[rows], boxes[asked])
        return asked[meets], rows[meets]

    def around(self, xy: Floats, reach: Floats | float) -> tuple[Integers, Integers]:
        """Return each pair of a point and a line that may be within `reach` of it."""
        reach = np.reshape(reach, (-1, 1))
        return self.meeting(np.hstack([xy - reach, xy + reach]))

    def nearest(self, xy: Floats, reach: float = math.inf) -> tuple[Integers, Floats]:
        """Return each point's nearest line and its distance: -1 and infinity if out of reach."""
        rows, away = np.full(len(xy), -1), np.full(len(xy), np.inf)
        for start in range(0, len(xy) if len(self) else 0, _POINTS_AT_ONCE):
            points = xy[start : start + _POINTS_AT_ONCE]
            asked, found = self._candidates(points) if reach > _FAR else self.around(points, reach)
            distances = shapely.distance(
                np.asarray(shapely.points(points))[asked], self._lines.shapes(found)
            )
            order = np.lexsort((found, distances, asked))
            best = order[(np.diff(asked[order], prepend=-1) != 0) & (distances[order] <= reach)]
            rows[start + asked[best]], away[start + asked[best]] = found[best], distances[best]
        return rows, away

    def _in_blocks(self, asked: Integers, blocks: Integers) -> tuple[Integers, Integers]:
        items, offsets = ragged.take_rows(self._limits, blocks)
        return np.repeat(asked, np.diff(offsets)), self._rows[items]

    def _candidates(self, xy: Floats) -> tuple[Integers, Integers]:
        """Return few pairs of a point and a line, among which is each point's nearest line."""
        pairs = self._in_blocks(*self._tree.query_nearest(shapely.points(xy), all_matches=False))
        bound = self._upper_bounds(xy, *pairs)
        # Blocks overlap, so the nearest may hold only distant lines. Always look around.
        asked, rows = self.around(xy, np.minimum(bound, _FAR))
        is_far = bound[pairs[0]] >= _FAR
        asked, rows = np.r_[asked, pairs[0][is_far]], np.r_[rows, pairs[1][is_far]]
        boxes, points = self._lines.boxes[rows], xy[asked]
        gaps = np.maximum(np.maximum(boxes[:, :2] - points, points - boxes[:, 2:]), 0)
        may_win = np.hypot(*gaps.T) <= self._upper_bounds(xy, asked, rows)[asked]
        return asked[may_win], rows[may_win]

    def _upper_bounds(self, xy: Floats, asked: Integers, rows: Integers) -> Floats:
        bounds = np.full(len(xy), np.inf)
        firsts = self._lines.xy[self._lines.offsets[rows]]
        np.minimum.at(bounds, asked, np.hypot(*(firsts - xy[asked]).T))
        return bounds
