import random

import pytest
from shapely import LineString, Point

from console.errors import HonbuError
from console.layers.picture import PictureLoader
from console.misp.compose import compose
from console.operations.command.form4 import issues
from console.operations.totals.counting import Omission
from console.safe_xml import parse
from console.store import Store
from tests.command import FUJISAWA, HIRATSUKA, KAMAKURA, building, casualty, form, order, totalled
from tests.reports import at, damage, put

DEAD, MISSING = "human/dead", "human/missing"


def figures(store, **options):
    tally = totalled(store, **options)
    rows = {row for _code, row in tally.figures}
    return {row: value for row in rows if (value := tally.total(row).value) is not None}


def issue(store, area="14", disaster="quake"):
    moment = PictureLoader(store).moment()
    return issues.issue(moment, totalled(store, area, disaster=disaster), {}, "desk 1")


def override(store, code, value, why="rang the police"):
    issues.override(store, totalled(store), (code, DEAD), value, why, "desk 1")


def expected(rows, clock, code, harm):
    """The manual's rule, from plain tuples of (sort, id, time, municipality, harm, number)."""
    latest = {}
    for row in sorted(rows, key=lambda row: row[2]):
        if row[2] <= clock:
            latest[row[:2]] = row
    here = [row for row in latest.values() if row[3] == code]
    singles = [row for row in here if row[0] == "single" and row[4] == harm]
    forms = [row for row in here if row[0] == "form" and (row[4] == harm or harm != "死者")]
    last = max(forms, key=lambda row: row[2], default=None)
    own = last if last and last[4] == harm else None
    total = sum(row[5] for row in singles)
    if own and not (total > own[5] and any(row[2] > own[2] for row in singles)):
        return own[5]
    return total if singles else None


@pytest.mark.parametrize("seed", range(8))
def test_totals_agree_with_a_simple_oracle_at_any_time(store, seed):
    dice, harms = random.Random(seed), {"死者": DEAD, "行方不明者": MISSING}
    codes = [HIRATSUKA, KAMAKURA, FUJISAWA]
    rows = [
        (
            dice.choice(["single"] * 4 + ["form"]),
            str(dice.randrange(14)),
            f"{minute // 60:02}:{minute % 60:02}",
            dice.choice([*codes, "13201"]),
            dice.choice(list(harms)),
            dice.randrange(5),
        )
        for minute in dice.sample(range(700), 50)
    ]
    features = [
        casualty(name, when, number, harm, code)
        if sort == "single"
        else form(name, when, {harms[harm]: number}, code)
        for sort, name, when, code, harm, number in rows
    ]
    put(store, *features, *features[:10])
    with store.writing("test") as writer:
        for feature in features[:5]:
            writer.withdraw(feature.type.name, feature.id)
    for clock in ("00:30", "04:00", "08:00", "11:59"):
        tally = totalled(store, clock=clock)
        for harm, row in harms.items():
            wanted = [expected(rows[5:], clock, code, harm) for code in codes]
            known = [value for value in wanted if value is not None]
            assert [tally.figure(code, row).value for code in codes] == wanted
            assert tally.total(row).value == (sum(known) if known else None)
            assert len(tally.total(row).known) == len(known)


def test_a_missing_person_found_dead_is_counted_once(store):
    put(store, casualty("a", "09:00", harm="行方不明者"), casualty("a", "10:00"))
    assert figures(store, clock="09:30") == {MISSING: 1}
    assert figures(store) == {DEAD: 1}


def test_a_municipalitys_form_replaces_its_single_reports_until_newer_ones_give_more(store):
    put(store, casualty("a", "08:00", 3), form("f", "09:00", {DEAD: 2}))
    figure = totalled(store).figure(HIRATSUKA, DEAD)
    assert (figure.value, figure.needs_a_look) == (2, True)
    put(store, casualty("b", "10:00", 1))
    assert figures(store) == {DEAD: 4}
    put(store, form("g", "11:00", {DEAD: 5, MISSING: 0}))
    assert figures(store) == {DEAD: 5, MISSING: 0}


def test_only_the_last_form_speaks_and_a_figure_that_it_drops_is_flagged(store):
    put(store, form("f", "09:00", {MISSING: 1}), form("g", "10:00", {DEAD: 1}))
    assert figures(store) == {DEAD: 1}
    assert totalled(store).figure(HIRATSUKA, MISSING).needs_a_look


def test_a_home_is_in_its_worst_class_only_and_part_of_a_sum_is_not_the_sum(store):
    put(
        store,
        building(
            "a", quakeDamage="一部損壊", fireDamage="全焼", count=3, households=3, residents=7
        ),
        building("b", floodDamage="流失", households=1),
        building("c"),
        building("d", sort="文教施設", quakeDamage="半壊"),
    )
    assert figures(store) == {
        "dwellings/destroyed": 4,
        "dwellings/destroyedHouseholds": 4,
        "victims/households": 4,
        "dwellings/unclassified": 1,
        "fires/buildings": 1,
        "other/schools": 1,
    }


def test_repaired_damage_and_restored_outages_count_but_cleared_routes_do_not(store):
    cleared = LineString([(139.34, 35.34), (139.35, 35.35)])
    outage = {"outageId": "o", "utility": "power", "areaCode": HIRATSUKA}
    put(
        store,
        damage("r", 139.34, 35.34, repair="repaired"),
        damage("route", 0, 0, repair="repaired", **{"roadPath/roadGeometry": cleared}),
        damage("b", 139.34, 35.34, damageClassification="落橋"),
        compose("outage", outage | {"observedAt": at("08:00"), "households": 900}),
        compose("outage", outage | {"observedAt": at("09:00"), "households": 0}),
    )
    assert figures(store) == {"other/roads": 1, "other/bridges": 1, "other/power": 900}


def test_a_citys_outage_is_not_added_to_those_of_its_wards(store):
    for code, households in {"14100": 500, "14101": 300, "14104": 150}.items():
        said = {"outageId": code, "areaCode": code, "utility": "water", "households": households}
        put(store, compose("outage", said | {"observedAt": at("08:00")}))
    assert figures(store) == {"other/water": 500}


def test_a_report_finds_its_municipality_by_name_ward_or_position_just_offshore(store):
    port = {"place/municipalityCode": None, "place/geometry": Point(139.36, 35.308)}
    put(
        store,
        casualty("a", "09:00", where="平塚市"),
        casualty("b", "09:00", where="14104"),
        casualty("c", "09:00", where="神奈川県横浜市西区"),
        building("p", sort="港湾", **port),
    )
    tally = totalled(store)
    assert [tally.figure(code, DEAD).value for code in (HIRATSUKA, "14100")] == [1, 2]
    assert tally.figure(HIRATSUKA, "other/ports").value == 1
    assert len(tally.municipalities) == 33


def test_what_is_in_no_figure_is_listed_with_the_reason_and_printed(store):
    put(
        store,
        casualty("rumour", "09:00", confirmed=False),
        casualty("ambiguous", "09:00", where="府中市"),
        casualty("some", "09:00", people=None),
        casualty("tokyo", "09:00", where="13201"),
        building("shed", sort="その他の建物", quakeDamage="一部損壊"),
        form("ward", "09:00", {DEAD: 1}, "14104"),
    )
    assert figures(store) == {}
    assert {subject.id: why for subject, why in totalled(store).omitted} == {
        "rumour": Omission.UNCONFIRMED,
        "ambiguous": Omission.UNPLACED,
        "some": Omission.NO_NUMBER,
        "shed": Omission.NO_ROW,
        "ward": Omission.WARD,
    }
    assert "未確認の報告 1 件は集計に含まない。" in issue(store).values["issue/remark"]


def test_an_earlier_disasters_reports_can_be_left_out(store):
    put(store, casualty("old", "01:00", 5), casualty("new", "09:00"))
    assert figures(store, since=at("08:00")) == {DEAD: 1}


def test_an_override_needs_a_reason_says_when_it_is_outdated_and_can_be_lifted(store):
    put(store, casualty("a", "09:00", 2), casualty("k", "09:00", 1, where=KAMAKURA))
    with pytest.raises(HonbuError, match="Say why"):
        override(store, HIRATSUKA, 0, " ")
    override(store, HIRATSUKA, 0)
    assert figures(store) == {DEAD: 1}
    assert not totalled(store).figure(HIRATSUKA, DEAD).needs_a_look
    put(store, casualty("b", "10:00", 1))
    assert totalled(store).figure(HIRATSUKA, DEAD).needs_a_look
    override(store, HIRATSUKA, None)
    assert figures(store) == {DEAD: 4}
    override(store, "14", 9)
    assert issue(store).values[DEAD] == 9


def test_issues_are_numbered_for_each_disaster_and_never_feed_their_own_totals(store):
    put(store, casualty("a", "09:00", 3))
    first = [issue(store, area) for area in (HIRATSUKA, "14")]
    put(store, casualty("a", "10:00", 1))
    second = issue(store, HIRATSUKA)
    assert [(issued.values["number"], issued.values[DEAD]) for issued in (*first, second)] == [
        (1, 3),
        (1, 3),
        (2, 1),
    ]
    assert figures(store) == {DEAD: 1}
    assert issue(store, disaster="flood").values["number"] == 1
    with pytest.raises(HonbuError, match="Name the disaster"):
        issue(store, disaster="")


def test_a_citys_issue_is_its_figure_on_the_prefectures_console(store, tmp_path):
    put(store, casualty("a", "09:00", 3))
    sent = issue(store, HIRATSUKA)
    with Store(tmp_path / "prefecture.honbu") as prefecture:
        with prefecture.writing("link") as writer:
            writer.insert(writer.read(parse(store.xml(sent))))
        assert figures(prefecture) == {DEAD: 3}


def test_an_issue_tells_of_headquarters_and_of_public_evacuation_orders(store):
    area = {"kind": "evacuation-order", "municipality": HIRATSUKA, "areaName": "八幡"}
    put(
        store,
        order("p", "06:00", [], "alert-posture", posture="災害対策本部", municipality="神奈川県"),
        order("e", "07:00", [], orderType="避難指示", households=1200, **area),
        order("lifted", "07:00", [], orderType="解除", **area),
        order("secret", "07:00", [], orderType="自主避難", **area, **{"message/permitted": ["x"]}),
    )
    values = issue(store).values
    assert values["prefecturalHeadquarters"] == "災害対策本部（5月1日 06:00）"
    assert (
        values["issue/evacuation"]
        == "避難指示：平塚市八幡 1,200世帯（5月1日 07:00）\n解除：平塚市八幡（5月1日 07:00）"
    )


def test_an_override_replaces_one_from_a_console_whose_clock_runs_fast(store):
    cell = {"overrideId": f"{HIRATSUKA}/{DEAD}", "municipality": HIRATSUKA, "row": DEAD}
    put(store, compose("form4-override", cell | {"observedAt": at("12:04"), "value": 9}))
    override(store, HIRATSUKA, 2)
    assert figures(store) == {DEAD: 2}


def test_slides_of_unknown_type_and_isolated_people_are_not_passed_over(store):
    here = {"observedAt": at("09:00"), "place/municipalityCode": HIRATSUKA}
    put(store, compose("landslide", here | {"landslideId": "l"}))
    put(store, compose("isolated-area", here | {"areaId": "a", "people": 222}))
    issued = issue(store, HIRATSUKA)
    assert [row["row"] for row in issued.group("issue/unconfirmed")] == ["other/cliffFailures"]
    assert "孤立者 222人" in issued.values["issue/pending"]


@pytest.mark.parametrize("harm", ["安否不明", "要救助"])
def test_people_who_were_found_before_being_confirmed_are_zero(store, harm):
    put(store, casualty("a", "09:00", 3, harm, confirmed=False))
    put(store, casualty("a", "10:00", 0, harm, confirmed=False))
    assert list(figures(store).values()) == [0]
