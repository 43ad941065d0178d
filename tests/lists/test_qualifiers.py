"""Subjects that differ only in a qualifier have the same ids on every console."""

import pytest

from console.importers.worded_ids import WordedIds

PAIRS = [
    ("team", "名称,緯度,経度,所属機関", "1隊,35.4,139.3,", ("東病院", "西病院")),
    ("team", "teamId,名称,所属機関", "1,1隊,", ("東病院", "西病院")),
    ("casualty", "municipality,people,casualtyType", "町田市,1,", ("重傷者", "軽傷者")),
    ("affected-area", "名称,hazard", "架空地区,", ("flood", "fire")),
    ("affected-area", "名称,緯度,経度,hazard", "架空地区,35.4,139.3,", ("flood", "fire")),
    ("support-point", "名称,緯度,経度,支援内容", "架空公園,35.4,139.3,", ("給水", "入浴")),
    (
        "support-point",
        "名称,緯度,経度,支援内容",
        "架空公園,35.4,139.3,",
        ("散髪", "足湯マッサージ"),
    ),
]


def ids(desk, kind):
    return {report.subject for report in desk.store.latest(kind)}


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize(("kind", "header", "row", "words"), PAIRS)
def test_the_order_of_arrival_does_not_choose_the_id(
    desk, other, together, kind, header, row, words
):
    for console, order in ((desk, words), (other, words[::-1])):
        for number, some in enumerate([order] if together else zip(order)):
            console.load(
                f"{'ab'[number]}.csv", [header, *(row + w for w in some)], "09:00", kind=kind
            )
    assert {r.id for r in desk.store.latest(kind)} == {r.id for r in other.store.latest(kind)}
    assert len(ids(desk, kind)) == 2


@pytest.mark.parametrize(("kind", "header", "row", "words"), PAIRS[:5])
def test_ids_that_left_the_qualifier_out_are_kept(desk, monkeypatch, kind, header, row, words):
    rows, of = [row + word for word in words], WordedIds.of
    with monkeypatch.context() as released:
        released.setattr(WordedIds, "of", lambda self, *row: of(self, *row[:3]))
        desk.load("a.csv", [header, *rows], "09:00", kind=kind)
    before = ids(desk, kind)
    assert desk.load("a.csv", [header, *rows[::-1]], "09:00", kind=kind).unchanged == 2
    assert ids(desk, kind) == before
