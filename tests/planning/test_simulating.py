import json
import math
from statistics import NormalDist

import pytest
from builders import call, coast, plan, silo
from random_plans import random_case

import mirp

NORMAL = NormalDist()
LOAD, RUNS = call("L", 0, 3, (1, "A", 300)), 40_000


def above(mean, share, level):
    """For a log-normal figure: the chance that it is above a level, and its mean excess over that."""
    sigma = math.sqrt(math.log(1 + share**2))
    z = (math.log(mean / level) - sigma**2 / 2) / sigma
    return NORMAL.cdf(z), mean * NORMAL.cdf(z + sigma) - level * NORMAL.cdf(z)


def one_ship(*, V1=None, **port):
    """The ship leaves at 3 and sails for 10. D1 draws 5, and runs dry at 14."""
    return coast(horizon=60, D1={"silos": [silo(initial=70, loss_cost=2)]} | port, V1=V1)


SHUTTLE = plan(V1=[LOAD, call("D1", 13, 16, (1, "A", 300))])


def test_sailing_noise_matches_the_hand_worked_case():
    found = mirp.simulate(one_ship(V1={"demurrage_cost": 7}), SHUTTLE, sailing=0.2, runs=RUNS)
    (chance, late), delay = above(10, 0.2, 11), above(10, 0.2, 10)[1]
    assert (found.silos[0].port, found.silos[0].chance) == ("D1", pytest.approx(chance, abs=0.01))
    assert found.loss.mean == pytest.approx(5 * late, rel=0.04)
    # An early ship waits for its time, on average for as long as a late one is late.
    assert found.cost.mean - 400 == pytest.approx(2 * 5 * late + 7 * delay, rel=0.03)
    assert found.loss.p95 == pytest.approx(
        5 * (10 * 1.04**-0.5 * math.exp(1.645 * math.log(1.04) ** 0.5) - 11), rel=0.04
    )
    (worst,) = found.calls
    assert (worst.ship, worst.call, worst.chance) == ("V1", 2, found.silos[0].chance)
    assert (worst.added_loss, worst.mean_delay) == (pytest.approx(found.loss.mean), pytest.approx(delay, rel=0.04))


def test_handling_and_demand_noise_match_it_too():
    slow = mirp.simulate(one_ship(), SHUTTLE, handling=0.5, runs=RUNS)
    assert slow.silos[0].chance == pytest.approx(above(3, 0.5, 4)[0], abs=0.01)
    busy = mirp.simulate(one_ship(), SHUTTLE, demand=0.1, runs=RUNS)
    assert busy.silos[0].chance == pytest.approx(above(65, 0.1, 70)[0], abs=0.01)


def test_a_missed_window_holds_the_ship_until_the_next():
    found = mirp.simulate(one_ship(windows=[[12, 13.5]], window_period=20), SHUTTLE, sailing=0.1, runs=RUNS)
    assert found.loss.worst == pytest.approx(5 * (32 - 14))
    assert found.loss.mean == pytest.approx(90 * above(10, 0.1, 10.5)[0], rel=0.04)


def test_with_no_window_left_the_cargo_never_comes():
    found = mirp.simulate(one_ship(windows=[[12, 13.5]]), SHUTTLE, sailing=0.1)
    assert found.loss.worst == pytest.approx(5 * (60 - 14))


def test_a_late_ship_keeps_the_next_one_from_the_berth():
    # V2 starts with its cargo at D1, and is never late itself. V1 takes 3 from when it comes, and B runs dry at 16.
    cargo = {"capacity": 300, "cargo": {"product": "B", "quantity": 300}}
    silos = [silo("A"), silo("B", initial=80, loss_cost=1)]
    instance = coast(horizon=60, D1={"silos": silos}, V2={"start_port": "D1", "compartments": [cargo]})
    both = plan(V1=SHUTTLE.routes[0].calls, V2=[call("D1", 16, 19, (1, "B", 300))])
    found = mirp.simulate(instance, both, sailing=0.1, runs=RUNS)
    assert [(risk.ship, risk.call) for risk in found.calls] == [("V2", 1)]
    assert found.calls[0].chance == pytest.approx(above(10, 0.1, 10)[0] - above(10, 0.1, 13)[0], abs=0.01)


def test_a_ship_waits_for_room_when_demand_is_low():
    instance = one_ship(silos=[silo(initial=70, capacity=290, loss_cost=0)], V1={"demurrage_cost": 1})
    found = mirp.simulate(instance, SHUTTLE, demand=0.1, runs=RUNS)
    # 80 must be drawn before the cargo fits, which at the 5th percentile of demand takes 16 / 0.844.
    assert found.cost.p95 == pytest.approx(400 + 16 / 0.8444 - 16, abs=0.1)


def test_an_order_is_lost_if_its_laycan_is_missed():
    instance = one_ship(silos=[], orders=[{"product": "A", "quantity": 300, "earliest": 0, "latest": 14}])
    found = mirp.simulate(instance, SHUTTLE, sailing=0.2, runs=RUNS)
    assert 1 - found.chance_within_limits == pytest.approx(above(10, 0.2, 11)[0], abs=0.01)
    assert found.loss.mean == pytest.approx(300 * found.calls[0].chance)


@pytest.mark.parametrize("seed", range(60))
def test_with_no_noise_it_gives_the_verifiers_cost(seed):
    instance, known, _ = random_case(seed)
    calm = mirp.simulate(instance, known, runs=2)
    assert calm.cost.mean == pytest.approx(mirp.verify(instance, known).cost, abs=1e-3)
    assert calm.loss.mean == pytest.approx(calm.loss.planned, abs=1e-2) and calm.chance_within_limits == 1
    rough = mirp.simulate(instance, known, sailing=0.5, handling=0.5, demand=0.5, runs=50)
    assert math.isfinite(rough.cost.worst) and 0 <= rough.loss.p5 <= rough.loss.worst < math.inf


@pytest.mark.parametrize("name", ["coastal", "cement", "islands-30", "producer-11"])
def test_the_least_noise_changes_the_cost_least(name):
    """Any noise at all has each call berthed afresh, where none keeps the plan's own times."""
    instance, known = mirp.read(name), mirp.read_plan(name)
    assert mirp.simulate(instance, known, handling=1e-12, runs=3).cost.mean == pytest.approx(
        mirp.verify(instance, known).cost, rel=1e-6
    )


def test_the_command_repeats_itself_in_text_json_and_a_report(cli, tmp_path):
    arguments = "simulate", "islands-30", "islands-30", "--sailing", "10%", "--runs", 200
    first, again, other = (json.loads(cli(*arguments, "--json", "--seed", seed)[1]) for seed in (1, 1, 2))
    assert first == again != other and first["noise"] == {"sailing": 0.1, "handling": 0, "demand": 0}
    code, out, _ = cli(*arguments, "--seed", 1, "--report", "r.html")
    mean = f"{first['loss']['mean']:,.2f}"
    assert code == 0 and mean in out and mean in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    "arguments, words",
    [(["cement", "cement", "--sailing", "10"], "as 10% or 0.1"), (["cement-delivery-v1"] * 2, "horizon")],
)
def test_bad_input(cli, arguments, words):
    code, _, errors = cli("simulate", *arguments)
    assert code == 2 and words in errors


def test_a_plan_that_cannot_be_sailed_is_refused():
    with pytest.raises(mirp.InputError, match="cannot be sailed: rule 6"):
        mirp.simulate(one_ship(), plan(V1=[LOAD, call("D1", 5, 8, (1, "A", 300))]))
