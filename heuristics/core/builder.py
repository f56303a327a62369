"""The voyage builder, whole: from a draft's ports to a sailed voyage, by rules that a method chooses.

A method opens a draft and adds its ports, calls `first_look`, chooses the products, and calls `finish`.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .calendars import MOMENT
from .routing import bridge_gaps, drop_idle_calls
from .sailing import ready_time, sail
from .schedule import Schedule, drops_of, is_laden
from .stowage import free_spare_holds, share_cargo
from .survey import free_lead, latest_departure, sketch_times, take_survey

# How much a silo is given: what it needs and has room for, all that it has room for, all that it needs, or all that
# the ship holds, which then waits for room.
NEED_THAT_FITS, ALL_THAT_FITS, ALL_THE_NEED, FULL_SHIP = range(4)
# When the ship leaves: at once, as soon as its cargo would fit, or at the last moment.
AT_ONCE, ONCE_IT_FITS, JUST_IN_TIME = range(3)


@kernel
def first_look(plan: Schedule, draft: int, departure: float, amounts: int) -> bool:
    """Time the draft roughly and survey its ports. False if none can be reached."""
    voyage = plan.voyages[draft]
    bridge_gaps(plan, draft)
    if not sketch_times(plan, draft, departure):
        return False
    take_survey(plan, draft, 0.0)
    for call in range(voyage.first, 0 if amounts == NEED_THAT_FITS else voyage.end):
        for product in range(plan.cargo.shape[1]):
            ask = plan.asks[call, product]
            if amounts == ALL_THE_NEED:
                ask.room, ask.wanted = ask.limit if call < voyage.first_drop else ask.room, min(ask.need, ask.limit)
            elif amounts == FULL_SHIP:
                ask.room, ask.wanted = ask.limit, ask.limit
            elif call >= voyage.first_drop:
                ask.wanted = ask.room
    return True


@inlined
def _cargo_moment(plan: Schedule, draft: int) -> float:
    """A figure that changes whenever cargo is added or moves between calls."""
    moment, first = 0.0, plan.voyages[draft].first_drop
    for call in range(first, plan.voyages[draft].end):
        for product in range(plan.cargo.shape[1]):
            moment += (1 + call - first) * plan.cargo[call, product]
    return moment


@kernel
def finish(plan: Schedule, draft: int, earliest: float, amounts: int, sharing: int, timing: int) -> bool:
    """Set the quantities and times of a draft that has its products. False if it cannot be sailed."""
    departure, moment = earliest, -1.0
    # Quantities set the times, and times set the room. Each round settles one more call.
    for settled in range(drops_of(plan, draft) + 1 + (timing != AT_ONCE)):
        if settled > 0 and not first_look(plan, draft, departure, amounts):
            return False
        if not share_cargo(plan, draft, sharing):
            return False
        if timing != AT_ONCE:
            departure = max(earliest, latest_departure(plan, draft, 0.0, np.inf))
        before, moment = moment, _cargo_moment(plan, draft)
        if moment == before:
            break
    if timing == ONCE_IT_FITS:
        departure = max(earliest, latest_departure(plan, draft, free_lead(plan, draft), np.inf))
    drop_idle_calls(plan, draft)
    free_spare_holds(plan, draft)
    return sail_without_waiting(plan, draft, departure)


@kernel
def sail_without_waiting(plan: Schedule, draft: int, departure: float) -> bool:
    """Waiting to load is free, so any wait at the first discharge port is spent at the loading port instead."""
    if not sail(plan, draft, departure):
        return False
    voyage = plan.voyages[draft]
    loading, first = plan.calls[voyage.first], plan.calls[voyage.first_drop]
    wait, start = first.start - ready_time(plan, draft, voyage.first_drop), first.start
    source = plan.trade.ports[loading.port]
    if wait < MOMENT or is_laden(plan, draft) or source.first_silo < source.end_silo:
        return True
    # A window or a busy berth at the loading port may make the later departure worse.
    delayed = sail(plan, draft, loading.start + wait) and first.start <= start + MOMENT
    return delayed or sail(plan, draft, departure)
