"""Rules 24 to 27, worked by hand."""

import random

import pytest
from builders import CASES, call, case, coast, known_costs, plan, shuttle, silo, two_sources
from scipy.optimize import linprog

import mirp
from mirp.verifier.speeds import cheapest_passage

FUEL = [{"speed": 10, "laden": 0.5, "ballast": 0.4}, {"speed": 12, "laden": 0.9, "ballast": 0.7}]
PRICES = {"fuel_price": 500, "co2_per_fuel": 3, "carbon_price": 100}


def steamer(*, D1=None, L=None, prices=PRICES, **ship):
    """D1 is 120 from L, and pumping takes no time."""
    terms = {"speed": None, "fuel": FUEL, "handling_rate": None, "cost_per_distance": 0} | ship
    return coast(V1=terms, D1=D1, L=L, distances=[[0, 120, 200], [120, 0, 100], [200, 100, 0]], **prices)


def arriving(start, leaves=0):
    return [call("L", leaves, leaves, (1, "A", 10)), call("D1", start, start, (1, "A", 10))]


def broken(instance, routes):
    return [violation.rule for violation in mirp.verify(instance, plan(V1=routes)).violations]


@pytest.mark.parametrize("name", [name for name in known_costs() if name.startswith(("steam", "fleet"))])
def test_the_listed_costs(name):
    verdict = mirp.verify(case(name), mirp.read_plan(CASES / f"{name}.plan.json"))
    assert verdict.cost == pytest.approx(float(known_costs()[name]["cost"]), abs=2e-3)


@pytest.mark.parametrize("start, fuel, speed", [(10, 9.0, 12), (11, 7.5, 120 / 11), (12, 6.0, 10), (30, 6.0, 10)])
def test_the_speed_follows_from_the_start(start, fuel, speed):
    verdict = mirp.verify(steamer(), plan(V1=arriving(start)))
    way, home = verdict.voyages[0].stops[1].passage, verdict.voyages[0].homeward
    assert (way.fuel, way.speed, way.co2, way.cargo) == pytest.approx((fuel, speed, 3 * fuel, 10))
    assert (home.fuel, home.speed, verdict.fuel, verdict.co2) == pytest.approx((4.8, 10, fuel + 4.8, 3 * fuel + 14.4))
    assert (verdict.costs["fuel"], verdict.costs["carbon"]) == pytest.approx((500 * (fuel + 4.8), 300 * (fuel + 4.8)))


def test_no_ship_beats_its_highest_speed():
    assert broken(steamer(), arriving(9.9)) == [6]


def test_hire_may_make_it_cheaper_to_hurry_home():
    """The two hours cost 2.2 of fuel, which is 1,760."""
    for hire, speed in ((870, 10), (890, 12)):
        assert mirp.verify(steamer(charter_cost=hire), plan(V1=arriving(12))).voyages[0].homeward.speed == speed


def test_demurrage_makes_it_cheaper_to_burn_more_at_a_crawl():
    """At 6 the leg takes 8 hours more than at 10, and burns 2 more, which is 1,600."""
    table = [{"speed": 6, "laden": 0.4}, *FUEL]
    for demurrage, speed, idle in ((190, 10, 18), (210, 6, 10)):
        stop = mirp.verify(steamer(fuel=table, demurrage_cost=demurrage), plan(V1=arriving(30))).voyages[0].stops[1]
        assert (stop.passage.speed, stop.idle_time) == pytest.approx((speed, idle))


def test_a_tie_goes_to_less_fuel_and_then_to_less_time():
    table = [{"speed": 5, "laden": 0.25}, *FUEL]
    way = mirp.verify(steamer(fuel=table, prices={}), plan(V1=arriving(50))).voyages[0].stops[1].passage
    assert (way.fuel, way.speed) == pytest.approx((6, 10))


def test_setup_washing_and_an_outage_leave_less_time_at_sea():
    """Of the 20 hours from D1 to the second loading, 5 are off hire, 1 is setup and 3 are washing."""
    instance = steamer(L={"setup_time": 1}, wash_time=3, outages=[[15, 20]])
    second = [call("L", 33, 33, (1, "B", 10)), call("D1", 45, 45, (1, "B", 10))]
    way = mirp.verify(instance, plan(V1=[*arriving(13, 1), *second])).voyages[1].stops[0].passage
    assert (way.speed, way.fuel, way.arrival) == pytest.approx((120 / 11, 5.9, 29))


def test_fuel_in_port_burns_from_start_to_end():
    routes = [call("L", 0, 2, (1, "A", 10)), call("D1", 30, 33, (1, "A", 10))]
    assert mirp.verify(steamer(port_fuel=0.1), plan(V1=routes)).fuel == pytest.approx(6 + 4.8 + 0.5)


@pytest.mark.parametrize("seed", range(40))
def test_a_leg_is_the_cheapest_mix_of_the_listed_speeds(seed):
    """A linear program in the share of the way that is sailed at each."""
    rng = random.Random(seed)
    rows = tuple(mirp.FuelUse(speed=v, laden=rng.uniform(0.5, 1.5) * v**2) for v in sorted(rng.sample(range(5, 20), 5)))
    times, fuels = [100 / row.speed for row in rows], [100 * row.laden / row.speed for row in rows]
    allowed, time_price = rng.uniform(times[-1], 1.2 * times[0]), rng.uniform(-200, 200)
    best = linprog(
        [2 * f + time_price * t for t, f in zip(times, fuels, strict=True)], [times], [allowed], [[1] * 5], [1]
    )
    time, fuel = cheapest_passage(rows, False, 100, allowed, 2, time_price)
    assert 2 * fuel + time_price * time == pytest.approx(best.fun)


def test_a_compartment_holds_less_of_a_light_product():
    light = coast(densities={"A": 0.5})
    assert (broken(light, shuttle(300)), broken(light, shuttle(301))) == ([], [4])
    full = coast(densities={"A": 0.5}, rules={"full_loads": True}, V1={"compartments": [600]})
    assert (broken(full, shuttle(300)), broken(full, shuttle(299))) == ([], [4])


def test_all_the_cargo_together_is_at_most_max_cargo():
    both = [call("L", 0, 3, (1, "A", 200), (2, "B", 100)), call("D1", 13, 16, (1, "A", 200), (2, "B", 100))]
    assert [broken(coast(V1={"max_cargo": most}), both) for most in (300, 299)] == [[], [25]]


DEEP = {"empty_draft": 3, "immersion": 100}


def test_a_deep_ship_reaches_a_shallow_port_later_in_its_voyage():
    instance = coast(V1=DEEP, D2={"max_draft": 4})
    load = call("L", 0, 3, (1, "A", 300))
    later = [load, call("D1", 13, 15, (1, "A", 200)), call("D2", 25, 26, (1, "A", 100))]
    first = [load, call("D2", 23, 24, (1, "A", 100)), call("D1", 34, 36, (1, "A", 200))]
    assert (broken(instance, later), broken(instance, first)) == ([], [25])
    assert [stop.draft for stop in mirp.verify(instance, plan(V1=later)).voyages[0].stops] == [6, 6, 4]


def test_the_draft_counts_after_a_loading_and_not_on_the_way_home():
    assert [broken(coast(V1=DEEP, L={"max_draft": depth}), shuttle(300)) for depth in (6, 5.9)] == [[], [25]]
    for depth, home in ((3, "L2"), (2.9, "L")):
        verdict = mirp.verify(two_sources(V1=DEEP, L2={"max_draft": depth}), plan(V1=shuttle(300)))
        assert verdict.voyages[0].homeward.destination == home


@pytest.mark.parametrize(
    "start, end, rules", [(13, 18, []), (16, 19, [26]), (16, 30, []), (100, 103, []), (100, 115, [26])]
)
def test_a_ship_leaves_in_a_window_even_past_the_horizon(start, end, rules):
    instance = coast(D1={"windows": [[4, 18]], "window_period": 24, "leave_in_window": True})
    assert broken(instance, [shuttle()[0], call("D1", start, end, (1, "A", 300))]) == rules


@pytest.mark.parametrize(
    "fields, cover, due",
    [
        ({}, 20, 100),
        ({"minimum": 30, "initial": 530}, 20, 130),
        ({"final_minimum": 150}, 20, 150),
        ({}, 900, 1000),
        ({"consumption": [[0, 5], [110, 1]]}, 20, 60),
    ],
)
def test_the_stock_that_is_due_at_the_horizon(fields, cover, due):
    plenty = {"silos": [silo(initial=1000, consumption=1e-3)]}
    instance = coast(rules={"final_cover": cover}, D1=plenty, D2={"silos": [silo(**fields)]})
    verdict = mirp.verify(instance, plan())
    assert (verdict.stocks[1].due, [violation.rule for violation in verdict.violations]) == (due, [13])
    assert verdict.violations[0].amount == pytest.approx(due - fields.get("minimum", 0))
