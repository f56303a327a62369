"""The evaluator's stock rule: what the calls booked at a port do to its silos.

A silo's *level* is the point on its curve up to which it is covered: its opening stock, what it has received
and what it has lost. A producer is the mirror image, with free room for stock, so the sign of a quantity
does not matter here.

The cargo of a *flexible* voyage is an offer: each silo takes what fits, and the rest is never loaded. The calls
around it can then change without it. Any other cargo that does not fit is an *excess*, which breaks the rules.

A *spell* begins at a call. It records the level then, the `flow` so far, and the sums of what was `lost`, was
demanded below the safety stock (`dipped`), and was in `excess`.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import Record, inlined, kernel
from .calendars import calls_before
from .curves import flowed_by, order_holding, ordered_by, time_of_flow
from .schedule import Schedule, moved_by
from .stores import PINNED_SLACK
from .trade import EPSILON

# Half of the loss at a hard limit, and of the excess, that the verifier forgives.
FORGIVEN_LOSS, FORGIVEN_EXCESS = 5e-4, 5e-5
FRESH = 2**62


@kernel
def _mark_stale(plan: Schedule, port: int, place: int) -> None:
    lineup, totals = plan.lineups[port], plan.totals[0]
    if lineup.stale_from == FRESH:
        plan.lineups[totals.stale].stale_port = port
        totals.stale += 1
    lineup.stale_from = min(lineup.stale_from, place)


@inlined
def book_call(plan: Schedule, voyage: int, row: int) -> None:
    """Enter a call in its port's line-up. `settle` must follow."""
    booked, call = plan.voyages[voyage], plan.calls[row]
    for product in range(plan.cargo.shape[1]):
        plan.untaken[row, product] = 0.0
    lineup = plan.lineups[call.port]
    if lineup.room == 0:
        return
    line = lineup.first + lineup.count
    # By their middles, so that calls which only touch are in the right order despite rounding.
    key = call.start + call.end * plan.trade.ports[call.port].single_berth
    while line > lineup.first:
        other = plan.bookings[line - 1]
        if other.start + other.end * plan.trade.ports[call.port].single_berth <= key:
            break
        plan.bookings[line] = other
        line -= 1
    booking = plan.bookings[line]
    booking.voyage, booking.call, booking.start, booking.end = voyage, row, call.start, call.end
    booking.until, booking.flexible = must_fit_by(plan, row), booked.flexible and row >= booked.first_drop
    lineup.count, lineup.longest = lineup.count + 1, max(lineup.longest, call.end - call.start)
    _mark_stale(plan, call.port, line - lineup.first)


@kernel
def book_calls(plan: Schedule, voyage: int) -> None:
    for row in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
        book_call(plan, voyage, row)


@kernel
def cancel_calls(plan: Schedule, voyage: int) -> None:
    """Strike a voyage's calls from the line-ups. `settle` must follow."""
    for row in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
        lineup = plan.lineups[plan.calls[row].port]
        for product in range(plan.cargo.shape[1] if row < plan.voyages[voyage].first_drop else 0):
            plan.totals[0].cost -= plan.untaken[row, product] * plan.trade.goods[plan.calls[row].port, product].price
        if lineup.room > 0:
            place = lineup.count - 1
            while plan.bookings[lineup.first + place].call != row:
                place -= 1
            lineup.count -= 1
            for line in range(lineup.first + place, lineup.first + lineup.count):
                plan.bookings[line] = plan.bookings[line + 1]
            _mark_stale(plan, plan.calls[row].port, place)


@kernel
def clear_port(plan: Schedule, port: int) -> None:
    """Strike all of a port's calls. `settle` must follow."""
    plan.lineups[port].count, plan.lineups[port].longest = 0, 0.0
    for silo in range(plan.trade.ports[port].first_silo, plan.trade.ports[port].end_silo):
        plan.spells[plan.stocks[silo].first].level = plan.trade.silos[silo].initial
    _mark_stale(plan, port, 0)


@inlined
def must_fit_by(plan: Schedule, call: int) -> float:
    """A ship that has the berth to itself may stay and pump as the silo drains."""
    return plan.calls[call].end if plan.trade.ports[plan.calls[call].port].single_berth else plan.calls[call].start


@inlined
def brim_at(plan: Schedule, silo: Record, start: float, until: float) -> float:
    """The highest level for a call that starts at one time, and whose cargo must fit by another."""
    if silo.ordered:
        return ordered_by(plan.trade, silo, start)
    return flowed_by(plan.trade, silo, until) + silo.span


@inlined
def dip_between(silo: Record, level: float, flow: float, later_flow: float) -> float:
    """The demand that falls below the safety stock while the flow goes from one figure to the other."""
    return max(0.0, later_flow - max(flow, level - silo.safety))


@inlined
def _offered(plan: Schedule, booking: Record, product: int) -> float:
    quantity = plan.cargo[booking.call, product]
    return quantity if quantity >= 0 else plan.untaken[booking.call, product] - quantity


@kernel
def _leave_untaken(plan: Schedule, booking: Record, product: int, quantity: float) -> None:
    """What a silo does not take is not loaded: it pays no loading cost, and a producer must be told."""
    voyage, change = plan.voyages[booking.voyage], quantity - plan.untaken[booking.call, product]
    plan.untaken[booking.call, product] = quantity
    loading = voyage.first_drop - 1
    while loading > voyage.first and plan.cargo[loading, product] == 0:
        loading -= 1
    plan.untaken[loading, product] -= change
    source = plan.calls[loading]
    plan.totals[0].cost -= change * plan.trade.goods[source.port, product].price
    if plan.trade.goods[source.port, product].silo >= 0:
        _mark_stale(plan, source.port, calls_before(plan, source.port, source.start - EPSILON))


@kernel
def _take_stock(plan: Schedule, number: int, first: int) -> None:
    """Follow a silo from a place in its port's line-up to the horizon."""
    trade, silo, stock = plan.trade, plan.trade.silos[number], plan.stocks[number]
    lineup, spell = plan.lineups[silo.port], plan.spells[stock.first + first]
    level, flow, lost, dipped, excess = spell.level, spell.flow, spell.lost, spell.dipped, spell.excess
    for place in range(first, lineup.count):
        booking = plan.bookings[lineup.first + place]
        before, flow = flow, flowed_by(trade, silo, booking.start)
        missed, offered = max(0.0, flow - level), _offered(plan, booking, silo.product)
        dipped += dip_between(silo, level, before, flow)
        over = min(offered, max(0.0, level + missed + offered - brim_at(plan, silo, booking.start, booking.until)))
        level, lost = level + missed + offered - over, lost + missed
        untaken = over * booking.flexible
        if trade.least_call > 0 and untaken > 0:
            # Each product answers for its share of the least that a call moves.
            untaken = min(untaken, offered * max(0.0, 1 - trade.least_call / moved_by(plan, booking.call)))
        excess += over - untaken
        if booking.flexible and untaken != plan.untaken[booking.call, silo.product]:
            _leave_untaken(plan, booking, silo.product, untaken)
        spell = plan.spells[stock.first + place + 1]
        spell.level, spell.flow, spell.lost, spell.dipped, spell.excess = level, flow, lost, dipped, excess
    spell.wanted, spell.most = silo.total, np.inf
    spell.dry = _runs_low(plan, number, level, silo.total, np.inf)
    stock.lost, stock.excess, charged = lost + max(0.0, silo.total - level), excess, stock.loss_cost + stock.safety_cost
    stock.forbidden, stock.loss_cost = stock.lost * silo.hard, stock.lost * silo.price
    if silo.ordered:
        _price_orders(plan, number)
    elif silo.safety_price > 0:
        dipped += dip_between(silo, level, flow, flowed_by(trade, silo, trade.horizon))
        stock.safety_cost = dipped * silo.safety_price
    plan.totals[0].cost += stock.loss_cost + stock.safety_cost - charged
    fine(plan, number)


@kernel
def _price_orders(plan: Schedule, number: int) -> None:
    """What a spell loses is the stretch of the curve from its level to the next flow, which may span orders."""
    silo, stock, orders = plan.trade.silos[number], plan.stocks[number], plan.trade.orders
    stock.forbidden, stock.loss_cost, calls = 0.0, 0.0, plan.lineups[silo.port].count
    for place in range(calls + 1 if stock.lost > 0 else 0):
        low = spell_of(plan, number, place).level
        high = spell_of(plan, number, place + 1).flow if place < calls else silo.total
        for order in range(order_holding(plan.trade, silo, low), silo.end_order if low < high else 0):
            if orders[order].low >= high:
                break
            missing = max(0.0, orders[order].high - max(low, orders[order].low))
            stock.forbidden += missing * orders[order].hard
            stock.loss_cost += missing * orders[order].price


@kernel
def _runs_low(plan: Schedule, number: int, level: float, due: float, otherwise: float) -> float:
    """When the stock is down to the `margin` that the search would keep, if that is before the flow is `due`."""
    level -= plan.stocks[number].margin
    if level >= due - FORGIVEN_EXCESS:
        return otherwise
    return time_of_flow(plan.trade, plan.trade.silos[number], level + EPSILON)


@kernel
def fine(plan: Schedule, number: int) -> None:
    """Charge a silo its `weight` for each unit that breaks the rules. A priced loss counts for no more than that."""
    silo, stock, totals = plan.trade.silos[number], plan.stocks[number], plan.totals[0]
    stock.price = stock.weight if silo.hard else min(stock.weight, silo.price)
    relief = min(0.0, (stock.lost - stock.forbidden) * stock.weight - stock.loss_cost)
    amount = (stock.forbidden + stock.excess) * stock.weight + relief
    short = stock.forbidden > (FORGIVEN_EXCESS if silo.ordered else FORGIVEN_LOSS) or stock.excess > FORGIVEN_EXCESS
    totals.fines, totals.short = totals.fines + amount - stock.fine, totals.short + int(short) - int(stock.short)
    stock.fine, stock.short = amount, short


@kernel
def settle(plan: Schedule) -> None:
    """Take stock at the ports whose calls have changed, from the first change on."""
    totals = plan.totals[0]
    while totals.stale > 0:
        totals.stale -= 1
        port = plan.lineups[totals.stale].stale_port
        lineup = plan.lineups[port]
        first, lineup.stale_from, lineup.foreseen = min(lineup.stale_from, lineup.count), FRESH, lineup.count
        for silo in range(plan.trade.ports[port].first_silo, plan.trade.ports[port].end_silo):
            _take_stock(plan, silo, first)


@kernel
def _foresee(plan: Schedule, number: int, first: int) -> None:
    """Work back from the horizon to what one more call could do in each spell.

    wanted: the level from which nothing more is lost.
    most:   the highest level at which the later cargoes still fit.
    dry:    when the next loss begins, or the next dip into the stock's `margin`.
    """
    silo, stock = plan.trade.silos[number], plan.stocks[number]
    lineup = plan.lineups[silo.port]
    for place in range(lineup.foreseen - 1, first - 1, -1):
        booking, spell = plan.bookings[lineup.first + place], plan.spells[stock.first + place]
        later = plan.spells[stock.first + place + 1]
        offered, brim = _offered(plan, booking, silo.product), brim_at(plan, silo, booking.start, booking.until)
        wanted, most, due = later.wanted, later.most, later.flow
        if booking.flexible:
            wanted, most = min(wanted, brim), np.inf if brim <= most else most - offered
        elif offered > 0:
            most = min(most, brim) - offered
        spell.wanted, spell.most = max(due, wanted - offered), most
        spell.dry = _runs_low(plan, number, spell.level, due, later.dry)


@kernel
def spell_at(plan: Schedule, port: int, time: float) -> int:
    """The spell of a port's silos in which `time` lies, with all that is known of it."""
    place, lineup = calls_before(plan, port, time), plan.lineups[port]
    if place < lineup.foreseen:
        for silo in range(plan.trade.ports[port].first_silo, plan.trade.ports[port].end_silo):
            _foresee(plan, silo, place)
        lineup.foreseen = place
    return place


@inlined
def spell_of(plan: Schedule, silo: int, place: int) -> Record:
    return plan.spells[plan.stocks[silo].first + place]


@inlined
def level_at(plan: Schedule, silo: int, place: int, time: float) -> float:
    """A silo's level at a time in one of its spells, with what it has lost by then."""
    return max(spell_of(plan, silo, place).level, flowed_by(plan.trade, plan.trade.silos[silo], time))


@kernel
def next_unmet_order(plan: Schedule, number: int, time: float) -> int:
    """The first order that is not over by `time` and will be short; the silo's `end_order` if there is none."""
    silo = plan.trade.silos[number]
    calls = plan.lineups[silo.port].count
    for place in range(calls_before(plan, silo.port, time), calls + 1):
        level = level_at(plan, number, place, time) + FORGIVEN_EXCESS
        if level < (spell_of(plan, number, place + 1).flow if place < calls else silo.total):
            return order_holding(plan.trade, silo, level)
    return silo.end_order


@kernel
def next_due(plan: Schedule, number: int, time: float) -> float:
    """When a silo next wants a call, from `time` on: as it runs low, or as an unmet order's laycan closes."""
    silo = plan.trade.silos[number]
    if silo.ordered:
        order = next_unmet_order(plan, number, time)
        return plan.trade.orders[order].latest if order < silo.end_order else np.inf
    return spell_of(plan, number, spell_at(plan, silo.port, time)).dry


@inlined
def wants_cargo(plan: Schedule, silo: int) -> bool:
    stock = plan.stocks[silo]
    return stock.lost > FORGIVEN_EXCESS or (stock.margin > 0 and stock.safety_cost > FORGIVEN_EXCESS)


@inlined
def at_stake(plan: Schedule, silo: int) -> float:
    """The most that other calls could save at a silo."""
    stock = plan.stocks[silo]
    return stock.lost * stock.price + stock.excess * stock.weight + stock.safety_cost


@inlined
def _last_level(plan: Schedule, silo: int) -> float:
    return spell_of(plan, silo, plan.lineups[plan.trade.silos[silo].port].count).level


@inlined
def lost_if_left(plan: Schedule, silo: int, until: float) -> float:
    """What a silo loses between its last call and a time."""
    return max(0.0, flowed_by(plan.trade, plan.trade.silos[silo], until) - _last_level(plan, silo))


@inlined
def open_need(plan: Schedule, silo: int) -> float:
    """What a silo still needs after its last call."""
    return max(0.0, plan.trade.silos[silo].total - _last_level(plan, silo))


@inlined
def covered_until(plan: Schedule, silo: int) -> float:
    """When a silo runs out after its last call, or an order must be served by."""
    store, level = plan.trade.silos[silo], _last_level(plan, silo)
    if store.ordered:
        return time_of_flow(plan.trade, store, level + FORGIVEN_EXCESS) - PINNED_SLACK
    return time_of_flow(plan.trade, store, level - plan.stocks[silo].margin)
