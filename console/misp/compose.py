"""Making and changing feature elements."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from lxml import etree
from shapely.geometry.base import BaseGeometry

from console.geo.crs import ReferenceSystem
from console.misp.catalogue import built_in
from console.misp.feature import GML_ID, Feature, geometry_element, read_feature
from console.misp.feature_type import FeatureType, Property
from console.misp.gml import read_geometry, write_geometry
from console.misp.protocol import GML, MispError
from console.misp.templates import Template, shape_of
from console.misp.values import Scalar, format_scalar
from console.safe_xml import Element, tag
from console.text import printable

_USES_BEFORE_A_TEMPLATE, _MOST_SHAPES, _MOST_SLOTS = 3, 2000, 300
_uses = Counter[object]()  # by type and shape of the values
_templates: dict[object, Template] = {}


def compose(kind: str | FeatureType, values: Mapping[str, Any]) -> Feature:
    """Build a checked feature from values by path.

    None is absent, and a repeated group is a list of dicts.
    """
    feature_type = built_in(kind) if isinstance(kind, str) else kind
    leaves: list[Any] = []
    key = feature_type, shape_of(values := dict(values), leaves)
    if (template := _templates.get(key)) and (feature := template.filled(leaves)):
        return feature
    feature = read_feature(feature_type, _element(feature_type, values))
    if len(_uses) >= _MOST_SHAPES:
        _uses.clear()
        _templates.clear()
    _uses[key] += len(leaves) <= _MOST_SLOTS
    if _uses[key] == _USES_BEFORE_A_TEMPLATE:
        # It is used only if it gives this feature exactly.
        template = Template(feature_type, values, _element)
        if template.filled(leaves) == feature:
            _templates[key] = template
    return feature


def _element(feature_type: FeatureType, values: Mapping[str, Any]) -> Element:
    namespace = etree.QName(feature_type.name).namespace
    root = etree.Element(
        feature_type.name, nsmap={"gml": GML} | ({None: namespace} if namespace else {})
    )
    _fill(feature_type.root, root, values)
    return root


def _fill(parent: Property, element: Element, values: Mapping[str, Any]) -> None:
    by_child: dict[str, Any] = {}
    for path, value in values.items():
        name, _slash, rest = path.partition("/")
        if name not in parent.children:
            raise MispError(f"unknown property {path}")
        if value is not None and rest:
            by_child.setdefault(name, {})[rest] = value
        elif value is not None:
            by_child[name] = value
    for name, prop in parent.children.items():
        given = by_child.get(name, [])
        for value in given if isinstance(given, list) else [given]:
            if name.startswith("@"):
                element.set(name[1:], printable(format_scalar(value)))
                continue
            child = etree.SubElement(element, prop.tag)
            if isinstance(value, dict):
                _fill(prop, child, value)
            elif isinstance(value, BaseGeometry):
                child.append(write_geometry(value))
            else:
                child.text = printable(format_scalar(value))


def revised(
    feature_type: FeatureType, feature: Element, changes: Mapping[str, Scalar | BaseGeometry | None]
) -> Feature:
    """Return a changed copy of a feature, keeping even the elements that are unknown."""
    for name in (GML_ID, "fid"):
        feature.attrib.pop(name, "")
    for path, value in changes.items():
        holder = etree.Element("Value")
        if isinstance(value, BaseGeometry):
            holder.append(write_geometry(value))
        elif value is not None:
            holder.text = printable(format_scalar(value))
        assign(feature_type, feature, path, None if value is None else holder)
    return read_feature(feature_type, feature)


def assign(feature_type: FeatureType, feature: Element, name: str, value: Element | None) -> None:
    """Give a property the content of an Update's Value element. No Value removes the property."""
    target = feature_type.find(name)
    if target.many:
        raise MispError(f"{target.path} occurs many times, so Update cannot tell which to change")
    element, prop = feature, feature_type.root
    for step in target.path.split("/"):
        if step.startswith("@"):
            element.attrib.pop(step[1:], "")
            if value is not None:
                element.set(step[1:], value.text or "")
            return
        parent = element
        element, prop = _child(prop, element, step), prop.children[step]
    if value is None:
        parent.remove(element)
        return
    element.text = value.text
    if len(value) or not prop.children:
        element[:] = [copy.deepcopy(child) for child in value]


def _child(parent: Property, element: Element, name: str) -> Element:
    """Return the named child, made in its schema position if it is missing."""
    wanted = parent.children[name]
    for child in element:
        if parent.children_by_tag.get(tag(child)) is wanted:
            return child
    insert_in_order(parent, element, wanted, [made := etree.Element(wanted.tag)])
    return made


def insert_in_order(
    parent: Property, element: Element, prop: Property, new: Sequence[Element]
) -> None:
    """Insert elements at their schema position, since other systems may validate it."""
    order = list(parent.children.values())
    earlier = order[: order.index(prop)]
    known = (parent.children_by_tag.get(tag(child)) for child in element)
    position = max(
        (number for number, sibling in enumerate(known, 1) if sibling in earlier), default=0
    )
    element[position:position] = new


def reproject(feature_type: FeatureType, feature: Element, system: ReferenceSystem) -> None:
    """Read every geometry in `system`, whatever it claims, and write it as longitude, latitude."""
    for prop in feature_type.geometries:
        for holder in feature.findall("/".join(f"{{*}}{step}" for step in prop.path.split("/"))):
            shape = geometry_element(holder)
            if shape is not None and (parent := shape.getparent()) is not None:
                parent.replace(shape, write_geometry(read_geometry(shape, system)))
