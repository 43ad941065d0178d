"""MISP over raw TCP: one bare XML request on each connection, from listed addresses only."""

import contextlib
import ipaddress
import logging
import math
import socket
import socketserver
import sys
from collections.abc import Sequence

from console.errors import HonbuError
from console.i18n import _
from console.misp import replies
from console.misp.protocol import MAX_REQUEST_BYTES, MispError
from console.misp.transport import receive_document
from console.server.access import TRUSTED_ADDRESS_GRANT
from console.server.answer import answer
from console.server.watchdog import ConnectionWatchdog, close_gently
from console.store import Store

log = logging.getLogger(__name__)

IpNetwork = ipaddress.IPv4Network | ipaddress.IPv6Network

LOOPBACK = ("127.0.0.0/8", "::1")


def parse_networks(texts: Sequence[str]) -> list[IpNetwork]:
    """Read addresses and networks such as 192.168.1.0/24."""
    networks = []
    for text in texts:
        try:
            networks.append(ipaddress.ip_network(text.strip(), strict=False))
        except ValueError:
            message = _("“{text}” is not an address such as 192.168.1.20 or 192.168.1.0/24")
            raise HonbuError(message.format(text=text)) from None
    return networks


class TcpServer(socketserver.ThreadingTCPServer):
    """The raw TCP listener, with a thread for each connection."""

    allow_reuse_address = sys.platform != "win32"  # there it would let two servers share a port
    request_queue_size = 128

    def __init__(
        self,
        store: Store,
        address: tuple[str, int],
        allowed: Sequence[IpNetwork],
        watchdog: ConnectionWatchdog,
    ) -> None:
        self.address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        self.store = store
        self.allowed = allowed
        self.watchdog = watchdog
        super().__init__(address, _Handler)


class _Handler(socketserver.BaseRequestHandler):
    server: TcpServer
    request: socket.socket

    def handle(self) -> None:
        watchdog = self.server.watchdog
        with contextlib.suppress(OSError), watchdog.attending(self.request):  # the client went away
            self.request.settimeout(watchdog.patience)
            reply = memoryview(self._reply())
            while reply:  # sendall would allow one silence for the whole of a large reply
                reply = reply[self.request.send(reply) :]
            close_gently(self.request)

    def _reply(self) -> bytes:
        visitor = ipaddress.ip_address(self.client_address[0])
        visitor = getattr(visitor, "ipv4_mapped", None) or visitor
        if not any(visitor in network for network in self.server.allowed):
            log.warning("TCP %s: refused, as it is not a listed address", visitor)
            return _failure(f"{visitor} is not among the addresses that raw TCP serves")
        try:
            request = receive_document(self.request, MAX_REQUEST_BYTES, math.inf)
        except TimeoutError:
            return _failure("timed out waiting for the end tag of the request")
        except MispError as error:
            return _failure(str(error))
        with self.server.watchdog.working():
            return answer(self.server.store, request, f"TCP {visitor}", TRUSTED_ADDRESS_GRANT)


def _failure(cause: str) -> bytes:
    return replies.document(replies.failure("", cause))
