"""The mark on a report whose source had a column for its state, but no value that was understood.

An absent property cannot say this: an outage that staff report with no count is still an outage.
"""

from collections.abc import Mapping
from typing import Any

HEADING = "stateUnclear"  # among the source's own columns


def is_unclear(values: Mapping[str, Any]) -> bool:
    """Return whether a report is marked as having an unreadable state."""
    return HEADING in values.get("sourceColumn/heading", ())
