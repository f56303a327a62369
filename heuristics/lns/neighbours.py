"""Which ports are near which, and random choices that favour them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.tables import Array
from mirp.runtime.jit import inlined, kernel
from mirp.runtime.rng import below, chance, uniform

# Ports with no leg between them are still neighbours, after the others.
NO_LEG = 1e200
# A near port is one of this many, but now and then it is any.
NEAREST, ANYWHERE = 24, 0.02
# How often the nearest loading port with a product is taken, and otherwise the next, and so on.
NEAREST_SOURCE = 0.7


class Neighbours(NamedTuple):
    sinks: Array  # [port]: the discharge ports, nearest first, beginning with itself if it is one
    sources: Array  # [port]: the same for loading ports


def neighbours_of(data: ProblemData) -> Neighbours:
    apart = np.minimum(np.minimum(data.distance, data.distance.T), NO_LEG)
    np.fill_diagonal(apart, -1.0)
    kinds = np.flatnonzero(~data.ports["loading"]), np.flatnonzero(data.ports["loading"])
    return Neighbours(*(np.ascontiguousarray(ports[np.argsort(apart[:, ports], kind="stable")]) for ports in kinds))


@kernel
def near(rng: Array, ranked: Array, port: int) -> int:
    """One of a port's neighbours in a table, more often the nearer it is."""
    count, draw = ranked.shape[1], uniform(rng)
    if count > NEAREST and chance(rng, ANYWHERE):
        return ranked[port, below(rng, count)]
    return ranked[port, int(_favour_low(draw, count) * min(count, NEAREST))]


@inlined
def _favour_low(draw: float, count: int) -> float:
    """More strongly where there are many to choose from."""
    return draw * draw * draw if 3 * count > NEAREST else draw * draw


@kernel
def source_for(rng: Array, data: ProblemData, sources: Array, port: int, product: int) -> int:
    """A loading port with a product, more often the nearer it is; or NONE."""
    found = NONE
    for rank in range(sources.shape[1]):
        if data.goods[sources[port, rank], product].handled:
            found = sources[port, rank]
            if chance(rng, NEAREST_SOURCE):
                break
    return found
