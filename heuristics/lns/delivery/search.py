"""`lns` on a delivery problem: one thread's annealing, in as many rounds as the size allows."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mirp.methods.voyages import EMPTY, Voyage, start_of_route
from mirp.problem import Instance

from ...core.prices import prohibitive_cost
from ...core.trade import Trade
from ...runtime.budget import Budget
from ..candidate import Candidate
from ..starting import Start
from .rounds import TINY, Rounds, new_rounds
from .string_removal import anneal_rounds

# Temperatures, as shares of the cost per call.
HOT, COLD = 0.35, 0.008
MOVES_PER_PORT = 6000


def search_deliveries(
    instance: Instance,
    trade: Trade,
    start: Start,
    seed: tuple[int, ...],
    budget: Budget,
    report: Callable[[str, float | None], None],
) -> Candidate:
    rounds = new_rounds(instance, trade, prohibitive_cost(trade), seed, len(start.voyages))
    if not len(rounds.openings):
        return Candidate(float(trade.goods["demand"].sum()), 0.0)
    _load(rounds, start)
    anneal_rounds(rounds, 1, 0.0, budget.halt)
    tally, ports, share = rounds.tally[0], np.count_nonzero(trade.goods["demand"]), 0.02
    while budget.spent < 1 and ports:
        calls = rounds.voyages["last"][: rounds.rows]
        unit = (tally.best % rounds.penalty) / max(1, calls.sum() + np.count_nonzero(calls))
        made, spent = budget.moves_made, budget.spent
        for progress, moves in budget.stage(share, 200):
            anneal_rounds(rounds, moves, unit * HOT * (COLD / HOT) ** progress, budget.halt)
            report("searching", tally.best if tally.best < rounds.penalty else None)
        # Now that the pace is known, divide what is left into equal rounds that are long enough to settle.
        left, pace = 1 - budget.spent, (budget.moves_made - made) / max(budget.spent - spent, 1e-9)
        share = left / max(1, int(left * pace / (MOVES_PER_PORT * ports * min(1, ports / 60))))
    return Candidate(
        float(tally.best // rounds.penalty), float(tally.best % rounds.penalty), _best_voyages(instance, rounds)
    )


def _load(rounds: Rounds, start: Start) -> None:
    """Keep the starting plan's voyages that still fit. Whatever they leave open is served in the first move."""
    tally, demand = rounds.tally[0], rounds.open[0]
    openings = {(o.ship, o.source, o.laden): number for number, o in enumerate(rounds.openings)}
    for turn, voyage in enumerate(start.voyages):
        opening, ports = openings.get((voyage.ship, voyage.ports[0], voyage.laden)), voyage.ports[1:]
        drops = np.array(voyage.cargo[1:])
        left = demand[ports] - drops
        if opening is None or len(set(ports)) < len(ports) or (left < -1e-4).any():
            continue
        spaces = rounds.spaces[rounds.openings[opening].first : rounds.openings[opening].end]
        split = not rounds.splits and ((drops > 0) & (left > 1e-4)).any()
        if split or not (drops.sum(axis=0) <= spaces + TINY).all(axis=1).any():
            continue
        row = list(rounds.voyages["opening"]).index(opening) if voyage.laden else tally.end
        tally.end += not voyage.laden
        rounds.voyages[row] = (
            opening,
            len(ports),
            -np.inf if voyage.laden else turn / len(start.voyages),
            0,
            drops.sum(),
            0,
            True,
        )
        rounds.stops[row, : len(ports) + 2] = [*voyage.ports, voyage.ports[0]]
        rounds.drops[row, ports], rounds.calls[row, ports], rounds.loads[row] = (
            drops,
            True,
            drops.sum(axis=0),
        )
        demand[ports] = np.where(left > 1e-4, left, 0.0)
    rounds.voyages["touched"][: tally.laden] = True
    waiting = np.flatnonzero((demand > 0).any(axis=1))
    rounds.open[1], rounds.waiting["port"][: len(waiting)], tally.waiting = demand, waiting, len(waiting)


def _best_voyages(instance: Instance, rounds: Rounds) -> list[Voyage]:
    rows = 2 * rounds.rows + np.flatnonzero(rounds.voyages["last"][2 * rounds.rows :])
    voyages = []
    for row in rows[np.argsort(rounds.voyages["turn"][rows], kind="stable")]:
        kept = rounds.voyages[row]
        ship, ports = int(rounds.openings[kept.opening].ship), rounds.stops[row, : kept.last + 1].tolist()
        left, stowage = rounds.loads[row].copy(), []
        for hold, product in zip(instance.ships[ship].compartments, rounds.products[kept.stowage], strict=False):
            stowage.append(int(product) if product != EMPTY and left[product] > TINY else EMPTY)
            left[product] -= hold.capacity * (product != EMPTY)
        laden = rounds.openings[kept.opening].laden
        voyage = (
            start_of_route(instance, ship)
            if laden
            else Voyage(ship, False, stowage, ports[:1], [rounds.loads[row].tolist()])
        )
        voyage.ports += ports[1:]
        voyage.cargo += rounds.drops[row, ports[1:]].tolist()
        voyages.append(voyage)
    return voyages
