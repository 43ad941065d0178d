"""The road lines that a network is built from: one by one, or as columns."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag, auto
from typing import Any, Literal, Self

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from console import ragged
from console.osm.sections import TurnRestriction
from console.ragged import Floats, Integers
from console.routing import junctions

FOREIGN_NODES = 2**62  # node ids that are not OpenStreetMap's are numbered from here


class Trait(IntFlag):
    """What is known of a road line, or of an edge."""

    ONE_WAY = auto()
    LIMITED_ACCESS = auto()  # entered only at interchanges
    BRIDGE = auto()
    TUNNEL = auto()
    MAJOR = auto()  # a national or prefectural road, or an expressway
    MINOR = auto()  # a driveway, a car-park aisle or a track
    FERRY_LANDING = auto()
    LOOSE = auto()  # drawn without topology, so it meets other lines inexactly
    JOINS_AT_VERTICES = auto()
    OUTLYING = auto()  # beyond an atlas's area, where it has only the main roads
    GAP = auto()  # no road, but a short edge between two lines that nearly meet
    REPLACED = auto()  # an edge whose place its pieces have taken
    MAIN = auto()  # undamaged, it leads to and from a real part of the network
    DETACHED = auto()  # among streets that no road joins to any main part
    TIGHT = auto()  # too low, narrow or weak for a large vehicle
    TEMPORARY = auto()  # laid for one disaster


NO_TRAITS = Trait(0)
LINE = np.dtype(
    [
        ("kmh", "f4"),
        ("stretch", "f8"),  # its stated length over its drawn one
        ("traits", "u2"),
        ("level", "i1"),
        ("label", "i4"),
        ("source", "u4"),
        ("way", "i8"),
        ("nodes", "i8", 2),  # 0 where an end has no id
        ("barred", "?", 2),
    ]
)


@dataclass(frozen=True, slots=True)
class RoadLink:
    """One road line, in longitude and latitude."""

    id: str
    geometry: BaseGeometry
    kmh: float
    name: str = ""
    one_way: bool = False
    joins: Literal["ends", "vertices", "nearby"] = "nearby"
    nodes: tuple[str, str] | None = None
    metres: float | None = None
    limited_access: bool = False
    number: str = ""  # of its route
    traits: Trait = NO_TRAITS
    level: int = 0  # above the ground
    source: str = ""  # the file that it came from
    barred: tuple[bool, bool] = (False, False)  # a barrier stands at its start, or at its end
    way: int = 0  # OpenStreetMap's id, which turn restrictions name
    restrictions: tuple[TurnRestriction, ...] = ()
    is_national: bool = False  # 国道, whatever its speed limit

    @property
    def all_traits(self) -> int:
        """Its traits, with those that other fields imply."""
        return (
            self.traits.value
            | Trait.ONE_WAY.value * self.one_way
            | Trait.LIMITED_ACCESS.value * self.limited_access
            | _JOINS[self.joins]
        )


_JOINS = {
    "ends": 0,
    "vertices": Trait.JOINS_AT_VERTICES.value,
    "nearby": (Trait.JOINS_AT_VERTICES | Trait.LOOSE).value,
}


@dataclass(frozen=True)
class RoadLines:
    """Single road lines as columns, in longitude and latitude."""

    xy: Floats
    offsets: Integers
    table: NDArray[Any]  # of LINE
    labels: Sequence[str]
    restrictions: Sequence[TurnRestriction] = ()

    @classmethod
    def of(cls, links: Sequence[RoadLink]) -> Self:
        """Convert links, of which some may have several parts."""
        labels: dict[str, int] = {}
        foreign: dict[str, int] = {}
        table = np.fromiter((_row(link, labels, foreign) for link in links), LINE, len(links))
        geometries = np.fromiter((link.geometry for link in links), object, len(links))
        parts, owners = junctions.single_lines(geometries)
        table = table[owners]
        table["nodes"][np.diff(owners, prepend=-1) == 0, 0] = 0
        table["nodes"][np.diff(owners, append=-1) == 0, 1] = 0
        junctions.add_junction_vertices(parts, table["traits"] & Trait.LOOSE.value > 0)
        xy, part = junctions.vertices_of(parts)
        # A stated length wins, unless it is too far from the drawn one to be in metres.
        drawn = np.bincount(owners[part[1:]], step_metres(xy) * (np.diff(part) == 0), len(links))
        ratio = np.array([link.metres or np.nan for link in links]) / np.maximum(drawn, 0.01)
        table["stretch"] = np.where((ratio > 0.5) & (ratio < 5), ratio, 1)[owners]
        offsets = ragged.offsets_of(shapely.get_num_coordinates(parts))
        restrictions = [restriction for link in links for restriction in link.restrictions]
        return cls(xy, offsets, table, list(labels), restrictions)


def label_of(name: str, number: str) -> str:
    """Return a road's name and route number as the one text that an edge keeps."""
    return f"{name}\x1f{number}"


def step_metres(xy: Floats) -> Floats:
    """Return the length on the ellipsoid from each vertex to the next."""
    latitude = np.radians(xy[1:, 1] + xy[:-1, 1]) / 2
    squeeze = 1 - 0.00669438 * np.sin(latitude) ** 2
    east, north = np.radians(np.diff(xy, axis=0)).T * 6_378_137 / np.sqrt(squeeze)
    return np.asarray(np.hypot(east * np.cos(latitude), north * 0.99330562 / squeeze))


def _row(link: RoadLink, labels: dict[str, int], foreign: dict[str, int]) -> tuple[Any, ...]:
    def node_number(name: str) -> int:
        digits = name.removeprefix("osm/")
        if digits != name and digits.removeprefix("-").isdecimal() and len(digits) < 18:
            return int(digits)
        return foreign.setdefault(name, FOREIGN_NODES + len(foreign))

    label = labels.setdefault(label_of(link.name, link.number), len(labels))
    nodes = tuple(map(node_number, link.nodes)) if link.nodes else (0, 0)
    source = zlib.crc32(link.source.encode())
    return link.kmh, 1, link.all_traits, link.level, label, source, link.way, nodes, link.barred
