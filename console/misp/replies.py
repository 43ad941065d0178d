"""Reply documents: what a server writes, and what a client reads from them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from console import __version__, times
from console.misp.protocol import GML, HONBU, MISP, SOAP, MispError
from console.misp.requests import resolve_name, without_envelope
from console.safe_xml import Element, all_at, first_at, local_name, tag, text_at

_DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'
_NAMESPACES = f'xmlns:misp="{MISP}" xmlns:gml="{GML}" xmlns:honbu="{HONBU}"'
_SUCCESS = "<misp:Status>SUCCESS</misp:Status>"
_REQUESTS = (
    "GetCapabilities",
    "RegisterFeatureType",
    "DescribeFeatureType",
    "GetFeature",
    "Transaction",
)


class RefusedError(MispError):
    """The server answered FAILURE."""


@dataclass(frozen=True)
class Capabilities:
    type_names: tuple[str, ...]  # empty where a server does not list them
    store_id: str = ""  # only a Honbu server has one, and with it GetChanges
    is_drill: bool = False
    schema_version: str = ""


@dataclass(frozen=True)
class Change:
    """One entry of a store's log."""

    xml: bytes
    generation: int  # odd while the report stands, even once it is withdrawn
    at: datetime
    author: str
    replaced_by: str | None = None


@dataclass(frozen=True)
class ChangePage:
    changes: tuple[Change, ...]
    cursor: str
    more: bool


# Stored features are already XML, so replies are joined as bytes and never parsed again.


def document(reply: bytes, *, soap: bool = False) -> bytes:
    if soap:
        start = f'<soap:Envelope xmlns:soap="{SOAP}"><soap:Body>'.encode()
        reply = start + reply + b"</soap:Body></soap:Envelope>"
    return _DECLARATION + reply + b"\n"


def success(request: str, content: bytes = b"") -> bytes:
    return _reply(
        request, f"<misp:ResponseStatus>{_SUCCESS}</misp:ResponseStatus>".encode() + content
    )


def failure(request: str, cause: str) -> bytes:
    holder = "TransactionResult" if request == "Transaction" else "ResponseStatus"
    printable = "".join(c if c.isprintable() else " " for c in cause)
    status = f"<misp:Status>FAILURE</misp:Status><misp:Error>{escape(printable)}</misp:Error>"
    known = request if request in _REQUESTS else ""
    return _reply(known, f"<misp:{holder}>{status}</misp:{holder}>".encode())


def transaction_result(counts: Mapping[str, int], unknown: Collection[str]) -> bytes:
    listed = "".join(f"<misp:{name}Count>{n}</misp:{name}Count>" for name, n in counts.items())
    if unknown:
        names = ", ".join(sorted(unknown))
        listed += f"<misp:Message>kept, but not in the schema: {escape(names)}</misp:Message>"
    result = f"<misp:TransactionResult>{_SUCCESS}{listed}</misp:TransactionResult>"
    return _reply("Transaction", result.encode())


def feature_collection(features: Iterable[bytes]) -> bytes:
    members = b"".join(b"<gml:featureMember>%s</gml:featureMember>\n" % each for each in features)
    return success("GetFeature", b"<misp:FeatureCollection>\n%s</misp:FeatureCollection>" % members)


def write_capabilities(capabilities: Capabilities) -> bytes:
    types = []
    for name in map(etree.QName, capabilities.type_names):
        declared = f" xmlns:t={quoteattr(name.namespace)}>t:" if name.namespace else ">"
        types.append(
            f"<misp:FeatureType><misp:Name{declared}{name.localname}</misp:Name></misp:FeatureType>"
        )
    requests = "".join(f"<misp:{name}/>" for name in _REQUESTS)
    content = (
        f"<misp:Service><misp:Name>Honbu</misp:Name><misp:Version>{__version__}</misp:Version>"
        f"</misp:Service><misp:Capability><misp:Request>{requests}<honbu:GetChanges/>"
        f"</misp:Request></misp:Capability>"
        f"<misp:FeatureTypeList>{''.join(types)}</misp:FeatureTypeList>"
        f'<honbu:Store id="{capabilities.store_id}" drill="{str(capabilities.is_drill).lower()}"'
        f' schemas="{capabilities.schema_version}"/>'
    )
    return success("GetCapabilities", content.encode())


def write_changes(page: ChangePage) -> bytes:
    parts = [f'<honbu:Changes cursor="{page.cursor}" more="{str(page.more).lower()}">'.encode()]
    for change in page.changes:
        replaced = f' replacedBy="{change.replaced_by}"' if change.replaced_by else ""
        start = (
            f'<honbu:Change generation="{change.generation}" at="{times.to_iso(change.at)}"'
            f" author={quoteattr(change.author)}{replaced}>"
        )
        parts += [start.encode(), change.xml, b"</honbu:Change>\n"]
    return success("GetChanges", b"".join([*parts, b"</honbu:Changes>"]))


def _reply(request: str, content: bytes) -> bytes:
    name = f"misp:{request}Response"
    return f"<{name} {_NAMESPACES}>".encode() + content + f"</{name}>".encode()


def checked(root: Element) -> Element:
    """The reply out of any envelope. Raises RefusedError if it reports a failure."""
    reply = without_envelope(root)
    # Not a deep search: a feature may have a Status of its own.
    holders = [reply, *(child for child in reply if local_name(child) != "FeatureCollection")]
    failed = any(text_at(each, "Status").upper() == "FAILURE" for each in holders)
    if failed or local_name(reply) == "Fault" or "Exception" in local_name(reply):
        causes = all_at(reply, ".//Error") + all_at(reply, ".//Message") + [reply]
        raise RefusedError(" ".join(" ".join(causes[0].itertext()).split()))
    return reply


def read_features(reply: Element) -> list[Element]:
    is_bare = local_name(reply) == "FeatureCollection"
    collection = reply if is_bare else first_at(reply, ".//FeatureCollection")
    if collection is None:
        raise MispError(f"the reply is {local_name(reply)}, with no FeatureCollection")
    return all_at(collection, "featureMember/*") + all_at(collection, "featureMembers/*")


def read_capabilities(reply: Element) -> Capabilities:
    if "Capabilities" not in local_name(reply) and MISP not in tag(reply):
        raise MispError(f"the reply is {local_name(reply)}, not MISP capabilities")
    listed = all_at(reply, ".//FeatureType/Name")
    names = tuple(resolve_name(each, each.text) for each in listed)
    store = reply.find(f"{{{HONBU}}}Store")
    if store is None:
        return Capabilities(names)
    return Capabilities(
        names, store.get("id", ""), store.get("drill") == "true", store.get("schemas", "")
    )


def read_changes(reply: Element) -> ChangePage:
    try:
        (listed,) = all_at(reply, "Changes")
        changes = tuple(
            Change(
                etree.tostring(each[0], encoding="utf-8", with_tail=False),
                int(each.attrib["generation"]),
                times.parse_iso(each.attrib["at"]),
                each.get("author", ""),
                each.get("replacedBy"),
            )
            for each in listed
        )
        return ChangePage(changes, listed.attrib["cursor"], listed.get("more") == "true")
    except (ValueError, KeyError, IndexError) as error:
        raise MispError(f"the list of changes is malformed: {error!r}") from error
