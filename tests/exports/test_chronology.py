import csv

from python_calamine import CalamineWorkbook

from console.misp.compose import compose
from tests.pdf import pdf_pages
from tests.reports import at, put


def test_it_says_how_many_lines_are_withheld(honbu, store, tmp_path):
    entry = {"entryId": "a", "observedAt": at("11:00"), "message/permitted": ["police"]}
    put(store, compose("journal", entry | {"content": "Secret"}))
    for name in ("c.xlsx", "c.pdf"):
        assert honbu("chronology", tmp_path / name, "--store", store.path).code == 0
    sheet = CalamineWorkbook.from_path(tmp_path / "c.xlsx").get_sheet_by_index(0).to_python()
    for text in (str(sheet), *pdf_pages(tmp_path / "c.pdf")):
        assert ("1 left out" in text, "Secret" in text) == (True, False)


def test_every_row_of_a_drill_says_so(honbu, drill, tmp_path):
    assert honbu("chronology", tmp_path / "c.csv", "--store", drill.path).code == 0
    with (tmp_path / "c.csv").open(encoding="utf-8-sig") as file:
        assert {row["Note"] for row in csv.DictReader(file)} == {"DRILL: all data is fictional"}
