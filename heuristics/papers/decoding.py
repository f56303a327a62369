"""What the decoders of assignment-ga, hyper-ga and cega share: an empty plan to fill, and penalties."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE, problem_data
from mirp.data.tables import Array
from mirp.methods import Outcome
from mirp.methods.voyages import plan_of
from mirp.problem import Instance
from mirp.runtime.jit import inlined, kernel

from ..core.evaluator.routes import last_call
from ..core.evaluator.solutions import solution_in, voyages_of
from ..core.evaluator.stocks import FORGIVEN_EXCESS, price_of_loss
from ..core.prices import carrying_costs, typical_voyage_cost
from .builder import Builder, is_stranded, new_builder, open_need

# In multiples of the cost of carrying a unit, and of a voyage.
SHORTAGE_WEIGHT, STRANDED_WEIGHT = 50.0, 1e6
# Lengths that rank a source after all others: one with no leg to the port, and one of the wrong kind.
NO_LEG, UNWANTED = 1e12, 1e13


class Decoder(NamedTuple):
    builder: Builder
    carrying: Array  # [silo]: about what it costs to bring one unit
    voyage_cost: float


def new_decoder(instance: Instance, drops: int) -> Decoder:
    data = problem_data(instance)
    carrying = carrying_costs(data)
    builder = new_builder(data, min(drops, data.max_calls), SHORTAGE_WEIGHT * carrying)
    return Decoder(builder, carrying, typical_voyage_cost(data))


def decoded_outcome(instance: Instance, decoder: Decoder, cost: float, details: dict[str, object]) -> Outcome:
    """The plan that was decoded last, whose cost is infinite if it is not valid."""
    routes = decoder.builder.routes
    plan = plan_of(instance, voyages_of(routes.data, solution_in(routes)))
    return Outcome(plan, float(cost) if cost < np.inf else None, details=details)


@inlined
def position_of(decoder: Decoder, ship: int) -> tuple[int, float]:
    """Where and when a ship is next free."""
    call = decoder.builder.routes.calls[last_call(decoder.builder.routes, ship)]
    return call.port, call.end


@kernel
def nearest_source(decoder: Decoder, ship: int, port: int, product: int, unlimited: bool) -> int:
    """The loading port with a product that is least out of the ship's way to a port, or NONE."""
    data, origin = decoder.builder.routes.data, position_of(decoder, ship)[0]
    best, least = NONE, np.inf
    for source in range(len(data.ports)):
        goods = data.goods[source, product]
        if data.ports[source].loading and goods.handled and data.terms[ship, source].admitted:
            length = data.distance[origin, source] + min(data.distance[source, port], NO_LEG)
            length += UNWANTED * (unlimited and goods.silo != NONE)
            if length < least:
                best, least = source, length
    return best


@inlined
def discount(decoder: Decoder, silo: int, completion: float) -> float:
    """On the price of loss, for a unit that no assignment has covered: it counts as `completion` times its carriage."""
    return max(0.0, price_of_loss(decoder.builder.routes, silo) - completion * decoder.carrying[silo])


@kernel
def penalised_cost(decoder: Decoder, completion: float) -> float:
    """Cost, plus penalties for shortage at hard limits and for demand that no assignment has covered."""
    routes = decoder.builder.routes
    fitness = routes.totals[0].objective
    for silo in range(len(decoder.carrying)):
        fitness -= open_need(routes, silo) * discount(decoder, silo, completion)
        if completion >= SHORTAGE_WEIGHT and routes.silos[silo].breach > FORGIVEN_EXCESS:
            fitness += decoder.voyage_cost
    for ship in range(len(routes.data.ships)):
        fitness += STRANDED_WEIGHT * decoder.voyage_cost * is_stranded(decoder.builder, ship)
    return fitness
