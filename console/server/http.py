"""The WSGI application: MISP, the health route, reports from phones, and the read-only routes."""

import gzip
import io
import json
import logging
import zlib
from collections.abc import Iterable
from dataclasses import replace
from http import HTTPStatus
from urllib.parse import parse_qsl, quote, urlencode
from wsgiref.types import StartResponse, WSGIEnvironment

from cheroot.errors import MaxSizeExceeded

from console import __version__
from console.errors import HonbuError
from console.fetching import is_loopback
from console.misp import replies
from console.misp.protocol import MAX_REQUEST_BYTES
from console.server.answer import answer
from console.server.authentication import Authenticator, RefusalError
from console.server.public_layers import PublicLayerCache
from console.server.reporting.routes import MAX_POST_BYTES, ReportingRoutes
from console.server.routes import read_only_routes
from console.server.watchdog import ConnectionWatchdog
from console.server.web import Request, Response
from console.store import Store

log = logging.getLogger(__name__)

_MAX_READ_ONLY_BYTES = 2**22
_WORTH_COMPRESSING = 1400  # more than a packet
_COOKIE_SECONDS = 30 * 24 * 3600
_ASK_FOR_TOKEN = {"WWW-Authenticate": 'Basic realm="Honbu", charset="UTF-8"'}


class WsgiApplication:
    """The WSGI application that serves one store."""

    def __init__(self, store: Store, watchdog: ConnectionWatchdog, *, needs_token: bool) -> None:
        self._store = store
        self._watchdog = watchdog
        self._authenticator = Authenticator(store, needs_token=needs_token)
        layer_cache = PublicLayerCache(store)
        self._routes = read_only_routes(store, layer_cache)
        self._reporting = ReportingRoutes(layer_cache)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """Answer one HTTP request."""
        request, visitor = _request(environ), environ.get("REMOTE_ADDR", "")
        try:
            response = self._respond(request, visitor, environ)
        except RefusalError as refusal:
            log.warning("HTTP %s: refused with %d: %s", visitor, refusal.status, refusal)
            response = _refused(refusal)
        except HonbuError as error:  # the store is away, so not even a token can be checked
            log.error("HTTP %s: %s", visitor, error)
            response = _refused(RefusalError(HTTPStatus.SERVICE_UNAVAILABLE, "the store is away"))
        if not is_loopback(visitor):
            response = _compressed(request, response)
        headers = {
            "Content-Type": response.content_type,
            "Content-Length": str(len(response.body)),
            "X-Content-Type-Options": "nosniff",
            **response.headers,
        }
        start_response(f"{response.status.value} {response.status.phrase}", [*headers.items()])
        return [] if request.method == "HEAD" else [response.body]

    def _respond(self, request: Request, visitor: str, environ: WSGIEnvironment) -> Response:
        self._authenticator.check_sender(request)
        if request.path.rstrip("/") == "/health":
            return self._health()
        if request.first_step == "report":
            return self._reporting.without_token(request) or self._report(request, visitor, environ)
        if route := self._routes.get(request.first_step):
            grant = self._authenticator.grant_for(request, visitor, is_page=True)
            query = {name: value for name, value in request.query.items() if name != "token"}
            if not request.first_step and "token" in request.query:
                return self._signed_in(request, query)
            body = _body(environ, _MAX_READ_ONLY_BYTES)
            with self._watchdog.working():
                return route(replace(request, query=query, body=body, audience=grant.audience))
        if request.path.rstrip("/") != "/misp":
            raise RefusalError(HTTPStatus.NOT_FOUND, "POST MISP requests to /misp")
        if request.method != "POST":
            raise RefusalError(HTTPStatus.METHOD_NOT_ALLOWED, "POST MISP requests to /misp")
        grant = self._authenticator.grant_for(request, visitor, is_page=False)
        body = _body(environ, MAX_REQUEST_BYTES)
        with self._watchdog.working():
            return Response(answer(self._store, body, f"{grant.name or 'HTTP'} {visitor}", grant))

    def _report(self, request: Request, visitor: str, environ: WSGIEnvironment) -> Response:
        """Answer a phone. Its token, its pace and its size are checked before its body is read."""
        grant = self._authenticator.grant_for(request, visitor, is_page=False)
        if not (grant.report or grant.write):
            raise RefusalError(HTTPStatus.FORBIDDEN, "this token may not report")
        if request.method == "POST":
            self._reporting.count_post((grant.name, visitor))
            request = replace(request, body=_body(environ, MAX_POST_BYTES))
        with self._watchdog.working():
            return self._reporting.answer(request, f"{grant.name or 'HTTP'} {visitor}")

    def _health(self) -> Response:
        """Answer the health route, which needs no token and so tells nothing of the reports."""
        status = HTTPStatus.OK
        try:
            self._store.log.last()
        except HonbuError as error:
            log.error("%s", error)
            status = HTTPStatus.SERVICE_UNAVAILABLE
        health = {
            "status": "ok" if status is HTTPStatus.OK else "store-unavailable",
            "version": __version__,
            "drill": self._store.is_drill,
        }
        body = json.dumps(health).encode()
        return Response(body, "application/json", status, {"Cache-Control": "no-store"})

    def _signed_in(self, request: Request, query: dict[str, str]) -> Response:
        """Move a scanned token into a cookie, and so out of the address bar."""
        cookie = (
            f"{self._authenticator.cookie}={quote(request.query['token'], safe='')}; Path=/; HttpOnly;"
            f" SameSite=Lax; Max-Age={_COOKIE_SECONDS}"
            + "; Secure"
            * request.origin.startswith("https:")
        )
        headers = {"Location": f"/?{urlencode(query)}".rstrip("?"), "Set-Cookie": cookie}
        return Response(b"", "text/plain", HTTPStatus.SEE_OTHER, headers)


def _request(environ: WSGIEnvironment) -> Request:
    """Read a request without its body, which waits until the sender is admitted."""
    query = environ.get("QUERY_STRING", "").encode("latin-1").decode(errors="replace")
    headers = {
        name.removeprefix("HTTP_").lower().replace("_", "-"): value
        for name, value in environ.items()
        if name.startswith(("HTTP_", "CONTENT_"))
    }
    return Request(
        environ["REQUEST_METHOD"],
        environ.get("PATH_INFO") or "/",
        dict(parse_qsl(query, keep_blank_values=True)),
        origin=f"{environ['wsgi.url_scheme']}://{headers.get('host', 'localhost')}",
        headers=headers,
    )


def _body(environ: WSGIEnvironment, limit: int) -> bytes:
    too_large = RefusalError(
        HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
        f"the request is larger than the limit of {limit:,} bytes",
    )
    announced = int(environ.get("CONTENT_LENGTH") or 0)
    if not 0 <= announced <= limit:
        raise too_large
    try:
        body: bytes = environ["wsgi.input"].read(limit + 1)
        if environ.get("HTTP_CONTENT_ENCODING") == "gzip" and len(body) <= limit:
            body = gzip.GzipFile(fileobj=io.BytesIO(body)).read(limit + 1)
    except MaxSizeExceeded:
        raise too_large from None
    except (OSError, ValueError, EOFError, zlib.error):
        raise RefusalError(
            HTTPStatus.REQUEST_TIMEOUT, "the request stalled, or is damaged"
        ) from None
    if len(body) > limit:
        raise too_large
    return body


def _refused(refusal: RefusalError) -> Response:
    headers = {
        HTTPStatus.UNAUTHORIZED: _ASK_FOR_TOKEN,
        HTTPStatus.METHOD_NOT_ALLOWED: {"Allow": "POST"},
    }
    body = replies.document(replies.failure("", str(refusal)))
    return Response(
        body, status=refusal.status, headers={**headers.get(refusal.status, {}), **refusal.headers}
    )


def _compressed(request: Request, response: Response) -> Response:
    """Gzip a response if the client accepts that: reports shrink about tenfold."""
    is_wanted = "gzip" in request.headers.get("accept-encoding", "")
    is_packed = response.content_type == "image/png" or "Content-Encoding" in response.headers
    if not is_wanted or is_packed or len(response.body) <= _WORTH_COMPRESSING:
        return response
    headers = {**response.headers, "Content-Encoding": "gzip"}
    return replace(response, body=gzip.compress(response.body, 1), headers=headers)
