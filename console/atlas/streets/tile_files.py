"""Copies an area of MBTiles and PMTiles files into an atlas, as its street map."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from console.atlas.collector import BuildContext
from console.atlas.streets.sections import write_streets
from console.atlas.writer import AtlasWriter
from console.geo import mercator
from console.i18n import N_, _
from console.tiles.files import TileFileError, open_file
from console.tiles.grid import Tile
from console.tiles.source import is_tile_file
from console.tiles.streets.shapes import StreetTile
from console.tiles.streets.vector import VectorStreets

_RASTER = N_("an atlas takes only vector tiles; choose this file under View → Base map")
_WORLD = (-180, -85, 180, 85)


class TileFileInputs:
    """The files of vector tiles among a build's inputs. Where two have a tile, the first wins."""

    def __init__(self, context: BuildContext) -> None:
        self._context = context
        self._paths: list[Path] = []

    def take(self, path: Path) -> bool:
        """Note a file if it holds tiles, and refuse at once one that cannot be drawn."""
        if is_tile_file(path):
            _open(path).close()
            self._paths.append(path)
        return path in self._paths

    def write(self, writer: AtlasWriter) -> bool:
        """Write the street map from the files, and return whether they had any of the area."""
        with contextlib.ExitStack() as stack:
            sources = [stack.enter_context(contextlib.closing(_open(path))) for path in self._paths]
            holders = {
                address: source for source in sources[::-1] for address in self._wanted(source)
            }
            if not holders:
                return False
            credits = dict.fromkeys(source.credit or source.name for source in sources)
            for credit in credits:
                self._context.credit(credit)
            zooms = range(min(holders).z, max(holders).z + 1)
            boxes = np.array([address.bounds for address in holders if address.z == zooms[-1]])
            detailed = [*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist()]
            write_streets(
                writer, self._context, self._tiles(holders), zooms, detailed, ", ".join(credits)
            )
        return True

    def _wanted(self, source: VectorStreets) -> Iterator[Tile]:
        corners = mercator.project(np.reshape(self._context.bounds or _WORLD, (2, 2)))
        west, south, east, north = corners.ravel().tolist()
        address = None
        for address in source.walk(source.zooms[-1], (west, south, east, north)):
            self._context.check()
            if address.z in source.zooms:
                yield address
        if not address:
            self._context.warn(_("{name} has no tiles in this area").format(name=source.name))

    def _tiles(self, holders: dict[Tile, VectorStreets]) -> Iterator[tuple[Tile, StreetTile]]:
        for address, source in sorted(holders.items()):
            if tile := source.load(address):
                yield address, tile
            else:
                self._context.warn(
                    _("{name} has damaged tiles, which were left out").format(name=source.name)
                )


def _open(path: Path) -> VectorStreets:
    if not (file := open_file(path)).is_vector:
        file.close()
        raise TileFileError(path, _RASTER)
    return VectorStreets(file)
