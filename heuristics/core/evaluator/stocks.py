"""The stock rule: each port's queue of calls, and what they do to its silos.

A silo's *level* is the point on its curve up to which it is covered: its opening stock, what it has received and what
it has lost. A producer is the mirror image, with free room for stock. A lot holds the level before and after its call,
the `flow` along the curve by the call's start, and the `brim`, which is the highest level that fits.

What is `lacking` at a lot was lost, or demanded below the safety stock, since the call before. A `breach` is loss at a
hard limit, or an *excess*: cargo that does not fit.
"""

from __future__ import annotations

from mirp.data import NONE, ProblemData
from mirp.data.tables import Record
from mirp.runtime.jit import inlined, kernel

from ..calendars import MOMENT
from ..curves import flowed_by, order_at, order_holding
from .heap import enqueue
from .legs import price_cargo
from .log import save_call, save_lot
from .routes import TINY, Routes, clear, count_breach, head_of, is_real

# Levels this close are the same.
ROUNDING = 1e-9
# Half of the loss at a hard limit, and of the excess, that the verifier forgives.
FORGIVEN_LOSS, FORGIVEN_EXCESS = 5e-4, 5e-5


@inlined
def price_of_loss(routes: Routes, number: int) -> float:
    """Of one unit at a silo."""
    silo = routes.data.silos[number]
    return routes.silos[number].weight if silo.hard else silo.price


@kernel
def mark_stale(routes: Routes, call: int, number: int) -> None:
    """Note that a silo must be followed again from a call on."""
    product, sums = routes.data.silos[number].product, routes.silos[number]
    save_lot(routes, call, product)
    if not routes.lots[call, product].stale:
        routes.lots[call, product].stale = True
        entry = routes.lot_log[routes.counts[0].stale]
        entry.stale_call, entry.stale_product = call, product
        routes.counts[0].stale += 1
    if sums.stale_from == NONE or routes.calls[call].start < routes.calls[sums.stale_from].start:
        sums.stale_from = call


@kernel
def set_quantity(routes: Routes, row: int, product: int, quantity: float) -> None:
    save_call(routes, row)
    save_lot(routes, row, product)
    routes.lots[row, product].quantity = quantity if quantity > ROUNDING else 0.0
    price_cargo(routes, row)
    silo = routes.data.goods[routes.calls[row].port, product].silo
    if silo != NONE:
        mark_stale(routes, row, silo)
    enqueue_with_departure(routes, row)


@inlined
def enqueue_with_departure(routes: Routes, row: int) -> None:
    """When a ship leaves depends on when its later calls can be made."""
    enqueue(routes, row)
    enqueue(routes, routes.voyages[routes.calls[row].voyage].first)


@kernel
def release_berth(routes: Routes, row: int) -> None:
    """Time again the calls that may have waited for this one, or that it is now in the way of."""
    call, place = routes.calls[row], routes.data.ports[routes.calls[row].port]
    until, following = (call.end if place.berths > 0 else call.start) - MOMENT, call.after
    while routes.calls[following].start - routes.calls[following].idle < until:
        enqueue(routes, following)
        if place.berths < 2:
            break
        following = routes.calls[following].after


@kernel
def unbook(routes: Routes, row: int) -> None:
    call, place = routes.calls[row], routes.data.ports[routes.calls[row].port]
    release_berth(routes, row)
    save_call(routes, call.before)
    save_call(routes, call.after)
    routes.calls[call.before].after, routes.calls[call.after].before, call.booked = call.after, call.before, False
    enqueue(routes, call.after)
    for number in range(place.first_silo, place.end_silo):
        product = routes.data.silos[number].product
        save_lot(routes, row, product)
        _settle(routes, routes.lots[row, product], number, 0.0, 0.0, 0.0)
        mark_stale(routes, call.after, number)


@kernel
def _book(routes: Routes, row: int, near: int) -> None:
    """Enter a call in its port's queue by its start, looking from a call in that queue."""
    call, before = routes.calls[row], near
    while routes.calls[before].start > call.start:
        before = routes.calls[before].before
    while routes.calls[routes.calls[before].after].start <= call.start:
        before = routes.calls[before].after
    after = routes.calls[before].after
    save_call(routes, before)
    save_call(routes, after)
    call.before, call.after, call.booked = before, after, True
    routes.calls[before].after, routes.calls[after].before = row, row
    enqueue(routes, after)


@kernel
def set_times(routes: Routes, row: int, start: float, end: float, reorder: bool) -> None:
    """With `reorder`, the call takes the place in its port's queue that its start gives it."""
    data, call = routes.data, routes.calls[row]
    place, port = data.ports[call.port], routes.ports[call.port]
    save_call(routes, row)
    head = head_of(routes, call.port)
    near = head if start < 0.5 * routes.calls[routes.calls[head + 1].before].start else head + 1
    if call.booked:
        near = call.before
        if reorder and not routes.calls[near].start - MOMENT <= start <= routes.calls[call.after].start + MOMENT:
            unbook(routes, row)
        elif start < call.start or end < call.end:
            release_berth(routes, row)
    call.start, call.end, call.wish = start, end, start
    if not port.has_queue:
        return
    moved = not call.booked
    if moved:
        _book(routes, row, near)
    port.longest = max(port.longest, end - start)
    release_berth(routes, row)
    for number in range(place.first_silo, place.end_silo):
        silo = data.silos[number]
        lot, order = routes.lots[row, silo.product], NONE
        if silo.ordered:
            order = order_at(data, silo, start) if reorder or lot.quantity == 0 else lot.order
            flow, brim = silo.total, silo.total
            if order < silo.end_order:
                flow, brim = data.orders[order].low, data.orders[order].high
        else:
            flow = flowed_by(data, silo, start)
            brim = silo.span + (flowed_by(data, silo, end) if place.single_berth else flow)
        if moved or flow != lot.flow or brim != lot.brim or order != lot.order:
            mark_stale(routes, row, number)
            lot.flow, lot.brim, lot.order = flow, brim, order


@kernel
def _price_orders(data: ProblemData, silo: Record, low: float, high: float) -> tuple[float, float]:
    """The cost of missing a stretch of the curve, which may span several orders, and how much of it is hard."""
    cost, hard = 0.0, 0.0
    for number in range(order_holding(data, silo, low), silo.end_order):
        order = data.orders[number]
        if order.low >= high:
            break
        missing = max(0.0, order.high - max(low, order.low))
        cost, hard = cost + missing * order.price, hard + missing * order.hard
    return cost, hard


@inlined
def _settle(routes: Routes, lot: Record, number: int, lacking: float, cost: float, breach: float) -> None:
    sums, totals = routes.silos[number], routes.totals[0]
    totals.cost += cost - lot.cost
    totals.objective += sums.relief * (cost - lot.cost) + sums.weight * (breach - lot.breach)
    count_breach(routes, lot.breach, breach)
    sums.lacking += lacking - lot.lacking
    sums.cost += cost - lot.cost
    sums.breach += breach - lot.breach
    lot.lacking, lot.cost, lot.breach = lacking, cost, breach


@kernel
def _follow(routes: Routes, row: int, number: int) -> None:
    """Follow a silo from a call on, until its level is what it was."""
    data, silo = routes.data, routes.data.silos[number]
    before = routes.lots[routes.calls[row].before, silo.product]
    level, flow, stale = before.level, before.flow, True
    while True:
        call, lot = routes.calls[row], routes.lots[row, silo.product]
        if not (stale or lot.stale) and abs(level - lot.opening) < ROUNDING:
            return
        save_lot(routes, row, silo.product)
        lost, dip, cost, breach = max(0.0, lot.flow - level), 0.0, 0.0, 0.0
        if lost > TINY:
            cost, breach = lost * silo.price, lost * silo.hard
            if silo.ordered:
                cost, breach = _price_orders(data, silo, level, lot.flow)
        if silo.safety_price > 0:
            until = lot.flow if call.live else flowed_by(data, silo, data.horizon)
            dip = max(0.0, until - max(flow, level - silo.safety))
        excess = min(lot.quantity, level + lost + lot.quantity - lot.brim)
        if excess > TINY:
            breach += excess
            enqueue_with_departure(routes, row)
        elif (
            lot.quantity > 0 and level < lot.opening - TINY and not silo.ordered and _may_come_sooner(routes, row, silo)
        ):
            enqueue_with_departure(routes, row)
        _settle(routes, lot, number, max(lost, dip), cost + dip * silo.safety_price, breach * (breach > TINY))
        lot.opening, lot.level = level, level + lost + lot.quantity
        level, flow, stale, lot.stale, lot.tried = lot.level, lot.flow, lot.stale, False, False
        if not is_real(routes, row):
            return
        row = call.after


@inlined
def _may_come_sooner(routes: Routes, row: int, silo: Record) -> bool:
    """Whether a call's ship waits, and may have done so for room in this silo."""
    call = routes.calls[row]
    idle = max(call.idle, routes.calls[routes.voyages[call.voyage].first].idle)
    if idle < MOMENT:
        return False
    return routes.lots[row, silo.product].level - silo.span > flowed_by(routes.data, silo, call.start - idle)


@kernel
def take_stock(routes: Routes) -> None:
    """Follow each silo that is stale, from its earliest stale call first."""
    for place in range(routes.counts[0].stale):
        call, product = routes.lot_log[place].stale_call, routes.lot_log[place].stale_product
        number = routes.data.goods[routes.calls[call].port, product].silo
        first, routes.silos[number].stale_from = routes.silos[number].stale_from, NONE
        if first != NONE and routes.calls[first].booked:
            _follow(routes, first, number)
        if routes.lots[call, product].stale and routes.calls[call].booked:
            _follow(routes, call, number)
        routes.lots[call, product].stale = False
    routes.counts[0].stale = 0


@kernel
def restart(routes: Routes) -> None:
    """No calls, and the silos as that leaves them."""
    clear(routes)
    for number in range(len(routes.silos)):
        mark_stale(routes, head_of(routes, routes.data.silos[number].port) + 1, number)
    take_stock(routes)
