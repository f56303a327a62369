"""Choose the fleet's services by column generation, and improve the choice a few ships at a time."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.tables import Array
from mirp.methods.voyages import Voyage
from mirp.runtime.budget import Budget
from mirp.runtime.rng import new_rng

from ...core.prices import needs_of, typical_voyage_cost
from ..neighbours import Neighbours
from .master import IN_USE, Master, Rows
from .pricing import sail_services, seek_services, work_out_margins
from .state import TINY, new_services

# Ports are first priced at this share of their loss. This share of the last prices is kept in the next.
FIRST_PRICES, SMOOTHING = 0.5, 0.5
# For each walk in search of services: its moves, and its temperature in units.
WALK_MOVES, WALK_HEAT = 100, 1.1
# A dive fixes this share of the open ships in a step, and goes on while it is within this many units of the best.
DIVE_SHARE, DIVE_MARGIN = 0.12, 1.0
# The least and the most ships whose services are chosen again, and the rounds of column generation for them.
SHIPS_FREED, PART_ROUNDS = (6, 16), 3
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
    def __init__(self, data: ProblemData, neighbours: Neighbours, seed: tuple[int, ...], budget: Budget) -> None:
        self.data, self.budget = data, budget
        voyages = needs_of(data.silos).sum() / data.ships["capacity"].sum()
        self.unit = typical_voyage_cost(data) * max(1, voyages / VOYAGES)
        self.services, self.rng = (
            new_services(data, neighbours, new_rng(*seed), budget.halt),
            np.random.default_rng(seed),
        )
        self.chosen: list[int] = []
        self.duals, self.cost, self.until = np.zeros(0), np.inf, 1.0

    def set_weights(self, weights: Array, fine: float = 0.0) -> None:
        """Price loss anew. The most promising services found so far are sailed again at these prices."""
        services, trial = self.services, self.services.trial[0]
        silos, self.weights, trial.fine = self.data.silos, weights, fine
        services.silos["price"] = np.where(silos["hard"], weights, np.minimum(weights, silos["price"]))
        self.rows = Rows.of(self.data, services.silos["price"], weights, fine)
        if len(self.duals):
            self.rows.set_prices(services, self.duals)
            kept = np.setdiff1d(
                np.argsort(self._margins(), kind="stable")[: int(POOL_KEPT * len(services.pool))], self.chosen
            )
            rows = services.pool[np.concatenate([self.chosen, kept]).astype(np.int64)]
        else:
            rows = self._direct_services()
            self.duals = (
                np.where(np.arange(len(self.rows.penalty)) < len(self.data.ports), self.rows.penalty, 0) * FIRST_PRICES
            )
        services.pool[: len(rows)], services.memo["key"], trial.found = rows, 0, len(rows)
        self._sail(np.arange(len(rows)), together=False)
        self.chosen = list(range(len(self.chosen)))
        self.cost = self._cost_of(self.chosen)

    def _direct_services(self) -> Array:
        """For each port, a ship that sails there and back."""
        data, rows = self.data, []
        for port in np.flatnonzero(self.rows.lifts.any(axis=1)):
            product = self.rows.lifts[port].argmax()
            for source in self.services.neighbours.sources[port]:
                ships = np.flatnonzero(data.terms["admitted"][:, port] & data.terms["admitted"][:, source])
                if data.goods[source, product].handled and len(ships):
                    rows.append(np.full(self.services.pool.shape[1], NONE))
                    rows[-1][:3] = self.rng.choice(ships), *(source * len(data.ports) + np.array([source, port]))
                    break
        return np.array(rows, np.int64).reshape(-1, self.services.pool.shape[1])

    def _cost_of(self, chosen: list[int]) -> float:
        totals = self.rows.columns(self.services.pool[chosen]).sum(axis=0)
        return float(self.services.costs[chosen].sum()) + self.rows.penalty_of(totals)

    def _generate(self, master: Master, duals: Array, rounds: int, starts: Array) -> Array:
        """Rounds of seeking services and solving again. Returns the duals, smoothed over the rounds."""
        services = self.services
        ports = int(np.count_nonzero((self.rows.lower > master.taken)[: len(self.data.ports)]))
        for _ in range(rounds):
            if self.budget.spent >= self.until or not ports:
                break
            master.set_prices(duals)
            margin = self._margins()
            promising = self.rng.permutation(_least(margin, ports, np.inf))[
                : max(int(FRESH_STARTS * ports), ports - len(starts))
            ]
            starts = np.union1d(starts, promising)
            seek_services(services, starts, WALK_MOVES, WALK_HEAT * self.unit)
            self.budget.moves_made += len(starts) * WALK_MOVES
            master.set_prices(master.duals if len(master.members) else duals)
            margin = self._margins()
            master.drop(margin[master.members] > LEAVING * self.unit)
            margin[master.members] = np.inf
            master.add(_least(margin, JOINING * ports, 0.0 if len(master.members) else np.inf))
            master.solve()
            duals = SMOOTHING * duals + (1 - SMOOTHING) * master.duals
            starts = np.setdiff1d(master.members[master.values > IN_USE], master.fixed)
        return duals

    def _dive(self, master: Master, duals: Array) -> None:
        """Fix services a few at a time, and seek new ones for what is left. Keep the result if it is better."""
        while master.cost < self.cost + DIVE_MARGIN * self.unit and not self.budget.halt[0]:
            if not master.fix_largest(max(1, int(DIVE_SHARE * (len(self.data.ships) - len(master.fixed))))):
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
            self.set_weights(self.weights, self.services.trial[0].fine)
            kept = places
        master, freed = (
            Master(self.services, self.rows, kept, self.unit),
            np.setdiff1d(self.chosen, kept).astype(np.int64),
        )
        master.set_prices(self.duals)
        master.add(
            np.union1d(_least(self._margins(), FIRST_MEMBERS * (len(self.data.ships) - len(kept)), np.inf), freed)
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
        self.until, chosen, rng = until, np.array(self.chosen, np.int64), self.rng
        # Even a part with nothing to seek takes time, so it must use up an iteration limit.
        self.budget.moves_made += WALK_MOVES
        freed = rng.integers(*SHIPS_FREED, endpoint=True)
        if len(chosen) <= freed:
            self.design_all(PART_ROUNDS, until)
            return
        losses = self.hard_losses()
        self.rows.set_prices(self.services, self.duals)
        served = self.rows.columns(self.services.pool[chosen])[:, : len(self.data.ports)] > 0
        poverty = np.maximum(self._margins()[chosen], 0) + LEAST_POVERTY * self.unit
        left_out = self.rows.lifts.any(axis=1) & ~served.any(axis=0)
        chances = poverty @ served + poverty.sum() * left_out
        if losses.any() and rng.random() < (LOSS_FIRST if self.services.trial[0].fine else 1 - LOSS_FIRST):
            chances = np.sqrt(losses)
        centre = rng.choice(len(chances), p=chances / chances.sum())
        distance = np.where(served, self.data.distance[centre], np.inf).min(axis=1)
        order = np.argsort(distance.argsort().argsort() * rng.random(len(chosen)) / np.sqrt(poverty))
        self._solve_part(chosen[order[freed:]].tolist(), PART_ROUNDS)

    def hard_losses(self) -> Array:
        """At each discharge port."""
        self._sail(np.array(self.chosen, np.int64), together=True)
        silos, states = self.data.silos, self.services.silos
        lost = states["lost"] + np.maximum(silos["total"] - states["level"], 0)
        counted = silos["hard"] & ~self.data.ports["loading"][silos["port"]] & (lost > TINY)
        return np.bincount(silos["port"], lost * counted, len(self.data.ports))

    def voyages(self) -> list[Voyage]:
        """Of the chosen services."""
        self._sail(np.array(self.chosen, np.int64), together=True)
        services, count, found = self.services, self.services.trial[0].calls, []
        loading, cargo = self.data.ports["loading"].tolist(), services.sailed_cargo[:count].tolist()
        for call, (ship, port, start, end) in enumerate(services.sailed[:count].tolist()):
            if loading[port]:
                stowage = services.sailed_stowage[call, : self.data.ships[ship].holds].tolist()
                found.append(Voyage(ship, False, stowage, [], []))
            found[-1].ports.append(port)
            found[-1].cargo.append(cargo[call])
            found[-1].times.append((start, end))
        return found

    def _sail(self, chosen: Array, together: bool) -> None:
        self.services.port_prices[:] = 0  # No port is taken.
        sail_services(self.services, chosen, together)

    def _margins(self) -> Array:
        services = self.services
        margins = services.costs[: services.trial[0].found].copy()
        work_out_margins(services.pool, services.port_prices.ravel(), services.ship_prices, margins)
        return margins


def _least(margin: Array, count: int, under: float) -> Array:
    """The services with the least margins."""
    least = np.flatnonzero(margin < under)
    return least if len(least) <= count else np.sort(least[np.argpartition(margin[least], count)[:count]])
