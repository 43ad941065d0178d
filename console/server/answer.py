"""Answers one MISP request from a store, whatever carried it."""

import logging
from typing import assert_never

from console import safe_xml
from console.errors import HonbuError
from console.misp import replies, requests
from console.misp.feature import unknown_names
from console.store import Store

log = logging.getLogger(__name__)

_MAX_CHANGES = 5000


def answer(store: Store, request: bytes, author: str) -> bytes:
    """The reply document. Every fault becomes a MISP failure, and then nothing is stored."""
    name, soap = "", False
    try:
        root = safe_xml.parse(request)
        soap = requests.is_soap(root)
        root = requests.without_envelope(root)
        name = safe_xml.local_name(root)
        reply = _perform(store, requests.read_request(root), author)
    except HonbuError as error:
        reply = replies.failure(name, str(error))
    except Exception as error:
        log.exception("a %s request failed unexpectedly", name)
        reply = replies.failure(
            name, f"internal error ({type(error).__name__}); see the server's log"
        )
    return replies.document(reply, soap=soap)


def _perform(store: Store, request: requests.Request, author: str) -> bytes:
    match request:
        case requests.GetCapabilities():
            names = tuple(each.name for each in store.catalogue)
            found = replies.Capabilities(names, store.id, store.is_drill, store.schema_version)
            return replies.write_capabilities(found)
        case requests.RegisterFeatureType(uri, schemas):
            with store.writing(author) as writer:
                writer.register(uri, schemas)
            return replies.success("RegisterFeatureType")
        case requests.DescribeFeatureType(type_names):
            catalogue = store.catalogue
            types = [catalogue.find(name) for name in type_names] or list(catalogue)
            documents = dict.fromkeys(xml for each in types for xml in each.schemas)
            return replies.success("DescribeFeatureType", b"".join(documents))
        case requests.GetFeature():
            return replies.feature_collection(_features(store, request))
        case requests.Transaction():
            return _transact(store, request, author)
        case requests.GetChanges(cursor, limit):
            return replies.write_changes(
                store.log.changes(cursor, min(limit or _MAX_CHANGES, _MAX_CHANGES))
            )
    assert_never(request)


def _features(store: Store, request: requests.GetFeature) -> list[bytes]:
    """Paging runs across the queries' results, laid end to end."""
    features: list[bytes] = []
    skip = request.skip
    with store.snapshot():
        for selection in request.selections:
            query = selection.query
            for name in selection.properties:
                store.catalogue.find(query.type_name).find(name)
            room = None if request.limit is None else request.limit - len(features)
            limits = [each for each in (room, selection.limit) if each is not None]
            found = store.select_xml(query, skip, min(limits, default=None))
            skip = max(skip - store.count(query), 0) if skip and not found else 0
            features += found
    return features


def _transact(store: Store, request: requests.Transaction, author: str) -> bytes:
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
                    counts["Update"] += writer.update(type_name, where, assignments)
                case requests.Delete(type_name, where):
                    counts["Delete"] += writer.delete(type_name, where)
    return replies.transaction_result(counts, unknown)
