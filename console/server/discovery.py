"""Announcing a server, and finding those in the room, by multicast DNS."""

import contextlib
import itertools
import os
import socket
import threading
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from console.errors import HonbuError
from console.i18n import _
from console.server.network import own_addresses, url_of
from console.text import printable

if TYPE_CHECKING:
    from zeroconf import Zeroconf

SERVICE = "_honbu._tcp.local."


@dataclass(frozen=True, order=True)
class DiscoveredServer:
    """A server that announced itself.

    Anyone in the room can announce anything, so none of this is trusted.
    """

    name: str
    url: str
    is_drill: bool


class Announcement:
    """A server's multicast DNS announcement, made from construction until `close`."""

    def __init__(
        self, name: str, addresses: Sequence[str], port: int, *, is_tls: bool, is_drill: bool
    ) -> None:
        from zeroconf import ServiceInfo

        label = f"honbu-{uuid.uuid4().hex[:8]}"  # the name may be too long, or taken
        numeric = [socket.gethostbyname(address) for address in addresses if ":" not in address]
        properties = {"name": name[:60], "tls": str(int(is_tls)), "drill": str(int(is_drill))}
        service = ServiceInfo(
            SERVICE,
            f"{label}.{SERVICE}",
            port,
            properties=properties,
            server=f"{label}.local.",
            parsed_addresses=numeric,
        )
        self._zeroconf = _on(numeric)
        self._zeroconf.register_service(service, cooperating_responders=True)

    def close(self) -> None:
        """Withdraw the announcement."""
        self._zeroconf.close()


def find_servers(seconds: float = 3, stop: threading.Event | None = None) -> list[DiscoveredServer]:
    """Listen for `seconds`, and return the servers that announced themselves."""
    from zeroconf import ServiceBrowser

    chosen = os.environ.get("HONBU_MDNS_ADDRESSES", "").replace(",", " ").split()
    asking_from = chosen or ["127.0.0.1", *own_addresses()]
    names: set[str] = set()
    with contextlib.closing(_on(asking_from)) as zeroconf:
        browser = ServiceBrowser(zeroconf, SERVICE, [lambda name, **_event: names.add(name)])
        (stop or threading.Event()).wait(seconds)
        browser.cancel()
        services = [zeroconf.get_service_info(SERVICE, name, 1000) for name in sorted(names)[:50]]
    found = []
    for service in filter(None, services):
        told, addresses = service.decoded_properties, service.parsed_addresses()
        if addresses and service.port:
            # Of a server's several networks, the one most like ours.
            address = max(
                addresses, key=lambda offered: max(_shared_octets(offered, a) for a in asking_from)
            )
            origin = url_of("https" if told.get("tls") == "1" else "http", address, service.port)
            name = printable(told.get("name") or address)
            found.append(DiscoveredServer(name, f"{origin}/misp", told.get("drill") == "1"))
    return sorted(found)


def _shared_octets(address: str, other: str) -> int:
    alike = map(str.__eq__, address.split("."), other.split("."))
    return len(list(itertools.takewhile(bool, alike)))


def _on(addresses: Sequence[str]) -> "Zeroconf":
    from zeroconf import Zeroconf

    try:
        return Zeroconf(list(addresses))
    except (OSError, RuntimeError, ValueError) as error:
        raise HonbuError(
            _("multicast DNS is not available: {cause}").format(cause=error)
        ) from error
