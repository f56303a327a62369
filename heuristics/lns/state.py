"""What one thread's engines share: the schedule, the dice, the best plan's figures, and which ports are near which."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.schedule import Schedule
from ..core.trade import NONE, Trade
from ..runtime.dice import below, new_dice, uniform
from ..runtime.jit import Array, Record, kernel, table
from .moves import MOVES

NEIGHBOURS, SOURCES = 24, 4
# Ports with no leg between them are still neighbours, after the others. A port is its own last neighbour.
NO_LEG, ITSELF = 1e200, 1e250
# How often a duty is drafted with less cargo than is wanted, and how often without any delay.
USUAL_THRIFT = 0.2


class Search(NamedTuple):
    plan: Schedule
    dice: Array
    neighbours: Array  # [port]: the nearest discharge ports
    sources: Array  # [silo]: the nearest loading ports with its product
    tally: Array  # one row: the best plan's figures, and the worker's present settings
    halt: Array  # set from outside to end the search
    unsound: Array  # [ship]: whether its cargoes in the starting plan break a rule


def new_search(plan: Schedule, seed: tuple[int, ...], halt: Array) -> Search:
    tally = table(1, best=float, best_shortfall=float, focus=float, growth=float, ruin=float, thrift=float, firm=bool)
    tally["best"] = tally["best_shortfall"] = np.inf
    tally["thrift"] = USUAL_THRIFT
    return Search(plan, new_dice(*seed), *_nearest(plan.trade), tally, halt, np.zeros(len(plan.trade.ships), np.bool_))


def wheel_of(engine: str, without: frozenset[str]) -> Array:
    """The running sums of an engine's weights for the moves. `without` may name some as `engine.move`."""
    return np.cumsum(
        [0.0 if f"{engine}.{move.name}" in without else getattr(move, engine) for move in MOVES], dtype=float
    )


def _nearest(trade: Trade) -> tuple[Array, Array]:
    loading, apart = trade.ports["loading"], np.minimum(np.minimum(trade.distance, trade.distance.T), NO_LEG)
    np.fill_diagonal(apart, ITSELF)
    sinks = np.flatnonzero(~loading)
    neighbours = sinks[np.argsort(apart[:, sinks], axis=1, kind="stable")[:, :NEIGHBOURS]]
    sources = np.full((len(trade.silos), SOURCES), NONE)
    for number, (port, product) in enumerate(trade.silos[["port", "product"]].tolist()):
        ports = np.flatnonzero(loading & trade.goods["handled"][:, product])
        ports = np.array([port]) if loading[port] else ports[np.argsort(apart[ports, port], kind="stable")]
        sources[number, : len(ports)] = ports[:SOURCES]
    return np.ascontiguousarray(neighbours), sources


@kernel
def near_port(search: Search, port: int) -> int:
    """A discharge port, more often the nearer it is."""
    draw = uniform(search.dice)
    return search.neighbours[port, int(draw * draw * search.neighbours.shape[1])]


@kernel
def near_source(search: Search, port: int) -> int:
    """A loading port for one of a port's silos, more often the nearer it is; or NONE."""
    place, draw = search.plan.trade.ports[port], uniform(search.dice)
    if place.first_silo == place.end_silo:
        return NONE
    silo, rank = place.first_silo + below(search.dice, place.end_silo - place.first_silo), SOURCES
    while rank > 1 and search.sources[silo, rank - 1] == NONE:
        rank -= 1
    return search.sources[silo, int(draw * draw * rank)]


@kernel
def chance(search: Search, share: float) -> bool:
    return uniform(search.dice) < share


@kernel
def allowance(search: Search, temperature: float) -> float:
    """By how much annealing lets this move make things worse."""
    return -temperature * np.log(1.0 - uniform(search.dice))


@kernel
def is_better(shortfall: float, cost: float, tally: Record) -> bool:
    """Whether a plan beats the best so far: it is less short or, if they are equally short, cheaper."""
    return shortfall < tally.best_shortfall or (shortfall == tally.best_shortfall and cost < tally.best)
