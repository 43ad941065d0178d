import random
from datetime import timedelta

import pytest
from shapely import Point

from console import i18n, times
from console.errors import HonbuError
from console.geo.boundaries import japan
from console.layers import BUILT_IN
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.misp.editing import edited
from console.operations.entry import emis, locating, recording, typed_times
from console.operations.entry.attachments import Attachment, attach, attachments_of
from console.operations.entry.drafts import DraftKeeper, FormDraft, drafts_in
from console.operations.entry.plan import has_form, slots_of
from console.operations.entry.submission import report_of
from tests.reports import at, hospital, picture, put, status

NOW = times.parse_iso("2024-12-31T18:00")


@pytest.mark.parametrize(
    ("text", "hint", "expected"),
    [
        ("1430", "", "2024-12-31 14:30"),
        ("９：０５", "", "2024-12-31 09:05"),
        ("午後3時5分", "", "2024-12-31 15:05"),
        ("23:50", "past", "2024-12-30 23:50"),
        ("18:03", "past", "2024-12-31 18:03"),
        ("9時", "future", "2025-01-01 09:00"),
        ("1/2 8:00", "", "2025-01-02 08:00"),
        ("12月30日8時", "", "2024-12-30 08:00"),
        ("明日 6:00", "", "2025-01-01 06:00"),
        ("30分前", "", "2024-12-31 17:30"),
        ("+2h", "", "2024-12-31 20:00"),
        ("令和6年1月9日 午後6時", "", "2024-01-09 18:00"),
    ],
)
def test_times_as_they_are_typed(text, hint, expected):
    assert times.clock_text(typed_times.instant(text, NOW, [hint])) == expected


@pytest.mark.parametrize("text", ["25:70", "2/30 8:00", "14", "夕方", "30分", "2024-11"])
def test_what_is_no_instant_is_refused(text):
    with pytest.raises(HonbuError, match="is not a time"):
        typed_times.instant(text, NOW)


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("14:30", {"determinate": NOW - timedelta(hours=3.5)}),
        ("1/2", {"partial": "2025-01-02"}),
        ("2024年11月", {"partial": "2024-11"}),
        ("15時頃", {"fuzzy": "15時頃"}),
        ("1/2〜1/3", {"fuzzy": "1/2〜1/3"}),
        ("不明", {"unknown": "不明"}),
        ("昼すぎ？", {"unknown": "昼すぎ"}),
        ("18:00～2:00", {"period/begin": NOW, "period/end": NOW + timedelta(hours=8)}),
        ("~18:00", {"period/end": NOW}),
    ],
)
def test_a_vague_time_takes_one_of_five_forms_and_is_spelled_back(text, forms):
    assert typed_times.vague_time(text, NOW) == forms
    assert typed_times.vague_time(typed_times.spelled(forms), NOW) == forms


def test_a_clock_time_in_the_past_is_the_latest_such():
    dice = random.Random(1)
    for _try in range(300):
        now = NOW + timedelta(minutes=dice.randrange(10**6))
        meant = now - timedelta(minutes=dice.randrange(-5, 24 * 60 - 5))
        if meant <= now or meant.date() == now.date():
            assert typed_times.instant(f"{meant:%H%M}", now, ["past"]) == meant


@pytest.mark.parametrize(
    ("text", "precision", "code"),
    [
        ("平塚市紅谷町3-1", "town", "14203"),
        ("〒254-0043", "postal-code", "14203"),
        ("神奈川県平塚市", "municipality", "14203"),
        ("35.33 139.35", "exact", None),
        ("9系 -74200 -43900", "exact", None),
    ],
)
def test_a_place_is_found_with_its_precision(text, precision, code):
    (found,) = locating.candidates(text, japan(), None)
    assert (found.precision, found.parts.get("place-municipality-code")) == (precision, code)
    assert japan().at(found.geometry).code == "14203"


def test_namesakes_are_all_offered_the_nearest_first():
    found = locating.candidates("府中市", japan(), Point(133.2, 34.5))
    assert [japan().at(subject.geometry).code[:2] for subject in found] == ["34", "13"]
    assert locating.candidates("どこにもない場所", japan(), None) == []
    assert locating.candidates("2.35, 48.85", japan(), None) == []


GENERATED = [
    layer
    for layer in BUILT_IN
    if has_form(built_in(layer.kind)) and layer.kind not in ("hospital-status", "area")
]


@pytest.mark.parametrize("layer", GENERATED, ids=lambda layer: layer.kind)
def test_every_question_and_choice_has_words_in_both_languages(layer):
    feature_type = built_in(layer.kind)
    asked = [slot for slot in slots_of(feature_type, layer) if "hidden" not in slot.hints]
    assert [slot.path for slot in asked if slot.field.label == slot.path] == []
    words = [text for slot in asked for text in (slot.field.label, *slot.choices.values())]
    with i18n.speaking("ja"):
        plain = {text for text in map(i18n._, words) if text.isascii() and len(text) > 4}
    assert plain == set()


def test_a_follow_up_names_what_it_follows_and_does_not_repeat_its_photos(store):
    slide = built_in("landslide")
    values = {"name": "hill", "note": "mud", "message/permitted": ["police"], "place/landmark": "x"}
    first = attach(report_of(store, slide, values, "a"), [Attachment("a\0.jpg", b"\xff\xd8")])
    put(store, first)
    (subject,) = picture(store).subjects("landslide")
    changes = {"message/permitted": ["fire", "police"], "place/landmark": None}
    put(store, report_of(store, slide, changes, "b", subject))
    old, new = store.history("landslide")
    assert list(attachments_of(store, old)) == [Attachment("a.jpg", b"\xff\xd8")]
    assert list(attachments_of(store, new)) == []
    assert {k: v for k, v in new.values.items() if k not in ("landslideId", "observedAt")} == {
        "name": "hill",
        "note": "mud",
        "message/sender": "b",
        "message/permitted": ["fire", "police"],
        "message/followsUp": old.id,
    }


def test_editing_gives_the_same_report_as_composing_it():
    dice = random.Random(2)
    pool = {
        "roadName": ["a", "b"],
        "note": ["c"],
        "message/permitted": [["x"], ["y", "z"]],
        "sourceColumn": [[{"heading": "h"}], [{"value": "v"}, {"heading": "i", "value": "w"}]],
    }
    fixed = {"roadTrafficId": "1", "message/sender": "s", "message/organisation": "o"}
    for _try in range(100):
        before, after = ({k: dice.choice([None, *v]) for k, v in pool.items()} for _two in "12")
        changed = edited(compose("road-traffic", fixed | before), after)
        assert changed.id == compose("road-traffic", fixed | after).id


def test_a_time_that_would_mislead_is_refused(store):
    slide = built_in("landslide")
    put(store, report_of(store, slide, {"observedAt": at("10:00")}, "a"))
    (subject,) = picture(store).subjects("landslide")
    with pytest.raises(HonbuError, match="would hide this one"):
        report_of(store, slide, {"observedAt": at("09:00")}, "a", subject)
    with pytest.raises(HonbuError, match="in the future"):
        report_of(store, slide, {"observedAt": store.now() + timedelta(hours=1)}, "a")


@pytest.mark.parametrize(("when", "beds"), [("09:00", 3), (None, None)])
def test_a_stage_that_was_not_confirmed_keeps_its_age_or_goes(store, when, beds):
    put(store, hospital("h"), status("h", "operating", when, acceptable_severe=3))
    (before,) = picture(store).subjects("hospital")
    changes = {"status": "needs-support", "urgent/noWater": True}
    values = emis.status_report(store, before, changes, ["urgent"], "desk").values
    assert values["urgent/observedAt"] == values["observedAt"]
    assert values.get("detail/observedAt") == (when and at(when))
    assert values.get("detail/acceptable/severe") == beds


def test_a_silent_hospitals_zeros_are_not_carried_over(store):
    silent = {"hospitalId": "h", "status": "not-reported", "urgent/collapse": False}
    put(store, hospital("h"), compose("hospital-status", silent))
    (before,) = picture(store).subjects("hospital")
    values = emis.status_report(store, before, {"status": "operating"}, ["urgent"], "desk").values
    assert (values["hospitalId"], "urgent/collapse" in values) == ("h", False)


def test_a_draft_ends_with_its_report_and_not_before(store):
    keeper, draft = DraftKeeper(store), FormDraft("landslide", typed={"name": "hill"})
    keeper.keep(draft)
    feature = report_of(store, built_in("landslide"), {"name": "hill"}, "desk")
    with pytest.raises(HonbuError, match="Enter your name"):
        keeper.record("", feature)
    assert list(drafts_in(store).values()) == [draft]
    keeper.record("desk", feature)
    keeper.keep(draft)  # a save that was already on its way
    assert (drafts_in(store), len(store.latest("landslide"))) == ({}, 1)


def test_withdrawing_and_restoring_are_both_on_record(store):
    put(store, status("h", "operating", "09:00"), status("h", "needs-support", "10:00"))
    (mistake,) = store.latest("hospital-status")
    recording.withdraw(store, mistake, "b")
    assert store.latest("hospital-status")[0].values["status"] == "operating"
    with pytest.raises(HonbuError, match="already been withdrawn"):
        recording.withdraw(store, mistake, "b")
    recording.restore(store, mistake, "c")
    assert store.latest("hospital-status")[0].id == mistake.id
    assert [entry.author for entry in store.log_of(mistake)] == ["test", "b", "c"]
