"""Plans that are fit to send: rounded, and with no needless transfers."""

import pytest
from builders import call, coast, plan, silo
from random_plans import VOYAGES, committed_to, random_case

import mirp
from mirp.solving.programs import Programs
from mirp.solving.slack import without_remnants

QUICK = {"iterations": 200, "threads": 1}
HOURS = {"units": {"time": "h"}}


def quantities(sailed):
    return [[t.quantity for t in made.transfers] for route in sailed.routes for made in route.calls]


def is_whole(figure):
    return abs(figure - round(figure)) < 1e-6


def needing(quantity, freight=1, **fields):
    port = {"silos": [silo(initial=400, capacity=2000, final_minimum=quantity - 100)], "freight_cost": freight}
    return coast(D1=port, **HOURS | fields)


def test_a_hard_limit_is_rounded_up_and_the_result_says_what_that_costs():
    result = mirp.solve(needing(291.49), "lns", round_to=10, **QUICK)
    assert [sum(moved) for moved in quantities(result.plan)] == [300, 300]
    assert result.rounding.extra_cost == pytest.approx(8.51, abs=1e-3) and "Rounding to 10 costs 8.51" in str(result)


def test_an_optimum_that_rounding_makes_dearer_is_no_longer_called_optimal():
    result = mirp.solve(needing(291.49), "milp", round_to=10, parameters={"visits": 1})
    assert (result.status, result.cost, result.bound) == ("feasible", pytest.approx(700), pytest.approx(691.49))


def test_a_full_tank_stays_as_it_is():
    ships = {"V1": {"compartments": [603.7]}, "V2": {"start_time": 100}}
    assert quantities(mirp.solve(needing(602, **ships), "lns", round_to=10, **QUICK).plan) == [[603.7], [603.7]]


def test_an_order_of_an_odd_quantity_is_met_exactly():
    order = {"product": "A", "quantity": 234, "earliest": 20, "latest": 40}
    result = mirp.solve(coast(D1={"silos": [], "orders": [order]}), "lns", round_to=100, **QUICK)
    assert result.rounding.extra_cost == 0 and sum(quantities(result.plan)[1]) == pytest.approx(234)


def test_a_step_that_no_plan_fits_is_said_and_the_plan_is_kept():
    small = coast(D1={"silos": [silo(initial=300, capacity=350)], "concurrent": True})
    result = mirp.solve(small, "lns", round_to=5000, **QUICK)
    assert result.cost == pytest.approx(400) and result.rounding.extra_cost is None and "not rounded" in str(result)


def test_a_change_price_leaves_a_rounded_plan_as_it_is():
    instance = mirp.read("coastal")
    first = mirp.retime(instance, mirp.read_plan("coastal"), round_to=10, **QUICK).plan
    assert mirp.solve(instance, "lns", initial=first, change_price=5e4, round_to=10, **QUICK).changes == ()


@pytest.mark.parametrize("seed", [*range(20), *range(VOYAGES, VOYAGES + 20)])
def test_a_rounded_plan_is_valid_and_round(seed):
    instance, known, rng = random_case(seed)
    instance = (committed_to(instance, known, rng) if seed % 4 == 0 else instance).replace(**HOURS)
    result = mirp.solve(instance, "lns", initial=known, round_to=5, **QUICK)
    assert mirp.verify(instance, result.plan).cost == result.cost
    assert result.cost == pytest.approx(result.rounding.cost_without + result.rounding.extra_cost)
    for route in result.plan.routes:
        ship = instance.ship(route.ship)
        for made in route.calls[len(ship.committed) :]:
            assert is_whole(60 * made.start) and is_whole(60 * made.end)
            odd = ship.committed or ship.starts_laden or instance.densities or any(p.orders for p in instance.ports)
            whole_tanks = (t for t in made.transfers if is_whole(ship.compartments[t.compartment - 1].capacity / 5))
            assert odd or all(is_whole(transfer.quantity / 5) for transfer in whole_tanks)


def test_no_remnant_is_left_for_the_next_port():
    instance = coast(D1={"silos": [silo(capacity=2000)]}, V1={"compartments": [400, 400]})
    calls = [
        call("L", 0, 7, (1, "A", 400), (2, "A", 300)),
        call("D1", 17, 20.8, (1, "A", 380)),
        call("D2", 50, 53.2, (1, "A", 20), (2, "A", 300)),
    ]
    tidy = without_remnants(Programs(instance, mirp.Run()), plan(V1=calls), mirp.Run(iterations=1))
    assert quantities(tidy)[2][0] == 0 and mirp.verify(instance, tidy).cost == 800


def test_a_transfer_of_nothing_stays_only_for_a_wash_which_the_schedule_names(tmp_path):
    holds = [{"capacity": 600}, {"capacity": 400, "last_product": "A"}]
    instance = coast(V1={"compartments": holds, "wash_time": 5})
    first = [call("L", 5, 6, (1, "A", 100), (2, "B", 0)), call("D1", 16, 17, (1, "A", 100), (2, "B", 0))]
    second = [call("L", 27, 28, (2, "B", 100)), call("D1", 38, 39, (2, "B", 100))]
    assert quantities(mirp.solve(instance, lambda _: plan(V1=first)).plan) == [[100], [100]]
    washed = mirp.solve(instance, lambda _: plan(V1=first + second)).plan
    assert quantities(washed) == [[100, 0], [100], [100], [100]]
    mirp.write(washed, tmp_path / "p.csv", instance)
    assert "washes compartment 2 for a later cargo" in (tmp_path / "p.csv").read_text()
