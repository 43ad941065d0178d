"""Runs the HTTP and TCP listeners together."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Self

from console.errors import HonbuError
from console.fetching import is_loopback
from console.i18n import _
from console.misp.protocol import HTTP_PORT, TCP_PORT
from console.server.http import WsgiApplication
from console.server.listener import HttpListener
from console.server.network import addresses_of, url_of
from console.server.tcp import LOOPBACK, TcpServer, parse_networks
from console.server.tls import Certificate
from console.server.watchdog import ConnectionWatchdog
from console.store import Store


class Server:
    """An HTTP and raw TCP server for a store, listening from construction until `close`.

    Port 0 takes any free port. Beyond loopback, HTTP needs a token and raw TCP serves only the
    addresses in `allow`.
    """

    def __init__(
        self,
        store: Store,
        *,
        host: str = "127.0.0.1",
        port: int = HTTP_PORT,
        tcp_port: int = TCP_PORT,
        allow: Sequence[str] = (),
        require_token: bool = False,
        certificate: Certificate | None = None,
        patience: int = 10,
    ) -> None:
        self.needs_token = require_token or not is_loopback(host)
        self.fingerprint = certificate.fingerprint() if certificate else ""
        self.tcp_url = ""  # stays empty where raw TCP would serve nobody
        allowed = parse_networks(allow or (() if self.needs_token else LOOPBACK))
        self._watchdog = watchdog = ConnectionWatchdog(patience)
        self._threads: list[threading.Thread] = []
        self._closed = threading.Event()
        self._tcp: TcpServer | None = None
        application = WsgiApplication(store, watchdog, needs_token=self.needs_token)
        self._http = HttpListener((host, port), application, watchdog, certificate)
        try:
            if allowed:
                with _listening(host, tcp_port):
                    self._tcp = TcpServer(store, (host, tcp_port), allowed, watchdog)
            with _listening(host, port):
                self._http.prepare()
        except HonbuError:
            if self._tcp:
                self._tcp.server_close()
            raise
        self.addresses = addresses_of(host)
        self.port: int = self._http.bind_addr[1]
        scheme = "https" if certificate else "http"
        self.origins = [url_of(scheme, address, self.port) for address in self.addresses]
        self.http_url = f"{self.origins[0]}/misp" + f"#sha256={self.fingerprint}" * bool(
            certificate
        )
        self._start("http", self._http.serve)
        self._start("watchdog", self._watch)
        if tcp := self._tcp:
            self.tcp_url = url_of("misp", self.addresses[0], tcp.server_address[1])
            self._start("tcp", lambda: tcp.serve_forever(0.05))

    def close(self) -> None:
        """Stop serving.

        Requests that are being worked on finish first. Clients that are waited on are cut.
        """
        self._closed.set()
        if self._tcp:
            self._tcp.shutdown()
        self._watchdog.cut_all()
        self._http.stop()
        if self._tcp:
            self._tcp.server_close()
        for thread in self._threads:
            thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _start(self, name: str, work: Callable[[], object]) -> None:
        self._threads.append(thread := threading.Thread(target=work, name=name, daemon=True))
        thread.start()

    def _watch(self) -> None:
        while not self._closed.wait(0.5):
            self._watchdog.cut_overdue()


@contextlib.contextmanager
def _listening(host: str, port: int) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = _("cannot listen on port {port} of {host}: {cause}")
        raise HonbuError(
            message.format(host=host, port=port, cause=error.strerror or error)
        ) from error
