"""The search's loop: simulated annealing, in which a move may be followed by others that mend what it leaves lacking."""

from __future__ import annotations

import numpy as np

from ...core.trade import EPSILON, NONE
from ...runtime.dice import below, spin, uniform
from ...runtime.jit import by_reference, entry, kernel
from .editing import copy_voyage, has_free_rows
from .evaluator import apply_edits, evaluate, price_legs
from .moves import SERVE, SHIFT_TIME, make_move, serve
from .routes import TINY, Routes, accept, clear, head_of, is_real, record, save_call, start_of, undo
from .state import Search, chance
from .stocks import mark_stale, take_stock
from .timing import retime

# A move adds no more calls than this.
SPARE_ROWS = 256
ADAPT_EVERY = 256


@kernel
def _load(search: Search) -> None:
    """Go on from the plan that is given."""
    routes, given = search.routes, search.given
    clear(routes)
    for number in range(len(routes.silos)):
        mark_stale(routes, head_of(routes, routes.data.silos[number].port) + 1, number)
    for ship in range(len(routes.data.ships)):
        previous, row = start_of(ship), given.calls[start_of(ship)].next
        while is_real(routes, row):
            original = given.calls[row].voyage
            number = copy_voyage(routes, given, original, previous, given.voyages[original].kept)
            previous, row = routes.voyages[number].last, given.calls[given.voyages[original].last].next
    price_legs(routes, 1.0)
    apply_edits(search)
    while not retime(routes, np.inf):
        pass
    for ship in range(len(routes.data.ships)):
        save_call(routes, start_of(ship))
    accept(routes)
    search.status[0].best_cost, search.status[0].best_breach = np.inf, np.inf


@kernel
def _adapt_weights(search: Search) -> None:
    """A limit gets dearer while it is broken, and cheaper while it is kept."""
    routes, totals, prices = search.routes, search.routes.totals[0], search.routes.prices[0]
    least, rise, fall = search.settings[0].least_weight, search.settings[0].rise, search.settings[0].fall
    prices.weight = min(max(least, prices.weight * (rise if totals.faults > TINY else fall)), 1e6)
    totals.objective = totals.cost + prices.weight * totals.faults + prices.breach * totals.breaches
    for number in range(len(routes.silos)):
        sums, price = routes.silos[number], routes.data.silos[number].price
        broken = sums.breach > TINY or (sums.cost > TINY and sums.relief < 1)
        sums.weight = min(max(least * sums.carriage, sums.weight * (rise if broken else fall)), 1e6 * sums.carriage)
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
def _any_lack(search: Search) -> tuple[int, int]:
    """A silo, and a call before which it is lacking or at which it has an excess; or NONE."""
    routes, count = search.routes, len(search.routes.silos)
    if count == 0:
        return NONE, NONE
    number = below(search.rng, count)
    for _ in range(count):
        number = number + 1 if number + 1 < count else 0
        if routes.silos[number].lacking + routes.silos[number].breach > TINY:
            product, found, seen = routes.data.silos[number].product, NONE, 0
            row = routes.calls[head_of(routes, routes.data.silos[number].port)].after
            while True:
                if routes.lots[row, product].lacking + routes.lots[row, product].breach > TINY:
                    seen += 1
                    found = row if below(search.rng, seen) == 0 else found
                if not is_real(routes, row):
                    return found, number
                row = routes.calls[row].after
    return NONE, NONE


@kernel
def _new_lack(routes: Routes) -> tuple[int, int, float]:
    """The call and silo where the present change has added most to what is lacking, and the price of all it added."""
    found, silo, most, total = NONE, NONE, TINY, 0.0
    for place in range(routes.counts[0].lots):
        row, product = routes.lot_log[place].call, routes.lot_log[place].product
        lot, old = routes.lots[row, product], routes.saved.lots[row, product]
        if lot.lacking > old.lacking + TINY:
            number = routes.data.goods[routes.calls[row].port, product].silo
            added = routes.silos[number].relief * (lot.cost - old.cost) + routes.silos[number].weight * (lot.breach - old.breach)
            total += added
            if added > most:
                found, silo, most = row, number, added
    return found, silo, total


@kernel
def _any_drop(search: Search, near: int) -> int:
    """A discharge call of the voyage of `near` or, for NONE, of any."""
    routes, first = search.routes, head_of(search.routes, len(search.routes.ports))
    for _ in range(20):
        row = near if near != NONE else first + below(search.rng, routes.counts[0].top - first)
        if routes.calls[row].live:
            if not routes.calls[row].loading:
                return row
            if near != NONE:
                return routes.voyages[routes.calls[row].voyage].last
        near = NONE
    return NONE


@kernel
def _first_edit(search: Search, move: int) -> bool:
    routes, near = search.routes, NONE
    if move == SERVE or chance(search, search.settings[0].focus):
        row, silo = _any_lack(search)
        if row != NONE and (move == SERVE or routes.counts[0].top == head_of(routes, len(routes.ports))):
            return serve(search, row, silo)
        if row != NONE:
            near = row if is_real(routes, row) and chance(search, 0.5) else routes.calls[row].before
            while is_real(routes, near) and chance(search, 0.5):
                near = routes.calls[near].previous
    row = _any_drop(search, near)
    return move != SERVE and row != NONE and make_move(search, move, row)


@kernel
def _try_move(search: Search, move: int, threshold: float) -> bool:
    routes, totals = search.routes, search.routes.totals[0]
    if not _first_edit(search, move):
        return False
    search.stats[move, 0] += 1
    cut = chance(search, 0.6 if move == SHIFT_TIME else search.tune[11])
    for depth in range(int(search.tune[12])):
        if not evaluate(search, threshold, cut):
            return False
        if totals.objective < threshold:
            search.stats[move, 4] += depth > 0
            return True
        row, silo, added = _new_lack(routes)
        if row == NONE or totals.objective - added > threshold or not chance(search, search.tune[13]):
            return False
        if depth + 1 == int(search.tune[12]) or not serve(search, row, silo):
            return False
    return False


@entry
def anneal(search: Search, moves: int, load: bool) -> None:
    """Make so many moves with the present settings. With `load`, begin from the plan that is given."""
    search = by_reference(search)
    routes, status, settings = search.routes, search.status[0], search.settings[0]
    if load:
        _load(search)
    _note_best(search)
    for turn in range(moves):
        if search.halt[0] or not has_free_rows(routes, SPARE_ROWS) or (settings.until_valid and status.best_breach == 0):
            return
        if turn % ADAPT_EVERY == 0:
            _adapt_weights(search)
        move, before, timings = spin(search.rng, search.wheel), routes.totals[0].objective, routes.counts[0].timings
        status.moves, status.sum_of_objectives, status.move = status.moves + 1, status.sum_of_objectives + before, move
        if _try_move(search, move, before - settings.temperature * np.log(1.0 - uniform(search.rng))):
            search.stats[move, 2] += abs(routes.totals[0].objective - before) > 1e-6
            search.stats[move, 3] += max(0.0, before - routes.totals[0].objective) / settings.temperature
            accept(routes)
            _note_best(search)
        else:
            undo(routes)
        search.stats[move, 5] += routes.counts[0].timings - timings
