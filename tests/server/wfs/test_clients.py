"""Other people's clients, over a real socket."""

import json
import subprocess
import sys

import pytest
from lxml import etree
from owslib.util import ServiceException
from owslib.wfs import WebFeatureService
from shapely import LineString

from console.misp.compose import compose
from console.server import Server
from console.store import Store
from tests.reports import gauge, hospital, insert, must, put, register_gauges, regulation, status

# In a process of its own, because GDAL keeps the interpreter's lock while it waits for the server.
GDAL = """
import json, sys, pyogrio, shapely
def read(layer, **more):
    meta, _ids, shapes, columns = pyogrio.raw.read(sys.argv[1], layer=layer, datetime_as_string=True, **more)
    found = {name: column.tolist() for name, column in zip(meta["fields"], columns)}
    types = dict(zip(meta["fields"], meta["dtypes"]))
    return found | {"shapes": shapely.to_wkt(shapely.from_wkb(shapes)).tolist(), "types": types, "crs": meta["crs"]}
print(json.dumps({
    "layers": dict(pyogrio.list_layers(sys.argv[1]).tolist()),
    "all": read("hospital"),
    "box": read("hospital", bbox=(140, 36, 141, 37)),
    "where": read("hospital", where="detailAcceptableSevere < 5 AND status LIKE 'needs%'"),
    "mixed": read("road-regulation"),
    "registered": read("Gauge"),
}, default=str))
"""


@pytest.fixture
def address(tmp_path):
    with Store(tmp_path / "a.honbu") as store, Server(store, port=0, tcp_port=0) as server:
        line = {"roadPath/roadGeometry": LineString([(139, 35), (139.1, 35.2)])}
        put(
            store,
            hospital("中央", 139.5, 35.5),
            hospital("北", 140.5, 36.5),
            status("中央", "needs-support", "09:00", acceptable_severe=0, noSurgery=True),
            regulation("R1", 139.25, 35.75),
            compose("road-regulation", {"roadRegulationId": "R2"} | line),
        )
        register_gauges(store)
        site = "<site><shape><gml:Point><gml:pos>138 34</gml:pos></gml:Point></shape></site>"
        must(store, insert(gauge("S", level=2.5, more=site)))
        yield server.http_url.removesuffix("/misp") + "/wfs"


@pytest.mark.parametrize("version", ["1.0.0", "1.1.0"])
def test_gdal(address, version):
    command = [sys.executable, "-c", GDAL, f"WFS:{address}?VERSION={version}"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    read = json.loads(done.stdout)
    assert (read["layers"]["hospital"], "patient" in read["layers"]) == ("Point", False)
    hospitals = read["all"]
    assert (hospitals["name"], hospitals["crs"]) == (["中央", "北"], "EPSG:4326")
    assert hospitals["shapes"] == ["POINT (139.5 35.5)", "POINT (140.5 36.5)"]
    assert hospitals["observedAt"] == ["2024-05-01T09:00:00+09:00", None]
    assert str(hospitals["detailAcceptableSevere"]) == "[0.0, nan]"
    assert [hospitals["types"][column] for column in ("beds", "detailNoSurgery")] == [
        "int64",
        "bool",
    ]
    assert (read["box"]["name"], read["where"]["name"]) == (["北"], ["中央"])
    assert read["mixed"]["shapes"] == ["POINT (139.25 35.75)", "LINESTRING (139 35, 139.1 35.2)"]
    assert (read["registered"]["level"], read["registered"]["shapes"]) == (
        [2.5],
        ["POINT (138 34)"],
    )


@pytest.mark.parametrize("version", ["1.0.0", "1.1.0"])
def test_owslib(address, version):
    wfs = WebFeatureService(address, version=version)
    assert wfs.contents["hospital"].boundingBoxWGS84 == (139.5, 35.5, 140.5, 36.5)
    assert wfs.get_schema("hospital")["properties"]["beds"] == "long"
    found = etree.fromstring(wfs.getfeature(typename=["hospital"], bbox=(140, 36, 141, 37)).read())
    assert [node.text for node in found.iter("{*}name")] == ["北"]
    with pytest.raises(ServiceException, match="unknown property nothing"):
        wfs.getfeature(typename=["hospital"], propertyname=["nothing"])


def test_owslib_by_post(address):
    wfs = WebFeatureService(address, version="1.1.0")
    found = wfs.getfeature(typename=["hospital"], bbox=(139, 35, 140, 36), method="Post").read()
    assert [node.text for node in etree.fromstring(found).iter("{*}name")] == ["中央"]
