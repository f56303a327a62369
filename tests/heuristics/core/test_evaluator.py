"""The evaluator against the verifier, against hand-worked cases, and against itself working from the start."""

import numpy as np
import pytest
from builders import CASES, call, case, coast, known_costs, plan, shuttle, silo, two_sources
from random_instances import random_instance

import mirp
from mirp.data import problem_data
from mirp.heuristics.core.evaluator.solutions import solution_in, voyages_of
from mirp.heuristics.lns.inventory.incumbent import Incumbent
from mirp.heuristics.lns.inventory.replica import Pressure, Problem, Replica
from mirp.heuristics.lns.starting import Start
from mirp.methods.voyages import plan_of, voyages_in


def evaluated(instance, given=None, kept=True):
    """With `kept`, the plan keeps its own times and quantities where its ships can make them."""
    replica = Replica(Problem(problem_data(instance), Start(), np.zeros(1, bool)), (0,))
    replica.load(voyages_in(instance, problem_data(instance), given or mirp.Plan()), kept)
    return replica


def present(replica):
    return voyages_of(replica.problem.data, solution_in(replica.search.routes))


def times(instance, given):
    return [
        time for voyage in present(evaluated(instance, given, kept=False)) for span in voyage.times for time in span
    ]


PLANNED = [path.name.removesuffix(".plan.json") for path in sorted(CASES.glob("*.plan.json"))]


@pytest.mark.parametrize("name", [name for name in PLANNED if not case(name).is_delivery])
def test_it_gives_the_known_cost_of_a_plan(name):
    rank = evaluated(case(name), mirp.read_plan(CASES / f"{name}.plan.json")).rank
    assert rank[1] == pytest.approx(float(known_costs()[name]["cost"]), abs=0.01)
    assert rank[0] < 1e-3  # The verifier forgives more than the evaluator does.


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
def test_times_that_break_a_rule_are_changed_or_counted_as_a_breach(routes, changes):
    instance = coast(**changes)
    assert not mirp.verify(instance, plan(**routes)).valid
    replica = evaluated(instance, plan(**routes))
    assert mirp.verify(instance, plan_of(instance, present(replica))).valid == (replica.rank[0] == 0)


@pytest.mark.parametrize("concurrent, excess", [(False, 10), (True, 40)])
def test_cargo_that_does_not_fit_is_an_excess(concurrent, excess):
    # The silo has drained to 420 as the call starts and to 390 as it ends. So 560 or 590 of the 600 fit into 980.
    replica = evaluated(coast(D1={"silos": [silo(capacity=980)], "concurrent": concurrent}), plan(V1=shuttle(600)))
    assert replica.rank[0] == pytest.approx(excess, abs=1e-4)


def test_a_ship_leaves_later_rather_than_wait_for_room():
    # The 600 fit at hour 24, as the 500 have drained to 380. Pumping takes 6 hours at each end, and the way 10.
    instance = coast(D1={"silos": [silo(capacity=980)]}, V1={"demurrage_cost": 1})
    assert times(instance, plan(V1=shuttle(600))) == pytest.approx([2, 8, 18, 24])


def test_a_delay_ripples_through_a_berths_queue():
    # V1 is not free until hour 5, so it leaves D1 at 21. V2 comes at 19, and has its turn after it.
    instance = coast(
        V1={"start_time": 5}, V2={"start_time": 6}, L={"concurrent": True}, D1={"silos": [silo(capacity=2000)]}
    )
    assert times(instance, plan(V1=shuttle(), V2=shuttle(start=3))) == pytest.approx([5, 8, 18, 21, 6, 9, 21, 24])


def test_a_voyage_keeps_clear_of_its_ships_outages_and_its_ports_closures():
    # The voyage takes 16 hours, so it cannot end by V1's outage at 15. After that, D1 is closed from 32 to 40.
    instance = coast(V1={"outages": [[15, 17]]}, D1={"closures": [[32, 36], [34, 40]]})
    assert evaluated(instance, plan(V1=shuttle()), kept=False).rank[0] > 0
    assert times(instance, plan(V1=shuttle(start=10))) == pytest.approx([17, 20, 40, 43])


def test_the_way_to_load_pauses_during_an_outage():
    # Of the 10 hours from D1, 4 are sailed before the outage and 6 after it.
    instance = coast(V1={"start_port": "D1", "outages": [[4, 20]]})
    assert times(instance, plan(V1=shuttle())) == pytest.approx([26, 29, 39, 42])


def test_a_call_waits_for_its_laycan():
    order = {"product": "A", "quantity": 300, "earliest": 30, "latest": 40}
    assert times(coast(D1={"silos": [], "orders": [order]}), plan(V1=shuttle())) == pytest.approx([0, 3, 30, 33])


def test_each_order_has_its_own_price():
    # The first order is missed, at 2 each. The second gets 300 of 400, and the rest must be met. The third costs 5.
    stated = [(50, 1, 2, 2), (400, 10, 20, None), (70, 200, 210, 5)]
    orders = [dict(zip(("quantity", "earliest", "latest", "loss_cost"), o, strict=True), product="A") for o in stated]
    replica = evaluated(coast(D1={"silos": [], "orders": orders}), plan(V1=shuttle()))
    assert replica.rank == pytest.approx((100, 2 * 200 + 50 * 2 + 70 * 5))


def test_loss_and_dips_follow_a_curve_in_steps():
    # A drains 50 an hour until hour 20, and then 1. It loses 150 by hour 13, and 50 + 80 once the 300 are gone.
    # Of the 1,080 demanded, 400 before the call and 200 after it come while the stock is above 100.
    steps = silo(consumption=[[0, 50], [20, 1]], loss_cost=3, safety_stock=100, safety_cost=0.5)
    replica = evaluated(coast(D1={"silos": [steps]}), plan(V1=shuttle()))
    assert replica.rank[1] == pytest.approx(2 * 200 + 280 * 3 + 480 * 0.5)


def test_the_berth_is_paid_for_while_a_ship_lingers():
    given = plan(V1=[call("L", 0, 3, (1, "A", 300)), call("D1", 13, 20, (1, "A", 300))])
    assert evaluated(coast(D1={"berth_cost": 9}), given).rank == pytest.approx((0, 2 * 200 + 9 * 7))


def test_a_later_loading_is_idle_time_and_its_wash_is_not():
    # Of the 3 hours between arriving at L2 and loading there, 1 is a wash at 40, and 2 are idle at 7 each.
    holds = [600, {"capacity": 400, "last_product": "A"}]
    ship = {"compartments": holds, "demurrage_cost": 7, "wash_time": 1, "wash_cost": 40}
    instance = two_sources(L={"supplies": ["A"]}, L2={"supplies": ["B"]}, V1=ship)
    cargo = (1, "A", 300), (2, "B", 200)
    given = plan(V1=[call("L", 0, 3, cargo[0]), call("L2", 11, 13, cargo[1]), call("D1", 18, 23, *cargo)])
    assert evaluated(instance, given).rank == pytest.approx((0, 2 * (100 + 50) + 40 + 2 * 7))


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
def test_a_plan_that_breaks_a_commitment_is_made_to_keep_it(committed):
    instance = coast(V1={"committed": committed})
    assert 21 in {violation.rule for violation in mirp.verify(instance, plan(V1=shuttle())).violations}
    replica = evaluated(instance, plan(V1=shuttle()))
    verdict = mirp.verify(instance, plan_of(instance, present(replica)))
    assert 21 not in {violation.rule for violation in verdict.violations}
    assert verdict.valid == (replica.rank[0] == 0)


@pytest.mark.parametrize("seed", range(80))
def test_changes_and_their_undoing_leave_what_a_fresh_start_gives(seed):
    instance = random_instance(seed, ports=5) if seed % 4 else mirp.generate("tramp", ports=8, seed=seed)
    if seed >= 40:
        family = ("tramp", "producer", "tanker")[seed % 3]
        instance = mirp.generate(family, ports=8, seed=seed, operations=seed < 72, voyages=seed >= 64)
    replica = evaluated(instance)
    replica.set_weights(3)
    replica.press(Pressure(1, 100, 1.05, 0.99, 0.03, 0.3))
    for heat in (0.3, 0.1, 0.03):
        replica.run(1500, heat)
        totals, voyages = replica.search.routes.totals[0], present(replica)
        verdict = mirp.verify(instance, written := plan_of(instance, voyages))
        assert verdict.valid or totals.breaches > 0
        if totals.breaches > 0:
            continue
        # The evaluator pools the compartments, so it delivers a trace that the rules count as discharged already.
        meant = sum(sum(cargo) for voyage in voyages for cargo in voyage.cargo[voyage.laden :])
        trace = meant - sum(t.quantity for route in written.routes for made in route.calls for t in made.transfers)
        worth = 2 * max(0.0, trace) * replica.problem.data.silos["price"].max(initial=0)
        assert -1e-5 < trace < 2e-3
        assert verdict.cost == pytest.approx(totals.cost, abs=1e-3 + worth)
    best = Incumbent(replica.problem.data, lambda *_: None)
    best.offer(replica)
    assert mirp.verify(instance, plan_of(instance, best.candidate().voyages)).valid or not best.is_valid
    if totals.faults < 1e-6:
        cost = float(totals.cost)
        replica.load(voyages, kept=True)
        assert replica.rank[1] == pytest.approx(cost, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_a_call_that_keeps_its_start_is_timed_again_when_the_one_before_moves(seed):
    # The horizon holds a late call at its start, so nothing in the call itself shows the change.
    replica = evaluated(mirp.generate("islands", ports=8, seed=seed, voyages=True))
    replica.press(Pressure(10, 300, 1.05, 0.9, 0.1, 0.5))
    for _ in range(100):
        replica.run(50, 0.1)
        calls = replica.search.routes.calls
        drops = calls[calls["live"] & ~calls["loading"]]
        ready = calls["end"][drops["previous"]] + drops["passage"]
        assert (drops["time_fault"][ready > drops["start"] + 1e-3] > 0).all()
        assert drops["idle"] == pytest.approx(np.maximum(drops["end"] - drops["pumping"] - ready, 0), abs=1e-4)
