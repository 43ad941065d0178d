"""The one way XML is parsed: no DTD, no entities, no network."""

import codecs
import re
from typing import Any, TypeAlias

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


class XmlError(HonbuError):
    pass


def parse(data: bytes) -> Element:
    # A pasted document often starts with a blank line, which XML forbids before its declaration.
    data = data.removeprefix(codecs.BOM_UTF8).lstrip()
    encoding = None
    try:
        if _SHIFT_JIS.match(data):
            # What Windows labels Shift_JIS is CP932, with characters such as 髙 and ①.
            data = data.decode("cp932").encode()
            encoding = "utf-8"
        root: Element = etree.fromstring(data, etree.XMLParser(encoding=encoding, **_OPTIONS))
    except (etree.XMLSyntaxError, UnicodeDecodeError) as error:
        cause = error.msg if isinstance(error, etree.XMLSyntaxError) else error
        raise XmlError(_("not well-formed XML: {cause}").format(cause=cause)) from error
    if root.getroottree().docinfo.doctype:
        raise XmlError(_("XML with a DOCTYPE is not accepted"))
    return root


class RootWatcher:
    """Tells when a document that arrives in pieces has reached the end tag of its root."""

    def __init__(self) -> None:
        self._parser = etree.XMLPullParser(("end",), **_OPTIONS)
        self._started = False

    def is_complete_after(self, piece: bytes) -> bool:
        """Also true once the document is beyond repair, so that `parse` can say why."""
        if not self._started:
            piece = piece.lstrip()
            self._started = bool(piece)
        try:
            self._parser.feed(piece)
        except etree.XMLSyntaxError:
            return True
        return any(element.getparent() is None for _event, element in self._parser.read_events())


def tag(element: Element) -> str:
    """The name as {namespace}local."""
    return str(element.tag)


def local_name(element: Element) -> str:
    return tag(element).rpartition("}")[2]


def text_at(element: Element, path: str) -> str:
    """The trimmed text at a path of local names, or "" where there is none."""
    return (element.findtext(_any_namespace(path)) or "").strip()


def all_at(element: Element, path: str) -> list[Element]:
    return element.findall(_any_namespace(path))


def first_at(element: Element, path: str) -> Element | None:
    return element.find(_any_namespace(path))


def _any_namespace(path: str) -> str:
    return "/".join(step if step in ("", ".") else f"{{*}}{step}" for step in path.split("/"))
