import gc
import json
import os
import shutil
import threading
from pathlib import Path
from typing import NamedTuple

import pytest

from console import i18n
from console.cli import main
from console.drill import load_drill
from console.store import Store
from tests.reports import at

os.environ["QT_QPA_PLATFORM"] = os.environ.get("HONBU_TEST_PLATFORM", "offscreen")

os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"  # never the developer's own
os.environ["HONBU_MDNS_ADDRESSES"] = "127.0.0.1"

pytest_plugins = ["tests.browser", "tests.stores"]

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session", autouse=True)
def _shared_cache(tmp_path_factory):
    os.environ["HONBU_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True)
def _private_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HONBU_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    i18n.set_language("en")


@pytest.fixture(autouse=True)
def _no_leaked_threads():
    before = set(threading.enumerate())
    yield
    for thread in set(threading.enumerate()) - before:
        thread.join(timeout=10)
        assert not thread.is_alive(), f"the test left {thread.name} running"


@pytest.fixture(scope="session")
def corpus():
    folder = Path(os.environ.get("HONBU_CORPUS", ROOT.parent / "shared" / "corpus"))
    if not folder.is_dir():
        pytest.skip("the corpus of field data is absent; set HONBU_CORPUS to its folder")
    return folder


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def honbu(capfd):
    """Runs the command line in this process: honbu("query", "hospital").json"""

    def run(*arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Run(ended.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def noon(tmp_path):
    """An empty store whose present is noon, on the day of `tests.reports.at`."""
    with Store(tmp_path / "noon.honbu", drill=True) as opened:
        opened.set_drill_clock(at("12:00"))
        yield opened


@pytest.fixture(scope="session")
def _drill_file(tmp_path_factory, _shared_cache):
    with Store(tmp_path_factory.mktemp("drill") / "drill.honbu", drill=True) as opened:
        load_drill(opened)
    return opened.path


@pytest.fixture
def drill(_drill_file, tmp_path):
    """A copy of the drill's store, free to be changed."""
    with Store(shutil.copy(_drill_file, tmp_path)) as opened:
        yield opened


@pytest.fixture(autouse=True)
def _collect_garbage():
    """Once Qt has started, garbage is collected by a timer, which runs only in window tests."""
    yield
    if not gc.isenabled():
        gc.collect(1)
