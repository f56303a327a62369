"""Rules 14 to 21 and their costs, worked by hand. `shuttle()` loads from 0 to 3, and discharges from 13 to 16."""

import pytest
from builders import call, coast, plan, shuttle, silo, two_sources

import mirp

LADEN = {"compartments": [{"capacity": 600, "cargo": {"product": "A", "quantity": 100}}]}
DIRTY = {"compartments": [{"capacity": 600, "last_product": "B"}], "wash_time": 2}
A_LOAD, B_LOAD = call("L", 0, 3, (1, "A", 300)), call("L2", 8, 9, (2, "B", 100))
TWO_LOADINGS = [A_LOAD, B_LOAD, call("D1", 14, 18, (1, "A", 300), (2, "B", 100))]


def broken(instance, **routes):
    return [violation.rule for violation in mirp.verify(instance, plan(**routes)).violations]


def ordering(*orders, **fields):
    """D1 has these orders of A, each (quantity, earliest, latest), in place of its silos."""
    listed = [dict(zip(("quantity", "earliest", "latest"), order, strict=True)) for order in orders]
    return {"silos": [], "orders": [{"product": "A"} | order | fields for order in listed]}


def committed(*calls):
    return {"V1": {"committed": calls}}


BREAKS = {
    "the rate rises": (13, {"D2": {"silos": [silo(consumption=[[0, 5], [99, 6]])]}}, shuttle()),
    "no room is made at a rate of 0": (
        11,
        {"D1": {"silos": [silo(capacity=734, consumption=[[0, 5], [13, 0], [16, 5]])]}},
        shuttle(),
    ),
    "before the laycan": (17, {"D1": ordering((300, 14, 20), loss_cost=1)}, shuttle()),
    "between laycans": (17, {"D1": ordering((300, 0, 12), (300, 14, 20), loss_cost=1)}, shuttle()),
    "nothing moved outside the laycan": (17, {"D1": ordering((300, 0, 9), loss_cost=1)}, shuttle(0)),
    "more than the order": (17, {"D1": ordering((299, 0, 20), loss_cost=1)}, shuttle()),
    "less than a hard order": (17, {"D1": ordering((301, 0, 20))}, shuttle()),
    "a hard order after the horizon": (17, {"D1": ordering((300, 0, 20), (1, 150, 160))}, shuttle()),
    "starts in a closure": (18, {"D1": {"closures": [[10, 13.5]]}}, shuttle()),
    "ends in a closure": (18, {"D1": {"closures": [[15.5, 20]]}}, shuttle()),
    "pumps around a closure": (18, {"D1": {"closures": [[14, 14]]}}, shuttle()),
    "in a long closure that holds a short one": (18, {"D1": {"closures": [[5, 6], [1, 50]]}}, shuttle()),
    "an outage while laden at sea": (20, {"V1": {"outages": [[5, 6]]}}, shuttle()),
    "an outage with cargo from the start": (
        20,
        {"V1": LADEN | {"outages": [[1, 2]]}},
        [call("D1", 20, 21, (1, "A", 100))],
    ),
    "after end_time": (20, {"V1": {"end_time": 15}}, shuttle()),
    "washing pauses in an outage": (6, {"V1": DIRTY | {"outages": [[1, 10]]}}, shuttle(start=10.5)),
    "a committed call not made": (21, committed({"port": "L"}), []),
    "another port": (21, committed({"port": "L"}, {"port": "D2"}), shuttle()),
    "another start": (21, committed({"port": "L", "start": 1}), shuttle()),
    "another end": (21, committed({"port": "L", "end": 4}), shuttle()),
    "another quantity": (21, committed(call("L", None, None, (1, "A", 299))), shuttle()),
    "a transfer of zero left out": (21, committed(call("L", 0, 3, (1, "A", 300), (2, "A", 0))), shuttle()),
    "cargo where none is committed": (21, committed(call("L", None, None)), shuttle()),
}


@pytest.mark.parametrize("rule, changes, calls", BREAKS.values(), ids=BREAKS)
def test_each_fault_breaks_only_its_rule(rule, changes, calls):
    assert broken(coast(**changes), V1=calls) == [rule]


def test_spans_may_be_touched_and_commitments_kept_in_any_order():
    cargo = (1, "A", 300), (2, "A", 0)
    ship = {"outages": [[0, 5], [21, 40]], "end_time": 21, "committed": [call("L", 5, None, *reversed(cargo))]}
    instance = coast(V1=ship, D1=ordering((300, 18, 18)) | {"closures": [[1, 18], [21, 30]]})
    assert broken(instance, V1=[call("L", 5, 8, *cargo), shuttle(start=5)[1]]) == []


@pytest.mark.parametrize(
    "rule, changes, calls",
    [
        (14, {}, [A_LOAD, B_LOAD, call("L", 14, 14), call("D1", 24, 28, (1, "A", 300), (2, "B", 100))]),
        (
            14,
            {},
            [call("L", 0, 0, (1, "A", 0)), call("L2", 8, 9, (1, "B", 100)), call("D1", 14, 15, (1, "B", 100))],
        ),
        (
            4,
            {"V1": {"compartments": [399]}},
            [A_LOAD, call("L2", 8, 9, (1, "A", 100)), call("D1", 14, 18, (1, "A", 400))],
        ),
        (4, {"rules": {"max_loads_per_voyage": 2, "full_loads": True}, "V1": {"compartments": [300, 101]}}, None),
        (5, {"incompatible": [["A", "B"]]}, None),
        (6, {"V1": {"compartments": [300, {"capacity": 100, "last_product": "A", "wash_time": 1}]}}, None),
    ],
    ids=["three loadings", "topped up with another product", "capacity", "not full", "incompatible", "later wash"],
)
def test_a_voyages_loadings_are_judged_together(rule, changes, calls):
    assert broken(two_sources(**changes), V1=calls or TWO_LOADINGS) == [rule]


def test_two_loadings_fill_a_ship_together_but_only_if_allowed():
    instance = two_sources(V1={"compartments": [300, 100]}).with_rules(full_loads=True)
    assert broken(instance, V1=TWO_LOADINGS) == []
    assert 1 in broken(instance.with_rules(max_loads_per_voyage=1), V1=TWO_LOADINGS)


def test_the_cost_of_two_loadings():
    ship = {"ballast_speed": 50, "ballast_cost_per_distance": 1, "demurrage_cost": 3, "charter_cost": 10}
    ship |= {"compartments": [600, {"capacity": 400, "last_product": "A", "wash_time": 1, "wash_cost": 70}]}
    instance = two_sources(V1=ship, L={"loading_cost": 0.5}, L2={"loading_cost": {"B": 2}, "berth_cost": {"V1": 7}})
    # It sails laden to L2 by 8, is washed by 9, waits 2 and lingers 1. It is home at L2 at 22 + 50 / 50.
    calls = [A_LOAD, call("L2", 11, 13, (2, "B", 100)), call("D1", 18, 22, (1, "A", 300), (2, "B", 100))]
    verdict = mirp.verify(instance, plan(V1=calls))
    assert verdict.valid
    assert {part: cost for part, cost in verdict.costs.items() if cost} == {
        "travel": 2 * 50 + 2 * 50 + 1 * 50,
        "calls": 7 * 2,
        "loading": 0.5 * 300 + 2 * 100,
        "washing": 70,
        "demurrage": 3 * (2 + 1),
        "charter": 10 * 23,
    }
    assert [stop.passage.ballast for stop in verdict.voyages[0].stops] == [True, False, False]


def test_steps_and_a_price_per_quantity():
    # 100 lasts until 10 + 50 / 10 = 15. Lost: 10 x (20 - 15), none from 20 to 60, then 1 x 40; and 7 at the end.
    steps = [[0, 5], [10, 10], [20, 0], [60, 1], [150, 99]]
    stepped = silo(initial=100, consumption=steps, loss_cost=2, final_minimum=7)
    verdict = mirp.verify(coast(D1={"silos": [stepped]}), plan())
    assert verdict.cost == verdict.costs["stockout"] == 2 * (50 + 40 + 7)
    assert verdict.stocks[0].outages == ((15, 20), (60, 100))
    assert verdict.stocks[0].points[:4] == ((0, 100), (10, 50), (15, 0), (20, 0))


def test_a_producer_in_steps():
    # Full at 10. Lost: 10 x (12 - 10) + 1 x (20 - 12). The load of 103 is there by 23, and 80 more fit.
    maker = {"product": "A", "initial": 0, "capacity": 100, "production": [[0, 10], [12, 1]], "loss_cost": 3}
    instance = coast(L={"supplies": [], "silos": [maker]})
    drop = call("D1", 33, 35, (1, "A", 103))
    verdict = mirp.verify(instance, plan(V1=[call("L", 20, 23, (1, "A", 103)), drop]))
    assert (verdict.valid, verdict.costs["overflow"], verdict.stocks[0].outages) == (True, 3 * 28, ((10, 20),))
    assert broken(instance, V1=[call("L", 20, 22, (1, "A", 103)), drop]) == [12]


def test_safety_stock_prices_demand_whether_it_is_met_or_lost():
    # At 40 by hour 2, dry from 10 to 13, then 300 until it is at 40 again at 13 + 260 / 5 = 65, and dry from 73.
    guarded = silo(initial=50, safety_stock=40, safety_cost=2, loss_cost=1)
    verdict = mirp.verify(coast(D1={"silos": [guarded]}), plan(V1=shuttle()))
    assert verdict.stocks[0].safety_spans == ((2, 13), (65, 100))
    assert verdict.costs["safety"] == verdict.stocks[0].safety_cost == 2 * 5 * (11 + 35)
    assert verdict.costs["stockout"] == 1 * 5 * (3 + 27)


def test_calls_share_an_order_and_what_is_missing_has_its_price():
    # 300 + 100 of 450 come, and none of the 20 that are due after the horizon.
    instance = coast(D1=ordering((20, 150, 160), (450, 11, 13), loss_cost=4))
    verdict = mirp.verify(instance, plan(V1=shuttle(), V2=shuttle(100)))
    assert (verdict.valid, verdict.costs["stockout"]) == (True, 4 * (50 + 20))
    assert [(order.delivered, order.missing, order.cost) for order in verdict.orders] == [(400, 50, 200), (0, 20, 80)]
    assert verdict.orders[0].deliveries == (("V2", 11, 100), ("V1", 13, 300))


def test_only_what_is_missing_is_a_shortfall():
    short, over = (mirp.verify(coast(D1=ordering((due, 0, 20))), plan(V1=shuttle())) for due in (301, 299))
    assert (short.violations[0].is_shortfall, over.violations[0].is_shortfall) == (True, False)


@pytest.mark.parametrize(
    "start, end, rules",
    [(14, 15, [19]), (14, 14, [19]), (13, 13, []), (13.00001, 13.00001, []), (16, 17, [])],
    ids=["a third ship", "an instant call", "as the others start", "within the tolerance", "as they end"],
)
def test_two_berths(start, end, rules):
    instance = coast(D1={"berths": 2, "silos": [silo(capacity=5000)]})
    instance = instance.replace(ships=[*instance.ships, instance.ships[0].replace(name="V3")])
    third = [call("L", 0, 0), call("D1", start, end)]
    assert broken(instance, V1=shuttle(), V2=shuttle(), V3=third) == rules


def test_one_berth_is_rule_9_even_without_silos():
    assert broken(coast(L={"berths": 1}), V1=shuttle(100), V2=shuttle(200, start=0.5)) == [9]


def test_an_outage_pauses_the_way_to_load_and_is_not_hired():
    # It leaves D1 at 16, stops from 20 to 30 and arrives at 36. Setup of 2 stops from 37 to 40, and ends at 41.
    # The way home, from 57 to 67, ignores the last outage and end_time. Hire: (36 - 2 - 10) + (67 - 41).
    ship = {"outages": [[37, 40], [20, 30], [58, 60]], "end_time": 57, "charter_cost": 10}
    instance = coast(V1=ship, L={"setup_time": 2})
    first = [call("L", 2, 4, (1, "A", 200)), call("D1", 14, 16, (1, "A", 200))]
    verdict = mirp.verify(instance, plan(V1=first + shuttle(start=41)))
    loading = verdict.voyages[1].stops[0]
    assert (verdict.valid, loading.passage.arrival, loading.passage.off_hire, loading.ready) == (True, 36, 10, 41)
    assert verdict.costs["charter"] == 10 * (24 + 26)
