"""Rows that leave a state, a unit or a subject to be worked out."""

import io

import pytest
from openpyxl import Workbook

from tests.importers.mapping.test_office_tables import seen, states
from tests.reports import picture


def test_a_state_that_is_not_understood_never_has_room(load, store):
    rows = "a,倒壊の恐れ,,5\nb,不明,,5\nc,開設中,ほぼ一杯,5\nd,一部損壊,,100\ne,開設中,,5\n"
    table = "".join(f"{row},100\n" for row in rows.split())
    load(f"避難所名,状況,混雑状況,避難者数,収容人数\n{table}")
    assert states(store, "shelter") == {
        "a": "unclear",
        "b": "unclear",
        "c": "open",
        "d": "full",
        "e": "has-room",
    }


def test_a_blank_count_is_no_outage_unless_the_row_says_so(load, store):
    load("市町,断水戸数,復旧見込み\n輪島市,,\n珠洲市,－,\n能登町,,3月末\n穴水町,ほぼ全域,\n")
    assert states(store, "outage") == {
        "輪島市": "not-reported",
        "珠洲市": "not-reported",
        "能登町": "water-out",
        "穴水町": "water-out",
    }


def test_a_history_takes_its_utility_from_the_title(load, store):
    load("停電戸数の推移\n市町,2024/1/2 6:00,2024/1/3 6:00\n輪島市,9,5\n珠洲市,,\n能登町,3,解消\n")
    expected = {"輪島市": "power-out", "珠洲市": "not-reported", "能登町": "restored"}
    assert states(store, "outage") == expected


@pytest.mark.parametrize(
    "head",
    [
        "停電状況（単位：千戸）\n市町,停電戸数",
        "停電（千戸）\n市町,停電戸数",
        "市町,停電戸数（千戸）",
    ],
)
def test_counts_in_thousands(load, store, head):
    load(f"{head}\n珠洲市,8.1\n能登町,30戸\n輪島市,約10\n")
    assert [count for _name, count in seen(store, "outage", "households")] == [8100, 30, 10_000]


def test_a_unit_scales_only_what_it_counts(load, store):
    load("単位：千人\n避難所名,避難者数,世帯数,収容人数（人）\na,1.2,400,2000\n")
    (values,) = (report.values for report in store.latest("shelter"))
    assert [values[path] for path in ("evacuees", "households", "capacity")] == [1200, 400, 2000]


def test_a_time_of_day_as_a_spreadsheet_keeps_it(load, store):
    load("市町,停電戸数,日付,時刻\n輪島市,1,45300,0.75\n珠洲市,1,2024/1/9,1800\n")
    assert [f"{report.observed:%F %R}" for report in store.latest("outage")] == [
        "2024-01-09 18:00"
    ] * 2


def test_of_two_outages_in_a_town_the_next_edition_updates_the_right_one(load, store):
    def edition(hour, *rows):
        lines = "".join(f"輪島市,{n},2024/1/9 {began}:00,2024/1/9 {hour}:00\n" for began, n in rows)
        result = load(f"市町,停電戸数,発生日時,日時\n{lines}")
        return result.added, [count for _name, count in seen(store, "outage", "households")]

    assert edition(10, (3, 1200), (4, 300)) == (2, [300, 1200])
    assert edition(11, (4, 200)) == (1, [200, 1200])
    assert edition(12, (5, 7), (4, 100), (3, 900)) == (3, [7, 100, 900])
    assert edition(10, (3, 1200), (4, 300)) == (0, [7, 100, 900])


def test_twins_that_nothing_tells_apart_are_pointed_out(load):
    load("市町,停電戸数\n輪島市,1200\n輪島市,300\n")
    assert "only their order" in " ".join(load("市町,停電戸数\n輪島市,200\n").warnings)


def test_a_status_list_without_codes(load, store):
    load(
        "医療機関コード,病院名,病床数,緯度,経度\n"
        "1,医療法人甲会 甲病院,9,33.56,133.53\n2,中央病院,9,33.56,133.54\n"
        "3,中央病院,9,35.68,139.70\n4,第一病院,9,33.56,133.55\n5,第一病院,9,33.57,133.56\n"
        "6,乙病院,9,35.68,139.71\n7,東丙病院,9,33.56,133.57\n"
    )
    rows = "甲病院,,要\n中央病院,高知市,要\n第一病院,高知市,要\n乙病院,高知市,要\n丙病院,,要\n"
    result = load(f"病院名,住所,支援要否\n{rows}")
    alarms = [e for e in picture(store).subjects("hospital") if e.state.key == "needs-support"]
    assert (len(alarms), len(result.warnings)) == (5, 5)
    assert sorted(alarm.geometry.x for alarm in alarms if alarm.geometry) == [133.53, 133.54]


def test_a_closure_that_is_due_to_be_lifted_is_closed(load, store):
    load("路線名,規制内容,緯度,経度\na,全面通行止め（1/10解除予定）,37.3,136.9\n")
    assert states(store, "road-regulation") == {"a": "closed"}


def test_emergency_roads_as_gml(load, store):
    load(
        '<Dataset xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:x="http://www.w3.org/1999/xlink">'
        '<gml:LineString gml:id="c" srsName="JGD2011 / (B, L)">'
        "<gml:posList>33.5 133.5 33.55 133.51</gml:posList></gml:LineString>"
        '<Road gml:id="r"><location x:href="#c"/><roadType>3</roadType><routeName>a</routeName></Road>'
        "</Dataset>",
        "N10-15_39.xml",
    )
    assert states(store, "road") == {"a": "national"}


@pytest.mark.parametrize(("cell", "warnings"), [("=1+2", 1), (3, 0)])
def test_a_formula_that_was_never_worked_out_is_pointed_out(load, cell, warnings):
    book, file = Workbook(), io.BytesIO()
    for row in (["避難所名", "避難者数"], ["a", cell]):
        book.active.append(row)
    book.save(file)
    assert len(load(file.getvalue()).warnings) == warnings
