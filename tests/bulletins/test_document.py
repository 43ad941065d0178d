import base64
from dataclasses import replace

import pytest
from lxml import html

from console.bulletins import document, page
from console.bulletins.convert import convert, outside_converters
from console.bulletins.model import BulletinError
from console.bulletins.places import AreaShapes
from console.bulletins.records import record
from console.geo.boundaries import japan
from console.importers import import_file
from tests.bulletins.samples import (
    KAGA,
    NOTO,
    OLD,
    WAJIMA,
    cap,
    coast,
    evacuation,
    events,
    info,
    one,
    quake,
    town,
    tsunami,
    unified,
    usgs,
    usgs_quake,
    volcano,
    weather,
)

EVERY_SOURCE = {
    "quake": quake("5+", town(WAJIMA, "5+")),
    "tsunami": tsunami(coast(NOTO, "52", height="巨大", arrival=9), coast(KAGA, "71"), valid=60),
    "weather": weather(OLD, 0, "03"),
    "volcano": volcano("13", "43"),
    "cap": cap(info("<circle>35,139 5</circle>", event="&lt;&amp;&quot;", expires=60)),
    "l-alert": evacuation("避難指示"),
    "usgs": usgs(usgs_quake()),
}


@pytest.mark.parametrize("source", EVERY_SOURCE)
def test_the_document_is_valid_and_loses_nothing(source):
    first = one(EVERY_SOURCE[source])
    again = one(document.indented([first]))
    assert (record(again), again.areas) == (record(first), first.areas)


def test_characters_that_xml_forbids_cannot_break_it():
    bulletin = replace(one(quake("3")), title="a\x00b")
    assert one(document.write([bulletin])).title == "a b"


@pytest.mark.parametrize(
    ("details", "cause"),
    [
        ('<region><notice hazard="x" level="grave"/></region>', "line 4.*grave"),
        ("<region><outline>POINT (35 139)</outline></region>", "outline"),
        ("<region><outline>round</outline></region>", "bad value"),
    ],
)
def test_a_faulty_document_is_refused(details, cause):
    with pytest.raises(BulletinError, match=cause):
        convert(unified(details))


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(name, result):
        (tmp_path / f"{name}.py").write_text(
            f"def convert(text):\n    return {result} if text.startswith('SIREN') else None\n",
            encoding="utf-8",
        )
        (folder := tmp_path / f"{name}-1.dist-info").mkdir()
        (folder / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
        (folder / "entry_points.txt").write_text(f"[honbu.bulletins]\n{name} = {name}:convert\n")
        monkeypatch.syspath_prepend(tmp_path)
        outside_converters.cache_clear()

    yield install
    outside_converters.cache_clear()


def test_an_outside_converter_needs_no_change_to_the_product(install, store, tmp_path):
    install("a_crashing_converter", "1 / 0")
    install("siren_converter", repr(unified()))
    (path := tmp_path / "siren.txt").write_text("SIREN 17")
    assert import_file(store, path).added == 1
    [event] = events(store, 1)
    assert event.state.key == "civil-protection"
    assert b"SIREN 17" in store.xml(event.reports[0])


def test_an_outside_converter_is_held_to_the_schema(install):
    install("sloppy_converter", repr(unified(kind="siren")))
    with pytest.raises(BulletinError, match="“sloppy_converter” is faulty"):
        convert("SIREN")


def rendered(text):
    tree = html.fromstring(page.render([one(text)], AreaShapes(japan())))
    [source] = tree.xpath("//@src | //@href")
    return tree, base64.b64decode(source.removeprefix("data:image/svg+xml;base64,")).decode()


def test_the_page_embeds_a_map_in_the_official_colours():
    tree, image = rendered(EVERY_SOURCE["quake"])
    assert "輪島市" in tree.text_content()
    assert 'fill="#FF9900"' in image
    assert "DRILL" not in image + tree.text_content()


def test_a_drill_is_watermarked():
    tree, image = rendered(quake("7", town(WAJIMA, "7"), status="訓練"))
    assert "訓練 DRILL" in image
    assert "訓練 DRILL" in tree.text_content()


def test_text_stays_text_and_an_area_without_a_shape_is_owned_up_to():
    tree, image = rendered(cap(info(event="&lt;script&gt;x()&lt;/script&gt;")))
    assert not tree.xpath("//script")
    assert "<script>x()</script>" in tree.text_content()
    assert "1 area(s) cannot be drawn" in image
