"""Reads times as people and spreadsheets write them, in cells, headings and titles."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from console import times

YEAR_LAST = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4})")

_TIME_OF_DAY = re.compile(r"(午前|午後)?\d\d?[:時]")
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988, "昭和": 1925, "s": 1925}
_YEAR = r"(?:(?P<era>令和|平成|昭和|[rhs])\s*(?P<era_year>\d\d?|元)|(?P<year>(?:19|20)\d\d))\s*[年/.-]\s*"
_CLOCK = (
    r"(?:[\s,_t/]*(?P<half>午前|午後)?\s*(?P<hour>\d\d?)\s*[:時]\s*(?:(?P<minute>\d\d?|半)\s*分?)?"
    r"(?::?(?P<second>\d\d?)(?:\.\d+)?秒?)?\s*(?P<suffix>am|pm)?)?"
)
_WEEKDAY = r"(?:\s*\((?:.|.曜日?|[a-z]{3})\))?"
_ZONE = r"\s*(?:時点|現在|\(?jst\)?|(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d:?\d\d))?"
_TIME = re.compile(
    rf"{_YEAR}(?P<month>\d\d?)\s*月?(?:[/.-]?\s*(?P<day>\d\d?)\s*日?{_WEEKDAY}{_CLOCK})?{_ZONE}"
)
_MONTH_AND_DAY = re.compile(r"(\d\d?)\s*[/月]\s*(\d\d?)(?![\d/])")
_DATE_START = re.compile(rf"(?<![\da-z]){_YEAR}|(?<![\d/]){_MONTH_AND_DAY.pattern}")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]*\.?"
_ENGLISH = [
    re.compile(rf"(?:[a-z]+,\s*)?{order},?[ -](?P<year>\d{{4}})")
    for order in (rf"{_MONTH} (?P<day>\d\d?)", rf"(?P<day>\d\d?)[ -]{_MONTH}")
]
_COMPACT = re.compile(r"(20\d\d)(\d\d)(\d\d)(?:[ _]?(\d\d)(\d\d)(\d\d)?)?")
_SERIAL = re.compile(r"[45]\d{4}(\.\d+)?")  # a spreadsheet's count of days, from 2009 to 2064
_UNIX = re.compile(r"(1\d{9})(\d{3})?")
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=times.JST)
_LEAP_YEAR = datetime(2024, 6, 1, tzinfo=times.JST)
_AS_OF = re.compile("時点|現在")


def vague_time(text: str) -> dict[str, datetime | str]:
    """Parse a time into one form of MISP's VagueTimeType: determinate, partial or fuzzy."""
    plain = unicodedata.normalize("NFKC", text).strip()
    with contextlib.suppress(ValueError):
        if re.match(r"\d{4}-?\d\d-?\d\d[T ]\d\d", plain):
            return {"determinate": times.parse_iso(plain)}
    if _SERIAL.fullmatch(plain):
        when = _DAY_ZERO + timedelta(seconds=round(float(plain) * 86400))
        return {"determinate": when} if "." in plain else {"partial": when.date().isoformat()}
    if unix := _UNIX.fullmatch(plain):
        return {"determinate": times.from_microseconds(int(unix[1]) * 10**6)}
    with contextlib.suppress(ValueError):
        if match := _TIME.fullmatch(_year_first(plain.lower())):
            return _form(match)
    return {"fuzzy": text}


def instant_or_none(text: str) -> datetime | None:
    """Return the instant that the text names, if it has at least a full date.

    A date alone is its first instant, so that the report never looks fresher than it is.
    """
    forms = vague_time(text) if text else {}
    found = forms.get("determinate") or forms.get("partial", "")
    if isinstance(found, datetime):
        return found
    return times.parse_iso(found) if len(found) == len("2024-01-09") else None


def with_year(text: str, near: datetime | None) -> str:
    """Prefix a time such as 1/9 18:00 with the year that brings it closest to `near`."""
    plain = unicodedata.normalize("NFKC", text).strip()
    if not near or not (match := _MONTH_AND_DAY.match(plain)):
        return text
    return f"{near.year + round((near.month - int(match[1])) / 12)}/{plain}"


def order_of(text: str) -> datetime | None:
    """Return a sort key for a time.

    A time with no year is given an arbitrary one.
    """
    return instant_or_none(with_year(text, _LEAP_YEAR))


def latest(yearless: list[str]) -> str:
    """Return the latest of times with no year, such as 12/31 and 1/2.

    They must lie within half a year of each other.
    """
    near = order_of(yearless[0])
    return max(yearless, key=lambda text: instant_or_none(with_year(text, near)) or _DAY_ZERO)


def is_day_first(texts: Iterable[str]) -> bool | None:
    """Return whether dates that end in the year begin with the day.

    It is None unless one of the dates settles it.
    """
    pairs = [(int(m[1]), int(m[2])) for text in texts if (m := YEAR_LAST.match(text))]
    first, second = (any(pair[index] > 12 for pair in pairs) for index in (0, 1))
    return first if first != second else None


def with_year_first(text: str, day_first: bool | None) -> str:
    """Rewrite a date that ends in the year as year/month/day, if its order is known."""
    if day_first is None:
        return text
    return YEAR_LAST.sub(r"\3/\2/\1" if day_first else r"\3/\1/\2", text, count=1)


def time_of_day(text: str) -> str:
    """Rewrite 1800, or a spreadsheet's 0.75, as 18:00."""
    if re.fullmatch(r"0\.\d+", text):
        return "{}:{:02}".format(*divmod(min(round(float(text) * 1440), 1439), 60))
    return re.sub(r"^([01]?\d|2[0-3])([0-5]\d)$", r"\1:\2", text)


def is_time_of_day(text: str) -> bool:
    """Return whether the text is a time of day with no date."""
    return bool(_TIME_OF_DAY.match(time_of_day(unicodedata.normalize("NFKC", text))))


def with_day(text: str, day: str) -> str:
    """Join a bare time of day to a day from another column."""
    is_bare = _TIME_OF_DAY.match(unicodedata.normalize("NFKC", text))
    day = str(vague_time(day).get("partial", day)) if is_bare and day.isdigit() else day
    return f"{day.removesuffix(' 00:00:00')} {text}" if is_bare and day else text


def split_heading(heading: str) -> tuple[str, str]:
    """Split a heading such as 人数_1/9 18時現在 into its words and its time.

    A heading with no time is all words.
    """
    plain = unicodedata.normalize("NFKC", heading).strip().lower()
    if (found := _DATE_START.search(plain)) is None:
        return heading, ""
    words, rest = plain[: found.start()], plain[found.start() :]
    for end in range(min(len(rest), 40), 2, -1):
        if order_of(rest[:end]):
            after = rest[end:].lstrip(")]の")
            return (words.rstrip("([_/ ") + after).strip(" _"), rest[:end]
    return heading, ""


def as_of(title: str) -> datetime | None:
    """Return the time in a title such as 避難所一覧(令和6年1月9日18時現在)."""
    plain = unicodedata.normalize("NFKC", title).lower()
    starts = [match.start() for match in _DATE_START.finditer(plain)][:20]
    found = [split_heading(plain[start:].partition("\n")[0])[1] for start in starts]
    near = next(filter(None, map(instant_or_none, found)), None)  # the disaster's own date
    return next((instant_or_none(with_year(t, near)) for t in found if _AS_OF.search(t)), None)


def _year_first(text: str) -> str:
    if match := _COMPACT.fullmatch(text):
        clock = ":".join(filter(None, match.groups()[3:]))
        return f"{match[1]}/{match[2]}/{match[3]} {clock}"
    if match := next(filter(None, (pattern.match(text) for pattern in _ENGLISH)), None):
        month = _MONTHS.index(match["month"]) + 1
        return f"{match['year']}/{month}/{match['day']}{text[match.end() :]}"
    return text.replace("正午", "12時")


def _form(match: re.Match[str]) -> dict[str, datetime | str]:
    era_year = (match["era_year"] or "").replace("元", "1")
    year = _ERAS[match["era"]] + int(era_year) if match["era"] else int(match["year"])
    day = date(year, int(match["month"]), int(match["day"] or 1))
    if not match["hour"]:
        return {"partial": day.isoformat()[: 10 if match["day"] else 7]}
    hour, minute, second = (
        int((match[name] or "0").replace("半", "30")) for name in ("hour", "minute", "second")
    )
    if half := match["half"] or match["suffix"]:
        hour = hour % 12 + (12 if half in ("午後", "pm") else 0)
    zone = (match["zone"].lstrip("zutcgm") or "Z") if match["zone"] else ""
    return {"determinate": times.parse_iso(f"{day}T{hour:02}:{minute:02}:{second:02}{zone}")}
