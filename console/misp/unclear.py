"""The marks on a report whose source said something of its state that was not understood.

An absent property cannot say this: an outage that staff report with no count is still an outage.
"""

from collections.abc import Mapping
from typing import Any

HEADING = "stateUnclear"  # among the source's own columns
REMARK_HEADING = "stateDoubted"  # the same, for a remark that speaks against the state


def is_unclear(values: Mapping[str, Any]) -> bool:
    """Return whether a report is marked as having an unreadable state."""
    return HEADING in values.get("sourceColumn/heading", ())


def is_contradicted(values: Mapping[str, Any]) -> bool:
    """Return whether a remark speaks against the state, and staff have not followed it up."""
    is_marked = REMARK_HEADING in values.get("sourceColumn/heading", ())
    return is_marked and "message/followsUp" not in values
