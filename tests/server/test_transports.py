import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import pytest
import requests

from console.errors import HonbuError
from console.misp.client import Client
from console.misp.filters import Query, SortKey
from console.misp.transport import UnreachableError
from console.server import Server
from tests.reports import RIVER, Reply, gauge, get, insert, must, register_gauges


@pytest.fixture
def server(store):
    register_gauges(store)
    with Server(store, port=0, tcp_port=0, patience=1) as running:
        yield running


def connect(server):
    return socket.create_connection(("127.0.0.1", urlsplit(server.tcp_url).port), timeout=20)


def read_to_end(connection):
    return Reply(connection.makefile("rb").read())


def post(server, body, **headers):
    with requests.Session() as session:
        session.trust_env = False
        return session.post(server.http_url, body, headers=headers, timeout=20)


@pytest.mark.parametrize("scheme", ["http_url", "tcp_url"])
def test_the_client_pages_through_everything(store, server, scheme):
    must(store, insert(*(gauge("s", level=level) for level in range(25))))
    pages = list(
        Client(getattr(server, scheme), page_size=10).pages(
            Query(f"{{{RIVER}}}Gauge", sort=(SortKey("level", descending=True),))
        )
    )
    assert [len(page) for page in pages] == [10, 10, 5]
    assert [int(feature.findtext("{*}level")) for page in pages for feature in page] == list(
        range(24, -1, -1)
    )


def test_tcp_finds_the_end_tag_byte_by_byte_with_no_half_close(server):
    tricky = insert(gauge("<![CDATA[</Transaction>]]>水", more="<!-- </Transaction> -->"))
    with connect(server) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in b'\n<?xml version="1.0"?>' + tricky:
            connection.sendall(bytes([byte]))
        assert read_to_end(connection).texts("InsertCount") == ["1"]


@pytest.mark.parametrize(
    ("sent", "status", "cause"),
    [
        (b"<GetCapabilities/>", "SUCCESS", ""),
        (
            b'<?xml version="1.0" encoding="Shift_JIS"?><GetCapabilities a="\xfb\xfc"/>',
            "SUCCESS",
            "",
        ),
        ("<GetCapabilities/>".encode("utf-16"), "SUCCESS", ""),
        (b"<a></b>", "FAILURE", "not well-formed"),
        (b"<GetFeature>", "FAILURE", "timed out"),
    ],
)
def test_tcp_always_answers(server, sent, status, cause):
    with connect(server) as connection:
        connection.sendall(sent)
        reply = read_to_end(connection)
    assert reply.status == status
    assert cause in reply.error


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "http://example.invalid"}, {"Origin": "null"}, {"Host": "example.invalid"}],
)
def test_a_web_page_cannot_write(store, server, headers):
    assert post(server, insert(gauge("x")), **headers).status_code == 403
    assert must(store, get()).texts("station") == []


def test_a_browser_cannot_write_through_the_raw_port(store, server):
    with connect(server) as connection:
        connection.sendall(b"POST / HTTP/1.1\r\nHost: x\r\n\r\n" + insert(gauge("x")))
        assert read_to_end(connection).status == "FAILURE"
    assert must(store, get()).texts("station") == []


def test_a_chunked_body_is_read(server):
    body = insert(gauge("x"))
    assert Reply(post(server, iter([body[:20], body[20:]])).content).texts("InsertCount") == ["1"]


def test_concurrent_writers_lose_nothing(store, server):
    def write(number):
        return Reply(
            Client([server.http_url, server.tcp_url][number % 2]).send(insert(gauge(number)))
        ).status

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(write, range(40))) == {"SUCCESS"}
    assert sorted(map(int, must(store, get()).texts("station"))) == list(range(40))


def test_a_port_in_use_is_named(store, server):
    port = urlsplit(server.http_url).port
    with pytest.raises(HonbuError, match=f"port {port}"):
        Server(store, port=port, tcp_port=0)


@pytest.mark.parametrize("scheme", ["http", "misp"])
def test_the_client_gives_up_on_a_silent_server(scheme):
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(UnreachableError, match="no answer within"),
    ):
        Client(f"{scheme}://127.0.0.1:{silent.getsockname()[1]}", timeout=0.2).capabilities()


def test_a_wrong_path_is_explained(server):
    with pytest.raises(HonbuError, match="/misp"):
        Client(server.http_url + "x").capabilities()
