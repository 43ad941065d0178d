"""Lists under headings that no mapping has, and what staff are asked about them."""

import random

import pytest
from shapely import LineString, Point

from console import paths
from console.importers import FileError, UnknownKindError
from console.importers.mapping.headings import wording_of
from console.importers.mapping.loading import load_mappings
from console.importers.mapping.matching import assign
from console.importers.mapping.samples import ColumnSample
from tests.reports import picture

HERE = Point(136.9, 37.39)
AT = "37.39001,136.90001"
MAPPINGS = {mapping.name: mapping for mapping in load_mappings()}


def only(store, kind):
    (subject,) = picture(store, "12:00").subjects(kind)
    return subject


@pytest.mark.parametrize(
    ("table", "kind", "state", "values"),
    [
        (
            f"ROSENMEI,KISEINAIYO,KISEIRIYU,IDO,KEIDO\n架空線,通行止め,落石,{AT}",
            "road-regulation",
            "closed",
            {"roadName": "架空線", "reason": "落石"},
        ),
        (
            f"route_name,restriction_type,status,lat,lng\n架空線,全面通行止,解除,{AT}",
            "road-regulation",
            "lifted",
            {},
        ),
        (
            "局名,河川,現在水位(m),通報水位,警戒水位,特別警戒水位,危険水位\n架空橋,架空川,3.2↑,1,2,3,4",
            "river-level",
            "evacuation",
            {"level": 3.2, "dangerLevel": 4, "river": "架空川"},
        ),
        (
            f"hinanjo_mei,shuyo_ninzu,hinansha_su,ido,keido\n架空小,300,20,{AT}",
            "shelter",
            "has-room",
            {"evacuees": 20, "capacity": 300, "households": None},
        ),
        (
            f"Shelter Name,Capacity,Current Occupancy,Lattitude,Longtitude\na,300,290,{AT}",
            "shelter",
            "crowded",
            {"place/geometry": Point(136.90001, 37.39001)},
        ),
        (
            "避難所_名称,避難世帯,避難人員,収容可能人員(人),混雑度\n架空小,20,55,513（2㎡/人）,やや混雑",
            "shelter",
            "crowded",
            {"households": 20, "evacuees": 55, "capacity": 513},
        ),
        (
            "施設の名称（正式なもの）,許可病床（床）,北緯,東経\n架空病院,240,N37.23.24.0,E136.54.00.0",
            "hospital",
            "not-reported",
            {"beds": 240, "name": "架空病院"},
        ),
        ("病院名,住所\n架空病院,輪島市河井町1", "hospital", "not-reported", {}),
        (
            f"給水場所,給水時間,緯度,経度\n架空公園,8:00～17:00,{AT}",
            "support-point",
            "not-reported",
            {"service": "water", "hours": "8:00～17:00"},
        ),
        (
            f"NO,介護サービス事業所名称,事業所番号,定員,緯度,経度\n1,架空苑,9900000001,50,{AT}",
            "care-home",
            "not-reported",
            {"capacity": 50},
        ),
        ("市町村名,停電件数\n輪島市,約1200軒", "outage", "power-out", {"households": 1200}),
        ("市町,地区,孤立世帯,孤立人員,状況\n輪島市,架空,2,4,解消", "isolated-area", "reached", {}),
    ],
)
def test_headings_in_other_words(load, store, table, kind, state, values):
    result = load(table + "\n")
    assert (result.kind, result.states, result.warnings) == (kind, {state: 1}, [])
    assert {path: only(store, kind).values.get(path) for path in values} == values


def test_headings_that_say_nothing_leave_the_values_to_tell(load):
    result = load(f"f1,f2,f3,f4\n国道901号,片側交互通行,{AT}\n")
    assert (result.kind, result.states, result.added) == ("road-regulation", {"one-lane": 1}, 1)
    assert "Only the values under “f2”" in result.warnings[0]


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("shokai_list.csv", f"名称,緯度,経度\n架空商会,{AT}"),
        ("a.csv", f"観測所名,時間雨量,緯度,経度\n架空,10,{AT}"),
        ("a.csv", f"名称,被害区分,被害箇所,緯度,経度\n架空倉庫,全壊,屋根,{AT}"),
        ("a.csv", f"名称,定員,避難先,緯度,経度\n架空,50,架空小,{AT}"),
        ("a.csv", "市町村,人口,世帯数\n輪島市,23000,10000"),
        ("土砂災害警戒区域.csv", f"区域名,現象,緯度,経度\n架空,土石流,{AT}"),
        ("事前通行規制区間.csv", f"路線名,規制内容,緯度,経度\n架空線,通行止,{AT}"),
        ("a.csv", "避難所名,避難者氏名（漢字）,年齢（歳）\n架空小,架空太郎,40"),
    ],
)
def test_thin_or_contrary_evidence_asks(load, name, table):
    with pytest.raises(UnknownKindError):
        load(table + "\n", name)


@pytest.mark.parametrize(
    ("table", "asked"),
    [
        ("避難所名,男,女,計\na,10,20,30", "“男”, “女”, “計” may hold a count"),
        ("避難所名,最大避難者数\na,500", "“最大避難者数” may hold a count"),
        ("避難所名,避難者総数,避難者総_1\na,50,160", "but “避難者総_1” may hold it too"),
        ("病院名,浸水\n架空病院,有", "“浸水” may hold a count, a state"),
        ("避難所名,東,北\na,-23000.5,154000.5", "or a position, but was not read"),
        ("観測所名,河川名\n架空橋,架空川", "No column was read as “Level (m)”"),
        ("路線名,規制内容\n架空線,チェーン規制", "“チェーン規制” is not understood"),
        (f"名称,収容人数,緯度,経度\n架空球場,30000,{AT}", "Only the heading “収容人数”"),
    ],
)
def test_what_might_be_misread_is_a_question(load, table, asked):
    assert asked in " ".join(load(table + "\n").warnings)


def test_answers_settle_the_questions(load):
    table = "避難所名,crowdedStatus,避難者総数,避難者総_1,色\na,3,50,160,青\n"
    answers = {"columns": {"避難者総_1": "evacuees", "避難者総数": ""}}
    result = load(table, words={"crowding": {"3": "満員"}}, **answers)
    assert (result.states, result.warnings) == ({"full": 1}, [])
    assert result.unread == ["避難者総数", "色"]
    with pytest.raises(FileError, match="is none of"):
        load(table, words={"crowding": {"3": "packed"}})


def test_personal_columns_stay_out_however_they_are_headed(load, store):
    private = dict.fromkeys(["氏名（立場", "施設管理者氏名", "担当者携帯", "連絡先"], "秘密")
    load([({"避難所名": "a", "避難者数": 5, **private}, HERE)])
    assert "秘密" not in store.xml(store.latest("shelter")[0]).decode()


def test_a_name_is_found_by_its_values_in_a_gis_file(load, store):
    load([({"P_1": "10201", "P_2": "架空小学校", "P_3": "輪島市河井町1"}, HERE)], kind="landmark")
    assert only(store, "landmark").name == "架空小学校"


@pytest.mark.parametrize(
    ("words", "state"),
    [
        ("全面通行止め（緊急車両のみ通行可）", "emergency-only"),
        ("通行止(緊急車両を除く)", "emergency-only"),
        ("緊急車両も通行不可", "closed"),
        ("全面通行止→片側交互通行", "one-lane"),
        ("通行止め解除（片側交互通行）", "one-lane"),
        ("全面通行止め解除(1/9 7:00)", "lifted"),
        ("解除まで通行止め", "closed"),
        ("一部解除", "unclear"),
        ("未解除", "unclear"),
        ("解除予定", "unclear"),
        ("夜間通行止め", "unclear"),
        ("通行止めの予定", "unclear"),
    ],
)
def test_only_plain_wording_opens_a_road(words, state):
    names = {"全面通行止め": "closed", "片側通行止め": "one-lane", "規制なし": "lifted"}
    names |= {"緊急車両のみ通行可": "emergency-only", None: "unclear", "": "unclear"}
    assert names[MAPPINGS["road-regulation"].meaning("regulationText", words)] == state


def test_a_list_from_two_offices_with_a_later_change(load, store):
    begun = {"規制種別": "災害", "規制開始_日時": "2024/5/1/9:00", "規制開始_内容": "全面通行止"}
    changed = {"規制変更_日時": "2024/5/1 11:00", "規制変更_内容": "規制解除"}
    rows = [{"路線名": "a", **begun, **changed}, {"路線名": "b", "規制内容": "片側交互通行"}]
    lines = [LineString([(136.9, y), (136.91, y)]) for y in (37.3, 37.35)]
    assert load(list(zip(rows, lines, strict=True))).states == {"lifted": 1, "one-lane": 1}
    states = [
        next(
            s.state.key for s in picture(store, clock).subjects("road-regulation") if s.name == "a"
        )
        for clock in ("10:00", "12:00")
    ]
    assert states == ["closed", "lifted"]


def test_a_date_and_its_time_of_day_in_two_columns(load, store):
    load(f"路線名,規制内容,開始日,開始時刻,緯度,経度\na,通行止,2024/5/1,9:30,{AT}\n")
    assert f"{only(store, 'road-regulation').observed:%F %R}" == "2024-05-01 09:30"


def test_times_of_opening_and_closing_give_a_shelters_state(load):
    rows = "a,2024/5/1 9:00,\nb,2024/5/1 9:00,2024/5/1 10:00\nc,,\nd,1985/4/1,\n"
    result = load(f"避難所名,shelterOpenTime,shelterCloseTime\n{rows}")
    assert result.states == {"not-open": 2, "open": 1, "not-reported": 1}


def test_a_list_of_aid_stations_says_where_and_not_how(load):
    table = f"name,lat,lon,更新日\n架空病院,{AT},2024/4/1\n"
    assert load(table, "緊急医療救護所.csv").states == {"not-reported": 1}
    assert load(f"救護所名,緯度,経度,状況\nb,{AT},開設中\n").states == {"open": 1}


@pytest.mark.parametrize("order", [1, -1])
def test_readings_join_their_gauges_by_id(load, store, order):
    gauges = f"id,観測所名,はん濫危険水位,緯度,経度\n1,架空橋,6.10,{AT}\n"
    readings = "日時,河川水位,id\n2024-05-01T11:20,2.7,1\n2024-05-01T11:30,6.5,1\n"
    for table in (gauges, readings)[::order]:
        load(table)
    gauge = only(store, "river-level")
    assert (gauge.name, gauge.state.key, gauge.doubts) == ("架空橋", "danger", ())
    assert gauge.geometry is not None


def test_a_heading_that_a_user_lists_twice_fills_both(load, store):
    (folder := paths.home() / "mappings").mkdir(parents=True)
    (folder / "shelter.toml").write_text('[columns]\nname = ["甲"]\nnote = ["甲"]', "utf-8")
    load("甲,避難者数\na,5\n")
    assert [only(store, "shelter").values[path] for path in ("name", "note")] == ["a", "a"]


def test_a_category_tells_the_kind_and_a_labelled_remark_is_a_column(load, store):
    load(f"ジャンル,名称,備考1,緯度,経度\n指定避難所,a,収容人数:310,{AT}\n")
    assert only(store, "shelter").values["capacity"] == 310


def test_a_table_with_no_header_loses_no_row(load):
    assert load(f"架空小学校,{AT}\n見本小学校,37.38001,136.90001\n", "避難所.csv").added == 2


def test_a_water_point_marked_as_ended_is_not_offered(load):
    table = f"名称,緯度,経度\n【終了】架空公園,{AT}\n見本公園（17時終了）,37.38,136.9\n"
    assert load(table, "給水所.csv").states == {"closed": 1, "not-reported": 1}


def test_a_row_of_units_is_no_regulation(load):
    result = load(f"路線名,規制内容,緯度,経度\n,,(度),(度)\n架空線,通行止,{AT}\n")
    assert (result.states, result.rejected) == ({"closed": 1}, 1)


def test_a_date_with_no_year_only_warns(load):
    result = load("避難所名,確認日\na,07/09\n")
    assert (result.rejected, len(result.warnings)) == (0, 1)


def test_the_order_of_columns_changes_nothing_and_none_is_read_twice():
    cells = {"避難所名": "架空小", "避難者数": "5", "避難者数(世帯)": "2", "収容可能人員": "90"}
    cells |= {"避難者数(男)": "3", "名称_カナ": "カクウ", "管理者名": "架空市", "緯度": "37.4"}
    expected = {"name": "避難所名", "evacuees": "避難者数", "households": "避難者数(世帯)"}
    expected |= {"capacity": "収容可能人員", "latitude": "緯度"}
    dice = random.Random(1)
    for _trial in range(50):
        headings = dice.sample(list(cells), dice.randint(1, len(cells)))
        found = assign(MAPPINGS["shelter"], [ColumnSample(h, [cells[h]]) for h in headings]).best
        read = {path: match.column.heading for path, match in found.items()}
        assert read == {path: h for path, h in expected.items() if h in headings}


@pytest.mark.parametrize(
    "spellings",
    [
        ("避難所名", "避難所_名称", "shelterName", "HINANJO_MEI", "避難\n所の名称（正式）"),
        ("氾濫危険水位", "はん濫危険水位[m]", "danger_level", "kikensuii"),
    ],
)
def test_spellings_of_one_heading_have_the_same_concepts(spellings):
    assert len({wording_of(heading).essence() for heading in spellings}) == 1
