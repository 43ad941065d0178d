"""Figures that a heading or a title says are in thousands, centimetres or the like."""

import re
import unicodedata

from console.i18n import _
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.measures import (
    MULTIPLE,
    measure_in,
    measure_in_title,
    measure_of,
    multiple_of,
)

_COUNTER = "世帯|回線|[戸軒人名床件棟台本枚個食箱袋]"
_IN_HEADING = re.compile(rf"[(\[](?:単位:?)?約?({MULTIPLE})(?:{_COUNTER})?[)\]]")
_BRACKETED = re.compile(r"[(\[](?![A-Z][)\]])(.+?)[)\]]")  # (A) only letters a column
_IN_ANY_BRACKETS = re.compile(r"[(\[](?:単位:?)?(.+?)[)\]]")
_SYMBOL = re.compile(r"\((?![a-z]{4,}\))([^\s()]+)\)$")  # (kW) or (ppm), but not (people)
_IN_TITLE = re.compile(r"(?:単位:?|\((?=.(?:[戸軒人名]|世帯)\)))([百千万])(?!万?円)(世帯|\w?)")
_ABOVE_THE_SEA = re.compile(r"(?<![a-z])([taoy]\.?p|e\.?l)\.?m?(?![a-z])|標高|海抜", re.I)
# By unit, how the headings of such counts end.
_COUNTED = dict.fromkeys(("戸", "軒", "世帯"), ("戸数", "軒数", "世帯数")) | dict.fromkeys(
    ("人", "名"), ("者数", "人数")
)


def factors(
    mapping: Mapping, paths: dict[str, str], title: str
) -> tuple[dict[str, float], list[str]]:
    """Return by heading what its figures are multiplied by, and warnings about that."""
    found: dict[str, float] = {}
    warnings = []
    if unit := _IN_TITLE.search(_plain(title)):
        endings = _COUNTED.get(unit[2], ())
        found = {
            heading: multiple_of(unit[1])
            for heading, path in paths.items()
            if any(name.endswith(endings) for name in mapping.columns.get(path, ()))
            and not re.search(r"\([戸軒人名]\)", _plain(heading))
        }
        message = (
            _("The title says “{unit}”, so counts were multiplied by {factor:,}.")
            if found
            else _("The title says “{unit}”, but the figures were taken as they stand.")
        )
        warnings.append(message.format(unit=unit[1] + unit[2], factor=multiple_of(unit[1])))
    levels = []
    titled = measure_in_title(title)
    for heading, path in paths.items():
        if stored := measure_of(mapping, path):
            given = measure_in(heading) or titled
            if given and given != stored and (factor := given.factor_to(stored)):
                found[heading] = factor
            if stored.quantity == "length":
                levels.append(heading)
            if not given and _may_name_a_unit(mapping, path, heading):
                warnings.append(_not_converted(mapping, path, heading))
        elif own := _IN_HEADING.search(_plain(heading)):
            found[heading] = multiple_of(own[1])
        elif _differs_from_symbol(mapping, path, heading):
            warnings.append(_not_converted(mapping, path, heading))
    above_sea = [heading for heading in levels if _ABOVE_THE_SEA.search(_plain(heading))]
    if above_sea and above_sea != levels:
        message = _(
            "“{heading}” is a height above the sea, and other levels may not be. Check the states."
        )
        warnings.append(message.format(heading=above_sea[0]))
    return found, warnings


def _may_name_a_unit(mapping: Mapping, path: str, heading: str) -> bool:
    """Return whether a heading has words in brackets that none of its property's headings has."""
    listed = " ".join(map(_plain, mapping.columns.get(path, ())))
    bracketed = _BRACKETED.finditer(_plain(heading))
    return any(
        found[0] not in listed and not _ABOVE_THE_SEA.search(found[0]) for found in bracketed
    )


def _differs_from_symbol(mapping: Mapping, path: str, heading: str) -> bool:
    """Return whether a heading's brackets lack the unit in its property's label, such as kW."""
    prop = mapping.properties.get(path)
    if not prop or not (symbol := _SYMBOL.search(prop.label)):
        return False
    given = _IN_ANY_BRACKETS.findall(_plain(heading))
    return bool(given) and _plain(symbol[1]) not in given


def _not_converted(mapping: Mapping, path: str, heading: str) -> str:
    message = _("“{heading}” names no known unit, so it was read as “{label}”.")
    return message.format(heading=heading, label=_(mapping.properties[path].label))


def _plain(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).split())
