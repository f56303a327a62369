"""Turn a ship's tours into voyages over the whole horizon, one after another, through the evaluator."""

from __future__ import annotations

import numpy as np

from ...core.estimates import loss_prevented
from ...core.evaluator import append_voyage, restart_ship
from ...core.routing import append_call, drop_idle_calls, open_draft, remove_call
from ...core.sailing import ready_time, sail
from ...core.schedule import drops_of
from ...core.stocks import FORGIVEN_EXCESS, FORGIVEN_LOSS, clear_port, covered_until, open_need, settle, spell_of
from ...core.stowage import TO_ONE_LEVEL, free_spare_holds, may_stow, share_cargo
from ...core.survey import sum_up, take_survey
from ...core.trade import NONE
from ...runtime.jit import Record, kernel
from .estimate import TINY, Services

# Loss at a hard limit weighs this many times its price, against a shortfall at the end, which is easier to mend.
# Before a first call it weighs more again: every ship is busy then, so later search can seldom mend it.
HARD_LOSS, OPENING_LOSS = 2.5, 2.0
# A ship leaves in time for its other tours if each takes this many times its estimate.
CAUTION = 1.05
# A voyage is sailed if the loss that it prevents is worth this share of its tour's cost.
WORTHWHILE = 0.9
# The rounds that a tour has left are at least its estimate, less this.
ROUND_SAVED = 0.3


@kernel
def _review(services: Services, tour: Record, capacity: float) -> None:
    """The latest departure that is in time for every silo on a tour, its loss so far, and what is left to do."""
    plan, voyage = services.search.plan, services.search.plan.voyages[tour.voyage]
    tour.due, tour.lost, tour.worth, need, fine = np.inf, 0.0, 0.0, 0.0, services.trial[0].fine
    for call in range(voyage.first_drop, voyage.end):
        port = plan.calls[call].port
        for silo in range(plan.trade.ports[port].first_silo, plan.trade.ports[port].end_silo):
            stock, lacking, calls = plan.stocks[silo], open_need(plan, silo), plan.lineups[port].count
            lost = stock.lost - lacking
            if calls > 0 and plan.trade.silos[silo].hard:
                lost = HARD_LOSS * (lost + (OPENING_LOSS - 1) * spell_of(plan, silo, 1).lost)
            tour.lost, tour.worth, need = (
                tour.lost + lost * stock.price,
                tour.worth + lacking * stock.price,
                need + lacking,
            )
            if plan.trade.silos[silo].hard:
                tour.lost += fine * (stock.lost - lacking > FORGIVEN_LOSS)
                tour.worth += fine * (lacking > FORGIVEN_LOSS)
            if lacking > FORGIVEN_EXCESS and services.guides[silo].offset < np.inf:
                tour.due = min(
                    tour.due, min(covered_until(plan, silo), plan.trade.horizon) - services.guides[silo].offset
                )
    tour.least = min(tour.worth, tour.cost * max(0.0, need / capacity - ROUND_SAVED))


@kernel
def _next_tour(services: Services) -> tuple[int, float]:
    """The most urgent tour, and the latest departure that leaves time for the others."""
    rotas, count, first, latest = services.tours, services.trial[0].tours, NONE, np.inf
    for number in range(count):
        start = rotas[number].due
        if start < (np.inf if first == NONE else rotas[first].due):
            first = number
        for earlier in range(count):
            if rotas[earlier].due < rotas[number].due:
                start -= rotas[earlier].duration * CAUTION
        latest = min(latest, start)
    return first, latest


@kernel
def _stow_by_urgency(services: Services, draft: int) -> bool:
    """The most urgent products get a compartment each, and the larger compartments go to the larger wants."""
    plan, trade, voyage = services.search.plan, services.search.plan.trade, services.search.plan.voyages[draft]
    lots, holds, waiting = plan.lots, trade.ships[voyage.ship].holds, 0
    sum_up(plan, draft)
    for product in range(len(lots)):
        lots[product].left, lots[product].due, lots[product].chosen = 0.0, np.inf, False
        for call in range(voyage.first_drop, voyage.end if lots[product].wanted > TINY else 0):
            lots[product].due = min(lots[product].due, plan.asks[call, product].due - plan.calls[call].start)
    for _ in range(holds):
        urgent = NONE
        for product in range(len(lots)):
            if not lots[product].chosen and lots[product].due < (np.inf if urgent == NONE else lots[urgent].due):
                urgent = product
        if urgent == NONE:
            break
        lots[urgent].chosen, waiting = True, waiting + 1
        for product in range(len(lots)):
            if trade.clashes[urgent, product]:
                lots[product].due = np.inf
    for turn in range(holds):
        hold, best = trade.holds[voyage.ship, turn].turn, NONE
        for product in range(len(lots)):
            lot = lots[product]
            allowed = lot.chosen and (lot.left == 0 or waiting < holds - turn) and may_stow(plan, draft, hold, product)
            if allowed and (best == NONE or lot.wanted - lot.left > lots[best].wanted - lots[best].left):
                best = product
        plan.stowage[draft, hold].product = best
        if best != NONE:
            waiting -= lots[best].left == 0
            lots[best].left += trade.holds[voyage.ship, hold].capacity
        elif trade.full_loads:
            return False
    return True


@kernel
def _come_sooner(services: Services, draft: int, most: float) -> float:
    """Bring a stowed draft's survey forward, by up to `most`, for as long as a full cargo would still fit."""
    plan, voyage, lead = services.search.plan, services.search.plan.voyages[draft], most
    for product in range(len(plan.lots)):
        rate, lot = 0.0, plan.lots[product]
        for call in range(voyage.first_drop, voyage.end if lot.left > 0 else 0):
            rate += plan.asks[call, product].rate
        if rate > 0:
            lead = max(0.0, min(lead, (lot.room - lot.left) / rate))
    for call in range(voyage.first_drop, voyage.end if lead > 0 else 0):
        plan.calls[call].start -= lead
        for product in range(len(plan.lots)):
            ask = plan.asks[call, product]
            ask.room = max(0.0, ask.room - lead * ask.rate)
            ask.wanted = min(ask.wanted, ask.room)
    return lead


@kernel
def _sail_tour(services: Services, tour: Record, draft: int, previous: int, latest: float) -> bool:
    """Draft a tour's next voyage. The ship leaves once a full cargo would fit, if it can wait that long."""
    plan, model = services.search.plan, services.search.plan.voyages[tour.voyage]
    trade, voyage = plan.trade, plan.voyages[draft]
    pumping = 0.5 * tour.pumping / tour.rounds / drops_of(plan, tour.voyage)
    open_draft(plan, draft, previous, plan.calls[model.first].port)
    soonest = ready_time(plan, draft, voyage.first)
    departure, voyage.flexible = max(soonest, latest), not trade.full_loads
    for call in range(model.first_drop, model.end):
        port, offset = plan.calls[call].port, np.inf
        for silo in range(trade.ports[port].first_silo, trade.ports[port].end_silo):
            offset = min(offset, services.guides[silo].offset)
        if offset < np.inf:
            append_call(plan, draft, port)
            drop = plan.calls[voyage.end - 1]
            drop.start = min(departure + offset, trade.horizon)
            drop.end = drop.start + pumping
    take_survey(plan, draft, 1.0)
    if soonest >= trade.horizon or not _stow_by_urgency(services, draft):
        return False
    departure -= _come_sooner(services, draft, departure - soonest)
    while drops_of(plan, draft) > 0 and share_cargo(plan, draft, TO_ONE_LEVEL):
        drop_idle_calls(plan, draft)
        if trade.washing:
            free_spare_holds(plan, draft)
        if sail(plan, draft, departure) or sail(plan, draft, 0.0):
            return loss_prevented(plan, draft) > max(0.0, WORTHWHILE * tour.cost - services.trial[0].fine) + TINY
        remove_call(plan, draft, voyage.end - 1)
    return False


@kernel
def roll_out(services: Services, draft: int, limit: float) -> tuple[float, int]:
    """Sail the estimated trial in the rows from `draft` on. Returns its cost with its ports' losses, and the next row.

    The cost is infinite as soon as it looks set to reach `limit`.
    """
    plan, ship, tours = services.search.plan, services.trial[0].ship, services.trial[0].tours
    previous, sailed, capacity = ship, 0.0, plan.trade.ships[ship].capacity
    restart_ship(plan, ship)
    for number in range(tours):
        tour = services.tours[number]
        for call in range(plan.voyages[tour.voyage].first_drop, plan.voyages[tour.voyage].end):
            clear_port(plan, plan.calls[call].port)
        settle(plan)
        _review(services, tour, capacity)
    while True:
        number, latest = _next_tour(services)
        cost, finished = sailed + plan.voyages[previous].onward, number == NONE or draft == plan.rows
        for other in range(tours):
            tour = services.tours[other]
            cost += tour.lost + (tour.worth if finished or tour.due == np.inf else tour.least)
        if finished or cost >= limit:
            return cost if cost < limit else np.inf, draft
        tour = services.tours[number]
        if _sail_tour(services, tour, draft, previous, latest):
            append_voyage(plan, draft)
            sailed += plan.voyages[previous].onward + plan.voyages[draft].cost
            previous, draft = draft, draft + 1
            _review(services, tour, capacity)
        else:
            tour.due = np.inf
