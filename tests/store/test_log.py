import random
import sqlite3
from contextlib import closing, nullcontext
from dataclasses import replace

import pytest
from lxml import etree

from console import safe_xml
from console.misp import filters as f
from console.misp.feature import GML_ID, digest_of, digested_text
from console.progress import ignore_progress
from console.store import Store, StoreError, migrations
from console.store.check import faults_in
from console.store.migrations import FORMAT_VERSION, STEPS
from tests.reports import at, gauge, hospital, insert, must, put, register_gauges, status
from tests.stores import tamper

KIND = "hospital-status"


def named(name):
    return f.Comparison("=", f.PropertyName("hospitalId"), f.Literal(name))


@pytest.mark.parametrize("seed", range(4))
def test_the_state_at_any_time_is_that_of_a_naive_scan(store, seed):
    dice = random.Random(seed)
    clocks = [None, *(f"{hour:02}:00" for hour in range(8, 14))]
    features = [
        status(dice.choice("abcdef"), "operating", dice.choice(clocks), doctors=n)
        for n in range(60)
    ]
    put(store, *features)
    with store.writing("test") as writer:
        writer.delete(KIND, f.Ids(tuple(feature.public_id for feature in features[:20])))
    for limit in map(at, clocks[1:]):
        known = [
            (e.values["hospitalId"], e.values.get("observedAt", at("00:00")), e.id)
            for e in features[20:]
        ]
        known = [row for row in known if row[1] <= limit]
        expected = {
            key for name, when, key in known if when == max(w for n, w, _key in known if n == name)
        }
        assert {report.id for report in store.latest(KIND, limit)} == expected
    dated = {report.id for report in store.latest(KIND) if report.observed}
    assert {
        report.id
        for report in store.select(f.Query(KIND, f.Extreme("observedAt", ("hospitalId",))))
    } == dated


def test_a_failed_transaction_leaves_nothing(store):
    def fail_midway():
        with store.writing("test") as writer:
            writer.insert(hospital("a"))
            raise KeyError

    with pytest.raises(KeyError):
        fail_midway()
    assert store.latest("hospital") == []
    assert not any(store.revisions().values())


@pytest.mark.parametrize("statement", ["DELETE FROM report", "UPDATE log SET author = 'x'"])
def test_the_log_cannot_be_rewritten(store, statement):
    put(store, hospital("a"))
    with pytest.raises(StoreError, match="append-only"):
        tamper(store, statement)


def test_a_reports_id_is_part_of_the_format():
    assert status("a", "operating", "09:00").id == "d04ec4d2cd4121adfebd7635b136ea37"


@pytest.mark.parametrize("seed", range(4))
def test_stores_that_exchange_their_logs_agree_in_any_order(make_store, seed):
    dice = random.Random(seed)

    def deliver(source, target):
        changes = list(source.log.changes("", 10_000).changes)
        with target.writing("peer") as writer:
            for change in dice.sample(changes, len(changes)):
                writer.merge(writer.read(safe_xml.parse(change.xml)), change)

    stores = [make_store() for _store in range(3)]
    for _step in range(60):
        store, name, action = dice.choice(stores), dice.choice("abc"), dice.randrange(5)
        if action == 0:
            deliver(*dice.sample(stores, 2))
            continue
        with store.writing("test") as writer:
            if action == 1:
                writer.delete(KIND, named(name))
            elif action == 2:
                writer.update(
                    KIND,
                    named(name),
                    [("teams", safe_xml.parse(b"<v>%d</v>" % dice.randrange(2)))],
                )
            else:
                writer.insert(status(name, "operating", dice.choice(["09:00", "10:00"])))
    for source, target in [(0, 1), (1, 2), (2, 0), (2, 1)]:
        deliver(stores[source], stores[target])
    pictures = [{(report.id, report.stands) for report in store.history(KIND)} for store in stores]
    assert pictures[0] == pictures[1] == pictures[2]
    assert len(pictures[0]) > 5


def test_a_cursor_resumes_and_a_foreign_one_starts_over(store, make_store):
    put(store, *map(hospital, "abc"))
    first = store.log.changes("", 2)
    rest = store.log.changes(first.cursor, 2)
    assert (len(first.changes), first.more, len(rest.changes), rest.more) == (2, True, 1, False)
    assert store.log.changes(rest.cursor, 2).changes == ()
    with make_store() as other:
        put(other, *map(hospital, "wxyz"))
        assert len(other.log.changes(first.cursor, 10).changes) == 4


def test_a_type_registered_by_another_process_is_seen(store):
    with Store(store.path) as other:
        register_gauges(other)
    must(store, insert(gauge("a")))
    assert store.latest("Gauge")[0].values["level"] == 1


def test_tables_are_rebuilt_from_the_log_when_a_schema_has_changed(store):
    put(store, hospital("a"), hospital("b"))
    with store.writing("test") as writer:
        writer.delete("hospital", named("b"))
    number = store.database.value("SELECT type FROM report")
    tamper(store, f"DELETE FROM type_{number}", "UPDATE feature_type SET layout = 'older'")
    with pytest.raises(StoreError, match="another version"):
        store.latest("hospital")
    with Store(store.path) as reopened:
        assert [report.subject for report in reopened.latest("hospital")] == ["a"]


@pytest.mark.parametrize("is_sound", [True, False])
def test_a_migration_is_whole_or_absent(store, monkeypatch, is_sound):
    put(store, hospital("a"))
    step = ("CREATE TABLE later (x TEXT)", "SELECT 1" if is_sound else "nonsense")
    with monkeypatch.context() as newer:
        newer.setattr(migrations, "STEPS", (*STEPS, step))
        newer.setattr(migrations, "FORMAT_VERSION", FORMAT_VERSION + 1)
        with nullcontext() if is_sound else pytest.raises(StoreError, match="syntax"):
            Store(store.path).close()
    with nullcontext() if is_sound else pytest.raises(StoreError, match="later"):
        tamper(store, "SELECT * FROM later")
    with pytest.raises(StoreError, match="upgrade Honbu") if is_sound else nullcontext():
        Store(store.path).close()
    assert len(store.latest("hospital")) == 1


def _newer(path):
    Store(path).close()
    with closing(sqlite3.connect(path)) as connection:
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")


def _foreign(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE accounts (x)")


def _truncated(path):
    Store(path).close()
    path.write_bytes(path.read_bytes()[:9000])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (_newer, "upgrade Honbu"),
        (_foreign, "not a Honbu store"),
        (lambda path: path.write_text("a,b\n" * 500), "not a Honbu store"),
        (_truncated, "damaged"),
    ],
)
def test_a_file_that_cannot_be_opened_is_refused_untouched(tmp_path, spoil, cause):
    spoil(path := tmp_path / "x.honbu")
    before = path.read_bytes()
    with pytest.raises(StoreError, match=cause):
        Store(path)
    assert path.read_bytes() == before


def test_a_real_store_takes_no_drill_clock(store):
    with pytest.raises(StoreError, match="not a drill store"):
        store.set_drill_clock(at("09:00"))


def test_a_kept_element_that_does_not_fit_its_new_meaning_keeps_no_store_shut(store):
    element = safe_xml.parse(hospital("a").xml)
    etree.SubElement(element, element.tag.replace("Hospital", "beds")).text = "many"
    del element.attrib[GML_ID]
    identity = digest_of(digested_text(list(element.iter())))
    # As a release that did not know `beds` stored it.
    put(store, kept := replace(hospital("a"), id=identity, xml=etree.tostring(element)))
    tamper(store, "UPDATE feature_type SET layout = 'older'")
    with Store(store.path) as reopened:
        (report,) = reopened.latest("hospital")
        assert (report.id, report.values) == (kept.id, kept.values)
        assert not faults_in(reopened, ignore_progress)
