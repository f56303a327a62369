"""NEH insertion (Nawaz, Enscore and Ham), and the papers' M-NEH, which branches on ties."""

from __future__ import annotations

from typing import Any

import numpy as np

from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, inlined

from .fitness import Search, better, copy_items, fitness


@inlined
def _with_item(partial: Array, item: int, position: int, target: Array, count: int) -> None:
    """The first `count` items of `partial` with `item` put in at `position`."""
    for place in range(count):
        target[place] = item if place == position else partial[place - (place > position)]


@entry
def insert_all(problem: Any, search: Search, items: Array, branches: Array, scores: Array) -> int:
    """Insert `items` in turn, each where it does least harm, and follow ties while `branches` has room.

    Returns the number of branches. With room for one, this is plain NEH.
    """
    problem = by_reference(problem)
    children, tried = np.empty_like(branches), np.empty(len(items))
    count = 1
    for size in range(1, len(items) + 1):
        item, born, seen = items[size - 1], 0, min(size, search.depth)
        if search.halt[0]:
            for position in range(size - 1, len(items)):
                branches[0, position] = items[position]
            scores[0] = fitness(problem, branches[0], min(len(items), search.depth))
            return 1
        # All positions past the depth are alike, so the last one stands for them.
        turns = min(size, search.depth + 1)
        for branch in range(count):
            least = np.inf
            for turn in range(turns):
                _with_item(branches[branch], item, turn, search.trial, seen)
                tried[turn] = fitness(problem, search.trial, seen)
                least = min(least, tried[turn])
            for turn in range(turns):
                if born < len(branches) - (count - 1 - branch) and not better(least, tried[turn]):
                    _with_item(branches[branch], item, turn if turn < turns - 1 else size - 1, children[born], size)
                    scores[born] = tried[turn]
                    born += 1
        count = born
        for branch in range(count):
            copy_items(children[branch], branches[branch], size)
    return count
