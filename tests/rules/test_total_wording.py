"""The words in which a total gives its value, its change and what it leaves out."""

from types import SimpleNamespace

import pytest

from console.operations.totals.measures import MEASURES
from console.operations.totals.scope import Scope
from console.operations.totals.tally import Count, Figure, PrefectureTotal
from console.operations.totals.total import Total, Totals
from tests.reports import at

FRESH, OLD = SimpleNamespace(is_old=False), SimpleNamespace(is_old=True)
TWO = (Count(FRESH, 2),)


def total(value, key="dead", **details):
    return Total(MEASURES[key], value, **details)


@pytest.mark.parametrize(
    ("found", "text", "caveat", "is_alarming"),
    [
        (total(None), "no reports", "", False),
        (total(1), "1 person", "", False),
        (total(1200), "1,200 people", "", False),
        (total(None, counted=TWO), "unknown", "", False),
        (total(None, awaiting=(Count(FRESH, 0),)), "unknown", "", False),
        (total(None, awaiting=TWO), "2 people unconfirmed", "", True),
        (total(0, awaiting=TWO), "0 people", "also 2 people unconfirmed", True),
        (total(None, "evacuees", unknown=(FRESH,)), "unknown", "shelters with no figure: 1", False),
        (total(None, "evacuees", unplaced=(OLD,)), "unknown", "1 of unknown place left out", False),
        (total(None, unknown=(FRESH,)), "1 report, uncounted", "no figure from 1", True),
        (
            total(None, unknown=(FRESH, OLD), unplaced=(OLD,)),
            "3 reports, uncounted",
            "no figure from 2, 1 of unknown place left out",
            True,
        ),
        (total(2, coverage=(1, 3)), "2 people", "from 1 of 3 municipalities", False),
        (total(2, coverage=(3, 3)), "2 people", "", False),
        (total(None, coverage=(0, 3)), "no reports", "", False),
        (
            total(4, counted=(*TWO, Count(OLD, 2), Count(OLD, 0))),
            "4 people",
            "includes 1 old",
            False,
        ),
        (total(2, needs_a_look=True), "2 people", "▲ sources disagree", False),
    ],
)
def test_a_total_says_its_value_or_why_there_is_none(found, text, caveat, is_alarming):
    assert (found.text, found.caveat, found.is_alarming) == (text, caveat, is_alarming)
    has_both = is_alarming and found.value is not None
    assert found.full_text == (f"{text} ({caveat})" if has_both else text)
    assert found.is_reported == (text != "no reports")


def test_a_note_gives_the_change_since_the_brief_and_then_the_caveat():
    notes = {
        (5, 7, True): "-2 since the brief, corrected by staff",
        (5, 5, True): "±0 since the brief, corrected by staff",
        (0, None, True): "new since the brief, corrected by staff",
        (None, 5, True): "corrected by staff",
        (5, None, False): "corrected by staff",
    }
    for (value, briefed, has_brief), note in notes.items():
        assert total(value, briefed=briefed, has_brief=has_brief, is_overridden=True).note == note


def test_totals_say_what_they_cover_and_are_compared_with():
    assert Totals(None, at("12:00"), {}).basis == "Totals for All areas."
    town = Scope(SimpleNamespace(label="Town"))
    assert Totals(town, at("12:00"), {}, at("10:00"), 2).basis == (
        "Totals for Town. Changes are since the brief of 2024-05-01 10:00."
        " Not counted, being elsewhere: 2 reports."
    )


def test_hectares_add_up_to_six_decimals():
    parts = (0.1, 0.2, 0.000_001_4)
    assert Figure(singles=tuple(Count(FRESH, part) for part in parts)).value == 0.300_001
    assert PrefectureTotal(known=parts).value == 0.300_001


def test_a_dropped_figure_needs_a_look_only_if_single_reports_give_less():
    looks = [Figure(singles=TWO, dropped=(Count(FRESH, n),)).needs_a_look for n in (2, 3)]
    assert looks == [False, True]
