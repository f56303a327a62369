"""Moves of calls, within a voyage and between two."""

from __future__ import annotations

from mirp.data import NONE
from mirp.runtime.jit import kernel
from mirp.runtime.rng import chance, exponential

from ....core.evaluator.editing import (
    insert,
    may_follow,
    new_call,
    open_for_change,
    remove,
    remove_voyage,
)
from ....core.evaluator.routes import is_bound
from ...neighbours import near
from ..state import Search
from .finding import (
    SHORT_VOYAGE,
    any_call,
    call_at,
    cheapest_place,
    has_room,
)
from .voyages import wish_for

# How often a move takes one call. Otherwise it takes two in a row, and this many more on average.
ONE_CALL, MORE_CALLS = 0.6, 2.5
# How often a voyage that loses a call is stowed afresh, and how often one may call at a port for a second time.
RESTOW, SECOND_CALL = 0.7, 0.1


@kernel
def place_call(search: Search, row: int, number: int) -> bool:
    """Put a discharge call into a voyage, as soon as the ship can be there."""
    routes, call = search.routes, search.routes.calls[row]
    if not has_room(routes, number, call.port):
        return False
    previous = cheapest_place(search, number, call.port)[0]
    if previous == NONE:
        return False
    insert(routes, row, number, previous)
    call.wish = 0.0
    routes.voyages[number].restow = len(search.wants) > 1
    return True


@kernel
def tidy(search: Search, number: int) -> bool:
    """Remove a voyage that has no discharge call left. False if its ship is bound to it."""
    routes, voyage = search.routes, search.routes.voyages[number]
    if voyage.drops == 0 and is_bound(routes, number):
        return False
    if voyage.drops == 0:
        remove_voyage(routes, number)
    elif len(search.wants) > 1 and chance(search.rng, RESTOW):
        voyage.restow = True
    return True


@kernel
def _string_length(search: Search, row: int) -> int:
    """How many calls from one on a move takes: mostly one."""
    routes, length = search.routes, 1
    last = routes.voyages[routes.calls[row].voyage].last
    wanted = 1 if chance(search.rng, ONE_CALL) else 2 + int(exponential(search.rng, MORE_CALLS))
    while row != last and length < wanted and not routes.calls[routes.calls[row].next].locked:
        row, length = routes.calls[row].next, length + 1
    return length


@kernel
def drop_calls(search: Search, row: int) -> bool:
    routes, number = search.routes, search.routes.calls[row].voyage
    for _ in range(_string_length(search, row)):
        following = routes.calls[row].next
        remove(routes, row)
        row = following
    return tidy(search, number)


@kernel
def replace_call(search: Search, row: int, port: int) -> bool:
    routes, number = search.routes, search.routes.calls[row].voyage
    if port == routes.calls[row].port:
        return False
    remove(routes, row)
    return place_call(search, new_call(routes, port), number)


@kernel
def add_call(search: Search, number: int, port: int) -> bool:
    """If the voyage is full, one of its calls gives way."""
    routes, voyage = search.routes, search.routes.voyages[number]
    if not routes.data.terms[voyage.ship, port].admitted:
        return False
    if call_at(routes, number, port) != NONE and not chance(search.rng, SECOND_CALL):
        return False
    if voyage.drops >= routes.data.max_calls:
        row = any_call(search, number, voyage.loads, voyage.drops)
        if routes.calls[row].commitment != NONE:
            return False
        return replace_call(search, row, port)
    return place_call(search, new_call(routes, port), number)


@kernel
def move_calls(search: Search, row: int, target: int) -> bool:
    """A call whose port the other voyage has already is merged with that."""
    routes, number = search.routes, search.routes.calls[row].voyage
    for _ in range(_string_length(search, row)):
        following, port = routes.calls[row].next, routes.calls[row].port
        remove(routes, row)
        if target != number and call_at(routes, target, port) != NONE:
            open_for_change(routes, target)
            routes.voyages[target].restow = len(search.wants) > 1
        elif not place_call(search, row, target):
            return False
        row = following
    return tidy(search, number)


@kernel
def swap_calls(search: Search, row: int, other: int) -> bool:
    routes, one, second = search.routes, search.routes.calls[row].voyage, search.routes.calls[other].voyage
    if one == second or routes.calls[other].commitment != NONE or routes.calls[row].port == routes.calls[other].port:
        return False
    remove(routes, row)
    remove(routes, other)
    return place_call(search, row, second) and place_call(search, other, one)


@kernel
def swap_ports(search: Search, one: int, second: int) -> bool:
    """Two voyages exchange all their discharge calls."""
    routes = search.routes
    first_voyage, second_voyage = routes.voyages[one], routes.voyages[second]
    if one == second:
        return False
    drops, other_drops = first_voyage.drops, second_voyage.drops
    for number, target, count in ((one, second, drops), (second, one, other_drops)):
        row = any_call(search, number, routes.voyages[number].loads, 1)
        for _ in range(count):
            call, following = routes.calls[row], routes.calls[row].next
            if call.commitment != NONE or not routes.data.terms[routes.voyages[target].ship, call.port].admitted:
                return False
            remove(routes, row)
            last = routes.voyages[target].last
            if not may_follow(routes, last):
                return False
            insert(routes, row, target, last)
            call.wish, row = 0.0, following
        routes.voyages[target].restow = len(search.wants) > 1
    return True


@kernel
def reorder(search: Search, row: int) -> bool:
    """Reverse the calls between one and a neighbour in its voyage (2-opt), or move a few next to that (or-opt)."""
    routes, number = search.routes, search.routes.calls[row].voyage
    voyage = routes.voyages[number]
    other = call_at(routes, number, near(search.rng, search.neighbours.sinks, routes.calls[row].port))
    if other == NONE or other == row:
        other = any_call(search, number, voyage.loads, voyage.drops)
    if other == row or routes.calls[other].commitment != NONE:
        return False
    if voyage.drops > SHORT_VOYAGE and chance(search.rng, 0.5):
        reverse, previous = chance(search.rng, 0.5), other if chance(search.rng, 0.5) else routes.calls[other].previous
        for _ in range(_string_length(search, row)):
            following = routes.calls[row].next
            if row == previous or row == other:
                break
            remove(routes, row)
            insert(routes, row, number, previous)
            routes.calls[row].wish = 0.0
            previous, row = previous if reverse else row, following
        return True
    if routes.calls[other].start < routes.calls[row].start:
        row, other = other, row
    if voyage.drops > SHORT_VOYAGE:
        row, other = (routes.calls[row].next, other) if chance(search.rng, 0.5) else (row, routes.calls[other].previous)
    while row != other and routes.calls[row].voyage == number and routes.calls[other].voyage == number:
        following = routes.calls[row].next
        remove(routes, row)
        insert(routes, row, number, other)
        routes.calls[row].wish, routes.calls[other].wish, row = 0.0, 0.0, following
    return True


@kernel
def change_source(search: Search, number: int, source: int) -> bool:
    """Load at another port instead, or as well; or at one less."""
    routes, voyage = search.routes, search.routes.voyages[number]
    if voyage.loads == 0 or not routes.data.terms[voyage.ship, source].admitted:
        return False
    row, present = any_call(search, number, 0, voyage.loads), call_at(routes, number, source)
    wish, previous = routes.calls[voyage.first].start, routes.calls[row].previous
    if present != NONE:
        if voyage.loads == 1 or routes.calls[present].commitment != NONE:
            return False
        previous = row if previous == present else previous
        remove(routes, present)
        if row != present and may_follow(routes, previous):
            insert(routes, present, number, previous)
    elif voyage.loads < routes.data.max_loads and chance(search.rng, 0.5):
        previous = row if chance(search.rng, 0.5) else previous
        if not may_follow(routes, previous):
            return False
        insert(routes, new_call(routes, source), number, previous)
    elif routes.calls[row].commitment == NONE:
        remove(routes, row)
        insert(routes, new_call(routes, source), number, previous)
    else:
        return False
    wish_for(routes, number, wish)
    voyage.restow = len(search.wants) > 1
    return True
