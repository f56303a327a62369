"""A lower bound at any size: a linear program in how often each ship sails each voyage, with no order in time.

A *pattern* is a voyage with its stowage and its drops, each within the silo and the compartments. Patterns are
generated as the program's prices call for them. At any prices, the program's dual value less what the ships could
still earn is a bound, so the work may stop at any round.
"""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from mirp.analysis.reach import Reach
from mirp.highs.linear import priced
from mirp.highs.program import Program
from mirp.methods import Run

from .carrier import Carrier
from .customers import Customers
from .master import Master
from .pricing import Pattern, Pricing, Voyage
from .voyage_search import compile_voyage_search

# Quick rounds let only this many of a port's nearest neighbours follow it.
NEIGHBOURS = 12
# The work ends when the bound is within this share of the program's cost.
TOLERANCE = 1e-3
# A full round follows a quick one whose figure is within the first share of that cost, and up by the second.
PROMISING, WORTHWHILE = 0.05, 0.015
# A round adds the best patterns of each first port and of each ship.
PATTERNS_A_PORT, PATTERNS_A_SHIP = 2, 5
# At a hard limit, losing a call's cargo is priced as this many of the dearest direct voyages.
HARD_TRIPS = 3
# Fewer rounds than the first give no useful bound, so the time is better left to the search.
FEWEST_ROUNDS, MOST_ROUNDS = 12, 120
# With time left for only this many rounds, each is a full one.
LAST_ROUNDS = 6


def pattern_bound(reach: Reach, run: Run) -> float | None:
    """None if no round that weighs every voyage ends in time."""
    compile_voyage_search()  # Compiled now, so that the first round's time is a guide to the others.
    customers = Customers(reach)
    if not (customers.needs and len(reach.sources) and len(reach.data.ships)):
        return None
    fleet = []
    for v in range(len(reach.data.ships)):
        fleet.append(Carrier(customers, v))
        if run.should_stop or not fleet[-1].is_complete:
            return None
    return _Generation(customers, fleet).bound(run)


class _Generation:
    def __init__(self, customers: Customers, fleet: list[Carrier]) -> None:
        self.fleet, self.program = fleet, Program()
        self.legs = customers.data.distance[np.ix_(customers.numbers, customers.numbers)]
        np.fill_diagonal(self.legs, math.inf)
        self.nearest = np.argsort(self.legs, axis=1, kind="stable")[:, :-1]
        prompt = [hold.sizes[:, :, 0] for carrier in fleet for hold in carrier.holds]
        largest = np.max([np.zeros(customers.spans.shape), *prompt], axis=0)
        customers.add_rows(self.program, largest, HARD_TRIPS * max(carrier.dearest_trip() for carrier in fleet))
        for carrier in fleet:
            carrier.add_rows(self.program)
        fares = np.min([carrier.direct_fares() for carrier in fleet], axis=0)
        self.master = Master(self.program, customers.first_prices(fares, largest))

    def bound(self, run: Run) -> float | None:
        bound, is_full, master = -math.inf, False, self.master
        most = min(MOST_ROUNDS, run.iterations or MOST_ROUNDS)
        for done in range(1, most + 1):
            began = run.elapsed
            if (prices := master.solve(run.remaining)) is None or run.should_stop:
                break
            is_full |= self.nearest.shape[1] <= NEIGHBOURS
            found, patterns = self._price(prices, TOLERANCE / 2 * master.cost, is_full, run)
            is_rising, bound = found > bound + TOLERANCE / 10 * master.cost, max(bound, found) if is_full else bound
            is_close = found >= (1 - TOLERANCE) * master.cost or not (patterns or master.is_smoothed)
            if is_full and is_close and not (master.is_held and is_rising):
                break
            rounds_left = min(most - done, run.remaining / (run.elapsed - began))
            if not is_full and done + rounds_left < FEWEST_ROUNDS:
                break
            is_promising = found >= max((1 - PROMISING) * master.cost, bound + WORTHWHILE * master.cost)
            is_full = is_close or is_promising or not patterns or rounds_left < LAST_ROUNDS
            master.renew(patterns)
        return bound if math.isfinite(bound) else None

    def _price(self, duals: np.ndarray, slack: float, is_full: bool, run: Run) -> tuple[float, list[Pattern]]:
        """The bound at these prices, which holds only after a full round, and the patterns that would gain."""
        nearest = self.nearest if is_full else self.nearest[:, :NEIGHBOURS]
        bound, voyages, patterns = priced(self.program, duals), list[tuple[Voyage, Pricing]](), []
        for carrier in self.fleet:
            if run.should_stop:
                return -math.inf, []
            pricing = Pricing(carrier, np.append(duals, 0.0))
            profit, found = pricing.search(self.legs, nearest, slack / len(self.fleet))
            bound -= profit
            voyages += [(voyage, pricing) for voyage in found]
        by_port, by_ship = Counter[int](), Counter[Pricing]()
        for voyage, pricing in sorted(voyages, key=lambda pair: -pair[0].rate):
            if by_port[voyage.ports[0]] < PATTERNS_A_PORT or by_ship[pricing] < PATTERNS_A_SHIP:
                by_port[voyage.ports[0]] += 1
                by_ship[pricing] += 1
                patterns.append(pricing.pattern(voyage))
        return bound, patterns
