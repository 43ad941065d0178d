"""What only a database server has: URLs, several processes, and connections that drop."""

import random
import sys
import time
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest

from console.store import Store, StoreError
from console.store.check import faults_in
from console.store.location import locate
from tests.postgres import PASSWORD
from tests.reports import RIVER_SCHEMA, gauge, hospital, insert, must, put, register_gauges, request
from tests.stores import tamper

on_postgis = pytest.mark.back_ends("postgis")


@on_postgis
def test_a_url_is_shown_without_its_password(new_location, honbu, postgres):
    with Store(url := new_location()) as store:
        assert store.path.name == f"127.0.0.1:{postgres.port}/postgres"
        assert str(store.path) == url.replace(f":{PASSWORD}", "")
        assert PASSWORD not in repr(store.path)
    absent = honbu("query", "hospital", "--store", new_location())
    assert (absent.code, "no store has been made" in absent.err) == (2, True)
    made = honbu("demo", "--no-window", "--store", url)
    assert ("not a drill" in made.err, PASSWORD in absent.err + made.err) == (True, False)


@on_postgis
@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://honbu:s3cret@{server}/absent", "does not exist"),
        (
            "postgres://{server}/absent?user=honbu&password=s3cret@s3cret&sslmode=disable",
            "does not exist",
        ),
        ("postgresql://honbu:s3cret@s3cret@{server}/postgres", "%40"),
        ("postgresql://honbu:s3cret/s3cret@{server}/postgres", "%2F"),
        ("postgresql://honbu:s3cret%zz@{server}/postgres", "%25"),
        ("postgresql://honbu:s3cret?password=s3cret@{server}/absent", "does not exist"),
        ("postgresql://honbu:s3cret@{server}/postgres?schema=a;b", "schema's name"),
        ("postgresql:/honbu:s3cret@{server}/postgres", "postgresql:// URL"),
        ("mysql://honbu:s3cret@{server}/postgres", "postgresql:// URL"),
    ],
)
def test_a_bad_url_gives_the_cause_and_no_part_of_the_password(back_end, postgres, url, cause):
    with pytest.raises(StoreError, match=cause) as raised:
        Store(url.format(server=f"127.0.0.1:{postgres.port}"))
    assert "s3cret" not in "".join(traceback.format_exception(raised.value))


def test_paths_are_not_taken_for_urls():
    assert [locate(text).name for text in ("a.honbu", "C://data/a.honbu", "x/b://a.honbu")] == [
        "a.honbu"
    ] * 3


def test_without_psycopg_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    monkeypatch.delitem(sys.modules, "console.store.postgis", raising=False)
    with pytest.raises(StoreError, match=r"pip install psycopg\[binary\]"):
        Store("postgresql://127.0.0.1:1/honbu")


@on_postgis
def test_a_schema_with_other_tables_is_left_alone(store, postgres):
    with pytest.raises(StoreError, match="not a Honbu store"):
        Store(f"{postgres.url()}?schema=public")


def test_servers_that_start_together_make_one_store(new_location):
    place = new_location()

    def start(_number):
        with Store(place) as store:
            put(store, hospital("a"))
            return store.id, store.is_new, store.size()

    with ThreadPoolExecutor(4) as pool:
        ids, made, sizes = zip(*pool.map(start, range(4)), strict=True)
    assert (len(set(ids)), sum(made), set(sizes)) == (1, 1, {1})


def test_the_cursor_misses_nothing_under_concurrent_commits(store):
    """Each writer has connections of its own, as a process would, and dawdles before it commits."""

    def write(number):
        dice, made = random.Random(number), []
        with Store(store.path) as own:
            for turn in range(15):
                features = [hospital(f"{number} {turn} {n}") for n in range(dice.randint(1, 3))]
                with own.writing("test") as writer:
                    writer.insert_many(features)
                    time.sleep(dice.choice([0, 0, 0.02]))
                made += [feature.xml for feature in features]
        return made

    seen, cursor, pages = [], "", 0
    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, number) for number in range(4)]
        while True:
            was_over = all(future.done() for future in writers)
            page = store.log.changes(cursor, 5)
            seen, cursor = seen + [change.xml for change in page.changes], page.cursor
            pages += bool(page.changes) and not was_over
            if was_over and not page.more:
                break
            time.sleep(0.001)
    assert sorted(seen) == sorted(xml for future in writers for xml in future.result())
    assert pages > 5


def test_a_snapshot_keeps_its_reports_while_another_server_changes_their_schema(store):
    register_gauges(store)
    must(store, insert(gauge("a")))
    wider = RIVER_SCHEMA.replace(
        '<xsd:element name="time"', '<xsd:element name="x" type="xsd:int"/><xsd:element name="time"'
    )
    with Store(store.path) as other, ThreadPoolExecutor(1) as pool:
        with store.snapshot():
            store.revisions()
            registered = pool.submit(must, other, request("RegisterFeatureType", wider))
            time.sleep(0.3)
            assert store.latest("Gauge")[0].values["level"] == 1
        registered.result()
    assert "x" in store.latest("Gauge")[0].type.properties


@on_postgis
def test_a_dropped_connection_loses_only_the_write_that_was_told_so(store):
    def drop_connections():
        with Store(store.path) as other:
            tamper(
                other,
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE application_name = 'honbu' AND pid <> pg_backend_pid()",
            )

    def write_and_drop():
        with store.writing("test") as writer:
            writer.insert(hospital("lost"))
            store.database.execute("SELECT pg_terminate_backend(pg_backend_pid())")

    put(store, hospital("a"))
    drop_connections()
    put(store, hospital("b"))
    with pytest.raises(StoreError, match="connection"):
        write_and_drop()
    assert {report.subject for report in store.latest("hospital")} == {"a", "b"}


@on_postgis
def test_the_store_comes_back_with_a_database_server_that_crashed(store, postgres):
    put(store, hospital("a"))
    postgres.stop()
    try:
        with pytest.raises(StoreError, match="onnection"):
            put(store, hospital("b"))
    finally:
        postgres.start()
    assert put(store, hospital("a"), hospital("b")) == [False, True]
    assert faults_in(store) == []


@on_postgis
def test_a_failure_that_was_swallowed_is_never_acknowledged(store):
    def carry_on():
        with store.database.transaction(write=True):
            store.memos.put("topic", "name", 1)
            with pytest.raises(Exception, match="syntax"):
                store.database.execute("nonsense")

    with pytest.raises(StoreError, match="nothing was saved"):
        carry_on()
