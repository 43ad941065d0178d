"""One feature type's latest state, indexed. What is worked out is kept until the layer changes."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from console import safe_xml
from console.geo.distance import Bounds
from console.layers.subject import Subject
from console.misp.feature import GML_ID
from console.misp.protocol import GML, qualified, unprefixed
from console.misp.values import ValueKind, format_scalar
from console.server.wfs.columns import columns_of, flat
from console.server.wfs.offers import Offer
from console.server.wfs.protocol import WfsError
from console.store import Store

_KINDS = {
    bool: ValueKind.BOOLEAN,
    int: ValueKind.INTEGER,
    float: ValueKind.NUMBER,
    datetime: ValueKind.TIME,
}
_LETTERS = (
    "A-Za-z\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5"  # that every edition of XML allows in an id
)
_NOT_IN_AN_ID = re.compile(f"[^{_LETTERS}0-9._-]|_(?=x)")
_AN_ID = re.compile(f"[{_LETTERS}_][{_LETTERS}0-9._-]*")
_OF_EVERY_GML_FEATURE = ("description", "name")


@dataclass(slots=True)
class Row:
    id: str
    values: dict[str, Any]  # by column; what is unknown is absent
    inherited: tuple[str, ...] = ()  # the columns that came as GML's own properties
    written: dict[Hashable, bytes] = field(default_factory=dict)


class Table:
    def __init__(self, offer: Offer, subjects: Sequence[Subject], store: Store) -> None:
        self.offer = offer
        self.subjects = sorted(offer.chosen_from(subjects), key=lambda each: each.id)
        self._store = store
        self._columns = {each.name: each for each in columns_of(offer)}
        self.main_geometry = next(iter(self._columns))
        self._rows: dict[Subject, Row] = {}
        self._indexes: dict[str, shapely.STRtree] = {}

    def take_over_from(self, earlier: "Table") -> None:
        """Keep the rows of the subjects that have not changed."""
        known = earlier._rows
        self._rows = {each: known[each] for each in self.subjects if each in known}

    def row(self, subject: Subject) -> Row:
        if subject not in self._rows:
            self._rows[subject] = self._read(subject)
        return self._rows[subject]

    @cached_property
    def kinds(self) -> dict[str, ValueKind]:
        """The type of each column, in order."""
        kinds = {
            name: c.kind or _kind_of(set(map(type, map(c.read, self.subjects))))
            for name, c in self._columns.items()
        }
        return kinds | dict.fromkeys(self._inherited, ValueKind.TEXT)

    def find(self, written: str) -> str:
        """The column that a request names, with or without prefixes and the type's name."""
        steps = [
            unprefixed(each)
            for each in written.replace("[1]", "").split("/")
            if each not in ("", ".")
        ]
        for path in ("/".join(steps), "/".join(steps[steps[:1] == [self.offer.local_name] :])):
            if path in self.kinds:
                return path
            if path and (own := next((c for c in self._columns.values() if c.path == path), None)):
                return own.name
        raise WfsError(f"unknown property {written} of {self.offer.name}", "propertyName")

    def values(self, name: str) -> list[Any]:
        """A column, with None for what is unknown."""
        return [self.row(each).values.get(name) for each in self.subjects]

    def index(self, name: str) -> shapely.STRtree:
        if name not in self._indexes:
            self._indexes[name] = shapely.STRtree(self.geometries(name))
        return self._indexes[name]

    def geometries(self, name: str) -> NDArray[np.object_]:
        return np.fromiter(map(self._columns[name].read, self.subjects), object, len(self.subjects))

    @cached_property
    def geometry_types(self) -> dict[str, str]:
        """By column, the one GML type that holds all its geometries."""
        shapes = (name for name, each in self._columns.items() if each.kind is ValueKind.GEOMETRY)
        return {name: _common_type(self.geometries(name)) for name in shapes}

    @cached_property
    def dimensions(self) -> list[int]:
        """0 if it has points, 1 if lines, 2 if polygons."""
        found = shapely.get_dimensions(self.geometries(self.main_geometry))
        return sorted(set(found[found >= 0].tolist()))

    @cached_property
    def bounds(self) -> Bounds | None:
        if not self.dimensions:
            return None
        west, south, east, north = shapely.total_bounds(
            self.geometries(self.main_geometry)
        ).tolist()
        return west, south, east, north

    def id_of(self, subject: Subject) -> str:
        """The id that a registered feature's sender gave it, unless another has that too."""
        if self.offer.registered and self._uses_of_ids[own := self.row(subject).id] == 1:
            return own
        return self._our_id(subject)

    @cached_property
    def _uses_of_ids(self) -> Counter[str]:
        return Counter(self.row(each).id for each in self.subjects)

    @cached_property
    def _inherited(self) -> tuple[str, ...]:
        """Those of GML's own properties that a registered type does not declare for itself."""
        own = {name.lower() for name, each in self._columns.items() if each.path}
        return tuple(
            each for each in _OF_EVERY_GML_FEATURE if self.offer.registered and each not in own
        )

    def _our_id(self, subject: Subject) -> str:
        return _NOT_IN_AN_ID.sub(
            lambda m: f"_x{ord(m[0]):X}_", f"{self.offer.local_name}.{subject.id}"
        )

    def _read(self, subject: Subject) -> Row:
        row = Row(self._our_id(subject), {})
        for name, column in self._columns.items():
            if (value := column.read(subject)) is not None and (value := flat(value)) is not None:
                row.values[name] = format_scalar(value) if column.kind is ValueKind.TEXT else value
        if self.offer.registered:
            element = safe_xml.parse(self._store.xml(subject.reports[0]))
            given = element.get(GML_ID) or element.get("fid", "")
            if _AN_ID.fullmatch(given) and not given.startswith("honbu."):
                row.id = given
            for name in self._inherited:
                if text := element.findtext(qualified(GML, name), "").strip():
                    row.values[name] = text
                    row.inherited += (name,)
        return row


def _kind_of(types: set[type]) -> ValueKind:
    kinds = {_KINDS.get(each, ValueKind.TEXT) for each in types - {type(None)}}
    if kinds == {ValueKind.INTEGER, ValueKind.NUMBER}:
        return ValueKind.NUMBER
    return kinds.pop() if len(kinds) == 1 else ValueKind.TEXT


def _common_type(geometries: NDArray[np.object_]) -> str:
    _ids, firsts = np.unique(shapely.get_type_id(geometries), return_index=True)
    names: set[str] = {each.geom_type for each in geometries[firsts] if each is not None}
    singles = {each.removeprefix("Multi") for each in names}
    if len(singles) != 1 or "GeometryCollection" in names:
        return "Geometry"
    return max(names, key=len)
