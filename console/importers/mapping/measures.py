"""Units of length, volume and time, as headings and labels give them."""

import functools
import re
import unicodedata
from typing import NamedTuple

from console.importers.mapping.mappings import Mapping


class MeasuringUnit(NamedTuple):
    """A unit: the quantity that it measures, and its size among the units of that quantity."""

    quantity: str
    size: float


_MEASURES = {
    spelling: MeasuringUnit(quantity, size)
    for quantity, size, spellings in (
        ("length", 1, "mm ミリ"),
        ("length", 10, "cm センチ センチメートル"),
        ("length", 1000, "m メートル"),
        ("length", 1_000_000, "km"),
        ("volume", 1, "l リットル litres"),
        ("volume", 1000, "kl m3 立方メートル t トン"),  # water tanks are rated in tonnes
        ("time", 1, "分 min minutes"),
        ("time", 60, "時間 h hours"),
        ("time", 1440, "日 days"),
        ("share", 1, "%"),
    )
    for spelling in spellings.split()
}
_ANY = "|".join(_MEASURES)
_IN_BRACKETS = re.compile(rf"[(\[](?:単位:?|残り?)?({_ANY})(?:数|分|間|/日)?[)\]]")
_IN_WORDS = re.compile(r"(?<![a-z])(cm|mm|センチ)(?![a-z/])")
_AFTER_A_FIGURE = re.compile(rf"(.*\d)({_ANY})")
CENTIMETRE = _MEASURES["cm"]


@functools.lru_cache(maxsize=2**12)
def measure_in(text: str) -> MeasuringUnit | None:
    """Return the unit that a heading, a title or a label names, if any."""
    plain = _plain(text)
    found = _IN_BRACKETS.search(plain) or _IN_WORDS.search(plain)
    return _MEASURES[found[1]] if found else None


def measure_of(mapping: Mapping, path: str) -> MeasuringUnit | None:
    """Return the unit that a property is stored in, which its label gives."""
    prop = mapping.properties.get(path)
    return measure_in(prop.label) if prop else None


def is_other_quantity(mapping: Mapping, path: str, heading: str) -> bool:
    """Return whether a heading's unit cannot become the property's, as litres cannot be hours."""
    stored = measure_of(mapping, path)
    given = stored and measure_in(heading)
    return bool(stored and given and stored.quantity != given.quantity)


def with_own_unit(text: str, stored: MeasuringUnit | None) -> tuple[str, float] | None:
    """Return the figure of a cell such as 185cm, and the factor that gives the stored unit."""
    found = _AFTER_A_FIGURE.fullmatch(_plain(text)) if stored else None
    if found and stored and (given := _MEASURES[found[2]]).quantity == stored.quantity:
        return found[1], given.size / stored.size
    return None


def _plain(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).lower().split())
