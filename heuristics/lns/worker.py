"""One thread's search: which engine runs when, at what temperature, and with what prices of loss."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import math

import numpy as np

from ..jit import Array
from ..trade import NONE, Trade
from mirp.trips import Trip
from ..voyages.rows import copy_rows, trips_of, write_trip
from ..voyages.prices import carrying_costs, hard_loss_price, typical_voyage_cost
from .annealing import adopt, anneal, construct, restore
from ..budget import Budget, Candidate
from .polish import polish
from .service_design import design, write_voyages
from .services import new_services
from ..starting import Start
from .state import new_state
from .structures import MOST_CALLS, explore, new_structures, take_over
from .tuning import VALUES as V

TINY_PLAN, SMALL_PLAN = 20, 50


class Worker:
    def __init__(self, trade: Trade, start: Start, seed: tuple[int, ...], budget: Budget, report: Callable[[str, float | None], None]) -> None:
        self.trade, self.start, self.budget, self.report = trade, start, budget, report
        stops = max((len(trip.ports) - 1 for trip in start.trips), default=0)
        self.state = new_state(trade, seed, len(start.trips), stops)
        self.plan, self.tally = self.state.plan, self.state.tally[0]
        self.unit, self.carrying = typical_voyage_cost(trade), carrying_costs(trade)
        self.ceiling = np.where(trade.silos["hard"], 1e5 * self.carrying, trade.silos["price"])
        self.best, self.services = Candidate(), None

    def search(self) -> Candidate:
        self.begin()
        if self.calls <= SMALL_PLAN:
            self.anneal(0.05 if self.calls <= TINY_PLAN else 0.25, V[66])
        if self.calls <= SMALL_PLAN:
            self.explore_structures(1.0)
        elif not self.budget.halt[0]:
            self.search_large_plan()
        return self.best

    def search_large_plan(self) -> None:
        """Try both starts briefly, which also gives a valid plan early, and go on with the better."""
        ports = len(self.trade.ports)
        free = self.anneal(0.03, V[21] if self.start.trips else V[66], 3000 * ports)
        self.design_services(0.06, V[52], V[70] * ports)
        regular = self.anneal(0.05, V[21], 3000 * ports)
        if free < 0.98 * regular:
            self.load(self.best.trips, set())
            self.anneal(0.6, V[66])
        else:
            while self.budget.spent < 0.4:
                self.design_services(V[49], V[71], V[72] * ports)
                self.anneal(0.3, V[21], V[73] * ports)
        if not self.budget.halt[0]:
            self.load(self.best.trips, set())
            affordable = self.polish_seconds <= 0.05 * self.budget.in_seconds + 0.02
            self.anneal(0.99 - self.budget.spent - 2 * affordable * self.polish_seconds / self.budget.in_seconds, V[74])
            if affordable:
                self.polish()

    @property
    def polish_seconds(self) -> float:
        return 2 * (self.calls / 1400) ** 2

    def polish(self) -> None:
        seconds = math.inf if self.budget.moves else self.budget.seconds_left
        if polish(self.trade, self.plan, self.state.rows, 1e3 * self.carrying.max(), seconds, self.budget.halt):
            restore(self.state)
            self.harvest()

    @property
    def calls(self) -> int:
        voyages = self.plan.voyages[len(self.trade.ships) : self.state.rows]
        return int((voyages["last"] + 1)[voyages["ship"] != NONE].sum())

    def set_prices(self, prices: Array) -> None:
        stocks = self.plan.stocks
        stocks["price"] = np.minimum(prices, self.ceiling)
        penalty = (stocks["price"] - self.trade.silos["price"]) @ stocks["lost"]
        self.tally.penalty = self.plan.totals[0].penalty = penalty

    def load(self, trips: list[Trip], unsound_ships: set[int]) -> None:
        """Start afresh from these voyages, changing them where they do not fit."""
        self.plan.voyages["ship"][: self.state.rows] = self.plan.voyages["next"][: self.state.rows] = NONE
        restore(self.state)
        for trip in sorted(trips, key=lambda trip: (not trip.laden, trip.times[0])):
            write_trip(self.plan, 3 * self.state.rows, trip)
            adopt(self.state, trip.ship not in unsound_ships and len(set(trip.ports[1:])) == len(trip.ports) - 1)

    def begin(self) -> None:
        self.set_prices(np.where(self.trade.silos["hard"], 10 * self.carrying, np.inf))
        self.load(self.start.trips, self.start.unsound_ships)
        construct(self.state, self.budget.halt)
        self.harvest()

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
        self.services = services = self.services or new_services(trade, self.carrying.copy(), min(trade.max_calls, self.plan.stops.shape[1] - 1, 6))
        services.fleet["port"][:ships], services.fleet["free"][:ships] = trade.ships["start_port"], trade.ships["start_time"]
        services.stocks["opening"] = trade.silos["initial"] / trade.silos["rate"]
        weights, before = np.ones(len(trade.silos)), 0.0
        for progress, moves in self.budget.stage(share, 5000, most_moves):
            weights = np.maximum(1, weights * np.exp((progress - before) * np.where(services.stocks["short"], V[62], -V[63])))
            services.price[:], before = np.minimum(self.carrying * weights * V[50] * (V[51] / V[50]) ** progress, self.ceiling), progress
            design(services, state.neighbours, state.sources, state.dice, moves, self.unit * heat * (V[53] / heat) ** progress, self.budget.halt)
        count = write_voyages(services, self.plan)
        self.load(trips_of(self.plan, rows=range(ships, ships + count)), set())

    def anneal(self, share: float, heat: float, most_moves: float = math.inf) -> float:
        self.set_prices(self.carrying * 3 * V[27])
        self.tally.firm, before = False, 0.0
        for progress, moves in self.budget.stage(share * 0.93, 500, most_moves):
            pressing = max(0, (progress - 1 + V[43]) / V[43])
            floor = self.carrying * 3 * V[27] * V[42] ** progress * V[44] ** pressing
            stocks = self.plan.stocks
            self.set_prices(np.maximum(floor, stocks["price"] * np.exp((progress - before) * np.where(stocks["lost"] > 5e-4, V[28], -V[29]))))
            short = self.plan.totals[0].short
            self.tally.focus, self.tally.growth, before = V[58] if short and pressing else V[60], V[59] * (pressing > 0), progress
            anneal(self.state, moves, self.unit * heat * (V[22] / heat) ** progress, self.budget.halt)
        self.tally.focus = 0.95
        for _, moves in self.budget.stage(share * 0.5, 500, 0.5 * most_moves):
            if self.tally.best_shortfall == 0:
                break
            anneal(self.state, moves, 0.02 * self.unit, self.budget.halt)
        self.harvest()
        self.tally.firm, self.tally.focus = True, V[60]
        for _, moves in self.budget.stage(share * 0.07, 500, 0.1 * most_moves):
            anneal(self.state, moves, 1e-3 * self.unit, self.budget.halt)
        self.harvest()
        return self.tally.best + 5 * self.carrying.mean() * self.tally.best_shortfall

    def explore_structures(self, share: float) -> None:
        trade, price = self.trade, hard_loss_price(self.trade)
        search = new_structures(trade, self.plan, self.state.dice, 1e-8 * self.unit)
        take_over(search, self.plan, 0)
        tally, cycle = search.tally[0], 0
        for progress, moves in self.budget.stage(share, 200):
            number, phase = divmod(progress * V[67], 1)
            if number > cycle and number % 2:
                take_over(search, search.plan, 2 * search.rows)
            cycle = number
            explore(search, moves, self.unit * V[68] * (V[69] / V[68]) ** phase, price * (6, 2, 20)[int(cycle) % 3], self.budget.halt)
            self.keep(tally.best_penalty, tally.best, lambda: trips_of(search.plan, len(trade.ships), 2 * search.rows))
