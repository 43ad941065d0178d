"""Exchange with a MISP server that keeps no log. docs/sync.md explains the marks and the mirror."""

import threading
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from console import safe_xml
from console.errors import HonbuError
from console.i18n import _
from console.misp.client import Client
from console.misp.compose import revised
from console.misp.feature import Feature
from console.misp.feature_type import FeatureType
from console.misp.filters import Query
from console.misp.replies import Capabilities, RefusedError
from console.safe_xml import Element
from console.store import Store
from console.store.links import Link, Mirrored
from console.store.log import Entry
from console.store.writer import Writer
from console.sync.exchange import Exchange, PeerChangedError, Watcher, latest_pages
from console.sync.mirror import Mirror
from console.sync.outgoing import outgoing
from console.sync.plain_server import MARK, PlainServer, likeness

_ASKED_ONE_BY_ONE = 20  # for more reports of a type than this, the whole type is read


class PlainExchange(Exchange):
    def __init__(
        self, store: Store, link: Link, peer: Client, stop: threading.Event, watcher: Watcher | None
    ) -> None:
        super().__init__(store, link, peer, stop, watcher)
        self._client = peer
        self._server = PlainServer(peer, self._read)
        self._loaded: Mirror | None = None
        self._may_mark = False
        self._absent: set[str] = set()  # gone from a server that bears no mark
        # Likenesses by type: in its last latest state, and in all of it if read this round.
        self._latest: dict[str, set[str]] = {}
        self._held: dict[str, set[str]] = {}

    def _round(self, server: Capabilities, *, sends: bool, sweeps: bool) -> None:
        self._held = {}
        self._may_mark = sends and (sweeps or self._may_mark)
        peer, audience = repr(("plain", self._link.audience)), self._link.audience
        if self._progress.peer != peer or not self._mark_stands():
            self._meet(peer, "")
            self._note(self._progress)
            sweeps, self._may_mark, self._latest = True, sends, {}
        if sweeps or self._loaded is None:
            self._loaded = Mirror(self._store.links, self._link.name)
        try:
            types = [each for each in self._types_of(server, audience) if each.name != MARK]
            self._fetch_types(server, types, whole=False)
            if sends and sweeps:
                self._send_refused(audience)
            while sends and self._send_page(audience):
                pass
            if sweeps:  # with no log to follow, only reading everything finds late arrivals
                self._fetch_types(server, types, whole=True)
        except BaseException:
            self._loaded = None  # it may be ahead of a write that failed
            raise
        self._report_absences()

    @property
    def _mirror(self) -> Mirror:
        assert self._loaded
        return self._loaded

    def _is_foreign(self, type_name: str) -> bool:
        return not type_name.endswith("SyncMark") and super()._is_foreign(type_name)

    # Marks

    def _mark_stands(self) -> bool:
        return not self._progress.receipt or self._server.has_mark(self._progress.receipt)

    def _require_mark(self) -> None:
        if not self._mark_stands():
            self._start_over()
            raise PeerChangedError

    def _mark(self) -> bool:
        """Vouch for all that has been seen there so far. False where no mark can be left."""
        if self._may_mark:
            try:
                mark = self._server.leave_mark(self._progress.receipt)
            except RefusedError:
                self._may_mark = False
            self._require_mark()
            if self._may_mark:
                self._note(replace(self._progress, receipt=mark))
        return self._may_mark

    # Fetching

    def _fetch_types(self, server: Capabilities, types: list[FeatureType], *, whole: bool) -> None:
        for each in types:
            try:
                self._fetch_type(each, whole=whole)
            except RefusedError as error:
                # A server that lists no types is asked for all of ours, and may lack any.
                if server.type_names or each.name in self._latest:
                    self._tally.problems.append(f"{each.local_name}: {error}")

    def _fetch_type(self, feature_type: FeatureType, *, whole: bool) -> None:
        name, seen = feature_type.name, Counter[str]()
        pages = (
            self._client.pages(Query(name)) if whole else latest_pages(self._client, feature_type)
        )
        for page in pages:
            seen.update(self._take(page))
            self._pause()
        if whole:
            rows = [each for each in self._mirror.by_id.values() if each.type_name == name]
            self._undouble(each for each in rows if each.is_ours and seen[each.likeness] > 1)
        else:
            rows = [row for each in self._latest.get(name, ()) for row in self._mirror.alike(each)]
            self._latest[name] = set(seen)
        self._follow_deletes([each for each in rows if each.likeness not in seen])

    def _take(self, page: list[Element]) -> list[str]:
        """Returns the page's likenesses."""
        features = [(each, likeness(each)) for each in map(self._read_or_set_aside, page) if each]
        fresh = {like: each for each, like in features if not self._mirror.alike(like)}
        rows = [
            row
            for _feature, like in features
            for row in self._mirror.alike(like)
            if not row.is_marked and row.is_marked is not self._may_mark
        ]
        if fresh or rows:
            is_marked = self._mark()
            with self._writing() as writer:
                fresh = {like: _as_known(writer, each) for like, each in fresh.items()}
                news = [each for each in fresh.values() if not self._is_waiting(each.id)]
                self._tally.received += sum(writer.insert_many(news))
                rows += [
                    Mirrored(f.id, f.type.name, like, False, None) for like, f in fresh.items()
                ]
                self._mirror.note([each._replace(is_marked=is_marked) for each in rows])
        return [like for _feature, like in features]

    def _follow_deletes(self, missed: list[Mirrored]) -> None:
        """Pages shift while they are read, so each report that they missed is asked for again."""
        gone = [
            row
            for row in missed
            if row.is_marked is not None and not self._is_waiting(row.report_id)
            if not self._server.copies(self._feature(row.report_id), row.likeness)
        ]
        if not gone:
            return
        self._require_mark()
        deleted = [each for each in gone if each.is_marked]
        with self._writing() as writer:
            for row in deleted:
                self._tally.received += writer.withdraw(row.type_name, row.report_id)
            self._mirror.forget([each.report_id for each in deleted])
        self._absent |= {each.report_id for each in gone if not each.is_marked}

    def _report_absences(self) -> None:
        if not self._latest and not self._progress.receipt:
            raise HonbuError(
                "; ".join(self._tally.problems)
                or _("the server offers no kind of report that Honbu knows")
            )
        self._absent = {
            each for each in self._absent if each in self._mirror.by_id and self._stands(each)
        }
        if self._absent:
            message = _("{count} report(s) are no longer on the server, and are kept here")
            self._tally.problems.append(message.format(count=len(self._absent)))

    # Sending

    def _offer(self, entries: Sequence[Entry]) -> dict[int, str]:
        """Only a report's last entry counts. What is there already is not sent again."""
        last = [each for each in entries if self._store.log.newest(each.report_id) == each]
        standing = [each for each in last if each.change.stands]
        causes = self._insert(standing)
        for entry in last:
            if not entry.change.stands:
                try:
                    self._delete(entry.report_id)
                except RefusedError as error:
                    causes[entry.seq] = str(error)
        is_marked = self._mark() if last else False
        taken = [self._mirror.by_id[e.report_id] for e in standing if e.seq not in causes]
        self._mirror.note([each._replace(is_marked=is_marked) for each in taken])
        return causes

    def _insert(self, entries: Sequence[Entry]) -> dict[int, str]:
        features = [self._feature(each.report_id) for each in entries]
        # Noted first: if the acknowledgement is lost, they must be known when they come back.
        rows = [self._row_of(each) for each in features]
        self._mirror.note(rows)
        try:
            self._insert_missing(list(zip(features, rows, strict=True)))
        except RefusedError as error:
            self._held.clear()
            if len(entries) == 1:
                return {entries[0].seq: str(error)}
            return {seq: cause for each in entries for seq, cause in self._insert([each]).items()}
        return {}

    def _insert_missing(self, reports: list[tuple[Feature, Mirrored]]) -> None:
        for feature_type, count in Counter(each.type for each, _row in reports).items():
            name = feature_type.name
            if name not in self._latest:
                self._server.ensure_type(feature_type)
                self._latest[name] = set()
            if count > _ASKED_ONE_BY_ONE and name not in self._held:
                elements = self._server.elements(Query(name))
                self._held[name] = set(map(self._server.likeness_of, elements))
        missing = {row.likeness: each for each, row in reports if not self._is_there(each, row)}
        if missing:
            self._client.transact([outgoing(each, self._link) for each in missing.values()])
        for like, feature in missing.items():
            self._held.get(feature.type.name, set()).add(like)

    def _is_there(self, feature: Feature, row: Mirrored) -> bool:
        if row.type_name in self._held:
            return row.likeness in self._held[row.type_name]
        return bool(self._server.copies(feature, row.likeness))

    def _delete(self, report_id: str) -> None:
        feature = self._feature(report_id)
        like = self._row_of(feature).likeness
        if any(self._stands(each.report_id) for each in self._mirror.alike(like)):
            return  # the same news stands under another id
        if feature.type.name not in self._latest:
            self._server.ensure_type(feature.type)
        if copies := self._server.copies(feature, like):
            self._server.delete(feature, copies, keep_one=False)
        self._held.get(feature.type.name, set()).discard(like)
        self._mirror.forget([each.report_id for each in self._mirror.alike(like)])

    def _undouble(self, rows: Iterable[Mirrored]) -> None:
        """A request that the network delivered twice was stored twice."""
        for row in rows if self._may_mark else ():
            feature = self._feature(row.report_id)
            if len(copies := self._server.copies(feature, row.likeness)) > 1:
                with suppress(RefusedError):
                    self._server.delete(feature, copies, keep_one=True)

    # The store's side

    def _row_of(self, feature: Feature) -> Mirrored:
        if known := self._mirror.by_id.get(feature.id):
            return known._replace(is_ours=True, is_marked=None)
        like = self._server.likeness_of(outgoing(feature, self._link))
        return Mirrored(feature.id, feature.type.name, like, True, None)

    def _feature(self, report_id: str) -> Feature:
        entry = self._store.log.newest(report_id)
        assert entry
        return entry.feature(self._catalogue)

    def _stands(self, report_id: str) -> bool:
        entry = self._store.log.newest(report_id)
        return bool(entry and entry.change.stands)

    def _is_waiting(self, report_id: str) -> bool:
        """Whether this store's last word on the report has yet to reach the server."""
        return self._store.log.newest(report_id, self._unsent.condition) is not None


def _as_known(writer: Writer, feature: Feature) -> Feature:
    """The store may have it by another way, without the id that this server gave it."""
    if feature.public_id.endswith(feature.id):
        return feature
    bare = revised(feature.type, safe_xml.parse(feature.xml), {})
    return feature if writer.stands(bare.id) is None else bare
