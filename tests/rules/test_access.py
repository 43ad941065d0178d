"""Who gets in, and what an outsider may see. Everything is on loopback."""

import base64
import re

import pytest
import requests

from console.errors import HonbuError
from console.layers import find_layer
from console.layers.public import public_layers, public_picture
from console.misp import filters as f
from console.misp.audience import PUBLIC, STAFF, Audience
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.server import Server
from console.server.access import Grant, Tokens
from tests.reports import at, hospital, put, status
from tests.rules.desk import trip_report

HELLO = b"<GetCapabilities/>"


def basic(text):
    return "Basic " + base64.b64encode(text.encode()).decode()


def answered(url, method="POST", **options):
    with requests.Session() as session:
        session.trust_env = False
        body = HELLO if method == "POST" else None
        return session.request(method, url, data=body, timeout=30, **options).status_code


def restricted(report, *readers):
    return compose(report.type, {**report.values, "message/permitted": list(readers)})


def outside(store, kind, audience=PUBLIC, clock=None):
    seen = public_picture(store, [find_layer(store.catalogue, kind)], clock and at(clock), audience)
    return {subject.id: subject for subject in seen.picture.subjects(kind)}, seen.withheld[kind]


def test_a_token_has_a_name_of_its_own_and_ends_alone(store):
    tokens = Tokens(store)
    issued = {name: tokens.issue(Grant(name)) for name in ("b", "a")}
    assert re.fullmatch(r"(\w{4}-){4}\w{4}", issued["a"])
    assert [grant.name for grant in tokens.all()] == ["a", "b"]
    for name, cause in ((" ", "needs a name"), ("x\ny", "needs a name"), ("a", "already")):
        with pytest.raises(HonbuError, match=cause):
            tokens.issue(Grant(name))
    with pytest.raises(HonbuError, match="no token named"):
        tokens.revoke("c")
    tokens.revoke("a")
    assert [tokens.grant_for(issued[name]) for name in "ab"] == [None, Grant("b")]


def test_a_token_is_taken_however_a_client_presents_it(store):
    token = Tokens(store).issue(Grant("desk"))
    expected = {
        f"Bearer {token}": 200,
        token: 200,
        basic(f"anyone:{token}"): 200,
        basic(f"{token}:"): 200,
        basic(f"{token}:wrong"): 401,
        "Basic x": 401,
    }
    with Server(store, port=0, tcp_port=0, require_token=True) as server:
        found = {way: answered(server.http_url, headers={"Authorization": way}) for way in expected}
        assert found == expected
        assert answered(server.http_url, params={"token": token}) == 401
        assert answered(server.origins[0], "GET", headers={"Cookie": "a,b=1"}) == 401


def test_an_open_server_still_refuses_a_wrong_token_and_a_foreign_page(store):
    with Server(store, port=0, tcp_port=0) as server:
        cases = [
            ({}, 200),
            ({"Origin": server.origins[0]}, 200),
            ({"Authorization": "Bearer wrong"}, 401),
            ({"Host": "example.invalid"}, 403),
            ({"Origin": "http://["}, 403),
        ]
        assert [(sent, answered(server.http_url, headers=sent)) for sent, _code in cases] == cases


@pytest.mark.parametrize(
    ("audience", "names"),
    [
        (PUBLIC, {"open"}),
        (Audience(organisation="police"), {"open", "police", "both"}),
        (Audience(organisation="pol"), {"open"}),
        (Audience(personal=True, organisation="fire"), {"open", "both"}),
        (STAFF, {"open", "police", "both"}),
    ],
)
def test_a_report_that_names_its_readers_reaches_only_them_by_every_way(store, audience, names):
    reports = [hospital("open"), restricted(hospital("police"), "police")]
    put(store, *reports, restricted(hospital("both"), "fire", "police"))
    queried = store.select(f.Query("hospital", audience.narrow(reports[0].type)))
    logged = store.log.changes("", 99, audience).changes
    assert {report.subject for report in queried} == outside(store, "hospital", audience)[0].keys()
    assert ({report.subject for report in queried}, len(logged)) == (names, len(names))


def test_a_subject_whose_latest_is_restricted_is_withheld_and_not_shown_as_it_was(store):
    put(store, hospital("a"), hospital("b"), status("a", "operating", "10:00"))
    put(store, restricted(status("a", "needs-support", "11:00"), "police"))
    shown, withheld = outside(store, "hospital")
    assert (list(shown), withheld) == (["b"], 1)
    shown, withheld = outside(store, "hospital", clock="10:30")
    assert (shown["a"].state.key, withheld) == ("operating", 0)


def test_outsiders_see_a_transport_but_not_whom_it_carries(store):
    put(store, trip_report("t", "a", patientId="tag-1"))
    assert "patientId" not in outside(store, "transport")[0]["t"].values
    assert outside(store, "transport", STAFF)[0]["t"].values["patientId"] == "tag-1"


def test_outsiders_are_offered_no_layer_of_people_and_shown_none(store):
    put(store, compose("patient", {"patientId": "tag-1", "observedAt": at("09:00")}))
    kinds = {layer.kind for layer in public_layers(store)}
    assert kinds & {"hospital", "hospital-status", "patient", "safety"} == {"hospital"}
    assert outside(store, "patient")[0] == {}


def test_outsiders_are_told_whether_anything_has_been_reported(store):
    assert public_picture(store, [], None).picture.is_empty
    put(store, hospital("a"))
    assert not public_picture(store, [], None).picture.is_empty


def test_every_public_layer_can_be_shown_to_outsiders(drill):
    layers = public_layers(drill)
    seen = public_picture(drill, layers, None).picture
    assert seen.moment.store.is_drill
    assert all(seen.subjects(layer.kind) is not None for layer in layers)  # a failed one raises
    assert seen.subjects("bulletin")


@pytest.mark.parametrize(("audience", "count"), [(PUBLIC, 1), (Audience(personal=True), 2)])
def test_a_report_with_a_personal_detail_needs_the_right_to_personal_data(store, audience, count):
    damage = built_in("lifeline-damage")
    put(store, compose(damage, {damage.subject.path: "plain"}))
    put(store, compose(damage, {damage.subject.path: "named", "householder": "見本"}))
    assert store.count(f.Query(damage.name, audience.narrow(damage))) == count
    assert len(store.log.changes("", 99, audience).changes) == count
