from collections import Counter

import pytest
from shapely import Point

from console.importers import import_file
from console.layers.picture import PictureLoader
from console.layers.subject import Doubt
from console.misp.compose import compose
from console.operations.entry import matching
from console.operations.entry.matching import MatchDecision
from console.operations.medical.hospital_matching import KIND, comparisons
from console.operations.medical.receivers import Receivers
from console.sync.once import sync_once
from tests.reports import at, picture, put, status

ADDRESS = "高知県高知市架空町二丁目3番4号"
HERE = Point(133.5, 33.56)


def enter(store, register, code, name, address=ADDRESS, where=HERE, **more):
    values = {"hospitalId": code, "name": name, "place/address": address, "place/geometry": where}
    with store.writing(register) as writer:
        writer.insert(compose("hospital", values | more))


def both(store, name="医療法人甲会乙病院", **ministry):
    enter(store, "emis.csv", "e", "乙病院", "高知市架空町２－３－４", dmatDesignated=False)
    enter(store, "ministry.csv", "0", name, beds=120, **ministry)


def markers(store, clock=None):
    return picture(store, clock).subjects("hospital")


def test_one_marker_has_the_status_of_either_and_the_facts_of_both(store):
    both(store)
    put(store, status("0", "needs-support", "09:00"))
    (found,) = markers(store, "10:00")
    assert (found.id, found.name, found.state.key, found.values["beds"]) == (
        "e",
        "乙病院",
        "needs-support",
        120,
    )


@pytest.mark.parametrize(
    ("name", "ministry", "count", "questions"),
    [
        ("高知県立 乙病院", {"address": "", "where": Point(133.501, 33.56)}, 1, 0),
        ("乙病院", {"where": None}, 1, 0),
        ("第二乙病院", {}, 2, 1),
        ("乙病院附属診療所", {}, 2, 1),
        ("丙記念病院", {}, 2, 1),
        ("乙病院", {"address": "高知市別町1", "where": Point(133.55, 33.56)}, 2, 1),
        ("乙病院", {"address": "南国市別町1", "where": Point(133.65, 33.56)}, 2, 0),
        ("丙病院", {"address": "高知市架空町2-3-5", "where": Point(133.5002, 33.56)}, 2, 0),
    ],
)
def test_only_name_and_place_together_join_two_entries(store, name, ministry, count, questions):
    both(store, name, **ministry)
    assert (len(markers(store)), comparisons(store, MatchDecision.OPEN).total) == (count, questions)


@pytest.mark.parametrize(("address", "count"), [(ADDRESS, 1), ("高知市架空町2-3-5", 2)])
def test_a_renamed_hospital_is_known_by_its_serial_number_and_address(store, address, count):
    enter(store, "emis.csv", "391000000123", "乙病院")
    enter(store, "ministry.csv", "3911000000123", "丙ホスピタル", address)
    assert len(markers(store)) == count


def test_rivals_for_one_entry_are_all_left_to_staff(store):
    both(store)
    enter(store, "ministry.csv", "1", "医療法人丙会乙病院")
    assert (len(markers(store)), comparisons(store, MatchDecision.OPEN).total) == (3, 2)


def test_a_thinner_entry_under_the_same_id_hides_nothing(store):
    enter(store, "emis.csv", "e", "乙病院", disasterBase=True)
    enter(store, "have.xml", "e", "乙病院", None, beds=120)
    (found,) = markers(store)
    assert (found.values["disasterBase"], found.values["beds"], found.doubts) == (True, 120, ())


def test_one_registers_entries_are_never_joined(store):
    enter(store, "emis.csv", "a", "乙病院")
    enter(store, "emis.csv", "b", "乙病院")
    enter(store, "ministry.csv", "0", "丙病院", "南国市別町1", Point(133.65, 33.56))
    assert len(markers(store)) == 3


@pytest.mark.parametrize(
    ("ministry", "position", "doubts"),
    [
        ({"where": Point(133.51, 33.56), "place/precision": "town"}, HERE, ()),
        ({"where": Point(133.5026, 33.5567)}, HERE, ()),  # it is on the Tokyo datum
        ({"where": Point(133.4974, 33.5633)}, Point(133.4974, 33.5633), ()),  # EMIS is
        ({"where": Point(133.52, 33.56)}, HERE, (Doubt.APPROXIMATE,)),
        ({"where": Point(133.52, 33.56), "observedAt": at("09:00")}, Point(133.52, 33.56), ()),
    ],
)
def test_the_best_position(store, ministry, position, doubts):
    both(store, **ministry)
    assert [(marker.geometry, marker.doubts) for marker in markers(store)] == [(position, doubts)]


def test_staff_overrule_either_way_and_can_take_it_back(store):
    both(store)
    matching.record_decision(store, KIND, [("e", "0")], "desk 1", same=False)
    assert (
        len(markers(store)),
        [comparisons(store, decision).total for decision in MatchDecision],
    ) == (
        2,
        [0, 0, 1],
    )
    matching.withdraw_decision(store, KIND, ("e", "0"), "desk 1")
    assert (
        len(markers(store)),
        [comparisons(store, decision).total for decision in MatchDecision],
    ) == (
        1,
        [0, 1, 0],
    )


def test_an_answer_and_its_undoing_reach_another_console(store, make_store):
    both(store, "乙記念病院")
    other = make_store("other")
    matching.record_decision(store, KIND, [("e", "0")], "desk 1", same=True)
    sync_once(store, str(other.path))
    assert len(markers(other)) == 1
    matching.withdraw_decision(other, KIND, ("e", "0"), "desk 2")
    sync_once(store, str(other.path))
    assert (len(markers(store)), comparisons(other, MatchDecision.OPEN).total) == (2, 1)


def test_a_third_register_cannot_join_two_that_were_told_apart(store):
    both(store)
    enter(store, "p04.shp", "p", "乙病院")
    assert len(markers(store)) == 1
    matching.record_decision(store, KIND, [("e", "0")], "desk 1", same=False)
    assert len(markers(store)) == 2


def test_a_call_for_help_under_the_other_id_is_not_silently_lost(store):
    both(store)
    loader = PictureLoader(store)
    put(store, status("0", "needs-support", "09:00"))
    loader.load(at("10:00"))
    put(store, status("e", "operating", "09:30"))
    now = loader.load(at("10:00"))
    (found,) = now.subjects("hospital")
    assert (found.state.key, found.doubts) == ("operating", (Doubt.CONFLICT,))
    past = now.views["hospital"].layer.history(now.moment, found)
    assert [version.state.key for version in past] == ["needs-support", "operating"]


def test_a_bed_booked_under_the_other_id_stays_booked(store):
    both(store)
    trip = {"transportId": "t", "observedAt": at("09:10"), "hospitalId": "0", "severity": "severe"}
    put(store, status("e", "operating", "09:00", acceptable_severe=3), compose("transport", trip))
    now = picture(store, "10:00")
    (capacity,) = Receivers(now.subjects, at("10:00")).values()
    assert capacity.free("severe") == 2


def test_a_status_with_no_register_is_offered_its_namesake(store):
    enter(store, "ministry.csv", "0", "医療法人甲会乙病院")
    enter(store, "ministry.csv", "1", "乙病院", "愛媛県松山市別町1", Point(132.7, 33.8))
    values = {
        "hospitalId": "e",
        "name": "乙病院",
        "prefecture": "高知県",
        "status": "needs-support",
    }
    put(store, compose("hospital-status", values))
    (question,) = comparisons(store, MatchDecision.OPEN).first
    matching.record_decision(store, KIND, [question.pair], "desk 1", same=True)
    assert [
        marker.geometry for marker in markers(store) if marker.state.key == "needs-support"
    ] == [HERE]


@pytest.mark.corpus
def test_kochis_register_meets_the_ministrys_list(store, corpus):
    for path in (*(corpus / "emis").glob("*.csv"), *(corpus / "hospitals").glob("*.zip")):
        import_file(store, path)
    found = markers(store)
    states = Counter(marker.state.key for marker in found)
    assert (states["needs-support"], states["operating"]) == (8, 7)
    assert sum("dmatDesignated" in marker.values for marker in found) == 184
    assert sum("alsoListedAs" in marker.values for marker in found) > 80
