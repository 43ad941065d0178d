"""The other end of an exchange of logs: a Honbu server, or a store within reach."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import compress
from typing import Protocol

from console import safe_xml
from console.misp.audience import Audience
from console.misp.changes import ChangePage, GetChanges, PutChanges, Receipt
from console.misp.feature_type import FeatureType
from console.misp.protocol import MispError
from console.misp.replies import Capabilities
from console.misp.xsd import SchemaDocument
from console.safe_xml import Element
from console.store import Store
from console.store.disaster import leftover_test, may_have_left_out

MAX_CHANGES = 5000


class Peer(Protocol):
    """The requests that an exchange of logs makes of the other end."""

    page_size: int

    def capabilities(self) -> Capabilities:
        """Return who the peer is, which types it has and what it grants."""

    def describe(self, type_name: str) -> list[Element]:
        """Return the schemas of one of the peer's types."""

    def register(self, feature_type: FeatureType) -> None:
        """Teach the peer a type."""

    def get_changes(self, request: GetChanges) -> ChangePage:
        """Return a page of the peer's log."""

    def put_changes(self, request: PutChanges) -> Receipt:
        """Send the peer changes, and return its receipt."""


class StorePeer:
    """A store as a peer for one visitor, whether over the network or as a file."""

    page_size = MAX_CHANGES

    def __init__(self, store: Store, visitor: str, audience: Audience, *, may_write: bool) -> None:
        self._store = store
        self._visitor = visitor
        self._audience = audience
        self._may_write = may_write

    def capabilities(self) -> Capabilities:
        """Return the store's id, its clock and the types that the visitor may see."""
        store = self._store
        with store.snapshot():
            names = tuple(
                feature_type.name
                for feature_type in store.catalogue
                if self._audience.sees_type(feature_type)
            )
            revisions = store.revisions()
            return Capabilities(
                names,
                store.id,
                store.is_drill,
                store.schema_version,
                self._may_write,
                self._audience,
                frozenset(name for name in names if not revisions.get(name)),
                store.log.receipt().head,
                store.now() if store.has_own_clock or not store.is_drill else None,
            )

    def describe(self, type_name: str) -> list[Element]:
        """Return the schemas of a type."""
        return [safe_xml.parse(schema) for schema in self._store.catalogue.find(type_name).schemas]

    def register(self, feature_type: FeatureType) -> None:
        """Register a type in the visitor's name."""
        documents = [SchemaDocument(safe_xml.parse(schema)) for schema in feature_type.schemas]
        with self._store.writing(self._visitor) as writer:
            writer.register(feature_type.name, documents)

    def get_changes(self, request: GetChanges) -> ChangePage:
        """Return a page of the log, with only what the visitor may see."""
        store = self._store
        audience = replace(self._audience, personal=self._audience.personal and request.personal)
        limit = min(request.limit or MAX_CHANGES, MAX_CHANGES)
        with store.snapshot():
            return replace(
                store.log.changes(request.cursor, limit, audience),
                receipt=store.log.receipt(request.receipt),
                schema_version=store.schema_version,
            )

    def put_changes(self, request: PutChanges) -> Receipt:
        """Merge the visitor's changes, and return a receipt.

        A change that cannot be read is refused by itself, and blocks no other.
        """
        store, refusals = self._store, {}
        if request.is_drill and not store.is_drill:
            raise MispError("drill data stays out of a real store")
        with store.writing(self._visitor) as writer:
            is_lost = store.log.receipt(request.receipt).is_lost
            readable = []
            for position, change in enumerate(request.changes):
                try:
                    readable.append((writer.read(safe_xml.parse(change.xml)), change))
                except MispError as error:
                    refusals[position] = str(error)
            is_leftover = leftover_test(store, (feature for feature, _change in readable))
            due = [pair for pair in readable if not is_leftover(*pair)]
            news = compress((feature for feature, _change in due), writer.merge_many(due))
        # Told that we have lost something, the visitor sends everything again.
        is_lost = is_lost or may_have_left_out(store, news, self._audience)
        if request.is_drill:
            join_drill_clock(store, request.clock)
        return Receipt(store.log.receipt().head, is_lost, refusals)


def join_drill_clock(store: Store, clock: datetime | None) -> None:
    """Move a drill's clock up to a peer's, whose reports would otherwise lie in the future."""
    if clock and (not store.has_own_clock or clock > store.now() + timedelta(minutes=1)):
        store.set_drill_clock(clock)
