"""The evaluator's rule for when a call can be made: the port is open, a berth is free, and the cargo fits."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import Record, inlined, kernel
from .calendars import MOMENT, earliest_start, last_opening
from .curves import order_at, time_of_flow
from .duties import committed_times
from .schedule import Schedule
from .stocks import FORGIVEN_EXCESS, brim_at, level_at, spell_at, spell_of
from .stores import PINNED_SLACK
from .trade import EPSILON, Trade

ROUNDING = 0.1 * EPSILON


@inlined
def berth(plan: Schedule, draft: int, row: int, ready: float, wished: float, pumping: float) -> bool:
    """Time a call for which the ship is `ready`: as pinned, as committed, or else from the time `wished` on."""
    call = plan.calls[row]
    if plan.lineups[call.port].count >= plan.lineups[call.port].room > 0:
        return False
    if call.pinned:
        return _is_allowed(plan, row, wished, pumping)
    start, end = committed_times(plan, draft, row)
    if start < 0 and end < 0:
        return first_berth(plan, draft, row, wished, pumping)
    return _keep_appointment(plan, draft, row, ready, wished, pumping)


@inlined
def _time_of_room(trade: Trade, silo: Record, level: float) -> float:
    """When a silo can hold a level. One that is a rounding too high must not wait out a step with no flow."""
    return time_of_flow(trade, silo, level - silo.span - ROUNDING)


@kernel
def _is_allowed(plan: Schedule, row: int, ready: float, pumping: float) -> bool:
    """Whether a call can have the times that it has. Cargo that does not fit then is left to the fines."""
    call = plan.calls[row]
    start = max(ready, earliest_start(plan, call.port, call.start, call.end - call.start, PINNED_SLACK))
    in_time = start <= min(call.start, plan.trade.horizon) + PINNED_SLACK
    return in_time and call.end - call.start >= pumping - PINNED_SLACK


@kernel
def _keep_appointment(plan: Schedule, draft: int, row: int, ready: float, wished: float, pumping: float) -> bool:
    """Time a call whose start or end is committed."""
    call, (start, end) = plan.calls[row], committed_times(plan, draft, row)
    if start < 0:
        latest = last_opening(plan.trade, call.port, min(end - pumping, plan.trade.horizon))
        found = first_berth(plan, draft, row, max(ready, min(wished, latest)), pumping)
        call.end = end
        if found and _is_allowed(plan, row, ready, pumping):
            return True
        start = latest
    call.start, call.end = start, end if end >= 0 else start + pumping
    place, spell = plan.trade.ports[call.port], spell_at(plan, call.port, start)
    for number in range(place.first_silo, place.end_silo if end < 0 and place.single_berth else 0):
        silo = plan.trade.silos[number]
        quantity = abs(plan.cargo[row, silo.product])
        if quantity > 0 and not silo.ordered:
            fits_at = _time_of_room(plan.trade, silo, level_at(plan, number, spell, start) + quantity)
            call.end = max(call.end, fits_at if fits_at < np.inf else 0.0)
    return _is_allowed(plan, row, ready, pumping)


@kernel
def _next_laycan(trade: Trade, silo: Record, time: float, level: float, quantity: float) -> float:
    """The first moment from `time` on at which an order would take a quantity."""
    for number in range(order_at(trade, silo, time), silo.end_order):
        order = trade.orders[number]
        if max(level, order.low) + quantity <= order.high + 0.5 * FORGIVEN_EXCESS:
            return max(time, order.earliest)
    return np.inf


@kernel
def first_berth(plan: Schedule, draft: int, row: int, time: float, pumping: float) -> bool:
    """Give a call its first start from `time` on at which a berth is free and the cargo fits."""
    trade, call, voyage = plan.trade, plan.calls[row], plan.voyages[draft]
    place, lineup, flexible = trade.ports[call.port], plan.lineups[call.port], voyage.flexible
    # Cargo counts from the start, so a ship at a single berth lingers rather than waits. But waiting to load is free,
    # and waiting saves a berth's cost, for as long as nothing is lost.
    waits = place.loading or trade.terms[voyage.ship, call.port].berth_cost > 0
    time = earliest_start(plan, call.port, time, pumping, EPSILON)
    while time <= trade.horizon + MOMENT:
        spell = spell_at(plan, call.port, time)
        fits_at, opens, first_loss, blocked = time, time, trade.horizon, False
        for number in range(place.first_silo, place.end_silo):
            silo, state = trade.silos[number], spell_of(plan, number, spell)
            quantity = abs(plan.cargo[row, silo.product])
            if quantity > 0:
                level = level_at(plan, number, spell, time) + quantity
                if flexible and not place.loading:
                    level = min(level, brim_at(plan, silo, time, time + pumping * place.single_berth))
                elif quantity > silo.span + EPSILON and not (place.single_berth or silo.ordered):
                    return False
                if silo.ordered:
                    opens = max(opens, _next_laycan(trade, silo, time, state.level, 0.0 if flexible else quantity))
                    first_loss = time
                else:
                    fits_at = max(fits_at, _time_of_room(trade, silo, level))
                    first_loss = min(first_loss, time_of_flow(trade, silo, state.level - plan.stocks[number].margin))
                # What later offers lift from a producer may yet shrink, so an excess there is left to the fines.
                blocked |= level > state.most + EPSILON and not (flexible and place.loading)
        start = fits_at if not place.single_berth else min(fits_at - pumping, first_loss) if waits else time
        if opens > time + EPSILON:
            start = opens
        elif blocked:
            if spell == lineup.count:
                break
            start = plan.bookings[lineup.first + spell].start
        elif start <= time + EPSILON:
            if fits_at == np.inf:
                break
            call.start, call.end = time, max(time + pumping, fits_at)
            start = (
                time if fits_at <= time + pumping else earliest_start(plan, call.port, time, fits_at - time, EPSILON)
            )
            if start == time:
                return True
        time = earliest_start(plan, call.port, start, pumping, EPSILON)
    return False
