"""Honbu's extension of MISP, by which two stores exchange their logs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from html import escape

from lxml import etree

from console import times
from console.misp.protocol import HONBU, MispError
from console.safe_xml import Element, all_at
from console.text import printable

_LAST_GENERATION = 2**31 - 2


@dataclass(frozen=True)
class Change:
    """One entry of a store's log."""

    xml: bytes
    generation: int  # odd while the report stands, even once it is withdrawn
    at: datetime
    author: str
    replaced_by: str | None = None

    @property
    def stands(self) -> bool:
        """Whether the report is in force after this entry, as opposed to withdrawn."""
        return self.generation % 2 == 1


@dataclass(frozen=True)
class GetChanges:
    """A request for the page of the log that follows a cursor."""

    cursor: str
    limit: int | None = None
    receipt: str = ""  # the end of the log, when the asker last saw it
    personal: bool = False  # personal data comes only if it is both asked for and granted


@dataclass(frozen=True)
class PutChanges:
    """A request to take in entries of another store's log."""

    changes: tuple[Change, ...]
    receipt: str = ""
    is_drill: bool = False
    clock: datetime | None = None  # a drill's own


@dataclass(frozen=True)
class Receipt:
    """A server's account of where its log ends, and of what it refused."""

    head: str = ""  # a cursor at the end of the log
    is_lost: bool = False  # the log no longer holds what the asker last saw
    refusals: Mapping[int, str] = field(default_factory=dict)  # by position among those put


@dataclass(frozen=True)
class ChangePage:
    """One page of a log, and the cursor for the next."""

    changes: tuple[Change, ...]
    cursor: str
    more: bool
    receipt: Receipt = field(default_factory=Receipt)
    schema_version: str = ""


def element(name: str, content: bytes = b"", **attributes: object) -> bytes:
    """Write an element of the extension.

    Stored features are already XML, so it is joined as bytes.
    """
    listed = "".join(
        f' {key}="{escape(_text(value))}"' for key, value in attributes.items() if value is not None
    )
    return f"<honbu:{name}{listed}>".encode() + content + f"</honbu:{name}>".encode()


def write_request(request: GetChanges | PutChanges) -> bytes:
    """Write a GetChanges or PutChanges request as XML."""
    shared = {"xmlns:honbu": HONBU, "receipt": request.receipt}
    if isinstance(request, PutChanges):
        content = _write_changes(request.changes)
        return element("PutChanges", content, drill=request.is_drill, clock=request.clock, **shared)
    asked = {"cursor": request.cursor, "maxChanges": request.limit, "personal": request.personal}
    return element("GetChanges", b"", **asked, **shared)


def read_put(root: Element) -> PutChanges:
    """Read a PutChanges element."""
    is_drill = root.get("drill") == "true"
    return PutChanges(
        _read_changes(root), root.get("receipt", ""), is_drill, time_at(root, "clock")
    )


def write_page(page: ChangePage) -> bytes:
    """Write a page of the log, followed by its receipt."""
    place = {"cursor": page.cursor, "more": page.more, "schemas": page.schema_version}
    return element("Changes", _write_changes(page.changes), **place) + write_receipt(page.receipt)


def read_page(reply: Element) -> ChangePage:
    """Read the page of the log in a reply."""
    listed = reply.find(f"{{{HONBU}}}Changes")
    if listed is None or (cursor := listed.get("cursor")) is None:
        raise MispError("the reply has no list of changes")
    more, schemas = listed.get("more") == "true", listed.get("schemas", "")
    has_receipt = reply.find(f"{{{HONBU}}}Receipt") is not None  # a server that only gives has none
    receipt = read_receipt(reply) if has_receipt else Receipt()
    return ChangePage(_read_changes(listed), cursor, more, receipt, schemas)


def write_receipt(receipt: Receipt) -> bytes:
    """Write a Receipt element."""
    refused = b"".join(
        element("Refused", escape(_text(cause)).encode(), position=position)
        for position, cause in receipt.refusals.items()
    )
    return element("Receipt", refused, head=receipt.head, lost=receipt.is_lost)


def read_receipt(reply: Element) -> Receipt:
    """Read the one Receipt in a reply, or raise MispError."""
    try:
        (receipt,) = all_at(reply, "Receipt")
        refusals = {int(refused.attrib["position"]): refused.text or "" for refused in receipt}
        return Receipt(receipt.attrib["head"], receipt.get("lost") == "true", refusals)
    except (ValueError, KeyError) as error:
        raise MispError(f"the receipt is missing or malformed: {error!r}") from error


def time_at(holder: Element, attribute: str) -> datetime | None:
    """Read an attribute as a time, or return None if it is absent."""
    text = holder.get(attribute)
    try:
        return times.parse_iso(text) if text else None
    except ValueError:
        raise MispError(f"{attribute} must be a time, not {(text or '')[:80]!r}") from None


def _write_changes(changes: Iterable[Change]) -> bytes:
    return b"\n".join(
        element(
            "Change",
            change.xml,
            generation=change.generation,
            at=change.at,
            author=change.author,
            replacedBy=change.replaced_by,
        )
        for change in changes
    )


def _read_changes(holder: Element) -> tuple[Change, ...]:
    try:
        changes = tuple(
            Change(
                etree.tostring(entry[0], encoding="utf-8", with_tail=False),
                int(entry.attrib["generation"]),
                times.parse_iso(entry.attrib["at"]),
                entry.get("author", ""),
                entry.get("replacedBy"),
            )
            for entry in holder
        )
    except (ValueError, KeyError, IndexError) as error:
        raise MispError(f"the list of changes is malformed: {error!r}") from error
    if not all(0 < change.generation <= _LAST_GENERATION for change in changes):
        raise MispError(f"a generation must be from 1 to {_LAST_GENERATION}")
    return changes


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return times.to_iso(value) if isinstance(value, datetime) else printable(str(value))
