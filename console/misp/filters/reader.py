"""Reads Filter Encoding 1.0 and 1.1, with MISP's additions, into the filter tree."""

import math
import typing

from console.misp import filters as f
from console.misp.feature import GML_ID
from console.misp.gml import GEOMETRY_NAMES, read_geometry
from console.misp.protocol import MAX_FILTER_DEPTH, MAX_FILTER_NODES, MispError
from console.safe_xml import Element, all_at, first_at, local_name, text_at

COMPARATORS: dict[str, f.Comparator] = {
    "PropertyIsEqualTo": "=",
    "PropertyIsNotEqualTo": "<>",
    "PropertyIsLessThan": "<",
    "PropertyIsLessThanOrEqualTo": "<=",
    "PropertyIsGreaterThan": ">",
    "PropertyIsGreaterThanOrEqualTo": ">=",
}
OPERATORS: dict[str, f.Operator] = {"Add": "+", "Sub": "-", "Mul": "*", "Div": "/"}
_RELATIONS: dict[str, f.Relation] = {
    **{name: name for name in typing.get_args(f.Relation)},
    **dict.fromkeys(["BBOX", "BBox", "Intersect"], "Intersects"),
}
_ID_NAMES = ("FeatureId", "GmlObjectId")
_METRES = {
    **dict.fromkeys(["", "m", "metre", "metres", "meter", "meters", "9001"], 1),
    **dict.fromkeys(["km", "kilometre", "kilometres", "kilometer", "kilometers", "9036"], 1000),
}
_MAX_ARITHMETIC_DEPTH = 5


def read_filter(element: Element) -> f.Filter:
    """Read a Filter element."""
    if len(element) and all(local_name(child) in _ID_NAMES for child in element):
        _check_size(len(element))
        return f.Ids(tuple(_id(child) for child in element))
    (condition,) = _children(element, 1)
    _check_size(sum(1 for _node in condition.iter()))
    return _condition(condition, MAX_FILTER_DEPTH)


def read_sort(element: Element) -> tuple[f.SortKey, ...]:
    """Read a SortBy element."""
    _check_size(len(element))
    keys = []
    for key in element:
        order = text_at(key, "SortOrder").upper() or "ASC"
        if order not in ("ASC", "DESC"):
            raise MispError(f"SortOrder must be ASC or DESC, not {order!r}")
        keys.append(f.SortKey(_path(key), descending=order == "DESC"))
    return tuple(keys)


def _check_size(nodes: int) -> None:
    if nodes > MAX_FILTER_NODES:
        raise MispError(f"a filter may have at most {MAX_FILTER_NODES} elements")


def _condition(element: Element, depth_left: int) -> f.Filter:
    if depth_left == 0:
        raise MispError(f"a filter may be at most {MAX_FILTER_DEPTH} conditions deep")
    match name := local_name(element):
        case "True" | "False":
            return f.Constant(name == "True")
        case "And" | "Or":
            operands = tuple(_condition(operand, depth_left - 1) for operand in _operands(element))
            return f.And(operands) if name == "And" else f.Or(operands)
        case "Not":
            return f.Not(_condition(_children(element, 1)[0], depth_left - 1))
        case "FeatureId" | "GmlObjectId":
            return f.Ids((_id(element),))
        case "PropertyIsNull":
            return f.IsNull(_path(element))
        case "PropertyIsLike":
            return _like(element)
        case "PropertyIsBetween":
            return _between(element)
        case "PropertyIsMax" | "PropertyIsMin":
            group_by = _group_keys(element)
            return f.Extreme(_path(element), group_by, largest=name == "PropertyIsMax")
        case "DWithin" | "Beyond":
            shape, path = read_geometry(_shape(element)), text_at(element, "PropertyName") or None
            return f.Distance(path, shape, _metres(element), beyond=name == "Beyond")
    if name in COMPARATORS:
        left, right = map(_expression, _children(element, 2))
        return f.Comparison(COMPARATORS[name], left, right, _matches_case(element))
    if name in _RELATIONS:
        return _spatial(element, _RELATIONS[name])
    raise MispError(f"unknown filter operator {name}")


def _operands(element: Element) -> list[Element]:
    """Return the operands of And or Or, flattening the nested ones that some clients send."""
    if not len(element):
        raise MispError(f"{local_name(element)} has no conditions")
    operands = []
    for child in element:
        operands += _operands(child) if local_name(child) == local_name(element) else [child]
    return operands


def _expression(element: Element, depth_left: int = _MAX_ARITHMETIC_DEPTH) -> f.Expression:
    name = local_name(element)
    if name == "PropertyName":
        return f.PropertyName((element.text or "").strip())
    if name == "Literal" and not len(element):
        return f.Literal((element.text or "").strip())
    if name not in OPERATORS:
        raise MispError(f"expected PropertyName, a plain Literal or arithmetic, not {name}")
    if depth_left == 0:
        raise MispError(f"arithmetic may be at most {_MAX_ARITHMETIC_DEPTH} operations deep")
    left, right = (_expression(operand, depth_left - 1) for operand in _children(element, 2))
    return f.Arithmetic(OPERATORS[name], left, right)


def _group_keys(extreme: Element) -> tuple[str, ...]:
    """Read the grouping of PropertyIsMax or PropertyIsMin, strictly.

    A misspelt grouping would quietly give one report in place of many.
    """
    groups, keys = all_at(extreme, "UniqueGroupBy"), all_at(extreme, "UniqueGroupBy/PropertyName")
    has_loose_text = any((group.text or "").strip() for group in groups)
    if has_loose_text or sum(map(len, groups)) != len(keys) or len(extreme) != 1 + len(groups):
        raise MispError(
            f"{local_name(extreme)} takes a PropertyName, and UniqueGroupBy/PropertyName"
        )
    return tuple((key.text or "").strip() for key in keys)


def _between(element: Element) -> f.Between:
    value = _children(element, 3)[0]
    lower, upper = (
        _expression(_children(_required(element, side), 1)[0])
        for side in ("LowerBoundary", "UpperBoundary")
    )
    return f.Between(_expression(value), lower, upper)


def _like(element: Element) -> f.Like:
    return f.Like(
        _path(element),
        (_required(element, "Literal").text or "").strip(),
        wildcard=element.get("wildCard", "*"),
        single=element.get("singleChar", "?"),
        escape=element.get("escapeChar") or element.get("escape", "\\"),
        match_case=_matches_case(element),
    )


def _spatial(element: Element, relation: f.Relation) -> f.Spatial:
    shape, path = read_geometry(_shape(element)), text_at(element, "PropertyName") or None
    if path and local_name(element[0]) != "PropertyName":
        converse: dict[f.Relation, f.Relation] = {"Within": "Contains", "Contains": "Within"}
        relation = converse.get(relation, relation)
    return f.Spatial(relation, path, shape)


def _shape(element: Element) -> Element:
    for child in [*element, *all_at(element, "Literal/*")]:
        if local_name(child) in GEOMETRY_NAMES:
            return child
    raise MispError(f"{local_name(element)} needs a GML geometry")


def _metres(element: Element) -> float:
    distance = _required(element, "Distance")
    units = distance.get("units") or distance.get("uom", "")
    unit = units.replace("#", ":").rpartition(":")[2].lower()
    if unit not in _METRES:
        raise MispError(f"Distance must be in metres or kilometres, not {units!r}")
    try:
        metres = float(distance.text or "") * _METRES[unit]
    except ValueError:
        metres = math.nan
    if not 0 <= metres < math.inf:
        raise MispError(f"Distance must be a number from 0 up, not {distance.text!r}")
    return metres


def _id(element: Element) -> str:
    if identifier := element.get("fid") or element.get(GML_ID) or element.get("id"):
        return identifier
    raise MispError(f"{local_name(element)} has no id")


def _matches_case(element: Element) -> bool:
    return element.get("matchCase") not in ("false", "0")


def _path(element: Element) -> str:
    return (_required(element, "PropertyName").text or "").strip()


def _required(element: Element, name: str) -> Element:
    if (child := first_at(element, name)) is None:
        raise MispError(f"{local_name(element)} needs a {name}")
    return child


def _children(element: Element, count: int) -> list[Element]:
    if len(element) != count:
        raise MispError(f"{local_name(element)} takes {count} element(s), not {len(element)}")
    return list(element)
