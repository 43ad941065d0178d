"""Japanese addresses as text: their spellings, and the municipality that they start with."""

import functools
import re
from collections.abc import Iterator

from console.geo import packaged
from console.geo.boundaries import city_of_ward, full_name
from console.text import fold

_BLOCK = re.compile(r"(?<!\d)(\d{1,2})(丁目|条|[-−‐ー―–](?=\d))")
_GRID = re.compile(r"([南北]\d{1,2})条?([東西]\d{1,2})(?![\d丁線号])[-−‐ー―–]?")  # Sapporo's 北8西5
PREFECTURE = re.compile("^(北海道|東京都|京都府|大阪府|..県|...県)")
_TWICE = re.compile(PREFECTURE.pattern + r"\1")
_DISTRICT = re.compile(PREFECTURE.pattern + "?+.{1,4}?郡(?=.+[町村])")
_ISLAND = re.compile("(?<=東京都)(八丈|三宅)島")
_SECTION = re.compile("大字|(?<![十文])字")
_VARIANTS = str.maketrans(
    "がガの之澤濱邊邉嶋龍舘竈籠曾鷗檮惠國ッ", "ケケノノ沢浜辺辺島竜館釜篭曽鴎梼恵国ツ"
)
_VARIANT = re.compile(f"[{''.join(map(chr, _VARIANTS))}]")
_LOT = re.compile(r"(?<=\d)(番地?ノ?|丁目|号|ノ|[−‐ー―–])")
_DIGITS = "〇一二三四五六七八九"


def plain(address: str) -> str:
    """Normalise an address for comparison.

    Its prefecture and district are dropped, and its numbers get one spelling.
    """
    text = PREFECTURE.sub("", _DISTRICT.sub(r"\1", address_key(address))) or address
    return _LOT.sub("-", text).rstrip("-")


def codes_in(address: str) -> list[str]:
    """Return the codes of the municipalities that an address may start with.

    There can be several: two cities are named 府中市.
    """
    return _municipality_and_rest(address)[0]


def split_address(address: str) -> tuple[list[str], str]:
    """Return the codes of the municipalities that an address may start with, and the rest of it."""
    codes, rest = _municipality_and_rest(address)
    return codes, spelled_out(rest)


@functools.lru_cache(maxsize=256)
def _municipality_and_rest(address: str) -> tuple[list[str], str]:
    known = _municipalities()
    for spelling in _spellings(address_key(address)):
        for length in _name_lengths().get(spelling[:2], ()):
            if codes := known.get(spelling[:length]):
                return codes, spelling[length:]
    return [], ""


def _spellings(text: str) -> Iterator[str]:
    """Yield an address with its prefecture once, then without its district, then its island."""
    if twice := _TWICE.match(text):
        text = text.removeprefix(twice[1])
    yield text
    yield _DISTRICT.sub(r"\1", text)
    yield _ISLAND.sub("", text, count=1)


def spelled_out(address: str) -> str:
    """Spell block numbers as the town list does: 本町2-3 becomes 本町二丁目3."""

    def in_kanji(match: re.Match[str]) -> str:
        tens, ones = divmod(int(match[1]), 10)
        number = (
            (_DIGITS[tens] if tens > 1 else "")
            + "十" * bool(tens)
            + (_DIGITS[ones] if ones else "")
        )
        return number + ("条" if match[2] == "条" else "丁目")

    return _BLOCK.sub(in_kanji, _GRID.sub(r"\1条\2丁目", address_key(address)), count=2)


def address_key(name: str) -> str:
    """Return a name in the one spelling by which it is looked up."""
    key = fold(name)
    if "字" in key:
        key = _SECTION.sub("", key)
    return key.translate(_VARIANTS) if _VARIANT.search(key) else key


@functools.cache
def _name_lengths() -> dict[str, list[int]]:
    """Return the lengths of municipalities' names by their first two characters, longest first."""
    lengths: dict[str, set[int]] = {}
    for name in _municipalities():
        lengths.setdefault(name[:2], set()).add(len(name))
    return {start: sorted(found, reverse=True) for start, found in lengths.items()}


@functools.cache
def _municipalities() -> dict[str, list[str]]:
    codes: dict[str, list[str]] = {}
    for row in packaged.city_rows():
        name = full_name(row["cityCode"])
        wider = full_name(row["cityCode"][:2]), full_name(city_of_ward(row["cityCode"]))
        for spelling in {name, *(name.removeprefix(prefix) for prefix in wider)}:
            codes.setdefault(address_key(spelling), []).append(row["cityCode"])
    return codes
