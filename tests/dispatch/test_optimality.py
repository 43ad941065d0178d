import random
from dataclasses import replace

import pytest

from console.dispatch import best
from console.dispatch.bounds import priced_bound
from console.dispatch.budget import Budget
from console.dispatch.instance import Instance
from console.dispatch.network import FlowNetwork
from console.dispatch.problem import Pin
from console.dispatch.relaxation import Relaxation
from console.dispatch.solver import solve
from tests.dispatch import oracle
from tests.dispatch.builders import random_problem


@pytest.mark.parametrize("seed", range(150))
def test_best_finds_what_brute_force_finds_and_no_bound_is_lower(seed):
    problem, plans = random_problem(seed), []
    optimum = oracle.most_saved(problem)
    assert solve(problem, on_plan=plans.append).saved == optimum
    plans += [solve(problem, "base"), solve(problem, "dkbfs")]
    assert all(plan.saved <= optimum <= plan.bound for plan in plans)


@pytest.mark.parametrize("seed", range(60))
def test_a_network_cut_short_and_thinned_still_gives_a_true_bound(seed):
    problem = random_problem(seed)
    instance = Instance.of(problem)
    network = FlowNetwork(instance, horizon=15)
    prices = 0 * network.supply
    if instance.savable:
        relaxation = Relaxation(network, network.shortest_arcs(5))
        relaxation.solve_afresh(Budget())
        prices = relaxation.prices()
    assert priced_bound(network, prices) >= oracle.most_saved(problem) - 1e-6


@pytest.mark.parametrize("seed", range(30))
def test_a_search_that_must_widen_its_network_still_finds_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(best, "FIRST_DRIVES", 4)
    monkeypatch.setattr(best, "_FIRST_HORIZON", 4)
    problem = random_problem(seed)
    plan = solve(problem)
    assert plan.saved == oracle.most_saved(problem) <= plan.bound


@pytest.mark.parametrize("seed", range(80))
def test_nobody_is_left_behind_who_could_be_fitted_in_harmlessly(seed):
    problem = random_problem(seed, most_patients=9)
    plan = solve(problem)
    patients = {patient.id: patient for patient in problem.patients}
    hospitals = {hospital.id: hospital for hospital in problem.hospitals}
    jobs = {trip: (patients[trip.patient], hospitals[trip.hospital]) for trip in plan.trips}
    assert sorted([*(trip.patient for trip in plan.trips), *plan.unassigned]) == sorted(patients)
    for ambulance in problem.ambulances:
        route = [job for trip, job in jobs.items() if trip.ambulance == ambulance.id]
        for name in plan.unassigned:
            for job in ((patients[name], hospital) for hospital in problem.hospitals):
                *_, arrive = oracle.arrivals(problem, ambulance, [*route, job])
                assert arrive == float("inf") or not oracle.can_admit([*jobs.values(), job])


@pytest.mark.parametrize("method", ["base", "dkbfs", "best"])
@pytest.mark.parametrize("seed", range(50))
def test_every_pin_is_honoured_or_reported(seed, method):
    problem, draw = random_problem(seed, most_patients=8), random.Random(seed)
    ambulances = [None, *(ambulance.id for ambulance in problem.ambulances)]
    hospitals = [None, *(hospital.id for hospital in problem.hospitals)]
    pins = tuple(
        Pin(patient.id, draw.choice(ambulances), draw.choice(hospitals))
        for patient in draw.sample(problem.patients, 2)
    )
    plan = solve(replace(problem, pins=pins), method)
    trips = {trip.patient: trip for trip in plan.trips}
    assert plan.broken_pins.keys() <= set(pins)
    for pin in set(pins) - plan.broken_pins.keys():
        assert pin.ambulance in (None, trips[pin.patient].ambulance)
        assert pin.hospital in (None, trips[pin.patient].hospital)
