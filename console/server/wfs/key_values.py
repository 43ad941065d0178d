"""Spells a request of key-value pairs as its XML form, so that there is one reader."""

import re
from collections.abc import Mapping
from urllib.parse import parse_qsl

from lxml import etree

from console import safe_xml
from console.misp.protocol import GML
from console.safe_xml import Element
from console.server.web import Request
from console.server.wfs.protocol import WFS, WfsError, missing

_OPERATIONS = {
    name.lower(): name for name in ("GetCapabilities", "DescribeFeatureType", "GetFeature")
}
_ATTRIBUTES = ("service", "version", "outputFormat", "resultType", "maxFeatures", "startIndex")
_SYNONYMS = {"typenames": "typename", "count": "maxfeatures", "resourceid": "featureid"}
_OTHER_FILTERS = ("cql_filter", "exp_filter")
_PREFIXES = f'xmlns:ogc="http://www.opengis.net/ogc" xmlns:gml="{GML}" xmlns:wfs="{WFS}"'
_ORDERS = {"A": "ASC", "D": "DESC"}


def read(request: Request) -> Element:
    """Return the request as XML, whether it came as that, in the address or as a form."""
    query = dict(request.query)
    if re.match(rb"\w+=", request.body):
        query |= parse_qsl(request.body.decode(errors="replace"))
    elif request.body.strip():
        return safe_xml.parse(request.body)
    given = {_SYNONYMS.get(k.lower(), k.lower()): v.strip() for k, v in query.items() if v.strip()}
    if "request" not in given:
        raise missing("request")
    try:
        return _request(given)
    except ValueError as error:  # lxml's refusal of a name or of a control character
        raise WfsError(f"the request cannot be read: {error}", "request") from error


def _request(given: Mapping[str, str]) -> Element:
    declared = re.findall(r"xmlns\(([^=()]+)=([^()]+)\)", given.get("namespace", ""))
    operation = _OPERATIONS.get(given["request"].lower(), given["request"])
    attributes = {name: given[name.lower()] for name in _ATTRIBUTES if name.lower() in given}
    root = etree.Element(operation, attributes, nsmap=dict(declared))
    type_names = _listed(re.sub("[()]", ",", given.get("typename", "")))
    if operation == "GetFeature":
        _add_queries(root, type_names, given)
    elif operation == "DescribeFeatureType":
        _add_each(root, "TypeName", type_names)
    else:
        accepted = _listed(given.get("acceptversions", ""))
        _add_each(etree.SubElement(root, "AcceptVersions"), "Version", accepted)
    return root


def _add_queries(root: Element, type_names: list[str], given: Mapping[str, str]) -> None:
    if other := next((key for key in _OTHER_FILTERS if key in given), None):
        raise WfsError(f"{other.upper()} is not supported; use FILTER", other)
    if sum(key in given for key in ("filter", "bbox", "featureid")) > 1:
        raise WfsError("give one of FILTER, BBOX and FEATUREID", "filter")
    type_names = type_names or [""] * ("featureid" in given)
    lists = re.findall(r"\(([^()]*)\)", names := given.get("propertyname", "")) or [names]
    for index, type_name in enumerate(type_names):
        query = etree.SubElement(
            root, "Query", typeName=type_name, srsName=given.get("srsname", "")
        )
        properties = _listed(lists[_position(index, len(lists), type_names, "propertyName")])
        _add_each(query, "PropertyName", [] if "*" in properties else properties)
        if filters := _filters(given):
            query.append(filters[_position(index, len(filters), type_names, "filter")])
        sort = etree.SubElement(query, "SortBy")
        for key in _listed(given.get("sortby", "")):
            name, _space, order = key.replace("+", " ").partition(" ")
            element = etree.SubElement(sort, "SortProperty")
            _add_each(element, "PropertyName", [name])
            _add_each(element, "SortOrder", [_ORDERS.get(order.strip().upper(), order)])


def _position(index: int, count: int, type_names: list[str], parameter: str) -> int:
    if count not in (1, len(type_names)):
        raise WfsError(f"give one {parameter}, or one in parentheses for each type", parameter)
    return index if count > 1 else 0


def _filters(given: Mapping[str, str]) -> list[Element]:
    if text := given.get("filter"):
        text = re.sub(r"<\?xml[^>]*\?>", "", text)
        try:
            filters = list(safe_xml.parse(f"<Filters {_PREFIXES}>{text}</Filters>".encode()))
        except safe_xml.XmlError as error:
            raise WfsError(str(error), "filter") from error
        if not filters:
            raise WfsError("FILTER must be an OGC Filter element", "filter")
        return filters
    where = etree.Element("Filter")
    for feature_id in _listed(given.get("featureid", "")):
        etree.SubElement(where, "FeatureId", fid=feature_id)
    if box := _listed(given.get("bbox", "")):
        if len(box) not in (4, 5):
            raise WfsError("BBOX is four numbers, then optionally a reference system", "bbox")
        envelope = etree.SubElement(etree.SubElement(where, "BBOX"), "Envelope")
        envelope.set("srsName", "".join(box[4:]))
        _add_each(envelope, "pos", [" ".join(box[:2]), " ".join(box[2:4])])
    return [where] if len(where) else []


def _add_each(parent: Element, name: str, texts: list[str]) -> None:
    for text in texts:
        etree.SubElement(parent, name).text = text


def _listed(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]
