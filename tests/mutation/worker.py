"""A pytest plugin that collects once, and then runs the tests against one mutant after another.

The jobs and results are files in a folder, so workers can share them, and replace one that dies.
"""

import _thread
import faulthandler
import json
import signal
import threading
import time
from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager
from itertools import chain, zip_longest
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

from console.geo import boundaries, gazetteer
from tests.mutation.mutants import Mutant, lines_of, planted, watched

_SECONDS_FOR_A_MUTANT = 15  # of processor time in tests; a mutant that outlasts it has survived
_NEARBY_LINES = 8
_ODDS_OF_A_RULE_TEST = 4  # of catching a mutant, against those of any other test that reaches it


def pytest_addoption(parser):
    parser.addoption("--mutation-folder", type=Path)


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop(session):
    if session.testsfailed:
        raise session.Failed("the tests could not be collected")
    folder = session.config.getoption("--mutation-folder")
    jobs = [(Mutant(*fields), files) for fields, files in _read(folder / "mutants.json")]
    boundaries.japan(), gazetteer.towns()  # loaded once, so that no test's time includes them
    trial = _Trial(_baseline(session.items, {mutant.path for mutant, _files in jobs}, folder))
    for number, (mutant, files) in enumerate(jobs):
        if _claim(result := folder / f"{number}.result"):  # it stays empty if this process dies
            _write(result, outcome := trial.judge(mutant, files))
            if outcome == "unclear":  # the mutant may have left something behind
                break
    return True


def _claim(path):
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    return True


def _read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def _write(path, value):
    path.write_text(json.dumps(value), encoding="utf-8")


def _passes(test):
    # With the session as the next item, its fixtures stay for the next test.
    return not any(report.failed for report in runtestprotocol(test, False, test.session))


def _baseline(tests, paths, folder):
    """Return what `_measure` finds for each test. The workers share the work."""
    files = {test: folder / f"{number}.baseline" for number, test in enumerate(tests)}
    baseline = {}
    with ExitStack() as stack:
        reached = {path: stack.enter_context(watched(path)) for path in paths}
        for test, file in files.items():
            if _claim(file):
                _write(file, _measure(test, reached))
        for test, file in files.items():
            try:
                baseline[test] = _read(file)
            except ValueError:  # another worker is still at it, or has found that it fails
                baseline[test] = _measure(test, reached)
    return baseline


def _measure(test, reached):
    """Run a test unmutated. Return its processor time, its clock time and its lines by file."""
    for numbers in reached.values():
        numbers.clear()
    processor, clock = time.process_time(), time.perf_counter()
    if not _passes(test):
        pytest.exit(f"{test.nodeid} fails without any mutant", pytest.ExitCode.INTERRUPTED)
    lines = {path: sorted(numbers) for path, numbers in reached.items() if numbers}
    return time.process_time() - processor, time.perf_counter() - clock, lines


class _Trial:
    def __init__(self, baseline):
        self._seconds, self._clock_seconds, self._lines = (
            {test: measured[index] for test, measured in baseline.items()} for index in range(3)
        )
        self._catches = Counter()

    def judge(self, mutant, files):
        """Return the mutant's outcome. A failure counts only if it goes away with the mutant."""
        tests = [test for test in self._lines if test.nodeid.partition("::")[0] in files]
        with planted(mutant):
            failed = next(
                (test for test in self._chosen(mutant, tests) if not self._run(test)), None
            )
        if failed is None:
            return "survived"
        self._catches[mutant.path, failed] += 1
        return "caught" if self._run(failed) else "unclear"

    def _chosen(self, mutant, tests):
        """Yield the tests that reach the mutant: first one for each way through the lines nearby."""
        wanted, by_way = lines_of(mutant), defaultdict(list)
        steps = range(-_NEARBY_LINES, _NEARBY_LINES + 1)
        nearby = {line + step for line in wanted or () for step in steps}
        for test in sorted(tests, key=lambda test: self._cost(test, mutant)):
            lines = self._lines[test].get(mutant.path, ())
            if wanted is None or not wanted.isdisjoint(lines):
                by_way[tuple(line for line in lines if not wanted or line in nearby)].append(test)
        spent = 0
        for test in filter(None, chain.from_iterable(zip_longest(*by_way.values()))):
            if spent + self._seconds[test] < _SECONDS_FOR_A_MUTANT or not spent:
                spent += self._seconds[test]
                yield test

    def _cost(self, test, mutant):
        """Return the time that a test takes, for its chance of catching the mutant."""
        odds = _ODDS_OF_A_RULE_TEST if test.nodeid.startswith("tests/rules/") else 1
        return self._seconds[test] / (odds * (1 + self._catches[mutant.path, test]))

    def _run(self, test):
        with _time_limit(15 + 5 * self._clock_seconds[test]):
            return _passes(test)


@contextmanager
def _time_limit(seconds):
    """Fail a test that loops for ever. If even that does not end it, end the process."""
    usual = signal.signal(signal.SIGTERM, lambda *_arguments: pytest.fail("it did not end"))
    alarm = threading.Timer(seconds, _thread.interrupt_main, [signal.SIGTERM])
    alarm.start()
    faulthandler.dump_traceback_later(seconds + 30, file=2, exit=True)
    try:
        yield
    finally:
        faulthandler.cancel_dump_traceback_later()
        alarm.cancel()
        signal.signal(signal.SIGTERM, usual)
