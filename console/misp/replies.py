"""Reply documents: what a server writes, and what a client reads from them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from html import escape

from lxml import etree

from console import __version__
from console.misp import changes
from console.misp.audience import PUBLIC, Audience
from console.misp.protocol import GML, HONBU, MISP, SOAP, MispError
from console.misp.requests import resolve_name, without_envelope
from console.safe_xml import Element, all_at, first_at, local_name, tag, text_at

_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'
_NAMESPACES = f'xmlns:misp="{MISP}" xmlns:gml="{GML}" xmlns:honbu="{HONBU}"'
_SUCCESS = "<misp:Status>SUCCESS</misp:Status>"
_UNWRITTEN = f".//{{*}}FeatureType[@{{{HONBU}}}unwritten]/{{*}}Name"
_REQUESTS = (
    "GetCapabilities",
    "RegisterFeatureType",
    "DescribeFeatureType",
    "GetFeature",
    "Transaction",
)


class RequestRefusedError(MispError):
    """The server answered FAILURE."""


@dataclass(frozen=True)
class Capabilities:
    """What a server holds, and what it grants the asker."""

    type_names: tuple[str, ...]  # empty where a server does not list them
    store_id: str = ""  # only a Honbu server has one, and with it GetChanges
    is_drill: bool = False
    schema_version: str = ""
    may_write: bool = False  # by PutChanges
    audience: Audience = PUBLIC  # what the asker is granted
    unwritten: frozenset[str] = field(default=frozenset(), compare=False)  # types with no report
    head: str = field(default="", compare=False)
    clock: datetime | None = field(default=None, compare=False)


# Stored features are already XML, so replies are joined as bytes and never parsed again.


def document(reply: bytes, *, soap: bool = False) -> bytes:
    """Wrap a reply as a complete XML document, in a SOAP envelope if asked."""
    if soap:
        start = f'<soap:Envelope xmlns:soap="{SOAP}"><soap:Body>'.encode()
        reply = start + reply + b"</soap:Body></soap:Envelope>"
    return _DECLARATION + reply + b"\n"


def success(request: str, content: bytes = b"") -> bytes:
    """Write the SUCCESS reply to a request, with its content."""
    return _reply(
        request, f"<misp:ResponseStatus>{_SUCCESS}</misp:ResponseStatus>".encode() + content
    )


def failure(request: str, cause: str) -> bytes:
    """Write the FAILURE reply to a request, naming the cause."""
    holder = "TransactionResult" if request == "Transaction" else "ResponseStatus"
    printable = "".join(c if c.isprintable() else " " for c in cause)
    status = f"<misp:Status>FAILURE</misp:Status><misp:Error>{escape(printable, quote=False)}</misp:Error>"
    known = request if request in _REQUESTS else ""
    return _reply(known, f"<misp:{holder}>{status}</misp:{holder}>".encode())


def transaction_result(counts: Mapping[str, int], unknown: Collection[str]) -> bytes:
    """Write a transaction's counts, and the names of unknown elements that were kept."""
    listed = "".join(f"<misp:{name}Count>{n}</misp:{name}Count>" for name, n in counts.items())
    if unknown:
        names = ", ".join(sorted(unknown))
        listed += f"<misp:Message>kept, but not in the schema: {escape(names)}</misp:Message>"
    result = f"<misp:TransactionResult>{_SUCCESS}{listed}</misp:TransactionResult>"
    return _reply("Transaction", result.encode())


def feature_collection(features: Iterable[bytes]) -> bytes:
    """Write a GetFeature reply that holds these features."""
    members = b"".join(b"<gml:featureMember>%s</gml:featureMember>\n" % xml for xml in features)
    return success("GetFeature", b"<misp:FeatureCollection>\n%s</misp:FeatureCollection>" % members)


def write_capabilities(capabilities: Capabilities) -> bytes:
    """Write a GetCapabilities reply."""
    types = []
    for name in map(etree.QName, capabilities.type_names):
        declared = f' xmlns:t="{escape(name.namespace)}">t:' if name.namespace else ">"
        empty = ' honbu:unwritten="true"' * (name.text in capabilities.unwritten)
        types.append(
            f"<misp:FeatureType{empty}><misp:Name{declared}{name.localname}</misp:Name></misp:FeatureType>"
        )
    requests = "".join(f"<misp:{name}/>" for name in _REQUESTS)
    content = (
        f"<misp:Service><misp:Name>Honbu</misp:Name><misp:Version>{__version__}</misp:Version>"
        f"</misp:Service><misp:Capability><misp:Request>{requests}<honbu:GetChanges/>"
        f"<honbu:PutChanges/></misp:Request></misp:Capability>"
        f"<misp:FeatureTypeList>{''.join(types)}</misp:FeatureTypeList>"
    )
    store = changes.element(
        "Store",
        id=capabilities.store_id,
        drill=capabilities.is_drill,
        schemas=capabilities.schema_version,
        write=capabilities.may_write,
        personal=capabilities.audience.personal,
        organisation=capabilities.audience.organisation,
        head=capabilities.head,
        clock=capabilities.clock,
    )
    return success("GetCapabilities", content.encode() + store)


def _reply(request: str, content: bytes) -> bytes:
    name = f"misp:{request}Response"
    return f"<{name} {_NAMESPACES}>".encode() + content + f"</{name}>".encode()


def checked(root: Element) -> Element:
    """Return the reply without its envelope, or raise if it reports a failure."""
    reply = without_envelope(root)
    # Not a deep search: a feature may have a Status of its own.
    holders = [reply, *(child for child in reply if local_name(child) != "FeatureCollection")]
    failed = any(text_at(holder, "Status").upper() == "FAILURE" for holder in holders)
    if failed or local_name(reply) == "Fault" or "Exception" in local_name(reply):
        causes = all_at(reply, ".//Error") + all_at(reply, ".//Message") + [reply]
        raise RequestRefusedError(" ".join(" ".join(causes[0].itertext()).split()))
    return reply


def read_features(reply: Element) -> list[Element]:
    """Return the features in a GetFeature reply."""
    is_bare = local_name(reply) == "FeatureCollection"
    collection = reply if is_bare else first_at(reply, ".//FeatureCollection")
    if collection is None:
        raise MispError(f"the reply is {local_name(reply)}, with no FeatureCollection")
    return all_at(collection, "featureMember/*") + all_at(collection, "featureMembers/*")


def read_capabilities(reply: Element) -> Capabilities:
    """Read a GetCapabilities reply from any MISP server."""
    if "Capabilities" not in local_name(reply) and MISP not in tag(reply):
        raise MispError(f"the reply is {local_name(reply)}, not MISP capabilities")
    listed = all_at(reply, ".//FeatureType/Name")
    names = tuple(resolve_name(name, name.text) for name in listed)
    store = reply.find(f"{{{HONBU}}}Store")
    if store is None:
        return Capabilities(names)
    return Capabilities(
        names,
        store.get("id", ""),
        store.get("drill") == "true",
        store.get("schemas", ""),
        store.get("write") == "true",
        Audience(store.get("personal") == "true", store.get("organisation")),
        frozenset(resolve_name(name, name.text) for name in reply.iterfind(_UNWRITTEN)),
        store.get("head", ""),
        changes.time_at(store, "clock"),
    )
