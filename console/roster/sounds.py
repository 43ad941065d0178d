"""Names brought to one spelling, so that kana, Hepburn, Kunrei and old forms of kanji compare."""

import functools
import re
import unicodedata

from console.roster import kana
from console.roster.lexicon import kanji_variants

_KUNREI = {
    "shi": "si", "sh": "sy", "tchi": "tti", "cchi": "tti", "tch": "tty", "cch": "tty",
    "chi": "ti", "ch": "ty",
    "tsu": "tu", "fu": "hu", "ji": "zi", "jy": "zy", "j": "zy", "dzu": "zu", "di": "zi", "du": "zu",
    "dy": "zy", "mb": "nb", "mm": "nm", "mp": "np", "wo": "o", "l": "r",
}  # fmt: skip
_OTHER_SPELLINGS = re.compile("|".join(_KUNREI))
_LONG = re.compile(r"(?<=o)[ouh]+|(?<=e)[ei]+|(?<=u)u+|(?<=i)i+|(?<=a)a+|(?<=n)n+")
_LENGTHENED = {
    "o": "[ouh ]*",
    "e": "[ei ]*",
    "u": "[u ]*",
    "i": "[i ]*",
    "a": "[a ]*",
    "n": "[n ]*",
}
_KANJI = re.compile("[\u3400-\u9fff\uf900-\ufaff\U00020000-\U0003ffff]")
_UNSPOKEN = re.compile("[\u0300-\u036f'’.^-]")
_SELECTORS = re.compile(
    "[\ufe00-\ufe0f\U000e0100-\U000e01ef]"
)  # they pick a glyph of one character


def has_kanji(text: str) -> bool:
    """Return whether the text holds any kanji."""
    return _KANJI.search(text) is not None


def words(text: str) -> list[str]:
    """Split a name into normalised words."""
    return re.sub("[,、・]", " ", kana.plain(text)).split()


def sound(name: str) -> str:
    """Spell a name in Kunrei letters, keeping its spaces and the length of its vowels."""
    text = " ".join(words(name))
    if not text.isascii():
        text = unicodedata.normalize("NFD", kana.romaji(text))
    return _OTHER_SPELLINGS.sub(lambda match: _KUNREI[match[0]], _UNSPOKEN.sub("", text))


def shortened(spoken: str) -> str:
    """Shorten a sound's long vowels: satou, satoh and satoo become sato."""
    return _LONG.sub("", spoken.replace(" ", ""))


@functools.lru_cache(maxsize=2**12)
def pattern(spoken: str) -> str:
    """Return a regular expression that finds this sound, with vowels of any length."""
    return "".join(
        re.escape(letter) + _LENGTHENED.get(letter, " ?") for letter in shortened(spoken)
    )


def written(name: str) -> str:
    """Return a name with its spaces, and each kanji in its usual form."""
    text = _SELECTORS.sub("", " ".join(words(name))).replace("ゖ", "け")
    return kana.unrepeated(text).translate(kanji_variants())
