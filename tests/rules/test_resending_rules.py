"""What becomes of a report that is put back after another maker's server lost it."""

import copy

from console.misp.feature import read_feature
from console.sync.syncer import Syncer
from tests.reports import hospital, put
from tests.rules.test_plain_sync import URL, delete, give, held, names, withdraw
from tests.sync.networks import PlainMisp, Wire


def test_a_report_that_is_put_back_is_sent_again(make_store):
    store, server = make_store(), PlainMisp(types=["Hospital"])
    syncer = Syncer(store, store.links.add(URL), Wire(server))
    put(store, *(many := [hospital(f"h{number:02}") for number in range(24)]))
    syncer.sync()
    withdraw(store, many[0])
    syncer.sync()
    assert len(held(server)) == 23
    put(store, many[0])
    syncer.sync()
    assert len(held(server)) == 24


def test_a_report_that_is_put_back_stays_though_the_server_refuses_it(make_store):
    store, server = make_store(), PlainMisp(types=["Hospital"])
    link = store.links.add(URL)
    put(store, report := hospital("a"))
    Syncer(store, link, Wire(server)).sync()
    delete(server, "a")
    withdraw(store, report)
    put(store, report)
    server.refuses = lambda _feature: "not now"
    Syncer(store, link, Wire(server)).sync()
    assert (names(store), held(server)) == (["a"], [])


def test_a_report_that_is_here_already_with_the_servers_id_is_not_stored_again(make_store):
    store, server = make_store(), PlainMisp(types=["Hospital"])
    give(server, report := hospital("a"))
    put(store, read_feature(report.type, copy.deepcopy(server.features["Hospital"][0])))
    Syncer(store, store.links.add(URL, sends=False), Wire(server)).sync()
    assert names(store) == ["a"]
