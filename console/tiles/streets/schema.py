"""What every vocabulary of map data is translated into."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from console.ragged import Integers, offsets_of, owners_of, take_rows
from console.tiles.streets.kinds import SURFACE, TileKind

_NUMBER_KINDS = {
    TileKind.EXPRESSWAY: TileKind.EXPRESSWAY_NUMBER,
    TileKind.NATIONAL_ROAD: TileKind.NATIONAL_NUMBER,
    TileKind.PREFECTURAL_ROAD: TileKind.PREFECTURAL_NUMBER,
}
_ROUTE_NUMBER = re.compile(r"[A-Z]{0,2}\d{1,4}[A-Z]?|[A-Z]{1,2}")
_LONGEST_NAME = 100


class Role(NamedTuple):
    """One way in which a feature appears on the map. A road has a line, a name and a number."""

    kind: TileKind
    level: int = SURFACE
    name: str = ""
    english: str = ""


Rule = Callable[[int, Mapping[str, Any]], Iterable[Role]]
"""Gives the roles of a feature, from its geometry type and its properties."""


class Schema(NamedTuple):
    """One publisher's layers and properties, and what they mean."""

    rules: Mapping[str, Rule]  # by layer
    keys: frozenset[str]  # the properties that the rules read
    name_layers: tuple[str, ...]  # those that a search has to read
    always_has_sea: bool


def role_rows(roles: Sequence[Sequence[Role]], classes: Integers) -> tuple[NDArray[Any], Integers]:
    """Return a row for each role of each item, and its item. `roles` is by class, and `classes` by item."""
    items, offsets = take_rows(offsets_of([len(some) for some in roles]), classes)
    rows = np.array([role for some in roles for role in some], dtype=object)
    return rows.reshape(-1, len(Role._fields))[items], owners_of(offsets)


def named(kind: TileKind | None, name: object, english: object = "") -> Iterator[Role]:
    """Yield the role of a name, if there is both a kind and a name."""
    if not kind:
        return
    name, english = _tidy(name), _tidy(english)
    if name or english:
        if kind == TileKind.STATION and not name.isascii() and not name.endswith(("駅", "場")):
            name += "駅"
        yield Role(kind, SURFACE, name or english, english)


def road_names(road: TileKind, name: object, english: object, ref: object) -> Iterator[Role]:
    """Yield the name of a road of this kind, and its first route number."""
    yield from named(
        TileKind.ROAD_NAME if road > TileKind.STREET else TileKind.STREET_NAME, name, english
    )
    if ref and (number := _ROUTE_NUMBER.search(_tidy(ref))):
        yield from named(_NUMBER_KINDS.get(road), number[0])


def _tidy(text: object) -> str:
    if not text:
        return ""
    return " ".join(unicodedata.normalize("NFKC", str(text)[:_LONGEST_NAME]).split())
