"""`mirp.models` on a model that a user has changed."""

import pyomo.environ as pyo
import pytest
from builders import case, coast, silo

import mirp
from mirp.models import build, read_plan, solve

SOLVERS = pytest.mark.parametrize("solver", ["highs", "scip"])


def thirsty():
    """D1 needs 300, and a round trip costs 400."""
    return build(coast(D1={"silos": [silo(initial=200)]}), visits=1)


@SOLVERS
def test_a_maximum_has_its_own_sign(solver):
    model = thirsty()
    model.cost.deactivate()
    model.loaded = pyo.Objective(expr=sum(model.quantity[:, "L", :, :]), sense=pyo.maximize)
    found = solve(model, solver=solver)
    assert (found.cost, found.bound, found.proven) == (pytest.approx(1000), pytest.approx(1000), True)


@SOLVERS
@pytest.mark.parametrize("relaxed", [False, True])
def test_an_unbounded_model_is_told_from_an_infeasible_one(solver, relaxed):
    model = thirsty()
    model.credit = pyo.Var(domain=pyo.NonNegativeReals)
    model.cost.expr -= model.credit
    found = solve(model, solver=solver, relaxed=relaxed)
    assert (found.cost, found.proven, found.unbounded) == (None, False, True)
    model.idle = pyo.Constraint(expr=sum(model.ship_used.values()) == 0)
    found = solve(model, solver=solver, relaxed=relaxed)
    assert (found.cost, found.proven, found.unbounded) == (None, True, False)
    assert model.ship_used["V1"].is_binary()


def test_there_must_be_one_objective_and_a_solver_that_exists():
    model = thirsty()
    with pytest.raises(mirp.InputError, match="no solver 'nonesuch'"):
        solve(model, solver="nonesuch", relaxed=True)
    model.green = pyo.Objective(expr=sum(model.sails.values()))
    with pytest.raises(mirp.InputError, match="objectives cost, green"):
        solve(model)
    model.green.deactivate()
    model.cost.deactivate()
    with pytest.raises(mirp.InputError, match="no active objective"):
        solve(model)


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_by_hand(sign):
    """x + y is 10, and y at least 4. One more in all costs 2, and one more of y in place of x costs 1."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=pyo.NonNegativeIntegers), pyo.Var(bounds=(4, None))
    model.total = pyo.Constraint(expr=(10, model.x + model.y, 20))
    model.cost = pyo.Objective(expr=sign * (2 * model.x + 3 * model.y), sense=sign)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    assert solve(model, relaxed=True).cost == pytest.approx(24 * sign)
    assert (model.dual[model.total], model.rc[model.y]) == pytest.approx((2 * sign, sign))
    with pytest.warns(mirp.InputWarning, match="relaxed=True"):
        solve(model)
    assert not model.dual


@pytest.mark.parametrize("name", ["tanker-110", "cement-delivery-v2"])
def test_no_plan_is_left_over_from_the_solve_before(name):
    model = build(mirp.read(name), visits=2)
    cost = solve(model).cost
    model.cheap = pyo.Constraint(expr=model.cost.expr <= 1)
    assert solve(model).cost is None
    with pytest.raises(mirp.InputError, match="no solution"):
        read_plan(model)
    model.cheap.deactivate()
    assert solve(model).cost == pytest.approx(cost) == mirp.verify(mirp.read(name), read_plan(model)).cost


def test_a_relaxation_is_no_plan():
    solve(model := build(mirp.read("tanker-110"), visits=2, formulation="plain"), relaxed=True)
    with pytest.raises(mirp.InputError, match="fractional"):
        read_plan(model)


def test_strengthenings_can_be_left_out():
    instance = mirp.read("tanker-110")
    whole, *without = (build(instance, visits=2, without=names) for names in (None, "cargo_flows", ["cargo_flows"]))
    assert solve(without[0], relaxed=True) == solve(without[1], relaxed=True)
    assert solve(without[0], relaxed=True).cost < solve(whole, relaxed=True).cost
    with pytest.raises(mirp.InputError, match="strengthening"):
        build(instance, without="cover")


@pytest.mark.parametrize("name", ["tanker-110", "stockout-109", "steam-2"])
def test_a_ships_distance_time_and_fuel_are_the_verifiers(name):
    solve(model := build(instance := case(name)))
    voyages = mirp.verify(instance, read_plan(model)).voyages
    assert voyages
    for ship in instance.ships:
        own = [voyage for voyage in voyages if voyage.ship == ship.name]
        calls = [call for voyage in own for call in voyage.stops]
        legs = [leg for leg in (*(call.passage for call in calls), *(voyage.homeward for voyage in own)) if leg]
        sums = (
            sum(leg.distance for leg in legs),
            sum(leg.distance / leg.speed for leg in legs if leg.distance),
            sum(call.end - call.start for call in calls),
            sum(part.fuel for part in (*legs, *calls)),
        )
        expressions = model.distance, model.sea_time, model.port_time, model.fuel
        assert [pyo.value(each[ship.name]) for each in expressions] == pytest.approx(sums, abs=1e-3)
