"""What a layer shows: subjects, their states, and how far each can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import Enum
from typing import Any, Final, Literal

from shapely.geometry.base import BaseGeometry

from console.i18n import N_, _
from console.store import Report

RED, ORANGE, AMBER, GREEN = "#d7263d", "#e8590c", "#c98a00", "#0f8a5f"
BLUE, PURPLE, GREY = "#1c6dd0", "#7048b6", "#6b7684"

Shape = Literal["circle", "triangle", "square", "diamond", "hexagon", "cross", "line", "patch"]


@dataclass(frozen=True)
class State:
    """A status that a subject can have, with its symbol.

    It is shown by shape and colour together, so that it reads on a washed-out projector.
    """

    key: str
    label: str
    colour: str
    shape: Shape
    glyph: str = ""  # a Material Design icon's name
    # The highest stands for a cluster, or for reports that disagree. 0 is for what is over.
    severity: int = 0
    width: float = 0  # of a line, in pixels
    dashed: bool = False  # for what is simulated, which must never look like what was seen

    @property
    def is_resolved(self) -> bool:
        """Whether it says that a matter is over, as every state that is drawn with a tick does."""
        return self.glyph == "check-bold"

    def __hash__(self) -> int:
        return hash(self.key)  # every subject's state is counted, so this is worth keeping short


class Doubt(Enum):
    """A reason not to trust a subject's state or position fully."""

    STALE = N_("Old information")
    UNDATED = N_("Age unknown")
    FUTURE = N_("A report is dated in the future")
    CONFLICT = N_("Reports disagree")
    REMARK = N_("A remark may say otherwise")
    APPROXIMATE = N_("Position is approximate")
    UNLISTED = N_("No longer listed")
    DRILL = N_("Drill data, not real")

    __hash__ = object.__hash__  # every subject's doubts are counted, and Enum's own is slow


_OLD = {Doubt.STALE, Doubt.UNDATED, Doubt.UNLISTED}
_RIVALLED = {Doubt.CONFLICT, Doubt.FUTURE}
_DISPUTED = {*_RIVALLED, Doubt.REMARK}


@dataclass(frozen=True, slots=True)
class Patch:
    """An area that a subject says something about."""

    name: str
    state: State
    outline: BaseGeometry | None  # None is listed, but cannot be drawn
    approximate: bool = False  # the outline is that of a wider place
    detail: str = ""  # what the colour does not say, such as a wave's height
    code: str = ""
    hazard: str = ""
    active: bool = True  # false once lifted or ended, when it is listed but not drawn


@dataclass(slots=True, eq=False)  # Final and not frozen, as a Report is, for speed
class Subject:
    """One thing in the picture, such as a hospital, as its latest reports describe it."""

    kind: Final[str]
    id: Final[str]
    name: Final[str]
    state: Final[State]
    geometry: Final[BaseGeometry | None]  # None is unlocated
    observed: Final[datetime | None]
    values: Final[Mapping[str, Any]]
    reports: Final[tuple[Report, ...]]  # what it rests on, the deciding one first
    doubts: Final[tuple[Doubt, ...]] = ()
    patches: Final[tuple[Patch, ...]] = ()

    def with_values(self, values: Mapping[str, Any]) -> "Subject":
        """Return a copy with other values, in a fraction of the time that `replace` takes."""
        head = self.kind, self.id, self.name, self.state, self.geometry, self.observed
        return Subject(*head, values, self.reports, self.doubts, self.patches)

    @property
    def key(self) -> tuple[str, str]:
        """The (kind, id) pair that identifies it in a picture."""
        return self.kind, self.id

    @property
    def is_on_the_map(self) -> bool:
        """Whether it has a geometry, or a patch with an outline."""
        return self.geometry is not None or any(patch.outline for patch in self.patches)

    @property
    def is_approximate(self) -> bool:
        """Whether its position is only approximate."""
        return Doubt.APPROXIMATE in self.doubts

    @property
    def doubts_text(self) -> str:
        """Its doubts, translated and joined."""
        return _(", ").join(_(doubt.value) for doubt in self.doubts)

    @property
    def is_old(self) -> bool:
        """Whether its latest report is stale or undated."""
        return not _OLD.isdisjoint(self.doubts)

    @property
    def has_rival_reports(self) -> bool:
        """Whether its reports disagree, or one is dated in the future."""
        return not _RIVALLED.isdisjoint(self.doubts)

    @property
    def is_disputed(self) -> bool:
        """Whether another report, or a remark in its own, speaks against its state."""
        return not _DISPUTED.isdisjoint(self.doubts)
