"""One tile of a street map, as flat arrays."""

import functools
import json
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from console.ragged import Integers, Mask, offsets_of, ranges
from console.tiles.streets.kinds import FIRST_NAME, SURFACE, TileKind

PART = np.dtype([("kind", "u1"), ("level", "u1"), ("size", "<i4")])
_STEPS = 16_384  # across a stored tile, which is 12 cm at zoom 14
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], dtype=np.float32)


@dataclass(frozen=True, eq=False)
class StreetTile:
    """The points, lines and rings of one tile, which are its parts.

    Positions run from 0 to 1 across and down the tile, and may reach beyond it. A ring is closed
    and runs clockwise. Its holes follow it, and run the other way.
    """

    parts: NDArray[np.void]
    xy: NDArray[np.float32]
    names: NDArray[Any]  # by part: its name and its English name, either of which may be ""

    @classmethod
    def of(cls, roles: NDArray[Any], sizes: Integers, xy: NDArray[Any]) -> "StreetTile":
        """Build a tile from each part's kind, level, two names and number of positions."""
        parts = np.empty(len(sizes), PART)
        parts["kind"], parts["level"], parts["size"] = roles[:, 0], roles[:, 1], sizes
        return cls(parts, xy.astype(np.float32), roles[:, 2:])

    @classmethod
    def of_land(cls, box: Sequence[float] = (0, 0, 1, 1)) -> "StreetTile":
        """Return a tile with a rectangle of land, to lay the sea on."""
        roles = np.array([(TileKind.LAND, SURFACE, "", "")], dtype=object)
        return cls.of(roles, np.array([len(_SQUARE)]), np.where(_SQUARE, box[2:], box[:2]))

    @classmethod
    def joined(cls, tiles: Sequence["StreetTile"]) -> "StreetTile":
        """Return the parts of several tiles as one, sorted by kind and level."""
        whole = cls(
            np.concatenate([np.empty(0, PART), *(tile.parts for tile in tiles)], dtype=PART),
            np.concatenate([_SQUARE[:0], *(tile.xy for tile in tiles)]),
            np.concatenate([np.empty((0, 2), dtype=object), *(tile.names for tile in tiles)]),
        )
        styles = whole.styles
        is_sorted = (styles[:-1] <= styles[1:]).all()
        return whole if is_sorted else whole.take(np.argsort(styles, kind="stable"))

    @classmethod
    def unpack(cls, data: bytes) -> "StreetTile":
        """Read what `pack` wrote."""
        plain = zlib.decompress(data)
        (count,) = struct.unpack_from("<I", plain)
        parts = np.frombuffer(plain, PART, count, 4)
        steps = np.frombuffer(plain, "<i4", 2 * int(parts["size"].sum()), 4 + parts.nbytes)
        names = np.full((count, 2), "", dtype=object)
        named = json.loads(plain[4 + parts.nbytes + steps.nbytes :])
        names[parts["kind"] >= FIRST_NAME] = np.array(named, dtype=object).reshape(-1, 2)
        return cls(parts, (steps.reshape(-1, 2).cumsum(axis=0) / _STEPS).astype(np.float32), names)

    def pack(self) -> bytes:
        """Return the tile as compressed bytes, with each position as a step from the last."""
        steps = np.diff((self.xy * _STEPS).round().astype("<i4"), axis=0, prepend=0).astype("<i4")
        named = json.dumps(self.names[self.kinds >= FIRST_NAME].tolist(), ensure_ascii=False)
        head = struct.pack("<I", len(self.parts))
        return zlib.compress(head + self.parts.tobytes() + steps.tobytes() + named.encode(), 1)

    @property
    def kinds(self) -> Integers:
        """The kind of each part."""
        return self.parts["kind"]

    @functools.cached_property
    def styles(self) -> Integers:
        """A number for each part, which is the same for those of one kind and level."""
        return np.asarray(self.kinds.astype(np.int16) * 4 + self.parts["level"])

    @functools.cached_property
    def starts(self) -> Integers:
        """The index of each part's first position."""
        return offsets_of(self.parts["size"])[:-1]

    @functools.cached_property
    def boxes(self) -> NDArray[np.float32]:
        """The left, top, right and bottom of each part."""
        extremes, columns = (np.minimum, np.maximum), np.ascontiguousarray(self.xy.T)
        return np.array([edge.reduceat(xs, self.starts) for edge in extremes for xs in columns]).T

    @functools.cached_property
    def is_hole(self) -> NDArray[np.bool_]:
        """Whether each part runs anticlockwise, which means something only for a ring."""
        x, y = self.xy.astype(float).T
        crossed = np.append(x[:-1] * y[1:] - x[1:] * y[:-1], 0)
        crossed[self.starts[1:] - 1] = 0
        return np.asarray(np.add.reduceat(crossed, self.starts) < 0)

    def named_lines(self, is_wanted: Mask) -> tuple[Integers, NDArray[Any]]:
        """Return lines joined up by name, and one part of each. `is_wanted` is by kind."""
        chosen = np.flatnonzero(is_wanted[self.kinds] & (self.parts["size"] > 1))
        firsts: dict[tuple[int, str], int] = {}
        keys = zip(self.kinds[chosen].tolist(), self.names[chosen, 0].tolist(), strict=True)
        owners = [
            firsts.setdefault(key, part) for key, part in zip(keys, chosen.tolist(), strict=True)
        ]
        if not owners:
            return chosen, np.empty(0, dtype=object)
        lines = self.take(chosen[np.argsort(owners, kind="stable")]).lines()
        distinct, groups = np.unique(np.sort(owners), return_inverse=True)
        merged = shapely.line_merge(shapely.multilinestrings(lines, indices=groups))
        joined, group = shapely.get_parts(merged, return_index=True)
        return distinct[group], joined

    def middles(self, indexes: Integers) -> NDArray[np.float64]:
        """Return the position halfway through each of these parts' positions."""
        first, size = self.starts[indexes], self.parts["size"][indexes]
        ends = self.xy[first + size // 2] + self.xy[first + (size - 1) // 2]
        return np.asarray(ends / 2, np.float64)

    def lines(self) -> NDArray[Any]:
        """Return each part as a line. None of them may be a point."""
        owners = np.repeat(np.arange(len(self.parts)), self.parts["size"])
        return np.asarray(shapely.linestrings(self.xy, indices=owners))

    def take(self, indexes: Integers) -> "StreetTile":
        """Return a tile of these parts, in this order."""
        parts = self.parts.take(indexes)
        xy = self.xy.take(ranges(self.starts[indexes], parts["size"]), axis=0)
        return StreetTile(parts, xy, self.names.take(indexes, axis=0))
