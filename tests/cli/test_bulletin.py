import pytest

from tests.bulletins.samples import (
    NOTO,
    WAJIMA,
    add,
    cap,
    coast,
    envelope,
    evacuation,
    info,
    quake,
    said,
    town,
    tsunami,
    unified,
    usgs,
    usgs_quake,
)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "bulletin.dat"


def test_each_format(honbu, file):
    file.write_text(quake("5+", town(WAJIMA, "5+")), encoding="utf-8")
    [item] = honbu("bulletin", file, "--format", "json").json
    assert (item["kind"], item["magnitude"], item["maxIntensity"]) == ("earthquake", 6.1, "5+")
    assert said(honbu("bulletin", file).out) == item
    assert honbu("bulletin", file, "--format", "html").out.startswith("<!DOCTYPE html>")


@pytest.mark.parametrize("content", ["", "a,b", quake("4")[:400], "<other/>"], ids=len)
def test_bad_input_exits_2_and_names_the_file(honbu, file, content):
    file.write_text(content, encoding="utf-8")
    code, out, err = honbu("bulletin", file)
    assert (code, out) == (2, "")
    assert file.name in err


@pytest.mark.parametrize("encoding", ["Shift_JIS", "EUC-JP", "UTF-16"])
def test_every_encoding_gives_the_same_report(honbu, file, store, encoding):
    text = quake("4", town(WAJIMA, "4"))
    add(store, text)
    file.write_bytes(text.replace("UTF-8", encoding).encode(encoding))
    assert honbu("import", file, "--json", "--store", store.path).json[0]["unchanged"] == 1


def test_a_western_encoding_is_taken_as_declared(honbu, file):
    declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>'
    file.write_bytes((declaration + cap(info(event="Inondé à Évry"))).encode("latin-1"))
    assert honbu("bulletin", file, "--format", "json").json[0]["title"] == "Inondé à Évry"


@pytest.mark.parametrize(
    "text",
    [cap(info()), envelope(cap(info())), evacuation("避難指示"), usgs(usgs_quake()), unified()],
    ids=["cap", "edxl", "l-alert", "usgs", "unified"],
)
def test_import_tells_every_source(honbu, file, store, text):
    file.write_text(text, encoding="utf-8")
    [result] = honbu("import", file, "--json", "--store", store.path).json
    assert (result["kind"], result["added"]) == ("bulletin", 1)


def test_query_lists_the_areas_at_a_time(honbu, store):
    add(store, tsunami(coast(NOTO, "52", height="巨大")), tsunami(coast(NOTO, "73"), minute=9))

    def area(time):
        [event] = honbu("query", "bulletin", "--at", time, "--store", store.path).json["features"]
        [found] = event["properties"]["areas"]
        return found["name"], found["level"], found["active"], found["height"]

    assert area("2025-03-01T12:05") == ("石川県能登", "emergency", True, "巨大")
    assert area("2025-03-01T12:10") == ("石川県能登", "forecast", False, None)
