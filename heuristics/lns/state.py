"""One thread's search state, and the edits to its schedule. Every edit can be undone at its own cost."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..dice import new_dice
from ..jit import Array, inlined, kernel, table
from ..trade import EPSILON, NONE, Trade
from ..voyages.schedule import Schedule, approach, book_calls, cancel_calls, copy_voyage, join, new_schedule, unlink
from ..voyages.stowage import Survey, new_survey
from ..voyages.timing import sail

NEIGHBOURS = 24
SOURCES = 4
SPARE_VOYAGES = 3
LONGEST_PUSH = 8


class State(NamedTuple):
    """The schedule has three layers of `rows` voyages: the present plan, the last accepted and the best.

    After them come the spare voyages that serve as drafts.
    """

    trade: Trade
    plan: Schedule
    survey: Survey
    dice: Array
    rows: int
    neighbours: Array  # [port]: the nearest discharge ports
    sources: Array  # [silo]: the nearest loading ports with its product
    marks: Array  # [voyage], and as lists: what has changed since the last accepted and the best plan
    watch: Array  # [silo], and as a list: whose losses this move is to mend
    tally: Array  # one row


def new_state(trade: Trade, seed: tuple[int, ...], at_least: int = 0, stops: int = 0) -> State:
    plan = new_schedule(trade, SPARE_VOYAGES, at_least, stops, layers=3)
    rows = (len(plan.voyages) - SPARE_VOYAGES) // 3
    plan.voyages["ship"] = NONE
    loading = trade.ports["loading"]
    apart = np.minimum(trade.distance, trade.distance.T)
    # Ports with no leg between them are still neighbours if they compete for the same ships.
    apart = np.where(np.isfinite(apart), apart, 1e200)
    np.fill_diagonal(apart, 1e250)
    sinks = np.flatnonzero(~loading)
    neighbours = sinks[np.argsort(apart[:, sinks], axis=1, kind="stable")[:, :NEIGHBOURS]]
    sources = np.full((len(trade.silos), SOURCES), NONE)
    for number, silo in enumerate(trade.silos):
        ports = np.flatnonzero(loading & trade.goods["handled"][:, silo.product])
        ports = (
            np.array([silo.port]) if loading[silo.port] else ports[np.argsort(apart[ports, silo.port], kind="stable")]
        )
        sources[number, : len(ports)] = ports[:SOURCES]
    marks = table(rows, touched=int, changed=int, is_touched=bool, is_rebooked=bool, is_changed=bool)
    watch = table(len(trade.silos), silo=int, since=float, is_watched=bool)
    tally = table(
        1,
        touched=int,
        changed=int,
        watched=int,
        free_row=int,
        cost=float,
        penalty=float,
        best=float,
        best_shortfall=float,
        focus=float,
        growth=float,
        firm=bool,
    )
    tally["best"] = tally["best_shortfall"] = np.inf
    contiguous = np.ascontiguousarray(neighbours)
    return State(trade, plan, new_survey(plan), new_dice(*seed), rows, contiguous, sources, marks, watch, tally)


@inlined
def spare(state: State, number: int) -> int:
    return 3 * state.rows + number


@inlined
def in_plan(state: State, voyage: int) -> bool:
    return voyage >= len(state.trade.ships) and state.plan.voyages[voyage].ship != NONE


@inlined
def objective(state: State) -> float:
    return state.plan.totals[0].cost + state.plan.totals[0].penalty


@inlined
def touch(state: State, voyage: int) -> None:
    """Call before changing a voyage."""
    if voyage != NONE and not state.marks[voyage].is_touched:
        state.marks[voyage].is_touched = True
        state.marks[state.tally[0].touched].touched = voyage
        state.tally[0].touched += 1


@kernel
def watch_port(state: State, port: int, since: float) -> None:
    """Have the port's losses from `since` on mended."""
    tally = state.tally[0]
    for silo in range(state.trade.ports[port].first_silo, state.trade.ports[port].end_silo):
        watch = state.watch[silo]
        if not watch.is_watched:
            watch.is_watched, watch.since = True, since
            state.watch[tally.watched].silo = silo
            tally.watched += 1
        watch.since = min(watch.since, since)


@kernel
def withdraw(state: State, voyage: int) -> None:
    """Take a voyage out of the plan. `mend_chain` on the one before it must follow, or a replacement."""
    plan, trip = state.plan, state.plan.voyages[voyage]
    touch(state, voyage)
    touch(state, trip.previous)
    touch(state, trip.next)
    state.marks[voyage].is_rebooked = True
    for stop in range(int(trip.laden), trip.last + 1):
        watch_port(state, plan.stops[voyage, stop].port, plan.stops[voyage, stop].start - 1e-6)
    cancel_calls(state.trade, plan, voyage)
    plan.totals[0].cost -= trip.cost + trip.onward
    unlink(plan, voyage)
    trip.ship = NONE


@kernel
def enter(state: State, draft: int) -> int:
    """Put a sailed draft into the plan, and return its number, or NONE if the schedule is full."""
    plan, tally, first = state.plan, state.tally[0], len(state.trade.ships)
    for _ in range(state.rows):
        tally.free_row = tally.free_row + 1 if first <= tally.free_row + 1 < state.rows else first
        if plan.voyages[tally.free_row].ship == NONE:
            voyage = tally.free_row
            touch(state, voyage)
            touch(state, plan.voyages[draft].previous)
            state.marks[voyage].is_rebooked = True
            copy_voyage(plan, draft, plan, voyage)
            plan.voyages[voyage].onward = 0.0
            plan.totals[0].cost += plan.voyages[voyage].cost
            join(state.trade, plan, plan.voyages[voyage].previous, voyage)
            book_calls(state.trade, plan, voyage)
            return voyage
    return NONE


@kernel
def mend_chain(state: State, previous: int) -> bool:
    """Link a voyage to the next, and delay those that the ship can no longer reach in time.

    Returns False if the route is broken, and then the move must be undone.
    """
    trade, plan, draft, pushes = state.trade, state.plan, spare(state, 2), 0
    while True:
        voyage = plan.voyages[previous].next
        if approach(trade, plan, previous, voyage)[0] == np.inf:
            return False
        touch(state, previous)
        touch(state, voyage)
        ready = join(trade, plan, previous, voyage)
        if voyage == NONE:
            return True
        if ready > plan.stops[voyage, 0].start + EPSILON:
            copy_voyage(plan, voyage, plan, draft)
            withdraw(state, voyage)
            pushes += 1
            if pushes <= LONGEST_PUSH and sail(trade, plan, draft, ready):
                previous = enter(state, draft)
        elif trade.washing and _passes_residue_on(state, voyage):
            previous = voyage
        else:
            return True


@inlined
def _passes_residue_on(state: State, voyage: int) -> bool:
    """Whether a compartment sails empty, so that a change before this voyage can affect a wash after it."""
    for hold in range(state.trade.ships[state.plan.voyages[voyage].ship].holds):
        if state.plan.stowage[voyage, hold].product == NONE:
            return True
    return False


@kernel
def accept(state: State) -> None:
    plan, tally = state.plan, state.tally[0]
    for n in range(tally.touched):
        voyage = state.marks[n].touched
        mark = state.marks[voyage]
        copy_voyage(plan, voyage, plan, state.rows + voyage)
        mark.is_touched = mark.is_rebooked = False
        if not mark.is_changed:
            mark.is_changed = True
            state.marks[tally.changed].changed = voyage
            tally.changed += 1
    tally.touched, tally.cost, tally.penalty = 0, plan.totals[0].cost, plan.totals[0].penalty


@kernel
def undo(state: State) -> None:
    plan, tally = state.plan, state.tally[0]
    for n in range(tally.touched):
        voyage = state.marks[n].touched
        if state.marks[voyage].is_rebooked and in_plan(state, voyage):
            cancel_calls(state.trade, plan, voyage)
    for n in range(tally.touched):
        voyage = state.marks[n].touched
        mark = state.marks[voyage]
        copy_voyage(plan, state.rows + voyage, plan, voyage)
        if mark.is_rebooked and in_plan(state, voyage):
            book_calls(state.trade, plan, voyage)
        mark.is_touched = mark.is_rebooked = False
    tally.touched, plan.totals[0].cost, plan.totals[0].penalty = 0, tally.cost, tally.penalty


@kernel
def stop_watching(state: State) -> None:
    for n in range(state.tally[0].watched):
        state.watch[state.watch[n].silo].is_watched = False
    state.tally[0].watched = 0


@kernel
def keep_as_best(state: State) -> None:
    for n in range(state.tally[0].changed):
        voyage = state.marks[n].changed
        copy_voyage(state.plan, voyage, state.plan, 2 * state.rows + voyage)
        state.marks[voyage].is_changed = False
    state.tally[0].changed = 0


@inlined
def is_stranded(state: State, ship: int) -> bool:
    """A ship with cargo aboard and no voyage to discharge it."""
    return state.trade.ships[ship].laden and state.plan.voyages[ship].next == NONE
