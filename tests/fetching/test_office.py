import os
import sys

import pytest
import quickjs  # noqa: F401 (importing it starts a thread, which no test should be blamed for)
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from urllib3.util import connection

from console.fetching import proxies
from console.fetching.pac import DIRECT, proxies_for
from console.fetching.proxies import route_for
from console.misp.client import Client
from console.misp.transport import UnreachableError, UntrustedError, presented_fingerprint
from console.operations.maintenance.sources import check_sources
from console.store.feeds import Feed
from console.tiles.choice import OWN_SERVER, BaseMapChoice
from tests.bulletins.samples import quake
from tests.fetching.office import dead_address, running

FEED = "https://feed.example/list.xml"
LIST = b"<feed xmlns='http://www.w3.org/2005/Atom'><entry><id>1</id><link href='1.xml'/></entry></feed>"

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="sets the system's trust by a variable"
)


@pytest.fixture
def office(tmp_path, monkeypatch):
    for name in [*os.environ]:
        if name.lower().endswith(("_proxy", "_ca_bundle")):
            monkeypatch.delenv(name)
    with running(tmp_path) as office:
        office.pages = {"/list.xml": LIST, "/1.xml": quake("5+").encode()}
        monkeypatch.setenv("https_proxy", f"http://{office.address}")
        monkeypatch.setenv("SSL_CERT_FILE", office.authority.path)
        yield office


def use_pac(office, monkeypatch, answer):
    script = f"// 庁内\nfunction FindProxyForURL(url, host) {{ return {answer}; }}"
    office.pages[path := f"/{os.urandom(4).hex()}.pac"] = script.encode("cp932")
    monkeypatch.delenv("https_proxy")
    monkeypatch.setenv("HONBU_PAC", f"http://{office.address}{path}")


def test_a_feed_comes_through_a_proxy_that_inspects_tls(office, honbu):
    honbu("feed", "add", FEED)
    assert honbu("feed", "pull").code == 0
    assert len(honbu("query", "bulletin").json["features"]) == 1
    assert set(office.tunnels) == {"feed.example:443"}


def test_a_pac_file_is_followed_past_a_proxy_that_is_down(office, store, monkeypatch):
    store.feeds.add(Feed("list", FEED))
    with dead_address() as dead:
        use_pac(office, monkeypatch, f"'PROXY {dead}; PROXY {office.address}'")
        assert [finding.is_sound for finding in check_sources(store)] == [True]
    assert office.tunnels == ["feed.example:443"] * 2  # the list, and one bulletin


@pytest.mark.parametrize(("refusal", "cause"), [(407, "wants a login"), (403, "HTTP 403")])
def test_a_proxys_refusal_is_not_hidden_by_the_next_way(office, store, monkeypatch, refusal, cause):
    office.refusal = refusal
    store.feeds.add(Feed("list", FEED))
    with dead_address() as dead:
        use_pac(office, monkeypatch, f"'PROXY {office.address}; DIRECT'")
        port, connect = int(dead.partition(":")[2]), connection.create_connection
        monkeypatch.setattr(  # the office bars direct connections
            connection,
            "create_connection",
            lambda to, *given, **options: connect(
                ("127.0.0.1", port if to[1] == 443 else to[1]), *given, **options
            ),
        )
        (finding,) = check_sources(store)
    assert cause in finding.detail
    assert "by another way: the connection was refused" in finding.detail
    assert f"in turn: http://{office.address}, without a proxy" in finding.detail


def test_the_check_reads_a_mended_pac_file(office, store, monkeypatch, tmp_path):
    store.feeds.add(Feed("list", FEED))
    monkeypatch.delenv("https_proxy")
    monkeypatch.setenv("HONBU_PAC", f'"{(path := tmp_path / "庁内 設定.pac")}"')
    with dead_address() as dead:
        for proxy in (dead, office.address):
            path.write_text(f"function FindProxyForURL() {{ return 'PROXY {proxy}'; }}", "utf-16")
            assert [finding.is_sound for finding in check_sources(store)] == [proxy != dead]


def test_a_pac_file_chooses_by_host_and_never_for_the_room(office, monkeypatch):
    use_pac(
        office,
        monkeypatch,
        f"dnsDomainIs(host, '.lg.example') ? 'DIRECT' : 'PROXY {office.address}'",
    )
    urls = ("https://city.lg.example/", FEED, "http://192.168.1.5:8050/misp", "http://desk.local/")
    proxied = (f"http://{office.address}",)
    assert [route_for(url).proxies for url in urls] == [(DIRECT,), proxied, (DIRECT,), (DIRECT,)]


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("shExpMatch(url, 'http://local*/')", True),
        ("shExpMatch(host, 'l.calhost')", False),
        ("isInNet(host, '127.0.0.0', '255.0.0.0')", True),
        ("isInNet(dnsResolve(host), '192.168.0.0', '255.255.0.0')", False),
        ("isPlainHostName(host) && isResolvable(host) && !dnsDomainLevels(host)", True),
        ("isInNet(myIpAddress(), '0.0.0.0', '0.0.0.0')", True),
    ],
)
def test_a_pac_file_has_its_usual_functions(condition, holds):
    script = (
        f"function FindProxyForURL(url, host) {{ return {condition} ? 'DIRECT' : 'PROXY p:1'; }}"
    )
    assert proxies_for(script, "http://localhost/") == ((DIRECT,) if holds else ("http://p:1",))


@pytest.mark.parametrize("answer", ["((", "'SOCKS a:1'", "'x'.repeat(1e9)"])
def test_a_broken_pac_file_is_named(office, monkeypatch, answer):
    use_pac(office, monkeypatch, answer)
    assert "the PAC file" in route_for(FEED).problem


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"refusal": 407}, "wants a login"),
        ({"refusal": 403}, "does not let this address through (HTTP 403)"),
        ({"days": -1}, "this computer's clock is wrong"),
        ({"name": "portal.example"}, "for another name"),
        ({"pages": {"/list.xml": b"<html>Blocked</html>"}}, "what answers is no feed"),
    ],
)
def test_the_check_says_what_is_in_the_way(office, store, setting, cause):
    store.feeds.add(Feed("list", FEED))
    vars(office).update(setting)
    (finding,) = check_sources(store)
    assert not finding.is_sound
    assert cause in finding.detail
    assert office.address in finding.detail


def test_an_untrusted_authority_stops_feeds_and_tiles(office, honbu, monkeypatch, tmp_path):
    honbu("feed", "add", FEED)
    BaseMapChoice(OWN_SERVER, template="https://tiles.example/{z}/{x}/{y}.png", credit="x").save()
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "none.pem"))
    checked = honbu("check", "--sources")
    assert (checked.code, checked.out.count("does not trust its certificate")) == (2, 2)


def test_a_proxys_password_is_never_shown(office, store, monkeypatch):
    store.feeds.add(Feed("list", FEED))
    with dead_address() as dead:
        monkeypatch.setenv("https_proxy", f"http://staff:secret@{dead}")
        (finding,) = check_sources(store)
    assert f"the proxy {dead} cannot be reached" in finding.detail
    assert "secret" not in finding.detail


@pytest.mark.parametrize("link", [b"https://other.example/1.xml", b"barred.xml"])
def test_a_feed_whose_bulletins_cannot_be_fetched_is_a_fault(office, store, link):
    office.pages["/list.xml"] = LIST.replace(b"1.xml", link)
    store.feeds.add(Feed("list", FEED))
    (finding,) = check_sources(store)
    assert not finding.is_sound
    assert "bulletins cannot be fetched" in finding.detail


def test_a_links_certificate_is_offered_through_the_proxy(office, monkeypatch, tmp_path):
    monkeypatch.setattr(proxies, "needs_proxy", lambda host: True)
    context = office.authority.context("hq")
    monkeypatch.setattr(office.authority, "context", lambda *given: context)
    monkeypatch.delenv("SSL_CERT_FILE")
    shown = x509.load_pem_x509_certificate((tmp_path / "site.pem").read_bytes())
    office.pages["/misp"] = b"<!DOCTYPE html><html>Barred</html>"
    with dead_address() as dead:  # only the proxy reaches it
        client = Client(f"https://{dead}/misp")
        with pytest.raises(UntrustedError, match="exempt this server"):
            client.capabilities()
        fingerprint = presented_fingerprint(client.address)
        assert fingerprint == shown.fingerprint(hashes.SHA256()).hex()
        with pytest.raises(UnreachableError, match="a web page came"):
            Client(client.address.pinned_to(fingerprint)).capabilities()


@pytest.mark.parametrize(
    ("days", "advice"), [(-1, "is out of date"), (1, "install the office's certificate")]
)
def test_the_fingerprint_question_says_what_is_wrong_with_a_certificate(
    office, monkeypatch, days, advice
):
    monkeypatch.setattr(proxies, "needs_proxy", lambda host: True)
    office.days = days
    if days > 0:
        monkeypatch.delenv("SSL_CERT_FILE")
    with dead_address() as dead, pytest.raises(UntrustedError, match=advice) as raised:
        Client(f"https://{dead}/misp").capabilities()
    assert advice in raised.value.advice


@pytest.mark.parametrize("days", [-1, 1])
def test_a_server_inside_the_office_says_if_its_certificate_is_out_of_date(
    office, monkeypatch, days
):
    if days > 0:
        monkeypatch.delenv("SSL_CERT_FILE")
    context, accept = office.authority.context("127.0.0.1", days), office.get_request
    office.get_request = lambda: (context.wrap_socket(accept()[0], server_side=True), ("", 0))
    with pytest.raises(UntrustedError) as raised:
        Client(f"https://{office.address}/misp").capabilities()
    assert "out of date" in raised.value.advice if days < 0 else not raised.value.advice


def test_a_link_that_fails_without_its_pac_file_names_the_file(office, monkeypatch, tmp_path):
    monkeypatch.setattr(proxies, "needs_proxy", lambda host: True)
    monkeypatch.delenv("https_proxy")
    monkeypatch.setenv("HONBU_PAC", str(tmp_path / "moved.pac"))
    causes = "moved.pac cannot be used: there is no such file / by another way: .* refused"
    with dead_address() as dead, pytest.raises(UnreachableError, match=causes):
        Client(f"http://{dead}/misp").capabilities()


def test_a_plain_proxys_answer_is_not_called_the_servers(office, store, monkeypatch):
    monkeypatch.setattr(proxies, "needs_proxy", lambda host: True)
    monkeypatch.setenv("http_proxy", f"http://{office.address}")
    with dead_address() as dead:
        store.feeds.add(Feed("list", f"http://{dead}/list.xml"))
        (finding,) = check_sources(store)
    assert "proxy, or the server behind it, answered HTTP 404" in finding.detail
