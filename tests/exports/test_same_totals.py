"""Every output gives the same totals, and they are those of a simple count."""

import json
import random
import re

import pytest
from lxml import html
from openpyxl import load_workbook
from shapely import Point

from console.geo.home_area import find_area, set_home_area
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.totals import current_totals
from console.operations.totals.computing import FORM4_ROWS
from console.ui.kit.startup import qt_application
from tests.command import HIRATSUKA, KAMAKURA, building, casualty, form, order
from tests.pdf import pdf_pages
from tests.reports import at, put
from tests.server.phone.test_page import cards, page

HARMS = {
    "死者": "dead",
    "行方不明者": "missing",
    "重傷者": "seriouslyInjured",
    "程度不明": "injuredUngraded",
    "要救助": "awaitingRescue",
}
TOWNS = {HIRATSUKA: Point(139.34, 35.34), KAMAKURA: Point(139.54, 35.33)}


def morning(store, dice):
    """Store a morning's reports, and return each key's [confirmed, unconfirmed] counts."""
    counts = {key: [0, 0] for key in (*HARMS.values(), "destroyed", "evacuees", "withoutWater")}
    for town, point in TOWNS.items():
        dead = 0
        for number in range(8):
            name, harm = f"{town}-{number}", dice.choice(list(HARMS))
            people, homes, is_sure = dice.randint(1, 9), dice.randint(2, 30), dice.random() < 0.7
            ruined = {"quakeDamage": "全壊", "count": homes, "place/municipalityCode": town}
            sheltering = {"shelterId": name, "place/geometry": point, "opening": "開設中"}
            put(
                store,
                casualty(name, "08:00", 99, dice.choice(list(HARMS)), town),
                casualty(name, "09:00", people, harm, town, confirmed=is_sure),
                building(name, confirmed=is_sure, **ruined),
                compose("shelter", sheltering | {"observedAt": at("08:00"), "evacuees": 500}),
                compose("shelter", sheltering | {"observedAt": at("09:00"), "evacuees": homes}),
            )
            counts[HARMS[harm]][not is_sure] += people
            counts["destroyed"][not is_sure] += homes
            counts["evacuees"][0] += homes
            dead += people * (is_sure and harm == "死者")
        own, part, whole = dice.randint(1, 40), dice.randint(1, 900), dice.randint(1000, 9000)
        outage = {"utility": "water", "areaCode": town, "observedAt": at("09:00")}
        put(
            store,
            form(town, "10:00", {"human/dead": own}, town),
            compose(
                "outage", outage | {"outageId": f"{town}a", "name": "甲町", "households": part}
            ),
            compose("outage", outage | {"outageId": f"{town}b", "households": whole}),
        )
        counts["dead"][0] += own - dead
        counts["withoutWater"][0] += whole
    return {key: (sure or None, doubted) for key, (sure, doubted) in counts.items()}


def numbers_in(text):
    """Read a value and its unconfirmed part back from the words that show them."""
    doubted = re.search(r"([\d,]+) \w+ unconfirmed", text)
    sure = re.match(r"\s*([\d,]+) \w+\b(?! unconfirmed)", text)
    value, unconfirmed = (found and int(found[1].replace(",", "")) for found in (sure, doubted))
    return value, unconfirmed or 0


@pytest.mark.parametrize("seed", range(3))
def test_every_output_gives_the_same_totals(honbu, noon, tmp_path, seed):
    qt_application("light")
    set_home_area(find_area("神奈川県"))
    expected = morning(noon, random.Random(seed))
    window = current_totals(PictureLoader(noon).load())

    def exported(suffix):
        ran = honbu("export", path := tmp_path / f"out.{suffix}", "--store", noon.path)
        assert ran.code == 0, ran.err
        return path

    def marked(document, key, *parts):
        found = document.xpath(" | ".join(f"//*[@data-total='{key}']/{part}" for part in parts))
        return numbers_in(" ".join(sorted((e.text or "" for e in found), key=is_note)))

    def is_note(text):
        return not text[:1].isdecimal()

    summary, form4 = (honbu(name, "--store", noon.path).json for name in ("summary", "form4"))
    about = json.loads(exported("geojson").read_bytes())["about"]["totals"]
    sheet = {row[0]: row for row in load_workbook(exported("xlsx"))["Totals"].values}
    web, phone = html.fromstring(exported("html").read_text(encoding="utf-8")), page(noon)
    brief, annex, *_rest = pdf_pages(exported("pdf"))
    for key, wanted in expected.items():
        total = window[key]
        line = re.search(rf"^\s*{total.label}  (.*)", annex, re.M)[1]
        outputs = {
            "window": (total.value, total.unconfirmed),
            "summary": (summary["figures"][key]["value"], summary["figures"][key]["unconfirmed"]),
            "geojson": (about[key]["value"], about[key]["unconfirmed"]),
            "xlsx": (sheet[total.label][1], sheet[total.label][3] or 0),
            "html": marked(web, key, "b", "following-sibling::small[1]"),
            "phone": marked(phone, key, "td", "th/small"),
            "pdf": numbers_in(line),
        }
        if (row := FORM4_ROWS.get(key)) in form4["figures"]:
            outputs["form4"] = form4["figures"][row], form4["unconfirmed"].get(row, 0)
        assert outputs == dict.fromkeys(outputs, wanted), key
    assert re.search(rf"\b{expected['dead'][0]}\s+people", brief)


def test_free_text_is_in_no_hand_out_unless_chosen_but_is_in_the_chronology(honbu, noon, tmp_path):
    qt_application("light")
    evacuate = {"orderType": "避難指示", "municipality": HIRATSUKA, "areaName": "八幡"}
    put(
        noon,
        order("i", "09:00", ["Fire"], title="Visit YAMADA", content="YAMADA is trapped"),
        order("e", "09:00", [], "evacuation-order", title="YAMADA's street", **evacuate),
        compose("journal", {"entryId": "j", "observedAt": at("09:00"), "content": "YAMADA rang"}),
        building("b", quakeDamage="全壊"),
        building("b", "10:00", quakeDamage="全壊", note="YAMADA 1名閉じ込め"),
    )

    def text_of(suffix, *options, command="export"):
        honbu(command, path := tmp_path / f"out.{suffix}", "--store", noon.path, *options)
        if suffix == "xlsx":
            return str([list(sheet.values) for sheet in load_workbook(path)])
        return "".join(pdf_pages(path)) if suffix == "pdf" else path.read_text(encoding="utf-8")

    for suffix in ("pdf", "html", "xlsx", "kml", "geojson", "csv"):
        assert "YAMADA" not in text_of(suffix), suffix
    assert "YAMADA is trapped" in text_of("csv", "--free-text")
    assert HIRATSUKA not in text_of("xlsx")
    assert "1名閉じ込め" in text_of("csv", "--find", "閉じ込め", command="chronology")
    phone = page(noon)
    assert [section.get("id") for section in phone.iter("section")][:2] == ["orders", "shelters"]
    assert [name.endswith("八幡") for name in cards(phone, "orders")] == [True]


def test_form_4_part_1_stands_alone_with_lifted_orders_and_unconfirmed_deaths(
    honbu, noon, tmp_path
):
    qt_application("light")
    area = {"kind": "evacuation-order", "municipality": HIRATSUKA, "areaName": "八幡"}
    put(
        noon,
        casualty("a", "09:00", 3, confirmed=False),
        casualty("b", "09:00", 2, "重傷者"),
        casualty("c", "09:00", 4, "程度不明"),
        casualty("d", "09:00", 1, "要救助"),
        order("e", "07:00", [], orderType="避難指示", households=1200, **area),
        order("e", "09:30", [], orderType="解除", **area),
    )
    honbu("form4", path := tmp_path / "1.pdf", "--area", "平塚市", "--part-1", "--store", noon.path)
    (text,) = ("".join(sheet.split()) for sheet in pdf_pages(path))
    for words in (
        "死者人未確認3",
        "計人6",
        "要救助1人",
        "消防本部名",
        "【解除済】避難指示：平塚市八幡1,200世帯（5月1日07:00発令、5月1日09:30解除）",
    ):
        assert words in text
