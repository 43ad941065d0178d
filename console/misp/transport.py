"""Carries one request and its reply, over HTTP or raw TCP."""

import gzip
import hashlib
import io
import ipaddress
import re
import socket
import time
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

from console.errors import HonbuError
from console.i18n import _
from console.misp.protocol import MAX_REPLY_BYTES, TCP_PORT, MispError
from console.safe_xml import RootWatcher

_PIN = re.compile(r"sha256=([0-9a-f]{64})", re.I)
_PIECE_BYTES = 2**16
_WAITS_IN_A_REPLY = 20  # a reply that trickles in may take this many time-outs in all


class UnreachableError(HonbuError):
    """No complete MISP reply came."""


class UntrustedError(UnreachableError):
    """The server's certificate is not one that this computer knows."""


@dataclass(frozen=True)
class Address:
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
        return urlsplit(self.url)._replace(fragment=f"sha256={fingerprint}").geturl()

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
        pin = _PIN.fullmatch(parts.fragment)
        if parts.fragment and not (pin and parts.scheme == "https"):
            raise HonbuError(_("an https address may end in #sha256= and 64 hexadecimal digits"))
        return cls(parts.geturl(), parts.scheme, host, port, pin[1].lower() if pin else "")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _is_nearby(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_private
    except ValueError:
        return host == "localhost" or host.endswith(".local")


def exchange(address: Address, request: bytes, timeout: float, token: str = "") -> bytes:
    try:
        if address.scheme == "misp":
            return _over_tcp(address, request, timeout)
        return _over_http(address, request, timeout, token)
    except OSError as error:
        raise UnreachableError(failure_text(error, timeout)) from error


def presented_fingerprint(address: Address, timeout: float = 15) -> str:
    """Of the certificate that the server shows, for staff to compare. Nothing is trusted or sent."""
    import ssl

    try:
        text = ssl.get_server_certificate((address.host, address.port or 443), timeout=timeout)
    except OSError as error:
        raise UnreachableError(failure_text(error, timeout)) from error
    return hashlib.sha256(ssl.PEM_cert_to_DER_cert(text)).hexdigest()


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


def _over_http(address: Address, request: bytes, timeout: float, token: str) -> bytes:
    import requests  # slow to load, and not needed until there is a link
    import urllib3

    from console.misp import https

    deadline = time.monotonic() + timeout * _WAITS_IN_A_REPLY
    headers = {"Content-Type": "text/xml; charset=utf-8"}
    if token:
        headers["Authorization"] = f"Bearer {quote(token.strip())}"
    if b"<honbu:PutChanges" in request[:20] and not is_loopback(address.host):
        request, headers["Content-Encoding"] = gzip.compress(request, 3), "gzip"  # only Honbu's
    received = bytearray()
    with requests.Session() as session:
        # An office proxy reaches neither this computer nor the room's own network.
        session.trust_env = not _is_nearby(address.host)
        if address.fingerprint:
            session.mount("https://", https.PinnedAdapter(address.fingerprint))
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
            if not https.is_distrust(error):
                raise
            if address.fingerprint:
                raise UntrustedError(
                    _("its certificate is not the one that was trusted")
                ) from error
            raise UntrustedError(
                _("its certificate is not trusted yet; end the address with its #sha256=…")
            ) from error
        try:
            while piece := reply.raw.read1(_PIECE_BYTES, decode_content=True):
                received += piece
                _check_progress(len(received), MAX_REPLY_BYTES, deadline)
        except urllib3.exceptions.HTTPError as error:
            raise ConnectionError from error
        finally:
            reply.close()
    if reply.status_code == 426:
        raise UnreachableError(_("the server is encrypted: begin its address with https://"))
    if reply.status_code == 401:
        raise UnreachableError(
            _("the server does not accept this token") if token else _("the server needs a token")
        )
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
