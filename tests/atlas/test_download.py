import shutil
from pathlib import Path

import pytest

from console.atlas.download import ExtractDownload, extract_address
from console.errors import CancelledError, HonbuError
from tests.extract_server import EXTRACT, extract_server


@pytest.fixture
def server():
    with extract_server() as running:
        yield running


def break_off(server):
    server.breaks_at = lambda _start: 1000
    with pytest.raises(HonbuError, match="broke off"):
        ExtractDownload(server.url).run()
    server.breaks_at, server.starts = lambda _start: None, []
    assert ExtractDownload(server.url).bytes_kept == 1000


def test_each_area_has_its_regions_address():
    codes = ["01", "07", "08", "14100", "17202", "23", "24", "35", "39", "47"]
    regions = [extract_address(code).rpartition("/")[2].partition("-")[0] for code in codes]
    assert (
        " ".join(regions) == "hokkaido tohoku kanto kanto chubu chubu kansai chugoku shikoku kyushu"
    )


def test_a_line_that_keeps_dropping_gets_there_by_itself(server):
    server.breaks_at = lambda start: start + 2000
    server.redirects["/region-latest.osm"] = "/region-260101.osm"
    path = ExtractDownload(server.url).run()
    assert (path.read_bytes(), server.starts) == (EXTRACT, [0, 2000, 4000])
    assert list(path.parent.iterdir()) == [path]


def test_a_later_run_goes_on_from_the_break(server, honbu):
    break_off(server)
    assert Path(honbu("atlas", "download", server.url).out.strip()).read_bytes() == EXTRACT
    assert server.starts == [1000]


def test_cancelling_keeps_what_has_come(server):
    def cancel(done, _size):
        if done:
            raise CancelledError

    server.breaks_at = lambda _start: 1000
    with pytest.raises(CancelledError):
        ExtractDownload(server.url).run(cancel)
    assert ExtractDownload(server.url).bytes_kept == 1000


@pytest.mark.parametrize("quirk", [{}, {"ignores_if_range": True}, {"has_ranges": False}])
def test_two_editions_are_never_joined(server, quirk):
    break_off(server)
    vars(server).update(quirk, content=EXTRACT.replace(b"37.04", b"37.05"), tag='"second"')
    assert ExtractDownload(server.url).run().read_bytes() == server.content


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"content": b"<html>Sign in to use this network</html>"}, "not an OpenStreetMap"),
        ({"status": 404}, "HTTP 404"),
        ({"redirects": {"/region-latest.osm": "/region-latest.osm"}}, "without end"),
    ],
)
def test_a_failure_names_its_cause_and_spares_the_last_download(server, fault, cause):
    path = ExtractDownload(server.url).run()
    vars(server).update(fault)
    with pytest.raises(HonbuError, match=cause):
        ExtractDownload(server.url).run()
    assert path.read_bytes() == EXTRACT


def test_it_goes_only_to_the_server_that_staff_named(server):
    with extract_server() as other:
        server.redirects["/region-latest.osm"] = other.url
        with pytest.raises(HonbuError, match="if you trust it"):
            ExtractDownload(server.url).run()
        assert other.starts == []


def test_a_nearly_full_disk_and_a_bad_address_are_refused(server, monkeypatch):
    usage = shutil.disk_usage(".")._replace(free=10**6)
    monkeypatch.setattr(shutil, "disk_usage", lambda _path: usage)
    with pytest.raises(HonbuError, match="nearly full"):
        ExtractDownload(server.url).run()
    with pytest.raises(HonbuError, match="not an http"):
        ExtractDownload("region.osm.pbf")
