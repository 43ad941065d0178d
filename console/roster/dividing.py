"""Finds where the surname ends in Takedarieko. A wrong guess costs bits, and nothing else."""

import math
import re
from collections import Counter
from collections.abc import Iterable

from console.roster import kana
from console.roster.words import word_lists

Parts = tuple[str, str, str]
"""The first word, the space after it, and the rest."""

_SPACED = re.compile(r"(\S*)(\s+)(.*)", re.S)
_SAMPLE = 20_000
_LONGEST_WORD = 14
_LEXICON_WEIGHT = 3
_BITS_PER_LETTER, _BITS_PER_KANA = 3, 6


def divide_all(names: Iterable[str]) -> dict[str, Parts]:
    """Divide each name into its first word, the space, and the rest.

    A batch teaches its own words: they are the beginnings and endings that keep coming back.
    """
    divided: dict[str, Parts] = {}
    joined = []
    for name in dict.fromkeys(names):
        if match := _SPACED.fullmatch(name):
            divided[name] = (match[1], match[2], match[3])
        else:
            joined.append(name)
    if not joined:
        return divided
    sample = [_key(name) for name in joined[:: len(joined) // _SAMPLE + 1]]
    guesses = [(name, cut) for name in sample for cut in _cuts(name)]
    for _round in range(2):
        divider = _Divider(guesses)
        guesses = [(name, divider.cut(name)) for name in sample]
    divider = _Divider(guesses)
    for name in joined:
        cut = divider.cut(_key(name))
        divided[name] = (name[:cut], "", name[cut:])
    return divided


def _key(name: str) -> str:
    return name.lower() if name.isascii() else kana.hiragana(name)


def _cuts(name: str) -> list[int]:
    """Return where a name may be divided. Romaji can be cut only after a mora."""
    places = range(1, min(len(name), _LONGEST_WORD))
    return [cut for cut in places if name[cut - 1] in "aiueon" or not name.isascii()]


class _Divider:
    def __init__(self, guesses: list[tuple[str, int]]) -> None:
        self._firsts = _savings((name[:cut] for name, cut in guesses), "surnames")
        self._rests = _savings((name[cut:] for name, cut in guesses), "men", "women")

    def cut(self, name: str) -> int:
        best, most = len(name), 0.0
        for cut in _cuts(name):
            saved = self._firsts.get(name[:cut], 0) + self._rests.get(name[cut:], 0)
            if saved > most:
                best, most = cut, saved
        return best


def _savings(words: Iterable[str], *titles: str) -> dict[str, float]:
    """Return roughly the bits saved by knowing each word, against spelling it out."""
    counts = Counter(words)
    for word in {w for title in titles for spelled in word_lists()[title] for w in spelled}:
        counts[word] += _LEXICON_WEIGHT
    total = counts.total()
    return {
        word: (len(word) + 2) * (_BITS_PER_LETTER if word.isascii() else _BITS_PER_KANA)
        - math.log2(total / (count - 1))
        for word, count in counts.items()
        if count > 1
    }
