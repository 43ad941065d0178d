import threading
import time

import pytest

from console.errors import CancelledError
from console.tiles import cache, saving
from console.tiles.download import Downloader
from console.tiles.files import open_file
from console.tiles.grid import Tile
from console.tiles.online import OnlineTiles
from console.tiles.saving import OfflineArea, save_area
from console.tiles.servers import PRESETS, own_server
from console.tiles.source import MOST_TILE_BYTES, TileError
from tests.tile_sources import png, tile_server

AREA = OfflineArea((139.0, 37.0, 139.5, 37.5), range(8, 12))


@pytest.fixture
def server():
    with tile_server() as running:
        yield running


@pytest.fixture
def source(server, monkeypatch):
    monkeypatch.setattr(saving, "SAVED_PER_SECOND", 1000)
    monkeypatch.setattr(saving, "_PAUSES_SECONDS", (0,))
    made = OnlineTiles(own_server(server.template, "Town office", 18))
    yield made
    made.close()


def save(source, area=AREA):
    return save_area(source, area, lambda _done: None, threading.Event())


def test_addresses():
    assert PRESETS["gsi-pale"].address(Tile(5, 28, 12)).endswith("/xyz/pale/5/28/12.png")
    copied = own_server(" http://127.0.0.1/%7BZ%7D/{x}/{-y}?a=1 ", "", 18)
    assert copied.address(Tile(2, 3, 0)) == "http://127.0.0.1/2/3/3?a=1"


@pytest.mark.parametrize(
    ("template", "cause"),
    [
        ("tiles/{z}/{x}/{y}.png", "must begin with"),
        ("http://127.0.0.1:port/{z}/{x}/{y}", "must begin with"),
        ("http://127.0.0.1/5/28/12.png", "must contain"),
        ("http://127.0.0.1/{z}/{x}/{y}?key={key}", "Replace {key}"),
    ],
)
def test_a_wrong_address_is_explained(template, cause):
    with pytest.raises(TileError, match=cause):
        own_server(template, "", 18)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((200, b"<html>Log in</html>"), "not a PNG"),
        ((403, b""), "HTTP 403"),
        ((200, b"\x89PNG" + bytes(MOST_TILE_BYTES)), "larger than the limit"),
        ((302, b"", ("Location", "/1/1/1.png")), "without end"),
    ],
)
def test_a_bad_answer_is_never_kept(source, server, answer, cause):
    server.answer = lambda _tile: answer
    with pytest.raises(TileError, match=cause):
        save(source)
    assert source.cache.sizes() == (0, 0)


def test_a_redirect_to_another_host_is_not_followed(source, server):
    elsewhere = f"http://localhost:{server.server_port}/0/0/0.png"
    server.answer = lambda _tile: (302, b"", ("Location", elsewhere))
    with pytest.raises(TileError, match="have not chosen"):
        save(source)
    assert (0, 0, 0) not in server.asked


def test_requests_keep_their_distance(source):
    web, start = Downloader(source.server, 20, threading.Event()), time.monotonic()
    for x in range(4):
        web.get(Tile(2, x, 0))
    assert time.monotonic() - start >= 0.14


def test_saving_resumes_and_asks_for_each_tile_once(source, server):
    server.answer = lambda tile: (404, b"") if tile.z == 9 else (200, png(1, 2, 3))
    stop = threading.Event()
    with pytest.raises(CancelledError):
        save_area(source, AREA, lambda done: done == 10 and stop.set(), stop)
    assert len(saving.unsaved(source, AREA)) == len(AREA) - 10
    assert save(source) == sum(tile.z != 9 for tile in AREA.tiles())
    assert server.asked == AREA.tiles()
    carried = open_file(source.cache.path)
    assert (carried.read(server.asked[-1]), carried.credit) == (png(1, 2, 3), "Town office")
    carried.close()


def test_an_area_without_any_tile_is_not_called_saved(source, server):
    server.answer = lambda _tile: (404, b"")
    with pytest.raises(TileError, match="no tiles for this area"):
        save(source)
    assert saving.unsaved(source, AREA) == AREA.tiles()


def test_the_limits_of_saving(source, server, monkeypatch):
    with pytest.raises(TileError, match="the limit is 10,000"):
        save(source, OfflineArea(AREA.bounds, range(19)))
    assert server.asked == []
    monkeypatch.setattr(cache, "SAVED_BYTES", 1000)
    with pytest.raises(TileError, match="reached the limit"):
        save(source)


def test_the_cache_drops_what_was_seen_longest_ago_and_never_what_was_saved(source, monkeypatch):
    monkeypatch.setattr(cache, "VIEWED_BYTES", 10_000)
    kept, first, *rest = (Tile(8, x, 0) for x in range(30))
    source.cache.put(kept, bytes(900))
    source.cache.keep(kept)
    for tile in (first, *rest):
        source.cache.put(tile, bytes(900))
        source.cache.outdated([first])
        assert source.cache.sizes()[0] <= 10_000
    assert [bool(source.read(tile)) for tile in (kept, first, rest[0], rest[-1])] == [
        True,
        True,
        False,
        True,
    ]


def test_a_damaged_cache_is_named_and_can_be_cleared(source):
    source.cache.path.parent.mkdir(parents=True)
    source.cache.path.write_bytes(b"x" * 4096)
    with pytest.raises(TileError, match="cannot be used"):
        source.read(Tile(0, 0, 0))
    source.clear()
    assert source.cache.sizes() == (0, 0)
