import csv

import openpyxl
import pytest

from console.roster import spellings

PLAIN = "name,sex,postal_code,block,birth_date\nTakedarieko,2,7530831,123-4,1980-11-05\n"


@pytest.fixture
def through(honbu, tmp_path):
    """A table's rows, after packing and unpacking."""

    def run(text, *options, encoding="utf-8"):
        (tmp_path / "in.csv").write_bytes(text.encode(encoding))
        packing = honbu("roster", "pack", tmp_path / "in.csv", tmp_path / "packed", *options)
        assert packing.code == 0, packing.err
        assert honbu("roster", "unpack", tmp_path / "packed", tmp_path / "out.csv").code == 0
        with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return run


@pytest.mark.parametrize("codec", ["default", "paper"])
def test_the_plain_form_comes_back_as_it_was(through, tmp_path, codec):
    through(PLAIN, "--codec", codec)
    assert (tmp_path / "out.csv").read_text(encoding="utf-8") == PLAIN


@pytest.mark.parametrize("encoding", ["cp932", "utf-16", "utf-8-sig"])
def test_a_japanese_roster_is_understood_and_keeps_all_its_columns(through, encoding):
    text = (
        "避難者名簿\n氏名,フリガナ,性別,住所,生年月日,避難所,入所日時,持病\n"
        "髙田 里絵子,タカダ リエコ,女性,山口県山口市大字平井１２３番地４ コーポ202,昭和55年11月5日,第1避難所,2024/1/9 18:00,喘息\n"
    )
    assert through(text, encoding=encoding) == [
        {
            "name": "タカダ リエコ",
            "sex": "2",
            "postal_code": "7530831",
            "block": "123-4",
            "birth_date": "1980-11-05",
            "kanji_name": "髙田 里絵子",
            "address": "山口県山口市大字平井１２３番地４ コーポ202",
            "shelter": "第1避難所",
            "time": "2024-01-09T18:00:00+09:00",
            "持病": "喘息",
        }
    ]


def test_names_in_halves_and_a_code_that_excel_shortened(through):
    row, slip = through("姓,名,セイ,メイ,郵便番号\n竹田,花,タケダ,ハナ,600001\n甲,,,,753083\n")[
        ::-1
    ]
    assert slip["postal_code"] == "753083"
    assert (row["name"], row["kanji_name"], row["postal_code"]) == (
        "タケダ ハナ",
        "竹田 花",
        "0600001",
    )


def test_the_papers_codec_says_what_it_changes(honbu, tmp_path):
    (table := tmp_path / "in.csv").write_text(
        "氏名,性別,避難所\nタケダリエコ,女,甲\n", encoding="utf-8"
    )
    said = honbu("roster", "pack", table, tmp_path / "packed", "--codec", "paper").err
    assert "leaves out: shelter" in said
    assert "1 name(s) into romaji" in said


def test_what_is_not_understood_is_kept_and_pointed_out(honbu, through, tmp_path):
    (row,) = through("氏名,生年月日,番地,非公開\nたけだ,05/11/1980,1月2日,希望する\n")
    assert (row["birth_date"], row["block"], row["confidential"]) == (
        "05/11/1980",
        "1月2日",
        "true",
    )
    said = honbu("roster", "pack", tmp_path / "in.csv", tmp_path / "packed").err
    assert "Date of birth: 1 value(s) such as “05/11/1980”" in said
    assert "Block number: 1 value(s) such as “1月2日”" in said


def test_a_workbook_keeps_formulas_and_codes_as_text(honbu, through, tmp_path):
    assert through("name,postal_code\n=1+1,0600001\n")[0]["name"] == "=1+1"
    honbu("roster", "unpack", tmp_path / "packed", tmp_path / "out.xlsx")
    name, _sex, code, *_rest = openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]
    assert (name.value, name.data_type, code.value) == ("=1+1", "s", "0600001")


def test_people_left_out_make_the_command_fail_after_it_has_saved_the_rest(honbu, tmp_path):
    rows = "".join(f"Person{n},1,7530831,{n},1980-11-05\n" for n in range(1, 128))
    (table := tmp_path / "in.csv").write_text(PLAIN + rows + "a,b,c,d,e,f,g\n")
    packing = honbu("roster", "pack", table, packed := tmp_path / "packed")
    assert (packing.code, "row 130: it has 7 cells" in packing.err) == (2, True)
    packed.write_bytes(packed.read_bytes()[:-1])
    unpacking = honbu("roster", "unpack", packed, out := tmp_path / "out.csv")
    assert (unpacking.code, "64 of 128 people" in unpacking.err) == (2, True)
    assert len(out.read_text().splitlines()) == 65


def test_a_table_of_something_else_is_refused_by_name(honbu, tmp_path):
    (table := tmp_path / "in.csv").write_text("a,b\n1,2\n")
    run = honbu("roster", "pack", table, tmp_path / "packed")
    assert (run.code, "in.csv: it has no column of names" in run.err) == (2, True)
    assert not (tmp_path / "packed").exists()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S55.11.5", "1980-11-05"),
        ("昭和５５年１１月０５日生", "1980-11-05"),
        ("19801105", "1980-11-05"),
        ("1980/11/5 0:00", "1980-11-05"),
        ("大正元年8月1日", "1912-08-01"),
        ("M45/1/2", "1912-01-02"),
        ("令2.2.29", "2020-02-29"),
        ("11/5/1980", "11/5/1980"),
        ("昭和55年2月30日", "昭和55年2月30日"),
    ],
)
def test_birth_dates(text, expected):
    assert spellings.birth_date(text) == expected


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("山口市中央二丁目3番4号 101", ("7530074", "2-3-4")),
        ("石川県鳳珠郡穴水町字川島ラの174番地", ("9270027", "174")),
        ("〒753-0831 どこか 5の6", ("7530831", "5-6")),
        ("山口県山口市大字大島山中123-4 大島山中山荘202号室", ("", "123-4")),
    ],
)
def test_homes(address, expected):
    assert spellings.home(address) == expected
