"""Choose the fleet's services by column generation, and improve the choice a few ships at a time."""

from __future__ import annotations

import numpy as np

from ...core.schedule import Schedule
from ...core.stocks import FORGIVEN_LOSS
from ...core.stores import needs_of
from ...core.trade import NONE
from ...runtime.budget import Budget
from ...runtime.jit import Array
from ..state import Search, wheel_of
from ..tuning import Tuning
from .master import IN_USE, Master, Rows
from .pricing import margins, new_services, sail_services, seek_services

# For each open port: the least number of walks in a round that begin outside the solution, and the most services
# that join the program. A program begins with so many for each open ship.
FRESH_STARTS, JOINING, FIRST_MEMBERS = 0.1, 3, 40
# A service leaves the program when its margin is this many units.
LEAVING = 12
# A unit is the cost of a voyage or, if a ship sails more than this many, that share of them all.
VOYAGES = 14
# The pool is thinned when it is this full, to this share.
POOL_FULL, POOL_KEPT = 0.9, 0.05
# Any service counts as this much poorer, in voyages. While loss is fined, ships are freed around one this often.
LEAST_POVERTY, LOSS_FIRST = 0.1, 0.7


class Designer:
    def __init__(self, search: Search, plan: Schedule, tuning: Tuning, budget: Budget, unit: float) -> None:
        self.trade, self.tuning, self.budget = search.plan.trade, tuning, budget
        self.unit = unit * max(1, needs_of(self.trade.silos).sum() / self.trade.ships["capacity"].sum() / VOYAGES)
        self.services, self.wheel = new_services(search, plan), wheel_of("services", tuning.without)
        self.dice = np.random.default_rng(search.dice.view(np.uint64))
        self.chosen: list[int] = []
        self.duals, self.cost, self.until = np.zeros(0), np.inf, 1.0

    def set_weights(self, weights: Array, fine: float = 0.0) -> None:
        """Price loss anew. The most promising services found so far are sailed again at these prices."""
        services, trial = self.services, self.services.trial[0]
        services.search.plan.stocks["weight"], trial.fine = weights, fine
        self.rows = Rows.of(self.trade, weights)
        if len(self.duals):
            self.rows.set_prices(services, self.duals)
            kept = np.setdiff1d(
                np.argsort(margins(services), kind="stable")[: int(POOL_KEPT * len(services.pool))], self.chosen
            )
            rows = services.pool[np.concatenate([self.chosen, kept]).astype(np.int64)]
        else:
            rows = self._direct_services()
            self.duals = (
                np.where(np.arange(len(self.rows.penalty)) < len(self.trade.ports), self.rows.penalty, 0)
                * self.tuning.first_prices
            )
        services.pool[: len(rows)], services.memo["key"], trial.found = rows, 0, len(rows)
        sail_services(services, np.arange(len(rows)), together=False)
        self.chosen = list(range(len(self.chosen)))
        self.cost = self._cost_of(self.chosen)

    def _direct_services(self) -> Array:
        """For each port, a ship that sails there and back."""
        trade, rows = self.trade, []
        for port in np.flatnonzero(self.rows.lifts.any(axis=1)):
            for source in self.services.search.sources[trade.ports[port].first_silo]:
                ships = np.flatnonzero(trade.terms["admitted"][:, port] & trade.terms["admitted"][:, source])
                if source != NONE and len(ships):
                    rows.append(np.full(self.services.pool.shape[1], NONE))
                    rows[-1][:3] = self.dice.choice(ships), *(source * len(trade.ports) + np.array([source, port]))
                    break
        return np.array(rows, np.int64).reshape(-1, self.services.pool.shape[1])

    def _cost_of(self, chosen: list[int]) -> float:
        totals = self.rows.columns(self.services.pool[chosen]).sum(axis=0)
        return float(self.services.costs[chosen].sum()) + self.rows.penalty_of(totals)

    def _generate(self, master: Master, duals: Array, rounds: int, starts: Array) -> Array:
        """Rounds of seeking services and solving again. Returns the duals, smoothed over the rounds."""
        services, tuning = self.services, self.tuning
        ports = int(np.count_nonzero((self.rows.lower > master.taken)[: len(self.trade.ports)]))
        for _ in range(rounds):
            if self.budget.spent >= self.until or not ports:
                break
            master.set_prices(duals)
            margin = margins(services)
            promising = self.dice.permutation(_least(margin, ports, np.inf))[
                : max(int(FRESH_STARTS * ports), ports - len(starts))
            ]
            starts = np.union1d(starts, promising)
            seek_services(services, self.wheel, starts, tuning.pricing_moves, tuning.pricing_heat * self.unit)
            self.budget.moves_made += len(starts) * tuning.pricing_moves
            master.set_prices(master.duals if len(master.members) else duals)
            margin = margins(services)
            master.drop(margin[master.members] > LEAVING * self.unit)
            margin[master.members] = np.inf
            master.add(_least(margin, JOINING * ports, 0.0 if len(master.members) else np.inf))
            master.solve()
            duals = tuning.smoothing * duals + (1 - tuning.smoothing) * master.duals
            starts = np.setdiff1d(master.members[master.values > IN_USE], master.fixed)
        return duals

    def _dive(self, master: Master, duals: Array) -> None:
        """Fix services a few at a time, and seek new ones for what is left. Keep the result if it is better."""
        while master.cost < self.cost + self.tuning.dive_margin * self.unit and not self.budget.halt[0]:
            if not master.fix_largest(
                max(1, int(self.tuning.dive_share * (len(self.trade.ships) - len(master.fixed))))
            ):
                break
            starts = np.setdiff1d(master.members[master.values > IN_USE], master.fixed)
            master.solve()
            duals = self._generate(master, duals, 1, starts)
        if (cost := self._cost_of(master.fixed)) < self.cost:
            self.chosen, self.cost = master.fixed, cost

    def _solve_part(self, kept: list[int], rounds: int, dive: bool = True) -> Array:
        """Choose again for all but the `kept` services. Returns the duals before the dive."""
        if self.services.trial[0].found > POOL_FULL * len(self.services.pool):
            places = [self.chosen.index(service) for service in kept]
            self.set_weights(self.services.search.plan.stocks["weight"].copy(), self.services.trial[0].fine)
            kept = places
        master, freed = (
            Master(self.services, self.rows, kept, self.unit),
            np.setdiff1d(self.chosen, kept).astype(np.int64),
        )
        master.set_prices(self.duals)
        master.add(
            np.union1d(
                _least(margins(self.services), FIRST_MEMBERS * (len(self.trade.ships) - len(kept)), np.inf), freed
            )
        )
        master.solve()
        duals = self._generate(master, self.duals, rounds, freed)
        if dive:
            self._dive(master, duals)
        return duals

    def design_all(self, rounds: int, until: float, dive: bool = True) -> None:
        """`until` is the share of the budget after which no more services are sought."""
        self.until = until
        self.duals = self._solve_part([], rounds, dive)

    def improve(self, until: float) -> None:
        """Free some ships around a loss, a port left out or a poor service, and choose their services again."""
        self.until, chosen, dice = until, np.array(self.chosen, np.int64), self.dice
        # Even a part with nothing to seek takes time, so it must use up an iteration limit.
        self.budget.moves_made += self.tuning.pricing_moves
        freed = dice.integers(*self.tuning.ships_freed, endpoint=True)
        if len(chosen) <= freed:
            self.design_all(self.tuning.part_rounds, until)
            return
        losses = self.hard_losses()
        self.rows.set_prices(self.services, self.duals)
        served = self.rows.columns(self.services.pool[chosen])[:, : len(self.trade.ports)] > 0
        poverty = np.maximum(margins(self.services)[chosen], 0) + LEAST_POVERTY * self.unit
        left_out = self.rows.lifts.any(axis=1) & ~served.any(axis=0)
        chances = poverty @ served + poverty.sum() * left_out
        if losses.any() and dice.random() < (LOSS_FIRST if self.services.trial[0].fine else 1 - LOSS_FIRST):
            chances = np.sqrt(losses)
        centre = dice.choice(len(chances), p=chances / chances.sum())
        distance = np.where(served, self.trade.distance[centre], np.inf).min(axis=1)
        order = np.argsort(distance.argsort().argsort() * dice.random(len(chosen)) / np.sqrt(poverty))
        self._solve_part(chosen[order[freed:]].tolist(), self.tuning.part_rounds)

    def hard_losses(self) -> Array:
        """At each discharge port."""
        silos, lost = self.trade.silos, self.sail().stocks["lost"]
        counted = silos["hard"] & ~self.trade.ports["loading"][silos["port"]] & (lost > FORGIVEN_LOSS)
        return np.bincount(silos["port"], lost * counted, len(self.trade.ports))

    def sail(self) -> Schedule:
        """The schedule with the chosen services' voyages."""
        sail_services(self.services, np.array(self.chosen, np.int64), together=True)
        return self.services.search.plan


def _least(margin: Array, count: int, under: float) -> Array:
    """The services with the least margins."""
    least = np.flatnonzero(margin < under)
    return least if len(least) <= count else np.sort(least[np.argpartition(margin[least], count)[:count]])
