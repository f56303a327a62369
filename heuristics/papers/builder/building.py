"""The voyage builder, whole: from a draft's ports to a sailed voyage, by rules that a method chooses.

A method opens a draft and adds its ports, calls `first_look`, chooses the products, and calls `finish`. The
evaluator then times and prices the voyage.
"""

from __future__ import annotations

from ...core.calendars import MOMENT
from ...core.evaluator.berthing import ready_time
from ...core.evaluator.booking import book_voyage
from ...core.evaluator.cargo import balance
from ...core.evaluator.routes import TINY
from ...runtime.jit import kernel
from .routing import Builder, bridge_gaps, call_in, drop_idle_calls, drops_of, is_laden, lot_in
from .stowage import free_spare_holds, share_cargo
from .survey import free_lead, latest_departure, price_draft, sketch_times, take_survey

# How much a silo is given: what it needs and has room for, all that it has room for, all that it needs, or all that
# the ship holds, which then waits for room.
NEED_THAT_FITS, ALL_THAT_FITS, ALL_THE_NEED, FULL_SHIP = range(4)
# When the ship leaves: at once, as soon as its cargo would fit, or at the last moment.
AT_ONCE, ONCE_IT_FITS, JUST_IN_TIME = range(3)


@kernel
def first_look(builder: Builder, departure: float, amounts: int) -> bool:
    """Time the draft roughly and survey its ports. False if none can be reached."""
    bridge_gaps(builder)
    if not sketch_times(builder, departure):
        return False
    take_survey(builder)
    for place in range(builder.draft[0].calls):
        loading = call_in(builder, place).loading
        for product in range(len(builder.products)):
            ask = builder.asks[place, product]
            if amounts == ALL_THE_NEED:
                ask.room, ask.wanted = ask.limit if loading else ask.room, min(ask.need, ask.limit)
            elif amounts == FULL_SHIP:
                ask.room, ask.wanted = ask.limit, ask.limit
            elif amounts == ALL_THAT_FITS and not loading:
                ask.wanted = ask.room
    return True


@kernel
def _cargo_moment(builder: Builder) -> float:
    """A figure that changes whenever cargo is added or moves between calls."""
    moment = 0.0
    for place in range(builder.draft[0].calls):
        for product in range(len(builder.products)):
            moment += (1 + place) * lot_in(builder, place, product).quantity
    return moment


@kernel
def finish(builder: Builder, earliest: float, amounts: int, sharing: int, timing: int) -> bool:
    """Set the quantities of a draft that has its products, and sail it. False if it cannot be sailed."""
    departure, moment = earliest, -1.0
    # Quantities set the times, and times set the room. Each round settles one more call.
    for settled in range(drops_of(builder) + 1 + (timing != AT_ONCE)):
        if settled > 0 and not first_look(builder, departure, amounts):
            return False
        if not share_cargo(builder, sharing):
            return False
        if timing != AT_ONCE:
            departure = max(earliest, latest_departure(builder, 0.0))
        before, moment = moment, _cargo_moment(builder)
        if moment == before:
            break
    if timing == ONCE_IT_FITS:
        departure = max(earliest, latest_departure(builder, free_lead(builder)))
    drop_idle_calls(builder)
    free_spare_holds(builder)
    return sail(builder, departure)


@kernel
def sail(builder: Builder, departure: float) -> bool:
    """Waiting to load is free, so any wait at the first discharge port is spent at the loading port instead."""
    routes, number = builder.routes, builder.draft[0].voyage
    balance(routes, number)
    price_draft(builder)
    if routes.totals[0].faults > TINY or not book_voyage(routes, number, departure):
        return False
    if is_laden(builder):
        return True
    loading, start = call_in(builder, 0), call_in(builder, 1).start
    wait, source = start - ready_time(routes, builder.rows[1]), routes.data.ports[loading.port]
    if wait < MOMENT or source.first_silo < source.end_silo:
        return True
    # A window or a busy berth at the loading port may make the later departure worse.
    delayed = book_voyage(routes, number, loading.start + wait) and call_in(builder, 1).start <= start + MOMENT
    return delayed or book_voyage(routes, number, departure)
