"""A genetic algorithm on sequences: tournaments of two, order crossover, swaps, and one elite member."""

from __future__ import annotations

from typing import Any

import numpy as np

from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, inlined, kernel
from mirp.runtime.rng import below, uniform

from .fitness import Search, best_member, copy_items, fitness, keep_as_best


@inlined
def _tournament(search: Search) -> int:
    one, other = below(search.rng, len(search.scores)), below(search.rng, len(search.scores))
    return one if search.scores[one] <= search.scores[other] else other


@kernel
def _order_crossover(rng: Array, mother: Array, father: Array, child: Array, taken: Array, depth: int) -> None:
    """Keep a stretch of the mother in place, and fill the rest in the father's order."""
    size = len(child)
    begin = below(rng, depth)
    end = begin + 1 + below(rng, depth - begin)
    for position in range(size):
        taken[mother[position]] = begin <= position < end
    source = 0
    for position in range(size):
        if begin <= position < end:
            child[position] = mother[position]
            continue
        while taken[father[source]]:
            source += 1
        child[position] = father[source]
        source += 1


@entry
def evolve(problem: Any, search: Search, crossover: float, mutation: float, trace: Array) -> int:
    """One generation for each entry of `trace`, which gets the best fitness. Returns the generations made."""
    problem = by_reference(problem)
    members, scores, rng = search.members, search.scores, search.rng
    count, size = members.shape
    depth = min(search.depth, size)
    children, taken = np.empty_like(members), np.empty(size, np.bool_)
    generation, best = 0, best_member(scores, count)
    while generation < len(trace) and not search.halt[0]:
        keep_as_best(search, members[best], scores[best])
        for member in range(1, count):
            child, mother = children[member], members[_tournament(search)]
            if uniform(rng) < crossover:
                _order_crossover(rng, mother, members[_tournament(search)], child, taken, depth)
            else:
                copy_items(mother, child, size)
            if uniform(rng) < mutation:
                one, other = below(rng, depth), below(rng, size)
                child[one], child[other] = child[other], child[one]
        for member in range(1, count):
            copy_items(children[member], members[member], size)
            scores[member] = fitness(problem, members[member], depth)
        best = best_member(scores, count)
        trace[generation] = scores[best]
        generation += 1
    keep_as_best(search, members[best], scores[best])
    return generation
