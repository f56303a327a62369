"""The voyage builder, part 1: the ports of a draft.

A *draft* is a ship's next voyage. It is in the evaluator's routes as a change that is not yet accepted, and its calls
are named by their places in it. It loads at one port, unless it carries the cargo that its ship starts with.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.evaluator.editing import detour, has_free_rows, insert, new_call, new_voyage, remove
from ...core.evaluator.legs import price_legs, refund
from ...core.evaluator.log import accept, forget_edits, undo
from ...core.evaluator.routes import Routes, dummy_calls, is_real, last_call, new_routes
from ...core.evaluator.stocks import restart
from ...core.prices import calls_needed
from ...core.trade import NONE, Trade
from ...runtime.jit import Array, Record, inlined, kernel, table

# There is room for this many times the voyages that the silos seem to need, and for some more.
VOYAGE_MARGIN, EXTRA_VOYAGES, MOST_VOYAGES = 2, 50, 50_000
# survey.py says what these mean.
ASK = ("need", "fit", "room", "limit", "wanted", "due", "price", "rate")


class Builder(NamedTuple):
    routes: Routes
    draft: Array  # one row: its ship and voyage, the call before it, and how many calls it has
    rows: Array  # [place]: the call
    asks: Array  # [place, product]
    products: Array  # [product]: the asks summed, and the space given to it


def most_voyages(trade: Trade) -> int:
    return len(trade.ships) + min(math.ceil(VOYAGE_MARGIN * calls_needed(trade)) + EXTRA_VOYAGES, MOST_VOYAGES)


def new_builder(trade: Trade, drops: int, hard_prices: Array | float) -> Builder:
    """For voyages of about so many drops. Loss at a hard limit costs `hard_prices`, and any other its own price."""
    # Each port once, and one more on the way to each.
    longest = 1 + min(trade.max_calls, 2 * len(trade.ports))
    routes = new_routes(trade, dummy_calls(trade) + most_voyages(trade) * (1 + drops) + 2 * longest)
    routes.silos["weight"] = np.where(trade.silos["hard"], hard_prices, trade.silos["price"])
    sums = ("wanted", "room", "limit", "price", "bias", "space")
    products = table(len(trade.clashes), **dict.fromkeys(sums, float))
    products["bias"] = 1.0
    return Builder(
        routes,
        table(1, ship=int, voyage=int, previous=int, loads=int, calls=int),
        np.zeros(longest, np.int64),
        table((longest, len(products)), **dict.fromkeys(ASK, float)),
        products,
    )


@kernel
def begin_plan(builder: Builder) -> None:
    restart(builder.routes)
    accept(builder.routes)


@inlined
def is_stranded(builder: Builder, ship: int) -> bool:
    """Whether it has cargo aboard, and no voyage for it yet."""
    return builder.routes.data.ships[ship].laden and not is_real(builder.routes, last_call(builder.routes, ship))


@kernel
def valid_cost(builder: Builder) -> float:
    for ship in range(len(builder.routes.data.ships)):
        if is_stranded(builder, ship):
            return np.inf
    return builder.routes.totals[0].cost if builder.routes.totals[0].breaches == 0 else np.inf


@kernel
def open_draft(builder: Builder, ship: int, source: int) -> bool:
    """Begin a ship's next voyage, at `source` unless it is stranded. `close_draft` must follow."""
    routes, draft, laden = builder.routes, builder.draft[0], is_stranded(builder, ship)
    if (source == NONE and not laden) or not has_free_rows(routes, 2 * len(builder.rows)):
        return False
    draft.ship, draft.previous, draft.loads, draft.calls = ship, last_call(routes, ship), int(not laden), 0
    draft.voyage = new_voyage(routes, ship)
    if laden:
        duty = routes.voyages[draft.voyage].duty = routes.data.ships[ship].first_duty
        for hold in range(routes.stowage.shape[1]):
            routes.stowage[draft.voyage, hold].product = routes.data.duties.stowage[duty, hold]
    else:
        append_call(builder, source)
    return True


@inlined
def close_draft(builder: Builder, keep: bool) -> bool:
    if keep:
        accept(builder.routes)
    else:
        undo(builder.routes)
    return keep


@inlined
def call_in(builder: Builder, place: int) -> Record:
    return builder.routes.calls[builder.rows[place]]


@inlined
def lot_in(builder: Builder, place: int, product: int) -> Record:
    return builder.routes.lots[builder.rows[place], product]


@inlined
def row_before(builder: Builder, place: int) -> int:
    return builder.rows[place - 1] if place > 0 else builder.draft[0].previous


@inlined
def drops_of(builder: Builder) -> int:
    return builder.draft[0].calls - builder.draft[0].loads


@inlined
def is_laden(builder: Builder) -> bool:
    return builder.draft[0].loads == 0


@inlined
def has_room(builder: Builder) -> bool:
    """Whether it may have one more discharge call."""
    return drops_of(builder) < len(builder.rows) - 1


@kernel
def place_of(builder: Builder, port: int) -> int:
    """The draft's first call at a port, or NONE."""
    for place in range(builder.draft[0].calls):
        if call_in(builder, place).port == port:
            return place
    return NONE


@kernel
def insert_call(builder: Builder, place: int, port: int) -> None:
    draft, row = builder.draft[0], new_call(builder.routes, port)
    insert(builder.routes, row, draft.voyage, row_before(builder, place))
    for later in range(draft.calls, place, -1):
        builder.rows[later] = builder.rows[later - 1]
    builder.rows[place], draft.calls = row, draft.calls + 1


@inlined
def append_call(builder: Builder, port: int) -> None:
    insert_call(builder, builder.draft[0].calls, port)


@kernel
def remove_call(builder: Builder, place: int) -> None:
    draft = builder.draft[0]
    remove(builder.routes, builder.rows[place])
    refund(builder.routes, builder.rows[place])
    draft.calls -= 1
    for later in range(place, draft.calls):
        builder.rows[later] = builder.rows[later + 1]
        for product in range(len(builder.products)):
            builder.asks[later, product] = builder.asks[later + 1, product]
    price_route(builder)


@kernel
def price_route(builder: Builder) -> None:
    price_legs(builder.routes)
    forget_edits(builder.routes)


@kernel
def cheapest_place(builder: Builder, port: int) -> int:
    """Where a discharge port adds least distance."""
    best, least = builder.draft[0].calls, np.inf
    for place in range(builder.draft[0].loads, builder.draft[0].calls + 1):
        length = detour(builder.routes, row_before(builder, place), port)
        if length < least:
            best, least = place, length
    return best


@kernel
def _lacks_leg(builder: Builder, origin: int, place: int) -> bool:
    """From a port to one of the draft's calls or, past the last, home."""
    trade, draft = builder.routes.data, builder.draft[0]
    if place < draft.calls:
        return trade.distance[origin, call_in(builder, place).port] == np.inf
    return trade.terms[draft.ship, origin].home == np.inf


@kernel
def bridge_gaps(builder: Builder) -> None:
    """Where a leg is missing, call on the way at a port that has both legs."""
    routes, trade, draft = builder.routes, builder.routes.data, builder.draft[0]
    place = draft.loads
    while trade.missing_legs and place <= draft.calls and has_room(builder):
        previous, via, least = row_before(builder, place), NONE, np.inf
        if _lacks_leg(builder, routes.calls[previous].port, place):
            for port in range(len(trade.ports)):
                length = detour(routes, previous, port)
                if trade.terms[draft.ship, port].admitted and not trade.ports[port].loading and length < least:
                    via, least = port, length
        if via != NONE:
            insert_call(builder, place, via)
        place += 1


@kernel
def drop_idle_calls(builder: Builder) -> None:
    """Drop the discharge calls that move nothing, except where there is no leg past them."""
    for place in range(builder.draft[0].calls - 1, builder.draft[0].loads - 1, -1):
        moved, origin = 0.0, builder.routes.calls[row_before(builder, place)].port
        for product in range(len(builder.products)):
            moved += lot_in(builder, place, product).quantity
        repeats = 0 < place < builder.draft[0].calls - 1 and call_in(builder, place + 1).port == origin
        if moved == 0 and not repeats and not _lacks_leg(builder, origin, place + 1):
            remove_call(builder, place)
