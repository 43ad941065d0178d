"""Makes many features of one shape quickly, by filling in the text of an earlier one's XML.

The result is exactly what building and reading an element would give. Any value that might not
give that is declined.
"""

import functools
import itertools
import re
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from html import escape
from typing import Any

import shapely
from lxml import etree

from console.misp import feature as reading
from console.misp.feature import GML_ID, Feature, Values
from console.misp.feature_type import FeatureType, Property
from console.misp.gml import DECIMALS
from console.misp.protocol import MispError
from console.misp.values import Scalar, ValueKind, format_scalar
from console.safe_xml import Element, tag
from console.text import printable

Build = Callable[[FeatureType, Mapping[str, Any]], Element]

# Text that is stored, written and digested just as it is: no space at an end, markup or time.
_PLAIN = re.compile(r"(?!.{10}T)[^\s&<>\x00-\x1f\ud800-\udfff\ufffe\uffff]+")
_SCALE = 10.0**DECIMALS
_SLOT = re.compile("\ue000(\\d+)\ue001")


class _Declined(Exception):  # noqa: N818 (it is no error)
    """The values need the ordinary way, which also words any error."""


def shape_of(values: Any, leaves: list[Any]) -> object:
    """Return a key for how values are nested, and append the values themselves to `leaves`."""
    if type(values) is list:
        return tuple([shape_of(value, leaves) for value in values])
    if type(values) is dict:
        shape = []
        for path, value in values.items():
            if type(value) is str:
                leaves.append(value)
                shape.append((path, str))
            elif value is not None:
                shape.append((path, shape_of(value, leaves)))  # type: ignore[arg-type]
        return (*shape, dict)
    leaves.append(values)
    return type(values)


class Template:
    """The XML and the digest's input for one shape of values, with a slot for each value."""

    def __init__(self, feature_type: FeatureType, values: Mapping[str, Any], build: Build) -> None:
        """`build` makes the element of values in the ordinary way."""
        self._type = feature_type
        root = build(feature_type, _numbered(values, itertools.count()))
        self._slots = list(_slots(feature_type.root, root))  # in the document's order
        self._digested = _SLOT.split(reading.digested_text(list(root.iter())))
        root.set(GML_ID, "honbu.\ue0000\ue001")  # the first slot, being in the opening tag
        self._xml = _SLOT.split(etree.tostring(root, encoding="unicode"))

    def filled(self, leaves: list[Any]) -> Feature | None:
        """Return the feature with these values, or None if they must be built the ordinary way."""
        if not len(leaves) == len(self._slots) == len(self._digested) // 2:
            return None
        values: Values = {}
        texts, digested = [], []
        try:
            for number, prop, spell in self._slots:
                value, text, for_digest = spell(prop, leaves[number])
                texts.append(text)
                digested.append(for_digest)
                if prop.many:
                    values.setdefault(prop.path, []).append(value)
                else:
                    values[prop.path] = value
        except (_Declined, MispError, TypeError):
            return None
        identity = reading.digest_of(_joined(self._digested, digested))
        xml = _joined(self._xml, [identity, *texts]).encode()
        return Feature(self._type, identity, f"honbu.{identity}", values, xml)


_Spell = Callable[[Property, Any], tuple[Any, str, str]]
"""Gives a value as it is read back, as XML, and as it is digested."""


def _numbered(values: Any, numbers: Iterator[int]) -> Any:
    """Return the values, each replaced by its number in the order of `shape_of`."""
    if type(values) is list:
        return [_numbered(value, numbers) for value in values]
    if type(values) is dict:
        return {
            path: _numbered(value, numbers) for path, value in values.items() if value is not None
        }
    number = next(numbers)
    if type(values) is shapely.Point:
        return shapely.Point(number, 0)
    if type(values) is shapely.LineString:
        return shapely.LineString([(number, 0), (0, 1)])
    return f"\ue000{number}\ue001"


def _slots(parent: Property, element: Element) -> Iterator[tuple[int, Property, _Spell]]:
    for child in element:
        prop = parent.children_by_tag[tag(child)]
        if prop.kind is ValueKind.GEOMETRY and len(child):
            coordinates = child[0][0]
            number = int((coordinates.text or "").partition(".")[0])
            coordinates.text = f"\ue000{number}\ue001"
            yield number, prop, _spelt_shape
        elif prop.has_value and (slot := _SLOT.fullmatch(child.text or "")):
            is_free_text = prop.kind is ValueKind.TEXT and not prop.choices
            yield int(slot[1]), prop, _spelt_text if is_free_text else _spelt
        else:
            yield from _slots(prop, child)


def _joined(pieces: list[str], texts: list[str]) -> str:
    """Return the pieces that `_SLOT` split a text into, with these texts in its slots."""
    filled = pieces.copy()
    filled[1::2] = texts
    return "".join(filled)


def _spelt_text(prop: Property, given: Scalar) -> tuple[Scalar, str, str]:
    if type(given) is str and _PLAIN.fullmatch(given):
        return given, given, given
    return _spelt(prop, given)


@functools.lru_cache(maxsize=4096, typed=True)
def _spelt(prop: Property, given: Scalar) -> tuple[Scalar, str, str]:
    if not isinstance(given, str | int | float | datetime):
        raise _Declined
    text = printable(format_scalar(given))
    if (value := reading.read_scalar(prop, text)) is None:
        raise _Declined
    return value, escape(text, quote=False).replace("\r", "&#13;"), reading.digested_value(text)


def _spelt_shape(_prop: Property, given: Any) -> tuple[Any, str, str]:
    if type(given) is shapely.Point:
        return _spelt_point(given)
    positions = (rounded := shapely.get_coordinates(given).round(DECIMALS)).tolist()
    if len(positions) < 2 or not all(abs(x) <= 180 and abs(y) <= 90 for x, y in positions):
        raise _Declined
    if not shapely.is_valid(shape := shapely.linestrings(rounded)):
        raise _Declined
    text = " ".join([f"{x},{y}" for x, y in positions])
    return shape, text, text


def _spelt_point(given: shapely.Point) -> tuple[Any, str, str]:
    """Spell a point without arrays, which cost more than they save on one position."""
    lon, lat, _east, _north = shapely.bounds(given).tolist()
    if not (1 < abs(lon) <= 180 and 1 < abs(lat) <= 90):  # near 0, rounding may lose a sign
        raise _Declined
    x, y = round(lon * _SCALE) / _SCALE, round(lat * _SCALE) / _SCALE  # as numpy rounds
    text, is_as_read = f"{x},{y}", (x, y) == (lon, lat) and not shapely.has_z(given)
    return given if is_as_read else shapely.points((x, y)), text, text
