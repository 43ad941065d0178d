"""Parses one cell as the value of its property."""

import functools
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Final

from console.geo.crs import ReferenceSystem
from console.i18n import _
from console.importers.mapping import cell_times, cells, measures, positions
from console.importers.mapping.derived import POSITION
from console.importers.mapping.layout import Layout
from console.importers.mapping.mappings import FOR_RULES, TICKS, Mapping
from console.importers.outcome import RowError
from console.misp.feature_type import Property
from console.misp.values import ValueKind

_LIST = re.compile(r'\s*[,、，;；\n"]\s*')
_DECIMAL = re.compile(r"[0-9]{2,3}\.[0-9]{2,}")
_REMEMBERED_CELLS = 2**10
_NONE = ("なし", "無し", "無", "ゼロ")
_OF_A_STOCK = re.compile("残|空[きい床]|在庫|備蓄")


@dataclass(slots=True)
class ParsedCell:
    """A cell's value, or why it has none."""

    value: Final[Any] = None
    problem: Final[str] = ""
    is_excerpt: Final[bool] = False  # the value was found in prose, which is worth keeping too


@dataclass
class CellParser:
    """The parser of one table's cells."""

    mapping: Mapping
    layout: Layout
    system: ReferenceSystem
    near: datetime | None  # gives times their year

    def __post_init__(self) -> None:
        self._look_of = functools.cache(self.mapping.look_of)

    def column(self, path: str, heading: str) -> Callable[[str, str], ParsedCell]:
        """Return `parse` for the cells of one column, without the steps that it never needs."""
        # Most columns repeat a few values, so each is parsed once.
        parse = functools.lru_cache(_REMEMBERED_CELLS)(functools.partial(self.parse, path, heading))
        mapping, prop = self.mapping, self.mapping.properties.get(path)
        is_reworded = (
            mapping.has_words_for(path) or path in mapping.opposite or path in mapping.extract
        )
        is_scaled = heading in self.layout.factors or measures.measure_of(mapping, path)
        if is_reworded or is_scaled or self._look_of(path) in ("count", "time"):
            return parse
        if path in ("latitude", "longitude"):
            return lambda text, day: (
                ParsedCell(float(text)) if _DECIMAL.fullmatch(text) else parse(text, day)
            )
        if prop and prop.kind is ValueKind.TEXT and not (prop.repeats or prop.choices):
            is_code = prop is mapping.type.subject or path.endswith("municipalityCode")
            if not (is_code or path in POSITION):
                return lambda text, _day: ParsedCell(None if cells.is_unknown(text) else text)
        return parse

    def parse(self, path: str, heading: str, text: str, day: str) -> ParsedCell:
        """Return what a cell says. `day` is the row's date, for a bare time of day."""
        mapping = self.mapping
        if (flag := mapping.opposite_flag(path, heading, text)) is not None:
            return ParsedCell(flag)
        if path not in mapping.wording and (meaning := mapping.meaning(path, text)) is not None:
            prop = mapping.properties.get(path)
            is_list = prop is not None and prop.repeats
            return ParsedCell(None if meaning == "" else [meaning] if is_list else meaning)
        pattern = mapping.extract.get(path)
        if found := pattern and re.search(pattern, unicodedata.normalize("NFKC", text)):
            text = next(filter(None, found.groups()), "")
        if path == mapping.observed_path and cells.is_unknown(text):
            text = day
        if cells.is_unknown(text):
            return ParsedCell(is_excerpt=bool(found))
        if is_count := self._look_of(path) == "count":
            text = _as_figure(heading, text)
        if own := measures.with_own_unit(text, measures.measure_of(mapping, path)):
            text = cells.multiplied(*own, is_count=is_count)
        elif heading in self.layout.factors:
            text = cells.multiplied(text, self.layout.factors[heading], is_count=is_count)
        try:
            return ParsedCell(self._value(path, text, day), is_excerpt=bool(found))
        except RowError as error:
            return ParsedCell(problem=str(error))

    def _value(self, path: str, text: str, day: str) -> Any:
        if path == "position":
            return positions.read_position(text, self.system)
        if path in POSITION:
            return cells.coordinate(text, is_degrees=self.system.is_in_degrees)
        if TICKS in path:
            return cells.flag(text)
        if self._look_of(path) == "time":
            text = self._full_time(text, day)
        if path.startswith(FOR_RULES):
            return text
        prop = self.mapping.properties[path]
        if prop.repeats:
            return [self._typed(prop, item) for item in _LIST.split(text.strip("[]")) if item]
        return self._typed(prop, text)

    def _full_time(self, text: str, day: str) -> str:
        text = cell_times.time_of_day(text) if day else text
        text = cell_times.with_day(text, day or (f"{self.near:%Y/%m/%d}" if self.near else ""))
        text = cell_times.with_year(text, self.near or self.layout.year)
        return cell_times.with_year_first(text, self.layout.day_first)

    def _typed(self, prop: Property, text: str) -> Any:
        if prop is self.mapping.type.subject:
            return cells.code(text, self.mapping.code_width)
        if prop.path.endswith("municipalityCode"):
            return positions.municipality_code(text)
        if prop.kind is ValueKind.GROUP:
            return cell_times.vague_time(text)
        if prop.choices and text not in prop.choices:
            if meaning := self.mapping.meaning(prop.path, text):
                return meaning
            known = ", ".join(sorted(self.mapping.values.get(prop.path, ()), key=str.isascii)[:8])
            raise RowError(_("“{text}” is none of {known}").format(text=text, known=known))
        return cells.read_value(prop.kind, text)


def _as_figure(heading: str, text: str) -> str:
    """Return a count without its words. 残り5 (5 left) is a figure of a stock, and of no head count."""
    if text in _NONE:
        return "0"
    return re.sub("^(残り?|あと)", "", text) if _OF_A_STOCK.search(heading) else text
