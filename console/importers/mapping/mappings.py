"""Column mappings: data files that say which heading is which property. See docs/importing.md."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from console import paths
from console.errors import HonbuError
from console.importers.mapping.derived import POSITION, derived_columns, derived_values
from console.importers.mapping.vocabulary import faulty, heading_key, merged, read_toml, vocabulary
from console.misp.catalogue import Catalogue
from console.misp.feature_type import FeatureType
from console.text import fold

FOR_RULES = "_"  # begins a column that a kind's rules read, and that is no property
TICKS = "="  # path=word is a column of flags, each of which adds that word to the property
DIMENSIONS = {"point": 0, "line": 1, "area": 2}

_NOT_FROM_TABLES = ("bulletin", "form4-override", "transport")


@dataclass(frozen=True)
class Mapping:
    """The headings and words with which files give one type's properties."""

    name: str
    type: FeatureType
    columns: dict[str, list[str]] = field(default_factory=dict)  # each path's possible headings
    signature: Sequence[Sequence[str]] = ()  # a file with one heading of each group is of this kind
    titles: str = ""  # words in a file's name or title that tell the kind where no signature does
    required: Sequence[str] = ()
    shape: str = ""
    ignore: str = ""
    code_width: int = 0
    history: str = ""  # the property under a heading that is only a time
    values: dict[str, dict[str, Any]] = field(default_factory=dict)
    extract: dict[str, str] = field(default_factory=dict)  # by path, finds the value in prose
    constants: dict[str, Any] = field(default_factory=dict)
    never_as: Sequence[str] = ()  # kinds that would turn its meaning round
    added_columns: dict[str, list[str]] = field(default_factory=dict)  # by a user, to a shipped one

    @property
    def kind(self) -> str:
        """The kind of report that the mapping makes."""
        return kind_of(self.type)

    def match(self, headings: Sequence[str]) -> dict[str, str]:
        """Return by property path the heading that holds it."""
        present = {heading_key(heading): heading for heading in reversed(headings)}
        found = {
            path: next((present[key] for key in keys if key in present), "")
            for path, keys in self.keys.items()
        }
        return {path: heading for path, heading in found.items() if heading}

    def is_signed_by(self, headings: Sequence[str]) -> bool:
        """Return whether the headings include one from every group of the signature."""
        present = set(map(heading_key, headings))
        groups = [{*map(heading_key, self._with_synonyms(group))} for group in self.signature]
        return bool(groups) and all(present & group for group in groups)

    def _with_synonyms(self, headings: Sequence[str]) -> list[str]:
        """Return the headings, and those that a user added for the same properties."""
        added = (
            names
            for path, names in self.added_columns.items()
            if {*self.columns[path]} & {*headings}
        )
        return [*headings, *(name for names in added for name in names)]

    @cached_property
    def keys(self) -> dict[str, list[str]]:
        """The normalised headings of each property."""
        return {path: list(map(heading_key, names)) for path, names in self.columns.items()}

    @cached_property
    def spellings(self) -> dict[str, dict[str, Any]]:
        """The normalised words of each property, and what they mean."""
        return {
            path: {fold(text): value for text, value in table.items()}
            for path, table in self.values.items()
        }


def kind_of(feature_type: FeatureType) -> str:
    """Return a type's kind, or its name if it was registered at run time."""
    return feature_type.kind or feature_type.local_name


def load_mappings(catalogue: Catalogue | None = None) -> list[Mapping]:
    """Return a mapping for each type, and for each file that describes one source.

    A user's file adds to the shipped one of the same name. A file that is named after a kind adds
    to what that kind's schema implies.
    """
    catalogue = catalogue or Catalogue()
    documents: dict[str, dict[str, Any]] = {}
    mappings: dict[str, Mapping] = {}
    for folder in (paths.RESOURCES / "mappings", paths.home() / "mappings"):
        for path in sorted(folder.glob("*.toml")):
            try:
                is_shipped = folder.parent == paths.RESOURCES
                document = dict((_read_once if is_shipped else read_toml)(path))
                if path.stem in documents:
                    document["added_columns"] = document.get("columns", {})
                document = documents[path.stem] = merged(documents.get(path.stem, {}), document)
                settings = {key: value for key, value in document.items() if key != "kind"}
                mapping = Mapping(path.stem, catalogue.find(document["kind"]), **settings)
                mappings[path.stem] = _checked(mapping)
            except (OSError, ValueError, TypeError, KeyError, re.error, HonbuError) as error:
                raise faulty(path, error) from error
    for feature_type in catalogue:
        if feature_type.kind not in _NOT_FROM_TABLES:
            mappings.setdefault(kind_of(feature_type), Mapping(kind_of(feature_type), feature_type))
    return list(map(_completed, mappings.values()))


_read_once = functools.cache(read_toml)
_implied = functools.lru_cache(maxsize=256)(
    lambda feature_type: (derived_columns(feature_type), derived_values(feature_type))
)


def _completed(mapping: Mapping) -> Mapping:
    columns, values = _implied(mapping.type)
    if mapping.name != mapping.kind:
        columns = {path: vocabulary().columns[path] for path in POSITION if path in columns}
    taken = {key for keys in mapping.keys.values() for key in keys}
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
    for path in (*named, *mapping.required, mapping.history):
        if path.partition(TICKS)[0] not in known and not path.startswith(FOR_RULES):
            raise ValueError(f"{mapping.kind} has no property {path}")
    if not all(isinstance(names, list) for names in mapping.columns.values()):
        raise ValueError('each column needs a list of headings, as in name = ["名称"]')
    if mapping.shape not in ("", *DIMENSIONS):
        raise ValueError(f"shape is none of {', '.join(DIMENSIONS)}")
    for pattern in (mapping.ignore, mapping.titles, *mapping.extract.values()):
        re.compile(pattern)
    return mapping
