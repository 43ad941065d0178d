"""Instants. Every datetime in the product carries an offset, and input without one is JST."""

from datetime import UTC, datetime, timedelta, timezone

from console.i18n import _

JST = timezone(timedelta(hours=9), "JST")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC).astimezone(JST)
_MICROSECOND = timedelta(microseconds=1)


def now() -> datetime:
    """Return the wall-clock time in JST."""
    return datetime.now(JST)


def parse_iso(text: str) -> datetime:
    """Read ISO 8601, or raise ValueError."""
    text = text.strip()
    end_of_day = "T24:00" in text
    parsed = datetime.fromisoformat(text.replace("T24:00", "T00:00") if end_of_day else text)
    try:
        instant = parsed.astimezone(JST) if parsed.tzinfo else parsed.replace(tzinfo=JST)
        if instant.year == 1:
            instant.astimezone(UTC)
        return instant + timedelta(days=1) if end_of_day else instant
    except OverflowError as error:
        raise ValueError(f"{text} is out of range") from error


def to_iso(instant: datetime) -> str:
    """Format an instant as ISO 8601 in JST."""
    return instant.astimezone(JST).isoformat()


def to_microseconds(instant: datetime) -> int:
    """Return the microseconds from the Unix epoch to an instant."""
    return (instant - _EPOCH) // _MICROSECOND


def from_microseconds(count: int) -> datetime:
    """Return the instant, in JST, that many microseconds after the Unix epoch."""
    return _EPOCH + count * _MICROSECOND


def clock_text(instant: datetime) -> str:
    """Format an instant for display, to the minute, in JST."""
    return instant.astimezone(JST).strftime("%Y-%m-%d %H:%M")


def age_text(observed: datetime | None, at: datetime) -> str:
    """Describe how long before `at` something was observed, such as "5 min ago"."""
    if observed is None:
        return _("age unknown")
    minutes = int((at - observed).total_seconds() / 60)
    if minutes < 0:
        return _("dated in the future")
    if minutes == 0:
        return _("just now")
    if minutes < 60:
        return _("{minutes} min ago").format(minutes=minutes)
    if minutes < 48 * 60:
        return _("{hours} h {minutes} min ago").format(hours=minutes // 60, minutes=minutes % 60)
    return _("{days:,} days ago").format(days=minutes // (24 * 60))
