"""CEGA: cross entropy sets the mutation rate of a genetic algorithm that has no crossover."""

from __future__ import annotations

from typing import Any

import numpy as np

from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, inlined, kernel
from mirp.runtime.rng import below, uniform

from .fitness import Search, copy_items, fitness

SWAP, INSERTION, INVERSION, FORWARD, BACKWARD = range(5)


@inlined
def _reverse(sequence: Array, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        sequence[first + step], sequence[last - step] = sequence[last - step], sequence[first + step]


@kernel
def mutate(sequence: Array, kind: int, one: int, other: int, block: int) -> None:
    """Insertion moves item `one` to `other`. Forward and backward move a `block` of items across that stretch."""
    first, last = min(one, other), max(one, other)
    if kind == SWAP:
        sequence[one], sequence[other] = sequence[other], sequence[one]
        return
    if kind != INVERSION:
        block = min(1 if kind == INSERTION else block, last - first)
        forwards = kind == FORWARD or (kind == INSERTION and one < other)
        seam = first + block if forwards else last + 1 - block
        _reverse(sequence, first, seam - 1)
        _reverse(sequence, seam, last)
    _reverse(sequence, first, last)


@entry
def _resample(problem: Any, search: Search, elite: Array, elite_scores: Array, rate: float) -> None:
    """Member 0 stays. The others are drawn from the sorted elite, the better the likelier, and perhaps mutated."""
    problem = by_reference(problem)
    rng, size = search.rng, search.members.shape[1]
    for member in range(1, len(search.members)):
        source, sample, mutated = int(uniform(rng) ** 2 * len(elite)), search.members[member], False
        copy_items(elite[source], sample, size)
        while uniform(rng) < rate and not search.halt[0]:
            mutate(sample, below(rng, 5), below(rng, size), below(rng, size), 2 + below(rng, 3))
            mutated = True
        search.scores[member] = fitness(problem, sample, min(size, search.depth)) if mutated else elite_scores[source]


def cross_entropy(problem: Any, search: Search, elite_ratio: float, smoothing: float, rate: float) -> float:
    """One iteration. Returns the next mutation rate, which falls as the elite's mean nears the best."""
    order = np.argsort(search.scores, kind="stable")[: max(1, int(np.ceil(elite_ratio * len(search.scores))))]
    elite, scores = search.members[order], search.scores[order]
    spread = scores[np.isfinite(scores)].mean() / (2 * scores[0]) if scores[0] > 0 else 0.5
    rate = (1 - smoothing) * rate + smoothing * min(spread, 0.75)
    search.members[0], search.scores[0] = elite[0], scores[0]
    _resample(problem, search, elite, scores, rate)
    best = search.scores.argmin()
    search.members[0], search.scores[0] = search.members[best], search.scores[best]
    return rate
