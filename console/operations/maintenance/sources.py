"""Tries each configured server, feed and tile server, and says what is in the way."""

import contextlib
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from console.errors import HonbuError
from console.feeds import listing
from console.feeds.web import FeedDownloader
from console.fetching.proxies import reread_pac, route_for
from console.i18n import _
from console.importers.formats.documents import bulletins_in
from console.operations.maintenance.checkup import Finding
from console.store import Store
from console.store.feeds import Feed
from console.store.links import Link
from console.sync.clocks import gap_text, gap_to
from console.sync.syncer import client_for
from console.tiles.choice import OWN_SERVER, BaseMapChoice
from console.tiles.download import Downloader
from console.tiles.grid import Tile
from console.tiles.servers import PRESETS, TileServer, own_server

_MOST_ENTRIES = 3  # one that has gone missing is no fault of the connection
_JAPAN = 0.885, 0.394  # a spot on Honshu, as fractions of the world's tiles


def check_sources(store: Store) -> Iterator[Finding]:
    """Contact each source once, storing nothing, and yield how it went."""
    reread_pac()  # the administrator may just have mended it
    trials: list[tuple[str, str, Callable[[], object]]] = [
        *((link.name, link.url, partial(_link, store, link)) for link in store.links.all()),
        *((feed.name, feed.url, partial(_feed, feed)) for feed in store.feeds.all() if feed.is_on),
    ]
    if server := _tile_server():
        trials.append((_(server.name), server.template, partial(_tiles, server)))
    if not trials:
        yield Finding(_("Sources"), _("No server, feed or online base map is set up."))
    for name, url, trial in trials:
        try:
            trial()
        except HonbuError as error:
            more = [line for line in _way_to(url) if line not in str(error)]
            yield Finding(name, "\n".join([str(error), *more]), is_sound=False)
        else:
            yield Finding(name, " ".join([_("It answers."), *_way_to(url)]))


def _tile_server() -> TileServer | None:
    choice = BaseMapChoice.load()
    if choice.source == OWN_SERVER:
        return own_server(choice.template, choice.credit, choice.deepest)
    return PRESETS.get(choice.source)


def _way_to(url: str) -> Iterator[str]:
    if not url.startswith(("http://", "https://")):
        return
    route = route_for(url)
    proxies = [proxy.rpartition("@")[2] for proxy in route.proxies]
    if len(proxies) > 1:
        ways = ", ".join(proxy or _("without a proxy") for proxy in proxies)
        yield _("These ways are tried in turn: {ways}.").format(ways=ways)
    elif proxies[0]:
        yield _("It is reached through the proxy {proxy}.").format(proxy=proxies[0])
    if route.problem:
        yield route.problem


def _link(store: Store, link: Link) -> None:
    server = client_for(store, link).capabilities()
    if not server.is_drill and (gap := gap_to(server.clock)):
        raise HonbuError(gap_text(gap, link.name))


def _feed(feed: Feed) -> None:
    if feed.is_folder:
        listing.in_folder(Path(feed.url))
        return
    with contextlib.closing(FeedDownloader(feed)) as web:
        page = web.get(feed.url)
        entries = _entries(page.content or b"", page.url)
        _fetch_one(web, [listed.entry.link for listed in entries if not listed.content])
    if gap := gap_to(page.clock):
        raise HonbuError(gap_text(gap, feed.name))


def _fetch_one(web: FeedDownloader, links: list[str]) -> None:
    """Fetch one of a feed's first entries, since they may be barred where its list is not."""
    causes = []
    for link in links[:_MOST_ENTRIES]:
        try:
            web.get_bulletin(link)
        except HonbuError as error:
            causes.append(error)
        else:
            return
    if causes:
        message = _("its list answers, but its bulletins cannot be fetched: {cause}")
        raise HonbuError(message.format(cause=causes[0]))


def _entries(page: bytes, url: str) -> list[listing.ListedEntry]:
    try:
        if (entries := listing.in_feed(page, url)) is None:
            bulletins_in(page)
        return entries or []
    except HonbuError as error:
        message = _("what answers is no feed; a filter's or a login page may be in the way")
        raise HonbuError(message) from error


def _tiles(server: TileServer) -> None:
    zoom = server.zooms[0]
    with contextlib.closing(Downloader(server, 1, threading.Event())) as downloader:
        downloader.get(Tile(zoom, *(int(share * 2**zoom) for share in _JAPAN)))
