"""What the map needs of a base map, wherever it comes from."""

from collections.abc import Sequence

from console.errors import HonbuError
from console.tiles.grid import Tile

MOST_TILE_BYTES = 4 * 2**20


class TileError(HonbuError):
    pass


class TileSource:
    """Safe to share between threads."""

    name: str
    credit: str  # plain text
    zooms: range
    trouble = ""  # why tiles are not arriving

    def read(self, tile: Tile) -> bytes | None:
        """An image, if there is one on this computer. It never waits for a network."""
        raise NotImplementedError

    def want(self, tiles: Sequence[Tile]) -> None:
        """These are in view, the most wanted first."""

    def close(self) -> None:
        raise NotImplementedError


def is_image(data: bytes) -> bool:
    return data.startswith((b"\x89PNG", b"\xff\xd8\xff")) or data[8:12] == b"WEBP"
