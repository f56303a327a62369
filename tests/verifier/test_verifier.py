import math

import pytest
from builders import CASES, call, case, coast, known_costs, plan, shuttle, silo, two_sources

import mirp

PLANNED = sorted(path.name.removesuffix(".plan.json") for path in CASES.glob("*.plan.json"))
PRODUCER = {"supplies": [], "silos": [{"product": "A", "initial": 200, "capacity": 1000, "production": 5}]}
LADEN = {"compartments": [{"capacity": 600, "cargo": {"product": "A", "quantity": 100}}]}
DIRTY = {"compartments": [{"capacity": 600, "last_product": "B"}, 400], "wash_time": 2, "wash_cost": 70}


@pytest.mark.parametrize("name", PLANNED)
def test_cost_agrees_with_a_separate_implementation(name):
    verdict = mirp.verify(case(name), mirp.read_plan(CASES / f"{name}.plan.json"))
    assert verdict.cost == pytest.approx(float(known_costs()[name]["cost"]), abs=1e-3)


def test_doing_nothing_on_cement():
    assert mirp.verify(mirp.read("cement"), mirp.Plan()).cost == pytest.approx(112_190.53, abs=0.005)


def two_calls():
    return [call("L", 0, 2, (1, "A", 200)), call("D1", 12, 13, (1, "A", 100)), call("D2", 23, 24, (1, "A", 100))]


def both_products():
    cargo = (1, "A", 100), (2, "B", 100)
    return [call("L", 0, 2, *cargo), call("D1", 12, 14, *cargo)]


NO_WAY_OUT = [[0, None, 200], [100, 0, 100], [200, 100, 0]]
NO_WAY_HOME = [[0, 100, 200], [None, 0, 100], [200, 100, 0]]
LOAD = call("L", 0, 3, (1, "A", 300))

BREAKS = {
    "loading with no discharge": (1, {}, [call("L", 0, 0)]),
    "discharge with no loading": (1, {}, [call("D1", 10, 10)]),
    "too many calls": (1, {"rules": {"max_calls_per_voyage": 1}}, two_calls()),
    "laden ship unused": (1, {"V1": LADEN}, []),
    "cargo left at the end": (2, {}, [LOAD, call("D1", 13, 15, (1, "A", 200))]),
    "cargo left at loading": (2, {}, [LOAD, call("D1", 13, 15, (1, "A", 200)), *shuttle(100, 30)]),
    "no leg": (3, {"distances": NO_WAY_OUT}, shuttle()),
    "no leg home": (3, {"distances": NO_WAY_HOME}, shuttle()),
    "barred": (3, {"V1": {"barred_ports": ["D1"]}}, shuttle()),
    "too heavy": (3, {"V1": {"dwt": 9}, "D1": {"max_dwt": 8}}, shuttle()),
    "too deep": (3, {"V1": {"draft": 9}, "D1": {"max_draft": 8}}, shuttle()),
    "same port twice": (3, {}, [LOAD, call("D1", 13, 15, (1, "A", 200)), call("D1", 15, 16, (1, "A", 100))]),
    "over capacity": (4, {"V1": {"compartments": [299]}}, shuttle()),
    "dedicated compartment": (4, {"V1": {"compartments": [{"capacity": 600, "products": ["B"]}]}}, shuttle()),
    "not full": (4, {"rules": {"full_loads": True}}, shuttle()),
    "product not supplied": (4, {"L": {"supplies": ["B"]}}, shuttle()),
    "more than is aboard": (4, {}, [LOAD, call("D1", 13, 17, (1, "A", 400))]),
    "compartment twice": (4, {}, [LOAD, call("D1", 13, 16, (1, "A", 100), (1, "A", 200))]),
    "incompatible": (5, {"incompatible": [["B", "A"]]}, both_products()),
    "incompatible with no quantity": (
        5,
        {"incompatible": [["A", "B"]]},
        [call("L", 0, 3, (1, "A", 300), (2, "B", 0)), shuttle()[1]],
    ),
    "before arrival": (6, {}, [LOAD, call("D1", 12, 15, (1, "A", 300))]),
    "before setup at the start port": (6, {"L": {"setup_time": 1}}, shuttle()),
    "before the wash": (6, {"V1": DIRTY}, shuttle()),
    "too short": (7, {"D1": {"handling_rate": {"A": 50}}}, shuttle()),
    "after the horizon": (8, {}, shuttle(start=90)),
    "outside the window": (8, {"D1": {"windows": [[22, 30]], "window_period": 24}}, shuttle()),
    "hard limit": (13, {"D2": {"silos": [silo(initial=499)]}}, shuttle()),
    "hard final minimum": (13, {"D2": {"silos": [silo(final_minimum=1)]}}, shuttle()),
    "hard overflow": (13, {"L": PRODUCER | {"silos": [PRODUCER["silos"][0] | {"initial": 501}]}}, []),
    "does not fit": (11, {"D1": {"silos": [silo(capacity=719)]}}, shuttle()),
    "does not fit at the start": (11, {"D1": {"silos": [silo(capacity=720)], "concurrent": True}}, shuttle()),
    "not yet produced": (12, {"L": PRODUCER}, shuttle()),
}


@pytest.mark.parametrize("rule, changes, calls", BREAKS.values(), ids=BREAKS)
def test_each_fault_breaks_only_its_rule(rule, changes, calls):
    verdict = mirp.verify(coast(**changes), plan(V1=calls))
    assert {violation.rule for violation in verdict.violations} == {rule}
    assert verdict.cost == math.inf


def test_rule_9_two_ships_at_one_berth():
    routes = plan(V1=shuttle(100), V2=shuttle(100, start=0.5))
    [violation] = mirp.verify(coast(), routes).violations
    assert (violation.rule, violation.ship, violation.port, violation.time) == (9, "V2", "D1", 11.5)
    assert violation.amount == pytest.approx(0.5)
    assert mirp.verify(coast(D1={"concurrent": True}), routes).valid


def test_rule_10_demand_missed_is_lost_for_good():
    # Empty from 20 / 5 = 4 until 13, and from 13 + 300 / 5 = 73 until 100: 36 hours. Ending 50 short adds 10.
    dry = silo(initial=120, minimum=100, final_minimum=150, stockout_cost=7)
    verdict = mirp.verify(coast(D1={"silos": [dry]}), plan(V1=shuttle()))
    assert verdict.stocks[0].outages == ((4, 13), (73, 100))
    assert verdict.stocks[0].points == ((0, 120), (4, 100), (13, 100), (13, 400), (73, 100), (100, 100))
    assert verdict.costs["stockout"] == pytest.approx(7 * 46)
    # The rule only says how stock moves, so a plan that counts on the missed demand is caught by rule 11.
    full = silo(initial=0, capacity=280, stockout_cost=7)
    assert [v.rule for v in mirp.verify(coast(D1={"silos": [full]}), plan(V1=shuttle())).violations] == [11]


def test_a_ship_may_linger_until_its_cargo_fits():
    # At 13 the stock is 435. 435 + 300 - 5 x 7 = 700, after 3 hours of pumping and 4 of lingering.
    instance = coast(D1={"silos": [silo(capacity=700)]}, V1={"demurrage_cost": 10})
    assert mirp.verify(instance, plan(V1=[LOAD, call("D1", 13, 20, (1, "A", 300))])).costs["demurrage"] == 40


def test_every_part_of_the_cost_by_hand():
    ship = DIRTY | {
        "start_port": "D1",
        "ballast_speed": 20,
        "ballast_cost_per_distance": 1,
        "demurrage_cost": 3,
        "charter_cost": 10,
        "fixed_cost": 500,
    }
    source = {"silos": [{"product": "A", "initial": 990, "capacity": 1000, "production": 2, "overflow_cost": 4}]}
    instance = coast(L=source | {"supplies": [], "call_cost": 11}, D1={"freight_cost": {"V1": 0.5}}, V1=ship)
    # Arrives at 5, is washed by 7, waits free until 8, lingers 1. Ready at D1 at 22, waits 2. Home at 32.
    verdict = mirp.verify(instance, plan(V1=[call("L", 8, 12, (1, "A", 300)), call("D1", 24, 27, (1, "A", 300))]))
    assert verdict.costs == {
        "travel": 100 + 200 + 100,
        "calls": 11,
        "freight": 150,
        "loading": 0,
        "fixed": 500,
        "washing": 70,
        "demurrage": 3 * (1 + 2),
        "charter": 10 * (32 - 8),
        "stockout": 0,
        "overflow": 4 * (8 - 5),
        "safety": 0,
        "fuel": 0,
        "carbon": 0,
    }
    [voyage] = verdict.voyages
    assert [stop.ready for stop in voyage.stops] == [7, 22]
    assert voyage.homeward.arrival == 32


def test_a_laden_ship_is_on_hire_from_its_start_and_need_not_return():
    instance = coast(V1=LADEN | {"start_time": 2, "charter_cost": 10}, rules={"return_to_load": False})
    verdict = mirp.verify(instance, plan(V1=[call("D1", 12, 13, (1, "A", 100))]))
    assert (verdict.costs["charter"], verdict.costs["travel"]) == (110, 200)


def test_a_night_window_covers_the_first_morning():
    assert mirp.verify(coast(L={"windows": [[22, 30]], "window_period": 24}), plan(V1=shuttle())).valid


def test_tolerances():
    def valid(start, left):
        return mirp.verify(coast(), plan(V1=[LOAD, call("D1", start, 16.1, (1, "A", 300 - left))])).valid

    assert valid(13 - 1e-4, 3e-4)
    assert not valid(13 - 2e-4, 0)
    assert not valid(13, 5e-4)


def test_an_idle_call_is_valid_and_warned_of():
    verdict = mirp.verify(coast(), plan(V1=[*shuttle(), call("D2", 26, 26)]))
    assert verdict.costs["travel"] == 800
    assert verdict.valid
    assert verdict.warnings == ("V1 calls at D2 at time 26 and moves nothing",)


def test_delivery_demand_is_met_exactly_and_in_one_call_if_asked():
    instance = coast(horizon=None, D1={"silos": [], "demand": {"A": 300}}, D2={"silos": [], "demand": {}})
    halves = plan(V1=shuttle(150) + shuttle(150))
    assert mirp.verify(instance, halves).cost == 800
    assert [v.rule for v in mirp.verify(instance, plan(V1=shuttle(301))).violations] == [14]
    assert [v.rule for v in mirp.verify(instance.with_rules(split_deliveries=False), halves).violations] == [15]


def test_a_plan_for_another_instance_is_bad_input():
    with pytest.raises(mirp.InputError) as error:
        mirp.verify(coast(), plan(V1=[call("D11", 0, 1, (3, "A", 1))], v2=[]))
    assert "did you mean 'D1'" in str(error.value)
    assert "compartments 1 to 2, not 3" in str(error.value)
    assert "did you mean 'V2'" in str(error.value)


def broken(instance, **routes):
    return [(v.rule, v.ship, v.amount) for v in mirp.verify(instance, plan(**routes)).violations]


def test_stock_below_a_producers_minimum_cannot_be_loaded():
    # By hour 3 it holds 403, of which 200 must stay.
    producer = {"product": "A", "initial": 400, "minimum": 200, "capacity": 1000, "production": 1}
    assert broken(coast(L={"supplies": [], "silos": [producer]}), V1=shuttle()) == [(12, "V1", 97)]


def test_a_compartment_gives_only_the_product_that_it_holds():
    calls = [call("L", 0, 3, (1, "A", 300)), call("D1", 13, 16, (1, "B", 300))]
    assert broken(coast(), V1=calls) == [(4, "V1", 300), (2, "V1", 300)]


def test_a_ship_sails_home_past_a_port_that_bars_it():
    free = two_sources()
    barred = free.replace(ships=[free.ships[0].replace(barred_ports=["L2"])])
    costs = [mirp.verify(instance, plan(V1=shuttle())).cost for instance in (free, barred)]
    assert costs == [2 * (100 + 50), 2 * (100 + 100)]


def test_a_long_call_is_in_the_way_of_each_that_falls_within_it():
    instance = coast()
    instance = instance.replace(ships=[*instance.ships, instance.ships[0].replace(name="V3")])
    long = [shuttle(10)[0], call("D1", 11, 31, (1, "A", 10))]
    found = broken(instance, V1=long, V2=shuttle(10, 15), V3=shuttle(10, 18))
    assert [(rule, ship) for rule, ship, _ in found] == [(9, "V2"), (9, "V3")]
