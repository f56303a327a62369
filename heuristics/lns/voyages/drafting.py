"""Fit a draft with given ports into the plan: its cargo, and the latest departure that is still in time."""

from __future__ import annotations

import numpy as np

from ...core.duties import first_free
from ...core.routing import (
    bridge_gaps,
    call_at,
    drop_idle_calls,
    insert_loading,
    may_load_again,
    onward_distance,
    port_before,
)
from ...core.sailing import sail, slack_between
from ...core.schedule import Schedule, loads_of
from ...core.stowage import (
    EVENLY,
    TO_ONE_LEVEL,
    URGENT_FIRST,
    choose_products,
    free_spare_holds,
    note_free_space,
    offer_spare_space,
    share_cargo,
)
from ...core.survey import NEGLIGIBLE, free_lead, latest_departure, sketch_times, sum_up, take_survey
from ...core.trade import NONE
from ...runtime.dice import below, uniform
from ...runtime.jit import kernel
from ..state import Search, chance

# Part of the room made while pumping is left uncounted, since the last round moves the times a little.
DRAIN = 0.8
# Offering more than there is room for lets a silo take up what an earlier call may come to leave out.
OFFER = 1.5
# A product's worth is raised by up to the first share at random, and by the second if the draft is meant for it.
PRODUCT_NOISE, FAVOUR = 0.5, 0.5
# How often cargo is shared to one level, and how often the ship keeps clear of its next voyage.
LEVELLED, MIND_NEXT = 0.75, 0.55
# How often it leaves before it must, by a share of the free lead that is drawn up to LEAD_DRAW and cut to 1.
EARLY, LEAD_DRAW = 0.9, 2.5
# How often the departure is shaken, and by what share of the voyage's duration.
JITTER, JITTER_SIZE = 0.1, 0.3
# How often a voyage that may load again does so for a product that is wanted and that it cannot get.
SECOND_SOURCE = 0.5
# A thrifty duty carries a share of what is wanted that is drawn this far down from 1, and cut to 0.
THRIFT_DRAW = 1.3
SAME_PRODUCTS = -2


@kernel
def may_be_flexible(search: Search, draft: int) -> bool:
    """Only if the ship may load less than planned, and it is clear where it would."""
    plan, voyage = search.plan, search.plan.voyages[draft]
    for product in range(len(plan.lots) if loads_of(plan, draft) > 1 else 0):
        sources = 0
        for call in range(voyage.first, voyage.first_drop):
            sources += plan.trade.goods[plan.calls[call].port, product].handled
        if sources > 1 or plan.trade.least_call > 0:
            return False
    return not (search.tally[0].firm or plan.trade.full_loads or voyage.duty != NONE)


@kernel
def _add_missing_source(search: Search, draft: int) -> None:
    """Load also at the port that adds least distance, for the product whose supply falls shortest of the wants."""
    plan, trade, voyage = search.plan, search.plan.trade, search.plan.voyages[draft]
    silo, most = NONE, NEGLIGIBLE
    sum_up(plan, draft)
    for product in range(len(plan.lots)):
        wanted, asker = 0.0, NONE
        for call in range(voyage.first_drop, voyage.end):
            if plan.asks[call, product].wanted > 0:
                wanted, asker = wanted + plan.asks[call, product].wanted, plan.calls[call].port
        lacking = (min(wanted, trade.ships[voyage.ship].capacity) - plan.lots[product].supply) * plan.lots[product].bias
        if lacking > most:
            silo, most = trade.goods[asker, product].silo, lacking
    best, least = (NONE, NONE), np.inf
    for rank in range(0 if silo == NONE else search.sources.shape[1]):
        source = search.sources[silo, rank]
        if source != NONE and trade.terms[voyage.ship, source].admitted and call_at(plan, draft, source) == NONE:
            for call in range(first_free(plan, draft), voyage.first_drop + 1):
                origin = port_before(plan, draft, call)
                detour = trade.distance[origin, source] + onward_distance(plan, draft, source, call)
                detour -= onward_distance(plan, draft, origin, call)
                if detour < least:
                    best, least = (call, source), detour
    if least < np.inf:
        insert_loading(plan, draft, *best)


@kernel
def _ask_for_less(plan: Schedule, draft: int, share: float) -> None:
    for call in range(plan.voyages[draft].first, plan.voyages[draft].end):
        for product in range(len(plan.lots)):
            plan.asks[call, product].wanted *= share


@kernel
def fit_draft(search: Search, draft: int, departure: float, favourite: int) -> bool:
    """Choose the draft's cargo and times, starting from a guess at the departure. False if there are none.

    `favourite` is the product that the draft is meant for, or NONE, or SAME_PRODUCTS to keep its stowage.
    """
    plan, dice, voyage = search.plan, search.dice, search.plan.voyages[draft]
    for product in range(len(plan.lots)):
        plan.lots[product].bias = (1.0 + PRODUCT_NOISE * uniform(dice)) * (1.0 + FAVOUR * (product == favourite))
    rule = TO_ONE_LEVEL if chance(search, LEVELLED) else EVENLY if below(dice, 2) else URGENT_FIRST
    mind_next, lead = voyage.next != NONE and chance(search, MIND_NEXT), 0.0
    bridge_gaps(plan, draft)
    if may_load_again(plan, draft) and favourite != SAME_PRODUCTS and chance(search, SECOND_SOURCE):
        if not sketch_times(plan, draft, departure):
            return False
        take_survey(plan, draft, 1.0)
        _add_missing_source(search, draft)
    voyage.flexible = may_be_flexible(search, draft)
    rounds, share, hurried = 2 if voyage.flexible else 3, 1.0, False
    if voyage.duty != NONE:
        # Committed times may leave too little time for all that is wanted, and later duties cannot give way.
        share = (
            max(0.0, THRIFT_DRAW * uniform(dice) + 1 - THRIFT_DRAW) if chance(search, search.tally[0].thrift) else 1.0
        )
        hurried = voyage.duty + 1 < plan.trade.ships[voyage.ship].end_duty and voyage.next == NONE
        hurried |= chance(search, search.tally[0].thrift)
    for attempt in range(rounds):
        if not sketch_times(plan, draft, 0.0 if hurried else departure):
            return False
        take_survey(plan, draft, 1.0 if voyage.flexible else DRAIN)
        if share < 1:
            _ask_for_less(plan, draft, share)
        if attempt == 0 and favourite != SAME_PRODUCTS and not choose_products(plan, draft, False):
            return False
        if not share_cargo(plan, draft, rule):
            return False
        last = plan.calls[voyage.end - 1]
        if attempt == rounds - 1:
            # Leaving at varied points of the slack moves free time along the ship's route.
            if chance(search, EARLY):
                lead = min(1.0, LEAD_DRAW * uniform(dice)) * free_lead(plan, draft)
            if chance(search, JITTER):
                lead += (
                    JITTER_SIZE * (last.end - plan.calls[voyage.first].start) * (uniform(dice) - 0.5) * uniform(dice)
                )
            if plan.trade.washing:
                free_spare_holds(plan, draft)
        # Space that is only on offer can still go to a silo that needs it.
        note_free_space(plan, draft)
        if voyage.flexible and plan.trade.terms[voyage.ship, last.port].freight == 0:
            offer_spare_space(plan, draft, OFFER)
        latest_end = last.end + slack_between(plan, draft, voyage.next) if mind_next else np.inf
        departure = latest_departure(plan, draft, lead, latest_end)
    drop_idle_calls(plan, draft)
    return sail(plan, draft, 0.0 if hurried else departure)
