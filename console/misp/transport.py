"""Carries one request and its reply, over HTTP or raw TCP."""

import gzip
import io
import re
import socket
import time
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from console.errors import HonbuError
from console.fetching import (
    PIECE_BYTES,
    TooLargeError,
    distrust_text,
    failure_text,
    is_loopback,
    needs_proxy,
    new_session,
    read_body,
    server_clock,
)
from console.i18n import _
from console.misp.protocol import MAX_REPLY_BYTES, TCP_PORT, MispError
from console.safe_xml import RootWatcher

_PIN = re.compile(r"sha256=([0-9a-f]{64})", re.I)
_WEB_PAGE = re.compile(rb"\W*(!doctype html|html)\b", re.I)
_WAITS_IN_A_REPLY = 20  # a reply that trickles in may take this many time-outs in all


class UnreachableError(HonbuError):
    """No complete MISP reply came."""


class UntrustedError(UnreachableError):
    """The server's certificate is not one that this computer knows.

    `advice` says what else than trusting its fingerprint may be the cure, a line for each.
    """

    def __init__(self, cause: str, advice: str = "") -> None:
        super().__init__(cause + advice)
        self.advice = advice


@dataclass(frozen=True)
class Address:
    """A server's parsed URL."""

    url: str
    scheme: str
    host: str
    port: int | None
    fingerprint: str = ""  # of the one certificate to trust, from a URL that ends in #sha256=…

    @property
    def is_private(self) -> bool:
        """Whether nobody on the network can read what is sent."""
        return self.scheme == "https" or is_loopback(self.host)

    def pinned_to(self, fingerprint: str) -> str:
        """Return the URL that trusts only the certificate with this fingerprint."""
        return urlsplit(self.url)._replace(fragment=f"sha256={fingerprint}").geturl()

    @classmethod
    def parse(cls, url: str) -> "Address":
        """Read an http, https or misp URL, or raise an error that gives examples."""
        try:
            parts = urlsplit(url.strip())
            host, port = parts.hostname or "", parts.port
            host.encode("idna")
        except ValueError:
            host = ""
        if not host or " " in host or parts.scheme not in ("http", "https", "misp"):
            message = _(
                "“{url}” is not a server address, such as http://host:8050/misp or misp://host:5050"
            )
            raise HonbuError(message.format(url=url))
        if parts.scheme != "misp" and not parts.path:
            parts = parts._replace(path="/misp")
        pin = _PIN.fullmatch(parts.fragment)
        if parts.fragment and not (pin and parts.scheme == "https"):
            raise HonbuError(_("an https address may end in #sha256= and 64 hexadecimal digits"))
        return cls(parts.geturl(), parts.scheme, host, port, pin[1].lower() if pin else "")


class DatedReply(NamedTuple):
    """A reply as it came, and the server's time as it answered. Raw TCP gives no time."""

    content: bytes
    clock: datetime | None = None


def exchange(address: Address, request: bytes, timeout: float, token: str = "") -> DatedReply:
    """Send one request and return its reply, or raise UnreachableError."""
    try:
        if address.scheme == "misp":
            return DatedReply(_over_tcp(address, request, timeout))
        return _over_http(address, request, timeout, token)
    except OSError as error:
        raise UnreachableError(failure_text(error, timeout)) from error


def presented_fingerprint(address: Address, timeout: float = 15) -> str:
    """Return the fingerprint of the server's certificate, for staff to compare.

    It goes the way that a request would, by any proxy. Nothing is trusted or sent.
    """
    from console.fetching.adapters import refused_fingerprint

    try:
        with new_session("0" * 64) as session:  # no certificate has this one
            session.head(address.url, timeout=timeout)
    except OSError as error:
        if fingerprint := refused_fingerprint(error):
            return fingerprint
        raise UnreachableError(failure_text(error, timeout)) from error
    raise UnreachableError(_("the server showed no certificate"))


def receive_document(connection: socket.socket, limit: int, deadline: float) -> bytes:
    """Read up to the root's end tag, because MISP peers need not close their side."""
    received, watcher = bytearray(), RootWatcher()
    while piece := connection.recv(PIECE_BYTES):
        received += piece
        if len(received) > limit:
            raise MispError(f"the document is larger than the limit of {limit:,} bytes")
        if time.monotonic() > deadline:
            raise TimeoutError
        if watcher.is_complete_after(piece):
            break
    return bytes(received)


def _over_tcp(address: Address, request: bytes, timeout: float) -> bytes:
    deadline = time.monotonic() + timeout * _WAITS_IN_A_REPLY
    with socket.create_connection((address.host, address.port or TCP_PORT), timeout) as connection:
        connection.sendall(request)
        return receive_document(connection, MAX_REPLY_BYTES, deadline)


def _over_http(address: Address, request: bytes, timeout: float, token: str) -> DatedReply:
    import requests  # slow to load, and not needed until there is a link

    from console.fetching.adapters import is_distrust

    deadline = time.monotonic() + timeout * _WAITS_IN_A_REPLY
    headers = {"Content-Type": "text/xml; charset=utf-8"}
    if token:
        headers["Authorization"] = f"Bearer {quote(token.strip())}"
    if b"<honbu:PutChanges" in request[:20] and not is_loopback(address.host):
        request, headers["Content-Encoding"] = gzip.compress(request, 3), "gzip"  # only Honbu's
    with new_session(address.fingerprint) as session:
        try:
            reply = session.post(
                address.url,
                io.BytesIO(request),  # in pieces, each with its own time-out
                headers=headers,
                timeout=timeout,
                stream=True,
                allow_redirects=False,
            )
        except requests.exceptions.SSLError as error:
            if not is_distrust(error):
                raise
            raise _untrusted(address, failure_text(error, timeout)) from error
        with reply:
            try:
                received = read_body(reply, MAX_REPLY_BYTES, deadline)
            except TooLargeError as error:
                raise MispError(str(error)) from error
    _require_reply(reply.status_code, received, token)
    return DatedReply(received, server_clock(reply))


def _untrusted(address: Address, fault: str) -> UntrustedError:
    """Return the error for a refused certificate, where `fault` is what the system has against it."""
    from console.fetching.proxies import inspection_hint, is_proxied

    advice = inspection_hint(address.url)
    if address.fingerprint:
        return UntrustedError(_("its certificate is not the one that was trusted"), advice)
    is_ordinary = fault == distrust_text()  # in the room, where a server's own is never signed
    if needs_proxy(address.host) or is_proxied(address.url) or not is_ordinary:
        advice = f"\n{fault[0].upper()}{fault[1:]}{advice}"
    cause = _("its certificate is not trusted yet; end the address with its #sha256=…")
    return UntrustedError(cause, advice)


def _require_reply(status: int, received: bytes, token: str) -> None:
    """Raise UnreachableError unless an HTTP answer may hold a MISP reply."""
    if status == 426:
        raise UnreachableError(_("the server is encrypted: begin its address with https://"))
    if status == 401:
        raise UnreachableError(
            _("the server does not accept this token") if token else _("the server needs a token")
        )
    if status != 404 and _WEB_PAGE.match(received):
        message = _(
            "a web page came in place of the server's reply (HTTP {status}): a proxy's filter or"
            " login may be in the way, or the address is wrong"
        )
        raise UnreachableError(message.format(status=status))
    if status != 200 and not (b"FAILURE" in received or b"Fault" in received):
        message = _("the server answered HTTP {status}; check the address")
        raise UnreachableError(message.format(status=status))
