"""What the two versions of WFS call things, and the error that becomes an exception report."""

from dataclasses import dataclass

from console.errors import HonbuError
from console.geo.crs import ReferenceSystem

WFS = "http://www.opengis.net/wfs"
PICTURE = "urn:honbu:picture:1"  # the namespace of the built-in kinds

MAX_QUERIES = 100


@dataclass(frozen=True)
class Version:
    """One version of WFS, with its defaults."""

    number: str
    gml: int
    srs_name: str  # when the client names none
    gml_format: str


WFS_1_0 = Version("1.0.0", 2, "EPSG:4326", "GML2")
WFS_1_1 = Version("1.1.0", 3, "urn:ogc:def:crs:EPSG::4326", "text/xml; subtype=gml/3.1.1")
VERSIONS = {version.number: version for version in (WFS_1_1, WFS_1_0)}


@dataclass(frozen=True)
class Srs:
    """A reference system, with the name that the client gave it."""

    name: str  # as the client spelt it, which decides the order of the axes
    system: ReferenceSystem


class WfsError(HonbuError):
    """A bad request, with the parameter and code for its exception report."""

    def __init__(self, cause: str, locator: str, code: str = "InvalidParameterValue") -> None:
        super().__init__(cause)
        self.locator = locator
        self.code = code


def missing(parameter: str) -> WfsError:
    """Return the error for a required parameter that is absent."""
    return WfsError(f"{parameter} is required", parameter, "MissingParameterValue")
