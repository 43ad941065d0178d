"""Changes to a feature that an Update cannot make: to repeated and to opaque elements."""

from collections.abc import Mapping, Sequence
from typing import Any

from lxml import etree

from console import safe_xml
from console.misp.compose import compose, insert_in_order, revised
from console.misp.feature import Feature
from console.misp.feature_type import Property
from console.safe_xml import Element


def edited(feature: Feature, changes: Mapping[str, Any]) -> Feature:
    """Return a copy of a feature with changes by path.

    None removes a value. A list of values, dicts or elements replaces every occurrence.
    """
    root, single = safe_xml.parse(feature.xml), {}
    repeated = {prop.path for prop in feature.type.root.descendants() if prop.repeats}
    for path, value in changes.items():
        if path in repeated or isinstance(value, list):
            replace_all(feature.type.root, root, path, _elements(feature, path, value))
        elif value is not None or path in feature.values:
            single[path] = value
    return revised(feature.type, root, single)


def replace_all(parent: Property, element: Element, path: str, new: Sequence[Element]) -> None:
    """Replace every occurrence of the property at `path` with new elements."""
    name, _slash, rest = path.partition("/")
    prop = parent.children[name]
    present = [
        child for child in element if parent.children_by_tag.get(safe_xml.tag(child)) is prop
    ]
    if not rest:
        for occurrence in present:
            element.remove(occurrence)
        insert_in_order(parent, element, prop, new)
    elif present or new:
        holder = present[0] if present else etree.Element(prop.tag)
        insert_in_order(parent, element, prop, [] if present else [holder])
        replace_all(prop, holder, rest, new)


def _elements(feature: Feature, path: str, value: Any) -> list[Element]:
    items = value if isinstance(value, list) else [] if value is None else [value]
    if all(map(etree.iselement, items)):
        return items
    subject = feature.type.subject
    named = {subject.path: feature.values[subject.path]} if subject else {}
    return safe_xml.all_at(safe_xml.parse(compose(feature.type, named | {path: items}).xml), path)
