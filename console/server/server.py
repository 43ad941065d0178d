"""Runs the HTTP and TCP listeners together."""

import threading
from typing import Self

from cheroot import wsgi

from console.errors import HonbuError
from console.i18n import _
from console.misp.protocol import HTTP_PORT, MAX_REQUEST_BYTES, TCP_PORT
from console.misp.transport import is_loopback
from console.server.http import Application
from console.server.tcp import TcpServer
from console.store import Store


class Server:
    """Listens from construction until `close`. Port 0 takes any free port."""

    def __init__(
        self,
        store: Store,
        *,
        host: str = "127.0.0.1",
        port: int = HTTP_PORT,
        tcp_port: int = TCP_PORT,
        patience: int = 10,
    ) -> None:
        if not is_loopback(host):
            message = _(
                "{host} is not a loopback address; with no access control, only this computer is served"
            )
            raise HonbuError(message.format(host=host))
        try:
            self._tcp = TcpServer(store, host, tcp_port, patience)
        except OSError as error:
            raise _cannot_listen(tcp_port, error) from error
        self._http = wsgi.Server(
            (host, port),
            Application(store),
            numthreads=16,
            request_queue_size=128,
            timeout=patience,
        )
        self._http.max_request_body_size = MAX_REQUEST_BYTES
        self._http.max_request_header_size = 2**16
        self._http.expiration_interval = 0.1  # also how long stopping takes
        try:
            self._http.prepare()
        except OSError as error:
            self._tcp.server_close()
            raise _cannot_listen(port, error) from error
        shown = f"[{host}]" if ":" in host else host
        self.http_url = f"http://{shown}:{self._http.bind_addr[1]}/misp"
        self.tcp_url = f"misp://{shown}:{self._tcp.server_address[1]}"
        self._threads = [
            threading.Thread(target=self._http.serve, name="http", daemon=True),
            threading.Thread(target=self._tcp.serve_forever, args=(0.05,), name="tcp", daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        self._tcp.shutdown()
        self._tcp.server_close()
        self._http.stop()
        for thread in self._threads:
            thread.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _cannot_listen(port: int, error: OSError) -> HonbuError:
    message = _("cannot listen on port {port}: {cause}")
    return HonbuError(message.format(port=port, cause=error.strerror or error))
