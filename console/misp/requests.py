"""Reads a request document into what it asks for."""

from dataclasses import dataclass
from typing import TypeAlias

from console.misp.changes import GetChanges, PutChanges, read_put
from console.misp.filters import EVERYTHING, Filter, Query
from console.misp.filters.reader import read_filter, read_sort
from console.misp.protocol import MAX_REPORT_DEPTH, SOAP, MispError, qualified
from console.misp.xsd import SchemaDocument
from console.safe_xml import Element, all_at, first_at, local_name, tag, text_at

_LARGEST_COUNT = 2**31 - 1
_TOO_DEEP = f"boolean(*{'/*' * (MAX_REPORT_DEPTH + 1)})"


@dataclass(frozen=True)
class GetCapabilities:
    """A request for the server's types and grants."""


@dataclass(frozen=True)
class RegisterFeatureType:
    """A request to define a type by its schemas."""

    uri: str
    schemas: tuple[SchemaDocument, ...]


@dataclass(frozen=True)
class DescribeFeatureType:
    """A request for the schemas of some types."""

    type_names: tuple[str, ...]  # none means every type


@dataclass(frozen=True)
class Selection:
    """One Query of a GetFeature, with its own limit and property names."""

    query: Query
    limit: int | None
    properties: tuple[str, ...]


@dataclass(frozen=True)
class GetFeature:
    """A request for a page of the features that match some queries."""

    selections: tuple[Selection, ...]
    skip: int
    limit: int | None
    as_entries: bool = False  # Honbu's GetEntries: each report's last entry in the log


@dataclass(frozen=True)
class Insert:
    """The operation that adds features."""

    features: tuple[Element, ...]


@dataclass(frozen=True)
class Update:
    """The operation that changes properties of the features that match."""

    type_name: str
    filter: Filter
    assignments: tuple[tuple[str, Element | None], ...]


@dataclass(frozen=True)
class Delete:
    """The operation that withdraws the features that match."""

    type_name: str
    filter: Filter


@dataclass(frozen=True)
class Transaction:
    """A request whose operations take effect together or not at all."""

    operations: tuple[Insert | Update | Delete, ...]


Request: TypeAlias = (
    GetCapabilities
    | RegisterFeatureType
    | DescribeFeatureType
    | GetFeature
    | Transaction
    | GetChanges
    | PutChanges
)


def is_soap(root: Element) -> bool:
    """Return whether a document is a SOAP 1.1 envelope."""
    return tag(root) == qualified(SOAP, "Envelope")


def without_envelope(root: Element) -> Element:
    """Return the content of a SOAP envelope, or the document itself if it is none."""
    if not is_soap(root):
        return root
    if (content := first_at(root, "Body/*")) is None:
        raise MispError("the SOAP body is empty")
    return content


def read_request(root: Element) -> Request:
    """Read a request's root element, or raise MispError."""
    match local_name(root):
        case "GetCapabilities":
            return GetCapabilities()
        case "RegisterFeatureType" | "Register":
            schemas = tuple(SchemaDocument(schema) for schema in _not_empty(root, "schema"))
            return RegisterFeatureType(root.get("uri", ""), schemas)
        case "DescribeFeatureType":
            names = all_at(root, "TypeName")
            return DescribeFeatureType(tuple(resolve_name(node, node.text) for node in names))
        case "GetFeature" | "GetEntries" as name:
            selections = tuple(_selection(query) for query in _not_empty(root, "Query"))
            skip = (_positive(root, "startPosition") or 1) - 1
            return GetFeature(
                selections, skip, _positive(root, "maxFeatures"), name == "GetEntries"
            )
        case "Transaction" | "PutChanges" if root.xpath(_TOO_DEEP):
            raise MispError(f"a report may be at most {MAX_REPORT_DEPTH} elements deep")
        case "Transaction":
            return Transaction(tuple(_operation(child) for child in root))
        case "GetChanges":
            cursor, limit = root.get("cursor", ""), _positive(root, "maxChanges")
            return GetChanges(
                cursor, limit, root.get("receipt", ""), root.get("personal") == "true"
            )
        case "PutChanges":
            return read_put(root)
    raise MispError(f"unknown request {local_name(root)}")


def resolve_name(element: Element, written: str | None) -> str:
    """Return a type name as {namespace}local, by the declarations in scope at `element`."""
    prefix, _colon, local = (written or "").strip().rpartition(":")
    if not local:
        raise MispError(f"{local_name(element)} needs a type name")
    return qualified(element.nsmap.get(prefix or None), local)


def _selection(query: Element) -> Selection:
    # A misspelt Filter must not quietly mean "everything".
    _only(query, "Filter", "SortBy", "PropertyName")
    where, sort = _at_most_one(query, "Filter"), _at_most_one(query, "SortBy")
    return Selection(
        Query(
            resolve_name(query, query.get("typeName")),
            EVERYTHING if where is None or _is_blank(where) else read_filter(where),
            () if sort is None else read_sort(sort),
        ),
        _positive(query, "limit"),
        tuple(node.text or "" for node in all_at(query, "PropertyName")),
    )


def _operation(element: Element) -> Insert | Update | Delete:
    name = local_name(element)
    if name == "Insert":
        return Insert(tuple(element))
    if name not in ("Update", "Delete"):
        raise MispError(f"a Transaction holds Insert, Update and Delete, not {name}")
    type_name = resolve_name(element, element.get("typeName"))
    if (where := _at_most_one(element, "Filter")) is None:
        raise MispError(f"{name} needs a Filter; <True/> selects everything")
    if name == "Delete":
        return Delete(type_name, read_filter(where))
    for assignment in all_at(element, "Property"):
        _only(assignment, "Name", "Value")
    assignments = tuple(
        (text_at(prop, "Name"), first_at(prop, "Value")) for prop in _not_empty(element, "Property")
    )
    return Update(type_name, read_filter(where), assignments)


def _is_blank(element: Element) -> bool:
    return not len(element) and not (element.text or "").strip()


def _only(element: Element, *names: str) -> None:
    for child in element:
        if local_name(child) not in names:
            raise MispError(f"{local_name(element)} cannot hold {local_name(child)}")


def _at_most_one(element: Element, name: str) -> Element | None:
    if len(found := all_at(element, name)) > 1:
        raise MispError(f"{local_name(element)} takes one {name}, not {len(found)}")
    return found[0] if found else None


def _not_empty(element: Element, name: str) -> list[Element]:
    if found := all_at(element, name):
        return found
    raise MispError(f"{local_name(element)} needs a {name} element")


def _positive(element: Element, attribute: str) -> int | None:
    if (text := element.get(attribute)) is None:
        return None
    if not (text := text.strip()).isdecimal() or len(text) > 20 or int(text) == 0:
        raise MispError(f"{attribute} must be a positive integer, not {text[:80]!r}")
    return min(int(text), _LARGEST_COUNT)
