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
HEAT_BY_MOVES = {100: 0.01, 700: 0.025, 80_000: 0.2}
LAST_HEAT = 0.008
# From this far on, *pressure* forces the plan valid. It multiplies the least weight, the fine and the focus. It rises
# by this factor after a round with no valid plan, and falls by it after any other, but to no less than 1.
PRESSURE_FROM, PRESSURE_STEP, MOST_PRESSURE = 0.5, 1.1, 10.0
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
    began, count, pressure, to_replace = budget.spent, len(replicas), 1.0, 0.0
    moves = max(1, min(FIRST_BATCH, int(budget.in_moves * (until - began) / ROUNDS)))
    for replica in replicas:
        replica.set_weights(FIRST_WEIGHT)
    while (spent := budget.spent) < until:
        progress = (spent - began) / (until - began)
        for replica in replicas:
            replica.set_pressure(LEAST_WEIGHT * pressure, RISE, FINE * pressure, FOCUS * pressure)
        list(on_threads(methodcaller("run", moves, heat * (LAST_HEAT / heat) ** progress), replicas))
        made = moves * len(replicas)
        budget.moves_made += max(1, made // threads)
        pace = made / max(budget.spent - spent, 1e-9)
        incumbent.offer(min(replicas, key=lambda replica: replica.rank))
        if progress > PRESSURE_FROM:
            step = -1 if any(replica.status.valid_moves for replica in replicas) else 1
            pressure = min(max(1.0, pressure * PRESSURE_STEP**step), MOST_PRESSURE)
        if __import__('os').environ.get('LOG')=='3': t=replicas[0].search.routes.totals[0]; print(f'{progress:.2f} p {pressure:.1f} {t.cost:.0f} br {t.breaches} {replicas[0].search.routes.silos["breach"].sum():.0f} f {t.faults:.0f}') if t.cost>1e5 and until-began>.1 and int(progress*100)%8==0 else 0
        replicas.sort(key=lambda replica: replica.status.sum_of_objectives / max(1, replica.status.moves))
        if polisher:
            polisher.polish_some(replicas, POLISHING * progress)
        del replicas[max(threads, round(count * (1 - progress))) :]
        replaced, to_replace = divmod(to_replace + REPLACED * len(replicas), 1)
        for rank in range(min(int(replaced), len(replicas) // 2)):
            replicas[-1 - rank].become(replicas[rank])
        moves = max(1, int(min(pace * (until - began) / ROUNDS / len(replicas), 4 * moves)))
