"""Writes queries as XML, in the forms that the plainest known MISP server accepts."""

from typing import assert_never

import shapely
from lxml import etree
from lxml.builder import ElementMaker

from console.misp import filters as f
from console.misp.filters.reader import COMPARATORS, OPERATORS
from console.misp.gml import write_geometry
from console.misp.protocol import GML, MISP, qualified
from console.safe_xml import Element

E = ElementMaker(namespace=MISP, nsmap={"misp": MISP, "gml": GML})

_NAMES: dict[str, str] = {symbol: name for name, symbol in (COMPARATORS | OPERATORS).items()}
_PREFIX = "t"


def with_type_prefix(name: str, type_name: str) -> tuple[Element, str]:
    """Return an element that declares a type's namespace, and the type's name in it."""
    parsed = etree.QName(type_name)
    if not parsed.namespace:
        return E(name), type_name
    element = etree.Element(qualified(MISP, name), nsmap={"misp": MISP, _PREFIX: parsed.namespace})
    return element, f"{_PREFIX}:{parsed.localname}"


def write_query(query: f.Query) -> Element:
    """Write a query as a MISP Query element."""
    element, type_name = with_type_prefix("Query", query.type_name)
    element.set("typeName", type_name)
    element.append(E.Filter(_condition(query.filter)))
    if query.sort:
        orders = [(key.path, "DESC" if key.descending else "ASC") for key in query.sort]
        element.append(E.SortBy(*(E.SortProperty(_name(p), E.SortOrder(o)) for p, o in orders)))
    if _PREFIX in element.nsmap:
        for name in element.iter(qualified(MISP, "PropertyName")):
            steps = (name.text or "").split("/")
            name.text = "/".join(s if ":" in s or "@" in s else f"{_PREFIX}:{s}" for s in steps)
    return element


def _condition(node: f.Filter) -> Element:
    match node:
        case f.Constant(value):
            return E("True") if value else E.Not(E("True"))
        case f.Comparison(comparator, left, right, match_case):
            return E(_NAMES[comparator], _value(left), _value(right), _case(match_case))
        case f.Between(value, lower, upper):
            limits = E.LowerBoundary(_value(lower)), E.UpperBoundary(_value(upper))
            return E.PropertyIsBetween(_value(value), *limits)
        case f.Like(path, pattern, wildcard, single, escape, match_case):
            marks = {"wildCard": wildcard, "singleChar": single, "escape": escape}
            return E.PropertyIsLike(_name(path), E.Literal(pattern), marks | _case(match_case))
        case f.IsNull(path):
            return E.PropertyIsNull(_name(path))
        case f.Ids(ids):
            return _binary("Or", [E.FeatureId(fid=identifier) for identifier in ids])
        case f.Spatial():
            return _spatial(node)
        case f.Distance(where, geometry, metres, beyond):
            parts = *_names(where), write_geometry(geometry), E.Distance(repr(metres), units="m")
            return E("Beyond" if beyond else "DWithin", *parts)
        case f.Extreme(path, group_by, largest):
            groups = [E.UniqueGroupBy(*map(_name, group_by))] if group_by else []
            return E("PropertyIsMax" if largest else "PropertyIsMin", _name(path), *groups)
        case f.And(operands) | f.Or(operands):
            return _binary(type(node).__name__, [_condition(term) for term in operands])
        case f.Not(operand):
            return E.Not(_condition(operand))
    assert_never(node)


def _spatial(node: f.Spatial) -> Element:
    west, south, east, north = node.geometry.bounds
    is_box = isinstance(node.geometry, shapely.Polygon) and node.geometry.equals(
        node.geometry.envelope
    )
    if node.relation == "Intersects" and is_box:
        corners = E(qualified(GML, "coordinates"), f"{west},{south} {east},{north}")
        return E.BBOX(*_names(node.path), E(qualified(GML, "Box"), corners))
    return E(node.relation, *_names(node.path), write_geometry(node.geometry))


def _binary(name: str, operands: list[Element]) -> Element:
    if len(operands) < 2:
        return operands[0] if operands else _condition(f.Constant(name == "And"))
    half = len(operands) // 2
    return E(name, _binary(name, operands[:half]), _binary(name, operands[half:]))


def _value(node: f.Expression) -> Element:
    match node:
        case f.PropertyName(path):
            return _name(path)
        case f.Literal(text):
            return E.Literal(text)
        case f.Arithmetic(operator, left, right):
            return E(_NAMES[operator], _value(left), _value(right))


def _name(path: str) -> Element:
    return E.PropertyName(path)


def _names(path: str | None) -> list[Element]:
    return [_name(path)] if path else []


def _case(match_case: bool) -> dict[str, str]:
    return {} if match_case else {"matchCase": "false"}
