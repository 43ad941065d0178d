"""A network's linear relaxation, held in HiGHS. HiGHS releases the GIL while it works."""

from typing import NamedTuple

import highspy
import numpy as np

from console.dispatch.budget import Budget
from console.dispatch.instance import Floats, Ints
from console.dispatch.network import NONE, FlowNetwork
from console.dispatch.preference import MOST_BEYOND_ARRIVAL

# All the costs in minutes together weigh less than this many lives, so they only break ties.
TIE_BREAK = 0.01
_LIFE = 1000  # scales a minute's weight clear of the solver's tolerances
_SLICE = 0.1  # seconds between looks at the stop event
_Status = highspy.HighsModelStatus


class UnsolvedError(Exception):
    """The solver ran out of time or gave up, so nothing is proven."""


class Solution(NamedTuple):
    """An optimal flow of the relaxation, and its value."""

    value: float  # lives, less the tie-break
    flow: Floats  # [column]


class Relaxation:
    """The linear programme over some of a network's arcs, kept in HiGHS between solves."""

    def __init__(self, network: FlowNetwork, columns: Ints) -> None:
        self._network, self._columns = network, columns
        arcs = network.arcs[columns]
        self.is_whole = len(arcs) == len(network.arcs)
        self.loaded = np.flatnonzero(arcs["bed"] != NONE)
        self.minute = TIE_BREAK / (
            len(network.instance.waiting) * (network.horizon + 1 + MOST_BEYOND_ARRIVAL)
        )
        self._saving = np.flatnonzero(arcs["saves"])

        touched = np.column_stack([arcs[name] for name in ("takes", "gives", "slot", "bed")])
        is_entry = touched != NONE
        self._rows, entries = np.unique(touched[is_entry], return_inverse=True)
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(arcs), len(self._rows)
        model.col_cost_ = _LIFE * (self.minute * arcs["cost"] - arcs["saves"])
        model.col_lower_, model.col_upper_ = np.zeros(len(arcs)), np.full(len(arcs), np.inf)
        model.row_lower_ = np.full(len(self._rows), -np.inf)
        model.row_upper_ = network.supply[self._rows]
        model.a_matrix_.start_ = np.append(0, is_entry.sum(axis=1).cumsum())
        model.a_matrix_.index_ = entries
        model.a_matrix_.value_ = np.broadcast_to([1.0, -1.0, 1.0, 1.0], touched.shape)[is_entry]

        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)  # these methods gain nothing from more
        self._highs.passModel(model)

    def minimise(self, costs: Floats) -> None:
        """Replace the objective with these costs, in lives for each of the network's arcs."""
        count = len(self._columns)
        self._highs.changeColsCost(
            count, np.arange(count, dtype=np.int32), _LIFE * costs[self._columns]
        )

    def solve_afresh(self, budget: Budget) -> Solution:
        """Solve from a cold start, by the interior-point method.

        From a cold start, dual simplex takes up to 60 times as long.
        """

        def interrupt_if_spent(event: highspy.HighsCallbackEvent) -> None:
            if budget.is_spent:
                event.interrupt()

        self._highs.setOptionValue("solver", "ipm")
        self._highs.cbIpmInterrupt.subscribe(interrupt_if_spent)
        status = self._run(budget.seconds)
        self._highs.cbIpmInterrupt.unsubscribe(interrupt_if_spent)
        self._highs.setOptionValue("solver", "simplex")
        return self._solution(status)

    def solve_again(self, budget: Budget) -> Solution | None:
        """Solve from the last basis after a change of limits, or return None if infeasible."""
        status = _Status.kTimeLimit
        # Slices, because a simplex callback would take the GIL at every pivot. They make the
        # answer depend on the clock, so there are none unless somebody may ask for a stop.
        longest = _SLICE if budget.stop else np.inf
        while status == _Status.kTimeLimit and not budget.is_spent:
            status = self._run(min(budget.seconds, longest))
        return None if status == _Status.kInfeasible else self._solution(status)

    def limit(self, column: int, low: float, high: float) -> None:
        """Keep one column's flow between `low` and `high`."""
        self._highs.changeColBounds(column, low, high)

    def save_at_most(self, lives: int) -> None:
        """Cap the lives saved, so that only the tie-break is left to improve."""
        self._count_lives(-np.inf, lives)

    def save_at_least(self, lives: int) -> None:
        """Require the flow to save at least this many lives."""
        self._count_lives(lives, np.inf)

    def _count_lives(self, low: float, high: float) -> None:
        count = len(self._saving)
        self._highs.addRow(low, high, count, self._saving.astype(np.int32), np.ones(count))

    def basis(self) -> highspy.HighsBasis:
        """Return the current simplex basis, for `resume_from`."""
        return self._highs.getBasis()

    def resume_from(self, basis: highspy.HighsBasis) -> None:
        """Start the next solve from a basis saved earlier."""
        self._highs.setBasis(basis)

    def prices(self) -> Floats:
        """Return what one more unit of each of the network's rows is worth, in lives."""
        prices = np.zeros(len(self._network.supply))
        prices[self._rows] = -np.array(self._highs.getSolution().row_dual) / _LIFE
        return prices

    def network_flow(self, solution: Solution) -> Floats:
        """Return the flow on every arc of the network, with zero on those left out."""
        flow = np.zeros(len(self._network.arcs))
        flow[self._columns] = solution.flow
        return flow

    def _run(self, seconds: float) -> highspy.HighsModelStatus:
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        self._highs.run()
        return self._highs.getModelStatus()

    def _solution(self, status: highspy.HighsModelStatus) -> Solution:
        if status != _Status.kOptimal:
            raise UnsolvedError(status)
        value = -self._highs.getObjectiveValue() / _LIFE
        return Solution(value, np.array(self._highs.getSolution().col_value))
