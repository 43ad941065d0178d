import http.client
import io
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import requests
from PIL import Image

from console.atlas.build import build_atlas
from console.operations.entry.attachments import attachments_of
from console.server import Server
from console.server.access import Grant, Tokens
from console.server.reporting.rate_limit import RateLimit
from console.server.reporting.routes import BURST, MAX_POST_BYTES
from tests import reports as r
from tests import street_maps
from tests.phones import PLACE, photo, post


class Phone:
    def __init__(self, server, token):
        self.server, self.token = server, token

    def ask(self, path, body=None, token=None, **headers):
        headers["Authorization"] = f"Bearer {token or self.token}"
        address = self.server.origins[0] + path
        return requests.request("POST" if body else "GET", address, data=body, headers=headers)

    def send(self, body, **more):
        return self.ask("/report", body, **more)


@pytest.fixture
def phone(store):
    with Server(store, port=0, tcp_port=0, require_token=True) as server:
        yield Phone(server, Tokens(store).issue(Grant("field", report=True)))


def test_a_report_sent_many_times_at_once_is_stored_once(phone, store):
    body = post(photos=[photo((400, 300))])
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(phone.send, [body] * 6))
    assert sorted(reply.status_code for reply in replies) == [200] * 5 + [201]
    assert {reply.json()["id"] for reply in replies} == {json.loads(body)["id"]}
    (stored,) = store.history("field-report")
    with store.writing("desk") as writer:
        writer.withdraw(stored.type.name, stored.id)
    assert (phone.send(body).status_code, store.latest("field-report")) == (200, [])


def test_its_time_comes_from_its_age_unless_that_is_unbelievable(phone, store):
    for age in (3600, -(10**6), 10**30):
        phone.send(post(age=age))
    late, *jumped = store.history("field-report")
    assert late.observed - late.values["seenAt"] == timedelta(hours=1)
    assert ["seenAt" in report.values for report in jumped] == [False, False]


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
def test_a_photo_is_shrunk_upright_and_bare_whatever_was_sent(phone, store, kind):
    sent = photo((1500, 1000), kind) + b"secret trailer"
    assert phone.send(post(photos=[sent])).status_code == 201
    (kept,) = attachments_of(store, store.history("field-report")[0])
    image = Image.open(io.BytesIO(kept.content))
    assert (image.format, image.size, dict(image.getexif())) == ("JPEG", (853, 1280), {})
    assert b"secret" not in kept.content


def test_malformed_posts_are_refused_with_their_cause(phone, store):
    Image.new("1", (6000, 6000)).save(vast := io.BytesIO(), "PNG")
    refusals = [
        (b"[" * 100_000, "not a report"),
        (b"\xff\x00", "not a report"),
        (post(id="../1"), "not a report"),
        (post("place"), "not a report"),
        (post(answers={"accepted": True}), "does not ask"),
        (post(answers={"closure/regulation": None}), "is required"),
        (post(answers={"closure/regulation": "規制なし"}), "can be recorded"),
        (post(answers={"note": "x" * 2001}), "can be recorded"),
        (post("shelter", {"shelter/evacuees": -1}), "Evacuees"),
        (post("shelter", {"shelter/evacuees": True}), "Evacuees"),
        (post("damage", place=None), "Say where"),
        (post(place=PLACE | {"lat": float("nan")}), "position"),
        (post(photos=[b"<svg/>"]), "Photo 1 cannot be read"),
        (post(photos=[photo()[:2000]]), "Photo 1 cannot be read"),
        (post(photos=[vast.getvalue()]), "too many pixels"),
        (post(photos=[b"a"] * 4), "3 photos at most"),
        (post(drill=True), "written for a drill"),
    ]
    for body, cause in refusals:
        reply = phone.send(body)
        assert (reply.status_code, cause in reply.json()["error"]) == (400, True), cause
    assert "形式" in phone.send(b"{}", **{"Accept-Language": "ja"}).json()["error"]
    assert store.size() == 0


def test_an_oversized_post_is_refused_before_it_is_sent(phone):
    connection = http.client.HTTPConnection("127.0.0.1", phone.server.port)
    headers = {"Authorization": phone.token, "Content-Length": str(MAX_POST_BYTES + 1)}
    connection.request("POST", "/report", headers=headers)
    assert connection.getresponse().status == 413
    connection.close()


def test_a_flood_is_told_to_wait_and_holds_up_no_other_token(phone, store):
    replies = (phone.send(b"{}") for _attempt in range(10 * BURST))
    assert int(next(reply for reply in replies if reply.status_code == 429).headers["Retry-After"])
    other = Tokens(store).issue(Grant("shelters", report=True))
    assert phone.send(post(), token=other).status_code == 201


def test_the_limit_allows_a_burst_and_then_a_steady_pace():
    clock = iter([0, 0, 0, 0, 1, 2, 2, 100, 100, 100]).__next__
    limit = RateLimit(burst=3, interval=2, clock=clock)
    assert [limit.seconds_to_wait("a") for _post in range(10)] == [0, 0, 0, 2, 1, 0, 2, 0, 0, 0]


def test_a_reporting_token_opens_the_pages_for_phones_and_nothing_else(phone):
    assert [phone.ask(path).status_code for path in ("/", "/report/setup")] == [200, 200]
    assert [phone.ask(path).status_code for path in ("/wfs", "/atlas")] == [403, 403]
    for request in (r.insert(r.hospital("k").xml.decode()), r.request("GetCapabilities")):
        assert phone.ask("/misp", request).status_code == 403


def test_only_a_token_that_may_report_can_and_never_by_a_cookie(phone, store):
    reader, origin = Tokens(store).issue(Grant("reader")), phone.server.origins[0]
    assert phone.send(post(), token=reader).status_code == 403
    with requests.Session() as browser:
        assert browser.get(f"{origin}/?token={phone.token}").status_code == 200
        assert browser.post(f"{origin}/report", post()).status_code == 401
    assert requests.get(f"{origin}/report").status_code == 200
    assert requests.get(f"{origin}/report/setup").status_code == 401
    Tokens(store).revoke("field")
    assert (phone.send(post()).status_code, store.size()) == (401, 0)


def test_places_are_found_in_the_atlas_and_odd_addresses_are_no_error(phone, tmp_path):
    assert phone.ask("/report/setup").json()["streets"] is None
    build_atlas([street_maps.town_extract(tmp_path / "town.osm")])
    name, *position = phone.ask("/report/places?q=架空小学校&near=139.3,35.5").json()[0]
    assert "市立架空小学校" in name
    assert position == pytest.approx(street_maps.lon_lat(1600, 2400), abs=1e-4)
    statuses = {
        "places?q=&near=1.0,1.0": 200,
        "places?q=a&near=nan,nan": 404,
        "tiles/99/9999999/0": 200,
        "tiles/14/-1/0": 404,
        "outcomes?ids=%00,'": 200,
    }
    assert {path: phone.ask(f"/report/{path}").status_code for path in statuses} == statuses


def test_the_command_line_issues_a_token_that_can_be_granted_nothing_else(honbu):
    assert "nothing else" in honbu("token", "add", "a", "--report", "--write").err
    assert honbu("token", "add", "a", "--report").code == 0
    assert [(g["report"], g["write"]) for g in honbu("token", "list").json] == [(True, False)]
