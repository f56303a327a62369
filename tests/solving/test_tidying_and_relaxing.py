import pytest
from builders import call, coast, plan, shuttle, silo, two_sources

import mirp
from mirp.solving.relaxing import with_soft_limits


def ports_after_tidying(instance, calls):
    result = mirp.solve(instance, lambda instance: plan(V1=calls))
    return [call.port for route in result.plan.routes for call in route.calls]


def test_an_idle_call_goes_unless_it_is_committed():
    calls = [*shuttle(), call("D2", 26, 26)]
    assert ports_after_tidying(coast(), calls) == ["L", "D1"]
    kept = coast(V1={"committed": [{"port": port} for port in ("L", "D1", "D2")]})
    assert ports_after_tidying(kept, calls) == ["L", "D1", "D2"]


def test_an_idle_loading_goes_from_a_voyage_that_has_another():
    calls = [call("L", 0, 3, (1, "A", 300)), call("L2", 8, 8), shuttle()[1]]
    assert ports_after_tidying(two_sources(), calls) == ["L", "D1"]


def test_a_voyage_that_carries_nothing_goes_with_all_its_loadings():
    # No leg joins L and D1, so the calls cannot go one at a time.
    distances = [[0, None, 200, 50], [None, 0, 100, 50], [200, 100, 0, 150], [50, 50, 150, 0]]
    calls = [call("L", 0, 0), call("L2", 5, 5), call("D1", 10, 10)]
    assert ports_after_tidying(two_sources().replace(distances=distances), calls) == []


def test_relaxing_puts_one_price_on_hard_silos_and_orders_and_keeps_the_others():
    orders = [{"product": "B", "quantity": 10, "earliest": n, "latest": n, "loss_cost": n or None} for n in (0, 9000)]
    instance = coast(
        D1={"silos": [silo("A", initial=490), silo("B", initial=490, loss_cost=3)]},
        D2={"silos": [silo(initial=0, consumption=[[0, 1], [10, 0]])], "orders": orders},
    )
    verdict = mirp.verify(with_soft_limits(instance), plan())
    # Each loses 10. The price is 1,000 times the dearest that there was.
    costs = [loser.cost for loser in (*verdict.stocks, *verdict.orders)]
    assert verdict.valid
    assert costs == pytest.approx([9e7, 30, 9e7, 9e7, 9e4])
