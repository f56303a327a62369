"""Random mixes of every rule, with the methods held against the verifier and against each other."""

import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from random_instances import random_instance, random_operations, random_voyages
from random_plans import VOYAGES, committed_to, random_case

import mirp
from mirp.analysis.commitments import impossible_commitments
from mirp.methods.contract import why_refused
from mirp.methods.registry import load_method
from mirp.models.bounds import lower_bound

HEURISTICS = [
    ("lns", {}, 2000),
    ("mhpso", {}, 5),
    ("mhpso", {"fitness": "paper"}, 5),
    ("assignment-ga", {"population": 20}, 10),
    ("hyper-ga", {"population": 20, "repetitions": 1}, 5),
    ("cega", {"population": 30}, 10),
]


def attempt(instance, method, parameters=None, iterations=None):
    """The method's own outcome, with neither the checks before it nor the tidying after."""
    chosen = load_method(method)[1]
    outcome = chosen.solve(instance, mirp.Run(chosen.parameters(**parameters or {}), iterations=iterations))
    if outcome.plan is not None:
        verdict = mirp.verify(instance, outcome.plan)
        assert verdict.valid == (outcome.cost is not None), (method, verdict.violations)
        assert not verdict.valid or verdict.cost == pytest.approx(outcome.cost, rel=1e-6, abs=1e-3), method
    return outcome


def fits(plan, caps):
    calls = Counter(call.port for route in plan.routes for call in route.calls)
    return all(calls[port] <= cap for port, cap in caps.items())


def hold_against_bounds(instance, found, exact):
    bound = lower_bound(instance, mirp.Run(iterations=200))
    for outcome in (outcome for outcome in [*found, exact] if outcome.cost is not None):
        assert not mirp.check(instance).causes
        assert not bound.proven
        assert (bound.bound or 0) <= outcome.cost + 1e-4
        if exact.proven and fits(outcome.plan, exact.visit_limits or {}):
            assert exact.cost <= outcome.cost + 1e-3


def inventory(seed):
    instance = random_instance(seed)
    caps = {"visits": 2 if len(instance.ports) < 4 else 1}
    strong, plain = (attempt(instance, "milp", caps | {"formulation": name}) for name in ("strong", "plain"))
    assert strong.proven and plain.proven
    assert strong.cost == (None if plain.cost is None else pytest.approx(plain.cost, abs=1e-2))
    return instance, strong, [attempt(instance, *heuristic) for heuristic in HEURISTICS]


def operations(seed, draw=random_operations):
    instance = draw(seed)
    if any(impossible_commitments(instance)):
        instance = instance.replace(ships=[ship.replace(committed=()) for ship in instance.ships])
    exact = attempt(instance, "milp", {"visits": 2 if len(instance.ports) < 4 else 1})
    found = [attempt(instance, "lns", {}, 6000)]
    assert exact.cost is None or found[0].cost <= exact.cost + 1e-3
    if not why_refused(load_method("mhpso")[1].honours, instance):
        found += [attempt(instance, *heuristic) for heuristic in HEURISTICS[1:]]
    return instance, exact, found


def voyages(seed):
    instance, strong, found = operations(seed, random_voyages)
    plain = attempt(instance, "milp", {"visits": 2 if len(instance.ports) < 4 else 1, "formulation": "plain"})
    assert strong.cost == (None if plain.cost is None else pytest.approx(plain.cost, abs=1e-2))
    return instance, strong, found


def voyages_without_lift(seed):
    """Which the papers' methods take too."""

    def draw(seed):
        instance = random_voyages(2 * seed)
        ships = [ship.replace(max_cargo=None, empty_draft=None, immersion=None) for ship in instance.ships]
        return instance.replace(ships=ships, densities=None)

    return operations(seed, draw)


def delivery(seed):
    instance = random_instance(seed, delivery=True)
    try:
        exact = attempt(instance, "milp")
    except mirp.UnsupportedError:
        exact = mirp.Outcome()
    return instance, exact, [attempt(instance, "lns", {}, 3000), attempt(instance, "hpso", {}, 5)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind, seeds, floors",
    [
        (inventory, range(25), [21, 22, 22, 20, 22, 22, 22]),
        (inventory, range(25, 50), [15, 17, 16, 14, 15, 16, 15]),
        (operations, range(20), [10, 11, 3, 2, 3, 3, 3]),
        (operations, range(20, 40), [9, 9, 2, 2, 2, 2, 2]),
        (voyages, range(25), [17, 17]),
        (voyages, range(25, 50), [12, 15]),
        (voyages_without_lift, range(20), [11, 11, 9, 9, 9, 9, 9]),
        (delivery, range(60), [11, 41, 38]),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_methods_agree_with_the_verifier_and_each_other(kind, seeds, floors):
    """A method that refuses or finds no plan escapes the checks, so milp and each heuristic has a floor."""
    plans = Counter()
    for seed in seeds:
        print("seed", seed)
        instance, exact, found = kind(seed)
        hold_against_bounds(instance, found, exact)
        plans.update(number for number, outcome in enumerate([exact, *found]) if outcome.cost is not None)
    assert [number for number, floor in enumerate(floors) if plans[number] < floor] == [], plans


@pytest.mark.parametrize("seed", [*range(20), *range(VOYAGES, VOYAGES + 15)])
def test_lns_keeps_commitments_that_some_plan_keeps(seed):
    instance, known, rng = random_case(seed)
    cost = mirp.verify(instance, known).cost
    assert attempt(committed_to(instance, known, rng), "lns", {}, 3000).cost <= cost + 1e-3
    assert attempt(committed_to(instance, known), "lns", {}, 100).cost <= cost + 1e-3


def small_runs():
    for seed in range(2):
        for method, parameters, _ in HEURISTICS:
            attempt(random_instance(seed, ports=3), method, parameters, 15 if method == "lns" else 2)
        attempt(random_instance(seed, ports=4, delivery=True), "lns", {}, 60)
        attempt(random_instance(seed, ports=4, delivery=True), "hpso", {}, 2)


def long_runs():
    """Long plans, which begin as services."""
    attempt(mirp.generate("tramp", ports=5, horizon=700, seed=4), "lns", {}, 15)
    found = attempt(mirp.generate("islands", ports=6, horizon=1500), "lns", {}, 70)
    assert sum(len(route.calls) for route in found.plan.routes) > 50


def operating_runs():
    for seed in (0, 1, VOYAGES + 1):
        instance, known, rng = random_case(seed)
        attempt(committed_to(instance, known, rng), "lns", {}, 10)
        load_method("lns")[1].solve(instance, mirp.Run(iterations=10, initial=known, change_price=50))
        lower_bound(instance, mirp.Run(iterations=4))
        mirp.simulate(instance, known, sailing=0.5, handling=0.5, demand=0.5, runs=5)
        mirp.solve(instance.with_rules(min_call_quantity=50), "lns", iterations=5, threads=1)
    attempt(mirp.generate("producer", ports=3, horizon=300, operations=True, voyages=True), "lns", {}, 10)


@pytest.mark.slow
@pytest.mark.parametrize("runs", [small_runs, long_runs, operating_runs])
def test_kernels_stay_in_bounds(runs):
    """With the JIT off, NumPy checks every index."""
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(Path(__file__).parent)}
    command = [sys.executable, "-c", f"import test_properties; test_properties.{runs.__name__}()"]
    ran = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr[-3000:]
