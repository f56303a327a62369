"""Paper 3's chromosome and its operators.

A chromosome has a row for each assignment. A row has a port for each ship, and then a quantity for each
ship, compartment and product. Every voyage is a direct delivery.
"""

from __future__ import annotations

import numpy as np

from ...core.builder import ALL_THE_NEED, first_look, sail_without_waiting
from ...core.duties import is_stranded
from ...core.evaluator import valid_cost
from ...core.routing import append_call, call_at
from ...core.schedule import is_laden
from ...core.stocks import covered_until, open_need
from ...core.stowage import load_what_is_carried, may_stow
from ...core.trade import NONE
from ...runtime.dice import below, spin, uniform
from ...runtime.jit import Array, by_reference, entry, inlined, kernel
from ..decoding import (
    Decoder,
    begin_voyage,
    keep_voyage,
    nearest_source,
    penalised_cost,
    restart,
)

# Ours, so that the first generation differs in more than its quantities: coverage is raised by up to the first share
# at random, and a demand counts for more or less by up to the second.
COVERAGE_NOISE, DEMAND_NOISE = 0.5, 0.5


@inlined
def _first_quantity(decoder: Decoder, ship: int, hold: int) -> int:
    return len(decoder.last) + (ship * decoder.plan.trade.holds.shape[1] + hold) * len(decoder.plan.trade.clashes)


@inlined
def _demand_at(decoder: Decoder, port: int, product: int) -> float:
    silo = decoder.plan.trade.goods[port, product].silo
    return 0.0 if silo == NONE else open_need(decoder.plan, silo)


@kernel
def _product_of(decoder: Decoder, genes: Array, ship: int, hold: int, port: int) -> tuple[int, float]:
    """A compartment's largest quantity, with its product or, if the port has no need of that, one that it needs."""
    first, product, quantity = _first_quantity(decoder, ship, hold), 0, 0.0
    products = len(decoder.plan.trade.clashes)
    for other in range(products):
        if genes[first + other] > quantity:
            product, quantity = other, genes[first + other]
    for turn in range(products if quantity > 0 or decoder.plan.trade.full_loads else 0):
        candidate = (product + turn) % products
        if _demand_at(decoder, port, candidate) > 1e-6 and decoder.plan.trade.carries[ship, hold, candidate]:
            return candidate, quantity
    return NONE, 0.0


@kernel
def _assign(decoder: Decoder, genes: Array, ship: int) -> None:
    """Send one ship as its genes say. Quantities are cut to the demand that is left and the room that there is."""
    trade, plan, asks, port = decoder.plan.trade, decoder.plan, decoder.plan.asks, int(genes[ship])
    if port == NONE or not trade.terms[ship, port].admitted:
        return
    holds, leading = trade.ships[ship].holds, NONE
    for hold in range(holds):
        leading = _product_of(decoder, genes, ship, hold, port)[0] if leading == NONE else leading
    draft = begin_voyage(
        decoder, ship, NONE if leading == NONE else nearest_source(decoder, ship, port, leading, False)
    )
    if draft == NONE:
        return
    append_call(plan, draft, port)
    call = call_at(plan, draft, port) if first_look(plan, draft, 0.0, ALL_THE_NEED) else NONE
    if call == NONE:
        return
    for hold in range(0 if is_laden(plan, draft) else holds):
        product, quantity = _product_of(decoder, genes, ship, hold, port)
        if product != NONE and may_stow(plan, draft, hold, product):
            supply = asks[plan.voyages[draft].first, product].limit
            quantity = min(quantity, min(asks[call, product].wanted, supply) - plan.cargo[call, product])
            if trade.full_loads and supply > 0:
                quantity = trade.holds[ship, hold].capacity
            if quantity > 1e-6:
                plan.stowage[draft, hold].product = product
                plan.cargo[call, product] += quantity
        if trade.full_loads and plan.stowage[draft, hold].product == NONE:
            return
    loaded = 0.0
    for product in range(len(trade.clashes)):
        if is_laden(plan, draft):
            plan.cargo[call, product] = trade.aboard[ship, product]
        loaded += plan.cargo[call, product]
        if plan.cargo[call, product] > 0 and not trade.goods[port, product].handled:
            return
    load_what_is_carried(plan, draft)
    if loaded > 0 and sail_without_waiting(plan, draft, 0.0):
        keep_voyage(decoder, draft)


@kernel
def _decode(decoder: Decoder, chromosome: Array, completion: float) -> float:
    restart(decoder)
    for assignment in range(len(chromosome)):
        for ship in range(len(decoder.last)):
            _assign(decoder, chromosome[assignment], ship)
    return penalised_cost(decoder, completion)


@kernel
def _most_urgent(decoder: Decoder, genes: Array, ship: int, dice: Array) -> int:
    """The port with the least coverage day, give or take, among those that this assignment does not serve yet."""
    trade, best, least = decoder.plan.trade, NONE, np.inf
    for silo in range(len(trade.silos)):
        port = trade.silos[silo].port
        wanted = not trade.ports[port].loading and trade.terms[ship, port].admitted
        if wanted and (open_need(decoder.plan, silo) > 1e-6 or is_stranded(decoder.plan, ship)):
            urgency = covered_until(decoder.plan, silo) * (1.0 + COVERAGE_NOISE * uniform(dice))
            for other in range(len(decoder.last)):
                urgency += trade.horizon * (genes[other] == port)
            if urgency < least:
                best, least = port, urgency
    return best


@kernel
def _load_by_demand(decoder: Decoder, genes: Array, ship: int, dice: Array) -> None:
    """The larger compartment goes to the larger demand, and takes that demand or its capacity."""
    trade, lots, port = decoder.plan.trade, decoder.plan.lots, int(genes[ship])
    for product in range(len(lots)):
        lots[product].left = _demand_at(decoder, port, product) * (1 + DEMAND_NOISE * (2 * uniform(dice) - 1))
    for turn in range(trade.ships[ship].holds):
        hold, largest = trade.holds[ship, turn].turn, 0
        for product in range(len(lots)):
            largest = product if lots[product].left > lots[largest].left else largest
        capacity, demand = trade.holds[ship, hold].capacity, _demand_at(decoder, port, largest)
        genes[_first_quantity(decoder, ship, hold) + largest] = (
            min(capacity, demand) if uniform(dice) < 0.5 else capacity
        )
        lots[largest].left -= capacity


@entry
def construct(decoder: Decoder, chromosome: Array, by_size: Array, dice: Array, completion: float) -> float:
    """The paper's construction: in each assignment the largest ship takes the most urgent port, and so on."""
    decoder = by_reference(decoder)
    restart(decoder)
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
    trade, ship, other = decoder.plan.trade, below(dice, len(decoder.last)), below(dice, len(decoder.last))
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
    return valid_cost(decoder.plan)
