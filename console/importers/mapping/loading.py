"""Loads the shipped and the user's column mappings, and completes them from the schemas."""

import functools
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from console import paths
from console.errors import HonbuError
from console.importers.mapping.derived import POSITION, derived_columns, derived_values
from console.importers.mapping.mappings import DIMENSIONS, FOR_RULES, TICKS, Mapping, kind_of
from console.importers.mapping.vocabulary import faulty, heading_key, merged, read_toml, vocabulary
from console.misp.catalogue import Catalogue
from console.misp.feature_type import FeatureType

_NOT_FROM_TABLES = (
    "brief",
    "bulletin",
    "form4-override",
    "transport",
    "import-record",
    "private-import-record",
)
_FAULTS = (OSError, ValueError, TypeError, KeyError, AttributeError, re.error, HonbuError)


def load_mappings(catalogue: Catalogue | None = None) -> list[Mapping]:
    """Return a mapping for each type, and for each file that describes one source.

    A user's file adds to the shipped one of the same name. A file that is named after a kind adds
    to what that kind's schema implies.
    """
    catalogue = catalogue or Catalogue()
    documents = dict(_shipped())
    mappings = {
        name: _shipped_mapping(name, catalogue.find(document["kind"]))
        for name, document in documents.items()
    }
    for path in sorted((paths.home() / "mappings").glob("*.toml")):
        mappings[path.stem] = _users_mapping(path, documents.get(path.stem), catalogue)
    for feature_type in catalogue:
        if feature_type.kind not in _NOT_FROM_TABLES and kind_of(feature_type) not in mappings:
            mappings[kind_of(feature_type)] = _shipped_mapping(kind_of(feature_type), feature_type)
    return list(mappings.values())


@functools.cache
def _shipped() -> dict[str, dict[str, Any]]:
    files = sorted((paths.RESOURCES / "mappings").glob("*.toml"))
    return {path.stem: read_toml(path) for path in files}


@functools.lru_cache(maxsize=256)
def _shipped_mapping(name: str, feature_type: FeatureType) -> Mapping:
    return _built(name, feature_type, _shipped().get(name, {}))


def _users_mapping(path: Path, shipped: dict[str, Any] | None, catalogue: Catalogue) -> Mapping:
    try:
        document = read_toml(path)
        listed = (set(map(heading_key, names)) for names in document.get("columns", {}).values())
        uses = Counter(key for keys in listed for key in keys)
        document["shared"] = frozenset(key for key, count in uses.items() if count > 1)
        if shipped:
            document = merged(shipped, document | {"added_columns": document.get("columns", {})})
        return _built(path.stem, catalogue.find(document["kind"]), document)
    except _FAULTS as error:
        raise faulty(path, error) from error


def _built(name: str, feature_type: FeatureType, document: dict[str, Any]) -> Mapping:
    settings = {key: value for key, value in document.items() if key != "kind"}
    return _completed(_checked(Mapping(name, feature_type, **settings)))


def _completed(mapping: Mapping) -> Mapping:
    columns, values = derived_columns(mapping.type), derived_values(mapping.type)
    if mapping.name != mapping.kind:
        columns = {path: vocabulary().columns[path] for path in POSITION if path in columns}
    taken = {heading_key(name) for names in mapping.columns.values() for name in names}
    free = {
        path: [n for n in names if heading_key(n) not in taken] for path, names in columns.items()
    }
    subject = mapping.type.subject
    needs_id = subject is not None and "required" in subject.hints
    return replace(
        mapping,
        columns=merged(mapping.columns, free),
        values=merged(values, mapping.values),
        required=[*mapping.required, *([subject.path] if subject and needs_id else [])],
    )


def _checked(mapping: Mapping) -> Mapping:
    known = {prop.path for prop in mapping.type.root.descendants()} | {*POSITION, ""}
    named = (*mapping.columns, *mapping.values, *mapping.extract, *mapping.constants)
    for path in (*named, *mapping.required, *mapping.deciding, *mapping.phrases, mapping.history):
        if path.partition(TICKS)[0] not in known and not path.startswith(FOR_RULES):
            raise ValueError(f"{mapping.kind} has no property {path}")
    if not all(isinstance(names, list) for names in mapping.columns.values()):
        raise ValueError('each column needs a list of headings, as in name = ["名称"]')
    if mapping.shape not in ("", *DIMENSIONS):
        raise ValueError(f"shape is none of {', '.join(DIMENSIONS)}")
    phrases = (pattern for table in mapping.phrases.values() for pattern in table)
    patterns = (mapping.ignore, mapping.titles, mapping.unless, mapping.skip, *phrases)
    for pattern in (*patterns, *mapping.extract.values(), *mapping.opposite.values()):
        re.compile(pattern)
    return mapping
