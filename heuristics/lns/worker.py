"""One thread's search: which engine runs when, at what temperature, and with what prices of loss.

Temperatures are shares of a typical voyage's cost, and prices are multiples of the cost of carrying a
unit. Both were tuned on generated instances.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection

import numpy as np

from mirp.methods.trips import Trip

from ..budget import Budget, Candidate
from ..jit import Array
from ..starting import Start
from ..trade import NONE, Trade
from ..voyages.prices import carrying_costs, hard_loss_price, typical_voyage_cost
from ..voyages.rows import copy_rows, trips_of, write_trip
from .annealing import adopt, anneal, construct, restore
from .polish import polish
from .service_design import design, write_voyages
from .services import Services, new_services
from .state import new_state
from .structures import explore, new_structures, take_over

# Calls in a plan, up to which each structure can be priced by its linear program.
TINY_PLAN, SMALL_PLAN = 20, 50
# Annealing voyages starts at one of these, and ends frozen.
HOT, WARM, MILD, FROZEN = 0.3, 0.045, 0.025, 0.002
STRUCTURE_ROUNDS = 6
# The share of the budget after which there is no time to design new services.
LAST_FRESH_START = 0.45


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)


class Worker:
    def __init__(
        self,
        trade: Trade,
        start: Start,
        seed: tuple[int, ...],
        budget: Budget,
        report: Callable[[str, float | None], None],
    ) -> None:
        self.trade, self.start, self.budget, self.report = trade, start, budget, report
        stops = max((len(trip.ports) - 1 for trip in start.trips), default=0)
        self.state = new_state(trade, seed, len(start.trips), stops)
        self.plan, self.tally = self.state.plan, self.state.tally[0]
        self.unit, self.carrying = typical_voyage_cost(trade), carrying_costs(trade)
        self.ceiling = np.where(trade.silos["hard"], 1e5 * self.carrying, trade.silos["price"])
        self.best = Candidate()
        self.services: Services | None = None

    def search(self) -> Candidate:
        self.begin()
        if self.calls <= SMALL_PLAN:
            self.anneal(0.05 if self.calls <= TINY_PLAN else 0.2, HOT)
        if self.calls <= SMALL_PLAN:
            self.explore_structures()
        elif not self.budget.halt[0]:
            self.search_large_plan()
        return self.best

    def search_large_plan(self) -> None:
        """Try the greedy start and regular services briefly, which gives a valid plan early. Go on with the better."""
        budget, ports = self.budget, len(self.trade.ports)
        free = self.anneal(0.03, WARM if self.start.trips else HOT, 400 * ports, insist=False)
        # With no valid plan yet, a trial that the clock cuts short is wasted, so it may take most of the time.
        designing, annealing = (0.45, 0.25) if self.best.shortfall else (0.08, 0.05)
        self.design_services(designing, 2.0, 12_000 * ports)
        regular = self.anneal(annealing, WARM, 600 * ports)
        if free < 0.98 * regular:
            self.go_back_to_best()
            self.anneal(0.6, HOT)
        while budget.spent < LAST_FRESH_START:
            # With no valid plan yet, leave more time to find one.
            self.design_services(0.3 if self.best.shortfall else 0.4, 3.0, 150_000 * ports)
            self.anneal(0.25, WARM, 20_000 * ports)
        self.go_back_to_best()
        # The linear program's time grows with the square of the plan.
        polishing = 2 * (self.calls / 1400) ** 2
        affordable = polishing <= 0.05 * budget.in_seconds + 0.02
        self.anneal(0.99 - budget.spent - affordable * 2 * polishing / budget.in_seconds, MILD)
        if affordable and not budget.halt[0]:
            seconds = math.inf if budget.moves else budget.seconds_left
            if polish(self.trade, self.plan, self.state.rows, 1e3 * self.carrying.max(), seconds, budget.halt):
                restore(self.state)
                self.harvest()

    @property
    def calls(self) -> int:
        voyages = self.plan.voyages[len(self.trade.ships) : self.state.rows]
        return int((voyages["last"] + 1)[voyages["ship"] != NONE].sum())

    def set_prices(self, prices: Array) -> None:
        stocks = self.plan.stocks
        stocks["price"] = np.minimum(prices, self.ceiling)
        penalty = ((stocks["price"] - self.trade.silos["price"]) * stocks["lost"]).sum()
        self.tally.penalty = self.plan.totals[0].penalty = penalty

    def load(self, trips: list[Trip], unsound_ships: Collection[int] = ()) -> None:
        """Start afresh from these voyages, changing them where they do not fit."""
        self.plan.voyages["ship"][: self.state.rows] = self.plan.voyages["next"][: self.state.rows] = NONE
        restore(self.state)
        for trip in sorted(trips, key=lambda trip: (not trip.laden, trip.times[0][0])):
            write_trip(self.plan, 3 * self.state.rows, trip)
            adopt(self.state, trip.ship not in unsound_ships and len(set(trip.ports[1:])) == len(trip.ports) - 1)

    def begin(self) -> None:
        self.set_prices(np.where(self.trade.silos["hard"], 10 * self.carrying, np.inf))
        self.load(self.start.trips, self.start.unsound_ships)
        construct(self.state, self.budget.halt)
        self.harvest()

    def go_back_to_best(self) -> None:
        if not self.budget.halt[0]:
            self.load(self.best.trips)
            restore(self.state)

    def harvest(self) -> None:
        """Go back to the best plan since the last harvest, price it exactly, and keep it if it is the best of all."""
        copy_rows(self.plan, 2 * self.state.rows, 0, self.state.rows)
        restore(self.state)
        self.keep(self.tally.best_shortfall, self.tally.best, lambda: trips_of(self.plan, len(self.trade.ships)))

    def keep(self, shortfall: float, cost: float, trips: Callable[[], list[Trip]]) -> None:
        if Candidate(shortfall, cost) < self.best:
            self.best = Candidate(float(shortfall), float(cost), trips())
            self.report("searching", None if shortfall else cost)

    def design_services(self, share: float, heat: float, most_moves: float) -> None:
        trade, state, ships = self.trade, self.state, len(self.trade.ships)
        if self.services is None:
            self.services = new_services(
                trade, self.carrying.copy(), min(trade.max_calls, self.plan.stops.shape[1] - 1, 6)
            )
        services, weights, before = self.services, np.ones(len(trade.silos)), 0.0
        for progress, moves in self.budget.stage(share, 5000, most_moves):
            weights = np.maximum(1, weights * np.exp((progress - before) * np.where(services.stocks["short"], 2, -2)))
            services.price[:] = np.minimum(self.carrying * weights * _between(1.2, 3, progress), self.ceiling)
            temperature, before = self.unit * _between(heat, 0.25, progress), progress
            design(services, state.neighbours, state.sources, state.dice, moves, temperature, self.budget.halt)
            self.report("designing services", None)
        if not self.budget.halt[0]:
            self.load(trips_of(self.plan, rows=range(ships, ships + write_voyages(services, self.plan))))
            restore(state)

    def anneal(self, share: float, heat: float, most_moves: float = math.inf, insist: bool = True) -> float:
        """Loss starts cheap, so that routes can change, and gets dearer: most of all where it persists.

        Returns the cost reached, with a penalty for any shortfall.
        """
        budget, tally, stocks, before = self.budget, self.tally, self.plan.stocks, 0.0
        self.set_prices(2 * self.carrying)
        tally.firm = False
        for progress, moves in budget.stage(0.93 * share, 500, most_moves):
            pressure = max(0.0, (progress - 0.6) / 0.4)
            floor = self.carrying * _between(2, 3, progress) * _between(1, 12, pressure)
            drift = np.exp((progress - before) * np.where(stocks["lost"] > 5e-4, 5, -2))
            self.set_prices(np.maximum(floor, stocks["price"] * drift))
            tally.focus = 0.7 if pressure and self.plan.totals[0].short else 0.4
            tally.growth, before = 0.003 * (pressure > 0), progress
            anneal(self.state, moves, self.unit * _between(heat, FROZEN, progress), budget.halt)
            self.report("searching", None)
        tally.focus, tally.growth = 0.95, 0.002
        last_chance = budget.spent > LAST_FRESH_START and self.best.shortfall > 0
        patience, most = (1.0, math.inf) if last_chance else (insist * min(0.15, 2 * share), 5 * most_moves)
        for _, moves in budget.stage(patience, 500, most):
            if tally.best_shortfall == 0:
                break
            anneal(self.state, moves, 0.08 * self.unit, budget.halt)
        self.harvest()
        # Offers that were not taken up leave ships idle. Fitting firm cargoes removes most of that.
        tally.firm, tally.focus = True, 0.4
        for _, moves in budget.stage(0.07 * share, 500, 0.1 * most_moves):
            anneal(self.state, moves, 0.5 * FROZEN * self.unit, budget.halt)
        self.harvest()
        return float(tally.best + 5 * self.carrying.mean() * tally.best_shortfall)

    def explore_structures(self) -> None:
        """Several rounds of annealing, at different prices of loss. Every other one starts from the best plan."""
        trade, price, turn = self.trade, hard_loss_price(self.trade), 0
        search = new_structures(trade, self.plan, self.state.dice, 1e-8 * self.unit)
        take_over(search, self.plan, 0)
        tally, heat = search.tally[0], HOT if self.calls <= TINY_PLAN else HOT / 3
        for progress, moves in self.budget.stage(1.0, 200):
            number, phase = divmod(progress * STRUCTURE_ROUNDS, 1)
            if number > turn and number % 2 and tally.best < np.inf:
                take_over(search, search.plan, 2 * search.rows)
            turn = int(number)
            explore(
                search,
                moves,
                self.unit * _between(heat, heat / 20, phase),
                price * (6, 2, 20)[turn % 3],
                self.budget.halt,
            )
            self.keep(tally.best_penalty, tally.best, lambda: trips_of(search.plan, len(trade.ships), 2 * search.rows))
            self.report("searching", None)
