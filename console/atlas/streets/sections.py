"""Writes the sections of an atlas that `AtlasStreets` reads."""

from collections.abc import Iterable, Sequence

import numpy as np

from console.atlas.collector import BuildContext
from console.atlas.streets.reader import tile_key
from console.atlas.writer import AtlasWriter
from console.geo import mercator
from console.tiles.grid import Tile
from console.tiles.streets.places import PlaceList
from console.tiles.streets.shapes import StreetTile


def write_streets(
    writer: AtlasWriter,
    context: BuildContext,
    tiles: Iterable[tuple[Tile, StreetTile]],
    zooms: range,
    detailed: Sequence[float],
    credit: str = "",
) -> None:
    """Write tiles, which come in order of address, and the places named in the deepest.

    `detailed` is the box, in the map's plane, within which they show more than main roads.
    """
    keys, offsets, places = [], [0], PlaceList()
    with (path := context.scratch / "street-tiles").open("wb") as file:
        for address, tile in tiles:
            context.check()
            keys.append(tile_key(address))
            offsets.append(offsets[-1] + file.write(tile.pack()))
            if address.z == zooms[-1]:
                places.add(address, tile)
    if context.bounds:
        low, high = mercator.project(np.reshape(context.bounds, (2, 2)))
        detailed = [
            *np.maximum(detailed[:2], low).tolist(),
            *np.minimum(detailed[2:], high).tolist(),
        ]
    about = {
        "zooms": [zooms.start, zooms.stop, zooms.step],
        "detailed": detailed,
        "credit": credit or ", ".join(context.map_credits),
    }
    writer.add_json("streets/about", about)
    writer.add_array("streets/keys", np.array(keys, np.int64))
    writer.add_array("streets/offsets", np.array(offsets, np.int64))
    writer.add_file("streets/tiles", path)
    found = places.indexed()
    writer.add_array("streets/place-kinds", found.kinds)
    writer.add_texts("streets/place-names", found.names)
    writer.add_array("streets/place-xy", found.xy)
    writer.add_array(
        "streets/place-spellings", np.frombuffer(found.spellings.encode(errors="replace"), np.uint8)
    )
    writer.counts["streets/places"] = len(found.names)
