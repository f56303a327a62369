"""The bound on loss that timing forces."""

import pytest
from builders import call, coast, plan, silo
from random_instances import only_stockouts, random_instance

import mirp
from mirp.models.bounds import lower_bound, opening_bound


def one_ship(calls_per_voyage, **ship):
    """Both ports start dry, and a lost unit costs 1. Sailing is free."""
    dry = {"silos": [silo(initial=0, stockout_cost=5)]}
    vessel = {"name": "V1", "start_port": "L", "compartments": [1000], "speed": 10} | ship
    return coast(D1=dry, D2=dry, ships=[vessel], rules={"max_calls_per_voyage": calls_per_voyage})


def forced(instance, known=None):
    return opening_bound(instance, mirp.Run(iterations=150), mirp.verify(instance, known or plan())).bound


def test_one_ship_cannot_be_first_at_both_ports():
    # Alone, D1 is reached at 10 and D2 at 20. After D1 and a new loading, D2 is reached at 40.
    assert lower_bound(one_ship(1), mirp.Run()).bound == pytest.approx(5 * 10 + 5 * 20)
    assert forced(one_ship(1)) == pytest.approx(5 * 10 + 5 * 40)


def test_nothing_is_forced_if_one_voyage_can_serve_both():
    assert forced(one_ship(2)) is None


def test_pumping_more_cargo_makes_the_ship_later():
    instance = one_ship(1, handling_rate=50)
    best = mirp.solve(instance, "milp", parameters={"visits": "L:4,D1:3,D2:2"})
    assert best.cost > 300
    assert forced(instance) == pytest.approx(best.cost, rel=1e-5)


def test_a_hard_silo_is_forgiven_as_much_as_by_the_verifier():
    """D1 loses 0.5 before a ship can be there: under 1e-6 of its capacity, but far over 1e-6 of its span."""
    loose = one_ship(2)
    deep = mirp.Silo(**silo(minimum=1e6, initial=1e6 + 49.5, capacity=1e6 + 1000))
    instance = loose.replace(ports=[loose.ports[0], loose.ports[1].replace(silos=[deep]), loose.ports[2]])
    poor = plan(V1=[call("L", 0, 0, (1, "A", 500)), call("D1", 10, 10, (1, "A", 500))])
    good = [call("L", 0, 0, (1, "A", 1000)), call("D1", 10, 10, (1, "A", 500)), call("D2", 20, 20, (1, "A", 500))]
    assert mirp.verify(instance, poor).valid and mirp.verify(instance, plan(V1=good)).valid
    assert (forced(instance, poor) or 0) <= mirp.verify(instance, plan(V1=good)).cost


@pytest.mark.slow
def test_auto_reports_it():
    result = mirp.solve(mirp.read("cement-direct-15"), iterations=400_000, threads=1)
    assert result.bound_kind == "round-trip and opening relaxations"
    assert 5_374_939 + 50_000 < result.bound < mirp.best_known()["cement-direct-15"].cost


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_it_never_exceeds_a_plan(seed):
    """The search stops at the known plan's loss, so that plan is a poor one. With no other costs the bound is sharp."""
    instance = random_instance(seed)
    instance = only_stockouts(instance) if seed % 4 else instance
    poor, good = (mirp.solve(instance, "lns", iterations=moves, threads=1) for moves in (1, 6000))
    for known in (plan(), poor.plan):
        if known is not None and mirp.verify(instance, known).valid:
            assert (forced(instance, known) or 0) <= good.cost + 1e-4
