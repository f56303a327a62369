"""Small moves: edit one or two voyages, and fit them in again."""

from __future__ import annotations

import numpy as np

from ...core.calendars import calls_before
from ...core.duties import duty_after
from ...core.estimates import fines_at_ports, loss_by_delay, loss_prevented, round_trip
from ...core.evaluator import enter, in_plan, mend_route, objective, withdraw
from ...core.routing import call_at
from ...core.sailing import added_cost
from ...core.schedule import copy_voyage, draft_row, drops_of
from ...core.trade import NONE
from ...runtime.dice import below, uniform
from ...runtime.jit import kernel
from .. import moves
from ..edits import any_drop, edit, is_admitted
from ..state import Search, chance, near_port
from .drafting import SAME_PRODUCTS, fit_draft

# How often the edit is at another of the voyage's calls, the second voyage is at another port, and a refit keeps
# the products.
OTHER_CALL, OTHER_PORT, SAME_STOWAGE = 0.2, 0.9, 0.7
# The share counted of the loss that a delay seems to cause, in the estimate that spares entering a draft.
FEARED = 0.5


@kernel
def voyage_near(search: Search, port: int, time: float) -> int:
    """The voyage that calls at a port just before or just after a time, or NONE."""
    lineup = search.plan.lineups[port]
    place = min(max(calls_before(search.plan, port, time) - below(search.dice, 2), 0), lineup.count - 1)
    return NONE if place < 0 else search.plan.bookings[lineup.first + place].voyage


@kernel
def _place(search: Search, draft: int, favourite: int, threshold: float) -> bool:
    """Fit a draft into its ship's route at its departure. False if it cannot bring the plan under `threshold`."""
    plan, voyage = search.plan, search.plan.voyages[draft]
    if drops_of(plan, draft) == 0:
        return voyage.duty == NONE
    departure, voyage.previous, voyage.next = (
        plan.calls[voyage.first].start,
        voyage.ship,
        plan.voyages[voyage.ship].next,
    )
    while voyage.next != NONE:
        following = plan.voyages[voyage.next]
        if voyage.duty != NONE:
            if not NONE < following.duty < voyage.duty:
                break
        elif following.duty == NONE and plan.calls[following.first].start >= departure:
            break
        voyage.previous, voyage.next = voyage.next, plan.voyages[voyage.next].next
    if voyage.duty != duty_after(plan, voyage.previous) or not fit_draft(search, draft, departure, favourite):
        return False
    if threshold < np.inf:
        hope = added_cost(plan, draft) - loss_prevented(plan, draft) + FEARED * loss_by_delay(plan, draft)
        if objective(plan) + hope >= threshold:
            return False
    return enter(plan, draft) != NONE


@kernel
def _hope(search: Search, draft: int, original: int) -> float:
    """About the least by which the objective changes if a draft replaces a voyage."""
    plan = search.plan
    return round_trip(plan, draft)[1] - round_trip(plan, original)[1] - fines_at_ports(plan, draft) - plan.change_price


@kernel
def tweak(search: Search, move: int, first: int, port: int, threshold: float) -> bool:
    """Edit a voyage, mostly at its call at `port`. Returns False if the change must be undone."""
    plan, dice, one, other = search.plan, search.dice, draft_row(search.plan, 0), draft_row(search.plan, 1)
    copy_voyage(plan, first, one)
    call = (
        any_drop(search, one)
        if plan.trade.ports[port].loading or chance(search, OTHER_CALL)
        else call_at(plan, one, port)
    )
    port, time, second, other_call = plan.calls[call].port, plan.calls[call].start, NONE, NONE
    if move == moves.CHANGE_SHIP:
        plan.voyages[other].ship = below(dice, len(plan.trade.ships))
    elif move > moves.CHANGE_SHIP:
        if move == moves.REPEAT:
            time = uniform(dice) * plan.trade.horizon
        elif chance(search, OTHER_PORT):
            port = near_port(search, port)
        second = voyage_near(search, port, time)
        if second == NONE or second == first:
            return False
        copy_voyage(plan, second, other)
        other_call = call_at(plan, other, port) if below(dice, 2) else any_drop(search, other)
    if not edit(search, move, one, call, other, other_call, False) or not is_admitted(
        plan, one, plan.voyages[one].ship
    ):
        return False
    hope, second = _hope(search, one, first), NONE if move == moves.REPEAT else second
    if second != NONE:
        hope += _hope(search, other, second) if is_admitted(plan, other, plan.voyages[other].ship) else np.inf
        if move == moves.SWAP_SHIPS and (below(dice, 2) or plan.voyages[one].ship == plan.voyages[other].ship):
            loading, other_loading = plan.calls[plan.voyages[one].first], plan.calls[plan.voyages[other].first]
            loading.start, other_loading.start = other_loading.start, loading.start
    if objective(plan) + hope > threshold or not _remove(search, first):
        return False
    if second == NONE:
        return _place(
            search, one, SAME_PRODUCTS if move == moves.REFIT and chance(search, SAME_STOWAGE) else NONE, threshold
        )
    if below(dice, 2) or drops_of(plan, other) == 0:
        one, other = other, one
    return _remove(search, second) and _place(search, one, NONE, np.inf) and _place(search, other, NONE, threshold)


@kernel
def _remove(search: Search, voyage: int) -> bool:
    if not in_plan(search.plan, voyage):
        return False
    withdraw(search.plan, voyage)
    return mend_route(search.plan, search.plan.voyages[voyage].previous)
