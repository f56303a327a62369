"""Recreate: serve the silos with open gaps in the order in which they run dry, each in the cheapest way found."""

from __future__ import annotations

import numpy as np

from ...core.estimates import loss_by_delay, loss_prevented, useful_at
from ...core.evaluator import enter, objective, withdraw
from ...core.routing import append_call, call_at, open_draft, reverse_ports
from ...core.sailing import added_cost
from ...core.schedule import copy_voyage, draft_row
from ...core.stocks import at_stake, book_calls, cancel_calls, next_due, settle, wants_cargo
from ...core.stores import PINNED_SLACK
from ...core.survey import NEGLIGIBLE
from ...core.trade import NONE
from ...runtime.dice import below, uniform
from ...runtime.jit import kernel
from ..edits import add_port
from ..state import Search
from .candidates import add_neighbours, promising_gap, promising_voyage
from .drafting import fit_draft

# A loss is tried on this many voyages that exist, and then on new ones up to TRIES in all.
OLD_VOYAGES, TRIES = 2, 4
# A move serves at most this many losses, with some more for each voyage touched, and fails at most so often.
MOST_SERVED, SERVED_BY_VOYAGE, MOST_FAILURES = 12, 4, 3
# The share counted of a loss that a draft leaves or causes, since later steps may still mend it.
FEARED = 0.7
# A score is cost over gain. One a little above 1 may still pay with a later call; one under FREE ends the tries.
DEAREST, SCORE_NOISE, FREE = 0.25, 0.2, 1e-3
# A loss that nothing serves is passed by for this share of a full silo's cover, which counts as at least the second
# share of the horizon. If a voyage was added in vain, it is the third share of that.
PAUSE, LEAST_COVER, SHORT_PAUSE = 0.3, 0.02, 0.1


@kernel
def next_loss(search: Search) -> tuple[int, float]:
    """The silo with an open gap that runs dry first, and when."""
    plan, first, when = search.plan, NONE, np.inf
    for number in range(plan.totals[0].gaps):
        silo = plan.gaps[number].silo
        since = plan.gaps[silo].since
        if wants_cargo(plan, silo) and since < when and since <= plan.trade.horizon:
            due = max(since, next_due(plan, silo, since))
            if due < when:
                first, when = silo, due
    return first, min(when, plan.trade.horizon)


@kernel
def _appraise(search: Search, draft: int, number: int, due: float, old_cost: float, old_value: float) -> float:
    """Cost per unit of loss prevented. Reaching the silo late and delaying later voyages count as costs."""
    plan, silo = search.plan, search.plan.trade.silos[number]
    call, gain = call_at(plan, draft, silo.port), loss_prevented(plan, draft) - old_value
    if call == NONE or plan.cargo[call, silo.product] == 0 or gain < NEGLIGIBLE:
        return np.inf
    price = silo.safety_price if plan.stocks[number].margin > 0 else plan.stocks[number].price
    late = price * silo.rate * max(0.0, plan.calls[call].start - due)
    return (added_cost(plan, draft) - old_cost + FEARED * (late + loss_by_delay(plan, draft))) / gain


@kernel
def _try_voyage(search: Search, voyage: int, number: int, due: float) -> float:
    """Redraft a voyage so that it also serves a silo."""
    plan, draft, silo = search.plan, draft_row(search.plan, 0), search.plan.trade.silos[number]
    copy_voyage(plan, voyage, draft)
    add_port(search, draft, silo.port, False)
    before, score = objective(plan), np.inf
    cancel_calls(plan, voyage)
    settle(plan)
    if fit_draft(search, draft, plan.calls[plan.voyages[voyage].first].start, silo.product):
        cost = plan.voyages[voyage].cost + plan.voyages[voyage].onward
        score = _appraise(search, draft, number, due, cost, objective(plan) - before)
    book_calls(plan, voyage)
    settle(plan)
    return score


@kernel
def _try_new_voyage(search: Search, number: int, due: float) -> float:
    plan, draft, silo = search.plan, draft_row(search.plan, 0), search.plan.trade.silos[number]
    previous, source, departure = promising_gap(search, number, due)
    if previous == NONE:
        return np.inf
    open_draft(plan, draft, previous, source)
    free = plan.trade.ships[plan.voyages[draft].ship].capacity
    if not plan.trade.ports[silo.port].loading:
        append_call(plan, draft, silo.port)
        free -= useful_at(plan, silo.port, due, NONE)
    add_neighbours(search, draft, silo.port, due, free)
    if below(search.dice, 2):
        reverse_ports(plan, draft)
    if not fit_draft(search, draft, departure, silo.product):
        return np.inf
    return _appraise(search, draft, number, due, 0.0, 0.0)


@kernel
def serve(search: Search, number: int, due: float, tries: int) -> tuple[bool, bool]:
    """Put off one silo's next loss. Returns (the plan is sound, the silo was served)."""
    plan, silo, gap = search.plan, search.plan.trade.silos[number], search.plan.gaps[number]
    replaced, least, voyage, found, chosen = NONE, 1.0 + DEAREST * uniform(search.dice), NONE, False, draft_row(plan, 1)
    for attempt in range(tries):
        if attempt >= OLD_VOYAGES:
            voyage, score = NONE, _try_new_voyage(search, number, due)
        elif attempt == 0 or voyage != NONE:
            voyage = promising_voyage(search, number, due, voyage)
            score = np.inf if voyage == NONE else _try_voyage(search, voyage, number, due)
        else:
            continue
        score *= 1.0 + SCORE_NOISE * uniform(search.dice)
        if score < least:
            replaced, least, found = voyage, score, True
            copy_voyage(plan, draft_row(plan, 0), chosen)
            if score < FREE:
                break
    pause = PAUSE * max(silo.span / silo.rate, LEAST_COVER * plan.trade.horizon)
    if silo.ordered:
        pause = 2 * PINNED_SLACK / SHORT_PAUSE
    if not found:
        gap.since = due + pause
        return True, False
    stock, since = plan.stocks[number], gap.since
    lacking = stock.lost + stock.safety_cost * (stock.margin > 0)
    if replaced != NONE:
        withdraw(plan, replaced)
    sound = enter(plan, chosen) != NONE
    served = stock.lost + stock.safety_cost * (stock.margin > 0) < lacking - NEGLIGIBLE
    gap.since = max(since, plan.calls[call_at(plan, chosen, silo.port)].start if served else due + SHORT_PAUSE * pause)
    return sound, served


@kernel
def recreate(search: Search, threshold: float) -> bool:
    """False if the plan is left unsound, or cannot get under `threshold`."""
    plan, failures = search.plan, 0
    for _ in range(MOST_SERVED + SERVED_BY_VOYAGE * plan.totals[0].touched):
        silo, due = next_loss(search)
        if silo == NONE or failures > MOST_FAILURES:
            break
        # Serving only adds to the ships' costs, so give up once no loss left could pay for them.
        stake = 0.0
        for number in range(plan.totals[0].gaps):
            stake += at_stake(plan, plan.gaps[number].silo)
        if objective(plan) - stake > threshold:
            return False
        sound, served = serve(search, silo, due, TRIES)
        failures += not served
        if not sound:
            return False
    return True
