import os
import random

import pytest

from console.errors import HonbuError
from console.importers import ledger, watch
from console.importers.watch import FolderWatch, WatchSettings
from console.layers.picture import load_subjects
from console.layers.subject import Doubt
from console.store import Store
from console.sync.once import sync_once
from tests.reports import at


def table(*names):
    return "避難所名,緯度,経度\n" + "".join(f"{name},37.39,136.9\n" for name in names)


def names(store):
    return {report.values["name"] for report in store.latest("shelter")}


@pytest.mark.parametrize("seed", range(8))
def test_what_stands_is_what_the_imports_that_were_not_undone_say(load, store, seed):
    rng, standing = random.Random(seed), {}
    for step in range(12):
        if standing and rng.random() < 0.45:
            ledger.undo(store, batch := rng.choice(list(standing)), "desk")
            del standing[batch]
        else:
            rows = {*rng.sample("abcdef", 3), f"own{step}"}
            standing[load(table(*sorted(rows))).batch] = rows
        assert names(store) == set().union(*standing.values())


def test_undo_from_the_command_line(honbu, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.csv").write_text(table(name), encoding="utf-8")
        honbu("import", tmp_path / f"{name}.csv")
    assert "a.csv: 1 reports withdrawn" in honbu("imports", "undo", tmp_path / "a.csv").out
    assert [line.split("\t")[4:] for line in honbu("imports", "list").out.splitlines()] == [
        ["b.csv", ""],
        ["a.csv", "undone"],
    ]
    honbu("imports", "undo")
    assert honbu("query", "shelter").json["features"] == []


def test_nothing_to_undo(store):
    with pytest.raises(HonbuError, match="no import to undo"):
        ledger.undo(store, None, "desk")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(watch, "QUIET_SECONDS", 0)
    (made := tmp_path / "inbox").mkdir()
    return made


def rest(watching):
    return [arrival.path.name for _twice in range(2) for arrival in watching.poll()]


def test_a_file_is_taken_only_once_it_has_stopped_growing(store, folder):
    watching = FolderWatch(store, WatchSettings(str(folder)))
    (folder / "~$a.xlsx").write_text("lock")
    for count in range(1, 4):
        (folder / "a.csv").write_text(table(*"abc"[:count]), encoding="utf-8")
        assert watching.poll() == []
    assert (rest(watching), rest(watching), names(store)) == (["a.csv"], [], {"a", "b", "c"})


def test_what_a_stalled_writer_left_half_written_is_taken_back(store, folder):
    watching, whole = (
        FolderWatch(store, WatchSettings(str(folder))),
        "避難所名,避難者数\na,7\nb,1250\n",
    )
    for text in (whole[:-3], whole):
        (folder / "a.csv").write_text(text, encoding="utf-8")
        rest(watching)
    assert sorted(report.values["evacuees"] for report in store.latest("shelter")) == [7, 1250]


def test_an_undone_file_stays_undone_under_any_name_and_after_a_restart(store, folder):
    (folder / "a.csv").write_text(table("a"), encoding="utf-8")
    rest(FolderWatch(store, WatchSettings(str(folder))))
    ledger.undo(store, None, "desk")
    (folder / "a.csv").touch()
    (folder / "copy.csv").write_text(table("a"), encoding="utf-8")
    assert (rest(FolderWatch(store, WatchSettings(str(folder)))), names(store)) == ([], set())


def test_a_failure_is_kept_until_the_file_is_put_right(store, folder):
    watching = FolderWatch(store, watched := WatchSettings(str(folder), by_file_time=True))
    (path := folder / "a.csv").write_text("<html>")
    rest(watching)
    assert "web page" in watch.problems(store, watched)[path]
    path.write_text(table("a"), encoding="utf-8")
    os.utime(path, (at("09:00").timestamp(),) * 2)
    rest(watching)
    assert (watch.problems(store, watched), store.latest("shelter")[0].observed) == (
        {},
        at("09:00"),
    )


def unlisted(store):
    return {s.name for s in load_subjects(store, "shelter") if Doubt.UNLISTED in s.doubts}


@pytest.mark.parametrize("by_file_time", [False, True])
@pytest.mark.parametrize("marks", [("第10報", "第９報"), ("20200101_1200", "20200101_0900")])
def test_an_old_edition_that_comes_late_replaces_nothing(store, folder, marks, by_file_time):
    watching = FolderWatch(store, WatchSettings(str(folder), by_file_time))
    editions = ("a,250,37.3,136.9\nb,5,37.2,136.9\n", "a,10,37.3,136.9\n")
    for mark, rows, saved in zip(marks, editions, ("08:00", "09:00"), strict=True):
        path = folder / f"避難所_{mark}.csv"
        path.write_text("避難所名,避難者数,緯度,経度\n" + rows, encoding="utf-8")
        os.utime(path, (at(saved).timestamp(),) * 2)
        rest(watching)
    shown = {s.name: s.values["evacuees"] for s in load_subjects(store, "shelter")}
    assert (shown, unlisted(store)) == ({"a": 250, "b": 5}, set())


def test_only_its_own_watched_file_drops_a_place(store, folder, tmp_path):
    path, watched = folder / "避難所.csv", WatchSettings(str(folder))
    with Store(tmp_path / "other.honbu") as other:
        for console, name in ((store, "a"), (other, "b")):
            path.write_text(table(name), encoding="utf-8")
            rest(FolderWatch(console, watched))
    sync_once(store, str(tmp_path / "other.honbu"))
    assert (names(store), unlisted(store)) == ({"a", "b"}, set())
    path.write_text("避難所名,緯度,経度\n該当なし,,\n", encoding="utf-8")
    rest(FolderWatch(store, watched))
    assert (names(store), unlisted(store)) == ({"a", "b"}, {"a"})
