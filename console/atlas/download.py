"""Downloads a region's OpenStreetMap extract, and goes on from where a broken download stopped."""

import contextlib
import json
import re
import shutil
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO
from urllib.parse import urljoin, urlsplit

from console import paths
from console.errors import HonbuError
from console.fetching import PIECE_BYTES, failure_text, new_session, status_text
from console.files import unwritable, write_own
from console.i18n import _
from console.osm.extract import is_extract
from console.progress import Progress, ignore_progress

if TYPE_CHECKING:
    import requests

_ADDRESS = "https://download.geofabrik.de/asia/japan/{region}-latest.osm.pbf"
_LAST_PREFECTURES = {
    1: "hokkaido", 7: "tohoku", 14: "kanto", 23: "chubu",
    30: "kansai", 35: "chugoku", 39: "shikoku", 47: "kyushu",
}  # fmt: skip
_TIMEOUT_SECONDS = 20
_MOST_REDIRECTS, _MOST_FRUITLESS_TRIES = 5, 2
_SPARE_BYTES = 200 * 2**20  # a map must never take the room that the stores need


class _BrokenOffError(HonbuError):
    """The connection failed, and what has arrived is kept."""


def extract_address(area_code: str) -> str:
    """Return the usual address of the extract that holds a prefecture or municipality."""
    last = min(code for code in _LAST_PREFECTURES if code >= int(area_code[:2]))
    return _ADDRESS.format(region=_LAST_PREFECTURES[last])


def is_usual_address(url: str) -> bool:
    """Return whether an address is that of any region's usual extract."""
    return any(url == _ADDRESS.format(region=region) for region in _LAST_PREFECTURES.values())


def last_download() -> Path | None:
    """Return the extract that was last downloaded whole, if it is still there."""
    with contextlib.suppress(OSError):
        files = (paths.home() / "downloads").iterdir()
        whole = (file for file in files if not file.name.endswith((".part", ".part.json")))
        extracts = (file for file in whole if file.is_file() and is_extract(file))
        return max(extracts, key=lambda file: file.stat().st_mtime, default=None)
    return None


def unfinished_address() -> str:
    """Return the address of the last download that broke off, or "" if none did."""
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
        notes = (paths.home() / "downloads").glob("*.part.json")
        return str(json.loads(max(notes, key=lambda n: n.stat().st_mtime).read_bytes())["url"])
    return ""


class ExtractDownload:
    """The download of one address, which may have been begun in an earlier run."""

    def __init__(self, url: str) -> None:
        self.url = url.strip()
        _require_web_address(self.url)
        name = re.sub(r"[^\w.-]", "-", urlsplit(self.url).path.rpartition("/")[2]).strip(".")
        self.path = paths.home() / "downloads" / (name[-80:] or "extract.osm.pbf")
        self._partial, self._note = Path(f"{self.path}.part"), Path(f"{self.path}.part.json")

    @property
    def bytes_kept(self) -> int:
        """How much an earlier try left to go on from."""
        with contextlib.suppress(OSError):
            return self._partial.stat().st_size if self._version() else 0
        return 0

    def run(self, progress: Progress = ignore_progress) -> Path:
        """Download the rest, and return the whole file. `progress` counts bytes."""
        fruitless = furthest = 0
        while True:
            try:
                self._try_once(progress)
                break
            except _BrokenOffError:
                fruitless += self.bytes_kept <= furthest
                furthest = max(furthest, self.bytes_kept)
                if fruitless == _MOST_FRUITLESS_TRIES:
                    raise
        try:
            self._note.unlink(missing_ok=True)
            if not is_extract(self._partial):  # such as a network's sign-in page
                self._partial.unlink()
                raise HonbuError(_("what the server sent is not an OpenStreetMap extract"))
            return self._partial.replace(self.path)
        except OSError as error:
            raise unwritable(self.path, error.strerror) from error

    def _try_once(self, progress: Progress) -> None:
        start = self.bytes_kept
        progress(start, 0)
        headers = {"Accept-Encoding": "identity"}
        if start:
            headers |= {"Range": f"bytes={start}-", "If-Range": self._version()}
        with new_session() as session, self._request(session, headers) as reply:
            size = self._size_of_whole(reply, start)
            start *= reply.status_code == HTTPStatus.PARTIAL_CONTENT
            try:
                self._partial.parent.mkdir(parents=True, exist_ok=True)
                with self._partial.open("ab" if start else "wb") as file:
                    if shutil.disk_usage(self._partial).free < size - start + _SPARE_BYTES:
                        message = _("the disk of {folder} is nearly full")
                        raise HonbuError(message.format(folder=self.path.parent))
                    note = {"url": self.url, "version": _version_of(reply)}
                    write_own(self._note, json.dumps(note).encode())
                    _receive(reply, file, size, progress)
            except OSError as error:
                raise unwritable(self._partial, error.strerror or error) from error

    def _request(self, session: "requests.Session", headers: dict[str, str]) -> "requests.Response":
        url = self.url
        for _hop in range(_MOST_REDIRECTS):
            try:
                reply = session.get(
                    url,
                    headers=headers,
                    timeout=_TIMEOUT_SECONDS,
                    stream=True,
                    allow_redirects=False,
                )
            except (OSError, ValueError) as error:
                raise _BrokenOffError(failure_text(error, _TIMEOUT_SECONDS)) from error
            if not reply.is_redirect:
                return reply
            reply.close()
            url = urljoin(url, reply.headers["Location"])
            if urlsplit(url)[:2] != urlsplit(self.url)[:2]:
                message = _("the server points to {url}; enter that address if you trust it")
                raise HonbuError(message.format(url=url[:200]))
        raise HonbuError(_("the server redirects without end"))

    def _size_of_whole(self, reply: "requests.Response", start: int) -> int:
        """Return the size of the file that a reply is of, or 0 if it does not say."""
        if reply.status_code == HTTPStatus.OK:
            length = reply.headers.get("Content-Length", "")
            return int(length) if length.isdecimal() else 0
        continuing = (HTTPStatus.PARTIAL_CONTENT, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE)
        if not (start and reply.status_code in continuing):
            raise HonbuError(status_text(reply))
        rest = re.fullmatch(rf"bytes {start}-\d+/(\d+)", reply.headers.get("Content-Range", ""))
        if rest and _version_of(reply) == self._version():
            return int(rest[1])
        # Two editions joined in the middle would be a damaged map, so the next try starts afresh.
        write_own(self._note, b"")
        raise _BrokenOffError(_("the file on the server has changed; try again"))

    def _version(self) -> str:
        """Return which edition of this address the partial file is of, or "" if that is unknown."""
        with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
            note = json.loads(self._note.read_bytes())
            return str(note["version"]) if note["url"] == self.url else ""
        return ""


def _require_web_address(url: str) -> None:
    with contextlib.suppress(ValueError):
        if (parts := urlsplit(url)).scheme in ("http", "https") and parts.hostname:
            return
    raise HonbuError(_("“{text}” is not an http or https address").format(text=url[:200]))


def _version_of(reply: "requests.Response") -> str:
    tag = reply.headers.get("ETag", "")
    return tag if tag.startswith('"') else reply.headers.get("Last-Modified", "")


def _receive(reply: "requests.Response", file: BinaryIO, size: int, progress: Progress) -> None:
    import urllib3

    message = _("the download broke off at {megabytes:,.0f} MB; try again to go on from there")
    while True:
        try:
            piece = reply.raw.read1(PIECE_BYTES)
        except (OSError, urllib3.exceptions.HTTPError) as error:
            raise _BrokenOffError(message.format(megabytes=file.tell() / 1e6)) from error
        if not piece:
            break
        file.write(piece)
        progress(file.tell(), size)
    if file.tell() < size:
        raise _BrokenOffError(message.format(megabytes=file.tell() / 1e6))
