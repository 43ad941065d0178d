"""Guesses how kanji are read, and how a sound is written, for records that hold only one of them."""

import functools
import re
from collections import defaultdict
from collections.abc import Mapping

from console.roster import sounds
from console.roster.lexicon import common_names, kanji_readings

_VOICED = {"k": "g", "s": "z", "t": "d", "h": "bp"}
_JOINERS = {"け": ["ga", "ka"]}  # the ヶ of 竹ヶ原
_LONGEST_WRITTEN, _LONGEST_SOUND = 10, 26  # the patterns grow exponentially


@functools.cache
def _pairs() -> set[tuple[str, str]]:
    entries = [name for names in common_names().values() for name in names] + kanji_readings()
    pairs = set()
    for entry in entries:
        spoken = sounds.sound(entry.reading)
        for start in spoken[0] + _VOICED.get(spoken[0], ""):
            pairs.add((sounds.written(entry.written), sounds.sound(start + spoken[1:])))
    return pairs


@functools.cache
def _by_writing() -> dict[str, set[str]]:
    found = defaultdict(set, {joiner: {*readings} for joiner, readings in _JOINERS.items()})
    for written, spoken in _pairs():
        found[written].add(sounds.pattern(spoken))
    for kana in map(chr, range(ord("あ"), ord("ん") + 1)):
        found[kana].add(sounds.pattern(sounds.sound(kana)))
    return dict(found)


@functools.cache
def _by_sound() -> dict[str, set[str]]:
    found = defaultdict(set)
    for written, spoken in _pairs():
        found[sounds.shortened(spoken)].add(f"{re.escape(written)} ?")
    for kana in map(chr, range(ord("あ"), ord("ん") + 1)):
        found[sounds.sound(kana)].add(f"{kana} ?")
    return dict(found)


def spoken_forms(written: str) -> str | None:
    """Return a pattern for the ways to say these kanji, or None if one is unknown."""
    return _segmented(written, _by_writing()) if len(written) <= _LONGEST_WRITTEN else None


def written_forms(spoken: str) -> str | None:
    """Return a pattern for the ways to write this sound."""
    short = sounds.shortened(spoken)
    return _segmented(short, _by_sound()) if len(short) <= _LONGEST_SOUND else None


def _segmented(text: str, choices: Mapping[str, set[str]]) -> str | None:
    """Return a pattern for every way to cut the text into known pieces and replace them."""

    @functools.cache
    def rest_from(start: int) -> str | None:
        if start == len(text):
            return ""
        ways = [
            f"(?:{'|'.join(sorted(choices[text[start:end]]))}){rest}"
            for end in range(start + 1, len(text) + 1)
            if text[start:end] in choices and (rest := rest_from(end)) is not None
        ]
        return f"(?:{'|'.join(ways)})" if ways else None

    return rest_from(0)
