"""Refuses impossible values, naming the field that holds them."""

import math

from console.errors import HonbuError
from console.i18n import _

_MOST_MINUTES = 10**9  # allows a clock that starts in 1970, and keeps sums exact


class FieldError(HonbuError):
    """An impossible value, with the `field` that holds it so that a form can point at it."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field = field
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}"


def require_number(
    field: str, value: float, low: float = -math.inf, high: float = math.inf
) -> None:
    """Raise `FieldError` unless the value is finite and within the limits."""
    if not math.isfinite(value):
        raise FieldError(field, _("{value} is not a finite number").format(value=value))
    if value < low:
        cause = _("must be at least {limit}, not {value}")
        raise FieldError(field, cause.format(limit=low, value=value))
    if value > high:
        cause = _("must be at most {limit}, not {value}")
        raise FieldError(field, cause.format(limit=high, value=value))


def require_minutes(field: str, value: float, low: float = -_MOST_MINUTES) -> None:
    """Raise `FieldError` unless the value is a usable number of minutes."""
    require_number(field, value, low, _MOST_MINUTES)


def require_whole(field: str, value: float, low: float = 0, high: float = math.inf) -> None:
    """Raise `FieldError` unless the value is a whole number within the limits."""
    require_number(field, value, low, high)
    if value != int(value):
        raise FieldError(field, _("must be a whole number, not {value}").format(value=value))
