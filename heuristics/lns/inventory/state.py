"""What one thread's search holds beside its plan."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.trade import Trade
from ...runtime.dice import new_dice, uniform
from ...runtime.jit import Array, inlined, table
from .routes import Routes, Solution, new_routes, new_solution

NEIGHBOURS = 24
# Ports with no leg between them are still neighbours, after the others.
NO_LEG = 1e200
# The search for a way to shift cargo looks at this many calls at most.
MOST_STEPS = 256


class Search(NamedTuple):
    routes: Routes
    best: Solution
    given: Solution  # a plan to go on from
    former: Solution  # the plan whose changes are priced
    rng: Array
    neighbours: Array  # [port]: the discharge ports, nearest first
    sources: Array  # [port]: the loading ports, nearest first
    steps: Array  # scratch: the tree of a search for an augmenting path
    wants: Array  # scratch: [product]
    status: Array  # one row
    settings: Array  # one row: the temperature and the like, which the caller sets between batches of moves
    wheel: Array  # the running sums of the moves' weights
    halt: Array  # set from outside to end the search
    tune: Array
    stats: Array


def new_search(data: Trade, size: int, seed: tuple[int, ...], former: Solution, wheel: Array, halt: Array) -> Search:
    apart = np.minimum(np.minimum(data.distance, data.distance.T), NO_LEG)
    np.fill_diagonal(apart, -1.0)
    nearest = [
        np.ascontiguousarray(ports[np.argsort(apart[:, ports], axis=1, kind="stable")[:, :NEIGHBOURS]])
        for ports in (np.flatnonzero(~data.ports["loading"]), np.flatnonzero(data.ports["loading"]))
    ]
    return Search(
        new_routes(data, size),
        new_solution(data, size),
        new_solution(data, size),
        former,
        new_dice(*seed),
        nearest[0],
        nearest[1],
        table(MOST_STEPS, call=int, sign=int, parent=int, through=int, most=float, cost=float),
        table(len(data.clashes), left=float, room=float, lifted=float, bias=float),
        table(
            1,
            best_cost=float,
            sum_of_objectives=float,
            moves=int,
            best_breach=float,
            searches=int,
            steps=int,
            lag=float,
            least=float,
            guard=bool,
            move=int,
        ),
        table(1, temperature=float, least_weight=float, rise=float, fall=float, focus=float, until_valid=bool),
        wheel,
        halt,
        np.zeros(32),
        np.zeros((40, 6)),
    )


@inlined
def chance(search: Search, share: float) -> bool:
    return uniform(search.rng) < share
