"""The price of changing a former plan. `mirp.solving.changes` says what counts as a change, and lists them.

Each former voyage counts as dropped until a voyage takes its place. So one that is kept whole earns the price back, one
that alters it costs nothing more, and any other costs the price.
"""

from __future__ import annotations

from mirp.data import NONE
from mirp.runtime.jit import inlined, kernel
from mirp.runtime.rng import below

from ...core.evaluator.editing import copy_voyage, may_begin_voyage, remove_voyage
from ...core.evaluator.routes import charge, has_lock, is_real, start_of
from .state import Search


@inlined
def _span(search: Search, original: int) -> tuple[float, float]:
    former = search.former
    return former.calls[former.voyages[original].first].start, former.calls[former.voyages[original].last].end


@kernel
def _takes_a_place(search: Search, number: int) -> bool:
    """Whether it is under way at the middle of one of its ship's former voyages."""
    routes, former, voyage = search.routes, search.former, search.routes.voyages[number]
    row = former.calls[start_of(voyage.ship)].next
    while is_real(routes, row):
        start, end = _span(search, former.calls[row].voyage)
        if 0.5 * (start + end) >= routes.calls[voyage.first].start:
            return 0.5 * (start + end) <= routes.calls[voyage.last].end
        row = former.calls[former.voyages[former.calls[row].voyage].last].next
    return False


@kernel
def price_changes(search: Search) -> None:
    """Of the voyages that the present move has edited, at their present times."""
    routes, price = search.routes, search.settings[0].change_price
    if price == 0:
        return
    for place in range(routes.counts[0].voyages):
        voyage, changes = routes.voyages[routes.log[place].voyage], 0
        if voyage.live:
            changes = -1 if voyage.kept else int(not _takes_a_place(search, routes.log[place].voyage))
        voyage.steering = charge(routes, voyage.steering, changes * price)


@kernel
def revert(search: Search) -> bool:
    """Put a former voyage back, in place of those that its ship now makes at that time."""
    routes, former = search.routes, search.former
    row = below(search.rng, len(former.calls))
    original = former.calls[row].voyage
    if (
        not is_real(routes, row)
        or not former.voyages[original].kept
        or has_lock(routes, former.calls, former.voyages[original])
    ):
        return False
    (start, end), committed = _span(search, original), former.voyages[original].committed
    previous = start_of(former.voyages[original].ship)
    while is_real(routes, routes.calls[previous].next):
        number = routes.calls[routes.calls[previous].next].voyage
        voyage = routes.voyages[number]
        if voyage.committed != NONE and voyage.committed != committed:
            if committed != NONE and voyage.committed > committed:
                break
            previous = voyage.last
        elif voyage.committed == NONE and routes.calls[voyage.first].start >= end:
            break
        elif voyage.committed == NONE and routes.calls[voyage.last].end <= start:
            previous = voyage.last
        elif (voyage.kept and routes.calls[voyage.first].start == start) or has_lock(routes, routes.calls, voyage):
            return False
        else:
            remove_voyage(routes, number)
    if committed == NONE and not may_begin_voyage(routes, previous):
        return False
    copy_voyage(routes, former, original, previous, True)
    return True
