"""Answers one MISP request from a store, whatever carried it."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar, assert_never

from console import safe_xml
from console.errors import HonbuError
from console.misp import changes, replies, requests
from console.misp.audience import Audience
from console.misp.feature import unknown_names
from console.misp.filters import Filter, Query
from console.misp.protocol import MAX_REPLY_FEATURES, MispError
from console.server.access import OWNER, Grant
from console.store import Store
from console.sync.peer import StorePeer

log = logging.getLogger(__name__)

_Row = TypeVar("_Row")
_WRITES = (requests.RegisterFeatureType, requests.Transaction, changes.PutChanges)


def answer(store: Store, request: bytes, author: str, grant: Grant = OWNER) -> bytes:
    """Return the reply document to one MISP request.

    Every fault becomes a MISP failure, and then nothing is stored.
    """
    name, soap, began = "", False, time.monotonic()
    try:
        root = safe_xml.parse(request)
        soap = requests.is_soap(root)
        root = requests.without_envelope(root)
        name = safe_xml.local_name(root)
        asked = requests.read_request(root)
        reply = _perform(store, asked, author, grant)
        level = logging.INFO if isinstance(asked, _WRITES) else logging.DEBUG
        log.log(level, "%s: %s in %.0f ms", author, name, (time.monotonic() - began) * 1000)
    except HonbuError as error:
        # A cause may quote a report, so only its sender learns it.
        log.info("%s: %s failed (%s)", author, name[:40] or "a request", type(error).__name__)
        reply = replies.failure(name, str(error))
    except Exception as error:
        log.exception("a %s request failed unexpectedly", name)
        reply = replies.failure(
            name, f"internal error ({type(error).__name__}); see the server's log"
        )
    return replies.document(reply, soap=soap)


def _perform(store: Store, request: requests.Request, author: str, grant: Grant) -> bytes:
    if isinstance(request, _WRITES) and not grant.write:
        raise MispError("this token may read, but not write")
    peer = StorePeer(store, author, grant.audience, may_write=grant.write)
    match request:
        case requests.GetCapabilities():
            return replies.write_capabilities(peer.capabilities())
        case requests.RegisterFeatureType(uri, schemas):
            with store.writing(author) as writer:
                writer.register(uri, schemas)
            return replies.success("RegisterFeatureType")
        case requests.DescribeFeatureType(type_names):
            catalogue = store.catalogue
            types = [catalogue.find(name) for name in type_names] or list(catalogue)
            documents = dict.fromkeys(xml for feature_type in types for xml in feature_type.schemas)
            return replies.success("DescribeFeatureType", b"".join(documents))
        case requests.GetFeature(as_entries=True):
            with store.snapshot():
                reports = _selected(store, request, grant.audience, store.select)
                entries = store.log.newest_of([report.id for report in reports])
            page = changes.ChangePage(tuple(entry.change for entry in entries), "", more=False)
            return replies.success("GetEntries", changes.write_page(page))
        case requests.GetFeature():
            features = _selected(store, request, grant.audience, store.select_xml)
            return replies.feature_collection(features)
        case requests.Transaction():
            return _transact(store, request, author, grant.audience)
        case changes.GetChanges():
            return replies.success("GetChanges", changes.write_page(peer.get_changes(request)))
        case changes.PutChanges():
            return replies.success("PutChanges", changes.write_receipt(peer.put_changes(request)))
    assert_never(request)


def _narrowed(store: Store, type_name: str, where: Filter, audience: Audience) -> Filter:
    """Restrict a filter to what the audience may see.

    This holds for updates and deletes too, or their counts would tell what a report holds.
    """
    feature_type = store.catalogue.find(type_name)
    if not audience.sees_type(feature_type):  # an empty reply would read as "there are none"
        raise MispError(f"{feature_type.local_name} is personal data, which needs a token for it")
    return audience.narrow(feature_type, where)


def _selected(
    store: Store,
    request: requests.GetFeature,
    audience: Audience,
    select: Callable[[Query, int, int], list[_Row]],
) -> list[_Row]:
    """Return one page of the queries' results, laid end to end."""
    features: list[_Row] = []
    skip, most = request.skip, min(request.limit or 2**31, MAX_REPLY_FEATURES + 1)
    with store.snapshot():
        for selection in request.selections:
            query = selection.query
            query = replace(query, filter=_narrowed(store, query.type_name, query.filter, audience))
            for name in selection.properties:
                store.catalogue.find(query.type_name).find(name)
            room = most - len(features)
            found = select(query, skip, min(room, selection.limit or room))
            skip = max(skip - store.count(query), 0) if skip and not found else 0
            features += found
    if len(features) > MAX_REPLY_FEATURES:
        raise MispError(
            f"more than {MAX_REPLY_FEATURES:,} features match; page with startPosition and maxFeatures"
        )
    return features


def _transact(
    store: Store, request: requests.Transaction, author: str, audience: Audience
) -> bytes:
    counts = dict.fromkeys(["Insert", "Unchanged", "Update", "Delete"], 0)
    unknown: set[str] = set()
    with store.writing(author) as writer:
        for operation in request.operations:
            match operation:
                case requests.Insert(elements):
                    for element in elements:
                        feature = writer.read(element)
                        counts["Insert" if writer.insert(feature) else "Unchanged"] += 1
                        unknown.update(unknown_names(feature.type.root, element))
                case requests.Update(type_name, where, assignments):
                    where = _narrowed(store, type_name, where, audience)
                    counts["Update"] += writer.update(type_name, where, assignments)
                case requests.Delete(type_name, where):
                    where = _narrowed(store, type_name, where, audience)
                    counts["Delete"] += writer.delete(type_name, where)
    return replies.transaction_result(counts, unknown)
