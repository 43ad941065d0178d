"""Every format, read back by a reader that had no part in writing it."""

import csv
import html
import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing

import pyogrio.raw
import pytest
import shapely
from lxml import etree
from python_calamine import CalamineWorkbook

from console.errors import CancelledError
from console.exports.formats import export
from console.exports.handout import HandoutRequest, gather
from console.layers.kinds.road_regulation import RoadRegulationLayer
from tests.pdf import pdf_pages
from tests.reports import (
    RIVER_SCHEMA,
    at,
    gauge,
    hospital,
    insert,
    must,
    put,
    register_gauges,
    regulation,
    request,
)

SUFFIXES = ["pdf", "html", "xlsx", "kmz", "kml", "gpkg", "geojson", "csv"]


def everything_in(path):
    """All of a file's text, with its format's escapes undone."""
    match path.suffix:
        case ".pdf":
            return "".join(pdf_pages(path))
        case ".xlsx":
            book = CalamineWorkbook.from_path(path)
            sheets = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names)
            return " ".join(str(cell) for sheet in sheets for row in sheet for cell in row)
        case ".kml" | ".kmz":
            xml = (
                path.read_bytes()
                if path.suffix == ".kml"
                else zipfile.ZipFile(path).read("doc.kml")
            )
            return " ".join(etree.fromstring(xml).itertext())
        case ".gpkg":
            with closing(sqlite3.connect(path)) as database:
                return "".join(database.iterdump())
        case ".geojson":
            return path.read_text(encoding="utf-8").replace("\\\\", "\\")
    return html.unescape(path.read_text(encoding="utf-8"))


def features(path):
    return {
        feature["properties"]["name"]: feature
        for feature in json.loads(path.read_bytes())["features"]
    }


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_names_stay_text_the_unlocated_stay_and_secrets_do_not(exported, nasty, suffix):
    text = everything_in(exported(suffix))
    assert "SECRET" not in text
    assert "Hushed" not in text
    assert "Nowhere" in text
    if suffix != "html":  # the browser reads that
        squeezed = "".join(text.split())
        assert [text for text in nasty if text.replace(" ", "") not in squeezed] == []


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_layer_that_fails_says_so(exported, monkeypatch, suffix):
    def fail(layer, moment):
        raise ValueError("torn")

    monkeypatch.setattr(RoadRegulationLayer, "load", fail)
    assert "Could not load Road regulation: torn" in everything_in(exported(suffix, code=2))


def test_patients_are_counted_and_the_withheld_are_owned_up_to(exported):
    path = exported("geojson")
    station = features(path)["Station"]["properties"]
    assert (station["status"], station["waitingRed"]) == ("patients-waiting", 1)
    cautions = json.loads(path.read_bytes())["about"]["cautions"]
    assert "Hospitals: 1 left out, being personal or restricted to named organisations." in cautions


def test_a_registered_type_may_mark_one_property_as_personal(exported, town):
    marked = 'name="bank" xmlns:honbu="urn:honbu:misp:1" honbu:personal="true"'
    schema = RIVER_SCHEMA.replace('name="bank"', marked)
    must(town, request("RegisterFeatureType", schema, 'uri="urn:test:gauge"'))
    must(town, insert(gauge("weir", more="<site><bank>SECRET</bank></site>"), gauge("ford")))
    text = everything_in(exported("geojson"))
    assert ("ford" in text, "SECRET" in text, "Gauge: 1 left out" in text) == (True, False, True)


def test_the_paper_owns_up_to_what_its_map_does_not_reach(exported, town):
    put(town, hospital("Far", 131.0, 33.0))
    put(town, regulation("corner", 139.7, 35.6))  # so that the map takes in the rest
    assert "but counted in the legend: 1\n" in everything_in(exported("pdf"))


def test_before_a_restricted_report_its_subject_is_public(exported):
    earlier = features(exported("geojson", "--at", "2024-05-01T09:10"))
    assert earlier["Hushed"]["properties"]["status"] == "operating"


def test_a_choice_of_layers_and_extent_keeps_what_has_no_position(exported):
    path = exported("geojson", "--layer", "hospital", "--bounds", "139.2,35.3,139.32,35.5")
    assert {name: feature["geometry"] for name, feature in features(path).items()} == {
        "0123": {"type": "Point", "coordinates": [139.3, 35.4]},
        "Nowhere": None,
    }
    assert "Layers left out: Aid stations, Road regulation" in everything_in(path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["out.csv", "--layer", "patient"], "patient cannot be handed out"),
        (["out.docx"], "must end in one of .pdf"),
        (["missing/out.csv"], "out.csv cannot be written"),
    ],
)
def test_a_bad_request_names_its_cause(honbu, town, tmp_path, arguments, cause):
    ran = honbu("export", tmp_path / arguments[0], *arguments[1:], "--store", town.path)
    assert (ran.code, cause in ran.err, list(tmp_path.glob("out.*"))) == (2, True, [])


def test_csv_tells_unknown_from_zero(exported):
    with exported("csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    severe = {name: rows[name]["detailAcceptableSevere"] for name in ("0123\t", "Old", "'=1+1")}
    assert severe == {"0123\t": "0", "Old": "", "'=1+1": ""}
    assert (rows["Old"]["doubts"], rows["Nowhere"]["longitude"]) == ('["stale"]', "")


def test_a_geopackage_has_typed_columns_and_a_registered_types_table(exported, town):
    register_gauges(town)
    must(town, insert(gauge("weir", level=2.5)))
    path = exported("gpkg")
    meta, _ids, shapes, _columns = pyogrio.raw.read(path, layer="road_regulation")
    assert (meta["crs"], shapely.from_wkb(shapes[0]).coords[0]) == ("EPSG:4326", (139.5, 35.5))
    with closing(sqlite3.connect(path)) as database:
        query = "SELECT detailAcceptableSevere, observedAt FROM hospital WHERE id IN ('0123', '=1+1') ORDER BY id"
        assert database.execute(query).fetchall() == [(0, "2024-05-01T00:00:00.000Z"), (None, None)]
        assert database.execute("SELECT station, level FROM Gauge").fetchall() == [("weir", 2.5)]


def test_a_kmz_holds_its_icons_and_gdal_reads_it(exported, nasty):
    from PySide6.QtGui import QImage

    archive = zipfile.ZipFile(path := exported("kmz"))
    root = etree.fromstring(archive.read("doc.kml"))
    icons = {s.get("id"): archive.read(s.findtext(".//{*}href")) for s in root.iter("{*}Style")}
    marks = {mark.findtext("{*}name"): mark for mark in root.iter("{*}Placemark")}
    fine, stale, unknown = (
        QImage.fromData(icons[marks[name].findtext("{*}styleUrl")[1:]]).pixelColor(41, 41).name()
        for name in ("0123", "Old", "=1+1")
    )
    assert (fine, stale, unknown) == ("#0f8a5f", "#ffffff", "#6b7684")
    balloon = etree.HTML(marks[nasty[0]].findtext("{*}description"))
    assert (balloon.findtext(".//h3"), balloon.find(".//script")) == (nasty[0], None)
    _meta, _ids, shapes, _columns = pyogrio.raw.read(path, layer="Closed (1)")
    assert shapely.from_wkb(shapes[0]).bounds == (139.5, 35.5, 139.52, 35.51)


def test_cancelling_keeps_the_old_file(town, tmp_path):
    def cancel(text):
        if text == "Writing: Road regulation":
            raise CancelledError

    for suffix in ("xlsx", "gpkg", "html"):
        (path := tmp_path / "out" / f"a.{suffix}").parent.mkdir(exist_ok=True)
        path.write_text("old")
        with pytest.raises(CancelledError):
            export(town, path, HandoutRequest(at("10:00")), progress=cancel)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"] * 3


def test_every_layer_of_the_drill_loads_through_the_screen(drill):
    handout = gather(drill, HandoutRequest())
    assert [view.error for view in handout.picture.views.values() if view.error] == []
    assert (handout.cautions, handout.drill_mark) == ((), "DRILL: all data is fictional")


def test_the_drill_goes_into_a_page_and_a_kmz_without_qt(drill, tmp_path):
    script = (
        "import sys, pathlib; sys.modules['PySide6'] = None\n"
        "from console.exports.formats import HandoutRequest, Store, export\n"
        "for name in sys.argv[2:]: export(Store(sys.argv[1]), pathlib.Path(name), HandoutRequest())"
    )
    paths = [tmp_path / "drill.html", tmp_path / "drill.kmz"]
    subprocess.run([sys.executable, "-c", script, drill.path, *paths], check=True)
    assert ["DRILL: all data is fictional" in everything_in(path) for path in paths] == [True] * 2
