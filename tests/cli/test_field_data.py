"""The product on public files from real disasters and drills."""

import random
from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest
from shapely import Point

from console.importers import FileError, import_file
from console.routing.network import RoadNetwork
from console.routing.road_reports import links_of
from console.routing.router import Router
from tests.reports import picture

pytestmark = pytest.mark.corpus

WAJIMA, KANAZAWA = "136.899,37.390", "136.656,36.561"


@pytest.mark.parametrize("backwards", [False, True])
def test_emis_in_kochi(honbu, corpus, backwards):
    files = sorted((corpus / "emis").glob("*.csv"), reverse=backwards)
    assert [result["added"] for result in honbu("import", *files, "--json").json] == [184, 184]
    assert [result["unchanged"] for result in honbu("import", *files, "--json").json] == [184, 184]
    hospitals = honbu("query", "hospital").json["features"]
    assert all(
        hospital["geometry"] and hospital["properties"]["detailAcceptableSevere"] is None
        for hospital in hospitals
    )
    assert Counter(hospital["properties"]["status"] for hospital in hospitals) == {
        "needs-support": 8,
        "operating": 7,
        "not-reported": 169,
    }
    ranking = honbu("transfer", "--from", "133.54,33.56", "--at", "2016-06-30T13:00+09:00").json
    assert {name: len(options) for name, options in ranking.items()} == {
        "candidates": 7,
        "unconfirmed": 169,
        "excluded": 8,
    }
    assert all(option["estimated"] and option["beds"] is None for option in ranking["candidates"])
    assert honbu("transfer", "--from", "133.54,33.56").json["candidates"] == []  # years old by now


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hospitals/01-1_hospital_facility_info_20250601.zip", ("hospital", 7587, 0, 0)),
        ("shelters/echizen_refuge.csv", ("shelter", 412, 0, 1)),
        ("shelters/takamatsu_tsunami_buildings.csv", ("shelter", 113, 0, 0)),
        ("shelters/gsi_evacuation_172049_wajima.geojson", ("shelter", 48, 0, 0)),
        ("places/noto_doctor_heli_rendezvous.fgb", ("heliport", 251, 0, 0)),
        ("places/noto_isolated_areas_centroid.geojson", ("isolated-area", 25, 0, 0)),
        ("road_damage/hokai_all_20240106_wajimaCENTRAL.geojson", ("landslide", 186, 0, 0)),
        ("road_damage/road_houkai_intersect_20240106.fgb", ("road-damage", 423, 0, 0)),
        ("road_damage/noto_intercity_travel_time.geojson", ("landmark", 11, 0, 0)),
        ("road_damage/noto_municipal_road_investigation.geojson", ("landmark", 6, 0, 0)),
        ("outages/tepco_hagibis_201910.geojson", ("outage", 2910, 0, 0)),
        ("outages/chiba_teiden_2.csv", ("outage", 19, 0, 0)),
        ("road_damage/kochi_drill_custom_road_info.geojson", ("road-regulation", 57, 0, 0)),
        ("boundaries/N03-21_14_210101.geojson", ("area", 58, 0, 0)),
        ("boundaries/N03-21_japan_1pct.topojson", ("area", 1902, 0, 4)),
        ("roads/shibuya.osm.pbf", ("road", 975, 0, 0)),
    ],
)
def test_files_are_recognised_and_every_row_accounted_for(store, corpus, name, expected):
    result = import_file(store, corpus / name)
    assert (result.kind, result.added, result.unlocated, result.rejected) == expected


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("road_damage/noto_sagyou.geojson", "web page"),
        ("hospitals/mhlw_column_definitions_001306376.xlsx", "holds no data"),
        ("edxl_have/edxl-have.xsd", "holds no data"),
    ],
)
def test_files_without_data_are_refused_by_their_true_cause(store, corpus, name, cause):
    with pytest.raises(FileError, match=cause):
        import_file(store, corpus / name)


def test_nanaos_head_counts_join_its_register(store, corpus):
    for path in (corpus / "shelters").glob("*[nN]anao*"):
        import_file(store, path)
    found = {shelter.id: shelter for shelter in picture(store).subjects("shelter")}
    school = found["CC0000000518"]
    assert (len(found), school.values["evacuees"], school.values["capacity"]) == (112, 180, 480)
    assert school.observed.isoformat() == "2024-01-09T18:00:00+09:00"


def test_notos_restored_roads_close_nothing(store, corpus):
    import_file(store, corpus / "road_damage" / "noto_emergency_restored_section.geojson")
    assert Counter(damage.state.key for damage in picture(store).subjects("road-damage")) == {
        "repaired": 369
    }


def test_noto_from_wajima_to_kanazawa(honbu, corpus, store):
    trip = "route", "--from", WAJIMA, "--to", KANAZAWA, "--store", store.path
    import_file(store, corpus / "roads" / "N10-20_16-17.fgb")
    intact = honbu(*trip).json
    import_file(store, corpus / "road_damage" / "noto_damaged_area.geojson")
    damaged = honbu(*trip).json
    assert 105_000 < intact["meters"] < 120_000
    assert 150_000 < damaged["meters"] < 170_000
    assert (damaged["estimated"], len(damaged["unmatched"])) == (False, 1)
    assert picture(store).views["road-damage"].counts.total() == 57


def test_tachikawa_matches_networkx(store, corpus):
    import_file(store, path := corpus / "roads" / "tachikawa.graphml")
    graph = nx.read_graphml(path, force_multigraph=True)
    for _start, _end, data in graph.edges(data=True):
        data["length"] = float(data["length"])
    links = links_of(store.latest("road"))
    one_speed = Router(RoadNetwork.of_links([replace(link, kmh=60) for link in links]))
    nodes = random.Random(1).sample(sorted(graph), 300)
    points = [Point(float(graph.nodes[n]["x"]), float(graph.nodes[n]["y"])) for n in nodes]
    for node, row in zip(nodes[:8], one_speed.table(points[:8], points), strict=True):
        lengths = nx.single_source_dijkstra_path_length(graph, node, weight="length")
        assert [travel.minutes * 1000 for travel in row] == pytest.approx(
            [lengths.get(n, float("inf")) for n in nodes], abs=1
        )
