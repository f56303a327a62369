"""Each cause is named where it holds, and never where there is a plan."""

import json

import pytest
from builders import call, coast, silo, two_sources
from random_plans import committed_to, random_case

import mirp

DATED = {"calendar_start": "2027-03-01 06:00", "units": {"time": "h"}}
LADEN = {"compartments": [{"capacity": 600, "cargo": {"product": "A", "quantity": 100}}]}
STILL = {"silos": [silo(consumption=[[0, 0]])]}
MAKER = {"supplies": [], "silos": [silo(consumption=None, production=1, initial=0)]}


def at(port, *transfers, start=None, end=None):
    return call(port, start, end, *transfers) | ({} if transfers else {"transfers": None})


def bound(*calls, ship=None, build=coast, **changes):
    instance = build(V1=ship, **changes)
    return instance.replace(ships=[instance.ships[0].replace(committed=calls), instance.ships[1]])


def ordering(earliest=0, latest=100, quantity=100, **port):
    order = {"product": "A", "quantity": quantity, "earliest": earliest, "latest": latest}
    return {"silos": [], "orders": [order]} | port


def a(quantity):
    return 1, "A", quantity


def both(**fields):
    return {"V1": fields, "V2": fields}


L, D1, D2 = at("L"), at("D1"), at("D2")
DOCK = {"outages": [[40, 60]]}
DIRTY = {"compartments": [{"capacity": 600, "last_product": "B"}], "wash_time": 4}

# By the words of a cause: an instance made from a value, a value that makes it impossible, and one close by.
BORDERS = {
    "V1 is in dry dock during its committed call at D1": (lambda x: bound(L, at("D1", end=x), ship=DOCK), 41, 40),
    "in dry dock on its way to": (lambda x: bound(at("L", start=x), D2, ship={"outages": [[40, 41]]}), 25, 20),
    "in dry dock before it can end": (lambda x: bound(at("L", a(100), start=x), D1, ship=DOCK), 30, 28),
    "must follow the outage from time 40": (
        lambda x: bound(L, at("D1", start=x), ship=DOCK | {"start_time": 31}),
        69,
        70,
    ),
    # 5 hours at sea, 20 in dock, and the other 5 at sea.
    "not ready before time 65": (
        lambda x: bound(at("L", start=x), ship=DOCK | {"start_port": "D1", "start_time": 35}),
        64,
        65,
    ),
    # 4 to wash, 1 to load and 10 to sail.
    "not ready before time 15": (lambda x: bound(at("L", a(100)), at("D1", start=x), ship=DIRTY), 14.9, 15),
    "pumping takes until time 3": (lambda x: bound(at("L", a(300), start=0, end=x)), 2.9, 3),
    "closure from time 2 to time 50": (lambda x: bound(at("L", a(x), start=0), L={"closures": [[2, 50]]}), 210, 200),
    "no window from time 10 to time 30": (lambda x: bound(L, at("D1", end=x), D1={"windows": [[30, 40]]}), 29, 30),
    "no order of A is open": (lambda x: bound(L, at("D1", a(100), start=x), D1=ordering(20, 30)), 31, 30),
    "by the horizon of time 100": (lambda x: bound(at("L", end=x), D2), 81, 80),
    "by its end_time of time 19": (lambda x: bound(L, D2, ship={"end_time": x}), 19, 20),
    "it ends at time 31": (lambda x: bound(L, at("D1", end=x), ship={"end_time": 30}), 31, 30),
    "no time to deliver": (lambda x: bound(at("L", end=x), ship=DOCK), 31, 30),
    "before the horizon;": (lambda x: bound(at("L", end=x)), 91, 90),
    "too large": (lambda x: bound(L, D1, ship={"dwt": x}, D1={"max_dwt": 5}), 6, 5),
    "no leg from L": (lambda x: bound(L, D2, distances=[[0, 9, x], [9, 0, 9], [9, 9, 0]]), None, 9),
    "starts empty": (lambda x: bound(D1, ship=x), None, LADEN),
    "starts with cargo aboard": (lambda x: bound(L, ship=x), LADEN, None),
    "raise max_calls_per_voyage": (lambda x: bound(L, D1, D2, rules={"max_calls_per_voyage": x}), 1, 2),
    "raise max_loads_per_voyage": (
        lambda x: bound(L, at("L2"), build=two_sources, rules={"max_loads_per_voyage": x}),
        1,
        2,
    ),
    "which does not fit": (lambda x: bound(at("L", a(300)), at("L2", a(x)), build=two_sources), 301, 300),
    "loads must be full": (
        lambda x: bound(at("L", a(600)), build=two_sources, rules={"full_loads": True, "max_loads_per_voyage": x}),
        1,
        2,
    ),
    "which holds 100 of it": (lambda x: bound(at("L", a(100)), D1, at("D2", a(x))), 101, 100),
    "can hold only 600": (lambda x: bound(L, at("D1", a(x))), 601, 600),
    "1 of A is still in compartment 1": (lambda x: bound(at("L", a(100)), at("D1", a(x)), L), 99, 100),
    "V2 has no berth": (
        lambda x: bound(L, at("D1", start=20, end=25), V2={"committed": [L, at("D1", start=x)]}),
        24,
        25,
    ),
    # There is room for 480, and 5 more each hour.
    "only 595 fits": (lambda x: bound(L, at("D1", a(600), end=x), D1={"silos": [silo(initial=520)]}), 23, 24),
    "only 100 is ordered": (lambda x: bound(L, at("D1", a(x), start=20), D1=ordering()), 101, 100),
    "after the horizon": (lambda x: coast(D1=ordering(x, 200)), 101, 100),
    "the earliest ship arrives at 2027-03-01 16:00": (
        lambda x: coast(D1=ordering(0, x), **both(handling_rate=None), **DATED),
        9,
        10,
    ),
    "let no call start then": (lambda x: coast(D1=ordering(20, x, closures=[[15, 40]])), 39, 40),
    "every ship that could bring it": (lambda x: coast(D1=ordering(x, 59), V1=DOCK, V2={"end_time": 30}), 41, 39),
    "is produced or aboard": (lambda x: coast(D1=ordering(quantity=x), L=MAKER), 110, 80),
    "runs out of A while it is closed": (
        lambda x: coast(D2={"silos": [silo(initial=200, capacity=200)], "closures": [[30, x]]}),
        71,
        70,
    ),
    "before its outage at time 9": (lambda x: coast(V1=LADEN | {"outages": [[x, 50]]}), 9, 11),
    "takes it by its end_time": (lambda x: coast(V1=LADEN | {"end_time": x}), 9, 11),
}


@pytest.mark.parametrize("words", BORDERS)
def test_a_cause_holds_up_to_its_border(words):
    build, impossible, possible = BORDERS[words]
    [cause] = mirp.check(build(impossible)).causes
    assert words in cause
    assert mirp.check(build(possible)).causes == ()


@pytest.mark.parametrize("seed", range(40))
def test_the_calls_of_a_valid_plan_can_be_committed_to(seed):
    instance, plan, rng = random_case(seed)
    for some in (None, rng, rng, rng):
        assert mirp.check(committed_to(instance, plan, some)).causes == ()


def test_a_plan_that_uses_up_the_tolerances_has_no_cause():
    # Each call starts a little before the ship is ready, and ends a little before it starts.
    calls = [call("D1" if n % 2 else "L", n * (10 - 18e-5) + 9e-5, n * (10 - 18e-5)) for n in range(30)]
    instance = bound(*(at(made["port"]) for made in calls[:-1]), calls[-1], horizon=300, D1=STILL, D2=STILL)
    assert mirp.verify(instance, mirp.Plan(routes=[{"ship": "V1", "calls": calls}])).valid
    assert mirp.check(instance).causes == ()


@pytest.mark.parametrize("command", ["check", "solve"])
@pytest.mark.parametrize(
    "name, place",
    [
        ("a.xlsx", "sheet committed, row 3"),
        ("a", "committed.csv, row 3"),
        ("a.json", "ships[0] (V1).committed[1] (D1)"),
    ],
)
def test_a_commitment_is_named_by_its_row_with_a_fix(cli, command, name, place):
    mirp.write(bound(L, at("D1", start=42), ship=DOCK, **DATED), name)
    code, text, _ = cli(command, name)
    fix = "move the voyage, or the outage from 2027-03-02 22:00 to 2027-03-03 18:00"
    assert (code, "--relax" in text) == (1, False)
    assert f"{place}: V1 is in dry dock during its committed call at D1; {fix}" in text


def test_a_silo_whose_demand_stops_lasts_always(cli):
    mirp.write(coast(D2={"silos": [silo(consumption=[[0, 5], [20, 0]])]}, **DATED), "a.json")
    assert "always" in cli("check", "a.json")[1]
    assert json.loads(cli("check", "a.json", "--json")[1])["covers"][-1]["lasts_until"] is None


@pytest.mark.parametrize("dock, named", [(24, True), (30, False)])
def test_cargo_aboard_must_be_pumped_before_an_outage(dock, named):
    hold = {"capacity": 1000, "cargo": {"product": "A", "quantity": 1000}}
    ship = {"start_port": "D1", "start_time": 20, "compartments": [hold], "outages": [[dock, 90]]}
    causes = mirp.check(coast(V1=ship | {"committed": [{"port": "D1"}]}, units={"time": "h"})).causes
    assert any("pumping it out takes 10 h from hour 20" in cause for cause in causes) == named
