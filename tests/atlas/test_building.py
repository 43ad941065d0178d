import errno
import json
import random
from pathlib import Path

import pytest
import requests

from console import paths, times
from console.atlas import library, sharing
from console.atlas.build import build_atlas
from console.atlas.file import Atlas, AtlasError, AtlasFacts
from console.atlas.library import current_atlas
from console.atlas.roads import road_network
from console.atlas.writer import AtlasWriter
from console.errors import CancelledError, HonbuError
from console.routing.obstructions import Effect, Obstruction
from console.routing.router import Router
from console.server import Server
from console.server.access import Grant, Tokens
from console.store import StoreError
from tests.extracts import Extract, lon_lat, p, square
from tests.ground import geojson
from tests.reports import hospital, put, status


@pytest.fixture
def extract(tmp_path):
    return square().write(tmp_path / "square.osm.pbf")


@pytest.fixture
def old(extract):
    """The console's atlas, which must still be whole, alone and in use when the test ends."""
    edition = build_atlas([extract]).atlas.edition
    files = sorted(library.folder().iterdir())
    yield current_atlas()
    current_atlas().verify()
    assert (current_atlas().edition, sorted(library.folder().iterdir())) == (edition, files)


def metres(honbu, store, *more):
    trip = "--from", lon_lat(0, 0), "--to", lon_lat(2000, 0)
    return honbu("route", "--store", store.path, *trip, *more).json["meters"]


def test_an_atlas_is_built_described_copied_and_replaced(honbu, noon, extract, tmp_path):
    assert "no atlas yet" in honbu("atlas", "info").err
    longer = square(access="no").write(tmp_path / "longer.osm")
    assert honbu("atlas", "build", longer, "--out", copy := tmp_path / "写し.atlas").code == 0
    assert current_atlas() is None
    built = honbu("atlas", "build", extract).json
    assert honbu("atlas", "info").json == {k: v for k, v in built.items() if k != "warnings"}
    assert (built["counts"]["roads/kilometres"], built["sources"]) == (8, ["square.osm.pbf"])
    assert [metres(honbu, noon, "--atlas", copy), metres(honbu, noon)] == [6000, 2000]
    assert (
        honbu("atlas", "use", copy).json["edition"] == honbu("atlas", "info", copy).json["edition"]
    )
    assert metres(honbu, noon) == 6000


def test_hospitals_are_ranked_by_the_atlas_roads(honbu, noon, tmp_path):
    extract = square(access="no").write(tmp_path / "a.osm")
    atlas = build_atlas([extract], tmp_path / "a.atlas").atlas
    for name, place in (("across", p(2000, 0)), ("along", p(1000, 2000))):
        put(noon, hospital(name, place.x, place.y), status(name, "operating", "11:00"))
    asked = "transfer", "--store", noon.path, "--from", lon_lat(0, 0)
    for more, order in (((), ["across", "along"]), (("--atlas", atlas.path), ["along", "across"])):
        assert [found["id"] for found in honbu(*asked, *more).json["candidates"]] == order


def test_beyond_the_area_only_main_roads_are_kept_and_nothing_is_called_cut_off(tmp_path):
    extract = square()
    extract.way((2000, 0), (30_000, 0), highway="trunk")
    extract.way((30_000, 0), (40_000, 0), highway="trunk")
    extract.way((30_000, 0), (30_000, 2000), highway="residential")
    bounds = (*p(-100, -100).coords[0], *p(3000, 3000).coords[0])
    atlas = build_atlas([extract.write(tmp_path / "a.osm")], bounds=bounds).atlas
    assert atlas.about.counts["roads/kilometres"] == 46
    router = Router(road_network(atlas), [Obstruction("x", "x", Effect.CLOSED, p(39_000, 0))])
    travels = router.reach(p(0, 0)).travels([p(35_000, 50), p(35_000, 1500)])
    assert [travel.estimated for travel in travels] == [False, True]
    assert router.are_cut_off([p(39_500, 0)]) == [False]


def test_overlapping_extracts_give_each_road_once(extract, tmp_path):
    wider = square()
    wider.way((2000, 0), (5000, 0), highway="primary")
    atlas = build_atlas([extract, wider.write(tmp_path / "wider.osm")]).atlas
    assert atlas.about.counts["roads/kilometres"] == 11


def test_parts_that_are_not_built_again_can_be_kept(extract, tmp_path):
    with (path := tmp_path / "people.atlas").open("wb") as file:
        writer = AtlasWriter(file)
        writer.add_texts("elsewhere/names", ["能登", ""])
        writer.finish(AtlasFacts(times.now(), sources=("people.csv",)))
    library.adopt(path)
    kept = build_atlas([extract], keep=True).atlas
    assert (list(kept.texts("elsewhere/names")), len(kept.about.sources)) == (["能登", ""], 2)
    assert not build_atlas([extract]).atlas.has("elsewhere/names")


def test_roads_that_another_file_replaces_are_named(extract, tmp_path):
    build_atlas([extract])
    assert not build_atlas([extract], keep=True).warnings
    (newer := tmp_path / f"new-{extract.name}").write_bytes(extract.read_bytes())
    assert f"roads of {extract.name} were replaced" in build_atlas([newer], keep=True).warnings[0]


def test_a_line_file_is_not_kept_in_place_of_the_streets(honbu, old, tmp_path):
    line = {"type": "LineString", "coordinates": [[139, 35], [139.1, 35]]}
    feature = {"type": "Feature", "properties": {"道路区分": "一般国道"}, "geometry": line}
    (path := tmp_path / "lines.geojson").write_text(json.dumps(feature))
    assert "would replace all" in honbu("atlas", "build", path, "--keep").err


def only_nodes(path):
    extract = Extract()
    extract.node((0, 0), highway="crossing")
    return extract.write(path).read_bytes()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda path: square().write(path).read_bytes()[:-20], "cut short"),
        (lambda path: square().write(path, "osm").read_bytes()[:-20], "malformed"),
        (only_nodes, "holds no roads"),
        (lambda path: b"", "is empty"),
        (lambda path: b"<!doctype html><title>404</title>", "not an OpenStreetMap extract"),
        (lambda path: random.Random(0).randbytes(5000), "not an OpenStreetMap extract"),
        (
            lambda path: "避難所名,緯度,経度\n架空小学校,35,139\n".encode(),
            "not an OpenStreetMap extract",
        ),
    ],
)
def test_a_bad_input_is_named_with_its_cause(honbu, old, extract, tmp_path, content, cause):
    bad = tmp_path / "bad.osm.pbf"
    bad.write_bytes(content(bad))
    run = honbu("atlas", "build", extract, bad)
    assert (run.code, cause in run.err, "bad.osm.pbf" in run.err) == (2, True, True), run.err


def test_another_regions_extract_is_refused(honbu, old, extract):
    assert (
        "none of its roads lies in the area"
        in honbu("atlas", "build", extract, "--area", "石川県").err
    )


def test_the_output_never_replaces_something_else(honbu, extract):
    assert "was not replaced" in honbu("atlas", "build", extract, "--out", extract).err


def test_a_full_disk_is_reported(old, extract, monkeypatch):
    def fail(*_arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    for failing in ((Path, "write_bytes"), (AtlasWriter, "finish")):
        with monkeypatch.context() as patched, pytest.raises(HonbuError, match="disk is full"):  # noqa: PT012
            patched.setattr(*failing, fail)
            build_atlas([extract])


def test_a_full_disk_under_a_line_file_names_the_atlas(tmp_path, monkeypatch):
    def fail(store, *_arguments):
        raise StoreError(store.path, "the disk is full")

    monkeypatch.setattr("console.atlas.line_files.import_file", fail)
    (lines := tmp_path / "roads.geojson").write_text(geojson((p(0, 0).buffer(1).exterior, {})))
    with pytest.raises(HonbuError, match=r"a\.atlas cannot be written: the disk is full"):
        build_atlas([lines], tmp_path / "a.atlas")


@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_a_build_can_be_cancelled_to_the_last(old, extract, share):
    def progress(done, total):
        if done >= share * total:
            raise CancelledError

    with pytest.raises(CancelledError):
        build_atlas([extract], progress=progress)


def test_a_damaged_copy_is_refused(honbu, old, tmp_path):
    whole, copy = old.path.read_bytes(), tmp_path / "copy.atlas"
    offsets = (section["offset"] for section in old.sections.values() if section["bytes"])
    flipped = [
        whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]
        for at in (*offsets, 20, len(whole) - 9)
    ]
    for content in (*flipped, whole[:-1], whole[:20]):
        copy.write_bytes(content)
        with pytest.raises(AtlasError, match="damaged or cut short"):
            library.adopt(copy)
    for content, cause in (
        (b"PK", "not a Honbu atlas"),
        (whole[:12] + b"\x09" + whole[13:], "newer"),
    ):
        copy.write_bytes(content)
        assert cause in honbu("atlas", "use", copy).err


def test_a_damaged_atlas_never_routes(honbu, noon, extract, tmp_path):
    atlas = build_atlas([extract]).atlas
    content = bytearray(atlas.path.read_bytes())
    content[atlas.sections["roads/edges"]["offset"] + 9] ^= 1
    (broken := tmp_path / "broken.atlas").write_bytes(content)
    run = honbu(
        "route", "--store", noon.path, "--atlas", broken, "--from", "139,35", "--to", "139.1,35"
    )
    assert (run.code, "damaged" in run.err) == (2, True)


def test_a_colleague_fetches_the_servers_atlas_and_can_resume(
    honbu, noon, extract, tmp_path, monkeypatch
):
    def break_off(done, _total):
        if done:
            raise CancelledError

    served = build_atlas([extract], tmp_path / "served.atlas").atlas
    monkeypatch.setattr("console.server.atlas.PIECE_BYTES", 1000)
    token, offsets = Tokens(noon).issue(Grant("desk")), []
    with Server(noon, port=0, tcp_port=0, require_token=True) as server:
        assert "needs a token" in honbu("atlas", "use", server.http_url).err
        assert "has no atlas" in honbu("atlas", "use", server.http_url, "--token", token).err
        monkeypatch.setattr("console.server.atlas.current_atlas", lambda: served)
        with pytest.raises(CancelledError):
            sharing.fetch_atlas(server.http_url, token, break_off)
        assert current_atlas() is None
        fetched = sharing.fetch_atlas(
            server.http_url, token, lambda done, _total: offsets.append(done)
        )
        stale = requests.get(f"{server.origins[0]}/atlas/{'0' * 32}", auth=("", token))
    assert (offsets[0], stale.status_code) == (1000, 410)
    assert Atlas(fetched.path).edition == current_atlas().edition == served.edition
    assert fetched.path.is_relative_to(paths.home())
