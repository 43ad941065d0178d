import json

import pytest

from console.dispatch.files import ProblemFileError, plan_to_json, read_problem
from console.dispatch.solver import solve

TEXT = """{
"alpha": 0.3,
"minutes": {"体育館": {"h": 10}},
"hospitals": [{"id": "h", "capacity": 2}],
"ambulances": [{"id": "a", "at": "h", "free": 5}],
"patients": [{"id": "p", "station": "体育館", "ps0": 0.7, "a": 0.1, "since": 0}]
}"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "problem.json"
        path.write_bytes(text.encode(encoding))
        return read_problem(path)

    return read


def test_a_file_becomes_a_plan(read):
    trip = {"ambulance": "a", "patient": "p", "hospital": "h", "depart": 5, "arrive": 25}
    assert json.loads(json.dumps(plan_to_json(solve(read(TEXT))))) == {
        "saved": 1,
        "bound": 1,
        "trips": [trip | {"pickup": 15, "timely": True}],
        "late": [],
        "unassigned": [],
        "method": "best",
        "reasons": {},
        "broken_pins": [],
    }


def test_null_minutes_mean_no_route(read):
    plan = plan_to_json(solve(read(TEXT.replace('"h": 10', '"h": null'))))
    assert (plan["unassigned"], plan["reasons"]) == (["p"], {"p": "no_route"})


def test_loading_and_pins_are_read(read):
    more = '"loading": 4, "pins": [{"patient": "p", "ambulance": "z"}], "alpha"'
    plan = plan_to_json(solve(read(TEXT.replace('"alpha"', more))))
    assert (plan["trips"][0]["arrive"], plan["broken_pins"][0]["reason"]) == (29, "no_ambulance")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_other_unicode_encodings_read_the_same(read, encoding):
    assert read(TEXT, encoding) == read(TEXT)


@pytest.mark.parametrize(
    ("right", "wrong", "field"),
    [
        ('"capacity": 2', '"capacity": -1', "hospitals[0].capacity"),
        ('"capacity": 2', '"capacity": 1.5', "hospitals[0].capacity"),
        ('"capacity": 2', '"capacity": true', "hospitals[0].capacity"),
        ('"capacity": 2', '"capacity": 2, "capacity": 3', "capacity"),
        ('"capacity": 2}', '"capacity": 2}, {"id": "h", "capacity": 1}', "hospitals[1].id"),
        ('"at": "h"', '"at": "x"', "ambulances[0].at"),
        ('"free": 5', '"free": NaN', "ambulances[0].free"),
        ('"free": 5', '"free": 1e30', "ambulances[0].free"),
        ('"station": "体育館"', '"station": "x"', "patients[0].station"),
        ('"ps0": 0.7', '"ps0": 70', "patients[0].ps0"),
        ('"ps0": 0.7,', "", "patients[0].ps0"),
        ('"a": 0.1', '"a": "fast"', "patients[0].a"),
        ('"h": 10', '"h": -10', "minutes.体育館.h"),
        ('"h": 10', '"x": 10', "minutes.体育館.x"),
        ('"alpha": 0.3', '"alpha": 30', "alpha"),
        ('"patients"', '"patient"', "patients"),
    ],
)
def test_a_wrong_value_is_refused_by_file_and_field(read, right, wrong, field):
    with pytest.raises(ProblemFileError, match=r"problem\.json") as refused:
        read(TEXT.replace(right, wrong))
    assert refused.value.field == field


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [(TEXT[:-1], "utf-8", "line 7"), ("[]", "utf-8", "an object"), (TEXT, "cp932", "UTF-8")],
)
def test_an_unreadable_file_says_why(read, text, encoding, cause):
    with pytest.raises(ProblemFileError, match=cause):
        read(text, encoding)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ProblemFileError, match=r"absent\.json"):
        read_problem(tmp_path / "absent.json")
