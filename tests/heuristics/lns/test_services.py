import math

import numpy as np
import pytest
from builders import coast, silo

import mirp
from mirp.data import problem_data
from mirp.generator import generate_with_plan
from mirp.heuristics.core.prices import carrying_costs
from mirp.heuristics.lns.neighbours import neighbours_of
from mirp.heuristics.lns.services.design import Designer
from mirp.methods.voyages import plan_of
from mirp.runtime.budget import Budget


def designed(instance, weight=3):
    budget = Budget(10**9, math.inf, np.zeros(1, bool))
    data = problem_data(instance)
    designer = Designer(data, neighbours_of(data), (0,), budget)
    designer.set_weights(weight * carrying_costs(data))
    designer.design_all(15, 1.0)
    return designer


def ports_by_ship(instance, designer):
    calls = plan_of(instance, designer.voyages()).routes
    return {route.ship: {call.port for call in route.calls} for route in calls}


def test_each_port_goes_to_the_cheaper_ship_that_it_admits():
    instance = coast(horizon=1000, V1={"barred_ports": ["D2"], "cost_per_distance": 0.1})
    designer = designed(instance, 20)
    assert ports_by_ship(instance, designer) == {"V1": {"L", "D1"}, "V2": {"L", "D2"}}
    assert not designer.hard_losses().any()


def test_a_near_producer_is_not_given_more_ports_than_it_can_supply():
    # It makes enough for one of the two ports.
    producer = {"product": "A", "initial": 500, "capacity": 1000, "production": 5, "overflow_cost": 0}
    ports = [{"name": "L", "x": 0, "y": 0, "silos": [producer]}, {"name": "Far", "x": -60, "y": 0, "supplies": ["A"]}]
    ports += [{"name": name, "x": 100, "y": y, "silos": [silo()]} for name, y in (("D1", -9), ("D2", 9))]
    instance = coast(horizon=1000, ports=ports, distances=None)
    voyages = designed(instance, 20).voyages()
    lifted = [sum(voyage.cargo[0][0] for voyage in voyages if voyage.ports[0] == source) for source in (0, 1)]
    assert lifted == pytest.approx([4500, 4500])


@pytest.mark.parametrize("family", ["islands", "islands-soft", "tanker"])
def test_a_design_is_estimated_closely_and_parts_never_make_it_worse(family):
    instance = generate_with_plan(family, 24, None, 900, 5)[0]
    designer = designed(instance)
    costs = [designer.cost]
    for _ in range(5):
        designer.improve(1.0)
        costs.append(designer.cost)
    assert costs == sorted(costs, reverse=True)
    sinks = [port for ports in ports_by_ship(instance, designer).values() for port in ports if port[0] == "D"]
    assert len(sinks) == len(set(sinks)) >= 22
    verdict = mirp.verify(instance, plan_of(instance, designer.voyages()))
    lost = sum(violation.amount for violation in verdict.violations if violation.rule == 13)
    assert lost == pytest.approx(designer.hard_losses().sum(), abs=1)


def test_a_port_that_needs_several_ships_still_gets_a_valid_plan():
    # A round trip takes 40 hours and brings 1,000. The silo uses 50 an hour, so it takes two ships or more.
    ships = [coast().ships[0].replace(name=f"V{number}") for number in range(4)]
    instance = coast(horizon=1200, ships=ships, D1={"silos": [silo(initial=2500, capacity=4000, consumption=50)]})
    result = mirp.solve(instance, "lns", iterations=30_000, threads=1)
    assert len([route for route in result.plan.routes if any(call.port == "D1" for call in route.calls)]) >= 2


@pytest.mark.slow
def test_services_whose_repair_stalls_are_designed_again(monkeypatch):
    for name, hasty in {"FIRST_ROUNDS": 1, "SAFE_ROUNDS": 1, "REPAIRABLE": 1}.items():
        monkeypatch.setattr(f"mirp.heuristics.lns.inventory.first_plan.{name}", hasty)
    reports = []
    instance = mirp.generate("islands", ports=60, seed=1)
    result = mirp.solve(instance, "lns", iterations=30_000, threads=1, progress=reports.append)
    assert next(report for report in reports if report.stage == "designing services").cost is None
    assert result.verdict.valid
