"""What the status bar says of a link, and when a link is woken. The test takes each turn itself."""

import pytest

from console.polling import Poller
from console.server.access import Grant
from console.sync import syncer
from console.sync.follow import LinkPollers, LinkState
from tests.reports import hospital, put
from tests.rules.test_sync import URL
from tests.sync.networks import Wire, serving


@pytest.fixture
def store(make_store):
    return make_store("here")


@pytest.fixture
def follow(store, monkeypatch):
    """Follows a link whose server is `reply`. Gives the pollers, its poller and its clients."""

    def start(reply):
        def connect(*_link):
            clients.append(Wire(reply))
            return clients[-1]

        started, clients = [], []
        monkeypatch.setattr(Poller, "start", lambda poller: started.append(poller))
        monkeypatch.setattr(syncer, "client_for", connect)
        store.links.add(URL)
        (pollers := LinkPollers(store)).refresh()
        return pollers, *started, clients

    return start


def test_only_new_reports_wake_a_link_and_not_one_that_is_down(store, make_store, follow):
    def is_woken():
        poller.wake.clear()
        pollers.count_backlogs()
        return poller.wake.is_set()

    pollers, poller, _clients = follow(serving(make_store()))
    assert not is_woken()
    put(store, hospital("a"))
    assert (is_woken(), is_woken()) == (True, False)
    poller.health = poller.failed("away")
    put(store, hospital("b"))
    assert not is_woken()


def test_a_link_with_a_problem_is_incomplete_and_connects_anew_only_when_retried(
    make_store, follow
):
    pollers, poller, clients = follow(serving(make_store(), Grant()))
    assert [poller.poll().state for _turn in range(2)] == [LinkState.INCOMPLETE] * 2
    assert len(clients) == 1
    pollers.retry_now()
    poller.poll()
    assert (len(clients), poller.wake.is_set()) == (2, True)


@pytest.mark.parametrize("side", ["ours", "theirs", "neither"])
def test_a_link_that_was_down_is_connecting_once_reports_move(store, make_store, follow, side):
    remote = make_store()
    if side != "neither":
        put(store if side == "ours" else remote, hospital("a"))
    _pollers, poller, _clients = follow(serving(remote))
    poller.health = down = poller.failed("away")
    poller.poll()  # its result is not shown yet, so this is what staff see during the round
    during = poller.health
    if side == "neither":
        assert during == down
    else:
        assert (during.state, during.problems) == (LinkState.CONNECTING, ())
        assert during.last_contact
