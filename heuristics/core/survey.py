"""The voyage builder, part 2: when a draft would be at its ports, and what their silos could take then.

asks[call, product]: `fit` fits on arrival; `limit` leaves room for later calls, and fits if the ship lingers;
`room` is the lesser of the two; `need` prevents loss; `wanted` is to be moved; `due` is when loss begins, and
`opens` when a laycan does; `price` is the worth of each unit; `rate` is 0 for an order. A method may change `wanted`,
and a lot's `bias` on its product's worth, before stowing.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .calendars import MOMENT, earliest_open, has_outages, latest_open, ship_calendar
from .curves import order_at, piece_at
from .duties import committed_cargo, committed_times, first_free, is_firm
from .routing import call_at, remove_call
from .sailing import handling, passage, ready_time, unit_terms
from .schedule import Schedule, drops_of, is_laden
from .stocks import brim_at, level_at, next_unmet_order, spell_at, spell_of
from .stores import PINNED_SLACK
from .trade import NONE

NEGLIGIBLE = 1e-6
# The emptier a silo, the fewer the later chances to save it. A unit for a full one is worth this much less.
FULL_DISCOUNT = 0.5


@kernel
def sketch_times(plan: Schedule, draft: int, departure: float) -> bool:
    """Times as if every berth were free and every cargo fitted. Ports out of reach are dropped."""
    trade, voyage = plan.trade, plan.voyages[draft]
    while _sketch_from(plan, draft, departure):
        if not has_outages(trade, voyage.ship) or is_laden(plan, draft):
            return True
        begins, ends = plan.calls[voyage.first].start, plan.calls[voyage.end - 1].end
        clear = earliest_open(trade, ship_calendar(trade, voyage.ship), begins, ends - begins)
        if clear == begins or not departure < clear <= trade.horizon:
            return True
        departure = clear
    return False


@inlined
def _sketch_from(plan: Schedule, draft: int, departure: float) -> bool:
    trade, voyage, row, spare = plan.trade, plan.voyages[draft], plan.voyages[draft].first, 0.0
    while row < voyage.end:
        call, ready, pumping = plan.calls[row], ready_time(plan, draft, row), handling(plan, draft, row)[0]
        start = max(ready, departure) if row < voyage.first_drop else ready
        begins, ends = committed_times(plan, draft, row)
        if begins < 0 and start <= trade.horizon:
            if trade.ports[call.port].orders:
                start = _nearest_laycan(plan, draft, row, start, spare)
            start = earliest_open(trade, call.port, start, pumping)
            spare += start - ready
        if row < first_free(plan, draft):
            start = begins if begins >= 0 else max(ready, min(start, _deadline(plan, draft, row) - pumping))
            spare *= begins < 0 and ends < 0
        if start <= trade.horizon + MOMENT and (row == voyage.first or call.port != plan.calls[row - 1].port):
            call.start, call.end = start, max(start + pumping, ends)
            row += 1
        elif row < voyage.first_drop or row < first_free(plan, draft):
            return False
        else:
            remove_call(plan, draft, row)
    return drops_of(plan, draft) > 0


@kernel
def _nearest_laycan(plan: Schedule, draft: int, row: int, time: float, spare: float) -> float:
    """The nearest moment to `time` at which an unmet order is open, for a ship that could come `spare` sooner.

    Where the port has silos too, an order moves the call by no more than the voyage has lasted.
    """
    trade, call, nearest, reach = plan.trade, plan.calls[row], np.inf, np.inf
    for number in range(trade.ports[call.port].first_silo, trade.ports[call.port].end_silo):
        silo = trade.silos[number]
        if not silo.ordered:
            reach = time - plan.calls[plan.voyages[draft].first].start if row >= first_free(plan, draft) else np.inf
            continue
        order = next_unmet_order(plan, number, time - max(spare, 0.0))
        while order < silo.end_order and trade.orders[order].earliest <= trade.horizon:
            moment = min(max(time, trade.orders[order].earliest), trade.orders[order].latest)
            nearest = moment if abs(moment - time) < abs(nearest - time) else nearest
            if moment >= time:
                break
            order = max(order + 1, next_unmet_order(plan, number, moment + 2 * PINNED_SLACK))
    return nearest if abs(nearest - time) < reach else time


@kernel
def take_survey(plan: Schedule, draft: int, drain: float) -> None:
    """Survey the ports at the draft's present times. `drain` is the share counted of the room made while pumping."""
    trade, voyage = plan.trade, plan.voyages[draft]
    for row in range(voyage.first, voyage.end):
        call = plan.calls[row]
        place = trade.ports[call.port]
        for product in range(plan.cargo.shape[1]):
            ask = plan.asks[row, product]
            unlimited = place.loading and trade.goods[call.port, product].handled
            ask.fit = ask.room = ask.limit = np.inf if unlimited else 0.0
            ask.need, ask.wanted, ask.price, ask.rate, ask.opens, ask.due = 0.0, 0.0, 0.0, 0.0, -np.inf, np.inf
        # The line-ups do not show a draft's own calls, so a second call at a port takes nothing.
        if place.first_silo == place.end_silo or call_at(plan, draft, call.port) != row:
            continue
        spell = spell_at(plan, call.port, call.start)
        until = call.start + drain * (call.end - call.start) * place.single_berth
        for number in range(place.first_silo, place.end_silo):
            silo, state = trade.silos[number], spell_of(plan, number, spell)
            ask, level = plan.asks[row, silo.product], level_at(plan, number, spell, call.start)
            ask.limit = max(0.0, min(state.most - level, np.inf if place.single_berth else silo.span))
            ask.fit = brim_at(plan, silo, call.start, until) - level
            held, rate = max(0.0, silo.span - ask.fit), trade.pieces[piece_at(trade, silo, call.start)].rate
            ask.due, ask.rate = state.dry, rate if rate > 0 else silo.rate
            if silo.ordered:
                held, ask.rate, ask.limit = 0.0, 0.0, max(0.0, min(state.most - level, ask.fit))
                if ask.fit > 0:
                    order = trade.orders[order_at(trade, silo, call.start)]
                    ask.opens, ask.due = order.earliest, order.latest
            ask.room = max(0.0, min(ask.limit, ask.fit))
            ask.need = max(0.0, state.wanted + plan.stocks[number].margin - level)
            ask.wanted = min(ask.need, ask.room)
            ask.price = plan.stocks[number].price * (1.0 - FULL_DISCOUNT * held / (held + ask.room + NEGLIGIBLE))
    if voyage.duty != NONE:
        _mind_commitments(plan, draft)


@kernel
def _mind_commitments(plan: Schedule, draft: int) -> None:
    """A committed call asks for its transfers, or for no more than can be pumped before the next committed time."""
    voyage = plan.voyages[draft]
    clock = ready_time(plan, draft, voyage.first)
    for row in range(voyage.first, first_free(plan, draft)):
        port, (start, end) = plan.calls[row].port, committed_times(plan, draft, row)
        clock = earliest_open(plan.trade, port, clock, 0.0) if start < 0 else start
        hours, pumping = max(0.0, _deadline(plan, draft, row) - clock), handling(plan, draft, row)[0]
        for product in range(plan.cargo.shape[1]):
            ask, pace = plan.asks[row, product], unit_terms(plan.trade, voyage.ship, port, product)[0]
            if is_firm(plan, draft, row):
                ask.limit = ask.room = ask.wanted = committed_cargo(plan, draft, row, product)
            elif pace > 0:
                # Each product may take up the time that is spare. If that proves too much, all are cut alike.
                moved = abs(plan.cargo[row, product])
                most = moved * hours / pumping if pumping > hours else moved + (hours - pumping) / pace
                ask.limit, ask.room, ask.wanted = min(ask.limit, most), min(ask.room, most), min(ask.wanted, most)
        clock = max(clock + min(pumping, hours), end)
        clock += passage(plan, draft, row + 1)[0] if row + 1 < voyage.end else 0.0


@kernel
def _deadline(plan: Schedule, draft: int, row: int) -> float:
    """When a call must end for the voyage to keep its next committed time."""
    needed = 0.0
    for later in range(row, first_free(plan, draft)):
        start, end = committed_times(plan, draft, later)
        if later > row:
            needed += passage(plan, draft, later)[0]
            if start >= 0:
                return start - needed
            needed += handling(plan, draft, later)[0]
        if end >= 0:
            return end - needed
    return np.inf


@kernel
def sum_up(plan: Schedule, draft: int) -> None:
    """Each product's asks together, as far as the loading ports can supply them."""
    voyage = plan.voyages[draft]
    for product in range(plan.cargo.shape[1]):
        wanted, room, limit, value = 0.0, 0.0, 0.0, 0.0
        for call in range(voyage.first_drop, voyage.end):
            ask = plan.asks[call, product]
            wanted, room, limit = wanted + ask.wanted, room + ask.room, limit + ask.limit
            value += ask.wanted * ask.price
        lifted, supply = 0.0, np.inf if is_laden(plan, draft) else 0.0
        most = supply
        for call in range(voyage.first, voyage.first_drop):
            ask = plan.asks[call, product]
            relief = min(ask.wanted, room - lifted)
            lifted, value, supply, most = (
                lifted + relief,
                value + relief * ask.price,
                supply + ask.room,
                most + ask.limit,
            )
        lot, wanted = plan.lots[product], max(wanted, lifted)
        lot.price, lot.supply = value / (wanted + NEGLIGIBLE), supply
        lot.wanted, lot.room, lot.limit = min(wanted, supply), min(room, supply), min(limit, most)


@kernel
def latest_departure(plan: Schedule, draft: int, lead: float, latest_end: float) -> float:
    """Work back from each served silo's next loss, less `lead`, and from the time by which the voyage is to end."""
    trade, ship, start = plan.trade, plan.voyages[draft].ship, _work_back(plan, draft, lead, latest_end)
    if has_outages(trade, ship):
        first, last = plan.calls[plan.voyages[draft].first], plan.calls[plan.voyages[draft].end - 1]
        clear = latest_open(trade, ship_calendar(trade, ship), start, last.end - first.start)
        if 0 <= clear < start:
            return _work_back(plan, draft, lead, clear + last.end - first.start)
    return start


@kernel
def _work_back(plan: Schedule, draft: int, lead: float, latest_end: float) -> float:
    trade, voyage, start = plan.trade, plan.voyages[draft], 0.0
    for call in range(voyage.end - 1, voyage.first - 1, -1):
        due, pumping, (begins, ends) = trade.horizon, handling(plan, draft, call)[0], committed_times(plan, draft, call)
        for product in range(plan.cargo.shape[1]):
            if plan.cargo[call, product] != 0:
                due = min(due, plan.asks[call, product].due)
        start = min((latest_end if ends < 0 else min(latest_end, ends)) - pumping, due - lead, trade.horizon)
        start = begins if begins >= 0 else latest_open(trade, plan.calls[call].port, max(0.0, start), pumping)
        if call > voyage.first:
            latest_end = start - passage(plan, draft, call)[0]
    return start


@kernel
def free_lead(plan: Schedule, draft: int) -> float:
    """About how much sooner than surveyed the ship could come, with all its cargo still fitting."""
    lead = plan.trade.horizon
    for call in range(plan.voyages[draft].first, plan.voyages[draft].end):
        for product in range(plan.cargo.shape[1]):
            ask, quantity = plan.asks[call, product], abs(plan.cargo[call, product])
            if quantity > 0:
                lead = min(
                    lead, (ask.fit - quantity) / ask.rate if ask.rate > 0 else plan.calls[call].start - ask.opens
                )
    return max(lead, 0.0)
