"""Whatever in a file could change a state is read, or else pointed out."""

from datetime import timedelta

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from console.importers import ImportOptions, import_file
from console.importers.outcome import DrillDataError
from console.importers.preview import Previewer
from console.layers.picture import load_subjects
from console.layers.subject import Doubt
from console.operations.entry import recording

AT = "35.33,139.33"
ROAD = f"路線名,緯度,経度,規制内容,備考\n架空線,{AT},"
SHELTER = f"避難所名,緯度,経度,収容人数,避難者数,備考\n架空小学校,{AT},200,"


def only(store, kind):
    (subject,) = load_subjects(store, kind)
    return subject


@pytest.mark.parametrize(
    ("table", "state", "is_doubted"),
    [
        (ROAD + "解除,再度通行止め", "lifted", True),
        (ROAD + "通行止,7/30 解除済み", "closed", True),
        (ROAD + "解除,通行止めを解除", "lifted", False),
        (ROAD + "通行止,解除は未定", "closed", False),
        (ROAD + "片側交互通行不可,", "unclear", False),
        (SHELTER + "50,浸水のため使用不可", "has-room", True),
        (SHELTER + "50,ペットは受入不可", "has-room", False),
        (SHELTER + "250,受入停止", "full", False),
        (SHELTER + ",地震時は使用不可", "not-reported", False),
        (SHELTER.replace("備考", "受入可否") + "50,×", "has-room", True),
        (SHELTER.replace("備考", "閉鎖") + "50,○", "not-open", False),
        (SHELTER.replace("備考", "満員") + "50,○", "full", False),
        (SHELTER.replace("備考", "満員") + "50,×", "has-room", False),
        (f"避難所名,開設状況,閉鎖,緯度,経度\n甲,開設,○,{AT}", "open", True),
        (f"給水場所,状況,備考,緯度,経度\n甲,実施中,終了しました,{AT}", "open", True),
        (f"孤立集落名,人数,備考,緯度,経度\n甲,0,連絡取れず,{AT}", "emptied", True),
        (f"孤立集落名,人数,解消日,緯度,経度\n甲,5,2020/1/9,{AT}", "isolated", True),
        (f"孤立集落名,人数,解消日,緯度,経度\n甲,5,未定,{AT}", "isolated", False),
    ],
)
def test_a_cell_that_speaks_against_the_state_is_not_passed(load, store, table, state, is_doubted):
    result = load(table + "\n")
    subject = only(store, result.kind)
    assert subject.state.key == state
    assert (Doubt.REMARK in subject.doubts) == subject.is_disputed == is_doubted
    assert any("but it also says" in warning for warning in result.warnings) == is_doubted


def test_a_report_by_staff_settles_a_remark(load, store):
    for added in (1, 0):
        assert load(SHELTER + "50,使用不可\n").added == added
    report = recording.follow_up(store, only(store, "shelter"), {}, "desk")
    recording.record(store, "desk", report)
    assert only(store, "shelter").doubts == ()


def test_marks_beside_the_cells_of_a_workbook_are_named(load, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [["避難所名", "避難者数"], *([name, 5] for name in "甲乙丙丁")]:
        sheet.append(row)
    sheet["A2"].font = sheet["D5"].font = Font(strike=True)
    sheet.row_dimensions[3].hidden = sheet.row_dimensions[9].hidden = True
    sheet["B4"].comment = Comment("閉鎖", "desk")
    book.save(tmp_path / "made.xlsx")
    assert load((tmp_path / "made.xlsx").read_bytes(), "list.xlsx").warnings == [
        "Text is struck out, but was read as it stands, in rows: 2",
        "Hidden rows were read too: 3",
        "Comments on cells were not read, in rows: 4",
    ]


def test_a_percentage_in_a_workbook_is_read_as_it_is_shown(store, tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet["B2"], sheet["C2"], sheet["D2"] = "緯度", "経度", "湿度（%）"
    shown = [(0.07, "0%"), (0.355, "0.0%"), (1, "0.00%"), (60, '0"%"'), (0.5, "General")]
    for at, (value, number_format) in enumerate(shown):
        sheet.append([None, 35.3 + at / 10, 139.3, value])
        sheet.cell(at + 3, 4).number_format = number_format
    book.save(path := tmp_path / "made.xlsx")
    import_file(store, path, ImportOptions(kind="weather"))
    read = sorted(report.values["humidity"] for report in store.history("weather"))
    assert read == [0.5, 7, 35.5, 60, 100]


def test_a_table_titled_as_a_drill_is_drill_data(load, store):
    table = f"【訓練】避難所の状況\n{SHELTER}5,\n"
    with pytest.raises(DrillDataError):
        load(table)
    load(table, allow_drill=True)
    assert Doubt.DRILL in only(store, "shelter").doubts


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("避難所名,避難者数,更新日時\n甲,5,2099/7/1 9:00", "is in the future"),
        ("観測所名,水位(T.P.m),氾濫危険水位(m)\n甲橋,21,4", "above the sea"),
        ("避難所名,避難者数\n甲,5\n※甲は閉鎖,", "“※甲は閉鎖”"),
        ("避難所名,避難者数\n甲,残り5", "counts as unknown"),
    ],
)
def test_what_is_half_understood_is_said(load, table, said):
    result = load(table + "\n")
    assert said in " ".join(result.warnings + result.rejections)


@pytest.mark.parametrize("code", ["", "医療機関コード,"])
def test_hospitals_with_a_power_cut_are_no_register(load, code):
    result = load(f"{code}病院名,停電,緯度,経度\n{'1,' * bool(code)}架空病院,有,{AT}\n")
    assert (result.kind, result.states) == ("hospital-status", {"needs-support": 1})


@pytest.mark.parametrize(("cell", "count"), [("なし", 0), ("5台", 5), ("残り0", 0)])
def test_counts_in_words(load, store, cell, count):
    load(f"避難所名,在庫\n甲,{cell}\n", columns={"在庫": "evacuees"}, kind="shelter")
    assert only(store, "shelter").values["evacuees"] == count


def test_an_undecided_second_time_keeps_its_row(load):
    table = "コード,支援要否,情報取得日時,更新日時\n1,不要,2024/7/1 9:00,未定\n"
    assert load(table).states == {"operating": 1}


@pytest.mark.parametrize(("opening", "state"), [("開設", "has-room"), ("閉鎖", "not-open")])
def test_a_register_completes_an_undated_state(load, store, opening, state):
    load(f"避難所名,収容人数,緯度,経度\n甲,200,{AT}\n", "register.csv")
    load(f"避難所名,開設状況,避難者数,緯度,経度\n甲,{opening},5,{AT}\n", "state.csv")
    shelter = only(store, "shelter")
    assert (shelter.state.key, shelter.doubts) == (state, (Doubt.UNDATED,))


def test_numbered_reports_replace_each_other(load, store):
    for number, wording, state in [
        (1, "通行止", "closed"),
        (2, "解除", "lifted"),
        (3, "通行止", "closed"),
    ]:
        assert load(f"{ROAD}{wording},\n", f"規制_第{number}報.csv").warnings == []
        road = only(store, "road-regulation")
        assert (road.state.key, road.is_disputed) == (state, False)
    assert load(f"{ROAD}解除,\n", "規制_第2報.csv").caveats
    assert only(store, "road-regulation").state.key == "closed"


@pytest.mark.parametrize(("is_dated", "said"), [(False, "gives no time"), (True, "keeps 1 as")])
def test_the_read_back_says_what_the_map_will_keep(load, store, tmp_path, is_dated, said):
    earlier = store.now() - timedelta(hours=1) if is_dated else None
    load(ROAD + "通行止,\n", "roads.csv", observed_at=earlier)
    (path := tmp_path / "roads.csv").write_text(ROAD + "解除,\n", encoding="utf-8")
    _counts, caveat = Previewer(store).preview(path, ImportOptions()).read_back
    assert said in caveat
    assert (
        len(Previewer(store).preview(path, ImportOptions(observed_at=store.now())).read_back) == 1
    )


@pytest.mark.parametrize("joint", ["・", "", "/"])
def test_one_column_of_times_dates_both_issuing_and_lifting(load, store, joint):
    head = f"市町村,対象地区,発令区分,発令{joint}解除区分,発令{joint}解除日時\n"
    for action, hours, state in (("発令", 2, "evacuate"), ("解除", 1, "lifted")):
        when = (store.now() - timedelta(hours=hours)).isoformat()
        load(f"{head}平塚市,架空町,避難指示,{action},{when}\n")
        assert only(store, "evacuation-order").state.key == state


@pytest.mark.parametrize(("heading", "asks"), [("自主避難人数", True), ("うち自主避難", False)])
def test_evacuees_who_may_be_counted_apart_are_asked_about(load, heading, asks):
    result = load(SHELTER.replace("備考", heading) + "0,250\n")
    assert any(heading in warning for warning in result.warnings) == asks


def test_subtotals_and_rows_that_say_none_are_no_subjects(load):
    totals = load("市町村,死者,全壊\n平塚市,1,2\n湘南地域計,1,2\n")
    roads = load("市町村,路線名,規制内容\n平塚市,架空線,通行止\n大磯町,該当なし,\n")
    assert [(result.added, result.rejected) for result in (totals, roads)] == [(1, 1), (1, 1)]


def test_beside_the_time_of_issue_the_same_heading_dates_the_lifting(load, store):
    issued, lifted = ((store.now() - timedelta(hours=hours)).isoformat() for hours in (2, 1))
    load(f"市町村,対象地区,発令区分,発令日時,発令解除日時\n平塚市,甲,避難指示,{issued},{lifted}\n")
    assert only(store, "evacuation-order").state.key == "lifted"
