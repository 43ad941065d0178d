from datetime import timedelta

import pytest

from console.errors import HonbuError
from console.misp.catalogue import built_in
from console.operations.command import orders
from tests.command import answer, order
from tests.reports import at, picture, put


def only(store, clock=None):
    (found,) = orders.orders_in(picture(store, clock))
    return found


def overdue(store, clock=None):
    return [status.recipient for status in only(store, clock).overdue]


def test_silence_is_overdue_after_half_an_hour_and_work_at_its_deadline(store):
    put(
        store,
        order("i", "09:00", ["A", "B", "C"], dueAt=at("11:00")),
        answer("i", "A", "09:10", "対応中"),
        answer("i", "Ｂ", "09:10", "対応済み"),
        answer("i", "C", "10:00", "未対応（確認済み）"),
    )
    clocks = ("09:29", "09:30", "10:30", "11:00")
    assert [overdue(store, clock) for clock in clocks] == [[], ["C"], [], ["A", "C"]]
    assert [only(store, clock).state.key for clock in clocks] == [
        "awaited",
        "overdue",
        "under-way",
        "overdue",
    ]


def test_a_notice_needs_only_to_be_acknowledged(store):
    put(
        store,
        order("n", "09:00", ["A"], instructionType="連絡", dueAt=at("09:20")),
        answer("n", "A", "09:10", "未対応（確認済み）"),
    )
    assert only(store).state.key == "done"


def test_a_raised_level_must_be_answered_anew_but_a_corrected_count_need_not(store):
    evacuate = {"recipients": ["A"], "kind": "evacuation-order"}
    put(
        store,
        order("e", "08:00", orderType="高齢者等避難", **evacuate),
        answer("e", "A", "08:10", "対応済み"),
        order("e", "09:00", orderType="高齢者等避難", people=40, **evacuate),
        order("e", "10:00", orderType="避難指示", **evacuate),
    )
    assert (overdue(store, "09:59"), only(store, "09:59").values["since"]) == ([], at("08:00"))
    assert [overdue(store, clock) for clock in ("10:29", "10:30")] == [[], ["A"]]
    assert only(store).state.key == "evacuate"


def test_a_recipient_added_later_has_its_own_half_hour(store):
    put(store, order("i", "09:00", ["A"]), order("i", "10:00", ["A", "B"]))
    assert overdue(store, "10:10") == ["A"]


def test_a_refusal_stays_in_view_until_staff_stop_waiting(store):
    put(store, order("i", "11:50", ["A", "B"]), answer("i", "A", "11:55", "対応不可"))
    assert (only(store).state.key, len(only(store).refusals)) == ("cannot-comply", 1)
    orders.close(store, only(store), "desk 1")
    assert (only(store).state.key, only(store).refusals) == ("closed", [])
    assert [status.due for status in only(store).standings] == [None, None]


def test_a_response_counts_though_the_order_came_from_a_fast_clock(store):
    put(store, order("i", "09:00", ["A"], content="x"), order("i", "12:03", ["A"], content="y"))
    orders.respond(store, only(store), ["A"], {"responseType": "対応済み"}, "desk 1")
    assert only(store).state.key == "done"


def test_an_instruction_needs_words_and_recipients_and_asks_each_once(store):
    with pytest.raises(HonbuError, match="what is to be done"):
        orders.instruct(store, {}, ["A"], None, "desk 1")
    with pytest.raises(HonbuError, match="at least one"):
        orders.instruct(store, {"title": "go"}, [" "], None, "desk 1")
    orders.instruct(store, {"title": "go"}, ["A", " Ａ", "B", ""], timedelta(hours=1), "desk 1")
    assert orders.known_recipients(picture(store)) == ["A", "B"]


def test_a_casualty_has_nowhere_to_hold_a_name_or_a_house():
    own = {path for path in built_in("casualty").properties if not path.startswith("message/")}
    assert own == {
        *("casualtyId", "observedAt", "municipality", "district", "landmark"),
        *("casualtyType", "people", "confirmed", "importance"),
    }
    assert built_in("particulars").is_personal
