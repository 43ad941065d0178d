"""How values are kept in a type's columns, and how rows become reports again."""

import functools
import itertools
import json
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import Any

import shapely

from console import times
from console.misp.feature_type import FeatureType, Property
from console.misp.values import ValueKind
from console.store.report import Report

UNDATED = -(2**62)  # sorts before every real time, so any dated report is later

_instant = functools.lru_cache(maxsize=4096)(times.from_microseconds)
_READERS: dict[ValueKind, Callable[[Any], Any]] = {
    ValueKind.TIME: _instant,
    ValueKind.BOOLEAN: bool,
}


def to_column(value: Any) -> Any:
    """Return a property's value in the form that its column stores."""
    if isinstance(value, datetime):
        return times.to_microseconds(value)
    if isinstance(value, list):
        return json.dumps([to_column(member) for member in value], ensure_ascii=False)
    return value


def decoded(
    feature_type: FeatureType, paths: Sequence[str], rows: Sequence[Sequence[Any]]
) -> Iterator[Report]:
    """Return the reports that these rows hold.

    Each row has six columns about the report, and then one for each path.
    """
    ids, subjects, observed, received, sources, stands, *columns = zip(*rows, strict=True)
    values: list[dict[str, Any]] = [{} for _row in rows]
    for path, column in zip(paths, columns, strict=True):
        if column.count(None) < len(column):
            prop = feature_type.properties[path]
            for holder, value in zip(values, _read_column(prop, column), strict=True):
                if value is not None:
                    holder[path] = value
    return map(
        Report,
        itertools.repeat(feature_type),
        ids,
        subjects,
        [None if microseconds == UNDATED else _instant(microseconds) for microseconds in observed],
        map(_instant, received),
        _shared(sources),
        map(bool, stands),
        values,
    )


def is_list(prop: Property) -> bool:
    """Return whether the property's column holds a JSON list.

    Repeated geometries are one collection instead.
    """
    return prop.many and prop.kind is not ValueKind.GEOMETRY


def _read_column(prop: Property, column: Sequence[Any]) -> Sequence[Any]:
    def read_all(stored: Sequence[Any]) -> Sequence[Any]:
        read = _READERS.get(prop.kind)
        return [None if value is None else read(value) for value in stored] if read else stored

    if prop.kind is ValueKind.GEOMETRY:
        return list(shapely.from_wkb(column))
    if is_list(prop):
        return [None if text is None else read_all(json.loads(text)) for text in column]
    return _shared(column) if prop.kind is ValueKind.TEXT else read_all(column)


def _shared(texts: Sequence[Any]) -> list[Any]:
    """Return the texts with equal ones as one object, since most of a column repeats."""
    return list(map({}.setdefault, texts, texts))
