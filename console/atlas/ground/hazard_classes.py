"""What the columns of official hazard maps mean: 国土数値情報 A31, A33, A40 and A49."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from console.i18n import N_, _

MAPS = {
    "flood": N_("Flood"),
    "landslide": N_("Sediment disaster"),
    "tsunami": N_("Tsunami"),
    "surge": N_("Storm surge"),
}
"""The kinds of hazard map. Each is a part of the atlas of its own, and is replaced by itself."""

_FLOOD_METRES = {
    "1": (0, 0.5), "2": (0.5, 3), "3": (3, 5), "4": (5, 10), "5": (10, 20), "6": (20, None),
    # The 2012 edition's two scales.
    "11": (0, 0.5), "12": (0.5, 1), "13": (1, 2), "14": (2, 5), "15": (5, None),
    "21": (0, 0.5), "22": (0.5, 1), "23": (1, 2), "24": (2, 3), "25": (3, 4), "26": (4, 5),
    "27": (5, None),
}  # fmt: skip
_PHENOMENA = {"1": N_("Steep slope"), "2": N_("Debris flow"), "3": N_("Creeping landslide")}
_WARNING, _SPECIAL = N_("warning zone"), N_("special warning zone")
# 3 and 4 have been surveyed, and are not yet designated.
_ZONES = {"1": (_WARNING, 1), "2": (_SPECIAL, 2), "3": (_WARNING, 1), "4": (_SPECIAL, 2)}
_COLLAPSE, _UNGRADED = N_("Houses may be swept away"), N_("class not given")
_WORDS = {
    "tsunami": "津波|tsunami",
    "surge": "高潮|surge|takashio",
    "landslide": "土砂|急傾斜|土石流|地すべり|landslide|dosha",
    "flood": "洪水|浸水|flood|kouzui",
}


class HazardZone(NamedTuple):
    """A class of hazard zone. Its words are in English, and are translated when shown."""

    map: str
    hazard: str
    grade: str = ""
    severity: float = 0  # among the grades of one hazard

    @property
    def text(self) -> str:
        """The hazard and its grade, as staff read them."""
        return f"{_(self.hazard)} ({_(self.grade)})" if self.grade else _(self.hazard)


class Legend(NamedTuple):
    """The columns that classify a layer's zones, and how. With no `classify` it is not wanted."""

    columns: tuple[str, ...]
    classify: Callable[..., HazardZone] | None


def legend_for(headings: Collection[str], file_name: str) -> Legend | None:
    """Return how to read a layer, or None if it is no hazard map.

    An office's own map has no official columns, so its file's name must say what it shows.
    """
    for pattern, classify in _LEGENDS.items():
        if found := sorted(name for name in headings if re.fullmatch(pattern, name)):
            return Legend(tuple(found), classify)
    if kind := map_named(file_name):
        return Legend((), lambda: HazardZone(kind, MAPS[kind], _UNGRADED, -1))
    return None


def map_named(file_name: str) -> str | None:
    """Return the kind of hazard map that a file's name speaks of."""
    return next((kind for kind, words in _WORDS.items() if re.search(words, file_name, re.I)), None)


def _depth(kind: str, least: float, most: float | None) -> HazardZone:
    grade = (
        f"≥ {least:g} m" if most is None else f"{least:g}–{most:g} m" if least else f"< {most:g} m"
    )
    return HazardZone(kind, MAPS[kind], grade, most or least + math.ulp(least))


def _flood(*ranks: str) -> HazardZone:
    if metres := _FLOOD_METRES.get(ranks[-1]):
        return _depth("flood", *metres)
    return HazardZone("flood", MAPS["flood"], _UNGRADED, -1)


def _sediment(phenomenon: str, zone: str = "") -> HazardZone:
    hazard = _PHENOMENA.get(phenomenon, MAPS["landslide"])
    return HazardZone("landslide", hazard, *_ZONES.get(zone, (_UNGRADED, -1)))


def _depth_in_words(kind: str) -> Callable[[str], HazardZone]:
    def classify(words: str) -> HazardZone:
        words = unicodedata.normalize("NFKC", words)
        metres = [
            float(number) / (100 if unit else 1)
            for number, unit in re.findall(r"(\d+(?:\.\d+)?)\s*(cm)?", words)
        ]
        if len(metres) == 2:
            return _depth(kind, min(metres), max(metres))
        if len(metres) == 1 and re.search("未満|以下|^\\s*[~〜]", words):
            return _depth(kind, 0, metres[0])
        if len(metres) == 1:
            return _depth(kind, metres[0], None)
        return HazardZone(kind, MAPS[kind], _UNGRADED, -1)

    return classify


# A river's own file has its name in A31_x01 and its class in _x05. A mesh's has the class in _x01.
_LEGENDS: Mapping[str, Callable[..., HazardZone] | None] = {
    "A31[ab]?_[12]05": _flood,
    "A31[ab]?_[012]01": _flood,
    "A31[ab]?_401": lambda _sort: HazardZone("flood", _COLLAPSE),
    "A31[ab]?_301": None,  # how long the water stays, on the same ground as the depths
    "A33_00[12]": _sediment,
    "A40_003": _depth_in_words("tsunami"),
    "A49_003": _depth_in_words("surge"),
}
