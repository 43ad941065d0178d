"""Decides, from its headers alone, whether an HTTP request comes in, and with what grant."""

import base64
from collections.abc import Mapping
from dataclasses import replace
from http import HTTPStatus
from http.cookies import CookieError, SimpleCookie
from urllib.parse import unquote, urlsplit

from console.fetching import is_loopback
from console.server.access import TRUSTED_ADDRESS_GRANT, Grant, Tokens
from console.server.web import Request
from console.store import Store

_OPEN_TO_REPORTERS = ("", "map", "report")


class RefusalError(Exception):
    """An HTTP request that is refused, with the status to answer."""

    def __init__(
        self, status: HTTPStatus, cause: str, headers: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(cause)
        self.status = status
        self.headers = headers or {}


class Authenticator:
    """The checks of an HTTP request's origin and token."""

    def __init__(self, store: Store, *, needs_token: bool) -> None:
        self._tokens = Tokens(store)
        self._needs_token = needs_token
        # Browsers share cookies between the ports of a host, where two servers may run.
        self.cookie = f"honbu-{store.id[:8]}"

    def check_sender(self, request: Request) -> None:
        """Refuse a request that a foreign web page made a browser send.

        Such a page cannot hide its Origin, nor a rebound Host.
        """
        try:
            here, origin = urlsplit(request.origin), urlsplit(request.headers.get("origin", ""))
        except ValueError:
            raise RefusalError(HTTPStatus.FORBIDDEN, "Host or Origin is malformed") from None
        if not self._needs_token and not is_loopback(here.hostname or ""):
            raise RefusalError(HTTPStatus.FORBIDDEN, "this server answers only to a loopback Host")
        if "origin" in request.headers and origin.netloc != here.netloc:
            raise RefusalError(HTTPStatus.FORBIDDEN, "requests from another Origin are refused")

    def grant_for(self, request: Request, visitor: str, *, is_page: bool) -> Grant:
        """Return what the request's token grants, or raise RefusalError.

        Browsers keep and repeat addresses and cookies, so those open only the read-only routes.
        """
        token = _authorization(request.headers)
        if is_page:
            token = request.query.get("token") or token or self._from_cookie(request.headers)
        if not token and not self._needs_token:
            return TRUSTED_ADDRESS_GRANT
        if not token or not (grant := self._tokens.grant_for(token)):
            cause = "the token is not known here" if token else "this server needs a token"
            raise RefusalError(HTTPStatus.UNAUTHORIZED, cause)
        if grant.report and request.first_step not in _OPEN_TO_REPORTERS:
            raise RefusalError(HTTPStatus.FORBIDDEN, "this token is only for the pages for phones")
        is_private = request.origin.startswith("https:") or is_loopback(visitor)
        return replace(grant, personal=grant.personal and is_private and not is_page)

    def _from_cookie(self, headers: Mapping[str, str]) -> str:
        try:
            morsel = SimpleCookie(headers.get("cookie", "")).get(self.cookie)
        except CookieError:
            return ""
        return unquote(morsel.value) if morsel else ""


def _authorization(headers: Mapping[str, str]) -> str:
    """Return the token from a Bearer header, or from the password of a Basic one."""
    scheme, _space, credentials = headers.get("authorization", "").partition(" ")
    if scheme.lower() != "basic":
        return unquote(credentials or scheme)
    try:
        user, _colon, password = base64.b64decode(credentials).decode().partition(":")
    except ValueError:
        return credentials
    return password or user
