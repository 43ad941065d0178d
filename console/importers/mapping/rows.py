"""Applies a mapping to rows."""

import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, cast

import shapely
from shapely.geometry.base import BaseGeometry

from console.errors import HonbuError
from console.geo.crs import ReferenceSystem
from console.i18n import _
from console.importers.mapping import cell_times, cells, positions
from console.importers.mapping.derived import POSITION
from console.importers.mapping.layout import Layout
from console.importers.mapping.mappings import TICKS, Mapping
from console.importers.mapping.measures import PERCENT, measure_of
from console.importers.mapping.values import CellParser
from console.importers.mapping.vocabulary import vocabulary
from console.importers.outcome import RowError, RowOutcome
from console.importers.source import Percentage, RowDraft, SourceRow
from console.misp.values import ValueKind
from console.text import fold

_REMEMBERED_CELLS = 2**12
_PROBE = shapely.Point(139, 35)


@dataclass
class RowReader:
    """The parser of a table's rows into drafts, under one layout."""

    mapping: Mapping
    layout: Layout
    system: ReferenceSystem
    near: datetime | None  # gives times their year
    is_vital: Callable[[str], bool]

    def __post_init__(self) -> None:
        layout, total = self.layout, re.compile(vocabulary().total)
        parser = CellParser(self.mapping, layout, self.system, self.near)
        self._parser_of = functools.cache(parser.column)
        self._is_total = functools.lru_cache(_REMEMBERED_CELLS)(lambda t: total.search(fold(t)))
        self._told = functools.lru_cache(_REMEMBERED_CELLS)(self._told_by)
        self._timed = {path for columns in layout.timed.values() for path in columns}
        self._kept = {heading: heading for heading in layout.kept}
        self._is_lon_lat = self.system.is_in_degrees and self.system.to_lon_lat(_PROBE) == _PROBE

    def drafts(self, rows: Iterable[SourceRow]) -> Iterator[RowDraft | RowOutcome]:
        """Yield a draft for each row, or its rejection."""
        for row in rows:
            try:
                yield self._draft(row)
            except HonbuError as error:
                yield RowOutcome(row.place, problem=str(error))

    def _draft(self, row: SourceRow) -> RowDraft:
        if row.problem:
            raise RowError(row.problem)
        layout, constants = self.layout, dict(self.mapping.constants)
        draft = RowDraft(
            row.place, constants, None, _texts(row, self._kept), layout.columns.keys(), []
        )
        draft.timed, draft.told, draft.as_of = self._timed, self._told, self.near
        draft.clues = _texts(row, layout.clues)
        if layout.prefecture:
            draft.clues["prefecture"] = layout.prefecture
        draft.values |= self._values(draft, layout.columns, row)
        for heading, path in layout.ticked.items():
            if path not in draft.unread and cells.is_ticked(draft.others.get(heading, "")):
                draft.values.setdefault(path, self._parser_of(path, heading)(heading, "").value)
        self._refuse_other_rows(draft, row)
        for when, columns in layout.timed.items():
            if given := _texts(row, columns):
                read = dict.fromkeys(given) | self._values(draft, columns, row)
                draft.history.append(read | {self.mapping.observed_path: when})
        draft.geometry = self._geometry(draft.values, row)
        return draft

    def _told_by(self, path: str, *texts: str, titles: bool = False) -> Any:
        """Return the meaning of the first of the texts, or then the titles, that has one."""
        meanings = (self.mapping.meaning(path, text) for text in texts)
        found = next((meaning for meaning in meanings if meaning is not None), None)
        if found is None and titles:
            return self.mapping.told_by_titles(path, self.layout.titles)
        return found

    def _refuse_other_rows(self, draft: RowDraft, row: SourceRow) -> None:
        if row.geometry is None:
            leading = map(cells.text_of, itertools.islice(row.cells.values(), 2))
            names = (*leading, str(draft.values.get("name", "")), *draft.clues.values())
            if any(self._is_total(name) for name in names if "計" in name or len(name) < 12):
                raise RowError(_("it is a total, and would count its places twice"))
            name = draft.values.get("name") or draft.values.get("roadName", "")
            if "latitude" not in draft.values and cells.says_nothing(name):
                raise RowError(_("“{text}” says that there is nothing to list").format(text=name))
        elif self.layout.rejects_lines and shapely.get_dimensions(row.geometry) == 1:
            raise RowError(_("it is a line, in a list of places"))
        for text in draft.others.values() if self.mapping.skip else ():
            if re.search(self.mapping.skip, fold(text)):
                raise RowError(_("“{text}” marks no damage").format(text=text[:40]))
        for path in self.mapping.required:
            if path in self.layout.columns and path not in draft.values:
                raise RowError(_("{heading} is empty").format(heading=self.layout.columns[path]))

    def _geometry(self, values: dict[str, Any], row: SourceRow) -> BaseGeometry | None:
        for heading, (axis, parts) in self.layout.fractions.items():
            if axis in values:
                values[axis] += cells.number(cells.text_of(row.cells.get(heading)) or "0") / parts
        x, y, whole = (
            values.get(axis) if axis in self.mapping.properties else values.pop(axis, None)
            for axis in POSITION
        )
        if x and y and self._is_lon_lat and 122 < x < 154 and 20 < y < 46 and not row.geometry:
            return cast(
                BaseGeometry, shapely.points((x, y))
            )  # nearly every row, and nothing is left to check
        given = shapely.Point(x, y) if x and y else None
        return positions.in_lon_lat(row.geometry or given, self.system) or whole

    def _values(self, draft: RowDraft, columns: dict[str, str], row: SourceRow) -> dict[str, Any]:
        values: dict[str, Any] = {}
        day, layout = draft.clues.get("day", ""), self.layout
        for path, heading in columns.items():
            if path in POSITION and row.geometry and path not in self.mapping.properties:
                continue
            text = cells.text_of(row.cells.get(heading))
            if path in layout.spares and cells.is_unknown(text):
                text = cells.text_of(row.cells.get(heading := layout.spares[path]))
            if isinstance(share := row.cells.get(heading), Percentage):
                text = f"{share:.4%}" if measure_of(self.mapping, path) == PERCENT else text
            if path in layout.clocks and text:
                clock = cell_times.time_of_day(cells.text_of(row.cells.get(layout.clocks[path])))
                text = (
                    cell_times.with_day(clock, text) if cell_times.is_time_of_day(clock) else text
                )
            cell = self._parser_of(path, heading)(text, day)
            if cell.is_excerpt:
                draft.others[heading] = text
            is_odd_word = cell.problem and self.mapping.asks_about_words(path)
            if is_odd_word and (told := self.mapping.told_elsewhere(text, columns)):
                values |= told
            elif cell.problem:
                self._set_aside(draft, path, heading, text, cell.problem)
            elif TICKS not in path and cell.value is not None:
                values[path] = cell.value
            elif cell.value:
                target, _ticks, word = path.partition(TICKS)
                values[target] = [*values.get(target, ()), word]
        return values

    def _set_aside(self, draft: RowDraft, path: str, heading: str, text: str, cause: str) -> None:
        """Count a cell as unknown, so that it does not lose the alarm in the rest of its row."""
        if not self._is_side_cell(path.partition(TICKS)[0], heading, text):
            raise RowError(f"{heading}: {cause}")
        draft.others[heading] = draft.unread[path] = text
        if not self.mapping.asks_about_words(path):  # those are asked about once for the file
            draft.cautions.append(f"{heading}: {cause}")

    def _is_side_cell(self, path: str, heading: str, text: str) -> bool:
        prop = self.mapping.properties.get(path)
        if path in self.mapping.required or self.is_vital(path):
            return False
        if prop is not None and prop.kind is ValueKind.TIME:
            dates_the_row = path == self.mapping.observed_path or path.endswith("observedAt")
            lacks_only_its_year = cell_times.order_of(text) is not None
            return not dates_the_row or lacks_only_its_year or heading in self.layout.inferred
        return path in POSITION or (prop is not None and prop is not self.mapping.type.subject)


def _texts(row: SourceRow, columns: dict[str, str]) -> dict[str, str]:
    return {
        key: text
        for key, heading in columns.items()
        if not cells.is_unknown(text := cells.text_of(row.cells.get(heading)))
    }
