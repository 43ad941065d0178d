"""Evacuation orders. The levels abolished in 2021 are shown as those that replaced them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import shapely

from console.geo import mercator
from console.geo.boundaries import full_name
from console.i18n import N_, _
from console.layers.bases.orders import RESPONSE_FIELDS, OrderLayer
from console.layers.fields import schema_fields
from console.layers.layer import Ending, LoadContext
from console.layers.municipality import place_name, region_named, ward_named
from console.layers.subject import AMBER, GREEN, GREY, Patch, State, Subject
from console.store import Report

# The national colours of the alert levels, but for a black that shows on a dark map.
LEVEL_5 = State("emergency-safety", N_("Emergency safety measures"), "#3a2a3a", "square", "run", 5)
LEVEL_4 = State("evacuate", N_("Evacuation order"), "#aa00aa", "hexagon", "run", 4)
UNSTATED = State("level-unknown", N_("Level unknown"), GREY, "diamond", "help", 3)
LEVEL_3 = State("elderly", N_("Evacuation of the elderly"), "#ff2800", "diamond", "human-cane", 2)
VOLUNTARY = State("voluntary", N_("Voluntary evacuation"), AMBER, "circle", "walk", 1)
LIFTED = State("lifted", N_("Lifted"), GREEN, "circle", "check-bold")

EVERYWHERE = "全域"
_EVERYWHERE = re.compile(r"(.*?)\s*内?の?全(?:域|地区|世帯)")
_SEPARATOR = re.compile(r"[、,，・／/\s]+|及び|および")
_DISTRICT_METRES = 600  # the radius that stands for a district whose outline is unknown
_BY_TYPE = {
    "緊急安全確保": LEVEL_5,
    "避難指示": LEVEL_4,
    "避難勧告": LEVEL_4,
    "高齢者等避難": LEVEL_3,
    "避難準備情報": LEVEL_3,
    "自主避難": VOLUNTARY,
    "解除": LIFTED,
}


def is_everywhere(area_name: str, code: str) -> bool:
    """Return whether an order's area is all of the municipality or ward with a code.

    市内全域 and 七尾市全域 are, and 和倉町全域 is only a district.
    """
    whole = _EVERYWHERE.fullmatch(area_name.strip())
    if not whole:
        return False
    name, said = full_name(code), whole[1]
    is_with_county = "郡" in said and name.endswith(said.rpartition("郡")[2])
    return said in ("市", "区", "町", "村") or is_with_county or name.endswith(said)


def district_names(text: str) -> list[str]:
    """Return the districts that a text lists."""
    return [name for name in _SEPARATOR.split(text) if name]


def is_part_of(area_name: str, whole: str) -> bool:
    """Return whether an area is some of the districts that `whole` lists, and not all."""
    return set() < set(district_names(area_name)) < set(district_names(whole))


class EvacuationOrderLayer(OrderLayer):
    """Orders to evacuate, by national alert level."""

    kind = "evacuation-order"
    title = N_("Evacuation orders")
    states = (LEVEL_5, LEVEL_4, UNSTATED, LEVEL_3, VOLUNTARY, LIFTED)
    ending = Ending(LIFTED, {"orderType": "解除"})
    defining_fields = ("orderType", "municipality", "areaName", "geometry")
    fields = (
        *schema_fields(
            kind,
            columns="cause households people",
            details="orderType municipality areaName recipient importance issuingBody issuer note",
        ),
        *RESPONSE_FIELDS,
    )

    def load(self, moment: LoadContext) -> list[Subject]:
        """Return the orders, shading roughly those in force that have no outline."""
        return [
            replace(order, patches=tuple(_rough_areas(order, moment)))
            if order.is_approximate and order.state is not LIFTED
            else order
            for order in super().load(moment)
        ]

    def state_of(self, report: Report, time: datetime) -> State:
        """Return the alert level for the type of order."""
        return _BY_TYPE.get(report.values.get("orderType", ""), UNSTATED)

    def name_of(self, report: Report) -> str:
        """Return the title, or else the area's name."""
        return report.values.get("title") or place_name(report, "areaName") or _("Area not named")

    def _agree(self, earlier: Report, latest: Report) -> bool:
        """The districts that are left of an order have been under it all along."""
        was, now = earlier.values, latest.values
        if is_part_of(now.get("areaName", ""), was.get("areaName", "")):
            return all(was.get(path) == now.get(path) for path in ("orderType", "municipality"))
        return super()._agree(earlier, latest)


def _rough_areas(order: Subject, moment: LoadContext) -> Iterator[Patch]:
    """Yield a disc for each district's centre, or else the whole municipality."""
    values = order.values
    if order.geometry and values.get("precision") in ("town", "postal-code"):
        for centre in shapely.get_parts(mercator.projected(order.geometry)):
            disc = centre.buffer(_DISTRICT_METRES / mercator.metres_per_unit(centre.centroid.y))
            yield Patch(order.name, order.state, mercator.unprojected(disc), approximate=True)
    elif region := region_named(values.get("municipality", ""), moment.boundaries):
        code = ward_named(values["municipality"]) or region.code
        is_wider = code != region.code or not is_everywhere(values.get("areaName", ""), code)
        yield Patch(order.name, order.state, region.outline, approximate=is_wider)
