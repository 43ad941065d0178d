"""Reads values as people and spreadsheets write them."""

import functools
import html
import json
import re
import unicodedata
from datetime import datetime
from typing import Any

from console.i18n import _
from console.importers.mapping.cell_times import YEAR_LAST, instant_or_none
from console.importers.mapping.vocabulary import vocabulary
from console.importers.outcome import RowError
from console.misp.values import Scalar, ValueKind
from console.text import fold

MOST_DIGITS = 30  # more than any count or code has; int() refuses thousands of them
_MARKUP = re.compile(r"</?(?:a|b|br|div|font|i|img|p|span|table|tbody|td|th|tr)\b[^<>]*>", re.I)
_LINK = re.compile(r"""<a\s[^<>]*?href=["'](https?://[^"'<>]+)["'][^<>]*>""", re.I)
_MINUS = str.maketrans("−△▲", "---")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_GROUPED_ABROAD = re.compile(r"[+-]?[1-9]\d{0,2}((\.\d{3})+,\d+|(\.\d{3}){2,})")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?")
_DECIMAL = re.compile(r"[0-9]+\.[0-9]+")
_DOTTED_DEGREES = re.compile(r"[ne](\d{2,3})\.([0-5]?\d)\.([0-5]?\d(?:\.\d+)?)")  # N33.33.35.0
_DEGREES = re.compile(
    r"(?:北緯|東経|[ne])? ?(\d+(?:\.\d+)?) ?(?:[°o度:d ] ?"
    r"(?:([0-5]?\d(?:\.\d+)?) ?(?:[′'’分:m ] ?(?:([0-5]?\d(?:\.\d+)?) ?(?:′′|''|[\"”秒s])?)?)?)?)? ?[ne]?"
)


def text_of(cell: Any) -> str:
    """Return the cell as trimmed text, without the HTML that web maps put into values."""
    if isinstance(cell, str):
        if not cell.isprintable():
            cell = cell.encode(errors="replace").decode()  # JSON can hold half of an emoji
        if "<" in cell and _MARKUP.search(cell):
            cell = html.unescape(_MARKUP.sub(" ", _LINK.sub(r" \1 ", cell)))
        return str(cell).strip().strip("\u200b\ufeff")
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, list | dict):
        return json.dumps(cell, ensure_ascii=False)
    return "" if cell is None else str(cell)


@functools.lru_cache(maxsize=2**12)
def is_unknown(text: str) -> bool:
    """Return whether the text is blank, or a word that means "not known"."""
    return len(text) < 20 and fold(text) in vocabulary().unknown


def says_nothing(text: str) -> bool:
    """Return whether the text says that there is nothing to list, as 該当なし does."""
    return len(text) < 20 and bool(re.match(vocabulary().nothing, fold(text)))


def read_value(kind: ValueKind, text: str) -> Scalar:
    """Parse the text as a value of the given kind, or raise RowError."""
    match kind:
        case ValueKind.INTEGER:
            return whole_number(text)
        case ValueKind.NUMBER:
            return number(text)
        case ValueKind.BOOLEAN:
            return flag(text)
        case ValueKind.TIME:
            return instant(text)
    return text


def flag(text: str) -> bool:
    """Parse a word or mark for yes or no. A yes may have a note, as in 有(自家発)."""
    if re.fullmatch(r"(有り?|あり)\(.+\)", fold(text)):
        return True
    if fold(text) not in vocabulary().yes | vocabulary().no:
        raise RowError(_("“{text}” is neither yes (1) nor no (0)").format(text=text))
    return fold(text) in vocabulary().yes


def is_ticked(text: str) -> bool:
    """Return whether the text is a word or mark for yes."""
    return fold(text) in vocabulary().yes


def number(text: str) -> float:
    """Parse a number, with Japanese or European separators and minus signs."""
    plain = fold(text).translate(_MINUS).removesuffix("km/h")
    plain = re.sub(r"(?<=\d)(m|\[m\])[↑↓→]?$|(?<=\d)[↑↓→]$", "", plain)  # as gauges are listed
    if _GROUPED.fullmatch(plain):
        plain = plain.replace(",", "")
    elif _GROUPED_ABROAD.fullmatch(plain):
        plain = plain.replace(".", "").replace(",", ".")
    elif plain.count(",") == 1:
        plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain) or len(plain.partition(".")[0]) > MOST_DIGITS:
        raise RowError(_("“{text}” is not a number").format(text=text))
    return float(plain)


def whole_number(text: str) -> int:
    """Parse a count, which may have a unit, 約 (about) or 万 (ten thousand)."""
    if text.isascii() and text.isdigit() and len(text) <= MOST_DIGITS:
        return int(text)
    plain = re.sub(r"(?<=.)\([^()百千万]*\)$", "", fold(text))  # a note, as in 513（2㎡/人）
    plain = re.sub(
        r"^約|([戸軒床人名件棟台基個本枚箱袋食隻機]|世帯|[箇かカケ]所)(程度)?$", "", plain
    )
    if myriads := re.fullmatch(r"([\d.]+)万(?:(\d)千|([\d,]*))", plain):
        rest = 1000 * int(myriads[2]) if myriads[2] else whole_number(myriads[3] or "0")
        return round(number(myriads[1]) * 10_000) + rest
    # 1.000 may be one or a thousand.
    if not (value := number(plain)).is_integer() or re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", plain):
        raise RowError(_("“{text}” is not a whole number").format(text=text))
    return int(value)


def multiplied(text: str, factor: float, *, is_count: bool) -> str:
    """Return the figure times `factor`, as text.

    A figure that has a unit of its own stays as it is.
    """
    try:
        figure = number(fold(text).removeprefix("約")) * factor
    except RowError:
        return text
    return str(round(figure) if is_count else round(figure, 4))


def coordinate(text: str, *, is_degrees: bool = True) -> float:
    """Parse decimal degrees, degrees with minutes and seconds, or metres."""
    if _DECIMAL.fullmatch(text):
        return float(text)
    if not is_degrees:
        return number(text)
    plain = " ".join(unicodedata.normalize("NFKC", text).lower().split()).replace(",", ".")
    if match := _DEGREES.fullmatch(plain) or _DOTTED_DEGREES.fullmatch(plain):
        return float(match[1]) + float(match[2] or 0) / 60 + float(match[3] or 0) / 3600
    return number(text)


def code(text: str, width: int = 0) -> str:
    """Return an identifier, with the leading zeros that a spreadsheet dropped."""
    plain = unicodedata.normalize("NFKC", text).strip().removeprefix("'")
    plain = re.sub(r'^="(.*)"$', r"\1", plain)  # how exports keep a spreadsheet off a code
    if re.fullmatch(r"\d[.,]\d+E\+?\d+", plain, re.I):
        message = _(
            "the code “{text}” was rounded by a spreadsheet; export the file again, and import it unopened"
        )
        raise RowError(message.format(text=text))
    if re.fullmatch(r"\d+[.,]0|\d{1,3}(,\d{3})+", plain):
        plain = re.sub(r"[.,]0$|,", "", plain)
    if width and not any(map(str.isdigit, plain)):  # a total, or a note under the table
        raise RowError(_("“{text}” is not a code").format(text=text))
    return plain.zfill(width) if plain.isdigit() else plain


def instant(text: str) -> datetime:
    """Parse a date or time that includes its year, or raise RowError."""
    if (found := instant_or_none(re.sub("(頃|ごろ)$", "", text))) is None:
        if YEAR_LAST.match(text):
            message = _("in “{text}” day and month could be either way round; write the year first")
            raise RowError(message.format(text=text))
        raise RowError(
            _("“{text}” is not a time with the year first, as in 2024/1/9 18:00").format(text=text)
        )
    return found
