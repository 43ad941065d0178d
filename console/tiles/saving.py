"""Saves an area's tiles for use without a network."""

import contextlib
import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass

from console.errors import CancelledError
from console.geo.distance import Bounds
from console.i18n import _
from console.tiles.download import Downloader
from console.tiles.grid import Tile, TileBlock
from console.tiles.online import OnlineTiles
from console.tiles.source import TileError

MOST_TILES = 10_000  # in one area
SAVED_PER_SECOND = 5.0

_PAUSES_SECONDS = (1.0, 5.0)  # before trying a tile again


@dataclass(frozen=True)
class OfflineArea:
    """An area to save for offline use, at a range of zooms."""

    bounds: Bounds  # in the map's plane
    zooms: range

    def __len__(self) -> int:
        return sum(len(TileBlock(self.bounds, zoom)) for zoom in self.zooms)

    def tiles(self) -> list[Tile]:
        """Return its tiles, coarsest first, so that a short download still covers it."""
        if len(self) > MOST_TILES:
            message = _(
                "That is {count:,} tiles, and the limit is {limit:,}. Choose less detail, or a smaller area."
            )
            raise TileError(message.format(count=len(self), limit=MOST_TILES))
        return list(itertools.chain.from_iterable(TileBlock(self.bounds, z) for z in self.zooms))


def unsaved(source: OnlineTiles, area: OfflineArea) -> list[Tile]:
    """Return the area's tiles that have not been saved yet."""
    saved = source.cache.saved()
    return [tile for tile in area.tiles() if tile not in saved]


def save_area(
    source: OnlineTiles, area: OfflineArea, progress: Callable[[int], object], stop: threading.Event
) -> int:
    """Download and keep an area's tiles, and return how many are images.

    It carries on where an earlier call stopped.
    """
    cache, left = source.cache, unsaved(source, area)
    with contextlib.closing(Downloader(source.server, SAVED_PER_SECOND, stop)) as web:
        for done, tile in enumerate(left, len(area) - len(left) + 1):
            if stop.is_set():
                raise CancelledError
            if cache.outdated([tile]):
                cache.put(tile, _get_with_retries(web, tile, stop))
            cache.keep(tile)
            progress(done)
    saved = cache.saved()
    images = sum(saved.get(tile, False) for tile in area.tiles())
    if not images:  # a mistyped address must not pass for a saved area
        cache.forget(area.tiles())
        raise TileError(_("the server has no tiles for this area"))
    return images


def _get_with_retries(web: Downloader, tile: Tile, stop: threading.Event) -> bytes | None:
    for pause in _PAUSES_SECONDS:
        with contextlib.suppress(TileError):
            return web.get(tile)
        stop.wait(pause)
    return web.get(tile)
