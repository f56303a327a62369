"""The program's rows for silos and orders. A silo's figures are in units of time: quantities over its mean rate."""

from __future__ import annotations

import numpy as np

from ...runtime.jit import inlined, kernel
from ..curves import flowed_by, order_at, piece_at
from ..schedule import Schedule
from ..stores import PINNED_SLACK
from ..stowage import space_for
from ..trade import NONE
from .program import (
    COVER,
    FINAL_COVER,
    LATENESS,
    LOSS,
    Program,
    add,
    beyond,
    cast,
    decide,
    define,
    either,
    forbid,
    reach_of,
)


@kernel
def open_silo(plan: Schedule, program: Program, number: int) -> None:
    silo, cover = plan.trade.silos[number], program.covers[number]
    cover.variable, cover.flow, cover.most = NONE, NONE, silo.initial / silo.rate
    cover.present_level, cover.present_flow = silo.initial, 0.0
    for order in range(silo.first_order, silo.end_order):
        program.orders[order].variable, program.orders[order].most = NONE, 0.0


@kernel
def _write_flow(plan: Schedule, program: Program, number: int, time: int, present: float, soonest: float) -> int:
    """The variable for a silo's flow by the variable `time`. Each step in reach adds its change to the rate."""
    trade, silo = plan.trade, plan.trade.silos[number]
    if silo.first_piece + 1 == silo.end_piece and trade.pieces[silo.first_piece].rate > 0:
        return time
    now, least = piece_at(trade, silo, max(present, soonest)), piece_at(trade, silo, soonest)
    first, last = max(least, now - reach_of(program)), min(silo.end_piece - 1, now + reach_of(program))
    if first > least:
        forbid(program, beyond(program, time, trade.pieces[first].since, -1.0))
    if last + 1 < silo.end_piece:
        forbid(program, beyond(program, time, trade.pieces[last + 1].since, 1.0))
    hinges = program.outline[0].variables
    for piece in range(first + 1, last + 1):
        # The time since the step: at least 0 and at least time - since, and one of the two.
        hinge = decide(program, 0.0, trade.horizon)
        over = define(program, trade.pieces[piece].since, 0.0, np.inf)
        add(program, hinge, 1.0)
        add(program, time, -1.0)
        either(program, hinge, over, piece > now)
    base = trade.pieces[first]
    flow = define(program, (base.flowed - base.rate * base.since) / silo.rate, -np.inf, np.inf)
    add(program, time, base.rate / silo.rate)
    for piece in range(first + 1, last + 1):
        add(
            program,
            hinges + 2 * (piece - first - 1),
            (trade.pieces[piece].rate - trade.pieces[piece - 1].rate) / silo.rate,
        )
    return flow


@kernel
def _write_loss(plan: Schedule, program: Program, number: int, flow: int, least: float) -> tuple[int, int]:
    """The loss, and the stock = level + loss - flow, at least 0. The flow will be at least `least`."""
    silo, cover, outline = plan.trade.silos[number], program.covers[number], program.outline[0]
    price = (outline.hard_price if silo.hard else silo.price) * silo.rate
    outline.floor += price * max(0.0, least / silo.rate - cover.most)
    cover.most = max(cover.most, least / silo.rate)
    lost = cast(program, decide(program, price, plan.trade.horizon), LOSS, number)
    program.variables[lost].hard = silo.hard
    stock = define(program, silo.initial / silo.rate if cover.variable == NONE else 0.0, 0.0, np.inf)
    add(program, cover.variable, 1.0)
    add(program, lost, 1.0)
    add(program, flow, -1.0)
    return lost, cast(program, stock, FINAL_COVER if flow == NONE else COVER, number)


@kernel
def _write_dip(plan: Schedule, program: Program, number: int, flow: int) -> None:
    """The demand below the safety stock since the last call: all of it, or what comes after the stock is down to it."""
    silo, cover = plan.trade.silos[number], program.covers[number]
    dip = decide(program, silo.safety_price * silo.rate, plan.trade.horizon)
    if cover.variable == NONE:
        define(program, -max(0.0, silo.initial - silo.safety) / silo.rate, -np.inf, 0.0)
        add(program, flow, 1.0)
        add(program, dip, -1.0)
        return
    some = define(program, silo.safety / silo.rate, -np.inf, np.inf)
    add(program, flow, 1.0)
    add(program, cover.variable, -1.0)
    add(program, dip, -1.0)
    whole = define(program, 0.0, -np.inf, np.inf)
    add(program, flow, 1.0)
    add(program, cover.flow, -1.0)
    add(program, dip, -1.0)
    either(program, some, whole, cover.present_level - silo.safety >= cover.present_flow)


@kernel
def write_stock(plan: Schedule, program: Program, voyage: int, row: int, number: int) -> None:
    """A silo is covered when the call starts, and the cargo fits by its end."""
    trade, call, times = plan.trade, plan.calls[row], program.times[row]
    silo, cover, soonest = trade.silos[number], program.covers[number], program.ships[plan.voyages[voyage].ship].soonest
    flow = _write_flow(plan, program, number, times.start, call.start, soonest)
    lost, stock = _write_loss(plan, program, number, flow, flowed_by(trade, silo, soonest))
    if silo.safety_price > 0:
        _write_dip(plan, program, number, flow)
        # A loss that is taken before the silo is dry would lift it above its safety stock.
        present = flowed_by(trade, silo, call.start)
        either(program, lost, stock, cover.present_level >= present)
        cover.present_level = max(cover.present_level, present) + abs(plan.cargo[row, silo.product])
        cover.present_flow = present
    cover.most += space_for(plan, voyage, silo.product) / silo.rate
    cover.variable, cover.flow = define(program, 0.0, -np.inf, np.inf), flow
    add(program, stock, 1.0)
    add(program, program.quantities[row, silo.product], 1 / silo.rate)
    add(program, flow, 1.0)
    if trade.ports[call.port].single_berth:
        flow = _write_flow(plan, program, number, times.end, call.end, soonest)
    define(program, 0.0, -np.inf, silo.span / silo.rate)
    add(program, cover.variable, 1.0)
    add(program, flow, -1.0)


@inlined
def _orders_in_reach(plan: Schedule, program: Program, row: int, number: int, soonest: float) -> tuple[int, int]:
    trade, silo, present = plan.trade, plan.trade.silos[number], max(plan.calls[row].start, soonest)
    now, reach = order_at(trade, silo, present), reach_of(program)
    first, end = max(order_at(trade, silo, soonest), now - reach), min(silo.end_order, now + reach + 1)
    last = present if program.outline[0].as_at_present else trade.horizon
    while first < end and trade.orders[end - 1].earliest > last + PINNED_SLACK:
        end -= 1
    return first, end


@kernel
def write_delivery(plan: Schedule, program: Program, voyage: int, row: int, number: int) -> None:
    """A call's cargo is the sum of a part for each order, which is nothing unless the call starts in its laycan."""
    trade, product, start = plan.trade, plan.trade.silos[number].product, program.times[row].start
    soonest, space = program.ships[plan.voyages[voyage].ship].soonest, space_for(plan, voyage, product)
    first, end = _orders_in_reach(plan, program, row, number, soonest)
    parts = program.outline[0].variables
    for _ in range(first, end):
        decide(program, 0.0, space)
    define(program, 0.0, 0.0, 0.0)
    add(program, program.quantities[row, product], -1.0)
    for order in range(first, end):
        add(program, parts + order - first, 1.0)
    for order in range(first, end):
        part, laycan, received = parts + order - first, trade.orders[order], program.orders[order]
        if soonest < laycan.earliest:
            either(program, part, beyond(program, start, laycan.earliest, -1.0), False)
        lateness = cast(program, beyond(program, start, max(laycan.latest, soonest), 1.0), LATENESS, number)
        either(program, part, lateness, False)
        before, received.variable = received.variable, define(program, 0.0, -np.inf, np.inf)
        add(program, before, 1.0)
        add(program, part, 1.0)
        received.most += space


@kernel
def close_silo(plan: Schedule, program: Program, number: int) -> None:
    """What is lost after the last call, or missing from each order."""
    trade, silo, outline = plan.trade, plan.trade.silos[number], program.outline[0]
    outline.owner = len(trade.ships) + silo.port
    if not silo.ordered:
        if silo.safety_price > 0:
            flow = define(program, flowed_by(trade, silo, trade.horizon) / silo.rate, -np.inf, np.inf)
            _write_dip(plan, program, number, flow)
        stock = _write_loss(plan, program, number, NONE, silo.total)[1]
        program.variables[stock].constant -= silo.total / silo.rate
    for order in range(silo.first_order, silo.end_order):
        quantity, hard = trade.orders[order].high - trade.orders[order].low, trade.orders[order].hard
        price = outline.hard_price if hard else trade.orders[order].price
        outline.floor += price * max(0.0, quantity - program.orders[order].most)
        missing = decide(program, price, quantity)
        program.variables[missing].hard = hard
        define(program, -quantity, 0.0, 0.0)
        add(program, program.orders[order].variable, 1.0)
        add(program, missing, 1.0)
