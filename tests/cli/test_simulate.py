import pytest

from console.dispatch.simulation.settings import CASES, ExperimentCase, Setting


@pytest.fixture(autouse=True)
def _small_case(monkeypatch):
    small = {str(n): Setting(patients=20, wave=1, ambulances=n) for n in (1, 3)}
    monkeypatch.setitem(CASES, 4, ExperimentCase("Ambulances", small))


def test_it_prints_a_table_shows_progress_and_draws_a_plot(honbu, tmp_path):
    plot = tmp_path / "結果.svg"
    run = honbu("simulate", "--case", 4, "--runs", 2, "--plot", plot)
    assert run.code == 0
    assert "p best>dkbfs" in run.out
    assert "4 of 4" in run.err
    assert "CASE4" in plot.read_text(encoding="utf-8")


def test_the_number_of_workers_changes_nothing(honbu, tmp_path):
    options = "simulate", "--case", 4, "--runs", 2, "--json", "--plot", tmp_path / "plot.svg"
    alone, together = (honbu(*options, "--workers", workers).json for workers in (1, 2))
    assert alone == together
    assert [len(row["methods"]["best"]["runs"]) for row in alone] == [2, 2]


@pytest.mark.parametrize(
    "wrong", [("--case", 5), ("--runs", 0), ("--plot", "plot.png"), ("--plot", "absent/plot.svg")]
)
def test_bad_options_are_refused_before_any_work(honbu, wrong):
    run = honbu("simulate", *wrong)
    assert (run.code, run.out) == (2, "")
    assert wrong[0] in run.err
