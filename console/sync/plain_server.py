"""What can be done to a MISP server that has none of Honbu's extensions, by attested requests alone.

Such a server may store a report twice, write its own ids into it, and spell its values afresh. So a
report is known there by its likeness: a digest of its typed values.
"""

import hashlib
import uuid
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from lxml import etree
from shapely.geometry.base import BaseGeometry

from console import safe_xml
from console.i18n import _
from console.misp import filters as f
from console.misp.catalogue import Catalogue
from console.misp.client import Client
from console.misp.feature import Feature
from console.misp.feature_type import FeatureType, Property
from console.misp.protocol import HONBU, XSD, MispError, qualified
from console.misp.replies import RefusedError
from console.misp.values import ValueKind, format_scalar
from console.safe_xml import Element

MARK = qualified(HONBU, "SyncMark")
_MARK_SCHEMA = f"""<xsd:schema xmlns:xsd="{XSD}" targetNamespace="{HONBU}" elementFormDefault="qualified">
<xsd:element name="SyncMark"><xsd:complexType><xsd:sequence>
<xsd:element name="mark" type="xsd:string"/>
</xsd:sequence></xsd:complexType></xsd:element></xsd:schema>""".encode()
_MOST_CONDITIONS = 8


def likeness(feature: Feature) -> str:
    def spelt(value: Any) -> object:
        if isinstance(value, list):
            return [spelt(each) for each in value]
        if isinstance(value, BaseGeometry):
            return value.wkb_hex
        return None if value is None else format_scalar(value)

    values = sorted((path, spelt(value)) for path, value in feature.values.items())
    return hashlib.blake2b(repr((feature.type.name, values)).encode(), digest_size=16).hexdigest()


class PlainServer:
    def __init__(self, client: Client, read: Callable[[Element], Feature]) -> None:
        self._client = client
        self._read = read

    def likeness_of(self, element: Element) -> str:
        """Of an element as the server has it. One that cannot be read is like nothing."""
        try:
            return likeness(self._read(safe_xml.parse(etree.tostring(element, with_tail=False))))
        except MispError:
            return ""

    def elements(self, query: f.Query) -> Iterator[Element]:
        for page in self._client.pages(query):
            yield from page

    def copies(self, feature: Feature, wanted: str) -> list[Element]:
        """The server's elements of that likeness."""
        subject = feature.type.subject
        keys = [subject] if subject else _plain_properties(feature)[:1]
        tests = [_equals(each.path, format_scalar(feature.values[each.path])) for each in keys]
        near = self.elements(f.Query(feature.type.name, tests[0] if tests else f.EVERYTHING))
        return [each for each in near if self.likeness_of(each) == wanted]

    def delete(self, feature: Feature, copies: Sequence[Element], *, keep_one: bool) -> None:
        """No filter names just one report there, so others that it would take are put back."""
        wanted, name = self.likeness_of(copies[0]), feature.type.name
        tests = tuple(
            _equals(each.path, safe_xml.text_at(copies[0], each.path))
            for each in _plain_properties(feature)[:_MOST_CONDITIONS]
        )
        query = f.Query(name, f.And(tests))
        matches = list(self.elements(query)) if tests else []
        others = [each for each in matches if self.likeness_of(each) != wanted]
        if len(others) == len(matches):
            raise RefusedError(_("the server offers no way to name this report alone"))
        self._client.transact([*others, *copies[:keep_one]], delete=query)

    def has_mark(self, mark: str) -> bool:
        try:
            return any(True for _each in self.elements(_mark_query(mark)))
        except RefusedError:
            return False

    def leave_mark(self, last: str) -> str:
        """The mark after `last`. A server that was restored from a backup lacks the newest."""
        series, _dot, number = (last or f"{uuid.uuid4().hex}.0").partition(".")
        mark, spent = f"{series}.{int(number) + 1}", f"{series}.{int(number) - 1}"
        if not last:
            self.ensure_type(Catalogue([_MARK_SCHEMA]).find(MARK))
        element = etree.Element(MARK)
        etree.SubElement(element, qualified(HONBU, "mark")).text = mark
        self._client.transact([element], delete=_mark_query(spent) if last else None)
        return mark

    def ensure_type(self, feature_type: FeatureType) -> None:
        """Never registers a type that answers, which some servers take as an order to empty it."""
        try:
            next(self._client.pages(f.Query(feature_type.name)), None)
        except RefusedError:
            self._client.register(feature_type)


def _plain_properties(feature: Feature) -> list[Property]:
    """Those that any server can compare, the most telling first."""
    kinds = (ValueKind.TEXT, ValueKind.INTEGER, ValueKind.TIME)
    usable = [
        prop
        for path, prop in feature.type.properties.items()
        if prop.kind in kinds and not (prop.many or prop.children or "@" in path)
        if path in feature.values and len(str(feature.values[path])) < 200
    ]
    return sorted(usable, key=lambda each: (not each.role, each.kind is ValueKind.TIME))


def _equals(path: str, text: str) -> f.Filter:
    return f.Comparison("=", f.PropertyName(path), f.Literal(text))


def _mark_query(mark: str) -> f.Query:
    return f.Query(MARK, _equals("mark", mark))
