"""Paper 3's chromosome and its operators.

A chromosome has a row for each assignment. A row has a port for each ship, and then a quantity for each
ship, compartment and product. Every voyage is a direct delivery.
"""

from __future__ import annotations

import numpy as np

from ...core.evaluator.cargo import may_stow
from ...core.trade import NONE
from ...runtime.dice import below, spin, uniform
from ...runtime.jit import Array, by_reference, entry, inlined, kernel
from ..builder.building import ALL_THE_NEED, first_look, sail
from ..builder.routing import (
    append_call,
    begin_plan,
    close_draft,
    is_laden,
    is_stranded,
    lot_in,
    open_draft,
    place_of,
    valid_cost,
)
from ..builder.survey import covered_until, open_need
from ..decoding import Decoder, nearest_source, penalised_cost

# Ours, so that the first generation differs in more than its quantities: coverage is raised by up to the first share
# at random, and a demand counts for more or less by up to the second.
COVERAGE_NOISE, DEMAND_NOISE = 0.5, 0.5


@inlined
def _first_quantity(decoder: Decoder, ship: int, hold: int) -> int:
    trade = decoder.builder.routes.data
    return len(trade.ships) + (ship * trade.holds.shape[1] + hold) * len(trade.clashes)


@inlined
def _demand_at(decoder: Decoder, port: int, product: int) -> float:
    silo = decoder.builder.routes.data.goods[port, product].silo
    return 0.0 if silo == NONE else open_need(decoder.builder.routes, silo)


@kernel
def _product_of(decoder: Decoder, genes: Array, ship: int, hold: int, port: int) -> tuple[int, float]:
    """A compartment's largest quantity, with its product or, if the port has no need of that, one that it needs."""
    first, product, quantity = _first_quantity(decoder, ship, hold), 0, 0.0
    products = len(decoder.builder.routes.data.clashes)
    for other in range(products):
        if genes[first + other] > quantity:
            product, quantity = other, genes[first + other]
    for turn in range(products if quantity > 0 or decoder.builder.routes.data.full_loads else 0):
        candidate = (product + turn) % products
        if _demand_at(decoder, port, candidate) > 1e-6 and decoder.builder.routes.data.carries[ship, hold, candidate]:
            return candidate, quantity
    return NONE, 0.0


@kernel
def _load(decoder: Decoder, genes: Array, place: int, port: int) -> bool:
    """Quantities are cut to the demand that is left and the room that there is. False if a full load is not made."""
    builder, routes, draft = decoder.builder, decoder.builder.routes, decoder.builder.draft[0]
    trade = routes.data
    for hold in range(trade.ships[draft.ship].holds):
        product, quantity = _product_of(decoder, genes, draft.ship, hold, port)
        if product != NONE and may_stow(routes, draft.voyage, hold, product):
            supply, lot = builder.asks[0, product].limit, lot_in(builder, place, product)
            quantity = min(quantity, min(builder.asks[place, product].wanted, supply) - lot.quantity)
            if trade.full_loads and supply > 0:
                quantity = trade.holds[draft.ship, hold].capacity
            if quantity > 1e-6:
                routes.stowage[draft.voyage, hold].product = product
                lot.quantity += quantity
        if trade.full_loads and routes.stowage[draft.voyage, hold].product == NONE:
            return False
    return True


@kernel
def _draft(decoder: Decoder, genes: Array, ship: int) -> bool:
    """Sail one ship as its genes say."""
    builder, trade, port, leading = decoder.builder, decoder.builder.routes.data, int(genes[ship]), NONE
    if port == NONE or not trade.terms[ship, port].admitted:
        return False
    for hold in range(trade.ships[ship].holds):
        leading = _product_of(decoder, genes, ship, hold, port)[0] if leading == NONE else leading
    if not open_draft(builder, ship, NONE if leading == NONE else nearest_source(decoder, ship, port, leading, False)):
        return False
    append_call(builder, port)
    place = place_of(builder, port) if first_look(builder, 0.0, ALL_THE_NEED) else NONE
    if place == NONE or not (is_laden(builder) or _load(decoder, genes, place, port)):
        return False
    loaded = 0.0
    for product in range(len(trade.clashes)):
        lot = lot_in(builder, place, product)
        if is_laden(builder):
            lot.quantity = trade.aboard[ship, product]
        if lot.quantity > 0 and not trade.goods[port, product].handled:
            return False
        loaded += lot.quantity
    return loaded > 0 and sail(builder, 0.0)


@kernel
def _assign(decoder: Decoder, genes: Array, ship: int) -> None:
    close_draft(decoder.builder, _draft(decoder, genes, ship))


@kernel
def _decode(decoder: Decoder, chromosome: Array, completion: float) -> float:
    begin_plan(decoder.builder)
    for assignment in range(len(chromosome)):
        for ship in range(len(decoder.builder.routes.data.ships)):
            _assign(decoder, chromosome[assignment], ship)
    return penalised_cost(decoder, completion)


@kernel
def _most_urgent(decoder: Decoder, genes: Array, ship: int, dice: Array) -> int:
    """The port with the least coverage day, give or take, among those that this assignment does not serve yet."""
    trade, best, least = decoder.builder.routes.data, NONE, np.inf
    for silo in range(len(trade.silos)):
        port = trade.silos[silo].port
        wanted = not trade.ports[port].loading and trade.terms[ship, port].admitted
        if wanted and (open_need(decoder.builder.routes, silo) > 1e-6 or is_stranded(decoder.builder, ship)):
            urgency = covered_until(decoder.builder.routes, silo) * (1.0 + COVERAGE_NOISE * uniform(dice))
            for other in range(len(trade.ships)):
                urgency += trade.horizon * (genes[other] == port)
            if urgency < least:
                best, least = port, urgency
    return best


@kernel
def _load_by_demand(decoder: Decoder, genes: Array, ship: int, dice: Array) -> None:
    """The larger compartment goes to the larger demand, and takes that demand or its capacity."""
    trade, wants, port = decoder.builder.routes.data, decoder.builder.products, int(genes[ship])
    for product in range(len(wants)):
        wants[product].wanted = _demand_at(decoder, port, product) * (1 + DEMAND_NOISE * (2 * uniform(dice) - 1))
    for turn in range(trade.ships[ship].holds):
        hold, largest = trade.holds[ship, turn].turn, 0
        for product in range(len(wants)):
            largest = product if wants[product].wanted > wants[largest].wanted else largest
        capacity, demand = trade.holds[ship, hold].capacity, _demand_at(decoder, port, largest)
        genes[_first_quantity(decoder, ship, hold) + largest] = (
            min(capacity, demand) if uniform(dice) < 0.5 else capacity
        )
        wants[largest].wanted -= capacity


@entry
def construct(decoder: Decoder, chromosome: Array, by_size: Array, dice: Array, completion: float) -> float:
    """The paper's construction: in each assignment the largest ship takes the most urgent port, and so on."""
    decoder = by_reference(decoder)
    begin_plan(decoder.builder)
    for assignment in range(len(chromosome)):
        genes = chromosome[assignment]
        for ship in by_size:
            genes[ship] = NONE
        for ship in by_size:
            genes[ship] = _most_urgent(decoder, genes, ship, dice)
            if genes[ship] != NONE:
                _load_by_demand(decoder, genes, ship, dice)
                _assign(decoder, genes, ship)
    return _decode(decoder, chromosome, completion)


@kernel
def _mutate(decoder: Decoder, genes: Array, sinks: Array, dice: Array) -> None:
    """Swap two ships' ports, or draw one compartment's quantity afresh."""
    trade = decoder.builder.routes.data
    ship, other = below(dice, len(trade.ships)), below(dice, len(trade.ships))
    if uniform(dice) < 0.5:
        genes[ship], genes[other] = genes[other], genes[ship]
        if ship == other:
            # Swaps alone could never bring a port into an assignment, or leave a ship out.
            genes[ship] = NONE if uniform(dice) < 0.3 else sinks[below(dice, len(sinks))]
        return
    hold = below(dice, trade.ships[ship].holds)
    first, capacity = _first_quantity(decoder, ship, hold), trade.holds[ship, hold].capacity
    for product in range(len(trade.clashes)):
        genes[first + product] = 0.0
    genes[first + below(dice, len(trade.clashes))] = capacity * min(1.0, max(0.0, 2.2 * uniform(dice) - 0.2))


@entry
def breed(
    decoder: Decoder,
    parents: Array,
    wheel: Array,
    children: Array,
    scores: Array,
    sinks: Array,
    rates: Array,
    dice: Array,
    halt: Array,
) -> None:
    """Fill `children` and their `scores`. `rates` has the crossover and mutation rates and the completion weight."""
    decoder = by_reference(decoder)
    _, assignments, width = parents.shape
    for number in range(len(children)):
        mother, father, child = parents[spin(dice, wheel)], parents[spin(dice, wheel)], children[number]
        crossing, mutating = uniform(dice) < rates[0], uniform(dice) < rates[1]
        for assignment in range(assignments):
            one, other = (below(dice, width + 1), below(dice, width + 1)) if crossing else (0, 0)
            for gene in range(width):
                inside = min(one, other) <= gene < max(one, other)
                child[assignment, gene] = father[assignment, gene] if inside else mother[assignment, gene]
            while mutating and uniform(dice) < 1.5 / (assignments + 1.5):
                _mutate(decoder, child[assignment], sinks, dice)
        scores[number] = np.inf if halt[0] else _decode(decoder, child, rates[2])


@entry
def decode(decoder: Decoder, chromosome: Array) -> float:
    """Leave the chromosome's plan in the decoder, and return its cost if it is valid."""
    decoder = by_reference(decoder)
    _decode(decoder, chromosome, 1.0)
    return valid_cost(decoder.builder)
