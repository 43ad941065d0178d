"""Exchange with a MISP server that keeps no log. docs/sync.md explains the marks and the mirror."""

import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from console import safe_xml
from console.errors import HonbuError
from console.i18n import _
from console.misp.client import Client
from console.misp.compose import revised
from console.misp.feature import Feature
from console.misp.feature_type import FeatureType
from console.misp.filters import Query
from console.misp.replies import Capabilities, RequestRefusedError
from console.safe_xml import Element
from console.store import Store
from console.store.disaster import leftover_test
from console.store.links import Link, Mirrored
from console.store.log import LoggedChange
from console.store.writer import Writer
from console.sync.exchange import LinkExchange, PeerChangedError, Watcher, latest_query
from console.sync.marks import MARK, Marks
from console.sync.mirror import Mirror
from console.sync.plain.sender import PlainSender
from console.sync.plain.server import PlainServer, likeness


class PlainExchange(LinkExchange):
    """The exchange with a server that answers only standard MISP requests."""

    _mirror: Mirror
    _sender: PlainSender

    def __init__(
        self, store: Store, link: Link, peer: Client, stop: threading.Event, watcher: Watcher | None
    ) -> None:
        super().__init__(store, link, peer, stop, watcher)
        self._client = peer
        self._server = PlainServer(peer, self._read)
        self._marks = Marks(peer, self._server)
        self._may_mark = False
        self._is_mirror_current = False
        self._latest: dict[str, set[str]] = {}  # likenesses in each type's last latest state
        self._absent: set[str] = set()  # reports gone from a server that bears no mark
        self._cut_short: set[str] = set()  # types of which the server gives only a part

    def _round(self, server: Capabilities, *, sends: bool, sweeps: bool) -> None:
        sweeps = self._recognise(sends=sends) or sweeps
        self._may_mark = sends and (sweeps or self._may_mark)
        if sweeps or not self._is_mirror_current:
            self._mirror = Mirror(self._store, self._link.name)
        self._is_mirror_current = False  # until the round ends: it may run ahead of a failed write
        self._sender = PlainSender(self._link, self._client, self._server, self._mirror)
        audience = self._link.audience
        types = [offered for offered in self._types_of(server, audience) if offered.name != MARK]
        self._fetch_types(server, types, whole=False)
        if sends and sweeps:
            self._send_refused(audience)
        while sends and self._send_page(audience):
            pass
        if sweeps:  # with no log to follow, only reading everything finds late arrivals
            self._store.links.clear_refusals(self._link.name)
            self._fetch_types(server, types, whole=True)
        self._is_mirror_current = True
        self._sum_up()

    def _is_foreign(self, type_name: str) -> bool:
        return not type_name.endswith("SyncMark") and super()._is_foreign(type_name)

    def _recognise(self, *, sends: bool) -> bool:
        """Return whether the server is new or restored from a backup, and start over if so."""
        peer, last = repr(("plain", self._link.audience)), self._progress.receipt
        mark = last and self._marks.standing(last, may_register=sends)
        is_new = self._progress.peer != peer or bool(last and not mark)
        if is_new:
            self._meet(peer, mark)
            self._latest.clear()
        self._note(replace(self._progress, receipt=mark))
        return is_new

    def _require_mark(self) -> None:
        if self._progress.receipt and not self._marks.has(self._progress.receipt):
            self._start_over()
            raise PeerChangedError

    def _mark(self) -> bool:
        """Leave a mark that vouches for all seen so far, and return whether that was possible."""
        if self._may_mark:
            try:
                mark = self._marks.leave(self._progress.receipt)
            except RequestRefusedError:
                self._may_mark = False
            else:
                self._require_mark()
                self._note(replace(self._progress, receipt=mark))
        return self._may_mark

    def _fetch_types(self, server: Capabilities, types: list[FeatureType], *, whole: bool) -> None:
        for feature_type in types:
            try:
                self._fetch_type(feature_type, whole=whole)
            except RequestRefusedError as error:
                # A server that lists no types is asked for all of ours, and may lack any.
                if (
                    server.type_names
                    or feature_type.name in self._latest
                    or self._seen_of(feature_type)
                ):
                    self._tally.problems.append(f"{feature_type.local_name}: {error}")

    def _seen_of(self, feature_type: FeatureType) -> list[Mirrored]:
        rows = self._mirror.by_id.values()
        return [r for r in rows if r.type_name == feature_type.name and r.is_marked is not None]

    def _fetch_type(self, feature_type: FeatureType, *, whole: bool) -> None:
        name, seen = feature_type.name, Counter[str]()
        for page in self._client.pages(Query(name) if whole else latest_query(feature_type)):
            seen.update(self._take(page))
            self._pause()
        if whole:
            rows = self._seen_of(feature_type)
            if self._may_mark:
                self._sender.remove_duplicates(
                    r for r in rows if r.is_ours and seen[r.likeness] > 1
                )
            self._cut_short.discard(feature_type.local_name)
            if self._server.withholds(feature_type, seen):
                self._cut_short.add(feature_type.local_name)
        else:
            rows = [row for like in self._latest.get(name, ()) for row in self._mirror.alike(like)]
            self._latest[name] = set(seen)
        self._follow_deletes([mirrored for mirrored in rows if mirrored.likeness not in seen])

    def _take(self, page: list[Element]) -> list[str]:
        """Store what is new in a page, and return the likeness of each of its reports."""
        features = [
            (feature, likeness(feature))
            for feature in map(self._read_or_set_aside, page)
            if feature
        ]
        is_leftover = leftover_test(
            self._store, (feature for feature, _like in features), self._peer_behind
        )
        fresh = {
            like: feature
            for feature, like in features
            if not (self._mirror.alike(like) or is_leftover(feature, None))
        }
        rows = [
            row
            for _feature, like in features
            for row in self._mirror.alike(like)
            if not row.is_marked and row.is_marked is not self._may_mark
        ]
        if fresh or rows:
            is_marked = self._mark()
            with self._writing() as writer:
                fresh = {like: _as_stored(writer, feature) for like, feature in fresh.items()}
                waiting = self._waiting(feature.id for feature in fresh.values())
                news = [feature for feature in fresh.values() if feature.id not in waiting]
                self._tally.received += sum(writer.insert_many(news))
                rows += [
                    Mirrored(f.id, f.type.name, like, False, None) for like, f in fresh.items()
                ]
                self._mirror.note([mirrored._replace(is_marked=is_marked) for mirrored in rows])
        return [like for _feature, like in features]

    def _follow_deletes(self, missed: list[Mirrored]) -> None:
        """Withdraw the reports that have been deleted on the server.

        Pages shift while they are read, so each report that they missed is asked for again.
        """
        waiting = self._waiting(mirrored.report_id for mirrored in missed)
        gone = [
            row
            for row in missed
            if row.is_marked is not None and row.report_id not in waiting
            if self._server.surely_lacks(self._mirror.feature(row.report_id), row.likeness)
        ]
        if not gone:
            return
        self._require_mark()
        deleted = [mirrored for mirrored in gone if mirrored.is_marked]
        with self._writing() as writer:
            for row in deleted:
                self._tally.received += writer.withdraw(row.type_name, row.report_id)
            self._mirror.forget([mirrored.report_id for mirrored in deleted])
        self._absent |= {mirrored.report_id for mirrored in gone if not mirrored.is_marked}

    def _waiting(self, report_ids: Iterable[str]) -> set[str]:
        """Return the reports whose last change has yet to reach the server, or was refused."""
        log, ids = self._store.log, list(report_ids)
        if not ids:
            return set()
        refused = self._store.links.rejections(self._link.name)
        entries = log.newest_of(ids, self._unsent.condition)
        entries += (
            [entry for entry in log.newest_of(ids) if entry.seq in refused] if refused else []
        )
        return {entry.report_id for entry in entries}

    def _offer(self, entries: Sequence[LoggedChange]) -> dict[int, str]:
        newest = {entry.seq for entry in self._store.log.newest_of([e.report_id for e in entries])}
        last = [entry for entry in entries if entry.seq in newest]
        causes = self._sender.send(last)
        if taken := [entry for entry in last if entry.seq not in causes]:
            is_marked = self._mark()
            rows = [self._mirror.by_id[entry.report_id] for entry in taken if entry.change.stands]
            self._mirror.note([row._replace(is_marked=is_marked) for row in rows])
        return causes

    def _sum_up(self) -> None:
        problems = self._tally.problems
        if not self._latest and not self._progress.receipt:
            raise HonbuError(
                "; ".join(problems) or _("the server offers no kind of report that Honbu knows")
            )
        self._absent = self._mirror.standing(self._absent & self._mirror.by_id.keys())
        if self._absent:
            message = _("{count} report(s) are no longer on the server, and are kept here")
            problems.append(message.format(count=len(self._absent)))
        if self._cut_short:
            message = _("the server gives only part of {types}, and cannot give the rest")
            problems.append(message.format(types=", ".join(sorted(self._cut_short))))


def _as_stored(writer: Writer, feature: Feature) -> Feature:
    """Return a feature without the id that the server gave it.

    It is then the same report by whichever way it arrives.
    """
    if feature.public_id.endswith(feature.id) or writer.stands(feature.id) is not None:
        return feature
    return revised(feature.type, safe_xml.parse(feature.xml), {})
