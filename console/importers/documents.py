"""Reads XML that holds no rows: telegrams, and MISP features."""

from collections.abc import Iterator

from console import safe_xml
from console.bulletins import jma
from console.i18n import _
from console.importers.outcome import Entry, FileError
from console.misp.catalogue import Catalogue
from console.misp.compose import compose
from console.misp.feature import read_feature
from console.misp.protocol import MispError
from console.safe_xml import Element


def read_document(root: Element, catalogue: Catalogue) -> list[Entry]:
    if jma.is_telegram(root):
        return [Entry(_("the telegram"), (compose("bulletin", jma.read_telegram(root)),))]
    features = safe_xml.all_at(root, "Insert/*") + safe_xml.all_at(root, ".//featureMember/*")
    if not features:
        message = _("it is XML ({root}), but neither a bulletin nor MISP features")
        raise FileError(message.format(root=safe_xml.local_name(root)))
    if safe_xml.all_at(root, "Update") or safe_xml.all_at(root, "Delete"):
        raise FileError(
            _("it is a MISP transaction that changes reports; send it with honbu request")
        )
    return list(_misp_features(features, catalogue))


def _misp_features(elements: list[Element], catalogue: Catalogue) -> Iterator[Entry]:
    for number, element in enumerate(elements, 1):
        place = _("feature {number}").format(number=number)
        try:
            yield Entry(place, (read_feature(catalogue.find(safe_xml.tag(element)), element),))
        except MispError as error:
            yield Entry(place, problem=str(error))
