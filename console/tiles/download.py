"""Asks a tile server for one tile at a time, at a polite rate."""

import threading
import time
from http import HTTPStatus
from urllib.parse import urljoin, urlsplit

import requests
import urllib3

from console.errors import CancelledError
from console.fetching import (
    TooLargeError,
    failure_text,
    new_session,
    read_body,
    retry_after_seconds,
    status_text,
)
from console.i18n import _
from console.tiles.grid import Tile
from console.tiles.servers import TileServer
from console.tiles.source import MOST_TILE_BYTES, TileError, is_image

_TIMEOUT_SECONDS = 10
_MOST_REDIRECTS = 3
_LONGEST_PAUSE_SECONDS = 600
_ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.NO_CONTENT, HTTPStatus.GONE)


class Downloader:
    """A rate-limited client of one tile server, for use by one thread."""

    def __init__(self, server: TileServer, per_second: float, stop: threading.Event) -> None:
        self._server = server
        self._interval = 1 / per_second
        self._stop = stop
        self._not_before = 0.0
        self._host = urlsplit(server.template).hostname or ""
        self._session = new_session()

    def close(self) -> None:
        """Close the connection to the server."""
        self._session.close()

    def get(self, tile: Tile) -> bytes | None:
        """Download a tile, or return None where the server has none, as over open sea."""
        if self._stop.wait(max(self._not_before - time.monotonic(), 0)):
            raise CancelledError
        self._not_before = time.monotonic() + self._interval
        try:
            return self._follow(self._server.address(tile))
        except TooLargeError as error:
            raise TileError(str(error)) from error
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            raise TileError(failure_text(error, _TIMEOUT_SECONDS)) from error

    def _follow(self, url: str) -> bytes | None:
        for _hop in range(_MOST_REDIRECTS + 1):
            with self._session.get(
                url, timeout=_TIMEOUT_SECONDS, stream=True, allow_redirects=False
            ) as reply:
                if not reply.is_redirect:
                    return self._image(reply)
                url = urljoin(url, reply.headers["Location"])
            if urlsplit(url).hostname != self._host or "\\" in url:
                message = _("the server sends us on to {host}, which you have not chosen")
                raise TileError(message.format(host=urlsplit(url).netloc[:100]))
        raise TileError(_("the server redirects without end"))

    def _image(self, reply: requests.Response) -> bytes | None:
        if reply.status_code not in (HTTPStatus.OK, *_ABSENT):
            self._not_before += retry_after_seconds(reply, _LONGEST_PAUSE_SECONDS)
            raise TileError(status_text(reply))
        data = read_body(reply, MOST_TILE_BYTES, time.monotonic() + 4 * _TIMEOUT_SECONDS)
        if reply.status_code in _ABSENT or not data:
            return None
        if not is_image(data):  # a hotel's login page, or vector tiles
            raise TileError(_("the server's answer is not a PNG, JPEG or WebP image"))
        return data
