"""What the map needs of a street map, wherever it comes from."""

import functools

from console.tiles.grid import Tile
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.places import NamedPlaces
from console.tiles.streets.shapes import StreetTile

COARSEST_ZOOM = 8  # further out, the bundled outlines are as good
_TILES_KEPT = 128  # a 4K screen shows about 100, and a city centre's takes 2.5 MB once drawn


class StreetSource:
    """A supplier of street tiles, which keeps those used last. It is safe to share between threads.

    A tile of zoom z is meant to be 512 pixels wide, as on a raster map of zoom z + 1.
    """

    def __init__(self, name: str, credit: str, zooms: range) -> None:
        self.name, self.credit, self.zooms = name, credit, zooms
        self.kept = functools.lru_cache(maxsize=_TILES_KEPT)(self.load)

    def tile(self, address: Tile, unwanted: frozenset[TileKind] = frozenset()) -> StreetTile | None:
        """Return what `load` does, through the cache."""
        return self.kept(address, unwanted)

    def load(self, address: Tile, unwanted: frozenset[TileKind] = frozenset()) -> StreetTile | None:
        """Read a tile, with its parts sorted by kind and level. `unwanted` kinds may be left out."""
        raise NotImplementedError

    def is_detailed(self, address: Tile) -> bool:
        """Return whether the map shows there all that it shows anywhere at that zoom."""
        return self.tile(address) is not None

    def places(self, near: tuple[float, float]) -> NamedPlaces:
        """Return the places to search. A source too large to list gives those `near` a point."""
        raise NotImplementedError

    def close(self) -> None:
        """Release files and memory."""
        self.kept.cache_clear()
