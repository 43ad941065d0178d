"""The damage and casualty reports that follow from a call.

They are public and the call is not, so nothing that was typed is copied into them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from console.geo import gazetteer
from console.geo.boundaries import Boundaries, full_name
from console.geo.home_area import home_code
from console.layers.kinds.call import SOME, has_people
from console.misp.catalogue import built_in

Values = Mapping[str, Any]
Consequences = dict[tuple[str, str], dict[str, Any]]
"""The values of each report, by its kind and id."""

CASUALTY_TYPES = {"injured": "程度不明", "trapped": "要救助", "unaccounted": "安否不明"}
_DWELLING = {"facilityType": "住家"}
_SITES: dict[str, tuple[str, dict[str, Any]]] = {
    "collapse": ("facility-damage", _DWELLING | {"quakeDamage": "全壊"}),
    "damage": ("facility-damage", _DWELLING),
    "flood": ("facility-damage", _DWELLING | {"name": "住家の浸水"}),
    "fire": ("facility-damage", {"name": "建物の火災", "fireDamage": "焼損程度不明"}),
    "building": ("facility-damage", {"facilityType": "その他の建物"}),
    "landslide": ("landslide", {"name": "土砂崩れ"}),
    "road": ("road-damage", {"name": "道路の被害"}),
}
SITE_KINDS = tuple(dict.fromkeys(kind for kind, _values in _SITES.values()))


@dataclass(frozen=True)
class District:
    """Where a call is from, in the gazetteer's words and no finer than a town."""

    code: str = ""  # of the municipality
    town: str = ""

    @property
    def name(self) -> str:
        """The municipality and town, without the prefecture."""
        prefecture = full_name(self.code[:2]) if self.code else ""
        return full_name(self.code).removeprefix(prefecture) + self.town if self.code else ""


def district_of(call: Values, boundaries: Boundaries) -> District:
    """Return a call's municipality and town. With no place, a municipal console takes its own."""
    point = call.get("place/geometry")
    code = call.get("place/municipalityCode", "")
    is_marked = point is not None and "place/precision" not in call
    if (is_marked or not code) and (region := point and boundaries.at(point)):
        code = region.code
    if not (code := code or (home_code() if home_code()[2:] else "")):
        return District()
    address, whole = call.get("place/address", ""), full_name(code)
    found = (gazetteer.locate(text, "", "", boundaries) for text in (address, whole + address))
    towns = (place.name for place in found if place and place.precision == gazetteer.TOWN)
    town = next((t.removeprefix(whole) for t in towns if t.startswith(whole)), "")
    return District(
        code, town or (gazetteer.nearest_town(point, code) if point and is_marked else "")
    )


def consequences_of(call_id: str, call: Values, boundaries: Boundaries) -> Consequences:
    """Return the reports that a call stands for as it is now."""
    if not call or "repeats" in call or call.get("ending") == "mistaken":
        return {}
    district, made = district_of(call, boundaries), {}
    if call.get("incident") in _SITES and not call.get("siteIsKnown"):
        kind, values = _SITES[call["incident"]]
        made[kind, f"{call_id}-site"] = values | _place(kind, call, district)
    for path, harm in CASUALTY_TYPES.items():
        if has_people(call, path):
            is_rescued = path == "trapped" and "ending" in call
            made["casualty", f"{call_id}-{path}"] = {
                "casualtyType": harm,
                "people": 0 if is_rescued else None if call[path] == SOME else int(call[path]),
                "municipality": district.code or None,
                "district": district.town or None,
            }
    return made


def site_of(incident: str | None) -> tuple[str, dict[str, Any]] | None:
    """Return the kind and values of the damage that an incident stands for, if it does."""
    return _SITES.get(incident or "")


def incident_after(first: str | None, repeat: str | None) -> str | None:
    """Return an event's incident once a repeat call has told of it: the one that says more."""
    says_more = (first, repeat) == ("damage", "collapse") or (
        repeat in _SITES and first not in _SITES
    )
    return repeat if says_more or not first else first


def call_behind(report_id: str) -> str:
    """Return the id of the call that would have made a report with this id."""
    return report_id.rpartition("-")[0]


def _place(kind: str, call: Values, district: District) -> dict[str, Any]:
    """Return a call's position and district under the paths of another kind."""
    site, precision = built_in(kind), call.get("place/precision")
    can_hold_it = site.precision or not precision  # or a guess would pass for an exact spot
    values = {site.geometries[0].path: call.get("place/geometry") if can_hold_it else None}
    if site.precision:
        values[site.precision.path] = precision
    parts = {"place-address": district.name, "place-municipality-code": district.code}
    for prop in site.properties.values():
        for hint in prop.hints & parts.keys():
            values[prop.path] = parts[hint] or None
    return values
