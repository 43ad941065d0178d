import re
import time
from contextlib import ExitStack, closing

import pytest

from console.errors import HonbuError
from console.misp import filters as f
from console.misp import replies
from console.misp.client import Client
from console.misp.protocol import MispError
from console.server import Server, answer
from console.store import Store
from console.sync import exchange
from console.sync.follow import LinkPollers, LinkState
from console.sync.once import sync_once
from console.sync.syncer import Syncer
from tests.reports import gauge, hospital, insert, must, picture, put, register_gauges, status
from tests.sync.networks import scripted


@pytest.fixture
def remote(make_store):
    reports = status("a", "operating", "09:00"), status("a", "needs-support", "10:00")
    put(opened := make_store("remote"), hospital("a"), hospital("b"), *reports)
    return opened


def plain(store, edit=lambda reply: reply):
    """Has none of our extensions, lists no types, and knows no PropertyIsNull."""

    def reply(request):
        if b"GetCapabilities" in request:
            return replies.success("GetCapabilities")
        if b"GetChanges" in request or b"PropertyIsNull" in request or b"Hospital" not in request:
            return replies.failure("GetFeature", "unknown")
        return edit(re.sub(rb' gml:id="[^"]*"', b"", answer(store, request, "test")))

    return reply


def states(store):
    return {subject.id: subject.state.key for subject in picture(store).subjects("hospital")}


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_the_latest_state_comes_first_and_then_only_changes(store, remote):
    with scripted(lambda request: answer(remote, request, "test")) as (url, asked):
        link = store.links.add(url)
        assert Syncer(store, link).sync().received == 4
        assert any(b"PropertyIsMax" in body for body in asked[1:3])
        assert {report.source for report in store.history("hospital-status")} == {"test"}
        assert b"GetChanges" in asked[-1]
        assert states(store) == {"a": "needs-support", "b": "not-reported"}
        put(remote, status("b", "operating", "08:00"))
        asked.clear()
        assert Syncer(store, store.links.get(link.name)).sync().received == 1  # as after a restart
        assert len(asked) == 2


def test_deletes_and_new_types_follow(store, remote):
    with Server(remote, port=0, tcp_port=0) as server:
        syncer = Syncer(
            store, store.links.add(server.http_url), Client(server.http_url, page_size=2)
        )
        syncer.sync()
        with remote.writing("chief") as writer:
            writer.delete("hospital-status", f.Extreme("observedAt"))
        register_gauges(remote)
        must(remote, insert(gauge("g")))
        syncer.sync()
    assert states(store)["a"] == "operating"
    assert store.log_of(store.history("hospital-status", "a")[-1])[-1].author == "chief"
    assert store.latest("Gauge")[0].values["station"] == "g"


def test_a_replaced_server_is_read_from_the_start(store, remote, tmp_path):
    served = [remote]
    with (
        Store(tmp_path / "new.honbu") as new,
        scripted(lambda request: answer(served[0], request, "test")) as (url, _asked),
    ):
        syncer = Syncer(store, store.links.add(url))
        syncer.sync()
        put(new, hospital("c"))
        served[0] = new
        syncer.sync()
    assert states(store).keys() == {"a", "b", "c"}


def test_a_plain_server_gives_the_picture_its_history_and_late_arrivals(store, remote, monkeypatch):
    monkeypatch.setattr(exchange, "SWEEP_SECONDS", 0)
    with scripted(plain(remote)) as (url, asked):
        syncer = Syncer(store, store.links.add(url))
        syncer.sync()
        put(remote, status("a", "operating", "07:00"))
        assert (syncer.sync().received, syncer.sync().received, syncer.sync().problems) == (
            1,
            0,
            [],
        )
    assert states(store) == {"a": "needs-support", "b": "not-reported"}
    assert len(store.history("hospital-status")) == 3
    assert not any(b"GetChanges" in body for body in asked)


def test_a_server_that_ignores_paging_is_not_read_for_ever(store, remote):
    serve = plain(remote)
    with scripted(
        lambda request: serve(re.sub(rb' (startPosition|maxFeatures)="\d+"', b"", request))
    ) as (url, _asked):
        assert Syncer(store, store.links.add(url)).sync().received == 4


def test_an_unreadable_report_is_set_aside_and_blocks_no_other(store, remote):
    with scripted(plain(remote, lambda reply: reply.replace(b">operating<", b">fine<"))) as (
        url,
        _asked,
    ):
        link = store.links.add(url)
        Syncer(store, link).sync()
    assert states(store)["a"] == "needs-support"
    (cause,) = store.links.refusals(link.name)
    assert "status must be one of" in cause


def test_what_was_set_aside_is_read_after_an_upgrade(store, remote, tmp_path, monkeypatch):
    def lacking_the_type(_exchange, _element):
        raise MispError("unknown feature type")

    sync_once(remote, stick := tmp_path / "stick.honbu")
    with monkeypatch.context() as older:
        older.setattr(exchange.LinkExchange, "_read", lacking_the_type)
        assert "4 report(s) could not be read" in sync_once(store, stick).problems[0]
    upgraded = sync_once(store, stick)
    assert (upgraded.received, upgraded.problems) == (4, [])
    assert states(store)["a"] == "needs-support"


def test_a_link_can_override_the_axis_order(store, remote):
    with scripted(plain(remote, lambda reply: reply.replace(b"139.5,35.5", b"35.5,139.5"))) as (
        url,
        _asked,
    ):
        Syncer(store, store.links.add(url, north_first=True)).sync()
    assert {(report.geometry.x, report.geometry.y) for report in store.latest("hospital")} == {
        (139.5, 35.5)
    }


@pytest.mark.parametrize(
    "reply", [b"<html><body>Log in</body></html>", b"", b"<misp:GetCapabilitiesResponse"]
)
def test_what_is_not_misp_is_never_a_healthy_empty_server(store, reply):
    with scripted(lambda request: reply) as (url, _asked), pytest.raises(HonbuError, match="MISP"):
        Syncer(store, store.links.add(url)).sync()
    assert store.links.last_contact(store.links.all()[0].name) is None


def test_drill_data_stays_out_of_a_real_store(store, tmp_path):
    with (
        Store(tmp_path / "drill.honbu", drill=True) as drill,
        Server(drill, port=0, tcp_port=0) as server,
    ):
        put(drill, hospital("fiction"))
        with pytest.raises(HonbuError, match="drill data"):
            Syncer(store, store.links.add(server.tcp_url)).sync()
    assert states(store) == {}


def test_following_outlives_an_outage(store, remote):
    with ExitStack() as stack:
        server = Server(remote, port=0, tcp_port=0)
        store.links.add(server.tcp_url)
        following = LinkPollers(store, poll_seconds=0.02)
        stack.callback(following.close)
        following.refresh()
        wait_until(lambda: following.health()[0].state is LinkState.FOLLOWING)
        server.close()
        wait_until(lambda: following.health()[0].state is LinkState.DOWN)
        assert following.health()[0].last_contact is not None
        assert states(store)["a"] == "needs-support"
        put(remote, status("a", "operating", "11:00"))
        stack.enter_context(Server(remote, port=0, tcp_port=int(server.tcp_url.rpartition(":")[2])))
        wait_until(lambda: states(store)["a"] == "operating")


def test_a_long_round_counts_as_contact(store, remote):
    def reply(request):
        if b"GetChanges" in request:
            seen.append(following.health()[0])
        return answer(remote, request, "test")

    seen = []
    with scripted(reply) as (url, _asked), closing(LinkPollers(store)) as following:
        store.links.add(url)
        following.refresh()
        wait_until(lambda: following.health()[0].state is LinkState.FOLLOWING)
    assert (seen[0].state, bool(seen[0].last_contact)) == (LinkState.CONNECTING, True)


@pytest.mark.parametrize("url", ["", "host:5050", "ftp://host", "http://", "misp://host:port"])
def test_a_bad_address_is_refused(store, url):
    with pytest.raises(HonbuError, match="not a server address"):
        store.links.add(url)


def test_a_server_that_honours_only_the_page_size_is_still_read_whole(store, remote):
    serve = plain(remote)
    with scripted(lambda request: serve(re.sub(rb' startPosition="\d+"', b"", request))) as (
        url,
        _asked,
    ):
        assert Syncer(store, store.links.add(url), Client(url, page_size=1)).sync().received == 4
