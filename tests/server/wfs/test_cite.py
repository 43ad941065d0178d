"""OGC's conformance requests for WFS 1.1, against an oracle that reads the raw data set."""

import operator
import re
from datetime import datetime
from decimal import Decimal

import pytest
import shapely
from lxml import etree

from console.store import Store
from tests.reports import must, request
from tests.wfs import GML, Asker

pytestmark = pytest.mark.corpus

REFUSED = {
    "9.1": "typeName",
    "13.2": "typeName",
    "9.2": "propertyName",
    "19.2": "propertyName",
    "202.1": "propertyName",
    "203.3": "propertyName",
    "205.2": "propertyName",
    "11.5": "service",
    "14.2": "srsName",
    "17.2": "srsName",
    "16.2": "GetFeatureLOL",
    "16.3": "GetFeature",
    "16.4": "GetFeature",
    "25.1": "filter",  # an unknown reference system
    "27.2": "filter",  # a box around an integer
    "301.1": "filter",  # an unknown function
    # These three are lawful, and not supported.
    "22.2": "filter",  # a literal that holds an element
    "42.4": "filter",  # Like on a date
    "200.4": "filter",  # a circle
}
COMPARATORS = {
    "EqualTo": operator.eq,
    "NotEqualTo": operator.ne,
    "LessThan": operator.lt,
    "LessThanOrEqualTo": operator.le,
    "GreaterThan": operator.gt,
    "GreaterThanOrEqualTo": operator.ge,
    "Between": lambda value, low, high: low <= value <= high,
}
ARITHMETIC = {
    "Add": operator.add,
    "Sub": operator.sub,
    "Mul": operator.mul,
    "Div": operator.truediv,
}


def name(element):
    return etree.QName(element).localname


def held(feature, written):
    return feature.find("{*}" + written.strip().rpartition(":")[2].removesuffix("[1]"))


def typed(text):
    text = {"true": "1", "false": "0"}.get(text := text.strip(), text)
    if match := re.fullmatch(r"(\d{4}-\d\d-\d\d)(T[\d:]+)?(.*)", text):
        return datetime.fromisoformat(match[1] + (match[2] or "T00:00") + (match[3] or "+09:00"))
    return Decimal(text) if re.fullmatch(r"-?[\d.]+([eE]-?\d+)?", text) else text


def value(feature, node):
    if name(node) == "PropertyName":
        found = held(feature, node.text)
        return None if found is None else typed(found.text)
    if name(node) in ARITHMETIC:
        return ARITHMETIC[name(node)](*(value(feature, child) for child in node))
    return typed(node.text) if name(node) == "Literal" else value(feature, node[0])


def positions(element):
    lists = element.iter(*(GML + tag for tag in ("pos", "posList", "lowerCorner", "upperCorner")))
    numbers = [float(word) for listed in lists for word in listed.text.split()]
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def shape(element):
    """Latitude first, as all the data and the requests are."""
    if name(element).startswith("Multi"):
        return shapely.union_all([shape(member[0]) for member in element])
    if name(element) == "Polygon":
        shell, *holes = map(positions, element.iter(f"{GML}LinearRing"))
        return shapely.make_valid(shapely.Polygon(shell, holes))
    points = positions(element)
    if name(element) == "Envelope":
        return shapely.box(*points[0], *points[1])
    return shapely.Point(points[0]) if name(element) == "Point" else shapely.LineString(points)


def shapes(feature):
    return [shape(child[0]) for child in feature if len(child)]


def passes(feature, node):
    test = name(node).removeprefix("PropertyIs")
    if test in ("Filter", "Or"):
        return any(passes(feature, child) for child in node)
    if test == "And":
        return all(passes(feature, child) for child in node)
    if test == "Not":
        return not passes(feature, node[0])
    if test in ("FeatureId", "GmlObjectId"):
        return feature.get(f"{GML}id") in node.values()
    if test == "Null":
        return held(feature, node[0].text) is None
    if test == "Like":
        pattern = node[1].text.replace("*", ".*").replace("?", ".")
        return bool(re.fullmatch(pattern, value(feature, node[0]), re.S))
    if test in COMPARATORS:
        terms = [value(feature, child) for child in node]
        if None not in terms and node.get("matchCase") == "false":
            terms = [term.lower() for term in terms]
        return None not in terms and COMPARATORS[test](*terms)
    relation = getattr(shapely, test.replace("BBOX", "intersects").lower())
    holder = held(feature, node[0].text) if len(node) == 2 else None
    own = shapes(feature) if len(node) == 1 else [] if holder is None else [shape(holder[0])]
    return any(relation(geometry, shape(node[-1])) for geometry in own)


@pytest.fixture(scope="module")
def cite(corpus, tmp_path_factory):
    folder, parser = corpus / "ogc_cite", etree.XMLParser(remove_comments=True)
    schema = etree.tostring(etree.parse(folder / "cite-gmlsf0.xsd"), encoding="unicode")
    with Store(tmp_path_factory.mktemp("cite") / "cite.honbu") as store:
        must(store, request("RegisterFeatureType", schema))
        must(store, (folder / "dataset-sf0-insert.xml").read_bytes())
        data = etree.parse(folder / "dataset-sf0-insert.xml", parser).findall("{*}Insert/*")
        requests = {}
        for path in folder.glob("requests/**/*.xml"):
            text = path.read_bytes().replace(b"{$gml.id}", b"f003")
            text = text.replace(b"{$gml.id1}", b"f004").replace(b"{$gml.id2}", b"f017")
            requests[re.search(r"tc(.*)\.body", path.name)[1]] = etree.fromstring(text, parser)
        yield Asker(store), {feature.get(f"{GML}id"): feature for feature in data}, requests


def answer(cite, case):
    return cite[0].post(etree.tostring(cite[2][case]))


def test_each_request_gives_the_features_that_the_data_holds(cite):
    _wfs, data, requests = cite
    wrong, with_results = {}, 0
    for case in requests.keys() - REFUSED.keys() - {"2.1", "3.1"}:
        expected = [
            key
            for query in requests[case]
            for key, feature in data.items()
            if name(feature) == query.get("typeName").removeprefix("sf:")
            and all(passes(feature, condition) for condition in query.iter("{*}Filter"))
        ]
        with_results += bool(expected)
        if sorted(found := answer(cite, case).ids) != sorted(expected):
            wrong[case] = found, expected
    assert wrong == {}
    assert (len(requests), with_results > 100) == (143, True)


def test_bad_requests_get_a_report_that_points_at_the_fault(cite):
    assert {case: answer(cite, case).fault[1] for case in REFUSED} == REFUSED


def test_sorted_results_are_in_order_with_the_unknown_last(cite):
    _wfs, data, requests = cite
    for case in ("102.1", *(f"51.{number}" for number in range(1, 7))):
        key, order = requests[case].find(".//{*}SortProperty")
        values = [value(data[feature_id], key) for feature_id in answer(cite, case).ids]
        known = sorted((cell for cell in values if cell is not None), reverse=order.text == "DESC")
        assert len(known) > 1
        assert values == known + [None] * values.count(None), case


def test_values_and_geometries_come_back_as_they_were_sent(cite):
    wfs, data, _requests = cite
    for key, sent in data.items():
        (back,) = wfs.get("GetFeature", featureid=key).features
        assert back.tag == sent.tag
        for sent_property in sent:
            if len(sent_property):
                assert shape(back.find(sent_property.tag)[0]).equals(shape(sent_property[0])), key
            elif sent_property.text:
                assert typed(back.findtext(sent_property.tag)) == typed(sent_property.text), key


def test_counts_limits_and_property_lists(cite):
    hits = answer(cite, "2.1")
    assert (hits.root.get("numberOfFeatures"), hits.ids) == ("9", [])
    assert len(answer(cite, "3.1").ids) == 2
    assert answer(cite, "5.3").records == [{"measurand": "12765.0"}]


def test_a_point_is_given_in_the_utm_zone_that_is_asked_for(cite):
    (record,) = answer(cite, "209.2").records
    east, north = map(float, record["pointProperty"].split())
    assert (east, north) == pytest.approx((361_190, 3_867_440), abs=30)
