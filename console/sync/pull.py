"""One link's rounds of fetching: the latest state first, then history and changes."""

import threading
import time
from collections.abc import Iterable

from lxml import etree

from console import safe_xml
from console.errors import CancelledError, HonbuError
from console.i18n import _
from console.misp import filters as f
from console.misp.client import Client
from console.misp.compose import reproject
from console.misp.feature_type import FeatureType
from console.misp.protocol import MispError, unprefixed
from console.misp.replies import Capabilities, Change, RefusedError
from console.misp.xsd import SchemaDocument
from console.safe_xml import Element
from console.store import Store
from console.store.links import Link
from console.store.writer import Writer

SWEEP_SECONDS = 300


class Puller:
    def __init__(self, store: Store, link: Link, client: Client | None = None) -> None:
        self._store = store
        self._link = link
        self._client = client or Client(link.url)
        self._override = link.override
        self._position = (link.remote_id, link.cursor)
        self._schemas_seen: Capabilities | None = None
        self._schema_problems: list[str] = []
        self._next_sweep = 0.0
        self._answered_types: set[str] = set()
        self._added = 0
        self.stop = threading.Event()
        self.problems: list[str] = []
        """What the last round could not fetch, although the server was there."""

    def pull(self) -> int:
        """One round. Returns the number of changes stored; raises if the server is out of reach."""
        self._added = 0
        server = self._client.capabilities()
        self._check_purpose(server)
        self._learn_types(server)
        self.problems = list(self._schema_problems)
        if server.store_id:
            self._follow_log(server)
        else:
            self._poll_plain_server(server)
        self._store.links.note_contact(self._link.name)
        return self._added

    def _check_purpose(self, server: Capabilities) -> None:
        if server.is_drill and not self._store.is_drill:
            raise HonbuError(_("the server holds drill data, which stays out of a real store"))

    def _learn_types(self, server: Capabilities) -> None:
        if server == self._schemas_seen:
            return
        self._schema_problems = []
        for name in server.type_names:
            known = self._store.catalogue.get(name)
            if known and known.kind:
                continue
            try:
                documents = [SchemaDocument(each) for each in self._client.describe(name)]
                with self._store.writing(self._link.name, via=self._link.name) as writer:
                    writer.register(name, documents)
            except MispError as error:
                self._schema_problems.append(f"{unprefixed(name)}: {error}")
        if not self._schema_problems:
            self._schemas_seen = server

    def _follow_log(self, server: Capabilities) -> None:
        remote_id, cursor = self._position
        if remote_id != server.store_id:
            cursor = ""
            for feature_type in self._offered(server):
                self._fetch_latest(feature_type)
        more = True
        while more:
            page = self._client.changes(cursor)
            cursor, more = page.cursor, page.more
            if self._position != (server.store_id, cursor):
                with self._store.writing(self._link.name, via=self._link.name) as writer:
                    for change in page.changes:
                        self._take(writer, safe_xml.parse(change.xml), change)
                    self._store.links.note_progress(self._link.name, server.store_id, cursor)
                self._position = (server.store_id, cursor)
            self._check_stop()

    def _poll_plain_server(self, server: Capabilities) -> None:
        """With no log to follow, only reading everything now and then finds late arrivals."""
        offered = self._offered(server)
        sweep = time.monotonic() >= self._next_sweep
        for whole in (False, True) if sweep else (False,):
            for feature_type in offered:
                try:
                    if whole:
                        self._fetch(f.Query(feature_type.name))
                    else:
                        self._fetch_latest(feature_type)
                    self._answered_types.add(feature_type.name)
                except RefusedError as error:
                    # A server that lists no types is asked for all of ours, and may lack any.
                    if server.type_names or feature_type.name in self._answered_types:
                        self.problems.append(f"{feature_type.local_name}: {error}")
        if not self._answered_types:
            raise HonbuError(
                "; ".join(self.problems)
                or _("the server offers no kind of report that Honbu knows")
            )
        if sweep:
            self._next_sweep = time.monotonic() + SWEEP_SECONDS

    def _offered(self, server: Capabilities) -> list[FeatureType]:
        types = list(self._store.catalogue)
        names = {*server.type_names}
        return [t for t in types if not names or names & {t.name, t.local_name}]

    def _fetch_latest(self, feature_type: FeatureType) -> None:
        subject, observed = feature_type.subject, feature_type.observed
        if not (subject and observed):
            self._fetch(f.Query(feature_type.name))
            return
        self._fetch(f.Query(feature_type.name, f.Extreme(observed.path, (subject.path,))))
        try:
            self._fetch(f.Query(feature_type.name, f.IsNull(observed.path)))
        except RefusedError:
            return  # PropertyIsNull is not attested; undated reports then come with the history

    def _fetch(self, query: f.Query) -> None:
        for page in self._client.pages(query):
            self._take_all(page)
            self._check_stop()

    def _take_all(self, elements: Iterable[Element]) -> None:
        with self._store.writing(self._link.name, via=self._link.name) as writer:
            for element in elements:
                self._take(writer, element, None)

    def _take(self, writer: Writer, element: Element, change: Change | None) -> None:
        try:
            if self._override:
                reproject(
                    self._store.catalogue.find(safe_xml.tag(element)), element, self._override
                )
            self._added += writer.merge(writer.read(element), change)
        except MispError as error:
            xml = etree.tostring(element, method="c14n", exclusive=True)
            self._store.links.set_aside(self._link.name, xml, str(error))

    def _check_stop(self) -> None:
        if self.stop.is_set():
            raise CancelledError
