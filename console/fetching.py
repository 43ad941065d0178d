"""HTTP helpers shared by links, feeds and map tiles."""

import ipaddress
import socket
import time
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


def new_session(host: str = "") -> "requests.Session":
    """Return an HTTP session that does not follow redirects.

    Redirects are left to the caller, who knows which hosts the user chose.
    """
    import requests  # slow to load, and not needed until there is something to fetch

    session = requests.Session()
    session.headers["User-Agent"] = f"honbu/{__version__}"
    session.trust_env = needs_proxy(host)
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


def retry_after_seconds(reply: "requests.Response", longest: int) -> int:
    """Return the seconds in the reply's Retry-After header, at most `longest`."""
    seconds = reply.headers.get("Retry-After", "")
    return min(int(seconds), longest) if seconds.isdecimal() else 0


def failure_text(error: BaseException, timeout: float) -> str:
    """Describe the root cause of a failed connection in the user's language."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    if isinstance(error, TimeoutError):
        return _("no answer within {seconds:g} seconds").format(seconds=timeout)
    if isinstance(error, ConnectionRefusedError):
        return _("the connection was refused: no server is running there")
    if isinstance(error, socket.gaierror):
        return _("the server's name was not found")
    return _("the connection failed: {cause}").format(cause=error)
