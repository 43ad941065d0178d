"""MISP over HTTP, as a WSGI application."""

from collections.abc import Iterable
from http import HTTPStatus
from urllib.parse import parse_qsl, urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

from console.misp import replies
from console.misp.protocol import MAX_REQUEST_BYTES
from console.misp.transport import is_loopback
from console.server.answer import answer
from console.server.routes import read_only_routes
from console.server.web import Request
from console.store import Store


class _RefusalError(Exception):
    def __init__(self, status: HTTPStatus, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class Application:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._routes = read_only_routes(store)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "/")
        if route := self._routes.get(path.lstrip("/").partition("/")[0]):
            query = environ.get("QUERY_STRING", "").encode("latin-1").decode(errors="replace")
            response = route(
                Request(
                    environ["REQUEST_METHOD"],
                    path,
                    dict(parse_qsl(query, keep_blank_values=True)),
                    environ["wsgi.input"].read(MAX_REQUEST_BYTES),
                    f"http://{environ.get('HTTP_HOST', 'localhost')}",
                    {
                        name[5:].lower().replace("_", "-"): value
                        for name, value in environ.items()
                        if name.startswith("HTTP_")
                    },
                )
            )
            own = {"Content-Type": response.content_type, "Content-Length": str(len(response.body))}
            start_response(
                f"{response.status.value} {response.status.phrase}",
                [*own.items(), *response.headers.items()],
            )
            return [response.body]
        headers = [
            ("Content-Type", "text/xml; charset=utf-8"),
            ("X-Content-Type-Options", "nosniff"),
        ]
        try:
            author = f"HTTP {environ.get('REMOTE_ADDR')}"
            status, body = HTTPStatus.OK, answer(self._store, _request(environ), author)
        except _RefusalError as refusal:
            status, body = refusal.status, replies.document(replies.failure("", str(refusal)))
            headers.append(("Allow", "POST"))
        start_response(
            f"{status.value} {status.phrase}", [*headers, ("Content-Length", str(len(body)))]
        )
        return [body]


def _request(environ: WSGIEnvironment) -> bytes:
    # A web page can aim a browser at loopback. It cannot hide its Origin, nor a rebound Host.
    host = environ.get("HTTP_HOST", "localhost")
    if not is_loopback(_host_name(host)):
        raise _RefusalError(HTTPStatus.FORBIDDEN, "this server answers only to a loopback Host")
    if environ.get("HTTP_ORIGIN", f"http://{host}") != f"http://{host}":
        raise _RefusalError(HTTPStatus.FORBIDDEN, "requests from another Origin are refused")
    if environ.get("PATH_INFO", "").rstrip("/") != "/misp":
        raise _RefusalError(HTTPStatus.NOT_FOUND, "POST MISP requests to /misp")
    if environ["REQUEST_METHOD"] != "POST":
        raise _RefusalError(HTTPStatus.METHOD_NOT_ALLOWED, "POST MISP requests to /misp")
    body: bytes = environ["wsgi.input"].read(MAX_REQUEST_BYTES + 1)
    if len(body) > MAX_REQUEST_BYTES:
        cause = f"the request is larger than the limit of {MAX_REQUEST_BYTES:,} bytes"
        raise _RefusalError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)
    return body


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""
