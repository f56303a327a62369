"""The papers' methods as recipes: a start, a main search and a finish."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry
from mirp.runtime.rng import shuffle

from .cross_entropy import cross_entropy
from .fitness import Search, fitness
from .genetic import evolve
from .neh import insert_all
from .recipes import Recipe
from .swarm import Swarm, fly, keys_of, land, new_swarm
from .tabu import tabu_search
from .three_opt import three_opt

LONGEST_TRACE = 100_000


@dataclass
class Found:
    sequence: Array
    fitness: float
    convergence: list[tuple[str, int, float]] = field(default_factory=list)
    """(stage, iteration, fitness) at the end of each stage and at each improvement of the main search."""
    iterations: int = 0
    """Those that the main search made."""

    @property
    def trace(self) -> dict[str, Any]:
        """For a result's details."""
        return {"convergence": [list(point) for point in self.convergence], "iterations": self.iterations}


@entry
def _scatter(problem: Any, search: Search, first: int) -> None:
    """Random members, from `first` on."""
    problem = by_reference(problem)
    count, size = search.members.shape
    for member in range(first, count):
        sequence = search.members[member]
        for item in range(size):
            sequence[item] = item
        shuffle(search.rng, sequence, size)
        if member == 0 or not search.halt[0]:
            search.scores[member] = fitness(problem, sequence, min(size, search.depth))


def _put_best_first(search: Search) -> None:
    best = search.scores.argmin()
    search.members[0], search.scores[0] = search.members[best], search.scores[best]


@dataclass
class Searcher:
    """Runs one recipe with one set of parameters, on any number of problems."""

    recipe: Recipe
    parameters: Any
    iterations: int
    rng: Array
    halt: Array
    on_progress: Callable[[str, Found], None] = lambda stage, found: None

    def search(self, problem: Any, worst_first: Array, depth: int) -> Found:
        """The best order found of the items 0 to n-1, which NEH takes in the order `worst_first`."""
        recipe, size = self.recipe, len(worst_first)
        count = getattr(self.parameters, "population", 1)
        members = np.empty((count, size), np.int64)
        search = Search(depth, self.rng, self.halt, members, np.full(count, np.inf), np.empty(size, np.int64))
        found, seeded = Found(members[0], np.inf), 0
        if recipe.neh or getattr(self.parameters, "start", None) == "neh":
            seeded = insert_all(problem, search, worst_first, members, search.scores)
            search.scores[seeded:] = np.inf
            self._note(found, "neh", 0, search.scores.min())
        elif recipe.early_three_opt or not recipe.main:
            _scatter(problem, search, 0)
            seeded = count
            self._note(found, "random", 0, search.scores.min())
        if recipe.early_three_opt:
            # Branches that differ only past the depth are the same solution, and one of them is enough.
            for member in {members[n, :depth].tobytes(): n for n in range(seeded)}.values():
                three_opt(problem, search, member)
            self._note(found, "3-opt", 0, search.scores.min())
        if recipe.main:
            _scatter(problem, search, seeded)
            self._note(found, recipe.main, 0, search.scores.min())
            self._main_search(problem, search, found)
        else:
            _put_best_first(search)
        if recipe.final_three_opt:
            three_opt(problem, search, 0)
            self._note(found, "3-opt", 0, search.scores[0])
        found.fitness = float(search.scores[0])
        return found

    def _note(self, found: Found, stage: str, iteration: int, score: float) -> None:
        if np.isfinite(score):
            found.fitness = float(score)
            found.convergence.append((stage, int(iteration), found.fitness))
            self.on_progress(stage, found)

    def _main_search(self, problem: Any, search: Search, found: Found) -> None:
        main, given = self.recipe.main or "", self.parameters
        swarm = new_swarm(search, given.inertia, given.cognitive, given.social) if main == "pso" else None
        patience, rate, done = getattr(given, "quantum_after", 0), 0.75, 0
        while done < self.iterations and not self.halt[0]:
            trace, record = np.empty(min(self.iterations - done, LONGEST_TRACE)), search.scores.min()
            if swarm:
                made = fly(problem, search, swarm, trace, patience)
            elif main == "ga":
                made = evolve(problem, search, given.crossover, given.mutation, trace)
            elif main == "ts":
                made = tabu_search(problem, search, given.tenure, trace)
            else:
                rate = cross_entropy(problem, search, given.elite, given.smoothing, rate)
                made, trace[0] = 1, search.scores[0]
            for step in np.flatnonzero(trace[:made] < np.append(record, trace[:made])[:-1]):
                self._note(found, main, done + int(step) + 1, trace[step])
            done += made
            if swarm and patience and done < self.iterations:
                self._quantum_step(problem, search, swarm)
                self._note(found, "quantum", done, search.scores.min())
        if swarm:
            land(search, swarm)
        else:
            _put_best_first(search)
        found.iterations = done

    def _quantum_step(self, problem: Any, search: Search, swarm: Swarm) -> None:
        """Rebuild each particle by NEH from its present order, and move it there if that beats its pBest."""
        rebuilt, score = np.empty_like(search.members[:1]), np.empty(1)
        for particle, keys in enumerate(swarm.keys):
            insert_all(problem, search, np.argsort(keys), rebuilt, score)
            if score[0] < search.scores[particle]:
                swarm.keys[particle] = swarm.best_keys[particle] = keys_of(rebuilt[0])
                search.scores[particle] = score[0]
