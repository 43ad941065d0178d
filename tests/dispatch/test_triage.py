import math
import subprocess
import sys

import pytest

from console.dispatch.fields import FieldError
from console.dispatch.survival import Reading
from console.dispatch.triage import Colour, Injury, Suggestion, Vitals, iss, rts, start, triss


@pytest.mark.parametrize(
    ("injury", "age", "vitals", "severity", "score", "ps"),
    [
        (Injury.BLUNT, 28, (15, 120, 16), 9, 7.8408, 0.9942),
        (Injury.BLUNT, 68, (10, 120, 16), 22, 6.9040, 0.8252),
        (Injury.PENETRATING, 60, (8, 70, 8), 25, 3.9204, 0.1971),
        (Injury.PENETRATING, 10, (14, 85, 24), 16, 7.1082, 0.9813),
        (Injury.BLUNT, 30, (3, 0, 0), 75, 0, 0.0012),
    ],
)
def test_worked_examples(injury, age, vitals, severity, score, ps):
    assert rts(*vitals) == pytest.approx(score)
    assert triss(score, severity, age, injury) == pytest.approx(ps, abs=5e-5)


@pytest.mark.parametrize(
    ("sign", "weight", "bands"),
    [
        ("gcs", 0.9368, [(3,), (4, 5), (6, 8), (9, 12), (13, 15)]),
        ("sbp", 0.7326, [(0,), (1, 49), (50, 75), (76, 89), (90, 300)]),
        ("rr", 0.2908, [(0,), (1, 5), (6, 9), (30, 100), (10, 29)]),
    ],
)
def test_both_edges_of_every_rts_band(sign, weight, bands):
    for code, edges in enumerate(bands):
        for edge in edges:
            assert rts(**{"gcs": 3, "sbp": 0, "rr": 0, sign: edge}) == pytest.approx(code * weight)


@pytest.mark.parametrize(("ais", "score"), [([], 0), ([1, 4, 2, 3], 29), ([6, 1], 75)])
def test_iss(ais, score):
    assert iss(ais) == score


@pytest.mark.parametrize(
    ("signs", "colour"),
    [
        ({"walks": True, "rr": 35}, Colour.GREEN),
        ({"rr": 10}, Colour.YELLOW),
        ({"rr": 29}, Colour.YELLOW),
        ({"rr": 9}, Colour.RED),
        ({"rr": 30}, Colour.RED),
        ({"breathes_only_with_airway_open": True}, Colour.RED),
        ({"radial_pulse": False}, Colour.RED),
        ({"obeys_commands": False}, Colour.RED),
    ],
)
def test_start(signs, colour):
    assert start(**{"walks": False, "rr": 16} | signs) == Suggestion(colour)


def test_black_is_only_ever_put_to_a_clinician():
    assert start(walks=False, rr=0) == Suggestion(Colour.RED, consider_black=True)


@pytest.mark.parametrize(
    "wrong", [{"gcs": 2}, {"gcs": 16}, {"gcs": 7.5}, {"sbp": -1}, {"sbp": math.nan}, {"rr": 160}]
)
def test_impossible_vital_signs_are_refused_by_field(wrong):
    with pytest.raises(FieldError) as refused:
        Vitals(**wrong)
    assert [refused.value.field] == list(wrong)


@pytest.mark.parametrize("wrong", [{"age": -1}, {"iss": 76}, {"ais": (7,)}])
def test_impossible_findings_are_refused_by_field(wrong):
    with pytest.raises(FieldError) as refused:
        Reading(0, **wrong)
    assert [refused.value.field] == list(wrong)


def test_scoring_a_patient_loads_no_solver():
    code = "import sys, console.dispatch.survival; print({'numpy', 'highspy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
