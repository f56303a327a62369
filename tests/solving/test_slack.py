import json
from statistics import mean

import pytest
from builders import call, coast, plan, silo
from random_plans import random_case

import mirp
from mirp.analysis.cover import arrivals
from mirp.heuristics.planning.covers import _Part
from mirp.solving.programs import Programs
from mirp.solving.slack import spend_slack


def covers(instance, sailed):
    return [found.cover for found in arrivals(instance, mirp.verify(instance, sailed))]


def spent(instance, sailed, asked=0.0):
    return spend_slack(Programs(instance, mirp.Run()), sailed, mirp.Run(iterations=1), asked)


def lone_silo(**fields):
    """D1 runs dry at 40 and needs 300. A ship is there at 13 at the soonest, if it carries just that."""
    return coast(D1={"silos": [silo(**{"initial": 200} | fields)]}, V2={"start_time": 100})


def test_a_ship_that_could_leave_sooner_does():
    late = plan(V1=[call("L", 27, 30, (1, "A", 300)), call("D1", 40, 43, (1, "A", 300))])
    eased, cost = spent(lone_silo(), late)
    assert covers(lone_silo(), late) == [0] and covers(lone_silo(), eased) == [pytest.approx(27)]
    assert cost == pytest.approx(400) == mirp.verify(lone_silo(), eased).cost


def test_the_thinnest_comes_first():
    # The second calls start at 60 and 80, when 300 and 800 have been drawn. With q of the first cargo of 600 left at
    # D1, their covers are (200 + q - 300) / 5 and (600 + 600 - q - 800) / 10. These are equal, at 20, for q = 200.
    fixed = [{"port": "L", "start": 0}, {"port": "D1"}, {"port": "D2"}]
    instance = coast(
        D1={"silos": [silo(initial=200)]},
        D2={"silos": [silo(initial=600, consumption=10)]},
        V1={"compartments": [600], "committed": fixed, "handling_rate": None},
        V2={"committed": [{"port": "L"}, {"port": "D1", "start": 60}, {"port": "D2", "start": 80}]},
    )
    given = plan(
        V1=[call("L", 0, 0, (1, "A", 600)), call("D1", 10, 10, (1, "A", 100)), call("D2", 20, 20, (1, "A", 500))],
        V2=[call("L", 0, 5, (1, "A", 500)), call("D1", 60, 62, (1, "A", 200)), call("D2", 80, 83, (1, "A", 300))],
    )
    assert covers(instance, given) == pytest.approx([30, 0, 40, 30])
    assert covers(instance, spent(instance, given)[0]) == pytest.approx([30, 20, 40, 20], abs=1e-4)


def test_free_slack_never_buys_cover_and_cover_that_is_asked_for_does():
    # The silo takes the cargo only by hour 43, so a ship that starts at 34, with 6 hours of cover, lingers for 6.
    instance = lone_silo(capacity=285).replace(ships=[coast(V1={"demurrage_cost": 10}).ships[0]])
    late = plan(V1=[call("L", 27, 30, (1, "A", 300)), call("D1", 40, 43, (1, "A", 300))])
    assert covers(instance, spent(instance, late)[0]) == [pytest.approx(0, abs=1e-6)]
    covered, cost = spent(instance, late, asked=6)
    assert (covers(instance, covered), cost) == ([pytest.approx(6, abs=1e-2)], pytest.approx(460, abs=0.1))


def test_an_order_is_served_as_its_laycan_opens():
    order = {"product": "A", "quantity": 300, "earliest": 30, "latest": 50}
    instance = coast(D1={"silos": [], "orders": [order]})
    late = plan(V1=[call("L", 37, 40, (1, "A", 300)), call("D1", 50, 53, (1, "A", 300))])
    assert spent(instance, late)[0].routes[0].calls[1].start == pytest.approx(30)


@pytest.mark.parametrize("seed", range(40))
def test_any_plan_stays_valid_with_its_calls_and_at_no_higher_cost(seed):
    instance, known, _ = random_case(seed)
    eased, cost = spent(instance, known)
    before, after = mirp.verify(instance, known), mirp.verify(instance, eased)
    assert after.valid and after.cost <= before.cost + 1e-4
    assert cost is None or cost == pytest.approx(after.cost, abs=1e-3)
    assert [[c.port for c in r.calls] for r in eased.routes] == [
        [c.port for c in r.calls] for r in known.routes if r.calls
    ]


def test_a_large_plan_is_eased_part_by_part():
    instance, known = mirp.read("islands-100"), mirp.read_plan("islands-100")
    eased, _ = spent(instance, known)
    thin = [sum(cover < 1 for cover in found) / len(found) for found in (covers(instance, p) for p in (known, eased))]
    assert thin[0] > 0.5 and thin[1] < 0.05
    assert mirp.verify(instance, eased).cost <= mirp.verify(instance, known).cost * (1 + 1e-9)


@pytest.mark.slow
def test_a_large_plan_gets_the_cover_asked_for_and_no_program_fails(monkeypatch):
    solved, solve = [], _Part._solve
    monkeypatch.setattr(
        _Part, "_solve", lambda *given, **options: solved.append(solve(*given, **options)) or solved[-1]
    )
    instance, known = mirp.read("islands-100"), mirp.read_plan("islands-100")
    covered, cost = spent(instance, known, asked=12)
    assert solved and all(solved)
    assert (
        cost == pytest.approx(mirp.verify(instance, covered).cost) and cost < 1.02 * mirp.verify(instance, known).cost
    )
    before, after = ([cover > 11.99 for cover in covers(instance, p)] for p in (known, covered))
    assert mean(before) < 0.5 and mean(after) > 0.9


@pytest.mark.parametrize("demurrage", [1e-3, 10, 1e6])
def test_weighing_buys_the_cover_asked_for_at_any_price_and_no_more(monkeypatch, demurrage):
    monkeypatch.setattr("mirp.heuristics.planning.covers.FEW_COVERS", 0)
    instance = lone_silo(capacity=285).replace(ships=[coast(V1={"demurrage_cost": demurrage}).ships[0]])
    late = plan(V1=[call("L", 27, 30, (1, "A", 300)), call("D1", 40, 43, (1, "A", 300))])
    covered, cost = spent(instance, late, asked=6)
    assert (covers(instance, covered), cost) == ([pytest.approx(6)], pytest.approx(400 + 6 * demurrage))


@pytest.mark.parametrize("retiming, searches", [(0.01, 2), (10.0, 1)])
def test_a_plan_that_is_slow_to_retime_gets_one_search_and_the_time_for_that(monkeypatch, retiming, searches):
    monkeypatch.setattr("mirp.solving.slack.seconds_for_slack", lambda _: retiming)
    late, limits = plan(V1=[call("L", 27, 30, (1, "A", 300)), call("D1", 40, 43, (1, "A", 300))]), []
    given = mirp.Method("", lambda _, run: limits.append(run.time_limit) or mirp.Outcome(late))
    result = mirp.solve(lone_silo(), given, cover=12, time_limit=80)
    assert len(limits) == searches and result.cover.thin == ()
    assert limits[0] == pytest.approx(44 if searches == 2 else 65, abs=1)


@pytest.mark.parametrize("method", ["auto", "lns"])
def test_solve_spends_it_by_default(method):
    result = mirp.solve(lone_silo(), method, iterations=2000, threads=1)
    assert (result.cost, result.cover) == (pytest.approx(400), None)
    assert covers(result.instance, result.plan) == [pytest.approx(27)]


@pytest.mark.parametrize("method", ["auto", "milp", "mhpso"])
def test_cover_may_need_another_ship_and_the_result_says_what_that_costs(method):
    # V1 is free at 25 and arrives with 2 hours of stock left. V2 is free at once, at twice the cost.
    ships = coast(V1={"start_time": 25}, V2={"cost_per_distance": 4}).ships
    result = mirp.solve(lone_silo().replace(ships=ships), method, iterations=200, cover=12, threads=1)
    assert (result.status, result.cost, result.cover.thin) == ("feasible", pytest.approx(800), ())
    assert result.cover.extra_cost == pytest.approx(800 - result.cover.cost_without)
    assert method == "mhpso" or "Cover of 12 costs 400.00 (100.0%) more" in str(result)


def test_silos_that_cannot_have_it_are_named(cli):
    mirp.write(lone_silo().replace(units={"time": "h"}), "i.json")
    code, out, _ = cli("solve", "i.json", "--cover", "2d", "--iterations", 2000, "--json")
    (thin,) = json.loads(out)["cover"]["thin"]
    assert (code, json.loads(out)["cover"]["asked"], thin["port"]) == (0, 48, "D1") and 27 - 1e-3 <= thin["cover"] <= 30


def test_a_producer_keeps_room():
    source = {"supplies": [], "silos": [{"product": "A", "initial": 600, "capacity": 1000, "production": 5}]}
    result = mirp.solve(
        lone_silo().replace(ports=coast(L=source).ports[:1] + lone_silo().ports[1:]), iterations=2000, cover=20
    )
    assert min(covers(result.instance, result.plan)) >= 20 - 1e-3 and result.cover.thin == ()


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["cement", "--cover", "soon"], "give a length of time"),
        (["cement-delivery-v1", "--cover", "12"], "has none"),
        (["cement", "--cover", "12", "--relax"], "does not go with"),
    ],
)
def test_where_cover_does_not_apply(cli, arguments, words):
    code, _, errors = cli("solve", *arguments)
    assert code == 2 and words in errors
