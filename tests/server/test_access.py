"""Who gets in, what they may see, and what happens to those who misbehave. All on loopback."""

import gzip
import json
import logging
import socket
import ssl
import stat
import sys
import time
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import keyring
import keyring.backend
import pytest
import requests

from console import paths, vault
from console.errors import HonbuError
from console.misp.client import Client
from console.misp.compose import compose
from console.misp.protocol import MAX_FILTER_NODES, MAX_REQUEST_BYTES
from console.misp.transport import UnreachableError, UntrustedError, presented_fingerprint
from console.server import Server, answer
from console.server.access import TRUSTED_ADDRESS_GRANT, Grant, Tokens
from console.server.authentication import Authenticator
from console.server.config import ServerConfig
from console.server.discovery import find_servers
from console.server.room import RoomServer
from console.server.tls import Certificate, own_certificate
from console.server.watchdog import MAX_WAITING
from console.server.web import Request
from tests.reports import DML_INSERT, Reply, at, equals, hospital, put, request

pytestmark = pytest.mark.back_ends("sqlite")

SECRET = "tag-4471"
HELLO = b"<GetCapabilities/>"
NEW_HOSPITAL = DML_INSERT.format("<Hospital><hospitalId>new</hospitalId></Hospital>").encode()


@pytest.fixture
def tokens(store):
    for_police = {"hospitalId": "staging", "name": SECRET, "message/permitted": ["police"]}
    patient = compose("patient", {"patientId": SECRET, "observedAt": at("09:00")})
    put(store, hospital("open"), patient, compose("hospital", for_police))
    grants = [
        Grant("read"),
        Grant("write", True),
        Grant("personal", True, True),
        Grant("police", organisation="police"),
    ]
    return {grant.name: Tokens(store).issue(grant) for grant in grants}


@pytest.fixture
def server(store, tokens):
    with Server(
        store, port=0, tcp_port=0, require_token=True, allow=["127.0.0.1"], patience=1
    ) as running:
        yield running


@pytest.fixture
def web():
    with requests.Session() as session:
        session.trust_env = False
        yield session


def query(kind, condition="<True/>"):
    return request("GetFeature", f'<Query typeName="{kind}"><Filter>{condition}</Filter></Query>')


def ask(server, token, xml):
    return Reply(Client(server.http_url, token=token).send(xml))


def connect(url):
    return socket.create_connection(("127.0.0.1", urlsplit(url).port), timeout=30)


def is_closed(connection):
    try:
        while connection.recv(2**16):
            pass
    except ConnectionError:
        pass
    return True


@pytest.mark.parametrize(
    ("token", "cause"),
    [("", "needs a token"), ("WRONG-1234", "does not accept"), ("合言葉", "does not accept")],
)
def test_no_token_no_entry(store, server, web, token, cause):
    with pytest.raises(UnreachableError, match=cause):
        ask(server, token, NEW_HOSPITAL)
    assert [
        web.get(server.origins[0] + path, params={"token": token}).status_code
        for path in ("/", "/wfs")
    ] == [401, 401]
    assert len(store.latest("hospital")) == 2


def test_each_token_does_what_it_was_granted(server, tokens):
    assert ask(server, tokens["read"], query("hospital")).texts("hospitalId") == ["open"]
    assert ask(server, tokens["police"], query("hospital")).texts("hospitalId") == [
        "open",
        "staging",
    ]
    assert "not write" in ask(server, tokens["read"], NEW_HOSPITAL).error
    assert ask(server, tokens["write"], NEW_HOSPITAL).texts("InsertCount") == ["1"]
    assert ask(server, tokens["personal"], query("patient")).texts("patientId") == [SECRET]


def test_a_token_survives_tired_typing_and_ends_when_revoked(store, server, tokens):
    typed = tokens["write"].lower().replace("-", " ").replace("0", "O").replace("1", "ｌ")
    ask(server, typed, NEW_HOSPITAL)
    assert store.history("hospital", "new")[0].source == "write 127.0.0.1"
    Tokens(store).revoke("write")
    with pytest.raises(UnreachableError, match="does not accept"):
        ask(server, typed, HELLO)
    assert tokens["read"].replace("-", "") not in json.dumps(store.memos.all("token"))


def test_nothing_private_leaves_by_a_route_that_was_not_granted_it(server, tokens, web, caplog):
    caplog.set_level(logging.DEBUG, "console")
    asked = [
        query("patient"),
        query("hospital"),
        query("hospital", f"<Not>{equals('name', 'open')}</Not>"),
        b'<GetChanges personal="true"/>',
    ]
    left = [
        Client(url, token=tokens["write"]).send(question)
        for url in (server.http_url, server.tcp_url)
        for question in asked
    ]
    left.append(Client(server.http_url, token=tokens["personal"]).send(b"<GetChanges/>"))
    for path in (
        "/",
        "/health",
        *(
            f"/wfs?service=WFS&request=GetFeature&typeName={kind}"
            for kind in ("patient", "hospital")
        ),
    ):
        left.append(web.get(server.origins[0] + path, auth=("", tokens["personal"])).content)
    ask(
        server,
        tokens["personal"],
        DML_INSERT.format(
            f"<Patient><patientId>p</patientId><observedAt>{SECRET}</observedAt></Patient>"
        ).encode(),
    )
    assert b"open" in b"".join(left)
    assert [output for output in [*left, caplog.text.encode()] if SECRET.encode() in output] == []
    assert not any(token in caplog.text for token in tokens.values())


@pytest.mark.parametrize("kind", ["patient", "hospital"])
def test_what_cannot_be_seen_cannot_be_changed(store, tokens, kind):
    answer(
        store,
        request("Transaction", f'<Delete typeName="{kind}"><Filter><True/></Filter></Delete>'),
        "x",
        TRUSTED_ADDRESS_GRANT,
    )
    assert {SECRET, "staging"} & {report.subject for report in store.latest(kind)}


@pytest.mark.parametrize(("origin", "is_granted"), [("http://hq", False), ("https://hq", True)])
def test_personal_data_crosses_a_network_only_under_tls(store, tokens, origin, is_granted):
    asked = Request(
        "POST", "/misp", origin=origin, headers={"authorization": f"Bearer {tokens['personal']}"}
    )
    assert (
        Authenticator(store, needs_token=True).grant_for(asked, "a visitor", is_page=False).personal
        is is_granted
    )


def test_a_scanned_token_becomes_a_cookie_that_cannot_write(server, tokens, web):
    page = web.get(f"{server.origins[0]}/?token={tokens['write']}")
    assert (page.status_code, page.url) == (200, f"{server.origins[0]}/")
    assert web.post(server.http_url, NEW_HOSPITAL).status_code == 401


def test_a_foreign_origin_is_refused_even_with_a_token(server, tokens, web):
    reply = web.post(
        server.http_url,
        NEW_HOSPITAL,
        auth=("", tokens["write"]),
        headers={"Origin": "http://example.invalid"},
    )
    assert reply.status_code == 403


def test_raw_tcp_serves_only_listed_addresses(store):
    with Server(store, port=0, tcp_port=0, allow=["127.0.0.2"]) as server:
        assert "not among the addresses" in Reply(Client(server.tcp_url).send(NEW_HOSPITAL)).error
    with Server(store, port=0, tcp_port=0, require_token=True) as server:
        assert server.tcp_url == ""
    with pytest.raises(HonbuError, match="is not an address"):
        Server(store, allow=["the fire station"])


def test_the_health_route_tells_when_the_store_is_away(store, server, web):
    assert web.get(f"{server.origins[0]}/health").json()["status"] == "ok"
    store.close()
    assert web.get(f"{server.origins[0]}/health").status_code == 503


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (
            b'<!DOCTYPE a [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><GetCapabilities>&b;</GetCapabilities>',
            "DOCTYPE",
        ),
        (b"<a>" * 5000 + b"</a>" * 5000, "depth"),
        (query("hospital", f"<Or>{equals('name', 'x') * MAX_FILTER_NODES}</Or>"), "2000"),
        (
            b'<PutChanges><Change generation="99999999999999999999" at="2024-05-01T09:00"><a/></Change></PutChanges>',
            "generation",
        ),
    ],
    ids=["entities", "depth", "filter", "generation"],
)
def test_tricks_are_refused_on_both_ports(server, tokens, body, cause):
    for url in (server.http_url, server.tcp_url):
        assert cause in Reply(Client(url, token=tokens["write"]).send(body)).error


def test_a_compressed_request_is_held_to_the_same_limit(server, tokens, web):
    headers = {"Content-Encoding": "gzip", "Authorization": f"Bearer {tokens['write']}"}
    bodies = (
        gzip.compress(NEW_HOSPITAL),
        gzip.compress(bytes(MAX_REQUEST_BYTES + 1), 1),
        b"not gzip",
    )
    assert [web.post(server.http_url, body, headers=headers).status_code for body in bodies] == [
        200,
        413,
        408,
    ]


def test_an_entity_cannot_read_a_file(store, server, tokens, tmp_path):
    (private := tmp_path / "private.txt").write_text("hush")
    xml = f'<!DOCTYPE a [<!ENTITY x SYSTEM "{private.as_uri()}">]>'.encode() + NEW_HOSPITAL.replace(
        b">new<", b">&x;<"
    )
    reply = ask(server, tokens["write"], xml)
    assert (reply.status, b"hush" in reply.xml, len(store.latest("hospital"))) == (
        "FAILURE",
        False,
        2,
    )


@pytest.mark.parametrize(
    ("length", "token", "status"),
    [(MAX_REQUEST_BYTES + 1, "write", b"413"), (10**6, "", b"401"), (-5, "write", b"413")],
)
def test_a_request_is_refused_before_its_body_is_sent(server, tokens, length, token, status):
    with closing(connect(server.http_url)) as connection:
        head = f"POST /misp HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {tokens.get(token, 'x')}\r\nContent-Length: {length}\r\n\r\n"
        connection.sendall(head.encode())
        assert connection.recv(64).split()[1] == status


@pytest.mark.parametrize("is_tls", [False, True])
def test_stalled_clients_cannot_keep_others_out(store, is_tls):
    """Its patience outlasts the test, so only making room can let the last client in."""
    certificate = own_certificate() if is_tls else None
    with (
        Server(store, port=0, tcp_port=0, patience=600, certificate=certificate) as server,
        ExitStack() as stack,
    ):
        stalled = [
            stack.enter_context(connect(url))
            for url in [server.http_url] * 2 * MAX_WAITING + [server.tcp_url] * 10
        ]
        for url in (server.http_url, server.tcp_url):
            assert Reply(Client(url).send(HELLO)).status == "SUCCESS"
        assert is_closed(stalled[0])


def test_a_request_that_trickles_is_cut(server, monkeypatch):
    monkeypatch.setattr("console.server.watchdog.WAITS_IN_A_REQUEST", 1)

    def trickle(connection):
        for _drop in range(300):
            connection.sendall(b"X-Slow: yes\r\n")
            time.sleep(0.1)

    with closing(connect(server.http_url)) as connection:
        connection.sendall(b"POST /misp HTTP/1.1\r\n")
        with pytest.raises(ConnectionError):
            trickle(connection)


class TestTls:
    @pytest.fixture
    def server(self, store):
        with Server(store, port=0, tcp_port=0, certificate=own_certificate()) as running:
            yield running

    def test_only_the_pinned_certificate_is_trusted(self, server):
        client = Client(server.http_url)
        assert client.capabilities().store_id
        assert presented_fingerprint(client.address) == server.fingerprint
        for url in (server.http_url.partition("#")[0], client.address.pinned_to("0" * 64)):
            with pytest.raises(UntrustedError):
                Client(url).capabilities()

    def test_an_outside_client_can_trust_it_as_a_file(self, server):
        context = ssl.create_default_context(cafile=own_certificate().chain)
        with context.wrap_socket(
            connect(server.http_url), server_hostname="127.0.0.1"
        ) as connection:
            connection.sendall(b"GET /health HTTP/1.0\r\n\r\n")
            assert b"200 OK" in connection.recv(64)

    def test_plain_http_to_it_fails_clearly(self, server):
        with pytest.raises(UnreachableError, match="https"):
            Client(server.http_url.partition("#")[0].replace("https", "http")).capabilities()

    def test_a_faulty_certificate_is_named(self, store, tmp_path):
        (wrong := tmp_path / "wrong.pem").write_text("not a certificate")
        with pytest.raises(HonbuError, match=r"wrong\.pem"):
            Server(store, certificate=Certificate(wrong, wrong))


def test_an_announced_server_is_found_until_it_stops(store):
    with RoomServer(
        store, ServerConfig(port=0, tcp_port=0, tls=True, announce=True, name="県本部")
    ) as server:
        ours = [found for found in find_servers(1.5) if found.url == f"{server.origins[0]}/misp"]
    assert [(found.name, found.is_drill) for found in ours] == [("県本部", False)]
    assert ours[0] not in find_servers(0.5)


def test_secrets_go_in_the_keyring_where_there_is_one(monkeypatch):
    class Remembering(keyring.backend.KeyringBackend):
        priority = 1

        def get_password(self, service, username):
            return kept.get(username)

        def set_password(self, service, username, password):
            kept[username] = password

    kept, file = {}, paths.home() / "secrets.json"
    vault.put("hq", "first")
    assert (vault.get("hq"), "first" in file.read_text()) == ("first", True)
    assert sys.platform == "win32" or stat.S_IMODE(file.stat().st_mode) == 0o600
    monkeypatch.setattr(keyring.core, "_keyring_backend", Remembering())
    vault.put("hq", "second")
    assert (vault.get("hq"), kept, file.read_text()) == ("second", {"hq": "second"}, "{}")
