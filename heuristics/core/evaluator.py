"""The evaluator's door. A method sails a draft and enters it, reads the totals, and accepts or undoes the change.

Only the voyages that change, their ships' next voyages and the silos at their ports are worked out again.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .calendars import MOMENT
from .duties import duty_after, is_stranded
from .sailing import approach, later_washes, leave_residues, sail, slack_between
from .schedule import ACCEPTED, BEST, PRESENT, Schedule, copy_voyage, draft_row, loads_of, unlink
from .stocks import FRESH, book_calls, cancel_calls, clear_port, settle
from .stores import PINNED_SLACK
from .trade import EPSILON, NONE

# A delay is passed on to this many of a ship's later voyages. Any more that it reaches are dropped.
LONGEST_PUSH = 8
# The shortfall of a ship that leaves a duty undone.
STRANDED = 1e15


@inlined
def objective(plan: Schedule) -> float:
    """The cost, with the fines for breaking hard limits."""
    return plan.totals[0].cost + plan.totals[0].fines


@kernel
def shortfall(plan: Schedule) -> float:
    """The quantity by which the plan breaks hard limits. It is 0 for a valid plan."""
    total = 0.0
    for ship in range(len(plan.trade.ships)):
        total += STRANDED * is_stranded(plan, ship)
    for silo in range(len(plan.stocks) if plan.totals[0].short else 0):
        stock = plan.stocks[silo]
        total += (stock.forbidden + stock.excess) * stock.short
    return total


@inlined
def valid_cost(plan: Schedule) -> float:
    return plan.totals[0].cost if shortfall(plan) == 0 else np.inf


# Building a plan from the start


@kernel
def restart_ship(plan: Schedule, ship: int) -> None:
    head, vessel, start = plan.voyages[ship], plan.trade.ships[ship], plan.calls[plan.voyages[ship].first]
    head.ship, head.previous, head.next, head.end, head.onward = ship, NONE, NONE, head.first + 1, 0.0
    start.port, start.start, start.end = vessel.start_port, vessel.start_time, vessel.start_time
    for hold in range(vessel.holds):
        plan.stowage[ship, hold].residue = plan.trade.holds[ship, hold].residue


@kernel
def link_routes(plan: Schedule) -> None:
    """Complete the routes that Python has written: where each ship starts, and what each voyage follows."""
    for ship in range(len(plan.trade.ships)):
        previous, voyage = ship, plan.voyages[ship].next
        restart_ship(plan, ship)
        while voyage != NONE:
            plan.voyages[previous].next, plan.voyages[voyage].previous = voyage, previous
            leave_residues(plan, voyage)
            previous, voyage = voyage, plan.voyages[voyage].next


@kernel
def clear_ports(plan: Schedule) -> None:
    totals = plan.totals[0]
    for silo in range(len(plan.stocks)):
        stock = plan.stocks[silo]
        stock.loss_cost, stock.safety_cost, stock.fine, stock.short = 0.0, 0.0, 0.0, False
    totals.cost, totals.fines, totals.short, totals.stale = 0.0, 0.0, 0, 0
    for port in range(len(plan.lineups)):
        plan.lineups[port].stale_from = FRESH
        clear_port(plan, port)
    settle(plan)


@kernel
def clear(plan: Schedule) -> None:
    """Every ship at its start, and no calls."""
    for ship in range(len(plan.trade.ships)):
        restart_ship(plan, ship)
    clear_ports(plan)


@kernel
def _join(plan: Schedule, previous: int, voyage: int) -> bool:
    """Make `voyage` follow `previous`. False if there is no leg."""
    before, cost = plan.voyages[previous], approach(plan, previous, voyage)[1]
    if cost == np.inf:
        return False
    plan.totals[0].cost += cost - before.onward
    before.next, before.onward = voyage, cost
    if voyage != NONE:
        plan.voyages[voyage].previous = previous
        leave_residues(plan, voyage)
    return True


@kernel
def _add(plan: Schedule, voyage: int) -> None:
    plan.voyages[voyage].onward = 0.0
    plan.totals[0].cost += plan.voyages[voyage].cost
    _join(plan, plan.voyages[voyage].previous, voyage)
    book_calls(plan, voyage)
    settle(plan)


@kernel
def append_voyage(plan: Schedule, voyage: int) -> None:
    """Make a sailed draft its ship's last voyage, in the row where it is. This cannot be undone."""
    _add(plan, voyage)
    _join(plan, voyage, NONE)


@kernel
def sail_as_timed(plan: Schedule, voyage: int) -> bool:
    """Price a voyage with all its calls pinned. False if the rules do not allow its times."""
    for call in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
        plan.calls[call].pinned = True
    sound = sail(plan, voyage, 0.0)
    for call in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
        plan.calls[call].pinned = False
    return sound


@kernel
def evaluate(plan: Schedule, layer: int) -> bool:
    """Make a layer's routes the present plan, and work it all out afresh. False if it cannot be sailed as timed."""
    clear_ports(plan)
    for voyage in range(plan.rows):
        plan.voyages[voyage].ship = NONE
    for ship in range(len(plan.trade.ships)):
        previous, voyage = ship, plan.voyages[layer * plan.rows + ship].next
        restart_ship(plan, ship)
        while voyage != NONE:
            copy_voyage(plan, layer * plan.rows + voyage, voyage)
            plan.voyages[voyage].ship, plan.voyages[voyage].previous = ship, previous
            if plan.voyages[voyage].duty != duty_after(plan, previous) or not sail_as_timed(plan, voyage):
                return False
            _add(plan, voyage)
            previous, voyage = voyage, plan.voyages[voyage].next
        _join(plan, previous, NONE)
    return True


@kernel
def firm_up(plan: Schedule) -> bool:
    """Cut each offer down to what its silo takes. The time that it kept is then idle, and the cost exact."""
    for voyage in range(plan.rows):
        firmed = plan.voyages[voyage]
        firmed.flexible = False
        for call in range(firmed.first, firmed.end if in_plan(plan, voyage) else 0):
            for product in range(plan.cargo.shape[1]):
                taken = plan.cargo[call, product] - plan.untaken[call, product]
                plan.cargo[call, product] = taken if abs(taken) > EPSILON else 0.0
    return evaluate(plan, PRESENT)


# Changing a plan


@inlined
def in_plan(plan: Schedule, voyage: int) -> bool:
    return voyage >= len(plan.trade.ships) and plan.voyages[voyage].ship != NONE


@kernel
def touch(plan: Schedule, voyage: int) -> None:
    """Call before changing a voyage."""
    if voyage != NONE and not plan.marks[voyage].is_touched:
        plan.marks[voyage].is_touched = True
        plan.marks[plan.totals[0].touched].touched = voyage
        plan.totals[0].touched += 1


@kernel
def open_gap(plan: Schedule, port: int, since: float) -> None:
    """Note that a port's silos may want a call from `since` on."""
    totals = plan.totals[0]
    for silo in range(plan.trade.ports[port].first_silo, plan.trade.ports[port].end_silo):
        gap = plan.gaps[silo]
        if not gap.is_open:
            gap.is_open, gap.since = True, since
            plan.gaps[totals.gaps].silo = silo
            totals.gaps += 1
        gap.since = min(gap.since, since)


@kernel
def close_gaps(plan: Schedule) -> None:
    for number in range(plan.totals[0].gaps):
        plan.gaps[plan.gaps[number].silo].is_open = False
    plan.totals[0].gaps = 0


@kernel
def withdraw(plan: Schedule, voyage: int) -> None:
    """Take a voyage out of the plan. `mend_route` on the one before it must follow, or a replacement."""
    withdrawn = plan.voyages[voyage]
    touch(plan, voyage)
    touch(plan, withdrawn.previous)
    touch(plan, withdrawn.next)
    plan.marks[voyage].is_rebooked = True
    for call in range(withdrawn.first, withdrawn.end):
        open_gap(plan, plan.calls[call].port, plan.calls[call].start - MOMENT)
    cancel_calls(plan, voyage)
    settle(plan)
    plan.totals[0].cost -= withdrawn.cost + withdrawn.onward
    unlink(plan, voyage)
    withdrawn.ship = NONE


@kernel
def _insert(plan: Schedule, draft: int) -> int:
    totals, first = plan.totals[0], len(plan.trade.ships)
    for _ in range(plan.rows):
        totals.free_row = totals.free_row + 1 if first <= totals.free_row + 1 < plan.rows else first
        voyage = totals.free_row
        if plan.voyages[voyage].ship == NONE:
            touch(plan, voyage)
            touch(plan, plan.voyages[draft].previous)
            plan.marks[voyage].is_rebooked = True
            copy_voyage(plan, draft, voyage)
            _add(plan, voyage)
            return voyage
    return NONE


@kernel
def mend_route(plan: Schedule, previous: int) -> bool:
    """Link a voyage to the next, and delay those that the ship can no longer reach or wash for in time.

    False if the route is broken, and then the change must be undone.
    """
    draft, pushes = draft_row(plan, 2), 0
    while True:
        voyage = plan.voyages[previous].next
        touch(plan, previous)
        touch(plan, voyage)
        if not _join(plan, previous, voyage):
            return False
        if voyage == NONE:
            return True
        rewashed = loads_of(plan, voyage) > 1 and later_washes(plan, voyage) != plan.voyages[voyage].washes
        if rewashed or slack_between(plan, previous, voyage) < -(
            EPSILON if plan.voyages[voyage].duty == NONE else PINNED_SLACK
        ):
            copy_voyage(plan, voyage, draft)
            withdraw(plan, voyage)
            pushes += 1
            if pushes <= LONGEST_PUSH and sail(plan, draft, plan.calls[plan.voyages[draft].first].start):
                previous = _insert(plan, draft)
            elif plan.voyages[draft].duty != NONE:
                return False
        elif plan.trade.washing and _passes_residue_on(plan, voyage):
            previous = voyage
        else:
            return True


@inlined
def _passes_residue_on(plan: Schedule, voyage: int) -> bool:
    """Whether a compartment sails empty, so that a change before this voyage can affect a wash after it."""
    for hold in range(plan.trade.ships[plan.voyages[voyage].ship].holds):
        if plan.stowage[voyage, hold].product == NONE:
            return True
    return False


@kernel
def enter(plan: Schedule, draft: int) -> int:
    """Put a sailed draft into the plan and mend its route. Returns its number, or NONE if it must be undone."""
    voyage = _insert(plan, draft)
    return voyage if voyage != NONE and mend_route(plan, voyage) else NONE


@kernel
def accept(plan: Schedule) -> None:
    totals = plan.totals[0]
    for number in range(totals.touched):
        voyage = plan.marks[number].touched
        mark = plan.marks[voyage]
        copy_voyage(plan, voyage, ACCEPTED * plan.rows + voyage)
        mark.is_touched = mark.is_rebooked = False
        if not mark.is_changed:
            mark.is_changed = True
            plan.marks[totals.changed].changed = voyage
            totals.changed += 1
    totals.touched, totals.accepted_cost = 0, totals.cost


@kernel
def accept_afresh(plan: Schedule) -> None:
    """Accept a plan that was built from the start."""
    for voyage in range(plan.rows):
        touch(plan, voyage)
    accept(plan)


@kernel
def undo(plan: Schedule) -> None:
    """Go back to the accepted plan."""
    totals = plan.totals[0]
    for number in range(totals.touched):
        voyage = plan.marks[number].touched
        if plan.marks[voyage].is_rebooked and in_plan(plan, voyage):
            cancel_calls(plan, voyage)
    for number in range(totals.touched):
        voyage = plan.marks[number].touched
        mark = plan.marks[voyage]
        copy_voyage(plan, ACCEPTED * plan.rows + voyage, voyage)
        if mark.is_rebooked and in_plan(plan, voyage):
            book_calls(plan, voyage)
        mark.is_touched = mark.is_rebooked = False
    settle(plan)
    totals.touched, totals.cost = 0, totals.accepted_cost


@kernel
def keep_as_best(plan: Schedule) -> None:
    """Copy what has changed in the accepted plan since it was last kept."""
    for number in range(plan.totals[0].changed):
        voyage = plan.marks[number].changed
        copy_voyage(plan, voyage, BEST * plan.rows + voyage)
        plan.marks[voyage].is_changed = False
    plan.totals[0].changed = 0
