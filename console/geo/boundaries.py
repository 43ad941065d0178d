"""Japan's municipalities and prefectures."""

import contextlib
import functools
import json
import re
import threading
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console import paths
from console.errors import HonbuError
from console.files import write_own
from console.geo import packaged
from console.i18n import language
from console.text import fold

_CACHE_FILE = "boundaries-1.json"  # renumber when `_build` changes
_DISTRICT = re.compile(r"^.+?郡(?=.+[町村]$)")
_ENGLISH_SUFFIX = re.compile(r"^\S+-gun |-(shi|machi|cho|mura|son)\b")
_SLIVER_DEGREES = 0.001
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class Region:
    """A prefecture, municipality or ward, with its outline."""

    code: str  # JIS: two digits for a prefecture, five for a municipality or ward
    name: str
    english: str
    outline: BaseGeometry
    prominence: int = 0  # its number of towns, which decides whose label is kept

    @property
    def label(self) -> str:
        """The name in the current language."""
        return self.english if language() == "en" and self.english else self.name

    @cached_property
    def centre(self) -> shapely.Point:
        """A point inside its largest part."""
        return middle_of(self.outline)


class Boundaries:
    """The outlines of all prefectures and municipalities, with look-ups."""

    def __init__(self, prefectures: Sequence[Region], municipalities: Sequence[Region]) -> None:
        self.prefectures = tuple(prefectures)
        self.municipalities = tuple(municipalities)
        self._by_code = {region.code: region for region in (*prefectures, *municipalities)}

    def by_code(self, code: str) -> Region | None:
        """Return the region with a JIS code of 2, 5, 6 or 7 digits.

        A ward with no outline gives its city, and a city with none gives its wards merged.
        """
        code = code[:5]
        if found := self._by_code.get(code) or self._by_code.get(city_of_ward(code)):
            return found
        wards = [
            region for region in self.municipalities if code and city_of_ward(region.code) == code
        ]
        if not wards:
            return None
        outline = shapely.union_all([ward.outline for ward in wards])
        return Region(code, *_city_names().get(code, (code, "")), outline)

    def by_name(self, name: str) -> Region | None:
        """Return the municipality of that name, with or without its prefecture.

        A name that fits several gives None.
        """
        codes = codes_named(name)
        return self.by_code(next(iter(codes))) if len(codes) == 1 else None

    def at(self, point: shapely.Point) -> Region | None:
        """Return the municipality that contains a point."""
        found = self._tree.query(point, predicate="intersects")
        return self.municipalities[found[-1]] if len(found) else None

    def near(self, geometry: BaseGeometry, degrees: float) -> list[Region]:
        """Return the municipalities within `degrees` of a geometry."""
        found = self._tree.query(geometry, predicate="dwithin", distance=degrees)
        return [self.municipalities[index] for index in found]

    def replaced_by(self, imported: Sequence[Region]) -> "Boundaries":
        """Return these boundaries with imported outlines in place of the bundled ones."""
        if not imported:
            return self
        codes = {region.code for region in imported}
        # Some of a city's wards must not erase the rest of the city.
        wards = Counter(city_of_ward(code) for code in codes)
        covered = {city for city, count in wards.items() if city and count >= len(wards_of(city))}
        kept = [
            region
            for region in self.municipalities
            if region.code not in codes | covered and city_of_ward(region.code) not in codes
        ]
        for region in imported:
            known = self._by_code.get(region.code) or self._by_code.get(city_of_ward(region.code))
            name, english = _city_names().get(region.code, (region.name, ""))
            prominence = known.prominence if known else 0
            kept.append(
                Region(region.code, region.name or name, english, region.outline, prominence)
            )
        changed = {code[:2] for code in codes}
        prefectures = [
            replace(
                prefecture,
                outline=_merged(m.outline for m in kept if m.code[:2] == prefecture.code),
            )
            if prefecture.code in changed
            else prefecture
            for prefecture in self.prefectures
        ]
        return Boundaries(prefectures, kept)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree([region.outline for region in self.municipalities])


def japan() -> Boundaries:
    """Return the boundaries that come with the product."""
    with _lock:
        return _japan()


def codes_named(name: str) -> set[str]:
    """Return the codes of the municipalities and wards with a name, with or without a prefecture."""
    return _codes_by_name().get(fold(name), set())


@functools.lru_cache(maxsize=4096)
def city_of_ward(code: str) -> str:
    """Return the code of the designated city that a ward belongs to, or ""."""
    cities = _designated_cities()
    if code[2:3] != "1" or code in cities:
        return ""
    return max((city for city in cities if city[:2] == code[:2] and city < code), default="")


@functools.cache
def wards_of(city: str) -> list[str]:
    """Return the codes of a designated city's wards; any other city has none."""
    if city not in _designated_cities():
        return []
    return [row["cityCode"] for row in _cities() if city_of_ward(row["cityCode"]) == city]


def middle_of(outline: BaseGeometry) -> shapely.Point:
    """Return a point inside the largest part of an outline."""
    mainland = max(shapely.get_parts(outline), key=lambda part: part.area)
    centroid: shapely.Point = mainland.centroid
    return centroid if mainland.contains(centroid) else mainland.point_on_surface()


def jis_code(code: str) -> str:
    """Return a municipality code with the leading zero that a spreadsheet dropped.

    082015, with its check digit, would otherwise look like the five-digit 82015.
    """
    names = _city_names()
    if (
        code not in names
        and f"0{code[:4]}" in names
        and (len(code) == 4 or _has_check_digit(f"0{code}"))
    ):
        return f"0{code[:4]}"
    return code


def _has_check_digit(code: str) -> bool:
    if len(code) != 6:
        return False
    total = sum(int(digit) * weight for digit, weight in zip(code, (6, 5, 4, 3, 2), strict=False))
    return code[5] == str((11 - total % 11) % 10)


def full_name(code: str) -> str:
    """Return a municipality's name with its prefecture, as in 神奈川県横浜市西区."""
    return _prefecture_names().get(code[:2], "") + _city_names().get(code, ("", ""))[0]


@functools.cache
def _japan() -> Boundaries:
    cached = paths.cache() / _CACHE_FILE
    with contextlib.suppress(OSError, ValueError, TypeError, shapely.errors.ShapelyError):
        return _from_rows(json.loads(cached.read_bytes()))
    rows = _build()
    with contextlib.suppress(HonbuError):  # without a cache every start is slower, and no more
        write_own(cached, json.dumps(rows).encode())
    return _from_rows(rows)


def _from_rows(rows: list[Any]) -> Boundaries:
    regions = [
        Region(code, name, english, shapely.from_wkb(bytes.fromhex(wkb)), prominence)
        for code, name, english, wkb, prominence in rows
    ]
    return Boundaries(
        [r for r in regions if len(r.code) == 2], [r for r in regions if len(r.code) > 2]
    )


def _build() -> list[Any]:
    """Return rows of code, name, English name, outline and prominence."""
    parts, names = defaultdict(list), {}
    for feature in packaged.outline_features():
        properties = feature["properties"]
        # The Northern Territories come as one shape, without a code.
        code = properties["code"][:5] if properties["code"].isdigit() else "01000"
        outline = shapely.geometry.shape(feature["geometry"])
        parts[code].append(shapely.make_valid(outline, method="structure", keep_collapsed=False))
        names[code] = _city_names().get(code, (properties["name"], properties["enName"]))
    towns = Counter(row["cityCode"] for row in packaged.town_rows())
    for code, count in list(towns.items()):
        towns[city_of_ward(code)] += count
    outlines = {
        code: _merged(pieces) if len(pieces) > 1 else pieces[0] for code, pieces in parts.items()
    }
    rows = [
        (code, *names[code], outline.wkb_hex, towns[code]) for code, outline in outlines.items()
    ]
    for row in packaged.prefecture_rows():
        merged = _merged(outline for code, outline in outlines.items() if code[:2] == row["code"])
        rows.append((row["code"], row["name"], row["english"], merged.wkb_hex, 0))
    return rows


def _merged(outlines: Iterable[BaseGeometry]) -> BaseGeometry:
    """Merge outlines, closing the slivers where simplified neighbours do not quite meet."""
    return shapely.MultiPolygon(
        [
            shapely.Polygon(
                part.exterior, [ring for ring in part.interiors if not _is_sliver(ring)]
            )
            for part in shapely.get_parts(shapely.union_all(list(outlines)))
            if isinstance(part, shapely.Polygon)
        ]
    ).buffer(0)


def _is_sliver(hole: shapely.LinearRing) -> bool:
    return shapely.Polygon(hole).area / hole.length < _SLIVER_DEGREES


@functools.cache
def _cities() -> list[dict[str, str]]:
    return list(packaged.city_rows())


@functools.cache
def _city_names() -> dict[str, tuple[str, str]]:
    return {
        row["cityCode"]: (
            _DISTRICT.sub("", row["cityName"]),
            _ENGLISH_SUFFIX.sub("", row["cityAlphabet"]),
        )
        for row in _cities()
    }


@functools.cache
def _prefecture_names() -> dict[str, str]:
    return {row["code"]: row["name"] for row in packaged.prefecture_rows()}


@functools.cache
def _designated_cities() -> frozenset[str]:
    return frozenset(row["cityCode"] for row in _cities() if row["bigCityFlag"] == "2")


@functools.cache
def _codes_by_name() -> dict[str, set[str]]:
    codes = defaultdict(set)
    for row in _cities():
        code = row["cityCode"]
        for name in (row["cityName"], _city_names()[code][0]):
            codes[fold(name)].add(code)
            if city := city_of_ward(code):  # Tokyo's is not the only 中央区
                codes[fold(name.removeprefix(_city_names()[city][0]))].add(code)
            codes[fold(_prefecture_names()[code[:2]] + name)].add(code)
    return dict(codes)
