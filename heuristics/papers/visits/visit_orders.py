"""Paper 5's sample: the order in which silos are visited, and the order in which ships sail.

Both are one sequence here. Each ship's item begins a voyage, which serves the silos that follow it. A
ship or silo that may be needed several times has several items.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.builder import ALL_THE_NEED, AT_ONCE, NEED_THAT_FITS, ONCE_IT_FITS, finish, first_look
from ...core.duties import is_stranded
from ...core.evaluator import valid_cost
from ...core.routing import append_call, call_at, has_room
from ...core.schedule import is_laden
from ...core.stocks import open_need
from ...core.stores import needs_of
from ...core.stowage import URGENT_FIRST, choose_products
from ...core.trade import NONE
from ...runtime.jit import Array, by_reference, entry, kernel, table
from ..decoding import (
    SHORTAGE_WEIGHT,
    Decoder,
    begin_voyage,
    keep_voyage,
    nearest_source,
    penalised_cost,
    restart,
)
from ..sequences.fitness import fitness_of


class Visits(NamedTuple):
    decoder: Decoder
    items: Array  # each is a ship, which may be a prompt one, or a silo


def new_visits(decoder: Decoder) -> Visits:
    trade = decoder.plan.trade
    silos = np.flatnonzero(~trade.ports["loading"][trade.silos["port"]])
    stores, load = trade.silos[silos], np.median(trade.ships["capacity"])
    needs = needs_of(stores)
    repeats = np.ceil(needs / np.clip(stores["span"], 0.01 * load, load)).astype(int).clip(0, 1000) + 1
    voyages = max(needs.sum() / load, repeats.sum() / min(trade.max_calls, 2) / 2)
    turns = min(int(np.ceil(voyages / len(trade.ships))) + 1, decoder.plan.rows)
    items = table(turns * len(trade.ships) + repeats.sum(), ship=int, silo=int, prompt=bool)
    ships = [(ship, NONE, turn % 2 == 1) for turn in range(turns) for ship in range(len(trade.ships))]
    items[:] = ships + [(NONE, silo, False) for silo in np.repeat(silos, repeats)]
    return Visits(decoder, items)


@kernel
def _voyage(visits: Visits, sequence: Array, first: int, end: int) -> None:
    """The voyage of the ship at position `first`, for the silos after it and before `end`."""
    decoder, item = visits.decoder, visits.items[sequence[first]]
    trade, plan, draft, rank = decoder.plan.trade, decoder.plan, NONE, 1.0
    for product in range(len(plan.lots)):
        plan.lots[product].bias = 0.0
    for position in range(first + 1, end):
        silo = visits.items[sequence[position]].silo
        port, product = trade.silos[silo].port, trade.silos[silo].product
        if not trade.terms[item.ship, port].admitted or (
            open_need(decoder.plan, silo) < 1e-4 and not is_stranded(decoder.plan, item.ship)
        ):
            continue
        if draft == NONE:
            draft = begin_voyage(decoder, item.ship, nearest_source(decoder, item.ship, port, product, False))
        if draft != NONE and call_at(plan, draft, port) == NONE and has_room(plan, draft):
            append_call(plan, draft, port)
        if plan.lots[product].bias == 0:
            plan.lots[product].bias, rank = rank, 0.3 * rank
    if draft == NONE or not first_look(plan, draft, 0.0, NEED_THAT_FITS if item.prompt else ALL_THE_NEED):
        return
    # Only the products listed are loaded, unless the ship must be full.
    for product in range(0 if trade.full_loads or is_laden(plan, draft) else len(plan.lots)):
        if plan.lots[product].bias == 0:
            plan.asks[plan.voyages[draft].first, product].room = 0.0
    timing = AT_ONCE if item.prompt else ONCE_IT_FITS
    if choose_products(plan, draft, False) and finish(plan, draft, 0.0, NEED_THAT_FITS, URGENT_FIRST, timing):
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
    return valid_cost(visits.decoder.plan)
