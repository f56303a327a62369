"""Particle swarm optimisation on random keys: a particle's sequence is its items in the order of their keys."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, kernel
from mirp.runtime.rng import uniform

from .fitness import Search, best_member, better, fitness

# Keys start between -1 and 1. The papers' weights let speeds grow without end unless they are capped.
TOP_SPEED = 2.0


class Swarm(NamedTuple):
    inertia: float
    cognitive: float
    social: float
    keys: Array  # [particle, item]
    velocity: Array
    best_keys: Array  # each particle's pBest; `Search.scores` holds its fitness


def keys_of(sequences: Array) -> Array:
    """Evenly spaced keys from -1 to 1 that give these sequences."""
    return np.linspace(-1.0, 1.0, sequences.shape[-1])[np.argsort(sequences, axis=-1)]


def new_swarm(search: Search, inertia: float, cognitive: float, social: float) -> Swarm:
    keys = keys_of(search.members)
    velocity = np.random.default_rng(abs(int(search.rng[0]))).uniform(-TOP_SPEED, TOP_SPEED, keys.shape)
    return Swarm(inertia, cognitive, social, keys, np.asarray(velocity), keys.copy())


@kernel
def _decode(keys: Array, sequence: Array, count: int) -> None:
    """The `count` items with the smallest keys, in order."""
    for item in range(len(keys)):
        place = min(item, count)
        while place > 0 and keys[sequence[place - 1]] > keys[item]:
            if place < count:
                sequence[place] = sequence[place - 1]
            place -= 1
        if place < count:
            sequence[place] = item


@entry
def fly(problem: Any, search: Search, swarm: Swarm, trace: Array, patience: int) -> int:
    """Move the swarm once for each entry of `trace`, which gets gBest's fitness. Returns the moves made.

    Stops early after `patience` moves without a better gBest, unless that is 0.
    """
    problem = by_reference(problem)
    particles, size = swarm.keys.shape
    depth, scores, rng = min(search.depth, size), search.scores, search.rng
    leader, moves, stalled = best_member(scores, particles), 0, 0
    while moves < len(trace) and not search.halt[0] and (patience == 0 or stalled < patience):
        record = scores[leader]
        for particle in range(particles):
            keys, velocity, best_keys = (swarm.keys[particle], swarm.velocity[particle], swarm.best_keys[particle])
            for item in range(size):
                speed = (
                    swarm.inertia * velocity[item]
                    + swarm.cognitive * uniform(rng) * (best_keys[item] - keys[item])
                    + swarm.social * uniform(rng) * (swarm.best_keys[leader, item] - keys[item])
                )
                velocity[item] = max(-TOP_SPEED, min(TOP_SPEED, speed))
                keys[item] += velocity[item]
            _decode(keys, search.trial, depth)
            score = fitness(problem, search.trial, depth)
            if better(score, scores[particle]):
                scores[particle] = score
                for item in range(size):
                    best_keys[item] = keys[item]
        leader = best_member(scores, particles)
        stalled = 0 if scores[leader] < record else stalled + 1
        trace[moves] = scores[leader]
        moves += 1
    return moves


def land(search: Search, swarm: Swarm) -> None:
    """Make gBest the search's best member."""
    leader = int(np.argmin(search.scores))
    search.members[0], search.scores[0] = (np.argsort(swarm.best_keys[leader], kind="stable"), search.scores[leader])
