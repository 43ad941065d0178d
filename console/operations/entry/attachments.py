"""Photos and other files inside a report's note."""

import base64
import binascii
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lxml import etree

from console import safe_xml
from console.misp.editing import edited
from console.misp.feature import Feature
from console.misp.feature_type import FeatureType
from console.misp.protocol import qualified
from console.store import Report, Store

PATH = "note/attachment"


@dataclass(frozen=True)
class Attachment:
    """A file inside a report."""

    name: str
    content: bytes  # empty for one that is only referred to, or is damaged


def can_attach(feature_type: FeatureType) -> bool:
    """Return whether a type has a place for attachments."""
    return any(prop.path == PATH for prop in feature_type.root.descendants())


def attach(feature: Feature, attachments: Sequence[Attachment]) -> Feature:
    """Return the feature with these attachments in its note."""
    if not attachments:
        return feature
    namespace = etree.QName(feature.type.name).namespace or ""
    elements = []
    for attachment in attachments:
        elements.append(element := etree.Element(qualified(namespace, "attachment")))
        name = "".join(filter(str.isprintable, attachment.name))
        for tag, text in (("contentName", name), ("base64", base64.b64encode(attachment.content))):
            etree.SubElement(element, qualified(namespace, tag)).text = text
    return edited(feature, {PATH: elements})


def attachments_of(store: Store, report: Report) -> Iterator[Attachment]:
    """Yield a report's attachments.

    One that is only an address is named, and never fetched.
    """
    for element in safe_xml.all_at(safe_xml.parse(store.xml(report)), PATH):
        try:
            content = base64.b64decode(safe_xml.text_at(element, "base64"))
        except (binascii.Error, ValueError):
            content = b""
        name = safe_xml.text_at(element, "contentName") or safe_xml.text_at(element, "uri")
        yield Attachment(name, content)
