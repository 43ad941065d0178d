from collections import Counter
from xml.etree import ElementTree

import pytest

from console.dispatch.simulation.experiment import SettingResult, play
from console.dispatch.simulation.incident import Incident
from console.dispatch.simulation.plot import as_svg
from console.dispatch.simulation.policies import POLICIES
from console.dispatch.simulation.settings import CASES, Setting
from console.dispatch.simulation.tables import as_markdown
from console.dispatch.solver import solve

SAVED = {method: [300, 310, 320, 330, 340] for method in POLICIES}
SAVED["best"] = [301, 312, 323, 334, 345]


def test_an_incident_is_drawn_as_the_paper_describes():
    problem = Incident(CASES[2].settings["50/50/0/0"], seed=0, run=0).problem
    drives = [m for row in problem.travel["road"].to_hospital.values() for m in row.values()]
    curves = [patient.curve for patient in problem.patients]
    assert (len(drives), min(drives), max(drives)) == (50, 3, 31)
    assert Counter(curve.a for curve in curves) == {0.12: 200, 0.10: 200}
    assert Counter(curve.since for curve in curves) == dict.fromkeys(range(0, 200, 20), 40)


def test_the_seed_and_the_run_decide_everything():
    setting = Setting(patients=20, wave=1, ambulances=2)
    assert play(setting, seed=3, run=1) == play(setting, seed=3, run=1)
    assert Incident(setting, 3, 1).problem != Incident(setting, 3, 2).problem


@pytest.mark.parametrize("method", list(POLICIES))
def test_no_policy_beats_the_bound_for_knowing_the_future(method):
    incident = Incident(Setting(patients=20, wave=1, ambulances=1), seed=0, run=0)
    assert 0 < incident.saved_by(POLICIES[method]) <= solve(incident.problem, "base").bound < 20


def test_sudden_worsening_costs_lives():
    calm, dire = (Incident(Setting(chance, patients=80, ambulances=10), 0, 0) for chance in (0, 1))
    assert dire.saved_by(POLICIES["base"]) < calm.saved_by(POLICIES["base"])


def test_wilcoxon_is_one_sided_and_copes_with_no_difference():
    result = SettingResult(4, "10", SAVED)
    assert result.p_value("best", "dkbfs") == pytest.approx(1 / 2**5)
    assert result.p_value("dkbfs", "best") == result.p_value("dkbfs", "base") == 1


def test_the_table_and_the_plot_show_every_method():
    results = [SettingResult(4, "10", SAVED)]
    assert "323.0 (301–345)" in as_markdown(results, seed=0)
    assert {*POLICIES, "CASE4: Ambulances"} <= set(
        ElementTree.fromstring(as_svg(results, 0)).itertext()
    )
