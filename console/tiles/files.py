"""Base maps in MBTiles and PMTiles files, which are only ever read."""

import contextlib
import functools
import html
import json
import re
import sqlite3
import threading
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pmtiles import tile as pmtiles

from console.i18n import N_, _
from console.tiles.grid import DEEPEST_ZOOM, Tile
from console.tiles.source import MOST_TILE_BYTES, TileError, TileSource, is_image

_OTHER_FORMAT = N_("its tiles are neither PNG, JPEG or WebP images nor Mapbox vector tiles")
_EMPTY = N_("it holds no tiles")
DAMAGED = N_("the file is damaged or incomplete")
_GZIP, _VECTOR_LAYER = b"\x1f\x8b", b"\x1a"  # how a tile begins


class TileFileError(TileError):
    """A file that cannot serve as a base map, with the cause."""

    def __init__(self, path: Path, cause: str) -> None:
        message = _("{name} cannot be used as a base map: {cause}")
        super().__init__(message.format(name=path.name, cause=_(cause)))


class TileFile(TileSource):
    """A file of raster tiles, or of vector tiles that `VectorStreets` can decode."""

    path: Path
    is_vector: bool
    layer_names: list[str]  # that a vector file declares

    def coarsest_tiles(self) -> list[Tile]:
        """Return the tiles of the coarsest zoom, from which all the others can be reached."""
        raise NotImplementedError

    def _describe(self, about: Mapping[str, Any]) -> None:
        self.name, self.credit = self.path.name, _credit(about)
        declared = str(about.get("vector_layers") or about.get("json") or "")
        self.layer_names = re.findall(r"""["']id["']: ?["'](\w+)""", declared)


def open_file(path: Path) -> TileFile:
    """Open an MBTiles or PMTiles file, recognised by its content and not its name."""
    with _reading(path), path.open("rb") as file:
        start = file.read(16)
    if start.startswith(b"SQLite format 3"):
        return MbTiles(path)
    if start.startswith(b"PMTiles\x03"):
        return PmTiles(path)
    if start.startswith(b"PM"):
        raise TileFileError(path, N_("only version 3 of PMTiles is read; convert it"))
    raise TileFileError(path, N_("it is neither MBTiles nor PMTiles"))


class MbTiles(TileFile):
    """The tiles of an MBTiles file, which is an SQLite database."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        with _reading(path):
            # Immutable, so that a file in WAL mode opens on a read-only stick too.
            address = f"file:{quote(str(path), safe='')}?immutable=1"
            self._connection = sqlite3.connect(address, uri=True, check_same_thread=False)
        try:
            self._look_over()
        except BaseException:
            self.close()
            raise

    def read(self, tile: Tile) -> bytes | None:
        """Return a tile's bytes, or None if it is absent or too large."""
        rows = self._rows(
            "SELECT CAST(tile_data AS BLOB) FROM tiles WHERE zoom_level = ? AND tile_column = ?"
            " AND tile_row = ? AND length(tile_data) <= ?",
            tile.z,
            tile.x,
            tile.y if self._counts_from_north else tile.row,
            MOST_TILE_BYTES,
        )
        try:
            return _unpacked(rows[0][0]) if rows else None
        except zlib.error:
            return None

    def coarsest_tiles(self) -> list[Tile]:
        """Return the tiles of the coarsest zoom."""
        query = "SELECT zoom_level, tile_column, tile_row FROM tiles WHERE zoom_level = ?"
        tiles = [Tile(*row) for row in self._rows(query, self.zooms[0])]
        return tiles if self._counts_from_north else [tile._replace(y=tile.row) for tile in tiles]

    def close(self) -> None:
        """Close the database."""
        with self._lock:
            self._connection.close()

    def _look_over(self) -> None:
        tables = {name.lower() for (name,) in self._rows("SELECT name FROM sqlite_master")}
        if "tiles" not in tables:
            raise TileFileError(self.path, N_("it is neither MBTiles nor PMTiles"))
        about = dict(self._rows("SELECT name, value FROM metadata") if "metadata" in tables else ())
        samples = self._rows(
            "SELECT substr(CAST(tile_data AS BLOB), 1, 16) FROM tiles"
            " WHERE length(tile_data) > 0 LIMIT 5"
        )
        # Stated zooms are often wrong, and min() would scan a file whose tiles are a view.
        probe = "SELECT 1 FROM tiles WHERE zoom_level = ? LIMIT 1"
        zooms = [z for z in range(DEEPEST_ZOOM + 1) if self._rows(probe, z)]
        if not (samples and zooms):
            raise TileFileError(self.path, _EMPTY)
        self.is_vector = not any(is_image(sample) for (sample,) in samples)
        if self.is_vector and not samples[0][0].startswith((_GZIP, _VECTOR_LAYER)):
            raise TileFileError(self.path, _OTHER_FORMAT)
        self._counts_from_north = about.get("scheme") == "xyz"
        self._describe(about)
        self.zooms = range(zooms[0], zooms[-1] + 1)

    def _rows(self, query: str, *parameters: int) -> list[Any]:
        with self._lock, _reading(self.path):
            return self._connection.execute(query, parameters).fetchall()


class PmTiles(TileFile):
    """The tiles of a PMTiles file.

    It opens the file for each read, because a mapped file on a stick that is pulled out would crash
    the program.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._directory = functools.lru_cache(maxsize=16)(self._read_directory)
        with _reading(path):
            header: Mapping[str, Any] = pmtiles.deserialize_header(self._bytes(0, 127))
            self._header = header
            self.is_vector = header["tile_type"].name == "MVT"
            if header["tile_type"].name not in ("PNG", "JPEG", "WEBP", "MVT"):
                raise TileFileError(path, _OTHER_FORMAT)
            packings = {
                header[field].name for field in ("internal_compression", "tile_compression")
            }
            if packings - {"NONE", "GZIP", "UNKNOWN"}:
                raise TileFileError(path, N_("it is compressed with something other than gzip"))
            if path.stat().st_size < header["tile_data_offset"] + header["tile_data_length"]:
                raise TileFileError(path, DAMAGED)
            if not self._directory(header["root_offset"], header["root_length"]):
                raise TileFileError(path, _EMPTY)
            about = json.loads(
                _unpacked(self._bytes(header["metadata_offset"], header["metadata_length"])) or "{}"
            )
        self._describe(about if isinstance(about, dict) else {})
        self.zooms = range(header["min_zoom"], max(header["min_zoom"], header["max_zoom"]) + 1)

    def read(self, tile: Tile) -> bytes | None:
        """Return a tile's bytes, or None if it is absent."""
        header, number = self._header, pmtiles.zxy_to_tileid(*tile)
        place = header["root_offset"], header["root_length"]
        with _reading(self.path):
            for _depth in range(4):
                entry = pmtiles.find_tile(self._directory(*place), number)
                if entry is None:
                    break
                if entry.run_length:
                    return _unpacked(
                        self._bytes(header["tile_data_offset"] + entry.offset, entry.length)
                    )
                place = header["leaf_directory_offset"] + entry.offset, entry.length
        return None

    def coarsest_tiles(self) -> list[Tile]:
        """Return the tiles of the coarsest zoom, whose numbers come first in the directories."""
        header, end = self._header, pmtiles.zxy_to_tileid(self.zooms[0] + 1, 0, 0)

        def numbers(offset: int, length: int, depth: int) -> Iterator[int]:
            for entry in self._directory(offset, length):
                if entry.tile_id < end and not entry.run_length and depth:
                    yield from numbers(
                        header["leaf_directory_offset"] + entry.offset, entry.length, depth - 1
                    )
                yield from range(entry.tile_id, min(entry.tile_id + entry.run_length, end))

        with _reading(self.path):
            found = numbers(header["root_offset"], header["root_length"], depth=3)
            return [Tile(*pmtiles.tileid_to_zxy(number)) for number in found]

    def close(self) -> None:
        """Drop the cached directories."""
        self._directory.cache_clear()

    def _read_directory(self, offset: int, length: int) -> list[Any]:
        # The library's reader parses a directory again for every tile, and expects it in gzip.
        plain = _unpacked(self._bytes(offset, length))
        return list(pmtiles.deserialize_directory(zlib.compress(plain, 0, wbits=31)))

    def _bytes(self, offset: int, length: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(offset)
            return file.read(min(length, MOST_TILE_BYTES))


def _unpacked(data: bytes) -> bytes:
    is_packed = data.startswith(_GZIP)
    return zlib.decompressobj(31).decompress(data, MOST_TILE_BYTES) if is_packed else data


def _credit(about: Mapping[str, object]) -> str:
    """Return the attribution, which files write in HTML, as plain text."""
    text = html.unescape(re.sub(r"<[^>]*>", "", str(about.get("attribution") or "")[:2000]))
    return " ".join(text.split())


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError as error:
        raise TileFileError(path, N_("there is no such file")) from error
    except OSError as error:
        raise TileFileError(path, error.strerror or DAMAGED) from error
    except (sqlite3.Error, zlib.error, EOFError, LookupError, OverflowError, ValueError) as error:
        raise TileFileError(path, DAMAGED) from error
