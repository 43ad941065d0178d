"""Keeps the pieces of tiles on disk while an atlas is built, so that memory stays flat."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from console.tiles.grid import Tile
from console.tiles.streets.shapes import StreetTile


class TileSpool:
    """A scratch file of packed tiles, several of which may share one address."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.pieces: dict[Tile, list[tuple[int, int]]] = defaultdict(list)  # offsets and sizes

    def add(self, pieces: Iterable[tuple[Tile, StreetTile]]) -> None:
        """Store one more piece of each of these tiles."""
        with self._path.open("ab") as file:
            for address, tile in pieces:
                self.pieces[address].append((file.tell(), file.write(tile.pack())))

    def whole(self, address: Tile) -> StreetTile:
        """Return all the pieces of a tile as one."""
        pieces = []
        with self._path.open("rb") as file:
            for offset, size in self.pieces[address]:
                file.seek(offset)
                pieces.append(StreetTile.unpack(file.read(size)))
        return StreetTile.joined(pieces)
