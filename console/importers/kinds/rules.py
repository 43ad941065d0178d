"""What each kind's rows mean, beyond what a column mapping can say."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import shapely

from console.bulletins.places import shape_id
from console.geo.boundaries import jis_code
from console.i18n import _
from console.importers.kinds.closures import (
    finish_passable,
    finish_regulation,
    finish_road_damage,
    regulation_time,
)
from console.importers.kinds.hospitals import finish_hospital, finish_hospital_status
from console.importers.kinds.outages import finish_outage, municipal_rows, outage_rows
from console.importers.kinds.places import (
    finish_affected_area,
    finish_aid_station,
    finish_evacuation_order,
    finish_gauge,
    finish_shelter,
    finish_support_point,
    finish_totals,
    shelter_time,
)
from console.importers.kinds.roads import finish_road
from console.importers.outcome import RowError, RowOutcome
from console.importers.source import RowDraft
from console.misp.feature import Values
from console.misp.feature_type import FeatureType


@dataclass(frozen=True)
class KindRules:
    """How the rows of one kind are completed, identified and placed."""

    finish: Callable[[RowDraft], list[Values]] = lambda draft: [draft.values]
    identity: tuple[str, ...] = ()  # with its geometry, these name a row that has no id
    naming: tuple[str, ...] = ()  # any of these will do in place of the geometry
    telling: tuple[str, ...] = ()  # what lasts, and tells apart rows that are otherwise alike
    is_vital: Callable[[str], bool] = lambda path: False  # a bad cell there rejects the row
    fallback_time: Callable[[Values], datetime | None] = lambda values: None
    address: tuple[str, ...] = ()  # what places it, where no column is an address
    counts_alike_rows: bool = False  # two rows that cannot be told apart are two subjects
    reads_history: bool = False  # `finish` deals with the columns of times itself
    across_rows: Callable[[Iterable[RowDraft | RowOutcome]], Iterable[RowDraft | RowOutcome]] = (
        lambda drafts: drafts
    )


def _area(draft: RowDraft) -> list[Values]:
    if (ward := draft.others.get("N03_005", "")).endswith("区"):  # a column of its own since 2024
        draft.values["name"] = ward
    code, dimensions = jis_code(draft.values["areaCode"]), shapely.get_dimensions(draft.geometry)
    found = shape_id(code, draft.values.get("name", ""), is_line=dimensions == 1)
    if dimensions < 1 or (dimensions == 1 and not found):
        raise RowError(_("a boundary needs a polygon"))
    if not found:
        raise RowError(_("“{text}” is not a municipality's code").format(text=code))
    return [draft.values | {"areaCode": found}]


def _dissolved(drafts: Iterable[RowDraft | RowOutcome]) -> Iterator[RowDraft | RowOutcome]:
    """Merge the rows of each area code into one shape.

    National boundary files give each island a row of its own.
    """
    by_code: dict[Any, list[RowDraft]] = {}
    for draft in drafts:
        if isinstance(draft, RowOutcome) or draft.geometry is None:
            yield draft
        else:
            by_code.setdefault(draft.values["areaCode"], []).append(draft)
    for first, *rest in by_code.values():
        if rest:
            first.geometry = shapely.union_all(
                shapely.make_valid([d.geometry for d in (first, *rest)])
            )
            first.rows += len(rest)
        yield first


_SECTION = ("roadId", "address", "damagePointAddress", "bridgeName", "roadPath/startPointName")

_RULES = {
    "hospital-status": KindRules(finish_hospital_status, is_vital=lambda path: path == "status"),
    "road": KindRules(finish_road, ("roadName",)),
    "road-damage": KindRules(
        finish_road_damage, ("roadName",), _SECTION, address=("damagePointAddress",)
    ),
    "road-regulation": KindRules(
        finish_regulation,
        ("roadName", "direction"),
        _SECTION,
        telling=("start",),
        fallback_time=regulation_time,
    ),
    "road-traffic": KindRules(identity=("roadName",), naming=("roadId",)),
    "outage": KindRules(
        finish_outage,
        identity=("utility", "areaCode", "name"),
        naming=("areaCode", "name"),
        address=("name",),
        telling=("began",),
        reads_history=True,
        across_rows=outage_rows,
    ),
    "hospital": KindRules(finish_hospital, ("name",), ("place/address", "name")),
    "heliport": KindRules(naming=("name", "place/address")),
    "isolated-area": KindRules(
        identity=("name",), naming=("name", "place/municipality"), address=("name",)
    ),
    "shelter": KindRules(finish_shelter, ("name",), ("place/address",), fallback_time=shelter_time),
    "aid-station": KindRules(finish_aid_station, ("name",), ("name",)),
    "support-point": KindRules(
        finish_support_point, ("name", "service"), ("name", "place/address")
    ),
    "affected-area": KindRules(finish_affected_area, ("name",), ("name",), counts_alike_rows=True),
    "form4": KindRules(
        finish_totals, ("municipality",), ("municipality",), across_rows=municipal_rows
    ),
    "ambulance": KindRules(is_vital=lambda path: True),
    "patient": KindRules(is_vital=lambda path: True),
    "area": KindRules(_area, across_rows=_dissolved),
}


# Kinds that are identified by the general rules.
_FINISHES = {
    "river-level": finish_gauge,
    "evacuation-order": finish_evacuation_order,
    "road-passable": finish_passable,
}


def rules_for(feature_type: FeatureType) -> KindRules:
    """Return a type's own rules, or the general ones."""
    if rules := _RULES.get(feature_type.kind):
        return rules
    named = feature_type.with_role("name")
    names = (named.path,) if named else ()
    general = KindRules(
        identity=names,
        naming=(*names, "place/address", "place/municipality"),
        counts_alike_rows=True,
    )
    return replace(general, finish=_FINISHES.get(feature_type.kind, general.finish))
