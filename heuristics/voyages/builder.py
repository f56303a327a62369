"""The voyage builder: from a draft's ports to a voyage that honours every rule.

A method opens a draft and adds its ports, calls `first_look`, chooses the products, and calls `finish`.
"""

from __future__ import annotations

import numpy as np

from ..jit import inlined, kernel
from ..trade import NONE, Trade, last_opening
from .routing import bridge_gaps, drop_idle_stops
from .schedule import Schedule, approach
from .stowage import Survey, free_spare_holds, share_cargo, take_survey
from .timing import handling_time, passage_time, sail, sketch_times

# How much a silo is given: what it needs and has room for, all that it has room for, or all that it needs.
NEED_THAT_FITS, ALL_THAT_FITS, ALL_THE_NEED = range(3)
# When the ship leaves: at once, as soon as its cargo would fit, or at the last moment.
AT_ONCE, ONCE_IT_FITS, JUST_IN_TIME = range(3)


@kernel
def first_look(trade: Trade, plan: Schedule, survey: Survey, draft: int, departure: float, amounts: int) -> bool:
    """Time the draft roughly and survey its ports. False if none can be reached."""
    bridge_gaps(trade, plan, draft)
    if not sketch_times(trade, plan, draft, departure):
        return False
    take_survey(trade, plan, survey, draft, 0.0)
    for stop in range(0 if amounts == NEED_THAT_FITS else plan.voyages[draft].last + 1):
        for product in range(plan.cargo.shape[2]):
            ask = survey.asks[stop, product]
            if amounts == ALL_THE_NEED:
                ask.room, ask.wanted = ask.limit if stop == 0 else ask.room, min(ask.need, ask.limit)
            elif stop > 0:
                ask.wanted = ask.room
    return True


@inlined
def _cargo_moment(plan: Schedule, draft: int) -> float:
    """A figure that changes whenever cargo is added or moves between stops."""
    moment = 0.0
    for stop in range(1, plan.voyages[draft].last + 1):
        for product in range(plan.cargo.shape[2]):
            moment += stop * plan.cargo[draft, stop, product]
    return moment


@kernel
def finish(
    trade: Trade, plan: Schedule, survey: Survey, draft: int, earliest: float, amounts: int, sharing: int, timing: int
) -> bool:
    """Set the quantities and times of a draft that has its products. False if it cannot be sailed."""
    departure, moment = earliest, -1.0
    # Quantities set the times, and times set the room. Each round settles one more stop.
    for settled in range(plan.voyages[draft].last + 1 + (timing != AT_ONCE)):
        if settled > 0 and not first_look(trade, plan, survey, draft, departure, amounts):
            return False
        if not share_cargo(trade, plan, survey, draft, sharing):
            return False
        if timing != AT_ONCE:
            departure = max(earliest, latest_departure(trade, plan, survey, draft, 0.0, False))
        before, moment = moment, _cargo_moment(plan, draft)
        if moment == before:
            break
    if timing == ONCE_IT_FITS:
        departure = max(
            earliest, latest_departure(trade, plan, survey, draft, free_lead(trade, plan, survey, draft), False)
        )
    drop_idle_stops(trade, plan, draft)
    free_spare_holds(trade, plan, draft)
    return sail_without_waiting(trade, plan, draft, departure)


@kernel
def sail_without_waiting(trade: Trade, plan: Schedule, draft: int, departure: float) -> bool:
    """Waiting to load is free, so any wait at the first discharge port is spent at the loading port instead."""
    if not sail(trade, plan, draft, departure):
        return False
    voyage, loading, first = plan.voyages[draft], plan.stops[draft, 0], plan.stops[draft, 1]
    wait, start = first.start - loading.end - passage_time(trade, plan, draft, 1), first.start
    source = trade.ports[loading.port]
    if wait < 1e-6 or voyage.laden or source.first_silo < source.end_silo:
        return True
    # A window or a busy berth at the loading port may make the later departure worse.
    delayed = sail(trade, plan, draft, loading.start + wait) and first.start <= start + 1e-6
    return delayed or sail(trade, plan, draft, departure)


@kernel
def latest_departure(trade: Trade, plan: Schedule, survey: Survey, draft: int, lead: float, mind_next: bool) -> float:
    """Work back from each silo's next loss, less `lead`, and with `mind_next` from the ship's next voyage."""
    voyage, latest_end = plan.voyages[draft], np.inf
    if mind_next and voyage.next != NONE:
        passage = approach(trade, plan, draft, voyage.next)[1] - plan.stops[draft, voyage.last].end
        latest_end = plan.stops[voyage.next, 0].start - passage
    start = trade.horizon
    for stop in range(voyage.last, -1, -1):
        due = trade.horizon
        for product in range(plan.cargo.shape[2]):
            if plan.cargo[draft, stop, product] > 0:
                due = min(due, survey.asks[stop, product].due)
        start = min(latest_end - handling_time(trade, plan, draft, stop), due - lead, trade.horizon)
        start = last_opening(trade, plan.stops[draft, stop].port, max(0.0, start))
        if stop > 0:
            latest_end = start - passage_time(trade, plan, draft, stop)
    return start


@kernel
def free_lead(trade: Trade, plan: Schedule, survey: Survey, draft: int) -> float:
    """How much sooner than surveyed the ship could come, with all its cargo still fitting."""
    lead = trade.horizon
    for stop in range(int(plan.voyages[draft].laden), plan.voyages[draft].last + 1):
        place = trade.ports[plan.stops[draft, stop].port]
        for number in range(place.first_silo, place.end_silo):
            silo = trade.silos[number]
            quantity = plan.cargo[draft, stop, silo.product]
            if quantity > 0:
                lead = min(lead, (survey.asks[stop, silo.product].fit - quantity) / silo.rate)
    return max(lead, 0.0)
