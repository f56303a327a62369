from itertools import permutations

import numpy as np
import pytest

import mirp
from mirp.heuristics.papers.dispatch.fitness import single_fitnesses
from mirp.heuristics.papers.dispatch.simulation import Simulation
from mirp.heuristics.papers.parameters import Swarm
from mirp.heuristics.papers.sequences.cross_entropy import mutate
from mirp.heuristics.papers.sequences.hybrid import Searcher
from mirp.heuristics.papers.sequences.recipes import Recipe
from mirp.heuristics.papers.sequences.three_opt import reconnect
from mirp.heuristics.runtime.dice import new_dice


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


@pytest.mark.parametrize("net", [True, False])
def test_mhpso_matches_enumeration_at_each_dispatch(net):
    simulation, checked = Simulation(mirp.read("cement"), net), 0
    searcher = Searcher(Recipe("pso", True, True, True), Swarm(), 100, new_dice(0), np.zeros(1, bool))
    for dispatch in simulation.dispatches():
        found = searcher.search(dispatch, np.argsort(-single_fitnesses(dispatch)), 3)
        # Another turn, so that the enumeration shares nothing with the search's memo.
        fresh, orders = dispatch._replace(turn=-dispatch.turn), permutations(range(len(dispatch.free_ports)), 3)
        assert found.fitness == pytest.approx(min(simulation.fitness(fresh, np.array(order)) for order in orders))
        if simulation.worth_sailing(dispatch, found.fitness):
            simulation.send(dispatch, found.sequence)
            checked += 1
    assert checked >= 4


@pytest.mark.parametrize("method", ["mhpso", "pso", "ga", "ts", "hga", "hts"])
def test_net_fitness_beats_doing_nothing(method):
    result = mirp.solve(mirp.read("cement"), method, seed=3)
    assert result.cost == pytest.approx(result.method_cost)
    assert result.cost < 112_190.53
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


def test_three_opt_has_all_seven_reconnections():
    def joined(way):
        target = np.zeros(6, np.int64)
        getattr(reconnect, "py_func", reconnect)(np.arange(6), 1, 3, 5, way, target, 6)
        return "".join(map(str, target))

    assert sorted(map(joined, range(1, 8))) == ["012435", "021345", "021435", "034125", "034215", "043125", "043215"]


def test_the_five_mutations(monkeypatch):
    from mirp.heuristics.papers.sequences import cross_entropy

    monkeypatch.setattr(cross_entropy, "_reverse", getattr(cross_entropy._reverse, "py_func", cross_entropy._reverse))

    def mutated(kind):
        sequence = np.arange(7)
        getattr(mutate, "py_func", mutate)(sequence, kind, 1, 5, 2)
        return "".join(map(str, sequence))

    assert list(map(mutated, range(5))) == ["0523416", "0234516", "0543216", "0345126", "0451236"]
