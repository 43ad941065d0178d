"""Times that may be an instant, a month or day (2016-11), or mere words."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from console import times
from console.store import Report


def any_form(values: Mapping[str, Any], path: str) -> datetime | str | None:
    forms = (values.get(f"{path}/{form}") for form in ("determinate", "partial", "fuzzy"))
    return next(filter(None, forms), None)


def has_passed(report: Report, path: str, time: datetime) -> bool:
    """True only where that is certain."""
    return _order(report, path, time) > 0


def is_ahead(report: Report, path: str, time: datetime) -> bool:
    """True only where that is certain."""
    return _order(report, path, time) < 0


def _order(report: Report, path: str, time: datetime) -> int:
    if instant := report.values.get(f"{path}/determinate"):
        return 1 if time >= instant else -1
    period: str = report.values.get(f"{path}/partial", "")
    present = times.to_iso(time)[: len(period)]
    return (present > period) - (present < period)
