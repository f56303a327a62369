import numpy as np
import pytest
from builders import case, coast, known_costs, silo

import mirp
from mirp.data.tables import table
from mirp.heuristics.core.evaluator.solutions import solution_in, voyages_of
from mirp.heuristics.papers.assignments.quantity_genes import construct
from mirp.heuristics.papers.decoding import new_decoder
from mirp.heuristics.papers.rules.rule_genes import decode


@pytest.mark.slow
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


@pytest.mark.slow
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


def decoded(instance, *genes):
    decoder, results = new_decoder(instance, drops=2), table(1, fitness=float, cost=float, covered=bool)
    decode(decoder, np.array([[genes]]), 1.0, results, np.zeros(1, bool), np.zeros(1, bool))
    (voyage,) = voyages_of(decoder.builder.routes.data, solution_in(decoder.builder.routes))
    return voyage


@pytest.mark.parametrize("rule", range(5))
def test_each_ship_rule_picks_its_own_ship(rule):
    instance = coast(D1={"silos": [silo(initial=100)]})
    extremes = {"start_time": 0}, {"cost_per_distance": 0.1}, {"compartments": [900]}, {"start_time": 9}
    usual = instance.ships[0].replace(start_time=5, compartments=[500])
    ships = [usual.replace(name=f"V{n}", **own) for n, own in enumerate([*extremes, {"compartments": [200]}])]
    assert decoded(instance.replace(ships=ships), rule, 0, 1, 0).ship == rule


@pytest.mark.parametrize("rule, drops", [(0, [1]), (1, [1, 2]), (2, [2, 1]), (4, [2]), (5, [2])])
def test_the_route_rules(rule, drops):
    """D1 runs dry first, and D2 needs more."""
    instance = coast(D1={"silos": [silo(initial=300)]}, D2={"silos": [silo(initial=700, consumption=10)]})
    assert decoded(instance, 0, rule, 8, 1).ports == [0, *drops]


def test_rule_0_of_each_family_is_the_papers():
    """The ship that is free first fills compartment n with product n, and gives it all to the most urgent port."""
    silos = [silo("A", initial=100, capacity=500), silo("B")]
    instance = coast(D1={"silos": silos}, V1={"start_time": 5}, V2={"start_time": 2})
    voyage = decoded(instance, 0, 0, 0, 0)
    assert (voyage.ship, voyage.ports, voyage.stowage, voyage.cargo) == (1, [0, 1], [0, 1], [[600, 400]] * 2)


def test_the_largest_ship_is_sent_to_the_port_with_the_least_coverage(monkeypatch):
    """D2 lasts 30 hours and D1 90, which is further apart than the noise can bring them."""
    built = []

    def watched(decoder, chromosome, *rest):
        score = construct(decoder, chromosome, *rest)
        built.append(chromosome[0, :2].tolist())
        return score

    monkeypatch.setattr("mirp.heuristics.papers.assignments.assignment_ga.construct", watched)
    silos = {"D1": {"silos": [silo(initial=450)]}, "D2": {"silos": [silo(initial=150)]}}
    mirp.solve(coast(V1={"compartments": [400]}, **silos), "assignment-ga", iterations=1, parameters={"population": 6})
    assert built[-6:] == [[1, 2]] * 6
