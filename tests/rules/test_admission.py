"""What the headers of one request are granted, and what outsiders' screen lets through."""

import base64
from dataclasses import replace

import pytest

from console.errors import HonbuError
from console.layers import find_layer
from console.layers.kinds.outage import OutageLayer
from console.layers.public import public_picture, screened
from console.misp import filters as f
from console.misp.audience import PUBLIC, STAFF, Audience
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.server.access import TRUSTED_ADDRESS_GRANT, Grant, Tokens
from console.server.authentication import Authenticator, RefusalError
from console.server.web import Request
from tests.medical import station, tagged
from tests.reports import hospital, put, status
from tests.rules.desk import trip_report
from tests.rules.test_access import outside, restricted

LOOPBACK = "127.0.0.1"


@pytest.fixture
def gate(store):
    return Authenticator(store, needs_token=True)


def bearing(token, path="/", **options):
    return Request("GET", path, headers={"authorization": f"Bearer {token}"}, **options)


def refusal(check, *arguments, **options):
    """Return the status and the cause of a refusal, or None if there is none."""
    try:
        check(*arguments, **options)
    except RefusalError as error:
        return error.status, str(error)
    return None


def test_a_reporters_token_opens_only_the_pages_for_phones(store, gate):
    phone, desk = (Tokens(store).issue(g) for g in (Grant("phone", report=True), Grant("desk")))
    paths = ["/", "/map/1", "/report", "/wfs", "/misp"]
    for token, expected in ((phone, paths[:3]), (desk, paths)):
        asked = (bearing(token, path) for path in paths)
        opened = [r.path for r in asked if not refusal(gate.grant_for, r, LOOPBACK, is_page=True)]
        assert opened == expected


def test_personal_data_needs_the_grant_and_a_private_line_and_no_page(store, gate):
    doctor, desk = (Tokens(store).issue(g) for g in (Grant("dr", personal=True), Grant("desk")))
    cases = [
        (doctor, "http://hq", LOOPBACK, False, True),
        (doctor, "https://hq", "a visitor", False, True),
        (doctor, "http://hq", "a visitor", False, False),
        (doctor, "https://hq", LOOPBACK, True, False),
        (desk, "https://hq", LOOPBACK, False, False),
    ]
    for token, origin, visitor, is_page, expected in cases:
        grant = gate.grant_for(bearing(token, origin=origin), visitor, is_page=is_page)
        assert grant.personal is expected


def test_a_page_takes_its_token_from_the_address_the_header_or_this_stores_cookie(store, gate):
    address, header, cookie = (Tokens(store).issue(Grant(name)) for name in "ahc")
    assert gate.cookie == f"honbu-{store.id[:8]}"
    jar = {"cookie": f"honbu-other={header}; {gate.cookie}={cookie}"}
    both = jar | {"authorization": f"Bearer {header}"}
    asked = [
        Request("GET", "/", {"token": address}, headers=both),
        Request("GET", "/", headers=both),
        Request("GET", "/", headers=jar),
    ]
    assert [gate.grant_for(r, LOOPBACK, is_page=True).name for r in asked] == ["a", "h", "c"]
    assert refusal(gate.grant_for, asked[2], LOOPBACK, is_page=False)[0] == 401


def test_a_missing_token_and_an_unknown_one_are_told_apart(store, gate):
    open_gate, bare = Authenticator(store, needs_token=False), Request("GET", "/")
    assert open_gate.grant_for(bare, LOOPBACK, is_page=True) == TRUSTED_ADDRESS_GRANT
    assert refusal(gate.grant_for, bare, LOOPBACK, is_page=True)[1] == "this server needs a token"
    basic = {"authorization": "basic " + base64.b64encode(b"user:wrong").decode()}
    for either in (gate, open_gate):
        found = refusal(either.grant_for, replace(bare, headers=basic), LOOPBACK, is_page=False)
        assert found == (401, "the token is not known here")


def test_only_a_server_with_tokens_answers_to_a_name_that_is_not_loopback(store, gate):
    named = Request("GET", "/", origin="http://hq:5050")
    assert refusal(gate.check_sender, named) is None
    assert refusal(Authenticator(store, needs_token=False).check_sender, named)[0] == 403
    causes = {"http://hq:5050": None, "http://hq:1": "another Origin", "http://[": "malformed"}
    for origin, cause in causes.items():
        found = refusal(gate.check_sender, replace(named, headers={"origin": origin}))
        assert cause in found[1] if cause else found is None


def test_a_refusal_keeps_its_headers():
    assert RefusalError(429, "wait", {"Retry-After": "1"}).headers == {"Retry-After": "1"}
    assert RefusalError(403, "no").headers == {}


def test_an_audience_sees_what_names_it_or_nobody():
    kind, police = built_in("hospital"), Audience(organisation="police")
    lists = [None, [], "police", ["fire", "police"], "police station", ["fire"]]
    seen = [police.sees(kind, {"message/permitted": listed}) for listed in lists]
    assert seen == [True, True, True, True, False, False]
    assert not police.sees(built_in("patient"), {})
    assert STAFF.narrow(kind) is f.EVERYTHING


def test_the_elements_that_can_hide_a_report_depend_on_the_audience():
    damage = [built_in("lifeline-damage")]
    assert PUBLIC.restricted_element_names(damage) >= {b"householder", b"permitted"}
    assert Audience(personal=True).restricted_element_names(damage) == {b"permitted"}
    assert STAFF.restricted_element_names(damage) == set()


def test_every_way_of_reading_is_screened(store):
    secret = restricted(hospital("secret"), "police")
    put(store, secret, shown := hospital("shown"), tagged("tag"))
    screen, query = screened(store, PUBLIC), f.Query("hospital")
    readings = [
        screen.history("hospital"),
        screen.latest("hospital"),
        screen.undated("hospital"),
        screen.with_ids("hospital", [secret.id, shown.id]),
        screen.select(query, limit=1),
    ]
    assert [[report.subject for report in found] for found in readings] == [["shown"]] * 5
    assert (screen.count(query), screen.count(f.Query("patient"))) == (1, 0)
    for name in ("database", "log", "select_xml", "withdrawn"):
        with pytest.raises(AttributeError, match="not screened"):
            getattr(screen, name)


def test_the_screen_tells_what_gives_away_no_report(store):
    screen = screened(store, PUBLIC)
    about_the_store = ("catalogue", "has_own_clock", "is_drill", "schema_version")
    for name in (*about_the_store, "now", "revisions", "snapshot", "xml"):
        assert getattr(screen, name) == getattr(store, name)


def test_outsiders_see_how_many_wait_at_a_station_and_nothing_of_who(store):
    put(store, station(), tagged("tag-1"), tagged("tag-2", "yellow"), trip_report("t", "a"))
    (seen,) = outside(store, "aid-station")[0].values()
    assert (seen.state.key, seen.values["waiting"], seen.values["waitingRed"]) == (
        "patients-waiting",
        2,
        1,
    )
    assert "tag-" not in repr(seen)


def test_outsiders_see_the_present_or_the_time_asked_for(store):
    put(store, status("a", "operating", "10:00"), status("a", "needs-support", "12:03"))
    assert outside(store, "hospital")[0]["a"].state.key == "needs-support"
    past = outside(store, "hospital", clock="11:00")[0]["a"]
    assert (past.state.key, past.doubts) == ("operating", ())


def test_a_layer_that_fails_is_not_shown_to_outsiders_as_empty(store, monkeypatch):
    monkeypatch.setattr(OutageLayer, "load", lambda *_moment: 1 / 0)
    put(store, compose("outage", {"outageId": "o"}))
    seen = public_picture(store, [find_layer(store.catalogue, "outage")], None).picture
    with pytest.raises(HonbuError, match="division by zero"):
        seen.subjects("outage")
