"""Makes a plain server hold what this store holds, each report once."""

import contextlib
from collections import Counter
from collections.abc import Iterable, Sequence

from console import safe_xml
from console.misp.client import Client
from console.misp.feature import GML_ID, Feature, geometry_element
from console.misp.feature_type import FeatureType
from console.misp.filters import Query
from console.misp.gml import read_geometry, write_geometry
from console.misp.replies import RequestRefusedError
from console.safe_xml import Element
from console.store.links import Link, Mirrored
from console.store.log import LoggedChange
from console.sync.mirror import Mirror
from console.sync.plain.server import PlainServer

_ASKED_ONE_BY_ONE = 20  # for more reports of a type than this, the whole type is read


class PlainSender:
    """The sender of one round's changes, which remembers what the server held."""

    def __init__(self, link: Link, client: Client, server: PlainServer, mirror: Mirror) -> None:
        self._link = link
        self._client = client
        self._server = server
        self._mirror = mirror
        self._ensured: set[str] = set()
        self._held: dict[str, set[str]] = {}  # likenesses by type, where it was read whole

    def send(self, entries: Sequence[LoggedChange]) -> dict[int, str]:
        """Send each report's last entry, and return the causes of refusals by entry number."""
        causes = self._insert([made for made in entries if made.change.stands])
        for entry in entries:
            try:
                if not entry.change.stands:
                    self._delete(entry)
            except RequestRefusedError as error:
                causes[entry.seq] = str(error)
        return causes

    def remove_duplicates(self, rows: Iterable[Mirrored]) -> None:
        """Delete the second copies of reports that the network delivered twice."""
        for row in rows:
            feature = self._mirror.feature(row.report_id)
            if len(copies := self._server.copies(feature, row.likeness)) > 1:
                with contextlib.suppress(RequestRefusedError):
                    self._server.delete(feature, copies, keep_one=True)

    def _insert(self, entries: Sequence[LoggedChange]) -> dict[int, str]:
        features = [self._mirror.feature(entry.report_id) for entry in entries]
        # Noted first: if the acknowledgement is lost, they must be known when they come back.
        self._mirror.note(rows := [self._row_of(feature) for feature in features])
        try:
            self._insert_missing({row.likeness: f for f, row in zip(features, rows, strict=True)})
        except RequestRefusedError as error:
            self._held.clear()
            if len(entries) == 1:
                return {entries[0].seq: str(error)}
            return {seq: cause for entry in entries for seq, cause in self._insert([entry]).items()}
        return {}

    def _insert_missing(self, reports: dict[str, Feature]) -> None:
        for feature_type, count in Counter(report.type for report in reports.values()).items():
            self._ensure(feature_type)
            is_whole = count > _ASKED_ONE_BY_ONE and not self._client.longest_unpaged
            if is_whole and feature_type.name not in self._held:
                elements = self._server.elements(Query(feature_type.name))
                self._held[feature_type.name] = set(map(self._server.likeness_of, elements))
        missing = {
            like: report for like, report in reports.items() if not self._is_there(report, like)
        }
        if missing:
            self._client.transact([_outgoing(report, self._link) for report in missing.values()])
        for like, feature in missing.items():
            self._held.get(feature.type.name, set()).add(like)

    def _is_there(self, feature: Feature, like: str) -> bool:
        held = self._held.get(feature.type.name)
        return bool(self._server.copies(feature, like)) if held is None else like in held

    def _delete(self, entry: LoggedChange) -> None:
        feature = self._mirror.feature(entry.report_id)
        like = self._row_of(feature).likeness
        if self._mirror.standing(r.report_id for r in self._mirror.alike(like)) & {
            entry.change.replaced_by
        }:
            return  # what replaced it says the same
        self._ensure(feature.type)
        if copies := self._server.copies(feature, like):
            self._server.delete(feature, copies, keep_one=False)
        self._held.get(feature.type.name, set()).discard(like)
        self._mirror.forget([entry.report_id])

    def _ensure(self, feature_type: FeatureType) -> None:
        if feature_type.name not in self._ensured:
            self._server.ensure_type(feature_type)
            self._ensured.add(feature_type.name)

    def _row_of(self, feature: Feature) -> Mirrored:
        if known := self._mirror.by_id.get(feature.id):
            return known._replace(is_ours=True, is_marked=None)
        like = self._server.likeness_of(_outgoing(feature, self._link))
        return Mirrored(feature.id, feature.type.name, like, True, None)


def _outgoing(feature: Feature, link: Link) -> Element:
    """Return a report's element without Honbu's id, in the link's reference system."""
    element = safe_xml.parse(feature.xml)
    if element.get(GML_ID) == f"honbu.{feature.id}":
        del element.attrib[GML_ID]
    if system := link.override:
        for prop in feature.type.geometries:
            for holder in safe_xml.all_at(element, prop.path):
                shape = geometry_element(holder)
                if shape is not None and (parent := shape.getparent()) is not None:
                    moved = write_geometry(system.from_lon_lat(read_geometry(shape)))
                    moved.set("srsName", link.crs or "EPSG:4326")
                    parent.replace(shape, moved)
    return element
