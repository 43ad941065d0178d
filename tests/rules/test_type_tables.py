"""What a type's table holds and indexes, on which the speed of the latest state rests."""

import re

from console.misp import filters as f
from console.misp.compose import compose
from console.store.type_table import layout_of
from tests.reports import at, gauge, hospital, insert, must, put, register_gauges, status


def test_a_layouts_digest_is_part_of_the_format(store):
    register_gauges(store)
    assert layout_of(store.catalogue.find("Gauge")) == "4cacc35ee555a9c9"


def test_only_the_latest_state_the_time_and_marked_properties_are_indexed(store):
    register_gauges(store)
    must(store, insert(gauge("g")))
    table = store.registry.table("Gauge")
    query = "SELECT sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ?"
    indexed = {
        re.search(r"\((.*)\)", sql)[1] for (sql,) in store.database.rows(query, [table.name])
    }
    sought = {table.column(table.type.find(path)) for path in ("station", "time")}
    assert indexed == {"stands, subject, observed", *sought}


def test_only_the_properties_that_some_report_gave_are_read(store):
    put(store, compose("hospital", {"hospitalId": "a", "name": "a"}))
    put(store, compose("hospital", {"hospitalId": "b", "note": "b"}))
    assert store.registry.table("hospital").filled() == ["hospitalId", "name", "note"]


def test_a_rebuilt_table_is_empty(store):
    put(store, hospital("a"))
    with store.database.transaction(write=True):
        store.registry.table("hospital").create()
    assert (store.latest("hospital"), store.latest("hospital", within=(0, 0, 180, 90))) == ([], [])


def test_undated_reports_are_the_standing_ones_without_a_time(store):
    mistake = status("b", "operating", None)
    put(store, status("a", "operating", None), mistake, status("c", "operating", at("09:00")))
    with store.writing("desk") as writer:
        writer.withdraw("hospital-status", mistake.id)
    for subjects in (None, "abc"):
        assert [report.subject for report in store.undated("hospital-status", subjects)] == ["a"]


def test_the_latest_among_some_reports_passes_over_the_others(store):
    put(store, *(status(name, "needs-support", "09:00") for name in "ab"))
    put(store, status("a", "operating", "09:00"), status("a", "operating", "10:00"))
    among = f.Comparison("=", f.PropertyName("status"), f.Literal("needs-support"))
    for subjects, found in ((None, ["a", "b"]), ("a", ["a"])):
        latest = store.latest("hospital-status", subjects=subjects, among=among)
        assert sorted(report.subject for report in latest) == found


def test_a_report_is_found_by_its_box_and_once_withdrawn_among_the_withdrawn(store):
    put(store, report := hospital("a"))
    assert len(store.latest("hospital", within=(139, 35, 140, 36))) == 1
    with store.writing("desk") as writer:
        writer.withdraw("hospital", report.id)
    assert [withdrawn.id for withdrawn, _entry in store.withdrawn(9)] == [report.id]
