import csv
import os
from pathlib import Path

import pytest

from console.dispatch.files import read_problem
from console.dispatch.solver import solve

pytestmark = pytest.mark.corpus


@pytest.fixture
def known(pytestconfig):
    default = pytestconfig.rootpath.parent / "shared" / "dispatch"
    folder = Path(os.environ.get("HONBU_DISPATCH", default))
    if not folder.is_dir():
        pytest.skip(
            "the problems with proven optima are absent; set HONBU_DISPATCH to their folder"
        )
    with (folder / "expected.tsv").open(encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return [(read_problem(folder / row["file"]), row) for row in rows]


@pytest.mark.parametrize("method", ["base", "dkbfs"])
def test_the_papers_methods_save_the_expected_numbers(known, method):
    for problem, row in known:
        plan = solve(problem, method, seconds=600)
        assert plan.saved == int(row[method])
        assert plan.bound >= int(row["best_known"])


def test_best_proves_the_smallest_optimum(known):
    problem, row = min(known, key=lambda pair: len(pair[0].patients))
    plan = solve(problem, seconds=600)
    assert plan.saved == plan.bound == int(row["best_known"])
