"""Who may see a report: the rules for personal data and for a message's permitted organisations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from console.misp import filters as f
from console.misp.feature_type import FeatureType

PERMITTED = "message/permitted"
EXERCISE = "message/exercise"
ENDS_UNLISTED = "message/endsUnlisted"


@dataclass(frozen=True)
class Audience:
    """What one reader is entitled to see."""

    personal: bool = False
    organisation: str | None = ""  # None is the store's own staff, whom every list admits

    def sees_type(self, feature_type: FeatureType) -> bool:
        """Return whether this audience may see any report of the type."""
        return self.personal or not feature_type.is_personal

    def sees(self, feature_type: FeatureType, values: Mapping[str, Any]) -> bool:
        """Return whether this audience may see a report with these values."""
        listed = values.get(PERMITTED)
        names = listed if isinstance(listed, list) else [listed]
        is_admitted = not listed or self.organisation is None or self.organisation in names
        is_personal = any(path in values for path in self._hidden_paths(feature_type))
        return is_admitted and not is_personal and self.sees_type(feature_type)

    def narrow(self, feature_type: FeatureType, where: f.Filter = f.EVERYTHING) -> f.Filter:
        """Restrict a filter to the reports that this audience may see."""
        if not self.sees_type(feature_type):
            return f.Constant(False)
        tests: list[f.Filter] = [f.IsNull(path) for path in self._hidden_paths(feature_type)]
        if self.organisation is not None and PERMITTED in feature_type.properties:
            named = f.Comparison("=", f.PropertyName(PERMITTED), f.Literal(self.organisation))
            tests.append(
                f.Or((f.IsNull(PERMITTED), named)) if self.organisation else f.IsNull(PERMITTED)
            )
        return f.And((where, *tests)) if tests else where

    def restricted_element_names(self, types: Iterable[FeatureType]) -> set[bytes]:
        """Return the element names that can hide a report from this audience.

        A report of a visible type whose XML has none of them needs no closer look.
        """
        names = {
            path.partition("/")[0]
            for feature_type in types
            for path in self._hidden_paths(feature_type)
        }
        names |= set() if self.organisation is None else {PERMITTED.rpartition("/")[2]}
        return {name.lstrip("@").encode() for name in names}

    def _hidden_paths(self, feature_type: FeatureType) -> tuple[str, ...]:
        return () if self.personal else feature_type.personal_paths


PUBLIC = Audience()
STAFF = Audience(personal=True, organisation=None)
