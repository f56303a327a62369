"""The kernels that Python calls: load a plan, construct one, and anneal it by ruin and recreate."""

from __future__ import annotations

import numpy as np

from ..dice import below, uniform
from ..jit import Array, entry, kernel
from ..reference import by_reference
from ..trade import NONE
from ..voyages.schedule import book_calls, calls_before, clear, copy_voyage, firm_up, join, last_voyage
from ..voyages.timing import price_voyage, sail
from .drafting import fit_draft, may_be_flexible
from .recreate import DRAFT, next_loss, serve
from .ruin import discharge_start_cargo, ruin
from .state import (
    State,
    accept,
    enter,
    is_stranded,
    keep_as_best,
    mend_chain,
    objective,
    spare,
    stop_watching,
    touch,
    undo,
    watch_port,
)
from .tweaks import tweak

# The share of moves that ruin and recreate. The rest are tweaks, at a tenth of the cost.
RUIN, RUIN_WHERE_SHORT = 0.07, 0.4
MOST_FAILURES = 3


@kernel
def _settle(state: State, keep: bool) -> None:
    if keep:
        accept(state)
    else:
        undo(state)


@kernel
def _note_best(state: State) -> None:
    """Keep the cheapest valid plan or, until there is one, the plan that loses least at hard limits."""
    tally, totals, shortfall = state.tally[0], state.plan.totals[0], 0.0
    if tally.best_shortfall == 0 and (totals.short or totals.cost >= tally.best - 1e-7):
        return
    for ship in range(len(state.trade.ships)):
        shortfall += 1e15 * is_stranded(state, ship)
    for silo in range(len(state.trade.silos) if totals.short else 0):
        shortfall += state.plan.stocks[silo].lost * state.plan.stocks[silo].short
    if (shortfall, totals.cost) < (tally.best_shortfall, tally.best):
        tally.best_shortfall, tally.best = shortfall, totals.cost
        keep_as_best(state)


@entry
def restore(state: State) -> None:
    """Work out the ledgers and costs afresh from the chains of voyages, after Python has changed those.

    Offers become the quantities that the silos take, so that the cost is exact.
    """
    state = by_reference(state)
    _rebook(state)
    firm_up(state.trade, state.plan)
    _rebook(state)
    for voyage in range(state.rows):
        touch(state, voyage)
    accept(state)
    state.tally[0].best = state.tally[0].best_shortfall = np.inf
    _note_best(state)


@kernel
def _rebook(state: State) -> None:
    trade, plan = state.trade, state.plan
    for ship in range(len(trade.ships)):
        plan.voyages[state.rows + ship].next = plan.voyages[ship].next
    clear(trade, plan)
    for ship in range(len(trade.ships)):
        previous, voyage = ship, plan.voyages[state.rows + ship].next
        while voyage != NONE:
            plan.voyages[voyage].onward = 0.0
            join(trade, plan, previous, voyage)
            price_voyage(trade, plan, voyage)
            plan.totals[0].cost += plan.voyages[voyage].cost
            book_calls(trade, plan, voyage)
            previous, voyage = voyage, plan.voyages[voyage].next
        join(trade, plan, previous, NONE)


@entry
def adopt(state: State, keep_cargo: bool) -> None:
    """Add the voyage that Python has put in the draft to its ship's route, changing what no longer fits."""
    state = by_reference(state)
    plan, draft, copy = state.plan, spare(state, DRAFT), spare(state, DRAFT + 1)
    trip, departure = plan.voyages[draft], plan.stops[draft, 0].start
    trip.previous, trip.next = last_voyage(plan, trip.ship), NONE
    if not trip.laden and is_stranded(state, trip.ship):
        copy_voyage(plan, draft, plan, copy)
        _settle(state, discharge_start_cargo(state, trip.ship))
        copy_voyage(plan, copy, plan, draft)
        trip.previous = last_voyage(plan, trip.ship)
        if trip.previous == trip.ship:
            return
    trip.flexible, trip.idle = (
        keep_cargo and may_be_flexible(state, draft),
        0.1 * state.trade.ships[trip.ship].capacity,
    )
    sound = (keep_cargo and sail(state.trade, plan, draft, departure)) or fit_draft(state, draft, departure, NONE)
    voyage = enter(state, draft) if sound else NONE
    _settle(state, voyage != NONE and mend_chain(state, voyage))
    state.tally[0].best = state.tally[0].best_shortfall = np.inf


@kernel
def _discharge_stranded(state: State) -> None:
    for ship in range(len(state.trade.ships)):
        if is_stranded(state, ship):
            _settle(state, discharge_start_cargo(state, ship))


@entry
def construct(state: State, halt: Array) -> None:
    """Serve every loss in the plan, earliest first."""
    state = by_reference(state)
    _discharge_stranded(state)
    for port in range(len(state.trade.ports)):
        watch_port(state, port, 0.0)
    for _ in range(20 * state.rows + 100 * len(state.trade.silos)):
        silo, due = next_loss(state)
        if silo == NONE or halt[0]:
            break
        sound = serve(state, silo, due, 2)[0]
        _settle(state, sound)
        # Time only moves on, or a loss that cannot be prevented would be tried again and again.
        for watch in state.watch:
            watch.since = max(watch.since, due)
        if not sound:
            state.watch[silo].since = due + 0.01 * state.trade.horizon
    stop_watching(state)
    _note_best(state)


@kernel
def _recreate(state: State, threshold: float) -> bool:
    tally, failures = state.tally[0], 0
    for _ in range(12 + 4 * tally.touched):
        silo, due = next_loss(state)
        if silo == NONE:
            break
        # Serving only adds to the ships' costs, so give up once no loss left could pay for them.
        at_stake = 0.0
        for n in range(tally.watched):
            stock = state.plan.stocks[state.watch[n].silo]
            at_stake += stock.lost * stock.price
        if objective(state) - at_stake > threshold:
            return False
        sound, served = serve(state, silo, due, 1)
        failures += not served
        if not sound:
            return False
        if failures > MOST_FAILURES:
            break
    return objective(state) < threshold


@kernel
def _next_spot(state: State) -> tuple[int, float]:
    """A silo and a time to work on. Often it is a loss, and a loss at a hard limit gets dearer each time."""
    trade, plan, dice, totals = state.trade, state.plan, state.dice, state.plan.totals[0]
    silo, time = below(dice, len(trade.silos)), uniform(dice) * trade.horizon
    if uniform(dice) < state.tally[0].focus:
        for _ in range(len(trade.silos) if totals.short else 3):
            stock = plan.stocks[silo]
            if stock.short or (not totals.short and stock.lost > 1e-3):
                rise = stock.price * state.tally[0].growth * stock.short
                stock.price, totals.penalty = stock.price + rise, totals.penalty + rise * stock.lost
                state.tally[0].penalty = totals.penalty
                dry = plan.spells[stock.first + calls_before(plan, trade.silos[silo].port, time)].dry
                return silo, min(trade.horizon, dry if dry < np.inf else plan.spells[stock.first].dry)
            silo = below(dice, len(trade.silos))
    return silo, time


@entry
def anneal(state: State, moves: int, temperature: float, halt: Array) -> None:
    state = by_reference(state)
    if state.tally[0].best_shortfall > 0:
        _discharge_stranded(state)
    _note_best(state)
    for _ in range(moves):
        if halt[0]:
            break
        silo, time = _next_spot(state)
        threshold = objective(state) - temperature * np.log(1.0 - uniform(state.dice))
        if uniform(state.dice) < (RUIN_WHERE_SHORT if state.plan.stocks[silo].short else RUIN):
            keep = ruin(state, silo, time) and _recreate(state, threshold)
        else:
            keep = tweak(state, silo, time, threshold) and objective(state) < threshold
        _settle(state, keep)
        stop_watching(state)
        if keep:
            _note_best(state)
