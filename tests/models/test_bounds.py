"""Bounds and proofs for any number of calls, held against plans that the verifier accepts."""

import random

import pytest
from builders import case, coast, known_costs, silo
from random_instances import random_instance, random_operations, random_voyages
from random_plans import VOYAGES, committed_to, random_case

import mirp
from mirp.analysis.reach import Reach
from mirp.data import problem_data
from mirp.data.named import NamedData
from mirp.highs.integer import solve_program
from mirp.models.bounds.patterns import pattern_bound
from mirp.models.bounds.round_trip import round_trip_bound
from mirp.models.bounds.traffic import Traffic


def reach(instance):
    return Reach(problem_data(instance))


def patterns(instance, rounds=None):
    return pattern_bound(reach(instance), mirp.Run(iterations=rounds))


def searched(instance, moves=20_000):
    return mirp.solve(instance, "lns", iterations=moves, threads=1)


def any_rules(seed, **size):
    """Of four seeds, two have the operating rules, and one has commitments that some plan keeps."""
    if seed % 4 == 3:
        return committed_to(*random_case(seed))
    if seed >= VOYAGES:
        return random_voyages(seed, **size)
    return (random_operations if seed % 4 else random_instance)(seed, **size)


def shuttle_trade():
    """D1 needs 900 and holds 400, so it takes three calls. Each round trip costs 400."""
    tank = silo(initial=400, capacity=400, consumption=13)
    idle = {"silos": [silo(initial=1000)], "concurrent": True}
    return coast(D1={"silos": [tank], "concurrent": True}, D2=idle, rules={"max_calls_per_voyage": 1})


def test_a_small_silo_takes_a_whole_number_of_calls():
    instance = shuttle_trade()
    assert round_trip_bound(reach(instance), 10).cost < 1000
    assert patterns(instance) == pytest.approx(1200, rel=2e-3)
    assert patterns(instance) <= 1200


@pytest.mark.parametrize("most_at_d1, cost", [(2, 1200), (3, 1600), (4, 2000)])
def test_traffic_beyond_some_caps_counts_only_plans_with_more_calls(most_at_d1, cost):
    instance = shuttle_trade()
    traffic = Traffic(NamedData(instance), reach(instance))
    traffic.exceed({"D1": most_at_d1})
    found, values = solve_program(traffic, mirp.Run())
    assert (found.cost, traffic.calls_in(values)["D1"]) == (pytest.approx(cost), most_at_d1 + 1)


@pytest.mark.parametrize(
    "changes, cost",
    [
        ({}, 400),
        ({"rules": {"return_to_load": False}}, 200),
        ({"V1": {"ballast_cost_per_distance": 0.5}}, 250),
        ({"horizon": 10, "D1": {"silos": [silo(initial=50, final_minimum=1000)]}}, 400),
        ({"horizon": 60, "D1": {"silos": [silo(initial=200, capacity=200, consumption=20)], "call_cost": 900}}, 1300),
    ],
    ids=["round trip", "no return", "cheap ballast", "home after the horizon", "lingering"],
)
def test_round_trips_price_one_full_voyage_exactly(changes, cost):
    """D1 needs the 1,000 that the one ship holds, and pumping takes no time."""
    ship = {"handling_rate": None} | changes.get("V1", {})
    instance = coast(**{"D1": {"silos": [silo(consumption=15, capacity=2000)]}} | changes | {"V1": ship})
    instance = instance.replace(ships=instance.ships[:1], ports=instance.ports[:2], distances=[[0, 100], [100, 0]])
    assert searched(instance, 2000).cost == pytest.approx(cost)
    assert round_trip_bound(reach(instance), 10).cost == pytest.approx(cost)


def test_cargo_aboard_needs_no_round_trip():
    """V1 is at D1 with the 300 that it needs, and sails home for nothing."""
    holds = [{"capacity": 600, "cargo": {"product": "A", "quantity": 300}}]
    laden = {"start_port": "D1", "compartments": holds, "ballast_cost_per_distance": 0}
    instance = coast(D1={"silos": [silo(initial=200)]}, V1=laden)
    assert searched(instance, 2000).cost == round_trip_bound(reach(instance), 10).cost == 0


def test_a_silo_that_drains_while_it_is_filled_takes_more_than_it_holds_in_one_call():
    """D1 holds 500 and needs 1,000, and 500 drain in the 10 hours of pumping. Lingering would be dear."""
    tank = silo(initial=500, capacity=500, consumption=50)
    instance = coast(
        horizon=30,
        D1={"silos": [tank], "handling_rate": 100},
        **{ship: {"handling_rate": None, "demurrage_cost": 1000} for ship in ("V1", "V2")},
    )
    assert searched(instance, 2000).cost == pytest.approx(400)
    assert 390 < patterns(instance) <= 400 + 1e-4


def bounds_stay_below_a_plan(seed):
    """Whether there was a plan to hold them against."""
    instance, rng = any_rules(seed), random.Random(seed)
    if (cost := searched(instance).cost) is None:
        return False
    for rounds in (rng.randint(1, 6), None):
        assert (patterns(instance, rounds) or 0) <= cost + 1e-4
    traffic = Traffic(NamedData(instance), reach(instance), {port.name: rng.randint(0, 2) for port in instance.ports})
    found, _ = solve_program(traffic, mirp.Run(iterations=100))
    assert found.cost is not None or not found.proven
    assert (found.bound or 0) <= cost + 1e-3
    return True


@pytest.mark.slow
@pytest.mark.parametrize("first, least", [(0, 9), (20, 13), (40, 13), (VOYAGES, 8), (VOYAGES + 20, 8)])
def test_no_bound_exceeds_a_valid_cost(first, least):
    assert sum(map(bounds_stay_below_a_plan, range(first, first + 20))) >= least


@pytest.mark.slow
@pytest.mark.parametrize("family", ["islands", "tramp", "producer", "tanker"])
@pytest.mark.parametrize("rules", [{}, {"operations": True}, {"voyages": True}], ids=str)
def test_the_pattern_bound_lies_between_round_trips_and_a_plan(family, rules, seed=1):
    instance = mirp.generate(family, ports=8, seed=seed, **rules)
    cost = searched(instance, 30_000).cost
    assert round_trip_bound(reach(instance), 10).cost < patterns(instance) <= cost


@pytest.mark.slow
def test_a_proof_goes_beyond_the_caps_that_the_stocks_suggest():
    """Within its listed caps, this case has no valid plan."""
    instance = case("tanker-17")
    assert mirp.solve(instance, "milp", parameters={"visits": known_costs()["tanker-17"]["visits"]}).plan is None
    result = mirp.solve(instance, "milp", threads=1)
    assert (result.status, result.visit_limits) == ("optimal", None)
    assert result.cost == pytest.approx(searched(instance, 200_000).cost)


def test_an_unfinished_proof_gives_a_bound_and_says_how_far_it_got():
    result = mirp.solve(case("producer-100"), "milp", iterations=30, threads=1)
    assert (result.status, result.visit_limits) == ("feasible", None)
    assert 0 < result.bound < result.details["capped"]["bound"] <= result.cost + 1e-6
    assert "With at most these calls at each port" in result.notes[-1]


@pytest.mark.slow
def test_a_proof_with_no_limit_ends(monkeypatch):
    monkeypatch.setattr("mirp.solving.proof.MOST_NODES", 20)
    assert mirp.solve(case("stockout-10"), "milp", threads=1).status == "feasible"


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(32), *range(VOYAGES, VOYAGES + 16)])
def test_nothing_beats_an_outright_proof(seed):
    """The proof starts from a poor plan, so that it has to find the optimum too."""
    instance = (random_voyages if seed >= VOYAGES else random_operations if seed % 2 else random_instance)(
        seed, ports=2
    )
    exact = mirp.solve(instance, "milp", iterations=300, threads=1, initial=searched(instance, 1).plan)
    rivals = searched(instance, 50_000), mirp.solve(instance, "milp", iterations=50, parameters={"visits": 3})
    assert exact.visit_limits is None
    for cost in (rival.cost for rival in rivals if rival.cost is not None):
        assert exact.status != "infeasible"
        assert (exact.cost if exact.status == "optimal" else exact.bound or 0) <= cost * (1 + 1e-5) + 1e-3
