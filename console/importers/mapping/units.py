"""Figures that a heading or a title says are in thousands, centimetres or the like."""

import re
import unicodedata

from console.i18n import _
from console.importers.mapping.mappings import Mapping
from console.importers.mapping.measures import measure_in, measure_in_title, measure_of

_FACTORS = {"百": 100, "千": 1000, "万": 10_000}
_IN_HEADING = re.compile(r"\((?:単位:?)?([百千万])[戸軒人名床]\)")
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
            heading: _FACTORS[unit[1]]
            for heading, path in paths.items()
            if any(name.endswith(endings) for name in mapping.columns.get(path, ()))
            and not re.search(r"\([戸軒人名]\)", _plain(heading))
        }
        message = (
            _("The title says “{unit}”, so counts were multiplied by {factor:,}.")
            if found
            else _("The title says “{unit}”, but the figures were taken as they stand.")
        )
        warnings.append(message.format(unit=unit[1] + unit[2], factor=_FACTORS[unit[1]]))
    levels = []
    titled = measure_in_title(title)
    for heading, path in paths.items():
        if stored := measure_of(mapping, path):
            given = measure_in(heading) or titled
            if given and given != stored and (factor := given.factor_to(stored)):
                found[heading] = factor
            if stored.quantity == "length":
                levels.append(heading)
        if own := _IN_HEADING.search(_plain(heading)):
            found[heading] = _FACTORS[own[1]]
    above_sea = [heading for heading in levels if _ABOVE_THE_SEA.search(_plain(heading))]
    if above_sea and above_sea != levels:
        message = _(
            "“{heading}” is a height above the sea, and other levels may not be. Check the states."
        )
        warnings.append(message.format(heading=above_sea[0]))
    return found, warnings


def _plain(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).split())
