"""Sail a plan again and again under random delays, call by call in the order of time.

A *trial* bends its own copy of the data's speeds and rates. The evaluator then gives each time, stock and cost.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.silos import PINNED_SLACK
from mirp.data.tables import Array, Record, table
from mirp.runtime.jit import by_reference, entry, inlined, kernel
from mirp.runtime.rng import normal

from ..core.calendars import MOMENT, last_opening, next_opening, time_to_leave
from ..core.curves import flowed_by, order_at
from ..core.evaluator.berthing import free_berth, price_idling, ready_time
from ..core.evaluator.booking import book_first_gap, cancel
from ..core.evaluator.editing import commit, copy_plan
from ..core.evaluator.legs import price_cargo, price_leg, price_washes
from ..core.evaluator.log import accept
from ..core.evaluator.routes import Routes, Solution, head_of, is_real, new_routes, start_of
from ..core.evaluator.stocks import FORGIVEN_LOSS, restart, set_times, take_stock
from ..core.prices import typical_voyage_time

# A valid plan's times may be off by twice what the verifier forgives: this share of a time, and this much more.
GRACE_SHARE, GRACE = 2e-6, 2e-4
# The allowance is the lesser of these shares, of the horizon and of a typical voyage: 22 minutes in a month.
OF_HORIZON, OF_VOYAGE = 5e-4, 0.01


class Trials(NamedTuple):
    routes: Routes
    planned: Solution  # whose calls have the same numbers in `routes`
    sailing: float  # the deviations of the factors' logarithms
    handling: float
    demand: float
    allowance: float  # by how much a call may slip, and still have the window, laycan and turn that were planned
    rng: Array
    usual_ships: Array  # the data's tables as the instance has them
    usual_goods: Array
    usual_pieces: Array
    fleet: Array  # [ship]: its next call, when it is ready there, when it asks for a berth, and its turn
    calls: Array  # [call]: sums over the trials
    silos: Array  # [silo]: the same


def new_trials(
    data: ProblemData, planned: Solution, rng: Array, sailing: float, handling: float, demand: float
) -> Trials:
    """The three figures are deviations as shares of the mean."""
    sailing, handling, demand = (float(np.sqrt(np.log1p(share**2))) for share in (sailing, handling, demand))
    voyage_time = typical_voyage_time(data) if len(data.ships) else data.horizon
    return Trials(
        new_routes(data, len(planned.calls)),
        planned,
        sailing,
        handling,
        demand,
        min(OF_HORIZON * data.horizon, OF_VOYAGE * voyage_time) + GRACE,
        rng,
        data.ships.copy(),
        data.goods.copy(),
        data.pieces.copy(),
        table(len(data.ships), call=int, ready=float, wished=float, turn=float),
        table(len(planned.calls), delay=float, lost=float, failures=int, too_late=bool),
        table(len(data.silos), lost=float, dry=int, short=int),
    )


@inlined
def _factor(rng: Array, deviation: float) -> float:
    """Log-normal, with a mean of 1."""
    return np.exp(deviation * (normal(rng) - 0.5 * deviation)) if deviation > 0 else 1.0


@kernel
def _draw_demand(trials: Trials) -> None:
    data = trials.routes.data
    for silo in data.silos:
        if trials.demand > 0 and not (silo.ordered or data.ports[silo.port].loading):
            factor, before = _factor(trials.rng, trials.demand), flowed_by(data, silo, data.horizon)
            for piece in range(silo.first_piece, silo.end_piece):
                data.pieces[piece].rate = factor * trials.usual_pieces[piece].rate
                data.pieces[piece].flowed = factor * trials.usual_pieces[piece].flowed
            silo.total += flowed_by(data, silo, data.horizon) - before


@kernel
def _set_out(trials: Trials, ship: int, row: int) -> None:
    """Sail to a call, or home. A ship that is late sails as much faster as it must, and can."""
    routes, cursor, factor = trials.routes, trials.fleet[ship], _factor(trials.rng, trials.sailing)
    vessel, usual, call = routes.data.ships[ship], trials.usual_ships[ship], routes.calls[row]
    vessel.speed, vessel.ballast_speed = usual.speed / factor, usual.ballast_speed / factor
    price_leg(routes, row)
    cursor.call = row
    if call.live:
        # A delay binds the ship to nothing.
        commit(routes, row, NONE)
        if row == routes.voyages[call.voyage].first:
            price_washes(routes, call.voyage)
        cursor.ready, start = ready_time(routes, row), trials.planned.calls[row].start
        cursor.wished = _no_sooner(cursor.ready, start)
        cursor.turn = start if cursor.wished <= start + trials.allowance else cursor.wished


@inlined
def _grace(time: float) -> float:
    return GRACE_SHARE * time + GRACE


@inlined
def _no_sooner(time: float, planned: float) -> float:
    return planned if time <= planned + _grace(planned) else time


@kernel
def _set_paces(trials: Trials, ship: int, port: int, factor: float) -> None:
    data = trials.routes.data
    data.ships[ship].pace = factor * trials.usual_ships[ship].pace
    for product in range(data.goods.shape[1]):
        data.goods[port, product].pace = factor * trials.usual_goods[port, product].pace


@kernel
def _cancel_late_orders(trials: Trials, row: int, start: float) -> bool:
    """Cargo for an order stays aboard if the call cannot start within the laycan that it was meant for."""
    routes, data, planned, cancelled = trials.routes, trials.routes.data, trials.planned.calls[row], False
    for number in range(data.ports[planned.port].first_silo, data.ports[planned.port].end_silo):
        silo = data.silos[number]
        lot = routes.lots[row, silo.product]
        if silo.ordered and lot.quantity > 0:
            order = order_at(data, silo, planned.start - _grace(planned.start))
            if order == silo.end_order or start > data.orders[order].latest + PINNED_SLACK:
                trials.calls[row].lost += lot.quantity
                lot.quantity, cancelled = 0.0, True
    trials.calls[row].too_late |= cancelled
    price_cargo(routes, row)
    return cancelled


@kernel
def _miss_call(trials: Trials, row: int) -> None:
    """No window is left. The ship moves nothing there and, if it came to load, nothing on the whole voyage."""
    routes, call, emptied = trials.routes, trials.routes.calls[row], row
    trials.calls[row].too_late = True
    while emptied == row or (call.loading and routes.calls[emptied].voyage == call.voyage):
        for product in range(routes.lots.shape[1]):
            routes.lots[emptied, product].quantity = 0.0
        emptied = routes.calls[emptied].next
    price_cargo(routes, row)


@kernel
def _find_berth(trials: Trials, row: int, wished: float, lingers: bool) -> bool:
    """Book a call that has departed from the plan. False if it cannot start by the horizon."""
    routes, port = trials.routes, trials.routes.calls[row].port
    closed = last_opening(routes.data, port, wished)
    wished = closed if wished - closed <= _grace(wished) else wished
    _cancel_late_orders(trials, row, wished)
    if next_opening(routes.data, port, wished) == np.inf:
        _miss_call(trials, row)
        set_times(routes, row, wished, wished, True)
        return True
    while True:
        booked, start = book_first_gap(routes, row, wished, lingers)
        if booked or not _cancel_late_orders(trials, row, start):
            return booked


@kernel
def _fits_nearly(trials: Trials, row: int) -> bool:
    """Whether no silo lacks more room than it makes within the allowance."""
    routes, port = trials.routes, trials.routes.data.ports[trials.routes.calls[row].port]
    for number in range(port.first_silo, port.end_silo):
        silo = routes.data.silos[number]
        lot, forgiven = routes.lots[row, silo.product], trials.allowance * silo.rate + _grace(silo.span)
        if lot.quantity > 0 and not silo.ordered and lot.level > lot.brim + forgiven:
            return False
    return True


@kernel
def _keep_to_plan(trials: Trials, row: int, wished: float, lingers: bool) -> bool:
    """Book a call within the allowance of its planned times, whatever the calendars say. False if it cannot be."""
    routes, data, call, planned = trials.routes, trials.routes.data, trials.routes.calls[row], trials.planned.calls[row]
    start = wished
    if routes.ports[call.port].has_queue:
        start = max(start, routes.calls[routes.calls[head_of(routes, call.port) + 1].before].start)
    if start > planned.start + trials.allowance:
        return False
    if data.ports[call.port].berths > 0:
        set_times(routes, row, start, start, True)
        start = free_berth(routes, row, start)
        cancel(routes, row)
    start = _no_sooner(start, planned.start)
    end = start + call.pumping
    if lingers or end >= planned.end:
        end = _no_sooner(end, planned.end)
    else:
        end = min(time_to_leave(data, call.port, end), planned.end)
    if start > planned.start + trials.allowance or end > planned.end + trials.allowance:
        return False
    # The stocks know a call's laycan, and whether it is within the horizon, by its start.
    counted = planned.start if data.ports[call.port].has_orders or start > data.horizon else start
    set_times(routes, row, counted, end, True)
    take_stock(routes)
    if not _fits_nearly(trials, row):
        cancel(routes, row)
        return False
    call.start = start
    return True


@kernel
def _make_call(trials: Trials, ship: int) -> None:
    routes, cursor, horizon = trials.routes, trials.fleet[ship], trials.routes.data.horizon
    row = cursor.call
    call, planned = routes.calls[row], trials.planned.calls[row]
    _set_paces(trials, ship, call.port, 1.0)
    price_cargo(routes, row)
    lingers = planned.end > planned.start + call.pumping + MOMENT
    _set_paces(trials, ship, call.port, _factor(trials.rng, trials.handling))
    price_cargo(routes, row)
    if _keep_to_plan(trials, row, cursor.wished, lingers):
        pass
    elif cursor.wished > horizon + MOMENT:
        # Its cargo still counts towards the final stock, after that of every call that started in time.
        _cancel_late_orders(trials, row, cursor.wished)
        set_times(routes, row, horizon, horizon, True)
        take_stock(routes)
        call.start, call.end = cursor.wished, cursor.wished + call.pumping
    elif _find_berth(trials, row, cursor.wished, lingers):
        take_stock(routes)
    else:
        cursor.wished = cursor.turn = max(horizon, cursor.wished) + trials.allowance + 2 * MOMENT
        return
    price_idling(routes, row, min(cursor.ready, call.start), 0.0)
    trials.calls[row].delay += max(0.0, call.start - planned.start)
    _set_out(trials, ship, call.next)


@inlined
def _goes_first(trials: Trials, ship: int, other: int) -> bool:
    """Of two that come together, the one that is to leave first; an instant call may precede a long one."""
    one, two = trials.fleet[ship], trials.fleet[other]
    if abs(one.turn - two.turn) > _grace(one.turn):
        return one.turn < two.turn
    return trials.planned.calls[one.call].end < trials.planned.calls[two.call].end


@kernel
def _sail_fleet(trials: Trials) -> None:
    """First come, first served."""
    routes, fleet = trials.routes, trials.fleet
    for ship in range(len(fleet)):
        _set_out(trials, ship, routes.calls[start_of(ship)].next)
    while True:
        first = NONE
        for ship in range(len(fleet)):
            if is_real(routes, fleet[ship].call) and (first == NONE or _goes_first(trials, ship, first)):
                first = ship
        if first == NONE:
            return
        _make_call(trials, first)


@kernel
def _count_losses(trials: Trials, number: int, outcome: Record) -> None:
    """A stock-out is put down to the call that ends it."""
    routes, silo, tally = trials.routes, trials.routes.data.silos[number], trials.silos[number]
    row, lost, blamed, forbidden = routes.calls[head_of(routes, silo.port)].after, 0.0, 0.0, 0.0
    while True:
        lot = routes.lots[row, silo.product]
        missed = max(0.0, lot.flow - lot.opening)
        forbidden += min(missed, lot.breach) if silo.ordered else missed * silo.hard
        if not is_real(routes, row):
            break
        lost += missed
        if lot.quantity > 0 and lost > blamed + FORGIVEN_LOSS and not silo.ordered:
            trials.calls[row].lost += lost - blamed
            trials.calls[row].too_late, blamed = True, lost
        row = routes.calls[row].after
    if lost + missed <= FORGIVEN_LOSS:
        return
    unmet = max(0.0, flowed_by(routes.data, silo, routes.data.horizon) - lot.opening)
    dry, short = silo.ordered or lost + unmet > FORGIVEN_LOSS, not silo.ordered and missed - unmet > FORGIVEN_LOSS
    tally.lost, tally.dry, tally.short = tally.lost + lost + missed, tally.dry + dry, tally.short + short
    outcome.lost += lost + missed
    outcome.sound &= forbidden <= FORGIVEN_LOSS
    outcome.dry, outcome.short = outcome.dry or dry, outcome.short or short


@entry
def sail_trials(trials: Trials, outcomes: Array) -> None:
    """One trial for each row of `outcomes`, which gets its cost, its loss, and the kinds of loss."""
    trials = by_reference(trials)
    routes = trials.routes
    for outcome in outcomes:
        _draw_demand(trials)
        restart(routes)
        copy_plan(routes, trials.planned)
        _sail_fleet(trials)
        accept(routes)
        outcome.cost, outcome.sound = routes.totals[0].cost, True
        for silo in range(len(routes.silos)):
            _count_losses(trials, silo, outcome)
        for call in trials.calls:
            call.failures, call.too_late = call.failures + call.too_late, False
