from datetime import timedelta

import pytest

from console import times
from console.errors import HonbuError
from console.operations.entry.conflicts import dispute_over, disputed, settle
from console.sync.once import sync_once
from console.sync.syncer import Syncer
from tests.reports import hospital, picture, put, status
from tests.sync.networks import PlainMisp, Wire

HOUR = timedelta(hours=1)


@pytest.fixture
def store(make_store):
    """A real one, on the real clock."""
    return make_store()


def settle_on(store, state):
    (subject,) = disputed(picture(store))
    dispute = dispute_over(store, subject)
    (right,) = [report for report in dispute.reports if report.values["status"] == state]
    settle(store, dispute, right, "chief")
    return dispute


def shown(store):
    (subject,) = picture(store).subjects("hospital")
    return subject.state.key, subject.is_disputed


@pytest.mark.parametrize("offset", [timedelta(), 48 * HOUR, None], ids=["tie", "future", "undated"])
@pytest.mark.parametrize("right", ["operating", "needs-support"])
def test_each_kind_of_dispute_is_settled_either_way(store, offset, right):
    then = times.now() - HOUR
    put(
        store,
        hospital("a"),
        status("a", "operating", then),
        status("a", "needs-support", None if offset is None else then + offset),
    )
    settle_on(store, right)
    assert shown(store) == (right, False)
    if right == "operating":  # settling makes no news fresher
        assert picture(store).subjects("hospital")[0].observed == then


def test_opposite_decisions_on_two_consoles_are_a_conflict_again(store, make_store):
    now, other = times.now(), make_store()
    put(
        store,
        hospital("a"),
        status("a", "operating", now - HOUR),
        *(status("a", key, now) for key in ("operating", "needs-support")),
    )
    sync_once(store, str(other.path))
    stale = settle_on(store, "operating")
    settle_on(other, "needs-support")
    sync_once(store, str(other.path))
    assert shown(store) == shown(other) == ("needs-support", True)
    with pytest.raises(HonbuError, match="changed meanwhile"):
        settle(store, stale, stale.reports[0], "chief")


def test_opposite_decisions_through_a_plain_server_are_a_conflict_again(store, make_store):
    now, server, other = times.now(), PlainMisp(), make_store()
    routes = [(desk, desk.links.add("misp://127.0.0.1:1"), Wire(server)) for desk in (store, other)]
    put(store, hospital("a"), *(status("a", key, now) for key in ("operating", "needs-support")))
    for route in routes:
        Syncer(*route).sync()
    settle_on(store, "operating")
    settle_on(other, "needs-support")
    for route in routes * 2:
        Syncer(*route).sync()
    assert shown(store) == shown(other) == ("needs-support", True)


def test_a_decision_reaches_a_plain_server(store):
    now, server, link = times.now(), PlainMisp(), store.links.add("misp://127.0.0.1:1")
    put(store, hospital("a"), *(status("a", key, now) for key in ("operating", "needs-support")))
    Syncer(store, link, Wire(server)).sync()
    settle_on(store, "operating")
    for _round in range(2):
        Syncer(store, link, Wire(server)).sync()
    assert (server.values("HospitalStatus", "status"), shown(store)) == (
        [("operating",)],
        ("operating", False),
    )
