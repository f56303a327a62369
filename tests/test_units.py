"""Units never change the answer. The instances are rescaled here, apart from the package's own table of dimensions."""

import warnings

import pytest
from builders import case, coast, plan, shuttle, silo
from random_instances import random_instance
from random_plans import random_case

import mirp
from mirp.highs.solver import Solver

PER_TIME = "stockout_cost overflow_cost berth_cost demurrage_cost charter_cost"
PER_QUANTITY, RATES = "freight_cost loading_cost loss_cost safety_cost", "handling_rate consumption production"
PER_DISTANCE, SPEEDS = "cost_per_distance ballast_cost_per_distance", "speed ballast_speed"
TIMES = (
    "horizon setup_time wash_time start_time end_time start end earliest latest windows window_period closures outages"
)
QUANTITIES = "initial capacity minimum final_minimum safety_stock quantity demand min_call_quantity"
UP_AND_DOWN = {
    "money": (f"call_cost fixed_cost wash_cost {PER_TIME} {PER_QUANTITY} {PER_DISTANCE}", ""),
    "quantity": (f"{QUANTITIES} {RATES}", PER_QUANTITY),
    "time": (TIMES, f"{RATES} {PER_TIME} {SPEEDS}"),
    "distance": (f"x y distances {SPEEDS}", PER_DISTANCE),
}
CHANGES = [(kind, factor) for kind in UP_AND_DOWN for factor in (1e-6, 3.7e-4, 2.9e5, 1e9)]


def rescaled(model, kind, factor):
    up, down = (fields.split() for fields in UP_AND_DOWN[kind])

    def walk(value, by=None):
        if isinstance(value, dict):
            return {key: walk(item, by) if by else field(key, item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [walk(item, by) for item in value]
        return value * by if by and value is not None else value

    def field(key, value):
        by = factor if key in up else 1 / factor if key in down else None
        if key in ("consumption", "production") and isinstance(value, tuple):
            return [[since * (factor if kind == "time" else 1), rate * (by or 1)] for since, rate in value]
        return walk(value, by)

    data = model.model_dump(warnings=False)
    for ship in data.get("ships", ()) if data.get("horizon") is None else ():
        ship["cost_per_distance"] = 1 if ship["cost_per_distance"] is None else ship["cost_per_distance"]
    return type(model).from_dict(walk(data))


def worth(kind, factor):
    return factor if kind == "money" else 1


@pytest.mark.parametrize("kind, factor", CHANGES)
def test_the_verifier_prices_a_plan_the_same_and_still_finds_its_faults(kind, factor):
    for seed in range(10):
        instance, known, _ = random_case(seed)
        verdict = mirp.verify(rescaled(instance, kind, factor), rescaled(known, kind, factor))
        assert verdict.cost == pytest.approx(worth(kind, factor) * mirp.verify(instance, known).cost, rel=1e-6), seed
    # The ship is ready half an hour late, 20 too much is loaded, and 5 are lost.
    faulty = coast(D1={"setup_time": 0.5}, D2={"silos": [silo(initial=495)]}, V1={"compartments": [280]})
    verdict = mirp.verify(rescaled(faulty, kind, factor), rescaled(plan(V1=shuttle()), kind, factor))
    assert sorted(violation.rule for violation in verdict.violations) == [4, 6, 13]


@pytest.mark.slow
@pytest.mark.parametrize("kind, factor", CHANGES)
@pytest.mark.filterwarnings("error")
def test_every_kind_of_method_gives_the_same_result(kind, factor):
    seed = CHANGES.index((kind, factor))
    runs = [
        (random_case(seed)[0], "milp", {"parameters": {"visits": 1}}),
        (random_instance(seed, delivery=True), "lns", {"iterations": 3000}),
        (case("stockout-109"), "lns", {"iterations": 20_000}),
        (case("direct-1"), "mhpso", {"iterations": 3}),
    ]
    for instance, method, limits in runs:
        usual, other = (
            mirp.solve(i, method, threads=1, **limits) for i in (instance, rescaled(instance, kind, factor))
        )
        assert other.status == usual.status, method
        assert other.cost == (usual.cost and pytest.approx(worth(kind, factor) * usual.cost, rel=1e-5)), method


@pytest.mark.slow
@pytest.mark.parametrize("kind, factor", [("quantity", 1e8), ("money", 1e-9), ("time", 1e6)])
def test_auto_proves_the_same_optimum_and_reports_in_the_users_units(kind, factor):
    result = mirp.solve(rescaled(case("stockout-109"), kind, factor), iterations=20_000, threads=1)
    cost = pytest.approx(2260.46 * worth(kind, factor), rel=1e-5)
    assert (result.status, result.cost, result.bound, result.history[-1][1]) == ("optimal", cost, cost, cost)


def test_a_small_loss_is_shown_in_small_units(cli):
    mirp.write(rescaled(coast(D2={"silos": [silo(initial=495, loss_cost=1)]}), "quantity", 1e-6), "i.json")
    mirp.write(plan(), "p.json")
    assert "5e-06" in cli("verify", "i.json", "p.json")[1]


def test_timestamps_for_times_are_warned_of(tmp_path):
    late = {"start_time": 1.8e9}
    mirp.write(coast(horizon=1.8e9 + 86400, V1=late, V2=late), tmp_path / "i.json")
    with pytest.warns(mirp.InputWarning, match="calendar_start"):
        mirp.read(tmp_path / "i.json")


@pytest.mark.parametrize("claim", [mirp.Outcome(proven=True), mirp.Outcome(plan(V1=shuttle()), 400, proven=True)])
def test_a_proof_that_a_valid_plan_contradicts_is_withdrawn(claim):
    result = mirp.solve(coast(), mirp.Method("", lambda *_: claim, takes_initial=True), initial=plan())
    assert (result.status, result.cost) == ("feasible", 0) and "withdrawn" in str(result)


@pytest.mark.parametrize("method", ["auto", "milp"])
def test_so_is_one_of_highs(method, monkeypatch):
    monkeypatch.setattr("mirp.solving.milp.solve_with", lambda *_: mirp.models.Solution(proven=True))
    monkeypatch.setattr("mirp.solving.proof.is_small", lambda _: False)
    result = mirp.solve(case("stockout-109"), method, iterations=20_000, threads=1)
    assert (result.status, result.cost) == ("feasible", pytest.approx(2260.46, abs=0.01)) and "withdrawn" in str(result)


def test_what_highs_objects_to_is_passed_on():
    with pytest.warns(RuntimeWarning, match="rejects the option no_such=1"):
        Solver(no_such=1)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        mirp.models.solve(mirp.models.build(rescaled(case("stockout-109"), "quantity", 1e8), visits=1), time_limit=5)
    assert any("HiGHS says" in str(warning.message) for warning in said)
