"""The flat, typed properties of a feature type, and where each finds its value."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from console.geo.crs import is_on_earth
from console.layers.fields import Field
from console.layers.subject import Subject
from console.misp.feature_type import FeatureType, Property
from console.misp.values import ValueKind, format_scalar
from console.server.wfs.feature_types import WfsFeatureType

_FORMS_OF_A_VAGUE_TIME = ("determinate", "partial", "fuzzy")


@dataclass(frozen=True)
class WfsColumn:
    """One property of a WFS feature type, and how to read it from a subject."""

    name: str
    kind: ValueKind | None  # None where a layer works the value out, so that no schema says
    read: Callable[[Subject], Any]
    path: str = ""  # in the schema, which filters may use as a name; it has no value but there


COMMON = (
    WfsColumn("geometry", ValueKind.GEOMETRY, lambda subject: subject.geometry),
    WfsColumn("id", ValueKind.TEXT, lambda subject: subject.id),
    WfsColumn("name", ValueKind.TEXT, lambda subject: subject.name),
    WfsColumn("status", ValueKind.TEXT, lambda subject: subject.state.key),
    WfsColumn(
        "doubts", ValueKind.TEXT, lambda subject: [doubt.name.lower() for doubt in subject.doubts]
    ),
    WfsColumn("observedAt", ValueKind.TIME, lambda subject: subject.observed),
)


def columns_of(wfs_type: WfsFeatureType) -> list[WfsColumn]:
    """Return a type's columns, with the main geometry first because a GIS draws that one."""
    if registered := wfs_type.registered:
        return _of_registered(registered)
    return _distinct([*COMMON, *(_of_field(wfs_type, field) for field in wfs_type.fields)])


def flat(value: Any) -> Any:
    """Return a value as one cell: several become one text, and unknown becomes None."""
    if isinstance(value, list | tuple):
        value = ", ".join(format_scalar(item) for item in value if item is not None)
    return None if isinstance(value, str) and not value else value


def _of_field(wfs_type: WfsFeatureType, field: Field) -> WfsColumn:
    for source in reversed(wfs_type.sources):
        if prop := source.properties.get(field.path):
            return WfsColumn(field.name, _kind(prop), _at(field.path), field.path)
        if any(f"{field.path}/{form}" in source.properties for form in _FORMS_OF_A_VAGUE_TIME):
            return WfsColumn(field.name, ValueKind.TEXT, field.value)
    return WfsColumn(field.name, None, field.value)


def _kind(prop: Property) -> ValueKind:
    is_list = prop.many and prop.kind is not ValueKind.GEOMETRY
    return ValueKind.TEXT if is_list or prop.kind is ValueKind.UNRESOLVED else prop.kind


def _of_registered(feature_type: FeatureType) -> list[WfsColumn]:
    """Return a registered type's columns, whose own properties keep their names."""
    own, (geometry, *others) = list(_own_columns(feature_type)), COMMON
    shapes = [column for column in own if column.kind is ValueKind.GEOMETRY]
    if len(shapes) == 1:
        own.remove(shapes[0])
        return _distinct([*shapes, *own, *others])
    *rest, main = _distinct([*own, *others, geometry])
    return [main, *rest]


def _own_columns(feature_type: FeatureType) -> Iterator[WfsColumn]:
    for path, prop in feature_type.properties.items():
        name = re.sub(r"[^\w.-]|^(?=[\d.-])", "_", path.replace("@", ""))
        read = _shape_at(path) if prop.kind is ValueKind.GEOMETRY else _at(path)
        yield WfsColumn(name, _kind(prop), read, path)


def _at(path: str) -> Callable[[Subject], Any]:
    return lambda subject: subject.values.get(path)


def _shape_at(path: str) -> Callable[[Subject], Any]:
    """Return a reader of a geometry, which gives None for one on an unnamed local grid."""
    return lambda s: shape if (shape := s.values.get(path)) and is_on_earth(shape) else None


def _distinct(columns: list[WfsColumn]) -> list[WfsColumn]:
    """Rename later columns that repeat a name, ignoring case as GDAL does."""
    named: dict[str, WfsColumn] = {}
    for column in columns:
        while column.name.lower() in named:
            column = replace(column, name=f"_{column.name}")
        named[column.name.lower()] = column
    return list(named.values())
