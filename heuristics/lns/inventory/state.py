"""What one replica's search holds beside its plan."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import ProblemData
from mirp.data.tables import Array, table

from ...core.evaluator.routes import Routes, Solution, new_routes, new_solution
from ..neighbours import Neighbours

# The search for an augmenting path has room for this many steps.
MOST_STEPS = 256
MOST_FAULTY = 32


class Search(NamedTuple):
    routes: Routes
    best: Solution
    given: Solution  # a plan to go on from
    former: Solution  # the plan whose changes are priced
    neighbours: Neighbours
    carrying: Array  # [silo]: about what it costs to bring one unit, which is the unit of its weight
    wheel: Array  # the running sums of the moves' weights
    rng: Array
    halt: Array  # set from outside to end the search
    settings: Array  # one row, which the caller sets between batches of moves
    status: Array  # one row
    faulty: Array  # some calls that had a fault when the weights were last adapted
    flow: Array  # one row: the state of the search for an augmenting path
    steps: Array  # its tree
    wants: Array  # scratch for stowing: [product]


def new_search(
    data: ProblemData,
    size: int,
    former: Solution,
    neighbours: Neighbours,
    carrying: Array,
    wheel: Array,
    rng: Array,
    halt: Array,
) -> Search:
    settings = (
        "unit",
        "change_price",
        "temperature",
        "least_weight",
        "most_weight",
        "rise",
        "fall",
        "focus",
        "stirring",
    )
    return Search(
        new_routes(data, size),
        new_solution(data, size),
        former,
        former,
        neighbours,
        carrying,
        wheel,
        rng,
        halt,
        table(1, **dict.fromkeys(settings, float), until_valid=bool, keeps_routes=bool),
        table(
            1,
            best_breach=float,
            best_cost=float,
            sum_of_objectives=float,
            moves=int,
            valid_moves=int,
            since_adapting=int,
            faulty=int,
        ),
        np.zeros(MOST_FAULTY, np.int64),
        table(1, searches=int, steps=int, barred=int, lag=float, least=float, guard=bool),
        table(MOST_STEPS, call=int, sign=int, parent=int, through=int, most=float, cost=float),
        table(len(data.clashes), left=float, room=float, lifted=float, bias=float),
    )
