"""Ruin and recreate under simulated annealing."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, kernel
from mirp.runtime.rng import below, uniform

from .assignment import change_ship, choose_cheaper_ships, random_voyage
from .costs import measure, total_cost
from .insertion import call_on_the_way, serve_waiting_ports
from .solution import ACCEPTED, BEST, PRESENT, TINY, Solution, copy_voyage, demands_at, open_at
from .stowing import drop_spare_holds
from .string_removal import remove_strings

# Shares of the moves: those that only reorder and reassign linked voyages, and those that change a ruined one's ship.
REASSIGNING = 0.2
CHANGING_SHIP = 0.2
# The estimates leave out what a ship pays between linked voyages, so there only some moves follow them.
TRUSTING_ESTIMATES = 0.5
# The shares of moves that look for calls on the way, with and without linked voyages.
DETOURING_LINKED, DETOURING = 0.7, 0.1


@kernel
def _ruin(solution: Solution) -> None:
    rng = solution.rng
    if solution.fleet.linked and uniform(rng) < REASSIGNING:
        for _ in range(1 + below(rng, 2)):
            voyage = random_voyage(solution, NONE, False)
            if voyage != NONE:
                change_ship(solution, voyage)
        return
    remove_strings(solution, below(rng, len(solution.neighbours)))
    if len(solution.fleet.options) > 1 and uniform(rng) < CHANGING_SHIP:
        voyage = random_voyage(solution, NONE, True)
        if voyage != NONE:
            change_ship(solution, voyage)


@kernel
def _recreate(solution: Solution) -> None:
    rng, linked, mixed = solution.rng, solution.fleet.linked, len(solution.fleet.options) > 1
    serve_waiting_ports(solution)
    detouring = solution.data.empty_calls and uniform(rng) < (DETOURING_LINKED if linked else DETOURING)
    for voyage in range(solution.tally[0].end):
        if solution.voyages[voyage].touched and solution.voyages[voyage].last > 0:
            if detouring:
                call_on_the_way(solution, voyage)
            if mixed:
                measure(solution, voyage)
    if mixed and (not (linked or solution.data.full_loads) or uniform(rng) < TRUSTING_ESTIMATES):
        choose_cheaper_ships(solution)


@kernel
def _settle(solution: Solution, accepted: bool) -> None:
    """Make the present plan and the last accepted one the same again."""
    tally, rows = solution.tally[0], solution.rows
    origin, target = (PRESENT, ACCEPTED) if accepted else (ACCEPTED, PRESENT)
    for voyage in range(tally.end):
        if solution.voyages[voyage].touched:
            solution.voyages[voyage].touched = False
            copy_voyage(solution, origin * rows + voyage, target * rows + voyage)
    if accepted:
        for ship_class in range(len(solution.usage)):
            solution.usage[ship_class].accepted_cost = solution.usage[ship_class].cost
    waiting, tally.waiting = tally.waiting, 0
    for place in range(waiting):
        port = solution.waiting[place].port
        for demand in demands_at(solution, port):
            solution.open[target, demand] = solution.open[origin, demand]
        if open_at(solution, port) > TINY:
            solution.waiting[tally.waiting].port = port
            tally.waiting += 1


@entry
def anneal(solution: Solution, moves: int, temperature: float, halt: Array) -> None:
    """The first move of all only completes the plan, and is always made."""
    solution = by_reference(solution)
    tally = solution.tally[0]
    for _ in range(moves):
        if tally.cost < np.inf:
            if halt[0] or solution.neighbours.shape[1] == 0:
                break
            _ruin(solution)
        _recreate(solution)
        cost = total_cost(solution)
        accepted = cost < tally.cost - temperature * np.log(1.0 - uniform(solution.rng))
        _settle(solution, accepted)
        if accepted:
            tally.cost = cost
        if accepted and cost < tally.best - 1e-9:
            tally.best = cost
            for voyage in range(tally.end):
                copy_voyage(solution, voyage, BEST * solution.rows + voyage)
                drop_spare_holds(solution, BEST * solution.rows + voyage)
