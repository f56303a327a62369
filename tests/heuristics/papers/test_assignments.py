import pytest
from builders import case, known_costs

import mirp


@pytest.mark.parametrize(
    "method, name, iterations",
    [
        ("assignment-ga", "direct-7", 150),
        ("hyper-ga", "producer-111", 20),
        ("cega", "tanker-11", 15),
        ("cega-ts", "tanker-11", 200),
    ],
)
def test_each_comes_near_the_optimum_in_its_own_family(method, name, iterations):
    result = mirp.solve(case(name), method, iterations=iterations)
    assert result.cost == pytest.approx(result.method_cost)
    assert result.cost < 1.15 * float(known_costs()[name]["cost"])


@pytest.mark.parametrize("assignments", [1, 2, 3])
def test_the_chromosome_grows_until_the_horizon_is_covered(assignments):
    instance = mirp.generate("producer", ports=3, horizon=900)
    result = mirp.solve(instance, "hyper-ga", iterations=10, parameters={"assignments": assignments, "repetitions": 2})
    assert len(result.details["rules"]) == len(result.verdict.voyages) > 3
    assert result.details["steps"] * assignments >= len(result.verdict.voyages)
    assert result.details["rules"][0]["genes"] in str(result)


def test_assignment_ga_sails_direct_only():
    result = mirp.solve(case("stockout-1"), "assignment-ga", iterations=10)
    assert {len(voyage.stops) for voyage in result.verdict.voyages} == {2}
