"""Stations, schools, bridges, junctions and other named places, to search by name."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from console.geo import mercator
from console.i18n import N_
from console.ragged import Integers
from console.text import fold
from console.tiles.grid import Tile
from console.tiles.streets.kinds import TileKind
from console.tiles.streets.shapes import StreetTile

# What can be searched for, in the order in which equal matches are listed.
TITLES = {
    TileKind.STATION: N_("Station"),
    TileKind.SCHOOL: N_("School"),
    TileKind.PUBLIC_OFFICE: N_("Public office"),
    TileKind.HOSPITAL: N_("Hospital"),
    TileKind.FIRE_STATION: N_("Fire station"),
    TileKind.POLICE: N_("Police"),
    TileKind.BRIDGE_NAME: N_("Bridge or viaduct"),
    TileKind.TUNNEL_NAME: N_("Tunnel"),
    TileKind.JUNCTION: N_("Junction"),
    TileKind.INTERCHANGE: N_("Interchange"),
    TileKind.NATIONAL_NUMBER: N_("National road"),
    TileKind.PREFECTURAL_NUMBER: N_("Prefectural road"),
    TileKind.ROAD_NAME: N_("Main road"),
    TileKind.STREET_NAME: N_("Named street"),
    TileKind.DISTRICT: N_("Neighbourhood"),
    TileKind.PARK_NAME: N_("Park"),
    TileKind.MOUNTAIN: N_("Mountain"),
    TileKind.POST_OFFICE: N_("Post office"),
    TileKind.TEMPLE: N_("Shrine or temple"),
    TileKind.LANDMARK: N_("Landmark"),
    TileKind.BUS_STOP: N_("Bus stop"),
    TileKind.SHOP: N_("Shop or business"),
    TileKind.BUILDING_NAME: N_("Building"),
}
_ORDER = {kind: position for position, kind in enumerate(TITLES)}
_NUMBERED = {TileKind.NATIONAL_NUMBER: "国道{}号", TileKind.PREFECTURAL_NUMBER: "{}号"}
ROAD_KINDS = (*_NUMBERED, TileKind.ROAD_NAME, TileKind.STREET_NAME)
# What a caller adds to a name that the map gives without it.
SUFFIXES = {TileKind.JUNCTION: "交差点", TileKind.BUS_STOP: "バス停"}
_SAME_PLACE_DEGREES = 0.003  # a station or a bridge is often several features with one name
_MOST_RANKED = 5_000


class NamedPlace(NamedTuple):
    """A place that a search found."""

    kind: TileKind
    name: str
    point: shapely.Point  # longitude, latitude
    is_exact: bool  # whether the text was its whole name


@dataclass(frozen=True)
class NamedPlaces:
    """Places as columns, with a line of folded spellings for each."""

    kinds: Integers
    names: Sequence[str]
    xy: mercator.Points  # in the map's plane
    spellings: str

    def search(self, text: str, near: tuple[float, float], limit: int) -> list[NamedPlace]:
        """Return the places whose names hold every word: whole names first, then by kind and nearness.

        A road is given once, at its nearest point.
        """
        if not (words := [fold(word) for word in text.replace("|", " ").split()]):
            return []
        ranked, index, counted = [], 0, 0
        lines = re.finditer(f"{re.escape(max(words, key=len))}.*", self.spellings)
        for match in itertools.islice(lines, _MOST_RANKED):
            index += self.spellings.count("\n", counted, match.start())
            counted = match.start()
            line = self.spellings[self.spellings.rfind("\n", 0, counted) + 1 : match.end()]
            if all(word in line for word in words):
                is_exact, kind = "".join(words) in line.split("|"), TileKind(self.kinds[index])
                ranked.append((not is_exact, _ORDER[kind], math.dist(near, self.xy[index]), index))
        firsts: dict[str | int, tuple[bool, int]] = {}
        for is_partial, _order, _distance, index in sorted(ranked):
            is_road = self.kinds[index] in ROAD_KINDS
            firsts.setdefault(self.names[index] if is_road else index, (is_partial, index))
        return [
            NamedPlace(
                TileKind(self.kinds[index]),
                self.names[index],
                mercator.unprojected(shapely.Point(self.xy[index])),
                not is_partial,
            )
            for is_partial, index in itertools.islice(firsts.values(), limit)
        ]


class PlaceList:
    """Gathers the places of many tiles, each only once."""

    def __init__(self) -> None:
        self._places: dict[tuple[int, str, int, int], tuple[float, float, str]] = {}

    def add(self, address: Tile, tile: StreetTile) -> None:
        """Add the places that lie in a tile. A bridge or tunnel stands at its middle."""
        chosen = np.flatnonzero(np.isin(tile.kinds, list(TITLES)))
        west, south, _east, north = address.bounds
        for kind, (label, english), (across, down) in zip(
            tile.kinds[chosen].tolist(),
            tile.names[chosen].tolist(),
            tile.middles(chosen).tolist(),
            strict=True,
        ):
            if label and 0 <= across <= 1 and 0 <= down <= 1:
                name = _NUMBERED.get(kind, "{}").format(label)
                x, y = west + across * (north - south), north - down * (north - south)
                column, row = int(x / _SAME_PLACE_DEGREES), int(y / _SAME_PLACE_DEGREES)
                around = (0,) if kind == TileKind.SHOP else (-1, 0, 1)  # a chain's shops are many
                cells = (
                    (kind, name, column + right, row + up) for right in around for up in around
                )
                if self._places.keys().isdisjoint(cells):
                    self._places[kind, name, column, row] = x, y, english

    def indexed(self) -> NamedPlaces:
        """Return what has been gathered, ready to search."""
        places = sorted(self._places.items(), key=lambda item: _ORDER[TileKind(item[0][0])])
        return NamedPlaces(
            np.array([key[0] for key, _place in places], dtype=np.uint8),
            [key[1] for key, _place in places],
            np.array([place[:2] for _key, place in places]).reshape(-1, 2),
            "\n".join(_spellings(TileKind(key[0]), key[1], place[2]) for key, place in places),
        )


def _spellings(kind: TileKind, name: str, english: str) -> str:
    suffix = SUFFIXES.get(kind, "")
    spelt_out = name.removesuffix(suffix) + suffix
    if kind == TileKind.INTERCHANGE:
        spelt_out = name.replace("IC", "インターチェンジ").replace("JCT", "ジャンクション")
    elif kind == TileKind.NATIONAL_NUMBER:
        spelt_out = f"{name}線|R{name.strip('国道号')}"
    elif kind == TileKind.PREFECTURAL_NUMBER:
        spelt_out = "|".join(f"{owner}道{name}{end}" for owner in "都道府県" for end in ("", "線"))
    elif kind == TileKind.STATION and english and "station" not in english.lower():
        spelt_out = f"{english} Station"
    return fold("|".join(dict.fromkeys(filter(None, (name, spelt_out, english)))))
