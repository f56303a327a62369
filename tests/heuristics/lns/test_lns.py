import math
import signal
import subprocess
import sys

import pytest
from builders import call, case, coast, known_costs, silo

import mirp
from mirp.generator import FAMILIES, generate_with_plan


@pytest.mark.slow
@pytest.mark.parametrize("name", ["direct-1", "producer-14", "stockout-111", "tanker-11", "tanker-118", "cement"])
def test_reaches_the_known_cost(name):
    result = mirp.solve(case(name), "lns", iterations=30_000, threads=1)
    assert result.cost <= float(known_costs()[name]["cost"]) * 1.0001


@pytest.mark.slow
@pytest.mark.parametrize("family", ["islands", "producer", "tramp"])
def test_large_plans_under_the_operating_rules(family):
    instance, planted = generate_with_plan(family, 14, None, 900, 4, operations=True)
    result = mirp.solve(instance, "lns", iterations=20_000, threads=1)
    assert sum(len(route.calls) for route in result.plan.routes) > 50
    assert result.cost == pytest.approx(result.method_cost)
    assert result.cost < mirp.verify(instance, planted).cost


def test_there_is_room_for_a_call_at_each_of_many_small_orders():
    orders = [{"product": "A", "quantity": 0.1, "earliest": 30 * n, "latest": 30 * n + 20} for n in range(80)]
    instance = coast(horizon=2400, D1={"silos": [], "orders": orders}, D2={"silos": [silo(consumption=0.1)]})
    assert mirp.solve(instance, "lns", iterations=20_000, threads=1).status == "feasible"


def test_a_committed_call_for_an_order_of_nothing_keeps_to_its_laycan():
    orders = [{"product": "B", "quantity": 0, "earliest": 40, "latest": 50}]
    committed = [call("L", 0, 1, (1, "A", 100), (2, "B", 0)), call("D2", None, None, (1, "A", 100), (2, "B", 0))]
    instance = coast(D2={"orders": orders}, V1={"committed": committed})
    assert mirp.solve(instance, "lns", iterations=2000, threads=1).plan.routes[0].calls[1].start >= 40


def test_a_dear_safety_stock_is_worth_a_voyage_of_its_own():
    # D2 lasts to the horizon, but would be under 200 for its last 200, at 10 each. A round trip costs 800.
    instance = coast(D2={"silos": [silo(safety_stock=200, safety_cost=10)]})
    assert mirp.solve(instance, "lns", iterations=3000, threads=1).cost == pytest.approx(800)


@pytest.mark.slow
@pytest.mark.parametrize("name, method", [("islands-28-soft", "lns"), ("bulk10", "lns"), ("stockout-105", "auto")])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(name, method):
    plans = [mirp.solve(mirp.read(name), method, iterations=3000, threads=2, seed=5).plan for _ in range(2)]
    assert plans[0] == plans[1] is not None


@pytest.mark.slow
@pytest.mark.parametrize("quick_up_to, searching", [(150, 2), (10, 1)])
def test_a_slow_bound_takes_one_of_the_searchs_threads(quick_up_to, searching, monkeypatch):
    monkeypatch.setattr("mirp.solving.auto.QUICK_BOUND_PORTS", quick_up_to)
    instance = mirp.generate("tramp", ports=12, seed=1)
    alone = {threads: mirp.solve(instance, "lns", iterations=1000, threads=threads).plan for threads in (1, 2)}
    assert alone[1] != alone[2]
    assert mirp.solve(instance, "auto", iterations=1000, threads=2).plan == alone[searching]


def test_a_valid_start_is_never_made_worse():
    instance, planted = generate_with_plan("islands", 20, None, None, 1)
    found = mirp.solve(instance, "lns", iterations=1, initial=planted)
    assert found.cost <= mirp.verify(instance, planted).cost * (1 + 1e-9)  # Retiming for slack rounds the times.


@pytest.mark.parametrize(
    "change, words",
    [
        ({"start_time": 90}, "before the ship is ready"),
        ({"name": "New"}, "unknown ship"),
        ({"compartments": [900]}, "V1"),
    ],
)
def test_a_start_that_no_longer_fits_is_repaired(change, words):
    instance, planted = generate_with_plan("islands-soft", 16, None, None, 2)
    changed = instance.replace(ships=[instance.ships[0].replace(**change), *instance.ships[1:]])
    result = mirp.solve(changed, "lns", iterations=2000, initial=planted)
    assert result.cost < 0.5 * mirp.verify(changed, mirp.Plan()).cost
    assert "repairing" in str(result)
    assert words in str(result)


def test_no_valid_plan_names_the_shortfall():
    # One ship cannot be at D1 by hour 12 and at D2 by hour 22, if it pumps for the hours between.
    instance = coast(
        D1={"silos": [silo(initial=60)]},
        D2={"silos": [silo(initial=102)]},
        V1={"handling_rate": 20},
        V2={"start_time": 99},
    )
    result = mirp.solve(instance, "lns", iterations=5000)
    assert (result.status, result.plan, result.cost) == ("no_plan", None, None)
    assert not mirp.verify(instance, result.attempt).valid
    assert all(v.rule == 13 and v.amount > 0 and v.time > 0 for v in result.violations)


@pytest.mark.slow
@pytest.mark.parametrize("method, name", [("auto", "cement"), ("milp", "stockout-1"), ("mhpso", "islands-100-soft")])
def test_ctrl_c_returns_the_best_plan_so_far(method, name, ctrl_c):
    sent = []

    def press_ctrl_c(progress):
        if progress.cost is not None and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    result = mirp.solve(mirp.read(name), method, time_limit=600, progress=press_ctrl_c)
    assert (result.interrupted, result.status) == (True, "feasible")


@pytest.mark.slow
def test_nothing_is_compiled_once_the_clock_has_started():
    code = """
import mirp
from numba.core.dispatcher import Dispatcher

instance, lns = mirp.read("islands-30"), mirp.methods.registry.load_method("lns")[1]
lns.prepare(instance, mirp.Run())
Dispatcher.compile = None
print(lns.solve(instance, mirp.Run(iterations=30_000)).cost > 0)
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "True"


def test_a_voyage_is_held_back_for_a_window_that_takes_less_waiting():
    # L is closed from 1 to 40. Leaving at once, V1 is on hire for 9 hours more, as it waits for D1 to open at 20.
    order = {"product": "A", "quantity": 100, "earliest": 0, "latest": 99}
    instance = coast(
        L={"closures": [[1, 40]]},
        D1={"silos": [], "orders": [order], "windows": [[20, 21], [60, 61]]},
        V1={"charter_cost": 1},
        V2={"start_time": 99},
    )
    assert mirp.solve(instance, "lns", iterations=2000, threads=1).plan.routes[0].calls[1].start >= 60


def test_a_shortage_however_small_is_worth_a_voyage():
    instance = coast(D1={"silos": [silo(initial=499.99)]})
    assert mirp.solve(instance, "lns", iterations=1000, threads=1).cost == pytest.approx(400)


def test_a_voyage_may_have_any_number_of_calls():
    # One voyage round a ring of 40 ports is the only one that the horizon has time for.
    angles = [2 * math.pi * n / 41 for n in range(41)]
    ring = [{"name": f"P{n}", "x": 100 * math.cos(angle), "y": 100 * math.sin(angle)} for n, angle in enumerate(angles)]
    needs = {"silos": [silo(initial=70, capacity=100, consumption=1)]}
    ports = [ring[0] | {"supplies": ["A"]}, *(port | needs for port in ring[1:])]
    ship = {"name": "V", "start_port": "P0", "compartments": [1000], "speed": 10, "cost_per_distance": 1}
    instance = mirp.Instance(horizon=75, products=["A"], ports=ports, ships=[ship])
    result = mirp.solve(instance, "lns", iterations=20_000, threads=1)
    assert [len(voyage.stops) for voyage in result.verdict.voyages] == [41]


@pytest.mark.slow
def test_auto_proves_outright_where_more_calls_must_cost_more():
    result = mirp.solve(case("tanker-110"), time_limit=20)
    assert (result.status, result.cost, result.visit_limits) == ("optimal", pytest.approx(3645.91, abs=1e-2), None)


def test_auto_looks_past_caps_that_make_a_case_infeasible():
    assert mirp.solve(case("tanker-134"), iterations=20_000, threads=1).plan is not None


def test_auto_gives_a_bound_at_any_size():
    result = mirp.solve(mirp.read("islands-28-soft"), iterations=3000)
    assert (result.status, result.bound_kind) == ("feasible", "pattern relaxation")
    assert 0 < result.gap < 1


@pytest.mark.parametrize("family", FAMILIES)
def test_generated_instances_repeat_and_their_planted_plans_are_valid(family):
    for ports, ships, seed in [(1, None, 0), (2, 1, 1), (4, 5, 2), (27, 3, 3), (60, None, 4)]:
        instance, planted = generate_with_plan(family, ports, ships, None, seed)
        assert instance == mirp.generate(family, ports=ports, ships=ships, seed=seed)
        assert sum(not port.is_loading for port in instance.ports) == ports
        assert planted is None or mirp.verify(instance, planted).valid


@pytest.mark.parametrize("name, optimum", [("odd-257", 69), ("odd-1154", 201)])
def test_small_cases_with_a_narrow_way_to_the_optimum(name, optimum):
    result = mirp.solve(case(f"awkward/{name}"), "lns", iterations=6000, threads=1)
    assert result.cost == pytest.approx(optimum)


def test_sixty_products_do_not_hold_up_the_search():
    """There are far too many stowages to list."""
    assert mirp.solve(case("awkward/many-grades"), "lns", iterations=2000, threads=1).plan
