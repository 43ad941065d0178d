"""Keeps slow and silent clients from using up the threads that others need."""

import contextlib
import logging
import socket
import threading
import time
from collections.abc import Iterator

log = logging.getLogger(__name__)

MAX_WAITING = 64
WAITS_IN_A_REQUEST = 6  # a request or reply that trickles may take this many silences in all
_LINGER_SECONDS = 1


class ConnectionWatchdog:
    """Watches the connections that the server is waiting on, to send or to receive.

    One that takes too long is cut. So is the one that has waited longest, when too many wait.
    """

    def __init__(self, patience: int) -> None:
        self.patience = patience
        self._waiting: dict[socket.socket, float] = {}  # oldest first
        self._lock = threading.Lock()
        self._thread = threading.local()

    @contextlib.contextmanager
    def attending(self, connection: socket.socket) -> Iterator[None]:
        """Watch a connection while this thread serves it."""
        self._thread.connection = connection
        self._wait_on(connection)
        try:
            yield
        finally:
            self._leave(connection)

    @contextlib.contextmanager
    def working(self) -> Iterator[None]:
        """Stop the clock on this thread's connection while the server itself is busy."""
        self._leave(self._thread.connection)
        try:
            yield
        finally:
            self._wait_on(self._thread.connection)

    def cut_overdue(self) -> None:
        """Close the connections that have been waited on for too long."""
        self._cut(before=time.monotonic() - self.patience * WAITS_IN_A_REQUEST)

    def cut_all(self) -> None:
        """Close every connection that is being waited on."""
        self._cut(before=float("inf"))

    def _wait_on(self, connection: socket.socket) -> None:
        with self._lock:
            self._waiting[connection] = time.monotonic()
        self.cut_overdue()

    def _leave(self, connection: socket.socket) -> None:
        with self._lock:
            self._waiting.pop(connection, None)

    def _cut(self, before: float) -> None:
        with self._lock:
            for connection, since in list(self._waiting.items()):
                if since >= before and len(self._waiting) <= MAX_WAITING:
                    return
                del self._waiting[connection]
                log.info("cut a connection that had waited %.1f s", time.monotonic() - since)
                with contextlib.suppress(OSError):
                    # Beneath any TLS, whose state belongs to the thread that is using it.
                    socket.socket.shutdown(connection, socket.SHUT_RDWR)


def close_gently(connection: socket.socket) -> None:
    """Finish sending, and drain the input before closing.

    Closing with unread input resets the connection, which can cost the client its reply.
    """
    with contextlib.suppress(OSError):
        socket.socket.shutdown(connection, socket.SHUT_WR)
        connection.settimeout(_LINGER_SECONDS)
        deadline = time.monotonic() + _LINGER_SECONDS
        while socket.socket.recv(connection, 2**16) and time.monotonic() < deadline:
            pass
