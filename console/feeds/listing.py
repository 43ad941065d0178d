"""Reads what an Atom or RSS feed, or a folder, lists."""

import contextlib
import hashlib
from collections.abc import Iterator
from datetime import datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urljoin

from lxml import etree

from console import times
from console.bulletins.convert import messages_in, parse
from console.errors import HonbuError
from console.i18n import _
from console.importers.formats.decoding import decode
from console.importers.outcome import FileError
from console.safe_xml import Element, all_at, local_name, text_at
from console.store.feeds import FeedEntry

_UNFINISHED = (".tmp", ".part", ".crdownload")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


class ListedEntry(NamedTuple):
    """An entry that a feed lists, with its content if the feed carries that."""

    entry: FeedEntry
    content: bytes | None = None  # where the feed carries the bulletin itself


def in_feed(page: bytes, url: str) -> list[ListedEntry] | None:
    """Return the entries of an Atom or RSS page, or None if it is neither."""
    try:
        text = decode(page).lstrip()
    except FileError:  # a stray byte in one summary must not cut off every alert
        text = page.decode("utf-8-sig", errors="replace").lstrip()
    if not text.startswith("<") or local_name(root := parse(text)) not in ("feed", "rss"):
        return None
    return [
        _listed(element, url) for element in all_at(root, "entry") + all_at(root, "channel/item")
    ]


def _listed(element: Element, base: str) -> ListedEntry:
    content = etree.tostring(element, encoding="utf-8") if messages_in(element) else None
    link = _link(element)
    with contextlib.suppress(ValueError):  # a link beyond repair is set aside when its turn comes
        link = link and urljoin(base, link)
    stamp = next(
        filter(None, (text_at(element, n) for n in ("updated", "published", "pubDate"))), ""
    )
    name = text_at(element, "id") or text_at(element, "guid") or link
    # Some feeds keep an entry's id while they update its alert.
    version = hashlib.blake2b(content, digest_size=8).hexdigest() if content else stamp
    return ListedEntry(FeedEntry(f"{name} {version}", link or name, _instant(stamp)), content)


def _link(element: Element) -> str:
    """Return the entry's link to the data, where others lead to web pages and pictures."""
    links = [
        (link.get("type", ""), link.get("href") or link.get("url") or link.text or "")
        for link in all_at(element, "link") + all_at(element, "enclosure")
    ]
    ranked = (
        *(target for media, target in links if "cap" in media),
        text_at(element, "cap"),
        *(target for media, target in links if media.endswith("xml")),
        *(target for _media, target in links),
    )
    return next(filter(None, map(str.strip, ranked)), "")


def _instant(text: str) -> datetime:
    with contextlib.suppress(ValueError):
        return times.parse_iso(text)
    with contextlib.suppress(ValueError, OverflowError):
        return times.parse_iso(parsedate_to_datetime(text).isoformat())
    return times.now()


def in_folder(folder: Path) -> list[ListedEntry]:
    """Return an entry for each finished file in a folder."""
    try:
        return list(_files(folder))
    except OSError as error:
        message = _("the folder cannot be read: {cause}")
        raise HonbuError(message.format(cause=error.strerror)) from error


def _files(folder: Path) -> Iterator[ListedEntry]:
    for path in folder.iterdir():
        name = path.name.lower()
        if name.startswith((".", "~")) or name.endswith(_UNFINISHED) or name in _SYSTEM_FILES:
            continue
        with contextlib.suppress(FileNotFoundError):  # taken away since it was listed
            if path.is_file():
                # A file that was caught half written is a new entry once it is whole.
                status = path.stat()
                key = f"{path.as_uri()} {status.st_size} {status.st_mtime_ns}"
                changed = times.from_microseconds(status.st_mtime_ns // 1000)
                yield ListedEntry(FeedEntry(key, path.as_uri(), changed))
