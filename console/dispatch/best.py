"""The anytime search."""

from collections.abc import Iterator
from dataclasses import dataclass

from console.dispatch import paper
from console.dispatch.bounds import quick_bound
from console.dispatch.budget import Budget
from console.dispatch.insertion import save_more
from console.dispatch.instance import Instance, Routes
from console.dispatch.timetable import score


@dataclass(frozen=True)
class Outcome:
    routes: Routes
    bound: int
    dkbfs: int | None = None


def search(instance: Instance, budget: Budget, seed: int) -> Iterator[Outcome]:
    bound = quick_bound(instance)
    yield Outcome(paper.base(instance), bound)
    routes, has_ended = paper.dkbfs(instance, budget)
    saved = score(instance, routes).saved if has_ended else None
    yield Outcome(save_more(instance, routes), bound, saved)
