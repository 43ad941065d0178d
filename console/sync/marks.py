"""The marks that a link leaves on a plain server, to tell a restored one from one with deletes.

A mark is `series.number`. A server that has gone back to a backup lacks the newest.
"""

import uuid

from lxml import etree

from console import safe_xml
from console.misp.catalogue import Catalogue
from console.misp.client import Client
from console.misp.filters import Query
from console.misp.protocol import HONBU, XSD, qualified
from console.misp.replies import RequestRefusedError
from console.sync.plain.server import PlainServer, equals

MARK = qualified(HONBU, "SyncMark")
_SCHEMA = f"""<xsd:schema xmlns:xsd="{XSD}" targetNamespace="{HONBU}" elementFormDefault="qualified">
<xsd:element name="SyncMark"><xsd:complexType><xsd:sequence>
<xsd:element name="mark" type="xsd:string"/>
</xsd:sequence></xsd:complexType></xsd:element></xsd:schema>""".encode()


class Marks:
    """The reader and writer of one link's marks on a plain server."""

    def __init__(self, client: Client, server: PlainServer) -> None:
        self._client = client
        self._server = server

    def has(self, mark: str) -> bool:
        """Return whether the server holds this mark."""
        return any(True for _each in self._server.elements(_query(mark)))

    def standing(self, last: str, *, may_register: bool) -> str:
        """Return the mark that the server holds, or nothing if the server has gone back.

        That is `last`, or a later one if it is this store that was restored.
        """
        try:
            if self.has(last):
                return last
        except RequestRefusedError:  # a server that is only busy must not be taken for an empty one
            if not may_register:
                raise
            self._ensure_type()
        series, number = _parts(last)
        found = [_parts(safe_xml.text_at(e, "mark")) for e in self._server.elements(Query(MARK))]
        later = [serial for name, serial in found if name == series and serial >= number]
        return f"{series}.{max(later)}" if later else ""

    def leave(self, last: str) -> str:
        """Write the mark after `last`, and return it.

        `last` stays, so that a restore in between still shows.
        """
        series, number = _parts(last or uuid.uuid4().hex)
        if not last:
            self._ensure_type()
        element = etree.Element(MARK)
        etree.SubElement(element, qualified(HONBU, "mark")).text = mark = f"{series}.{number + 1}"
        try:
            self._client.transact(
                [element], delete=_query(f"{series}.{number - 1}") if last else None
            )
        except RequestRefusedError:
            self._client.transact([element])  # it may take no Delete
        return mark

    def _ensure_type(self) -> None:
        self._server.ensure_type(Catalogue([_SCHEMA]).find(MARK))


def _parts(mark: str) -> tuple[str, int]:
    series, _dot, number = mark.partition(".")
    return series, int(number) if number.isdecimal() else 0


def _query(mark: str) -> Query:
    return Query(MARK, equals("mark", mark))
