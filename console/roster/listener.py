"""Waits for other shelters to call."""

import contextlib
import socket
import threading
from typing import Self

from console.errors import HonbuError
from console.i18n import _
from console.roster import protocol
from console.roster.channel import Channel, check_privacy, new_salt
from console.roster.person import RosterError

_MOST_CALLERS = 32


class RosterListener:
    """Answers other shelters' exchanges, from the moment that it is made until `close`."""

    def __init__(
        self, holder: protocol.RosterReplica, address: tuple[str, int], passphrase: str = ""
    ) -> None:
        host, port = address
        check_privacy(host, passphrase)
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._socket = socket.create_server(address, family=family)
        except OSError as error:
            message = _("Cannot listen on {host}:{port}: {cause}")
            raise RosterError(message.format(host=host, port=port, cause=error.strerror)) from error
        self._socket.settimeout(0.1)
        self.address: tuple[str, int] = self._socket.getsockname()[:2]
        self._answerer = protocol.Answerer(holder)
        self._passphrase, self._salt = passphrase, new_salt()
        self._stop, self._turn = threading.Event(), threading.Lock()
        self._accepting = threading.Thread(target=self._accept, name="roster listener", daemon=True)
        self._accepting.start()

    def summary(self) -> str:
        """Return the address and the counts so far, as one line for staff."""
        message = _(
            "Waiting for other shelters at {host}:{port}. {received:,} received, {sent:,} sent."
        )
        (host, port), answerer = self.address, self._answerer
        return message.format(host=host, port=port, received=answerer.received, sent=answerer.sent)

    def close(self) -> None:
        """Stop listening, and wait for the calls under way to end."""
        self._stop.set()
        self._accepting.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _accept(self) -> None:
        calls: list[threading.Thread] = []
        with self._socket:
            while not self._stop.is_set():
                try:
                    connection, _address = self._socket.accept()
                except OSError:
                    continue
                calls = [call for call in calls if call.is_alive()]
                if len(calls) >= _MOST_CALLERS:
                    connection.close()
                    continue
                calls.append(threading.Thread(target=self._serve, args=[connection], daemon=True))
                calls[-1].start()
        for call in calls:
            call.join()

    def _serve(self, connection: socket.socket) -> None:
        with connection, contextlib.suppress(OSError, HonbuError):  # the caller will call again
            channel = Channel(connection, self._stop)
            channel.answer(self._passphrase, self._salt)
            while True:
                channel.send(self._answer(channel.receive()))

    def _answer(self, request: bytes) -> bytes:
        try:
            with self._turn:
                return protocol.DONE + self._answerer.answer(request)
        except HonbuError as error:
            return protocol.FAILED + str(error).encode()
