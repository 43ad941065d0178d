"""The mutation run's own parts, which CI keeps in step with the code."""

import pytest

from console.operations.medical import demand, receiver
from console.operations.medical.verdict import Reason, Verdict, verdict_of
from tests.mutation.mutants import lines_of, mutants_of, planted, watched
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


def test_a_changed_constant_reaches_the_modules_that_imported_it(monkeypatch):
    monkeypatch.chdir(ROOT)
    usual = demand.COUNTED_NEEDS
    with planted(mutant := mutants_of("console/operations/medical/demand.py")[0]):
        assert receiver.COUNTED_NEEDS == demand.COUNTED_NEEDS == usual[1:]
    assert receiver.COUNTED_NEEDS is demand.COUNTED_NEEDS is usual
    assert lines_of(mutant) is None


def test_a_private_constant_is_tried_only_by_tests_that_reach_its_uses(monkeypatch):
    monkeypatch.chdir(ROOT)
    path = ROOT / "console/sync/page_size.py"
    lines = path.read_text(encoding="utf-8").splitlines()
    mutant = next(m for m in mutants_of(str(path)) if lines[m.line - 1].startswith("_SECONDS"))
    assert ["* _SECONDS" in lines[number - 1] for number in lines_of(mutant)] == [True]


def test_a_watched_module_tells_which_mutants_a_call_has_reached(monkeypatch):
    monkeypatch.chdir(ROOT)
    (mutant,) = mutants_of("console/operations/medical/verdict.py")
    with watched(mutant.path) as reached:
        assert verdict_of([]) is Verdict.CANDIDATE
        assert lines_of(mutant) <= reached
        reached.clear()
    verdict_of([])
    assert reached == set()
