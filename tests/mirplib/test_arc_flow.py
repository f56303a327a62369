"""The arc-flow model and its bound, against hand-worked cases, enumeration and the verifier."""

import math
from itertools import product

import highspy
import pyomo.environ as pyo
import pytest
from mirplib_cases import random_instance

import mirp
from mirp.highs.linear import interior_bound
from mirp.methods import Run
from mirp.mirplib.problem import Call, MirplibInstance, MirplibPlan, Port, Route, Vessel, VesselClass
from mirp.models.bounds import lower_bound
from mirp.models.mirplib import formulation
from mirp.models.mirplib.class_flow import ClassFlow
from mirp.models.mirplib.time_space import TimeSpace
from mirp.models.mirplib.warm_start import set_integers
from mirp.problem.errors import InputError, UnsupportedError
from mirp.solving.milp import MilpParameters, export_model

# Group 1 is hard to prove even at this size. These are among the quick ones.
QUICK = [(1, seed) for seed in (2, 4, 5, 6, 8, 9, 10, 12, 13, 14)] + [(2, seed) for seed in range(12)]


def strait(group, vessels=((0, 0),), loading=(), discharge=(), periods=4, **settings):
    """Two ports a period apart. A vessel, given as (port, load), holds 50 and sails for 40 laden or 30 empty."""

    def port(name, x, fee, revenue, changes):
        given = {"berths": 1, "capacity": 100, "initial": 50, "rate": 10} | dict(changes)
        series = {"rates": [given.pop("rate")] * periods, "revenues": [given.pop("revenue", revenue)] * periods}
        return Port(name=name, region=int(x > 0), is_loading=not x, x=x, y=0, fee=fee, **series, **given)

    prices = {"spot_price": 10, "spot_discount": 1, "attempt_cost": 0, "exit_reward": 0}
    return MirplibInstance(
        name="strait",
        group=group,
        periods=periods,
        ports=[port("L", 0, 1, 0, loading), port("D", 400, 2, 2 if group == 1 else 0, discharge)],
        classes=[VesselClass(capacity=50, knots=10, cost_per_km=0.1, empty_discount=0.25)],
        vessels=[Vessel(vessel_class=0, load=load, first_port=at, first_period=0) for at, load in vessels],
        **prices | {"spot_per_period": 1, "spot_in_all": 4} | settings,
    )


def exact(instance, **options):
    return mirp.solve(instance, "milp", threads=1, **options)


TWO_LADEN = {"vessels": [(1, 50), (1, 50)], "exit_reward": 1}
PAIR = {"vessels": [(0, 0), (0, 0)], "loading": {"initial": 100, "berths": 2}, "periods": 2}
HAND_WORKED = {
    # Fees of 3 and a sailing of 40 earn 100.
    "one cargo": (strait(1), -57),
    # Three operations at each port, in periods 0 to 2 and 3 to 5.
    "largest operation": (strait(1, loading={"most": 20}, discharge={"most": 20}, periods=6, attempt_cost=1), -42),
    # One period fewer leaves no time to deliver, so it loads in periods 0 to 2 and exits.
    "no time to deliver": (strait(1, loading={"most": 20}, discharge={"most": 20}, periods=5, attempt_cost=1), 4),
    # 50 is too much for one operation and too little for two.
    "least operation": (strait(1, loading={"least": 30, "most": 40}), None),
    # The tank is 10 short in each of periods 2 and 3, and the vessel cannot be there in time.
    "spot": (strait(1, loading={"most": 15}, discharge={"initial": 20}, spot_discount=0.5), 1 + 25 + 12.5),
    # With a cap of 5 a period, those 20 are bought in all four.
    "spot cap": (
        strait(1, loading={"most": 15}, discharge={"initial": 20}, spot_discount=0.5, spot_per_period=0.5),
        1 + 50 + 25 + 12.5 + 6.25,
    ),
    "total spot cap": (strait(1, loading={"most": 15}, discharge={"initial": 20}, spot_in_all=1.9), None),
    # A vessel may not exit half full, and the port has only 40 in all.
    "exits full": (strait(1, loading={"initial": 0}), None),
    # Both pay a fee of 2. They exit in periods 0 and 1, or with two berths both in period 0.
    "one berth": (strait(2, discharge={"capacity": 200}, **TWO_LADEN), 4 - 3 - 2),
    "two berths": (strait(2, discharge={"capacity": 200, "berths": 2}, **TWO_LADEN), 4 - 3 - 3),
    # Only one of a class may sail in period 0, so 50 of the 100 due in period 1 are spot.
    "no convoys": (strait(2, discharge={"initial": 100, "rate": 100, "berths": 2}, **PAIR), 2 + 42 + 500),
    # Overflow would cost 10 a unit from period 2, so it comes back empty for 30 and a fee of 1.
    "in ballast": (strait(2, [(1, 50)], loading={"initial": 80}), 2 + 31),
}


@pytest.mark.parametrize("name", HAND_WORKED)
def test_hand_worked_optimum(name):
    instance, cost = HAND_WORKED[name]
    model = mirp.models.build(instance)
    found = mirp.models.solve(model)
    assert (found.proven, found.cost) == (True, cost and pytest.approx(cost))
    if cost is not None:
        verdict = mirp.verify(instance, mirp.models.read_plan(model))
        assert verdict.valid
        assert {part: pyo.value(model.costs[part]) for part in model.costs} == pytest.approx(verdict.costs, abs=1e-6)


def test_a_vessel_that_cannot_handle_a_whole_shipload_makes_the_model_infeasible():
    found = mirp.models.solve(mirp.models.build(strait(2, [(0, 20)])))
    assert (found.proven, found.cost) == (True, None)


@pytest.mark.parametrize(("group", "seed"), QUICK)
def test_the_verifier_agrees_with_the_model_and_no_bound_is_above_it(group, seed):
    instance = random_instance(group, seed)
    result = exact(instance)
    assert (result.status, result.visit_limits, result.bound_kind) == ("optimal", None, "arc-flow model")
    assert result.method_cost == pytest.approx(result.cost, abs=1e-5)
    net = TimeSpace(instance, by_class=True)
    bounds = [interior_bound(ClassFlow(net, width), math.inf) for width in (instance.periods, 4, 3, 2, 1)]
    assert min(bounds) > -math.inf
    assert max(bounds) <= result.cost + 1e-6
    if group == 2:
        relaxed = mirp.models.solve(mirp.models.build(instance), relaxed=True)
        assert lower_bound(instance, Run()).bound == pytest.approx(relaxed.cost, abs=1e-3)


def all_calls(instance, kind, port, arrive):
    """Every Group 2 route from an arrival on."""
    for depart in range(arrive, instance.periods):
        call = Call(port=port, arrive=arrive, depart=depart, operations=[(depart, instance.classes[kind].capacity)])
        yield [call]
        for other in (other for other in range(len(instance.ports)) if instance.can_sail(port, other)):
            later = depart + instance.sailing_periods(kind, port, other)
            yield from ([call, *rest] for rest in all_calls(instance, kind, other, later))


def cut_short(instance, periods):
    data = instance.model_dump() | {"periods": periods}
    for port in data["ports"]:
        port["rates"], port["revenues"] = [3 * rate for rate in port["rates"][:periods]], port["revenues"][:periods]
    return MirplibInstance.from_dict(data | {"vessels": data["vessels"][:2]})


@pytest.mark.parametrize("seed", range(8))
def test_enumeration_finds_the_same_optimum(seed):
    instance = cut_short(random_instance(2, seed), 6)
    choices = [
        [
            Route(vessel=number, calls=calls)
            for calls in all_calls(instance, v.vessel_class, v.first_port, v.first_period)
        ]
        for number, v in enumerate(instance.vessels)
    ]
    verdicts = (mirp.verify(instance, MirplibPlan(periods=6, routes=routes)) for routes in product(*choices))
    assert exact(instance).cost == pytest.approx(min(verdict.cost for verdict in verdicts if verdict.valid))


@pytest.mark.parametrize(("group", "seed"), [(1, 0), (1, 3), (2, 3), (2, 36)])
def test_a_plan_is_a_solution_at_its_own_cost(group, seed):
    instance = random_instance(group, seed)
    model = mirp.models.build(instance)
    # Any valid plan will do, and with no objective the first is optimal.
    model.cost.expr = 0 * model.exits[model.NODES.first()]
    mirp.models.solve(model)
    plan, model = mirp.models.read_plan(model), mirp.models.build(instance)
    set_integers(model, plan)
    for counts in (model.moves, model.exits, model.operates):
        counts.fix()
    for route in plan.routes if group == 1 else ():
        for call in route.calls:
            for t, quantity in call.operations:
                model.quantity[route.vessel, call.port, t].bounds = quantity - 1e-7, quantity + 1e-7
    assert mirp.models.solve(model).cost == pytest.approx(mirp.verify(instance, plan).cost, abs=1e-4)


def test_a_start_is_kept_when_there_is_no_time_to_build():
    instance = strait(1)
    start = exact(instance).plan
    assert exact(instance, initial=start).details["warm_start"]
    result = exact(instance, initial=start, time_limit=1e-9)
    assert (result.status, result.cost, result.bound) == ("feasible", pytest.approx(-57), None)


@pytest.mark.parametrize(("name", "value"), [("visits", 3), ("formulation", "plain"), ("without", "covers")])
def test_node_visit_parameters_are_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"^{name}: only the node-visit model"):
        exact(strait(1), parameters={name: value})


def test_build_refuses_caps():
    with pytest.raises(InputError, match=r"^visits"):
        mirp.models.build(strait(2), visits=2)


def test_a_model_that_is_too_large_is_refused(monkeypatch):
    # From L a wait and a sailing in each of three periods, and from D in each of two.
    assert len(mirp.models.build(strait(1)).ARCS) == 10
    monkeypatch.setattr(formulation, "MOST_ARCS", 9)
    with pytest.raises(UnsupportedError, match="would have 10 arcs"):
        exact(strait(1))


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("name", ["largest operation", "no convoys"])
def test_an_exported_model_has_the_same_optimum(name, ending, tmp_path):
    (instance, cost), path = HAND_WORKED[name], tmp_path / f"model.{ending}"
    export_model(instance, MilpParameters(), path)
    assert "moves(0,0,0,1)" in path.read_text()
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(cost)


def test_with_no_time_there_is_still_a_bound():
    instance = random_instance(1, 11)
    hurried, full = (lower_bound(instance, Run(time_limit=seconds)).bound for seconds in (1e-9, None))
    assert hurried < full - 1


# The second runs dry in period 0, which only spans of one period can see.
@pytest.mark.parametrize("instance", [HAND_WORKED["exits full"][0], strait(1, discharge={"initial": 0}, spot_in_all=0)])
def test_the_bound_can_prove_that_there_is_no_plan(instance):
    outcome = lower_bound(instance, Run())
    assert (outcome.proven, outcome.bound) == (True, None)
