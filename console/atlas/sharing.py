"""Fetches the atlas of the room's server, in pieces, so that a broken download can go on."""

import contextlib
import json
import re
import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, urlsplit

from console.atlas import library
from console.atlas.file import PIECE_BYTES, Atlas, AtlasError, AtlasFacts
from console.errors import HonbuError
from console.fetching import failure_text, new_session, read_body
from console.files import unwritable
from console.i18n import _
from console.misp.transport import Address, UnreachableError
from console.progress import Progress, ignore_progress

if TYPE_CHECKING:
    import requests

_TIMEOUT_SECONDS, _PIECE_SECONDS = 15, 120
_EDITION = re.compile("[0-9a-f]{32}")
_PARTIAL = ".partial"


@dataclass(frozen=True)
class AtlasOffer:
    """What a server says of its atlas."""

    edition: str
    size: int
    about: AtlasFacts
    parts: frozenset[str]


def offered_atlas(url: str, token: str = "") -> AtlasOffer:
    """Ask a server which atlas it has, without fetching it."""
    address = Address.parse(url)
    with _session(address, token) as session:
        return _offer(session, address)


def fetch_atlas(url: str, token: str = "", progress: Progress = ignore_progress) -> Atlas:
    """Download a server's atlas, check it, and make it the console's.

    `url` is the server's address as a link has it. What has arrived is kept for the next try.
    """
    address = Address.parse(url)
    with _session(address, token) as session:
        offer = _offer(session, address)
        partial = library.folder() / f"{offer.edition}{_PARTIAL}"
        try:
            _download(session, address, partial, offer.size, progress)
        except OSError as error:
            raise unwritable(partial, error.strerror or error) from error
    try:
        Atlas(partial).verify()
    except AtlasError:
        with contextlib.suppress(OSError):
            partial.write_bytes(b"")  # so that the next try starts afresh
        raise
    with library.new_edition() as draft:
        partial.replace(draft)
    return library.installed()


def _session(address: Address, token: str) -> "requests.Session":
    if address.scheme == "misp":
        raise HonbuError(_("an atlas is fetched from a server's http or https address"))
    session = new_session(address.fingerprint)
    if token:
        session.headers["Authorization"] = f"Bearer {quote(token.strip())}"
    return session


def _offer(session: "requests.Session", address: Address) -> AtlasOffer:
    body = _get(session, address, "")
    with contextlib.suppress(ValueError, LookupError, TypeError):
        offered = json.loads(body)
        if _EDITION.fullmatch(offered["edition"]):
            about, parts = AtlasFacts.from_json(offered), frozenset(offered["parts"])
            return AtlasOffer(offered["edition"], int(offered["bytes"]), about, parts)
    raise HonbuError(_("the server has no atlas"))


def _download(
    session: "requests.Session", address: Address, partial: Path, size: int, progress: Progress
) -> None:
    partial.parent.mkdir(parents=True, exist_ok=True)
    for other in set(partial.parent.glob(f"*{_PARTIAL}")) - {partial}:
        other.unlink()
    with partial.open("ab") as file:
        while (offset := file.tell()) < size:
            progress(offset, size)
            if not (piece := _get(session, address, f"/{partial.stem}?offset={offset}")):
                break
            file.write(piece)


def _get(session: "requests.Session", address: Address, rest: str) -> bytes:
    parts = urlsplit(address.url)
    root = parts.path.rstrip("/").removesuffix("/misp").removesuffix("/atlas")
    url = f"{parts.scheme}://{parts.netloc}{root}/atlas{rest}"
    try:
        with session.get(
            url, timeout=_TIMEOUT_SECONDS, stream=True, allow_redirects=False
        ) as reply:
            body = read_body(reply, PIECE_BYTES, time.monotonic() + _PIECE_SECONDS)
    except OSError as error:
        raise UnreachableError(failure_text(error, _TIMEOUT_SECONDS)) from error
    if reply.status_code == 200:
        return body
    has_token = "Authorization" in session.headers
    causes = {
        401: _("the server does not accept this token")
        if has_token
        else _("the server needs a token"),
        404: _("the server has no atlas"),
        410: _("the server's atlas has just been replaced; try again"),
        426: _("the server is encrypted: begin its address with https://"),
        500: _("the server's own atlas is damaged"),
    }
    other = _("the server answered HTTP {status}; check the address")
    raise UnreachableError(causes.get(reply.status_code, other.format(status=reply.status_code)))
