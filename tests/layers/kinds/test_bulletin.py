import random

import pytest

from console.layers import find_layer
from console.layers.kinds.bulletin.in_force import in_force
from console.layers.picture import PictureLoader, load_subjects
from console.layers.subject import Doubt
from console.misp import filters
from console.misp.compose import compose
from console.store import Store
from tests.bulletins.samples import (
    KAGA,
    NEW_RAIN,
    NEW_WIND,
    NOTO,
    OLD,
    OLDEST,
    SUZU,
    WAJIMA,
    add,
    at,
    cap,
    coast,
    drawn,
    events,
    hypocentre,
    info,
    named,
    quake,
    shaking,
    telegram,
    town,
    tsunami,
    usgs,
    usgs_quake,
    volcano,
    weather,
)

DAY = 24 * 60
MAJOR, WARNING = ("石川県能登", "tsunami-emergency"), ("石川県能登", "tsunami-warning")


def test_a_drill_raises_no_alarm_and_leaves_the_real_event_alone(store):
    add(store, tsunami(coast(NOTO, "51")), tsunami(coast(NOTO, "52"), minute=1, status="訓練"))
    real, drill = events(store, 2)
    assert (drill.state.key, drill.in_force, drill.alarm) == ("drill", False, "")
    assert drill.headline.startswith("[DRILL]")
    assert (in_force([real, drill]), drawn(store, 2)) == ([real], [WARNING])


def test_in_a_drill_store_a_drill_is_acted_on_but_a_test_is_not(tmp_path):
    with Store(tmp_path / "drill.honbu", drill=True) as store:
        add(store, *(tsunami(coast(NOTO, "52"), status=status) for status in ("訓練", "試験")))
        assert [bool(event.alarm) for event in events(store, 1)] == [True, False]


def test_a_lifted_tsunami_leaves_a_forecast_until_its_time(store):
    add(store, tsunami(coast(NOTO, "52")), tsunami(coast(NOTO, "73", "52"), minute=60, valid=120))
    assert drawn(store, 59) == [MAJOR]
    assert drawn(store, 60) == [("石川県能登", "tsunami-forecast")]
    assert drawn(store, 120) == []
    assert events(store, 120)[0].state.key == "ended"


def test_a_warning_lasts_until_it_is_lifted_and_is_marked_when_old(store):
    add(store, tsunami(coast(NOTO, "51"), coast(KAGA, "71"), valid=60))
    [event] = events(store, 4 * DAY)
    assert (event.in_force, event.doubts, drawn(store, 4 * DAY)) == (
        True,
        (Doubt.STALE,),
        [WARNING],
    )


def test_a_withdrawal_reuses_the_serial_and_even_the_time(store):
    add(
        store, telegram("震源・震度に関する情報", action="取消", serial="1"), quake("7", serial="1")
    )
    [event] = events(store, 1)
    assert (event.state.key, event.patches, event.in_force) == ("withdrawn", (), False)


def test_withdrawing_a_warning_takes_its_restatements_too_but_not_the_reverse(store):
    restated = tsunami(coast(NOTO, "51", "51"), minute=1, title="津波情報a")
    add(store, tsunami(coast(NOTO, "51")), restated, tsunami(minute=2, action="取消"))
    assert drawn(store, 2) == []
    add(store, tsunami(coast(NOTO, "51"), minute=3))
    add(store, tsunami(minute=4, action="取消", title="津波情報a"))
    assert drawn(store, 4) == [WARNING]


def test_a_correction_replaces_what_was_wrong(store):
    add(store, quake("6+", town(SUZU, "6+"), town(WAJIMA, "4")))
    add(store, quake("4", town(WAJIMA, "4"), minute=5, action="訂正"))
    assert drawn(store, 5) == [("輪島市", "4")]
    assert events(store, 5)[0].values["maxIntensity"] == "4"


@pytest.mark.parametrize("event", ["E1 E2", "E2 E1", "E2", ""])
def test_a_lifting_finds_its_warning_whatever_the_event_id(store, event):
    add(store, tsunami(coast(NOTO, "50", "51"), minute=9, event=event), tsunami(coast(NOTO, "51")))
    assert [event.state.key for event in events(store, 9)] == ["ended"]


def test_an_unrelated_forecast_does_not_lift_a_warning(store):
    add(store, tsunami(coast(NOTO, "51")), tsunami(coast(NOTO, "71"), minute=9, event="E2"))
    assert WARNING in drawn(store, 9)


def test_shaking_and_hypocentre_add_up(store):
    add(store, telegram("震度速報", shaking("6-")), telegram("震源に関する情報", hypocentre(), 2))
    [event] = events(store, 3)
    assert (event.geometry.x, event.headline) == (137.2, "見本沖 M6.1 Intensity 6-")
    assert [(patch.name, patch.approximate) for patch in event.patches] == [("能登", True)]


def test_a_region_is_drawn_over_its_municipalities_only_if_it_brings_news(store):
    add(store, quake("4", town(WAJIMA, "4")), telegram("震度速報", shaking("4"), 1))
    add(store, telegram("震度速報", shaking("6+"), 2))
    assert drawn(store, 1) == [("輪島市", "4")]
    assert drawn(store, 2) == [("能登", "6+"), ("輪島市", "4")]


def test_an_old_earthquake_is_drawn_only_while_nothing_newer_is_known(store):
    add(store, quake("7", town(WAJIMA, "7")))
    [event] = load_subjects(store, "bulletin")
    assert (event.in_force, event.alarm, event.doubts) == (False, "", (Doubt.STALE,))
    assert drawn(store, 30 * DAY) == [("輪島市", "7")]
    add(store, telegram("お知らせ", minute=10 * DAY))
    assert drawn(store, 30 * DAY) == []


def test_an_early_warning_is_over_in_minutes(store):
    body = f"""<Intensity><Forecast><Pref><Code>9170</Code><Area>{named(("390", "能登"))}<Category>
    <Kind><Code>10</Code></Kind></Category><ForecastInt><From>5+</From><To>over</To></ForecastInt>
    </Area></Pref></Forecast></Intensity>"""
    add(store, telegram("緊急地震速報（警報）", hypocentre() + body))
    [event] = events(store, 1)
    assert (event.state.key, bool(event.alarm)) == ("early-warning", True)
    assert event.patches[0].outline is not None
    assert "5+以上" in event.patches[0].detail
    assert not events(store, 5)[0].in_force


def test_the_nankai_trough_is_one_event_under_changing_ids(store):
    for minute, code in enumerate(("111", "120", "190")):
        body = f"<EarthquakeInfo><InfoSerial>{named((code, '語'))}</InfoSerial></EarthquakeInfo>"
        add(store, telegram("南海トラフ地震臨時情報", body, minute, event=f"N{minute}"))
    levels = [[event.level for event in events(store, minute)] for minute in range(3)]
    assert levels == [["forecast"], ["danger"], ["none"]]


def test_a_volcano_stays_until_its_level_is_lowered(store):
    add(store, volcano("12", "43"), volcano("11", "45", 90 * DAY))
    assert drawn(store, 89 * DAY) == [
        ("見本山", "volcano-advisory"),
        ("輪島市", "volcano-advisory"),
    ]
    assert drawn(store, 90 * DAY) == []


@pytest.mark.parametrize(
    ("telegrams", "levels"),
    [
        ([(OLD, "03"), (NEW_RAIN, "03")], ["warning"]),
        ([(NEW_RAIN, "43"), (OLD, "03")], ["danger"]),
        ([(NEW_RAIN, "43"), (NEW_RAIN, "33")], ["emergency"]),
        ([(NEW_RAIN, "43"), (OLD, "10")], ["advisory"]),
        ([(OLD, "33"), (OLDEST, "03")], ["emergency"]),
        ([(OLDEST, "03"), (OLD, "-03")], []),
        ([(NEW_RAIN, "03"), (NEW_WIND, "15")], ["advisory", "warning"]),
        ([(OLD, "03", "15"), (NEW_RAIN,)], ["advisory"]),
    ],
)
def test_weather_is_kept_by_area_and_hazard_across_formats(store, telegrams, levels):
    add(
        store, *(weather(title, minute, *codes) for minute, (title, *codes) in enumerate(telegrams))
    )
    assert len(events(store, 9)) == 1
    assert drawn(store, 9) == [("輪島市", level) for level in levels]


def test_a_weather_withdrawal_finds_its_event_without_an_id_or_an_area(store):
    add(store, weather(OLD, 0, "03"), telegram(OLD, minute=1, event="", action="取消"))
    assert [event.state.key for event in events(store, 1)] == ["withdrawn"]


def test_a_landslide_alert_is_lifted_without_lifting_lower_levels(store):
    def alert(code, minute):
        body = f"""<TargetArea>{named(("170000", "石川県"))}</TargetArea><Warning><Item>
        <Kind><Code>{code}</Code></Kind><Area>{named(WAJIMA)}</Area></Item></Warning>"""
        return telegram("土砂災害警戒情報", body, minute, family="meteorology1")

    add(store, alert("3", 0), weather("気象警報・注意報（Ｒ０６）（土砂）", 1, "09"), alert("1", 2))
    assert [drawn(store, m) for m in (0, 2)] == [[("輪島市", "danger")], [("輪島市", "warning")]]


def test_a_flood_is_drawn_on_its_prefecture_until_it_is_lifted(store):
    for minute, code in enumerate(("40", "10")):
        headline = "".join(
            f"""<Information><Item><Kind>{named((code, "氾濫"))}</Kind>
            <Areas><Area>{named(place)}</Area></Areas></Item></Information>"""
            for place in (("999999999999", "見本川"), ("170000", "石川県"))
        )
        add(store, telegram("指定河川洪水予報", minute=minute, headline=headline))
    river, prefecture = events(store, 0)[0].patches
    assert (river.outline, prefecture.approximate, prefecture.state.key) == (None, True, "danger")
    assert drawn(store, 1) == []


def test_cap_follows_references_and_expiry(store):
    update = cap(
        info(severity="Minor", expires=90), name="b", minute=5, purpose="Update", references="a"
    )
    add(store, update, cap(info(expires=600)))
    levels = [[event.level for event in events(store, minute)] for minute in (4, 5, 90)]
    assert levels == [["warning"], ["advisory"], ["none"]]
    add(store, cap(name="c", minute=9, purpose="Cancel", references="b"))
    assert [event.state.key for event in events(store, 9)] == ["withdrawn"]


def test_a_usgs_earthquake_keeps_its_identity_under_a_new_id(store):
    add(store, usgs(usgs_quake("yy2", 9, also="xx1", mag=5.6)), usgs(usgs_quake()))
    assert [(event.id, event.values["magnitude"]) for event in events(store, 9)] == [
        ("usgs/xx1", 5.6)
    ]


def test_a_lifting_from_the_future_does_not_hide_the_warning(store):
    add(store, tsunami(coast(NOTO, "51")), tsunami(coast(NOTO, "50"), minute=200 * 365 * DAY))
    [event] = load_subjects(store, "bulletin")
    assert event.in_force
    assert Doubt.FUTURE in event.doubts


def test_a_slow_clock_does_not_hide_a_warning(store):
    add(store, tsunami(coast(NOTO, "51"), minute=200 * 365 * DAY))
    [event] = load_subjects(store, "bulletin")
    assert (event.in_force, event.doubts) == (True, (Doubt.FUTURE,))


def test_a_report_without_a_document_is_shown_as_unknown(store):
    with store.writing("other client") as writer:
        writer.insert(compose("bulletin", {"eventId": "x", "issuedAt": at(0), "document": "<"}))
    [event] = events(store, 1)
    assert (event.in_force, event.level) == (True, "unknown")


def test_a_deleted_report_leaves_the_picture(store):
    add(store, tsunami(coast(NOTO, "51")))
    assert drawn(store, 1) == [WARNING]
    with store.writing("staff") as writer:
        writer.delete("bulletin", filters.EVERYTHING)
    assert events(store, 1) == []


def test_an_event_that_has_not_changed_is_not_read_again(store, monkeypatch):
    add(store, weather(OLD, 0, "03"), weather(OLD, 1, "10"))
    [before] = events(store, 2)
    read, xml = [], store.xml
    monkeypatch.setattr(store, "xml", lambda report: read.append(report) or xml(report))
    add(store, quake("3", minute=3))
    assert before in events(store, 4)
    assert [report.subject for report in read] == ["E1"]


def test_history_and_page(store):
    add(store, tsunami(coast(NOTO, "51", height="３ｍ"), coast(KAGA, "62")))
    add(store, tsunami(coast(NOTO, "51", height="３ｍ"), coast(KAGA, "60"), minute=1))
    add(store, tsunami(coast(NOTO, "52", height="巨大", arrival=30), minute=2))
    layer, moment = find_layer(store.catalogue, "bulletin"), PictureLoader(store).moment(at(9))
    [event] = layer.load(moment)
    changes = layer.area_history(moment, event, event.patches[0])
    assert [(change.time, change.state.key, change.detail) for change in changes] == [
        (at(0), "tsunami-warning", "height 3m"),
        (at(2), "tsunami-emergency", "height 巨大, arrives 2025-03-01 12:30"),
    ]
    assert [version.level for version in layer.history(moment, event)] == ["warning"] * 2 + [
        "emergency"
    ]
    assert "In force: Major tsunami warning: 石川県能登" in layer.page(moment, event)


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_arrival_gives_what_a_reader_in_order_would_know(store, seed):
    chance = random.Random(seed)
    coast_levels = {"52": "emergency", "51": "warning", "62": "advisory", "50": None}
    rain_levels = {"33": "emergency", "03": "warning", "10": "advisory", "-03": None}
    telegrams, expected, known = [], [], {}
    for minute in range(20):
        match chance.choice(["tsunami", "rain", "quake", "cancel", "drill"]):
            case "tsunami":
                codes = {place: chance.choice(list(coast_levels)) for place in (NOTO, KAGA)}
                title = chance.choice(["津波警報・注意報・予報a", "津波情報a"])
                coasts = (coast(place, code) for place, code in codes.items())
                telegrams.append(tsunami(*coasts, minute=minute, title=title))
                for (_code, name), code in codes.items():
                    known[name] = coast_levels[code] and f"tsunami-{coast_levels[code]}"
            case "rain":
                code = chance.choice(list(rain_levels))
                telegrams.append(weather(chance.choice([OLD, NEW_RAIN]), minute, code))
                known["輪島市"] = rain_levels[code]
            case "quake":
                known["珠洲市"] = level = chance.choice(["3", "5-", "7"])
                telegrams.append(quake(level, town(SUZU, level), minute=minute))
            case "cancel":
                telegrams.append(tsunami(minute=minute, action="取消"))
                known |= {NOTO[1]: None, KAGA[1]: None}
            case "drill":
                telegrams.append(tsunami(coast(NOTO, "52"), minute=minute, status="訓練"))
        expected.append(sorted((name, level) for name, level in known.items() if level))
    for text in chance.sample(telegrams * 2, 2 * len(telegrams)):
        add(store, text)
        events(store, chance.randrange(20))  # what it remembers meanwhile must not mislead it
    assert [drawn(store, minute) for minute in range(20)] == expected
