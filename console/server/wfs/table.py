"""One feature type's latest state, indexed. What is worked out is kept until the layer changes."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from operator import attrgetter
from typing import Any

import numpy as np

from console import safe_xml
from console.layers.subject import Subject
from console.misp.feature import GML_ID
from console.misp.protocol import GML, qualified, unprefixed
from console.misp.values import ValueKind, format_scalar
from console.server.wfs.columns import columns_of, flat
from console.server.wfs.feature_types import WfsFeatureType
from console.server.wfs.protocol import WfsError
from console.server.wfs.shapes import Shapes
from console.store import Store

_KINDS = {
    bool: ValueKind.BOOLEAN,
    int: ValueKind.INTEGER,
    float: ValueKind.NUMBER,
    datetime: ValueKind.TIME,
}
# Those that every edition of XML allows in an id.
_LETTERS = "A-Za-z\u3041-\u3094\u30a1-\u30fa\u4e00-\u9fa5"
_NOT_IN_AN_ID = re.compile(f"[^{_LETTERS}0-9._-]|_(?=x)")
_AN_ID = re.compile(f"[{_LETTERS}_][{_LETTERS}0-9._-]*")
_OF_EVERY_GML_FEATURE = ("description", "name")


@dataclass(slots=True)
class WfsRow:
    """One feature's id and values, with its cached text."""

    id: str
    values: dict[str, Any]  # by column, in order; what is unknown is absent
    inherited: tuple[str, ...] = ()  # the columns that came as GML's own properties
    written: dict[Hashable, bytes] = field(default_factory=dict)


class WfsTable:
    """The features of one type, sorted by id."""

    def __init__(self, wfs_type: WfsFeatureType, subjects: Sequence[Subject], store: Store) -> None:
        self.wfs_type = wfs_type
        self.subjects = sorted(wfs_type.chosen_from(subjects), key=attrgetter("id"))
        self._store = store
        self._columns = {column.name: column for column in columns_of(wfs_type)}
        self.main_geometry = next(iter(self._columns))
        self.shapes = {
            name: Shapes(np.fromiter(map(column.read, self.subjects), object, len(self.subjects)))
            for name, column in self._columns.items()
            if column.kind is ValueKind.GEOMETRY
        }
        self._rows: dict[Subject, WfsRow] = {}
        self._types = {
            name: set[type]() for name, column in self._columns.items() if not column.kind
        }
        self._untyped: Sequence[Subject] = self.subjects

    def take_over_from(self, earlier: "WfsTable") -> None:
        """Keep what was worked out for the subjects that have not changed."""
        before, now = set(earlier.subjects), set(self.subjects)
        self._rows = earlier._rows.copy()
        for gone in before - now:
            self._rows.pop(gone, None)
        if not earlier._untyped:
            self._types = {name: set(types) for name, types in earlier._types.items()}
            self._untyped = list(now - before)
        for name, shapes in earlier.shapes.items():
            if shapes.are(self.shapes[name].geometries):
                self.shapes[name] = shapes

    def row(self, subject: Subject) -> WfsRow:
        """Return a subject's row, read on first use."""
        if subject not in self._rows:
            self._rows[subject] = self._read(subject)
        return self._rows[subject]

    @cached_property
    def kinds(self) -> dict[str, ValueKind]:
        """The type of each column, in order. Where no schema gives one, the values do."""
        for name, types in self._types.items():
            types |= set(map(type, map(self._columns[name].read, self._untyped)))
        self._untyped = ()
        kinds = {name: c.kind or _kind_of(self._types[name]) for name, c in self._columns.items()}
        return kinds | dict.fromkeys(self._inherited, ValueKind.TEXT)

    def find(self, written: str) -> str:
        """Return the column that a request names, with or without prefixes and the type's name."""
        steps = [
            unprefixed(step)
            for step in written.replace("[1]", "").split("/")
            if step not in ("", ".")
        ]
        for path in ("/".join(steps), "/".join(steps[steps[:1] == [self.wfs_type.local_name] :])):
            if path in self.kinds:
                return path
            if path and (own := next((c for c in self._columns.values() if c.path == path), None)):
                return own.name
        raise WfsError(f"unknown property {written} of {self.wfs_type.name}", "propertyName")

    def values(self, name: str) -> list[Any]:
        """Return a column, with None for what is unknown."""
        return [self.row(subject).values.get(name) for subject in self.subjects]

    def id_of(self, subject: Subject) -> str:
        """Return a feature's id: its sender's if that is unique, or else ours."""
        if self.wfs_type.registered and self._uses_of_ids[own := self.row(subject).id] == 1:
            return own
        return self._our_id(subject)

    @cached_property
    def _uses_of_ids(self) -> Counter[str]:
        return Counter(self.row(subject).id for subject in self.subjects)

    @cached_property
    def _inherited(self) -> tuple[str, ...]:
        """Those of GML's own properties that a registered type does not declare for itself."""
        own = {name.lower() for name, column in self._columns.items() if column.path}
        return tuple(
            name for name in _OF_EVERY_GML_FEATURE if self.wfs_type.registered and name not in own
        )

    def _our_id(self, subject: Subject) -> str:
        return _NOT_IN_AN_ID.sub(
            lambda m: f"_x{ord(m[0]):X}_", f"{self.wfs_type.local_name}.{subject.id}"
        )

    def _read(self, subject: Subject) -> WfsRow:
        row = WfsRow(self._our_id(subject), {})
        known = subject.values
        for column in [c for c in self._columns.values() if not c.path or c.path in known]:
            if (value := flat(column.read(subject))) is not None:
                row.values[column.name] = (
                    format_scalar(value) if column.kind is ValueKind.TEXT else value
                )
        if self.wfs_type.registered:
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
    kinds = {_KINDS.get(value_type, ValueKind.TEXT) for value_type in types - {type(None)}}
    if kinds == {ValueKind.INTEGER, ValueKind.NUMBER}:
        return ValueKind.NUMBER
    return kinds.pop() if len(kinds) == 1 else ValueKind.TEXT
