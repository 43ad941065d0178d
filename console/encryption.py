"""Files that are encrypted with a passphrase, for backups and sticks.

A file is a header (a mark, scrypt's cost and a random salt) and then blocks, each sealed with
ChaCha20-Poly1305. A block's nonce holds its number and whether it is the last, and the header is
authenticated with every block. So no byte can be changed, moved, added or cut off unnoticed.
"""

import contextlib
import itertools
import os
import shutil
import struct
import tempfile
import time
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from console.errors import HonbuError
from console.i18n import _

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305

SHORTEST_PASSPHRASE = 8

_MARK = b"HONBU-ENCRYPTED1"
_HEADER = struct.Struct(f">{len(_MARK)}sB16s")
_COST, _COSTS_READ = 17, range(14, 19)  # log2 of scrypt's N. 17 takes 128 MB
_BLOCK_BYTES, _TAG_BYTES = 2**20, 16
_SCRATCH_PREFIX = "honbu-plain-"
_ABANDONED_SECONDS = 6 * 3600


class PassphraseError(HonbuError):
    """A passphrase that is missing, too short or wrong."""


def is_encrypted(path: Path) -> bool:
    """Return whether a file begins as an encrypted one does."""
    if Path(f"{path}-wal").exists():  # a store in use, whose locks our closing it would release
        return False
    try:
        with path.open("rb") as file:
            return file.read(len(_MARK)) == _MARK
    except OSError:
        return False


def require_strong(passphrase: str) -> None:
    """Refuse a new passphrase that is too short."""
    if len(passphrase.strip()) < SHORTEST_PASSPHRASE:
        message = _("The passphrase needs at least {count} characters.")
        raise PassphraseError(message.format(count=SHORTEST_PASSPHRASE))


def encrypt(plain: Path, out: Path, passphrase: str) -> None:
    """Write an encrypted copy of a file, and wait until it is on the disk."""
    header = _HEADER.pack(_MARK, _COST, os.urandom(16))
    cipher = _cipher(passphrase, header)
    with plain.open("rb") as source, out.open("wb") as target:
        target.write(header)
        for nonce, block in _blocks(source, _BLOCK_BYTES):
            target.write(cipher.encrypt(nonce, block, header))
        target.flush()
        os.fsync(target.fileno())


def decrypt(encrypted: Path, out: Path, passphrase: str) -> None:
    """Write the plain content of a file, refusing a wrong passphrase or any changed byte."""
    from cryptography.exceptions import InvalidTag

    if not passphrase:
        message = _("{path} is encrypted, and needs its passphrase.")
        raise PassphraseError(message.format(path=encrypted))
    with encrypted.open("rb") as source, out.open("wb") as target:
        header = source.read(_HEADER.size)
        try:
            if len(header) < _HEADER.size or _HEADER.unpack(header)[1] not in _COSTS_READ:
                raise InvalidTag
            cipher = _cipher(passphrase, header)
            for nonce, block in _blocks(source, _BLOCK_BYTES + _TAG_BYTES):
                target.write(cipher.decrypt(nonce, block, header))
        except InvalidTag:
            if target.tell():
                message = _("{path} has been damaged or altered, and is not used.")
                raise HonbuError(message.format(path=encrypted)) from None
            message = _("The passphrase of {path} is wrong, or the file has been damaged.")
            raise PassphraseError(message.format(path=encrypted)) from None


@contextlib.contextmanager
def scratch_file() -> Iterator[Path]:
    """Yield a private path on this computer for a plain copy, and delete that afterwards.

    Copies that a crash left behind are deleted too.
    """
    for folder in Path(tempfile.gettempdir()).glob(f"{_SCRATCH_PREFIX}*"):
        with contextlib.suppress(OSError):
            if abs(time.time() - folder.stat().st_mtime) > _ABANDONED_SECONDS:
                shutil.rmtree(folder)
    with tempfile.TemporaryDirectory(prefix=_SCRATCH_PREFIX) as name:
        yield Path(name, "plain.honbu")


@contextlib.contextmanager
def readable(path: Path, passphrase: str) -> Iterator[Path]:
    """Yield the file itself, or a temporary plain copy if it is encrypted."""
    if not is_encrypted(path):
        yield path
        return
    with scratch_file() as plain:
        decrypt(path, plain, passphrase)
        yield plain


def _cipher(passphrase: str, header: bytes) -> "ChaCha20Poly1305":
    from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
    from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

    _mark, cost, salt = _HEADER.unpack(header)
    # A Japanese keyboard may be in full-width mode on one computer and not on the next.
    typed = unicodedata.normalize("NFKC", passphrase).strip().encode(errors="surrogatepass")
    return ChaCha20Poly1305(Scrypt(salt, length=32, n=2**cost, r=8, p=1).derive(typed))


def _blocks(source: BinaryIO, size: int) -> Iterator[tuple[bytes, bytes]]:
    """Yield each block of a file with its nonce. An empty file has one, empty block."""
    block = source.read(size)
    for number in itertools.count():
        following = source.read(size)
        yield number.to_bytes(11) + bytes([not following]), block
        if not (block := following):
            return
