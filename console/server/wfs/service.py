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
from console.server.published import Published, UnavailableError
from console.server.web import Request, Response
from console.server.wfs import documents, features, key_values, requests
from console.server.wfs.features import Result
from console.server.wfs.matching import select
from console.server.wfs.offers import Offer, find_offer, offers_of
from console.server.wfs.protocol import WFS_1_1, Version, WfsError, missing
from console.server.wfs.table import Table

log = logging.getLogger(__name__)

_FRESH = {"Cache-Control": "no-store"}


class Wfs:
    def __init__(self, published: Published) -> None:
        self._published = published
        self._store = published.store
        self._lock = threading.Lock()
        self._offered: tuple[Hashable, list[Offer]] = (None, [])
        self._tables: dict[Hashable, tuple[Sequence[Subject], Table]] = {}

    def __call__(self, request: Request) -> Response:
        version = WFS_1_1
        try:
            root = key_values.read(request)
            version = requests.read_version(root)
            return self._perform(requests.read_request(root, version), version, request)
        except WfsError as error:
            return documents.failure(version, error, HTTPStatus.BAD_REQUEST)
        except safe_xml.XmlError as error:
            return documents.failure(version, _general(str(error)), HTTPStatus.BAD_REQUEST)
        except UnavailableError as error:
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
            case requests.GetCapabilities():
                listed = [
                    each for offer in self._offers() for each in self._extents(offer, audience)
                ]
                body = documents.capabilities(version, address, listed, self._store.is_drill)
            case requests.DescribeFeatureType(names):
                offers = [find_offer(self._offers(), each) for each in names] or self._offers()
                tables = {each.name: self._outline(each, audience) for each in offers}
                body = documents.schema(version, address, list(tables.values()))
            case requests.GetFeature():
                return self._features(asked, version, address, audience)
            case _:
                assert_never(asked)
        return Response(body, headers=_FRESH)

    def _extents(self, offer: Offer, audience: Audience) -> Iterator[tuple[Offer, Bounds | None]]:
        """A layer that cannot be loaded is still listed, and says so to whoever opens it."""
        try:
            table = self._outline(offer, audience)
        except UnavailableError:
            yield offer, None
            return
        shapes = table.shapes[table.main_geometry]
        yield offer, shapes.bounds
        for dimension in shapes.dimensions if len(shapes.dimensions) > 1 else ():
            yield offer.part(dimension), shapes.bounds

    def _features(
        self, asked: requests.GetFeature, version: Version, address: str, audience: Audience
    ) -> Response:
        found = [each for query in asked.queries for each in self._results(query, audience)]
        results = list(_paged(found, asked.skip, asked.limit))
        now = self._store.now()
        if asked.format == "json" and not asked.counts_only:
            return Response(features.as_geojson(results, now), "application/json", headers=_FRESH)
        schemas = documents.schema_locations(
            version, address, [each.table.offer for each in results]
        )
        head = features.collection_head(
            results, WFS_1_1 if asked.counts_only else version, now, schemas
        )
        body = features.as_gml([] if asked.counts_only else results, asked.format, head)
        return Response(body, headers=_FRESH)

    def _results(self, query: requests.Query, audience: Audience) -> Iterator[Result]:
        for offer in self._asked_of(query):
            if foreign := query.namespaces - {offer.namespace, GML}:
                raise WfsError(f"{offer.name} has no properties in {min(foreign)}", "propertyName")
            table = self._table(offer, audience)
            wanted = set(map(table.find, query.properties))
            columns = tuple(each for each in table.kinds if each in wanted or not wanted)
            yield Result(table, select(table, query.filter, query.sort), columns, query.srs)

    def _asked_of(self, query: requests.Query) -> list[Offer]:
        if query.type_name:
            return [find_offer(self._offers(), query.type_name)]
        if not isinstance(query.filter, Ids):
            raise missing("typeName")
        named = {each.partition(".")[0] for each in query.filter.ids}
        return [each for each in self._offers() if each.registered or each.local_name in named]

    def _offers(self) -> list[Offer]:
        stamp, offered = (self._store.schema_version, language()), self._offered
        if offered[0] != stamp:
            offers = offers_of(self._published.layers(), self._store.catalogue)
            self._offered = offered = stamp, offers
        return offered[1]

    def _outline(self, offer: Offer, audience: Audience) -> Table:
        """Enough to describe it. Clients ask that of every type, whichever they then open."""
        if self._published.is_large(offer.kind):
            return Table(offer, (), self._store)
        return self._table(offer, audience)

    def _table(self, offer: Offer, audience: Audience) -> Table:
        subjects = self._published.subjects(offer.kind, audience)
        key = offer.name, audience.organisation
        with self._lock:
            earlier = self._tables.get(key)
            is_alike = earlier and earlier[1].offer == offer
            if earlier and is_alike and earlier[0] is subjects:
                return earlier[1]
            table = Table(offer, subjects, self._store)
            if earlier and is_alike:
                table.take_over_from(earlier[1])
            self._tables[key] = subjects, table
            return table


def _general(cause: str) -> WfsError:
    return WfsError(cause, "request", "NoApplicableCode")


def _paged(results: Sequence[Result], skip: int, limit: int | None) -> Iterator[Result]:
    """Paging runs across the queries' results, laid end to end."""
    for result in results:
        page = result.subjects[skip:][:limit]
        skip = max(skip - len(result.subjects), 0)
        limit = None if limit is None else limit - len(page)
        yield replace(result, subjects=page)
