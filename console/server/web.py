"""What a route of the HTTP server is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus

from console.misp.audience import PUBLIC, Audience


@dataclass(frozen=True)
class Request:
    """An HTTP request that has passed the checks of host, origin, size and token."""

    method: str
    path: str  # such as /wfs
    query: Mapping[str, str] = field(default_factory=dict)
    body: bytes = b""
    origin: str = "http://localhost"  # as the client addressed the server
    headers: Mapping[str, str] = field(default_factory=dict)  # by lower-case name
    audience: Audience = PUBLIC


@dataclass(frozen=True)
class Response:
    """An HTTP response, with its whole body."""

    body: bytes
    content_type: str = "text/xml; charset=utf-8"
    status: HTTPStatus = HTTPStatus.OK
    headers: Mapping[str, str] = field(default_factory=dict)


Route = Callable[[Request], Response]
