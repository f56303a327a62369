"""The MHPSO paper's Algorithm 3: the voyage that a sequence of ports stands for, and its fitness."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Array, table
from mirp.runtime.jit import by_reference, entry, inlined, kernel

from ...core.curves import flowed_by
from ...core.evaluator.log import accept, undo
from ...core.evaluator.routes import head_of, last_call
from ...core.evaluator.stocks import price_of_loss
from ...core.sailing import ballast_leg
from ..builder import (
    ALL_THAT_FITS,
    AT_ONCE,
    IN_ORDER,
    NEED_THAT_FITS,
    Builder,
    append_call,
    begin_plan,
    call_in,
    choose_products,
    finish,
    first_look,
    lot_in,
    open_candidate,
    row_before,
    valid_cost,
)
from ..sequences.fitness import fitness_of

MEMO_SIZE = 65521  # a prime
# A full silo still wants this share of itself; and the bonus for a hard silo about to run dry, in silos' worth.
LEAST_WANT, URGENCY = 1e-3, 10


class Dispatch(NamedTuple):
    """One ship at one moment. The items of a sequence are positions in `free_ports`."""

    builder: Builder
    net: bool
    ship: int
    now: float
    free_ports: Array
    loading_ports: Array
    memo: Array  # fitness by leading ports
    turn: int  # marks this dispatch's entries in the memo


def new_memo() -> Array:
    return table(MEMO_SIZE, key=int, turn=int, fitness=float)


@kernel
def _want_by_recorded_stock(builder: Builder, now: float) -> None:
    """Need as the paper has it: capacity less the stock last recorded, which is not run down to the present."""
    routes, data = builder.routes, builder.routes.data
    for place in range(builder.candidate[0].loads, builder.candidate[0].calls):
        port = call_in(builder, place).port
        recorded = head_of(routes, port) + 1
        while routes.calls[recorded].start > now:
            recorded = routes.calls[recorded].before
        for number in range(data.ports[port].first_silo, data.ports[port].end_silo):
            silo = data.silos[number]
            lot = routes.lots[recorded, silo.product]
            builder.requests[place, silo.product].wanted = max(lot.flow + silo.span - lot.level, LEAST_WANT * silo.span)


@kernel
def _build(dispatch: Dispatch, sequence: Array, calls: int, loading_port: int) -> bool:
    builder, amounts = dispatch.builder, NEED_THAT_FITS if dispatch.net else ALL_THAT_FITS
    if not open_candidate(builder, dispatch.ship, loading_port):
        return False
    for position in range(calls):
        append_call(builder, dispatch.free_ports[sequence[position]])
    if not first_look(builder, dispatch.now, amounts):
        return False
    if not dispatch.net:
        _want_by_recorded_stock(builder, dispatch.now)
    if not choose_products(builder, not dispatch.net):
        return False
    if not dispatch.net:
        first_look(builder, dispatch.now, amounts)
    return finish(builder, dispatch.now, amounts, IN_ORDER, AT_ONCE)


@kernel
def _stockout_charge(builder: Builder) -> float:
    """The paper's stock-out term: each empty silo served is charged until the ship left the port before."""
    routes, data, charge = builder.routes, builder.routes.data, 0.0
    for place in range(builder.candidate[0].loads, builder.candidate[0].calls):
        port, left_at = call_in(builder, place).port, routes.calls[row_before(builder, place)].end
        for number in range(data.ports[port].first_silo, data.ports[port].end_silo):
            lot = lot_in(builder, place, data.silos[number].product)
            if lot.quantity > 0:
                missed = flowed_by(data, data.silos[number], left_at) - lot.opening
                charge += price_of_loss(routes, number) * max(0.0, missed)
    return charge


@kernel
def _hard_limit_urgency(builder: Builder) -> float:
    """Extra worth in serving a hard silo that would not last until another ship could come."""
    routes, data, candidate, worth = builder.routes, builder.routes.data, builder.candidate[0], 0.0
    left = routes.calls[row_before(builder, candidate.loads)].start
    for place in range(candidate.calls):
        call, there_and_back = (
            call_in(builder, place),
            2 * (call_in(builder, max(place, candidate.loads)).end - left) + 1e-9,
        )
        for number in range(data.ports[call.port].first_silo, data.ports[call.port].end_silo):
            silo = data.silos[number]
            request = builder.requests[place, silo.product]
            if silo.hard and request.due < np.inf:
                slack, need = (
                    max(0.0, min(request.due, data.horizon) - call.start),
                    min(request.need, silo.rate * there_and_back),
                )
                served = min(1.0, lot_in(builder, place, silo.product).quantity / max(need, 1e-9))
                worth += (
                    URGENCY * price_of_loss(routes, number) * silo.span * served / (1 + (slack / there_and_back) ** 2)
                )
    return worth


@kernel
def _score(dispatch: Dispatch) -> float:
    """Of a sailed candidate. The paper counts what its ship costs, and not what it does for the silos."""
    routes = dispatch.builder.routes
    if dispatch.net:
        return routes.totals[0].objective - routes.saved.totals[0].objective - _hard_limit_urgency(dispatch.builder)
    cost = routes.totals[0].cost - routes.saved.totals[0].cost
    for place in range(routes.counts[0].lots):
        row, product = routes.lot_log[place].call, routes.lot_log[place].product
        cost -= routes.lots[row, product].cost - routes.saved.lots[row, product].cost
    return cost + _stockout_charge(dispatch.builder)


@kernel
def _best_voyage(dispatch: Dispatch, sequence: Array, calls: int) -> tuple[float, int]:
    """The fitness of calling at the first ports of a sequence, and the loading port that gives it."""
    least, best = np.inf, NONE
    for loading_port in dispatch.loading_ports:
        score = _score(dispatch) if _build(dispatch, sequence, calls, loading_port) else np.inf
        undo(dispatch.builder.routes)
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
def assign(dispatch: Dispatch, sequence: Array) -> float:
    """Add the voyage that gave a sequence its fitness. Returns the plan's cost if it is valid."""
    dispatch = by_reference(dispatch)
    least, calls, port = np.inf, 0, NONE
    fewest = 1 if dispatch.net else len(sequence)
    for tried in range(fewest, len(sequence) + 1):
        score, loading_port = _best_voyage(dispatch, sequence, tried)
        if score < least:
            least, calls, port = score, tried, loading_port
    _build(dispatch, sequence, calls, port)
    accept(dispatch.builder.routes)
    return valid_cost(dispatch.builder)


@entry
def begin(builder: Builder) -> float:
    builder = by_reference(builder)
    begin_plan(builder)
    return valid_cost(builder)


@entry
def arrival_at(builder: Builder, ship: int, source: int) -> float:
    """When a ship could be at a loading port, after its last voyage."""
    routes = by_reference(builder).routes
    last = routes.calls[last_call(routes, ship)]
    return last.end + ballast_leg(routes.data, ship, last.port, source, True)[0] - routes.data.ports[source].setup
