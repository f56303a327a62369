"""The evaluator against the verifier, against hand-worked cases, and against itself working from the start."""

import math

import numpy as np
import pytest
from builders import CASES, call, case, coast, known_costs, plan, shuttle, silo
from random_instances import random_instance

import mirp
from mirp.heuristics.core.evaluator import evaluate, valid_cost
from mirp.heuristics.core.plans import voyages_of, write_voyages
from mirp.heuristics.core.schedule import PRESENT
from mirp.heuristics.core.trade import Opening, calendars_of, curves_of, trade_of
from mirp.heuristics.lns.annealer import Annealer
from mirp.heuristics.lns.starting import read_start
from mirp.heuristics.lns.tuning import Tuning
from mirp.heuristics.lns.voyages.annealing import adopt, anneal, restore
from mirp.heuristics.runtime.budget import Budget
from mirp.heuristics.runtime.jit import by_reference, entry
from mirp.methods.voyages import plan_of


def bench(instance, given=None, trade=None):
    """With the plan's voyages written into its schedule."""
    start, budget = read_start(instance, given), Budget(1, math.inf, np.zeros(1, bool))
    annealer = Annealer(trade or trade_of(instance), start, (0,), budget, lambda *_: None, Tuning())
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


def test_cargo_that_does_not_fit_is_an_excess():
    # The call ends at hour 22, when the silo has drained to 390. So 590 of the 600 fit into 980.
    annealer = bench(coast(D1={"silos": [silo(capacity=980)]}), plan(V1=shuttle(600)))
    assert restore(annealer.search, PRESENT)
    assert annealer.tally.best_shortfall == pytest.approx(10)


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


def test_a_voyage_keeps_clear_of_closures_in_its_ships_calendar_and_its_ports():
    # The voyage takes 16 hours, so it cannot end by V1's closure at 15. After that, D1 is closed from 32 to 40.
    openings = [Opening(), Opening(closures=[(32, 40)]), Opening(), Opening(closures=[(15, 17)]), Opening()]
    calendars, spans = calendars_of(openings)
    annealer = bench(coast(), plan(V1=shuttle()), trade_of(coast())._replace(calendars=calendars, spans=spans))
    adopt(annealer.search)
    assert times(annealer) == pytest.approx([17, 20, 40, 43])


def test_loss_follows_a_curve_in_steps():
    # A drains 50 an hour until hour 20, and then 1. It loses 150 by hour 13, and 50 + 80 once the 300 are gone.
    trade = trade_of(coast())
    trade = trade._replace(
        pieces=np.append(trade.pieces, curves_of([[(0, 0, 50), (20, 1000, 1)]])).astype(trade.pieces.dtype)
    )
    trade.silos[0].first_piece, trade.silos[0].end_piece, trade.silos[0].total = 3, 5, 1080
    annealer = bench(coast(), plan(V1=shuttle()), trade)
    assert restore(annealer.search, PRESENT)
    assert annealer.plan.stocks["lost"].tolist() == pytest.approx([280, 0, 0])


def test_two_loading_calls_are_no_special_case():
    # 300 from L and 200 from L2, 50 further on. The 3 hours waited at L2 are idle, at 7 each.
    ports = [{"name": name, "x": x, "y": 0, "supplies": ["A"]} for name, x in (("L", 0), ("L2", 50))]
    ports.append({"name": "D1", "x": 100, "y": 0, "silos": [silo()]})
    instance = coast(ports=ports, distances=None, V1={"demurrage_cost": 7})
    annealer = bench(instance, plan(V1=shuttle()))
    schedule = annealer.plan
    voyage = schedule.voyages[2]
    voyage.first_drop, voyage.end = voyage.first + 2, voyage.first + 3
    schedule.calls[voyage.first : voyage.end] = [(0, 0, 3, False), (1, 11, 13, False), (2, 18, 23, False)]
    schedule.cargo[voyage.first : voyage.end, 0] = -300, -200, 500
    assert restore(annealer.search, PRESENT)
    assert schedule.cargo[voyage.first : voyage.end, 0].tolist() == [-300, -200, 500]
    assert (annealer.tally.best_shortfall, annealer.tally.best) == (0, pytest.approx(2 * (100 + 50) + 3 * 7))


@pytest.mark.parametrize("seed", range(40))
def test_changes_and_their_undoing_leave_what_a_fresh_start_gives(seed):
    instance = random_instance(seed, ports=5) if seed % 4 else mirp.generate("tramp", ports=8, seed=seed)
    annealer = bench(instance)
    annealer.begin()
    annealer.tally.firm, annealer.tally.ruin = seed % 8 < 4, 0.2
    restore(annealer.search, PRESENT)
    anneal(annealer.search, annealer.wheel, 1500, annealer.unit)
    cost, lost = annealer.plan.totals[0].cost, annealer.plan.stocks["lost"].copy()
    assert restore(annealer.search, PRESENT)
    assert annealer.plan.stocks["lost"] == pytest.approx(lost, abs=1e-4)
    verdict = mirp.verify(instance, plan_of(instance, voyages_of(annealer.plan)))
    assert sum(verdict.costs.values()) == pytest.approx(annealer.plan.totals[0].cost, abs=1e-3)
    assert verdict.valid == (annealer.tally.best_shortfall == 0)
    # Until offers are firm, the cost leaves out the time that they keep idle.
    assert not annealer.tally.firm or cost == pytest.approx(annealer.plan.totals[0].cost)
