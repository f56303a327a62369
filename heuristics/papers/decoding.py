"""What the decoders of papers 3, 4 and 5 share: an empty schedule to fill, and penalties."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.methods import Outcome
from mirp.methods.voyages import plan_of
from mirp.problem import Instance

from ..core.duties import is_stranded
from ..core.evaluator import append_voyage, clear, objective
from ..core.plans import voyages_of
from ..core.prices import carrying_costs, set_hard_prices, typical_voyage_cost
from ..core.routing import open_draft
from ..core.schedule import Schedule, new_schedule
from ..core.stocks import open_need
from ..core.trade import NONE, trade_of
from ..runtime.jit import Array, inlined, kernel, table

# In multiples of the cost of carrying a unit, and of a voyage.
SHORTAGE_WEIGHT, STRANDED_WEIGHT = 50.0, 1e6
# Lengths that rank a source after all others: one with no leg to the port, and one of the wrong kind.
NO_LEG, UNWANTED = 1e12, 1e13


class Decoder(NamedTuple):
    plan: Schedule
    carrying: Array  # [silo]: about what it costs to bring one unit
    voyage_cost: float
    last: Array  # [ship]: its last voyage
    tally: Array  # one row: the next free row


def new_decoder(instance: Instance, drops: int) -> Decoder:
    trade = trade_of(instance)
    plan, carrying = new_schedule(trade, drops=min(drops, trade.max_calls)), carrying_costs(trade)
    set_hard_prices(plan, SHORTAGE_WEIGHT * carrying)
    return Decoder(plan, carrying, typical_voyage_cost(trade), np.zeros(len(trade.ships), np.int64), table(1, row=int))


def decoded_outcome(instance: Instance, decoder: Decoder, cost: float, details: dict[str, object]) -> Outcome:
    """The plan that was decoded last, whose cost is infinite if it is not valid."""
    return Outcome(plan_of(instance, voyages_of(decoder.plan)), float(cost) if cost < np.inf else None, details=details)


@kernel
def restart(decoder: Decoder) -> None:
    clear(decoder.plan)
    for ship in range(len(decoder.last)):
        decoder.last[ship] = ship
    decoder.tally[0].row = len(decoder.last)


@inlined
def position_of(decoder: Decoder, ship: int) -> tuple[int, float]:
    """Where and when a ship is next free."""
    call = decoder.plan.calls[decoder.plan.voyages[decoder.last[ship]].end - 1]
    return call.port, call.end


@kernel
def begin_voyage(decoder: Decoder, ship: int, source: int) -> int:
    """Open a draft after the ship's last voyage. Returns its row, or NONE."""
    row = decoder.tally[0].row
    if row == decoder.plan.rows or (source == NONE and not is_stranded(decoder.plan, ship)):
        return NONE
    open_draft(decoder.plan, row, decoder.last[ship], source)
    return row


@kernel
def keep_voyage(decoder: Decoder, draft: int) -> None:
    append_voyage(decoder.plan, draft)
    decoder.last[decoder.plan.voyages[draft].ship], decoder.tally[0].row = draft, draft + 1


@kernel
def nearest_source(decoder: Decoder, ship: int, port: int, product: int, unlimited: bool) -> int:
    """The loading port with a product that is least out of the ship's way to a port, or NONE."""
    trade, origin = decoder.plan.trade, position_of(decoder, ship)[0]
    best, least = NONE, np.inf
    for source in range(len(trade.ports)):
        goods = trade.goods[source, product]
        if trade.ports[source].loading and goods.handled and trade.terms[ship, source].admitted:
            length = trade.distance[origin, source] + min(trade.distance[source, port], NO_LEG)
            length += UNWANTED * (unlimited and goods.silo != NONE)
            if length < least:
                best, least = source, length
    return best


@kernel
def penalised_cost(decoder: Decoder, completion: float) -> float:
    """Cost, plus penalties for shortage at hard limits and for demand that no assignment has covered.

    A unit of the latter counts as `completion` times the cost of carrying it.
    """
    plan = decoder.plan
    fitness = objective(plan) + decoder.voyage_cost * plan.totals[0].short * (completion >= SHORTAGE_WEIGHT)
    for silo in range(len(decoder.carrying)):
        fitness -= open_need(plan, silo) * max(0.0, plan.stocks[silo].price - completion * decoder.carrying[silo])
    for ship in range(len(decoder.last)):
        fitness += STRANDED_WEIGHT * decoder.voyage_cost * is_stranded(plan, ship)
    return fitness
