"""The table of moves, with how often each is drawn, and where it is made."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Array
from mirp.runtime.jit import kernel
from mirp.runtime.rng import below, chance

from ....core.evaluator.editing import remove_voyage
from ....core.evaluator.routes import TINY, head_of, is_bound, is_real
from ...neighbours import near
from ..changes import revert
from ..state import Search
from .calls import add_call, change_source, drop_calls, move_calls, reorder, replace_call, swap_calls, swap_ports
from .cargo import restow, shift_cargo, split_call
from .finding import partner_of
from .serving import serve, split_voyage
from .voyages import change_speed, exchange_voyages, move_voyage, shift_run, shift_time

WEIGHTS: dict[str, float] = {}
# Rows are drawn this often at most, to find one that is a discharge call.
MOST_DRAWS = 20
# A silo is drawn from this many that lack, since the first found is too often the one after a long gap.
SILO_SAMPLE = 3
# How often a move at a breach is made a step earlier, since a call before it may be the cause.
EARLIER = 0.5


def _move(name: str, weight: float) -> int:
    """Kernels know a move by its number."""
    WEIGHTS[name] = weight
    return len(WEIGHTS) - 1


ADD_CALL = _move("add_call", 4)
DROP_CALLS = _move("drop_calls", 6)
REPLACE_CALL = _move("replace_call", 6)
MOVE_CALLS = _move("move_calls", 14)
SWAP_CALLS = _move("swap_calls", 14)
SWAP_PORTS = _move("swap_ports", 6)
REORDER = _move("reorder", 6)
CHANGE_SOURCE = _move("change_source", 4)
MOVE_VOYAGE = _move("move_voyage", 8)
EXCHANGE_VOYAGES = _move("exchange_voyages", 16)
SPLIT_VOYAGE = _move("split_voyage", 2)
DROP_VOYAGE = _move("drop_voyage", 2)
SHIFT_TIME = _move("shift_time", 5)
SHIFT_CARGO = _move("shift_cargo", 4)
SPLIT_CALL = _move("split_call", 2)
RESTOW = _move("restow", 4)
SERVE = _move("serve", 8)
CHANGE_SPEED = _move("change_speed", 14)
REVERT = _move("revert", 8)
SHIFT_RUN = _move("shift_run", 5)
# Those that leave each ship's ports as they are.
ON_FIXED_ROUTES = frozenset({"shift_time", "shift_run", "shift_cargo", "restow", "serve", "change_speed"})


def wheel_without(names: frozenset[str]) -> Array:
    """The running sums of the other moves' weights."""
    return np.cumsum([0.0 if name in names else weight for name, weight in WEIGHTS.items()], dtype=float)


@kernel
def note_faulty_calls(search: Search) -> None:
    """A sample of those where a ship breaks a rule."""
    routes, seen = search.routes, 0
    if routes.totals[0].faults > TINY:
        for row in range(routes.counts[0].top):
            call = routes.calls[row]
            faults = call.leg_fault + call.cargo_fault + call.time_fault
            if call.live and faults + routes.voyages[call.voyage].fault > 0:
                place, seen = seen if seen < len(search.faulty) else below(search.rng, seen + 1), seen + 1
                if place < len(search.faulty):
                    search.faulty[place] = row
    search.status[0].faulty = min(seen, len(search.faulty))


@kernel
def _any_cause(search: Search, row: int) -> int:
    """A faulty call, or one that leads up to it by way of ships' routes and ports' queues."""
    routes = search.routes
    while routes.calls[row].live and chance(search.rng, EARLIER):
        call = routes.calls[row]
        queued = call.booked and is_real(routes, call.before)
        earlier = call.before if queued and chance(search.rng, 0.5) else call.previous
        row = earlier if routes.calls[earlier].live else row
    return row


@kernel
def _any_lacking_silo(search: Search, breach_only: bool) -> int:
    silos, found, seen = search.routes.silos, NONE, 0
    number = below(search.rng, max(len(silos), 1))
    for _ in range(len(silos)):
        number = number + 1 if number + 1 < len(silos) else 0
        if silos[number].breach + (0.0 if breach_only else silos[number].lacking) > TINY:
            seen += 1
            found = number if below(search.rng, seen) == 0 else found
            if seen == SILO_SAMPLE:
                break
    return found


@kernel
def _any_lack(search: Search, breach_only: bool) -> tuple[int, int]:
    """A call before which a silo is lacking or at which it has an excess, and the silo; or NONE."""
    routes, number = search.routes, _any_lacking_silo(search, breach_only)
    if number == NONE:
        return NONE, NONE
    product, found, seen = routes.data.silos[number].product, NONE, 0
    row = routes.calls[head_of(routes, routes.data.silos[number].port)].after
    while True:
        lot = routes.lots[row, product]
        if lot.breach + (0.0 if breach_only else lot.lacking) > TINY:
            seen += 1
            found = row if below(search.rng, seen) == 0 else found
        if not is_real(routes, row):
            return found, number
        row = routes.calls[row].after


@kernel
def _any_drop(search: Search, given: int) -> int:
    """A discharge call of the voyage of `given` or, for NONE, of any."""
    routes, first = search.routes, head_of(search.routes, len(search.routes.ports))
    for _ in range(MOST_DRAWS):
        row = given if given != NONE else first + below(search.rng, routes.counts[0].top - first)
        if routes.calls[row].live:
            if not routes.calls[row].loading:
                return row
            if given != NONE:
                return routes.voyages[routes.calls[row].voyage].last
        given = NONE
    return NONE


@kernel
def _move_at(search: Search, move: int, row: int) -> bool:
    """`row` is a discharge call."""
    routes, call, sinks = search.routes, search.routes.calls[row], search.neighbours.sinks
    if move == ADD_CALL:
        return add_call(search, call.voyage, near(search.rng, sinks, call.port))
    if move == CHANGE_SOURCE:
        return change_source(search, call.voyage, near(search.rng, search.neighbours.sources, call.port))
    if move == MOVE_VOYAGE:
        return move_voyage(search, row)
    if move == EXCHANGE_VOYAGES:
        return exchange_voyages(search, row)
    if move == SHIFT_TIME:
        return shift_time(search, row)
    if move == SHIFT_RUN:
        return shift_run(search, row)
    if move == CHANGE_SPEED:
        return change_speed(search, row)
    if move == SHIFT_CARGO:
        return shift_cargo(search, row)
    if move == SPLIT_CALL:
        return split_call(search, row, near(search.rng, sinks, call.port))
    if move == RESTOW:
        return restow(search, call.voyage, below(search.rng, len(search.wants) + 1) - 1)
    if move == DROP_VOYAGE:
        if is_bound(routes, call.voyage):
            return False
        remove_voyage(routes, call.voyage)
        return True
    if call.commitment != NONE:
        return False
    if move == SPLIT_VOYAGE:
        return split_voyage(search, row)
    if move == DROP_CALLS:
        return drop_calls(search, row)
    if move == REPLACE_CALL:
        return replace_call(search, row, near(search.rng, sinks, call.port))
    if move == REORDER:
        return reorder(search, row)
    other = partner_of(search, row)
    if other == NONE:
        return False
    if move == MOVE_CALLS:
        return move_calls(search, row, routes.calls[other].voyage)
    if move == SWAP_CALLS:
        return swap_calls(search, row, other)
    return swap_ports(search, call.voyage, routes.calls[other].voyage)


@kernel
def make_move(search: Search, move: int, focused: bool) -> bool:
    """At any discharge call or, if `focused`, near a fault or a silo that is lacking."""
    routes, given = search.routes, NONE
    if move == REVERT:
        return revert(search)
    faulty = search.status[0].faulty
    if focused and move != SERVE and below(search.rng, max(faulty, routes.totals[0].breaches)) < faulty:
        given = _any_cause(search, search.faulty[below(search.rng, faulty)])
    elif focused or move == SERVE:
        row, silo = _any_lack(search, focused and routes.totals[0].breaches > 0)
        if row != NONE and (move == SERVE or routes.counts[0].top == head_of(routes, len(routes.ports))):
            return serve(search, row, silo)
        if row != NONE:
            given = row if is_real(routes, row) and chance(search.rng, 0.5) else routes.calls[row].before
    while given != NONE and routes.calls[given].live and chance(search.rng, EARLIER):
        given = routes.calls[given].previous
    row = _any_drop(search, given)
    return move != SERVE and row != NONE and _move_at(search, move, row)
