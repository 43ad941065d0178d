"""Plans for an incident that is still unfolding, where the most lives on paper is not the most lives.

A plan that saves the most on today's curves runs many arrivals to the last minute, and books every
ambulance far ahead. Then someone worsens, or more patients come. So this solves the same network
for the lives to be expected: an arrival is worth its chance of still being in time, and an
ambulance's later minutes are worth something to the patients who have yet to be found.
"""

import functools
import math

import numpy as np

from console.dispatch.budget import Budget
from console.dispatch.insertion import save_more
from console.dispatch.instance import Floats, Instance, Routes
from console.dispatch.network import NONE, FlowNetwork
from console.dispatch.preference import CAN_WAIT, SAFE_MARGIN, Preference
from console.dispatch.relaxation import Relaxation, Solution
from console.dispatch.rounding import routes_along
from console.dispatch.timetable import score

_ATTEMPTS = 4

# Planning conventions, chosen on simulated incidents. Costs are in lives.
_SETBACK_CHANCE = 0.15  # in each ten minutes
_SETBACK_MINUTES = 5.5  # what one takes off a deadline
_SPARES = (SAFE_MARGIN, 11, 6, 0)  # enough for three setbacks, two, one and none
_PATIENCE = 0.3  # someone who can wait may still be saved by a later plan
_DELAY = 0.001  # for each minute until arrival
_SOON = 20  # minutes, after which an ambulance may be wanted for someone new
_ROUND_TRIP = 0.25  # what the time of a short round trip is worth by then


def hedged_routes(
    instance: Instance, horizon: int, drives: int, at_least: int, budget: Budget
) -> Routes:
    """Return the routes with the most lives to be expected.

    It tries to save `at_least` lives on paper too. The caller must check that it does.
    """
    network = FlowNetwork(instance, horizon, Preference(_SPARES, _expected_loss))
    relaxation = Relaxation(network, network.shortest_arcs(drives))
    relaxation.minimise(_arc_costs(network))
    solution: Solution | None = relaxation.solve_afresh(budget)
    routes = instance.no_routes()
    for wanted in range(at_least, at_least + _ATTEMPTS):  # rounding may lose a life or two
        if solution is None:
            break
        routes = save_more(instance, routes_along(network, relaxation.network_flow(solution)))
        if score(instance, routes).saved >= at_least:
            break
        relaxation.save_at_least(wanted)
        solution = relaxation.solve_again(budget)
    return routes


@functools.lru_cache(maxsize=2**16)
def _expected_loss(due: float, arrive: float) -> float:
    periods, bearable = max(math.ceil(arrive / 10), 1), (due - arrive) // _SETBACK_MINUTES
    in_time = sum(
        math.comb(periods, count)
        * _SETBACK_CHANCE**count
        * (1 - _SETBACK_CHANCE) ** (periods - count)
        for count in range(int(min(bearable, periods)) + 1)
    )
    return 1 - in_time + _PATIENCE * min(due, CAN_WAIT) / CAN_WAIT


def _arc_costs(network: FlowNetwork) -> Floats:
    instance, arcs = network.instance, network.arcs
    minute = np.zeros(len(network.supply))
    minute[network.at_station] = minute[network.at_hospital] = np.arange(network.horizon + 1)
    minute[network.source] = instance.free - instance.start
    later = np.maximum(minute, _SOON)
    busy = np.where(arcs["detour"] != NONE, later[arcs["gives"]] - later[arcs["takes"]], 0)
    nearest = instance.carry.min(axis=(0, 2))[instance.station[list(instance.savable)]]
    round_trip = 2 * nearest.mean() + instance.handover
    worth = np.where(arcs["saves"], _DELAY * arcs["cost"] - 1, arcs["cost"])
    return np.asarray(worth + busy * _ROUND_TRIP / max(round_trip, 1))
