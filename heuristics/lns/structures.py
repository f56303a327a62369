"""Annealing over the structures of a small plan, each priced exactly by its linear program."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..dice import uniform
from ..jit import Array, entry, kernel, table
from ..reference import by_reference
from ..trade import NONE, Trade
from ..voyages.schedule import Schedule, copy_voyage
from .program import Program, new_program, read_solution, write_program
from .reshaping import make_sound, reshape
from .simplex import Tableau, new_tableau, solve_program

MOST_CALLS = 64
MEMO_SIZE = 2**17
# A moderate price may buy a loss that the same structure could avoid, so such a loss is priced again.
PROHIBITIVE = 1e4


class Structures(NamedTuple):
    """The schedule has three layers of `rows` voyages: the trial, the present plan and the best."""

    trade: Trade
    plan: Schedule
    program: Program
    tableau: Tableau
    dice: Array
    rows: int
    nudge: float
    memo: Array  # what each structure tried costs, or at least costs
    tally: Array  # one row


def new_structures(trade: Trade, plan: Schedule, dice: Array, nudge: float) -> Structures:
    rows, stops = len(trade.ships) + MOST_CALLS, max(plan.stops.shape[1], min(trade.max_calls, 8) + 1)
    small = plan._replace(
        voyages=np.zeros(3 * rows, plan.voyages.dtype),
        stops=np.zeros((3 * rows, stops), plan.stops.dtype),
        cargo=np.zeros((3 * rows, stops, plan.cargo.shape[2])),
        stowage=np.zeros((3 * rows, plan.stowage.shape[1]), plan.stowage.dtype),
    )
    program = new_program(trade, small, rows, MOST_CALLS)
    memo = table(MEMO_SIZE, key=int, price=float, least=float)
    tally = table(1, objective=float, best=float, best_penalty=float)
    tally["best"] = tally["best_penalty"] = np.inf
    return Structures(trade, small, program, new_tableau(program), dice, rows, nudge, memo, tally)


@kernel
def _copy_layer(source: Schedule, origin: int, target: Schedule, base: int, ships: int) -> int:
    """Copy the chains that begin at row `origin`, without gaps. Links count from a layer's first row."""
    used = ships
    for ship in range(ships):
        copy_voyage(source, origin + ship, target, base + ship)
        previous, voyage = ship, source.voyages[origin + ship].next
        while voyage != NONE:
            copy_voyage(source, origin + voyage, target, base + used)
            target.voyages[base + previous].next, target.voyages[base + used].previous = used, previous
            previous, voyage, used = used, source.voyages[origin + voyage].next, used + 1
    return used


@kernel
def _consider(search: Structures, hard_price: float, threshold: float) -> None:
    """Price the trial, and make it the present plan if it costs less than `threshold`."""
    trade, plan, program, tally = search.trade, search.plan, search.program, search.tally[0]
    price, limit = hard_price, threshold
    for second_pass in (False, True):
        if not write_program(trade, plan, program, price, limit):
            return
        known = search.memo[program.outline[0].key & (MEMO_SIZE - 1)]
        if known.key == program.outline[0].key and known.price == price and known.least >= limit:
            return
        solved = solve_program(trade, program, search.tableau, limit + 100 * search.nudge, search.nudge)
        cost, penalty = read_solution(trade, plan, program) if solved else (limit, 0.0)
        known.key, known.price, known.least = program.outline[0].key, price, cost + penalty
        if not solved:
            return
        if not second_pass:
            _copy_layer(plan, 0, plan, search.rows, len(trade.ships))
            tally.objective = cost + penalty
        shortfall = penalty / price if penalty / price > 1e-5 else 0.0
        if (shortfall, cost + search.nudge) < (tally.best_penalty, tally.best):
            tally.best_penalty, tally.best = shortfall, cost
            _copy_layer(plan, 0, plan, 2 * search.rows, len(trade.ships))
        if shortfall == 0 or (tally.best_penalty == 0 and cost + penalty >= tally.best):
            return
        price, limit = PROHIBITIVE * hard_price, tally.best if tally.best_penalty == 0 else np.inf


@entry
def explore(search: Structures, moves: int, temperature: float, hard_price: float, halt: Array) -> None:
    """The present plan is priced afresh first, since Python may have replaced it or changed the price."""
    search = by_reference(search)
    trade, plan, dice, tally = search.trade, search.plan, search.dice, search.tally[0]
    tally.objective = np.inf
    for move in range(moves + 1):
        if halt[0] and move > 0:
            break
        rows = _copy_layer(plan, search.rows, plan, 0, len(trade.ships))
        for turn in range(4 if move else 0):
            if rows != NONE and (turn == 0 or uniform(dice) < 0.45 / turn):
                rows = reshape(trade, plan, dice, rows)
        if move == 0 or (rows != NONE and 0 <= make_sound(trade, plan, dice) <= MOST_CALLS):
            _consider(search, hard_price, tally.objective - temperature * np.log(1.0 - uniform(dice)))


@entry
def take_over(search: Structures, source: Schedule, origin: int) -> None:
    """Make the chains that begin at a row of `source` the present plan."""
    _copy_layer(source, origin, search.plan, search.rows, len(search.trade.ships))
