"""Anneal the structure of a small plan. Its linear program proposes the times and quantities of each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.evaluator import evaluate, link_routes, shortfall
from ...core.linear.highs import solve_with_highs
from ...core.linear.program import Program, new_program
from ...core.linear.writing import read_solution, write_program
from ...core.schedule import ACCEPTED, BEST, PRESENT, Schedule, copy_voyage
from ...core.trade import NONE
from ...runtime.dice import spin
from ...runtime.jit import Array, by_reference, entry, kernel, table
from ..state import Search, allowance, chance, is_better
from .reshaping import make_sound, reshape
from .simplex import SOLVED, UNDECIDED, Tableau, new_tableau, solve_program

MOST_CALLS = 64
MOST_EDITS, ANOTHER_EDIT = 4, 0.45
MEMO_SIZE = 2**17
# A moderate price may buy a loss that the same structure could avoid, so such a loss is priced again.
PROHIBITIVE = 1e4
# A smaller loss in a program's solution is rounding.
LEAST_LOSS = 1e-5


class Structures(NamedTuple):
    search: Search
    program: Program
    tableau: Tableau
    nudge: float
    memo: Array  # what each structure tried costs, or at least costs
    present: Array  # one row: the accepted plan's objective, and a trial handed over to HiGHS


def new_structures(search: Search, nudge: float) -> Structures:
    program, memo = new_program(search.plan, MOST_CALLS), table(MEMO_SIZE, key=int, price=float, least=float)
    return Structures(
        search,
        program,
        new_tableau(program),
        nudge,
        memo,
        table(1, objective=float, threshold=float, handed_over=int, undecided=bool, solved_by_highs=bool),
    )


@kernel
def _copy_layer(plan: Schedule, layer: int, target: int) -> int:
    """Copy a layer's routes, without gaps. Returns the rows used. Links count from a layer's first row."""
    origin, base, used = layer * plan.rows, target * plan.rows, len(plan.trade.ships)
    for ship in range(len(plan.trade.ships)):
        copy_voyage(plan, origin + ship, base + ship)
        previous, voyage = ship, plan.voyages[origin + ship].next
        while voyage != NONE:
            copy_voyage(plan, origin + voyage, base + used)
            plan.voyages[base + previous].next, plan.voyages[base + used].previous = used, previous
            previous, voyage, used = used, plan.voyages[origin + voyage].next, used + 1
    return used


@kernel
def _keep_if_best(structures: Structures, cost: float, short: float) -> None:
    """The evaluator has the last word on a solution that the program takes for the best so far."""
    plan, tally = structures.search.plan, structures.search.tally[0]
    if is_better(short, cost + structures.nudge, tally) and evaluate(plan, PRESENT):
        short = shortfall(plan)
        if is_better(short, plan.totals[0].cost, tally):
            tally.best_shortfall, tally.best = short, plan.totals[0].cost
            _copy_layer(plan, PRESENT, BEST)


@kernel
def _take_solution(structures: Structures, threshold: float) -> tuple[float, float]:
    """Accept the solved trial if it costs less than `threshold`. Returns that cost, and its loss at hard limits."""
    plan, price = structures.search.plan, structures.program.outline[0].hard_price
    cost, fines = read_solution(plan, structures.program)
    if cost + fines < threshold:
        _copy_layer(plan, PRESENT, ACCEPTED)
        structures.present[0].objective = cost + fines
    short = fines / price if fines > LEAST_LOSS * price else 0.0
    _keep_if_best(structures, cost, short)
    return cost + fines, short


@kernel
def _consider(structures: Structures, hard_price: float, threshold: float) -> bool:
    """Price the trial, and accept it if it costs less than `threshold`. False if our simplex cannot tell."""
    plan, program, tally = structures.search.plan, structures.program, structures.search.tally[0]
    outline, limit = program.outline[0], threshold
    for turn in range(2):
        outline.hard_price = hard_price * (PROHIBITIVE if turn else 1.0)
        if not write_program(plan, program, limit):
            break
        known = structures.memo[outline.key & (MEMO_SIZE - 1)]
        if known.key == outline.key and known.price == outline.hard_price and known.least >= limit:
            break
        status = solve_program(plan.trade, program, structures.tableau, limit, structures.nudge)
        if status == UNDECIDED:
            structures.present[0].threshold = -np.inf if turn else threshold
            return False
        known.key, known.price, known.least = outline.key, outline.hard_price, limit
        if status != SOLVED:
            break
        known.least, short = _take_solution(structures, -np.inf if turn else np.inf)
        if short == 0 or (tally.best_shortfall == 0 and known.least >= tally.best):
            break
        limit = tally.best if tally.best_shortfall == 0 else np.inf
    return True


@entry
def _work(
    structures: Structures, wheel: Array, layer: int, move: int, end: int, temperature: float, price: float
) -> int:
    """Make the moves from `move` up to `end`, of which move 0 only prices a layer's plan. Returns the next one.

    It stops early at a trial that our simplex cannot decide, and leaves that program written for HiGHS.
    """
    structures = by_reference(structures)
    search, plan, present = structures.search, structures.search.plan, structures.present[0]
    if present.solved_by_highs:
        _take_solution(structures, present.threshold)
    present.undecided = present.solved_by_highs = structures.program.outline[0].as_at_present = False
    if move == 0:
        present.objective = np.inf
        if layer == PRESENT:
            link_routes(plan)
        if layer != ACCEPTED:
            _copy_layer(plan, layer, ACCEPTED)
    while move < end and not (move and search.halt[0]):
        rows = _copy_layer(plan, ACCEPTED, PRESENT)
        for turn in range(MOST_EDITS if move else 0):
            if rows != NONE and (turn == 0 or chance(search, ANOTHER_EDIT / turn)):
                rows = reshape(search, spin(search.dice, wheel), rows)
        sound, move = move == 0 or (rows != NONE and 0 <= make_sound(search) <= MOST_CALLS), move + 1
        if sound and not _consider(structures, price, present.objective + allowance(search, temperature)):
            structures.program.outline[0].as_at_present = True
            present.undecided = write_program(plan, structures.program, np.inf)
            break
    return move


def explore(structures: Structures, wheel: Array, layer: int, count: int, temperature: float, price: float) -> None:
    """Price a layer's plan, and make `count` moves from it. `price` is that of loss at a hard limit."""
    present, halt, move = structures.present[0], structures.search.halt, 0
    while move == 0 or ((move <= count or present.solved_by_highs) and not halt[0]):
        move = _work(structures, wheel, layer, move, count + 1, temperature, price)
        if present.undecided:
            present.solved_by_highs = solve_with_highs(structures.program, np.inf, halt)
            present.handed_over += 1
