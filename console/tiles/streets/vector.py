"""A street map from a file of vector tiles."""

import functools
import heapq
import itertools
import math
import struct
from collections.abc import Callable, Collection, Iterator

import numpy as np

from console.geo.distance import Bounds
from console.i18n import N_
from console.ragged import offsets_of, owners_of, take_rows
from console.tiles.files import DAMAGED, TileFile, TileFileError
from console.tiles.grid import Tile
from console.tiles.streets import gsi, mvt
from console.tiles.streets.kinds import FIRST_NAME, TileKind
from console.tiles.streets.openmaptiles import OPENMAPTILES
from console.tiles.streets.places import NamedPlaces, PlaceList
from console.tiles.streets.schema import Rule, Schema
from console.tiles.streets.shapes import StreetTile
from console.tiles.streets.source import COARSEST_ZOOM, StreetSource

PLACES_ZOOM = 14  # where every schema has its schools and bridges
_SCHEMAS = {  # by a layer that no other schema has
    "transportation": OPENMAPTILES,
    **dict.fromkeys(("waterarea", "coastline", "label", "transp"), gsi.EXPERIMENTAL),
    **dict.fromkeys(("RdCL", "Anno", "Cstline", "AdmArea"), gsi.OPTIMAL),
}
_UNKNOWN_SCHEMA = N_(
    "its vector tiles follow none of the schemas that Honbu can draw:"
    " OpenMapTiles, GSI's optimal_bvmap and GSI's experimental_bvmap"
)
_TOO_COARSE = N_("its vector tiles stop at a zoom too far out to show streets")
_FILLED_FROM_ZOOM = 13
_TILES_SAMPLED, _TILES_SEARCHED = 60, 1_000
_WORLD = (-180, -180, 180, 180)
_MALFORMED = (ValueError, LookupError, TypeError, OverflowError, struct.error)


class VectorStreets(StreetSource):
    """The streets in an MBTiles or PMTiles file. A damaged tile counts as missing."""

    def __init__(self, file: TileFile) -> None:
        zooms = range(max(file.zooms[0], COARSEST_ZOOM), file.zooms[-1] + 1)
        super().__init__(file.name, file.credit, zooms)
        self._file = file
        self._has_sea = functools.cache(self._look_for_sea)
        self._places_near = functools.lru_cache(maxsize=1)(self._list_places)
        try:
            self._schema = self._recognise()
            if not zooms:
                raise TileFileError(file.path, _TOO_COARSE)
        except TileFileError:
            file.close()
            raise

    def load(self, address: Tile, unwanted: frozenset[TileKind] = frozenset()) -> StreetTile | None:
        """Decode a tile. It lies on land only if the file also says where the sea is."""
        pieces = self._decode(address, self._schema.rules, lambda kind: kind not in unwanted)
        if pieces is None:
            return None
        coarsest = address.ancestor(address.z - self.zooms[0])
        has_sea = self._schema.always_has_sea or self._has_sea(coarsest)
        return StreetTile.joined([*_land_under(pieces, address.z), *pieces] if has_sea else pieces)

    def places(self, near: tuple[float, float]) -> NamedPlaces:
        """Return the places in the thousand detailed tiles nearest to a point in the plane."""
        return self._places_near((round(near[0], 1), round(near[1], 1)))

    def walk(
        self, deepest: int, within: Bounds = _WORLD, near: tuple[float, float] = (0, 0)
    ) -> Iterator[Tile]:
        """Yield the tiles that exist within bounds in the plane, nearest first and parents first."""
        queue: list[tuple[float, int, Tile]] = []

        def add(tiles: Collection[Tile]) -> None:
            for tile in tiles:
                west, south, east, north = tile.bounds
                if (
                    west <= within[2]
                    and south <= within[3]
                    and east >= within[0]
                    and north >= within[1]
                ):
                    across, up = (
                        max(west - near[0], near[0] - east, 0),
                        max(south - near[1], near[1] - north, 0),
                    )
                    heapq.heappush(queue, (math.hypot(across, up), -tile.z, tile))

        add(self._file.coarsest_tiles())
        while queue:
            if self._file.read(tile := heapq.heappop(queue)[-1]) is not None:
                yield tile
                add(tile.children if tile.z < deepest else ())

    def close(self) -> None:
        """Close the file, and forget its tiles."""
        super().close()
        self._file.close()

    def _recognise(self) -> Schema:
        """Return the schema of the layers that the file declares, or else of some of its tiles."""
        samples = itertools.islice(self.walk(self._file.zooms[-1]), _TILES_SAMPLED)
        seen = (name for tile in samples for name, _layer in self._layers(tile, _SCHEMAS))
        try:
            for name in itertools.chain(self._file.layer_names, seen):
                if name in _SCHEMAS:
                    return _SCHEMAS[name]
        except _MALFORMED as error:
            raise TileFileError(self._file.path, DAMAGED) from error
        raise TileFileError(self._file.path, _UNKNOWN_SCHEMA)

    def _layers(
        self, address: Tile, wanted: Collection[str]
    ) -> Iterator[tuple[str, mvt.VectorLayer]]:
        if (data := self._file.read(address)) is None:
            raise ValueError("there is no such tile")
        return mvt.layers(data, wanted)

    def _decode(
        self, address: Tile, layers: Collection[str], keep: Callable[[TileKind], bool] = bool
    ) -> list[StreetTile] | None:
        try:
            return [
                _translate(layer, self._schema.rules[name], self._schema.keys, keep)
                for name, layer in self._layers(address, layers)
            ]
        except _MALFORMED:
            return None

    def _look_for_sea(self, address: Tile) -> bool:
        return any(TileKind.SEA in piece.kinds for piece in self._decode(address, ["water"]) or ())

    def _list_places(self, near: tuple[float, float]) -> NamedPlaces:
        found, zoom = PlaceList(), min(max(PLACES_ZOOM, self.zooms[0]), self.zooms[-1])
        detailed = (tile for tile in self.walk(zoom, near=near) if tile.z == zoom)
        for address in itertools.islice(detailed, _TILES_SEARCHED):
            pieces = self._decode(
                address, self._schema.name_layers, lambda kind: kind >= FIRST_NAME
            )
            found.add(address, StreetTile.joined(pieces or ()))
        return found.indexed()


def _land_under(pieces: list[StreetTile], zoom: int) -> Iterator[StreetTile]:
    """Yield land as far as a tile's shapes reach, or in a coarse tile as far as its water does.

    A regional file's coarse tiles are only partly filled, and the empty part may be open sea.
    """
    first, end = (0, FIRST_NAME) if zoom >= _FILLED_FROM_ZOOM else (TileKind.SEA, TileKind.PIER)
    reached = [
        piece.xy.compress(
            ((piece.kinds >= first) & (piece.kinds < end)).repeat(piece.parts["size"]), axis=0
        )
        for piece in pieces
    ]
    x, y = np.concatenate([np.empty((0, 2), np.float32), *reached]).T
    if len(x):
        yield StreetTile.of_land([x.min(), y.min(), x.max(), y.max()])


def _translate(
    layer: mvt.VectorLayer, rule: Rule, keys: Collection[str], keep: Callable[[TileKind], bool]
) -> StreetTile:
    """Return a part for each role that the rule gives to each part of each feature."""
    classes, class_of = layer.classes(keys)
    roles = [[role for role in rule(*found) if keep(role.kind)] for found in classes]
    is_shown = np.array([bool(some) for some in roles], dtype=bool)
    features, sizes, xy = layer.outlines(np.flatnonzero(is_shown[class_of]))
    rows = np.array([role for some in roles for role in some], dtype=object).reshape(-1, 4)
    blanks = StreetTile.of(rows, np.zeros(len(rows), int), xy[:0])  # a part for each role
    chosen, offsets = take_rows(offsets_of([len(some) for some in roles]), class_of[features])
    if len(chosen) > len(sizes):
        owners = owners_of(offsets)
        sizes, xy = sizes[owners], xy.take(take_rows(offsets_of(sizes), owners)[0], axis=0)
    parts = blanks.parts.take(chosen)
    parts["size"] = sizes
    return StreetTile(parts, xy, blanks.names.take(chosen, axis=0))
