"""Finds the stations, schools, bridges and junctions that a caller names."""

import re
from dataclasses import dataclass

from console.geo.addresses import split_address
from console.geo.boundaries import Boundaries
from console.geo.gazetteer import GazetteerPlace
from console.geo.home_area import is_within
from console.i18n import _
from console.text import fold
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.places import ROAD_KINDS, SUFFIXES, TITLES, NamedPlace
from console.tiles.streets.source import StreetSource

_TOO_VAGUE = (
    TileKind.DISTRICT,
    TileKind.MOUNTAIN,
    TileKind.SHOP,
    TileKind.BUILDING_NAME,
    *ROAD_KINDS,
)  # large, or one of a chain
# What callers leave off the front of a name: whose it is.
_OWNER = re.compile(r"(.*([都道府県市区町村国公私]立|[都府県市]|消防局|消防本部|警察署|大学)|jr)?")
# What callers put round a name.
_ROUND_A_NAME = re.compile(
    "^(jr|地下鉄)|の?(前|近く|付近|周辺|そば|あたり|辺り|横|裏|[東西南北]口)+$"
)
_MOST_WEIGHED = 200
_SHORE_DEGREES = 0.01  # the bundled outlines leave some of the shore in the sea


@dataclass(frozen=True)
class Landmark(GazetteerPlace):
    """A named place on the street map. Its `precision` says what sort of place it is."""

    municipality: str = ""

    @property
    def listed(self) -> str:
        """Its name with its sort and municipality, which tell namesakes apart."""
        return f"{self.name} ({_(', ').join(filter(None, (_(self.precision), self.municipality)))})"


@dataclass(frozen=True)
class Landmarks:
    """A street map's places, searched outward from a point in the map's plane."""

    streets: StreetSource
    near: tuple[float, float]

    def find(
        self, text: str, boundaries: Boundaries, limit: int
    ) -> tuple[list[Landmark], list[Landmark]]:
        """Return the places that the text names, and those whose names only contain it."""
        exact: list[Landmark] = []
        partial: list[Landmark] = []
        places, bare = self.streets.places(self.near), _ROUND_A_NAME.sub("", fold(text))
        found = places.search(text, self.near, limit)
        if not found and bare != fold(text):
            found = [place for place in places.search(bare, self.near, limit) if place.is_exact]
        for place in found:
            # The gazetteer's town of the same name is the better answer.
            is_exact = place.is_exact and place.kind != TileKind.DISTRICT
            (exact if is_exact else partial).append(_landmark(place, boundaries))
        return exact, partial

    def after_municipality(self, text: str, boundaries: Boundaries, limit: int) -> list[Landmark]:
        """Return the places meant by a municipality and then a name, as in 渋谷区 宮益坂下."""
        codes, name = split_address(text)
        exact, partial = self.find(name, boundaries, _MOST_WEIGHED) if name else ([], [])
        inside = (one for one in exact + partial if any(is_within(one.code, c) for c in codes))
        return list(inside)[:limit]

    def meant_by(self, text: str, boundaries: Boundaries, limit: int) -> list[Landmark]:
        """Return the places that a report could be put on: those that the text names in full.

        The owner may be left off, so 港小学校 is 市立港小学校, but never 西港小学校. A junction is meant
        only if 交差点 is said, since many are named after a town.
        """
        wanted = fold(text)

        def is_meant(place: NamedPlace) -> bool:
            suffix = SUFFIXES.get(place.kind, "")
            spelt_out = fold(place.name.removesuffix(suffix) + suffix)
            is_named = spelt_out.endswith(wanted) and _OWNER.fullmatch(spelt_out[: -len(wanted)])
            return bool(is_named) or (place.is_exact and not suffix)

        found = self.streets.places(self.near).search(text, self.near, _MOST_WEIGHED)
        meant = [place for place in found if place.kind not in _TOO_VAGUE and is_meant(place)]
        return [
            _landmark(place, boundaries)
            for place in meant[:limit]
            if len(wanted) > 2 or place.is_exact
        ]


def _landmark(place: NamedPlace, boundaries: Boundaries) -> Landmark:
    near = boundaries.near(place.point, _SHORE_DEGREES)
    region = min(near, key=lambda region: region.outline.distance(place.point), default=None)
    code, municipality = (region.code, region.label) if region else ("", "")
    return Landmark(place.name, place.point, TITLES[place.kind], code, municipality)
