"""MISP over raw TCP: one bare XML request on each connection."""

import contextlib
import socket
import socketserver
import sys
import threading
import time

from console.misp import replies
from console.misp.protocol import MAX_REQUEST_BYTES, MispError
from console.misp.transport import receive_document
from console.server.answer import answer
from console.store import Store

MAX_CONNECTIONS = 64
_WAITS_IN_A_REQUEST = 6
_LINGER_SECONDS = 1


class TcpServer(socketserver.ThreadingTCPServer):
    allow_reuse_address = sys.platform != "win32"  # there it would let two servers share a port
    daemon_threads = True
    request_queue_size = 128

    def __init__(self, store: Store, host: str, port: int, patience: float) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.store = store
        self.patience = patience
        self.slots = threading.BoundedSemaphore(MAX_CONNECTIONS)
        super().__init__((host, port), _Handler)


class _Handler(socketserver.BaseRequestHandler):
    server: TcpServer
    request: socket.socket

    def handle(self) -> None:
        with contextlib.suppress(OSError):  # the client went away
            self.request.settimeout(self.server.patience)
            self.request.sendall(self._reply())
            self._close_gently()

    def _reply(self) -> bytes:
        if not self.server.slots.acquire(blocking=False):
            return _failure(f"the server is busy with {MAX_CONNECTIONS} connections; try again")
        try:
            deadline = time.monotonic() + self.server.patience * _WAITS_IN_A_REQUEST
            request = receive_document(self.request, MAX_REQUEST_BYTES, deadline)
            return answer(self.server.store, request, f"TCP {self.client_address[0]}")
        except TimeoutError:
            return _failure("timed out waiting for the end tag of the request")
        except MispError as error:
            return _failure(str(error))
        finally:
            self.server.slots.release()

    def _close_gently(self) -> None:
        """Closing with unread input resets the connection, which can cost the client its reply."""
        self.request.shutdown(socket.SHUT_WR)
        self.request.settimeout(_LINGER_SECONDS)
        deadline = time.monotonic() + _LINGER_SECONDS
        while self.request.recv(2**16) and time.monotonic() < deadline:
            pass


def _failure(cause: str) -> bytes:
    return replies.document(replies.failure("", cause))
