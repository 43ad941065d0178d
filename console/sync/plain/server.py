"""What can be done to a MISP server that has none of Honbu's extensions, by attested requests alone.

Such a server may store a report twice, write its own ids into it, and spell its values afresh. So a
report is known there by its likeness: a digest of its typed values.
"""

import contextlib
import hashlib
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from lxml import etree
from shapely.geometry.base import BaseGeometry

from console import safe_xml
from console.i18n import _
from console.misp import filters as f
from console.misp.client import Client
from console.misp.feature import Feature
from console.misp.feature_type import FeatureType, Property
from console.misp.protocol import MispError
from console.misp.replies import RequestRefusedError
from console.misp.values import ValueKind, format_scalar
from console.safe_xml import Element

_MOST_CONDITIONS = 8


def likeness(feature: Feature) -> str:
    """Return a digest of a report's typed values, whatever their spelling or its id."""

    def spelt(value: Any) -> object:
        if isinstance(value, list):
            return [spelt(member) for member in value]
        if isinstance(value, BaseGeometry):
            return value.wkb_hex
        return None if value is None else format_scalar(value)

    values = sorted((path, spelt(value)) for path, value in feature.values.items())
    return hashlib.blake2b(repr((feature.type.name, values)).encode(), digest_size=16).hexdigest()


class PlainServer:
    """Finding and deleting single reports on a server that has no ids of ours."""

    def __init__(self, client: Client, read: Callable[[Element], Feature]) -> None:
        self._client = client
        self._read = read

    def likeness_of(self, element: Element) -> str:
        """Return the likeness of a server's element, or nothing if it cannot be read."""
        try:
            return likeness(self._read(safe_xml.parse(etree.tostring(element, with_tail=False))))
        except MispError:
            return ""

    def elements(self, query: f.Query) -> Iterator[Element]:
        """Yield every element that matches a query, across its pages."""
        for page in self._client.pages(query):
            yield from page

    def copies(self, feature: Feature, wanted: str) -> list[Element]:
        """Return the server's elements of that likeness."""
        return [element for element in self._near(feature) if self.likeness_of(element) == wanted]

    def surely_lacks(self, feature: Feature, wanted: str) -> bool:
        """Return whether the server lacks a report, judging by a reply that was not cut short."""
        near = self._near(feature)
        may_be_cut = 0 < self._client.longest_unpaged <= len(near)
        return not may_be_cut and all(self.likeness_of(element) != wanted for element in near)

    def withholds(self, feature_type: FeatureType, seen: Collection[str]) -> bool:
        """Return whether a server that cannot page has more, as sorting other ways reveals."""
        keys = [prop.path for prop in (feature_type.subject, feature_type.observed) if prop]
        if not 0 < self._client.longest_unpaged <= len(seen):
            return False
        orders = [(f.SortKey(key, descending),) for key in keys for descending in (True, False)]
        with contextlib.suppress(RequestRefusedError):
            for order in orders:
                others = self.elements(f.Query(feature_type.name, sort=order))
                if {*map(self.likeness_of, others)} - {"", *seen}:
                    return True
        return False

    def delete(self, feature: Feature, copies: Sequence[Element], *, keep_one: bool) -> None:
        """Delete a report's copies, or all but one.

        No filter names just one report there, so others that it would take are put back.
        """
        wanted, name = self.likeness_of(copies[0]), feature.type.name
        tests = tuple(
            equals(prop.path, safe_xml.text_at(copies[0], prop.path))
            for prop in _plain_properties(feature)[:_MOST_CONDITIONS]
        )
        query = f.Query(name, f.And(tests))
        matches = list(self.elements(query)) if tests else []
        others = [element for element in matches if self.likeness_of(element) != wanted]
        if len(others) == len(matches):
            raise RequestRefusedError(_("the server offers no way to name this report alone"))
        self._client.transact([*others, *copies[:keep_one]], delete=query)
        if len(self.copies(feature, wanted)) > keep_one:
            raise RequestRefusedError(_("the server accepted the Delete, but still has the report"))

    def _near(self, feature: Feature) -> list[Element]:
        subject = feature.type.subject
        keys = [subject] if subject else _plain_properties(feature)[:1]
        tests = [equals(prop.path, format_scalar(feature.values[prop.path])) for prop in keys]
        return list(self.elements(f.Query(feature.type.name, tests[0] if tests else f.EVERYTHING)))

    def ensure_type(self, feature_type: FeatureType) -> None:
        """Register a type if the server lacks it.

        A type that answers is never registered, which some servers take as an order to empty it.
        """
        try:
            next(self._client.pages(f.Query(feature_type.name)), None)
        except RequestRefusedError:
            self._client.register(feature_type)


def _plain_properties(feature: Feature) -> list[Property]:
    """Return the properties that any server can compare, the most distinctive first."""
    kinds = (ValueKind.TEXT, ValueKind.INTEGER, ValueKind.TIME)
    usable = [
        prop
        for path, prop in feature.type.properties.items()
        if prop.kind in kinds and not (prop.many or prop.children or "@" in path)
        if path in feature.values and len(str(feature.values[path])) < 200
    ]
    return sorted(usable, key=lambda prop: (not prop.role, prop.kind is ValueKind.TIME))


def equals(path: str, text: str) -> f.Filter:
    """Return the filter that a property equals a text."""
    return f.Comparison("=", f.PropertyName(path), f.Literal(text))
