"""Paper 1's Algorithm 3: the voyage that a sequence of ports stands for, and its fitness."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.builder import ALL_THAT_FITS, AT_ONCE, NEED_THAT_FITS, finish, first_look
from ...core.calendars import calls_before
from ...core.curves import flowed_by
from ...core.estimates import loss_prevented
from ...core.evaluator import append_voyage, clear, valid_cost
from ...core.routing import append_call, open_draft
from ...core.sailing import added_cost, ballast_leg
from ...core.schedule import Schedule, call_before, copy_voyage, draft_row
from ...core.stocks import brim_at, level_at, spell_at, spell_of
from ...core.stowage import IN_ORDER, choose_products
from ...core.trade import NONE
from ...runtime.jit import Array, by_reference, entry, inlined, kernel, table
from ..sequences.fitness import fitness_of

MEMO_SIZE = 65521  # a prime
# A full silo still wants this share of itself; and the bonus for a hard silo about to run dry, in silos' worth.
LEAST_WANT, URGENCY = 1e-3, 10


class Dispatch(NamedTuple):
    """One ship at one moment. The items of a sequence are positions in `free_ports`."""

    plan: Schedule
    net: bool
    previous: int
    now: float
    free_ports: Array
    loading_ports: Array
    memo: Array  # fitness by leading ports
    turn: int  # marks this dispatch's entries in the memo


def new_memo() -> Array:
    return table(MEMO_SIZE, key=int, turn=int, fitness=float)


@kernel
def _want_by_recorded_stock(plan: Schedule, draft: int, now: float) -> None:
    """Need as the paper has it: capacity less the stock last recorded, which is not run down to the present."""
    for call in range(plan.voyages[draft].first_drop, plan.voyages[draft].end):
        port = plan.calls[call].port
        spell = calls_before(plan, port, now)
        recorded = plan.bookings[plan.lineups[port].first + spell - 1].start if spell else 0.0
        for number in range(plan.trade.ports[port].first_silo, plan.trade.ports[port].end_silo):
            silo = plan.trade.silos[number]
            room = brim_at(plan, silo, recorded, recorded) - spell_of(plan, number, spell).level
            plan.asks[call, silo.product].wanted = max(room, LEAST_WANT * silo.span)


@kernel
def _build(dispatch: Dispatch, sequence: Array, calls: int, loading_port: int) -> bool:
    plan, draft = dispatch.plan, draft_row(dispatch.plan, 0)
    amounts = NEED_THAT_FITS if dispatch.net else ALL_THAT_FITS
    open_draft(plan, draft, dispatch.previous, loading_port)
    for position in range(calls):
        append_call(plan, draft, dispatch.free_ports[sequence[position]])
    if not first_look(plan, draft, dispatch.now, amounts):
        return False
    if not dispatch.net:
        _want_by_recorded_stock(plan, draft, dispatch.now)
    if not choose_products(plan, draft, not dispatch.net):
        return False
    if not dispatch.net:
        first_look(plan, draft, dispatch.now, amounts)
    return finish(plan, draft, dispatch.now, amounts, IN_ORDER, AT_ONCE)


@kernel
def stockout_charge(plan: Schedule, draft: int) -> float:
    """The paper's stock-out term: each empty silo served is charged until the ship left the port before."""
    trade, charge = plan.trade, 0.0
    for row in range(plan.voyages[draft].first_drop, plan.voyages[draft].end):
        call, left_at = plan.calls[row], plan.calls[call_before(plan, draft, row)].end
        spell = calls_before(plan, call.port, call.start)
        for number in range(trade.ports[call.port].first_silo, trade.ports[call.port].end_silo):
            if plan.cargo[row, trade.silos[number].product] > 0:
                missed = flowed_by(trade, trade.silos[number], left_at) - spell_of(plan, number, spell).level
                charge += plan.stocks[number].price * max(0.0, missed)
    return charge


@kernel
def _hard_limit_urgency(plan: Schedule, draft: int) -> float:
    """Extra worth in serving a hard silo that would not last until another ship could come."""
    trade, voyage, worth = plan.trade, plan.voyages[draft], 0.0
    left = plan.calls[call_before(plan, draft, voyage.first_drop)].start
    for row in range(voyage.first, voyage.end):
        call = plan.calls[row]
        spell = spell_at(plan, call.port, call.start)
        there_and_back = 2 * (plan.calls[max(row, voyage.first_drop)].end - left) + 1e-9
        for number in range(trade.ports[call.port].first_silo, trade.ports[call.port].end_silo):
            silo, state = trade.silos[number], spell_of(plan, number, spell)
            if silo.hard and state.dry < np.inf:
                slack = max(0.0, min(state.dry, trade.horizon) - call.start)
                need = min(state.wanted - level_at(plan, number, spell, call.start), silo.rate * there_and_back)
                served = min(1.0, abs(plan.cargo[row, silo.product]) / max(need, 1e-9))
                worth += URGENCY * plan.stocks[number].price * silo.span * served / (1 + (slack / there_and_back) ** 2)
    return worth


@kernel
def _score(dispatch: Dispatch) -> float:
    plan, draft = dispatch.plan, draft_row(dispatch.plan, 0)
    if dispatch.net:
        return added_cost(plan, draft) - loss_prevented(plan, draft) - _hard_limit_urgency(plan, draft)
    return added_cost(plan, draft) + stockout_charge(plan, draft)


@kernel
def _best_voyage(dispatch: Dispatch, sequence: Array, calls: int) -> tuple[float, int]:
    """The fitness of calling at the first ports of a sequence, and the loading port that gives it."""
    least, best = np.inf, NONE
    for loading_port in dispatch.loading_ports:
        if _build(dispatch, sequence, calls, loading_port):
            score = _score(dispatch)
            if score < least:
                least, best = score, loading_port
    return least, best


@fitness_of(Dispatch)
@inlined
def voyage_fitness(dispatch: Dispatch, sequence: Array, length: int) -> float:
    """With the net fitness, a voyage may also end after fewer of the ports."""
    least, key = np.inf, 0
    for calls in range(1, length + 1):
        key = (key * 2003 + sequence[calls - 1] + 1) & (2**51 - 1)
        if dispatch.net or calls == length:
            known = dispatch.memo[key % MEMO_SIZE]
            if known.turn != dispatch.turn or known.key != key:
                known.turn, known.key = dispatch.turn, key
                known.fitness = _best_voyage(dispatch, sequence, calls)[0]
            least = min(least, known.fitness)
    return least


@entry
def fitnesses(dispatch: Dispatch, sequences: Array) -> Array:
    """The fitness of each row."""
    dispatch = by_reference(dispatch)
    scores = np.empty(len(sequences))
    for row in range(len(sequences)):
        scores[row] = voyage_fitness(dispatch, sequences[row], sequences.shape[1])
    return scores


def single_fitnesses(dispatch: Dispatch) -> Array:
    """The fitness of serving each free port alone."""
    return fitnesses(dispatch, np.arange(len(dispatch.free_ports)).reshape(-1, 1))


@entry
def assign(dispatch: Dispatch, sequence: Array, voyage: int) -> float:
    """Add the voyage that gave a sequence its fitness, as number `voyage`. Returns the plan's cost if it is valid."""
    dispatch = by_reference(dispatch)
    least, calls, port = np.inf, 0, NONE
    for tried in range(1 if dispatch.net else len(sequence), len(sequence) + 1):
        score, loading_port = _best_voyage(dispatch, sequence, tried)
        if score < least:
            least, calls, port = score, tried, loading_port
    _build(dispatch, sequence, calls, port)
    copy_voyage(dispatch.plan, draft_row(dispatch.plan, 0), voyage)
    append_voyage(dispatch.plan, voyage)
    return valid_cost(dispatch.plan)


@entry
def begin(plan: Schedule) -> float:
    plan = by_reference(plan)
    clear(plan)
    return valid_cost(plan)


@entry
def arrival_at(plan: Schedule, voyage: int, source: int) -> float:
    """When a ship that ends a voyage could be at a loading port."""
    plan = by_reference(plan)
    last = plan.calls[plan.voyages[voyage].end - 1]
    sailing = ballast_leg(plan.trade, plan.voyages[voyage].ship, last.port, source, True)[0]
    return last.end + sailing - plan.trade.ports[source].setup
