"""Anneal a population of plans: each is cooled by itself, and dear ones give way to copies of cheap ones.

The scheme is population annealing: Hukushima and Iba, AIP Conference Proceedings 690, 2003.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from mirp.runtime.budget import MOVES_A_SECOND, Budget

from .annealing import adopt, anneal, wheel_of
from .network import NONE, TINY, Network, typical_leg
from .routes import BEST, PRESENT, Itineraries, Routes, copy_plan, itineraries_of, new_routes, write_route
from .tuning import Tuning

# Tries for each vessel to fit its first cargo.
FIRST_TRIES = 50


class Cooler:
    """One thread's annealer. It keeps the best valid plan of all that it has seen, or else the nearest miss."""

    def __init__(
        self, network: Network, seed: tuple[int, ...], budget: Budget, report: Callable[[float], None], tuning: Tuning
    ) -> None:
        self.network, self.budget, self.report, self.tuning = network, budget, report, tuning
        self.rng, self.wheel, self.unit = np.random.default_rng(seed), wheel_of(network), typical_leg(network)
        worth = network.ports["revenue"].max(), network.days["spot_price"].max()
        self.least_fine = np.array(tuning.least_fines) * max(*worth, 2 * self.unit / network.vessels["capacity"].mean())
        self.fines = np.full((len(network.ports), 2), self.least_fine)
        self.breach, self.cost = math.inf, math.inf
        self.best: Itineraries = []

    def take(self, itineraries: Itineraries) -> Routes | None:
        """A plan from these routes. One that cannot be mended is cut down to the vessel's first cargo."""
        network, routes = self.network, new_routes(self.network, int(self.rng.integers(2**62)))
        for vessel, itinerary in enumerate(itineraries):
            write_route(routes, vessel, itinerary)
        for _ in range(FIRST_TRIES * len(network.vessels)):
            if (vessel := adopt(routes)) == NONE:
                self.harvest(routes)
                return routes
            ship = network.vessels[vessel]
            region = network.ports[ship.first_port].region
            port = int(self.rng.choice(network.members[region, : network.ports[region].neighbours]))
            write_route(routes, vessel, [(port, 0, ship.first_cargo)] if ship.first_cargo > TINY else [])
        return None

    def harvest(self, routes: Routes) -> None:
        tally = routes.tally[0]
        layer, found = (BEST, (0.0, tally.best)) if tally.best < math.inf else (PRESENT, (tally.breach, tally.cost))
        if found < (self.breach, self.cost):
            (self.breach, self.cost), self.best = map(float, found), itineraries_of(routes, layer)
            if not self.breach:
                self.report(self.cost)

    def search(self, share: float) -> None:
        """A short annealing of one plan, and then one of as many plans as the time allows."""
        tuning, budget = self.tuning, self.budget
        made, spent = budget.moves_made, budget.spent
        most = tuning.pilot_moves * self.network.periods * len(self.network.vessels)
        self.cool(min(share, tuning.pilot_share), tuning.hot, tuning.cold, most_moves=most)
        left = share - (budget.spent - spent)
        moves = left * (budget.moves_made - made) / max(budget.spent - spent, TINY)
        plans = int(moves / (tuning.moves_an_operation * max(1, sum(map(len, self.best)))))
        self.cool(left, tuning.hot, tuning.cold, min(max(plans, 1), tuning.most_plans))

    def polish(self) -> None:
        """Spend the rest of the budget close to the best plan, with fines that keep it valid."""
        self.least_fine = self.tuning.firm * self.least_fine
        self.fines = np.maximum(self.fines, self.least_fine)
        self.cool(1, self.tuning.mild, self.tuning.frozen)

    def cool(self, share: float, hot: float, cold: float, count: int = 1, most_moves: float = math.inf) -> None:
        """Anneal `count` copies of the best plan."""
        tuning, steps, before = self.tuning, 0, hot * self.unit
        plans = [routes for _ in range(count) if (routes := self.take(self.best))]
        for turn, (progress, moves) in enumerate(self.budget.stage(share, self._batch(share, count), most_moves)):
            temperature, routes = self.unit * hot * (cold / hot) ** progress, plans[turn % count]
            routes.fines[:] = self.fines
            anneal(routes, self.wheel, moves, temperature)
            self.harvest(routes)
            if turn % count == count - 1 and (due := int(progress * tuning.steps) - steps):
                self._adjust_fines(plans, due)
                self._select(plans, 1 / temperature - 1 / before)
                steps, before = steps + due, temperature

    def _batch(self, share: float, count: int) -> int:
        """Few enough moves that every plan has its turn at each step, and that Python stays a small part."""
        moves = share * (self.budget.moves or self.budget.seconds * MOVES_A_SECOND)
        return int(min(max(moves / count / self.tuning.steps, 100), self.tuning.batch))

    def _adjust_fines(self, plans: list[Routes], steps: int) -> None:
        tuning, breached = self.tuning, np.mean([routes.breaches > 0 for routes in plans], axis=0)
        drift = tuning.rise * breached - tuning.fall * (1 - breached)
        self.fines = (self.fines * np.exp(steps * drift)).clip(self.least_fine, tuning.most_fine * self.least_fine)

    def _select(self, plans: list[Routes], cooling: float) -> None:
        """Resample by Boltzmann's weights for this rise in 1 / temperature."""
        costs = np.array([routes.tally[0].cost + (routes.breaches * self.fines).sum() for routes in plans])
        weights = np.exp(-cooling * (costs - costs.min())).cumsum()
        copies = np.diff(np.floor(weights / weights[-1] * len(plans) + self.rng.random()), prepend=0).astype(int)
        parents = np.repeat(np.arange(len(plans)), np.maximum(copies - 1, 0))
        for parent, child in zip(parents, np.flatnonzero(copies == 0), strict=False):
            copy_plan(plans[parent], plans[child])
            adopt(plans[child])
