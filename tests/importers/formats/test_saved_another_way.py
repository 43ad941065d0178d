"""Seeded tables, saved and typed in ordinary ways, against the values that they were made from."""

import csv
import gzip
import io
import json
import random
import unicodedata
from datetime import timedelta

import pytest
from openpyxl import Workbook

from console.importers.mapping import cell_times, cells
from console.importers.outcome import RowError
from tests.reports import at

HEADINGS = {
    "name": ["避難所名", "避難所名　", "Shelter Name", "SHELTER_NAME", "施設・場所名"],
    "evacuees": ["避難者数", "避難者数（人）", "避難者\n数", "Evacuees"],
    "time": ["情報取得日時", "更新日時", "observed_at"],
    "lat": ["緯度", "LAT", "Latitude", "北緯"],
    "lon": ["経度", "Lng", "longitude", "東経"],
}
WIDE = str.maketrans("0123456789./:", "０１２３４５６７８９．／：")
COUNTS = [str, "{:,}".format, "{}.0".format, "{}人".format, lambda n: str(n).translate(WIDE)]
TIMES = [
    lambda t: t.isoformat(),
    lambda t: f"{t.year}/{t.month}/{t.day} {t.hour}:{t.minute:02}",
    lambda t: f"{t:%Y/%m/%d %H:%M}".translate(WIDE),
    lambda t: f"令和{t.year - 2018}年{t.month}月{t.day}日{t.hour}時{t.minute}分",
    lambda t: f"{t:%Y%m%d%H%M}",
    lambda t: f"{t:%b %d, %Y %I:%M %p}",
    lambda t: f"{t:%d/%m/%Y %H:%M}",
    lambda t: f"{t:%m/%d/%Y %H:%M}",
    lambda t: f"{t - timedelta(hours=9):%Y/%m/%d %H:%M} UTC",
    lambda t: f"{t.timestamp():.0f}000",
    lambda t: f"{(t.timestamp() + 9 * 3600) / 86400 + 25569:.8f}",
]
DEGREES = [
    lambda s: f"{s / 3600:.7f}",
    lambda s: f"{s / 3600:.7f}".replace(".", ","),
    lambda s: f"{s // 3600}°{s // 60 % 60}'{s % 60}\"",
    lambda s: f"{s // 3600}度{s // 60 % 60}分{s % 60}秒",
    lambda s: f"{s // 3600} {s // 60 % 60} {s % 60}",
]


def delimited(rows, rng):
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
    csv.writer(
        text,
        delimiter=rng.choice(",\t;|"),
        lineterminator=rng.choice(["\n", "\r\n"]),
        quoting=quoting,
    ).writerows(rows)
    data = text.getvalue().encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp932", "euc_jis_2004"])
    )
    return gzip.compress(data) if rng.random() < 0.2 else data


def workbook(rows, rng):
    book = Workbook()
    book.active.append(["表紙"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append([None, *row])
    book.save(data := io.BytesIO())
    return data.getvalue()


def page(rows, rng):
    lines = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<html><body><table>{lines}</table></body></html>".encode("cp932")


def records(rows, rng):
    header, *body = [row for row in rows if len(row) > 1]
    found = [dict(zip(header, row, strict=True)) for row in body]
    lines = "\n".join(map(json.dumps, found))
    return rng.choice([lines, json.dumps(found), json.dumps({"result": {"records": found}})])


@pytest.mark.parametrize("seed", range(48))
def test_the_values_survive(load, store, seed):
    rng = random.Random(seed)
    count, time, degrees = rng.choice(COUNTS), TIMES[seed % len(TIMES)], rng.choice(DEGREES)
    truth = [
        {
            "name": f"架空の避難所, その{n}",
            "evacuees": rng.randrange(5000),
            "time": at("00:00") + timedelta(days=7 * n, minutes=rng.randrange(1440)),
            "lat": 36 * 3600 + rng.randrange(900),
            "lon": 138 * 3600 + rng.randrange(900),
        }
        for n in range(4)
    ]
    spell = {"name": str, "evacuees": count, "time": time, "lat": degrees, "lon": degrees}
    order = rng.sample(list(HEADINGS), len(HEADINGS))
    rows = [[spell[key](record[key]) for key in order] for record in truth]
    rows.insert(rng.randrange(5), [])
    rows = [
        *rng.choice([[], [["一覧表"], []]]),
        [rng.choice(HEADINGS[key]) for key in order],
        *rows,
    ]
    result = load(rng.choice([delimited] * 3 + [workbook, page, records])(rows, rng))
    assert (result.kind, result.added, result.rejections) == ("shelter", 4, [])
    found = sorted(store.latest("shelter"), key=lambda report: report.values["name"])
    assert [
        {
            "name": report.values["name"],
            "evacuees": report.values["evacuees"],
            "time": report.observed,
            "lat": round(report.geometry.y * 3600),
            "lon": round(report.geometry.x * 3600),
        }
        for report in found
    ] == truth


def test_what_could_be_read_two_ways_says_so(load):
    result = load("避難所名,日時,避難者数\na,1/2/2024 9:00,5\nb,2024/2/1 9:00,1.250\n")
    assert "day and month could be either way round" in result.rejections[0]
    assert "“1.250” is not a whole number" in result.warnings[0]


def test_another_countrys_code_page_is_not_taken_for_japanese_in_silence(load, store):
    saved = "shelter name,evacuees\n鞭犁柑粮,5\n".encode("gbk")
    assert "does not look Japanese" in load(saved).warnings[0]
    load(saved, encoding="gbk")
    assert "鞭犁柑粮" in {report.values["name"] for report in store.latest("shelter")}


@pytest.mark.parametrize("text", ["35°61′", "north", "35.1.2", "inf"])
def test_a_coordinate_is_not_made_of_nonsense(text):
    with pytest.raises(RowError):
        cells.coordinate(text)


@pytest.mark.parametrize(
    ("heading", "parts"),
    [
        ("人数_令和6年1月9日午後6時時点", ("人数", "令和6年1月9日午後6時時点")),
        ("避難者数（1/9 18時現在）", ("避難者数", "1/9 18時現在")),
        ("1月9日の人数", ("人数", "1月9日")),
        ("2019/9/9 1:09", ("", "2019/9/9 1:09")),
        ("N10_004", ("N10_004", "")),
        ("第1週（月）", ("第1週（月）", "")),
    ],
)
def test_the_time_in_a_heading(heading, parts):
    found = cell_times.split_heading(heading)
    assert [unicodedata.normalize("NFKC", text) for text in found] == [
        unicodedata.normalize("NFKC", part) for part in parts
    ]
