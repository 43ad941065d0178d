"""Plants a seeded sample of faults in the rules, and says how many of them the tests catch."""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.mutation.mutants import mutants_of
from tests.mutation.targets import ROOT, TARGETS, TEST_FILTER, find

REQUIRED_SHARE = 0.9


def main():
    options = _options()
    os.chdir(ROOT)
    area_of = {
        mutant: area
        for area, target in TARGETS.items()
        for path in find("console", target.modules)
        for mutant in mutants_of(path)
    }  # a module that two areas match belongs to the later
    every = [mutant for mutant, area in area_of.items() if area in (options.area or TARGETS)]
    sample = random.Random(options.seed).sample(every, min(options.sample, len(every)))
    print(f"{len(sample)} of {len(every)} mutants, seed {options.seed}", flush=True)

    tests = {area: find("tests", target.tests) for area, target in TARGETS.items()}
    outcomes = judge({mutant: tests[area_of[mutant]] for mutant in sample}, options.jobs)
    for area in TARGETS:
        if own := sorted(mutant for mutant in sample if area_of[mutant] == area):
            print(f"{area}: {_summary([outcomes[mutant] for mutant in own])}")
        for mutant in own:
            if outcomes[mutant] != "caught":
                print(f"  {outcomes[mutant]}: {mutant}")
    print(f"all: {_summary(outcomes.values())}")
    return int(Counter(outcomes.values())["caught"] < REQUIRED_SHARE * len(outcomes))


def judge(tests_of, workers):
    """Return each mutant's outcome under its test files: caught, survived or unclear."""
    with tempfile.TemporaryDirectory(prefix="honbu-mutation-") as name:
        folder = Path(name)
        (folder / "mutants.json").write_text(json.dumps(list(tests_of.items())), encoding="utf-8")
        results = [folder / f"{number}.result" for number in range(len(tests_of))]
        command = [
            *(sys.executable, "-m", "pytest", "--tb=no", "-k", TEST_FILTER),
            *("-p", "tests.mutation.worker", "-p", "no:cacheprovider", "-p", "no:faulthandler"),
            f"--mutation-folder={folder}",
            *sorted(set().union(*tests_of.values())),
        ]

        def work(number):
            while not results[-1].exists():
                own = [*command, f"--basetemp={folder / str(number)}"]
                ended = subprocess.run(own, capture_output=True, text=True, errors="replace")
                if ended.returncode > 1 or not results[0].exists():  # no mutant is to blame
                    raise SystemExit(ended.stdout + ended.stderr)

        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(work, range(workers)))
        outcomes = [json.loads(result.read_text("utf-8") or '"unclear"') for result in results]
    return dict(zip(tests_of, outcomes, strict=True))


def _options():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("--area", action="append", choices=TARGETS, help="default: all of them")
    parser.add_argument("--sample", type=int, default=300, help="how many mutants to try")
    parser.add_argument("--seed", type=int, default=random.randrange(10**4))
    parser.add_argument("--jobs", type=int, default=2, help="how many processes to use")
    return parser.parse_args()


def _summary(outcomes):
    caught = Counter(outcomes)["caught"]
    return f"{caught} of {len(outcomes)} caught ({caught / len(outcomes):.1%})"


if __name__ == "__main__":
    sys.exit(main())
