"""Optima under rules 14 to 21, worked by hand. A round trip from L to D1 takes 20 hours at sea and costs 400."""

import highspy
import pytest
from builders import CASES, call, case, coast, known_costs, silo, two_sources
from random_plans import committed_to

import mirp
from mirp.models.bounds import lower_bound
from mirp.problem.plan import calls_by_port

INSTANT = {"handling_rate": None}
SMALL = {"compartments": [100]}
DRY_AT_20 = {"silos": [silo(initial=100, loss_cost=10)]}


def fleet(ships=1, build=coast, **changes):
    """With this many ships like V1."""
    instance = build(**changes)
    return instance.replace(ships=[instance.ships[0].replace(name=f"V{n + 1}") for n in range(ships)])


def order(quantity, earliest=0, latest=100, loss_cost=None, product="A"):
    return {"product": product, "quantity": quantity, "earliest": earliest, "latest": latest, "loss_cost": loss_cost}


def wants(*orders, **fields):
    return {"silos": [], "orders": orders} | fields


def one_product_at_each_source(L=None, L2=None, **changes):
    sources = {"L": {"supplies": ["A"]} | (L or {}), "L2": {"supplies": ["B"]} | (L2 or {})}
    return fleet(build=two_sources, D1=wants(order(100), order(100, product="B")), **sources, **changes)


OPTIMA = {
    # L, L2, D1 and home to L2 is 150 miles. A voyage for each product is 250.
    "two loadings": (one_product_at_each_source(), 300),
    "one loading": (one_product_at_each_source(rules={}), 500),
    "incompatible across loadings": (one_product_at_each_source(incompatible=[["A", "B"]]), 500),
    # It is at L2 by 6 and waits until 20. Hire runs from 0 until it is home at 21 + 5 + 2 + 5.
    "waiting for a later loading": (
        one_product_at_each_source(
            L={"windows": [[0, 0]]}, L2={"windows": [[20, 100]]}, V1={"demurrage_cost": 3, "charter_cost": 10}
        ),
        300 + 3 * 14 + 10 * 33,
    ),
    # L has only 250 for the one compartment, and L2 charges for the rest.
    "topping up to a full load": (
        fleet(
            build=two_sources,
            L={"supplies": [], "silos": [{"product": "A", "initial": 250, "capacity": 900, "production": [[0, 0]]}]},
            L2={"loading_cost": 1},
            D1=wants(order(600)),
            V1={"compartments": [600]},
        ).with_rules(full_loads=True),
        300 + 350,
    ),
    # Dry from 5 until the ship comes at 10.
    "loss in steps": (
        fleet(D1={"silos": [silo(initial=50, consumption=[[0, 10], [20, 0], [60, 1]], loss_cost=10)]}, V1=INSTANT),
        400 + 10 * 50,
    ),
    # The silo is empty from 20, and needs 150 from 40 on. The last 50 fit after 10 hours, of which 1.5 are pumping.
    "lingering in steps": (
        fleet(
            D1={"silos": [silo(initial=100, capacity=100, consumption=[[0, 5], [20, 0], [40, 5], [70, 0]])]},
            V1={"demurrage_cost": 2},
        ),
        400 + 2 * 8.5,
    ),
    # Below the safety stock from 2 to 10. It pays to bring 40 more than the 450 that are needed.
    "safety stock": (
        fleet(D1={"silos": [silo(initial=50, safety_stock=40, safety_cost=2)]}, L={"loading_cost": 0.1}, V1=INSTANT),
        400 + 2 * 5 * 8 + 0.1 * 490,
    ),
    "a call for each order": (fleet(D1=wants(order(100, 0, 20), order(100, 50, 60))), 800),
    "an order that is cheaper to miss": (fleet(D1=wants(order(100, 0, 20), order(100, 50, 60, 3))), 400 + 3 * 100),
    "two calls share an order": (fleet(D1=wants(order(1500))), 800),
    "an order after the horizon": (fleet(D1=wants(order(20, 150, 160, 4))), 4 * 20),
    "a hard order after the horizon": (fleet(D1=wants(order(20, 150, 160))), None),
    # Only 25 could be pumped by 10.5, which is not worth a voyage. So the silo is dry from 20 to 30.
    "a closure": (fleet(D1=DRY_AT_20 | {"closures": [[10.5, 30]]}), 400 + 10 * 50),
    # One berth takes 100. The other takes 50 by 11.5, and then 100.
    "three ships at two berths": (fleet(3, D1=wants(order(300, 11, 11.5, 10), berths=2), V1=SMALL), 1200 + 10 * 50),
    # There is an hour to load, in which a berth loads 100.
    **{
        f"three ships load at {berths}": (
            fleet(3, L={"berths": berths}, D1=wants(order(300, 11, 11, 10)), V1=SMALL),
            400 * berths + 10 * 100 * (3 - berths),
        )
        for berths in (1, 2, 3)
    },
    "berth and loading costs": (
        fleet(L={"loading_cost": 0.5, "berth_cost": {"V1": 3}}, D1=wants(order(200), berth_cost=7)),
        400 + 0.5 * 200 + (3 + 7) * 2,
    ),
    # It loads at 25, and the silo is dry from 20 to 35.
    "no voyage across an outage": (fleet(D1=DRY_AT_20, V1=INSTANT | {"outages": [[5, 25]]}), 400 + 10 * 75),
    # From D1 it reaches L at 30, so the silo is dry from 20 to 40.
    "an outage on the way to load": (
        fleet(D1=DRY_AT_20, V1=INSTANT | {"outages": [[5, 25]], "start_port": "D1"}),
        600 + 10 * 100,
    ),
    # The wash takes 4 hours, of which 3 are left when the outage ends. So the silo is dry from 20 to 38.
    "a wash that an outage interrupts": (
        fleet(
            D1=DRY_AT_20,
            V1=INSTANT
            | {"outages": [[1, 25]], "compartments": [{"capacity": 600, "last_product": "B", "wash_time": 4}]},
        ),
        400 + 10 * 90,
    ),
    "no hire in an outage": (
        fleet(D1=wants(order(100, 0, 12), order(100, 50, 70)), V1={"outages": [[15, 30]], "charter_cost": 1}),
        800 + 2 * 22,
    ),
    # That leaves 1.5 hours to load and discharge 75.
    "end_time": (fleet(D1=wants(order(100, loss_cost=10)), V1={"end_time": 11.5}), 400 + 10 * 25),
    "committed ports": (fleet(V1={"committed": [{"port": "L"}, {"port": "D2"}]}), 800),
    # It lingers 4 hours at L, and waits 5 at D1.
    "committed times": (
        fleet(V1={"demurrage_cost": 3, "committed": [call("L", 0, 5, (1, "A", 100)), {"port": "D1", "start": 20}]}),
        400 + 3 * (4 + 5),
    ),
    "a committed transfer of zero washes": (
        fleet(
            V1={
                "compartments": [{"capacity": 600, "last_product": "B", "wash_cost": 70}],
                "committed": [call("L", None, None, (1, "A", 0))],
            }
        ),
        400 + 70,
    ),
    "a committed time that was rounded down": (
        fleet(V1={"speed": 3, "committed": [{"port": "L"}, {"port": "D1", "start": 33.3333}]}),
        400,
    ),
    # The voyage for the order would have to come first.
    "commitments come first": (
        fleet(D1=wants(order(100, 0, 40)), V1={"committed": [{"port": "L", "start": 50}]}),
        None,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["strong", "plain"])
@pytest.mark.parametrize("instance, cost", OPTIMA.values(), ids=OPTIMA)
def test_the_optimum(instance, cost, formulation):
    caps = {port.name: 1 if port.name == "D2" else max(2, len(instance.ships)) for port in instance.ports}
    result = mirp.solve(instance, "milp", threads=1, parameters={"visits": caps, "formulation": formulation})
    assert result.status == ("infeasible" if cost is None else "optimal")
    assert [result.cost, result.method_cost] == pytest.approx([cost, cost], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, (_, cost) in OPTIMA.items() if cost])
def test_the_default_caps_and_the_bounds_allow_the_optimum(name):
    instance, cost = OPTIMA[name]
    assert mirp.solve(instance, "milp", threads=1).cost == pytest.approx(cost, abs=1e-3)
    assert lower_bound(instance, mirp.Run()).bound <= cost + 1e-6


def test_hard_orders_and_commitments_narrow_the_calls_times():
    orders = order(1500, 0, 60), order(100, 62, 65, 3), order(100, 70, 90)
    net = mirp.models.build(fleet(D1=wants(*orders), V1={"committed": [call("L", 4, 9)]}), visits=4).network
    assert [net.starts["D1", m].latest for m in (1, 2, 3, 4)] == [60, 60, 90, 100]
    assert 18.9 < net.starts["D1", 1].earliest < 9 + 10


def planted(name):
    """The case, its planted plan, and the caps that just fit that plan."""
    instance, known = case(name), mirp.read_plan(CASES / f"{name}.plan.json")
    return instance, known, {port.name: calls_by_port(known)[port.name] for port in instance.ports}


@pytest.mark.parametrize("name", [f"week-{n}" for n in range(1, 13)])
def test_a_week_is_proven_and_costs_its_planted_plan_when_committed_to_it(name):
    (instance, known, caps), cost = planted(name), float(known_costs()[name]["cost"])
    free, held = (
        mirp.solve(week, "milp", threads=1, parameters={"visits": caps})
        for week in (instance, committed_to(instance, known))
    )
    assert (free.status, held.status) == ("optimal", "optimal")
    assert free.cost < held.method_cost == pytest.approx(cost, abs=2e-3)


@pytest.mark.parametrize("formulation", ["strong", "plain"])
def test_an_exported_week_solves_to_the_same_cost(tmp_path, formulation):
    instance, _, caps = planted("week-7")
    model = mirp.models.build(instance, visits=caps, formulation=formulation)
    mirp.models.write(model, tmp_path / "week.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "week.lp"))
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(mirp.models.solve(model).cost)
