"""The squares that web maps are cut into, in the map's plane."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from console.geo.distance import Bounds

DEEPEST_ZOOM = 22


class Tile(NamedTuple):
    """The address of one square of a web map: zoom, column and row."""

    z: int
    x: int
    y: int  # from the north

    @property
    def bounds(self) -> Bounds:
        """Its west, south, east and north edges, in the map's plane."""
        side = 360 / 2**self.z
        west, north = self.x * side - 180, 180 - self.y * side
        return west, north - side, west + side, north

    @property
    def row(self) -> int:
        """Its row counted from the south, as MBTiles and TMS count."""
        return (1 << self.z) - 1 - self.y

    @property
    def children(self) -> list["Tile"]:
        """Its four quarters, one zoom deeper."""
        return [
            Tile(self.z + 1, 2 * self.x + right, 2 * self.y + down)
            for down in (0, 1)
            for right in (0, 1)
        ]

    def ancestor(self, levels: int) -> "Tile":
        """Return the tile that contains this one, `levels` zooms coarser."""
        return Tile(self.z - levels, self.x >> levels, self.y >> levels)


@dataclass(frozen=True)
class TileBlock:
    """The tiles of one zoom that cover an area. Counting them costs nothing."""

    bounds: Bounds
    zoom: int

    def __len__(self) -> int:
        columns, rows = self._ranges()
        return len(columns) * len(rows)

    def __iter__(self) -> Iterator[Tile]:
        columns, rows = self._ranges()
        return (Tile(self.zoom, x, y) for y in rows for x in columns)

    def _ranges(self) -> tuple[range, range]:
        west, south, east, north = self.bounds
        count = 1 << self.zoom

        def between(low: float, high: float) -> range:
            return range(max(int(low / 360 * count), 0), min(int(high / 360 * count) + 1, count))

        return between(west + 180, east + 180), between(180 - north, 180 - south)
