"""Fit a draft with given ports into the plan: its cargo, and the latest departure that is still in time."""

from __future__ import annotations

import numpy as np

from ...core.routing import bridge_gaps, drop_idle_calls
from ...core.sailing import sail, slack_between
from ...core.schedule import is_laden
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
from ...core.survey import free_lead, latest_departure, sketch_times, take_survey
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
SAME_PRODUCTS = -2


@kernel
def may_be_flexible(search: Search, draft: int) -> bool:
    """Only if the ship may load less than planned."""
    return not (search.tally[0].firm or search.plan.trade.full_loads or is_laden(search.plan, draft))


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
    voyage.flexible = may_be_flexible(search, draft)
    rounds = 2 if voyage.flexible else 3
    bridge_gaps(plan, draft)
    for attempt in range(rounds):
        if not sketch_times(plan, draft, departure):
            return False
        take_survey(plan, draft, 1.0 if voyage.flexible else DRAIN)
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
    return sail(plan, draft, departure)
