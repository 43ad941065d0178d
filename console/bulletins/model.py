"""A bulletin, whatever its source. resources/bulletins/unified.xsd explains each field."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from console.bulletins.levels import Level, worst
from console.errors import HonbuError


class BulletinError(HonbuError):
    """A text that is meant to be a bulletin, but cannot be read."""


class Kind(StrEnum):
    """The broad subject of a bulletin."""

    EARTHQUAKE = "earthquake"
    WEATHER = "weather"
    TSUNAMI = "tsunami"
    VOLCANO = "volcano"
    CIVIL_PROTECTION = "civil-protection"
    OTHER = "other"


class Status(StrEnum):
    """Whether a bulletin is real, a drill or a test."""

    ACTUAL = "actual"
    DRILL = "drill"
    TEST = "test"


class BulletinAction(StrEnum):
    """Whether a bulletin issues, corrects or withdraws."""

    ISSUE = "issue"
    CORRECT = "correct"
    CANCEL = "cancel"


class Tier(StrEnum):
    """The size of an area: a region, a municipality, or a station or district in one."""

    REGION = "region"
    MUNICIPALITY = "municipality"
    STATION = "station"


class CodeTable(StrEnum):
    """The code tables that have shapes. 390 is a region of Ishikawa, and a coast of Aichi."""

    JIS = "jis"
    QUAKE = "quake"
    EARLY_WARNING = "early-warning"
    COAST = "coast"
    WEATHER = "weather"


class Notice(NamedTuple):
    """What applies to one area, for one hazard."""

    hazard: str
    level: Level
    label: str = ""  # in the source's words. A lifted notice still names its warning
    ceiling: Level | None = None  # the source cannot tell the levels up to this one from `level`
    height: str = ""  # text, because the greatest tsunamis are only called 巨大
    arrival: datetime | None = None
    until: datetime | None = None
    note: str = ""


class BulletinArea(NamedTuple):
    """A place that a bulletin names, with its notices and its parts."""

    tier: Tier
    table: str
    code: str
    name: str
    notices: tuple[Notice, ...] = ()
    parts: tuple["BulletinArea", ...] = ()
    prefecture: str = ""  # JIS, to fall back on
    outline: BaseGeometry | None = None
    is_partial: bool = False  # its notices apply to only some of it
    is_aside: bool = False  # kept for the record: other areas say the same, or it is no alert

    @property
    def key(self) -> Hashable:
        """The area's identity from one telegram to the next.

        Areas abroad often share a code, so their names and outlines count too.
        """
        if self.code and self.table in CodeTable.__members__.values():
            return self.table, self.code
        return self.table, self.code, self.name, self.outline


Lineage = tuple[BulletinArea, ...]
"""An area, followed by those that it lies in."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Heading:
    """The part of a bulletin that tells which bulletins stand, without its areas."""

    kind: Kind
    events: tuple[str, ...]  # bulletins that share any of these are about one event
    series: str = ""  # within an event, each bulletin replaces the last of its series
    serial: int = 0
    status: Status = Status.ACTUAL
    action: BulletinAction = BulletinAction.ISSUE
    title: str
    issued_at: datetime
    created_at: datetime
    hazard: str = ""
    level: Level = Level.INFORMATION  # of the whole, where no area has a notice
    replaces: tuple[str, ...] = ()  # other series
    covers: tuple[str, ...] = ()  # hazards for which it lists every area
    continues: bool = False  # it follows up a warning, perhaps under a new event id


@dataclass(frozen=True, kw_only=True, eq=False)
class Bulletin(Heading):
    """One message from any source, in the unified form."""

    description: str = ""
    sender: str = ""
    expires_at: datetime | None = None
    occurred_at: datetime | None = None
    place: str = ""
    position: shapely.Point | None = None
    depth_km: float | None = None  # 0 is very shallow
    magnitude: float | None = None
    magnitude_above: float | None = None  # too great to measure yet
    magnitude_text: str = ""
    max_intensity: Level | None = None
    text: str = ""
    areas: tuple[BulletinArea, ...] = ()
    original: str = ""
    is_unreadable: bool = False  # only its heading is known, so its areas are missing

    def lineages(self) -> Iterator[Lineage]:
        """Yield every area with those around it, each before its parts."""
        pending: list[Lineage] = [(area,) for area in reversed(self.areas)]
        while pending:
            yield (lineage := pending.pop())
            pending.extend((part, *lineage) for part in reversed(lineage[0].parts))

    @property
    def worst_level(self) -> Level:
        """The gravest level of any area, or else the bulletin's own."""
        levels = [notice.level for area, *_rest in self.lineages() for notice in area.notices]
        return worst(levels) if levels else self.level


def token(text: str) -> str:
    """Return the text with underscores for spaces, since ids go in space-separated lists."""
    return "_".join(text.split())
