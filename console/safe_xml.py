"""The one way XML is parsed: no DTD, no entities, no network."""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, TypeAlias

from lxml import etree

from console.errors import HonbuError
from console.i18n import _

Element: TypeAlias = etree._Element

_OPTIONS: dict[str, Any] = {
    "resolve_entities": False,
    "load_dtd": False,
    "no_network": True,
    "remove_comments": True,
    "remove_pis": True,
    "collect_ids": False,
}
_SHIFT_JIS = re.compile(
    rb"""<\?xml[^>]*encoding\s*=\s*["'](shift.jis|sjis|windows-31j|[cm][ps]932)["']""", re.I
)
_WINDOWS_SHIFT_JIS = "cp932"  # what Windows labels Shift_JIS, with characters such as 髙 and ①
_PIECE = 2**16


class XmlError(HonbuError):
    """Raised for XML that is malformed or has a DOCTYPE."""


def parse(data: bytes) -> Element:
    """Parse a whole document and return its root, or raise XmlError."""
    data, encoding = _without_preamble(data), None
    try:
        if _SHIFT_JIS.match(data):
            data, encoding = data.decode(_WINDOWS_SHIFT_JIS).encode(), "utf-8"
        root: Element = etree.fromstring(data, etree.XMLParser(encoding=encoding, **_OPTIONS))
    except (etree.XMLSyntaxError, UnicodeDecodeError) as error:
        raise _malformed(error) from error
    _refuse_doctype(root)
    return root


def stream(file: BinaryIO, names: Iterable[str]) -> Iterator[list[tuple[str, Element]]]:
    """Parse a file in pieces, yielding each piece's start and end events for `names`.

    The tree grows as usual, so the caller must remove the elements it has dealt with.
    """
    first = _without_preamble(file.read(_PIECE))
    pieces: Iterable[bytes] = itertools.chain([first], iter(lambda: file.read(_PIECE), b""))
    encoding = None
    if _SHIFT_JIS.match(first):
        pieces, encoding = map(str.encode, codecs.iterdecode(pieces, _WINDOWS_SHIFT_JIS)), "utf-8"
    tags = [f"{{*}}{name}" for name in names]
    parser: Any = etree.XMLPullParser(("start", "end"), tag=tags, encoding=encoding, **_OPTIONS)
    try:
        for piece in pieces:
            parser.feed(piece)
            if events := list(parser.read_events()):
                _refuse_doctype(events[0][1])
            yield events
        _refuse_doctype(parser.close())
        yield list(parser.read_events())
    except (etree.XMLSyntaxError, UnicodeDecodeError) as error:
        raise _malformed(error) from error


def _without_preamble(data: bytes) -> bytes:
    # A pasted document often starts with a blank line, which XML forbids before its declaration.
    return data.removeprefix(codecs.BOM_UTF8).lstrip()


def _malformed(error: Exception) -> XmlError:
    cause = error.msg if isinstance(error, etree.XMLSyntaxError) else error
    return XmlError(_("not well-formed XML: {cause}").format(cause=cause))


def _refuse_doctype(element: Element) -> None:
    if element.getroottree().docinfo.doctype:
        raise XmlError(_("XML with a DOCTYPE is not accepted"))


class RootWatcher:
    """A detector for the end of a document that arrives in pieces."""

    def __init__(self) -> None:
        self._parser = etree.XMLPullParser(("end",), **_OPTIONS)
        self._started = False

    def is_complete_after(self, piece: bytes) -> bool:
        """Feed one piece, and return whether the root element has now ended.

        Also true once the document is beyond repair, so that `parse` can say why.
        """
        if not self._started:
            piece = piece.lstrip()
            self._started = bool(piece)
        try:
            self._parser.feed(piece)
        except etree.XMLSyntaxError:
            return True
        return any(element.getparent() is None for _event, element in self._parser.read_events())


def tag(element: Element) -> str:
    """Return an element's name as {namespace}local."""
    return str(element.tag)


def local_name(element: Element) -> str:
    """Return an element's name without its namespace."""
    return tag(element).rpartition("}")[2]


def text_at(element: Element, path: str) -> str:
    """Return the trimmed text at a path of local names, or "" where there is none."""
    return (element.findtext(_any_namespace(path)) or "").strip()


def all_at(element: Element, path: str) -> list[Element]:
    """Return every element at a path of local names, in any namespace."""
    return element.findall(_any_namespace(path))


def first_at(element: Element, path: str) -> Element | None:
    """Return the first element at a path of local names, in any namespace."""
    return element.find(_any_namespace(path))


def _any_namespace(path: str) -> str:
    return "/".join(step if step in ("", ".") else f"{{*}}{step}" for step in path.split("/"))
