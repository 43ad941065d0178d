"""Applies a mapping to rows."""

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import shapely

from console.errors import HonbuError
from console.geo.crs import ReferenceSystem
from console.i18n import _
from console.importers.mapping import cell_times, cells, positions
from console.importers.mapping.derived import POSITION
from console.importers.mapping.layout import Layout
from console.importers.mapping.mappings import FOR_RULES, TICKS, Mapping
from console.importers.mapping.vocabulary import vocabulary
from console.importers.outcome import RowError, RowOutcome
from console.importers.source import RowDraft, SourceRow
from console.misp.feature_type import Property
from console.misp.values import ValueKind
from console.text import fold

_LIST = re.compile(r'\s*[,、，;；\n"]\s*')


@dataclass
class RowReader:
    """The parser of a table's cells into property values, under one layout."""

    mapping: Mapping
    layout: Layout
    system: ReferenceSystem
    near: datetime | None  # gives times their year
    is_vital: Callable[[str], bool]

    def __post_init__(self) -> None:
        self._type = self.mapping.type
        self._properties = {prop.path: prop for prop in self._type.root.descendants()}
        self._timed = {path for columns in self.layout.timed.values() for path in columns}

    def drafts(self, rows: list[SourceRow]) -> Iterator[RowDraft | RowOutcome]:
        """Yield a draft for each row, or its rejection."""
        for row in rows:
            try:
                yield self._draft(row)
            except HonbuError as error:
                yield RowOutcome(row.place, problem=str(error))

    def _draft(self, row: SourceRow) -> RowDraft:
        if row.problem:
            raise RowError(row.problem)
        layout = self.layout
        others = self._texts(row, {heading: heading for heading in layout.kept})
        draft = RowDraft(
            row.place, dict(self.mapping.constants), None, others, layout.columns.keys(), []
        )
        draft.timed, draft.title = self._timed, layout.title
        draft.clues = self._texts(row, layout.clues)
        draft.values |= self._values(draft, layout.columns, row)
        leading = map(cells.text_of, itertools.islice(row.cells.values(), 2))
        names = (*leading, str(draft.values.get("name", "")), *draft.clues.values())
        if not row.geometry and any(re.search(vocabulary().total, fold(name)) for name in names):
            raise RowError(_("it is a total, and would count its places twice"))
        for path in self.mapping.required:
            if path in layout.columns and path not in draft.values:
                raise RowError(_("{heading} is empty").format(heading=layout.columns[path]))
        for when, columns in layout.timed.items():
            given = self._texts(row, columns)
            if given and self._type.observed:
                read = dict.fromkeys(given) | self._values(draft, columns, row)
                draft.history.append(read | {self._type.observed.path: when})
        for heading, (axis, parts) in layout.fractions.items():
            if axis in draft.values:
                draft.values[axis] += (
                    cells.number(cells.text_of(row.cells.get(heading)) or "0") / parts
                )
        x, y, whole = (
            draft.values.get(axis) if axis in self._properties else draft.values.pop(axis, None)
            for axis in POSITION
        )
        given_point = shapely.Point(x, y) if x and y else None
        draft.geometry = positions.in_lon_lat(row.geometry or given_point, self.system) or whole
        return draft

    def _texts(self, row: SourceRow, columns: dict[str, str]) -> dict[str, str]:
        texts = ((key, cells.text_of(row.cells.get(heading))) for key, heading in columns.items())
        return {key: text for key, text in texts if not cells.is_unknown(text)}

    def _values(self, draft: RowDraft, columns: dict[str, str], row: SourceRow) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for path, heading in columns.items():
            if row.geometry and path in POSITION and path not in self._properties:
                continue
            text = cells.text_of(row.cells.get(heading))
            target, _ticks, word = path.partition(TICKS)
            try:
                value = self._value(draft, path, heading, text)
            except RowError as error:
                # One odd side cell must not throw away the alarm in the rest of its row.
                if not self._is_side_cell(target):
                    raise RowError(f"{heading}: {error}") from error
                draft.cautions.append(f"{heading}: {error}")
                draft.others[heading] = draft.unread[path] = text
                continue
            if word and value:
                values.setdefault(target, []).append(word)
            elif value is not None and not word:
                values[path] = value
        return values

    def _is_side_cell(self, path: str) -> bool:
        prop = self._properties.get(path)
        if path in POSITION:
            return not self.is_vital(path)
        if prop is None or prop is self._type.subject or prop.kind is ValueKind.TIME:
            return False
        return path not in self.mapping.required and not self.is_vital(path)

    def _value(self, draft: RowDraft, path: str, heading: str, text: str) -> Any:
        spellings = self.mapping.spellings.get(path)
        if spellings and (key := fold(text).removesuffix(".0")) in spellings:
            return None if spellings[key] == "" else spellings[key]
        pattern = self.mapping.extract.get(path)
        if pattern and (found := re.search(pattern, unicodedata.normalize("NFKC", text))):
            draft.others[heading] = text
            text = next(filter(None, found.groups()), "")
        if cells.is_unknown(text) and self._type.observed and path == self._type.observed.path:
            text = draft.clues.get("day", "")
        if cells.is_unknown(text):
            return None
        if heading in self.layout.factors:
            text = cells.multiplied(text, self.layout.factors[heading])
        if path == "position":
            return positions.read_position(text, self.system)
        if path in POSITION:
            return cells.coordinate(text, is_degrees=self.system.is_in_degrees)
        if path.startswith(FOR_RULES):
            return text
        if TICKS in path:
            return cells.flag(text)
        prop = self._properties[path]
        if prop.kind in (ValueKind.TIME, ValueKind.GROUP):
            text = cell_times.time_of_day(text) if "day" in draft.clues else text
            day = draft.clues.get("day") or (f"{self.near:%Y/%m/%d}" if self.near else "")
            text = cell_times.with_year(
                cell_times.with_day(text, day), self.near or self.layout.year
            )
            text = cell_times.with_year_first(text, self.layout.day_first)
        if prop.repeats:
            return [self._typed(prop, item) for item in _LIST.split(text.strip("[]")) if item]
        return self._typed(prop, text)

    def _typed(self, prop: Property, text: str) -> Any:
        if prop is self._type.subject:
            return cells.code(text, self.mapping.code_width)
        if prop.path.endswith("municipalityCode"):
            return positions.municipality_code(text)
        if prop.kind is ValueKind.GROUP:
            return cell_times.vague_time(text)
        if prop.choices and text not in prop.choices:
            spellings = self.mapping.spellings.get(prop.path, {})
            if fold(text) in spellings:
                return spellings[fold(text)]
            known = ", ".join(sorted(self.mapping.values.get(prop.path, ()), key=str.isascii)[:8])
            raise RowError(_("“{text}” is none of {known}").format(text=text, known=known))
        return cells.read_value(prop.kind, text)
