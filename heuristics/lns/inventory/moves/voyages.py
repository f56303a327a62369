"""Moves of whole voyages: among ships, in time, and in speed."""

from __future__ import annotations

from mirp.data import NONE
from mirp.runtime.jit import kernel
from mirp.runtime.rng import below, chance, exponential, normal, uniform

from ....core.evaluator.editing import (
    hand_over,
    join,
    mark_relinked,
    may_begin_voyage,
    open_for_change,
)
from ....core.evaluator.log import save_call
from ....core.evaluator.routes import Routes, is_real
from ..state import Search
from .finding import (
    any_call,
    duration_of,
    gap_nearest,
    may_take,
    partner_of,
)

# How often the other ship is one that calls nearby, and how often a voyage that moves stays with its own.
NEARBY_SHIP, OWN_SHIP = 0.6, 0.3
# How often two ships exchange all that they have left. Otherwise it is one voyage, and this many more on average.
ROUTE_ENDS, MORE_VOYAGES = 0.3, 1.2
# How often each of them then keeps its own turn at the loading port.
OWN_TURN = 0.3
# In voyages' durations, the deviation of the time: for an exchange, and for a move to its own ship or another.
EXCHANGE_SPREAD, OWN_SPREAD, OTHER_SPREAD = 0.3, 1.5, 0.5
# A call that changes its turn asks for a start this close to the other's.
JUST_PAST = 1e-3
# How often a voyage that pays for waiting is held back.
HOLD_BACK = 0.2
# A run that shifts has this many voyages on average on each side of the one chosen. It shifts by this deviation, in
# that voyage's durations, or else leaves as soon as it can; and a voyage in it may be stowed afresh.
RUN_SIDE, RUN_SPREAD, AT_ONCE, RESTOW_RUN = 1.2, 1.5, 0.3, 0.2
# A change of speed is for one leg, or else for a run of this many on average. It is by this deviation of the ease.
ONE_LEG, MORE_LEGS, EASE_SPREAD = 0.4, 4.0, 0.5


@kernel
def wish_for(routes: Routes, number: int, start: float) -> None:
    """Propose a start for a voyage, and no waiting after that."""
    voyage = routes.voyages[number]
    row = voyage.first
    open_for_change(routes, number)
    voyage.held_until = 0.0
    for _ in range(voyage.loads + voyage.drops):
        save_call(routes, row)
        routes.calls[row].wish, start, row = start, 0.0, routes.calls[row].next


@kernel
def _end_of_run(routes: Routes, row: int, count: int) -> int:
    while count > 0 and is_real(routes, routes.calls[row].next):
        row, count = routes.voyages[routes.calls[routes.calls[row].next].voyage].last, count - 1
    return row


@kernel
def _exchange(search: Search, before: int, count: int, other_before: int, other_count: int) -> bool:
    """Two ships exchange runs of so many voyages, or all that they have left, after two calls."""
    routes = search.routes
    if not (may_begin_voyage(routes, before) and may_begin_voyage(routes, other_before)):
        return False
    first, other_first = routes.calls[before].next, routes.calls[other_before].next
    last, other_last = _end_of_run(routes, before, count), _end_of_run(routes, other_before, other_count)
    after, other_after = routes.calls[last].next, routes.calls[other_last].next
    if last == before and other_last == other_before:
        return False
    if last != before and not may_take(routes, routes.calls[other_before].ship, first, last):
        return False
    if other_last != other_before and not may_take(routes, routes.calls[before].ship, other_first, other_last):
        return False
    if last != before and other_last != other_before and chance(search.rng, OWN_TURN):
        save_call(routes, first)
        save_call(routes, other_first)
        routes.calls[first].wish, routes.calls[other_first].wish = (
            routes.calls[other_first].start,
            routes.calls[first].start,
        )
    if last == before:
        join(routes, other_before, other_after)
    else:
        hand_over(routes, first, last, other_before, other_after)
    if other_last == other_before:
        join(routes, before, after)
    else:
        hand_over(routes, other_first, other_last, before, after)
    return True


@kernel
def _other_ship(search: Search, row: int) -> int:
    """Mostly one that calls nearby."""
    other = partner_of(search, row) if chance(search.rng, NEARBY_SHIP) else NONE
    return below(search.rng, len(search.routes.data.ships)) if other == NONE else search.routes.calls[other].ship


@kernel
def exchange_voyages(search: Search, row: int) -> bool:
    routes, ship = search.routes, _other_ship(search, row)
    voyage = routes.voyages[routes.calls[row].voyage]
    if ship == voyage.ship:
        return False
    before = routes.calls[voyage.first].previous
    time = routes.calls[voyage.first].start if chance(search.rng, 0.5) else routes.calls[before].end
    time += EXCHANGE_SPREAD * normal(search.rng) * duration_of(routes, routes.calls[row].voyage)
    other_before, count, other_count = gap_nearest(routes, ship, time), len(routes.calls), len(routes.calls)
    if not chance(search.rng, ROUTE_ENDS):
        count = 1 + int(exponential(search.rng, MORE_VOYAGES))
        other_count = count
        if chance(search.rng, 0.5):
            end = gap_nearest(routes, ship, routes.calls[_end_of_run(routes, before, count)].end)
            other_count, last = 0, other_before
            while last != end and is_real(routes, routes.calls[last].next):
                other_count, last = other_count + 1, _end_of_run(routes, last, 1)
    return _exchange(search, before, count, other_before, other_count)


@kernel
def move_voyage(search: Search, row: int) -> bool:
    """To another ship, or to another place in its own ship's route."""
    routes, number = search.routes, search.routes.calls[row].voyage
    voyage = routes.voyages[number]
    ship = voyage.ship if chance(search.rng, OWN_SHIP) else _other_ship(search, row)
    start, duration = routes.calls[voyage.first].start, duration_of(routes, number)
    before, after = routes.calls[voyage.first].previous, routes.calls[voyage.last].next
    time = start + duration * (0.5 + normal(search.rng) * (OWN_SPREAD if ship == voyage.ship else OTHER_SPREAD))
    previous = gap_nearest(routes, ship, time)
    if voyage.committed != NONE or previous == before or previous == voyage.last:
        return False
    if not may_take(routes, ship, voyage.first, voyage.last):
        return False
    following = routes.calls[previous].next
    join(routes, before, after)
    hand_over(routes, voyage.first, voyage.last, previous, following)
    wish_for(routes, number, min(start, routes.calls[following].start - duration))
    if ship == routes.calls[before].ship and routes.calls[previous].start > start:
        wish_for(routes, routes.calls[after].voyage, start)
    return True


@kernel
def shift_time(search: Search, row: int) -> bool:
    """Propose other times for a voyage, so that its calls take other turns or, with their excess cut, other cargo."""
    routes, call = search.routes, search.routes.calls[row]
    voyage, shift = (
        routes.voyages[call.voyage],
        normal(search.rng) * duration_of(routes, call.voyage) * uniform(search.rng),
    )
    if call.idle_cost > 0 and voyage.loads > 0 and chance(search.rng, HOLD_BACK):
        # The evaluator never ends a voyage later than it must, though a later window may take less waiting.
        start = routes.calls[voyage.first].start + exponential(search.rng, 2 * duration_of(routes, call.voyage))
        wish_for(routes, call.voyage, start)
        voyage.held_until = start
        return True
    if chance(search.rng, 0.5):
        wish_for(routes, call.voyage, routes.calls[voyage.first].start + shift)
        return True
    row = any_call(search, call.voyage, 0, voyage.loads + voyage.drops)
    call = routes.calls[row]
    other = call.before if shift < 0 else call.after
    if not call.booked or not is_real(routes, other):
        return False
    wish = routes.calls[other].start + (JUST_PAST if shift > 0 else -JUST_PAST)
    wish_for(routes, call.voyage, routes.calls[voyage.first].start + wish - call.start)
    if shift > 0:
        call.wish = wish
    return True


@kernel
def shift_run(search: Search, row: int) -> bool:
    """Shift several voyages of a ship together. A delay passes on to later voyages by itself, but no advance does."""
    routes, number = search.routes, search.routes.calls[row].voyage
    shift = -routes.data.horizon
    if not chance(search.rng, AT_ONCE):
        shift = RUN_SPREAD * normal(search.rng) * duration_of(routes, number)
    first = routes.voyages[number].first
    for _ in range(int(exponential(search.rng, RUN_SIDE))):
        if is_real(routes, routes.calls[first].previous):
            first = routes.voyages[routes.calls[routes.calls[first].previous].voyage].first
    after = routes.calls[_end_of_run(routes, routes.voyages[number].last, int(exponential(search.rng, RUN_SIDE)))].next
    while first != after:
        voyage = routes.voyages[routes.calls[first].voyage]
        wish_for(routes, routes.calls[first].voyage, max(0.0, routes.calls[first].start + shift))
        voyage.restow = len(search.wants) > 1 and chance(search.rng, RESTOW_RUN)
        first = routes.calls[voyage.last].next
    return True


@kernel
def change_speed(search: Search, row: int) -> bool:
    """Plan a leg of a voyage to be faster or slower, and perhaps give those that follow the same ease."""
    routes, number, changed = search.routes, search.routes.calls[row].voyage, False
    row = any_call(search, number, 0, routes.voyages[number].loads + routes.voyages[number].drops)
    ease = min(max(0.0, routes.calls[row].ease + EASE_SPREAD * normal(search.rng)), 1.0)
    for _ in range(1 if chance(search.rng, ONE_LEG) else 2 + int(exponential(search.rng, MORE_LEGS))):
        call = routes.calls[row]
        if not call.live:
            break
        if call.ease != ease and call.sailing > 0:
            open_for_change(routes, call.voyage)
            mark_relinked(routes, row)
            call.ease, changed = ease, True
        row = call.next
    return changed
