"""A plan as the evaluator holds it: one flat list of calls, and what follows from them.

A voyage is a run of rows in that list, and a ship's route is a chain of voyages. Voyage number `ship` is the
head of that chain: its one call is where and when the ship starts. Voyages in no chain serve as drafts.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..runtime.jit import Array, inlined, kernel, table
from .trade import NONE, Trade

# Where the rules set no limit, a voyage has room for between these numbers of discharge calls.
SHORTEST_LIMIT, LONGEST_LIMIT = 6, 24
MOST_VOYAGES = 50_000
# Room for this many times the voyages, and the calls at a port, that the silos seem to need; and for some more.
VOYAGE_MARGIN, CALL_MARGIN, EXTRA_VOYAGES, EXTRA_CALLS = 2, 4, 50, 20
# No silo is taken to be smaller than this share of a ship.
SMALLEST_DROP = 0.01
# Where the rules allow more, a voyage has room for this many loading calls, or for as many as it is given.
MOST_LOADS = 4
# A schedule has the first of these layers of voyages, the first three or all, and then its drafts.
PRESENT, ACCEPTED, BEST, FORMER = range(4)
DRAFTS = 3
# stocks.py and survey.py say what these mean.
SPELL = ("level", "flow", "lost", "dipped", "excess", "wanted", "most", "dry")
ASK = ("need", "fit", "room", "limit", "wanted", "opens", "due", "price", "rate")


class Schedule(NamedTuple):
    trade: Trade
    rows: int  # voyages in a layer
    width: int  # rows of calls kept for each voyage
    change_price: float  # for each voyage that differs from the layer FORMER
    voyages: Array
    calls: Array
    cargo: Array  # [call, product]: what the port receives, so a load is negative
    stowage: Array  # [voyage, compartment]: the product loaded, and the last product after the voyage
    untaken: Array  # [call, product]: the part of an offer that is never loaded
    lineups: Array  # [port]: where its calls lie in `bookings`
    bookings: Array
    stocks: Array  # [silo]: its loss, the price of loss, and where its spells lie in `spells`
    spells: Array  # for each silo, the time before each call at its port and after the last
    asks: Array  # [call, product]: the builder's survey
    lots: Array  # [product]: the survey summed
    marks: Array  # [voyage], and as lists: what has changed since the accepted and the best plan
    gaps: Array  # [silo], and as a list: since when it has gone without a call that was withdrawn
    totals: Array  # one row


def calls_needed(trade: Trade) -> Array:
    """About how many calls each port would need from the smallest ship."""
    smallest = trade.ships["capacity"].min()
    drops = np.clip(trade.silos["span"], SMALLEST_DROP * smallest, smallest)
    calls = np.maximum(trade.silos["total"] / drops, trade.silos["end_order"] - trade.silos["first_order"])
    return np.bincount(trade.silos["port"], calls, len(trade.ports))


def new_schedule(trade: Trade, layers: int = 1, at_least: int = 0, drops: int = 0, loads: int = 1) -> Schedule:
    """An empty schedule with room for `at_least` more voyages, and `drops` discharge calls in each, than usual."""
    duties = trade.duties.voyages
    at_least, loads = at_least + len(duties), max(loads, min(trade.max_loads, MOST_LOADS))
    silos, ships, products, needed = trade.silos, trade.ships, len(trade.clashes), calls_needed(trade)
    rows = len(ships) + at_least + min(math.ceil(VOYAGE_MARGIN * needed.sum()) + EXTRA_VOYAGES, MOST_VOYAGES)
    if len(silos):
        typical = np.median(np.clip(silos["span"], SMALLEST_DROP * ships["capacity"].min(), ships["capacity"].min()))
        filled = int(np.clip(2 * np.median(ships["capacity"]) / typical, SHORTEST_LIMIT, LONGEST_LIMIT))
        drops = max(drops, min(trade.max_calls, filled))
    committed = int((duties["end"] - duties["first"]).max(initial=0))
    count, width = layers * rows + DRAFTS, max(max(drops, 1) + loads, committed + min(drops, SHORTEST_LIMIT))
    voyages = table(
        count,
        ship=int,
        previous=int,
        next=int,
        first=int,
        first_drop=int,
        end=int,
        duty=int,
        cost=float,
        onward=float,
        free=float,
        washes=float,
        steering=float,
        flexible=bool,
    )
    voyages["ship"] = voyages["next"] = voyages["previous"] = voyages["duty"] = NONE
    voyages["first"] = voyages["first_drop"] = voyages["end"] = width * np.arange(count)
    lineups = table(
        len(trade.ports), first=int, room=int, count=int, stale_from=int, foreseen=int, stale_port=int, longest=float
    )
    room = np.where(trade.ports["loading"], rows, np.minimum(CALL_MARGIN * needed + EXTRA_CALLS + at_least, rows))
    lineups["room"] = room * ((trade.ports["first_silo"] < trade.ports["end_silo"]) | (trade.ports["berths"] > 0))
    # A voyage is checked for room one call at a time, but may book several at a port.
    lines = lineups["room"] + width
    lineups["first"] = np.cumsum(lines) - lines
    stocks = table(
        len(silos),
        first=int,
        lost=float,
        forbidden=float,
        excess=float,
        loss_cost=float,
        safety_cost=float,
        margin=float,
        weight=float,
        price=float,
        fine=float,
        short=bool,
    )
    spells = lines[silos["port"]] + 1
    stocks["first"], stocks["weight"] = np.cumsum(spells) - spells, silos["price"]
    lots = table(
        products,
        wanted=float,
        room=float,
        limit=float,
        supply=float,
        price=float,
        bias=float,
        left=float,
        due=float,
        chosen=bool,
    )
    lots["bias"] = 1.0
    shape = count * width, products
    return Schedule(
        trade,
        rows,
        width,
        0.0,
        voyages,
        table(count * width, port=int, start=float, end=float, pinned=bool),
        np.zeros(shape),
        table((count, trade.holds.shape[1]), product=int, residue=int),
        np.zeros(shape),
        lineups,
        table(int(lines.sum()), voyage=int, call=int, start=float, end=float, until=float, flexible=bool),
        stocks,
        table(int(spells.sum()), **dict.fromkeys(SPELL, float)),
        table(shape, **dict.fromkeys(ASK, float)),
        lots,
        table(rows, touched=int, changed=int, is_touched=bool, is_rebooked=bool, is_changed=bool),
        table(len(silos), silo=int, since=float, is_open=bool),
        table(
            1,
            cost=float,
            fines=float,
            accepted_cost=float,
            short=int,
            stale=int,
            touched=int,
            changed=int,
            gaps=int,
            free_row=int,
        ),
    )


@inlined
def draft_row(plan: Schedule, number: int) -> int:
    return len(plan.voyages) - DRAFTS + number


@inlined
def drops_of(plan: Schedule, voyage: int) -> int:
    """The number of its discharge calls."""
    return plan.voyages[voyage].end - plan.voyages[voyage].first_drop


@inlined
def loads_of(plan: Schedule, voyage: int) -> int:
    return plan.voyages[voyage].first_drop - plan.voyages[voyage].first


@inlined
def is_laden(plan: Schedule, voyage: int) -> bool:
    """Whether it carries the cargo that its ship starts with, and so has no loading call."""
    return plan.voyages[voyage].first == plan.voyages[voyage].first_drop


@kernel
def moved_by(plan: Schedule, call: int) -> float:
    """All that a call loads or discharges."""
    quantity = 0.0
    for product in range(plan.cargo.shape[1]):
        quantity += abs(plan.cargo[call, product])
    return quantity


@inlined
def call_before(plan: Schedule, voyage: int, call: int) -> int:
    """The ship's call before this one, or its start."""
    if call > plan.voyages[voyage].first:
        return call - 1
    return plan.voyages[plan.voyages[voyage].previous].end - 1


@kernel
def last_voyage(plan: Schedule, ship: int) -> int:
    voyage = ship
    while plan.voyages[voyage].next != NONE:
        voyage = plan.voyages[voyage].next
    return voyage


@kernel
def copy_call(plan: Schedule, call: int, row: int) -> None:
    plan.calls[row] = plan.calls[call]
    for product in range(plan.cargo.shape[1]):
        plan.cargo[row, product] = plan.cargo[call, product]


@kernel
def copy_voyage(plan: Schedule, voyage: int, slot: int) -> None:
    original, copy = plan.voyages[voyage], plan.voyages[slot]
    shift = copy.first - original.first
    plan.voyages[slot] = original
    copy.first, copy.first_drop, copy.end = original.first + shift, original.first_drop + shift, original.end + shift
    for call in range(original.first, original.end):
        copy_call(plan, call, call + shift)
    for hold in range(plan.stowage.shape[1]):
        plan.stowage[slot, hold] = plan.stowage[voyage, hold]


@kernel
def link(plan: Schedule, previous: int, voyage: int) -> None:
    """Put a voyage into a chain. Costs are left as they are."""
    before, linked = plan.voyages[previous], plan.voyages[voyage]
    linked.ship, linked.previous, linked.next, before.next = before.ship, previous, before.next, voyage
    if linked.next != NONE:
        plan.voyages[linked.next].previous = voyage


@kernel
def unlink(plan: Schedule, voyage: int) -> None:
    """Close a chain around a voyage. Costs are left as they are."""
    unlinked = plan.voyages[voyage]
    plan.voyages[unlinked.previous].next = unlinked.next
    if unlinked.next != NONE:
        plan.voyages[unlinked.next].previous = unlinked.previous
