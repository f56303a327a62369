"""The evaluator against the verifier, against hand-worked cases, and against itself working from the start."""

import math

import numpy as np
import pytest
from builders import CASES, call, case, coast, known_costs, plan, shuttle, silo, two_sources
from random_instances import random_instance

import mirp
from mirp.heuristics.core.evaluator import evaluate, valid_cost
from mirp.heuristics.core.plans import voyages_of, write_voyages
from mirp.heuristics.core.schedule import PRESENT
from mirp.heuristics.core.trade import trade_of
from mirp.heuristics.lns.annealer import Annealer
from mirp.heuristics.lns.starting import read_start
from mirp.heuristics.lns.tuning import Tuning
from mirp.heuristics.lns.voyages.annealing import adopt, anneal, restore
from mirp.heuristics.runtime.budget import Budget
from mirp.heuristics.runtime.jit import by_reference, entry
from mirp.methods.voyages import plan_of


def bench(instance, given=None):
    """With the plan's voyages written into its schedule."""
    start, budget = read_start(instance, given), Budget(1, math.inf, np.zeros(1, bool))
    annealer = Annealer(trade_of(instance), start, (0,), budget, lambda *_: None, Tuning())
    write_voyages(annealer.plan, start.voyages)
    return annealer


@entry
def cost_as_written(schedule):
    schedule = by_reference(schedule)
    return valid_cost(schedule) if evaluate(schedule, PRESENT) else np.inf


def times(annealer):
    return [time for voyage in voyages_of(annealer.plan) for span in voyage.times for time in span]


PLANNED = [path.name.removesuffix(".plan.json") for path in sorted(CASES.glob("*.plan.json"))]


@pytest.mark.parametrize("name", [name for name in PLANNED if not case(name).is_delivery])
def test_it_gives_the_known_cost_of_a_plan(name):
    annealer = bench(case(name), mirp.read_plan(CASES / f"{name}.plan.json"))
    assert cost_as_written(annealer.plan) == pytest.approx(float(known_costs()[name]["cost"]), abs=0.01)


@pytest.mark.parametrize(
    "routes, changes",
    [
        ({"V1": [call("L", 0, 3, (1, "A", 300)), call("D1", 12, 15, (1, "A", 300))]}, {}),  # too soon
        ({"V1": [call("L", 0, 2, (1, "A", 300)), call("D1", 13, 16, (1, "A", 300))]}, {}),  # pumps too fast
        ({"V1": shuttle(100), "V2": shuttle(100, 0.5)}, {}),  # both at one berth
        ({"V1": shuttle()}, {"D1": {"windows": [[0, 12]]}}),
        ({"V1": shuttle(start=90)}, {}),  # past the horizon
    ],
)
def test_pinned_times_that_break_a_rule_are_refused(routes, changes):
    instance = coast(**changes)
    assert not mirp.verify(instance, plan(**routes)).valid
    assert not restore(bench(instance, plan(**routes)).search, PRESENT)


@pytest.mark.parametrize("concurrent, excess", [(False, 10), (True, 40)])
def test_cargo_that_does_not_fit_is_an_excess(concurrent, excess):
    # The silo has drained to 420 as the call starts and to 390 as it ends. So 560 or 590 of the 600 fit into 980.
    annealer = bench(coast(D1={"silos": [silo(capacity=980)], "concurrent": concurrent}), plan(V1=shuttle(600)))
    assert restore(annealer.search, PRESENT)
    assert annealer.tally.best_shortfall == pytest.approx(excess)


def test_what_a_silo_leaves_of_an_offer_stays_with_the_producer():
    # D1 takes 590 of 600 as above. The producer has room for 400, makes 1,000, and so loses 10 at 3 each.
    producer = {"product": "A", "initial": 600, "capacity": 1000, "production": 10, "overflow_cost": 30}
    instance = coast(L={"supplies": None, "silos": [producer]}, D1={"silos": [silo(capacity=980)]})
    annealer = bench(instance, plan(V1=shuttle(600)))
    adopt(annealer.search)
    assert annealer.plan.stocks["lost"].tolist() == pytest.approx([10, 0, 0])
    assert annealer.plan.totals[0].cost == pytest.approx(2 * 200 + 30)
    assert restore(annealer.search, PRESENT)
    verdict = mirp.verify(instance, plan_of(instance, voyages_of(annealer.plan)))
    assert (verdict.cost, verdict.costs["overflow"]) == pytest.approx((430, 30))


def adopted(instance, given):
    annealer = bench(instance, given)
    adopt(annealer.search)
    return annealer


def test_a_voyage_keeps_clear_of_its_ships_outages_and_its_ports_closures():
    # The voyage takes 16 hours, so it cannot end by V1's outage at 15. After that, D1 is closed from 32 to 40.
    instance = coast(V1={"outages": [[15, 17]]}, D1={"closures": [[32, 36], [34, 40]]})
    assert times(adopted(instance, plan(V1=shuttle()))) == pytest.approx([17, 20, 40, 43])


def test_the_way_to_load_pauses_during_an_outage():
    # Of the 10 hours from D1, 4 are sailed before the outage and 6 after it.
    instance = coast(V1={"start_port": "D1", "outages": [[4, 20]]})
    assert times(adopted(instance, plan(V1=shuttle()))) == pytest.approx([26, 29, 39, 42])


def test_a_call_waits_for_its_laycan():
    order = {"product": "A", "quantity": 300, "earliest": 30, "latest": 40}
    assert times(adopted(coast(D1={"silos": [], "orders": [order]}), plan(V1=shuttle()))) == pytest.approx(
        [0, 3, 30, 33]
    )


def test_each_order_has_its_own_price():
    # The first order is missed, at 2 each. The second gets 300 of 400, and the rest must be met. The third costs 5.
    stated = [(50, 1, 2, 2), (400, 10, 20, None), (70, 200, 210, 5)]
    orders = [dict(zip(("quantity", "earliest", "latest", "loss_cost"), o, strict=True), product="A") for o in stated]
    annealer = bench(coast(D1={"silos": [], "orders": orders}), plan(V1=shuttle()))
    assert restore(annealer.search, PRESENT)
    assert (annealer.tally.best_shortfall, annealer.tally.best) == pytest.approx((100, 2 * 200 + 50 * 2 + 70 * 5))


def test_loss_and_dips_follow_a_curve_in_steps():
    # A drains 50 an hour until hour 20, and then 1. It loses 150 by hour 13, and 50 + 80 once the 300 are gone.
    # Of the 1,080 demanded, 400 before the call and 200 after it come while the stock is above 100.
    steps = silo(consumption=[[0, 50], [20, 1]], loss_cost=3, safety_stock=100, safety_cost=0.5)
    annealer = bench(coast(D1={"silos": [steps]}), plan(V1=shuttle()))
    assert restore(annealer.search, PRESENT)
    assert annealer.tally.best == pytest.approx(2 * 200 + 280 * 3 + 480 * 0.5)


def test_the_berth_is_paid_for_while_a_ship_lingers():
    given = plan(V1=[call("L", 0, 3, (1, "A", 300)), call("D1", 13, 20, (1, "A", 300))])
    assert cost_as_written(bench(coast(D1={"berth_cost": 9}), given).plan) == pytest.approx(2 * 200 + 9 * 7)


def test_a_later_loading_is_idle_time_and_its_wash_is_not():
    # Of the 3 hours between arriving at L2 and loading there, 1 is a wash at 40, and 2 are idle at 7 each.
    holds = [600, {"capacity": 400, "last_product": "A"}]
    ship = {"compartments": holds, "demurrage_cost": 7, "wash_time": 1, "wash_cost": 40}
    instance = two_sources(L={"supplies": ["A"]}, L2={"supplies": ["B"]}, V1=ship)
    cargo = (1, "A", 300), (2, "B", 200)
    given = plan(V1=[call("L", 0, 3, cargo[0]), call("L2", 11, 13, cargo[1]), call("D1", 18, 23, *cargo)])
    assert cost_as_written(bench(instance, given).plan) == pytest.approx(2 * (100 + 50) + 40 + 2 * 7)


@pytest.mark.parametrize(
    "committed",
    [
        [{"port": "L"}, {"port": "D2"}],
        [{"port": "L", "start": 1}],
        [{"port": "L"}, {"port": "D1", "end": 17}],
        [{"port": "L", "transfers": [{"compartment": 2, "product": "A", "quantity": 300}]}],
        [{"port": "L", "transfers": [{"compartment": 1, "product": "A", "quantity": 200}]}],
        [{"port": "L"}, {"port": "D1"}, {"port": "L"}],
    ],
)
def test_a_plan_that_breaks_a_commitment_is_not_valid(committed):
    assert cost_as_written(bench(coast(), plan(V1=shuttle())).plan) == pytest.approx(400)
    assert cost_as_written(bench(coast(V1={"committed": committed}), plan(V1=shuttle())).plan) == np.inf


@pytest.mark.parametrize("seed", range(64))
def test_changes_and_their_undoing_leave_what_a_fresh_start_gives(seed):
    instance = random_instance(seed, ports=5) if seed % 4 else mirp.generate("tramp", ports=8, seed=seed)
    if seed >= 40:
        instance = mirp.generate(("tramp", "producer", "tanker")[seed % 3], ports=8, seed=seed, operations=True)
    annealer = bench(instance)
    annealer.begin()
    annealer.tally.firm, annealer.tally.ruin = seed % 8 < 4, 0.2
    restore(annealer.search, PRESENT)
    anneal(annealer.search, annealer.wheel, 1500, annealer.unit)
    cost, lost = annealer.plan.totals[0].cost, annealer.plan.stocks["lost"].copy()
    assert restore(annealer.search, PRESENT)
    assert annealer.plan.stocks["lost"] == pytest.approx(lost, abs=1e-4)
    voyages = voyages_of(annealer.plan)
    verdict = mirp.verify(instance, written := plan_of(instance, voyages))
    assert [violation for violation in verdict.violations if violation.rule == 4] == []
    # The evaluator pools the compartments, so it delivers a trace that the rules count as discharged already.
    meant = sum(sum(cargo) for voyage in voyages for cargo in voyage.cargo[voyage.laden :])
    trace = meant - sum(t.quantity for route in written.routes for made in route.calls for t in made.transfers)
    assert -1e-5 < trace < 2e-3
    worth = 2 * max(0.0, trace) * annealer.trade.silos["price"].max()
    assert sum(verdict.costs.values()) == pytest.approx(annealer.plan.totals[0].cost, abs=1e-3 + worth)
    assert verdict.valid == (annealer.tally.best_shortfall == 0)
    # Until offers are firm, the cost leaves out the time that they keep idle.
    assert not annealer.tally.firm or cost == pytest.approx(annealer.plan.totals[0].cost)
