"""Marks a report whose source had a place for its state, and put nothing there that was understood.

A property that is merely absent cannot say so: an outage that staff report with no count is out.
"""

from collections.abc import Mapping
from typing import Any

HEADING = "stateUnclear"  # among the source's own columns


def is_unclear(values: Mapping[str, Any]) -> bool:
    return HEADING in values.get("sourceColumn/heading", ())
