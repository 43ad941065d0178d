"""One server's tiles on disk. The file is an MBTiles file, which another console can open."""

import contextlib
import hashlib
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator

from console import paths
from console.i18n import _
from console.tiles.grid import Tile
from console.tiles.servers import TileServer
from console.tiles.source import TileError

VIEWED_BYTES = 200 * 10**6  # past this, the tiles seen longest ago go
SAVED_BYTES = 2_000 * 10**6  # saved tiles never go by themselves

_ROW_BYTES = 100  # so that notes of absent tiles are bounded too
_FRESH_SECONDS = {True: 30 * 86_400, False: 3_600}  # new photographs appear after a disaster
_KEY = "zoom_level, tile_column, tile_row"
_IS = f"({_KEY}) = (?, ?, ?)"
_SCHEMA = f"""
    PRAGMA auto_vacuum = FULL;
    CREATE TABLE IF NOT EXISTS metadata (name TEXT PRIMARY KEY, value TEXT);
    CREATE TABLE IF NOT EXISTS tiles (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER,
        tile_data BLOB, PRIMARY KEY ({_KEY}));
    CREATE TABLE IF NOT EXISTS asked (zoom_level INTEGER, tile_column INTEGER, tile_row INTEGER,
        size INTEGER, fetched REAL, seen REAL, is_saved BOOLEAN, PRIMARY KEY ({_KEY}));
    CREATE INDEX IF NOT EXISTS asked_by_age ON asked (is_saved, seen, size);
    CREATE TRIGGER IF NOT EXISTS forget AFTER DELETE ON asked BEGIN DELETE FROM tiles
        WHERE ({_KEY}) = (old.zoom_level, old.tile_column, old.tile_row); END;
"""


class TileCache:
    """The tiles downloaded from one server, kept on disk.

    It is safe to share between threads.
    """

    def __init__(self, server: TileServer) -> None:
        digest = hashlib.blake2b(server.template.encode(), digest_size=8).hexdigest()
        # Not in the cache folder, which the system may empty just when the network is down.
        self.path = paths.home() / "tiles" / f"{digest}.mbtiles"
        self._server = server
        self._lock = threading.Lock()
        self._connection: sqlite3.Connection | None = None

    def close(self) -> None:
        """Close the file, which the next use opens again."""
        with self._lock:
            if self._connection:
                self._connection.close()
            self._connection = None

    def clear(self) -> None:
        """Delete every tile, saved ones too.

        This also cures a damaged file.
        """
        self.close()
        with self._lock, self._explaining():
            self.path.unlink(missing_ok=True)

    def read(self, tile: Tile) -> bytes | None:
        """Return the stored image of a tile, or None."""
        if not self.path.exists():
            return None
        with self._open() as database:
            row = database.execute(
                f"SELECT tile_data FROM tiles WHERE {_IS}", _key(tile)
            ).fetchone()
        return row[0] if row else None

    def outdated(self, tiles: Iterable[Tile]) -> list[Tile]:
        """Return the tiles to ask the server for, and mark all as just seen."""
        now, found = time.time(), []
        with self._open() as database:
            for tile in tiles:
                database.execute(f"UPDATE asked SET seen = ? WHERE {_IS}", (now, *_key(tile)))
                query = f"SELECT size, fetched FROM asked WHERE {_IS}"
                row = database.execute(query, _key(tile)).fetchone()
                if not row or now - row[1] > _FRESH_SECONDS[row[0] > _ROW_BYTES]:
                    found.append(tile)
        return found

    def put(self, tile: Tile, data: bytes | None) -> None:
        """Store a tile's image, or with None note that the server has none.

        None never takes away an image that is already stored.
        """
        now = time.time()
        with self._open() as database:
            if data:
                database.execute("REPLACE INTO tiles VALUES (?, ?, ?, ?)", (*_key(tile), data))
            database.execute(
                "INSERT INTO asked VALUES (?, ?, ?, ?, ?, ?, FALSE) ON CONFLICT DO UPDATE"
                " SET fetched = excluded.fetched, size = iif(?, excluded.size, size)",
                (*_key(tile), len(data or b"") + _ROW_BYTES, now, now, bool(data)),
            )
            if _size(database, is_saved=False) > VIEWED_BYTES:
                database.execute(
                    "DELETE FROM asked WHERE rowid IN (SELECT rowid FROM (SELECT rowid,"
                    " sum(size) OVER (ORDER BY seen DESC, rowid DESC) AS newer FROM asked"
                    " WHERE NOT is_saved) WHERE newer > ?)",
                    [VIEWED_BYTES * 0.9],
                )

    def keep(self, tile: Tile) -> None:
        """Mark a tile as saved, so that it is never dropped to make room."""
        with self._open() as database:
            database.execute(f"UPDATE asked SET is_saved = TRUE WHERE {_IS}", _key(tile))
            if _size(database, is_saved=True) > SAVED_BYTES:
                message = _("saved tiles have reached the limit of {limit:,} MB; delete them first")
                raise TileError(message.format(limit=SAVED_BYTES // 10**6))

    def forget(self, tiles: Iterable[Tile]) -> None:
        """Delete these tiles, whether saved or not."""
        with self._open() as database:
            database.executemany(f"DELETE FROM asked WHERE {_IS}", map(_key, tiles))

    def saved(self) -> dict[Tile, bool]:
        """Return each saved tile, and whether the server had an image for it."""
        with self._open() as database:
            rows = database.execute(f"SELECT {_KEY}, size FROM asked WHERE is_saved").fetchall()
        return {Tile(z, x, Tile(z, x, row).row): size > _ROW_BYTES for z, x, row, size in rows}

    def sizes(self) -> tuple[int, int]:
        """Return the bytes that are only cached, and those that are saved."""
        with self._open() as database:
            return _size(database, is_saved=False), _size(database, is_saved=True)

    @contextlib.contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._explaining():
            self._connection = self._connection or self._connect()
            with self._connection:
                yield self._connection

    def _connect(self) -> sqlite3.Connection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        connection = sqlite3.connect(self.path, check_same_thread=False)
        about = {"name": _(self._server.name), "attribution": _(self._server.credit)}
        try:
            with connection:
                connection.executescript(_SCHEMA)
                connection.executemany(
                    "INSERT OR IGNORE INTO metadata VALUES (?, ?)", about.items()
                )
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            message = _("the tiles in {path} cannot be used: {cause}")
            raise TileError(message.format(path=self.path, cause=error)) from error


def _key(tile: Tile) -> tuple[int, int, int]:
    return tile.z, tile.x, tile.row


def _size(database: sqlite3.Connection, *, is_saved: bool) -> int:
    query = "SELECT total(size) FROM asked WHERE is_saved = ?"
    return int(database.execute(query, [is_saved]).fetchone()[0])
