import csv
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from console.errors import HonbuError
from console.exports.sheets import Sheet, write_csv, write_xlsx
from console.files import whole_file
from tests.reports import at

TEXTS = ["=1+1", "+81 3", "-", "@x", " =A1", "#N/A", "01234", "391395000001", "1-2-3", "1E5", "髙①"]


def test_a_workbook_keeps_text_as_text_and_unknown_blank(tmp_path):
    rows = [[text, None, 0, at("09:30")] for text in TEXTS]
    sheets = [Sheet("a/b:" + "c" * 40, ["=h", "x", "y", "t"], rows, ["=note"])] * 2
    write_xlsx(path := tmp_path / "out.xlsx", sheets)
    book = CalamineWorkbook.from_path(path)
    note, headings, *read = book.get_sheet_by_index(1).to_python()
    assert (note[0], headings[0]) == ("=note", "=h")
    assert read == [[text, "", 0, at("09:30").replace(tzinfo=None)] for text in TEXTS]
    assert [len(name) <= 31 for name in set(book.sheet_names)] == [True, True]
    assert b"<f>" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")


def test_text_that_looks_like_a_workbooks_own_escape_stays_as_it_is(tmp_path):
    write_xlsx(path := tmp_path / "out.xlsx", [Sheet("a", ["a_x000D_b"], [])])
    assert CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python() == [["a_x000D_b"]]


def test_csv_has_no_formula_and_no_code_that_excel_would_change(tmp_path):
    write_csv(path := tmp_path / "out.csv", ["a"], [[*TEXTS, "14100", -3, None, at("09:30")]])
    assert path.read_bytes().startswith(b"\xef\xbb\xbfa\r\n")
    assert list(csv.reader(path.read_text("utf-8-sig").splitlines()))[1] == [
        *("'=1+1", "'+81 3", "'-", "'@x", "' =A1", "#N/A"),
        *("01234\t", "391395000001\t", "1-2-3\t", "1E5\t", "髙①"),
        *("14100", "-3", "", "2024-05-01 09:30:00"),
    ]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "out.csv").write_text("old")

    def fail_half_way():
        with whole_file(path) as draft:
            draft.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(HonbuError, match=r"out\.csv cannot be written: the disk is full"):
        fail_half_way()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]
