"""Reads values as people and spreadsheets write them."""

import html
import json
import re
import unicodedata
from datetime import date, datetime
from typing import Any

from console import times
from console.i18n import _
from console.importers.outcome import RowError
from console.misp.values import Scalar, ValueKind
from console.text import fold

_UNKNOWN = {
    fold(each)
    for each in (
        "",
        "-",
        "‐",
        "−",
        "―",
        "—",
        "ー",
        "設定しない",
        "--:--",
        "null",
        "nan",
        "n/a",
        "na",
        "#n/a",
        "none",
        "不明",
    )
}
_YES = {"1", "1.0", "true", "yes", "y", "○", "◯", "〇", "有", "あり", "有り", "はい"}
_NO = {"0", "0.0", "false", "no", "n", "×", "無", "なし", "無し", "いいえ"}
_MARKUP = re.compile(r"</?(?:a|b|br|div|font|i|img|p|span|table|tbody|td|th|tr)\b[^<>]*>", re.I)
_GROUPED = re.compile(r"[+-]?\d{1,3}(,\d{3})+(\.\d+)?")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?")
_DEGREES = re.compile(
    r"(?:北緯|東経|[ne])?(\d+)[°度:](\d+(?:\.\d+)?)[′'分:]?(?:(\d+(?:\.\d+)?)(?:′′|\"|秒)?)?[ne]?"
)
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_TIME = re.compile(
    r"(?:(?P<era>令和|平成|昭和|[rhs])(?P<era_year>\d\d?|元)|(?P<year>\d{4}))[年/.-]\s*"
    r"(?P<month>\d\d?)月?(?:[/.-]?\s*(?P<day>\d\d?)日?(?:\s*\(.\))?"
    r"(?:\s*(?P<half>午前|午後)?\s*(?P<hour>\d\d?)[:時](?:(?P<minute>\d\d?)分?)?(?::?(?P<second>\d\d?)秒?)?"
    r"\s*(?P<suffix>am|pm)?)?)?\s*(?:時点|現在|jst)?"
)


def text_of(cell: Any) -> str:
    """The cell as trimmed text, without the HTML that web maps put into values."""
    if isinstance(cell, str):
        cell = cell.encode(errors="replace").decode()  # JSON can hold half of an emoji
        return (html.unescape(_MARKUP.sub(" ", cell)) if _MARKUP.search(cell) else cell).strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, list | dict):
        return json.dumps(cell, ensure_ascii=False)
    return "" if cell is None else str(cell)


def is_unknown(text: str) -> bool:
    return len(text) < 8 and fold(text) in _UNKNOWN


def read_value(kind: ValueKind, text: str) -> Scalar:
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
    if fold(text) not in _YES | _NO:
        raise RowError(_("“{text}” is neither yes (1) nor no (0)").format(text=text))
    return fold(text) in _YES


def number(text: str) -> float:
    plain = fold(text).replace("−", "-").removesuffix("km/h")
    if _GROUPED.fullmatch(plain):
        plain = plain.replace(",", "")
    elif plain.count(",") == 1:
        plain = plain.replace(",", ".")
    if not _NUMBER.fullmatch(plain):
        raise RowError(_("“{text}” is not a number").format(text=text))
    return float(plain)


def whole_number(text: str) -> int:
    plain = re.sub(r"^約|[戸軒床人名件]$|世帯$", "", fold(text))
    # 1.000 may be one or a thousand.
    if not (value := number(plain)).is_integer() or re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", plain):
        raise RowError(_("“{text}” is not a whole number").format(text=text))
    return int(value)


def coordinate(text: str) -> float:
    if match := _DEGREES.fullmatch(fold(text)):
        return int(match[1]) + float(match[2]) / 60 + float(match[3] or 0) / 3600
    return number(text)


def code(text: str, width: int = 0) -> str:
    """An identifier, with the leading zeros that a spreadsheet dropped."""
    plain = unicodedata.normalize("NFKC", text).strip().removeprefix("'")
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
    if (found := instant_or_none(text)) is None:
        raise RowError(
            _("“{text}” is not a time with the year first, as in 2024/1/9 18:00").format(text=text)
        )
    return found


def instant_or_none(text: str) -> datetime | None:
    """A date alone is its first instant, so that the report never looks fresher than it is."""
    forms = vague_time(text)
    found = forms.get("determinate") or forms.get("partial", "")
    if isinstance(found, datetime):
        return found
    return times.parse_iso(found) if len(found) == len("2024-01-09") else None


def vague_time(text: str) -> dict[str, datetime | str]:
    """One of the forms of a VagueTimeType."""
    plain = unicodedata.normalize("NFKC", text).strip()
    try:
        if re.match(r"\d{4}-?\d\d-?\d\d[T ]\d\d", plain):
            return {"determinate": times.parse_iso(plain)}
    except ValueError:
        pass
    if not (match := _TIME.fullmatch(plain.lower())):
        return {"fuzzy": text}
    era_year = (match["era_year"] or "").replace("元", "1")
    year = _ERAS[match["era"]] + int(era_year) if match["era"] else int(match["year"])
    hour, minute, second = (int(match[name] or 0) for name in ("hour", "minute", "second"))
    if half := match["half"] or match["suffix"]:
        hour = hour % 12 + (12 if half in ("午後", "pm") else 0)
    try:
        day = date(year, int(match["month"]), int(match["day"] or 1))
        if not match["hour"]:
            return {"partial": day.isoformat()[: 10 if match["day"] else 7]}
        return {"determinate": times.parse_iso(f"{day}T{hour:02}:{minute:02}:{second:02}")}
    except ValueError:
        return {"fuzzy": text}
