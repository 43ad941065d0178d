"""The documents that describe the service: capabilities, schemas and exception reports."""

from collections import defaultdict
from collections.abc import Sequence
from http import HTTPStatus
from urllib.parse import urlencode

from console.geo.distance import Bounds
from console.i18n import _
from console.misp.values import ValueKind
from console.server.templates import render
from console.server.web import Response
from console.server.wfs.feature_types import WfsFeatureType
from console.server.wfs.protocol import WFS, Version, WfsError
from console.server.wfs.table import WfsTable
from console.text import printable

_JAPAN = (122.0, 20.0, 154.0, 46.0)  # the extent of a type that has no geometry yet
_OTHER_SYSTEMS = (6668, 3857)  # any EPSG code is accepted; these are offered
_XSD_TYPES = {
    ValueKind.TEXT: "xsd:string",
    ValueKind.INTEGER: "xsd:long",
    ValueKind.NUMBER: "xsd:double",
    ValueKind.BOOLEAN: "xsd:boolean",
    ValueKind.TIME: "xsd:dateTime",
}


def capabilities(
    version: Version,
    address: str,
    listed: Sequence[tuple[WfsFeatureType, Bounds | None]],
    is_drill: bool,
) -> bytes:
    """Write the capabilities document, with each type's extent."""

    def marked(title: str) -> str:
        return _("[DRILL] {headline}").format(headline=title) if is_drill else title

    return render(
        f"wfs/capabilities-{version.number}.xml",
        version=version,
        address=address,
        title=marked("Honbu"),
        abstract=_("The latest state of each subject. A value that is absent is unknown."),
        namespaces={wfs_type.prefix: wfs_type.namespace for wfs_type, _bounds in listed},
        types=[
            (wfs_type.name, marked(wfs_type.title), bounds or _JAPAN) for wfs_type, bounds in listed
        ],
        other_systems=_OTHER_SYSTEMS,
    )


def schema(version: Version, address: str, tables: Sequence[WfsTable]) -> bytes:
    """Write the XML Schema of some types.

    A schema has one namespace, so types from several are described by imports.
    """
    addresses = _schema_addresses(version, address, [table.wfs_type for table in tables])
    if len(addresses) > 1:
        return render("wfs/imports.xsd", addresses=addresses)
    types = {
        table.wfs_type.local_name: {
            name: _XSD_TYPES.get(kind) or f"gml:{table.shapes[name].gml_type}PropertyType"
            for name, kind in table.kinds.items()
        }
        for table in tables
    }
    return render("wfs/types.xsd", version=version, offer=tables[0].wfs_type, types=types)


def schema_locations(version: Version, address: str, wfs_types: Sequence[WfsFeatureType]) -> str:
    """Return the `xsi:schemaLocation` for a collection of these types."""
    name = "WFS-basic" if version.gml == 2 else "wfs"
    standard = {WFS: f"http://schemas.opengis.net/wfs/{version.number}/{name}.xsd"}
    return " ".join(
        map(" ".join, (_schema_addresses(version, address, wfs_types) | standard).items())
    )


def failure(version: Version, error: WfsError, status: HTTPStatus) -> Response:
    """Return an exception report as an HTTP response."""
    cause = printable(str(error))  # it may quote the request
    return Response(
        render("wfs/exception.xml", version=version, error=error, cause=cause), status=status
    )


def _schema_addresses(
    version: Version, address: str, wfs_types: Sequence[WfsFeatureType]
) -> dict[str, str]:
    names: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for wfs_type in wfs_types:
        names[wfs_type.namespace][wfs_type.name] = None
    request = {"SERVICE": "WFS", "VERSION": version.number, "REQUEST": "DescribeFeatureType"}
    return {
        namespace: f"{address}?{urlencode(request | {'TYPENAME': ','.join(type_names)})}"
        for namespace, type_names in names.items()
    }
