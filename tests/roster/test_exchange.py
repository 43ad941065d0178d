import contextlib
import random
import socket
import threading

import pytest

from console.errors import CancelledError
from console.roster.channel import address_in, check_privacy
from console.roster.exchange import RosterExchange
from console.roster.frames import pack
from console.roster.inventory import keyed
from console.roster.listener import RosterListener
from console.roster.person import RosterError
from tests.rosters import PASSPHRASE, Radio, Shelter, people


@contextlib.contextmanager
def link(shelter, **faults):
    with (
        RosterListener(shelter, ("127.0.0.1", 0), PASSPHRASE) as listener,
        Radio(listener.address[1], **faults) as radio,
    ):
        yield radio


@pytest.mark.parametrize(
    ("shared", "ours", "theirs"),
    [(0, 0, 0), (0, 300, 0), (0, 0, 300), (500, 1, 0), (500, 0, 1), (0, 150, 150), (900, 200, 400)],
)
def test_each_side_gets_exactly_what_it_lacks(shared, ours, theirs):
    both, mine, others = people(shared), people(ours, 2), people(theirs, 3)
    caller, called = Shelter(both + mine), Shelter(both + others)
    with link(called) as radio:
        result = RosterExchange(caller, radio.address, PASSPHRASE).run()
    assert (sorted(caller.arrivals), sorted(called.arrivals)) == (sorted(others), sorted(mine))
    assert (result.received, result.sent, result.drops) == (theirs, ours, 0)


def bytes_to_exchange(ours, theirs):
    with link(Shelter(theirs)) as radio:
        RosterExchange(Shelter(ours), radio.address, PASSPHRASE).run()
    return len(radio.heard)


def test_the_bytes_follow_what_is_missing_and_not_what_is_held():
    both, news = people(4000, shelter="a"), people(300, 2, shelter="b")
    assert bytes_to_exchange(both, both) < 200
    assert bytes_to_exchange(both[20:], both[:-20]) < 3500
    assert bytes_to_exchange(both, both + news) < 1.5 * len(pack(news))


def test_a_slow_link_that_keeps_dropping_gets_everything_through():
    both, mine, others = people(300), people(150, 2), people(150, 3)
    caller, called, rng = Shelter(both + mine), Shelter(both + others), random.Random(1)
    with link(called, lifetime=lambda: rng.randint(30, 1500), bytes_per_second=60_000) as radio:
        result = RosterExchange(caller, radio.address, PASSPHRASE).run()
    assert result.drops > 10
    assert sorted(caller.arrivals) == sorted(others)
    assert caller.held == called.held == keyed(both + mine + others)


def test_after_giving_up_the_next_call_moves_only_the_rest():
    caller, called = Shelter([]), Shelter(everyone := people(600))
    with link(called, dead_after=4000) as radio, pytest.raises(RosterError, match="exchange again"):
        RosterExchange(caller, radio.address, PASSPHRASE, patience=0.2).run()
    assert 0 < len(caller.held) < 600
    with link(called) as radio:
        RosterExchange(caller, radio.address, PASSPHRASE).run()
    assert sorted(caller.arrivals) == sorted(everyone)


def test_a_garbled_message_is_asked_for_again():
    caller, called = Shelter([]), Shelter(people(100))
    with link(called, garble_at=700) as radio:
        assert RosterExchange(caller, radio.address, PASSPHRASE).run().drops == 1
    assert caller.held == called.held


def test_nothing_readable_crosses_the_link():
    with link(Shelter(people(100))) as radio:
        RosterExchange(Shelter([]), radio.address, PASSPHRASE).run()
    assert pack([])[:3] not in radio.heard


@pytest.mark.parametrize("passphrase", ["", "not the one that was agreed"])
def test_the_wrong_passphrase_is_named_and_gets_nothing(passphrase):
    caller, called = Shelter(people(5, 2)), Shelter(people(5))
    with link(called) as radio, pytest.raises(RosterError, match="different passphrase"):
        RosterExchange(caller, radio.address, passphrase).run()
    assert caller.arrivals == called.arrivals == []


def test_a_caller_that_talks_nonsense_or_not_at_all_holds_up_no_one():
    with (
        RosterListener(Shelter(people(5)), ("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.address),
        socket.create_connection(listener.address) as browser,
    ):
        browser.sendall(b"GET / HTTP/1.1\r\n\r\n")
        assert RosterExchange(Shelter([]), listener.address).run().received == 5


def test_it_can_be_stopped_while_the_link_is_down():
    stop = threading.Event()
    with link(Shelter([]), dead_after=1) as radio, pytest.raises(CancelledError):
        RosterExchange(
            Shelter([]), radio.address, PASSPHRASE, stop=stop, report=lambda _p: stop.set()
        ).run()


def test_only_loopback_does_without_a_passphrase():
    """The rule alone: it opens no socket and looks up no name."""
    for host in ("127.0.0.1", "::1", "localhost"):
        check_privacy(host, "")
    for host in ("", "0.0.0.0", "shelter.invalid"):
        check_privacy(host, PASSPHRASE)
        with pytest.raises(RosterError, match="only under a shared passphrase"):
            check_privacy(host, "")
        with pytest.raises(RosterError, match="at least 12"):
            check_privacy(host, "short")


def test_both_sides_apply_the_rule():
    with pytest.raises(RosterError, match="at least 12"):
        RosterListener(Shelter([]), ("127.0.0.1", 0), "short")
    with link(Shelter([])) as radio, pytest.raises(RosterError, match="at least 12"):
        RosterExchange(Shelter([]), radio.address, "short")


def test_addresses_as_they_are_typed():
    assert address_in("１２７.０.０.１：７") == ("127.0.0.1", 7)
    assert address_in(" [::1] ") == ("::1", 5055)
    for text in ("", "localhost:x", "localhost:70000", "http://localhost", "a..b"):
        with pytest.raises(RosterError, match="not an address"):
            address_in(text)
