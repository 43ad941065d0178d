"""Reads the street map and the named places of an atlas."""

import functools
import zlib

import numpy as np

from console.atlas.file import Atlas, AtlasError
from console.atlas.library import current_atlas
from console.i18n import _
from console.tiles.grid import Tile
from console.tiles.source import TileError
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.places import NamedPlaces
from console.tiles.streets.shapes import StreetTile
from console.tiles.streets.source import StreetSource


def tile_key(address: Tile) -> int:
    """Return the number by which a tile is found in the atlas's sorted index."""
    return address.z << 56 | address.x << 28 | address.y


def atlas_streets() -> StreetSource | None:
    """Return the street map of the atlas in use, or None. A damaged atlas raises TileError."""
    try:
        return _streets_of(current_atlas())
    except AtlasError as error:
        raise TileError(str(error)) from error


@functools.lru_cache(maxsize=1)
def _streets_of(atlas: Atlas | None) -> StreetSource | None:
    return AtlasStreets(atlas) if atlas and atlas.has("streets/keys") else None


class AtlasStreets(StreetSource):
    """The tiles that a build has stored. Opening it reads none of them."""

    def __init__(self, atlas: Atlas) -> None:
        about = atlas.json("streets/about")
        super().__init__(_("The atlas's street map"), about["credit"], range(*about["zooms"]))
        self._atlas = atlas
        self._keys, self._offsets = atlas.array("streets/keys"), atlas.array("streets/offsets")
        self._detailed = np.reshape(about["detailed"], (2, 2))

    def load(self, address: Tile, unwanted: frozenset[TileKind] = frozenset()) -> StreetTile | None:
        """Unpack a tile, which has its own checksum."""
        index = int(np.searchsorted(self._keys, key := tile_key(address)))
        if key not in self._keys[index : index + 1]:
            return None
        packed = self._atlas.array("streets/tiles", verify=False)
        try:
            return StreetTile.unpack(
                packed[self._offsets[index] : self._offsets[index + 1]].tobytes()
            )
        except zlib.error as error:
            raise TileError(
                _("The atlas's street map is damaged. Build or copy the atlas again.")
            ) from error

    def is_detailed(self, address: Tile) -> bool:
        """Return whether a tile meets the area in which the atlas has more than main roads."""
        corners = np.reshape(address.bounds, (2, 2))
        return bool(
            (corners[0] <= self._detailed[1]).all() and (corners[1] >= self._detailed[0]).all()
        )

    def places(self, near: tuple[float, float]) -> NamedPlaces:
        """Return all of the atlas's named places."""
        return self._places

    @functools.cached_property
    def _places(self) -> NamedPlaces:
        atlas = self._atlas
        spellings = atlas.array("streets/place-spellings").tobytes().decode()
        return NamedPlaces(
            atlas.array("streets/place-kinds"),
            atlas.texts("streets/place-names"),
            atlas.array("streets/place-xy"),
            spellings,
        )
