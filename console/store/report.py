"""A report, as read back from the store."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Final

from shapely.geometry.base import BaseGeometry

from console.misp.feature import Values
from console.misp.feature_type import FeatureType


@dataclass(slots=True, eq=False)  # Final and not frozen, which is five times as slow to make
class Report:
    """One stored statement about a subject, with its typed values and its origin."""

    type: Final[FeatureType] = field(repr=False)  # it holds whole schemas
    id: Final[str]
    subject: Final[str]
    observed: Final[datetime | None]  # None is a report of unknown age
    received: Final[datetime]
    source: Final[str]
    stands: Final[bool]  # false once a Delete or Update has withdrawn it
    values: Final[Values]

    @property
    def time(self) -> datetime:
        """The time that orders reports: when it was observed, or else when it was received."""
        return self.observed or self.received

    @property
    def geometry(self) -> BaseGeometry | None:
        """The report's first geometry, or None."""
        for prop in self.type.geometries:
            if prop.path in self.values:
                geometry: BaseGeometry = self.values[prop.path]
                return geometry
        return None

    def group(self, path: str) -> list[dict[str, Any]]:
        """Return each occurrence of a repeated group, as a dictionary of its members."""
        members = {
            name.removeprefix(f"{path}/"): column
            for name, column in self.values.items()
            if name.startswith(f"{path}/")
        }
        return [dict(zip(members, row, strict=True)) for row in zip(*members.values(), strict=True)]


@dataclass(frozen=True)
class LogEntry:
    """One event in a report's life: it was made, withdrawn or restored."""

    at: datetime
    author: str
    stands: bool
    replaced_by: str | None
