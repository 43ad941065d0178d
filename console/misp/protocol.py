"""Names, limits and the error that the whole protocol shares."""

from lxml import etree

from console.errors import HonbuError

MISP = "http://www.infosharp.org/misp"
GML = "http://www.opengis.net/gml"
XSD = "http://www.w3.org/2001/XMLSchema"
SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
HONBU = "urn:honbu:misp:1"

TCP_PORT = 5050
HTTP_PORT = 8050

MAX_REQUEST_BYTES = 64 * 2**20
MAX_REPLY_BYTES = 512 * 2**20
MAX_REPLY_FEATURES = 250_000
MAX_REPORT_DEPTH = 64  # so that a reply that holds it can still be parsed
MAX_FILTER_NODES = 2000
MAX_FILTER_DEPTH = 16  # SQLite's parser has a fixed stack
MAX_PROPERTIES = 500

# Real clients match the literal prefix "misp:".
for _prefix, _namespace in {"misp": MISP, "gml": GML, "xsd": XSD, "honbu": HONBU}.items():
    etree.register_namespace(_prefix, _namespace)


class MispError(HonbuError):
    """A request that cannot be honoured. Its message becomes the reply's misp:Error."""


def qualified(namespace: str | None, local: str) -> str:
    """Return a name as {namespace}local, or bare if there is no namespace."""
    return f"{{{namespace}}}{local}" if namespace else local


def unprefixed(name: str) -> str:
    """Return a name without its prefix or namespace."""
    return name.strip().rpartition("}")[2].rpartition(":")[2]
