from itertools import permutations

import numpy as np
import pytest

import mirp
from mirp.heuristics.papers.dispatch.fitness import fitnesses, single_fitnesses
from mirp.heuristics.papers.dispatch.simulation import Simulation
from mirp.heuristics.papers.parameters import Swarm
from mirp.heuristics.papers.sequences.hybrid import Searcher
from mirp.heuristics.papers.sequences.recipes import Recipe
from mirp.runtime.rng import new_rng


def test_table_5():
    cement = mirp.read("cement")
    simulation = Simulation(cement, net=False)
    dispatch = next(simulation.dispatches())
    sequence = np.array([8, 2, 10]) - 2
    fitness = simulation.fitness(dispatch, sequence)
    simulation.send(dispatch, sequence)
    verdict = mirp.verify(cement, simulation.plan_so_far())
    [voyage] = verdict.voyages
    assert [stop.port for stop in voyage.stops] == ["C1", "C8", "C2"]
    assert [(t.product, t.quantity) for s in voyage.stops for t in s.transfers] == [
        ("OPC", q) for q in (1500, 1000, 500)
    ]
    times = [time for stop in voyage.stops for time in (stop.start, stop.end)] + [voyage.homeward.arrival]
    assert times == pytest.approx([120, 195, 237.27, 287.27, 312.73, 337.73, 387.33], abs=0.005)
    assert (verdict.costs["travel"], int(fitness - 3520), int(fitness)) == (3520, 4822, 8342)


@pytest.mark.slow
@pytest.mark.parametrize("net", [True, False])
def test_mhpso_matches_enumeration_at_nearly_every_dispatch(net):
    """A rate over the dispatches at which a voyage is possible. With the paper's fitness, the swarm alone has 81%."""
    matched = []
    for seed in range(100):
        simulation = Simulation(mirp.read("cement"), net)
        searcher = Searcher(Recipe("pso", True, True, True), Swarm(), 100, new_rng(seed), np.zeros(1, bool))
        for dispatch in simulation.dispatches():
            found = searcher.search(dispatch, np.argsort(-single_fitnesses(dispatch)), 3)
            # Another turn, so that the enumeration shares nothing with the search's memo.
            orders = np.array(list(permutations(range(len(dispatch.free_ports)), min(3, len(dispatch.free_ports)))))
            best = fitnesses(dispatch._replace(turn=-dispatch.turn), orders).min()
            assert found.fitness >= best - 1e-6
            matched += [found.fitness == pytest.approx(best)] if best < np.inf else []
            if simulation.worth_sailing(dispatch, found.fitness):
                simulation.send(dispatch, found.sequence)
    assert len(matched) >= 300 and np.mean(matched) >= 0.9


@pytest.mark.parametrize("method", ["mhpso", "pso", "ga", "ts", "hga", "hts"])
def test_net_fitness_beats_doing_nothing(method):
    result = mirp.solve(mirp.read("cement"), method, seed=3)
    assert result.cost == pytest.approx(result.method_cost)
    assert result.cost < 0.95 * mirp.verify(result.instance, mirp.Plan()).cost
    assert result.history[-1][1] == pytest.approx(result.cost)
    assert all(dispatch["convergence"] for dispatch in result.details["dispatches"])


def test_a_port_is_reserved_until_its_ship_arrives():
    result = mirp.solve(mirp.read("islands-28-soft"), "pso", iterations=5)
    arrivals = sorted((voyage.stops[0].passage.arrival, voyage.ship, voyage) for voyage in result.verdict.voyages)
    taken = {}
    for (_, _, voyage), dispatch in zip(arrivals, result.details["dispatches"], strict=True):
        for stop in voyage.stops[1:]:
            assert taken.get(stop.port, 0) <= dispatch["time"] + 1e-6
            taken[stop.port] = stop.start
