"""What a route of the HTTP server is given, and what it gives back."""

import base64
import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from http import HTTPStatus

from console import i18n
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

    @property
    def first_step(self) -> str:
        """The first step of its path, which names its route. The root's is empty."""
        return self.path.lstrip("/").partition("/")[0]


@dataclass(frozen=True)
class Response:
    """An HTTP response, with its whole body."""

    body: bytes
    content_type: str = "text/xml; charset=utf-8"
    status: HTTPStatus = HTTPStatus.OK
    headers: Mapping[str, str] = field(default_factory=dict)


Route = Callable[[Request], Response]


def language_of(request: Request) -> str:
    """Return the chosen language, or else the phone's first that we speak, or else ours."""
    accepted = re.findall(r"(?:^|,)\s*([a-z]+)", request.headers.get("accept-language", "").lower())
    wishes = [request.query.get("lang", ""), *accepted]
    return next((wish for wish in wishes if wish in i18n.LANGUAGES), i18n.language())


def policy_hash(inlined: str) -> str:
    """Return the source by which a Content-Security-Policy admits one inline script or style."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(inlined.encode()).digest()).decode()}'"
