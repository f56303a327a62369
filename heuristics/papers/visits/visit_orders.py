"""Santosa et al.'s sample: the order in which silos are visited, and the order in which ships sail.

Both are one sequence here. Each ship's item begins a voyage, which serves the silos that follow it. A
ship or silo that may be needed several times has several items.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Array, table
from mirp.runtime.jit import by_reference, entry, kernel

from ...core.prices import needs_of
from ..builder import (
    ALL_THE_NEED,
    AT_ONCE,
    NEED_THAT_FITS,
    ONCE_IT_FITS,
    URGENT_FIRST,
    append_call,
    begin_plan,
    choose_products,
    close_candidate,
    finish,
    first_look,
    has_room,
    is_laden,
    is_stranded,
    most_voyages,
    open_candidate,
    open_need,
    place_of,
    valid_cost,
)
from ..decoding import SHORTAGE_WEIGHT, Decoder, nearest_source, penalised_cost
from ..sequences.fitness import fitness_of


class Visits(NamedTuple):
    decoder: Decoder
    items: Array  # each is a ship, which may be a prompt one, or a silo


def new_visits(decoder: Decoder) -> Visits:
    data = decoder.builder.routes.data
    silos = np.flatnonzero(~data.ports["loading"][data.silos["port"]])
    stores, load = data.silos[silos], np.median(data.ships["capacity"])
    needs = needs_of(stores)
    repeats = np.ceil(needs / np.clip(stores["span"], 0.01 * load, load)).astype(int).clip(0, 1000) + 1
    voyages = max(needs.sum() / load, repeats.sum() / min(data.max_calls, 2) / 2)
    turns = min(int(np.ceil(voyages / len(data.ships))) + 1, most_voyages(data))
    items = table(turns * len(data.ships) + repeats.sum(), ship=int, silo=int, prompt=bool)
    ships = [(ship, NONE, turn % 2 == 1) for turn in range(turns) for ship in range(len(data.ships))]
    items[:] = ships + [(NONE, silo, False) for silo in np.repeat(silos, repeats)]
    return Visits(decoder, items)


@kernel
def _voyage(visits: Visits, sequence: Array, first: int, end: int) -> bool:
    """Build and sail the voyage of the ship at position `first`, for the silos after it and before `end`."""
    decoder, builder, item = visits.decoder, visits.decoder.builder, visits.items[sequence[first]]
    data, stranded, opened, rank = builder.routes.data, is_stranded(builder, item.ship), False, 1.0
    for sums in builder.products:
        sums.bias = 0.0
    for position in range(first + 1, end):
        silo = visits.items[sequence[position]].silo
        port, product = data.silos[silo].port, data.silos[silo].product
        if not data.terms[item.ship, port].admitted or (open_need(builder.routes, silo) < 1e-4 and not stranded):
            continue
        opened = opened or open_candidate(builder, item.ship, nearest_source(decoder, item.ship, port, product, False))
        if opened and place_of(builder, port) == NONE and has_room(builder):
            append_call(builder, port)
        if builder.products[product].bias == 0:
            builder.products[product].bias, rank = rank, 0.3 * rank
    if not (opened and first_look(builder, 0.0, NEED_THAT_FITS if item.prompt else ALL_THE_NEED)):
        return False
    # Only the products listed are loaded, unless the ship must be full.
    for product in range(len(builder.products)):
        if builder.products[product].bias == 0 and not (data.full_loads or is_laden(builder)):
            builder.requests[0, product].room = 0.0
    timing = AT_ONCE if item.prompt else ONCE_IT_FITS
    return choose_products(builder, False) and finish(builder, 0.0, NEED_THAT_FITS, URGENT_FIRST, timing)


@fitness_of(Visits)
@kernel
def schedule_fitness(visits: Visits, sequence: Array, length: int) -> float:
    """Silos before the first ship are not visited."""
    begin_plan(visits.decoder.builder)
    first = NONE
    for position in range(length + 1):
        if position == length or visits.items[sequence[position]].ship != NONE:
            if first != NONE:
                close_candidate(visits.decoder.builder, _voyage(visits, sequence, first, position))
            first = position
    return penalised_cost(visits.decoder, SHORTAGE_WEIGHT)


@entry
def decode(visits: Visits, sequence: Array) -> float:
    """Leave the sequence's plan in the decoder, and return its cost if it is valid."""
    visits = by_reference(visits)
    schedule_fitness(visits, sequence, len(sequence))
    return valid_cost(visits.decoder.builder)
