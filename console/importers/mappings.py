"""Column mappings: data files that say which heading is which property. See docs/importing.md."""

import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import shapely

from console import paths
from console.errors import HonbuError
from console.i18n import _
from console.importers.outcome import FileError, UnknownKindError
from console.importers.source import Source
from console.misp.catalogue import Catalogue
from console.text import fold

POSITION = ("longitude", "latitude")
FOR_RULES = "_"  # begins a column that a kind's rules read, and that is no property

_DIMENSIONS = {"point": 0, "line": 1, "area": 2}


def heading_key(heading: str) -> str:
    return re.sub(r"[_-]", "", fold(heading))


@dataclass(frozen=True)
class Mapping:
    name: str
    kind: str
    columns: dict[str, list[str]]  # by property path, the headings that may hold it
    signature: Sequence[Sequence[str]] = ()  # a file with one heading of each group is of this kind
    required: Sequence[str] = ()
    shape: str = ""
    ignore: str = ""
    code_width: int = 0
    values: dict[str, dict[str, Any]] | None = None
    constants: dict[str, Any] | None = None
    added_columns: dict[str, list[str]] = field(default_factory=dict)  # by a user, to a shipped one

    def match(self, headings: Sequence[str]) -> dict[str, str]:
        """By property path, the heading that holds it."""
        present = {heading_key(each): each for each in reversed(headings)}
        found = {
            path: next(
                (present[key] for name in names if (key := heading_key(name)) in present), ""
            )
            for path, names in self.columns.items()
        }
        return {path: heading for path, heading in found.items() if heading}

    def recognises(self, source: Source) -> bool:
        present = {heading_key(each) for each in source.headings}
        groups = [
            present & set(map(heading_key, self._with_synonyms(each))) for each in self.signature
        ]
        return bool(groups) and all(groups) and self._has_shape(source)

    def _with_synonyms(self, headings: Sequence[str]) -> list[str]:
        """A user's own word for a telling column tells just as much."""
        added = (
            names
            for path, names in self.added_columns.items()
            if {*self.columns[path]} & {*headings}
        )
        return [*headings, *(name for names in added for name in names)]

    def _has_shape(self, source: Source) -> bool:
        found = set(shapely.get_dimensions([row.geometry for row in source.rows])) - {-1}
        return (
            not self.shape or _DIMENSIONS[self.shape] in found or (source.is_spatial and not found)
        )

    @cached_property
    def spellings(self) -> dict[str, dict[str, Any]]:
        return {
            path: {fold(text): value for text, value in table.items()}
            for path, table in (self.values or {}).items()
        }


def load_mappings() -> list[Mapping]:
    """The shipped ones and the user's. A user's file of the same name adds to the shipped one."""
    documents: dict[str, dict[str, Any]] = {}
    mappings = {}
    catalogue = Catalogue()
    for folder in (paths.RESOURCES / "mappings", paths.home() / "mappings"):
        for path in sorted(folder.glob("*.toml")):
            try:
                document = _read(path)
                if path.stem in documents:
                    document["added_columns"] = document.get("columns", {})
                documents[path.stem] = _merged(documents.get(path.stem, {}), document)
                mappings[path.stem] = _checked(
                    Mapping(path.stem, **documents[path.stem]), catalogue
                )
            except (OSError, ValueError, TypeError, re.error, HonbuError) as error:
                message = _("the column mapping {path} is faulty: {cause}")
                raise FileError(message.format(path=path, cause=error)) from error
    return list(mappings.values())


def choose(mappings: Sequence[Mapping], source: Source, kind: str | None) -> Mapping:
    recognised = [each for each in mappings if each.recognises(source)]
    fitting = [each for each in mappings if each.kind == kind] if kind else recognised
    if not kind and len({each.kind for each in fitting}) != 1:
        shown = ", ".join(source.headings[:8]) or _("none")
        message = _("cannot tell what it lists from its columns ({headings})")
        raise UnknownKindError(message.format(headings=shown))
    if not fitting:
        raise FileError(
            _("{kind} reports cannot be imported from a table or GIS file").format(kind=kind)
        )
    mapping = max(fitting, key=lambda each: (each in recognised, len(each.match(source.headings))))
    for path in mapping.required:
        if path not in mapping.match(source.headings):
            message = _("a column is missing: it needs one headed {headings}")
            raise FileError(message.format(headings=" / ".join(mapping.columns[path])))
    return mapping


def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8-sig"))


def _merged(base: Any, extra: Any) -> Any:
    if isinstance(base, dict) and isinstance(extra, dict):
        return base | {key: _merged(base.get(key), value) for key, value in extra.items()}
    if isinstance(base, list) and isinstance(extra, list):
        are_groups = any(isinstance(each, list) for each in extra)
        return extra if are_groups else [*base, *extra]
    return extra


def _checked(mapping: Mapping, catalogue: Catalogue) -> Mapping:
    known = {each.path for each in catalogue.find(mapping.kind).root.descendants()} | {*POSITION}
    for path in (*mapping.columns, *mapping.spellings, *(mapping.constants or {})):
        if path not in known and not path.startswith(FOR_RULES):
            raise ValueError(f"{mapping.kind} has no property {path}")
    if not all(isinstance(names, list) for names in mapping.columns.values()):
        raise ValueError('each column needs a list of headings, as in name = ["名称"]')
    if not {*mapping.required} <= {*mapping.columns} or mapping.shape not in ("", *_DIMENSIONS):
        raise ValueError("`required` or `shape` names something unknown")
    re.compile(mapping.ignore)
    return mapping
