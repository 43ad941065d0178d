"""A server's base map. It is drawn from the cache, which a thread fills as the view moves."""

import contextlib
import threading
from collections import Counter
from collections.abc import Callable, Sequence

from console.errors import CancelledError
from console.i18n import _
from console.tiles.cache import TileCache
from console.tiles.grid import Tile
from console.tiles.servers import TileServer
from console.tiles.source import TileError, TileSource

VIEWED_PER_SECOND = 20
RETRY_SECONDS = 15.0


class OnlineTiles(TileSource):
    """A server's tiles, read from the cache.

    It contacts nothing until `follow` is called.
    """

    def __init__(self, server: TileServer) -> None:
        self.server, self.cache = server, TileCache(server)
        self.name, self.credit, self.zooms = _(server.name), _(server.credit), server.zooms
        self._wanted: Sequence[Tile] = ()
        self._moved, self._closed = threading.Event(), threading.Event()

    def read(self, tile: Tile) -> bytes | None:
        """Return a tile's image if it has been downloaded."""
        return self.cache.read(tile)

    def want(self, tiles: Sequence[Tile]) -> None:
        """Queue the tiles in view for download, in place of those queued before."""
        if tiles != self._wanted:
            self._wanted = tiles
            self._moved.set()

    def clear(self) -> None:
        """Delete everything that was downloaded from this server."""
        self.cache.clear()
        self._wanted = ()

    def follow(self, on_change: Callable[[], object]) -> None:
        """Start downloading the wanted tiles in the background.

        `on_change` is called on another thread, when a tile arrives or a download fails or
        recovers.
        """
        threading.Thread(target=self._run, args=(on_change,), name="tiles", daemon=True).start()

    def close(self) -> None:
        """Stop downloading and close the cache."""
        self._closed.set()
        self._moved.set()
        self.cache.close()

    def _run(self, on_change: Callable[[], object]) -> None:
        from console.tiles.download import Downloader  # slow to import

        def tell(failure: str, *, has_tile: bool = False) -> None:
            was, self.failure = self.failure, failure
            if (has_tile or failure != was) and not self._closed.is_set():
                on_change()

        failures = Counter[Tile]()  # so that one bad tile does not hold up the rest
        with (
            contextlib.closing(self.cache),
            contextlib.closing(Downloader(self.server, VIEWED_PER_SECOND, self._closed)) as web,
            contextlib.suppress(CancelledError),
        ):
            while self._moved.wait() and not self._closed.is_set():
                self._moved.clear()
                try:
                    tiles = self.cache.outdated(self._wanted)
                    if not tiles:
                        tell("")
                    for tile in sorted(tiles, key=failures.__getitem__):
                        if self._moved.is_set():
                            break
                        failures[tile] += 1
                        self.cache.put(tile, data := web.get(tile))
                        del failures[tile]
                        tell("", has_tile=data is not None)
                except TileError as error:
                    tell(str(error))
                    self._closed.wait(RETRY_SECONDS)
                    self._moved.set()
