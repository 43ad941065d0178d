"""Who may see a report: the rules for personal data and for a message's permitted organisations."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from console.misp import filters as f
from console.misp.feature_type import FeatureType

PERMITTED = "message/permitted"


@dataclass(frozen=True)
class Audience:
    personal: bool = False
    organisation: str | None = ""  # None is the store's own staff, whom every list admits

    def sees_type(self, feature_type: FeatureType) -> bool:
        return self.personal or not feature_type.is_personal

    def sees(self, feature_type: FeatureType, values: Mapping[str, Any]) -> bool:
        listed = values.get(PERMITTED)
        names = listed if isinstance(listed, list) else [listed]
        is_admitted = not listed or self.organisation is None or self.organisation in names
        return is_admitted and self.sees_type(feature_type)

    def narrow(self, feature_type: FeatureType, where: f.Filter = f.EVERYTHING) -> f.Filter:
        """The filter that passes only what `sees` does."""
        if not self.sees_type(feature_type):
            return f.Constant(False)
        if self.organisation is None or PERMITTED not in feature_type.properties:
            return where
        admitted: f.Filter = f.IsNull(PERMITTED)
        if self.organisation:
            named = f.Comparison("=", f.PropertyName(PERMITTED), f.Literal(self.organisation))
            admitted = f.Or((admitted, named))
        return f.And((where, admitted))


PUBLIC = Audience()
STAFF = Audience(personal=True, organisation=None)
