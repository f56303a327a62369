"""The MIRPLib search against the verifier, the exact model and cases worked by hand."""

import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from mirplib_cases import ROUND_TRIP, harbours, plan_of, random_instance, vessel

import mirp
from mirp.heuristics.mirplib import plans
from mirp.heuristics.mirplib.annealing import anneal
from mirp.heuristics.mirplib.cooling import Cooler
from mirp.heuristics.mirplib.network import network_of
from mirp.heuristics.mirplib.routes import PRESENT, itineraries_of
from mirp.heuristics.mirplib.sweeps import Sweeper
from mirp.heuristics.mirplib.tuning import Tuning
from mirp.runtime.budget import Budget


def search(instance, iterations=40_000, **options):
    return mirp.solve(instance, "lns", iterations=iterations, **{"threads": 1} | options)


def cooler_for(instance, moves=20_000, **tuning):
    budget = Budget(moves, math.inf, np.zeros(1, bool))
    return Cooler(network_of(instance), (0,), budget, lambda cost: None, Tuning(**tuning))


def longer(instance, times):
    ports = [port.replace(rates=port.rates * times, revenues=port.revenues * times) for port in instance.ports]
    return instance.replace(periods=instance.periods * times, ports=ports, vessels=instance.vessels * 2)


@pytest.mark.parametrize("group", [1, 2])
def test_the_evaluator_agrees_with_the_verifier_along_a_random_walk(group):
    valid = invalid = 0
    for seed in range(40):
        instance = longer(random_instance(group, seed), 1 + seed % 3)
        cooler = cooler_for(instance)
        if not (routes := cooler.take([])):
            continue
        for step in range(12):
            routes.fines[:] = cooler.least_fine * 4 ** (step % 4)
            anneal(routes, cooler.wheel, 300, cooler.unit)
            verdict = mirp.verify(instance, plans.plan_of(instance, itineraries_of(routes, PRESENT)))
            if routes.tally[0].breach:
                invalid += not verdict.valid
            else:
                assert (verdict.violations, verdict.cost) == ((), pytest.approx(routes.tally[0].cost, abs=1e-6)), seed
                valid += 1
    assert valid > 150
    assert invalid > 10


@pytest.mark.slow
@pytest.mark.parametrize("group", [1, 2])
def test_the_search_finds_the_proven_optima_and_no_bound_exceeds_them(group):
    drawn = (random_instance(group, seed) for seed in range(40))
    small = [each for each in drawn if len(each.vessels) * len(each.ports) * each.periods <= {1: 60, 2: 100}[group]]
    optima = 0
    for instance in small:
        exact, found = mirp.solve(instance, "milp", threads=1), search(instance, {1: 600_000, 2: 40_000}[group])
        assert found.cost == pytest.approx(exact.cost, abs=1e-4), instance.name
        if exact.status == "optimal":
            assert mirp.solve(instance, iterations=200, threads=1).bound <= found.cost + 1e-6
            optima += 1
    assert optima >= 8


def test_the_beam_alone_finds_the_optimum_where_discharge_ports_have_one_berth():
    found = 0
    for seed in range(12):
        instance = random_instance(2, seed)
        instance = instance.replace(ports=[p if p.is_loading else p.replace(berths=1) for p in instance.ports])
        cooler = cooler_for(instance)
        Sweeper(cooler, 1).search(1, 0)
        found += cooler.cost == pytest.approx(mirp.solve(instance, "milp", threads=1).cost, abs=1e-4)
    # It serves a port in the order in which it sends vessels, which is not always best.
    assert found >= 11


def test_a_narrow_beam_keeps_its_log_straight():
    instance = longer(random_instance(2, 1), 12)
    cooler = cooler_for(instance, 200_000, scout_width=300, beam_bytes=1)
    Sweeper(cooler, 1).search(1, 0)
    verdict = mirp.verify(instance, plans.plan_of(instance, cooler.best))
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(cooler.cost))


def test_a_vessel_waits_for_a_higher_revenue():
    instance = harbours(vessels=[vessel(1, load=60)], A={"revenues": [1] * 4 + [50] + [1] * 3}, L={"capacity": 500})
    assert search(instance).plan.routes[0].calls[0].operations == ((4, 60),)


def test_sisters_do_not_sail_one_leg_together():
    far = {"capacity": 1000, "initial": 1000}
    instance = harbours(2, 4, vessels=[vessel(), vessel()], L={"berths": 2, **far}, B=far, C=far)
    thirsty = instance.ports[1].replace(berths=2, initial=0, rates=[0, 0, 120, 0])
    result = search(instance.replace(ports=[instance.ports[0], thirsty, *instance.ports[2:]], spot_discount=1))
    # Both could be at A in time, but only one may leave in period 0. So 60 are bought, at 128.
    assert result.costs["spot"] == pytest.approx(60 * 128)


@pytest.mark.parametrize("group", [1, 2])
def test_runs_repeat(group):
    instance = longer(random_instance(group, 3), 3)
    first, second = (search(instance, 20_000, threads=2, seed=5) for _ in range(2))
    assert first.plan == second.plan is not None


def test_a_starting_plan_is_improved_or_kept():
    best = search(harbours(), initial=plan_of(ROUND_TRIP))
    assert best.cost < mirp.verify(harbours(), plan_of(ROUND_TRIP)).cost
    again = search(harbours(), 1, initial=best.plan)
    assert (again.plan, again.notes) == (best.plan, ("Nothing cheaper than the starting plan was found.",))


def test_a_broken_starting_plan_is_repaired():
    result = search(harbours(), initial=plan_of([(0, 0, 1, [(1, 25)]), (3, 3, 3, [(3, 99)])]))
    assert result.status == "feasible"
    assert "began by repairing" in result.notes[0]


def short_runs():
    for group, seed in ((1, 0), (1, 3), (1, 7), (2, 1), (2, 3)):
        search(longer(random_instance(group, seed), 2), 500)


@pytest.mark.slow
def test_kernels_stay_in_bounds():
    """With the JIT off, NumPy checks every index."""
    here = Path(__file__).parent
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(map(str, (here, here.parent)))}
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", "import test_search; test_search.short_runs()"]
    ran = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr[-3000:]
