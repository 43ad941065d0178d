"""Reads a request into what it asks for. Key-value pairs are first spelt as the XML form."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import shapely

from console.errors import HonbuError
from console.geo.crs import CrsError, ReferenceSystem, is_on_earth
from console.misp.filters import EVERYTHING, Filter, SortKey
from console.misp.filters.reader import read_filter, read_sort
from console.misp.gml import GEOMETRY_NAMES, read_geometry
from console.safe_xml import Element, all_at, local_name, tag
from console.server.wfs.protocol import (
    MAX_QUERIES,
    VERSIONS,
    WFS,
    WFS_1_0,
    WFS_1_1,
    Srs,
    Version,
    WfsError,
    missing,
)

Format: TypeAlias = Literal["gml2", "gml3", "json"]

_FORMATS: dict[str, Format] = {
    "gml2": "gml2",
    "text/xml;subtype=gml/2.1.2": "gml2",
    "gml3": "gml3",
    "text/xml;subtype=gml/3.1.1": "gml3",
    "json": "json",
    "geojson": "json",
    "application/json": "json",
    "application/geo+json": "json",
    "application/geojson": "json",  # the + of an address is a space
    "application/json;subtype=geojson": "json",
}
_EARTH = shapely.box(-180, -90, 180, 90)


@dataclass(frozen=True)
class TypeName:
    """A feature type's name as a request gives it."""

    written: str
    namespace: str | None = None  # of its prefix, where the request declares that


@dataclass(frozen=True)
class WfsGetCapabilities:
    """A request for the list of types."""


@dataclass(frozen=True)
class WfsDescribeFeatureType:
    """A request for the schema of some types."""

    type_names: tuple[TypeName, ...]  # none means every type


@dataclass(frozen=True)
class WfsQuery:
    """One query of a GetFeature request."""

    type_name: TypeName | None  # None is any type, as when only ids are given
    filter: Filter
    sort: tuple[SortKey, ...]
    properties: tuple[str, ...]  # none means all
    srs: Srs
    namespaces: frozenset[str]  # that its property names are in


@dataclass(frozen=True)
class WfsGetFeature:
    """A request for features, or for their count."""

    queries: tuple[WfsQuery, ...]
    format: Format
    skip: int
    limit: int | None
    counts_only: bool


Request: TypeAlias = WfsGetCapabilities | WfsDescribeFeatureType | WfsGetFeature


def read_version(root: Element) -> Version:
    """Return the version of WFS to answer in."""
    asked = root.get("version")
    if local_name(root) != "GetCapabilities":
        if asked and asked not in VERSIONS:
            raise WfsError(f"version must be 1.1.0 or 1.0.0, not {asked}", "version")
        return VERSIONS[asked] if asked else WFS_1_1
    if accepted := [(node.text or "").strip() for node in all_at(root, "AcceptVersions/Version")]:
        if number := next((offered for offered in accepted if offered in VERSIONS), None):
            return VERSIONS[number]
        cause = "this server speaks WFS 1.1.0 and 1.0.0"
        raise WfsError(cause, "AcceptVersions", "VersionNegotiationFailed")
    return WFS_1_0 if asked and asked < "1.1" else WFS_1_1


def read_request(root: Element, version: Version) -> Request:
    """Read a request's root element, or raise WfsError."""
    if root.get("service", "WFS").upper() != "WFS":
        raise WfsError(f"service must be WFS, not {root.get('service')}", "service")
    match name := local_name(root):
        case "GetCapabilities":
            return WfsGetCapabilities()
        case "DescribeFeatureType":
            if (
                root.get("outputFormat", "").upper() != "XMLSCHEMA"
                and _format(root, version) == "json"
            ):
                raise WfsError("a type is described only in XML Schema", "outputFormat")
            names = _children(root, "TypeName")
            return WfsDescribeFeatureType(
                tuple(_type_name(node, node.text or "") for node in names)
            )
        case "GetFeature":
            return _get_feature(root, version)
    cause = f"this read-only service has GetCapabilities, DescribeFeatureType and GetFeature, not {name}"
    raise WfsError(cause, name, "OperationNotSupported")


def _get_feature(root: Element, version: Version) -> WfsGetFeature:
    queries, output = _children(root, "Query"), _format(root, version)
    if not queries:
        raise missing("typeName")
    if len(queries) > MAX_QUERIES:
        raise WfsError(f"a request may have at most {MAX_QUERIES} queries", "Query")
    if (result := root.get("resultType", "results").lower()) not in ("results", "hits"):
        raise WfsError(f"resultType must be results or hits, not {result}", "resultType")
    return WfsGetFeature(
        tuple(_query(query, version, output) for query in queries),
        output,
        _count(root, "startIndex") or 0,
        _count(root, "maxFeatures"),
        result == "hits",
    )


def _query(element: Element, version: Version, output: Format) -> WfsQuery:
    # A misspelt Filter must not quietly mean "everything".
    parts = [local_name(child) for child in element]
    if strange := set(parts) - {"PropertyName", "Filter", "SortBy"}:
        raise WfsError(f"Query cannot hold {min(strange)}", "Query")
    if parts.count("Filter") > 1 or parts.count("SortBy") > 1:
        raise WfsError("Query takes one Filter and one SortBy", "Query")
    named = element.get("srsName")
    srs = _srs(named or (WFS_1_0.srs_name if output == "json" else version.srs_name))
    where = next(
        (_filter(node, named or version.srs_name) for node in all_at(element, "Filter")), EVERYTHING
    )
    try:
        sort = next(map(read_sort, all_at(element, "SortBy")), ())
    except HonbuError as error:
        raise WfsError(str(error), "sortBy") from error
    written = element.get("typeName")
    names = all_at(element, ".//PropertyName")
    return WfsQuery(
        _type_name(element, written) if written else None,
        where,
        sort,
        tuple((node.text or "").strip() for node in all_at(element, "PropertyName")),
        srs,
        frozenset(filter(None, (_namespace(node, node.text or "") for node in names))),
    )


def _filter(element: Element, srs_name: str) -> Filter:
    try:
        for shape in element.iter(*(f"{{*}}{name}" for name in GEOMETRY_NAMES)):
            if not any(
                local_name(ancestor) in GEOMETRY_NAMES for ancestor in shape.iterancestors()
            ):
                _place(shape, srs_name)
        return read_filter(element)
    except HonbuError as error:
        raise WfsError(str(error), "filter") from error


def _place(shape: Element, srs_name: str) -> None:
    """Give a geometry its system. Axes in the wrong order must not look like an empty place."""
    if not shape.get("srsName"):  # clients differ over its order, but only one can be in Japan
        shape.set("srsName", WFS_1_0.srs_name)
        fits_east_first = is_on_earth(read_geometry(shape))
        shape.set("srsName", srs_name)
        if fits_east_first and not is_on_earth(read_geometry(shape)):
            shape.set("srsName", WFS_1_0.srs_name)
    if read_geometry(shape).intersects(_EARTH):
        return
    raise HonbuError(
        f"the {local_name(shape)} is not on the Earth: {WFS_1_0.srs_name} is longitude first,"
        f" and {WFS_1_1.srs_name} is latitude first"
    )


def _srs(name: str) -> Srs:
    try:
        return Srs(name, ReferenceSystem.named(name))
    except CrsError as error:
        raise WfsError(str(error), "srsName") from error


def _format(root: Element, version: Version) -> Format:
    written = root.get("outputFormat") or version.gml_format
    if found := _FORMATS.get(written.lower().replace(" ", "").replace('"', "")):
        return found
    raise WfsError(
        f"outputFormat must be GML2, GML3 or application/json, not {written}", "outputFormat"
    )


def _count(root: Element, name: str) -> int | None:
    if (text := root.get(name)) is None:
        return None
    if not text.strip().isdecimal() or len(text) > 18:
        raise WfsError(f"{name} must be a whole number from 0 up, not {text[:80]}", name)
    return int(text)


def _children(root: Element, name: str) -> list[Element]:
    for child in root:
        if tag(child) not in (name, f"{{{WFS}}}{name}"):
            raise WfsError(f"{local_name(root)} cannot hold {tag(child)}", local_name(root))
    return list(root)


def _type_name(element: Element, written: str) -> TypeName:
    return TypeName(written.strip(), _namespace(element, written))


def _namespace(element: Element, name: str) -> str | None:
    prefix, colon, _local = name.strip().partition(":")
    return element.nsmap.get(prefix) if colon else None
