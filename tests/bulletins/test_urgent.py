import pytest

from console.operations.entry import ending
from tests.bulletins import samples
from tests.bulletins.samples import NEW_RAIN, NEW_WIND, add, at, drawn, events, telegram, weather

DAY = 24 * 60


def flash(title, tag, minute=0):
    headline = f"""<Information><Item><Kind><Name>情報タグ</Name><Condition>{tag}</Condition></Kind>
<Areas codeType="気象情報／府県予報区・細分区域等"><Area><Name>能登</Name><Code>170020</Code></Area></Areas>
</Item></Information>"""
    return telegram(title, minute=minute, headline=headline, family="meteorology1")


def test_record_rain_that_is_coded_by_prefecture_names_its_town(store):
    text = flash("記録的短時間大雨情報", "発表").replace("170020", "170000")
    add(store, text.replace("<Information>", "<Text>見本町で１２０ミリ</Text><Information>"))
    assert "見本町で１２０ミリ" in events(store, 10)[0].headline


def test_a_subsequent_quake_advisory_alarms_for_one_week(store):
    add(store, telegram("北海道・三陸沖後発地震注意情報"))
    assert [bool(events(store, day * DAY)[0].alarm) for day in (0.1, 6.9, 7.1)] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("title", "tag", "level"),
    [
        ("府県気象防災速報", "線状降水帯発生", "danger"),
        ("府県気象防災速報", "記録雨", "danger"),
        ("記録的短時間大雨情報", "発表", "danger"),
        ("顕著な大雨に関する石川県気象情報", "", "danger"),
        ("府県気象防災速報", "線状降水帯直前予測", "warning"),
        ("府県気象防災速報", "これまでにない現象", "unknown"),
        ("気象警報・注意報（Ｒ０９）（新種）", "", "unknown"),
        ("隕石警報", "", "unknown"),
        ("氾濫発生情報", "", "unknown"),
    ],
)
def test_an_urgent_telegram_raises_the_alarm(store, title, tag, level):
    add(store, flash(title, tag))
    (event,) = events(store, 10)
    assert (event.level, bool(event.alarm), event.patches[0].active) == (level, True, True)
    assert event.headline.startswith("Not understood") == (level == "unknown")


@pytest.mark.parametrize(
    ("title", "heading", "level"),
    [
        ("府県気象解説情報", "石川県気象解説情報（線状降水帯半日前予測）", "warning"),
        ("府県気象情報", "記録的な大雨に関する石川県気象情報", "danger"),
        ("府県気象情報", "大雨に関する石川県気象情報", "information"),
        ("全般気象解説情報", "全般気象解説情報（線状降水帯半日前予測）", "information"),
    ],
)
def test_general_weather_information_is_graded_by_its_heading(store, title, heading, level):
    text = telegram(title, family="meteorology1")
    add(store, text.replace(f'"><Title>{title}', f'"><Title>{heading}'))
    (event,) = events(store, 10)
    assert (event.level, bool(event.alarm)) == (level, level != "information")


@pytest.mark.parametrize(
    ("title", "level"),
    [
        ("新しい何か", "unknown"),
        ("府県天気予報（Ｒ１）", "information"),
        ("気象警報・注意報時系列情報（Ｒ０６）", "information"),
        ("地震・津波に関するお知らせ", "information"),
    ],
)
def test_only_a_routine_title_is_information(store, title, level):
    add(store, telegram(title))
    assert [(event.level, event.alarm) for event in events(store, 10)] == [(level, "")]


@pytest.mark.parametrize(
    "text",
    [
        *map(telegram, [NEW_RAIN, "土砂災害警戒情報", "指定河川洪水予報", "噴火速報", "震度速報"]),
        telegram("南海トラフ地震臨時情報"),
        samples.quake("7").replace("Observation>", "Reshaped>"),
    ],
    ids=range(7),
)
def test_a_warning_that_grades_no_area_is_not_harmless(store, text):
    add(store, text)
    (event,) = events(store, 10)
    assert event.alarm
    assert event.headline.startswith("Not understood")


@pytest.mark.parametrize(
    ("issue", "element"),
    [
        (lambda at: samples.tsunami(samples.coast(samples.NOTO, "52"), minute=at), "Forecast>"),
        (lambda at: weather(NEW_RAIN, at, "33"), "Warning>"),
    ],
)
def test_a_body_that_is_not_understood_ends_no_warning(store, issue, element):
    add(store, issue(0), issue(5).replace(element, "Reshaped>"))
    shown = sorted((event.level, bool(event.alarm)) for event in events(store, 10))
    assert shown == [("emergency", True), ("unknown", True)]


@pytest.mark.parametrize(
    ("awareness", "severity", "level"),
    [
        ("1; green; Minor", "Minor", "information"),
        ("2; yellow", "Minor", "advisory"),
        ("1; green", "Severe", "warning"),
    ],
)
def test_a_green_cap_entry_is_information(store, awareness, severity, level):
    add(
        store,
        f"""<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2"><identifier>1</identifier>
<sender>met.example</sender><sent>{at(0).isoformat()}</sent><status>Actual</status><msgType>Alert</msgType>
<info><category>Met</category><event>Wind</event><severity>{severity}</severity>
<parameter><valueName>awareness_level</valueName><value>{awareness}</value></parameter>
<area><areaDesc>Valley</areaDesc><circle>35.4,139.3 5</circle></area></info></alert>""",
    )
    assert events(store, 10)[0].level == level


def test_staff_end_a_warning_but_never_one_that_they_have_not_seen(noon):
    noon.set_drill_clock(at(600))
    add(noon, weather(NEW_RAIN, 0, "03"), weather(NEW_WIND, 5, "05"))
    ending.end(noon, ending.endable(events(noon, 600)[0]), "desk 1")
    (event,) = events(noon, 601)
    assert (event.state.key, event.values["sender"], drawn(noon, 601)) == ("ended", "desk 1", [])
    assert len(drawn(noon, 599)) == 2
    assert ending.endable(event) == ()
    add(noon, weather(NEW_RAIN, 300, "33"))  # issued before the ending, and fetched after it
    assert drawn(noon, 601) == [("輪島市", "emergency")]


@pytest.mark.parametrize(
    ("text", "level"),
    [
        (weather(NEW_RAIN, 0, "99"), "unknown"),
        (samples.volcano("19", "19"), "unknown"),
        (samples.volcano("19", "41"), "emergency"),
    ],
    ids=range(3),
)
def test_a_new_code_raises_the_alarm_and_lowers_nothing(store, text, level):
    add(store, text)
    (event,) = events(store, 10)
    assert (event.level, bool(event.alarm)) == (level, True)
