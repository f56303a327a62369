"""The search's loop: simulated annealing, in which a move may be followed by others that mend what it breaks."""

from __future__ import annotations

import numpy as np

from mirp.data import EPSILON, NONE
from mirp.runtime.jit import by_reference, entry, kernel
from mirp.runtime.rng import chance, exponential, spin

from ...core.evaluator.editing import copy_plan, has_free_rows
from ...core.evaluator.legs import price_legs
from ...core.evaluator.log import accept, record, save_call, undo
from ...core.evaluator.routes import TINY, Routes, start_of
from ...core.evaluator.speeds import take_ease_from_times
from ...core.evaluator.stocks import restart
from ...core.evaluator.timing import retime_whatever_it_takes
from .completion import apply_edits, complete
from .flows import mend_flows
from .moves.choosing import SHIFT_RUN, SHIFT_TIME, make_move, note_faulty_calls
from .moves.serving import serve
from .state import Search

# A move adds fewer calls than this, beside those of a former voyage.
SPARE_ROWS = 256
# Weights are adapted after this many moves, or this many for each breach if that is more.
ADAPT_EVERY, MOVES_A_BREACH = 256, 24
# How often cargo that does not fit is cut: usually, and where a voyage shifts in time.
CUT, CUT_ON_SHIFT = 0.3, 0.6
# How often a move that fails only by what it leaves lacking is followed by one that serves that, and the most in a row.
FOLLOW_UP, MOST_FOLLOW_UPS = 0.5, 2


@kernel
def _load(search: Search) -> None:
    """Go on from the plan that is given."""
    routes = search.routes
    restart(routes)
    copy_plan(routes, search.given)
    price_legs(routes)
    apply_edits(search)
    take_ease_from_times(routes)
    if search.settings[0].keeps_routes:
        # Such a plan may come with no cargo.
        search.flow[0].barred, search.flow[0].lag, search.flow[0].guard = NONE, 1.0, True
        mend_flows(search, False)
    retime_whatever_it_takes(routes)
    for ship in range(len(routes.data.ships)):
        save_call(routes, start_of(ship))
    accept(routes)
    search.status[0].best_cost, search.status[0].best_breach = np.inf, np.inf


@kernel
def _adapt_weights(search: Search, rise: float, fall: float) -> None:
    """A limit gets dearer while it is broken, and cheaper while it is kept. A priced loss counts for no more."""
    routes, totals, prices = search.routes, search.routes.totals[0], search.routes.prices[0]
    least, most = search.settings[0].least_weight, search.settings[0].most_weight
    prices.weight = min(max(least, prices.weight * (rise if totals.faults > TINY else fall)), most)
    totals.objective = totals.cost + prices.weight * totals.faults + prices.breach * totals.breaches
    for number in range(len(routes.silos)):
        sums, price, carrying = routes.silos[number], routes.data.silos[number].price, search.carrying[number]
        broken = sums.breach > TINY or (sums.cost > TINY and sums.relief < 1)
        sums.weight = min(max(least * carrying, sums.weight * (rise if broken else fall)), most * carrying)
        sums.relief = sums.weight / price if price > sums.weight else 1.0
        totals.objective += (sums.relief - 1) * sums.cost + sums.weight * sums.breach
    routes.saved.totals[0] = totals


@kernel
def _note_best(search: Search) -> None:
    """Keep the cheapest valid plan or, until there is one, the plan that breaks the rules least."""
    routes, status, totals = search.routes, search.status[0], search.routes.totals[0]
    breach = 0.0
    if totals.breaches > 0:
        if status.best_breach == 0:
            return
        breach = TINY + max(totals.faults, 0.0) / routes.prices[0].quantity
        for sums in routes.silos:
            breach += max(sums.breach, 0.0)
    if breach < status.best_breach or (breach == status.best_breach and totals.cost < status.best_cost - EPSILON):
        status.best_breach, status.best_cost = breach, totals.cost
        record(routes, search.best)


@kernel
def _new_lack(routes: Routes) -> tuple[int, int, float]:
    """The call and silo where the present change has added most to what is lacking, and the price of all it added."""
    found, silo, most, total = NONE, NONE, TINY, 0.0
    for place in range(routes.counts[0].lots):
        row, product = routes.lot_log[place].call, routes.lot_log[place].product
        lot, old = routes.lots[row, product], routes.saved.lots[row, product]
        if lot.lacking > old.lacking + TINY:
            number = routes.data.goods[routes.calls[row].port, product].silo
            sums = routes.silos[number]
            added = sums.relief * (lot.cost - old.cost) + sums.weight * (lot.breach - old.breach)
            total += added
            if added > most:
                found, silo, most = row, number, added
    return found, silo, total


@kernel
def _try_move(search: Search, move: int, focused: bool, threshold: float) -> bool:
    """Whether it brings the objective under a threshold."""
    routes, totals = search.routes, search.routes.totals[0]
    cut = chance(search.rng, CUT_ON_SHIFT if move == SHIFT_TIME or move == SHIFT_RUN else CUT)
    search.flow[0].barred = NONE
    edited, follow_ups = make_move(search, move, focused), 0
    while edited and complete(search, threshold, cut):
        if totals.objective < threshold:
            return True
        row, silo, added = _new_lack(routes)
        promising = row != NONE and totals.objective - added <= threshold and follow_ups < MOST_FOLLOW_UPS
        edited, follow_ups = promising and chance(search.rng, FOLLOW_UP) and serve(search, row, silo), follow_ups + 1
    return False


@entry
def anneal(search: Search, moves: int, load: bool) -> None:
    """Make so many moves with the present settings. With `load`, begin from the plan that is given."""
    search = by_reference(search)
    routes, status, settings = search.routes, search.status[0], search.settings[0]
    if load:
        _load(search)
    _note_best(search)
    _adapt_weights(search, 1.0, 1.0)  # The caller may have changed them.
    for _ in range(moves):
        done = search.halt[0] or (settings.until_valid and status.best_breach == 0)
        if done or not has_free_rows(routes, SPARE_ROWS + len(search.former.calls)):
            return
        status.since_adapting += 1
        if status.since_adapting >= max(ADAPT_EVERY, MOVES_A_BREACH * routes.totals[0].breaches):
            status.since_adapting = 0
            _adapt_weights(search, settings.rise, settings.fall)
            note_faulty_calls(search)
        objective = routes.totals[0].objective
        status.moves, status.sum_of_objectives = status.moves + 1, status.sum_of_objectives + objective
        status.valid_moves += routes.totals[0].breaches == 0
        focused = chance(search.rng, settings.focus)
        temperature = settings.temperature * (settings.stirring if focused and routes.totals[0].breaches > 0 else 1.0)
        if _try_move(search, spin(search.rng, search.wheel), focused, objective + exponential(search.rng, temperature)):
            accept(routes)
            _note_best(search)
        else:
            undo(routes)
