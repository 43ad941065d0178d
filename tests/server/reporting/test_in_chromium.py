import contextlib
import socket

import pytest
from selenium.webdriver.support.wait import WebDriverWait
from shapely import Point

from console.atlas.build import build_atlas
from console.geo.distance import metres_between
from console.misp.compose import compose
from console.operations.entry.attachments import attachments_of
from console.operations.field_reports import inbox
from console.server import Server
from console.server.access import Grant, Tokens
from console.server.reporting import routes
from tests import street_maps
from tests.browser import chromium
from tests.phones import photo
from tests.reports import hospital, picture, put

MARKUP = "<img src=x onerror=document.title=1>"
SCHOOL = Point(street_maps.lon_lat(1600, 2400))


class Phone:
    def __init__(self, browser):
        self.browser, self.driver = browser, browser.driver

    def until(self, condition):
        return WebDriverWait(self.driver, 60, 0.05).until(lambda _driver: condition())

    def script(self, text):
        return self.driver.execute_script(text)

    def find(self, selector):
        def usable():
            found = self.driver.find_elements("css selector", selector)
            return next((one for one in found if one.is_displayed() and one.is_enabled()), None)

        return self.until(usable)

    def tap(self, selector):
        target = self.find(selector)
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", target)
        target.click()

    def type(self, name, text):
        self.find(f'[name="{name}"]').send_keys(text)

    def reads(self, words):
        self.until(lambda: words in self.script("return document.body.innerText"))

    def shows(self, *states):
        listed = "return findAll('article').map((card) => card.className)"
        self.until(lambda: self.script(f"contactServer(); {listed}") == list(states))

    def send(self):
        self.tap("form .primary")
        self.find("#topics")

    def report_a_closure(self, name):
        self.tap("[data-topic=closure]")
        self.type("name", name)
        self.tap("[value=全面通行止め]")
        self.send()


@contextlib.contextmanager
def phone_at(address, folder):
    with chromium(folder / "phone") as browser:
        screen = {"width": 360, "height": 640, "deviceScaleFactor": 2, "mobile": True}
        browser.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.open(address)
        yield Phone(browser)


def free_port():
    """A server that was given port 0 cannot have its port again at once."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def serving(store, port=0):
    return Server(store, port=port, tcp_port=0, require_token=True)


@pytest.fixture
def token(store):
    return Tokens(store).issue(Grant("field", report=True))


def lose_the_first_acknowledgement(server, monkeypatch):
    """Cuts the connection once a report is stored. Returns the ids of all posts that get through."""
    posted, receive = [], routes.receive

    def receive_and_cut(store, post, author):
        is_new = receive(store, post, author)
        posted.append(post.id)
        if len(posted) == 1:
            server._watchdog._thread.connection.shutdown(2)
        return is_new

    monkeypatch.setattr(routes, "receive", receive_and_cut)
    return posted


def test_reports_outlast_a_lost_server_a_restart_and_a_lost_acknowledgement(
    store, token, tmp_path, monkeypatch
):
    build_atlas([street_maps.town_extract(tmp_path / "town.osm")])
    put(store, hospital("架空病院"), compose("shelter", {"shelterId": "s1", "name": "架空小学校"}))
    (tmp_path / "photo.jpg").write_bytes(photo())
    with contextlib.ExitStack() as running:
        running.enter_context(serving(store, port := free_port()))
        address = f"http://room.test:{port}/report?lang=ja"
        with phone_at(f"{address}#token={token}", tmp_path) as phone:
            phone.reads("地図をこの端末に保存しました")
            assert phone.script("return [isSecureContext, location.hash]") == [False, ""]
            assert phone.browser.errors() == []
            running.close()

            phone.report_a_closure(MARKUP)
            phone.tap("[data-topic=shelter]")
            phone.type("name", "小学")
            phone.tap(".matches button")
            phone.type("shelter/evacuees", "120")
            phone.send()
            phone.shows("waiting", "waiting")
            phone.reads(MARKUP)
            phone.tap("[data-topic=hospital]")
            phone.type("name", "架空病院")
            phone.tap("[value=needs-support]")
            phone.tap("[name='hospital/noWater'][value=true]")
            phone.script("return keep('drafts', kept.drafts)")

    with phone_at(address, tmp_path) as phone:
        phone.reads("未送信 2 件")
        phone.send()  # the form that was open when the browser ended
        phone.tap("[data-topic=damage]")
        phone.tap(".pick")
        phone.script(f"picker.map.setView([{SCHOOL.y}, {SCHOOL.x}], 16, {{animate: false}})")
        phone.reads("市立架空小学校")
        phone.tap("#use")
        phone.tap(".pick")
        phone.driver.back()
        phone.tap("[value=住家]")
        chooser = phone.driver.find_element("css selector", "#damage [type=file]")
        chooser.send_keys(str(tmp_path / "photo.jpg"))
        phone.find(".photos img")
        assert phone.script("return document.documentElement.scrollWidth") == 360
        phone.send()
        phone.shows(*["waiting"] * 4)

        with serving(store, port) as server:
            posted = lose_the_first_acknowledgement(server, monkeypatch)
            phone.shows(*["arrived"] * 4)
            assert (len(posted), len(set(posted)), posted[1]) == (5, 4, posted[0])
            stored = {report.values["topic"]: report for report in store.history("field-report")}
            assert len(store.history("field-report")) == len(stored) == 4

            closure = picture(store).find(("field-report", stored["closure"].subject))
            inbox.reject(store, closure, "", "desk")
            phone.shows("arrived", "arrived", "arrived", "rejected")
        assert all(url.startswith("http://room.test") for url in phone.browser.requested())

    assert stored["closure"].values["name"] == MARKUP
    assert stored["shelter"].values["shelter/shelterId"] == "s1"
    assert stored["shelter"].values["shelter/evacuees"] == 120
    assert stored["hospital"].values["hospital/noWater"] is True
    assert "hospital/noPower" not in stored["hospital"].values
    assert metres_between(stored["damage"].geometry, SCHOOL) < 3
    assert "place/precision" not in stored["damage"].values
    assert len([*attachments_of(store, stored["damage"])]) == 1


def test_the_phone_keeps_what_is_refused_and_uses_what_a_secure_page_may(
    store, token, tmp_path, monkeypatch
):
    waits = iter([0, 2])
    monkeypatch.setattr(routes.RateLimit, "seconds_to_wait", lambda *_arguments: next(waits, 0))
    with contextlib.ExitStack() as running:
        origin = running.enter_context(serving(store)).origins[0]
        with phone_at(f"{origin}/report#token={token}", tmp_path) as phone:
            with monkeypatch.context() as small:
                small.setattr("console.server.http.MAX_POST_BYTES", 10)
                phone.report_a_closure("架空街道")
                phone.shows("refused")
            phone.tap("article button:nth-of-type(2)")
            phone.send()
            phone.shows("arrived")
            assert [*waits] == []

            Tokens(store).revoke("field")
            here = {"latitude": 35.5, "longitude": 139.5, "accuracy": 5}
            phone.driver.execute_cdp_cmd(
                "Browser.grantPermissions", {"permissions": ["geolocation"]}
            )
            phone.driver.execute_cdp_cmd("Emulation.setGeolocationOverride", here)
            phone.tap("[data-topic=damage]")
            phone.tap(".pick")
            phone.tap("#locate")
            phone.tap("#use")
            phone.tap("[value=landslide]")
            phone.send()
            phone.reads("Scan the reporting QR code")
            phone.driver.get(
                f"{origin}/report#token={Tokens(store).issue(Grant('b', report=True))}"
            )
            phone.shows("arrived", "arrived")

            phone.script("return navigator.serviceWorker.ready.then(() => true)")
            running.close()
            phone.driver.refresh()
            phone.reads("Out of reach")
    _closure, landslide = store.history("field-report")
    assert metres_between(landslide.geometry, Point(139.5, 35.5)) < 3
    assert "place/precision" not in landslide.values
