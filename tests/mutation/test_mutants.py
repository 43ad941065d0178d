"""The mutation run's own parts, which CI keeps in step with the code."""

import pytest

from console.operations.medical.verdict import Reason, Verdict, verdict_of
from tests.mutation.mutants import mutants_of, planted
from tests.mutation.targets import ROOT, TARGETS, find


@pytest.mark.parametrize("area", TARGETS)
def test_every_area_names_modules_and_tests_that_exist(area):
    assert find("console", TARGETS[area].modules)
    assert find("tests", TARGETS[area].tests)


def test_a_mutant_acts_only_while_it_is_planted(monkeypatch):
    monkeypatch.chdir(ROOT)
    mutants = mutants_of("console/operations/medical/verdict.py")
    reasons = [Reason("good", ""), Reason("bad", "", Verdict.EXCLUDED)]
    with planted(next(mutant for mutant in mutants if mutant.change == "max  ->  min")):
        assert verdict_of(reasons) is Verdict.CANDIDATE
    assert verdict_of(reasons) is Verdict.EXCLUDED
