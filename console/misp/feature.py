"""Reading one feature: its identity and its typed values."""

import contextlib
import copy
import functools
import hashlib
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import shapely
from lxml import etree
from shapely.geometry.base import BaseGeometry

from console import times
from console.geo.crs import is_on_earth
from console.misp.feature_type import FeatureType, Property
from console.misp.gml import GEOMETRY_NAMES, read_geometry
from console.misp.protocol import GML, MispError, qualified
from console.misp.values import TEXTUAL, Scalar, ValueKind, parse_scalar
from console.safe_xml import Element, local_name, tag

Values = dict[str, Any]
"""By property path. A property that may occur many times has a list."""

_Reader = Callable[[str], Scalar | None]

GML_ID = qualified(GML, "id")
_OUR_ID = re.compile(r"honbu\.[0-9a-f]{32}")
_INSTANT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)")


@dataclass(frozen=True, slots=True)
class Feature:
    """One report, checked against its type, with its values and its XML."""

    type: FeatureType
    id: str  # a digest of the content, so the same on every console
    public_id: str  # what id filters match: the sender's gml:id or fid, or else ours
    values: Values
    xml: bytes


def read_feature(feature_type: FeatureType, element: Element) -> Feature:
    """Check an element against its type. It gains a gml:id if it has no id of its own."""
    if _OUR_ID.fullmatch(element.get(GML_ID, "")):
        del element.attrib[GML_ID]
    values: Values = {}
    tree = list(element.iter())  # while they are held, lxml makes each element and its tag once
    try:
        _collect(feature_type.root, element, values)
        _finish(feature_type, values)
    except MispError as error:
        line = f" at line {element.sourceline}" if element.sourceline else ""
        raise MispError(f"{feature_type.local_name}{line}: {error}") from error
    identity = digest_of(digested_text(tree))
    public_id = element.get(GML_ID) or element.get("fid")
    if not public_id:
        public_id = f"honbu.{identity}"
        element.set(GML_ID, public_id)
    xml = etree.tostring(element, encoding="utf-8", with_tail=False)
    return Feature(feature_type, identity, public_id, values, xml)


def read_what_fits(feature_type: FeatureType, element: Element) -> Feature:
    """Read a stored report, leaving out the values that do not fit its type.

    An element that was unknown when it was stored was kept unchecked, and a later release may have
    given its name a meaning. The report keeps its id.
    """
    stored_id = element.get(GML_ID, "")
    with contextlib.suppress(MispError):
        return read_feature(feature_type, element)
    fitting = copy.deepcopy(element)
    leaves = [node for node in fitting.iterdescendants("{*}*") if _is_own_leaf(node, fitting)]
    texts = [leaf.text for leaf in leaves]
    subject = feature_type.subject and feature_type.subject.tag
    for leaf in leaves:
        leaf.text = leaf.text if leaf.tag == subject else None
    for leaf, text in zip(leaves, texts, strict=True):
        leaf.text = text
        try:
            read_feature(feature_type, copy.deepcopy(fitting))
        except MispError:
            leaf.text = None
    identity, read = (
        digest_of(digested_text(list(element.iter()))),
        read_feature(feature_type, fitting),
    )
    return Feature(feature_type, identity, stored_id or read.public_id, read.values, read.xml)


def _is_own_leaf(node: Element, root: Element) -> bool:
    """Return whether an element holds a plain value, and is no part of a geometry."""
    return not len(node) and etree.QName(node).namespace == etree.QName(root).namespace


def read_scalar(prop: Property, text: str) -> Scalar | None:
    """Read text as a property's value, checking its choices and bounds.

    Empty text gives None.
    """
    text = text.strip()
    if not text or (text == "NaN" and prop.kind is ValueKind.NUMBER):
        return None
    try:
        value = parse_scalar(prop.kind, text)
    except ValueError:
        raise MispError(f"{prop.path} must be {prop.kind.value}, not {text[:80]!r}") from None
    if prop.choices and text not in prop.choices:
        allowed = ", ".join(sorted(prop.choices))
        raise MispError(f"{prop.path} must be one of {allowed}, not {text[:80]!r}")
    if isinstance(value, int | float):
        if prop.minimum is not None and value < prop.minimum:
            raise MispError(f"{prop.path} must be at least {prop.minimum:g}, not {text}")
        if prop.maximum is not None and value > prop.maximum:
            raise MispError(f"{prop.path} must be at most {prop.maximum:g}, not {text}")
    return value


def unknown_names(prop: Property, element: Element) -> Iterator[str]:
    """Yield the names of the elements that were kept without being understood."""
    for child in element if prop.kind is ValueKind.GROUP else ():
        known = prop.children_by_tag.get(tag(child))
        yield from unknown_names(known, child) if known else [local_name(child)]


def geometry_element(holder: Element) -> Element | None:
    """Return the GML geometry that an element is or holds, if any."""
    if local_name(holder) in GEOMETRY_NAMES:
        return holder
    if len(holder) > 1 or (not len(holder) and (holder.text or "").strip()):
        raise MispError(f"{local_name(holder)} must hold one GML geometry")
    return holder[0] if len(holder) else None


def _collect(parent: Property, element: Element, values: Values) -> None:
    for name, prop in parent.attributes:
        _keep(prop, read_scalar(prop, element.get(name, "")), values)
    known = _readers(parent)
    seen = set()
    for child in element:
        if (found := known.get(child.tag)) is None:  # type: ignore[arg-type]
            continue  # kept in the XML, for whoever knows it
        prop, read = found
        if prop.repeats:
            _collect_occurrence(prop, child, values)
            continue
        if prop in seen:
            raise MispError(f"{prop.path} may appear only once")
        seen.add(prop)
        if read is None or len(child):
            _collect_one(prop, child, values)
        elif (value := read(child.text or "")) is not None:
            values[prop.path] = value


@functools.lru_cache(maxsize=1024)
def _readers(parent: Property) -> dict[str, tuple[Property, _Reader | None]]:
    """Return each child by tag, with a fast reader if it is one plain value."""
    readers = {child: _reader(child) for child in parent.children.values()}
    return {tag: (child, readers[child]) for tag, child in parent.children_by_tag.items()}


def _reader(prop: Property) -> _Reader | None:
    if prop.many or prop.children or not prop.has_value or prop.kind is ValueKind.GEOMETRY:
        return None
    if prop.kind in TEXTUAL and not prop.choices:
        return lambda text: text.strip() or None
    return functools.lru_cache(maxsize=128)(functools.partial(read_scalar, prop))


def _collect_occurrence(prop: Property, element: Element, values: Values) -> None:
    """Pad with None what this occurrence lacks, so that a group's lists stay in step."""
    before = [(held := values.setdefault(path, []), len(held)) for path in prop.once_within]
    _collect_one(prop, element, values)
    for column, length in before:
        if len(column) == length:
            column.append(None)


def _collect_one(prop: Property, element: Element, values: Values) -> None:
    if prop.kind is ValueKind.GEOMETRY:
        if (shape := geometry_element(element)) is not None:
            _keep(prop, read_geometry(shape), values)
    elif prop.kind is ValueKind.UNRESOLVED:
        _keep(prop, read_scalar(prop, "".join(element.itertext())), values)
    elif prop.has_value:
        if len(element) and prop.kind not in TEXTUAL:
            raise MispError(f"{prop.path} must be {prop.kind.value}, not further elements")
        _keep(prop, read_scalar(prop, element.text or ""), values)
    if prop.children:
        _collect(prop, element, values)


def _keep(prop: Property, value: Scalar | BaseGeometry | None, values: Values) -> None:
    if value is None:
        return
    if prop.many:
        values.setdefault(prop.path, []).append(value)
    else:
        values[prop.path] = value


def _finish(feature_type: FeatureType, values: Values) -> None:
    if list in map(type, values.values()):
        for path, value in list(values.items()):
            if isinstance(value, list) and all(item is None for item in value):
                del values[path]
    if feature_type.subject and feature_type.subject.path not in values:
        raise MispError(f"{feature_type.subject.path} is required")
    for prop in feature_type.geometries:
        geometry = values.get(prop.path)
        if isinstance(geometry, list):
            values[prop.path] = geometry = shapely.GeometryCollection([g for g in geometry if g])
        # Other people's types may use a local grid without naming it. Ours are acted on.
        if feature_type.kind and geometry is not None and not is_on_earth(geometry):
            raise MispError(f"{prop.path} is not longitude,latitude: check the order and srsName")


def digest_of(text: str) -> str:
    """Return the report id for the result of `digested_text`."""
    return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()


def digested_text(tree: Sequence[Element]) -> str:
    """Return what a report's id is a digest of, which ignores prefixes, indentation and time zones.

    It is part of the store's format, and must never change.
    """
    parts: list[str] = []
    root = tree[0]
    for element in tree:
        text, tail = element.text, element.tail
        text = digested_value(text) if text else ""
        tail = tail.strip() if tail and element is not root else ""
        parts.append(f"{element.tag!s}\1{len(element)}\1{text}\1{tail}")
        if attributes := element.items():
            parts += [f"\2{name}\1{value}" for name, value in sorted(attributes)]
    return "\0".join(parts)


def digested_value(text: str) -> str:
    """Return an element's text as it enters the digest."""
    text = text.strip()
    return _in_japan_time(text) if len(text) > 19 and text[10] == "T" else text


def _in_japan_time(text: str) -> str:
    is_so_already = text[19:] == "+09:00" and text[11:13] != "24"
    if not is_so_already and _INSTANT.fullmatch(text):
        with contextlib.suppress(ValueError):
            return times.to_iso(times.parse_iso(text))
    return text
