"""Exchange with another Honbu store: each reads the other's log, at the cost of what changed."""

import itertools
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from console import safe_xml
from console.misp import filters as f
from console.misp.audience import Audience
from console.misp.changes import Change, GetChanges, PutChanges, Receipt
from console.misp.client import Client
from console.misp.feature import Feature
from console.misp.protocol import MispError
from console.misp.replies import Capabilities, RequestRefusedError
from console.store.disaster import leftover_test, may_have_left_out
from console.store.import_records import is_record
from console.store.log import LoggedChange
from console.sync.exchange import LinkExchange, PeerChangedError, latest_query

_LARGE_KINDS = ("road", "area")  # their latest state is all of them, and would come twice


class LogExchange(LinkExchange):
    """The exchange with a peer that keeps a log."""

    _type_names: set[str]  # those that the peer has

    def _round(self, server: Capabilities, *, sends: bool, sweeps: bool) -> None:
        link = self._link
        audience = replace(link.audience, personal=link.personal and server.audience.personal)
        # Other terms let other reports through, so they start both logs over.
        peer = repr((server.store_id, audience, server.audience.organisation))
        if self._progress.peer != peer:
            self._meet(peer, server.head)
            self._fetch_latest(server, audience)
        self._type_names = {*server.type_names} - self._outdated_there
        if sends and sweeps:
            self._send_refused(audience)
        to_send, to_fetch = sends, True
        while to_send or to_fetch:  # by turns, so that a long history delays neither side's news
            to_send = sends and self._send_page(audience)
            to_fetch = self._fetch_page(server, audience)
        if sends:
            self._send_page(audience)  # passes over what has just come

    def _fetch_latest(self, server: Capabilities, audience: Audience) -> None:
        """Fetch each type's latest state, ahead of a history that may take long."""
        if not isinstance(self._peer, Client):
            return
        for feature_type in self._types_of(server, audience):
            if feature_type.name in server.unwritten or feature_type.kind in _LARGE_KINDS:
                continue
            undated = (
                [f.Query(feature_type.name, f.IsNull(feature_type.observed.path))]
                if feature_type.observed
                else []
            )
            with suppress(RequestRefusedError):  # an older server; they come with the history
                for query in (latest_query(feature_type), *undated):
                    for page in self._peer.entry_pages(query):
                        self._take(page)
                        self._pause()

    def _fetch_page(self, server: Capabilities, audience: Audience) -> bool:
        progress = self._progress
        with self._fetching_pace.page() as size:
            asked = GetChanges(progress.cursor, size, progress.receipt, audience.personal)
            page = self._peer.get_changes(asked)
        if not (page.more and page.changes):
            self._fetching_pace.rest()
        self._check(page.receipt)
        if page.schema_version not in ("", server.schema_version):
            raise PeerChangedError  # the page may hold a type that is not known here yet
        progress = replace(progress, cursor=page.cursor, receipt=page.receipt.head)
        if page.changes and may_have_left_out(self._store, self._take(page.changes), audience):
            self._note(replace(progress, cursor=""))
            return True
        self._note(progress)
        self._pause()
        return page.more

    def _take(self, changes: Iterable[Change]) -> list[Feature]:
        """Store the changes that are due here, and return the reports of those that were new."""
        read = [(self._read_or_set_aside(safe_xml.parse(change.xml)), change) for change in changes]
        pairs = [(feature, change) for feature, change in read if feature]
        is_leftover = leftover_test(self._store, (pair[0] for pair in pairs), self._peer_behind)
        due = [pair for pair in pairs if not is_leftover(*pair)]
        with self._writing() as writer:
            news = list(itertools.compress(due, writer.merge_many(due)))
        self._tally.received += sum(not is_record(change.xml) for _feature, change in news)
        if len(due) < len(pairs) or self._tally.left_out:
            self._tally.left_out |= {f.id for f, change in pairs if not is_record(change.xml)}
            self._tally.left_out -= {feature.id for feature, _change in due}
        return [feature for feature, _change in news]

    def _offer(self, entries: Sequence[LoggedChange]) -> dict[int, str]:
        store, changes = self._store, tuple(entry.change for entry in entries)
        names = {safe_xml.tag(safe_xml.parse(change.xml)) for change in changes}
        for name in sorted(names - self._type_names):
            with suppress(MispError):  # its reports are then refused, and staff see why
                self._peer.register(store.catalogue.find(name))
            self._type_names.add(name)
            self._outdated_there.discard(name)
        clock = store.now() if store.has_own_clock else None
        receipt = self._peer.put_changes(
            PutChanges(changes, self._progress.receipt, store.is_drill, clock)
        )
        self._check(receipt)
        self._progress = replace(self._progress, receipt=receipt.head)
        return {e.seq: receipt.refusals[n] for n, e in enumerate(entries) if n in receipt.refusals}

    def _check(self, receipt: Receipt) -> None:
        if receipt.is_lost:  # restored from a backup
            self._start_over()
            raise PeerChangedError
