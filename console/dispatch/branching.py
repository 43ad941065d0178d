"""Makes a fractional flow whole by depth-first branch and bound.

Rounding up one arc at a time nearly always ends within a life of the bound, in a fraction of the
time that a general integer solver takes over these networks, and it can stop between any two steps.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from console.dispatch.budget import Budget
from console.dispatch.relaxation import Relaxation, Solution, UnsolvedError

_WHOLE = 1e-5


class _Limits(NamedTuple):
    column: int
    low: float
    high: float


class BranchAndBound:
    """A search for whole flows whose value is above `cutoff`, which the caller may raise."""

    def __init__(self, relaxation: Relaxation, cutoff: float) -> None:
        self.cutoff = cutoff
        self.is_exhausted = False  # no flow above the cutoff remains
        self._relaxation = relaxation
        self._root = relaxation.basis()
        self._path: list[_Limits] = []

    def explore(
        self, budget: Budget, setbacks: int, noise: np.random.Generator | None = None
    ) -> Generator[Solution, None, None]:
        """Yield whole flows found by descending from the root, until `setbacks` dead ends.

        If time runs out, the last flow is yielded too: it is fractional, but it rounds well.
        """
        untried: list[tuple[int, _Limits]] = []  # with the depth at which each branches off
        last = None
        self._relaxation.resume_from(self._root)
        try:
            while True:
                solution = self._relaxation.solve_again(budget)
                if solution is not None and solution.value > self.cutoff:
                    last = solution
                    if (column := self._nearest_to_whole(solution, noise)) is not None:
                        limits, below = self._limits(column), math.floor(solution.flow[column])
                        untried.append((len(self._path), limits._replace(high=below)))
                        self._descend(limits._replace(low=below + 1))
                        continue
                    yield solution
                self.is_exhausted = not untried
                if self.is_exhausted or (setbacks := setbacks - 1) < 0:
                    return
                depth, limits = untried.pop()
                self._climb(depth)
                self._descend(limits)
        except UnsolvedError:
            if last is not None:
                yield last
        finally:
            self._climb(0)

    def _nearest_to_whole(
        self, solution: Solution, noise: np.random.Generator | None
    ) -> int | None:
        # Once the loaded arcs are whole, the rest is a plain network flow and is whole too.
        loaded = self._relaxation.loaded
        fractions = (solution.flow[loaded] + _WHOLE) % 1
        (candidates,) = (fractions > 2 * _WHOLE).nonzero()
        if not candidates.size:
            return None
        merit = fractions[candidates]
        if noise is not None:
            merit += noise.uniform(0, 0.3, len(merit))
        return int(loaded[candidates[merit.argmax()]])

    def _limits(self, column: int) -> _Limits:
        in_force = (limits for limits in reversed(self._path) if limits.column == column)
        return next(in_force, _Limits(column, 0, math.inf))

    def _descend(self, limits: _Limits) -> None:
        self._path.append(limits)
        self._relaxation.limit(*limits)

    def _climb(self, depth: int) -> None:
        while len(self._path) > depth:
            self._relaxation.limit(*self._limits(self._path.pop().column))
