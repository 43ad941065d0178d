"""What is asked of another maker's server, and what is made of its odd answers."""

import contextlib
import copy
import re
import threading

import pytest
from lxml import etree
from shapely import Point

from console import safe_xml
from console.errors import CancelledError, HonbuError
from console.misp.compose import compose
from console.misp.feature import read_feature
from console.misp.replies import RequestRefusedError
from console.store.links import Mirrored
from console.sync.mirror import Mirror
from console.sync.once import temporary_replica
from console.sync.plain.server import PlainServer, likeness
from console.sync.syncer import Syncer
from tests.reports import at, hospital, put, status
from tests.rules.test_plain_sync import URL, delete, give, held, names, withdraw
from tests.rules.test_rounds import Tap, bare, import_record
from tests.rules.test_sync import patient
from tests.sync.networks import PlainMisp, Wire, scripted


@pytest.fixture
def store(make_store):
    return make_store("here")


@pytest.fixture
def server():
    return PlainMisp(types=["Hospital", "HospitalStatus"])


@pytest.fixture
def link(store):
    return store.links.add(URL)


def plain_server(wire, report):
    return PlainServer(wire, lambda element: read_feature(report.type, element))


def compared(request):
    return [
        name.text.rpartition(":")[2] for name in etree.fromstring(request).iter("{*}PropertyName")
    ]


def test_a_likeness_is_part_of_the_format():
    assert likeness(status("a", "operating", "09:00")) == "4fe1186de0e5b473c098240ce48b4cd7"


def test_the_mirror_finds_a_report_by_its_latest_likeness_and_forgets_for_good(store, link):
    mirror = Mirror(store, link.name)
    kept, changed = (Mirrored(name, "Hospital", "same", True, None) for name in "ab")
    mirror.note([kept, changed, kept._replace(report_id="gone")])
    mirror.note([changed := changed._replace(likeness="other")])
    mirror.forget(["gone"])
    for read in (mirror, Mirror(store, link.name)):
        assert (read.alike("same"), read.alike("other")) == ([kept], [changed])


@pytest.mark.parametrize(("count", "asked_for"), [(20, 20), (21, 0)])
def test_up_to_twenty_reports_are_looked_for_singly(store, server, link, count, asked_for):
    (syncer := Syncer(store, link, wire := Tap(server))).sync()
    put(store, *bare(*range(count)))
    wire.asked.clear()
    syncer.sync()
    singly = [r for r in wire.take(b"PropertyIsEqualTo") if compared(r) == ["hospitalId"]]
    assert (len(singly), len(held(server))) == (asked_for, count)


def test_a_type_is_read_whole_once_a_round_and_later_pages_double_nothing(store, server, link):
    (syncer := Syncer(store, link, wire := Tap(server))).sync()
    put(store, first := bare(0)[0], *bare(*range(1, 25)))
    twin = read_feature(first.type, safe_xml.parse(re.sub(rb"honbu\.\w+", b"other", first.xml)))
    put(store, twin, *bare(*range(25, 46)))
    wire.asked.clear()
    syncer.sync()
    assert len(held(server)) == 46
    whole = [r for r in wire.take(b'startPosition="1"') if b"True" in r and b':Hospital"' in r]
    assert len(whole) == 2  # to see that it has the type, and to compare


def test_a_sweep_with_no_news_asks_for_no_report_singly_and_writes_nothing(store, server, link):
    put(store, hospital("ours"), status("ours", "operating", "09:00"))
    give(server, hospital("theirs"))
    Syncer(store, link, Wire(server)).sync()
    Syncer(store, link, wire := Tap(server)).sync()
    assert wire.writes == []
    assert [r for r in wire.take(b"PropertyIsEqualTo") if compared(r) != ["mark"]] == []


def test_a_correction_that_says_the_same_deletes_nothing(store, server, link):
    put(store, first := hospital("a"))
    (syncer := Syncer(store, link, Wire(server))).sync()
    twin = read_feature(first.type, safe_xml.parse(re.sub(rb"honbu\.\w+", b"other", first.xml)))
    put(store, twin)
    withdraw(store, first, replaced_by=twin.id)
    syncer.sync()
    assert held(server) == ["a"]


def test_a_withdrawal_of_a_type_that_it_lacks_is_no_problem(store, link):
    put(store, mistake := status("a", "operating", "09:00"))
    withdraw(store, mistake)
    assert Syncer(store, link, Wire(PlainMisp(types=["Hospital"]))).sync().problems == []


def test_our_report_that_it_had_already_is_still_ours_to_undouble(store, server, link):
    put(store, report := hospital("a"))
    give(server, report, report)
    Syncer(store, link, Wire(server)).sync()
    assert held(server) == ["a"]


def test_import_records_are_neither_sent_nor_asked_for(store, link):
    put(store, import_record(), hospital("a"))
    Syncer(store, link, wire := Tap(PlainMisp(lists_types=False))).sync()
    assert wire.take(b"ImportRecord") == []


def test_only_listed_types_are_asked_for_and_people_only_on_a_personal_link(store, server):
    server.features["Patient"] = []
    give(server, patient("p"))
    Syncer(store, store.links.add(URL), wire := Tap(server)).sync()
    asked = {re.search(rb'typeName="\w+:(\w+)"', request)[1] for request in wire.take(b"typeName")}
    assert asked == {b"Hospital", b"HospitalStatus"}
    personal = store.links.add("misp://127.0.0.1:2", personal=True)
    tally = Syncer(store, personal, wire).sync()
    assert (tally.received, tally.problems) == (1, [])


def test_a_copy_of_it_holds_people_on_a_private_line_and_writes_nothing(server):
    server.features["Patient"] = []
    give(server, patient("p"))
    with scripted(server) as (url, _asked), temporary_replica(url) as replica:
        assert replica.size() == 1
    assert "SyncMark" not in server.features


def test_a_server_that_takes_no_mark_is_not_asked_again_before_a_sweep(store, server, link):
    server.registers = False
    give(server, hospital("a"), status("a", "operating", "09:00"))
    (syncer := Syncer(store, link, wire := Tap(server))).sync()
    assert len(wire.take(b"RegisterFeatureType")) == 1
    give(server, status("a", "operating", "10:00"))
    assert (syncer.sync().received, wire.take(b"SyncMark")) == (1, [])


def test_what_was_seen_without_a_mark_is_vouched_for_once_marks_are_taken(store, server, link):
    server.registers = False
    give(server, hospital("a"))
    Syncer(store, link, Wire(server)).sync()
    server.registers = True
    Syncer(store, link, Wire(server)).sync()
    delete(server, "a")
    assert (Syncer(store, link, Wire(server)).sync().problems, names(store)) == ([], [])


def test_another_consoles_marks_do_not_hide_a_restore(store, make_store, server, link):
    other = make_store()
    theirs = Syncer(other, other.links.add(URL), Wire(server))
    for name in "abcd":
        put(other, hospital(name))
        theirs.sync()
    backup = copy.deepcopy(server.features)
    put(store, hospital("ours"))
    Syncer(store, link, Wire(server)).sync()
    server.features = backup
    Syncer(store, link, Wire(server)).sync()
    assert held(server) == names(store) == [*"abcd", "ours"]


def test_a_restore_just_before_a_new_mark_is_not_covered_up_by_it(store, server, link):
    def restored_on_sending(request):
        if b"Insert" in request and backups:
            server.features = backups.pop()
        return server(request)

    put(store, hospital("old"))
    Syncer(store, link, Wire(server)).sync()
    backups = [copy.deepcopy(server.features)]
    put(store, hospital("lost"))
    Syncer(store, link, Wire(server)).sync()
    put(store, hospital("new"))
    Syncer(store, link, Wire(restored_on_sending)).sync()
    assert held(server) == names(store) == ["lost", "new", "old"]


def test_what_a_failed_write_lost_is_fetched_again(store, server, link, monkeypatch):
    @contextlib.contextmanager
    def failing(*author, **options):
        with writing(*author, **options) as writer:
            yield writer
            raise HonbuError("the disk is full")

    (syncer := Syncer(store, link, Wire(server))).sync()
    give(server, status("a", "operating", "09:00"))
    writing = store.writing
    with monkeypatch.context() as full, pytest.raises(HonbuError, match="full"):  # noqa: PT012
        full.setattr(store, "writing", failing)
        syncer.sync()
    assert syncer.sync().received == 1
    monkeypatch.setattr(store.links, "mirror", lambda _name: pytest.fail("it is known already"))
    syncer.sync()


def test_reading_can_be_stopped_between_pages(store, server, link):
    give(server, *(status(name, "operating", "09:00") for name in "abc"))
    (stop := threading.Event()).set()
    with pytest.raises(CancelledError):
        Syncer(store, link, Wire(server, page_size=1), stop).sync()
    assert store.size() == 1


def test_an_empty_type_that_stops_answering_is_a_problem(store, link):
    server = PlainMisp(lists_types=False, types=["Hospital"])
    assert (syncer := Syncer(store, link, Wire(server))).sync().problems == []
    del server.features["Hospital"]
    assert [problem[:9] for problem in syncer.sync().problems] == ["Hospital:"]


def test_a_server_whose_every_type_fails_is_down_with_its_own_words(store, server, link):
    (wire := Tap(server)).refused = b"GetFeature"
    with pytest.raises(HonbuError, match="Hospital: not now"):
        Syncer(store, link, wire).sync()


def test_a_delete_names_at_most_eight_short_plain_values_the_id_first(server):
    counts = ("doctors", "nurses", "workingBeds", "admitted_severe", "admitted_moderate")
    full = status("a", "operating", "09:00", **dict.fromkeys(counts, 1), toSend_severe=1)
    said = {"hospitalId": "b", "name": "x" * 199, "note": "x" * 200, "disasterBase": True}
    wordy = compose("hospital", said | {"message/permitted": ["fire"]})
    found = []
    for report in (full, wordy):
        give(server, report)
        plain = plain_server(wire := Wire(server), report)
        plain.delete(report, plain.copies(report, likeness(report)), keep_one=False)
        found.append(compared(wire.writes[0]))
    assert (found[0][:2], len(found[0])) == (["hospitalId", "observedAt"], 8)
    assert found[1] == ["hospitalId", "name"]


def test_a_report_with_nothing_to_name_it_by_is_not_deleted(server):
    give(server, report := compose("hospital", {"hospitalId": "x" * 200}), hospital("other"))
    plain = plain_server(wire := Wire(server), report)
    with pytest.raises(RequestRefusedError, match="no way to name"):
        plain.delete(report, plain.copies(report, likeness(report)), keep_one=False)
    assert wire.writes == []


def test_a_reply_as_long_as_the_servers_cap_proves_no_absence(server):
    give(server, *(status("a", "operating", when) for when in ("09:00", "10:00")))
    absent, wire = status("a", "operating", "11:00"), Wire(server)
    lacks = []
    for wire.longest_unpaged in (0, 1, 2, 3):
        lacks.append(plain_server(wire, absent).surely_lacks(absent, likeness(absent)))
    assert lacks == [True, False, False, True]


@pytest.mark.parametrize("hidden_in", [b"DESC", b"ASC"])
def test_a_capped_server_is_found_out_by_sorting_either_way(server, hidden_in):
    shown, hidden = (status(name, "operating", "09:00") for name in "ab")
    give(server, shown)
    give(whole := PlainMisp(types=["HospitalStatus"]), shown, hidden)
    wire = Wire(lambda request: (whole if hidden_in in request else server)(request))
    withholds = []
    for wire.longest_unpaged in (0, 1, 2):
        withholds.append(plain_server(wire, shown).withholds(shown.type, {likeness(shown)}))
    assert withholds == [False, True, False]


def test_a_warning_of_a_cap_ends_when_the_server_gives_everything(store, server, link, monkeypatch):
    monkeypatch.setattr("console.sync.exchange.SWEEP_SECONDS", 0)
    syncer = Syncer(store, link, Wire(server))
    for is_capped in (True, False):
        monkeypatch.setattr(PlainServer, "withholds", lambda *_type, answer=is_capped: answer)
        assert len(syncer.sync().problems) == is_capped


def test_text_between_its_features_does_not_change_a_likeness(server):
    report = hospital("a")
    holder = etree.fromstring(b"<member>" + report.xml + b"stray</member>")
    assert plain_server(Wire(server), report).likeness_of(holder[0]) == likeness(report)


@pytest.mark.parametrize(("crs", "stated"), [("", "EPSG:4326"), ("EPSG:6668", "EPSG:6668")])
def test_a_moved_position_states_its_reference_system(store, server, crs, stated):
    said = {"hospitalId": "a", "observedAt": at("09:00"), "place/geometry": Point(139.5, 35.5)}
    put(store, compose("hospital", said))
    Syncer(store, store.links.add(URL, crs=crs, north_first=True), Wire(server)).sync()
    assert server.features["Hospital"][0].find(".//{*}Point").get("srsName") == stated
