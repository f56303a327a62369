"""The pattern program's rows for ports: each need is met or lost, in a whole number of calls."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from mirp.analysis.needs import Need, needs_of
from mirp.analysis.reach import Reach
from mirp.data.curves import GRACE
from mirp.highs.program import Program, each

NO_ROW = -1
# A call's cargo has three useful parts and two more. Some of them count as a call, and some need idling.
USEFUL, COUNTS, IDLES = 3, np.array([1, 0, 1, 0, 0]), np.array([0, 0, 1, 0, 1])
# A last call that needs to bring less than this share of a full one is not insisted on, for the sake of the numerics.
LEAST_REMAINDER = 0.01
# The first guess at the price of a call, as a share of its cargo's fare.
CALL_SHARE = 0.1


class Customers:
    """Arrays are by discharge port and product, except those of producers, which are by loading port and product."""

    def __init__(self, reach: Reach) -> None:
        self.data, self.reach, self.horizon = reach.data, reach, reach.data.horizon
        self.numbers = np.flatnonzero(~reach.loading)
        self.needs: dict[tuple[int, int], list[Need]] = defaultdict(list)
        self.producers: dict[tuple[int, int], Need] = {}
        every = needs_of(reach)
        self.unavoidable = sum(need.lost * (need.silo.price or 0) for need in every)
        for need in every:
            if reach.loading[need.port]:
                self.producers[int(reach.sources.searchsorted(need.port)), need.product] = need
            elif need.quantity > need.lost:
                self.needs[int(self.numbers.searchsorted(need.port)), need.product].append(need)
        shape = len(self.numbers), reach.handled.shape[1]
        self.spans, self.rates = np.zeros(shape), np.zeros(shape)
        """Of all silos, needy or not. Rates count only where a ship may pump while the silo drains."""
        for need in (need for need in every if not reach.loading[need.port]):
            at = int(self.numbers.searchsorted(need.port)), need.product
            self.spans[at] = max(self.spans[at], need.quantity if need.order else need.silo.span)
            self.rates[at] = need.silo.rate * self.data.ports["single_berth"][need.port]
        self.need_rows, self.call_rows = np.full(shape, NO_ROW), np.full(shape, NO_ROW)
        self.remainders = np.full(shape, math.inf)
        """What the last call must bring, after the fewest full ones. A call that brings less counts in proportion."""
        self.lift_rows = np.full((len(reach.sources), shape[1], 2), NO_ROW)
        """The least and the most that is lifted."""

    def allowances(self, capacity: float, pace: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What a call can move without idling, and by port the least idle time for each unit beyond that."""
        rate = self.rates.sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            stay = pace * np.where(pace * rate < 1, self.spans.sum(axis=1) / (1 - pace * rate), math.inf)
            idle = np.where(rate > 0, np.maximum(0, 1 / rate - pace), 0)
        return self.spans + self.rates * np.fmin(stay, pace * capacity)[:, None], idle

    def parts(self, sizes: np.ndarray) -> np.ndarray:
        """Split the first of a hold's sizes at the remainder. Unneeded cargo matters only with full loads."""
        counted = np.minimum(sizes[:, :, 0], self.remainders)
        parts = np.dstack([counted, sizes[:, :, 0] - counted, sizes[:, :, 1:]])
        return parts if self.data.full_loads else parts[:, :, :USEFUL]

    def still_needed(self, soonest: np.ndarray) -> np.ndarray:
        """The most that one call can usefully bring, if it starts no sooner than this at each port."""
        most = np.zeros(self.spans.shape)
        for (p, k), needs in self.needs.items():
            if soonest[p] <= self.horizon + GRACE:
                most[p, k] = max(self._needed(need, soonest[p]) for need in needs)
        return most

    def _needed(self, need: Need, soonest: float) -> float:
        if need.order:
            return need.quantity * (soonest <= need.order.latest + GRACE)
        return min(need.quantity - need.lost, need.silo.need_after(soonest, self.horizon))

    def add_rows(self, program: Program, largest: np.ndarray, trip_cost: float) -> None:
        """`largest` is the most that a call brings without idling. A hard limit gets a price that no plan would pay."""
        program.offset += self.unavoidable
        for at, needs in self.needs.items():
            left = [need.quantity - need.lost for need in needs]
            losses = [self._loss(program, need, largest[at], trip_cost) for need in needs]
            self.need_rows[at] = program.row(each(losses), sum(left))
            if largest[at]:
                # Mixed-integer rounding: with one call too few, the remainder is lost or pumped while idling.
                calls = np.ceil(np.array(left) / largest[at] - LEAST_REMAINDER)
                remainders = np.minimum(left - (calls - 1) * largest[at], largest[at])
                self.remainders[at] = remainders.min()
                self.call_rows[at] = program.row(dict(zip(losses, 1 / remainders, strict=True)), calls.sum())
        for at, need in self.producers.items():
            loss = self._loss(program, need, self.reach.capacity[:, at[1]].max(), trip_cost)
            least = program.row({loss: 1}, need.quantity - need.lost)
            self.lift_rows[at] = least, program.row({}, most=need.silo.most_moved(self.horizon))

    def first_prices(self, fares: np.ndarray, largest: np.ndarray) -> dict[int, float]:
        """Low guesses at the rows' prices, from what a unit costs at each port. A row with no guess is left out."""
        prices = {self.need_rows[at]: fares[at[0]] for at in self.needs}
        prices |= {self.call_rows[at]: CALL_SHARE * fares[at[0]] * largest[at] for at in self.needs if largest[at]}
        prices |= {
            self.lift_rows[at][0]: fares.min() for at, need in self.producers.items() if need.quantity > need.lost
        }
        return {int(row): price for row, price in prices.items() if 0 < price < math.inf}

    def _loss(self, program: Program, need: Need, largest: float, trip_cost: float) -> int:
        left, price = need.quantity - need.lost, need.silo.price
        smallest = min(left, largest or left, self.reach.capacity[self.reach.capacity > 0].min(initial=math.inf))
        return program.variable(most=left, cost=trip_cost / (smallest or 1.0) if price is None else price)
