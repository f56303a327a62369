"""Ruin: take calls that are close in place and time out of the plan, or a voyage for the one that it replaced."""

from __future__ import annotations

from ...core.calendars import MOMENT, calls_before
from ...core.changes import is_same
from ...core.duties import duty_after, first_free, follows_duty, is_stranded, last_done
from ...core.evaluator import enter, mend_route, open_gap, sail_as_timed, withdraw
from ...core.routing import call_at, remove_call, reverse_ports
from ...core.schedule import FORMER, Schedule, copy_voyage, draft_row, drops_of
from ...core.stowage import is_balanced, note_free_space
from ...core.trade import NONE
from ...runtime.dice import below, uniform
from ...runtime.jit import inlined, kernel
from ..state import Search, chance
from .drafting import fit_draft
from .duties import do_next_duty

MOST_CALLS_CUT = 4
# The span of time ruined, in units of a full silo's cover: the least, and the most that is added at random.
LEAST_WIDTH, MORE_WIDTH = 0.3, 2.0
# How often whole voyages may go rather than calls, a neighbour is passed over, and what is left is reversed.
WHOLE_VOYAGES, PASS_OVER, REVERSE = 0.7, 0.3, 0.1


@kernel
def ruin_area(search: Search, number: int, time: float) -> bool:
    """Returns False if the plan is left unsound."""
    plan, dice, silo = search.plan, search.dice, search.plan.trade.silos[number]
    width = min(silo.span / silo.rate, plan.trade.horizon) * (LEAST_WIDTH + MORE_WIDTH * uniform(dice) ** 2)
    since = time - width * uniform(dice) - MOMENT
    whole_voyages = uniform(dice) if chance(search, WHOLE_VOYAGES) else 1.0 * plan.trade.full_loads
    quota, rank, port = 1 + below(dice, MOST_CALLS_CUT), -1, silo.port
    while quota > 0 and rank < search.neighbours.shape[1]:
        port = silo.port if rank < 0 else search.neighbours[silo.port, rank]
        open_gap(plan, port, since)
        while quota > 0:
            place = calls_before(plan, port, since)
            booking = plan.bookings[plan.lineups[port].first + place]
            if place == plan.lineups[port].count or booking.start > since + width:
                break
            whole = plan.trade.ports[port].loading or chance(search, whole_voyages)
            quota -= drops_of(plan, booking.voyage) if whole else 1
            if booking.call < first_free(plan, booking.voyage):
                # A committed call stays, so the span goes on from it.
                whole, since = True, booking.start + MOMENT
            if not _cut(search, booking.voyage, NONE if whole else port):
                return False
        rank += 1 + int(chance(search, PASS_OVER))
    return True


@kernel
def ruin_ships(search: Search, centre: int, time: float) -> bool:
    """Take a few voyages in a row from ships that work nearby, so that they can trade places."""
    plan, dice = search.plan, search.dice
    open_gap(plan, centre, time - MOMENT)
    for turn in range(2 + below(dice, 2)):
        port = centre if turn == 0 else search.neighbours[centre, below(dice, search.neighbours.shape[1])]
        if plan.lineups[port].count > 0:
            voyage = plan.bookings[plan.lineups[port].first + max(0, calls_before(plan, port, time) - 1)].voyage
            previous = plan.voyages[voyage].previous
            if plan.voyages[previous].previous != NONE and below(dice, 2):
                previous = plan.voyages[previous].previous
            for _ in range(1 + below(dice, 2)):
                if plan.voyages[previous].next != NONE and not _cut(search, plan.voyages[previous].next, NONE):
                    return False
    return True


@kernel
def _cut(search: Search, voyage: int, port: int) -> bool:
    """Take a voyage's call at one port out, or all its calls if that is NONE."""
    plan, draft = search.plan, draft_row(search.plan, 0)
    copy_voyage(plan, voyage, draft)
    withdraw(plan, voyage)
    cut = plan.voyages[draft]
    if port != NONE and drops_of(plan, draft) > 1:
        remove_call(plan, draft, call_at(plan, draft, port))
        if chance(search, REVERSE):
            reverse_ports(plan, draft)
        if fit_draft(search, draft, plan.calls[cut.first].start, NONE):
            return enter(plan, draft) != NONE
    return mend_route(plan, cut.previous) if cut.duty == NONE else do_next_duty(search, cut.ship)


@kernel
def revert(search: Search, time: float) -> bool:
    """Put back a ship's first former voyage from `time` on that has changed, in place of those in its way."""
    plan, draft, ship = search.plan, draft_row(search.plan, 0), below(search.dice, len(search.plan.trade.ships))
    base, previous = FORMER * plan.rows, ship
    former = NONE if search.unsound[ship] else plan.voyages[base + ship].next
    while former != NONE:
        start = plan.calls[plan.voyages[base + former].first].start
        end = plan.calls[plan.voyages[base + former].end - 1].end
        while plan.voyages[previous].next != NONE and _ends(plan, plan.voyages[previous].next) <= start:
            previous = plan.voyages[previous].next
        voyage = plan.voyages[previous].next
        if end >= time and (voyage == NONE or not is_same(plan, voyage, base + former)):
            while voyage != NONE and plan.calls[plan.voyages[voyage].first].start < end:
                withdraw(plan, voyage)
                voyage = plan.voyages[previous].next
            copy_voyage(plan, base + former, draft)
            kept = plan.voyages[draft]
            kept.previous, kept.next, kept.duty = previous, voyage, duty_after(plan, previous)
            note_free_space(plan, draft)
            sound = follows_duty(plan, draft) and is_balanced(plan, draft)
            sound = sound and sail_as_timed(plan, draft) and enter(plan, draft) != NONE
            return sound and not is_stranded(plan, ship) and _has_no_spare_duty(plan, ship)
        former = plan.voyages[base + former].next
    return False


@inlined
def _ends(plan: Schedule, voyage: int) -> float:
    return plan.calls[plan.voyages[voyage].end - 1].end


@inlined
def _has_no_spare_duty(plan: Schedule, ship: int) -> bool:
    following = plan.voyages[last_done(plan, ship)].next
    return following == NONE or plan.voyages[following].duty == NONE
