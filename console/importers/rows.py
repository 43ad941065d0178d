"""Applies a mapping to rows."""

import hashlib
import re
from collections.abc import Iterator
from typing import Any

import shapely
from shapely.geometry.base import BaseGeometry

from console.errors import HonbuError
from console.geo.crs import ReferenceSystem
from console.i18n import _
from console.importers import cells
from console.importers.kinds import RULES, Rules, dissolve_areas
from console.importers.mappings import FOR_RULES, POSITION, Mapping
from console.importers.outcome import Entry, ImportOptions, RowError
from console.importers.source import Draft, Row, Source
from console.importers.vectors import in_lon_lat
from console.misp.catalogue import built_in
from console.misp.compose import compose
from console.misp.feature import Feature
from console.misp.values import ValueKind
from console.text import fold

_STYLING = "^_"  # GSI's web maps keep _color, _iconUrl and the like among the properties


class RowReader:
    def __init__(self, mapping: Mapping, source: Source, options: ImportOptions) -> None:
        self._mapping = mapping
        self._source = source
        self._options = options
        self._type = built_in(mapping.kind)
        self._rules = RULES.get(mapping.kind, Rules())
        self._properties = {each.path: each for each in self._type.root.descendants()}
        self._columns = mapping.match(source.headings)
        self._system = ReferenceSystem(ReferenceSystem.named(options.crs or "CRS84").definition)
        ignored = re.compile("|".join(filter(None, [_STYLING, mapping.ignore])))
        used = set(self._columns.values())
        self._unmapped = [h for h in source.headings if h not in used and not ignored.search(h)]

    def entries(self) -> Iterator[Entry]:
        drafts: Iterator[Draft | Entry] = map(self._draft, self._source.rows)
        if self._mapping.kind == "area":
            drafts = dissolve_areas(drafts)
        for draft in drafts:
            yield draft if isinstance(draft, Entry) else self._entry(draft)

    def _draft(self, row: Row) -> Draft | Entry:
        others = {heading: cells.text_of(row.cells.get(heading)) for heading in self._unmapped}
        others = {heading: text for heading, text in others.items() if not cells.is_unknown(text)}
        draft = Draft(
            row.place, dict(self._mapping.constants or {}), None, others, self._columns.keys(), []
        )
        try:
            if row.problem:
                raise RowError(row.problem)
            for path, heading in self._columns.items():
                self._read(draft, path, heading, row)
            for path in self._mapping.required:
                if path not in draft.values:
                    raise RowError(_("{heading} is empty").format(heading=self._columns[path]))
            draft.geometry = self._geometry(
                row, *(draft.values.pop(axis, None) for axis in POSITION)
            )
        except HonbuError as error:
            return Entry(row.place, problem=str(error))
        return draft

    def _read(self, draft: Draft, path: str, heading: str, row: Row) -> None:
        """One odd side cell must not throw away the alarm in the rest of its row."""
        try:
            if (value := self._value(path, heading, row)) is not None:
                draft.values[path] = value
        except RowError as error:
            prop = self._properties.get(path)
            is_side_cell = (
                prop and prop is not self._type.subject and prop.kind is not ValueKind.TIME
            )
            if not is_side_cell or path in self._mapping.required or self._rules.is_vital(path):
                raise
            draft.cautions.append(str(error))
            draft.others[heading] = cells.text_of(row.cells.get(heading))

    def _value(self, path: str, heading: str, row: Row) -> Any:
        text = cells.text_of(row.cells.get(heading))
        spellings = self._mapping.spellings.get(path)
        if spellings and (key := fold(text).removesuffix(".0")) in spellings:
            return None if spellings[key] == "" else spellings[key]
        if cells.is_unknown(text):
            return None
        try:
            return self._typed(path, text)
        except RowError as error:
            raise RowError(f"{heading}: {error}") from error

    def _typed(self, path: str, text: str) -> Any:
        if path in POSITION:
            return cells.coordinate(text)
        if path.startswith(FOR_RULES):
            return text
        prop = self._properties[path]
        if prop is self._type.subject:
            return cells.code(text, self._mapping.code_width)
        if prop.kind is ValueKind.GROUP:
            return cells.vague_time(text)
        if prop.choices and text not in prop.choices:
            known = ", ".join(self._mapping.spellings.get(path) or sorted(prop.choices))
            raise RowError(_("“{text}” is none of {known}").format(text=text, known=known))
        return cells.read_value(prop.kind, text)

    def _geometry(self, row: Row, x: float | None, y: float | None) -> BaseGeometry | None:
        if row.geometry is not None:
            return row.geometry
        return in_lon_lat(shapely.Point(x, y), self._system) if x and y else None

    def _entry(self, draft: Draft) -> Entry:
        try:
            features = tuple(self._feature(draft, values) for values in self._rules.finish(draft))
        except HonbuError as error:
            return Entry(draft.place, problem=str(error), rows=draft.rows)
        return Entry(draft.place, features, cautions=tuple(draft.cautions), rows=draft.rows)

    def _feature(self, draft: Draft, values: dict[str, Any]) -> Feature:
        subject, observed = self._type.subject, self._type.observed
        if subject and subject.path not in values:
            values[subject.path] = self._made_id(draft, values)
        if observed and observed.path not in values:
            values[observed.path] = self._options.observed_at or self._rules.fallback_time(values)
        if self._type.geometries:
            values[self._type.geometries[0].path] = draft.geometry
        # Sorted, so that a file with its columns moved gives the same reports.
        values["sourceColumn"] = [
            {"heading": h, "value": v} for h, v in sorted(draft.others.items())
        ]
        return compose(self._type, {k: v for k, v in values.items() if not k.startswith(FOR_RULES)})

    def _made_id(self, draft: Draft, values: dict[str, Any]) -> str:
        """From what stays the same from one edition of a file to the next."""
        words = [fold(str(values.get(path) or "")) for path in self._rules.identity]
        is_named = any(values.get(path) for path in self._rules.naming)
        is_area = shapely.get_dimensions(draft.geometry) == 2
        if number := values.get("_number"):  # unique only within one authority's list
            words.append(cells.code(number))
        elif draft.geometry is not None and not (is_named and is_area):  # a named area may shrink
            words.append(shapely.to_wkt(draft.geometry, rounding_precision=6))
        elif is_named:
            words += [fold(str(values.get(path) or "")) for path in self._rules.naming]
        elif said := {k: v for k, v in values.items() if v is not None and k != "utility"}:
            words.append(repr(sorted(said.items())))
        else:
            raise RowError(_("it has no position, and nothing that names it"))
        return hashlib.blake2b("\0".join(words).encode(), digest_size=6).hexdigest()
