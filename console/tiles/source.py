"""What the map needs of a base map, wherever it comes from."""

from collections.abc import Sequence
from pathlib import Path

from console.errors import HonbuError
from console.tiles.grid import Tile

MOST_TILE_BYTES = 4 * 2**20


class TileError(HonbuError):
    """A failure to read or download a base map, worded for staff."""


class TileSource:
    """A supplier of base map tiles.

    It is safe to share between threads.
    """

    name: str
    credit: str  # plain text
    zooms: range
    failure = ""  # why tiles are not arriving

    def read(self, tile: Tile) -> bytes | None:
        """Return a tile's bytes if they are on this computer.

        It never waits for a network.
        """
        raise NotImplementedError

    def want(self, tiles: Sequence[Tile]) -> None:
        """Note which tiles are in view, the most wanted first."""

    def close(self) -> None:
        """Release files, connections and threads."""
        raise NotImplementedError


def is_tile_file(path: Path) -> bool:
    """Return whether a file's name says that it holds map tiles."""
    return path.suffix.lower() in (".mbtiles", ".pmtiles")


def is_image(data: bytes) -> bool:
    """Return whether the bytes begin like a PNG, JPEG or WebP image."""
    return data.startswith((b"\x89PNG", b"\xff\xd8\xff")) or data[8:12] == b"WEBP"
