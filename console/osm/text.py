"""Reads OpenStreetMap's text formats: XML, and the JSON of the Overpass API."""

import itertools
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np

from console import ragged, safe_xml
from console.i18n import _
from console.osm.elements import Batch, ExtractError, Nodes, Relation, Tags, Ways
from console.safe_xml import Element

Record = dict[str, Any]
"""One node, way or relation, as Overpass's JSON spells it."""

_BATCH = 8000
_ELEMENTS = ("node", "way", "relation", "remark")


def overpass_records(document: dict[str, Any]) -> list[Record]:
    """Return the elements of an Overpass answer, unless it says that it is incomplete."""
    _check_remark(str(document.get("remark", "")))
    # A query that recurses lists an element again, and then often without its tags.
    records = sorted(document["elements"], key=lambda record: "tags" in record)
    return list({(record["type"], record.get("id")): record for record in records}.values())


def xml_records(elements: Iterable[Element]) -> Iterator[Record]:
    """Yield the children of an `osm` element as records, without those marked as deleted."""
    for element in elements:
        if element.tag == "remark":
            _check_remark(element.text or "")
        elif element.get("action") != "delete" and element.get("visible") != "false":
            yield _record(element)


def stream_xml(file: IO[bytes]) -> Iterator[Element]:
    """Yield the elements of an XML file of any size. Each lasts until the next is asked for."""
    for events in safe_xml.stream(file, _ELEMENTS):  # type: ignore[arg-type]
        for event, element in events:
            if event == "end" and (parent := element.getparent()) is not None:
                yield element
                del parent[: parent.index(element)]


def read_batches(records: Iterable[Record], *, ways: bool) -> Iterator[Batch]:
    """Yield the ways among some records, or else the nodes and relations."""
    wanted = (record for record in records if (record["type"] == "way") == ways)
    while batch := list(itertools.islice(wanted, _BATCH)):
        if ways:
            yield _ways(batch)
            continue
        yield _nodes([record for record in batch if record["type"] == "node" and "lat" in record])
        yield [_relation(record) for record in batch if record["type"] == "relation"]


def _check_remark(remark: str) -> None:
    if "error" in remark:
        raise ExtractError(_("the download is incomplete: {cause}").format(cause=remark.strip()))


def _record(element: Element) -> Record:
    record: Record = {"type": element.tag, **dict(element.items())}
    if len(element):
        record["tags"] = {tag.attrib["k"]: tag.attrib["v"] for tag in element.iterfind("tag")}
        record["geometry"] = [dict(node.items()) for node in element.iterfind("nd")]
        record["nodes"] = [node["ref"] for node in record["geometry"]]
        record["members"] = [dict(member.items()) for member in element.iterfind("member")]
    return record


def _positions(records: Iterable[Record | None]) -> ragged.Floats:
    pairs = [
        (float(record["lon"]), float(record["lat"]))
        if record and "lat" in record
        else (np.nan,) * 2
        for record in records
    ]
    return np.array(pairs, float).reshape(-1, 2)


def _ids(values: Iterable[Any]) -> ragged.Integers:
    return np.fromiter(map(int, values), np.int64)


def _tags(records: list[Record]) -> Tags:
    return Tags.of(
        {key: str(value) for key, value in record.get("tags", {}).items()} for record in records
    )


def _nodes(records: list[Record]) -> Nodes:
    return Nodes(_ids(record["id"] for record in records), _positions(records), _tags(records))


def _ways(records: list[Record]) -> Ways:
    refs = [record.get("nodes", ()) for record in records]
    inline = (
        position
        for record, own in zip(records, refs, strict=True)
        for _ref, position in zip(own, record.get("geometry") or [None] * len(own), strict=True)
    )
    return Ways(
        _ids(record["id"] for record in records),
        ragged.offsets_of([len(own) for own in refs]),
        _ids(itertools.chain.from_iterable(refs)),
        _positions(inline),
        _tags(records),
    )


def _relation(record: Record) -> Relation:
    members = [
        (member["type"][0], int(member["ref"]), member.get("role", ""))
        for member in record.get("members", ())
    ]
    return Relation(int(record["id"]), record.get("tags", {}), members)
