"""Each operator of the sequence searches, run as plain Python on a fitness that is looked up in a table."""

import sys
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pytest

from mirp.heuristics.papers.sequences import cross_entropy, genetic, neh, swarm, tabu, three_opt
from mirp.heuristics.papers.sequences.fitness import Search, fitness_of
from mirp.runtime.rng import new_rng

pytestmark = pytest.mark.filterwarnings("ignore:overflow")


class Listed(NamedTuple):
    scores: dict
    """By the sequence as text. Any other has a fitness of 9."""


@fitness_of(Listed)
def looked_up(problem, sequence, length):
    return problem.scores.get(text(sequence[:length]), 9.0)


def text(sequence):
    return "".join(map(str, sequence))


def search_of(members, scores):
    members = np.array([list(map(int, member)) for member in members])
    return Search(members.shape[1], new_rng(0), np.zeros(1, bool), members, np.array(scores, float), members[0].copy())


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    for name, module in list(sys.modules.items()):
        for attribute, value in (
            list(vars(module).items()) if ".papers.sequences." in name or name.endswith(".runtime.rng") else ()
        ):
            if attribute == "by_reference":
                monkeypatch.setattr(module, attribute, lambda state: state)
            elif hasattr(value, "py_func"):
                monkeypatch.setattr(module, attribute, value.py_func)


def test_three_opt_has_all_seven_reconnections():
    def joined(way):
        target = np.zeros(6, np.int64)
        three_opt.reconnect(np.arange(6), 1, 3, 5, way, target, 6)
        return text(target)

    assert sorted(map(joined, range(1, 8))) == ["012435", "021345", "021435", "034125", "034215", "043125", "043215"]


def test_the_five_mutations():
    def mutated(kind):
        sequence = np.arange(7)
        cross_entropy.mutate(sequence, kind, 1, 5, 2)
        return text(sequence)

    assert list(map(mutated, range(5))) == ["0523416", "0234516", "0543216", "0345126", "0451236"]


def test_the_better_of_two_wins_three_tournaments_in_four():
    search = search_of(["01", "10"], [1, 2])
    assert np.mean([genetic._tournament(search) == 0 for _ in range(1000)]) == pytest.approx(0.75, abs=0.05)


@pytest.mark.parametrize("crossover", [0, 1])
def test_without_mutation_only_crossover_makes_new_sequences(crossover):
    search = search_of(["01234", "43210"] * 20, [9] * 40)
    genetic.evolve(Listed({}), search, crossover, 0.0, np.empty(1))
    assert {text(sorted(member)) for member in search.members} == {"01234"}
    assert bool(set(map(text, search.members)) - {"01234", "43210"}) == bool(crossover)


def test_the_tabu_list_leads_out_of_a_local_optimum():
    """The way to the best climbs for two swaps, and swapping back would be better at each."""
    search, trace = search_of(["0123"] * 60, [1] * 60), np.empty(3)
    tabu.tabu_search(Listed({"0123": 1, "1023": 2, "1032": 3, "3012": 0}), search, 7, trace)
    assert (text(search.members[0]), trace.tolist()) == ("3012", [1, 1, 0])


def test_the_social_pull_is_towards_the_leader():
    search = search_of(["0123", "3210"], [1, 2])
    flock = swarm.new_swarm(search, inertia=0.0, cognitive=0.0, social=1.0)
    swarm.fly(Listed({}), search, flock, np.empty(30), 0)
    assert flock.keys[1] == pytest.approx(np.linspace(-1, 1, 4), abs=1e-3)


def test_the_cognitive_pull_is_towards_the_particles_own_best():
    search = search_of(["0123"], [1])
    flock = swarm.new_swarm(search, inertia=0.0, cognitive=1.0, social=0.0)
    flock.keys[0] = 0.5
    swarm.fly(Listed({}), search, flock, np.empty(30), 0)
    assert flock.keys[0] == pytest.approx(np.linspace(-1, 1, 4), abs=1e-3)


def test_speeds_are_capped():
    search = search_of(["0123"], [1])
    flock = swarm.new_swarm(search, inertia=3.0, cognitive=0.0, social=0.0)
    swarm.fly(Listed({}), search, flock, np.empty(20), 0)
    assert np.abs(flock.velocity).tolist() == [[swarm.TOP_SPEED] * 4]


def test_a_forbidden_swap_is_made_if_it_gives_a_new_best():
    """The first move swaps 0 and 1, and so does the fourth."""
    search, trace = search_of(["0123"] * 60, [5] * 60), np.empty(4)
    tabu.tabu_search(Listed({"0123": 5, "1023": 4, "1032": 3, "3012": 2, "3102": 1}), search, 7, trace)
    assert trace.tolist() == [4, 3, 2, 1]


@pytest.mark.parametrize("mutation", [0, 1])
def test_a_mutation_swaps_two_items(mutation):
    search = search_of(["01234"] * 40, [9] * 40)
    genetic.evolve(Listed({}), search, 0.0, mutation, np.empty(1))
    assert set((search.members != np.arange(5)).sum(axis=1)) == {0, 2 * mutation}


def test_cegas_mutation_rate_moves_by_the_smoothing_weight():
    # The elite's mean is 12, and so 0.6 of twice the best.
    search = search_of(["01"] * 4, [10, 14, 50, 60])
    assert cross_entropy.cross_entropy(Listed({}), search, 0.5, 0.25, 0.2) == pytest.approx(0.75 * 0.2 + 0.25 * 0.6)


@pytest.mark.parametrize("room", [1, 4, 10])
def test_m_neh_follows_every_tie_for_which_it_has_room(room):
    search = search_of(["012"] * room, [0] * room)
    count = neh.insert_all(Listed({}), search, np.arange(3), search.members, search.scores)
    branches = set(map(text, search.members[:count]))
    assert len(branches) == min(room, 6) and branches <= set(map(text, permutations(range(3))))


def test_cega_draws_the_better_of_the_elite_more_often():
    search = search_of(["01"] * 1000, [0] * 1000)
    cross_entropy._resample(Listed({}), search, np.array([[0, 1], [1, 0]]), np.array([1.0, 2.0]), 0.0)
    assert np.mean(search.scores[1:] == 1) == pytest.approx(0.5**0.5, abs=0.05)
