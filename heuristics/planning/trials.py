"""Sail a plan again and again under random delays, call by call in the order of time.

A *trial* bends its own copy of the trade's speeds and rates. The evaluator then gives each time, stock and cost.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.berthing import first_berth
from ..core.calendars import MOMENT, last_opening, next_opening
from ..core.curves import flowed_by, order_at
from ..core.evaluator import clear_ports, link_routes
from ..core.sailing import approach, handling, idling_cost, passage, ready_time
from ..core.schedule import Schedule
from ..core.stocks import FORGIVEN_LOSS, book_call, settle, spell_of
from ..core.stores import PINNED_SLACK
from ..core.trade import NONE
from ..runtime.dice import normal
from ..runtime.jit import Array, by_reference, entry, inlined, kernel, table

# A valid plan's times may be off by twice what the verifier forgives: this share of a time, and this much more.
GRACE_SHARE, GRACE = 2e-6, 2e-4


class Trials(NamedTuple):
    plan: Schedule
    sailing: float  # the deviations of the factors' logarithms
    handling: float
    demand: float
    dice: Array
    usual_ships: Array  # the trade's tables as the instance has them
    usual_goods: Array
    usual_pieces: Array
    planned: Array  # [call]: its times in the plan
    planned_cargo: Array
    fleet: Array  # [ship]: its next call, when it is ready there, and when it asks for a berth
    upset: Array  # [port]: whether anything there has departed from the plan
    calls: Array  # [call]: sums over the trials
    silos: Array  # [silo]: the same


def new_trials(plan: Schedule, dice: Array, sailing: float, handling: float, demand: float) -> Trials:
    """The three figures are deviations as shares of the mean."""
    trade = plan.trade
    sailing, handling, demand = (float(np.sqrt(np.log1p(share**2))) for share in (sailing, handling, demand))
    return Trials(
        plan,
        sailing,
        handling,
        demand,
        dice,
        trade.ships.copy(),
        trade.goods.copy(),
        trade.pieces.copy(),
        plan.calls.copy(),
        plan.cargo.copy(),
        table(len(trade.ships), voyage=int, call=int, ready=float, wished=float),
        np.zeros(len(trade.ports), np.bool_),
        table(len(plan.calls), delay=float, lost=float, failures=int, too_late=bool),
        table(len(trade.silos), lost=float, dry=int),
    )


@inlined
def _factor(dice: Array, deviation: float) -> float:
    """Log-normal, with a mean of 1."""
    return np.exp(deviation * (normal(dice) - 0.5 * deviation)) if deviation > 0 else 1.0


@kernel
def _draw_demand(trials: Trials) -> None:
    trade = trials.plan.trade
    for port in range(len(trade.ports)):
        trials.upset[port] = False
    for number in range(len(trade.silos) if trials.demand > 0 else 0):
        silo = trade.silos[number]
        if not (silo.ordered or trade.ports[silo.port].loading):
            factor, before = _factor(trials.dice, trials.demand), flowed_by(trade, silo, trade.horizon)
            for piece in range(silo.first_piece, silo.end_piece):
                trade.pieces[piece].rate = factor * trials.usual_pieces[piece].rate
                trade.pieces[piece].flowed = factor * trials.usual_pieces[piece].flowed
            silo.total += flowed_by(trade, silo, trade.horizon) - before
            trials.upset[silo.port] = True


@kernel
def _set_out(trials: Trials, ship: int, voyage: int, call: int) -> None:
    """Sail from the end of a voyage's call to the next, or home."""
    plan, cursor, factor = trials.plan, trials.fleet[ship], _factor(trials.dice, trials.sailing)
    vessel, usual = plan.trade.ships[ship], trials.usual_ships[ship]
    vessel.speed, vessel.ballast_speed = usual.speed / factor, usual.ballast_speed / factor
    cursor.voyage, cursor.call = voyage, call + 1
    if cursor.call == plan.voyages[voyage].end:
        cursor.voyage = plan.voyages[voyage].next
        if cursor.voyage == NONE:
            plan.totals[0].cost += approach(plan, voyage, NONE)[1]
            return
        cursor.call = plan.voyages[cursor.voyage].first
        _stow_as_planned(trials, cursor.voyage)
    plan.totals[0].cost += passage(plan, cursor.voyage, cursor.call)[1]
    cursor.ready, start = ready_time(plan, cursor.voyage, cursor.call), trials.planned[cursor.call].start
    cursor.wished = start if cursor.ready <= start + _grace(start) else cursor.ready


@inlined
def _grace(time: float) -> float:
    return GRACE_SHARE * time + GRACE


@kernel
def _stow_as_planned(trials: Trials, voyage: int) -> None:
    for call in range(trials.plan.voyages[voyage].first, trials.plan.voyages[voyage].end):
        for product in range(trials.plan.cargo.shape[1]):
            trials.plan.cargo[call, product] = trials.planned_cargo[call, product]


@kernel
def _draw_handling(trials: Trials, ship: int, port: int) -> None:
    trade, factor = trials.plan.trade, _factor(trials.dice, trials.handling)
    trade.ships[ship].pace = factor * trials.usual_ships[ship].pace
    for product in range(trade.goods.shape[1]):
        trade.goods[port, product].pace = factor * trials.usual_goods[port, product].pace


@kernel
def _cancel_late_orders(trials: Trials, row: int, start: float) -> bool:
    """Cargo for an order stays aboard if the call cannot start within the laycan that it was meant for."""
    plan, port, cancelled = trials.plan, trials.plan.trade.ports[trials.plan.calls[row].port], False
    for number in range(port.first_silo, port.end_silo if port.orders else 0):
        silo = plan.trade.silos[number]
        if silo.ordered and plan.cargo[row, silo.product] > 0:
            order = order_at(plan.trade, silo, trials.planned[row].start - _grace(trials.planned[row].start))
            if order == silo.end_order or start > plan.trade.orders[order].latest + PINNED_SLACK:
                trials.calls[row].lost += plan.cargo[row, silo.product]
                plan.cargo[row, silo.product], cancelled = 0.0, True
    trials.calls[row].too_late |= cancelled
    return cancelled


@kernel
def _miss_call(trials: Trials, voyage: int, row: int) -> None:
    """No window is left. The ship moves nothing there and, if it came to load, nothing on the whole voyage."""
    plan, sailed = trials.plan, trials.plan.voyages[voyage]
    trials.calls[row].too_late = True
    for call in range(row, sailed.end if row < sailed.first_drop else row + 1):
        for product in range(plan.cargo.shape[1]):
            plan.cargo[call, product] = 0.0


@kernel
def _find_berth(trials: Trials, voyage: int, row: int, wished: float) -> bool:
    """Time a call that has departed from the plan. False if it cannot start by the horizon."""
    plan, call = trials.plan, trials.plan.calls[row]
    closed = last_opening(plan.trade, call.port, wished)
    wished = closed if wished - closed <= _grace(wished) else wished
    _cancel_late_orders(trials, row, wished)
    if next_opening(plan.trade, call.port, wished) == np.inf:
        _miss_call(trials, voyage, row)
        call.start, call.end = wished, wished
        return True
    while True:
        found = first_berth(plan, voyage, row, wished, handling(plan, voyage, row)[0])
        if not _cancel_late_orders(trials, row, call.start if found else plan.trade.horizon):
            return found


@kernel
def _make_call(trials: Trials, ship: int) -> None:
    plan, cursor, horizon = trials.plan, trials.fleet[ship], trials.plan.trade.horizon
    voyage, row = cursor.voyage, cursor.call
    call, planned = plan.calls[row], trials.planned[row]
    if trials.handling > 0:
        _draw_handling(trials, ship, call.port)
    trials.upset[call.port] |= cursor.wished != planned.start or trials.handling > 0
    overdue = cursor.wished > max(horizon + MOMENT, planned.start)
    if not trials.upset[call.port]:
        call.start, call.end = planned.start, planned.end
    elif overdue:
        # Its cargo still counts towards the final stock, after that of every call that started in time.
        _cancel_late_orders(trials, row, cursor.wished)
        call.start, call.end = horizon, horizon + plan.lineups[call.port].longest
    elif not _find_berth(trials, voyage, row, cursor.wished):
        cursor.wished = max(horizon, cursor.wished) + 2 * MOMENT
        return
    book_call(plan, voyage, row)
    settle(plan)
    pumping, cargo_cost = handling(plan, voyage, row)
    if overdue:
        call.start, call.end = cursor.wished, cursor.wished + pumping
    plan.totals[0].cost += cargo_cost + idling_cost(plan, voyage, row, min(cursor.ready, call.start), pumping)
    trials.calls[row].delay += max(0.0, call.start - planned.start)
    _set_out(trials, ship, voyage, row)


@kernel
def _sail_fleet(trials: Trials) -> None:
    """First come, first served."""
    plan, fleet = trials.plan, trials.fleet
    for ship in range(len(fleet)):
        _set_out(trials, ship, ship, plan.voyages[ship].first)
    while True:
        first, soonest = NONE, np.inf
        for ship in range(len(fleet)):
            if fleet[ship].voyage != NONE and (fleet[ship].wished < soonest or first == NONE):
                first, soonest = ship, fleet[ship].wished
        if first == NONE:
            return
        _make_call(trials, first)


@kernel
def _count_losses(trials: Trials, number: int) -> float:
    """A stock-out is put down to the call that ends it. Returns all that the silo loses."""
    plan, silo, tally = trials.plan, trials.plan.trade.silos[number], trials.silos[number]
    lineup, lost, blamed = plan.lineups[silo.port], plan.stocks[number].lost, 0.0
    if lost <= FORGIVEN_LOSS:
        return 0.0
    for place in range(0 if silo.ordered else lineup.count):
        row, so_far = plan.bookings[lineup.first + place].call, spell_of(plan, number, place + 1).lost
        if plan.cargo[row, silo.product] != 0 and so_far > blamed + FORGIVEN_LOSS:
            trials.calls[row].lost += so_far - blamed
            trials.calls[row].too_late, blamed = True, so_far
    last = spell_of(plan, number, lineup.count)
    dry = last.lost + max(0.0, flowed_by(plan.trade, silo, plan.trade.horizon) - last.level)
    tally.lost, tally.dry = tally.lost + lost, tally.dry + (silo.ordered or dry > FORGIVEN_LOSS)
    return lost


@kernel
def _count_failures(trials: Trials) -> None:
    plan = trials.plan
    for voyage in range(len(plan.trade.ships), plan.rows):
        for row in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
            call = trials.calls[row]
            call.failures, call.too_late = call.failures + call.too_late, False


@entry
def sail_trials(trials: Trials, outcomes: Array) -> None:
    """One trial for each row of `outcomes`, which gets its cost, its loss, and whether it keeps the hard limits."""
    trials = by_reference(trials)
    plan = trials.plan
    link_routes(plan)
    for run in range(len(outcomes)):
        _draw_demand(trials)
        clear_ports(plan)
        _sail_fleet(trials)
        outcome = outcomes[run]
        outcome.cost, outcome.sound = plan.totals[0].cost, True
        for silo in range(len(plan.stocks)):
            outcome.lost += _count_losses(trials, silo)
            outcome.sound &= plan.stocks[silo].forbidden <= FORGIVEN_LOSS
        _count_failures(trials)
