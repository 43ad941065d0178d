import math
import random

import pytest

from console.dispatch.fields import FieldError
from console.dispatch.survival import DEFAULTS, Basis, Curve, Reading, estimate, fit_rate
from console.dispatch.triage import Colour, Injury, Vitals

WELL, WORSE, PULSELESS = Vitals(15, 120, 16), Vitals(10, 70, 32), Vitals(3, 0, 0)
FINDINGS = {"injury": Injury.BLUNT, "age": 28, "iss": 9}


@pytest.mark.parametrize("seed", range(20))
def test_the_deadline_and_the_fit_both_invert_the_curve(seed):
    draw = random.Random(seed)
    curve = Curve(draw.uniform(0.35, 1), draw.uniform(0.01, 0.2), draw.uniform(-50, 50))
    assert curve.at(curve.deadline()) == pytest.approx(0.3)
    assert curve.at(curve.last_minute()) >= 0.3 > curve.at(curve.last_minute() + 1)
    assert fit_rate(curve.ps0, 25, curve.at(curve.since + 25)) == pytest.approx(curve.a)


def test_a_deadline_on_a_whole_minute_is_not_rounded_away():
    curve = Curve(0.7, 0.08)
    assert [curve.last_minute(curve.at(minute)) for minute in range(99)] == list(range(99))


def test_curves_that_never_meet_alpha():
    assert Curve(0.3, 0.1).deadline() == -math.inf
    assert Curve(0.9, 0).deadline() == math.inf
    assert Curve(0.9, 0.1).at(1e9) == pytest.approx(0)


@pytest.mark.parametrize(("colour", "minutes"), [("red", 56), ("yellow", 366), ("green", 1410)])
def test_a_colour_alone_gives_a_deadline(colour, minutes):
    found = estimate([Reading(100, Colour(colour))])
    assert (found.basis, found.curve.last_minute()) == (Basis.COLOUR_ONLY, 100 + minutes)


def test_one_reading_takes_its_colours_rate():
    found = estimate([Reading(5, Colour.YELLOW, WELL, **FINDINGS)])
    assert (found.basis, found.assumed) == (Basis.ONE_READING, ())
    assert vars(found.curve) == {"ps0": pytest.approx(0.9942, abs=5e-5), "a": 0.015, "since": 5}


def test_a_decline_is_fitted_through_the_latest_reading_whatever_the_order():
    found = estimate([Reading(30, vitals=WORSE), Reading(10, Colour.RED, WELL, **FINDINGS)])
    assert (found.basis, found.curve.since) == (Basis.FITTED, 10)
    assert found.curve.at(30) == pytest.approx(found.scores[-1][1])


@pytest.mark.parametrize("first", [WELL, WORSE])
def test_someone_steady_or_better_after_hours_is_not_past_their_deadline(first):
    found = estimate([Reading(0, Colour.RED, first), Reading(200, vitals=WELL)])
    assert (found.basis, found.curve.a) == (Basis.STEADY, DEFAULTS[Colour.RED].a)
    assert found.curve.deadline() > 200


def test_a_fuller_diagnosis_is_not_a_decline():
    found = estimate([Reading(0, Colour.RED, WELL, iss=4), Reading(9, vitals=WELL, ais=(5, 4))])
    assert (found.basis, found.assumed) == (Basis.STEADY, ("age", "injury"))


def test_a_tag_that_reports_only_breathing_updates_the_other_signs():
    found = estimate([Reading(0, Colour.RED, WELL), Reading(9, vitals=Vitals(rr=4))])
    assert found.basis == Basis.FITTED


def test_a_new_colour_overrides_older_vital_signs():
    found = estimate([Reading(0, Colour.YELLOW, WELL), Reading(120, Colour.RED)])
    assert found.curve == Curve(0.7, 0.09, 120)


@pytest.mark.parametrize(
    ("vitals", "colour"), [(None, "red"), (PULSELESS, "red"), (WELL, "yellow")]
)
def test_an_untagged_patient_is_never_assumed_black_or_green(vitals, colour):
    found = estimate([Reading(0, vitals=vitals)])
    assert (found.colour, found.assumed[0]) == (colour, "colour")


def test_no_reading_is_refused():
    with pytest.raises(FieldError, match="readings"):
        estimate([])
