"""An undo takes back only its own import, whichever console made the others."""

import random

import pytest

from console.importers import ledger
from console.operations.entry import recording
from console.sync import outbox


def table(*names):
    return ["避難所名,緯度,経度", *(f"{name},37.39,136.9" for name in sorted(names))]


def names(desk):
    return {subject.name for subject in desk.subjects("shelter")}


@pytest.mark.parametrize("seed", range(6))
def test_what_stands_is_what_the_remaining_imports_of_either_console_brought(desk, other, seed):
    dice, standing = random.Random(seed), {}
    for step in range(12):
        console = dice.choice([desk, other])
        own = [batch for batch, (maker, _rows) in standing.items() if maker is console]
        if own and dice.random() < 0.45:
            ledger.undo(console.store, batch := dice.choice(own), "desk")
            del standing[batch]
        else:
            rows = set(dice.sample("abcde", 2))
            if batch := console.load(f"{step}.csv", table(*rows)).batch:
                standing[batch] = console, rows
        if step == 11 or dice.random() < 0.4:
            desk.sync(other)
            expected = {name for _maker, rows in standing.values() for name in rows}
            assert names(desk) == names(other) == expected


def test_the_same_file_on_two_consoles_outlasts_one_undo(desk, other):
    for console in (desk, other):
        console.load("list.csv", table("a"))
    ledger.undo(desk.store, None, "desk")
    assert names(desk) == set()
    desk.sync(other)
    assert names(desk) == names(other) == {"a"}


def test_what_staff_withdrew_is_not_brought_back_by_an_undo(desk, other):
    desk.load("list.csv", table("a", "b"))
    other.load("other.csv", table("a", "b"))
    recording.withdraw(desk.store, desk.subjects("shelter")[0].reports[0], "desk")
    ledger.undo(desk.store, None, "desk")
    desk.sync(other)
    assert names(desk) == names(other) == {"b"}


def test_records_are_in_no_count_and_a_roster_s_stays_where_the_roster_does(desk, other):
    desk.load("list.csv", table("a", "b"))
    desk.load("名簿.csv", ["氏名,生年月日", "架空 太郎,1950/1/1"])
    link = desk.store.links.add("misp://127.0.0.1:1")
    assert outbox.backlog(desk.store, link).unsent == 2
    outcome = desk.sync(other)
    assert (outcome.sent, outcome.held_back) == (2, 1)
    assert [record.values["file"] for record in other.store.latest("import-record")] == ["list.csv"]
    assert other.store.latest("private-import-record") == []
