"""The linear program of one opening: the times and quantities of its deliveries, for the least loss.

A silo's loss counts only up to its last named delivery, unless it is closed. Berths, washing, full loads and
production limits are left out, as are commitments, and windows, closures and outages count only for a silo's first
delivery.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise

from mirp.analysis.needs import Need
from mirp.highs.linear import solve_linear
from mirp.highs.program import Program, each
from mirp.highs.solver import Solver

from .fleet import Fleet
from .tree import Call, Opening, Route, Voyage, products_of

# As a share of the heaviest weight. Cargo that costs nothing to bring is then brought.
CARGO_REWARD = 1e-5


class OpeningSolver:
    def __init__(self, fleet: Fleet, weights: Mapping[Need, float]) -> None:
        self.fleet, self.silos, self.weights = fleet, list(weights), list(weights.values())
        self.scale, self.counted = max(self.weights), sum(weight * need.lost for need, weight in weights.items())
        self.highs = Solver(presolve="off")

    def least_loss(self, opening: Opening) -> float:
        """Infinite if the opening is impossible."""
        return solve_linear(_Program(self, opening, reward=0.0), self.highs).cost * self.scale - self.counted

    def first_to_run_out(self, opening: Opening) -> int | None:
        """The silo to branch on; None if they all last to the horizon."""
        program = _Program(self, opening, CARGO_REWARD)
        if (solution := solve_linear(program, self.highs).solution) is None:
            return None
        values, lasts = solution.col_value, {}
        for s, need in enumerate(self.silos):
            covered = sum(values[variable] for variable in program.cover[s])
            if s not in opening.closed and covered < need.quantity * (1 - 1e-9):
                lasts[s] = need.silo.runs_out(covered)
        return min(lasts, key=lasts.__getitem__, default=None)


class _Program(Program):
    def __init__(self, solver: OpeningSolver, opening: Opening, reward: float) -> None:
        super().__init__()
        self.fleet, self.silos, horizon = solver.fleet, solver.silos, solver.fleet.data.horizon
        calls = [call for route in opening.routes for voyage in route for call in voyage]
        self.start = {call.number: self.variable(most=horizon) for call in calls}
        self.end = {call.number: self.variable() for call in calls}
        self.quantity = {(call.number, s): self.variable(cost=-reward) for call in calls for s in call.silos}
        for v, route in enumerate(opening.routes):
            self._add_route(v, route)
        self.cover = [
            self._add_silo(s, numbers, s in opening.closed, solver.weights[s] / solver.scale)
            for s, numbers in enumerate(opening.deliveries)
        ]
        """For each silo, the variables of its loss and of its deliveries."""

    def _cargo(self, calls: Voyage) -> dict[int, int]:
        """The product of each quantity."""
        return {self.quantity[call.number, s]: self.silos[s].product for call in calls for s in call.silos}

    def _add_route(self, v: int, route: Route) -> None:
        fleet, before = self.fleet, None
        for n, voyage in enumerate(route):
            cargo, products = self._cargo(voyage), products_of(voyage, self.silos)
            loading = fleet.loading(v, products) if n else None
            for k in products:
                room = loading.room[k] if loading else fleet.data.aboard[v, k]
                self.row(each(q for q in cargo if cargo[q] == k), most=room)
            if len(products) > 1:
                self.row(each(cargo), most=fleet.ships[v].capacity)
            for call in voyage:
                origin = None if before is None else before.port
                if loading and call is voyage[0]:
                    pumping = {q: -loading.pace[k] for q, k in cargo.items()}
                    self._add_call(v, call, before, fleet.by_source(v, origin, products, call.port), pumping)
                else:
                    self._add_call(v, call, before, fleet.onward(v, origin, call.port), {})
                before = call
        if len(route[0]) == fleet.data.max_calls:
            # There is no other call at which to leave the rest of the first cargo.
            span = {self.end[route[0][-1].number]: 1.0, self.start[route[0][0].number]: -1.0}
            self.row(span, min(fleet.emptying(v, call.port) for call in route[0]))

    def _add_call(self, v: int, call: Call, before: Call | None, passage: float, pumping: dict[int, float]) -> None:
        """start ≥ end before + passage + loading time;   end ≥ start + handling time"""
        start, end = self.start[call.number], self.end[call.number]
        self.row({start: 1.0, **pumping} | ({self.end[before.number]: -1.0} if before else {}), passage)
        handling = {q: -self.fleet.paces[v][call.port][k] for q, k in self._cargo((call,)).items()}
        self.row({end: 1.0, start: -1.0, **handling}, 0)

    def _add_silo(self, s: int, numbers: tuple[int, ...], closed: bool, weight: float) -> list[int]:
        """initial + brought + lost so far ≥ rate · start before each delivery, and ≤ span + rate · end after it"""
        need, silo = self.silos[s], self.silos[s].silo
        most = math.inf if silo.price is not None else silo.forgiven
        lost = [*(self.variable(most=most) for _ in numbers), self.variable(need.lost, most, weight)]
        starts = [self.start[number] for number in numbers]
        for earlier, later in (*pairwise(lost), *pairwise(starts)):
            self.row({later: 1.0, earlier: -1.0}, 0)
        if starts:
            self.row({starts[0]: 1.0}, self.fleet.reach.soonest[need.port, need.product])
        fits_by = self.end if self.fleet.data.ports["single_berth"][need.port] else self.start
        brought: dict[int, float] = {}
        for number, so_far in zip(numbers, lost, strict=False):
            self.row({so_far: 1.0, self.start[number]: -silo.rate, **brought}, -silo.initial)
            brought[self.quantity[number, s]] = 1.0
            held = each([so_far, *brought], -1.0)
            self.row({fits_by[number]: silo.rate, **held}, silo.initial - silo.span)
        if closed:
            self.row({lost[-1]: 1.0, **brought}, need.quantity)
        return [lost[-1], *brought]
