import csv

import pytest
from openpyxl import load_workbook

from console.misp.compose import compose
from console.store import Store
from tests.command import KAMAKURA, casualty, form
from tests.pdf import pdf_pages
from tests.reports import at, put


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "damage.honbu") as opened:
        put(
            opened,
            casualty("a", "09:00", 2),
            form("k", "10:00", {"human/dead": 5, "other/paddyLost": 1.5}, KAMAKURA),
        )
        yield opened


@pytest.fixture
def form4(honbu, store):
    return lambda *arguments: honbu("form4", *arguments, "--store", store.path)


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


def test_the_figures_as_json_keep_unknown_apart_from_zero(form4):
    found = form4().json
    assert (found["area"], found["number"], found["municipalities"]) == ("14", None, 33)
    assert (found["figures"]["human/dead"], found["figures"]["human/missing"]) == (7, None)
    assert found["byMunicipality"]["human/dead"] == {"14203": 2, "14204": 5}
    assert form4("--at", "2024-05-01T09:30").json["figures"]["human/dead"] == 2
    assert form4("--area", "鎌倉市").json["figures"]["other/paddyLost"] == 1.5


def test_an_issue_reprints_the_same_whatever_is_reported_later(form4, store, tmp_path):
    first, again, pdf = (tmp_path / name for name in ("1.xlsx", "again.xlsx", "1.pdf"))
    assert form4(first, "--issue", "--disaster", "=1+1", "--reporter", "<b>x</b>").code == 0
    put(store, casualty("b", "11:00", 30))
    assert form4("--issue", "--reporter", "desk 1").json["number"] == 2
    assert [form4(out, "--number", 1).code for out in (again, pdf)] == [0, 0]
    assert cells(again) == cells(first)
    sheet = load_workbook(again)["その2"]
    assert (sheet["C2"].value, sheet["C2"].data_type) == ("=1+1", "s")
    rows = {row[1]: row[3:5] for row in sheet.values}
    assert (rows["死者"], rows["行方不明者"]) == ((7, "2/33"), (None, None))
    outline, figures, annex = pdf_pages(pdf)
    assert all(text in outline for text in ("災害概況即報", "第1報", "=1+1", "<b>x</b>"))
    assert "被害状況即報" in figures
    assert "鎌倉市" in annex


def test_a_draft_says_that_it_is_one_and_records_nothing(form4, store, tmp_path):
    before = store.revisions()
    assert form4(tmp_path / "draft.pdf").code == 0
    assert "案（未発行）" in pdf_pages(tmp_path / "draft.pdf")[0]
    assert store.revisions() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["out.docx"], "must end in"),
        (["--area", "府中市"], "not one prefecture"),
        (["--number", "3"], "no issue No. 3"),
        (["--issue", "--reporter", "x"], "Name the disaster"),
        (["--issue", "--disaster", "x"], "Enter your name"),
        (["--issue", "--disaster", "x", "--reporter", "x", "--at", "2999-01-01"], "still to come"),
    ],
)
def test_bad_input_is_refused_by_its_cause_and_issues_nothing(form4, store, arguments, cause):
    before, run = store.revisions(), form4(*arguments)
    assert (run.code, cause in run.err, store.revisions()) == (2, True, before)


def test_the_chronology_is_exported_without_personal_or_restricted_reports(honbu, store, tmp_path):
    entry = {"observedAt": at("11:00")}
    put(
        store,
        compose("journal", entry | {"entryId": "a", "content": "=1+1"}),
        compose(
            "journal", entry | {"entryId": "b", "content": "x", "message/permitted": ["police"]}
        ),
        compose("particulars", entry | {"particularsId": "p", "name": "Secret"}),
    )
    for name in ("c.csv", "c.xlsx", "c.pdf"):
        assert honbu("chronology", tmp_path / name, "--store", store.path).code == 0
    with (tmp_path / "c.csv").open(encoding="utf-8-sig") as file:
        assert [row[2] for row in csv.reader(file)] == [
            "Subject",
            "Hiratsuka",
            "Kamakura",
            "'=1+1",
        ]
    assert cells(tmp_path / "c.xlsx")["Chronology"][-1][2] == "=1+1"
    (page,) = pdf_pages(tmp_path / "c.pdf")
    assert ("=1+1" in page, "Secret" in page) == (True, False)
