"""Which reports are entries in a register, and which of their values are state.

A register lists what exists before a disaster and after it: places, vehicles and roads.
"""

import functools

from console.geo.temporary_roads import says_temporary
from console.misp.catalogue import kinds_with
from console.misp.feature import Values
from console.misp.feature_type import FeatureType

REGISTER_KINDS = kinds_with("register")

STATELESS_KINDS = kinds_with("stateless")
"""Registers whose reports never say how something is faring."""

# Besides the figures that a schema marks as `fresh`, which a follow-up does not repeat either.
_STATE_NAMES = frozenset(
    "opening opens closes failure open inService status urgent residents toSend acceptable".split()  # noqa: SIM905
)


@functools.cache
def state_paths(feature_type: FeatureType) -> frozenset[str]:
    """Return the paths of a register's properties that hold only at the time of a report."""
    if feature_type.kind in STATELESS_KINDS:
        return frozenset()
    passing = {
        prop.path
        for prop in feature_type.root.children.values()
        if prop.path in _STATE_NAMES or "fresh" in prop.hints or prop is feature_type.observed
    }
    return frozenset(path for path in feature_type.properties if path.split("/")[0] in passing)


def is_register_entry(feature_type: FeatureType, values: Values) -> bool:
    """Return whether a report only lists something, and says nothing of its state."""
    if is_temporary(feature_type, values):
        return False
    return feature_type.kind in REGISTER_KINDS and state_paths(feature_type).isdisjoint(values)


def is_temporary(feature_type: FeatureType, values: Values) -> bool:
    """Return whether a report is of a road that was laid for one disaster, and goes with it."""
    return feature_type.kind == "road" and says_temporary(values)
