"""Answers one WFS request."""

import logging
import threading
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from http import HTTPStatus
from typing import assert_never

from console import safe_xml
from console.geo.distance import Bounds
from console.i18n import language
from console.layers.subject import Subject
from console.misp.audience import Audience
from console.misp.filters import Ids
from console.misp.protocol import GML
from console.server.public_layers import LayerUnavailableError, PublicLayerCache
from console.server.web import Request, Response
from console.server.wfs import documents, features, key_values, requests
from console.server.wfs.feature_types import WfsFeatureType, feature_types_of, find_feature_type
from console.server.wfs.features import WfsQueryResult
from console.server.wfs.matching import select
from console.server.wfs.protocol import WFS_1_1, Version, WfsError, missing
from console.server.wfs.table import WfsTable

log = logging.getLogger(__name__)

_GML_TYPES = {
    "gml2": "text/xml; subtype=gml/2.1.2; charset=utf-8",
    "gml3": "text/xml; subtype=gml/3.1.1; charset=utf-8",
}
_FRESH = {"Cache-Control": "no-store"}


class WfsService:
    """The handler of the `/wfs` route."""

    def __init__(self, layer_cache: PublicLayerCache) -> None:
        self._layer_cache = layer_cache
        self._store = layer_cache.store
        self._lock = threading.Lock()
        self._cached_types: tuple[Hashable, list[WfsFeatureType]] = (None, [])
        self._tables: dict[Hashable, tuple[Sequence[Subject], WfsTable]] = {}

    def __call__(self, request: Request) -> Response:
        """Answer one WFS request, with an exception report if it is faulty."""
        version = WFS_1_1
        try:
            root = key_values.read(request)
            version = requests.read_version(root)
            return self._perform(requests.read_request(root, version), version, request)
        except WfsError as error:
            return documents.failure(version, error, HTTPStatus.BAD_REQUEST)
        except safe_xml.XmlError as error:
            return documents.failure(version, _general(str(error)), HTTPStatus.BAD_REQUEST)
        except LayerUnavailableError as error:
            return documents.failure(
                version, _general(str(error)), HTTPStatus.INTERNAL_SERVER_ERROR
            )
        except Exception:
            log.exception("a WFS request failed unexpectedly")
            fault = _general("internal error; see the server's log")
            return documents.failure(version, fault, HTTPStatus.INTERNAL_SERVER_ERROR)

    def _perform(self, asked: requests.Request, version: Version, request: Request) -> Response:
        address, audience = f"{request.origin}/wfs", request.audience
        match asked:
            case requests.WfsGetCapabilities():
                listed = [
                    extent
                    for wfs_type in self._wfs_types()
                    for extent in self._extents(wfs_type, audience)
                ]
                body = documents.capabilities(version, address, listed, self._store.is_drill)
            case requests.WfsDescribeFeatureType(names):
                wfs_types = [
                    find_feature_type(self._wfs_types(), name) for name in names
                ] or self._wfs_types()
                tables = {
                    wfs_type.name: self._outline(wfs_type, audience) for wfs_type in wfs_types
                }
                body = documents.schema(version, address, list(tables.values()))
                return Response(body, _GML_TYPES[f"gml{version.gml}"], headers=_FRESH)
            case requests.WfsGetFeature():
                return self._features(asked, version, address, audience)
            case _:
                assert_never(asked)
        return Response(body, headers=_FRESH)

    def _extents(
        self, wfs_type: WfsFeatureType, audience: Audience
    ) -> Iterator[tuple[WfsFeatureType, Bounds | None]]:
        """Yield a type and its parts, with their extent.

        A layer that cannot be loaded is still listed, and says so to whoever opens it.
        """
        try:
            table = self._outline(wfs_type, audience)
        except LayerUnavailableError:
            yield wfs_type, None
            return
        shapes = table.shapes[table.main_geometry]
        yield wfs_type, shapes.bounds
        for dimension in shapes.dimensions if len(shapes.dimensions) > 1 else ():
            yield wfs_type.part(dimension), shapes.bounds

    def _features(
        self, asked: requests.WfsGetFeature, version: Version, address: str, audience: Audience
    ) -> Response:
        found = [result for query in asked.queries for result in self._results(query, audience)]
        results = list(_paged(found, asked.skip, asked.limit))
        now = self._store.now()
        if asked.format == "json" and not asked.counts_only:
            return Response(features.as_geojson(results, now), "application/json", headers=_FRESH)
        schemas = documents.schema_locations(
            version, address, [result.table.wfs_type for result in results]
        )
        head = features.collection_head(
            results, WFS_1_1 if asked.counts_only else version, now, schemas
        )
        body = features.as_gml([] if asked.counts_only else results, asked.format, head)
        return Response(body, _GML_TYPES.get(asked.format, _GML_TYPES["gml3"]), headers=_FRESH)

    def _results(self, query: requests.WfsQuery, audience: Audience) -> Iterator[WfsQueryResult]:
        for wfs_type in self._asked_of(query):
            if foreign := query.namespaces - {wfs_type.namespace, GML}:
                raise WfsError(
                    f"{wfs_type.name} has no properties in {min(foreign)}", "propertyName"
                )
            table = self._table(wfs_type, audience)
            wanted = set(map(table.find, query.properties))
            columns = tuple(name for name in table.kinds if name in wanted or not wanted)
            yield WfsQueryResult(table, select(table, query.filter, query.sort), columns, query.srs)

    def _asked_of(self, query: requests.WfsQuery) -> list[WfsFeatureType]:
        if query.type_name:
            return [find_feature_type(self._wfs_types(), query.type_name)]
        if not isinstance(query.filter, Ids):
            raise missing("typeName")
        named = {feature_id.partition(".")[0] for feature_id in query.filter.ids}
        return [
            wfs_type
            for wfs_type in self._wfs_types()
            if wfs_type.registered or wfs_type.local_name in named
        ]

    def _wfs_types(self) -> list[WfsFeatureType]:
        stamp, offered = (self._store.schema_version, language()), self._cached_types
        if offered[0] != stamp:
            wfs_types = feature_types_of(self._layer_cache.layers(), self._store.catalogue)
            self._cached_types = offered = stamp, wfs_types
        return offered[1]

    def _outline(self, wfs_type: WfsFeatureType, audience: Audience) -> WfsTable:
        """Return enough of a table to describe it, without loading a large layer."""
        if self._layer_cache.is_large(wfs_type.kind):
            return WfsTable(wfs_type, (), self._store)
        return self._table(wfs_type, audience)

    def _table(self, wfs_type: WfsFeatureType, audience: Audience) -> WfsTable:
        subjects = self._layer_cache.subjects(wfs_type.kind, audience)
        key = wfs_type.name, audience.organisation
        with self._lock:
            earlier = self._tables.get(key)
            is_alike = earlier and earlier[1].wfs_type == wfs_type
            if earlier and is_alike and earlier[0] is subjects:
                return earlier[1]
            table = WfsTable(wfs_type, subjects, self._store)
            if earlier and is_alike:
                table.take_over_from(earlier[1])
            self._tables[key] = subjects, table
            return table


def _general(cause: str) -> WfsError:
    return WfsError(cause, "request", "NoApplicableCode")


def _paged(
    results: Sequence[WfsQueryResult], skip: int, limit: int | None
) -> Iterator[WfsQueryResult]:
    """Yield one page of the queries' results, laid end to end."""
    for result in results:
        page = result.subjects[skip:][:limit]
        skip = max(skip - len(result.subjects), 0)
        limit = None if limit is None else limit - len(page)
        yield replace(result, subjects=page)
