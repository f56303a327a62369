import highspy
import pyomo.environ as pyo
import pytest
from builders import case, coast, known_costs, plan, shuttle, silo

import mirp
from mirp.models.node_visit.formulation import STRENGTHENINGS, strengthenings

CAPPED = {"parameters": {"visits": 2}}
QUICK = ["direct-7", "producer-115", "stockout-105", "stockout-109", "tanker-110", "tanker-112", "tanker-134"]


def listed(name, **parameters):
    return mirp.solve(case(name), "milp", threads=1, parameters={"visits": known_costs()[name]["visits"]} | parameters)


@pytest.mark.slow
@pytest.mark.parametrize("formulation", ["strong", "plain"])
@pytest.mark.parametrize("name", QUICK)
def test_both_formulations_prove_the_known_cost(name, formulation):
    known, result = known_costs()[name], listed(name, formulation=formulation)
    assert result.status == known["kind"]
    assert result.cost == (pytest.approx(float(known["cost"]), abs=2e-3) if known["cost"] else None)
    assert "within the visit limits" in str(result)


@pytest.mark.parametrize("strengthening", STRENGTHENINGS)
def test_each_strengthening_can_be_left_out(strengthening):
    assert listed("tanker-110", without=strengthening).cost == pytest.approx(3645.91, abs=2e-3)


@pytest.mark.parametrize("name", ["first_call", "working_time", "shared_timing", "time_flows", "voyage_lengths"])
def test_a_retired_strengthening_is_accepted_and_changes_nothing(name):
    assert strengthenings("strong", [name]) == set(STRENGTHENINGS)
    assert listed("tanker-110", without=name).cost == pytest.approx(3645.91, abs=2e-3)


def test_sister_ships_are_ordered_but_no_others():
    short = {"silos": [silo(initial=200)]}
    assert [route.ship for route in mirp.solve(coast(D2=short), "milp", **CAPPED).plan.routes if route.calls] == ["V1"]
    # The port charges V1 more, so V2 must be free to make the only voyage.
    assert mirp.solve(coast(D2=short | {"call_cost": {"V1": 50}}), "milp", **CAPPED).cost == pytest.approx(800)


def test_a_start_may_use_the_second_sister():
    result = mirp.solve(coast(D1={"silos": [silo(initial=200)]}), "milp", initial=plan(V2=shuttle()), **CAPPED)
    assert result.details["warm_start"]
    assert (result.status, result.cost) == ("optimal", pytest.approx(400))


def test_a_case_worked_by_hand():
    # D2 needs 5 x 100 - 200 = 300. One round trip of 400 at 2 a mile is 800, and a stock-out would cost 60 x 20.
    result = mirp.solve(coast(D2={"silos": [silo(initial=200, stockout_cost=20)]}), "milp")
    assert (result.status, result.cost, result.gap) == ("optimal", pytest.approx(800), pytest.approx(0, abs=1e-6))


def test_the_strong_relaxation_is_tighter():
    models = [mirp.models.build(case("stockout-109"), visits=2, formulation=f) for f in ("plain", "strong")]
    plain, strong = (mirp.models.solve(model, relaxed=True).cost for model in models)
    assert plain + 100 < strong <= mirp.models.solve(models[1]).cost


def test_a_time_limit_with_no_incumbent_gives_no_plan():
    result = mirp.solve(case("tanker-6"), "milp", time_limit=1e-3)
    assert (result.status, result.plan, result.cost) == ("no_plan", None, None)


def test_a_warm_start_is_used_and_raises_the_caps():
    instance, start = case("stockout-1"), mirp.read_plan("stockout-1")
    result = mirp.solve(instance, "milp", initial=start, iterations=1, parameters={"visits": 1})
    assert result.details["warm_start"]
    assert result.method_cost <= mirp.verify(instance, start).cost + 1e-3
    assert result.visit_limits["L1"] == sum(call.port == "L1" for route in start.routes for call in route.calls) > 1


def test_an_invalid_start_is_left_aside_with_its_reason():
    result = mirp.solve(coast(), "milp", initial=plan(V1=shuttle(start=95)))
    assert result.cost == 0
    assert "starts after the horizon" in str(result)


@pytest.mark.parametrize("formulation", ["strong", "plain"])
def test_a_user_adds_a_constraint(formulation):
    instance = coast(D2={"silos": [silo(initial=200)]}, V2={"cost_per_distance": 3})
    model = mirp.models.build(instance, visits=1, formulation=formulation)
    model.not_v1 = pyo.Constraint(expr=model.calls["V1", "D2"] == 0)
    assert mirp.models.solve(model).proven
    assert mirp.verify(instance, mirp.models.read_plan(model)).cost == pytest.approx(1200)


def test_a_solved_model_gives_the_verifiers_parts():
    """Nothing can be washed here, so those variables never reach the solver."""
    instance = coast(D2={"silos": [silo(initial=200)]})
    model = mirp.models.build(instance, visits=1)
    mirp.models.solve(model)
    parts = {part: pyo.value(model.costs[part]) for part in model.costs}
    assert parts == pytest.approx(mirp.verify(instance, mirp.models.read_plan(model)).costs)


def test_a_trace_that_the_rules_count_as_discharged_is_not_discharged_again():
    instance = coast(D1={"silos": [silo(initial=200)]}, D2={"silos": [silo(initial=499.9997)]})
    model = mirp.models.build(instance, visits=1, formulation="plain")
    model.given = pyo.ConstraintList()
    model.given.add(model.calls["V1", "D2"] == 1)
    for port, quantity in (("D1", 300), ("D2", 3e-4)):
        model.given.add(model.quantity["V1", port, 1, "A"] == quantity)
    assert mirp.models.solve(model).proven
    found = mirp.models.read_plan(model)
    assert [call.port for call in found.routes[0].calls] == ["L", "D1", "D2"]
    assert mirp.verify(instance, found).violations == ()


def test_another_solver():
    assert listed("tanker-110", solver="scip").cost == pytest.approx(3645.91, abs=2e-3)
    assert listed("tanker-134", solver="scip").status == "infeasible"
    with pytest.raises(mirp.InputError, match="finds no solver 'nope'"):
        listed("tanker-110", solver="nope")


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_export_with_awkward_names_solves_to_the_same_cost(cli, ending):
    ships = {"V1": {"name": "a b: <= 1\\"}, "V2": {"name": "a_b: >= 1/"}}
    mirp.write(coast(D2={"name": "Ålesund [E], 2", "silos": [silo(initial=200)]}, **ships), "odd.json")
    assert cli("export", "odd.json", "-o", f"odd.{ending}")[0] == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(f"odd.{ending}")
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(800)
    assert "visits(a_b_1_,Alesund_E_2,1)" in highs.getLp().col_names_


def test_a_model_too_large_to_build_is_refused():
    with pytest.raises(mirp.UnsupportedError, match="use lns"):
        mirp.solve(mirp.read("islands-300"), "milp")


@pytest.mark.parametrize("visits, words", [("L9:2", "unknown port 'L9'"), ("many", "L1:4,D1:2"), (-1, "not -1")])
def test_bad_visits(visits, words):
    with pytest.raises(mirp.InputError, match=words):
        listed("tanker-110", visits=visits)
