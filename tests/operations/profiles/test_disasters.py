from datetime import timedelta

import pytest
from lxml import etree
from shapely import Point

from console import times, vault
from console.errors import CancelledError, HonbuError
from console.layers.picture import load_subjects
from console.misp.compose import compose
from console.operations.profiles.disasters import (
    archive_folder,
    begin_disaster,
    past_disasters,
    resume_disaster,
)
from console.operations.profiles.entered import first_entered_lately
from console.operations.profiles.following import disaster_to_join, resumption_to_follow
from console.operations.profiles.opening import bring_preparations
from console.server.access import Grant, Tokens
from console.settings import Settings, profile_store
from console.store import Store, StoreError
from console.store.disaster import Disaster, current_disaster, leftover_test, pass_over
from console.store.feeds import Feed
from console.store.sqlite import SqliteDatabase
from console.sync.once import sync_once
from console.sync.syncer import Syncer, token_name
from tests.bulletins import samples
from tests.reports import hospital, put, road
from tests.sync.networks import PlainMisp, Wire

_SPOT = "roadPath/roadGeometry"


def death(name, **values):
    values = {"casualtyId": name, "casualtyType": "死者", "observedAt": times.now()} | values
    return compose("casualty", values)


def subjects(location, kind="casualty"):
    with Store(location) as store:
        return sorted(report.subject for report in store.latest(kind))


def record(location, *features):
    with Store(location) as store:
        put(store, *features)


def begin(location, name="豪雨", began=None):
    with Store(location) as store:
        return begin_disaster(store, Disaster(name, began or times.now()))


def sync(location, other):
    with Store(location) as store:
        assert sync_once(store, str(other)).problems == []


def test_a_new_disaster_has_the_registers_and_the_old_one_is_archived(new_location):
    location, spot = new_location(), {"place/geometry": Point(137, 37)}
    record(
        location,
        death("old"),
        hospital("listed"),
        compose("aid-station", spot | {"stationId": "planned"}),
        compose("aid-station", spot | {"stationId": "of the day", "observedAt": times.now()}),
    )
    archive = begin(location)
    assert (subjects(location), subjects(archive)) == ([], ["old"])
    assert subjects(location, "hospital") == ["listed"]
    assert subjects(location, "aid-station") == ["planned"]


def test_a_past_disaster_counts_only_its_own_reports():
    record(location := profile_store("disaster"), hospital("listed"))
    begin(location, "地震", times.now() - timedelta(days=1))
    record(location, death("one"))
    begin(location)
    assert [past.reports for past in past_disasters() if past.title == "地震"] == [1]


def closure(name, kind="全面通行止め"):
    values = {"roadRegulationId": name, "regulationClassification": kind}
    return compose("road-regulation", values | {"observedAt": times.now(), _SPOT: Point(137, 37)})


def test_closures_in_force_can_be_kept_and_reach_a_linked_console(tmp_path):
    ours, server, theirs = profile_store("disaster"), tmp_path / "s.honbu", tmp_path / "t.honbu"
    slide = {"roadDamageId": "slide", _SPOT: Point(137.1, 37), "roadName": "国道249号"}
    slide["name"] = "架空トンネル"
    record(profile_store("normal"), closure("winter"), closure("works"))
    record(ours, closure("bridge"), compose("road-damage", slide), death("old"))
    record(ours, closure("works", "規制なし"), closure("bridge"))
    sync(ours, server)
    flood = Disaster("豪雨", times.now())
    with Store(ours) as store:
        begin_disaster(store, flood, keep_closures=True)
    begin(theirs, flood.name, flood.began)
    sync(ours, server)
    sync(theirs, server)
    for location in (ours, theirs):
        with Store(location) as store:
            states = {one.id: one.state.key for one in load_subjects(store, "road-regulation")}
        assert states == dict.fromkeys(("bridge", "slide", "winter"), "closed")
        assert subjects(location) == subjects(location, "road-damage") == []
    with Store(ours) as store:
        assert "架空トンネル" in [
            one.values.get("reason") for one in store.latest("road-regulation")
        ]
    begin(ours, "next")
    assert subjects(ours, "road-regulation") == []


def test_a_temporary_road_is_neither_inherited_nor_poured_back(tmp_path):
    ours, theirs, line = tmp_path / "ours.honbu", tmp_path / "theirs.honbu", [(137, 37), (137, 38)]
    record(ours, road("国道249号", *line), road("国道249号 迂回路", *line))
    sync(theirs, ours)
    begin(ours)
    sync(ours, theirs)
    assert subjects(ours, "road") == ["国道249号"]


def test_what_was_recorded_since_it_began_moves_to_the_new_disaster(tmp_path):
    record(path := tmp_path / "a.honbu", death("old"))
    struck = times.now()
    record(path, death("new"))
    assert subjects(begin(path, began=struck)) == ["new", "old"]
    assert subjects(path) == ["new"]


def test_so_does_what_was_recorded_in_normal_times_before_anyone_switched():
    record(profile_store("normal"), death("a test entry"))
    struck = times.now()
    record(profile_store("normal"), death("first call"))
    assert begin(profile_store("disaster"), began=struck) is None
    assert subjects(profile_store("disaster")) == ["first call"]


@pytest.mark.parametrize("profile", ["normal", "disaster"])
def test_a_warning_that_came_before_it_began_stays_in_force(profile):
    with Store(profile_store(profile)) as store:
        samples.add(store, samples.tsunami(samples.coast(samples.NOTO, "52")))
        put(store, death("old"))
    begin(path := profile_store("disaster"))
    with Store(path) as store:
        assert [event.in_force for event in samples.events(store, 10)] == [True]
    assert subjects(path) == []


def test_warnings_come_along_on_merely_switching_and_make_no_archive():
    for minute, code, in_force in [(0, "52", True), (5, "60", False)]:
        with Store(profile_store("normal")) as normal:
            samples.add(normal, samples.tsunami(samples.coast(samples.NOTO, code), minute=minute))
            put(normal, death("stays behind"))
        with Store(path := profile_store("disaster")) as store:
            bring_preparations(store)
            assert [event.in_force for event in samples.events(store, 10)] == [in_force]
    assert subjects(path) == []
    begin(path)
    assert past_disasters() == []


def test_a_feeds_folder_that_is_out_of_reach_stops_no_disaster(tmp_path):
    (share := tmp_path / "share").mkdir()
    with Store(profile_store("normal")) as normal:
        normal.feeds.add(Feed("on the share", str(share)))
        normal.feeds.add(Feed("on this disk", str(tmp_path)))
    share.rmdir()
    for name in ("brought from normal times", "kept from the last disaster"):
        begin(location := profile_store("disaster"), name)
        with Store(location) as store:
            assert len(store.feeds.all()) == 2


def test_links_feeds_and_tokens_go_with_the_console_and_not_with_the_archive(tmp_path):
    with Store(path := tmp_path / "a.honbu") as store:
        put(store, death("old"))
        store.links.add("http://127.0.0.1:9/misp", "room", organisation="県")
        vault.put(token_name(store, "room"), "secret")
        store.feeds.add(Feed("inbox", str(tmp_path)))
        Tokens(store).issue(Grant("desk", True))
        archive = begin_disaster(store, Disaster("豪雨", times.now()))
        with pytest.raises(StoreError):
            put(store, death("would be lost"))
    with Store(path) as new, Store(archive) as old:
        assert new.links.get("room").organisation == "県"
        assert vault.get(token_name(new, "room")) == "secret"
        assert (len(new.feeds.all()), len(Tokens(new).all())) == (1, 1)
        assert old.links.all() == old.feeds.all() == Tokens(old).all() == []


@pytest.mark.parametrize("caller", ["the one that began", "the other"])
def test_a_linked_console_pours_nothing_back_and_is_asked_to_join(tmp_path, caller):
    ours, theirs = tmp_path / "ours.honbu", tmp_path / "theirs.honbu"
    pair = (theirs, ours) if caller == "the other" else (ours, theirs)
    record(ours, death("old"))
    record(theirs, death("theirs, old"))
    sync(*pair)
    record(theirs, death("never sent"), hospital("theirs"))
    begin(ours)
    record(theirs, death("theirs, new"))
    sync(*pair)
    assert (subjects(ours), subjects(ours, "hospital")) == (["theirs, new"], ["theirs"])

    with Store(theirs) as store:
        begin_disaster(store, disaster_to_join(store))
    record(ours, death("ours, new"))
    sync(*pair)
    assert subjects(ours) == subjects(theirs) == ["ours, new", "theirs, new"]
    with Store(ours) as one, Store(theirs) as other:
        assert current_disaster(one) == current_disaster(other)
        assert disaster_to_join(one) is disaster_to_join(other) is None


def test_two_consoles_that_began_apart_end_with_all_reports(tmp_path):
    early, late = tmp_path / "early.honbu", tmp_path / "late.honbu"
    begin(early, "地震")
    record(early, death("first minutes"))
    begin(late, "能登の地震")
    sync(late, early)
    with Store(late) as store:
        begin_disaster(store, disaster_to_join(store))
    sync(late, early)
    assert subjects(late) == ["first minutes"]
    with Store(early) as store:
        assert disaster_to_join(store) is None


def test_a_second_disaster_on_the_heels_of_the_first_is_offered(tmp_path):
    ours, theirs = tmp_path / "ours.honbu", tmp_path / "theirs.honbu"
    for name in ("地震", "豪雨"):
        begin(theirs, name)
        sync(ours, theirs)
        with Store(ours) as store:
            begin_disaster(store, disaster_to_join(store))
        with Store(ours) as store, Store(theirs) as other:
            assert (current_disaster(store).name, disaster_to_join(other)) == (name, None)


def test_staff_can_decline_to_join(tmp_path):
    begin(theirs := tmp_path / "theirs.honbu")
    sync(ours := tmp_path / "ours.honbu", theirs)
    with Store(ours) as store:
        pass_over(store, disaster_to_join(store).key)
        assert disaster_to_join(store) is None


def test_a_plain_server_pours_nothing_back(tmp_path):
    server, path = PlainMisp(types=["Casualty"]), tmp_path / "a.honbu"
    Wire(server).transact([etree.fromstring(death("old").xml)])
    begin(path)
    Wire(server).transact([etree.fromstring(death("new").xml)])
    with Store(path) as store:
        Syncer(store, store.links.add("misp://127.0.0.1:1"), Wire(server)).sync()
    assert subjects(path) == ["new"]


def test_a_plain_servers_reports_go_by_when_they_were_observed(tmp_path):
    undated = death("undated", observedAt=None)
    record(path := tmp_path / "a.honbu", old := death("old"), undated)
    begin(path)
    arriving = [old, undated, death("new"), death("unseen", observedAt=None), hospital("h")]
    with Store(path) as store:
        is_leftover = leftover_test(store)
    assert [is_leftover(report, None) for report in arriving] == [True, True, False, False, False]


def test_an_archived_disaster_can_be_resumed(tmp_path):
    begin(path := tmp_path / "a.honbu", "地震")
    record(path, death("quake"))
    archive = begin(path, "豪雨")
    record(path, death("flood"))
    with Store(path) as store:
        flood = resume_disaster(store, archive)
    assert (subjects(path), subjects(flood)) == (["quake"], ["flood"])
    with Store(path) as store:
        assert current_disaster(store).name == "地震"
        with pytest.raises(HonbuError, match="not an archived"):
            resume_disaster(store, path)


def test_undoing_a_mistaken_beginning_loses_no_report(tmp_path, honbu):
    begin(path := tmp_path / "a.honbu", "地震")
    record(path, death("before"))
    archive = begin(path, "誤り")
    record(path, death("meanwhile"))
    assert honbu("disaster", "resume", archive, "--keep-reports", "--store", path).code == 0
    assert subjects(path) == ["before", "meanwhile"]
    with Store(path) as store:
        assert (current_disaster(store).name, disaster_to_join(store)) == ("地震", None)


def to_follow(location):
    with Store(location) as store:
        found = resumption_to_follow(store)
        return disaster_to_join(store) or (found and found.resumed)


def resume(location, archive):
    with Store(location) as store:
        return resume_disaster(store, archive, keep_reports=True)


def test_linked_consoles_follow_the_undoing_of_a_mistaken_beginning(tmp_path):
    ours, joined, stayed = (tmp_path / f"{name}.honbu" for name in "abc")
    quake = Disaster("地震", times.now() - timedelta(days=1))
    for location in (ours, joined, stayed):
        begin(location, quake.name, quake.began)
    record(joined, death("never sent"))
    mistake = Disaster("誤り", times.now())
    ours_before, joined_before = (begin(one, "誤り", mistake.began) for one in (ours, joined))
    sync(ours, stayed)
    assert to_follow(stayed) == mistake

    ours_mistake = resume(ours, ours_before)
    assert [past.path for past in past_disasters() if past.resumed] == [ours_before]
    for other in (joined, stayed):
        sync(ours, other)
    assert list(map(to_follow, (ours, joined, stayed))) == [None, quake, None]
    resume(joined, joined_before)
    sync(ours, joined)
    assert (to_follow(ours), to_follow(joined), subjects(ours)) == (None, None, ["never sent"])

    resume(ours, ours_mistake)  # it was no mistake after all
    sync(ours, joined)
    assert (to_follow(ours), to_follow(joined)) == (None, mistake)
    with Store(joined) as store:
        pass_over(store, resumption_to_follow(store).key)
    assert to_follow(joined) is None


@pytest.mark.parametrize("is_committed", [False, True])
def test_a_failure_leaves_an_archive_only_if_the_store_was_replaced(
    tmp_path, monkeypatch, is_committed
):
    replace = SqliteDatabase.replace_with

    def fail(database, source, keep, progress):
        replace(database, source, keep, progress) if is_committed else keep()
        raise StoreError(database.location, "the disk is full")

    record(path := tmp_path / "a.honbu", death("old"))
    monkeypatch.setattr(SqliteDatabase, "replace_with", fail)
    with pytest.raises(StoreError, match="full"):
        begin(path)
    archives = [subjects(past.path) for past in past_disasters() if past.archived]
    assert len(archives) == len(past_disasters())
    assert (subjects(path), archives) == (([], [["old"]]) if is_committed else (["old"], []))


def test_only_news_counts_as_entered_lately_and_so_does_that_of_normal_times():
    begin(path := profile_store("disaster"))
    record(profile_store("normal"), hospital("h"), road("国道249号", (137, 37), (137, 38)))
    with Store(path) as store:
        assert first_entered_lately(store) is None
        before = times.now()
        record(profile_store("normal"), death("first call"))
        assert before <= first_entered_lately(store) <= times.now()


def test_a_cancelled_or_refused_beginning_changes_nothing(tmp_path, noon):
    def cancel(_done, _total):
        raise CancelledError

    record(path := tmp_path / "a.honbu", death("old"))
    with Store(path) as store:
        for name, ahead in (" ", 0), ("x" * 81, 0), ("豪雨", 1):
            with pytest.raises(HonbuError):
                begin_disaster(store, Disaster(name, times.now() + timedelta(hours=ahead)))
        with pytest.raises(CancelledError):
            begin_disaster(store, Disaster("豪雨", times.now()), progress=cancel)
        put(store, death("later"))
    assert (subjects(path), past_disasters()) == (["later", "old"], [])
    with pytest.raises(HonbuError, match="drill"):
        begin_disaster(noon, Disaster("豪雨", times.now()))


def test_the_commands(honbu):
    record(profile_store("normal"), hospital("h"))
    assert honbu("disaster", "begin", "地震 a/b").code == 0
    assert Settings.load().profile == "disaster"
    record(profile_store("disaster"), death("quake"))
    assert honbu("disaster", "begin", "豪雨").code == 0
    (archive_folder() / "0-broken.honbu").write_bytes(b"?" * 5000)
    past, broken = honbu("disaster", "list").json
    assert (past["name"], bool(broken["problem"])) == ("地震 a/b", True)
    assert len(honbu("query", "casualty", "--store", past["path"]).json["features"]) == 1
    assert honbu("query", "casualty").json["features"] == []
    assert len(honbu("query", "hospital").json["features"]) == 1
    assert honbu("disaster", "resume", past["path"]).code == 0
    assert len(honbu("query", "casualty").json["features"]) == 1
