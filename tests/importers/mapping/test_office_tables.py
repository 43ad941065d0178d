"""Tables as offices lay them out, where a plain reading would give a wrong picture in silence."""

import io

import pytest
from openpyxl import Workbook
from shapely import Point

from tests.reports import picture


def seen(store, kind="shelter", path="evacuees"):
    return sorted(
        (subject.name, subject.values.get(path)) for subject in picture(store).subjects(kind)
    )


def states(store, kind):
    return {subject.name: subject.state.key for subject in picture(store).subjects(kind)}


@pytest.mark.parametrize(
    "table",
    [
        "避難所名,避難者数,,,世帯数\n,男,女,計,\na,80,100,180,60\n",
        "避難所名,避難者数,,収容人数\n,世帯,人,\na,60,180,480\n",
        "避難所名,令和6年1月8日,,令和6年1月9日,\n,世帯数,人数,世帯数,人数\na,70,200,60,180\n",
    ],
)
def test_the_figure_under_a_heading_that_spans_columns(load, store, table):
    assert load(table, kind="shelter").rejected == 0
    assert (seen(store), seen(store, path="households")) == ([("a", 180)], [("a", 60)])


@pytest.mark.parametrize(
    "total", ["合計（6か所）", "門前地区 小計", "輪島市計", "計 3施設", "合　計"]
)
def test_totals_are_no_subjects(load, store, total):
    assert load(f"避難所名,避難者数\n時計台会館,5\n計根別小学校,5\n{total},10\n").rejected == 1
    assert len(store.latest("shelter")) == 2


def test_outages_in_myriads_ended_and_summed_by_prefecture(load, store):
    load("市町,停電戸数\n輪島市,約1万3000戸\n珠洲市,1.2万\n志賀町,解消\n石川県,25000\n")
    assert seen(store, "outage", "households") == [
        ("志賀町", 0),
        ("珠洲市", 12000),
        ("輪島市", 13000),
    ]


def test_differing_rows_of_one_file_are_two_subjects(load, store):
    table = "市区町村,地区,停電軒数\n千葉市緑区,土気町,1200\n千葉市緑区,土気町,300\n"
    assert [load(table).unchanged for _twice in range(2)] == [0, 2]
    assert [count for _name, count in seen(store, "outage", "households")] == [300, 1200]


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        (
            "outage",
            "市町村名,停電戸数,日時\n輪島市",
            "都道府県,市町村名,停電戸数,日時\n石川県,輪島市",
        ),
        (
            "shelter",
            "避難所名,住所,避難者数,日時\na,七尾市山王町ツ34",
            "避難所名,市町名,住所,避難者数,日時\na,七尾市,山王町ツ３４番地",
        ),
        ("shelter", "避難所名,避難者数,日時\na", "避難所名,避難者数,日時\na"),
    ],
)
def test_the_next_edition_updates_however_it_spells_the_place(load, store, kind, first, second):
    load(f"{first},100,2024/1/9 9:00\n")
    load(f"{second},0,2024/1/9 12:00\n")
    assert [report.observed.hour for report in store.latest(kind)] == [12]


def test_two_towns_that_both_number_from_one(load, store):
    for row in (
        "山王小,180,2024/1/9 9:00",
        "河井小,300,2024/1/9 10:00",
        "河井小,250,2024/1/9 11:00",
    ):
        load(f"避難所ID,避難所名,避難者数,日時\n1,{row}\n")
    assert seen(store) == [("山王小", 180), ("河井小", 250)]


def test_what_has_ended_is_not_current(load, store):
    load(
        "避難所名,避難者数,閉鎖日時,更新日,更新時刻,開設状況\na,20,2024/1/8 12:00,R6.1.9,18:00,\nb,-9999,,R6.1.9,,満員\n"
    )
    assert {
        r.values["name"]: (r.values["opening"], r.observed.hour) for r in store.latest("shelter")
    } == {"a": ("閉鎖", 18), "b": ("開設中", 0)}
    load("路線名,規制内容,解除日時\nc,全面通行止,2024/1/4 15:00\nd,通行止め（解除未定）,\n")
    assert states(store, "road-regulation") == {"c": "lifted", "d": "closed"}


def test_tables_in_blocks_and_side_by_side(load, store):
    blocks = "避難所名,住所,避難者数\na,,1\n【閉鎖した避難所】\n避難所名,住所,避難者数\nb,,2\n避難所名,住所,最大避難者数\nx,,900\n"
    assert load(blocks).rejected == 4
    load("避難所名,避難者数,,避難所名,避難者数\nc,3,,e,5\nd,4,,,\n")
    assert seen(store) == list(zip("abcde", range(1, 6), strict=True))
    assert states(store, "shelter")["b"] == "not-open"


def test_a_ward_that_many_cities_have_is_not_put_in_tokyo(load, store):
    assert load("避難所名,市区町村\na,北区\n").unlocated == 1
    load("避難所名,市区町村\nb,北区\n", within="熊本市")
    assert [round(report.geometry.x) for report in store.latest("shelter") if report.geometry] == [
        131
    ]


@pytest.mark.parametrize("position", ["115620,-17160", "-17160,115620"])
def test_the_address_tells_which_way_x_runs(load, store, position):
    load(f"避難所名,住所,X座標,Y座標\na,七尾市山王町,{position}\n", crs="EPSG:6675")
    assert store.latest("shelter")[0].geometry.distance(Point(136.974, 37.042)) < 0.002


def test_of_a_sheet_for_each_day_the_latest_is_read(load, store):
    book = Workbook()
    for day in (8, 10, 9):
        sheet = book.create_sheet(f"1月{day}日")
        sheet.append(["避難所名", "避難者数"])
        sheet.append(["a", day])
    book.save(data := io.BytesIO())
    assert "and not 1月8日, 1月9日" in load(data.getvalue()).warnings[0]
    assert seen(store) == [("a", 10)]


def test_a_time_takes_its_year_from_the_other_rows(load, store):
    load("避難所名,日時\na,2024/1/2 10:00\nb,12/31 15:00\n")
    assert sorted(report.observed.year for report in store.latest("shelter")) == [2023, 2024]


@pytest.mark.parametrize(
    "header",
    [
        "避難所名,緯度（度）,緯度（分）,緯度（秒）,経度（度）,経度（分）,経度（秒）",
        "避難所名,緯度,,,経度,,\n,度,分,秒,度,分,秒",
    ],
)
def test_degrees_minutes_and_seconds_in_three_columns(load, store, header):
    load(f"{header}\na,37,2,24,136,58,12\n")
    assert store.latest("shelter")[0].geometry.distance(Point(136.97, 37.04)) < 1e-6


def test_what_a_title_says_of_the_time_and_the_unit(load, store):
    result = load(
        "令和6年1月1日の地震（1月3日9時現在）単位：千戸\n市町,断水戸数\n輪島市,なし\n珠洲市,\n"
    )
    assert ["千戸" in result.warnings[0], "count is blank" in result.warnings[1]] == [True, True]
    assert {f"{report.observed:%F %H}" for report in store.latest("outage")} == {"2024-01-03 09"}
    assert states(store, "outage")["輪島市"] == "restored"


@pytest.mark.parametrize(
    ("upper", "lower", "evacuees"),
    [
        ("収容能力", "面積,人数", None),
        ("車中泊", "台数,人数", None),
        ("最大時", "世帯数,避難者数", None),
        ("避難状況", "世帯数,人数", 30),
    ],
)
def test_a_heading_keeps_the_one_above_that_changes_its_meaning(
    load, store, upper, lower, evacuees
):
    load(f"避難所名,所在地,{upper},\n,,{lower}\na,輪島市河井町,9,30\n")
    assert seen(store) == [("a", evacuees)]


def test_a_hospital_list_is_asked_about_states_that_are_not_read(load):
    result = load("医療機関名,建物被害,停電,診療可否\n架空病院,あり,なし,不可\n")
    assert any("“建物被害”, “診療可否” may hold" in warning for warning in result.warnings)
