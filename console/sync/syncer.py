"""A link's rounds of exchange, by whichever means its server offers, within what it may carry."""

import threading

from console import vault
from console.errors import HonbuError
from console.i18n import _
from console.misp.client import Client
from console.misp.replies import Capabilities
from console.store import Store, clock_gaps
from console.store.links import Link
from console.sync import clocks
from console.sync.exchange import LinkExchange, PeerChangedError, SyncTally, Watcher
from console.sync.log_exchange import LogExchange
from console.sync.peer import Peer, join_drill_clock
from console.sync.plain.exchange import PlainExchange

_TRIES = 4


def token_name(store: Store, link_name: str) -> str:
    """Return the name under which the vault keeps a link's token."""
    return f"{store.id}/{link_name}"


def client_for(store: Store, link: Link, token: str = "") -> Client:
    """Return a client for a link, with the given token or else its stored one."""
    return Client(link.url, token=token or vault.get(token_name(store, link.name)))


class Syncer:
    """The driver of one link's rounds, which picks the exchange that suits its server."""

    def __init__(
        self,
        store: Store,
        link: Link,
        peer: Peer | None = None,
        stop: threading.Event | None = None,
        watcher: Watcher | None = None,
        *,
        warns_of_clocks: bool = True,
    ) -> None:
        self._store = store
        self._link = link
        self._peer = peer or client_for(store, link)
        self._stop = stop or threading.Event()
        self._watcher = watcher
        self._warns_of_clocks = warns_of_clocks
        self._exchanges: dict[bool, LinkExchange] = {}

    def sync(self) -> SyncTally:
        """Do one round, and return what it exchanged.

        It raises if the server is out of reach; what was exchanged until then stays.
        """
        tally, fruitless = SyncTally(), 0
        while True:
            before = tally.received + tally.sent
            try:
                return self._round(tally)
            except PeerChangedError:
                tally.problems.clear()
                fruitless += tally.received + tally.sent == before
                if fruitless == _TRIES:
                    raise

    def _round(self, tally: SyncTally) -> SyncTally:
        store, link = self._store, self._link
        server = self._peer.capabilities()
        gap = None if server.is_drill or store.is_drill else clocks.gap_to(server.clock)
        problems, known_gaps = [], clock_gaps.revision(store)
        if gap:
            if self._warns_of_clocks:
                problems.append(clocks.gap_text(gap, link.name))
            clocks.record_gap(store, gap, link.name)
        elif isinstance(self._peer, Client):  # a store file has no clock of its own
            clocks.close_gap(store)
        if server.is_drill and not store.is_drill:
            raise HonbuError(_("the server holds drill data, which stays out of a real store"))
        if server.is_drill:
            join_drill_clock(store, server.clock)
        if link.personal and server.store_id and not server.audience.personal:
            problems.append(_("the server does not grant this link personal data"))
        obstacle = self._why_not_send(server) if link.sends else ""
        self._exchange_for(server).run(server, tally, sends=link.sends and not obstacle)
        if gap:  # again, for what has just come
            clocks.record_gap(store, gap, link.name)
        if self._warns_of_clocks:
            problems += clocks.others_findings(store, known_gaps)
        store.links.note_contact(link.name)
        problems += [obstacle] * bool(obstacle) + tally.problems + self._leftovers()
        return SyncTally(tally.received, tally.sent, list(dict.fromkeys(problems)), tally.left_out)

    def _why_not_send(self, server: Capabilities) -> str:
        if self._store.is_drill and not server.is_drill:
            return _("nothing is sent: drill data goes only to a Honbu drill")
        if server.store_id and not server.may_write:
            return _("nothing is sent: the other end may be read, but not written")
        if server.store_id and self._link.override:
            return _("nothing is sent: a Honbu server needs no reference system on its link")
        return ""

    def _exchange_for(self, server: Capabilities) -> LinkExchange:
        keeps_log, peer = bool(server.store_id), self._peer
        if keeps_log not in self._exchanges:
            if keeps_log or not isinstance(peer, Client):
                made: LinkExchange = LogExchange(
                    self._store, self._link, peer, self._stop, self._watcher
                )
            else:
                made = PlainExchange(self._store, self._link, peer, self._stop, self._watcher)
            self._exchanges = {keeps_log: made}
        return self._exchanges[keeps_log]

    def _leftovers(self) -> list[str]:
        links, name = self._store.links, self._link.name
        unread = _("{count} report(s) could not be read and were set aside, such as: {cause}")
        refused = _("the server refused {count} report(s), such as: {cause}")
        lists = {unread: links.refusals(name), refused: list(links.rejections(name).values())}
        return [
            text.format(count=len(causes), cause=causes[0])
            for text, causes in lists.items()
            if causes
        ]
