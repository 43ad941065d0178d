"""Serves the console's atlas to colleagues, in pieces."""

import json
import logging
from http import HTTPStatus

from console.atlas.file import PIECE_BYTES, AtlasError
from console.atlas.library import current_atlas
from console.server.web import Request, Response

log = logging.getLogger(__name__)


def serve_atlas(request: Request) -> Response:
    """Answer `/atlas` with what is on offer, and `/atlas/EDITION?offset=N` with a piece of it."""
    edition = request.path.strip("/").partition("/")[2]
    offset = request.query.get("offset", "0")
    try:
        if (atlas := current_atlas()) is None:
            return _refusal(HTTPStatus.NOT_FOUND, "this server has no atlas")
        if not edition:
            offer = {"edition": atlas.edition, "bytes": atlas.size, **atlas.about.as_json()}
            offer["parts"] = sorted(atlas.parts)
            headers = {"Cache-Control": "no-store"}
            return Response(json.dumps(offer).encode(), "application/json", headers=headers)
        if edition != atlas.edition:
            return _refusal(HTTPStatus.GONE, "that edition is no longer served")
        if not offset.isdecimal() or len(offset) > 15:
            return _refusal(HTTPStatus.BAD_REQUEST, "offset must be a number of bytes")
        return Response(atlas.read(int(offset), PIECE_BYTES), "application/octet-stream")
    except AtlasError as error:
        log.error("%s", error)
        return _refusal(HTTPStatus.INTERNAL_SERVER_ERROR, "this server's atlas cannot be read")


def _refusal(status: HTTPStatus, cause: str) -> Response:
    return Response(cause.encode(), "text/plain", status)
