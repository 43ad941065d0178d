"""A MISP client."""

from collections.abc import Iterator

from lxml import etree

from console import safe_xml
from console.i18n import _
from console.misp import replies
from console.misp.filter_writer import E, with_type_prefix, write_query
from console.misp.filters import Query
from console.misp.protocol import HONBU, qualified
from console.misp.transport import Address, UnreachableError, exchange
from console.safe_xml import Element


class Client:
    def __init__(self, url: str, *, timeout: float = 15, page_size: int = 1000) -> None:
        """`url` is http(s)://host:port/misp or misp://host:port. Nothing is contacted yet."""
        self.address = Address.parse(url)
        self._timeout = timeout
        self._page_size = page_size

    def send(self, request: bytes) -> bytes:
        """Send a request as it is, and return the reply as it came, failure or not."""
        return exchange(self.address, request, self._timeout)

    def capabilities(self) -> replies.Capabilities:
        return replies.read_capabilities(self._ask(E.GetCapabilities()))

    def describe(self, type_name: str) -> list[Element]:
        """The schema documents that define a type."""
        name, written = with_type_prefix("TypeName", type_name)
        name.text = written
        return list(self._ask(E.DescribeFeatureType(name)).iter("{*}schema"))

    def pages(self, query: Query) -> Iterator[list[Element]]:
        """Every feature that matches, a page at a time."""
        start, previous = 1, b""
        while True:
            paging = {"startPosition": str(start), "maxFeatures": str(self._page_size)}
            page = replies.read_features(self._ask(E.GetFeature(write_query(query), paging)))
            # A short page is not the end: a server may cap its pages. A repeated page is, because
            # then the server ignores startPosition.
            content = b"".join(etree.tostring(each) for each in page)
            if content == previous and len(page) == self._page_size:
                everything = replies.read_features(self._ask(E.GetFeature(write_query(query))))
                yield everything[len(page) :]
            if not page or content == previous:
                return
            yield page
            start, previous = start + len(page), content

    def changes(self, cursor: str) -> replies.ChangePage:
        attributes = {"cursor": cursor, "maxChanges": str(self._page_size)}
        request = etree.Element(qualified(HONBU, "GetChanges"), attributes)
        return replies.read_changes(self._ask(request))

    def _ask(self, request: Element) -> Element:
        reply = self.send(etree.tostring(request, encoding="UTF-8", xml_declaration=True))
        try:
            return replies.checked(safe_xml.parse(reply))
        except safe_xml.XmlError as error:
            message = _("the reply was cut short or is not MISP ({cause})")
            raise UnreachableError(message.format(cause=error)) from error
