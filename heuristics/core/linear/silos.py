"""The program's rows for silos and orders. A silo's figures are in units of time: quantities over its mean rate."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.silos import PINNED_SLACK
from mirp.runtime.jit import kernel

from ..curves import flowed_by, order_at, piece_at
from .program import COVER, EXCESS, FINAL_COVER, LATENESS, LOSS, Program, add, at_least, at_most, cast, decide, define


@kernel
def open_silo(program: Program, number: int) -> None:
    silo, cover = program.routes.data.silos[number], program.covers[number]
    cover.variable, cover.flow, cover.present_level, cover.present_flow = NONE, NONE, silo.initial, 0.0
    for order in range(silo.first_order, silo.end_order):
        program.orders[order] = NONE


@kernel
def _write_flow(program: Program, number: int, time: int, present: float) -> int:
    """The variable for a silo's flow by the variable `time`, which stays between two steps of the rate."""
    data, silo = program.routes.data, program.routes.data.silos[number]
    if silo.first_piece + 1 == silo.end_piece and data.pieces[silo.first_piece].rate > 0:
        return time
    now = piece_at(data, silo, present)
    piece = data.pieces[now]
    if now > silo.first_piece:
        at_least(program, time, piece.since)
    if now + 1 < silo.end_piece:
        at_most(program, time, data.pieces[now + 1].since)
    flow = define(program, (piece.flowed - piece.rate * piece.since) / silo.rate, -np.inf, np.inf)
    add(program, time, piece.rate / silo.rate)
    return flow


@kernel
def _write_loss(program: Program, number: int, flow: int) -> tuple[int, int]:
    """The loss, and the stock = level + loss - flow, at least 0."""
    silo, cover = program.routes.data.silos[number], program.covers[number]
    price = (program.outline[0].hard_price if silo.hard else silo.price) * silo.rate
    lost = cast(program, decide(program, price), LOSS, number)
    program.variables[lost].hard = silo.hard
    stock = define(program, silo.initial / silo.rate if cover.variable == NONE else 0.0, 0.0, np.inf)
    add(program, cover.variable, 1.0)
    add(program, lost, 1.0)
    add(program, flow, -1.0)
    return lost, cast(program, stock, FINAL_COVER if flow == NONE else COVER, number)


@kernel
def _write_dip(program: Program, number: int, flow: int) -> None:
    """The demand below the safety stock since the last call: all of it, or what comes after the stock is down to it."""
    silo, cover = program.routes.data.silos[number], program.covers[number]
    dip = decide(program, silo.safety_price * silo.rate)
    if cover.variable == NONE:
        at_most(program, flow, max(0.0, silo.initial - silo.safety) / silo.rate)
    elif cover.present_level - silo.safety >= cover.present_flow:
        at_most(program, flow, -silo.safety / silo.rate)
        add(program, cover.variable, -1.0)
    else:
        at_most(program, flow, 0.0)
        add(program, cover.flow, -1.0)
    add(program, dip, -1.0)


@kernel
def write_stock(program: Program, row: int, number: int) -> None:
    """A silo is covered when the call starts, and the cargo fits by its end."""
    routes, data, call, times = program.routes, program.routes.data, program.routes.calls[row], program.times[row]
    silo, cover, soonest = data.silos[number], program.covers[number], program.ships[call.ship].soonest
    flow = _write_flow(program, number, times.start, max(call.start, soonest))
    lost, stock = _write_loss(program, number, flow)
    if silo.safety_price > 0:
        _write_dip(program, number, flow)
        # A loss that is taken before the silo is dry would lift it above its safety stock.
        present = flowed_by(data, silo, call.start)
        program.variables[lost if cover.present_level >= present else stock].upper = 0.0
        cover.present_level = max(cover.present_level, present) + routes.lots[row, silo.product].quantity
        cover.present_flow = present
    cover.variable, cover.flow = define(program, 0.0, -np.inf, np.inf), flow
    add(program, stock, 1.0)
    add(program, program.quantities[row, silo.product], 1 / silo.rate)
    add(program, flow, 1.0)
    if data.ports[call.port].single_berth:
        flow = _write_flow(program, number, times.end, max(call.end, soonest))
    cast(program, at_most(program, cover.variable, silo.span / silo.rate), EXCESS, number)
    add(program, flow, -1.0)


@kernel
def write_delivery(program: Program, row: int, number: int) -> None:
    """A call stays in the laycan that it is in. Outside any, it moves nothing for the orders."""
    data, call, start = program.routes.data, program.routes.calls[row], program.times[row].start
    silo, soonest = data.silos[number], program.ships[call.ship].soonest
    quantity, present = program.quantities[row, silo.product], max(call.start, soonest)
    order = order_at(data, silo, present)
    if order == silo.end_order or data.orders[order].earliest > present + PINNED_SLACK:
        at_most(program, quantity, 0.0)
        return
    if soonest < data.orders[order].earliest:
        at_least(program, start, data.orders[order].earliest)
    cast(program, at_most(program, start, max(data.orders[order].latest, soonest)), LATENESS, number)
    before, program.orders[order] = program.orders[order], define(program, 0.0, -np.inf, np.inf)
    add(program, before, 1.0)
    add(program, quantity, 1.0)


@kernel
def close_silo(program: Program, number: int) -> None:
    """What is lost after the last call, or missing from each order."""
    data, silo, outline = program.routes.data, program.routes.data.silos[number], program.outline[0]
    outline.owner = len(data.ships) + silo.port
    if not silo.ordered:
        if silo.safety_price > 0:
            flow = define(program, flowed_by(data, silo, data.horizon) / silo.rate, -np.inf, np.inf)
            _write_dip(program, number, flow)
        stock = _write_loss(program, number, NONE)[1]
        program.variables[stock].constant -= silo.total / silo.rate
    for order in range(silo.first_order, silo.end_order):
        placed = data.orders[order]
        missing = decide(program, outline.hard_price if placed.hard else placed.price)
        program.variables[missing].hard = placed.hard
        define(program, placed.low - placed.high, 0.0, 0.0)
        add(program, program.orders[order], 1.0)
        add(program, missing, 1.0)
