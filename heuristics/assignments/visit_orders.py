"""Paper 5's sample: the order in which silos are visited, and the order in which ships sail.

Both are one sequence here. Each ship's item begins a voyage, which serves the silos that follow it. A
ship or silo that may be needed several times has several items.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import Array, entry, kernel, table
from ..reference import by_reference
from ..sequences.fitness import fitness_of
from ..trade import NONE
from ..voyages.builder import ALL_THE_NEED, AT_ONCE, NEED_THAT_FITS, ONCE_IT_FITS, finish, first_look
from ..voyages.routing import has_room, insert_stop, stop_at
from ..voyages.stowage import URGENT_FIRST, choose_products
from .decoding import (
    SHORTAGE_WEIGHT,
    Decoder,
    begin_voyage,
    is_laden,
    keep_voyage,
    nearest_source,
    open_demand,
    penalised_cost,
    restart,
    valid_cost,
)


class Visits(NamedTuple):
    decoder: Decoder
    items: Array  # each is a ship, which may be a prompt one, or a silo


def new_visits(decoder: Decoder) -> Visits:
    trade = decoder.trade
    silos = np.flatnonzero(~trade.ports["loading"][trade.silos["port"]])
    stores, load = trade.silos[silos], np.median(trade.ships["capacity"])
    needs = stores["need"]
    repeats = np.ceil(needs / np.clip(stores["span"], 0.01 * load, load)).astype(int).clip(0, 1000) + 1
    voyages = max(needs.sum() / load, repeats.sum() / min(trade.max_calls, 2) / 2)
    turns = min(int(np.ceil(voyages / len(trade.ships))) + 1, len(decoder.plan.voyages))
    items = table(turns * len(trade.ships) + repeats.sum(), ship=int, silo=int, prompt=bool)
    ships = [(ship, NONE, turn % 2 == 1) for turn in range(turns) for ship in range(len(trade.ships))]
    items[:] = ships + [(NONE, silo, False) for silo in np.repeat(silos, repeats)]
    return Visits(decoder, items)


@kernel
def _voyage(visits: Visits, sequence: Array, first: int, end: int) -> None:
    """The voyage of the ship at position `first`, for the silos after it and before `end`."""
    decoder, item = visits.decoder, visits.items[sequence[first]]
    trade, plan, survey, draft, rank = decoder.trade, decoder.plan, decoder.survey, NONE, 1.0
    for product in range(len(survey.lots)):
        survey.lots[product].bias = 0.0
    for position in range(first + 1, end):
        silo = visits.items[sequence[position]].silo
        port, product = trade.silos[silo].port, trade.silos[silo].product
        if not trade.terms[item.ship, port].admitted or (
            open_demand(decoder, silo) < 1e-4 and not is_laden(decoder, item.ship)
        ):
            continue
        if draft == NONE:
            draft = begin_voyage(decoder, item.ship, nearest_source(decoder, item.ship, port, product, False))
        if draft != NONE and stop_at(plan, draft, port) == NONE and has_room(trade, plan, draft):
            insert_stop(plan, draft, plan.voyages[draft].last + 1, port)
        if survey.lots[product].bias == 0:
            survey.lots[product].bias, rank = rank, 0.3 * rank
    if draft == NONE or not first_look(
        trade, plan, survey, draft, 0.0, NEED_THAT_FITS if item.prompt else ALL_THE_NEED
    ):
        return
    # Only the products listed are loaded, unless the ship must be full.
    for product in range(0 if trade.full_loads or plan.voyages[draft].laden else len(survey.lots)):
        if survey.lots[product].bias == 0:
            survey.asks[0, product].room = 0.0
    timing = AT_ONCE if item.prompt else ONCE_IT_FITS
    if choose_products(trade, plan, survey, draft, False) and finish(
        trade, plan, survey, draft, 0.0, NEED_THAT_FITS, URGENT_FIRST, timing
    ):
        keep_voyage(decoder, draft)


@fitness_of(Visits)
@kernel
def schedule_fitness(visits: Visits, sequence: Array, length: int) -> float:
    """Silos before the first ship are not visited."""
    restart(visits.decoder)
    first = NONE
    for position in range(length + 1):
        if position == length or visits.items[sequence[position]].ship != NONE:
            if first != NONE:
                _voyage(visits, sequence, first, position)
            first = position
    return penalised_cost(visits.decoder, SHORTAGE_WEIGHT)


@entry
def decode(visits: Visits, sequence: Array) -> float:
    """Leave the sequence's plan in the decoder, and return its cost if it is valid."""
    visits = by_reference(visits)
    schedule_fitness(visits, sequence, len(sequence))
    return valid_cost(visits.decoder)
