"""Units of length, area, volume, weight, time, flow, speed and money, in headings and labels."""

import functools
import math
import re
import unicodedata
from typing import NamedTuple

from console.importers.mapping.mappings import Mapping


class MeasuringUnit(NamedTuple):
    """A unit: the quantity that it measures, and its size among the units of that quantity."""

    quantity: str
    size: float

    def factor_to(self, stored: "MeasuringUnit") -> float | None:
        """Return what turns a figure in this unit into the stored one, or None if nothing does."""
        in_tonnes = self.quantity == _TONNE.quantity and self.size >= _TONNE.size
        is_water = in_tonnes and stored.quantity == "volume"  # tanks are rated in tonnes
        return self.size / stored.size if self.quantity == stored.quantity or is_water else None


_MEASURES = {
    spelling: MeasuringUnit(quantity, size)
    for quantity, size, spellings in (
        ("length", 1, "mm ミリ"),
        ("length", 10, "cm センチ センチメートル"),
        ("length", 1000, "m メートル"),
        ("length", 1_000_000, "km"),
        ("volume", 1, "l リットル litres"),
        ("volume", 1000, "kl m3 立方メートル 立米"),
        ("area", 1, "m2 平方メートル 平米"),
        ("area", 100, "アール"),
        ("area", 10_000, "ha ヘクタール"),
        ("area", 1_000_000, "km2"),
        ("weight", 1, "kg キログラム"),
        ("weight", 1000, "t トン"),
        ("money", 1, "円 ¥"),
        ("money", 1000, "¥1,000"),
        ("time", 1, "分 min minutes"),
        ("time", 60, "時間 h hours"),
        ("time", 1440, "日 days"),
        ("flow", 1, "l/h l/時"),
        ("flow", 60, "l/min l/分"),
        ("flow", 3600, "l/s l/秒"),
        ("flow", 1000, "m3/h m3/時"),
        ("flow", 60_000, "m3/min m3/分"),
        ("flow", 3_600_000, "m3/s m3/秒"),
        ("speed", 1000, "km/h km/時"),
        ("speed", 3600, "m/s m/秒"),
        ("share", 1, "%"),
    )
    for spelling in spellings.split()
}
_NUMERALS = {"十": 10, "百": 100, "千": 1000, "万": 10_000, "億": 100_000_000}
MULTIPLE = "(?:[十百千]?[万億]|[百千])"  # it may stand before any unit, as in 千m3 or 百万円
_ANY = f"{MULTIPLE}?(?:{'|'.join(_MEASURES)})"
_IN_BRACKETS = re.compile(rf"[(\[](?:単位:?|残り?)?({_ANY})(?:数|分|間|/日)?[)\]]")
_IN_WORDS = re.compile(r"(?<![a-z])(cm|mm|センチ)(?![a-z/])")
_MONEY_IN_WORDS = re.compile(rf"単位:?({MULTIPLE}?円)")
_AFTER_A_FIGURE = re.compile(rf"([^百千万億]*\d)({_ANY})")  # not 1億2000万円
_CENTIMETRE, _TONNE, PERCENT = _MEASURES["cm"], _MEASURES["t"], _MEASURES["%"]


@functools.lru_cache(maxsize=2**12)
def measure_in(text: str) -> MeasuringUnit | None:
    """Return the unit that a heading, a title or a label names, if any."""
    plain = _plain(text)
    found = _IN_BRACKETS.search(plain) or _IN_WORDS.search(plain) or _MONEY_IN_WORDS.search(plain)
    return _spelled(found[1]) if found else None


def measure_in_title(title: str) -> MeasuringUnit | None:
    """Return a title's unit if it is cm or money. Any other may be one column's, as rain's mm is."""
    unit = measure_in(title)
    return unit if unit and (unit == _CENTIMETRE or unit.quantity == "money") else None


def measure_of(mapping: Mapping, path: str) -> MeasuringUnit | None:
    """Return the unit that a property is stored in, which its label gives."""
    prop = mapping.properties.get(path)
    return measure_in(prop.label) if prop else None


def is_other_quantity(mapping: Mapping, path: str, heading: str) -> bool:
    """Return whether a heading's unit cannot become the property's, as litres cannot be hours."""
    stored = measure_of(mapping, path)
    given = stored and measure_in(heading)
    return bool(stored and given and not given.factor_to(stored))


def with_own_unit(text: str, stored: MeasuringUnit | None) -> tuple[str, float] | None:
    """Return the figure of a cell such as 185cm, and the factor that gives the stored unit."""
    found = _AFTER_A_FIGURE.fullmatch(_plain(text)) if stored else None
    if found and stored and (factor := _spelled(found[2]).factor_to(stored)):
        return found[1], factor
    return None


def multiple_of(numerals: str) -> int:
    """Return the number that numerals such as 百万 multiply by, which is 1 for none."""
    return math.prod(_NUMERALS[numeral] for numeral in numerals)


def _spelled(spelling: str) -> MeasuringUnit:
    bare = spelling.lstrip("".join(_NUMERALS))
    unit = _MEASURES[bare]
    return unit._replace(size=unit.size * multiple_of(spelling.removesuffix(bare)))


def _plain(text: str) -> str:
    plain = "".join(unicodedata.normalize("NFKC", text).split())
    return plain.replace("(a)", "(アール)").lower()  # a capital (A) only letters a column
