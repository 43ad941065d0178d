from datetime import timedelta

import pytest
from shapely import LineString, MultiLineString, Point

from console import times
from console.layers.kinds.hospital import HospitalLayer
from console.layers.kinds.road import RoadLayer
from console.misp.audience import STAFF, Audience
from console.misp.compose import compose
from tests.reports import (
    RIVER,
    RIVER_SCHEMA,
    at,
    equals,
    gauge,
    hospital,
    insert,
    must,
    put,
    register_gauges,
    regulation,
    request,
    road,
    status,
)
from tests.wfs import Asker

URN = "urn:ogc:def:crs:EPSG::4326"


@pytest.fixture
def wfs(store):
    put(
        store,
        hospital("A", 139.5, 35.5),
        hospital("B", 140.5, 36.5),
        hospital("C", 133.5, 33.5),
        status("A", "operating", "08:00", acceptable_severe=9),
        status("A", "needs-support", "09:00", acceptable_severe=0, noSurgery=True),
        status("B", "operating", times.now(), acceptable_severe=10),
    )
    return Asker(store)


def names(answer):
    return [record["name"] for record in answer.records]


def test_a_feature_is_the_latest_state_and_the_unknown_is_absent(wfs):
    a, b, c = wfs.features("hospital").records
    assert a == {
        "geometry": "35.5 139.5",
        "id": "A",
        "name": "A",
        "status": "needs-support",
        "doubts": "stale",
        "observedAt": "2024-05-01T09:00:00+09:00",
        "detailAcceptableSevere": "0",
        "detailNoSurgery": "true",
    }
    assert (b["status"], "doubts" in b) == ("operating", False)
    assert c == {"geometry": "33.5 133.5", "id": "C", "name": "C", "status": "not-reported"}


@pytest.mark.back_ends("sqlite", "postgis")
def test_the_answer_follows_the_store(wfs, store):
    wanted = {"filter": f"<Filter>{equals('status', 'operating')}</Filter>"}
    assert names(wfs.features("hospital", **wanted)) == ["B"]
    put(
        store,
        status("A", "operating", "10:00"),
        status("B", "needs-support", times.now() + timedelta(seconds=1)),
    )
    assert names(wfs.features("hospital", **wanted)) == ["A"]


def test_a_box_follows_a_hospital_that_moves(wfs, store):
    assert names(wfs.features("hospital", bbox="35,139,36,140")) == ["A"]
    must(
        store,
        request(
            "Transaction",
            f"<Delete typeName='hospital'><Filter>{equals('name', 'A')}</Filter></Delete>",
        ),
    )
    put(store, hospital("A", 135, 34))
    assert names(wfs.features("hospital", bbox="35,139,36,140")) == []
    assert names(wfs.features("hospital", bbox="33.9,134,35,136")) == ["A"]


def test_properties_have_the_types_of_the_schemas(wfs):
    types = wfs.types("honbu:hospital")
    assert next(iter(types.items())) == ("geometry", "gml:PointPropertyType")
    asked = ("observedAt", "beds", "disasterBase", "telephone", "problems")
    assert [types[column] for column in asked] == [
        "xsd:dateTime",
        "xsd:long",
        "xsd:boolean",
        "xsd:string",
        "xsd:string",
    ]


@pytest.mark.parametrize(
    ("more", "position"),
    [
        ({}, "35.5 139.5"),
        ({"version": "1.0.0"}, "139.5,35.5"),
        ({"srsname": "EPSG:4326"}, "139.5 35.5"),
        ({"srsname": "urn:ogc:def:crs:EPSG::6668"}, "35.5 139.5"),
        ({"version": "1.0.0", "outputformat": "GML3"}, "139.5 35.5"),
    ],
)
def test_the_order_of_the_axes(wfs, more, position):
    assert wfs.features("hospital", **more).records[0]["geometry"] == position


def test_a_plane_zone_is_north_first_by_its_urn(wfs, store):
    put(store, hospital("0", 139 + 50 / 60, 36.1))  # a tenth of a degree north of zone IX's origin
    north, east = (
        wfs.features("hospital", srsname="urn:ogc:def:crs:EPSG::6677")
        .records[0]["geometry"]
        .split()
    )
    assert (float(north), float(east)) == pytest.approx((11_095, 0), abs=1)


@pytest.mark.parametrize(
    "more",
    [
        {"bbox": f"35,139,36,140,{URN}"},
        {"bbox": "35,139,36,140"},
        {"bbox": "139,35,140,36"},
        {"bbox": "80,34,140,36"},
        {"bbox": "139,35,140,36,EPSG:4326"},
        {"bbox": "139,35,140,36", "version": "1.0.0"},
        {"bbox": "15500000,4200000,15600000,4300000", "srsname": "EPSG:3857"},
        {"featureid": "hospital.A,hospital.Z"},
        {
            "filter": "<Filter><BBOX><gml:Box><gml:coordinates>35,139 36,140</gml:coordinates></gml:Box></BBOX></Filter>"
        },
        {
            "filter": '<Filter><DWithin><PropertyName>honbu:geometry</PropertyName><gml:Point><gml:pos>35.51 139.5</gml:pos></gml:Point><Distance units="m">1200</Distance></DWithin></Filter>'
        },
    ],
)
def test_ways_to_ask_for_one_hospital(wfs, more):
    assert wfs.features("hospital", **more).ids == ["hospital.A"]


def test_ids_need_no_type_name_and_are_lawful_in_xml(wfs, store):
    put(store, hospital("県立 <1>/_x", 139, 35))
    (odd,) = [feature_id for feature_id in wfs.features("hospital").ids if "県立" in feature_id]
    assert odd == "hospital.県立_x20__x3C_1_x3E__x2F__x5F_x"
    assert names(wfs.get("GetFeature", featureid=odd)) == ["県立 <1>/_x"]


def test_sorting_paging_counting_and_property_lists(wfs, store):
    assert names(wfs.features("hospital", sortby="detailAcceptableSevere D")) == ["B", "A", "C"]
    assert names(wfs.features("hospital", sortby="detailAcceptableSevere")) == ["A", "B", "C"]
    assert names(wfs.features("hospital", startindex=1, maxfeatures=1)) == ["B"]
    put(store, regulation("R", 139, 35))
    both = wfs.features("hospital,road-regulation", startindex=2, propertyname="(name)(status,id)")
    assert both.records == [{"name": "C"}, {"id": "R", "status": "closed"}]
    hits = wfs.features("hospital", resulttype="hits")
    assert (hits.root.get("numberOfFeatures"), hits.ids) == ("3", [])


def test_geojson_is_longitude_first_and_the_unknown_is_null(wfs):
    a, _b, c = wfs.features("hospital", outputformat="application/json", srsname=URN).json[
        "features"
    ]
    assert (a["id"], a["geometry"]) == (
        "hospital.A",
        {"type": "Point", "coordinates": [139.5, 35.5]},
    )
    assert [feature["properties"]["detailAcceptableSevere"] for feature in (a, c)] == [0, None]


def test_a_posted_form_is_read_as_key_value_pairs(wfs):
    assert wfs.post(b"service=WFS&request=GetFeature&typeName=hospital&maxFeatures=1").ids == [
        "hospital.A"
    ]


def test_mixed_geometries_are_also_offered_by_sort(wfs, store):
    put(store, regulation("spot", 139, 35))
    assert "road-regulation-points" not in wfs.type_names()
    line = {"roadPath/roadGeometry": LineString([(139, 35), (139.1, 35)])}
    put(store, compose("road-regulation", {"roadRegulationId": "stretch"} | line))
    assert {"road-regulation-points", "road-regulation-lines"} <= set(wfs.type_names())
    assert wfs.types("road-regulation")["geometry"] == "gml:GeometryPropertyType"
    assert wfs.types("road-regulation-lines")["geometry"] == "gml:LineStringPropertyType"
    assert [record["id"] for record in wfs.features("road-regulation-lines").records] == ["stretch"]


def test_a_line_among_multilines_is_written_as_one(wfs, store):
    put(store, road("one", (139, 35), (139.1, 35)))
    assert b"MultiLineString" not in wfs.features("road").body
    parts = MultiLineString([[(139, 36), (139.1, 36)], [(140, 36), (140.1, 36)]])
    put(store, compose("road", {"roadId": "two", "roadPath/roadGeometry": parts}))
    assert [
        len(feature.findall(".//{*}lineStringMember")) for feature in wfs.features("road").features
    ] == [1, 2]


def test_a_large_road_network_is_loaded_only_when_it_is_opened(wfs, store, monkeypatch):
    put(store, road("one", (139, 35), (139.1, 35)))
    monkeypatch.setattr("console.server.public_layers.LARGE", 0)
    with monkeypatch.context() as patch:
        patch.setattr(RoadLayer, "load", lambda *_: pytest.fail("it was loaded"))
        assert "road" in wfs.type_names()
        assert wfs.types("road")["speedLimit"] in ("xsd:long", "xsd:double")
    assert wfs.features("road").ids == ["road.one"]


def test_the_drill_is_marked_and_its_shaken_areas_are_a_type(drill):
    wfs = Asker(drill)
    titles = [node.text for node in wfs.get("GetCapabilities").root.iter("{*}Title")]
    assert all(title.startswith("[DRILL]") for title in titles)
    areas = wfs.features("bulletin-area").records
    assert any(area["status"] == "6+" and "geometry" in area for area in areas)


def test_every_type_of_the_drill_is_written_as_it_is_described(drill):
    wfs = Asker(drill)
    readers = {
        "xsd:long": int,
        "xsd:double": float,
        "xsd:dateTime": times.parse_iso,
        "xsd:boolean": ("true", "false").index,
    }
    for name in wfs.type_names():
        types, answer = wfs.types(name), wfs.features(name, maxfeatures=200)
        assert len(set(answer.ids)) == len(answer.ids)
        for record in answer.records:
            assert list(record) == [column for column in types if column in record]
            for key, text in record.items():
                readers.get(types[key], str)(text)


def test_personal_types_are_served_to_nobody(drill):
    wfs = Asker(drill)
    personal = {feature_type.kind for feature_type in drill.catalogue if feature_type.is_personal}
    assert "patient" in personal
    assert personal.isdisjoint(wfs.type_names(audience=STAFF))
    for kind in personal:
        assert wfs.features(kind, audience=STAFF).fault == ("InvalidParameterValue", "typeName")
    tag = drill.latest("patient")[0].subject
    assert wfs.get("GetFeature", audience=STAFF, featureid=f"patient.{tag}").ids == []


def test_personal_properties_are_served_to_nobody(wfs, store):
    subject = store.catalogue.find("lifeline-damage").subject.path
    put(store, compose("lifeline-damage", {subject: "L", "householder": "秘密"}))
    assert "秘密" not in wfs.features("lifeline-damage", audience=STAFF).body.decode()
    assert "patientId" not in wfs.types("transport")
    marked = 'name="station" xmlns:h="urn:honbu:misp:1" h:personal="true"'
    must(store, request("RegisterFeatureType", RIVER_SCHEMA.replace('name="station"', marked)))
    assert "Gauge" not in wfs.type_names(audience=STAFF)


@pytest.mark.back_ends("sqlite", "postgis")
def test_a_restricted_report_hides_its_subject_and_revives_no_older_one(wfs, store):
    values = {
        "roadRegulationId": "R",
        "roadPath/roadGeometry": Point(139, 35),
        "observedAt": at("10:00"),
    }
    secret = values | {"regulationClassification": "全面通行止め", "message/permitted": ["police"]}
    put(store, regulation("R", 139, 35, "規制なし"))
    assert wfs.features("road-regulation").ids == ["road-regulation.R"]
    put(store, compose("road-regulation", secret))
    seen = {
        organisation: [
            record["status"]
            for record in wfs.features(
                "road-regulation", audience=Audience(organisation=organisation)
            ).records
        ]
        for organisation in ("police", "", "fire")
    }
    assert seen == {"police": ["closed"], "": [], "fire": []}
    put(store, regulation("R", 139, 35, when="11:00"))
    assert wfs.features("road-regulation").ids == ["road-regulation.R"]


def test_a_restricted_report_does_not_get_out_by_a_join(wfs, store):
    asked = {"shelterId": "S", "observedAt": store.now()}
    put(
        store,
        compose("shelter", asked),
        compose("shelter-request", asked | {"requestId": "1", "title": "water"}),
        compose(
            "shelter-request",
            asked | {"requestId": "2", "title": "guards", "message/permitted": ["police"]},
        ),
    )
    assert wfs.features("shelter").records[0]["requested"] == "water"
    (seen,) = wfs.features("shelter", audience=Audience(organisation="police")).records
    assert "guards" in seen["requested"]


@pytest.mark.back_ends("sqlite", "postgis")
def test_a_type_registered_while_serving(wfs, store):
    assert "Gauge" not in wfs.type_names()
    register_gauges(store)
    site = "<tag>a</tag><tag>b</tag><site><bank>left</bank><shape><gml:Point><gml:pos>139 35</gml:pos></gml:Point></shape></site>"
    must(store, insert(gauge("S", level=2.5, more=site), gauge("T")))
    assert "Gauge" in wfs.type_names()
    answer = wfs.features("Gauge", filter=f"<Filter>{equals('r:site/r:bank', 'left')}</Filter>")
    assert answer.features[0].tag == f"{{{RIVER}}}Gauge"
    assert (
        answer.records[0].items()
        >= {"site_shape": "35.0 139.0", "level": "2.5", "tag": "a, b", "site_bank": "left"}.items()
    )
    assert wfs.types("Gauge")["level"] == "xsd:double"


def test_a_registered_types_own_names_win_and_namesakes_are_told_apart(wfs, store):
    register_gauges(store)
    other = RIVER_SCHEMA.replace(RIVER, "urn:other").replace('"station"', '"status"')
    must(store, request("RegisterFeatureType", other))
    must(store, insert('<Gauge xmlns="urn:other"><status>dry</status></Gauge>'))
    listed = [name for name in wfs.type_names() if name.endswith(":Gauge")]
    found = [
        (record["status"], record["_status"])
        for name in listed
        for record in wfs.features(name).records
    ]
    assert (len(listed), found) == (2, [("dry", "reported")])
    assert wfs.features("Gauge").fault == ("InvalidParameterValue", "typeName")
    assert len(wfs.features("o:Gauge", namespace="xmlns(o=urn:other)").ids) == 1
    assert len(wfs.get("DescribeFeatureType").root.findall("{*}import")) == 3


def test_a_type_without_features_is_described_as_last_registered(wfs, store):
    register_gauges(store)
    assert "gates" in wfs.types("Gauge")
    must(store, request("RegisterFeatureType", RIVER_SCHEMA.replace('"gates"', '"sluices"')))
    assert "sluices" in wfs.types("Gauge")


def test_an_id_that_a_sender_uses_twice_is_replaced(wfs, store):
    register_gauges(store)
    must(store, insert(gauge("S").replace("<Gauge", '<Gauge fid="g1"')))
    assert wfs.features("Gauge").ids == ["g1"]
    must(store, insert(gauge("T").replace("<Gauge", '<Gauge fid="g1"')))
    assert len(set(wfs.features("Gauge").ids) - {"g1"}) == 2


@pytest.mark.parametrize(
    ("more", "locator"),
    [
        ({"typename": "nothing"}, "typeName"),
        ({"typename": ""}, "typeName"),
        ({"typename": "a\0b"}, "request"),
        ({"version": "2.0.0"}, "version"),
        ({"service": "WMS"}, "service"),
        ({"maxfeatures": "-1"}, "maxFeatures"),
        ({"outputformat": "shape-zip"}, "outputFormat"),
        ({"srsname": "EPSG:1"}, "srsName"),
        ({"bbox": "1,2,3"}, "bbox"),
        ({"bbox": "a,b,c,d"}, "filter"),
        ({"bbox": f"139,35,140,36,{URN}"}, "filter"),
        ({"bbox": "35,139,36,140", "featureid": "hospital.A"}, "filter"),
        ({"filter": "status = 'operating'"}, "filter"),
        ({"filter": "<Filter>"}, "filter"),
        ({"filter": f"<Filtre>{equals('name', 'A')}</Filtre>"}, "Query"),
        ({"filter": f"<Filter>{equals('beds', 'many')}</Filter>"}, "filter"),
        ({"cql_filter": "name = 'A'"}, "cql_filter"),
        ({"propertyname": "nothing"}, "propertyName"),
        ({"sortby": "name sideways"}, "sortBy"),
    ],
)
def test_a_bad_request_is_refused_and_the_fault_is_named(wfs, more, locator):
    answer = wfs.get("GetFeature", **{"typename": "hospital"} | more)
    assert (answer.status, answer.fault[1]) == (400, locator)


def test_nothing_can_be_written(wfs, store):
    before = store.revisions()
    deletion = (
        '<Transaction service="WFS" version="1.0.0"><Delete typeName="hospital"/></Transaction>'
    )
    answer = wfs.post(deletion.encode())
    assert answer.root.tag == "{http://www.opengis.net/ogc}ServiceExceptionReport"
    assert (answer.fault[0], store.revisions()) == ("OperationNotSupported", before)


@pytest.mark.parametrize(
    ("more", "version"),
    [
        ({"version": "2.0.0"}, "1.1.0"),
        ({"version": "1.0.0"}, "1.0.0"),
        ({"acceptversions": "2.0.0,1.0.0"}, "1.0.0"),
    ],
)
def test_the_version_is_negotiated(wfs, more, version):
    assert wfs.get("GetCapabilities", **more).root.get("version") == version


def test_a_layer_that_cannot_be_loaded_is_an_error_and_not_an_empty_one(wfs, monkeypatch):
    monkeypatch.setattr(HospitalLayer, "load", lambda *_: 1 / 0)
    answer = wfs.features("hospital")
    assert (answer.status, b"Hospitals could not be loaded" in answer.body) == (500, True)
    assert "hospital" in wfs.type_names()
