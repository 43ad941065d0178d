"""Times in five forms: an instant, a month or day (2016-11), words, a guess, or a period."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from console import times
from console.i18n import _
from console.store import Report


def any_form(values: Mapping[str, Any], path: str) -> datetime | str | None:
    """Return a time in any of its five forms as plain data.

    A period is an ISO 8601 interval, and a guess ends in a question mark.
    """
    forms = (values.get(f"{path}/{form}") for form in ("determinate", "partial", "fuzzy"))
    guess = values.get(f"{path}/unknown")
    return (
        next(filter(None, forms), None)
        or (guess and f"{guess}?")
        or "/".join(_period(values, path, times.to_iso, ".."))
        or None
    )


def vague_text(values: Mapping[str, Any], path: str) -> str:
    """Return a vague time worded so that it cannot be taken for an instant.

    It is empty if the time is not vague.
    """
    if f"{path}/determinate" in values:
        return ""
    if words := values.get(f"{path}/partial") or values.get(f"{path}/fuzzy"):
        return _("{time} (not exact)").format(time=words)
    if guess := values.get(f"{path}/unknown"):
        return _("not known ({guess})").format(guess=guess)
    return " ~ ".join(_period(values, path, times.clock_text, "")).strip()


def has_passed(report: Report, path: str, time: datetime) -> bool:
    """Return whether the time at `path` has certainly passed."""
    return _order(report, path, time) > 0


def is_ahead(report: Report, path: str, time: datetime) -> bool:
    """Return whether the time at `path` is certainly still to come."""
    return _order(report, path, time) < 0


def _ends(values: Mapping[str, Any], path: str) -> list[datetime | None]:
    return [values.get(f"{path}/period/{end}") for end in ("begin", "end")]


def _period(
    values: Mapping[str, Any], path: str, spell: Callable[[datetime], str], open_end: str
) -> list[str]:
    ends = _ends(values, path)
    return [spell(end) if end else open_end for end in ends] if any(ends) else []


def _order(report: Report, path: str, time: datetime) -> int:
    if instant := report.values.get(f"{path}/determinate"):
        return 1 if time >= instant else -1
    if partial := report.values.get(f"{path}/partial"):
        present = times.to_iso(time)[: len(partial)]
        return int(present > partial) - int(present < partial)
    begin, end = _ends(report.values, path)
    return bool(end and time >= end) - bool(begin and time < begin)
