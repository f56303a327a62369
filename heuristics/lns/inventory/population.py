"""Population annealing (Hukushima and Iba, AIP Conference Proceedings 690, 2003): copies of a plan cool together, and
the better ones take the place of the worse. The population shrinks as it cools, to one replica for each thread.

A *heat* is a temperature in units of a typical voyage's cost, and a *weight* the price of a breach in units of the
cost of carrying.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from mirp.runtime.budget import Budget

from .incumbent import Incumbent
from .polishing import Polisher
from .replica import Pressure, Replica

# The population is compared this many times. Until the pace is known, a round has at most this many moves.
ROUNDS, FIRST_BATCH = 100, 512
# A plan whose pattern is not worth keeping is heated as if it had this many times the moves.
POOR_PLAN = 6
LAST_HEAT = 0.008
# The force rises by this factor after a round with no valid plan, and falls by it after any other.
FORCE_STEP = 1.2
# The weight at the start, and the `Pressure` at a force of 1.
FIRST_WEIGHT, LEAST_WEIGHT, MOST_WEIGHT, RISE, FALL, FINE, FOCUS = 4.0, 2.5, 30.0, 1.04, 0.99, 0.03, 0.1
# Beyond this force, only the price of a breach goes on rising. At most this share of the moves are at a breach.
STRONG_FORCE, MOST_FOCUS = 10.0, 0.5
MOST_REPLICAS = 32
# The share of the population that is replaced in a round.
REPLACED = 0.1


class Cooling(NamedTuple):
    heat_by_moves: dict[int, float]
    """The first heat, by the moves for each call. With few, there is no time to mend what melts."""
    moves_a_call: int
    """There are as many replicas as can each have so many."""
    force_from: float
    """The plan is forced valid from this far on."""
    rescue_from: float
    """And from this far on, for as long as there is no valid plan at all."""
    polishing: float
    """The share of the time that goes to linear programs."""


FREE_ROUTES = Cooling({100: 0.01, 700: 0.025, 10_000: 0.1, 80_000: 0.3}, 12_000, 0.3, 0.0, 0.07)
# Few plans with given routes are valid, and only breaches lead from one to another. So it starts hot, and forces late.
FIXED_ROUTES = Cooling({100: 0.01, 700: 0.1, 3000: 1.0}, 2000, 0.7, 0.7, 0.2)


def pressure_at(force: float) -> Pressure:
    capped = min(force, STRONG_FORCE)
    return Pressure(
        least_weight=LEAST_WEIGHT * capped,
        most_weight=MOST_WEIGHT * force,
        rise=RISE,
        fall=FALL ** (1 / force),
        fine=FINE * force,
        focus=min(FOCUS * capped, MOST_FOCUS),
        stirring=capped**0.5,
    )


def first_heat(cooling: Cooling, moves_a_call: float, worth_keeping: bool) -> float:
    moves, heats = np.log([*cooling.heat_by_moves]), np.log([*cooling.heat_by_moves.values()])
    return float(np.exp(np.interp(np.log(max(moves_a_call * (1 if worth_keeping else POOR_PLAN), 1)), moves, heats)))


def count_replicas(cooling: Cooling, moves_a_call: float, threads: int) -> int:
    """The population is half this size on average."""
    return max(threads, min(int(2 * threads * moves_a_call / cooling.moves_a_call), MOST_REPLICAS))


def _run_all(replicas: list[Replica], moves: int, heat: float, threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        list((pool.map if threads > 1 else map)(lambda replica: replica.run(moves, heat), replicas))


def anneal_population(
    replicas: list[Replica],
    heat: float,
    budget: Budget,
    incumbent: Incumbent,
    until: float,
    polisher: Polisher | None = None,
    threads: int = 1,
    cooling: Cooling = FREE_ROUTES,
) -> None:
    """Until the share `until` of the budget is spent. The list is left with the survivors, the best first."""
    began, count, force, to_replace = budget.spent, len(replicas), 1.0, 0.0
    moves = max(1, min(FIRST_BATCH, int(budget.in_moves * (until - began) / ROUNDS)))
    for replica in replicas:
        replica.set_weights(FIRST_WEIGHT)
    while (spent := budget.spent) < until:
        progress = (spent - began) / (until - began)
        for replica in replicas:
            replica.press(pressure_at(force))
        _run_all(replicas, moves, heat * (LAST_HEAT / heat) ** progress, threads)
        made = moves * len(replicas)
        budget.moves_made += max(1, made // threads)
        pace = made / max(budget.spent - spent, 1e-9)
        incumbent.offer(min(replicas, key=lambda replica: replica.rank))
        forcing = progress > cooling.force_from or (progress >= cooling.rescue_from and not incumbent.is_valid)
        step = 1 if forcing and not any(replica.status.valid_moves for replica in replicas) else -1
        force = max(1.0, force * FORCE_STEP**step)
        replicas.sort(key=lambda replica: replica.status.sum_of_objectives / max(1, replica.status.moves))
        if polisher:
            polisher.polish_some(replicas, cooling.polishing * progress)
        del replicas[max(threads, round(count * (1 - progress))) :]
        replaced, to_replace = divmod(to_replace + REPLACED * len(replicas), 1)
        for rank in range(min(int(replaced), len(replicas) // 2)):
            replicas[-1 - rank].become(replicas[rank])
        moves = max(1, int(min(pace * (until - began) / ROUNDS / len(replicas), 4 * moves)))
