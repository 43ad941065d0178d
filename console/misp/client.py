"""A MISP client."""

import copy
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from lxml import etree

from console import safe_xml
from console.i18n import _
from console.misp import changes, replies
from console.misp.feature_type import FeatureType
from console.misp.filters import Query
from console.misp.filters.writer import E, with_type_prefix, write_query
from console.misp.protocol import HONBU, MISP, qualified
from console.misp.transport import Address, UnreachableError, exchange
from console.safe_xml import Element


class Client:
    """A connection to a MISP server, over HTTP or raw TCP."""

    def __init__(
        self, url: str, *, timeout: float = 15, page_size: int = 1000, token: str = ""
    ) -> None:
        """Check the address, without contacting it.

        `url` is http(s)://host:port/misp or misp://host:port.
        """
        self.address = Address.parse(url)
        self.page_size = page_size
        self.longest_unpaged = 0  # of a server that ignores startPosition; it may be a cap
        self._timeout = timeout
        self._token = token
        self._clock: datetime | None = None  # the server's, at its last reply

    def send(self, request: bytes) -> bytes:
        """Send a request as it is, and return the reply as it came, failure or not."""
        reply, self._clock = exchange(self.address, request, self._timeout, self._token)
        return reply

    def capabilities(self) -> replies.Capabilities:
        """Ask the server for its types and for what it grants.

        A plain server states no time, so its clock is the date of its HTTP reply.
        """
        server = replies.read_capabilities(self._ask(E.GetCapabilities()))
        return server if server.store_id else replace(server, clock=self._clock)

    def describe(self, type_name: str) -> list[Element]:
        """Return the schema documents that define a type."""
        name, written = with_type_prefix("TypeName", type_name)
        name.text = written
        return list(self._ask(E.DescribeFeatureType(name)).iter("{*}schema"))

    def pages(self, query: Query) -> Iterator[list[Element]]:
        """Yield every feature that matches, a page at a time."""
        start, previous = 1, b""
        while True:
            paging = {"startPosition": str(start), "maxFeatures": str(self.page_size)}
            page = replies.read_features(self._ask(E.GetFeature(write_query(query), paging)))
            # A short page is not the end: a server may cap its pages. A repeated page is, because
            # then the server ignores startPosition.
            content = b"".join(etree.tostring(feature) for feature in page)
            if page and content == previous:
                everything = replies.read_features(self._ask(E.GetFeature(write_query(query))))
                self.longest_unpaged = max(self.longest_unpaged, len(everything))
                yield everything[start - 1 :]
            if not page or content == previous:
                return
            yield page
            start, previous = start + len(page), content

    def entry_pages(self, query: Query) -> Iterator[tuple[changes.Change, ...]]:
        """Yield matching reports with their author and time, a page at a time.

        Only a Honbu server answers this.
        """
        for start in itertools.count(1, self.page_size):
            paging = {"startPosition": str(start), "maxFeatures": str(self.page_size)}
            request = E(qualified(HONBU, "GetEntries"), write_query(query), paging)
            page = changes.read_page(self._ask(request)).changes
            if page:
                yield page
            if len(page) < self.page_size:
                return

    def register(self, feature_type: FeatureType) -> None:
        """Register a feature type's schemas with the server."""

        def ask(name: str) -> None:
            schemas = map(safe_xml.parse, feature_type.schemas)
            self._ask(E(name, *schemas, uri=feature_type.name))

        try:
            ask("RegisterFeatureType")
        except replies.RequestRefusedError as refusal:
            try:
                ask("Register")  # as MISP's precursor called it
            except replies.RequestRefusedError:
                raise refusal from None

    def transact(self, insert: Sequence[Element] = (), delete: Query | None = None) -> None:
        """Delete and then insert, in one transaction."""
        operations = [E.Insert(*map(copy.deepcopy, insert))] if insert else []
        if delete:
            operations.insert(0, write_query(delete))
            operations[0].tag = qualified(MISP, "Delete")
        self._ask(E.Transaction(*operations))

    def get_changes(self, request: changes.GetChanges) -> changes.ChangePage:
        """Fetch a page of the server's log."""
        return changes.read_page(self._ask(changes.write_request(request)))

    def put_changes(self, request: changes.PutChanges) -> changes.Receipt:
        """Send log entries, and return the server's receipt."""
        return changes.read_receipt(self._ask(changes.write_request(request)))

    def _ask(self, request: Element | bytes) -> Element:
        if not isinstance(request, bytes):
            request = etree.tostring(request, encoding="UTF-8", xml_declaration=True)
        reply = self.send(request)
        try:
            return replies.checked(safe_xml.parse(reply))
        except safe_xml.XmlError as error:
            message = _("the reply was cut short or is not MISP ({cause})")
            raise UnreachableError(message.format(cause=error)) from error
