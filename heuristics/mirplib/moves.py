"""Changes to the trial routes of one vessel or two. Each returns whether it could be made.

A move need not get quantities right: the routes are refitted after it.
"""

from __future__ import annotations

import numpy as np

from mirp.data.tables import Record
from mirp.runtime.jit import inlined, kernel
from mirp.runtime.rng import below, uniform

from .network import NONE, TINY
from .routes import PRESENT, TRIAL, Routes, port_in, region_at, resize, split, visit_around

# How often each move is tried, in Group 1 and in Group 2. The order is that of `make_move`.
WEIGHTS = {
    "shift cargo": (12, 0),
    "data cargo": (8, 0),
    "change turn": (6, 2),
    "change port": (5, 0),
    "swap calls": (6, 0),
    "add operation": (5, 0),
    "drop operation": (6, 0),
    "redraw visit": (8, 2),
    "change ending": (8, 2),
    "swap ports": (8, 4),
    "swap visits": (8, 1),
    "swap endings": (12, 5),
    "change round trips": (2, 1),
}
# How many operations are drawn to find a partner that is close in time.
DRAWS = 6


@inlined
def _length(routes: Routes, vessel: int) -> int:
    return routes.heads[TRIAL, vessel].length


@kernel
def _mate(routes: Routes, vessel: int, position: int) -> int:
    """Another operation of the same visit, or NONE."""
    first, end = visit_around(routes, TRIAL, vessel, position)
    if end == first + 1:
        return NONE
    mate = first + below(routes.rng, end - first - 1)
    return mate + (mate >= position)


@kernel
def _partner(routes: Routes, vessel: int, position: int, in_region: bool) -> int:
    """An operation of the same kind, by another vessel and close in time. That vessel is noted in the tally."""
    ports, own = routes.network.ports, routes.operations[PRESENT, vessel, position]
    nearest, partner = np.inf, NONE
    for _ in range(1 + below(routes.rng, DRAWS)):
        other = below(routes.rng, len(routes.voyagers))
        if other != vessel:
            for place in range(routes.heads[PRESENT, other].length):
                theirs = routes.operations[PRESENT, other, place]
                alike = ports[theirs.port].loading == ports[own.port].loading
                alike &= not in_region or ports[theirs.port].region == ports[own.port].region
                apart = abs(theirs.period - own.period)
                if alike and apart < nearest:
                    nearest, partner, routes.tally[0].second = apart, place, other
    return partner


@kernel
def _amount(routes: Routes, gaining: Record, losing: Record) -> float:
    """A quantity to move between two operations: often one that just fills a period's worth at either port."""
    network, rng = routes.network, routes.rng
    gainer, loser, draw = network.ports[gaining.port], network.ports[losing.port], uniform(rng)
    if draw < 0.3:
        amount = gaining.spare + round(gainer.rate) * below(rng, 3)
    elif draw < 0.55:
        amount = round(loser.rate) * below(rng, 3) - losing.spare
    else:
        amount = network.grain * int(losing.quantity / network.grain * uniform(rng) ** 4 + 1)
    return min(amount, gainer.most - gaining.quantity, losing.quantity - loser.least)


@kernel
def _shift_cargo(routes: Routes, vessel: int, position: int, is_traded: bool) -> bool:
    """Move cargo within a visit. If it is traded, another vessel makes up for it at one of the two ports."""
    mate = _mate(routes, vessel, position)
    if mate == NONE:
        return False
    gaining, losing = routes.operations[TRIAL, vessel, position], routes.operations[TRIAL, vessel, mate]
    amount = _amount(routes, gaining, losing)
    gaining.quantity, losing.quantity = gaining.quantity + amount, losing.quantity - amount
    if is_traded:
        place = _partner(routes, vessel, position, True)
        if place == NONE:
            return False
        other = routes.tally[0].second
        mate = _mate(routes, other, place)
        if mate == NONE:
            return False
        one, two = routes.operations[TRIAL, other, place], routes.operations[TRIAL, other, mate]
        sign = -1 if one.port == gaining.port or two.port == losing.port else 1
        one.quantity, two.quantity = one.quantity + sign * amount, two.quantity - sign * amount
    return bool(amount > TINY)


@kernel
def _change_turn(routes: Routes, vessel: int, position: int) -> bool:
    step = (1 + int(12 * uniform(routes.rng) ** 3)) * (2 * below(routes.rng, 2) - 1)
    operation = routes.operations[TRIAL, vessel, position]
    operation.period += step
    operation.waits = routes.network.ports[operation.port].varies and below(routes.rng, 2) == 0
    if step < 0:
        _hurry(routes, vessel, position + 1, step)
    return True


@kernel
def _hurry(routes: Routes, vessel: int, first: int, step: int) -> None:
    """Bring forward the turns from `first` on, half of the time, so that a vessel that is early can gain by it."""
    for position in range(first, _length(routes, vessel) * below(routes.rng, 2)):
        routes.operations[TRIAL, vessel, position].period += step


@kernel
def _change_port(routes: Routes, vessel: int, position: int) -> bool:
    operation = routes.operations[TRIAL, vessel, position]
    former, operation.port = operation.port, port_in(routes, region_at(routes, TRIAL, vessel, position))
    operation.period += below(routes.rng, 7) - 3
    return bool(operation.port != former)


@kernel
def _swap_calls(routes: Routes, vessel: int, position: int) -> bool:
    mate = _mate(routes, vessel, position)
    if mate == NONE:
        return False
    one, two = routes.operations[TRIAL, vessel, position], routes.operations[TRIAL, vessel, mate]
    one.port, two.port, one.quantity, two.quantity = two.port, one.port, two.quantity, one.quantity
    return True


@kernel
def _add_operation(routes: Routes, vessel: int, position: int) -> bool:
    operation = routes.operations[TRIAL, vessel, position]
    amount = routes.network.grain * int(operation.quantity / routes.network.grain * uniform(routes.rng))
    operation.quantity -= amount
    return split(routes, vessel, position, amount)


@kernel
def _drop_operation(routes: Routes, vessel: int, position: int) -> bool:
    return _mate(routes, vessel, position) != NONE and resize(routes, vessel, position, position + 1, 0)


@kernel
def _draw_visit(routes: Routes, vessel: int, first: int, end: int, port: int, period: int) -> bool:
    """Put a new visit, which begins at `port`, in place of the operations from `first` up to `end`."""
    network, rng = routes.network, routes.rng
    count = 1 if network.shuttles or network.ports[port].neighbours == 1 else 1 + int(2.2 * uniform(rng))
    if not resize(routes, vessel, first, end, count):
        return False
    for position in range(first, first + count):
        operation, share = routes.operations[TRIAL, vessel, position], (0.5 + uniform(rng)) / count
        operation.port, operation.period, operation.spare = port, period, 0.0
        operation.quantity = network.grain * int(share * network.vessels[vessel].capacity / network.grain)
        port = port_in(routes, network.ports[port].region)
    return True


@inlined
def _port_of_kind(routes: Routes, loading: bool) -> int:
    return routes.network.kinds[int(loading), below(routes.rng, routes.network.kind_sizes[int(loading)])]


@kernel
def _redraw_visit(routes: Routes, vessel: int, position: int) -> bool:
    first, end = visit_around(routes, TRIAL, vessel, position)
    operation = routes.operations[TRIAL, vessel, first]
    port = _port_of_kind(routes, routes.network.ports[operation.port].loading)
    if not routes.network.shuttles and below(routes.rng, 2):
        port = port_in(routes, routes.network.ports[operation.port].region)
    if routes.network.ports[port].region != routes.network.ports[operation.port].region:
        _hurry(routes, vessel, end, -routes.network.periods)
    return _draw_visit(routes, vessel, first, end, port, operation.period + below(routes.rng, 9) - 5)


@kernel
def _add_visits(routes: Routes, vessel: int, position: int, count: int) -> bool:
    """Put new visits before `position`, which is at the start of a visit or the end of the route."""
    network, ship = routes.network, routes.network.vessels[vessel]
    for _ in range(count):
        before, length = routes.operations[TRIAL, vessel, max(position - 1, 0)], _length(routes, vessel)
        origin, period = (before.port, before.period) if position else (ship.first_port, ship.first_period)
        port = _port_of_kind(routes, not network.ports[origin].loading)
        period += network.legs[ship.kind, origin, port].periods
        period += int(network.periods * uniform(routes.rng) ** 4)
        if not _draw_visit(routes, vessel, position, position, port, period):
            return False
        position += _length(routes, vessel) - length
    return True


@kernel
def _change_ending(routes: Routes, vessel: int) -> bool:
    """Drop up to two of the last visits, and add up to two."""
    dropped, added = below(routes.rng, 3), below(routes.rng, 3)
    for _ in range(dropped):
        if _length(routes, vessel):
            routes.heads[TRIAL, vessel].length = visit_around(routes, TRIAL, vessel, _length(routes, vessel) - 1)[0]
    return dropped + added > 0 and _add_visits(routes, vessel, _length(routes, vessel), added)


@kernel
def _change_round_trips(routes: Routes, vessel: int, position: int) -> bool:
    """Add two visits after this one, or drop this one and the next."""
    first, end = visit_around(routes, TRIAL, vessel, position)
    if below(routes.rng, 2) or end == _length(routes, vessel):
        return _add_visits(routes, vessel, end, 2)
    resize(routes, vessel, first, visit_around(routes, TRIAL, vessel, end)[1], 0)
    _hurry(routes, vessel, first, -routes.network.periods)
    return True


@kernel
def _swap_ports(routes: Routes, vessel: int, position: int) -> bool:
    """Two operations exchange their ports and turns, and half of the time their quantities."""
    place = _partner(routes, vessel, position, not routes.network.shuttles)
    if place == NONE:
        return False
    one, two = routes.operations[TRIAL, vessel, position], routes.operations[TRIAL, routes.tally[0].second, place]
    one.port, two.port, one.period, two.period = two.port, one.port, two.period, one.period
    if below(routes.rng, 2):
        one.quantity, two.quantity = two.quantity, one.quantity
    return True


@kernel
def _take_over(routes: Routes, vessel: int, first: int, end: int, other: int, start: int, stop: int) -> bool:
    if not resize(routes, vessel, first, end, stop - start):
        return False
    for step in range(stop - start):
        routes.operations[TRIAL, vessel, first + step] = routes.operations[PRESENT, other, start + step]
    return True


@kernel
def _swap_visits(routes: Routes, vessel: int, position: int, to_the_end: bool) -> bool:
    """Two vessels exchange a visit, or two in a row, or all that follow one."""
    place = _partner(routes, vessel, position, False)
    if place == NONE:
        return False
    other, draw = routes.tally[0].second, uniform(routes.rng)
    first, end = visit_around(routes, TRIAL, vessel, position)
    start, stop = visit_around(routes, TRIAL, other, place)
    if to_the_end:
        first, start = (end, stop) if draw < 0.6 else (first, start)
        end, stop = _length(routes, vessel), _length(routes, other)
    elif draw < 0.3 and end < _length(routes, vessel) and stop < _length(routes, other):
        end, stop = visit_around(routes, TRIAL, vessel, end)[1], visit_around(routes, TRIAL, other, stop)[1]
    return (
        end - first + stop - start > 0
        and _take_over(routes, vessel, first, end, other, start, stop)
        and _take_over(routes, other, start, stop, vessel, first, end)
    )


@inlined
def make_move(routes: Routes, move: int, vessel: int) -> bool:
    position = below(routes.rng, _length(routes, vessel))
    if move == 8 or not _length(routes, vessel):
        return _change_ending(routes, vessel)
    if move <= 1:
        return _shift_cargo(routes, vessel, position, move == 1)
    if move == 2:
        return _change_turn(routes, vessel, position)
    if move == 3:
        return _change_port(routes, vessel, position)
    if move == 4:
        return _swap_calls(routes, vessel, position)
    if move == 5:
        return _add_operation(routes, vessel, position)
    if move == 6:
        return _drop_operation(routes, vessel, position)
    if move == 7:
        return _redraw_visit(routes, vessel, position)
    if move == 9:
        return _swap_ports(routes, vessel, position)
    if move <= 11:
        return _swap_visits(routes, vessel, position, move == 11)
    return _change_round_trips(routes, vessel, position)
