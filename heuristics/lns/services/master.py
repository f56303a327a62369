"""The master program: choose at most one service for each ship, so that each port has one, at least cost.

It is solved as a linear program, whose duals are the prices at which new services are sought. A port may be left
out at the price of its loss. A producer's row holds what is lifted from it between what it must and can give.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mirp.data import EPSILON, NONE, ProblemData
from mirp.data.tables import Array
from mirp.highs.solver import Solver

from ...core.prices import needs_of
from .state import Services

# Silos end with about this share of their room filled beyond their need, which also relieves the producers.
TOPPED_UP = 0.5
# A service with a smaller value in the solution is rounding.
IN_USE = 1e-6
# HiGHS's usual edge weights take longer to set up after each change than the solve itself.
DEVEX = 1


@dataclass(frozen=True)
class Rows:
    """The ports, the ships and then the producers' silos, whose quantities are in units of their room."""

    lower: Array
    upper: Array
    penalty: Array
    surcharge: Array
    """For each unit below those bounds, and above them."""
    lifts: Array
    """[port, product]: the quantity that serving the port takes."""
    producers: Array
    """[loading port, product]: the row, or NONE."""
    scale: Array

    @classmethod
    def of(cls, data: ProblemData, prices: Array, weights: Array, fine: float) -> Rows:
        """For each silo: the price of a unit lost, and the weight of one that a producer does not have."""
        silos, ports, ships, needs = data.silos, len(data.ports), len(data.ships), needs_of(data.silos)
        produces = data.ports["loading"][silos["port"]]
        made, used, rooms = silos[produces], silos[~produces], np.maximum(silos["span"][produces], EPSILON)
        lifts, producers = np.zeros(data.goods.shape), np.full(data.goods.shape, NONE)
        lifts[used["port"], used["product"]] = needs[~produces]
        producers[made["port"], made["product"]] = ports + ships + np.arange(len(made))
        needed = lifts.sum() / max(lifts.sum() + TOPPED_UP * used["span"].sum(), EPSILON)
        unserved = np.bincount(used["port"], (prices * needs + fine * silos["hard"] * (needs > 0))[~produces], ports)
        return cls(
            np.concatenate([lifts.any(axis=1), np.zeros(ships), needed * needs[produces] / rooms]),
            np.concatenate(
                [np.ones(ports + ships), (made["total"] - made["initial"] + (1 - TOPPED_UP) * rooms) / rooms]
            ),
            np.concatenate([unserved, np.zeros(ships), prices[produces] * rooms]),
            np.concatenate([np.zeros(ports + ships), weights[produces] * rooms]),
            lifts,
            producers,
            np.concatenate([np.ones(ports + ships), 1 / rooms]),
        )

    def columns(self, services: Array) -> Array:
        """[service, row], for services as the pool has them."""
        ports, matrix = len(self.lifts), np.zeros((len(services), len(self.lower) + 1))
        matrix[np.arange(len(services)), ports + services[:, 0]] = 1
        service, place = np.nonzero(services[:, 1:] != NONE)
        source, port = np.divmod(services[service, place + 1], ports)
        matrix[service, port] = source != port
        np.add.at(matrix, (service[:, None], self.producers[source]), self.lifts[port])
        return matrix[:, :-1] * self.scale

    def set_prices(self, services: Services, duals: Array, taken: Array | bool = False) -> None:
        """Tell the kernels the prices. Those of ships and ports that are taken are minus infinity."""
        ports, sources = len(self.lifts), np.flatnonzero(services.data.ports["loading"])
        by_unit, open_duals = np.append(duals * self.scale, 0)[self.producers[sources]], np.where(taken, -np.inf, duals)
        services.port_prices[sources] = open_duals[:ports] + by_unit @ self.lifts.T
        services.port_prices[sources, sources] = 0
        services.ship_prices[:] = open_duals[ports : ports + len(services.ship_prices)]

    def penalty_of(self, totals: Array) -> float:
        below, above = np.maximum(self.lower - totals, 0), np.maximum(totals - self.upper, 0)
        return float(self.penalty @ below + self.surcharge @ above)


class Master:
    """The program for the ships and ports that the `fixed` services leave open."""

    def __init__(self, services: Services, rows: Rows, fixed: list[int], unit: float) -> None:
        self.services, self.rows, self.fixed, self.unit = services, rows, list(fixed), unit
        self.taken = rows.columns(services.pool[fixed]).sum(axis=0)
        self.members, self.values, self.cost = np.zeros(0, np.int64), np.zeros(0), np.inf
        self.duals = np.zeros(len(rows.lower))
        self.highs = Solver(presolve="off", simplex_strategy=0, simplex_dual_edge_weight_strategy=DEVEX)
        count = len(rows.lower)
        self.highs.addRows(count, rows.lower - self.taken, rows.upper - self.taken, 0, [], [], [])
        producers = np.arange(len(rows.lifts) + len(services.ship_prices), count)
        self._add_columns(rows.penalty[rows.lower > 0], np.eye(count)[rows.lower > 0])
        self._add_columns(rows.surcharge[producers], -np.eye(count)[producers])
        self.slacks, self.offset = self.highs.getNumCol(), float(services.costs[fixed].sum())

    def _add_columns(self, costs: Array, matrix: Array) -> None:
        column, row = np.nonzero(matrix)
        starts, bounds = np.searchsorted(column, np.arange(len(costs))), np.zeros(len(costs))
        self.highs.addCols(
            len(costs), costs / self.unit, bounds, bounds + np.inf, len(row), starts, row, matrix[column, row]
        )

    def add(self, new: Array) -> None:
        self._add_columns(self.services.costs[new], self.rows.columns(self.services.pool[new]))
        self.members = np.concatenate([self.members, new])

    def solve(self) -> None:
        self.highs.run()
        solution = self.highs.getSolution()
        self.values = np.array(solution.col_value)[self.slacks :]
        self.cost = self.offset + self.highs.getObjectiveValue() * self.unit
        self.duals = np.array(solution.row_dual) * self.unit

    def set_prices(self, duals: Array) -> None:
        self.rows.set_prices(self.services, duals, self.taken > 0)

    def fix_largest(self, count: int) -> bool:
        """Fix the service with the largest value, and up to `count` in all if the others are over a half."""
        before = len(self.fixed)
        for place in np.argsort(-self.values, kind="stable")[: np.count_nonzero(self.values > IN_USE)]:
            if len(self.fixed) - before >= count or (len(self.fixed) > before and self.values[place] <= 0.5):
                break
            if self.members[place] not in self.fixed:
                self.fixed.append(int(self.members[place]))
                self.taken = self.taken + self.rows.columns(self.services.pool[self.fixed[-1:]])[0]
                self.highs.changeColBounds(int(self.slacks + place), 1, 1)
        return len(self.fixed) > before

    def drop(self, unwanted: Array) -> None:
        """Take out some of the members that the solution does not use. The time of a solve grows with their number."""
        unwanted = unwanted & (self.values <= IN_USE)
        self.highs.deleteCols(np.count_nonzero(unwanted), self.slacks + np.flatnonzero(unwanted))
        self.members, self.values = self.members[~unwanted], self.values[~unwanted]
