"""One member of the population: a plan under search, with the best that it has been."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mirp.data import ProblemData
from mirp.data.tables import Array
from mirp.methods.voyages import Voyage
from mirp.runtime.rng import new_rng

from ...core.evaluator.routes import Solution, dummy_calls
from ...core.evaluator.solutions import solution_of
from ...core.prices import calls_needed, carrying_costs, typical_voyage_cost, typical_voyage_time
from ..neighbours import Neighbours, neighbours_of
from ..starting import Start
from .annealing import SPARE_ROWS, anneal
from .moves.choosing import ON_FIXED_ROUTES, WEIGHTS, wheel_without
from .state import Search, new_search

# A leg that is not allowed weighs as much as this many voyages.
FORBIDDEN_LEG = 2
# However small a silo or an order is, filling it is taken to cost this share of a voyage.
LEAST_SILO = 0.1
# Being late by a typical voyage's time weighs as much as this many voyages: at any call, and at one with a fixed start.
WARP, FIXED_WARP = 3, 15


@dataclass(frozen=True)
class Problem:
    """What the replicas of one run share."""

    data: ProblemData
    start: Start
    halt: Array
    without: frozenset[str] = frozenset()
    """For measuring: moves, `services`, `population` or `program`."""

    @cached_property
    def unit(self) -> float:
        """The cost of a typical voyage, in which temperatures and fines are given."""
        return typical_voyage_cost(self.data)

    @cached_property
    def carrying(self) -> Array:
        """A cargo may cost a change too, and no price of changes may outbid a hard limit."""
        spans = np.where(self.data.silos["span"] > 0, self.data.silos["span"], np.inf)
        carrying = np.maximum(carrying_costs(self.data), LEAST_SILO * self.unit / spans)
        return carrying * (1 + self.start.change_price / self.unit)

    @cached_property
    def neighbours(self) -> Neighbours:
        return neighbours_of(self.data)

    @cached_property
    def former(self) -> Solution:
        return solution_of(self.data, self.start.voyages if self.start.change_price else [], kept=True, fresh=True)


class Pressure(NamedTuple):
    """How hard a search presses for a valid plan."""

    least_weight: float
    most_weight: float
    rise: float
    """The factor by which a broken limit's weight rises."""
    fall: float
    """And by which a kept limit's falls."""
    fine: float
    """For any breach, in units of a typical voyage's cost."""
    focus: float
    """How often a move is made at a breach."""
    stirring: float = 1.0
    """The factor on the temperature for such a move."""


class Replica:
    def __init__(self, problem: Problem, seed: tuple[int, ...]) -> None:
        self.problem, data, start = problem, problem.data, problem.start
        is_of_use = {
            "revert": start.change_price > 0,
            "change_speed": data.ships["can_slow"].any(),
            "shift_run": start.keeps_routes,
        }
        useless = {name for name, useful in is_of_use.items() if not useful}
        self.wheel = wheel_without(
            problem.without | useless | (WEIGHTS.keys() - ON_FIXED_ROUTES if start.keeps_routes else set())
        )
        self.spare = 2 * SPARE_ROWS + len(problem.former.calls)
        self.search = self._new_search(dummy_calls(data) + self.spare + int(calls_needed(data)), new_rng(*seed))
        self.settings.least_weight, self.settings.most_weight = 1.0, np.inf
        self.settings.keeps_routes = start.keeps_routes
        prices, unit = self.search.routes.prices[0], problem.unit + start.change_price
        self.settings.unit, self.settings.change_price = unit, start.change_price
        time_price = unit / typical_voyage_time(data)
        prices.time, prices.fixed_time, prices.leg = WARP * time_price, FIXED_WARP * time_price, FORBIDDEN_LEG * unit
        prices.quantity = problem.carrying.mean() if len(problem.carrying) else 1.0

    @property
    def status(self) -> Any:
        return self.search.status[0]

    @property
    def settings(self) -> Any:
        return self.search.settings[0]

    @property
    def rank(self) -> tuple[float, float]:
        """Of its best plan: by how much that breaks the rules, and its cost."""
        return float(self.status.best_breach), float(self.status.best_cost)

    @property
    def objective(self) -> float:
        """Of its present plan: the cost, with the price of its breaches."""
        return float(self.search.routes.totals[0].objective)

    @property
    def breaches(self) -> int:
        return int(self.search.routes.totals[0].breaches)

    @property
    def calls(self) -> int:
        return int(self.search.routes.calls["live"].sum())

    def set_weights(self, weight: float) -> None:
        """Of all limits, in units of the cost of carrying."""
        routes = self.search.routes
        routes.prices[0].weight, routes.silos["weight"] = weight, weight * self.problem.carrying

    def restart(self, rng: Array, weight: float) -> None:
        """Put back all that a plan loaded next would inherit."""
        self.search.rng[:] = rng
        self.status.since_adapting, self.status.faulty = 0, 0
        self.set_weights(weight)

    def best(self) -> Solution:
        """A copy of its best plan."""
        rows = self.search.routes.counts[0].top
        return Solution(*(table[:rows].copy() for table in self.search.best))

    def press(self, pressure: Pressure) -> None:
        settings = self.settings
        settings.least_weight, settings.most_weight = pressure.least_weight, pressure.most_weight
        settings.rise, settings.fall = pressure.rise, pressure.fall
        settings.focus, settings.stirring = pressure.focus, pressure.stirring
        self.search.routes.prices[0].breach = pressure.fine * settings.unit

    def load(
        self, voyages: Sequence[Voyage], kept: bool = False, fresh: bool = False, moves: int = 0, heat: float = 0.0
    ) -> None:
        """Go on from a plan, and make so many moves at once."""
        if moves:
            self.settings.temperature = heat * self.problem.unit
        given = solution_of(self.problem.data, voyages, kept, fresh)
        while len(self.search.routes.calls) < len(given.calls) + self.spare:
            self._grow()
        anneal(self.search._replace(given=given), moves, True)

    def run(self, moves: int, heat: float, until_valid: bool = False) -> None:
        """`heat` is the temperature, in units of a typical voyage's cost."""
        self.status.moves, self.status.valid_moves, self.status.sum_of_objectives = 0, 0, 0.0
        self.settings.temperature, self.settings.until_valid = heat * self.problem.unit, until_valid
        anneal(self.search, moves, False)
        if self.search.routes.totals[0].free_calls < self.spare:
            self._grow()

    def become(self, other: Replica) -> None:
        """Take over another's plan and weights, and keep one's own random numbers."""
        while len(self.search.routes.calls) < len(other.search.routes.calls):
            self._grow()
        while len(other.search.routes.calls) < len(self.search.routes.calls):
            other._grow()
        _copy(other.search, self.search)

    def _new_search(self, size: int, rng: Array) -> Search:
        shared = self.problem
        return new_search(
            shared.data, size, shared.former, shared.neighbours, shared.carrying, self.wheel, rng, shared.halt
        )

    def _grow(self) -> None:
        size = len(self.search.routes.calls)
        added = np.arange(size + size // 2 - 1, size - 1, -1)
        new = self._new_search(size + len(added), self.search.rng)
        _copy(self.search, new)
        totals = new.routes.totals[0]
        for kind in ("call", "voyage"):
            free = new.routes.log[f"free_{kind}"]
            free[: len(added) + totals[f"free_{kind}s"]] = np.append(added, free[: totals[f"free_{kind}s"]])
            totals[f"free_{kind}s"] += len(added)
        new.routes.saved.totals[:] = new.routes.totals
        self.search = new


def _changing_arrays(search: Search) -> Iterator[Array]:
    routes = search.routes
    yield from (routes.calls, routes.lots, routes.voyages, routes.stowage, routes.cargoes, routes.totals)
    yield from (routes.saved.totals, routes.silos, routes.ports, routes.marks, routes.log, routes.counts, routes.prices)
    yield from (*search.best, search.status, search.settings, search.faulty, search.flow)


def _copy(source: Search, target: Search) -> None:
    for old, new in zip(_changing_arrays(source), _changing_arrays(target), strict=True):
        # NumPy copies records field by field, which takes ten times as long.
        new.reshape(-1).view(np.uint8)[: old.nbytes] = old.reshape(-1).view(np.uint8)
