"""3-Opt: cut a sequence into A B C D, and try the seven other ways to join B and C between A and D."""

from __future__ import annotations

from typing import Any

from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, inlined

from .fitness import Search, better, copy_items, fitness

REVERSE_FIRST, REVERSE_SECOND, EXCHANGE = 1, 2, 4


@inlined
def reconnect(sequence: Array, i: int, j: int, k: int, way: int, target: Array, count: int) -> None:
    """The first `count` items after joining B = [i, j) and C = [j, k) in one of the ways 1 to 7."""
    first, first_end, second, second_end = (j, k, i, j) if way & EXCHANGE else (i, j, j, k)
    seam = i + first_end - first
    for place in range(count):
        if place < i or place >= k:
            source = place
        elif place < seam:
            source = first_end - 1 - (place - i) if way & REVERSE_FIRST else first + place - i
        else:
            source = second_end - 1 - (place - seam) if way & REVERSE_SECOND else second + place - seam
        target[place] = sequence[source]


@entry
def three_opt(problem: Any, search: Search, member: int) -> None:
    """Improve one member until no reconnection helps."""
    problem = by_reference(problem)
    sequence, trial = search.members[member], search.trial
    size, depth = len(sequence), min(search.depth, len(sequence))
    improved = True
    while improved:
        improved = False
        for i in range(min(depth, size - 1)):
            for j in range(i + 1, size):
                if search.halt[0]:
                    return
                # If B and C both reach past the depth, a shorter B or C gives the same leading items.
                last_cut = size if j - i <= depth else min(size, j + depth)
                for k in range(j + 1, last_cut + 1):
                    for way in range(1, 8):
                        reconnect(sequence, i, j, k, way, trial, depth)
                        score = fitness(problem, trial, depth)
                        if better(score, search.scores[member]):
                            reconnect(sequence, i, j, k, way, trial, size)
                            copy_items(trial, sequence, size)
                            search.scores[member], improved = score, True
