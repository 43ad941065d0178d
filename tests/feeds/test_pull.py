import contextlib
import threading
from datetime import timedelta
from email.utils import format_datetime

import pytest

from console import times
from console.errors import HonbuError
from console.feeds import listing, pull, web
from console.feeds.follow import FeedPollers, FeedState, health_after_pull
from console.feeds.presets import feed_for
from console.feeds.pull import FeedPuller
from console.store.feeds import Feed
from tests.bulletins.samples import START, at, cap, events, info, quake, usgs, usgs_quake
from tests.feeds.conftest import Handler


def atom(*links, updated=None):
    """The newest comes last."""
    updated = updated or START
    entries = "".join(
        f'<entry><id>{link}</id><link href="{link}"/>'
        f"<updated>{(updated + timedelta(seconds=index)).isoformat()}</updated></entry>"
        for index, link in enumerate(links)
    )
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>'


def publish(site, *names, page="/feed", **options):
    site.pages |= {f"/{name}": quake("3", event=name) for name in names}
    site.pages[page] = atom(*names, **options)


def subscribe(store, site, **settings):
    return store.feeds.add(Feed("news", f"{site.url}/feed", poll_seconds=0, **settings))


def pulled(store, feed, **options):
    """With a new puller each time, as after a restart."""
    with contextlib.closing(FeedPuller(store, feed, **options)) as puller:
        return puller.pull_all()


def causes(store):
    return [
        refusal.cause for feed in store.feeds.all() for refusal in store.feeds.refusals(feed.name)
    ]


def test_nothing_is_downloaded_twice_even_across_restarts(store, site):
    feed = subscribe(store, site)
    publish(site, "a")
    assert [pulled(store, feed), pulled(store, feed)] == [1, 0]
    publish(site, "a", "b")
    assert pulled(store, feed) == 1
    assert site.log == [("/feed", 200), ("/a", 200), ("/feed", 304), ("/feed", 200), ("/b", 200)]


def test_a_malformed_telegram_is_set_aside_and_the_feed_goes_on(store, site):
    feed = subscribe(store, site)
    publish(site, "a", "b", "c")
    site.pages["/b"] = "<Report"
    assert pulled(store, feed) == 2
    [refusal] = store.feeds.refusals("news")
    assert "not well-formed" in refusal.cause
    assert bytes(store.database.value("SELECT content FROM feed_refusal")) == b"<Report"


def test_a_stray_byte_does_not_cut_off_the_feed():
    page = atom("a").encode().replace(b"<entry>", b"<entry><title>Qu\xe9 bec</title>")
    [listed] = listing.in_feed(page, "http://127.0.0.1/feed")
    assert listed.entry.link == "http://127.0.0.1/a"


def test_a_failed_download_is_tried_again_though_it_has_left_the_feed(store, site):
    feed = subscribe(store, site)
    publish(site, "a", "b")
    site.pages["/b"] = (503, {})
    with contextlib.closing(FeedPuller(store, feed)) as puller:
        assert puller.pull() == 1
        assert "HTTP 503" in puller.problems[0]
    publish(site, "b")
    site.pages["/feed"] = atom()
    assert pulled(store, feed) == 1


def test_a_download_that_never_works_is_given_up(store, site):
    site.pages["/feed"] = atom("gone")
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        for _round in range(pull.MOST_ATTEMPTS + 2):
            puller.pull()
    assert site.log.count(("/gone", 404)) == pull.MOST_ATTEMPTS
    assert causes(store) == ["the server answered HTTP 404"]


def test_the_long_feed_fills_an_outage_and_is_then_left_alone(store, site, monkeypatch):
    def at_minute(minutes):
        monkeypatch.setattr(times, "now", lambda: at(minutes))
        site.log.clear()
        return pulled(store, feed), any(path == "/long" for path, _status in site.log)

    feed = subscribe(store, site, catch_up_url=f"{site.url}/long")
    publish(site, "a")
    publish(site, "a", page="/long")
    rounds = [at_minute(minutes) for minutes in range(0, 90, 9)]
    assert (rounds[0], rounds[-1]) == ((1, True), (0, False))
    publish(site, "a", "b", page="/long")
    assert at_minute(300) == (1, True)
    publish(site, "a", "b", "c", page="/long")  # it is rewritten later than the short one
    assert at_minute(305) == (1, True)


def test_a_backlog_does_not_delay_what_is_new(store, site, monkeypatch):
    monkeypatch.setattr(pull, "BATCH", 1)
    publish(site, "a", "b", "c")
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        puller.pull()
        publish(site, "a", "b", "c", "d")
        puller.pull()
        assert ([event.id for event in events(store, 1)], puller.backlog) == (["c", "d"], 2)


def test_links_lead_only_to_hosts_that_the_user_chose(store, site, other_site, tmp_path):
    (local := tmp_path / "local.xml").write_text(quake("3"), encoding="utf-8")
    publish(other_site, "a")
    site.pages["/moved"] = (302, {"Location": f"{other_site.url}/a"})
    site.pages["/feed"] = atom(local.as_uri(), f"{other_site.url}/a", "moved")
    assert pulled(store, subscribe(store, site)) == 0
    assert (other_site.log, len(causes(store)), len(store.feeds.waiting("news"))) == ([], 2, 1)
    store.feeds.remove("news")
    assert pulled(store, subscribe(store, site, other_hosts=(other_site.host,))) == 1
    assert len(causes(store)) == 1


def test_an_oversized_telegram_is_set_aside(store, site, monkeypatch):
    monkeypatch.setattr(web, "MAX_BULLETIN_BYTES", 500)
    publish(site, "a")
    assert pulled(store, subscribe(store, site)) == 0
    assert causes(store) == ["it is larger than the limit of 500 bytes"]


def test_a_silent_server_times_out(store, site):
    site.pages["/feed"] = (release := threading.Event()).wait
    try:
        with pytest.raises(HonbuError, match="no answer within"):
            pulled(store, subscribe(store, site), timeout=0.05)
    finally:
        release.set()


def test_a_server_that_asks_for_a_pause_gets_one(store, site):
    site.pages["/feed"] = (429, {"Retry-After": 600})
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        for cause in ("HTTP 429", "asked us to wait"):
            with pytest.raises(HonbuError, match=cause):
                puller.pull()
    assert len(site.log) == 1


def test_cap_comes_linked_or_carried_and_leaving_the_feed_cancels_nothing(store, site):
    feed = subscribe(store, site)
    site.pages["/a"] = cap(info())
    site.pages["/feed"] = f"""<rss><channel>
    <item><link>/page</link><enclosure type="application/cap+xml" url="/a"/></item>
    <item><guid>b</guid>{cap(info(), name="b")}</item></channel></rss>"""
    assert pulled(store, feed) == 2
    site.pages["/feed"] = "<rss><channel/></rss>"
    assert pulled(store, feed) == 0
    assert [event.in_force for event in events(store, 1)] == [True, True]


def test_a_usgs_page_adds_only_what_changed(store, site):
    feed = subscribe(store, site)
    site.pages["/feed"] = usgs(usgs_quake())
    assert pulled(store, feed) == 1
    site.pages["/feed"] = usgs(usgs_quake(), usgs_quake("xx2"))
    assert pulled(store, feed) == 1


def test_a_file_caught_half_written_is_read_when_whole(store, tmp_path):
    (folder := tmp_path / "受信 箱").mkdir()
    feed, path = store.feeds.add(feed_for(str(folder))), folder / "地震 100%.xml"
    (folder / "next.xml.part").write_text("<")
    path.write_text(quake("3")[:300], encoding="utf-8")
    assert (pulled(store, feed), len(causes(store))) == (0, 1)
    path.write_text(quake("3"), encoding="utf-8")
    assert (pulled(store, feed), causes(store)) == (1, [])


@pytest.mark.parametrize(("hours", "state"), [(1, FeedState.FOLLOWING), (25, FeedState.QUIET)])
def test_a_feed_that_answers_with_nothing_recent_has_gone_quiet(store, site, hours, state):
    publish(site, "a", updated=times.now() - timedelta(hours=hours))
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        puller.pull()
        assert health_after_pull(store, "news", puller).state is state


def test_the_follower_reports_failure_and_recovery_and_obeys_the_switch(store, site):
    def reaches(state):
        tick = threading.Event()
        return any(following.health()[0].state is state or tick.wait(0.01) for _ in range(2000))

    subscribe(store, site, is_on=False)
    with contextlib.closing(FeedPollers(store, poll_seconds=0.01)) as following:
        following.refresh()
        assert (following.health(), site.log) == ([], [])
        store.feeds.switch("news", on=True)
        following.refresh()
        assert reaches(FeedState.DOWN)
        publish(site, "a", updated=times.now())
        assert reaches(FeedState.FOLLOWING)
        assert len(events(store, 1)) == 1


def test_a_failing_source_is_asked_less_and_less_often(store, site, monkeypatch):
    waits, enough, wait = [], threading.Event(), threading.Event.wait

    def note(event, timeout=None):
        if not threading.current_thread().name.startswith("feed") or len(waits) == 6:
            return wait(event, timeout)
        waits.append(timeout)
        return len(waits) == 6 and enough.set()

    monkeypatch.setattr(threading.Event, "wait", note)
    subscribe(store, site)
    with contextlib.closing(FeedPollers(store, poll_seconds=10)) as following:
        following.refresh()
        assert enough.wait(20)
    assert waits == [20, 30, 40, 50, 60, 60]


@pytest.mark.parametrize("obstacle", ["<!DOCTYPE html>\n<HTML><p>Log in", (403, {})])
def test_a_telegram_that_the_office_blocks_for_long_still_comes(store, site, obstacle):
    publish(site, "a")
    site.pages["/a"] = obstacle
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        for _round in range(pull.MOST_ATTEMPTS + 1):
            puller.pull()
        assert "could not be fetched yet" in puller.problems[0]
        publish(site, "a")
        assert (puller.pull(), puller.problems, causes(store)) == (1, [], [])


@pytest.mark.parametrize("obstacle", ["redirect", "Access denied", (200, {}), "<Report", "{}"])
def test_a_telegram_comes_after_something_else_came_in_its_place(store, site, other_site, obstacle):
    publish(site, "a", updated=times.now())
    site.pages["/a"] = (302, {"Location": other_site.url}) if obstacle == "redirect" else obstacle
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        assert puller.pull() == 0
        assert len(health_after_pull(store, "news", puller).problems) == 1
        site.pages["/a"] = quake("3")
        assert (puller.pull(), health_after_pull(store, "news", puller).problems) == (1, ())
    assert (other_site.log, store.feeds.waiting("news")) == ([], [])


@pytest.mark.parametrize(("hours_old", "attempts"), [(0, pull.MOST_ATTEMPTS), (25, 1)])
def test_a_malformed_telegram_is_not_asked_for_without_end(store, site, hours_old, attempts):
    publish(site, "a", updated=times.now() - timedelta(hours=hours_old))
    site.pages["/a"] = "<Report"
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        for _round in range(pull.MOST_ATTEMPTS + 2):
            puller.pull()
    assert (site.log.count(("/a", 200)), len(causes(store))) == (attempts, 1)


def test_a_clock_that_was_fast_does_not_keep_a_feed_from_going_quiet(store, site, monkeypatch):
    site.pages["/feed"] = atom()
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        for days, fast in ((0, 365), (0, 0), (2, 0)):
            right = START + timedelta(days=days)
            monkeypatch.setattr(Handler, "date_time_string", lambda _, t=right: format_datetime(t))
            monkeypatch.setattr(times, "now", lambda t=right + timedelta(days=fast): t)
            puller.pull()
        assert health_after_pull(store, "news", puller).state is FeedState.QUIET


def test_a_feed_shows_up_a_wrong_clock(store, site, monkeypatch):
    site.pages["/feed"] = atom()
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        puller.pull()
        assert not puller.problems
        monkeypatch.setattr(times, "now", lambda now=times.now: now() + timedelta(hours=9))
        puller.pull()
        assert "clock of news is 9 hours or more behind" in puller.problems[0]
        assert health_after_pull(store, "news", puller).state is FeedState.WRONG_CLOCK


def test_a_clock_that_was_slow_does_not_make_a_feed_quiet(store, site, monkeypatch):
    site.pages["/feed"], right = atom(), times.now
    with contextlib.closing(FeedPuller(store, subscribe(store, site))) as puller:
        for days in (0, 2, 0):
            monkeypatch.setattr(times, "now", lambda days=days: right() - timedelta(days=days))
            puller.pull()
        assert health_after_pull(store, "news", puller).state is FeedState.FOLLOWING
