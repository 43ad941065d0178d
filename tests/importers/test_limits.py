import gzip
import io
import json
import random
import tracemalloc
import zipfile

import pytest
from openpyxl import Workbook

from console.importers import FileError, import_file, limits


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members:
            archive.writestr(name, content)
    return data.getvalue()


def nested(depth):
    return zipped([("a.zip", nested(depth - 1))]) if depth else zipped([("a.csv", "避難所名\na\n")])


def stray_cell():
    book = Workbook()
    book.active["A1"], book.active["XFD1048576"] = "避難所名", "x"
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: zipped([("a.csv", b"0" * 2**26)]),
        lambda: gzip.compress(b"0" * 2**26, 6),
        lambda: zipped((str(n), "") for n in range(10_001)),
        lambda: nested(4),
        stray_cell,
        lambda: b'{"features":' + b"[" * 100_000,
        lambda: b"a," * 20_000,
        lambda: b"a,b\n" * 10_000_001,
    ],
    ids=["zip", "gzip", "members", "nested", "cell", "json", "columns", "cells"],
)
def test_a_file_past_a_limit_is_refused_in_little_memory(load, make):
    content = make()
    load("避難所名\na\n")  # what every import loads does not count
    tracemalloc.start()
    try:
        with pytest.raises(FileError, match="the limit of"):
            load(content)
        assert tracemalloc.get_traced_memory()[1] < 16 * 2**20
    finally:
        tracemalloc.stop()


def test_a_huge_file_is_refused_unread(store, tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(FileError, match="larger than the limit"):
        import_file(store, path)


def test_deep_xml_is_refused(load):
    with pytest.raises(FileError, match=r"(?i)depth"):
        load("<a>" * 5000 + "</a>" * 5000)


def test_an_archive_in_an_archive_is_within_them(load):
    assert load(nested(2)).kind == "shelter"


@pytest.mark.parametrize("seed", range(20))
def test_brackets_in_strings_are_no_nesting(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(limits, "_CHUNK", rng.randrange(5, 40))
    value, depth = "", rng.choice([limits.MAX_JSON_DEPTH, limits.MAX_JSON_DEPTH + 1])
    for _level in range(depth):
        value = ["".join(rng.choices('[{"\\', k=5)), value]
    if depth > limits.MAX_JSON_DEPTH:
        with pytest.raises(FileError):
            limits.check_json_depth(json.dumps(value))
    else:
        assert limits.check_json_depth(json.dumps(value)) is None
