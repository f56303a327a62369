"""Rizkiani et al.'s chromosome and its operators.

A chromosome has a row for each assignment. A row has a port for each ship, and then a quantity for each
ship, compartment and product. Every voyage is a direct delivery.
"""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, inlined, kernel
from mirp.runtime.rng import below, spin, uniform

from ...core.evaluator.cargo import may_stow
from ..builder import (
    ALL_THE_NEED,
    append_call,
    begin_plan,
    close_candidate,
    covered_until,
    first_look,
    is_laden,
    is_stranded,
    lot_in,
    open_candidate,
    open_need,
    place_of,
    sail,
    valid_cost,
)
from ..decoding import Decoder, nearest_source, penalised_cost

# Ours, so that the first generation differs in more than its quantities: coverage is raised by up to the first share
# at random, and a demand counts for more or less by up to the second.
COVERAGE_NOISE, DEMAND_NOISE = 0.5, 0.5


@inlined
def _first_quantity(decoder: Decoder, ship: int, hold: int) -> int:
    data = decoder.builder.routes.data
    return len(data.ships) + (ship * data.holds.shape[1] + hold) * len(data.clashes)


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
    if quantity > 0 or decoder.builder.routes.data.full_loads:
        for turn in range(products):
            other = (product + turn) % products
            if _demand_at(decoder, port, other) > 1e-6 and decoder.builder.routes.data.room[ship, hold, other] > 0:
                return other, quantity
    return NONE, 0.0


@kernel
def _load(decoder: Decoder, genes: Array, place: int, port: int) -> bool:
    """Quantities are cut to the demand that is left and the room that there is. False if a full load is not made."""
    builder, routes, candidate = decoder.builder, decoder.builder.routes, decoder.builder.candidate[0]
    data = routes.data
    for hold in range(data.ships[candidate.ship].holds):
        product, quantity = _product_of(decoder, genes, candidate.ship, hold, port)
        if product != NONE and may_stow(routes, candidate.voyage, hold, product):
            supply, lot = builder.requests[0, product].limit, lot_in(builder, place, product)
            quantity = min(quantity, min(builder.requests[place, product].wanted, supply) - lot.quantity)
            if data.full_loads and supply > 0:
                quantity = data.holds[candidate.ship, hold].capacity
            if quantity > 1e-6:
                routes.stowage[candidate.voyage, hold].product = product
                lot.quantity += quantity
        if data.full_loads and routes.stowage[candidate.voyage, hold].product == NONE:
            return False
    return True


@kernel
def _build(decoder: Decoder, genes: Array, ship: int) -> bool:
    """Sail one ship as its genes say."""
    builder, data, port, leading = decoder.builder, decoder.builder.routes.data, int(genes[ship]), NONE
    if port == NONE or not data.terms[ship, port].admitted:
        return False
    for hold in range(data.ships[ship].holds):
        leading = _product_of(decoder, genes, ship, hold, port)[0] if leading == NONE else leading
    if not open_candidate(
        builder, ship, NONE if leading == NONE else nearest_source(decoder, ship, port, leading, False)
    ):
        return False
    append_call(builder, port)
    place = place_of(builder, port) if first_look(builder, 0.0, ALL_THE_NEED) else NONE
    if place == NONE or not (is_laden(builder) or _load(decoder, genes, place, port)):
        return False
    loaded = 0.0
    for product in range(len(data.clashes)):
        lot = lot_in(builder, place, product)
        if is_laden(builder):
            lot.quantity = data.aboard[ship, product]
        if lot.quantity > 0 and not data.goods[port, product].handled:
            return False
        loaded += lot.quantity
    return loaded > 0 and sail(builder, 0.0)


@kernel
def _assign(decoder: Decoder, genes: Array, ship: int) -> None:
    close_candidate(decoder.builder, _build(decoder, genes, ship))


@kernel
def _decode(decoder: Decoder, chromosome: Array, completion: float) -> float:
    begin_plan(decoder.builder)
    for assignment in range(len(chromosome)):
        for ship in range(len(decoder.builder.routes.data.ships)):
            _assign(decoder, chromosome[assignment], ship)
    return penalised_cost(decoder, completion)


@kernel
def _most_urgent(decoder: Decoder, genes: Array, ship: int, rng: Array) -> int:
    """The port with the least coverage day, give or take, among those that this assignment does not serve yet."""
    data, best, least = decoder.builder.routes.data, NONE, np.inf
    for silo in range(len(data.silos)):
        port = data.silos[silo].port
        wanted = not data.ports[port].loading and data.terms[ship, port].admitted
        if wanted and (open_need(decoder.builder.routes, silo) > 1e-6 or is_stranded(decoder.builder, ship)):
            urgency = covered_until(decoder.builder.routes, silo) * (1.0 + COVERAGE_NOISE * uniform(rng))
            for other in range(len(data.ships)):
                urgency += data.horizon * (genes[other] == port)
            if urgency < least:
                best, least = port, urgency
    return best


@kernel
def _load_by_demand(decoder: Decoder, genes: Array, ship: int, rng: Array) -> None:
    """The larger compartment goes to the larger demand, and takes that demand or its capacity."""
    data, wants, port = decoder.builder.routes.data, decoder.builder.products, int(genes[ship])
    for product in range(len(wants)):
        wants[product].wanted = _demand_at(decoder, port, product) * (1 + DEMAND_NOISE * (2 * uniform(rng) - 1))
    for turn in range(data.ships[ship].holds):
        hold, largest = data.holds[ship, turn].turn, 0
        for product in range(len(wants)):
            largest = product if wants[product].wanted > wants[largest].wanted else largest
        capacity, demand = data.holds[ship, hold].capacity, _demand_at(decoder, port, largest)
        genes[_first_quantity(decoder, ship, hold) + largest] = (
            min(capacity, demand) if uniform(rng) < 0.5 else capacity
        )
        wants[largest].wanted -= capacity


@entry
def construct(decoder: Decoder, chromosome: Array, by_size: Array, rng: Array, completion: float) -> float:
    """The paper's construction: in each assignment the largest ship takes the most urgent port, and so on."""
    decoder = by_reference(decoder)
    begin_plan(decoder.builder)
    for assignment in range(len(chromosome)):
        genes = chromosome[assignment]
        for ship in by_size:
            genes[ship] = NONE
        for ship in by_size:
            genes[ship] = _most_urgent(decoder, genes, ship, rng)
            if genes[ship] != NONE:
                _load_by_demand(decoder, genes, ship, rng)
                _assign(decoder, genes, ship)
    return _decode(decoder, chromosome, completion)


@kernel
def _mutate(decoder: Decoder, genes: Array, sinks: Array, rng: Array) -> None:
    """Swap two ships' ports, or draw one compartment's quantity afresh."""
    data = decoder.builder.routes.data
    ship, other = below(rng, len(data.ships)), below(rng, len(data.ships))
    if uniform(rng) < 0.5:
        genes[ship], genes[other] = genes[other], genes[ship]
        if ship == other:
            # Swaps alone could never bring a port into an assignment, or leave a ship out.
            genes[ship] = NONE if uniform(rng) < 0.3 else sinks[below(rng, len(sinks))]
        return
    hold = below(rng, data.ships[ship].holds)
    first, capacity = _first_quantity(decoder, ship, hold), data.holds[ship, hold].capacity
    for product in range(len(data.clashes)):
        genes[first + product] = 0.0
    genes[first + below(rng, len(data.clashes))] = capacity * min(1.0, max(0.0, 2.2 * uniform(rng) - 0.2))


@entry
def breed(
    decoder: Decoder,
    parents: Array,
    wheel: Array,
    children: Array,
    scores: Array,
    sinks: Array,
    rates: Array,
    rng: Array,
    halt: Array,
) -> None:
    """Fill `children` and their `scores`. `rates` has the crossover and mutation rates and the completion weight."""
    decoder = by_reference(decoder)
    _, assignments, width = parents.shape
    for number in range(len(children)):
        mother, father, child = parents[spin(rng, wheel)], parents[spin(rng, wheel)], children[number]
        crossing, mutating = uniform(rng) < rates[0], uniform(rng) < rates[1]
        for assignment in range(assignments):
            one, other = (below(rng, width + 1), below(rng, width + 1)) if crossing else (0, 0)
            for gene in range(width):
                inside = min(one, other) <= gene < max(one, other)
                child[assignment, gene] = father[assignment, gene] if inside else mother[assignment, gene]
            while mutating and uniform(rng) < 1.5 / (assignments + 1.5):
                _mutate(decoder, child[assignment], sinks, rng)
        scores[number] = np.inf if halt[0] else _decode(decoder, child, rates[2])


@entry
def decode(decoder: Decoder, chromosome: Array) -> float:
    """Leave the chromosome's plan in the decoder, and return its cost if it is valid."""
    decoder = by_reference(decoder)
    _decode(decoder, chromosome, 1.0)
    return valid_cost(decoder.builder)
