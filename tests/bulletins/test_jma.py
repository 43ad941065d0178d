import pytest

from console.bulletins.model import BulletinError
from tests.bulletins.samples import (
    NEW_RAIN,
    NOTO,
    OLD,
    SUZU,
    WAJIMA,
    coast,
    hypocentre,
    one,
    quake,
    said,
    telegram,
    town,
    tsunami,
    volcano,
    weather,
)


def test_only_the_status_marks_a_drill():
    statuses = [
        said(tsunami(coast(NOTO, "52"), status=s))["status"] for s in ("通常", "訓練", "試験")
    ]
    assert statuses == ["actual", "drill", "test"]


@pytest.mark.parametrize(
    ("code", "level", "active"),
    [
        ("52", "emergency", True),
        ("53", "emergency", True),
        ("51", "warning", True),
        ("62", "advisory", True),
        ("50", "none", False),
        ("60", "none", False),
        ("72", "forecast", False),
        ("73", "forecast", False),
        ("59", "unknown", True),
    ],
)
def test_a_tsunami_goes_by_its_code(code, level, active):
    [area] = said(tsunami(coast(NOTO, code)))["areas"]
    assert (area["level"], area["active"]) == (level, active)


def test_the_control_time_is_utc():
    assert said(quake("3"))["createdAt"] == "2025-03-01T12:00:00+09:00"


@pytest.mark.parametrize(
    ("title", "kind"),
    [
        ("津波情報a", "tsunami"),
        ("津波情報ａ", "tsunami"),
        (NEW_RAIN, "weather"),
        ("緊急地震速報（警報）", "earthquake"),
        ("噴火速報", "volcano"),
        ("指定河川洪水予報", "weather"),
        ("まだ無い種類の情報", "other"),
    ],
)
def test_the_title_gives_the_kind_even_with_no_body(title, kind):
    found = said(telegram(title, action="取消"))
    assert (found["kind"], found["action"]) == (kind, "cancel")


@pytest.mark.parametrize(("words", "above"), [("Ｍ８を超える巨大地震", 8), ("Ｍ不明", None)])
def test_only_the_description_tells_a_giant_from_an_unknown_magnitude(words, above):
    found = one(telegram("震源に関する情報", hypocentre(magnitude="NaN", words=words)))
    assert (found.magnitude, found.magnitude_above) == (None, above)
    assert found.magnitude_text.endswith(words[2:])


def test_a_height_that_is_no_number_is_kept():
    assert said(tsunami(coast(NOTO, "52", height="巨大")))["areas"][0]["height"] == "巨大"


@pytest.mark.parametrize(("measured", "level"), [("", "5-?"), ("3", "5-?"), ("6-", "6-")])
def test_a_silent_station_is_presumed_severe(measured, level):
    silent = "震度５弱以上未入電"
    station = (
        f"<IntensityStation><Name>点</Name><Code>1</Code><Int>{silent}</Int></IntensityStation>"
    )
    text = quake("6-", town(SUZU, measured, f"<Condition>{silent}</Condition>{station}"))
    assert [area["level"] for area in said(text)["areas"]] == ["6-", level, "5-?"]


def test_an_eruption_abroad_is_no_earthquake():
    remark = "<Comments><FreeFormComment>遠くの島で噴火がありました。</FreeFormComment></Comments>"
    body = hypocentre("-20.5-175.4/", "NaN", "Ｍ不明") + remark
    assert said(telegram("震源・震度に関する情報", body))["kind"] == "volcano"


@pytest.mark.parametrize(
    ("coordinate", "position", "depth"),
    [
        ("+37.5+137.2+0/", [137.2, 37.5], 0),
        ("-36.1-072.6/", [-72.6, -36.1], None),
        ("+3730.0+13715.0-5000/", [137.25, 37.5], 5),
        ("", None, None),
    ],
)
def test_positions_and_depths(coordinate, position, depth):
    found = said(telegram("震源に関する情報", hypocentre(coordinate)))
    assert (found["position"], found["depthKm"]) == (position, depth)


def test_a_volcano_is_in_degrees_and_minutes_and_has_no_depth():
    found = said(volcano("13", "43"))
    assert (found["position"], found["depthKm"]) == ([138.25, 36.5], None)


def test_a_lifted_warning_is_named_but_not_active():
    areas = said(weather(OLD, 0, "-03", "15"))["areas"]
    own = {(a["hazard"], a["label"], a["active"]) for a in areas if a["code"] == WAJIMA[0]}
    assert own == {("rain", "警報03", False), ("wind", "警報15", True)}


def test_codes_keep_their_leading_zero():
    areas = said(weather(OLD, 0, "03", place=("0121400", "稚内市")))["areas"]
    assert "0121400" in [area["code"] for area in areas]


def test_a_pasted_telegram_may_start_with_a_blank_line():
    assert said("\r\n\n" + quake("4"))["maxIntensity"] == "4"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (quake("4", status="本番"), "Control/Status cannot be “本番”"),
        (quake("8"), "Int cannot be “8”"),
        (quake("4").replace("03:00:00Z", "noon"), "Control/DateTime"),
        (telegram(""), "Control/Title is missing"),
        (telegram("震源に関する情報", hypocentre("+97.0+137.0/")), "position"),
        (telegram("震源に関する情報", hypocentre(magnitude="big")), "Magnitude"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_value_is_named(text, cause):
    with pytest.raises(BulletinError, match=cause):
        one(text)
