"""Cheroot, made to keep serving beside clients that stall."""

import logging
import socket
import ssl
from typing import Any
from wsgiref.types import WSGIApplication

from cheroot import server, wsgi
from cheroot.ssl.builtin import BuiltinSSLAdapter

from console.misp.protocol import MAX_REQUEST_BYTES
from console.server.tls import Certificate
from console.server.watchdog import MAX_WAITING, ConnectionWatchdog, close_gently

log = logging.getLogger(__name__)

_MAX_HEADER_BYTES = 2**16
_THREADS_FOR_WORK = 32
_USE_HTTPS = (
    b"HTTP/1.1 426 Upgrade Required\r\nConnection: close\r\n\r\nBegin the address with https://"
)


class HttpListener(wsgi.Server):
    """The HTTP listener: Cheroot, with size limits and the connection watchdog."""

    def __init__(
        self,
        address: tuple[str, int],
        application: WSGIApplication,
        watchdog: ConnectionWatchdog,
        certificate: Certificate | None,
    ) -> None:
        super().__init__(
            address,
            application,
            numthreads=MAX_WAITING + _THREADS_FOR_WORK,
            server_name="Honbu",
            request_queue_size=256,
            timeout=watchdog.patience,
        )
        self.watchdog = watchdog
        self.ConnectionClass = _Connection
        self.max_request_body_size = MAX_REQUEST_BYTES
        self.max_request_header_size = _MAX_HEADER_BYTES
        self.expiration_interval = 0.1  # also how long stopping takes
        if certificate:
            self.ssl_adapter = _Tls(str(certificate.chain), str(certificate.key))

    def error_log(self, msg: str = "", level: int = logging.INFO, traceback: bool = False) -> None:
        """Send Cheroot's messages to the log."""
        log.log(level, "%s", msg)


class _Tls(BuiltinSSLAdapter):
    def wrap(self, sock: socket.socket) -> tuple[ssl.SSLSocket, dict[str, Any]]:
        # Cheroot would shake hands on the thread that accepts, where one silent client stops all.
        wrapped = self.context.wrap_socket(sock, server_side=True, do_handshake_on_connect=False)
        return wrapped, {"wsgi.url_scheme": "https"}


class _Request(server.HTTPRequest):
    def send_headers(self) -> None:
        if int(self.status[:3]) // 100 == 4:  # or Cheroot would first read all of a refused body
            self.close_connection = self.conn.has_refused = True
        super().send_headers()

    def simple_response(self, status: str, msg: str = "") -> None:
        super().simple_response(status, msg)
        self.close_connection = self.conn.has_refused = True


class _Connection(server.HTTPConnection):
    RequestHandlerClass = _Request
    has_refused = False

    def communicate(self) -> bool:
        with self.server.watchdog.attending(self.socket):
            keep_open = self._is_ready() and bool(super().communicate())  # type: ignore[no-untyped-call]
            if self.has_refused:
                close_gently(self.socket)
            return keep_open

    def _is_ready(self) -> bool:
        if not isinstance(self.socket, ssl.SSLSocket) or self.socket.version():
            return True
        try:
            if socket.socket.recv(self.socket, 1, socket.MSG_PEEK).isalpha():  # GET or POST
                socket.socket.sendall(self.socket, _USE_HTTPS)
                self.has_refused = True
                return False
            self.socket.do_handshake()
        except OSError as error:
            log.info("HTTP %s: no TLS handshake (%s)", self.remote_addr, error)
            return False
        return True
