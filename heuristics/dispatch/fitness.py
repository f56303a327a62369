"""Paper 1's Algorithm 3: the voyage that a sequence of ports stands for, and its fitness."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import Array, entry, inlined, kernel, table
from ..reference import by_reference
from ..sequences.fitness import fitness_of
from ..trade import NONE, Trade
from ..voyages.builder import ALL_THAT_FITS, AT_ONCE, NEED_THAT_FITS, finish, first_look
from ..voyages.routing import insert_stop, open_draft
from ..voyages.schedule import Schedule, append_voyage, calls_before, clear, copy_voyage
from ..voyages.stowage import IN_ORDER, Survey, choose_products
from ..voyages.timing import added_cost, loss_prevented

MEMO_SIZE = 65521  # a prime


class Dispatch(NamedTuple):
    """One ship at one moment. The items of a sequence are positions in `free_ports`."""

    trade: Trade
    plan: Schedule
    survey: Survey
    net: bool
    previous: int
    now: float
    free_ports: Array
    loading_ports: Array
    memo: Array  # fitness by leading ports
    turn: int  # marks this dispatch's entries in the memo


def new_memo() -> Array:
    return table(MEMO_SIZE, key=int, turn=int, fitness=float)


@inlined
def _draft(dispatch: Dispatch) -> int:
    return len(dispatch.plan.voyages) - 1


@kernel
def _want_by_recorded_stock(dispatch: Dispatch) -> None:
    """Need as the paper has it: capacity less the stock last recorded, which is not run down to the present."""
    trade, plan, draft = dispatch.trade, dispatch.plan, _draft(dispatch)
    for stop in range(1, plan.voyages[draft].last + 1):
        port = plan.stops[draft, stop].port
        spell = calls_before(plan, port, dispatch.now)
        recorded = plan.ledger[plan.books[port].first + spell - 1].start if spell else 0.0
        for number in range(trade.ports[port].first_silo, trade.ports[port].end_silo):
            silo = trade.silos[number]
            stock = (plan.spells[plan.stocks[number].first + spell].covered - recorded) * silo.rate
            dispatch.survey.asks[stop, silo.product].wanted = max(silo.span - stock, 1e-3 * silo.span)


@kernel
def _build(dispatch: Dispatch, sequence: Array, calls: int, loading_port: int) -> bool:
    trade, plan, survey, draft = dispatch.trade, dispatch.plan, dispatch.survey, _draft(dispatch)
    amounts = NEED_THAT_FITS if dispatch.net else ALL_THAT_FITS
    open_draft(trade, plan, draft, dispatch.previous, loading_port)
    for position in range(calls):
        insert_stop(plan, draft, position + 1, dispatch.free_ports[sequence[position]])
    if not first_look(trade, plan, survey, draft, dispatch.now, amounts):
        return False
    if not dispatch.net:
        _want_by_recorded_stock(dispatch)
    if not choose_products(trade, plan, survey, draft, not dispatch.net):
        return False
    if not dispatch.net:
        first_look(trade, plan, survey, draft, dispatch.now, amounts)
    return finish(trade, plan, survey, draft, dispatch.now, amounts, IN_ORDER, AT_ONCE)


@kernel
def stockout_charge(trade: Trade, plan: Schedule, draft: int) -> float:
    """The paper's stock-out term: each empty silo served is charged until the ship left the port before."""
    charge = 0.0
    for stop in range(1, plan.voyages[draft].last + 1):
        call, left_at = plan.stops[draft, stop], plan.stops[draft, stop - 1].end
        spell = calls_before(plan, call.port, call.start)
        for number in range(trade.ports[call.port].first_silo, trade.ports[call.port].end_silo):
            silo, stock = trade.silos[number], plan.stocks[number]
            if plan.cargo[draft, stop, silo.product] > 0:
                charge += stock.price * silo.rate * max(0.0, left_at - plan.spells[stock.first + spell].covered)
    return charge


@kernel
def _hard_limit_urgency(trade: Trade, plan: Schedule, draft: int) -> float:
    """Extra worth in serving a hard silo that would not last until another ship could come."""
    voyage, worth = plan.voyages[draft], 0.0
    for stop in range(int(voyage.laden), voyage.last + 1):
        call = plan.stops[draft, stop]
        spell = calls_before(plan, call.port, call.start)
        round_trip = 2 * (plan.stops[draft, max(stop, 1)].end - plan.stops[draft, 0].start) + 1e-9
        for number in range(trade.ports[call.port].first_silo, trade.ports[call.port].end_silo):
            silo, stock = trade.silos[number], plan.stocks[number]
            state = plan.spells[stock.first + spell]
            if silo.hard and state.dry < np.inf:
                slack = max(0.0, min(state.dry, trade.horizon) - call.start)
                need = (state.wanted - max(state.covered, call.start)) * silo.rate
                served = min(1.0, plan.cargo[draft, stop, silo.product] / max(min(need, silo.rate * round_trip), 1e-9))
                worth += 10 * stock.price * silo.span * served / (1 + (slack / round_trip) ** 2)
    return worth


@kernel
def _score(dispatch: Dispatch) -> float:
    trade, plan, draft = dispatch.trade, dispatch.plan, _draft(dispatch)
    cost = added_cost(trade, plan, draft) - plan.voyages[dispatch.previous].onward
    if dispatch.net:
        return cost - loss_prevented(trade, plan, draft) - _hard_limit_urgency(trade, plan, draft)
    return cost + stockout_charge(trade, plan, draft)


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
def assign(dispatch: Dispatch, sequence: Array, voyage: int) -> None:
    """Add the voyage that gave a sequence its fitness to the plan, as number `voyage`."""
    dispatch = by_reference(dispatch)
    least, calls, port = np.inf, 0, NONE
    for tried in range(1 if dispatch.net else len(sequence), len(sequence) + 1):
        score, loading_port = _best_voyage(dispatch, sequence, tried)
        if score < least:
            least, calls, port = score, tried, loading_port
    _build(dispatch, sequence, calls, port)
    copy_voyage(dispatch.plan, _draft(dispatch), dispatch.plan, voyage)
    append_voyage(dispatch.trade, dispatch.plan, voyage)


@entry
def begin(trade: Trade, plan: Schedule) -> None:
    trade = by_reference(trade)
    plan = by_reference(plan)
    clear(trade, plan)
