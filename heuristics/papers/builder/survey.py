"""The voyage builder, part 2: an estimate of when a draft would be at its ports, and what their silos could take then.

asks[place, product]: `fit` fits on arrival; `limit` leaves room for later calls, and fits if the ship lingers;
`room` is the lesser of the two; `need` prevents loss; `wanted` is to be moved; `due` is when loss begins; `price` is
the worth of each unit. A method may change `wanted`, and a product's `bias` on its worth, before stowing.
"""

from __future__ import annotations

import numpy as np

from ...core.calendars import MOMENT, earliest_open, has_outages, latest_open, ship_calendar
from ...core.curves import flowed_by, piece_at, time_of_flow
from ...core.evaluator.berthing import ready_time
from ...core.evaluator.legs import price_cargo, price_washes
from ...core.evaluator.routes import Routes, head_of
from ...core.evaluator.stocks import FORGIVEN_EXCESS, price_of_loss
from ...core.trade import EPSILON
from ...runtime.jit import Record, inlined, kernel
from .routing import Builder, call_in, drops_of, is_laden, lot_in, place_of, price_route, remove_call

NEGLIGIBLE = 1e-6
# The emptier a silo, the fewer the later chances to save it. A unit for a full one is worth this much less.
FULL_DISCOUNT = 0.5


@inlined
def last_level(routes: Routes, number: int) -> float:
    """A silo's level after its last call."""
    silo = routes.data.silos[number]
    return routes.lots[head_of(routes, silo.port) + 1, silo.product].opening


@inlined
def open_need(routes: Routes, number: int) -> float:
    """What a silo still needs after its last call."""
    return max(0.0, routes.data.silos[number].total - last_level(routes, number))


@inlined
def covered_until(routes: Routes, number: int) -> float:
    return time_of_flow(routes.data, routes.data.silos[number], last_level(routes, number))


@kernel
def price_draft(builder: Builder) -> None:
    """Bring the times and costs of its legs, washing and pumping up to date."""
    price_route(builder)
    if builder.routes.data.washing:
        price_washes(builder.routes, builder.draft[0].voyage)
    for place in range(builder.draft[0].calls):
        price_cargo(builder.routes, builder.rows[place])


@kernel
def sketch_times(builder: Builder, departure: float) -> bool:
    """Times as if every berth were free and every cargo fitted. Ports out of reach are dropped."""
    trade, draft = builder.routes.data, builder.draft[0]
    if drops_of(builder) == 0:
        return False
    price_draft(builder)
    while _sketch_from(builder, departure):
        if not has_outages(trade, draft.ship) or is_laden(builder):
            return True
        begins, ends = call_in(builder, 0).start, call_in(builder, draft.calls - 1).end
        clear = earliest_open(trade, ship_calendar(trade, draft.ship), begins, ends - begins)
        if clear == begins or not departure < clear <= trade.horizon:
            return True
        departure = clear
    return False


@kernel
def _sketch_from(builder: Builder, departure: float) -> bool:
    trade, place = builder.routes.data, 0
    while place < builder.draft[0].calls:
        call, start = call_in(builder, place), ready_time(builder.routes, builder.rows[place])
        start = max(start, departure) if call.loading else start
        if start <= trade.horizon:
            start = earliest_open(trade, call.port, start, call.pumping)
        if start <= trade.horizon + MOMENT and call.leg_fault == 0:
            call.start, call.end = start, start + call.pumping
            place += 1
        elif call.loading:
            return False
        else:
            remove_call(builder, place)
    return drops_of(builder) > 0


@kernel
def _survey_silo(routes: Routes, number: int, time: float, ask: Record) -> None:
    """Work back from the horizon to `time`: the level from which nothing more is lost, and the most that may be."""
    trade, silo = routes.data, routes.data.silos[number]
    row, wanted, most = head_of(routes, silo.port) + 1, silo.total, np.inf
    while routes.calls[row].start > time:
        lot = routes.lots[row, silo.product]
        wanted = max(lot.flow, wanted - lot.quantity)
        if lot.quantity > 0:
            most = min(most, lot.brim) - lot.quantity
        if lot.opening < lot.flow - FORGIVEN_EXCESS:
            ask.due = time_of_flow(trade, silo, lot.opening + EPSILON)
        row = routes.calls[row].before
    flow, rate = flowed_by(trade, silo, time), trade.pieces[piece_at(trade, silo, time)].rate
    level = max(routes.lots[row, silo.product].level, flow)
    ask.limit = max(0.0, min(most - level, np.inf if trade.ports[silo.port].single_berth else silo.span))
    ask.fit, ask.need, ask.rate = flow + silo.span - level, max(0.0, wanted - level), rate if rate > 0 else silo.rate
    ask.room = max(0.0, min(ask.limit, ask.fit))
    ask.wanted, held = min(ask.need, ask.room), level - flow
    ask.price = price_of_loss(routes, number) * (1.0 - FULL_DISCOUNT * held / (held + ask.room + NEGLIGIBLE))


@kernel
def take_survey(builder: Builder) -> None:
    """Survey the ports at the draft's present times."""
    trade = builder.routes.data
    for place in range(builder.draft[0].calls):
        call = call_in(builder, place)
        for product in range(len(builder.products)):
            ask, goods = builder.asks[place, product], trade.goods[call.port, product]
            ask.fit = ask.room = ask.limit = np.inf if call.loading and goods.handled else 0.0
            ask.need, ask.wanted, ask.price, ask.rate, ask.due = 0.0, 0.0, 0.0, 0.0, np.inf
        # The queues do not show a draft's own calls, so a second call at a port takes nothing.
        if place_of(builder, call.port) == place:
            for number in range(trade.ports[call.port].first_silo, trade.ports[call.port].end_silo):
                _survey_silo(builder.routes, number, call.start, builder.asks[place, trade.silos[number].product])


@kernel
def sum_up(builder: Builder) -> None:
    """Each product's asks together, as far as the loading port can supply them."""
    draft = builder.draft[0]
    for product in range(len(builder.products)):
        wanted, room, limit, value = 0.0, 0.0, 0.0, 0.0
        for place in range(draft.loads, draft.calls):
            ask = builder.asks[place, product]
            wanted, room, limit = wanted + ask.wanted, room + ask.room, limit + ask.limit
            value += ask.wanted * ask.price
        supply, most = np.inf, np.inf
        if not is_laden(builder):
            ask = builder.asks[0, product]
            lifted, supply, most = min(ask.wanted, room), ask.room, ask.limit
            wanted, value = max(wanted, lifted), value + lifted * ask.price
        sums = builder.products[product]
        sums.price = value / (wanted + NEGLIGIBLE)
        sums.wanted, sums.room, sums.limit = min(wanted, supply), min(room, supply), min(limit, most)


@kernel
def latest_departure(builder: Builder, lead: float) -> float:
    """Work back from each served silo's next loss, less `lead`."""
    price_draft(builder)
    trade, draft, start = builder.routes.data, builder.draft[0], _work_back(builder, lead, np.inf)
    if has_outages(trade, draft.ship):
        duration = call_in(builder, draft.calls - 1).end - call_in(builder, 0).start
        clear = latest_open(trade, ship_calendar(trade, draft.ship), start, duration)
        if 0 <= clear < start:
            return _work_back(builder, lead, clear + duration)
    return start


@kernel
def _work_back(builder: Builder, lead: float, latest_end: float) -> float:
    trade, start = builder.routes.data, 0.0
    for place in range(builder.draft[0].calls - 1, -1, -1):
        call, due = call_in(builder, place), trade.horizon
        for product in range(len(builder.products)):
            if lot_in(builder, place, product).quantity > 0:
                due = min(due, builder.asks[place, product].due)
        start = latest_open(trade, call.port, max(0.0, min(latest_end - call.pumping, due - lead)), call.pumping)
        latest_end = start - call.passage
    return start


@kernel
def free_lead(builder: Builder) -> float:
    """About how much sooner than surveyed the ship could come, with all its cargo still fitting."""
    lead = builder.routes.data.horizon
    for place in range(builder.draft[0].calls):
        for product in range(len(builder.products)):
            ask, quantity = builder.asks[place, product], lot_in(builder, place, product).quantity
            if quantity > 0 and ask.rate > 0:
                lead = min(lead, (ask.fit - quantity) / ask.rate)
    return max(lead, 0.0)
