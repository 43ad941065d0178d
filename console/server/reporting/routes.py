"""The routes under /report."""

import json
import logging
import math
import re
import threading
from collections.abc import Hashable
from dataclasses import replace
from http import HTTPStatus

from console import i18n
from console.layers.kinds.field_report import KIND
from console.operations.field_reports.posts import BadPostError, is_report_id, read_post, receive
from console.server.authentication import RefusalError
from console.server.public_layers import PublicLayerCache
from console.server.reporting import ground
from console.server.reporting.page import reporting_page, service_worker
from console.server.reporting.rate_limit import RateLimit
from console.server.web import Request, Response, language_of
from console.tiles.grid import Tile

log = logging.getLogger(__name__)

MAX_POST_BYTES = 8 * 2**20
BURST, SECONDS_APART = 30, 2  # a day's queue gets through at once

_POSTS_AT_ONCE = 2  # decoding a photo can take 200 MB
_MOST_ASKED = 100
_OPEN_ROUTES = {"/report": reporting_page, "/report/worker.js": service_worker}
_TILE = re.compile(r"/report/tiles/([0-9]{1,2})/([0-9]{1,7})/([0-9]{1,7})")
_POSITION = re.compile(r"(-?1?[0-9]{1,2}\.[0-9]+),(-?[0-7]?[0-9]\.[0-9]+)")


class ReportingRoutes:
    """Answers the phones that report to one store."""

    def __init__(self, layer_cache: PublicLayerCache) -> None:
        self._layer_cache, self._store = layer_cache, layer_cache.store
        self._rate_limit = RateLimit(BURST, SECONDS_APART)
        self._turns = threading.Semaphore(_POSTS_AT_ONCE)

    def without_token(self, request: Request) -> Response | None:
        """Answer for the page itself, which holds no data. Other requests give None."""
        if request.method == "POST" or request.path not in _OPEN_ROUTES:
            return None
        with i18n.speaking(language_of(request)):
            return _OPEN_ROUTES[request.path]()

    def count_post(self, sender: Hashable) -> None:
        """Raise RefusalError if a sender is posting too often. Call it before reading the body."""
        if wait := self._rate_limit.seconds_to_wait(sender):
            later = {"Retry-After": str(math.ceil(wait))}
            raise RefusalError(HTTPStatus.TOO_MANY_REQUESTS, "reports come too fast", later)

    def answer(self, request: Request, author: str) -> Response:
        """Answer a phone that has been admitted."""
        with i18n.speaking(language_of(request)):
            match request.method, request.path:
                case "POST", "/report":
                    return self._receive(request.body, author)
                case "GET", "/report/setup":
                    return _json(ground.setup_of(self._layer_cache))
                case "GET", "/report/outcomes":
                    return _json(self._outcomes(request.query.get("ids", "").split(",")))
                case "GET", "/report/places" if near := _near(request):
                    text = request.query.get("q", "")[:100]
                    boundaries = self._layer_cache.moment().boundaries
                    return _json(ground.places_named(text, near, boundaries))
                case "GET", path if address := _TILE.fullmatch(path):
                    return _tile(Tile(*map(int, address.groups())))
        raise RefusalError(HTTPStatus.NOT_FOUND, "the reporting page is at /report")

    def _receive(self, body: bytes, author: str) -> Response:
        try:
            post = read_post(body)
            with self._turns:
                is_new = receive(self._store, post, author)
        except BadPostError as error:
            log.warning("%s: a report from a phone was refused: %s", author, error)
            return replace(_json({"error": str(error)}), status=HTTPStatus.BAD_REQUEST)
        log.info("%s: a report from a phone %s", author, "arrived" if is_new else "was repeated")
        return replace(_json({"id": post.id}), status=HTTPStatus(201 if is_new else 200))

    def _outcomes(self, ids: list[str]) -> dict[str, str]:
        """Return what the desk has decided. Only the phone that chose an id can know it."""
        asked = [*filter(is_report_id, ids[:_MOST_ASKED])]
        outcomes = {True: "accepted", False: "rejected", None: "arrived"}
        latest = self._store.latest(KIND, subjects=asked) if asked else []
        return {report.subject: outcomes[report.values.get("accepted")] for report in latest}


def _near(request: Request) -> tuple[float, float] | None:
    found = _POSITION.fullmatch(request.query.get("near", ""))
    return (float(found[1]), float(found[2])) if found else None


def _tile(address: Tile) -> Response:
    """Answer with a tile. Its address names the atlas's edition, so it never goes stale."""
    headers = {"Cache-Control": f"private, max-age={365 * 24 * 3600}, immutable"}
    if packed := ground.packed_tile(address):
        headers["Content-Encoding"] = "deflate"  # the browser unpacks it
    return Response(packed, "application/octet-stream", headers=headers)


def _json(content: object) -> Response:
    body = json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode()
    return Response(body, "application/json", headers={"Cache-Control": "no-store"})
