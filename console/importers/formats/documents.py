"""Reads what holds no rows: bulletins, and MISP features."""

import contextlib
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from console import safe_xml
from console.bulletins.convert import ConvertedBulletins, convert
from console.bulletins.report import to_feature
from console.errors import HonbuError
from console.have.reader import facilities_in, is_have
from console.i18n import _
from console.importers.formats.decoding import decode
from console.importers.outcome import FileError, RowOutcome, unreadable
from console.misp.catalogue import Catalogue
from console.misp.feature import read_feature
from console.misp.feature_stream import stream_features
from console.misp.protocol import MispError
from console.progress import Progress
from console.safe_xml import Element

MAX_BULLETIN_BYTES = 32 * 2**20

_LARGE_BYTES = 2**21
_MISP_START = re.compile(rb"[^<]*(<[?!][^>]*>\s*)*<(\w+:)?(Transaction|FeatureCollection)\b")


def bulletins_in(data: bytes) -> ConvertedBulletins:
    """Convert data that must be a bulletin, or raise FileError."""
    if (conversion := convert(decode(data))) is None:
        raise FileError(_("it is none of JMA XML, CAP, L-Alert, USGS GeoJSON and our own document"))
    return conversion


def read_bulletin_file(path: Path) -> bytes:
    """Return a bulletin file's bytes, unless it is past the size limit."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BULLETIN_BYTES + 1)
    except OSError as error:
        raise unreadable(error) from error
    if len(data) > MAX_BULLETIN_BYTES:
        message = _("it is larger than the limit of {limit:,} bytes")
        raise FileError(message.format(limit=MAX_BULLETIN_BYTES))
    return data


@dataclass(frozen=True)
class LargeMispFile:
    """A MISP file that is streamed into the store, so that its size does not matter."""

    path: Path

    @classmethod
    def at(cls, path: Path, catalogue: Catalogue) -> "LargeMispFile | None":
        """Return the file if it is large and holds MISP features of a known type."""
        with contextlib.suppress(OSError, HonbuError, StopIteration), path.open("rb") as file:
            if path.stat().st_size > _LARGE_BYTES and _MISP_START.match(head := file.read(2**16)):
                catalogue.find(safe_xml.tag(next(stream_features(io.BytesIO(head)))))
                return cls(path)
        return None

    def entries(self, catalogue: Catalogue, progress: Progress) -> Iterator[RowOutcome]:
        """Yield an entry for each feature, reading the file as it goes."""
        size = self.path.stat().st_size
        with self.path.open("rb") as file:
            for entry in _misp_features(stream_features(file), catalogue):
                progress(file.tell(), size)
                yield entry


def holds_reports(root: Element, catalogue: Catalogue) -> bool:
    """Return whether the XML holds reports of known types.

    GML of a schema that the store does not know is read as rows instead.
    """
    names = {safe_xml.tag(member) for member in safe_xml.all_at(root, ".//featureMember/*")}
    for name in names:
        with contextlib.suppress(MispError):
            return bool(catalogue.find(name))
    return is_have(root) or bool(safe_xml.all_at(root, "Insert"))


def read_document(content: Element | ConvertedBulletins, catalogue: Catalogue) -> list[RowOutcome]:
    """Return the entries of bulletins, an EDXL-HAVE message or MISP features."""
    if isinstance(content, ConvertedBulletins):
        return list(bulletin_entries(content))
    root = content
    if is_have(root):
        return [
            RowOutcome(f.place, f.features, f.problem, f.cautions, doubt=f.doubt)
            for f in facilities_in(root)
        ]
    if safe_xml.local_name(root) in ("feed", "rss"):
        raise FileError(_("it is a feed, which only links to bulletins; use honbu feed add"))
    features = safe_xml.all_at(root, "Insert/*") + safe_xml.all_at(root, ".//featureMember/*")
    if not features:
        message = _("it is XML ({root}), but none of the formats that can be imported")
        raise FileError(message.format(root=safe_xml.local_name(root)))
    if safe_xml.all_at(root, "Update") or safe_xml.all_at(root, "Delete"):
        raise FileError(
            _("it is a MISP transaction that changes reports; send it with honbu request")
        )
    return list(_misp_features(features, catalogue))


def bulletin_entries(conversion: ConvertedBulletins) -> Iterator[RowOutcome]:
    """Yield an entry for each bulletin, and for each part that was not converted."""
    for bulletin in conversion.bulletins:
        try:
            yield RowOutcome(bulletin.title, (to_feature(bulletin),))
        except HonbuError as error:
            yield RowOutcome(bulletin.title, problem=str(error))
    for problem in conversion.problems:
        yield RowOutcome(_("set aside"), problem=problem)


def _misp_features(elements: Iterable[Element], catalogue: Catalogue) -> Iterator[RowOutcome]:
    for number, element in enumerate(elements, 1):
        place = _("feature {number}").format(number=number)
        try:
            yield RowOutcome(place, (read_feature(catalogue.find(safe_xml.tag(element)), element),))
        except MispError as error:
            yield RowOutcome(place, problem=str(error))
