"""Units, placeholders and endings in a table, which decide the state of a row."""

from datetime import UTC, datetime

import pytest
from shapely import LineString, Point

from console.importers.mapping.measures import measure_in
from console.layers.picture import load_subjects

HERE = "35.33,139.33"


def states(store, kind):
    return sorted(subject.state.key for subject in load_subjects(store, kind))


@pytest.mark.parametrize(
    ("headings", "cells", "level", "state"),
    [
        ("現在水位(cm),氾濫注意水位(cm),氾濫危険水位(m)", "185,200,3.10", 1.85, "low"),
        ("水位(mm),氾濫注意水位(m),氾濫危険水位(m)", "1850,2,3.10", 1.85, "low"),
        ("水位(cm),氾濫注意水位(m),氾濫危険水位(m)", "3.2m,2,3.10", 3.2, "danger"),
        ("水位(cm),氾濫注意水位(m),氾濫危険水位(m)", "185cm,2,3.10", 1.85, "low"),
        ("水位[㎝],氾濫注意水位,氾濫危険水位", "320,2,3.10", 3.2, "danger"),
        ("水位,氾濫注意水位,氾濫危険水位", "1.2,0,0", 1.2, "unrated"),
        ("水位,氾濫注意水位,氾濫危険水位", "0.1,-0.5,0", 0.1, "danger"),
        ("水位,氾濫注意水位,氾濫危険水位", "9999,2,3", None, "no-reading"),
        ("水位,氾濫注意水位,氾濫危険水位", "-99.99,2,3", None, "no-reading"),
        ("水位,氾濫注意水位,氾濫危険水位", "99.9,99,101", 99.9, "caution"),
    ],
)
def test_a_gauge_is_judged_in_metres_by_levels_that_are_set(
    load, store, headings, cells, level, state
):
    load(f"観測所名,{headings},緯度,経度\n架空橋,{cells},{HERE}\n")
    (gauge,) = load_subjects(store, "river-level")
    assert (gauge.values.get("level"), gauge.state.key) == (level, state)


@pytest.mark.parametrize(
    ("heading", "cell", "path", "stored"),
    [
        ("自家発電の燃料（日）", "1.1", "fuelHours", 26.4),
        ("自家発電の燃料（残り時間）", "8", "fuelHours", 8),
        ("自家発電の燃料（L）", "900", "fuelHours", None),
        ("自家発電の燃料（％）", "80", "fuelHours", None),
        ("水（残り日数）", "2", "waterHours", 48),
        ("受水槽の残量（L）", "20000", "waterStored", 20),
        ("受水槽の残量（t）", "20", "waterStored", 20),
    ],
)
def test_a_figure_takes_its_propertys_unit_or_stays_unread(
    load, store, heading, cell, path, stored
):
    load(f"医療機関・施設,酸素（残り時間）,{heading}\nh1,5,{cell}\n", kind="supplies")
    (report,) = store.latest("supplies")
    assert report.values.get(path) == stored


def test_the_next_edition_lifts_one_of_an_areas_orders(load, store):
    table = (
        "市町村,対象地区,発令区分,発令日時,解除日時\n"
        "平塚市,河内,高齢者等避難,2024/8/30 5:00,{}\n平塚市,河内,避難指示,2024/8/30 6:00,\n"
    )
    load(table.format(""))
    load(table.format("2024/8/30 18:00"))
    assert states(store, "evacuation-order") == ["evacuate", "lifted"]


@pytest.mark.parametrize("heading", ["規制開始", "開始"])
def test_a_start_that_holds_times_is_no_place(load, store, heading):
    load(f"路線名,規制内容,{heading},緯度,経度\n架空線,全面通行止,2099/1/1 9:00,{HERE}\n")
    assert states(store, "road-regulation") == ["planned"]


def test_columns_of_times_open_and_close_shelters(load, store):
    result = load(
        "避難所名,開設,閉鎖,緯度,経度\n"
        f"甲,2024/8/30 6:00,2024/8/30 18:00,{HERE}\n乙,2024/8/30 6:00,,{HERE}\n"
    )
    assert (states(store, "shelter"), result.warnings) == (["not-open", "open"], [])


@pytest.mark.parametrize(
    ("heading", "year", "state"),
    [
        ("解除予定", 2024, "closed"),
        ("規制解除日時（予定）", 2024, "closed"),
        ("解除見込み日時", 2024, "closed"),
        ("解除日時", 2024, "lifted"),
        ("解除日時", 2090, "closed"),
    ],
)
def test_only_an_end_that_has_happened_lifts_a_closure(load, store, heading, year, state):
    load(f"路線名,規制内容,{heading},緯度,経度\n架空線,全面通行止,{year}/1/20 17:00,{HERE}\n")
    (closure,) = load_subjects(store, "road-regulation", datetime(2091, 1, 1, tzinfo=UTC))
    assert closure.state.key == state


@pytest.mark.parametrize(
    ("start", "end", "state"), [("甲JCT", "乙TB", "lifted"), ("甲町", "乙町", "closed")]
)
def test_a_lifting_between_the_same_junctions_may_rename_the_road(load, store, start, end, state):
    for road, wording, hour, lon in (
        ("架空道", "通行止", 9, 139.3),
        ("見本道", "解除", 10, 139.301),
    ):
        row = {"路線名": road, "始点": start, "終点": end, "規制内容": wording}
        line = LineString([(lon, 35.4), (139.31, 35.4)])
        load([(row | {"更新日時": f"2024/5/1 {hour}:00"}, line)], name=f"{road}.geojson")
    assert states(store, "road-regulation") == [state, "lifted"]


def test_a_title_tells_road_damage_that_names_no_road(load, store):
    rows = [
        ({"区間名称": name, "被害・障害種別": "崩落", "道路状況": state}, Point(lon, 35.4))
        for name, state, lon in (("甲", "通行不能", 139.3), ("乙", "復旧済み", 139.4))
    ]
    result = load(rows, name="道路被害.geojson")
    assert states(store, "road-damage") == ["damaged", "repaired"]
    assert "復旧済み" not in " ".join(result.warnings)


def test_an_outlook_may_say_that_power_is_back(load, store):
    load("市町村,停電軒数,復旧見込み\n平塚市,約300軒,復旧済み\n大磯町,20,調査中\n")
    assert states(store, "outage") == ["power-out", "restored"]


def test_a_water_point_ends_on_its_last_day(load, store):
    load(f"給水場所,終了日,緯度,経度\n甲,2024/1/10,{HERE}\n乙,,{HERE}\n")
    assert states(store, "support-point") == ["closed", "not-reported"]


def test_totals_are_cumulative_and_buildings_are_no_money(load, store):
    load(
        "市町名,死者（今回）,死者（累計）,非住家被害（棟）,\n,,,公共建物,その他\n七尾市,2,12,2,30\n"
    )
    (totals,) = store.latest("form4")
    assert (totals.values["human/dead"], totals.values["nonDwellings/other"]) == (12, 30)


def test_the_room_that_is_left_is_no_capacity(load, store):
    load(f"避難所名,避難者数,残り収容可能人数,緯度,経度\n甲,250,50,{HERE}\n")
    assert states(store, "shelter") == ["open"]


def test_a_state_column_that_holds_the_wording_raises_no_question(load):
    result = load(f"路線名,規制状況,緯度,経度\n架空線,全面通行止,{HERE}\n")
    assert (result.states, result.warnings) == ({"closed": 1}, [])


@pytest.mark.parametrize(
    ("title", "heading", "cell", "path", "stored"),
    [
        ("", "田 冠水（㎡）", "30000", "other/paddyFlooded", 3),
        ("", "畑 冠水（a）", "250", "other/fieldFlooded", 2.5),
        ("", "水産被害（円）", "400000", "otherLoss/fishery", 400),
        ("", "農産被害（万円）", "120", "otherLoss/farming", 1200),
        ("", "被害総額（億円）", "2.5", "overall/loss", 250_000),
        ("", "被害総額（千万円）", "3", "overall/loss", 30_000),
        ("", "田 冠水（千㎡）", "30", "other/paddyFlooded", 3),
        ("", "田 冠水", "3万㎡", "other/paddyFlooded", 3),
        ("", "田 冠水", "1万2千㎡", "other/paddyFlooded", None),
        ("", "被害総額（A）", "7", "overall/loss", 7),
        ("", "被害総額（千円）", "3百万円", "overall/loss", 3000),
        ("", "被害総額（万円）", "1億2000万円", "overall/loss", None),
        ("被害額 単位：百万円\n", "被害総額", "30", "overall/loss", 30_000),
        ("被害額 単位：百万円\n", "被害総額（千円）", "30", "overall/loss", 30),
    ],
)
def test_areas_and_losses_are_stored_in_the_units_of_form_4(
    load, store, title, heading, cell, path, stored
):
    load(f"{title}市町村,死者,全壊,{heading}\n平塚市,1,2,{cell}\n")
    (report,) = store.latest("form4")
    assert (report.values.get(path), report.values["human/dead"]) == (stored, 1)


@pytest.mark.parametrize(
    ("given", "stored", "factor"),
    [("(kg)", "(t)", 0.001), ("(t)", "(L)", 1000), ("(㎥)", "(t)", None), ("(kg)", "(L)", None)],
)
def test_only_tonnes_of_water_pass_between_weight_and_volume(given, stored, factor):
    assert measure_in(given).factor_to(measure_in(stored)) == factor


@pytest.mark.parametrize("position", [HERE, ","])
def test_a_service_that_is_not_understood_does_not_close_another(load, store, position):
    def row(service, hour, mark, where):
        text = f"架空公園,{service},2024/1/9 {hour}:00,{mark},{where}"
        return load(f"名称,種別,報告日時,開設中,緯度,経度\n{text}\n", kind="support-point")

    def by_service():
        points = load_subjects(store, "support-point")
        return sorted((point.values.get("service", ""), point.state.key) for point in points)

    row("給水", 8, "○", HERE)
    assert "listed apart" in " ".join(row("罹災証明受付", 9, "×", position).warnings)
    assert by_service() == [("", "closed"), ("water", "open")]
    row("給水", 10, "×", ",")
    assert by_service() == [("", "closed"), ("water", "closed")]


@pytest.mark.parametrize(
    ("heading", "label", "factor"),
    [
        ("排水量（L/s）", "Discharge (m³/s)", 0.001),
        ("排水量（㎥/分）", "Discharge (m3/s)", 1 / 60),
        ("風速（km/h）", "Wind (m/s)", 1 / 3.6),
        ("排水量（m3）", "Discharge (m3/s)", None),
    ],
)
def test_a_rate_is_converted_only_from_a_rate(heading, label, factor):
    assert measure_in(heading).factor_to(measure_in(label)) == pytest.approx(factor)


@pytest.mark.parametrize("unit", ["（千世帯）", "（単位：千）", "[千戸]", "（約千件）"])
def test_a_count_is_multiplied_whatever_its_counter(load, store, unit):
    load(f"市町村,断水世帯数{unit}\n平塚市,3\n")
    assert [report.values["households"] for report in store.latest("outage")] == [3000]


@pytest.mark.parametrize(("unit", "warns"), [("（反）", True), ("（ha）", False), ("（A）", False)])
def test_a_unit_that_is_not_known_is_warned_of(load, unit, warns):
    result = load(f"市町村,死者,全壊,田 冠水{unit}\n平塚市,1,2,30\n")
    assert any("no known unit" in warning for warning in result.warnings) == warns


@pytest.mark.parametrize(
    ("unit", "warns"), [("（F）", True), ("（華氏）", True), ("（℃）", False), ("", False)]
)
def test_another_unit_is_warned_of_where_the_propertys_own_cannot_be_converted(
    load, store, unit, warns
):
    result = load(f"気温{unit},緯度,経度\n50,{HERE}\n", kind="weather")
    assert [report.values["temperature"] for report in store.latest("weather")] == [50]
    assert any("no known unit" in warning for warning in result.warnings) == warns
