"""What the three decoders share: an empty schedule to fill, coverage days, and penalties."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.methods import Outcome
from mirp.methods.trips import plan_of
from mirp.problem import Instance

from ..jit import Array, inlined, kernel, table
from ..trade import NONE, Trade, need_after, trade_of
from ..voyages.prices import carrying_costs, typical_voyage_cost
from ..voyages.routing import open_draft
from ..voyages.rows import cost_if_valid, trips_of
from ..voyages.schedule import Schedule, append_voyage, clear, new_schedule
from ..voyages.stowage import Survey, new_survey

SHORTAGE_WEIGHT = 50.0


class Decoder(NamedTuple):
    trade: Trade
    plan: Schedule
    survey: Survey
    carrying: Array  # [silo]: about what it costs to bring one unit
    voyage_cost: float
    last: Array  # [ship]: its last voyage
    tally: Array  # one row: the next free row


def new_decoder(instance: Instance, stops: int) -> Decoder:
    trade = trade_of(instance)
    plan, carrying = new_schedule(trade, 1, stops=min(stops, trade.max_calls)), carrying_costs(trade)
    plan.stocks["price"] = np.where(trade.silos["hard"], SHORTAGE_WEIGHT * carrying, trade.silos["price"])
    last = np.zeros(len(trade.ships), np.int64)
    return Decoder(trade, plan, new_survey(plan), carrying, typical_voyage_cost(trade), last, table(1, row=int))


def decoded_outcome(instance: Instance, decoder: Decoder, details: dict[str, object]) -> Outcome:
    """The plan that was decoded last."""
    plan = plan_of(instance, trips_of(decoder.plan, len(decoder.last)))
    return Outcome(plan, cost_if_valid(decoder.trade, decoder.plan), details=details)


@kernel
def restart(decoder: Decoder) -> None:
    clear(decoder.trade, decoder.plan)
    for ship in range(len(decoder.last)):
        decoder.last[ship] = ship
    decoder.tally[0].row = len(decoder.last)


@inlined
def position_of(decoder: Decoder, ship: int) -> tuple[int, float]:
    """Where and when a ship is next free."""
    call = decoder.plan.stops[decoder.last[ship], decoder.plan.voyages[decoder.last[ship]].last]
    return call.port, call.end


@inlined
def is_laden(decoder: Decoder, ship: int) -> bool:
    return decoder.trade.ships[ship].laden and decoder.last[ship] == ship


@kernel
def begin_voyage(decoder: Decoder, ship: int, source: int) -> int:
    """Open a draft after the ship's last voyage. Returns its row, or NONE."""
    row = decoder.tally[0].row
    if row == len(decoder.plan.voyages) or (source == NONE and not is_laden(decoder, ship)):
        return NONE
    open_draft(decoder.trade, decoder.plan, row, decoder.last[ship], source)
    return row


@kernel
def keep_voyage(decoder: Decoder, draft: int) -> None:
    append_voyage(decoder.trade, decoder.plan, draft)
    decoder.last[decoder.plan.voyages[draft].ship], decoder.tally[0].row = draft, draft + 1


@inlined
def covered_until(decoder: Decoder, silo: int) -> float:
    """The papers' coverage day, as a time: when the silo runs out after the calls assigned so far."""
    plan = decoder.plan
    return plan.spells[plan.stocks[silo].first + plan.books[decoder.trade.silos[silo].port].count].covered


@inlined
def open_demand(decoder: Decoder, silo: int) -> float:
    """What the silo still needs after its last call in order to reach the horizon."""
    return need_after(decoder.trade, silo, covered_until(decoder, silo))


@kernel
def nearest_source(decoder: Decoder, ship: int, port: int, product: int, unlimited: bool) -> int:
    """The loading port with a product that is least out of the ship's way to a port, or NONE."""
    trade, origin = decoder.trade, position_of(decoder, ship)[0]
    best, least = NONE, np.inf
    for source in range(len(trade.ports)):
        goods = trade.goods[source, product]
        if trade.ports[source].loading and goods.handled and trade.terms[ship, source].admitted:
            length = trade.distance[origin, source] + min(trade.distance[source, port], 1e12)
            length += 1e13 * (unlimited and goods.silo != NONE)
            if length < least:
                best, least = source, length
    return best


@kernel
def penalised_cost(decoder: Decoder, completion: float) -> float:
    """Cost, plus penalties for shortage at hard limits and for demand that no assignment has covered.

    A unit of the latter counts as `completion` times the cost of carrying it.
    """
    totals = decoder.plan.totals[0]
    fitness = totals.cost + totals.penalty + decoder.voyage_cost * totals.short * (completion >= SHORTAGE_WEIGHT)
    for silo in range(len(decoder.carrying)):
        price = decoder.plan.stocks[silo].price
        fitness -= open_demand(decoder, silo) * max(0.0, price - completion * decoder.carrying[silo])
    for ship in range(len(decoder.last)):
        fitness += 1e6 * decoder.voyage_cost * is_laden(decoder, ship)
    return fitness


@inlined
def valid_cost(decoder: Decoder) -> float:
    """The decoded plan's cost, or infinity if it is not valid."""
    valid = decoder.plan.totals[0].short == 0
    for ship in range(len(decoder.last)):
        valid &= not is_laden(decoder, ship)
    return decoder.plan.totals[0].cost if valid else np.inf
