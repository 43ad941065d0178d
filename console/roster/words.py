"""Coding a surname or given name that is new to its frame: from the lexicon, or mora by mora."""

import functools
import re
from collections.abc import Callable

from console.roster import kana
from console.roster.arithmetic import Decoder, Encoder
from console.roster.lexicon import common_names
from console.roster.models import FrequencyModel, Letters, Numbers, Uniform
from console.roster.person import LONGEST_TEXT

_MORA = re.compile("(?:[bdghjkmnprstz]y|sh|ch|ts|[bdfghjkmnprstwyz])?[aiueo]|.[ゃゅょ]?", re.S)
_END = ""
_SCRIPTS = ("<latin>", "<kana>", "<other>")  # each is the context of a word's first mora
_STYLES: tuple[Callable[[str], str], ...] = (
    str,
    str.capitalize,
    str.upper,
    kana.katakana,
    kana.half_width,
)


@functools.cache
def word_lists() -> dict[str, list[list[str]]]:
    """Return each of the lexicon's lists in each spelling, in the order of the format."""
    lists = {}
    for title, entries in common_names().items():
        long = [kana.romaji(entry.reading) for entry in entries]
        readings, written = (
            [entry.reading for entry in entries],
            [entry.written for entry in entries],
        )
        lists[title] = [list(map(kana.short_vowels, long)), long, readings, written]
    return lists


@functools.cache
def _lists() -> list[list[str]]:
    return [words for spellings in word_lists().values() for words in spellings]


@functools.cache
def _listed() -> dict[str, tuple[int, int]]:
    places = [(w, (n, rank)) for n, words in enumerate(_lists()) for rank, w in enumerate(words)]
    return dict(reversed(places))


def _script(word: str) -> int:
    return 0 if word.isascii() else 1 if word[0] <= "ゖ" else 2


class _Morae:
    """Each mora is expected from the one before it."""

    def __init__(self, like: "_Morae | None" = None) -> None:
        self._any: FrequencyModel[str] = FrequencyModel(Letters(), like._any if like else None)
        self._after: dict[str, FrequencyModel[str]] = {}
        self._primed: dict[str, FrequencyModel[str]] = like._after if like else {}

    def write(self, out: Encoder, word: str, previous: str) -> None:
        for mora in (*_MORA.findall(word), _END):
            self._following(previous).write(out, mora)
            previous = mora

    def read(self, source: Decoder, previous: str) -> str:
        word = ""
        while (previous := self._following(previous).read(source)) != _END:
            if len(word := word + previous) > LONGEST_TEXT:
                raise ValueError("a name is too long")
        return word

    def _following(self, mora: str) -> FrequencyModel[str]:
        if mora not in self._after:
            self._after[mora] = FrequencyModel(self._any, self._primed.get(mora))
        return self._after[mora]


@functools.cache
def _primed(titles: tuple[str, ...]) -> _Morae:
    morae, nowhere = _Morae(), Encoder()
    for word in dict.fromkeys(w for t in titles for words in word_lists()[t] for w in words):
        morae.write(nowhere, word, _SCRIPTS[_script(word)])
    return morae


@functools.lru_cache(maxsize=2**16)
def _styled(word: str) -> tuple[int, str]:
    """Return a style, and the plain word that it turns into this one."""
    plain = kana.plain(word)
    return next(((n, plain) for n, style in enumerate(_STYLES) if style(plain) == word), (0, word))


class Words:
    """Codes a surname or given name, by its rank in the lexicon or else mora by mora."""

    def __init__(self, *titles: str) -> None:
        """Expect words that sound like those in these lists of the lexicon."""
        self._styles = FrequencyModel(Uniform(len(_STYLES)))
        self._sources = FrequencyModel(Uniform(len(_SCRIPTS) + len(_lists())))
        self._ranks = Numbers()
        self._morae = _Morae(_primed(titles))

    def write(self, out: Encoder, value: str) -> None:
        """Encode a word."""
        style, word = _styled(value)
        self._styles.write(out, style)
        if place := _listed().get(word):
            self._sources.write(out, len(_SCRIPTS) + place[0])
            self._ranks.write(out, place[1])
        else:
            self._sources.write(out, script := _script(word))
            self._morae.write(out, word, _SCRIPTS[script])

    def read(self, source: Decoder) -> str:
        """Decode a word."""
        style, origin = _STYLES[self._styles.read(source)], self._sources.read(source)
        if origin < len(_SCRIPTS):
            return style(self._morae.read(source, _SCRIPTS[origin]))
        return style(_lists()[origin - len(_SCRIPTS)][self._ranks.read(source)])
