import json

import numpy as np
import osmium
import pyogrio.raw
import pytest
from shapely import LineString, Point, box

from console.importers import FileError
from console.importers.mapping import cells
from console.layers.subject import Doubt
from tests.reports import at, picture

HERE = Point(139.5, 35.5)


def states(store, kind, clock="12:00"):
    return [subject.state.key for subject in picture(store, clock).subjects(kind)]


@pytest.mark.parametrize(
    ("name", "note", "state"),
    [
        ("被災箇所", "", "damaged"),
        ("復旧済（架空道）", "上下2車線復旧済", "repaired"),
        ("被災箇所", "片側1車線復旧済", "partly-repaired"),
        ("被災箇所", "復旧完了まで通行止め", "damaged"),
        ("被災箇所", "電柱は復旧済", "damaged"),
        ("被災箇所", "上り線のみ復旧済", "partly-repaired"),
        ("被災箇所", "3月に復旧完了予定", "damaged"),
        ("被災箇所", "上りは復旧済、下りは未復旧", "damaged"),
    ],
)
def test_repaired_points_among_the_damage(load, store, name, note, state):
    load(
        [
            (
                {
                    "name": name,
                    "路線名": "架空道",
                    "被災規模": "大",
                    "備考": note,
                    "_color": "#f00",
                },
                HERE,
            )
        ]
    )
    assert states(store, "road-damage") == [state]


def test_markup_is_taken_out_of_values(load, store):
    load([({"路線名": "<b>架空道</b>", "被災状況": '<img src="a.png">', "_color": "#f00"}, HERE)])
    (report,) = store.latest("road-damage")
    assert (
        report.values["roadName"],
        report.values.get("damageClassification"),
        report.group("sourceColumn"),
    ) == ("架空道", None, [])


@pytest.mark.parametrize(
    ("words", "state"),
    [
        ("通行止め", "closed"),
        ("通行止め解除", "lifted"),
        ("緊急車両のみ通行可", "emergency-only"),
        ("片側交互通行", "one-lane"),
        ("通行止め（18時に解除予定）", "closed"),
        ("-", "unclear"),
    ],
)
def test_the_wording_of_a_regulation(load, store, words, state):
    load([({"name": "架空道", "規制内容": words}, HERE)])
    assert states(store, "road-regulation") == [state]


@pytest.mark.parametrize(
    ("start", "end", "state"),
    [
        ("2024年5月", "-", "closed"),
        ("2024年6月", "-", "planned"),
        ("令和6年5月1日 午前9時", "2024/5/1", "closed"),
        ("2024/5/1 9:00", "2024/5/1 11:00", "closed"),
        ("朝から", "当面の間", "closed"),
    ],
)
def test_vague_times_end_nothing_early(load, store, start, end, state):
    load([({"規制内容": "通行止め", "規制開始日時": start, "規制終了予定日時": end}, HERE)])
    assert states(store, "road-regulation") == [state]


@pytest.mark.parametrize(
    "text",
    [
        "2024/5/1 18:05",
        "2024-05-01T09:05Z",
        "令和６年５月１日（水）午後６時５分",
        "R6.5.1 6:05 PM",
        "2024-05-01 18:05:00",
    ],
)
def test_spellings_of_a_time(text):
    assert cells.instant(text) == at("18:05")


def test_a_column_for_each_time_is_a_history_placed_by_name(load, store):
    result = load(
        '市,停電戸数,2024/5/1 9:00,2024/5/1 11:00\n鎌倉市,900,"1,200",0\n府中市,5,5,\n合計,905,1205,0\n'
    )
    assert (result.added, result.unlocated, result.rejected) == (1, 1, 1)  # there are two 府中市
    kamakura = {
        clock: next(s for s in picture(store, clock).subjects("outage") if s.name == "鎌倉市")
        for clock in ("10:00", "12:00")
    }
    assert (kamakura["10:00"].values["households"], kamakura["12:00"].state.key) == (
        1200,
        "restored",
    )
    assert Doubt.APPROXIMATE in kamakura["10:00"].doubts


def test_boundaries_are_dissolved_by_code_and_replace_the_bundled_ones(load, store):
    islands = [
        ({"N03_007": "14204", "N03_004": "架空市"}, box(x, 35.3, x + 0.01, 35.31))
        for x in (139.5, 139.6)
    ]
    assert load(islands).added == 2
    region = picture(store).moment.boundaries.by_code("14204")
    assert (region.name, region.outline.area) == ("架空市", pytest.approx(0.0002))


@pytest.mark.parametrize(
    ("driver", "name"), [("ESRI Shapefile", "r.shp"), ("GPKG", "r.gpkg"), ("FlatGeobuf", "r.fgb")]
)
def test_road_lines_in_a_plane_rectangular_zone(load, store, tmp_path, driver, name):
    line = np.array([LineString([(0, 0), (0, 1000)]).wkb], dtype=object)
    encoding = {"encoding": "cp932"} if name.endswith("shp") else {}
    columns = [np.array(["国道999号髙"], dtype=object)]
    pyogrio.raw.write(
        str(tmp_path / name),
        line,
        columns,
        ["N10_004"],
        driver=driver,
        geometry_type="LineString",
        crs="EPSG:6677",
        **encoding,
    )
    (tmp_path / "r.cpg").unlink(missing_ok=True)
    assert load((tmp_path / name).read_bytes(), name).kind == "road"
    (found,) = picture(store).subjects("road")
    assert (found.name, found.state.key) == ("国道999号髙", "national")
    assert found.geometry.coords[0] == pytest.approx((139 + 50 / 60, 36))


def test_plane_coordinates_without_a_system_are_refused_until_it_is_given(load):
    roads = [({"道路区分": "国道"}, LineString([(-9000, 500), (-9000, 900)]))]
    with pytest.raises(FileError, match="give the reference system"):
        load(roads)
    assert load(roads, crs="EPSG:6677").added == 1


NODES = {1: (139.0, 35.0), 2: (139.01, 35.0), 3: (139.02, 35.0), 4: (139.01, 35.01)}
WAYS = {
    10: ([1, 2, 3], {"highway": "trunk", "maxspeed": "40"}),
    11: ([2, 4, 99], {"highway": "residential", "oneway": "-1"}),
    12: ([1, 4], {"highway": "steps"}),
}


def test_openstreetmap_is_split_at_junctions_alike_in_every_format(load, store, tmp_path):
    for name in ("a.osm", "a.osm.pbf"):
        with osmium.SimpleWriter(str(tmp_path / name)) as writer:
            for number, position in NODES.items():
                writer.add_node(osmium.osm.mutable.Node(id=number, location=position))
            for number, (nodes, tags) in WAYS.items():
                writer.add_way(osmium.osm.mutable.Way(id=number, nodes=nodes, tags=tags))
    elements = [{"type": "node", "id": n, "lon": x, "lat": y} for n, (x, y) in NODES.items()]
    elements += [
        {"type": "way", "id": n, "nodes": nodes, "tags": tags} for n, (nodes, tags) in WAYS.items()
    ]
    results = [load((tmp_path / name).read_bytes()) for name in ("a.osm", "a.osm.pbf")] + [
        load(json.dumps({"elements": elements}))
    ]
    assert [(result.added, result.unchanged) for result in results] == [(3, 0), (0, 3), (0, 3)]
    assert "1 footways" in results[0].warnings[0]
    found = {
        (
            r.values["roadPath/startNode"],
            r.values["roadPath/endNode"],
            r.values.get("oneWay"),
            r.values.get("speedLimit"),
        )
        for r in store.latest("road")
    }
    assert found == {
        ("osm/1", "osm/2", None, 40),
        ("osm/2", "osm/3", None, 40),
        ("osm/4", "osm/2", True, None),
    }


def test_graphml_pairs_opposite_edges(load, store):
    keys = "".join(f'<key id="{name}" attr.name="{name}"/>' for name in ("x", "y", "highway"))
    nodes = "".join(
        f'<node id="{n}"><data key="x">{x}</data><data key="y">{y}</data></node>'
        for n, (x, y) in NODES.items()
    )
    edges = "".join(
        f"""<edge source="{a}" target="{b}"><data key="highway">['trunk', 'primary']</data></edge>"""
        for a, b in [(1, 2), (2, 1), (2, 3)]
    )
    load(
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{keys}<graph edgedefault="directed">{nodes}{edges}</graph></graphml>'
    )
    assert {r.subject: r.values.get("oneWay", False) for r in store.latest("road")} == {
        "graph/1-2-0": False,
        "graph/2-3-0": True,
    }


def test_tags_are_refused_by_field_and_names_are_not_kept(load, store):
    load("救護所ID,救護所名,緯度,経度\ns1,架空救護所,35.5,139.5\n")
    result = load(
        "タグ番号,氏名,救護所ID,区分,GCS\n1,架空,s1,赤,9\n2,架空,s1,黄,2\n3,架空,s9,赤,\n"
    )
    assert [rejection.split(": ", 1)[1][:24] for rejection in result.rejections] == [
        "Patient: gcs must be at ",
        "stationId: “s9” is not a",
    ]
    (report,) = store.latest("patient")
    assert "架空" not in store.xml(report).decode()


def outages(store):
    return {
        (s.name, s.state.key, s.values.get("households")) for s in picture(store).subjects("outage")
    }


def test_each_utility_and_each_place_is_an_outage_of_its_own(load, store):
    load("市町村,地区,停電戸数,断水戸数\n輪島市,府中町,0,300\n珠洲市,府中町,10未満,\n")
    assert outages(store) == {
        ("輪島市府中町", "restored", 0),
        ("輪島市府中町", "water-out", 300),
        ("珠洲市府中町", "power-out", None),
    }
    assert {report.values["areaCode"] for report in store.latest("outage")} == {"17204", "17205"}


def test_a_utility_is_never_invented(load, store):
    load("市町村,戸数,種別\n輪島市,1,断水\n珠洲市,2,\n", kind="outage")
    assert outages(store) == {("輪島市", "water-out", 1), ("珠洲市", "out", 2)}


def test_a_dated_count_stands_beside_its_history(load, store):
    load("市町村,現在停電戸数,更新日時,2024/5/1 9:00\n輪島市,500,2024/5/1 10:00,0\n")
    assert outages(store) == {("輪島市", "power-out", 500)}


@pytest.mark.parametrize(
    ("written", "code"),
    [("82015", "08201"), ("12025", "01202"), ("1202", "01202"), ("12204", "12204")],
)
def test_a_municipalitys_code_gets_its_leading_zero_back(load, store, written, code):
    load(f"団体コード,停電戸数\n{written},5\n")
    assert store.latest("outage")[0].values["areaCode"] == code


def test_a_closure_seen_after_its_planned_end_is_still_closed(load, store):
    load(
        [
            (
                {
                    "規制内容": "通行止め",
                    "更新日時": "2024/5/1 10:00",
                    "規制終了予定日時": "2024/5/1 9:00",
                },
                HERE,
            )
        ]
    )
    assert states(store, "road-regulation") == ["closed"]


def test_a_lift_finds_its_own_closure_and_no_other(load, store):
    header = "管理番号,路線名,道路ID,規制内容,更新日時\n"
    load(header + "1,架空国道,,通行止め,2024/5/1 9:00\n,,77,通行止め,2024/5/1 9:00\n")
    load(header + "1,架空市道,,解除,2024/5/1 10:00\n,,77,解除,2024/5/1 10:00\n")
    assert sorted(states(store, "road-regulation")) == ["closed", "lifted", "lifted"]


def test_half_an_emoji_is_no_crash(load):
    assert load([({"路線名": "a\ud83d", "被災規模": "大"}, HERE)]).added == 1


@pytest.mark.parametrize(
    "wrapper", ["{}{}", "<Folder><name>a</name>{}</Folder><Folder><name>b</name>{}</Folder>"]
)
def test_kml_with_and_without_folders(load, wrapper):
    marks = [
        f"<Placemark><name>p</name><Point><coordinates>139.{n},35</coordinates></Point></Placemark>"
        for n in (1, 2)
    ]
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{wrapper.format(*marks)}</Document></kml>'
    assert load(kml, kind="road-damage").added == 2
