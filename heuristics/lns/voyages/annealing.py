"""The jobs that Python gives this engine: take a plan over, construct one, and anneal it."""

from __future__ import annotations

import numpy as np

from ...core.duties import duty_after, follows_duty, is_stranded
from ...core.evaluator import (
    accept,
    accept_afresh,
    clear,
    close_gaps,
    enter,
    evaluate,
    firm_up,
    in_plan,
    keep_as_best,
    mend_route,
    objective,
    open_gap,
    sail_as_timed,
    shortfall,
    undo,
    withdraw,
)
from ...core.plans import chained_rows
from ...core.routing import drop_idle_calls
from ...core.sailing import sail
from ...core.schedule import BEST, PRESENT, Schedule, copy_voyage, draft_row, drops_of, last_voyage
from ...core.stocks import FORGIVEN_EXCESS, FORGIVEN_LOSS, fine, next_due, spell_at, spell_of
from ...core.stowage import is_balanced, note_free_space
from ...core.trade import EPSILON, NONE
from ...runtime.dice import below, spin, uniform
from ...runtime.jit import Array, by_reference, entry, kernel, table
from .. import moves
from ..state import USUAL_THRIFT, Search, allowance, chance, is_better
from .drafting import fit_draft, may_be_flexible
from .duties import do_duties
from .recreate import next_loss, recreate, serve
from .ruin import revert, ruin_area, ruin_ships
from .tweaks import tweak, voyage_near

# The greedy plan tries harder for each loss, and passes over this share of the horizon where it fails. It gives up
# after so many steps for each voyage that there is room for, and for each silo.
GREEDY_TRIES, GREEDY_PAUSE, STEPS_BY_VOYAGE, STEPS_BY_SILO = 8, 0.01, 20, 100
# Silos drawn in search of a priced loss, and how often a tweak goes to a time before the spot.
LOSS_DRAWS, EARLIER = 3, 0.3
# Tries to place a ship's duties among those of the others, and to place the whole fleet's.
SHIP_TRIES, FLEET_TRIES = 4, 20
_RESTORE, _ADOPT, _CONSTRUCT, _ANNEAL = range(4)
_NO_WHEEL, _NO_PROPOSALS = np.zeros(0), table(0, voyage=int, keeps_cargo=bool)


@kernel
def _conclude(search: Search, keep: bool) -> None:
    if keep:
        accept(search.plan)
    else:
        undo(search.plan)


@kernel
def _note_best(search: Search) -> None:
    """Keep the cheapest valid plan or, until there is one, the plan that is least short."""
    tally, totals = search.tally[0], search.plan.totals[0]
    if tally.best_shortfall > 0 or (totals.short == 0 and totals.cost < tally.best - EPSILON):
        short = shortfall(search.plan)
        if is_better(short, totals.cost, tally):
            tally.best_shortfall, tally.best = short, totals.cost
            keep_as_best(search.plan)


@kernel
def _start_afresh(search: Search) -> None:
    accept_afresh(search.plan)
    search.tally[0].best = search.tally[0].best_shortfall = np.inf
    _note_best(search)


@kernel
def _restore(search: Search, layer: int, proposals: Array) -> bool:
    """Go on from a layer's routes, with their exact cost. If they cannot be sailed as timed, go on from no plan."""
    plan = search.plan
    if not (evaluate(plan, layer) and firm_up(plan)):
        # Half a plan is no place to go on from.
        _adopt(search, proposals)
        return False
    accept_afresh(plan)
    _drop_idle_calls(search)
    _start_afresh(search)
    for voyage in range(len(plan.trade.ships), plan.rows):
        if in_plan(plan, voyage):
            plan.voyages[voyage].flexible = may_be_flexible(search, voyage)
            note_free_space(plan, voyage)
    evaluate(plan, PRESENT)
    accept_afresh(plan)
    return True


@kernel
def _drop_idle_calls(search: Search) -> None:
    """An offer may not be taken up at all. Its call goes, unless that raises the cost."""
    plan, draft = search.plan, draft_row(search.plan, 0)
    for voyage in range(plan.rows):
        if in_plan(plan, voyage):
            copy_voyage(plan, voyage, draft)
            drop_idle_calls(plan, draft)
            if (
                plan.voyages[draft].end - plan.voyages[draft].first
                < plan.voyages[voyage].end - plan.voyages[voyage].first
            ):
                before = objective(plan)
                withdraw(plan, voyage)
                if drops_of(plan, draft) == 0:
                    sound = mend_route(plan, plan.voyages[draft].previous)
                else:
                    sound = sail_as_timed(plan, draft) and enter(plan, draft) != NONE
                _conclude(search, sound and objective(plan) <= before)
    close_gaps(plan)


@kernel
def _empty(plan: Schedule) -> None:
    for voyage in range(plan.rows):
        plan.voyages[voyage].ship = NONE
    clear(plan)
    accept_afresh(plan)


@kernel
def _adopt(search: Search, proposals: Array) -> None:
    """Start afresh from some of the present layer's voyages, in turn, and change what does not fit.

    Duties come first, since they cannot give way.
    """
    plan = search.plan
    for voyage in range(plan.rows):
        copy_voyage(plan, voyage, BEST * plan.rows + voyage)
    _empty(plan)
    for duties in (True, False):
        for turn in range(len(proposals)):
            proposal = BEST * plan.rows + proposals[turn].voyage
            if (plan.voyages[proposal].duty != NONE) == duties:
                adopted = _take_over(search, proposal, proposals[turn].keeps_cargo)
                _conclude(search, adopted)
                if not adopted:
                    plan.voyages[proposal].duty = NONE
        if duties:
            _place_duties(search)
    close_gaps(plan)
    _start_afresh(search)


@kernel
def _take_over(search: Search, proposal: int, keeps_cargo: bool) -> bool:
    """Make a voyage from another layer its ship's last."""
    plan, draft = search.plan, draft_row(search.plan, 0)
    copy_voyage(plan, proposal, draft)
    voyage, departure = plan.voyages[draft], plan.calls[plan.voyages[draft].first].start
    voyage.previous, voyage.next = last_voyage(plan, voyage.ship), NONE
    if voyage.duty != duty_after(plan, voyage.previous) or not follows_duty(plan, draft):
        return False
    voyage.flexible = may_be_flexible(search, draft)
    note_free_space(plan, draft)
    sound = keeps_cargo and is_balanced(plan, draft)
    sound = sound and ((plan.change_price > 0 and sail_as_timed(plan, draft)) or sail(plan, draft, departure))
    return (sound or fit_draft(search, draft, departure, NONE)) and enter(plan, draft) != NONE


@kernel
def _place_duties(search: Search) -> None:
    """Give a plan that has only duties the rest of them. If one ship's are in another's way, that one goes first."""
    plan, ships, first = search.plan, len(search.plan.trade.ships), 0
    for attempt in range(FLEET_TRIES):
        search.tally[0].thrift, stranded = attempt / FLEET_TRIES, NONE
        for turn in range(ships):
            ship = (first + turn) % ships
            for _ in range(SHIP_TRIES if is_stranded(plan, ship) else 0):
                if do_duties(search, ship):
                    break
            stranded = ship if is_stranded(plan, ship) and (stranded == NONE or below(search.dice, 2)) else stranded
        if stranded == NONE or attempt + 1 == FLEET_TRIES or search.halt[0]:
            break
        first = stranded
        _empty(plan)
    search.tally[0].thrift = USUAL_THRIFT


@kernel
def _help_stranded(search: Search) -> None:
    for ship in range(len(search.plan.trade.ships)):
        if is_stranded(search.plan, ship):
            do_duties(search, ship)


@kernel
def _construct(search: Search) -> None:
    """Serve every loss in the plan, earliest first."""
    plan, now = search.plan, 0.0
    for port in range(len(plan.lineups)):
        open_gap(plan, port, 0.0)
    for _ in range(STEPS_BY_VOYAGE * plan.rows + STEPS_BY_SILO * len(plan.stocks)):
        silo, due = next_loss(search)
        if silo == NONE or search.halt[0]:
            break
        # While time stands still each step must gain, or two silos could take one cargo from each other for ever.
        limit, now = np.inf if due > now else objective(plan) + EPSILON, due
        sound = serve(search, silo, due, GREEDY_TRIES)[0] and objective(plan) <= limit
        _conclude(search, sound)
        # Time only moves on, or a loss that cannot be prevented would be tried again and again.
        for other in range(len(plan.gaps)):
            plan.gaps[other].since = max(plan.gaps[other].since, due)
        if not sound:
            plan.gaps[silo].since = due + GREEDY_PAUSE * plan.trade.horizon
    close_gaps(plan)
    _note_best(search)


@kernel
def _trouble_near(search: Search, silo: int, time: float) -> float:
    """When a silo next loses or is offered too much, from `time` on or else from the start."""
    plan, port = search.plan, search.plan.trade.silos[silo].port
    lineup, spell = plan.lineups[port], spell_at(plan, port, time)
    for turn in range(lineup.count if plan.stocks[silo].excess > FORGIVEN_EXCESS else 0):
        place = (spell + turn) % lineup.count
        if spell_of(plan, silo, place + 1).excess > spell_of(plan, silo, place).excess + EPSILON:
            return plan.bookings[lineup.first + place].start
    due = next_due(plan, silo, time)
    return min(plan.trade.horizon, due if due < np.inf else next_due(plan, silo, -1.0))


@kernel
def _next_spot(search: Search) -> tuple[int, float]:
    """A silo and a time to work on. Often it is a loss, and a broken limit gets dearer each time."""
    plan, dice, tally, short = search.plan, search.dice, search.tally[0], search.plan.totals[0].short
    silo, time = below(dice, len(plan.stocks)), uniform(dice) * plan.trade.horizon
    for _ in range((len(plan.stocks) if short else LOSS_DRAWS) if chance(search, tally.focus) else 0):
        stock = plan.stocks[silo]
        if stock.short or (not short and stock.lost + stock.safety_cost * stock.margin > FORGIVEN_LOSS):
            stock.weight *= 1 + tally.growth * stock.short
            fine(plan, silo)
            return silo, _trouble_near(search, silo, time)
        silo = below(dice, len(plan.stocks))
    return silo, time


@kernel
def _try_move(search: Search, move: int, silo: int, time: float, threshold: float) -> bool:
    port = search.plan.trade.silos[silo].port
    if move == moves.RUIN_AREA:
        return ruin_area(search, silo, time) and recreate(search, threshold)
    if move == moves.RUIN_SHIPS:
        return ruin_ships(search, port, time) and recreate(search, threshold)
    if move == moves.REVERT:
        return revert(search, time) and recreate(search, threshold)
    voyage = voyage_near(search, port, time * uniform(search.dice) if chance(search, EARLIER) else time)
    return voyage != NONE and tweak(search, move, voyage, port, threshold)


@kernel
def _anneal(search: Search, wheel: Array, count: int, temperature: float) -> None:
    plan = search.plan
    plan.totals[0].fines = 0.0
    for silo in range(len(plan.stocks)):
        plan.stocks[silo].fine = 0.0
        fine(plan, silo)
    if search.tally[0].best_shortfall > 0:
        _help_stranded(search)
    _note_best(search)
    for _ in range(count):
        if search.halt[0]:
            break
        silo, time = _next_spot(search)
        move = spin(search.dice, wheel)
        if plan.stocks[silo].short and chance(search, search.tally[0].ruin):
            move = moves.RUIN_AREA
        threshold = objective(plan) + allowance(search, temperature)
        keep = _try_move(search, move, silo, time, threshold) and objective(plan) < threshold
        _conclude(search, keep)
        close_gaps(plan)
        if keep:
            _note_best(search)


@entry
def _work(search: Search, job: int, proposals: Array, wheel: Array, number: int, temperature: float) -> bool:
    """One entry for all jobs, since each entry compiles all the code below it again."""
    search = by_reference(search)
    if job == _RESTORE:
        return _restore(search, number, proposals)
    if job == _ADOPT:
        _adopt(search, proposals)
    elif job == _CONSTRUCT:
        _construct(search)
    else:
        _anneal(search, wheel, number, temperature)
    return True


def restore(search: Search, layer: int) -> bool:
    return _work(search, _RESTORE, _NO_PROPOSALS, _NO_WHEEL, layer, 0.0)


def adopt(search: Search, as_given: bool = False) -> None:
    """The voyages are taken in the order in which they leave. If they are `as_given`, unsound ships get new cargo."""
    rows = np.array(list(chained_rows(search.plan)), np.int64)
    voyages, proposals = search.plan.voyages[rows], table(len(rows), voyage=int, keeps_cargo=bool)
    proposals["voyage"], proposals["keeps_cargo"] = rows, ~(search.unsound[voyages["ship"]] & as_given)
    order = np.argsort(search.plan.calls["start"][voyages["first"]], kind="stable")
    _work(search, _ADOPT, proposals[order], _NO_WHEEL, 0, 0.0)


def construct(search: Search) -> None:
    _work(search, _CONSTRUCT, _NO_PROPOSALS, _NO_WHEEL, 0, 0.0)


def anneal(search: Search, wheel: Array, count: int, temperature: float) -> None:
    _work(search, _ANNEAL, _NO_PROPOSALS, wheel, count, float(temperature))
