import pytest
from shapely import Point

from console.errors import HonbuError
from console.importers import import_file
from console.misp.compose import compose
from console.operations.entry import placing
from console.operations.entry.placing import PositionReviewer, Spot
from tests.reports import (
    at,
    gauge,
    hospital,
    insert,
    must,
    picture,
    put,
    register_gauges,
    regulation,
    status,
)

YOKOHAMA, ODAWARA, SEA = Point(139.62, 35.45), Point(139.15, 35.26), Point(139.4, 35.1)


def entry(name, point, address=None, precision=None):
    place = {"place/geometry": point, "place/address": address, "place/precision": precision}
    return compose("hospital", {"hospitalId": name, "name": name} | place)


def waiting(store):
    cases = PositionReviewer(store).cases(picture(store))
    return {case.subject.name: case.reason for case in cases if case.needs_a_look}


def move(store, key, point):
    placing.place(store, picture(store).find(key), Spot("", point), "desk 1")
    return picture(store).find(key)


def test_what_needs_a_look(store):
    put(
        store,
        entry("fine", YOKOHAMA, "神奈川県横浜市西区中央1-1"),
        entry("on the pier", Point(139.16, 35.24), "神奈川県小田原市早川1"),
        entry("by address", ODAWARA, "神奈川県小田原市荻窪", "town"),
        entry("rough", ODAWARA, "神奈川県小田原市", "municipality"),
        entry("afloat", SEA),
        entry("astray", YOKOHAMA, "神奈川県小田原市荻窪300"),
        entry("lost", None),
        status("unlisted", "needs-support", "09:00"),
    )
    assert list(waiting(store).items()) == [
        ("unlisted", placing.UNLOCATED),
        ("afloat", "It lies in the sea"),
        ("astray", "It lies outside the municipality in its address"),
        ("lost", placing.UNLOCATED),
        ("rough", placing.COARSE),
    ]


def test_the_drill_has_no_doubtful_position(drill):
    assert set(waiting(drill).values()) <= {placing.UNLOCATED, placing.COARSE}


def test_placing_leaves_old_news_old_and_reaches_the_register(store):
    put(store, status("A", "needs-support", "01:00"), regulation("r", *SEA.coords[0], when="02:00"))
    placed, closure = (
        move(store, ("hospital", "A"), ODAWARA),
        move(store, ("road-regulation", "r"), ODAWARA),
    )
    assert (placed.geometry, placed.observed, placed.is_old) == (ODAWARA, at("01:00"), True)
    assert (closure.geometry, closure.observed) == (ODAWARA, at("02:00"))
    assert [report.geometry for report in store.latest("hospital")] == [ODAWARA]
    assert picture(store, "03:00").find(closure.key).geometry == ODAWARA
    assert waiting(store) == {}


def test_two_editions_of_a_register_both_move(store):
    put(store, entry("A", SEA), entry("A", ODAWARA, precision="municipality"))
    placed = move(store, ("hospital", "A"), YOKOHAMA)
    assert (placed.geometry, placed.doubts) == (YOKOHAMA, ())


def test_a_hospital_in_two_registers_stays_one_and_the_log_says_who_moved_it(store):
    for register in ("emis.csv", "national.csv"):
        values = {"hospitalId": register, "name": "みなと病院", "place/geometry": SEA}
        with store.writing(register) as writer:
            writer.insert(compose("hospital", values))
    (before,) = picture(store).subjects("hospital")
    move(store, before.key, ODAWARA)
    (after,) = picture(store).subjects("hospital")
    assert (after.geometry, after.doubts) == (ODAWARA, ())
    assert sorted(report.source for report in after.reports) == ["emis.csv", "national.csv"]
    assert store.log_of(before.reports[0])[-1].author == "desk 1"


@pytest.mark.back_ends("sqlite", "postgis")
def test_a_registered_types_report_is_replaced_once(make_store):
    register_gauges(store := make_store())
    must(store, insert(gauge("weir").replace("<Gauge ", '<Gauge fid="g1" ')))
    (case,) = PositionReviewer(store).cases(picture(store))
    placing.place(store, case.subject, Spot("", ODAWARA), "desk 1")
    (after,) = picture(store).subjects(case.subject.kind)
    assert (after.geometry, after.observed) == (ODAWARA, case.subject.observed)


def test_a_placing_outlasts_the_same_file_again(store, tmp_path):
    (path := tmp_path / "避難所.csv").write_text(
        "避難所名,収容人数,緯度,経度\n第一小,100,0,0\n第二小,80,35.1,139.4\n", encoding="utf-8"
    )
    import_file(store, path)
    for subject in picture(store).subjects("shelter"):
        move(store, subject.key, ODAWARA)
    assert import_file(store, path).unchanged == 2
    assert [
        (subject.geometry, subject.doubts) for subject in picture(store).subjects("shelter")
    ] == [(ODAWARA, ())] * 2


def test_an_accepted_position_comes_back_only_if_it_changes(store):
    put(store, regulation("r", *SEA.coords[0], roadName="Ferry"))
    placing.accept(store, picture(store).find(("road-regulation", "r")))
    put(store, regulation("r", *SEA.coords[0], roadName="Ferry", when="10:00"))
    assert waiting(store) == {}
    put(store, regulation("r", 139.41, 35.1, roadName="Ferry", when="11:00"))
    assert list(waiting(store)) == ["Ferry"]


def test_a_later_report_with_no_position_is_offered_the_earlier_one(store):
    put(store, regulation("r", *ODAWARA.coords[0]))
    put(store, regulation("r", 0, 0, when="10:00", **{"roadPath/roadGeometry": None}))
    (spot,) = placing.last_placed(store, picture(store).find(("road-regulation", "r")))
    assert spot.point == ODAWARA


def test_a_report_that_another_desk_has_moved_is_not_moved_blindly(store):
    put(store, hospital("A", *SEA.coords[0]))
    (seen,) = picture(store).subjects("hospital")
    move(store, seen.key, ODAWARA)
    with pytest.raises(HonbuError, match="just been changed"):
        placing.place(store, seen, Spot("", YOKOHAMA), "desk 2")
