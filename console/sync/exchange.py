"""What every round of exchange does, whatever kind of server is at the other end."""

import copy
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from datetime import timedelta

from lxml import etree

from console import safe_xml
from console.errors import CancelledError, HonbuError
from console.i18n import _
from console.misp import filters as f
from console.misp.audience import Audience
from console.misp.compose import reproject
from console.misp.feature import Feature, read_feature
from console.misp.feature_type import FeatureType
from console.misp.protocol import MAX_REQUEST_BYTES, MispError, unprefixed
from console.misp.replies import Capabilities
from console.misp.xsd import SchemaDocument
from console.safe_xml import Element
from console.store import Store, import_records
from console.store.database import batches
from console.store.links import Link, LinkProgress
from console.store.log import LoggedChange, Unsent
from console.store.writer import Writer
from console.sync.clocks import gap_to
from console.sync.page_size import AdaptivePageSize
from console.sync.peer import Peer

SWEEP_SECONDS = 300
"""How often refused reports are offered again, and a plain server is read whole."""
_REFUSED_AT_ONCE = 20


@dataclass
class SyncTally:
    """The changes received and sent in a round, and its problems."""

    received: int = 0
    sent: int = 0
    problems: list[str] = field(default_factory=list)  # although the server was there
    left_out: set[str] = field(default_factory=set)  # ids of reports from before the disaster


class PeerChangedError(HonbuError):
    """The peer is no longer as it was when the round began, so another must begin."""

    def __init__(self) -> None:
        super().__init__(_("the server keeps changing; trying again"))


Watcher = Callable[[SyncTally], object]


class LinkExchange:
    """The base of one link's rounds of exchange.

    All progress is in the store, so a round may be cut short anywhere.
    """

    _is_honbu: bool  # any other server has no use for import records
    _peer_behind: timedelta  # how slow its clock is, by ours

    def __init__(
        self, store: Store, link: Link, peer: Peer, stop: threading.Event, watcher: Watcher | None
    ) -> None:
        self._store = store
        self._link = link
        self._peer = peer
        self._stop = stop
        self._watcher = watcher
        self._override = link.override
        self._schemas_seen: Capabilities | None = None
        self._outdated_there: set[str] = set()  # types whose definition this store has replaced
        self._retried_with: str | None = None  # the version of this store's schemas
        self._next_sweep = 0.0
        self._sending_pace, self._fetching_pace = (
            AdaptivePageSize(peer.page_size),
            AdaptivePageSize(peer.page_size),
        )
        self._catalogue = store.catalogue
        self._tally = SyncTally()
        self._progress = self._saved = LinkProgress()

    def run(self, server: Capabilities, tally: SyncTally, *, sends: bool) -> None:
        """Do one round with the server, counting into `tally`."""
        self._tally = tally
        self._is_honbu = bool(server.store_id)
        self._peer_behind = max(-(gap_to(server.clock) or timedelta()), timedelta())
        self._progress = self._saved = self._store.links.progress(self._link.name)
        sweeps = time.monotonic() >= self._next_sweep
        self._learn_types(server)
        self._catalogue = self._store.catalogue
        self._retry_unread()
        self._round(server, sends=sends, sweeps=sweeps)
        if sweeps:
            self._next_sweep = time.monotonic() + SWEEP_SECONDS

    def _round(self, server: Capabilities, *, sends: bool, sweeps: bool) -> None:
        raise NotImplementedError

    def _offer(self, entries: Sequence[LoggedChange]) -> dict[int, str]:
        """Send entries of the log. Returns the causes of those refused, by their seq."""
        raise NotImplementedError

    def _is_foreign(self, type_name: str) -> bool:
        return not any(t.kind and type_name in (t.name, t.local_name) for t in self._catalogue)

    def _learn_types(self, server: Capabilities) -> None:
        if server == self._schemas_seen:
            return
        problems = []
        for name in filter(self._is_foreign, server.type_names):
            try:
                documents = [SchemaDocument(schema) for schema in self._peer.describe(name)]
                if not all(map(self._store.catalogue.has_registered, documents)):
                    with self._writing() as writer:
                        writer.register(name, documents)
                elif documents and self._store.catalogue.has_replaced(name, documents[-1]):
                    self._outdated_there.add(name)
            except MispError as error:
                problems.append(f"{unprefixed(name)}: {error}")
        self._tally.problems += problems
        self._schemas_seen = None if problems else server

    def _retry_unread(self) -> None:
        """Start over if something that was set aside can be read now.

        Types change with a registration or an upgrade, so the first round looks too.
        """
        version = self._store.schema_version
        if version != self._retried_with:
            if any(map(self._is_readable, self._store.links.unread(self._link.name))):
                self._start_over()
            self._retried_with = version

    def _is_readable(self, xml: bytes) -> bool:
        try:
            self._read(safe_xml.parse(xml))
        except MispError:
            return False
        return True

    def _start_over(self) -> None:
        self._store.links.start_over(self._link.name)
        self._progress = self._saved = LinkProgress()

    def _meet(self, peer: str, receipt: str) -> None:
        """Begin with a peer that may lack anything, even what once came by this link."""
        self._start_over()
        self._progress = LinkProgress(peer, receipt=receipt, refill=self._store.log.last())

    def _note(self, progress: LinkProgress) -> None:
        if progress != self._saved:
            self._store.links.note_progress(self._link.name, progress)
        self._progress = self._saved = progress

    @property
    def _unsent(self) -> Unsent:
        return Unsent(self._link.name, self._progress.sent, self._progress.refill)

    def _send_page(self, audience: Audience) -> bool:
        """Send the next page of the log, and return whether there is more."""
        with self._sending_pace.page() as size:
            entries, end, more = self._store.log.after(
                self._progress.sent, size, audience, self._unsent.condition
            )
            self._send(entries, end)
        if not (more and entries):
            self._sending_pace.rest()
        return more

    def _send_refused(self, audience: Audience) -> None:
        for few in batches(self._store.links.rejections(self._link.name), _REFUSED_AT_ONCE):
            self._send(self._store.log.entries(few, audience), self._progress.sent)

    def _send(self, entries: Sequence[LoggedChange], end: int) -> None:
        if not self._is_honbu:
            entries = [e for e in entries if not import_records.is_record(e.change.xml)]
        too_large = _("it is larger than a server accepts")
        causes = {e.seq: too_large for e in entries if len(e.change.xml) > MAX_REQUEST_BYTES // 2}
        if fitting := [entry for entry in entries if entry.seq not in causes]:
            causes |= self._offer(fitting)
        if entries:
            self._store.links.note_answers(
                self._link.name, [entry.seq for entry in entries], causes
            )
        self._note(replace(self._progress, sent=end))
        self._tally.sent += sum(
            entry.seq not in causes and not import_records.is_record(entry.change.xml)
            for entry in entries
        )
        self._pause()

    def _types_of(self, server: Capabilities, audience: Audience) -> list[FeatureType]:
        names = {*server.type_names}
        return [
            feature_type
            for feature_type in self._store.catalogue
            if audience.sees_type(feature_type)
            and (self._is_honbu or feature_type.kind not in import_records.KINDS)
            and (not names or names & {feature_type.name, feature_type.local_name})
        ]

    def _writing(self) -> AbstractContextManager[Writer]:
        return self._store.writing(self._link.name, via=self._link.name)

    def _read(self, element: Element) -> Feature:
        feature_type = self._catalogue.find(safe_xml.tag(element))
        if self._override:
            element = copy.deepcopy(element)  # one that is set aside stays as it came
            reproject(feature_type, element, self._override)
        return read_feature(feature_type, element)

    def _read_or_set_aside(self, element: Element) -> Feature | None:
        try:
            return self._read(element)
        except MispError as error:
            xml = etree.tostring(element, method="c14n", exclusive=True)
            self._store.links.set_aside(self._link.name, xml, str(error))
            return None

    def _pause(self) -> None:
        """Report progress between pages, and stop if asked to."""
        if self._watcher:
            self._watcher(replace(self._tally))
        if self._stop.is_set():
            raise CancelledError


def latest_query(feature_type: FeatureType) -> f.Query:
    """Return the query for each subject's latest reports.

    Undated ones come with the history.
    """
    subject, observed = feature_type.subject, feature_type.observed
    is_latest = f.Extreme(observed.path, (subject.path,)) if subject and observed else f.EVERYTHING
    return f.Query(feature_type.name, is_latest)
