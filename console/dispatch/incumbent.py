"""The best routes that a search has found, and the bound on what it could find."""

import math
from dataclasses import dataclass, field

from console.dispatch.instance import Instance, Routes
from console.dispatch.timetable import Score, score


@dataclass
class Incumbent:
    """The best routes so far, with their score and the tightest bound so far."""

    instance: Instance
    routes: Routes
    bound: int
    dkbfs_saved: int | None = None
    score: Score = field(init=False)

    def __post_init__(self) -> None:
        self.score = score(self.instance, self.routes)

    @property
    def is_optimal(self) -> bool:
        """Whether the routes save as many lives as the bound allows."""
        return self.score.saved >= self.bound

    def offer(self, routes: Routes) -> bool:
        """Keep the routes if they are better, and return whether they were kept."""
        theirs = score(self.instance, routes)
        is_better = theirs > self.score
        if is_better:
            self.routes, self.score = routes, theirs
        return is_better

    def prefer(self, routes: Routes) -> bool:
        """Keep the routes unless they save fewer, and return whether they were kept."""
        theirs = score(self.instance, routes)
        if is_as_good := theirs.saved >= self.score.saved:
            self.routes, self.score = routes, theirs
        return is_as_good

    def tighten(self, lives: float) -> bool:
        """Keep the bound if it is lower, and return whether it was kept."""
        is_lower = lives + 1e-6 < self.bound
        if is_lower:
            self.bound = math.floor(lives + 1e-6)
        return is_lower
