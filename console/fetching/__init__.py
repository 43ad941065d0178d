"""HTTP for links, feeds, tiles and downloads, by the system's proxy and certificates."""

import contextlib
import ipaddress
import os
import re
import socket
import time
from datetime import UTC, datetime, timedelta
from http import HTTPStatus
from typing import TYPE_CHECKING

from console import __version__
from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    import requests

PIECE_BYTES = 2**16


class TooLargeError(HonbuError):
    """Raised when a reply is larger than its size limit."""

    def __init__(self, limit: int) -> None:
        super().__init__(_("it is larger than the limit of {limit:,} bytes").format(limit=limit))


class ProxyFailure(OSError):  # noqa: N818 (requests has a ProxyError of its own)
    """A proxy that cannot be reached, or that answers with an HTTP `status` of refusal."""

    def __init__(self, proxy: str, status: int = 0) -> None:
        super().__init__(proxy)
        self.proxy, self.status = proxy.rpartition("@")[2].rpartition("//")[2], status  # no login


class PacFailure(OSError):  # noqa: N818 (named like ProxyFailure)
    """A PAC file that could not be followed, with the reason as staff read it."""


class RouteError(OSError):
    """Raised when several ways to an address were tried in turn, with the failure of every one."""

    def __init__(self, failures: list[OSError]) -> None:
        super().__init__(*failures)
        self.failures = failures


def is_loopback(host: str) -> bool:
    """Return whether a host name or address means this computer."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def needs_proxy(host: str) -> bool:
    """Return whether requests to a host should use the system's proxy.

    An office's proxy reaches neither this computer nor the room's own network.
    """
    try:
        return not ipaddress.ip_address(host).is_private
    except ValueError:
        return not (is_loopback(host) or host.endswith(".local"))


def new_session(fingerprint: str = "") -> "requests.Session":
    """Return an HTTP session that uses the system's proxy and trusts its certificates.

    With a `fingerprint` it trusts that one certificate and no other. It follows no redirect: those
    are left to the caller, who knows which hosts the user chose.
    """
    import requests  # slow to load, and not needed until there is something to fetch

    from console.fetching.adapters import PinnedAdapter, SystemAdapter

    session = requests.Session()
    session.headers["User-Agent"] = f"honbu/{__version__}"
    session.trust_env = False  # the adapters choose the proxy, for each address
    session.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
    for scheme in ("http://", "https://"):
        session.mount(scheme, PinnedAdapter(fingerprint) if fingerprint else SystemAdapter())
    # Even when told not to follow a redirect, requests would read its body without a limit.
    session.get_redirect_target = lambda resp: None  # type: ignore[method-assign]
    return session


def read_body(reply: "requests.Response", limit: int, deadline: float) -> bytes:
    """Read the body of a streamed reply, within a size limit and a deadline.

    Raises TooLargeError, or OSError if the reply breaks off or is too slow.
    """
    import urllib3

    received = bytearray()
    try:
        while piece := reply.raw.read1(PIECE_BYTES, decode_content=True):
            received += piece
            if len(received) > limit:
                raise TooLargeError(limit)
            if time.monotonic() > deadline:
                raise TimeoutError
    except urllib3.exceptions.HTTPError as error:
        raise ConnectionError from error
    return bytes(received)


def server_clock(reply: "requests.Response") -> datetime | None:
    """Return the time by the server's clock, allowing for a reply's stay in a cache."""
    from email.utils import parsedate_to_datetime  # slow to load

    with contextlib.suppress(KeyError, ValueError, OverflowError):
        made = parsedate_to_datetime(reply.headers["Date"])
        age = timedelta(seconds=int(reply.headers.get("Age", 0)))
        return made.replace(tzinfo=made.tzinfo or UTC) + age
    return None


def retry_after_seconds(reply: "requests.Response", longest: int) -> int:
    """Return the seconds in the reply's Retry-After header, at most `longest`."""
    seconds = reply.headers.get("Retry-After", "")
    return min(int(seconds), longest) if seconds.isdecimal() else 0


def status_text(reply: "requests.Response") -> str:
    """Say who answered with an unwanted status. Without TLS, a proxy may answer for the server."""
    from console.fetching.proxies import is_proxied

    if reply.url.startswith("http:") and is_proxied(reply.url):
        message = _("the office's proxy, or the server behind it, answered HTTP {status}")
    else:
        message = _("the server answered HTTP {status}")
    return message.format(status=reply.status_code)


def failure_text(error: BaseException, timeout: float) -> str:
    """Describe the root cause of a failed connection in the user's language."""
    while not isinstance(error, ProxyFailure | RouteError) and (
        inner := error.__cause__ or error.__context__
    ):
        error = inner
    if isinstance(error, RouteError):
        return " / ".join(_attempt_text(failure, timeout) for failure in error.failures)
    if isinstance(error, ProxyFailure):
        return _proxy_text(error, timeout)
    if isinstance(error, TimeoutError):
        return _("no answer within {seconds:g} seconds").format(seconds=timeout)
    if isinstance(error, ConnectionRefusedError):
        return _("the connection was refused: no server is running there")
    if isinstance(error, socket.gaierror):
        return _("the server's name was not found")
    return _certificate_text(error) or _("the connection failed: {cause}").format(cause=error)


def _attempt_text(failure: OSError, timeout: float) -> str:
    if isinstance(failure, PacFailure):
        return str(failure)
    text = failure_text(failure, timeout)
    if isinstance(failure, ProxyFailure):
        return text
    return _("by another way: {cause}").format(cause=text)


def _proxy_text(failure: ProxyFailure, timeout: float) -> str:
    if failure.status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        message = _("the proxy {proxy} wants a login; ask the network's administrator")
    elif failure.status:
        message = _(
            "the proxy {proxy} does not let this address through (HTTP {status});"
            " ask the network's administrator"
        )
    else:
        message = _("the proxy {proxy} cannot be reached: {cause}")
    cause = failure_text(failure.__cause__, timeout) if failure.__cause__ else ""
    return message.format(proxy=failure.proxy, status=failure.status, cause=cause)


def _certificate_text(error: BaseException) -> str:
    import ssl

    # urllib3 may carry it as an argument of its own error.
    if not any(isinstance(cause, ssl.SSLCertVerificationError) for cause in (error, *error.args)):
        return ""
    if re.search("expired|not yet valid|validity period", str(error)):
        return _("its certificate is out of date, or this computer's clock is wrong")
    if re.search("mismatch|does not match", str(error)):
        return _("its certificate is for another name; a login page may be in the way")
    return distrust_text()


def distrust_text() -> str:
    """Say that no authority that this computer trusts has signed a certificate."""
    return _(
        "this computer does not trust its certificate. If the office inspects encrypted traffic,"
        " ask the network's administrator to install the office's certificate in the system"
    )
