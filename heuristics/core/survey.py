"""The voyage builder, part 2: when a draft would be at its ports, and what their silos could take then.

asks[call, product]: `fit` fits on arrival; `limit` leaves room for later calls, and fits if the ship lingers;
`room` is the lesser of the two; `need` prevents loss; `wanted` is to be moved; `due` is when loss begins; `price`
is the worth of each unit. A method may change `wanted`, and a lot's `bias` on its product's worth, before stowing.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import kernel
from .calendars import MOMENT, last_opening, next_opening
from .routing import call_at, remove_call
from .sailing import handling, passage, ready_time
from .schedule import Schedule, drops_of, is_laden
from .stocks import brim_at, level_at, spell_at, spell_of

NEGLIGIBLE = 1e-6
# The emptier a silo, the fewer the later chances to save it. A unit for a full one is worth this much less.
FULL_DISCOUNT = 0.5


@kernel
def sketch_times(plan: Schedule, draft: int, departure: float) -> bool:
    """Times as if every berth were free and every cargo fitted. Ports out of reach are dropped."""
    trade, voyage, row = plan.trade, plan.voyages[draft], plan.voyages[draft].first
    while row < voyage.end:
        call, start = plan.calls[row], ready_time(plan, draft, row)
        if start <= trade.horizon:
            start = next_opening(trade, call.port, max(start, departure) if row < voyage.first_drop else start)
        if start <= trade.horizon + MOMENT and (row == voyage.first or call.port != plan.calls[row - 1].port):
            call.start, call.end = start, start + handling(plan, draft, row)[0]
            row += 1
        elif row < voyage.first_drop:
            return False
        else:
            remove_call(plan, draft, row)
    return drops_of(plan, draft) > 0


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
            ask.need, ask.wanted, ask.price, ask.rate, ask.due = 0.0, 0.0, 0.0, 0.0, np.inf
        # The line-ups do not show a draft's own calls, so a second call at a port takes nothing.
        if place.first_silo == place.end_silo or call_at(plan, draft, call.port) != row:
            continue
        spell = spell_at(plan, call.port, call.start)
        until = call.start + drain * (call.end - call.start) * place.single_berth
        for number in range(place.first_silo, place.end_silo):
            silo, state = trade.silos[number], spell_of(plan, number, spell)
            ask, level = plan.asks[row, silo.product], level_at(plan, number, spell, call.start)
            ask.limit = max(0.0, min(state.most - level, np.inf if place.single_berth else silo.span))
            ask.fit = brim_at(plan, silo, until) - level
            ask.room, ask.need = max(0.0, min(ask.limit, ask.fit)), max(0.0, state.wanted - level)
            ask.wanted, ask.due, ask.rate = min(ask.need, ask.room), state.dry, silo.rate
            held = max(0.0, silo.span - ask.fit)
            ask.price = plan.stocks[number].price * (1.0 - FULL_DISCOUNT * held / (held + ask.room + NEGLIGIBLE))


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
    trade, voyage, start = plan.trade, plan.voyages[draft], 0.0
    for call in range(voyage.end - 1, voyage.first - 1, -1):
        due = trade.horizon
        for product in range(plan.cargo.shape[1]):
            if plan.cargo[call, product] != 0:
                due = min(due, plan.asks[call, product].due)
        start = min(latest_end - handling(plan, draft, call)[0], due - lead, trade.horizon)
        start = last_opening(trade, plan.calls[call].port, max(0.0, start))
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
            if quantity > 0 and ask.rate > 0:
                lead = min(lead, (ask.fit - quantity) / ask.rate)
    return max(lead, 0.0)
