"""The `best` method: starts from the paper's plans, then solves ever larger flow networks."""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from console.dispatch import paper
from console.dispatch.bounds import priced_bound
from console.dispatch.branching import BranchAndBound
from console.dispatch.budget import Budget
from console.dispatch.hedging import hedged_routes
from console.dispatch.incumbent import Incumbent
from console.dispatch.insertion import save_more
from console.dispatch.network import FlowNetwork, longest_horizon
from console.dispatch.relaxation import TIE_BREAK, Relaxation, Solution, UnsolvedError
from console.dispatch.rounding import routes_along
from console.dispatch.timetable import score

_FIRST_HORIZON = 120  # minutes
FIRST_DRIVES = 12_000
_MOST_ARCS = 1_000_000  # keeps memory to a few hundred megabytes


@dataclass
class PlanSearch:
    """A search that improves `best` in place, and calls `on_change` after each improvement."""

    best: Incumbent
    budget: Budget
    seed: int = 0
    on_change: Callable[[], object] = lambda: None

    def run(self) -> None:
        """Improve the plan until it is proven optimal or the budget is spent."""
        self.try_dkbfs()
        instance = self.best.instance
        if not instance.savable:
            return
        longest = longest_horizon(instance, _MOST_ARCS)
        with contextlib.suppress(UnsolvedError):
            if instance.problem.ongoing and self.try_hedging():
                self._prove_bound(FlowNetwork(instance, min(_FIRST_HORIZON, longest)))
                return
            for scale in (2**doublings for doublings in itertools.count()):
                if self.budget.is_spent:
                    return
                network = FlowNetwork(instance, min(_FIRST_HORIZON * scale, longest))
                relaxation = self.relax(network, FIRST_DRIVES * scale)
                is_last = relaxation.is_whole and network.horizon == longest
                self._save_lives(network, relaxation, persist=is_last)
                if is_last or self.best.is_optimal:
                    self._arrive_earlier(network, relaxation)
                    return

    def try_dkbfs(self) -> None:
        """Run the `dkbfs` method, unless it would take over half the time.

        The flow network puts that time to far better use.
        """
        instance = self.best.instance
        if paper.dkbfs_seconds(instance, self.budget) > self.budget.seconds / 2:
            return
        routes, has_ended = paper.dkbfs(instance, self.budget.share(0.8))
        if has_ended:
            self.best.dkbfs_saved = score(instance, routes).saved
        if self.best.offer(routes):
            self.on_change()

    def try_hedging(self) -> bool:
        """Take the plan with the most lives to be expected, unless on paper it is below `dkbfs`."""
        instance = self.best.instance
        horizon = min(_FIRST_HORIZON, longest_horizon(instance, _MOST_ARCS))
        routes = hedged_routes(instance, horizon, FIRST_DRIVES, self.best.score.saved, self.budget)
        if is_taken := self.best.prefer(routes):
            self.on_change()
        return is_taken

    def _prove_bound(self, network: FlowNetwork) -> None:
        relaxation = Relaxation(network, network.shortest_arcs(FIRST_DRIVES))
        relaxation.solve_afresh(self.budget)
        if self.best.tighten(priced_bound(network, relaxation.prices())):
            self.on_change()

    def relax(self, network: FlowNetwork, drives: int) -> Relaxation:
        """Solve with fractions of ambulances, to get a bound and a rounded plan."""
        relaxation = Relaxation(network, network.shortest_arcs(drives))
        solution = relaxation.solve_afresh(self.budget)
        bound = priced_bound(network, relaxation.prices())
        if relaxation.is_whole:
            bound = min(bound, solution.value + TIE_BREAK)
        if self.best.tighten(bound) | self._offer(network, relaxation, solution):
            self.on_change()
        return relaxation

    def _save_lives(self, network: FlowNetwork, relaxation: Relaxation, *, persist: bool) -> None:
        lives = self.best.score.saved  # in the network, which may promise more than is driven
        tree = BranchAndBound(relaxation, cutoff=lives + 1 - TIE_BREAK)
        noise = np.random.default_rng(self.seed % 2**64)
        for restart in itertools.count() if persist else range(1):
            if self.best.is_optimal or self.budget.is_spent:
                return
            # Many short descents find plans; ever longer ones find proofs.
            descent = tree.explore(self.budget, 4 * (restart + 1), noise if restart else None)
            with contextlib.closing(descent):
                for solution in descent:
                    if self._offer(network, relaxation, solution):
                        self.on_change()
                    if self.best.is_optimal:
                        return
                    lives = max(lives, self.best.score.saved, int(solution.value + TIE_BREAK))
                    tree.cutoff = lives + 1 - TIE_BREAK
            if tree.is_exhausted:
                if relaxation.is_whole and self.best.tighten(lives):
                    self.on_change()
                return

    def _arrive_earlier(self, network: FlowNetwork, relaxation: Relaxation) -> None:
        lives = self.best.score.saved
        relaxation.save_at_most(lives)
        tree = BranchAndBound(relaxation, cutoff=lives - TIE_BREAK)
        for solution in tree.explore(self.budget, setbacks=10):
            tree.cutoff = solution.value + relaxation.minute / 2
            if self._offer(network, relaxation, solution):
                self.on_change()

    def _offer(self, network: FlowNetwork, relaxation: Relaxation, solution: Solution) -> bool:
        routes = routes_along(network, relaxation.network_flow(solution))
        return self.best.offer(save_more(network.instance, routes))
