import socket
from datetime import timedelta

import pytest
from lxml import etree, html
from shapely import Point

from console import i18n, times
from console.layers.kinds.hospital import HospitalLayer
from console.misp.audience import PUBLIC, STAFF, Audience
from console.misp.compose import compose
from console.server import Server
from console.server.phone.sections import MOST_LISTED
from console.server.routes import read_only_routes
from console.server.web import Request
from console.store import Store
from console.store.backup import RESTORE_NOTE, back_up, restore
from tests.bulletins import samples
from tests.reports import at, damage, hospital, put, regulation, status

MARKUP = '<img src=x onerror="document.title=1"></main><script>document.title=1</script>'


def fetch(store, address="/", audience=PUBLIC, accepts="", **query):
    request = Request(
        "GET", address, query, headers={"accept-language": accepts}, audience=audience
    )
    return read_only_routes(store)[address[1:]](request)


def page(store, **more):
    return html.fromstring(fetch(store, **more).body.decode())


def text(element):
    return " ".join(" ".join(element.itertext()).split())


def cards(document, section):
    found = document.get_element_by_id(section).iter("article")
    return {text(card.find("h3")): text(card) for card in found}


@pytest.fixture
def clocked(make_store):
    """A store whose present is ten minutes after the sample bulletins."""
    made = make_store(drill=True)
    made.set_drill_clock(samples.at(10))
    return made


def test_an_empty_store_does_not_say_that_all_is_well(store):
    document = page(store)
    assert "no data on hospitals" in text(document.get_element_by_id("hospitals"))
    assert "does not mean that every road is open" in text(document.get_element_by_id("closures"))
    assert "drill" not in text(document.find(".//header"))


def test_hospitals_come_worst_first_and_unknown_is_not_zero(store):
    put(store, *map(hospital, ("quiet", "fine", "hit")), status("fine", "operating", store.now()))
    put(store, status("hit", "needs-support", "09:00", acceptable_severe=0))
    found = cards(page(store), "hospitals")
    assert list(found) == ["hit", "fine", "quiet"]
    assert "Can take: severe 0 Can take: moderate unknown" in found["hit"]
    assert ["Old information" in card for card in found.values()] == [True, False, False]
    assert "Not reported · 神奈川県横浜市" in found["quiet"]


def test_closures_and_blocking_damage_are_listed_and_reopened_roads_are_not(store):
    put(
        store,
        regulation("1", 139.5, 35.5, roadName="closed"),
        regulation("2", 139.5, 35.5, roadName="lifted"),
        regulation("2", 139.5, 35.5, "規制なし", "10:00", roadName="lifted"),
        damage("3", 139.5, 35.5, roadName="broken"),
        damage("4", 139.5, 35.5, roadName="cracked", passable=True),
    )
    assert list(cards(page(store), "closures")) == ["closed", "broken"]


def test_a_restricted_closure_is_shown_only_to_its_organisations(store):
    values = {"roadRegulationId": "R", "roadName": "secret", "observedAt": at("10:00")}
    put(store, compose("road-regulation", values | {"message/permitted": ["police"]}))
    assert cards(page(store), "closures") == {}
    (card,) = cards(page(store, audience=Audience(organisation="police")), "closures").values()
    assert "Position unknown" in card


def test_no_patient_is_on_the_page(drill):
    body = fetch(drill, audience=STAFF).body.decode()
    tags = {report.subject for report in drill.latest("patient")}
    assert tags
    assert [tag for tag in tags if tag in body] == []


def test_a_long_list_says_what_it_leaves_out_and_a_search_finds_it(store):
    put(store, *(hospital(f"病院{number:03}") for number in range(MOST_LISTED + 5)))
    assert "5 more are not listed" in text(page(store).get_element_by_id("hospitals"))
    assert list(cards(page(store, q="病院１０４"), "hospitals")) == ["病院104"]


def test_a_telephone_number_can_be_dialled(store):
    values = {
        "hospitalId": "A",
        "place/geometry": Point(139.5, 35.5),
        "place/telephone": "０４５（０００）0000 内線12",
    }
    put(store, compose("hospital", values))
    assert page(store).xpath("//*[@class='links']/a/@href") == [
        "tel:0450000000",
        "geo:35.50000,139.50000",
    ]


def test_the_language_is_the_choice_or_else_the_phones(store):
    assert page(store, accepts="fr,ja-JP;q=0.8,en;q=0.5").get("lang") == "ja"
    assert "通行止めの報告はありません" in text(page(store, accepts="en", lang="ja"))
    assert (page(store, accepts="ja", lang="en").get("lang"), i18n.language()) == ("en", "en")


def test_a_layer_that_cannot_be_loaded_is_not_an_empty_one(store, monkeypatch):
    monkeypatch.setattr(HospitalLayer, "load", lambda *_: 1 / 0)
    said = text(page(store).get_element_by_id("hospitals"))
    assert ("could not be loaded" in said, "no data" in said) == (True, False)


def test_the_page_says_when_the_server_itself_hears_nothing(store, monkeypatch):
    link = store.links.add("http://127.0.0.1:9/misp")  # nothing follows it here
    store.links.note_contact(link.name)
    assert "lost touch" not in text(page(store).find(".//header"))
    later = times.now() + timedelta(minutes=6)
    monkeypatch.setattr(times, "now", lambda: later)
    assert "lost touch with 1 of its sources" in text(page(store).find(".//header"))


def test_the_page_says_for_a_shift_that_the_server_was_restored(store, tmp_path, monkeypatch):
    assert "backup" not in text(page(store).find(".//header"))
    monkeypatch.setattr(times, "now", lambda: at("09:00"))
    restore(store.path, back_up(store, tmp_path / "backup.honbu"))
    with Store(store.path) as restored:
        restored.memos.remove(*RESTORE_NOTE)  # as when the desk acknowledges it
        assert "back to a backup at 2024-05-01 09:00" in text(page(restored).find(".//header"))
        monkeypatch.setattr(times, "now", lambda: at("21:01"))
        assert "backup" not in text(page(restored).find(".//header"))


def test_a_map_shows_all_that_is_in_force_and_goes_when_that_is_lifted(clocked):
    samples.add(clocked, samples.quake("6+", samples.town(samples.WAJIMA, "6+"), event="Q"))
    samples.add(clocked, samples.telegram("震源に関する情報", samples.hypocentre(), 1, event="Q"))
    samples.add(clocked, samples.tsunami(samples.coast(samples.NOTO, "51", height="３ｍ")))
    tsunami, quake = cards(page(clocked, q="nothing"), "bulletins").values()
    assert ("石川県能登" in tsunami, "輪島市" in quake) == (True, True)
    events = {event.state.key: event.id for event in samples.events(clocked, 10)}
    legend = text(etree.fromstring(fetch(clocked, "/map", event=events["earthquake"]).body))
    assert ("Intensity 6+" in legend, "DRILL" in legend) == (True, True)
    samples.add(clocked, samples.tsunami(samples.coast(samples.NOTO, "50", "51"), minute=5))
    assert len(cards(page(clocked), "bulletins")) == 1
    assert fetch(clocked, "/map", event=events["tsunami"]).status == 404


def test_on_a_phone(drill, browser):
    driver = browser.driver
    phone = {"width": 360, "height": 640, "deviceScaleFactor": 2, "mobile": True}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)

    def refresh():
        driver.execute_async_script("refresh().then(arguments[0])")

    def shown(selector):
        return driver.find_element("css selector", selector).text

    with socket.create_server(("127.0.0.1", 0)) as probe:  # the server must come back on this port
        port = probe.getsockname()[1]
    with Server(drill, port=port, tcp_port=0):
        root = f"http://127.0.0.1:{port}/"
        browser.open(f"{root}?lang=en")
        driver.execute_script("document.getElementById('bulletins').scrollIntoView()")
        picture = "const map = document.querySelector('img'); map.decode().then(() => arguments[0](map.naturalWidth))"
        assert driver.execute_async_script(picture) > 0
        assert (shown("#drill"), shown("#cut-off")) == ("This is a drill. It is not real.", "")
        assert shown("h1").startswith(f"As of {drill.now():%Y-%m-%d}")

        driver.find_element("css selector", "#bulletins summary").click()
        put(
            drill,
            hospital(MARKUP + "x" * 200),
            status(MARKUP + "x" * 200, "needs-support", drill.now()),
        )
        refresh()
        assert MARKUP in shown("#hospitals h3")
        assert shown("#bulletins h3") == "", "what the reader folded stays folded"
        assert driver.execute_script("return document.documentElement.scrollWidth") == 360
        assert (driver.title != "1", browser.errors()) == (True, [])
        assert all(url.startswith(root) for url in browser.requested())

    refresh()
    assert shown("#cut-off").startswith("Cannot refresh.")
    assert MARKUP in shown("#hospitals h3")
    with Server(drill, port=port, tcp_port=0):
        refresh()
        assert shown("#cut-off") == ""
        driver.execute_script("heardAt -= 7 * 60000; mark()")  # as after the phone has slept
        assert shown("#cut-off").endswith("(7 min ago)")

        driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
        browser.open(f"{root}?lang=en")
        assert shown("#cut-off") == ""
        driver.execute_script("document.getAnimations().forEach(each => each.finish())")
        assert shown("#cut-off").endswith("Reload")
