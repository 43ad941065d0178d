"""Carries one request and its reply, over HTTP or raw TCP."""

import ipaddress
import socket
import time
from dataclasses import dataclass
from urllib.parse import urlsplit

from console.errors import HonbuError
from console.i18n import _
from console.misp.protocol import MAX_REPLY_BYTES, TCP_PORT, MispError
from console.safe_xml import RootWatcher

_PIECE_BYTES = 2**16
_WAITS_IN_A_REPLY = 20  # a reply that trickles in may take this many time-outs in all


class UnreachableError(HonbuError):
    """No complete MISP reply came."""


@dataclass(frozen=True)
class Address:
    url: str
    scheme: str
    host: str
    port: int | None

    @classmethod
    def parse(cls, url: str) -> "Address":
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
        return cls(parts.geturl(), parts.scheme, host, port)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def exchange(address: Address, request: bytes, timeout: float) -> bytes:
    send = _over_tcp if address.scheme == "misp" else _over_http
    try:
        return send(address, request, timeout)
    except OSError as error:
        raise UnreachableError(failure_text(error, timeout)) from error


def receive_document(connection: socket.socket, limit: int, deadline: float) -> bytes:
    """Read up to the root's end tag, because MISP peers need not close their side."""
    received, watcher = bytearray(), RootWatcher()
    while piece := connection.recv(_PIECE_BYTES):
        received += piece
        _check_progress(len(received), limit, deadline)
        if watcher.is_complete_after(piece):
            break
    return bytes(received)


def _check_progress(size: int, limit: int, deadline: float) -> None:
    if size > limit:
        raise MispError(f"the document is larger than the limit of {limit:,} bytes")
    if time.monotonic() > deadline:
        raise TimeoutError


def _over_tcp(address: Address, request: bytes, timeout: float) -> bytes:
    deadline = time.monotonic() + timeout * _WAITS_IN_A_REPLY
    with socket.create_connection((address.host, address.port or TCP_PORT), timeout) as connection:
        connection.sendall(request)
        return receive_document(connection, MAX_REPLY_BYTES, deadline)


def _over_http(address: Address, request: bytes, timeout: float) -> bytes:
    import requests  # slow to load, and not needed until there is a link
    import urllib3

    deadline = time.monotonic() + timeout * _WAITS_IN_A_REPLY
    headers = {"Content-Type": "text/xml; charset=utf-8"}
    received = bytearray()
    with requests.Session() as session:
        session.trust_env = not is_loopback(address.host)  # no office proxy for this computer
        reply = session.post(
            address.url,
            request,
            headers=headers,
            timeout=timeout,
            stream=True,
            allow_redirects=False,
        )
        try:
            while piece := reply.raw.read1(_PIECE_BYTES, decode_content=True):
                received += piece
                _check_progress(len(received), MAX_REPLY_BYTES, deadline)
        except urllib3.exceptions.HTTPError as error:
            raise ConnectionError from error
        finally:
            reply.close()
    if reply.status_code != 200 and not (b"FAILURE" in received or b"Fault" in received):
        message = _("the server answered HTTP {status}; check the address")
        raise UnreachableError(message.format(status=reply.status_code))
    return bytes(received)


def failure_text(error: BaseException, timeout: float) -> str:
    while inner := error.__cause__ or error.__context__:
        error = inner
    if isinstance(error, TimeoutError):
        return _("no answer within {seconds:g} seconds").format(seconds=timeout)
    if isinstance(error, ConnectionRefusedError):
        return _("the connection was refused: no server is running there")
    if isinstance(error, socket.gaierror):
        return _("the server's name was not found")
    return _("the connection failed: {cause}").format(cause=error)
