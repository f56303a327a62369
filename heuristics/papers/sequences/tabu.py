"""Tabu search on sequences: take the best of a sample of swaps, and forbid swapping that pair back."""

from __future__ import annotations

from typing import Any

import numpy as np

from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry
from mirp.runtime.rng import below

from .fitness import Search, best_member, better, copy_items, fitness, keep_as_best


@entry
def tabu_search(problem: Any, search: Search, tenure: int, trace: Array) -> int:
    """One move for each entry of `trace`, which gets the best fitness. Returns the moves made.

    Each move weighs as many swaps as the search has members, so it costs what a generation does.
    """
    problem = by_reference(problem)
    samples, size = search.members.shape
    depth, current, start = min(search.depth, size), search.trial, best_member(search.scores, samples)
    copy_items(search.members[start], current, size)
    keep_as_best(search, current, search.scores[start])
    recent = np.full(tenure, -1)
    move = 0
    while move < len(trace) and not search.halt[0]:
        chosen, least = (0, 0, -1), np.inf
        if size > 1:
            for _ in range(samples):
                one = below(search.rng, depth)
                other = (one + 1 + below(search.rng, size - 1)) % size
                pair = min(current[one], current[other]) * size + max(current[one], current[other])
                current[one], current[other] = current[other], current[one]
                score = fitness(problem, current, depth)
                current[one], current[other] = current[other], current[one]
                forbidden = False
                for earlier in recent:
                    forbidden |= earlier == pair
                if score < least and (not forbidden or better(score, search.scores[0])):
                    chosen, least = (one, other, pair), score
        one, other, recent[move % tenure] = chosen
        current[one], current[other] = current[other], current[one]
        if better(least, search.scores[0]):
            keep_as_best(search, current, least)
        trace[move] = search.scores[0]
        move += 1
    return move
