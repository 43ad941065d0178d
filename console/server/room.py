"""Serving the room: a server with its certificate and its announcement, as staff ask for it."""

import logging
import socket

from console.errors import HonbuError
from console.server.config import ServerConfig
from console.server.discovery import Announcement
from console.server.network import addresses_of
from console.server.server import Server
from console.server.tls import Certificate, own_certificate
from console.store import Store

log = logging.getLogger(__name__)


class RoomServer(Server):
    """A server that also has its own certificate and announces itself."""

    def __init__(
        self, store: Store, serving: ServerConfig, certificate: Certificate | None = None
    ) -> None:
        if serving.tls and not certificate:
            certificate = own_certificate(addresses_of(serving.host))
        super().__init__(
            store,
            host=serving.host,
            port=serving.port,
            tcp_port=serving.tcp_port,
            allow=serving.allow,
            require_token=serving.require_token,
            certificate=certificate,
        )
        self.store = store
        self.serving = serving
        self.warning = ""
        self._announcement: Announcement | None = None
        try:
            if serving.announce:
                self._announcement = Announcement(
                    serving.name or socket.gethostname(),
                    self.addresses,
                    self.port,
                    is_tls=bool(certificate),
                    is_drill=store.is_drill,
                )
        except HonbuError as error:  # it still serves those who type its address
            self.warning = str(error)
            log.warning("%s", error)

    def close(self) -> None:
        """Withdraw the announcement and stop serving."""
        if self._announcement:
            self._announcement.close()
        super().close()
