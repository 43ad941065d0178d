"""Reports that name their municipality or prefecture, by code or by name."""

import re
import unicodedata

from shapely.geometry.base import BaseGeometry

from console.geo.boundaries import (
    Boundaries,
    Region,
    city_of_ward,
    codes_named,
    full_name,
    japan,
    jis_code,
    wards_of,
)
from console.layers.layer import Layer, LoadContext
from console.store import Report
from console.text import fold

_WHOLE = re.compile(r"\(?(内?の?(ほぼ)?全域|全体|内|[合総]?計)\)?$")


def region_named(text: str, boundaries: Boundaries) -> Region | None:
    """Return the region with a name or code; None if it fits no place, or several."""
    text = unicodedata.normalize("NFKC", text).strip()
    if text.isdecimal():
        code = jis_code(text)
        return boundaries.by_code(code[:2] if code[2:5] == "000" else code)
    prefectures = (
        prefecture
        for prefecture in boundaries.prefectures
        if text in (prefecture.name, prefecture.english)
    )
    return next(prefectures, None) or boundaries.by_name(text)


def ward_named(text: str) -> str:
    """Return the code of the designated city's ward with a name or code, or "".

    `region_named` gives its whole city where the ward has no outline.
    """
    text = unicodedata.normalize("NFKC", text).strip()
    codes = [jis_code(text)[:5]] if text.isdecimal() else list(codes_named(text))
    is_ward = len(codes) == 1 and codes[0] in wards_of(city_of_ward(codes[0]))
    return codes[0] if is_ward else ""


def ward_name(code: str) -> str:
    """Return a ward's name with its city, as in 熊本市南区."""
    return full_name(code).removeprefix(full_name(code[:2]))


class MunicipalLayer(Layer):
    """A layer whose subjects stand at their municipality's centre if they have no geometry."""

    def place_of(self, report: Report, moment: LoadContext) -> tuple[BaseGeometry | None, bool]:
        """Return the report's geometry, or else its municipality's centre."""
        if report.geometry is not None:
            return super().place_of(report, moment)
        region = region_named(report.values.get("municipality", ""), moment.boundaries)
        return (region.centre, True) if region else (None, False)


def place_name(report: Report, finer: str = "") -> str:
    """Return the municipality as people say it, then the value at the path `finer`."""
    given = report.values.get("municipality", "")
    region = region_named(given, japan())
    name = region.label if region else given
    if region and (ward := ward_named(given)) and ward != region.code:
        name = ward_name(ward)
    return f"{name} {report.values.get(finer, '')}".strip()


def names_a_district(name: str, code: str) -> bool:
    """Return whether a name is that of only a part of its municipality."""
    name, region = _WHOLE.sub("", fold(name)), japan().by_code(code)
    is_whole = full_name(code).endswith(name)
    return bool(name and region) and japan().by_name(name) != region and not is_whole
