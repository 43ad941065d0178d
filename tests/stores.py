"""Stores for tests. In the folders named here, a test that takes one runs on both back ends."""

import importlib.util
import itertools
import os
import uuid
from contextlib import ExitStack

import pytest

from console.store import Store
from tests.postgres import Cluster, find_programs

ON_BOTH = ("store", "server", "sync")


def pytest_configure(config):
    config.addinivalue_line("markers", "back_ends(*names): runs on these of sqlite and postgis")


def pytest_generate_tests(metafunc):
    if "back_end" not in metafunc.fixturenames:
        return
    if marker := metafunc.definition.get_closest_marker("back_ends"):
        metafunc.parametrize("back_end", marker.args)
    elif metafunc.definition.path.parent.name in ON_BOTH:
        metafunc.parametrize("back_end", ["sqlite", "postgis"])


def tamper(store, *statements):
    with store.database.transaction(write=True):
        for statement in statements:
            store.database.execute(statement)


@pytest.fixture
def back_end():
    return "sqlite"


@pytest.fixture(scope="session")
def postgres():
    """One cluster for each process that runs tests."""
    programs = importlib.util.find_spec("psycopg") and find_programs()
    if not programs:
        absent = pytest.fail if os.environ.get("HONBU_REQUIRE_POSTGIS") else pytest.skip
        absent("PostgreSQL with PostGIS is not installed, so only SQLite was tested")
    with Cluster(programs) as cluster:
        cluster.create()
        cluster.start()
        yield cluster


@pytest.fixture
def new_location(back_end, tmp_path, request):
    """Gives places where there is no store yet: paths, or URLs."""
    numbers = itertools.count()
    cluster = request.getfixturevalue("postgres") if back_end == "postgis" else None

    def location(name=None):
        if cluster:
            return f"{cluster.url()}?schema=s{uuid.uuid4().hex}"
        return tmp_path / f"{name or f'store-{next(numbers)}'}.honbu"

    return location


@pytest.fixture
def make_store(new_location):
    """Makes new stores, and closes them after the test: make_store("hq", drill=True)"""
    with ExitStack() as stack:
        yield lambda name=None, **options: stack.enter_context(Store(new_location(name), **options))


@pytest.fixture
def store(make_store):
    return make_store("test")
