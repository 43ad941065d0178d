"""The streaming reader and the report's id, each against a plain way to do the same."""

import hashlib
import io
import random
import re
from contextlib import suppress

import pytest
from lxml import etree

from console import safe_xml, times
from console.errors import HonbuError
from console.misp.catalogue import built_in
from console.misp.feature import read_feature
from console.misp.feature_stream import stream_features
from tests.reports import NAMESPACES, gauge, hospital, insert, request


def canonical(element):
    return etree.tostring(element, method="c14n")


def collection(*features):
    members = "\n".join(f"<gml:featureMember>{feature}</gml:featureMember>" for feature in features)
    return f"<FeatureCollection {NAMESPACES}>{members}</FeatureCollection>".encode()


@pytest.mark.parametrize(("wrap", "path"), [(insert, "Insert/*"), (collection, "featureMember/*")])
@pytest.mark.parametrize("encoding", ["UTF-8", "Shift_JIS"])
def test_a_stream_gives_what_a_whole_parse_does_and_keeps_little(wrap, path, encoding):
    dice = random.Random(1)
    text = wrap(
        *(gauge("髙①" * dice.randrange(60), level=n, more="<Delete/>") for n in range(1500))
    ).decode()
    data = f'\n<?xml version="1.0" encoding="{encoding}"?>{text}'.encode(
        encoding.replace("Shift_JIS", "cp932")
    )
    streamed, held = [], []
    for element in stream_features(io.BytesIO(data)):
        streamed.append(canonical(element))
        held.append(element.xpath("count(/*/*) + count(/*/*/*)"))
    assert streamed == [
        canonical(element) for element in safe_xml.all_at(safe_xml.parse(data), path)
    ]
    assert len(streamed) == 1500
    assert max(held) < 700


def test_an_inserts_reference_system_reaches_its_last_feature():
    turned = re.sub(r' srsName="[^"]*"', "", hospital("a", 139.5, 35.5).xml.decode()).replace(
        "139.5,35.5", "35.5,139.5"
    )
    file = io.BytesIO(
        request(
            "Transaction", f'<Insert srsName="urn:ogc:def:crs:EPSG::4326">{turned * 600}</Insert>'
        )
    )
    places = {
        read_feature(built_in("hospital"), element).values["place/geometry"].x
        for element in stream_features(file)
    }
    assert places == {139.5}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not well-formed"),
        (insert(gauge("a"))[:-5], "not well-formed"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]>' + insert(gauge("&b;")), "DOCTYPE"),
        (b"<!DOCTYPE a><a/>", "DOCTYPE"),
        (request("Transaction", f"<Insert>{gauge('a')}</Insert><Delete/>"), "changes reports"),
    ],
)
def test_a_stream_refuses_with_the_cause(data, cause):
    with pytest.raises(HonbuError, match=cause):
        list(stream_features(io.BytesIO(data)))


def plain_digest(root):
    parts = []
    for element in root.iter():
        text = (element.text or "").strip()
        if re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)", text):
            with suppress(ValueError):
                text = times.to_iso(times.parse_iso(text))
        tail = "" if element is root else (element.tail or "").strip()
        parts.append(f"{element.tag}\1{len(element)}\1{text}\1{tail}")
        parts += [f"\2{name}\1{value}" for name, value in sorted(element.items())]
    return hashlib.blake2b("\0".join(parts).encode(), digest_size=16).hexdigest()


def test_the_short_cuts_change_no_id():
    dice = random.Random(1)
    pieces = [
        ["", " ", "\n"],
        ["2024-05-01", "0001-01-01", "9999-12-31", "2024-13-01", "２０２４-05-01"],
        ["T", "T", " "],
        ["09:00:00", "24:00:00", "00:00:00", "23:59:60", "09:00"],
        ["", "", ".000", ".25"],
        ["+09:00", "+09:00", "Z", "-03:30", ""],
    ]
    for _case in range(1000):
        root = safe_xml.parse(hospital("a").xml)
        root.attrib.clear()
        for _child in range(3):
            child = etree.SubElement(
                dice.choice([root, root[-1] if root[-1].tag == "x" else root]), "x"
            )
            child.text, child.tail = (
                "".join(map(dice.choice, pieces)),
                dice.choice([None, " ", " y "]),
            )
            child.attrib.update(dict.fromkeys(dice.sample("abc", dice.randrange(3)), "1"))
        expected = plain_digest(root)
        assert read_feature(built_in("hospital"), root).id == expected
