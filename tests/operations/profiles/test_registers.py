import random

import pytest
from shapely import LineString, Point

from console import times
from console.importers import import_file
from console.layers.picture import load_subjects
from console.misp.compose import compose
from console.operations.profiles.opening import bring_preparations, try_to_bring_preparations
from console.settings import Settings, profile_store
from console.store import Store
from console.store.feeds import Feed
from tests.reports import at, hospital, put, status

HERE, THERE = Point(136.96, 37.04), Point(136.9, 37.0)


@pytest.fixture
def normal():
    with Store(profile_store("normal")) as opened:
        yield opened


@pytest.fixture
def disaster():
    with Store(profile_store("disaster")) as opened:
        yield opened


def shelter(name, **values):
    return compose("shelter", {"shelterId": name, "name": name, "place/geometry": HERE} | values)


def shown(store, kind):
    return {subject.id: subject for subject in load_subjects(store, kind)}


def test_every_register_is_there_and_no_state(normal, disaster):
    dated = {"observedAt": at("09:00"), "place/geometry": HERE, "note": "点検中"}
    line = LineString([HERE, THERE])
    put(
        normal,
        hospital("h"),
        status("h", "needs-support", "09:00"),
        shelter("listed", capacity=100),
        shelter("listed", observedAt=at("09:00"), opening="開設中", evacuees=99, failure=["停電"]),
        shelter("undated", opening="開設中", evacuees=5, capacity=50),
        compose("aid-station", dated | {"stationId": "s", "name": "s", "open": True}),
        compose("heliport", dated | {"heliportId": "p", "open": False}),
        compose("ambulance", {"ambulanceId": "a", "vehicle": "road", "place/geometry": THERE}),
        compose("ambulance", dated | {"ambulanceId": "a", "inService": False}),
        compose("road", {"roadId": "r", "roadPath/roadGeometry": line}),
        compose("road-regulation", {"roadRegulationId": "x", "roadId": "r"}),
        compose("casualty", {"casualtyId": "c", "casualtyType": "死者", "people": 1}),
    )
    bring_preparations(disaster)

    assert shown(disaster, "hospital")["h"].state.key == "not-reported"
    shelters = shown(disaster, "shelter").values()
    assert [(s.state.key, s.values["capacity"]) for s in shelters] == [
        ("not-reported", 100),
        ("not-reported", 50),
    ]
    assert shown(disaster, "ambulance")["a"].geometry == THERE
    assert shown(disaster, "road")["r"].geometry == line
    assert shown(disaster, "aid-station")["s"].geometry == HERE
    assert shown(disaster, "heliport")["p"].geometry == HERE
    held = {
        path
        for known in disaster.catalogue
        for report in disaster.history(known.name)
        for path in report.values
    }
    assert not held & {"observedAt", "opening", "evacuees", "failure", "open", "inService", "note"}
    assert shown(disaster, "road-regulation") == shown(disaster, "casualty") == {}


def test_a_care_home_keeps_only_what_it_is(normal, disaster):
    counts = {"residents": 40, "toSend/stretcher": 3, "acceptable/moderate": 5}
    put(normal, compose("care-home", {"careHomeId": "c", "capacity": 50} | counts))
    bring_preparations(disaster)
    assert disaster.latest("care-home")[0].values == {"careHomeId": "c", "capacity": 50}


def test_a_listed_water_point_is_there_on_the_day_but_not_open(normal, disaster):
    listed = {"supportPointId": "w", "service": "water", "place/geometry": HERE}
    opened = listed | {"observedAt": at("09:00"), "open": True}
    put(normal, compose("support-point", listed), compose("support-point", opened))
    bring_preparations(disaster)
    point = shown(disaster, "support-point")["w"]
    assert (point.state.key, point.geometry) == ("not-reported", HERE)
    assert point.values["service"] == "water"


def test_a_shelter_that_a_newer_register_drops_is_not_carried(normal, disaster, tmp_path):
    rows = [f"第{n}小学校,{37 + n / 100},136.9,100" for n in range(1, 5)]
    for count in (4, 3):
        text = "\n".join(["避難所名,緯度,経度,収容人数", *rows[:count]])
        (path := tmp_path / "指定避難所.csv").write_text(text, encoding="utf-8")
        import_file(normal, path)
        bring_preparations(disaster)
        assert len(shown(disaster, "shelter")) == count


def test_a_restricted_entry_stays_restricted(normal, disaster):
    put(normal, shelter("dv", observedAt=at("09:00"), **{"message/permitted": ["県"]}))
    bring_preparations(disaster)
    assert disaster.latest("shelter")[0].values["message/permitted"] == ["県"]


def test_a_changed_register_leaves_the_disasters_reports_alone(normal, disaster):
    put(normal, old := shelter("e", capacity=100))
    bring_preparations(disaster)
    count = {"shelterId": "e", "observedAt": times.now(), "evacuees": 190}
    put(disaster, compose("shelter", count))
    with normal.writing("test") as writer:
        writer.withdraw("shelter", old.id)
        writer.insert(shelter("e", capacity=200))
    bring_preparations(disaster)
    (now,) = shown(disaster, "shelter").values()
    assert (now.state.key, now.values["capacity"], now.doubts) == ("crowded", 200, ())


def test_what_staff_withdrew_or_imported_in_the_disaster_stays_so(normal, disaster):
    put(normal, gone := shelter("gone"), shelter("own", capacity=1))
    put(disaster, shelter("own", capacity=2))
    bring_preparations(disaster)
    with disaster.writing("test") as writer:
        writer.withdraw("shelter", gone.id)
    put(normal, shelter("new"))
    bring_preparations(disaster)
    now = shown(disaster, "shelter")
    assert (sorted(now), now["own"].values["capacity"], now["own"].doubts) == (
        ["new", "own"],
        2,
        (),
    )


def test_it_follows_any_run_of_changes(normal, disaster):
    dice, listed = random.Random(1), {}
    for _step in range(25):
        name, capacity = dice.choice("abc"), dice.choice([None, 1, 2])
        with normal.writing("test") as writer:
            if name in listed:
                writer.withdraw("shelter", shelter(name, capacity=listed.pop(name)).id)
            if capacity:
                writer.insert(shelter(name, capacity=listed.setdefault(name, capacity)))
        bring_preparations(disaster)
        assert {r.subject: r.values["capacity"] for r in disaster.latest("shelter")} == listed
    end = disaster.log.last()
    bring_preparations(disaster)
    assert disaster.log.last() == end


def test_feeds_come_once(normal, disaster, tmp_path):
    normal.feeds.add(Feed("inbox", str(tmp_path)))
    bring_preparations(disaster)
    disaster.feeds.remove("inbox")
    bring_preparations(disaster)
    assert disaster.feeds.all() == []


def test_a_damaged_store_for_normal_times_is_a_warning(disaster):
    profile_store("normal").write_bytes(b"not a store" * 500)
    assert "may be missing" in try_to_bring_preparations(disaster)


def test_commands_on_the_disaster_profile_have_the_registers(normal, disaster, honbu):
    put(normal, hospital("h"))
    Settings(profile="disaster").save()
    assert [f["properties"]["id"] for f in honbu("query", "hospital").json["features"]] == ["h"]
