"""Kana and romaji. The packed format depends on these spellings, so no library supplies them."""

import re
import unicodedata

_HIRAGANA = "".join(map(chr, range(ord("ぁ"), ord("ゖ") + 1)))
_KATAKANA = "".join(map(chr, range(ord("ァ"), ord("ヶ") + 1)))
_TO_HIRAGANA = str.maketrans(_KATAKANA, _HIRAGANA)
_TO_KATAKANA = str.maketrans(_HIRAGANA, _KATAKANA)
_TO_HALF_WIDTH = {ord(unicodedata.normalize("NFKC", chr(c))): c for c in range(0xFF66, 0xFFA0)}

_ROWS = {
    "": "あいうえお", "k": "かきくけこ", "g": "がぎぐげご", "s": "さしすせそ", "z": "ざじずぜぞ",
    "t": "たちつてと", "d": "だぢづでど", "n": "なにぬねの", "h": "はひふへほ", "b": "ばびぶべぼ",
    "p": "ぱぴぷぺぽ", "m": "まみむめも", "r": "らりるれろ", "y": "や・ゆ・よ", "w": "わ・・・・",
    "^y": "ゃ・ゅ・ょ", "^": "ぁぃぅぇぉ",
}  # fmt: skip
_HEPBURN = str.maketrans(
    {
        kana: consonant + vowel
        for consonant, row in _ROWS.items()
        for kana, vowel in zip(row, "aiueo", strict=True)
    }
    | {"し": "shi", "じ": "ji", "ち": "chi", "つ": "tsu", "ぢ": "ji", "づ": "zu", "ふ": "fu"}
    | {"ゐ": "i", "ゑ": "e", "を": "o", "ん": "n", "ゔ": "vu", "ゕ": "ka", "ゖ": "ga", "・": " "}
)
_SMALL = re.compile(r"(?:(?<=sh|ch)|(?<=j))i\^y|(?<=[a-z])[aiueo]\^|\^")
_DOUBLED = re.compile("っ([a-z]?)")
_REPEATED = re.compile("(.)[ゝゞ々]")


def hiragana(text: str) -> str:
    """Turn katakana into hiragana."""
    return text.translate(_TO_HIRAGANA)


def katakana(text: str) -> str:
    """Turn hiragana into katakana."""
    return text.translate(_TO_KATAKANA)


def half_width(text: str) -> str:
    """Turn kana into half-width katakana."""
    return unicodedata.normalize("NFD", katakana(text)).translate(_TO_HALF_WIDTH)


def plain(text: str) -> str:
    """Return the text in lower case, hiragana and the usual width."""
    return hiragana(unicodedata.normalize("NFKC", text)).lower()


def unrepeated(text: str) -> str:
    """Spell out repetition marks: 佐々木 becomes 佐佐木."""
    return _REPEATED.sub(r"\1\1", text)


def romaji(text: str) -> str:
    """Spell hiragana in Hepburn, with long vowels as they are written: さとう is satou."""
    spelled = _SMALL.sub("", unrepeated(text).translate(_HEPBURN)).replace("ー", "")
    return _DOUBLED.sub(r"\1\1", spelled).replace("cch", "tch")


def short_vowels(text: str) -> str:
    """Shorten long vowels as passports do: satou becomes sato."""
    return re.sub("o[ou](?!e)", "o", text).replace("uu", "u")
