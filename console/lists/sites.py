"""Tells whether two rows or reports are about the same place or vehicle."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from console.geo import gazetteer
from console.geo.boundaries import japan
from console.geo.distance import grown
from console.lists import shapes
from console.misp.catalogue import built_in, kinds_with
from console.misp.feature_type import FeatureType
from console.store import Report, Store
from console.text import fold

LOCAL_NUMBER = re.compile(r"(?:no\.?\s?|#)?\d{1,7}", re.I)  # every office numbers its list from 1
_QUALIFIED_ID = re.compile(r"(.+)(?:~[0-9a-f]{6}|-[0-9a-f]{12})")
_NUMBER_HEADING = re.compile(r"id$|^no|番号$", re.I)
_NEWS = "満員|混雑|閉鎖|閉所|終了|休止|中止|停止|不可|開設|再開|新規|追加|変更|更新"
_MARKS = re.compile(
    rf"[(（\[【〔][^()（）\[\]【】〔〕]*({_NEWS})[^()（）\[\]【】〔〕]*[)）\]】〕]"
    rf"|(?<=.)※.*({_NEWS}).*|[※*＊]\d?$|^[※*＊★☆◎◆■]+|[★☆◎◆■]+$"
)
_LONGEST_LOCAL_CODE = 8  # a longer code is taken to be unique in the whole country

# How far a position may be corrected, in metres, by what else vouches for it.
_UNNAMED, _INCIDENT, _NAMED, _NUMBERED, _CODED = 15, 30, 100, 200, 1_000
_SAME_TOWN, _SAME_DISTRICT = 3_000, 30_000  # where a position was only looked up

_ADDRESSES = ("place/address", "address", "damagePointAddress")
_MUNICIPALITIES = ("place/municipality", "municipality")
_FEW = 8  # namesakes that are quicker to compare than to index


@dataclass(frozen=True)
class SiteRule:
    """What tells the subjects of one kind apart."""

    name: str  # a path
    qualifiers: tuple[str, ...]  # paths that must agree where both give them
    metres: float  # how far apart two of one name may be
    moves: bool  # its position says nothing of which one it is
    row_numbers_last: bool  # a plain ID column names it from one file to the next

    @classmethod
    def of(cls, feature_type: FeatureType) -> "SiteRule":
        """Read a kind's rule from the traits in its schema."""
        traits, properties = feature_type.root.traits, feature_type.properties
        name = properties.get("roadName") or feature_type.with_role("name")
        return cls(
            name.path if name else "",
            tuple(path for path, prop in properties.items() if "qualifier" in prop.traits),
            _NAMED if "place" in traits else _INCIDENT,
            "mobile" in traits,
            "numbered" in traits,
        )


SITE_RULES = {
    kind: SiteRule.of(built_in(kind)) for kind in kinds_with("place", "incident", "mobile")
}
"""By kind. The ids of any other kind are taken as they are given."""


class Site(NamedTuple):
    """What a row or a report says about which subject it is. What it leaves out is empty."""

    number: str  # the id that its list gives it
    name: str
    qualifiers: tuple[str, ...]
    address: str
    geometry: BaseGeometry | None
    is_exact: bool

    @classmethod
    def of(
        cls,
        feature_type: FeatureType,
        values: Mapping[str, Any],
        number: str,
        geometry: BaseGeometry | None = None,
    ) -> "Site":
        """Read a site from the values of a report of a kind in SITE_RULES.

        `geometry` is for a row whose values do not hold it yet.
        """
        rule, get = SITE_RULES[feature_type.kind], values.get
        if feature_type.geometries:
            geometry = get(feature_type.geometries[0].path, geometry)
        town = next(filter(None, map(get, _MUNICIPALITIES)), "")
        name = get(rule.name) or ""
        return cls(
            number,
            fold(name if rule.moves else unmarked(name)),
            (town and fold(town), *(fold(get(path) or "") for path in rule.qualifiers)),
            next(filter(None, map(get, _ADDRESSES)), ""),
            geometry,
            geometry is not None and not feature_type.is_approximate(values),
        )

    @property
    def has_code(self) -> bool:
        """Whether its id is a code, which says more than a local number does."""
        return bool(self.number) and not LOCAL_NUMBER.fullmatch(self.number)


def unmarked(name: str) -> str:
    """Return a place's name without what one edition adds to it, such as ★ or 【満員】."""
    return _MARKS.sub("", name).strip() or name


class SiteDistance(NamedTuple):
    """How unlike two sites are that may be one. The least is the best match."""

    has_moved: bool
    is_renumbered: bool
    is_renamed: bool
    metres: float


def distance(row: Site, stored: Site, rule: SiteRule) -> SiteDistance | None:
    """Return how unlike a row is to a stored site, or None if they are different subjects."""
    is_numbered = bool(row.number) and row.number == stored.number
    is_unique = is_numbered and len(row.number) > _LONGEST_LOCAL_CODE
    if not is_unique and not all(map(_agree, row.qualifiers, stored.qualifiers)):
        return None
    metres = 0.0
    if rule.moves:
        fits = is_numbered and (row.name == stored.name or not (row.name and stored.name))
    elif (
        row.geometry is not None
        and stored.geometry is not None
        and row.is_exact
        and stored.is_exact
    ):
        metres = shapes.shift(row.geometry, stored.geometry)
        fits = _fits_exactly(row, stored, rule, metres)
    else:
        fits = _fits_roughly(row, stored, rule)
    if not (fits or is_unique):
        return None
    return SiteDistance(metres > _UNNAMED, not is_numbered, row.name != stored.name, metres)


def _fits_exactly(row: Site, stored: Site, rule: SiteRule, shift: float) -> bool:
    if row.number and row.number == stored.number:
        if row.has_code or _are_akin(row.name, stored.name):
            return _gap(row, stored) <= (_CODED if row.has_code else _NUMBERED)
        return shift <= _UNNAMED
    if row.name != stored.name:
        return not (row.name and stored.name) and shift <= 1
    if row.name and min(shapely.get_dimensions([row.geometry, stored.geometry])) == 2:
        return _gap(row, stored) <= rule.metres  # a named area may grow or shrink
    return shift <= (rule.metres if row.name else _UNNAMED)


def _fits_roughly(row: Site, stored: Site, rule: SiteRule) -> bool:
    gap, is_namesake = _gap(row, stored), bool(row.name) and row.name == stored.name
    if _SAME_DISTRICT < gap < math.inf:
        return False
    addresses = gazetteer.plain(row.address), gazetteer.plain(stored.address)
    if row.number and row.number == stored.number:
        is_there = _agree(*addresses) or (is_namesake and gap <= _SAME_TOWN)
        return row.has_code or (is_there and _are_akin(row.name, stored.name))
    # An address names one building, but not one spot on a road.
    is_building = rule.metres >= _NAMED and row.is_exact != stored.is_exact
    return is_building and is_namesake and all(addresses) and _agree(*addresses)


def is_placed_better(stored: Site, row: Site) -> bool:
    """Return whether a stored site knows better than a row where the row's place is."""
    if stored.geometry is None or row.is_exact or shapely.get_dimensions(stored.geometry) == 2:
        return False  # an area may have grown or shrunk
    if row.address and stored.address:
        is_there = _agree(gazetteer.plain(row.address), gazetteer.plain(stored.address))
    else:
        is_there = row.geometry is None or _in_one_municipality(row, stored)
    says_more = stored.is_exact or row.geometry is None or bool(stored.address and not row.address)
    return is_there and says_more


def is_probably(row: Site, namesake: Site) -> bool:
    """Return whether a row and its namesake are close by, and have no exact detail to compare."""
    if (row.is_exact and namesake.is_exact) or (row.address and namesake.address):
        return False
    return _gap(row, namesake) <= _SAME_TOWN and _in_one_municipality(row, namesake)


def is_possibly(row: Site, namesake: Site) -> bool:
    """Return whether a row is near enough to its namesake for staff to compare the two."""
    gap, reach = (
        _gap(row, namesake),
        _CODED if row.is_exact and namesake.is_exact else _SAME_DISTRICT,
    )
    is_near = gap <= reach or gap == math.inf
    return is_near and all(map(_agree, row.qualifiers, namesake.qualifiers))


def _in_one_municipality(one: Site, other: Site) -> bool:
    assert one.geometry is not None
    assert other.geometry is not None
    return japan().at(one.geometry.centroid) == japan().at(other.geometry.centroid)


def _gap(one: Site, other: Site) -> float:
    if one.geometry is None or other.geometry is None:
        return math.inf
    return shapes.gap(one.geometry, other.geometry)


def _agree(one: str, other: str) -> bool:
    """Return whether two texts are the same, but that one may be empty or lack its prefecture."""
    return one.endswith(other) or other.endswith(one)


def _are_akin(one: str, other: str) -> bool:
    return one in other or other in one


class SiteIndex:
    """Sites by subject id, for finding those that a row may be about. An id may have several."""

    def __init__(self, rule: SiteRule, sites: Iterable[tuple[str, Site]]) -> None:
        self._rule = rule
        self.by_id: dict[str, list[Site]] = defaultdict(list)
        self._by_number: dict[str, list[tuple[str, Site]]] = defaultdict(list)
        self._by_name: dict[str, list[tuple[str, Site]]] = defaultdict(list)
        self._trees: dict[str, shapely.STRtree] = {}
        for subject, site in sites:
            self.by_id[subject].append(site)
            self._by_number[site.number].append((subject, site))
            self._by_name[site.name].append((subject, site))

    def numbered(self, number: str) -> set[str]:
        """Return the ids of the subjects that their lists give this number."""
        return {subject for subject, _site in self._by_number.get(number, ())}

    def named(self, name: str) -> list[tuple[str, Site]]:
        """Return the sites that have this folded name, each with its subject's id."""
        return self._by_name.get(name, [])

    def matches(self, row: Site) -> list[tuple[SiteDistance, str]]:
        """Return the ids of the subjects that the row may be about, the likeliest first."""
        found: dict[str, SiteDistance] = {}
        for subject, site in self._candidates(row):
            if (apart := distance(row, site, self._rule)) is not None:
                found[subject] = min(apart, found.get(subject, apart))
        return sorted((apart, subject) for subject, apart in found.items())

    def _candidates(self, row: Site) -> Iterator[tuple[str, Site]]:
        if row.number:
            yield from self._by_number.get(row.number, ())
        if row.has_code or self._rule.moves:  # other files will call it by that code
            return
        for name in {row.name, ""} & self._by_name.keys():
            namesakes = self._by_name[name]
            if len(namesakes) <= _FEW or (name and not row.is_exact and row.address):
                yield from namesakes
            elif row.geometry is not None:
                if name not in self._trees:
                    places = [site.geometry or shapely.Point() for _id, site in namesakes]
                    self._trees[name] = shapely.STRtree(places)
                box = shapely.box(*grown(row.geometry.bounds, self._rule.metres))
                yield from (namesakes[index] for index in self._trees[name].query(box))


def qualified_id(number: str, digest: str) -> str:
    """Return the id of a subject whose list gives it a number that other lists may use too."""
    return f"{number}~{digest[:6]}"


def number_in(subject: str) -> str:
    """Return the number that a qualified id was made from, or else the id itself."""
    return qualified[1] if (qualified := _QUALIFIED_ID.fullmatch(subject)) else subject


def stored_sites(store: Store, latest: Iterable[Report]) -> Iterator[tuple[str, Site]]:
    """Yield the sites of these latest reports, by subject id.

    Where staff have moved a subject, or its latest report is a bare reading, its earlier sites
    count too: its list goes on describing it as before.
    """
    for report in latest:
        site = site_of(report)
        is_partial = bool(report.type.geometries) and site.geometry is None and report.observed
        earlier = set()
        if is_partial or "message/sender" in report.values:
            history = store.history(report.type.name, report.subject)
            earlier = {site_of(past) for past in history if past.stands}
        # A bare reading would fit any place with its number.
        placed = {known for known in (site, *earlier) if known.geometry is not None}
        yield from ((report.subject, known) for known in placed or (site,))


def spot_of(report: Report) -> Hashable:
    """Return what staff separate a subject's reports by. For what moves, that is no position."""
    site = site_of(report)
    return site.name, site.qualifiers[1:] if SITE_RULES[report.type.kind].moves else site.geometry


def site_of(report: Report) -> Site:
    """Return the site that a stored report describes."""
    number = number_in(report.subject)
    if SITE_RULES[report.type.kind].row_numbers_last:
        for column in report.group("sourceColumn"):
            heading, value = column.get("heading") or "", column.get("value") or ""
            if _NUMBER_HEADING.search(heading) and value.isdecimal() and len(number) == 12:
                number = value  # its id is a digest, and its list's number was kept beside it
    return Site.of(report.type, report.values, number)
