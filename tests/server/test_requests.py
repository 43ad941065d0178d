import re

import pytest
from lxml import etree

from tests.reports import (
    RIVER,
    RIVER_SCHEMA,
    ask,
    equals,
    gauge,
    get,
    insert,
    must,
    register_gauges,
    request,
)

BY_LEVEL = "<SortBy><SortProperty><PropertyName>r:level</PropertyName><SortOrder>DESC</SortOrder></SortProperty></SortBy>"
LATEST = (
    "<PropertyIsMax><PropertyName>r:time</PropertyName>"
    "<UniqueGroupBy><PropertyName>r:station</PropertyName></UniqueGroupBy></PropertyIsMax>"
)


@pytest.fixture(autouse=True)
def _gauges(store):
    register_gauges(store)
    readings = [("a", "09:00", 9.5), ("a", "10:00", 2), ("b", "09:30", 10), ("c", "08:00", 4)]
    must(
        store,
        insert(
            *(gauge(name, f"2024-05-01T{clock}:00+09:00", level) for name, clock, level in readings)
        ),
    )


def change(name, condition, content=""):
    return request(
        "Transaction", f'<{name} typeName="r:Gauge">{content}<Filter>{condition}</Filter></{name}>'
    )


def assignment(name, value):
    return f"<Property><Name>{name}</Name><Value>{value}</Value></Property>"


def test_numbers_sort_as_numbers_and_pages_count_from_one(store):
    assert must(store, get(rest=BY_LEVEL)).texts("level") == ["10", "9.5", "4", "2"]
    paged = get(rest=BY_LEVEL, attributes='startPosition="2" maxFeatures="2"')
    assert must(store, paged).texts("level") == ["9.5", "4"]


def test_the_legacy_limit_applies(store):
    legacy = request("GetFeature", f'<Query typeName="Gauge" limit="1">{BY_LEVEL}</Query>')
    assert must(store, legacy).texts("level") == ["10"]


def test_paging_runs_across_several_queries(store):
    queries = "".join(
        f'<Query typeName="r:Gauge"><Filter>{equals("station", s)}</Filter></Query>' for s in "abc"
    )
    assert must(store, request("GetFeature", queries, 'startPosition="2" maxFeatures="2"')).texts(
        "station"
    ) == ["a", "b"]
    assert must(store, request("GetFeature", queries, 'startPosition="4"')).texts("station") == [
        "c"
    ]


def test_latest_and_high_never_revives_an_old_high(store):
    high = "<PropertyIsGreaterThan><PropertyName>level</PropertyName><Literal>5</Literal></PropertyIsGreaterThan>"
    assert must(store, get(f"<And>{LATEST}{high}</And>")).texts("station") == ["b"]


def test_times_compare_as_instants_and_every_tie_is_returned(store):
    must(store, insert(gauge("a", "2024-05-01T01:00:00Z", 3)))
    assert must(store, get(f"<And>{LATEST}{equals('station', 'a')}</And>")).texts("level") == [
        "2",
        "3",
    ]


def test_the_same_report_is_stored_once_however_it_is_spelled(store):
    respelled = f'<x:Gauge xmlns:x="{RIVER}">\n <x:station>c</x:station><x:time>2024-04-30T23:00:00Z</x:time><x:level> 4 </x:level></x:Gauge>'
    echoed = etree.tostring(next(must(store, get()).root.iter("{*}Gauge")), encoding="unicode")
    reply = must(store, insert(respelled, echoed))
    assert (reply.texts("InsertCount"), reply.texts("UnchangedCount")) == (["0"], ["2"])


def test_unknown_elements_survive_insert_and_update(store):
    must(
        store,
        insert(
            gauge(
                "d", more='<o:extra xmlns:o="urn:other" unit="m">髙<o:level>x</o:level></o:extra>'
            )
        ),
    )
    must(store, change("Update", equals("station", "d"), assignment("r:site/r:bank", "left")))
    reply = must(store, get(equals("site/bank", "left")))
    extra = reply.root.find(".//{urn:other}extra")
    assert (extra.text, extra.get("unit"), extra[0].text) == ("髙", "m", "x")


def test_update_and_delete_supersede_and_history_says_who(store):
    assert must(store, change("Update", equals("level", 2), assignment("level", 3))).texts(
        "UpdateCount"
    ) == ["1"]
    assert must(store, change("Delete", equals("station", "c"))).texts("DeleteCount") == ["1"]
    assert sorted(must(store, get()).texts("level")) == ["10", "3", "9.5"]
    withdrawn = {
        r.values["level"]: store.log_of(r)[-1] for r in store.history("Gauge") if not r.stands
    }
    assert {level: (log.author, bool(log.replaced_by)) for level, log in withdrawn.items()} == {
        2: ("test", True),
        4: ("test", False),
    }


def test_inserting_what_was_deleted_brings_it_back(store):
    must(store, change("Delete", equals("station", "c")))
    must(store, insert(gauge("c", "2024-05-01T08:00:00+09:00", 4)))
    assert must(store, get(equals("station", "c"))).texts("level") == ["4"]


def test_a_feature_is_found_by_the_id_in_its_reply_or_by_its_own(store):
    first = next(must(store, get()).root.iter("{*}Gauge")).get("{http://www.opengis.net/gml}id")
    must(store, insert(gauge("e").replace("<Gauge", '<Gauge fid="mine"')))
    assert must(store, get(f'<FeatureId fid="{first}"/><GmlObjectId gml:id="mine"/>')).texts(
        "station"
    ) == ["a", "e"]


def test_ogc_filters_and_a_literal_on_the_left(store):
    condition = "<o:PropertyIsLessThan><o:Literal>9.6</o:Literal><o:PropertyName>level</o:PropertyName></o:PropertyIsLessThan>"
    query = f'<Query typeName="r:Gauge"><o:Filter xmlns:o="http://www.opengis.net/ogc">{condition}</o:Filter></Query>'
    assert must(store, request("GetFeature", query)).texts("station") == ["b"]


def test_a_long_chain_of_binary_ors_is_accepted(store):
    condition = equals("station", "b")
    for number in range(200):
        condition = f"<Or>{equals('station', number)}{condition}</Or>"
    assert must(store, get(condition)).texts("station") == ["b"]


def test_a_soap_request_gets_a_soap_reply(store):
    soap = "http://schemas.xmlsoap.org/soap/envelope/"
    reply = must(
        store, b'<s:Envelope xmlns:s="%s"><s:Body>%s</s:Body></s:Envelope>' % (soap.encode(), get())
    )
    assert (reply.root.tag, len(reply.texts("level"))) == (f"{{{soap}}}Envelope", 4)


def test_capabilities_list_types_and_describe_returns_the_schema(store):
    assert "t:Gauge" in must(store, request("GetCapabilities")).texts("Name")
    described = must(store, request("DescribeFeatureType", "<TypeName>r:Gauge</TypeName>"))
    assert described.root.find("{*}schema").get("targetNamespace") == RIVER


def test_a_request_labelled_shift_jis_is_read_as_windows_writes_it(store):
    must(
        store,
        b'<?xml version="1.0" encoding="Shift_JIS"?>'
        + insert(gauge("髙①")).decode().encode("cp932"),
    )
    assert must(store, get(equals("station", "髙①"))).texts("station") == ["髙①"]


POINT = "<site><shape><gml:Point{}><gml:coordinates>{}</gml:coordinates></gml:Point></shape></site>"
FAULTS = {
    "Filter takes 1 element": get("level = 1"),
    "UniqueGroupBy/PropertyName": get(LATEST.replace("UniqueGroupBy", "UniqueGroupby")),
    "Property cannot hold Val": change(
        "Update", "<True/>", "<Property><Name>level</Name><Val>1</Val></Property>"
    ),
    "not well-formed": insert(gauge("x"))[:-5],
    "DOCTYPE": b'<!DOCTYPE a [<!ENTITY e "x">]>' + insert(gauge("&e;")),
    "unknown request Frobnicate": request("Frobnicate"),
    "unknown feature type Dam": insert(gauge("x"), "<Dam/>"),
    "level must be a number, not 'high'": insert(gauge("x"), gauge("y", level="high")),
    "time must be an ISO 8601 time": insert(gauge("x"), gauge("y", "yesterday")),
    "gates must be an integer": insert(gauge("x", more="<gates>1.5</gates>")),
    "level may appear only once": insert(gauge("x", more="<level>2</level>")),
    "bad gml:Point": insert(gauge("x", more=POINT.format("", "139"))),
    "unknown reference system": insert(
        gauge("x", more=POINT.format(' srsName="EPSG:1"', "139,35"))
    ),
    "unknown property depth": get(equals("depth", 1)),
    "level needs a number": get(equals("level", "high")),
    "unknown filter operator Near": get("<Near/>"),
    "Query cannot hold Filtre": request("GetFeature", '<Query typeName="Gauge"><Filtre/></Query>'),
    "startPosition must be a positive integer": get(attributes='startPosition="0"'),
    "Delete needs a Filter": request("Transaction", '<Delete typeName="Gauge"/>'),
    "unknown property width": change(
        "Update", equals("station", "nowhere"), assignment("width", 1)
    ),
    "level must be a number, not 'low'": change("Update", "<True/>", assignment("level", "low")),
    "at most 2000 elements": get("<Or>" + equals("level", 1) * 1000 + "</Or>"),
    "conditions deep": get("<Not>" * 100 + "<True/>" + "</Not>" * 100),
    "does not fit the new schema": request(
        "Register", RIVER_SCHEMA.replace('"station" type="xsd:string"', '"station" type="xsd:int"')
    ),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named_and_nothing_is_stored(store, cause):
    before = store.log.changes("", 100), store.schema_version
    reply = ask(store, FAULTS[cause])
    assert b"<misp:Status>FAILURE</misp:Status>" in reply.xml
    assert cause in reply.error
    assert (store.log.changes("", 100), store.schema_version) == before
    assert len(must(store, get()).texts("level")) == 4


@pytest.mark.parametrize("leaf", ["latest", "arithmetic"])
def test_the_deepest_filter_that_is_allowed_runs(store, leaf):
    quotient = "<PropertyName>level</PropertyName>"
    for _depth in range(5):
        quotient = f"<Div><Literal>1</Literal>{quotient}</Div>"
    small = f"<PropertyIsGreaterThan><Literal>0.3</Literal>{quotient}</PropertyIsGreaterThan>"
    condition = LATEST if leaf == "latest" else small
    for depth in range(15):
        condition = (
            f"<Or><False/>{condition}</Or>" if depth % 2 else f"<And><True/>{condition}</And>"
        )
    assert len(must(store, get(condition)).texts("level")) == 3


def test_a_later_schema_makes_kept_elements_queryable(store):
    must(store, insert(gauge("d", more="<rain>12</rain>")))
    wider = RIVER_SCHEMA.replace(
        '<xsd:element name="gates"',
        '<xsd:element name="rain" type="xsd:int"/><xsd:element name="gates"',
    )
    must(store, request("Register", wider))
    assert must(store, get(equals("rain", "12.0"))).texts("station") == ["d"]


@pytest.mark.corpus
class TestThePapersExamples:
    @pytest.fixture
    def figures(self, corpus):
        paper = corpus.parent / "papers" / "misp-daruma-2008.txt"
        if not paper.exists():
            pytest.skip("the paper is not beside the corpus")
        found = re.findall(
            r"```\s*(<(?:(?!```).)*?)```\s*図 (\d+)", paper.read_text(encoding="utf-8"), re.S
        )
        return {int(number): xml for xml, number in found}

    def register(self, store, namespace, name, **properties):
        elements = "".join(f'<x:element name="{n}" type="x:{t}"/>' for n, t in properties.items())
        definition = f'<x:element name="{name}"><x:complexType><x:sequence>{elements}</x:sequence></x:complexType></x:element>'
        must(
            store,
            request(
                "RegisterFeatureType",
                f'<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema" targetNamespace="{namespace}">{definition}</x:schema>',
            ),
        )

    def test_figures_2_and_5(self, store, figures):
        river = "http://www.infosharp.org/test/river"
        self.register(store, river, "RiverInformation", timestamp="dateTime", waterLevel="float")
        readings = {
            "03-09T23": 10.5,
            "03-10T00": 8.9,
            "03-10T11": 4.4,
            "03-11T00": 6.6,
            "03-10T12": 5.5,
        }
        feature = f'<RiverInformation xmlns="{river}"><timestamp>2009-{{}}:00:00+09:00</timestamp><waterLevel>{{}}</waterLevel></RiverInformation>'
        must(store, insert(*(feature.format(*reading) for reading in readings.items())))
        assert must(store, figures[2].encode()).texts("waterLevel") == ["6.6", "5.5", "4.4"]
        assert must(store, figures[5].encode()).texts("waterLevel") == ["8.9", "6.6", "5.5"]

    def test_figure_9(self, store, figures):
        self.register(store, "urn:u", "Person", personID="string", reportDate="dateTime")
        feature = '<Person xmlns="urn:u"><personID>{}</personID><reportDate>2009-03-{}T00:00:00Z</reportDate></Person>'
        must(
            store,
            insert(*(feature.format(*reading) for reading in [("p", 12), ("p", 10), ("q", 11)])),
        )
        reply = must(
            store,
            request(
                "GetFeature", f'<Query typeName="u:Person">{figures[9]}</Query>', 'xmlns:u="urn:u"'
            ),
        )
        assert [date[8:10] for date in reply.texts("reportDate")] == ["12", "11"]

    @pytest.mark.parametrize("order", [(15, 16), (16, 15)])
    def test_figures_15_and_16_register_and_roads_still_work(self, store, figures, order):
        for number in order:
            must(
                store, request("RegisterFeatureType", figures[number], f'uri="urn:figure:{number}"')
            )
        line = "<gml:LineString><gml:coordinates>139,35 139.1,35</gml:coordinates></gml:LineString>"
        path = f"<linkId>1</linkId><roadGeometry>{line}</roadGeometry><roadLength>9100</roadLength>"
        dml = 'xmlns="http://www.infosharp.org/schemas/dml"'
        must(
            store,
            insert(
                f"<Road {dml}><roadId>r</roadId><roadPath>{path}</roadPath></Road>",
                f"<RoadPath {dml}>{path}</RoadPath>",
            ),
        )
        assert store.latest("road")[0].geometry.length == pytest.approx(0.1)
        assert store.latest("RoadPath")[0].values["roadLength"] == 9100


@pytest.mark.corpus
def test_the_precursors_requests(store, corpus):
    folder = corpus / "misp_precursor"
    must(store, (folder / "sample6.r.wfs").read_bytes())
    point = "<gml:geometryProperty><gml:Point><gml:coordinates>{}</gml:coordinates></gml:Point></gml:geometryProperty>"
    nodes = [
        f'<Node xmlns="">{point.format(xy)}<id>{n}</id></Node>'
        for n, xy in enumerate(["-11100,-51100", "0,0"])
    ]
    must(store, insert(*nodes))
    query = (folder / "sample6.g.wfs").read_bytes()
    assert "prefix gml" in ask(store, query).error
    declared = query.replace(b"<GetFeature", b'<GetFeature xmlns:gml="http://www.opengis.net/gml"')
    assert must(store, declared).texts("id") == ["0"]


def test_the_reply_names_elements_that_were_kept_but_not_understood(store):
    reply = must(store, insert(gauge("d", more="<site><bnak>left</bnak></site>")))
    assert reply.texts("Message") == ["kept, but not in the schema: bnak"]
