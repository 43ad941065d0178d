"""Remarks and second meanings in cells and headings, which must not pass for the state."""

import pytest

from console.layers.picture import load_subjects

HERE = "35.33,139.33"


def states(store, kind):
    return sorted(subject.state.key for subject in load_subjects(store, kind))


@pytest.mark.parametrize(
    ("wording", "state"),
    [
        ("通行止（片側交互通行から変更）", "closed"),
        ("通行止（迂回路は片側交互通行）", "closed"),
        ("通行止 7/30から片側交互通行の予定", "closed"),
        ("通行止（解除後は片側交互通行の予定）", "closed"),
        ("通行止→片側交互通行（予定）", "unclear"),
        ("明日解除", "unclear"),
        ("全面通行止から片側交互通行に変更", "one-lane"),
        ("片側交互通行（7/30解除予定）", "one-lane"),
    ],
)
def test_a_regulation_is_what_holds_now(load, store, wording, state):
    load(f"路線名,規制内容,緯度,経度\n架空線,{wording},{HERE}\n")
    assert states(store, "road-regulation") == [state]


@pytest.mark.parametrize(
    ("heading", "cell"), [("前回の規制内容", "解除"), ("解除目標日", "2024/7/2")]
)
def test_a_past_state_or_a_target_lifts_nothing(load, store, heading, cell):
    load(f"路線名,規制内容,{heading},緯度,経度\n架空線,通行止,{cell},{HERE}\n")
    assert states(store, "road-regulation") == ["closed"]


def test_a_changed_order_has_its_new_level(load, store):
    load(
        "市町村,対象地区,発令区分,発令日時\n"
        "平塚市,甲,避難指示から高齢者等避難に切替,2024/7/2 9:00\n"
    )
    assert store.latest("evacuation-order")[0].values["orderType"] == "高齢者等避難"


def test_a_shelter_marked_closed_is_not_open(load, store):
    load(f"避難所名,避難者数,備考,緯度,経度\n甲,3,7/26 閉鎖,{HERE}\n乙（閉鎖）,3,,35.4,139.3\n")
    assert states(store, "shelter") == ["not-open", "unclear"]


@pytest.mark.parametrize("heading", ["備考", "状況"])
def test_a_remark_may_say_that_water_is_back(load, store, heading):
    load(f"市町村,断水戸数,{heading}\n平塚市,500,7/26 解消済み\n大磯町,30,一部復旧済\n")
    assert states(store, "outage") == ["restored", "water-out"]


def test_districts_take_the_municipality_written_above_them(load, store):
    result = load("市町村,地区,停電戸数\n平塚市,甲,100\n,乙,50\n大磯町,丙,20\n")
    codes = {r.values["households"]: r.values["areaCode"] for r in store.latest("outage")}
    assert codes == {100: "14203", 50: "14203", 20: "14341"}
    assert "taken as 平塚市" in " ".join(result.warnings)


def test_other_buildings_are_neither_dwellings_nor_fires(load, store):
    load("市町村名,死者,非住家/全壊,非住家被害（棟）,非住家/公共建物\n平塚市,1,7,9,2\n")
    values = store.latest("form4")[0].values
    assert not {"dwellings/destroyed", "fires/buildings"} & {*values}
    assert values["nonDwellings/public"] == 2


def test_a_flooded_care_home_is_asked_about(load):
    result = load(f"施設名,入所者数,浸水,緯度,経度\n架空苑,78,床上,{HERE}\n")
    assert "浸水" in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("headings", "cells", "is_out"),
    [
        ("電気,水道", "×,×", True),
        ("電気,水道", "○,○", False),
        ("停電,断水の有無", "○,有", True),
        ("停電,断水", "停電中,断水中", True),
        ("停電,断水", "停電（自家発）,断水", True),
        ("停電,断水", "停電なし,通水", False),
    ],
)
@pytest.mark.parametrize("kind", ["care-home", "hospital-status"])
def test_a_mark_answers_its_own_heading(load, store, kind, headings, cells, is_out):
    load(f"施設名,{headings}\n架空苑,{cells}\n", kind=kind)
    values = store.latest(kind)[0].values
    assert (values["urgent/noPower"], values["urgent/noWater"]) == (is_out, is_out)
    assert ("needs-support" in states(store, kind.removesuffix("-status"))) == is_out


@pytest.mark.parametrize(
    ("heading", "cell", "is_passable"),
    [
        ("通行止", "○", False),
        ("通行規制", "あり", False),
        ("通行規制", "なし", True),
        ("通行可否", "○", True),
    ],
)
def test_a_tick_for_a_closure_is_not_passable(load, store, heading, cell, is_passable):
    load(f"路線名,被害区分,{heading},緯度,経度\n架空線,崩土,{cell},{HERE}\n")
    assert store.latest("road-damage")[0].values["passable"] is is_passable


def test_a_lifting_with_no_time_says_that_it_replaces_nothing(load, store):
    table = "路線名,規制内容,緯度,経度\n架空線,{},35.33,139.33\n"
    for _repeat in range(2):
        assert load(table.format("通行止")).warnings == []
    assert "gives no time" in load(table.format("解除"), dry_run=True).warnings[0]
    assert load(table.format("解除"), observed_at=store.now()).warnings == []
    assert states(store, "road-regulation") == ["lifted"]
