"""Messages over TCP, sealed with a key from a shared passphrase. Only loopback may do without one."""

import contextlib
import functools
import os
import socket
import threading
import time
import unicodedata
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import urlsplit

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from console.errors import CancelledError
from console.fetching import is_loopback
from console.i18n import _
from console.roster.person import RosterError

T = TypeVar("T")

PORT = 5055
SHORTEST_PASSPHRASE = 12

_GREETING = b"HRX1"
_RANDOM_BYTES, _LENGTH_BYTES, _TAG_BYTES = 16, 3, 16
_LONGEST_MESSAGE = 2 ** (8 * _LENGTH_BYTES) - 1
_REFUSED = bytes(_LENGTH_BYTES)  # no sealed message is empty
_POLL_SECONDS, _SILENCE_SECONDS = 0.1, 90


def check_privacy(host: str, passphrase: str) -> None:
    """Raise unless personal data may pass through this address."""
    if passphrase and len(passphrase) < SHORTEST_PASSPHRASE:
        message = _("The passphrase needs at least {count} characters.")
        raise RosterError(message.format(count=SHORTEST_PASSPHRASE))
    if not (is_loopback(host) or passphrase):
        raise RosterError(_("Safety records leave this computer only under a shared passphrase."))


def address_in(text: str) -> tuple[str, int]:
    """Parse HOST or HOST:PORT, with an IPv6 address in brackets."""
    with contextlib.suppress(ValueError):
        parts = urlsplit(f"//{unicodedata.normalize('NFKC', text).strip()}")
        if parts.hostname and not parts.path:
            return parts.hostname.encode(
                "idna"
            ).decode(), PORT if parts.port is None else parts.port
    raise RosterError(_("“{text}” is not an address such as host:5055").format(text=text))


def new_salt() -> bytes:
    """Return random bytes for deriving a key."""
    return os.urandom(_RANDOM_BYTES)


@functools.lru_cache(maxsize=4)
def _stretched(passphrase: str, salt: bytes) -> bytes:
    """Derive a key from the passphrase, slowly, against guessing from a recording."""
    return Scrypt(salt, length=32, n=2**15, r=8, p=1).derive(passphrase.encode())


class Channel:
    """An encrypted connection that carries whole messages.

    It raises OSError when the link drops, falls silent or garbles a message.
    """

    def __init__(self, connection: socket.socket, stop: threading.Event) -> None:
        connection.settimeout(_POLL_SECONDS)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connection, self._stop = connection, stop
        self._sent = self._received = 0  # messages; each count is the next one's nonce

    def call(self, passphrase: str) -> None:
        """Make the caller's side of the handshake.

        The caller proves the passphrase first, so a stranger learns nothing to guess against.
        """
        self._write(_GREETING + (mine := new_salt()))
        if self._read(len(_GREETING)) != _GREETING:
            raise RosterError(_("What answered is not an exchange of safety records."))
        salt, theirs = self._read(_RANDOM_BYTES), self._read(_RANDOM_BYTES)
        self._outgoing, self._incoming = _ciphers(passphrase, salt, mine + theirs)
        self.send(b"")
        self.receive(longest=_TAG_BYTES)

    def answer(self, passphrase: str, salt: bytes) -> None:
        """Make the listener's side of the handshake, refusing a wrong passphrase."""
        if self._read(len(_GREETING)) != _GREETING:
            raise ConnectionError("not an exchange")
        theirs = self._read(_RANDOM_BYTES)
        self._write(_GREETING + salt + (mine := new_salt()))
        self._incoming, self._outgoing = _ciphers(passphrase, salt, theirs + mine)
        try:
            self.receive(longest=_TAG_BYTES)
        except _GarbledError:
            self._write(_REFUSED)
            raise
        self.send(b"")

    def send(self, message: bytes) -> None:
        """Encrypt and send one message."""
        sealed = self._outgoing.encrypt(self._sent.to_bytes(12), message, None)
        if len(sealed) > _LONGEST_MESSAGE:
            raise ConnectionError("a message is too long")
        self._sent += 1
        self._write(len(sealed).to_bytes(_LENGTH_BYTES) + sealed)

    def receive(self, longest: int = _LONGEST_MESSAGE) -> bytes:
        """Wait for one message of at most `longest` bytes, and return it decrypted."""
        head = self._read(_LENGTH_BYTES)
        if head == _REFUSED and not self._received:
            raise RosterError(_("The other side has a different passphrase."))
        if (length := int.from_bytes(head)) > longest:
            raise _GarbledError
        try:
            message = self._incoming.decrypt(self._received.to_bytes(12), self._read(length), None)
        except InvalidTag:
            raise _GarbledError from None
        self._received += 1
        return message

    def close(self) -> None:
        """Close the socket."""
        self._connection.close()

    def _read(self, count: int) -> bytes:
        data = bytearray()
        while len(data) < count:
            more = self._retry_on_timeout(
                functools.partial(self._connection.recv, count - len(data))
            )
            if not more:
                raise ConnectionResetError(_("the other side hung up"))
            data += more
        return bytes(data)

    def _write(self, data: bytes) -> None:
        while data:
            data = data[self._retry_on_timeout(functools.partial(self._connection.send, data)) :]

    def _retry_on_timeout(self, step: Callable[[], T]) -> T:
        deadline = time.monotonic() + _SILENCE_SECONDS
        while not self._stop.is_set():
            try:
                return step()
            except TimeoutError:
                if time.monotonic() > deadline:
                    raise
        raise CancelledError


class _GarbledError(ConnectionError):
    def __str__(self) -> str:
        return _("a message was damaged on the way")


def _ciphers(passphrase: str, salt: bytes, session: bytes) -> list[ChaCha20Poly1305]:
    """Return the caller's cipher and the listener's.

    Both sides' random bytes make them new for each connection.
    """
    keys = HKDF(SHA256(), length=64, salt=session, info=_GREETING).derive(
        _stretched(passphrase, salt)
    )
    return [ChaCha20Poly1305(keys[:32]), ChaCha20Poly1305(keys[32:])]
