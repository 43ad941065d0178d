import io
import zipfile

import pytest
from openpyxl import Workbook

from console import paths, safe_xml
from console.errors import CancelledError
from console.importers import FileError, UnknownKindError
from console.layers.subject import Doubt
from console.misp import filters as f
from tests.reports import at, picture

REGISTER = """コード,医療機関名,住所,緯度,経度,災害拠点病院,棟数
990000000001 ,架空髙台病院①,架空市1,33.5,133.5,1,3
990000000002 ,架空海辺病院,架空市2,33.6,133.6,0,
"""
STATUS = "CODE,支援要否,名称,更新日時,緊急時入力/情報取得日時,詳細入力/情報取得日時,詳細入力/ライフライン・サプライ状況/電気使用不可,詳細入力/今後、受け入れ可能な患者数/重症\n"


def hospitals(store, clock="12:00"):
    return {hospital.id[-1]: hospital for hospital in picture(store, clock).subjects("hospital")}


def counts(result):
    return result.added, result.unchanged, result.unlocated, result.rejected


def zipped(**members):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return data.getvalue()


def reversed_columns(text):
    return "".join(",".join(reversed(line.split(","))) + "\n" for line in text.splitlines())


@pytest.mark.parametrize(
    "saved",
    [
        REGISTER.encode("cp932"),
        REGISTER.encode("utf-8-sig"),
        REGISTER.replace(",", "\t").encode("utf-16"),
        REGISTER.encode("utf-16-be"),
        REGISTER.replace("\n", "\r"),
        REGISTER.replace(",", ";").replace(".", ","),
        "一覧表,,\n\n" + REGISTER + ",,,,,,\n",
        REGISTER.replace("33.5,133.5", "３３．５,133°30′0″"),
        REGISTER.replace("33.5,133.5", "133.5,33.5"),
        reversed_columns(REGISTER),
        zipped(list_csv=REGISTER, readme_txt="x"),
    ],
    ids=range(11),
)
def test_the_same_register_saved_another_way_is_the_same_reports(load, saved):
    assert counts(load(REGISTER)) == (2, 0, 0, 0)
    assert counts(load(saved)) == (0, 2, 0, 0)


def test_euc_jp_is_not_mistaken_for_cp932(load, store):
    load(REGISTER.replace("髙台病院①", "高台病院").encode("euc_jp"))
    assert hospitals(store)["1"].name == "架空高台病院"


def test_a_workbook(load):

    book = Workbook()
    for line in REGISTER.splitlines():
        book.active.append([float(c) if c[:1].isdigit() else c for c in line.split(",")])
    book.save(data := io.BytesIO())
    load(REGISTER)
    assert counts(load(data.getvalue())) == (0, 2, 0, 0)


def test_unknown_columns_are_kept(load, store):
    load(REGISTER)
    assert hospitals(store)["1"].reports[0].group("sourceColumn") == [
        {"heading": "棟数", "value": "3"}
    ]


def test_the_zeros_of_a_stage_that_nobody_entered_are_unknown(load, store):
    load(
        STATUS
        + "1,未,a, , , ,,0\n2,-,b,2024/5/1 9:05,2024/5/1 9:00, ,0,0\n3,-,c,2024/5/1 9:35,2024/5/1 9:00,2024/5/1 9:30,2,0\n"
    )
    silent, brief, full = (hospitals(store)[key] for key in "123")
    assert (silent.state.key, silent.observed, brief.observed, full.observed) == (
        "not-reported",
        None,
        at("09:00"),
        at("09:30"),
    )
    assert [
        hospital.values.get("detail/acceptable/severe") for hospital in (silent, brief, full)
    ] == [
        None,
        None,
        0,
    ]
    assert full.values["detail/power"] == "generator"


def test_an_older_export_imported_later_hides_nothing(load, store):
    load(STATUS + "1,要,a,,2024/5/1 9:00,,,\n")
    load(STATUS + "1,未,a,,,,,0\n")
    assert hospitals(store)["1"].state.key == "needs-support"


def test_a_later_entry_corrects_the_same_observation(load, store):
    load(STATUS + "1,-,a,2024/5/1 9:20,2024/5/1 9:00,,,\n1,要,a,2024/5/1 9:10,2024/5/1 9:00,,,\n")
    assert (hospitals(store)["1"].state.key, hospitals(store)["1"].doubts) == ("operating", ())


def test_a_report_with_no_time_is_of_unknown_age_unless_one_is_given(load, store):
    load(STATUS + "1,-,a,,,,,\n")
    load(STATUS + "2,-,b,,,,,\n", observed_at=at("11:00"))
    assert (hospitals(store)["1"].doubts, hospitals(store)["2"].observed) == (
        (Doubt.UNDATED,),
        at("11:00"),
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("3.91395E+11,要,a,,,,,", "rounded by a spreadsheet"),
        ("2,たぶん,a,,,,,", "支援要否: “たぶん” is none of"),
        ("2,要,a,,6/7/2024 9:00,,,", "year first"),
        ("2,要,a,,2024/2/30 9:00,,,", "year first"),
        ("2,要,a,,,,,-1", "severe must be at least 0"),
        (",要,a,,,,,", "CODE is empty"),
        ("合計,,,,,,,12", "“合計” is not a code"),
        ("2,,a,2024/5/1 9:00,,,,", "whether it needs support is empty"),
        ("2,要,a,b,,,,,1", "9 cells under 8 headings"),
        ("2,-,a", "3 cells under 8 headings"),
    ],
)
def test_a_bad_row_is_rejected_with_its_place_and_cause(load, row, cause):
    result = load(STATUS + "1,要,a,,,,,\n" + row)
    assert counts(result) == (1, 0, 0, 1)
    assert result.rejections[0].startswith("row 3: ")
    assert cause in result.rejections[0]


def test_a_code_that_lost_its_leading_zero_still_joins(load, store):
    load(REGISTER.replace("990000000001", "010000000001"))
    load(STATUS + "10000000001,要,a,,2024/5/1 9:00,,,\n")
    assert (hospitals(store)["1"].state.key, hospitals(store)["1"].geometry.x) == (
        "needs-support",
        133.5,
    )


def test_a_hospital_at_zero_zero_is_kept_but_never_drawn(load, store):
    assert counts(load(REGISTER.replace("33.5,133.5", "0.0,0.0"))) == (1, 0, 1, 0)
    assert hospitals(store)["1"].geometry is None


def test_importing_again_does_not_undo_a_correction(load, store):

    load(REGISTER)
    with store.writing("staff") as writer:
        writer.update("hospital", f.EVERYTHING, [("name", safe_xml.parse(b"<v>fixed</v>"))])
    assert counts(load(REGISTER)) == (0, 2, 0, 0)
    assert {report.values["name"] for report in store.latest("hospital")} == {"fixed"}


def test_a_users_mapping_extends_the_shipped_one(load):
    renamed = REGISTER.replace("医療機関名", "施設の呼び名")
    (folder := paths.home() / "mappings").mkdir(parents=True)
    (folder / "emis-register.toml").write_text(
        '[columns]\nname = ["施設の呼び名"]', encoding="utf-8"
    )
    load(REGISTER)
    assert counts(load(renamed)) == (0, 2, 0, 0)
    (folder / "emis-register.toml").write_text('[columns]\nadress = ["x"]', encoding="utf-8")
    with pytest.raises(
        FileError, match=r"emis-register\.toml is faulty: hospital has no property adress"
    ):
        load(REGISTER)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("\n<!DOCTYPE html>\n<html>404</html>", "web page"),
        (bytes(range(256)) * 4, "not text"),
        (REGISTER.encode() + b"3,\x81\xff\n", "see line 4"),
        ('{"type": "FeatureCollection", "features": [', "not valid JSON"),
        (b"PK\x03\x04 torn", "archive cannot be read"),
        (zipped(a_csv="a,b\n1,2\n", b_csv="c,d\n3,4\n"), "cannot tell what it lists"),
        (REGISTER + '3,"open quote,x\n4,y\n', "line 4: a quotation mark"),
        ("<note/>", "note"),
    ],
    ids=range(9),
)
def test_an_unreadable_file_is_refused_by_name_and_cause(load, store, content, cause):
    with pytest.raises(FileError, match=f"file.dat: .*{cause}"):
        load(content)
    assert picture(store).is_empty


def test_the_kind_is_never_guessed(load):
    with pytest.raises(UnknownKindError, match="name, lat, lon"):
        load("name,lat,lon\na,35,139\n")


def test_cancelling_leaves_nothing(load, store):
    def cancel_while_writing(done, total):
        if done == total - 1:
            raise CancelledError

    with pytest.raises(CancelledError):
        load(REGISTER, progress=cancel_while_writing)
    assert picture(store).is_empty


def test_an_odd_side_cell_does_not_throw_the_alarm_away(load, store):
    result = load(STATUS + "1,要,a,,2024/5/1 9:00,2024/5/1 9:00,7,10以上\n")
    assert (counts(result), len(result.warnings)) == ((1, 0, 0, 0), 2)
    assert "row 2: 詳細入力" in result.warnings[0]
    found = hospitals(store)["1"]
    assert (found.state.key, found.values.get("detail/acceptable/severe")) == (
        "needs-support",
        None,
    )
    assert "10以上" in found.values["sourceColumn/value"]


def test_silence_takes_no_time_and_so_outranks_nothing(load, store):
    load(STATUS + "1,要,a,,2024/5/1 9:00,,,\n")
    load(STATUS + "1,未,a,2024/5/1 10:00,,,,0\n", observed_at=at("11:00"))
    assert (hospitals(store)["1"].state.key, hospitals(store)["1"].doubts) == ("needs-support", ())


def test_an_undated_alarm_puts_an_earlier_all_clear_in_doubt(load, store):
    load(STATUS + "1,-,a,,2024/5/1 9:00,,,\n2,-,b,,2024/5/1 9:00,,,\n")
    load(STATUS + "1,要,a,,,,,\n2,未,b,,,,,\n")
    assert [Doubt.CONFLICT in hospitals(store, None)[key].doubts for key in "12"] == [True, False]
