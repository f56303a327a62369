"""Fit a draft with given ports into the plan: its cargo, and the latest departure that is still in time."""

from __future__ import annotations

from ..dice import uniform
from ..jit import inlined, kernel
from ..voyages.builder import free_lead, latest_departure
from ..voyages.routing import bridge_gaps, drop_idle_stops
from ..voyages.stowage import (
    EVENLY,
    IN_ORDER,
    URGENT_FIRST,
    choose_products,
    free_spare_holds,
    offer_spare_space,
    share_cargo,
    take_survey,
)
from ..voyages.timing import sail, sketch_times
from .state import State

# Part of the room made while pumping is left uncounted, since the last round moves the times a little.
DRAIN = 0.8
# Offering more than there is room for lets a silo take up what an earlier call may come to leave out.
OFFER = 2.0
SAME_PRODUCTS = -2


@inlined
def may_be_flexible(state: State, draft: int) -> bool:
    """Only if loading less than planned harms nothing: no full load, no cargo aboard and no producer to relieve."""
    source = state.trade.ports[state.plan.stops[draft, 0].port]
    return not (state.trade.full_loads or state.plan.voyages[draft].laden or source.first_silo < source.end_silo)


@inlined
def _pays_by_quantity(state: State, draft: int) -> bool:
    ship = state.plan.voyages[draft].ship
    return state.trade.terms[ship, state.plan.stops[draft, 1].port].freight > 0


@kernel
def fit_draft(state: State, draft: int, departure: float, favourite: int) -> bool:
    """Choose the draft's cargo and times, starting from a guess at the departure. False if there are none.

    `favourite` is the product that the draft is meant for, or NONE, or SAME_PRODUCTS to keep its stowage.
    """
    trade, plan, survey, dice = state.trade, state.plan, state.survey, state.dice
    for product in range(len(survey.lots)):
        survey.lots[product].bias = (1.0 + 0.5 * uniform(dice)) * (1.5 if product == favourite else 1.0)
    draw = uniform(dice)
    rule = EVENLY if draw < 0.6 else URGENT_FIRST if draw < 0.9 else IN_ORDER
    mind_next, lead = uniform(dice) < 0.8, 0.0
    flexible = plan.voyages[draft].flexible = not state.tally[0].firm and may_be_flexible(state, draft)
    rounds = 2 if flexible else 3
    bridge_gaps(trade, plan, draft)
    for attempt in range(rounds):
        if not sketch_times(trade, plan, draft, departure):
            return False
        take_survey(trade, plan, survey, draft, 1.0 if flexible else DRAIN)
        if attempt == 0 and favourite != SAME_PRODUCTS and not choose_products(trade, plan, survey, draft, False):
            return False
        if not share_cargo(trade, plan, survey, draft, rule):
            return False
        if attempt == rounds - 1:
            # Leaving at varied points of the slack moves free time along the ship's chain.
            if uniform(dice) < 0.75:
                lead = min(1.0, 2.5 * uniform(dice)) * free_lead(trade, plan, survey, draft)
            if uniform(dice) < 0.1:
                duration = plan.stops[draft, plan.voyages[draft].last].end - plan.stops[draft, 0].start
                lead += 0.3 * duration * (uniform(dice) - 0.5) * uniform(dice)
            if trade.washing:
                free_spare_holds(trade, plan, draft)
        offer_spare_space(trade, plan, survey, draft, 0.0 if _pays_by_quantity(state, draft) else OFFER)
        departure = latest_departure(trade, plan, survey, draft, lead, mind_next)
    drop_idle_stops(trade, plan, draft)
    return sail(trade, plan, draft, departure)
