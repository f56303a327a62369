"""Population annealing (Hukushima and Iba, AIP Conference Proceedings 690, 2003): copies of a plan cool together, and
the better ones take the place of the worse. The population shrinks as it cools, to one replica for each thread.

A *heat* is a temperature in units of a typical voyage's cost, and a *weight* the price of a breach in units of the
cost of carrying.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from operator import methodcaller
from typing import Any

import numpy as np

from ...runtime.budget import Budget
from .incumbent import Incumbent
from .polishing import Polisher
from .replica import Replica

Map = Callable[[Callable[[Replica], None], Iterable[Replica]], Iterable[Any]]

ROUNDS, FIRST_BATCH = 100, 512
# The first heat with so few, and so many, moves for each call. With few, there is no time to mend what melts.
HEAT_BY_MOVES = {700: 0.025, 80_000: 0.2}
LAST_HEAT = 0.008
# From this far on, the least weight and the fine rise to this many times their first values, to force the plan valid.
PRESSURE_FROM, MOST_PRESSURE = 0.6, 2.0
FIRST_WEIGHT, LEAST_WEIGHT, RISE, FINE, FOCUS = 2.0, 1.0, 1.05, 0.03, 0.1
# There are as many replicas as can each have this many moves for each call.
MOVES_A_CALL, MOST_REPLICAS = 4000, 32
# The share of the population that is replaced in a round, and of the time that goes to linear programs.
REPLACED, POLISHING = 0.1, 0.1


def first_heat(moves_a_call: float) -> float:
    moves, heats = np.log([*HEAT_BY_MOVES]), np.log([*HEAT_BY_MOVES.values()])
    return float(np.exp(np.interp(np.log(max(moves_a_call, 1)), moves, heats)))


def count_replicas(moves_a_call: float, threads: int) -> int:
    """The population is half this size on average."""
    return max(threads, min(int(2 * threads * moves_a_call / MOVES_A_CALL), MOST_REPLICAS))


def anneal_population(
    replicas: list[Replica],
    heat: float,
    budget: Budget,
    until: float,
    incumbent: Incumbent,
    threads: int = 1,
    on_threads: Map = map,
    polisher: Polisher | None = None,
) -> None:
    """Until the share `until` of the budget is spent."""
    began, count, to_replace = budget.spent, len(replicas), 0.0
    moves = max(1, min(FIRST_BATCH, int(budget.in_moves * (until - began) / ROUNDS)))
    for replica in replicas:
        replica.set_weights(FIRST_WEIGHT)
    while (spent := budget.spent) < until:
        progress = (spent - began) / (until - began)
        pressure = MOST_PRESSURE ** max(0.0, (progress - PRESSURE_FROM) / (1 - PRESSURE_FROM))
        for replica in replicas:
            replica.set_pressure(LEAST_WEIGHT * pressure, RISE, FINE * pressure, FOCUS)
        list(on_threads(methodcaller("run", moves, heat * (LAST_HEAT / heat) ** progress), replicas))
        made = moves * len(replicas)
        budget.moves_made += max(1, made // threads)
        pace = made / max(budget.spent - spent, 1e-9)
        incumbent.offer(min(replicas, key=lambda replica: replica.rank))
        replicas.sort(key=lambda replica: replica.status.sum_of_objectives / max(1, replica.status.moves))
        if polisher:
            polisher.polish_some(replicas, POLISHING * progress)
        del replicas[max(threads, round(count * (1 - progress))) :]
        replaced, to_replace = divmod(to_replace + REPLACED * len(replicas), 1)
        for rank in range(min(int(replaced), len(replicas) // 2)):
            replicas[-1 - rank].become(replicas[rank])
        moves = max(1, int(min(pace * (until - began) / ROUNDS / len(replicas), 4 * moves)))
