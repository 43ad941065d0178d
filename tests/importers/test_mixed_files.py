"""Files that hold several kinds, and what the command line reads back."""

import io
import json
import zipfile

import pytest
from openpyxl import Workbook
from shapely import box

from console.importers import UnknownKindError
from console.importers.outcome import SeveralPartsError
from console.operations.totals import current_totals
from tests.reports import picture

SHELTERS = "避難所名,避難者数,収容人数,緯度,経度,色\n架空小,90,100,37.39,136.9,青\n"
CLOSURES = "路線名,規制内容,緯度,経度\n架空線,通行止め,37.3,136.9\n"


def kml(title, folders):
    def placemark(number, name):
        point = f"<Point><coordinates>136.9{number},37.3</coordinates></Point>"
        return f"<Placemark><name>{name}</name>{point}</Placemark>"

    body = "".join(
        f"<Folder><name>{folder}</name>{placemark(number, name)}</Folder>"
        for number, (folder, name) in enumerate(folders.items())
    )
    return f"<kml><Document><name>{title}</name>{body}</Document></kml>"


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return data.getvalue()


def names(store, kind):
    return sorted(subject.name for subject in picture(store).subjects(kind))


TOWN_MAP = kml("避難所などの情報", {"役場": "a", "町の避難所": "b", "給水所": "c", "風呂": "d"})


def test_each_folder_is_judged_by_itself(load, store):
    result = load(TOWN_MAP)
    assert (result.kind, names(store, "shelter")) == ("shelter+support-point", ["b"])
    services = {s.name: s.values["service"] for s in picture(store).subjects("support-point")}
    assert services == {"c": "water", "d": "bath"}
    assert "unclear what they list: 役場 (rows: 1)" in " ".join(result.warnings)


def test_a_part_or_a_kind_picks_folders(load, store):
    assert load(TOWN_MAP, kind="shelter").added == 1
    with pytest.raises(UnknownKindError):
        load(TOWN_MAP, part="役場")
    load(TOWN_MAP, part="役場", kind="landmark")
    assert (names(store, "shelter"), names(store, "landmark")) == (["b"], ["a"])
    with pytest.raises(SeveralPartsError, match="has no part"):
        load(TOWN_MAP, part="none")


def test_folders_that_name_no_kind_share_the_title(load):
    assert load(kml("避難所マップ", {"北部": "a", "南部": "b"})).added == 2


def test_a_column_of_categories_splits_a_plain_list_only(load):
    rows = "避難所,a,37.39,136.9\n給水所,b,37.38,136.9\n"
    assert load(f"種別,名称,緯度,経度\n{rows}").kind == "shelter+support-point"
    assert load(f"種別,避難所名,緯度,経度\n{rows}").kind == "shelter"


def test_every_sheet_is_read_but_examples_and_notes(load, store):
    book = Workbook()
    sheets = {"北部": "a", "南部": "b", "記入例": "c"}
    for title, name in sheets.items():
        for row in (["避難所名", "避難者数"], [name, 1])[::-1]:
            sheet = book[title] if title in book else book.create_sheet(title)
            sheet.insert_rows(1)
            sheet["A1"], sheet["B1"] = row
    book.create_sheet("避難所について").append(["お知らせ"])
    book["避難所について"].append(["毎朝更新します"])
    book.save(data := io.BytesIO())
    warnings = " ".join(load(data.getvalue()).warnings)
    assert (names(store, "shelter"), "記入例" in warnings, "について" in warnings) == (
        ["a", "b"],
        True,
        True,
    )


def test_a_bad_member_does_not_stop_the_others(load):
    result = load(zipped(a_csv=SHELTERS, b_csv=CLOSURES, c_geojson="{torn", readme_txt="x"))
    assert (result.kind, result.added) == ("shelter+road-regulation", 2)
    assert [warning[:26] for warning in result.warnings] == ["“c.geojson” was not read: "]


def test_the_outline_of_a_survey_is_no_landslide(load):
    classes = ("斜面崩壊・堆積範囲", "雲による未判読範囲", "判読範囲")
    shapes = [({"分類": name}, box(136.9, 37.3, 136.91, 37.31)) for name in classes]
    result = load(shapes, "slope-failure.geojson")
    assert (result.kind, result.added, result.rejected) == ("landslide", 1, 2)


def test_an_observed_area_is_told_from_a_hazard_map(load):
    shapes = [({}, box(136.9, 37.3, 136.91, 37.31))]
    assert load(shapes, "津波浸水域.geojson").states == {"tsunami": 1}
    with pytest.raises(UnknownKindError):
        load(shapes, "津波浸水想定.geojson")


def test_totals_by_municipality_are_each_ones_form4(load, store):
    figures = {"deaths": 1, "evacuees": 73, "waterOutages": 8700}
    towns = dict.fromkeys(("熊本市", "宇土市", "美里町"), figures)
    document = {"title": "被害状況（5月1日9時時点）", "date": "2024-05-01", "towns": towns}
    assert load(json.dumps(document)).kind == "form4"
    form = next(r for r in store.latest("form4") if r.values["municipality"] == "熊本県美里町")
    assert (form.values["sheltering/evacuees"], form.values["other/water"]) == (73, 8700)
    assert f"{form.observed:%F %H}" == "2024-05-01 09"


def test_a_districts_outage_is_part_of_its_towns(load, store):
    load("市町村名,地区名,断水戸数\n七尾市,和倉町,800\n七尾市,,21000\n輪島市,甲,5\n輪島市,乙,6\n")
    assert current_totals(picture(store))["withoutWater"].value == 21_011


def test_gpx_is_a_track(load, store):
    fixes = "".join(
        f'<trkpt lat="37.3{n}" lon="136.9"><time>2024-05-01T02:5{n}:00Z</time></trkpt>'
        for n in (1, 2)
    )
    assert load(f"<gpx><trk><name>a</name><trkseg>{fixes}</trkseg></trk></gpx>").added == 2
    (vehicle,) = picture(store, "12:00").subjects("vehicle-track")
    assert (vehicle.geometry.y, len(vehicle.patches)) == (37.32, 1)


def test_json_in_a_script_with_nested_records(load, store):
    record = {"shelterName": "a", "location": {"lat": 37.39, "lng": 136.9}}
    assert load(f"var data = {json.dumps([record])};\n").added == 1


def test_a_dry_run_reads_back_each_kind_and_stores_nothing(honbu, store, tmp_path):
    (path := tmp_path / "a.zip").write_bytes(zipped(a_csv=SHELTERS, b_csv=CLOSURES))
    arguments = ("import", path, "--dry-run", "--store", store.path)
    results = json.loads(honbu(*arguments, "--json").out)
    assert [(r["kind"], r["added"], r["states"], r["unread"]) for r in results] == [
        ("shelter", 1, {"crowded": 1}, ["色"]),
        ("road-regulation", 1, {"closed": 1}, []),
    ]
    assert "Shelters 1: Crowded 1\n  Columns not read: 色" in honbu(*arguments).out
    assert store.latest("shelter") == []


def test_a_word_is_given_its_meaning_on_the_command_line(honbu, store, tmp_path):
    (path := tmp_path / "a.csv").write_text(CLOSURES.replace("通行止め", "甲"), encoding="utf-8")
    word = "regulationText:甲=片側通行止め"
    honbu("import", path, "--word", word, "--store", store.path)
    assert [s.state.key for s in picture(store).subjects("road-regulation")] == ["one-lane"]
