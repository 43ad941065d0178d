"""Times as staff type them during a call: 1430, 9/2 8:00, 30分前, 15時頃."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

from console import times
from console.errors import HonbuError
from console.i18n import _
from console.importers.mapping import cell_times, cells
from console.layers.layer import CLOCK_TOLERANCE

VAGUE_FORMS = ("determinate", "partial", "fuzzy", "unknown", "period/begin", "period/end")

_DAYS = {"昨日": -1, "yesterday": -1, "今日": 0, "本日": 0, "today": 0, "明日": 1, "tomorrow": 1}
_DAY = rf"(?:(?P<word>{'|'.join(_DAYS)})|(?P<month>\d\d?)[/月](?P<day>\d\d?)(?!\d)日?)"
_CLOCK = r"(?P<half>午前|午後)?(?P<hour>\d\d?)(?:(?:[:時]?(?P<minute>\d\d)|時(?P<single>\d))分?|時)"
_SHORT = re.compile(rf"{_DAY}?\s*(?:{_CLOCK})?")
_OFFSET = re.compile(
    r"(?P<sign>[+-])?(?P<count>\d{1,4})\s*(?P<unit>分|時間|m|min|h)?(?P<way>前|後)?"
)
_RANGE = re.compile("[~〜]")


def instant(text: str, now: datetime, hints: Collection[str] = ()) -> datetime:
    """Read typed text as an exact time.

    A bare clock time is today's; with the hint `past` or `future`, it is the nearest such.
    """
    found = _read(text, now, hints) or cell_times.instant_or_none(text)
    if found is None:
        raise HonbuError(_("“{text}” is not a time, as in 14:30 or 9/2 8:00").format(text=text))
    return found if isinstance(found, datetime) else datetime.combine(found, time(), times.JST)


def vague_time(text: str, now: datetime, hints: Collection[str] = ()) -> dict[str, Any]:
    """Read typed text as an exact, partial, fuzzy or unknown time, or a period.

    Words that are not understood are kept as they are.
    """
    plain = unicodedata.normalize("NFKC", text).strip()
    if cells.is_unknown(plain) or plain.lower() == "unknown" or plain.endswith("?"):
        return {"unknown": plain.removesuffix("?") or plain}
    if len(ends := _RANGE.split(plain)) == 2 and (period := _period(ends, now, hints)):
        return period
    found = _read(plain, now, hints)
    if isinstance(found, datetime):
        return {"determinate": found}
    return {"partial": found.isoformat()} if found else dict(cell_times.vague_time(text))


def spelled(forms: Mapping[str, Any]) -> str:
    """Return the text that `vague_time` reads as these forms."""
    if exact := forms.get("determinate"):
        return times.clock_text(exact)
    if guess := forms.get("unknown"):
        return f"{guess}?"
    ends = [forms.get("period/begin"), forms.get("period/end")]
    if any(ends):
        return " ~ ".join(times.clock_text(end) if end else "" for end in ends).strip()
    return str(forms.get("partial") or forms.get("fuzzy") or "")


def _period(ends: list[str], now: datetime, hints: Collection[str]) -> dict[str, Any] | None:
    """Return a period, or None unless each end that is given is an exact time.

    9/3 as an end does not mean that day's first minute.
    """
    period: dict[str, Any] = {}
    for name, text in zip(("period/begin", "period/end"), map(str.strip, ends), strict=True):
        if text:
            found = _read(text, now, hints) or cell_times.vague_time(text).get("determinate")
            if not isinstance(found, datetime):
                return None
            period[name], now, hints = found, found, ("future",)
    if len(period) == 2 and period["period/end"] < period["period/begin"]:
        raise HonbuError(_("the period ends before it begins"))
    return period


def _read(text: str, now: datetime, hints: Collection[str]) -> datetime | date | None:
    plain, now = unicodedata.normalize("NFKC", text).strip().lower(), now.astimezone(times.JST)
    offset = _OFFSET.fullmatch(plain)
    if offset and (offset["sign"] or (offset["unit"] and offset["way"])):
        minutes = int(offset["count"]) * (60 if offset["unit"] in ("時間", "h") else 1)
        is_back = offset["sign"] == "-" or offset["way"] == "前"
        return now.replace(second=0, microsecond=0) + timedelta(minutes=minutes * (1 - 2 * is_back))
    try:
        return _short(match, now, hints) if plain and (match := _SHORT.fullmatch(plain)) else None
    except ValueError:  # the 31st of a short month, or 25:70
        return None


def _short(match: re.Match[str], now: datetime, hints: Collection[str]) -> datetime | date:
    day = now.date() + timedelta(days=_DAYS.get(match["word"], 0))
    if match["month"]:
        turn = round((now.month - int(match["month"])) / 12)  # 1/1, typed on New Year's Eve
        day = date(now.year + turn, int(match["month"]), int(match["day"]))
    if not match["hour"]:
        return day
    hour, minute = int(match["hour"]), int(match["minute"] or match["single"] or 0)
    hour += 12 * (match["half"] == "午後" and hour < 12)
    found = times.parse_iso(f"{day}T{hour:02}:{minute:02}")
    if match["word"] or match["month"]:
        return found
    if "past" in hints and found > now + CLOCK_TOLERANCE:
        return found - timedelta(days=1)
    if "future" in hints and found < now - CLOCK_TOLERANCE:
        return found + timedelta(days=1)
    return found
