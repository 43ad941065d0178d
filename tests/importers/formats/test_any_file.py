"""Files that no mapping was written for, and the oddities of real ones."""

import io
import zipfile

import pytest
import shapely
from openpyxl import Workbook
from shapely import LineString, Point

from console import safe_xml
from console.importers import FileError, UnknownKindError, importable_kinds
from console.importers.formats import documents
from console.importers.mapping.derived import fillable
from console.importers.mapping.loading import load_mappings
from console.layers.subject import Doubt
from console.misp.values import ValueKind
from console.misp.xsd import SchemaDocument
from tests.reports import at, picture

HERE = Point(136.9, 37.39)
LINE = LineString([(136.9, 37.39), (136.91, 37.38)])
SAMPLES = {ValueKind.TEXT: "x1", ValueKind.INTEGER: 3, ValueKind.NUMBER: 3, ValueKind.BOOLEAN: True}
TEXTS = {"municipality": "輪島市", "regulationText": "通行止め"}
GENERAL = [m for m in load_mappings() if m.name == m.kind and m.kind not in ("area", "safety")]


def values(store, kind, *paths):
    return sorted(tuple(report.values.get(path) for path in paths) for report in store.latest(kind))


@pytest.mark.parametrize("mapping", GENERAL, ids=lambda mapping: mapping.kind)
def test_every_kind_imports_under_its_schemas_own_labels(load, store, mapping):
    given, expected = {}, {}
    for path, prop in fillable(mapping.type).items():
        is_plain = (
            prop.kind in SAMPLES
            and not prop.many
            and not path.endswith(("Code", "precision", "exercise"))
        )
        if (
            is_plain
            and mapping.columns[path]
            and not (prop.refers and mapping.kind in ("patient", "ambulance"))
        ):
            expected[path] = next(iter(prop.choices), TEXTS.get(path, SAMPLES[prop.kind]))
            given[mapping.columns[path][0]] = expected[path]
    result = load([(given, LINE)], kind=mapping.kind, observed_at=at("09:00"))
    assert (result.added, result.warnings) == (1, [])
    (report,) = store.latest(mapping.kind)
    assert {path: report.values.get(path) for path in expected} == expected


def test_a_type_that_was_registered_at_run_time(load, store):
    schema = b"""<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:gml="http://www.opengis.net/gml" targetNamespace="urn:x">
    <element name="Well"><complexType><sequence><element name="name" type="string"/><element name="depth" type="double"/>
    <element name="at" type="gml:GeometryPropertyType"/></sequence></complexType></element></schema>"""
    with store.writing("test") as writer:
        writer.register("urn:x", [SchemaDocument(safe_xml.parse(schema))])
    assert "Well" in importable_kinds(store.catalogue)
    result = load("名称,Depth,緯度,経度,色\n架空井戸,12.5,37.39,136.9,青\n", kind="Well")
    assert values(store, "Well", "name", "depth", "at") == [("架空井戸", 12.5, HERE)]
    assert "色" in result.warnings[0]


def test_two_rows_that_cannot_be_told_apart_both_count_and_names_stay_out(load, store):
    table = "市区町村,人的被害種別,人数,氏名,住所\n輪島市,死者,1,架空甲,架空町1\n輪島市,死者,1,架空乙,架空町2\n"
    assert [load(table, kind="casualty").added for _twice in range(2)] == [2, 0]
    assert not any("架空" in store.xml(report).decode() for report in store.latest("casualty"))


@pytest.mark.parametrize("header", ["避難所名,氏名,生年月日,住所", "shelter,name,birth_date,sex"])
def test_a_roster_never_becomes_a_public_kind(load, store, header):
    roster = f"{header}\n架空小,かくうたろう,1980-11-05,1\n"
    with pytest.raises(FileError, match="lists people"):
        load(roster, kind="shelter")
    assert (load(roster, "避難所.csv").kind, store.latest("shelter")) == ("safety", [])
    with pytest.raises(UnknownKindError, match="personal data"):
        load("避難所名,氏名,住所\n架空小,かくうたろう,架空町1\n")


def test_rows_are_placed_by_whatever_they_give_and_say_how_well(load, store):
    table = "避難所名,住所,郵便番号,団体コード,緯度,経度\na,輪島市河井町2,,,0,0\nb,,928-0001,,,\nc,,,172049,#REF!,\nd,河井町2,,,,\n"
    result = load(table)
    assert (result.added, result.geocoded, result.unlocated) == (3, 3, 1)
    found = {shelter.name: shelter for shelter in picture(store).subjects("shelter")}
    assert [found[n].values.get("place/precision") for n in "abcd"] == [
        "town",
        "postal-code",
        "municipality",
        None,
    ]
    assert all(
        Doubt.APPROXIMATE in found[n].doubts and found[n].geometry.distance(HERE) < 0.15
        for n in "abc"
    )
    assert load(table).unchanged == 4
    assert load("避難所名,住所\ne,河井町2\n", within="輪島市").geocoded == 1


@pytest.mark.parametrize(
    "position",
    [
        shapely.to_wkb(shapely.set_srid(HERE, 4326), hex=True, include_srid=True),
        "POINT Z (136.9 37.39 12)",
        "SRID=3857;POINT (15239638.29 4493607.6)",
        '"37.39, 136.9"',
    ],
)
def test_a_position_in_one_cell(load, store, position):
    load(f"避難所名,the_geom\na,{position}\n")
    assert store.latest("shelter")[0].geometry.distance(HERE) < 0.001


def test_headings_that_say_nothing_are_read_by_their_values_with_a_warning(load, store):
    result = load(f"f1,f2,f3\n{HERE.wkb_hex},河井町1-2,架空小学校\n", "refuge.csv")
    assert values(store, "shelter", "name", "place/address", "place/geometry") == [
        ("架空小学校", "河井町1-2", HERE)
    ]
    assert len(result.warnings) == 4
    with pytest.raises(UnknownKindError):
        load("name,lat,lon\na,37,137\n", "ヘリ避難所.csv")


def test_a_column_for_each_time_needs_a_year_and_then_is_a_history(load, store):
    table = "孤立集落名,緯度,経度,人数_1/9_15時現在,人数_1/8_15時現在,人数_12/31_15時現在\n架空,37.39,136.9,7,,43\n"
    assert "have no year" in load(table).warnings[0]
    assert values(store, "isolated-area", "people", "observedAt") == [(7, None)]
    load(table, observed_at=at("09:00"))
    dated = [report for report in store.history("isolated-area") if report.observed]
    assert [(f"{report.observed:%F %H}", report.values["people"]) for report in dated] == [
        ("2023-12-31 15", 43),
        ("2024-01-09 15", 7),
    ]


def test_a_sheet_as_an_office_lays_it_out(load, store):
    book = Workbook()
    for row in [
        ["避難所一覧（令和6年5月1日 9時現在）"],
        ["市町村", "避難所名", "避難者", None, "開設状況"],
        [None, None, "世帯数", "人数", None],
        ["輪島市", "a", 2, 5, "開設"],
        [None, "b", 3, 8, "〃"],
        ["合計", None, 5, 13],
        ["※速報値"],
    ]:
        book.active.append(row)
    for cells in ("A2:A3", "B2:B3", "C2:D2", "E2:E3", "A4:A5"):
        book.active.merge_cells(cells)
    book.save(data := io.BytesIO())
    result = load(data.getvalue())
    assert [rejection[:21] for rejection in result.rejections] == [
        "row 6: it is a total,",
        "row 7: it is a note, ",
    ]
    assert values(
        store,
        "shelter",
        "name",
        "place/municipality",
        "households",
        "evacuees",
        "opening",
        "observedAt",
    ) == [
        ("a", "輪島市", 2, 5, "開設中", at("09:00")),
        ("b", "輪島市", 3, 8, "開設中", at("09:00")),
    ]


def test_several_values_in_one_cell(load, store):
    load([({"避難所名": "a", "設備状況": "停電、断水", "対応する災害": ["地震", "津波"]}, HERE)])
    assert values(store, "shelter", "failure", "suitableFor") == [
        (["停電", "断水"], ["地震", "津波"])
    ]


def test_a_kinds_own_rules_hold_at_each_time(load, store):
    load(
        "路線名,緯度,経度,規制内容(2024/5/1 9:00),規制内容(2024/5/1 11:00)\na,37.39,136.9,通行止め,解除\n"
    )
    found = [picture(store, clock).subjects("road-regulation") for clock in ("10:00", "12:00")]
    assert [subject.state.key for (subject,) in found] == ["closed", "lifted"]


def test_requests_that_name_a_shelter_are_no_list_of_shelters(load):
    assert (
        load("避難所名,要請区分,要請の件名,数量,至急\na,物資支援,毛布,50,○\n").kind
        == "shelter-request"
    )


@pytest.mark.parametrize("suffix", ["csv", "geojson", "kmz", "xlsx", "gpkg"])
def test_a_hand_out_is_not_taken_for_reports(load, store, honbu, tmp_path, suffix):
    load([({"避難所名": "a", "避難者数": 3}, HERE)])
    honbu("export", out := tmp_path / f"o.{suffix}", "--store", store.path)
    with pytest.raises(FileError, match="hand-out"):
        load(out.read_bytes())


def test_day_and_time_in_two_columns(load, store):
    load("観測所名,日付,時刻,水位\n架空橋,2024/5/1,9:00,▲0.2\n")
    assert values(store, "river-level", "observedAt", "level") == [(at("09:00"), -0.2)]


def test_the_standard_open_data_set(load, store):
    load(
        'ID,名称,想定収容人数,災害種別_津波,災害種別_地震\nC1,a,"屋内1,371人／屋外5,470人",1.0,○\nC2,b,屋内0人／屋外9人,,1\n'
    )
    assert values(store, "shelter", "shelterId", "capacity", "suitableFor") == [
        ("C1", 1371, ["地震", "津波"]),
        ("C2", None, ["地震"]),
    ]


def test_the_national_land_data_sets(load, store):
    load([({"P04_001": 1, "P04_002": "架空病院", "P04_008": 120, "P04_010": 2}, HERE)])
    load([({"P20_002": "架空小", "P20_005": -1, "P20_007": 1, "P20_008": 0}, HERE)])
    assert values(store, "hospital", "name", "beds", "disasterBase") == [("架空病院", 120, True)]
    assert values(store, "shelter", "capacity", "suitableFor") == [(None, ["地震"])]


def test_restored_roads_are_never_closures(load, store):
    lines = [({"name": "架空道", "総延長": "3m", "通行の制限等": None}, LINE)]
    load(lines, kind="road-damage")
    assert [subject.state.key for subject in picture(store).subjects("road-damage")] == ["repaired"]
    with pytest.raises(FileError, match="would mean the opposite"):
        load(lines, kind="road-regulation")
    load([({"name": "別の道"}, LINE)], kind="road-damage")
    assert {report.values.get("repair") for report in store.latest("road-damage")} == {
        "repaired",
        None,
    }


GML = 'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:k="urn:k" xmlns:xlink="http://www.w3.org/1999/xlink"'


def test_gml_whose_features_link_to_their_geometry(load, store):
    def curve(name, positions):
        return f'<gml:Curve gml:id="{name}"><gml:segments><gml:LineStringSegment><gml:posList>{positions}</gml:posList></gml:LineStringSegment></gml:segments></gml:Curve>'

    text = f"""<k:Dataset {GML}><gml:boundedBy><gml:Envelope srsName="JGD2011 / (B, L)"/></gml:boundedBy>
    {curve("a", "37 136 37 137 38 137")}{curve("b", "37 136 38 136 38 137")}
    <gml:OrientableCurve gml:id="r" orientation="-"><gml:baseCurve xlink:href="#b"/></gml:OrientableCurve>
    <gml:Surface gml:id="s"><gml:patches><gml:PolygonPatch><gml:exterior><gml:Ring><gml:curveMember xlink:href="#a"/>
    <gml:curveMember xlink:href="#r"/></gml:Ring></gml:exterior></gml:PolygonPatch></gml:patches></gml:Surface>
    <k:AdministrativeBoundary gml:id="f"><k:bounds xlink:href="#s"/><k:cityName>架空市</k:cityName>
    <k:administrativeAreaCode>17204</k:administrativeAreaCode></k:AdministrativeBoundary></k:Dataset>"""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("N03/KS-META-N03.xml", "<meta/>")
        archive.writestr("N03/N03.xml", text.encode("cp932"))
    assert load(data.getvalue()).kind == "area"
    assert store.latest("area")[0].geometry.equals(shapely.box(136, 37, 137, 38))


@pytest.mark.parametrize(
    ("system", "position"),
    [("urn:ogc:def:crs:EPSG::6668", "37.39 136.9"), ("EPSG:4326", "136.9 37.39")],
)
def test_gml_as_a_gis_writes_it(load, store, system, position):
    load(f"""<k:FeatureCollection {GML}><k:featureMember><k:layer gml:id="l.0"><k:shape><gml:Point srsName="{system}">
    <gml:pos>{position}</gml:pos></gml:Point></k:shape><k:避難所名>a</k:避難所名></k:layer></k:featureMember></k:FeatureCollection>""")
    assert values(store, "shelter", "name", "place/geometry") == [("a", HERE)]


@pytest.mark.parametrize(
    "data",
    [
        '<ExtendedData><Data name="避難者数"><value>12</value></Data></ExtendedData>',
        '<ExtendedData><SchemaData><SimpleData name="避難者数">12</SimpleData></SchemaData></ExtendedData>',
        "<description><![CDATA[<table><tr><td>避難者数</td><td>12</td></tr></table>]]></description>",
    ],
)
def test_kmz_keeps_its_attributes(load, store, data):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(
            "doc.kml",
            f"<kml><Placemark><name>a</name>{data}<Point><coordinates>136.9, 37.39,0</coordinates></Point></Placemark></kml>",
        )
    load(packed.getvalue())
    assert values(store, "shelter", "name", "evacuees", "place/geometry") == [("a", 12, HERE)]


def test_a_large_misp_file_is_streamed_with_every_feature_counted(load, store, monkeypatch):
    monkeypatch.setattr(documents, "_LARGE_BYTES", 0)
    shelters = "".join(
        f'<Shelter xmlns="http://www.infosharp.org/schemas/dml"><shelterId>{n}</shelterId><evacuees>{n}</evacuees></Shelter>'
        for n in range(-1, 700)
    )
    steps = []
    result = load(
        f"<Transaction><Insert>{shelters}</Insert></Transaction>",
        progress=lambda done, total: steps.append(total),
    )
    assert (result.kind, result.added + result.unlocated, result.rejected) == ("shelter", 700, 1)
    assert steps[-1] > len(shelters)  # it counts bytes, not rows that it has not seen yet


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.pmtiles", b"PMTiles\3", "Base map"),
        ("a.pdf", b"%PDF-1.7", "a picture or a PDF"),
        ("a.dbf", b"\3\0\0\0", "part of a Shapefile"),
        ("a.xsd", '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>', "holds no data"),
        ("a.csv", "項目名,型\n避難所名,文字列\n", "holds no data"),
        ("a.json", '// c\n{"a": 1}', "not valid JSON"),
    ],
)
def test_what_holds_no_reports_is_refused_by_its_true_cause(load, name, content, cause):
    with pytest.raises(FileError, match=cause):
        load(content, name)
