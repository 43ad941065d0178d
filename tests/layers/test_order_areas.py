"""An order for all of a ward or a district must not pass for one for the whole city."""

import pytest
from shapely import Point

from console import i18n
from console.layers.picture import load_subjects
from console.misp.compose import compose
from console.operations.places.danger import danger_at
from tests.reports import at, put


def order_for(store, municipality, area):
    values = {"orderId": "o", "orderType": "避難指示", "issuedAt": at("11:00")}
    values |= {"municipality": municipality, "areaName": area}
    put(store, compose("evacuation-order", values))
    (order,) = load_subjects(store, "evacuation-order")
    return order


@pytest.mark.parametrize(
    ("municipality", "area", "is_whole"),
    [
        ("熊本市", "全域", True),
        ("熊本市", "市内全域", True),
        ("43100", "熊本市全域", True),
        ("益城町", "上益城郡益城町全域", True),
        ("熊本市南区", "全域", False),
        ("43104", "区内全域", False),
        ("熊本市", "南区全域", False),
        ("七尾市", "和倉町全域", False),
    ],
)
def test_only_a_whole_municipality_is_shaded_as_exact(noon, municipality, area, is_whole):
    (patch,) = order_for(noon, municipality, area).patches
    assert patch.approximate != is_whole


@pytest.mark.parametrize("where", [("熊本市南区", "全域"), ("熊本市", "南区全域")])
def test_a_ward_keeps_its_name_and_only_its_own_hospitals_are_surely_under_it(noon, where):
    i18n.set_language("ja")
    for name, lat in ("北区", 32.84), ("南区", 32.76):
        place = {"place/geometry": Point(130.7, lat), "place/address": f"熊本市{name}架空町1"}
        put(noon, compose("hospital", {"hospitalId": name, "name": name} | place))
    order = order_for(noon, *where)
    assert order.name.replace(" ", "") == "熊本市南区全域"
    sure = {h.id: danger_at(h, [order]).is_certain for h in load_subjects(noon, "hospital")}
    assert sure == {"北区": False, "南区": True}
