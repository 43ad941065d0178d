"""Rosters as shelters keep them, where a plain reading would tell a family something untrue."""

import pytest

from console.importers import FileError, import_file
from console.operations.safety.files import read_table
from console.operations.safety.register import SafetyRegister
from console.roster import spellings


@pytest.fixture
def table(tmp_path):
    def write(text, name="in.csv"):
        (path := tmp_path / name).write_text(text, encoding="utf-8")
        return path

    return write


def held(store, path):
    return {report.values["name"]: report.values.get(path) for report in store.latest("safety")}


@pytest.mark.parametrize(
    "word", ["行方不明", "死亡", "未確認", "確認中", "連絡とれず", "無事？", "未避難", "×", ""]
)
def test_only_those_who_were_found_are_registered(store, table, word):
    path = table(f"氏名,性別,避難所,安否\n甲,男,あ小,{word}\n乙,女,あ小,無事\n丙,女,あ小,軽傷\n")
    assert "row 2: 安否 is" in import_file(store, path).rejections[0]
    assert held(store, "shelter") == {"乙": "あ小", "丙": "あ小"}
    assert len(read_table(path).problems) == 1


def test_the_missing_are_noticed_in_any_column_and_in_the_title(store, table):
    rows = "氏名,生年月日,備考,安否\n甲,S20.1.5,行方不明,\n乙,S20.1.5,夫が行方不明,\n"
    import_file(store, table(rows))
    assert list(held(store, "name")) == ["乙"]
    with pytest.raises(FileError, match="不明者"):
        import_file(store, table("安否不明者一覧\n氏名,生年月日,安否\n丙,S20.1.5,\n"))


@pytest.mark.parametrize(
    ("heading", "refuses", "agrees"),
    [
        ("公表の可否", "否", "可"),
        ("安否照会への回答", "希望しない", "希望する"),
        ("情報公開の同意", "", "○"),
        ("公表", "親族のみ", "同意する"),
        ("公表を希望しない", "レ", "×"),
        ("非公開", "希望", "希望しない"),
    ],
)
def test_a_wish_for_secrecy_however_it_is_asked(store, table, heading, refuses, agrees):
    import_file(store, table(f"氏名,年齢,避難所,{heading}\n甲,7,あ,{refuses}\n乙,8,あ,{agrees}\n"))
    assert held(store, "confidential") == {"甲": True, "乙": False}


def test_leaving_follows_arriving_in_the_next_edition(store, table):
    rows = "氏名,性別,入所日,退所日\n甲,男,2024/1/1,{}\n乙,女,2024/1/1,{}\n丙,女,2024/1/1,{}\n"
    import_file(store, table(rows.format("", "", "")))
    import_file(store, table(rows.format("2024/1/5", "2099/1/1", "")))
    assert held(store, "hasLeft")["甲"] is True
    assert len({report.subject for report in store.latest("safety")}) == 3
    people = read_table(table(rows.format("1/5", "2099/1/1", "未定"))).people
    assert [person.extra("has_left") for person in people] == ["true", "false", "false"]


@pytest.mark.parametrize("arrived", ["", "2024/1/1"])
def test_a_tick_for_leaving_or_secrecy_outweighs_the_edition_before(store, table, arrived):
    rows = f"氏名,性別,入所日,退所,非公開\n甲,男,{arrived},{{0}},\n乙,女,{arrived},,{{0}}\n"
    for tick in ("", "○"):
        import_file(store, table(rows.format(tick)))
    found = {
        person.records[0].name: person.records[0] for person in SafetyRegister(store).find().first
    }
    assert (found["甲"].state.key, found["乙"].state.key) == ("left", "registered")
    assert found["乙"].values["confidential"] is True


def test_totals_and_unused_rows_are_nobody(store, table):
    path = table(
        "No,氏名,性別,生年月日\n1,中村 計,男,\n2,Total,,S20.1.5\n3,,,\n4,,男・女,\n,合計 2名,,\n"
    )
    roster = read_table(path)
    assert ([person.name for person in roster.people], roster.problems) == (
        ["中村 計", "Total"],
        [],
    )
    assert import_file(store, path).summary().startswith("2 added")


def test_lists_side_by_side_need_not_be_alike_but_a_next_of_kin_is_no_evacuee(table):
    both = read_table(table("氏名,性別,電話,,氏名,性別\n甲,男,090,,乙,女\n"))
    assert [(person.name, person.sex) for person in both.people] == [("甲", "1"), ("乙", "2")]
    kin = read_table(table("氏名,性別,電話,氏名,電話\n甲,男,090,乙,080\n"))
    assert (len(kin.people), "several columns" in kin.cautions[0]) == (1, True)


def test_a_household_writes_its_surname_once(table):
    roster = read_table(table("姓,名,住所\n山田,太郎,甲町\n,次郎,\n,花子,甲町\n,スカルノ,乙町\n"))
    assert [person.name for person in roster.people] == [
        "山田 太郎",
        "山田 次郎",
        "山田 花子",
        "スカルノ",
    ]
    assert "2 row(s) have no surname" in roster.cautions[0]


def test_a_birth_date_in_three_columns_and_codes_as_decimals(table):
    (person,) = read_table(table("氏名,性別,〒,生年,月,日\n甲,2.0,600001.0,S55,11,5\n")).people
    assert person == ("甲", "2", "0600001", "", "1980-11-05", ())


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("輪島市横地町6字123", "123"),
        ("輪島市河井町2部287-1", "287-1"),
        ("盛岡市玉山第3地割45-1", "45-1"),
        ("札幌市中央区北1条西2丁目1-1", "2-1-1"),
        ("東川町西5線6号7番地", "7"),
        ("堺市堺区南瓦町3丁1-2", "3-1-2"),
        ("七尾市山王町ツ34", "34"),
        ("山口市平井123番地 コーポ2", "123"),
        ("山口市平井123コーポ202", "123"),
        ("山口市中央1丁目 2-3", "1-2-3"),
        ("〒753-0831 山口市平井", ""),
        ("山口市中央1丁目", ""),
        ("山口市平井 コーポ202", ""),
        ("山口市平井 市営3棟202号室", ""),
        ("七尾市どこか町12甲34", ""),
    ],
)
def test_a_block_is_right_or_empty(address, expected):
    assert (spellings.home(address)[1], spellings.block(address)) == (expected, expected)
