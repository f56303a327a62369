"""Retiming, and locks in both `retime` and `solve`."""

import csv

import pytest
from builders import call, coast, plan, shuttle, silo
from random_plans import VOYAGES, committed_to, random_case

import mirp

QUICK = {"iterations": 300, "threads": 1}


def ports_of(sailed):
    return {route.ship: [made.port for made in route.calls] for route in sailed.routes if route.calls}


def bare(*ports):
    return [{"port": port} if isinstance(port, str) else port for port in ports]


def thirsty(**fields):
    """D1 runs dry at 40, and needs 300."""
    return coast(D1={"silos": [silo(initial=200)]} | fields, V2={"cost_per_distance": 1})


def locked(port, **fields):
    return {"port": port, "locked": True} | fields


def test_ports_alone_get_their_times_and_cargo_on_the_ship_given():
    result = mirp.retime(thirsty(), plan(V1=bare("L", "D1")), **QUICK)
    assert ports_of(result.plan) == {"V1": ["L", "D1"]} and result.cost == pytest.approx(400)
    assert sum(t.quantity for t in result.plan.routes[0].calls[1].transfers) >= 300 - 1e-4
    assert [change.kind for change in result.changes] == ["altered"]


def test_a_call_with_no_use_stays_in_the_route():
    result = mirp.retime(thirsty(), plan(V1=bare("L", "D1", "D2")), **QUICK)
    assert ports_of(result.plan) == {"V1": ["L", "D1", "D2"]} and result.cost == pytest.approx(800)


def test_routes_that_cannot_be_valid_give_the_nearest_and_what_stands_in_the_way():
    result = mirp.retime(thirsty(), plan(V1=bare("L", "D2")), **QUICK)
    assert result.status == "no_plan" and ports_of(result.attempt) == {"V1": ["L", "D2"]}
    assert [(found.rule, found.port, found.time) for found in result.violations] == [(13, "D1", 40)]


def test_it_says_what_the_plan_given_cost():
    instance = thirsty().replace(ships=[coast(V1={"demurrage_cost": 10}).ships[0]])
    waiting = plan(V1=[call("L", 0, 3, (1, "A", 300)), call("D1", 20, 23, (1, "A", 300))])
    result = mirp.retime(instance, waiting, **QUICK)
    assert result.details["cost_before"] == 470 and "This one costs 70.00 less." in str(result)


@pytest.mark.parametrize(
    "ports, words",
    [
        (["D1"], "starts empty"),
        (["L", "D1", "L"], "no discharge call follows"),
        (["L", "L", "D1"], "no discharge call follows"),
        (["L", "Dl"], "unknown port"),
    ],
)
def test_calls_that_make_no_voyage_are_refused(ports, words):
    with pytest.raises(mirp.InputError, match=words):
        mirp.retime(thirsty(), plan(V1=bare(*ports)), **QUICK)


@pytest.mark.parametrize("method", ["lns", "auto"])
def test_a_lock_keeps_the_dearer_ship_and_its_time(method):
    assert mirp.solve(thirsty(), method, **QUICK).cost == pytest.approx(200)
    result = mirp.solve(thirsty(), method, initial=plan(V1=bare("L", locked("D1", start=33.25))), **QUICK)
    [route] = result.plan.routes
    assert (route.ship, route.calls[1].start, route.calls[1].locked) == ("V1", 33.25, True)
    assert result.cost == pytest.approx(400) and result.status == "feasible"


def test_a_locked_call_that_stands_alone_is_given_its_voyage():
    cargo = [{"compartment": 2, "product": "A", "quantity": 123}]
    for alone, place in ((locked("D2", transfers=cargo), -1), (locked("L", transfers=cargo), 0)):
        result = mirp.solve(thirsty(), "lns", initial=plan(V1=[alone]), **QUICK)
        [kept] = [made for made in result.plan.routes[0].calls if made.locked]
        assert (kept.port, [t.to_dict() for t in kept.transfers]) == (alone["port"], cargo), place


@pytest.mark.parametrize(
    "fields, lock, words",
    [
        ({"closures": [[30, 50]]}, locked("D1", start=35), "D1 is closed from 30 to 50"),
        ({"windows": [[10, 20]]}, locked("D1", start=35), "outside the windows"),
        ({}, locked("D1", start=135), "after the horizon"),
        ({}, locked("D9"), "unknown port"),
    ],
)
def test_a_lock_that_is_impossible_alone_is_refused_by_its_place(fields, lock, words):
    with pytest.raises(mirp.InputError, match=rf"routes\[0\] \(V1\).calls\[1\].*cannot be kept.*{words}"):
        mirp.solve(thirsty(**fields), "lns", initial=plan(V1=bare("L", lock)), **QUICK)


def test_a_method_that_cannot_honour_locks_says_so():
    with pytest.raises(mirp.UnsupportedError, match="milp cannot honour the locked calls"):
        mirp.solve(thirsty(), "milp", initial=plan(V1=bare("L", locked("D1"))))


def test_locks_are_no_rule_and_survive_every_format(tmp_path):
    instance, sailed = thirsty(), plan(V1=[shuttle()[0], shuttle()[1] | {"locked": True}])
    assert mirp.verify(instance, sailed).cost == 400
    for name in ("p.json", "p.csv", "p.xlsx"):
        mirp.write(sailed, tmp_path / name, instance)
        assert [made.locked for made in mirp.read_plan(tmp_path / name, instance).routes[0].calls] == [None, True]
    mirp.write(plan(V1=[locked("L"), locked("D1", transfers=[])]), tmp_path / "p.json")
    assert [made.states_transfers for made in mirp.read_plan(tmp_path / "p.json").routes[0].calls] == [False, True]
    assert "locked" not in plan(V1=[shuttle()[0] | {"locked": False}]).to_dict()["routes"][0]["calls"][0]


def test_the_command_fills_in_a_schedule_and_names_the_row_of_a_lock_that_it_cannot_keep(cli, tmp_path):
    mirp.write(thirsty(), "i.json")
    (tmp_path / "p.csv").write_text("ship,port,start,locked\nV1,L,,\nV1,D1,30,x\n")
    assert "`mirp retime` fills them in" in cli("verify", "i.json", "p.csv")[2]
    assert cli("retime", "i.json", "p.csv", "-o", "new.csv", "--iterations", 100)[0] == 0
    with (tmp_path / "new.csv").open() as file:
        assert {(row["port"], row["start"]) for row in csv.DictReader(file) if row["locked"]} == {("D1", "30")}
    (tmp_path / "p.csv").write_text(typed := "ship,port,start,locked\nV1,L,,\nV1,D1,5,x\n")
    for command in (("retime", "i.json", "p.csv"), ("solve", "i.json", "--initial", "p.csv")):
        code, out, _ = cli(*command, "-o", "p.csv", "--iterations", 100)
        assert code == 1 and "p.csv, row 3: V1 at D1 at 5" in out and (tmp_path / "p.csv").read_text() == typed
    (tmp_path / "p.csv").write_text("ship,port,start,locked\nV1,L,,\nV1,D1,500,x\n")
    assert "row 3: the lock cannot be kept" in cli("retime", "i.json", "p.csv")[2]


def test_verify_blames_rounded_quantities_and_points_to_retime(cli):
    instance = thirsty().replace(calendar_start="2027-03-01", units={"time": "h"})
    mirp.write(instance, "i.json")
    heavier = [made | {"transfers": [made["transfers"][0] | {"quantity": 301}]} for made in shuttle(300.7)]
    mirp.write(plan(V1=heavier), "p.json")
    out = cli("verify", "i.json", "p.json")[1]
    assert "a quantity was rounded" in out and "a time was rounded" not in out and "mirp retime" in out


def with_random_locks(known, rng, shift=0.0):
    """The plan's ports, with some calls locked as parts of them are; and those calls by ship."""
    routes = {route.ship: [made.to_dict() for made in route.calls] for route in known.routes}
    for calls in routes.values():
        for place, made in enumerate(calls):
            stated = {key: value for key, value in made.items() if key == "port" or rng.random() < 0.6}
            stated |= {edge: stated[edge] + shift * rng.random() for edge in ("start", "end") if edge in stated}
            calls[place] = stated | {"locked": True} if rng.random() < 0.4 else {"port": made["port"]}
    return plan(**routes)


def keeps(found, given):
    made = {route.ship: [each.to_dict() for each in route.calls if each.locked] for route in found.routes}
    locks = [(route.ship, each.to_dict()) for route in given.routes for each in route.calls if each.locked]
    stated = all(any(lock.items() <= each.items() for each in made.get(ship, ())) for ship, lock in locks)
    return stated and sum(map(len, made.values())) == len(locks)


@pytest.mark.parametrize("seed", [*range(12), *range(VOYAGES, VOYAGES + 12)])
@pytest.mark.parametrize("shift", [0.0, 8.0])
def test_a_lock_is_kept_or_refused_by_name(seed, shift):
    instance, known, rng = random_case(seed)
    instance = committed_to(instance, known, rng) if seed % 3 == 0 else instance
    given = with_random_locks(known, rng, shift)
    for retimes in (True, False):
        try:
            search = mirp.retime if retimes else lambda i, p, **limits: mirp.solve(i, "lns", initial=p, **limits)
            result = search(instance, given, iterations=1000, threads=1, round_to=10 if seed % 2 else None)
        except mirp.InputError as error:
            assert shift and all(p.location[2] == "calls" and "cannot be kept" in p.message for p in error.problems)
            continue
        if result.plan:
            assert keeps(result.plan, given) and (not retimes or ports_of(result.plan) == ports_of(known))
        else:
            assert shift and any(note.startswith("  - routes[") for note in result.notes)
