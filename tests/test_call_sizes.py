"""Rules 22 and 23: the least that a call moves, and the most voyages of a ship."""

import pytest
from builders import call, coast, plan, shuttle, silo
from random_instances import random_instance, random_operations
from test_properties import attempt

import mirp
from mirp.analysis.commitments import impossible_commitments

# D2 is 500 away, or 200 by way of D1, which needs nothing.
DETOUR = {"distances": [[0, 100, 500], [100, 0, 100], [200, 100, 0]], "D2": {"silos": [silo(initial=400)]}}
ON_THE_WAY = [call("L", 0, 1, (1, "A", 100)), call("D1", 11, 11), call("D2", 21, 22, (1, "A", 100))]


def test_a_call_that_moves_too_little_breaks_the_rule_only_where_it_is_set():
    assert mirp.verify(coast(**DETOUR), plan(V1=ON_THE_WAY)).valid
    (broken,) = mirp.verify(coast(**DETOUR, rules={"min_call_quantity": 1e-9}), plan(V1=ON_THE_WAY)).violations
    assert (broken.rule, broken.port) == (22, "D1") and "moves nothing" in broken.message
    assert mirp.verify(coast(rules={"min_call_quantity": 300}), plan(V1=shuttle(300))).valid
    assert [v.amount for v in mirp.verify(coast(rules={"min_call_quantity": 301}), plan(V1=shuttle())).violations] == [
        1,
        1,
    ]


def test_a_committed_call_may_be_small():
    instance = coast(**DETOUR, rules={"min_call_quantity": 50}, V1={"committed": ON_THE_WAY[:2]})
    assert mirp.verify(instance, plan(V1=ON_THE_WAY)).valid
    assert [attempt(instance, *how).cost for how in (("lns", {}, 3000), ("milp", {"visits": 1}))] == pytest.approx(
        [800] * 2
    )


@pytest.mark.parametrize(
    "how", [("lns", {}, 5000), ("milp", {"visits": 1}), ("milp", {"visits": 1, "formulation": "plain"})]
)
def test_the_shortcut_costs_the_freight_of_a_real_drop(how):
    free = coast(**DETOUR, D1={"freight_cost": 3})
    # With the rule, 50 at D1 cost 150, and 250 cost more than the 600 of going straight.
    costs = [attempt(free.with_rules(min_call_quantity=least), *how).cost for least in (0, 50, 250)]
    assert costs == pytest.approx([800, 950, 1400])


def test_the_papers_methods_refuse_it():
    with pytest.raises(mirp.UnsupportedError, match="rule 22"):
        mirp.solve(coast(rules={"min_call_quantity": 1}), "mhpso")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_lns_and_milp_agree(seed):
    instance = random_operations(seed)
    if any(impossible_commitments(instance)):
        instance = instance.replace(ships=[ship.replace(committed=()) for ship in instance.ships])
    instance = instance.with_rules(min_call_quantity=0.4 * instance.smallest_capacity)
    exact = attempt(instance, "milp", {"visits": 2 if len(instance.ports) < 4 else 1})
    found = attempt(instance, "lns", {}, 20_000)
    assert exact.proven and (exact.cost is None or found.cost <= exact.cost + 1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_deliveries_keep_both_rules(seed):
    instance = random_instance(seed, delivery=True)
    least = min(quantity for port in instance.ports for quantity in (port.demand or {"": 1e9}).values() if quantity)
    instance = instance.with_rules(min_call_quantity=0.4 * least, max_voyages_per_ship=2 + seed % 3)
    found = attempt(instance, "lns", {}, 3000)
    try:
        attempt(instance, "hpso", {}, 5)
        exact = attempt(instance, "milp")
    except mirp.UnsupportedError:
        return
    assert not exact.proven or found.cost is None or exact.cost <= found.cost + 1e-3


@pytest.mark.slow
def test_a_large_plan_keeps_it():
    instance = mirp.generate("islands", ports=12, seed=3).with_rules(min_call_quantity=400)
    assert attempt(instance, "lns", {}, 150_000).cost is not None


def test_the_limit_on_voyages_is_for_delivery_problems():
    with pytest.raises(mirp.InputError, match="max_voyages_per_ship: is for delivery problems"):
        coast(rules={"max_voyages_per_ship": 2})
