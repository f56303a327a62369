"""What a sequence search needs from a problem, and what all the searches share.

A problem is a NamedTuple with a kernel registered for it by `fitness_of`. Dispatching on the tuple's
type lets numba cache each search for each problem, which it cannot do if the kernel is an argument.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import singledispatch
from typing import Any, NamedTuple, TypeVar

import numba
from numba.extending import overload

from mirp.data.tables import Array
from mirp.runtime.jit import INLINED_OPTIONS, inlined

F = TypeVar("F", bound=Callable[..., float])


class Search(NamedTuple):
    """The state that one search hands to the next."""

    depth: int  # only this many leading items affect the fitness
    rng: Array
    halt: Array  # set from outside to end the search
    members: Array  # [member, position]: the population, of which member 0 is the best once a search ends
    scores: Array  # [member]
    trial: Array  # a sequence to work on


@singledispatch
def _registered(problem: Any, sequence: Array, length: int) -> float:
    raise TypeError(f"no fitness is registered for {type(problem).__name__}")


def fitness(problem: Any, sequence: Array, length: int) -> float:
    """The value, to be minimised, of the first `length` items of `sequence`."""
    return _registered(problem, sequence, length)


def fitness_of(problem_type: type) -> Callable[[F], F]:
    def register(function: F) -> F:
        _registered.register(problem_type, function)
        return function

    return register


if not numba.config.DISABLE_JIT:

    @overload(fitness, strict=False, jit_options=INLINED_OPTIONS)
    def _compiled_fitness(problem: Any, sequence: Any, length: Any) -> Callable[..., float]:
        function = _registered.dispatch(problem.instance_class)
        return lambda problem, sequence, length: function(problem, sequence, length)


@inlined
def better(score: float, than: float) -> bool:
    """Less by more than rounding, so that ties are ties."""
    return score + 1e-10 * abs(score) < than


@inlined
def copy_items(source: Array, target: Array, count: int) -> None:
    for position in range(count):
        target[position] = source[position]


@inlined
def best_member(scores: Array, count: int) -> int:
    best = 0
    for member in range(1, count):
        if scores[member] < scores[best]:
            best = member
    return best


@inlined
def keep_as_best(search: Search, sequence: Array, score: float) -> None:
    for position in range(len(sequence)):
        search.members[0, position] = sequence[position]
    search.scores[0] = score
