"""As the noise goes to zero, a simulation's cost and loss go to the verifier's."""

import pytest
from builders import CASES
from random_instances import random_instance, random_operations, random_voyages
from random_plans import VOYAGES, committed_to, random_case

import mirp
from mirp.heuristics.methods import LNS

KINDS = ("sailing", "handling", "demand")


def assert_continuous(instance, plan):
    verdict = mirp.verify(instance, plan)
    lost = sum(stock.lost for stock in verdict.stocks) + sum(order.missing for order in verdict.orders)
    for noise, share in ((1e-4, 1e-2), (1e-7, 1e-5)):
        for kinds in (*zip(KINDS), KINDS):
            found = mirp.simulate(instance, plan, runs=20, **dict.fromkeys(kinds, noise))
            assert found.cost.mean == pytest.approx(verdict.cost, rel=share, abs=1e3 * share), (noise, kinds)
            assert found.loss.mean == pytest.approx(lost, abs=1e2 * share), (noise, kinds)


@pytest.mark.parametrize("seed", [*range(30), *range(VOYAGES, VOYAGES + 20)])
def test_on_random_plans(seed):
    instance, plan, rng = random_case(seed)
    assert_continuous(committed_to(instance, plan, rng) if seed % 2 else instance, plan)


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 20])
@pytest.mark.parametrize("draw", [random_instance, random_operations, random_voyages])
def test_on_searched_plans_with_and_without_slack(draw, first):
    checked = 0
    for instance in map(draw, range(first, first + 20)):
        if plan := mirp.solve(instance, "lns", iterations=2000, threads=1).plan:
            assert_continuous(instance, plan)
            assert_continuous(instance, LNS.solve(instance, mirp.Run(iterations=2000)).plan)
            checked += 1
    assert checked >= 8


def lingering(name):
    return mirp.read(CASES / "awkward" / f"{name}.json"), mirp.read_plan(CASES / "awkward" / f"{name}.plan.json")


def test_a_call_that_lingers_keeps_its_window():
    assert mirp.simulate(*lingering("linger"), handling=1e-4, runs=100).chance_within_limits == 1


def test_a_berth_cost_does_not_put_a_lingering_call_off():
    assert mirp.simulate(*lingering("linger-berth"), demand=1e-4, runs=100).loss.mean < 0.01
