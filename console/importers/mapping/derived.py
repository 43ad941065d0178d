"""The column mapping that a type's schema implies, so that every type imports with no file of its own."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from console.importers.mapping.vocabulary import heading_key, vocabulary
from console.misp.feature_type import FeatureType, Label, Property
from console.misp.values import ValueKind

POSITION = ("longitude", "latitude", "position")
OWN_ID = "_id"

_NOT_FROM_COLUMNS = ("sourceColumn", "message/followsUp")
_ASIDE = re.compile(r"[（(].*[）)]$")


def fillable(feature_type: FeatureType) -> dict[str, Property]:
    """Return by path the properties that one cell can fill."""
    return {prop.path: prop for prop in _fillable(feature_type.root)}


def _fillable(parent: Property) -> Iterator[Property]:
    for child in parent.children.values():
        if child.path in _NOT_FROM_COLUMNS or child.kind is ValueKind.GEOMETRY:
            continue
        is_vague_time = "determinate" in child.children
        if child.has_value or is_vague_time:
            yield child
        if not is_vague_time:
            yield from _fillable(child)


def derived_columns(feature_type: FeatureType) -> dict[str, list[str]]:
    """Return by property path the headings that the schema and vocabulary imply.

    A heading goes to the property that it names most exactly, and to none if two tie.
    """
    claims: dict[str, dict[int, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
    for prop in fillable(feature_type).values():
        for rank, names in enumerate(_names(feature_type, prop)):
            for name in names:
                claims[heading_key(name)][100 * rank + prop.path.count("/")][prop.path] = name
    ranked = [(min(by_rank), by_rank[min(by_rank)]) for by_rank in claims.values()]
    columns: dict[str, list[str]] = {path: [] for path in fillable(feature_type)}
    for _rank, paths in sorted(ranked, key=lambda claim: claim[0]):
        for path, name in paths.items() if len(paths) == 1 else ():
            columns[path].append(name)
    extra = [*POSITION] * bool(feature_type.geometries) + [OWN_ID] * bool(feature_type.subject)
    for path in extra:
        names = vocabulary().columns[path]
        if path not in columns:  # a type's own latitude is also its position
            columns[path] = [n for n in names if path in POSITION or heading_key(n) not in claims]
    return columns


def _names(feature_type: FeatureType, prop: Property) -> Iterator[list[str]]:
    """Yield groups of names for a property, from the most exact to the loosest."""
    step, common = prop.path.rpartition("/")[2], vocabulary().columns
    labels = _in_every_language(prop.label)
    yield [prop.path, prop.path.replace("/", "").replace("@", ""), *labels]
    role = "observed" if prop is feature_type.observed else prop.role
    yield [step.lstrip("@"), *common.get(step, ()), *common.get(role, ())]
    yield [_ASIDE.sub("", label) for label in labels]


def derived_values(feature_type: FeatureType) -> dict[str, dict[str, Any]]:
    """Return by property path the words for its choices, and what they mean."""
    values: dict[str, dict[str, Any]] = {}
    for path, prop in fillable(feature_type).items():
        common = vocabulary().values.get(path.rpartition("/")[2], {})
        is_flag = prop.kind is ValueKind.BOOLEAN
        table = {
            word: value
            for word, value in common.items()
            if value in prop.choices or (is_flag and isinstance(value, bool))
        }
        for value, label in prop.choices.items():
            table |= dict.fromkeys(_in_every_language(label), value)
        if table := table | {value: value for value in prop.choices}:
            values[path] = table
    return values


def _in_every_language(label: str) -> list[str]:
    translated = label.translations.values() if isinstance(label, Label) else ()
    return [str(text) for text in (*translated, label) if text]
