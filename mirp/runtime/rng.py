"""Random numbers with their state in an array, so that a search is repeatable on any thread.

The generator is Marsaglia's xorshift64 (Journal of Statistical Software 8(14), 2003).
"""

from __future__ import annotations

import numpy as np

from ..data.tables import Array
from .jit import inlined, kernel

_HALF = 2**31 - 1


def new_rng(*seed: int) -> Array:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).view(np.int64) | 1


@inlined
def uniform(rng: Array) -> float:
    """From 0 up to, but never, 1."""
    state = rng[0]
    state ^= state << 13
    state ^= (state >> 7) & (2**57 - 1)
    state ^= state << 17
    rng[0] = state
    return ((state >> 11) & (2**53 - 1)) / 2**53


@inlined
def below(rng: Array, count: int) -> int:
    return int(uniform(rng) * count)


@inlined
def chance(rng: Array, share: float) -> bool:
    return uniform(rng) < share


@inlined
def exponential(rng: Array, mean: float) -> float:
    return -mean * np.log(1.0 - uniform(rng))


@inlined
def normal(rng: Array) -> float:
    """With mean 0 and deviation 1, by Box and Muller's transform."""
    return np.sqrt(-2 * np.log(1 - uniform(rng))) * np.cos(2 * np.pi * uniform(rng))


@kernel
def shuffle(rng: Array, items: Array, count: int) -> None:
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]


@inlined
def spin(rng: Array, wheel: Array) -> int:
    """A number drawn in proportion to weights, of which `wheel` has the running sums."""
    target, low, high = uniform(rng) * wheel[-1], 0, len(wheel) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if wheel[middle] <= target else (low, middle)
    return low


@inlined
def mix(key: int, number: int) -> int:
    """A hash of 62 bits, as two halves that cannot overflow."""
    high = ((key >> 31) * 48271 + (number >> 31) + (number & _HALF) + 2) % 2147483647
    low = ((key & _HALF) * 1583458089 + (number & _HALF) + 2) % 2147483629
    return high << 31 | low
