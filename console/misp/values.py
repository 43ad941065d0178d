"""The value types of properties, and their spelling in XML."""

import math
import re
from datetime import datetime
from enum import Enum
from typing import TypeAlias

from console import times

Scalar: TypeAlias = str | int | float | bool | datetime


class ValueKind(Enum):
    """The type of a property's value, worded for error messages."""

    TEXT = "text"
    INTEGER = "an integer"
    NUMBER = "a number"
    BOOLEAN = "true or false"
    TIME = "an ISO 8601 time"
    GEOMETRY = "a geometry"
    UNRESOLVED = "of a type that no registered schema defines"  # read as text
    OPAQUE = "kept but not indexed"
    GROUP = "a group of properties"


NUMERIC = frozenset({ValueKind.INTEGER, ValueKind.NUMBER})
TEXTUAL = frozenset({ValueKind.TEXT, ValueKind.UNRESOLVED})

_INTEGER = re.compile(r"[+-]?[0-9]{1,19}")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_ZONED_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def parse_scalar(kind: ValueKind, text: str) -> Scalar:
    """Read trimmed text as a value of the kind, or raise ValueError."""
    if kind is ValueKind.TIME and text[4:5] == "-":
        zoned = len(text) < 17 and _ZONED_DATE.fullmatch(text)
        return times.parse_iso(f"{zoned[1]}T00:00{zoned[2]}" if zoned else text)
    if kind in TEXTUAL:
        return text
    if kind in NUMERIC and _INTEGER.fullmatch(text) and abs(whole := int(text)) < 2**63:
        return whole
    if kind is ValueKind.NUMBER and _NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    if kind is ValueKind.BOOLEAN and text in _BOOLEANS:
        return _BOOLEANS[text]
    raise ValueError(text)


def format_scalar(value: Scalar) -> str:
    """Write a value as XML Schema spells it."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime):
        return times.to_iso(value)
    return str(value)
