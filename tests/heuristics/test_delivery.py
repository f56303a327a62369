import numpy as np
import pytest

import mirp
from mirp.heuristics.papers.sequences.hybrid import Found
from mirp.heuristics.papers.strategies.sequencing import loading_of, outcome_of

CEMENT = [f"cement-delivery-v{n}" for n in range(1, 5)]


def of_sequence(*cities):
    bulk10 = mirp.read("bulk10")
    outcome = outcome_of(bulk10, loading_of(bulk10), Found(np.array(cities) - 2, 0.0))
    return outcome, mirp.verify(bulk10, outcome.plan)


def test_table_7():
    outcome, verdict = of_sequence(7, 6, 3, 2, 5, 8, 9, 10, 4)
    assert (verdict.cost, outcome.details["strategy"]) == (pytest.approx(1107.69, abs=0.005), "S2")
    voyages = [" ".join(stop.port for stop in voyage.stops[1:]) for voyage in verdict.voyages]
    assert voyages == ["7 6 3", "3 2 5 8", "5 8 9 10", "10", "4"]


def test_table_5():
    outcome, verdict = of_sequence(10, 7, 9, 5, 8, 4, 6, 3, 2)
    assert (verdict.cost, outcome.details["strategy"]) == (pytest.approx(1321.04, abs=0.005), "S1")


@pytest.mark.parametrize("name, cost", list(zip(["bulk10", *CEMENT[1:]], [1107.69, 4878, 3912, 3553], strict=True)))
def test_hpso_reaches_the_papers_costs(name, cost):
    result = mirp.solve(mirp.read(name), "hpso")
    assert result.cost == pytest.approx(cost, abs=0.005)
    assert any(stage == "quantum" for stage, _, _ in result.details["convergence"])


@pytest.mark.parametrize("name, cost", list(zip(["bulk10", *CEMENT], [948.36, 6610, 4878, 3375, 3444], strict=True)))
def test_lns_is_free_of_the_strategies(name, cost):
    assert mirp.solve(mirp.read(name), "lns", iterations=40_000, threads=1).cost <= cost + 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("name, cost", list(zip(CEMENT[:2], [6610, 4878], strict=True)))
def test_milp_proves_the_optimum_outright(name, cost):
    result = mirp.solve(mirp.read(name), "milp")
    assert (result.status, result.cost, result.visit_limits) == ("optimal", pytest.approx(cost), None)


@pytest.mark.parametrize("splits", [True, False])
@pytest.mark.parametrize("method", ["neh", "neh-pso", "hpso", "3opt", "pso", "ga", "ts"])
def test_several_ships_with_and_without_splits(method, splits):
    instance = mirp.generate("delivery", ports=8, ships=3).with_rules(split_deliveries=splits)
    result = mirp.solve(instance, method, iterations=20)
    assert result.cost == pytest.approx(result.method_cost)


def test_lns_repairs_a_delivery_plan_after_demand_changes():
    data = mirp.read("bulk10").to_dict()
    data["ports"][1]["demand"]["A"] = 55
    result = mirp.solve(mirp.Instance(**data), "lns", iterations=50, initial=mirp.read_plan("bulk10"))
    assert result.status == "feasible"
    assert "receives 10 of A, and the demand is 55" in str(result)


@pytest.mark.parametrize(
    "instance, method, words",
    [
        (mirp.generate("delivery", ports=30), "milp", "more than 13 ports"),
        (mirp.read("bulk10"), "milp", "too many kinds of voyage"),
        (mirp.read("bulk10").with_rules(full_loads=True), "hpso", "full_loads"),
        (mirp.read("bulk10"), "cega", "needs a horizon"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_their_cause(instance, method, words):
    with pytest.raises(mirp.UnsupportedError, match=words):
        mirp.solve(instance, method)


def test_many_products_need_no_list_of_stowages():
    # 60 products in 6 compartments have billions. Each port takes 6 of its own, so one round trip to each is best.
    products = [f"P{number}" for number in range(60)]
    ports = [{"name": "L", "x": 0, "y": 0, "supplies": products}]
    for number in range(10):
        demand = dict.fromkeys(products[6 * number : 6 * number + 6], 10)
        ports.append({"name": f"D{number}", "x": 10 + number, "y": 0, "demand": demand})
    ship = {"name": "V", "start_port": "L", "compartments": [10, 11, 12, 13, 14, 15], "cost_per_distance": 1}
    result = mirp.solve(mirp.Instance(products=products, ports=ports, ships=[ship]), iterations=2000, threads=1)
    assert result.cost == pytest.approx(2 * sum(range(10, 20)))
