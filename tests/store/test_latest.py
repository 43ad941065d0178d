"""Parts of the latest state, against the whole of it."""

import random

import pytest
import shapely

from console.misp import filters as f
from console.misp.compose import compose
from tests.reports import RIVER, at, hospital, put, register_gauges, status

KIND = "hospital"


def ids(reports):
    return sorted(report.id for report in reports)


def test_by_subjects_by_box_and_by_changes(store):
    dice = random.Random(1)

    def report():
        place = shapely.Point(139 + dice.randrange(8) / 10, 35 + dice.randrange(8) / 10)
        values = {
            "observedAt": dice.choice([None, at("09:00"), at("10:00"), at("11:00")]),
            "place/geometry": dice.choice([place, place, None]),
        }
        return compose(KIND, values | {"hospitalId": dice.choice("abcdefgh川\"'\\")})

    made, partial = [], 0
    for _round in range(25):
        since, before = (
            store.revisions()[hospital("a").type.name],
            {(e.id, e.subject, e.stands) for e in store.history(KIND)},
        )
        with store.writing("test") as writer:
            for chosen in dice.sample(made, min(len(made), 2)):
                writer.withdraw(KIND, chosen.id)
            writer.insert(status("z", "operating", None, doctors=len(made)))
            made += [new := report(), report(), new]
            writer.insert_many(made[-3:])
        after = {(e.id, e.subject, e.stands) for e in store.history(KIND)}
        assert store.changed_subjects(KIND, since, 99) == {
            subject for _id, subject, _stands in after - before
        }
        when, some = (
            dice.choice([None, at("09:30")]),
            dice.sample("abcdefgh川\"'\\x", dice.randrange(5)),
        )
        box, whole = (139.1, 35.1, 139.1 + dice.randrange(7) / 10, 35.6), store.latest(KIND, when)
        inside = [
            report
            for report in whole
            if report.geometry and report.geometry.intersects(shapely.box(*box))
        ]
        assert ids(store.latest(KIND, when, within=box)) == ids(inside)
        assert ids(store.latest(KIND, when, subjects=some)) == ids(
            e for e in whole if e.subject in some
        )
        assert ids(store.undated(KIND, some)) == ids(
            e for e in store.undated(KIND) if e.subject in some
        )
        partial += 0 < len(inside) < len(whole)
    assert partial > 10
    assert store.changed_subjects(KIND, 0, 5) is store.changed_subjects(KIND, 9999, 5) is None
    assert store.latest("hospital-status", within=(0, 0, 180, 90)) == []


def test_the_withdrawn_are_listed_latest_first_without_the_replaced(store):
    a, b, c, d = hospital("a"), status("b", "operating", None), hospital("c"), hospital("d")
    put(store, a, b, c, d)
    with store.writing("chief") as writer:
        for taken_back in (d, a, b):
            writer.withdraw(taken_back.type.name, taken_back.id)
        writer.withdraw(KIND, c.id, replaced_by=d.id)
        writer.insert(d)
    assert [(r.subject, e.author) for r, e in store.withdrawn(9)] == [
        ("b", "chief"),
        ("a", "chief"),
    ]
    assert len(store.withdrawn(1)) == 1


def test_a_type_has_no_table_until_a_write_to_it_commits(store):
    def write_and_fail():
        with store.writing("test") as writer:
            writer.insert(hospital("a"))
            assert len(store.latest(KIND)) == 1
            raise KeyError

    with pytest.raises(KeyError):
        write_and_fail()
    assert (store.count(f.Query(KIND)), store.observed_span(KIND, None)) == (0, None)
    assert put(store, hospital("a"), hospital("a")) == [True, False]


def test_awkward_values_are_found_alike_on_both_back_ends(store):
    register_gauges(store)
    kind, square, dot = f"{{{RIVER}}}Gauge", shapely.box(139, 35, 140, 36), shapely.Point(141, 35)
    long = random.Random(1).randbytes(9000).hex()
    rows = [
        {"station": long, "gates": 2**62},
        {"station": "Straße", "site/shape": shapely.GeometryCollection([square, dot])},
        {"station": "a\\_b", "site/shape": shapely.Point(5000, 5000)},
    ]
    put(store, *(compose(store.catalogue.find(kind), row) for row in rows))
    station, gates = f.PropertyName("station"), f.PropertyName("gates")
    inner, around = shapely.box(139.2, 35.2, 139.4, 35.4), shapely.box(130, 30, 150, 40)
    cases = [
        (f.Comparison("=", station, f.Literal(long)), [0]),
        (f.Comparison(">", f.Arithmetic("*", gates, gates), gates), [0]),
        (f.Comparison("=", station, f.Literal("STRASSE"), match_case=False), [1]),
        (f.Like("station", "a\\_*", escape="!"), [2]),
        (f.Spatial("Intersects", None, dot), [1]),
        (f.Spatial("Within", None, around), [1]),
        (f.Spatial("Touches", None, shapely.box(138, 35, 139, 36)), [1]),
        (f.Spatial("Equals", None, square), []),
        (f.Spatial("Disjoint", None, inner), [2]),
        (f.Distance(None, shapely.Point(141, 35.01), 1200), [1]),
        (f.Distance(None, shapely.Point(141, 35.01), 1100, beyond=True), [1]),
        (f.Ids(()), []),
    ]
    for condition, expected in cases:
        found = [report.values["station"] for report in store.select(f.Query(kind, condition))]
        assert found == [rows[index]["station"] for index in expected], condition
