"""A plan's linear program with a column for each transfer, where the search knows only each product's total."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import highspy
import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.tables import Array
from mirp.highs.solver import Solver
from mirp.methods.voyages import NOTHING
from mirp.problem import Call, Instance, Plan

from ..core.evaluator.routes import dummy_calls
from ..core.linear.parts import Equations
from ..core.linear.program import COVER, LATENESS, Program


@dataclass(eq=False)
class Move:
    """A transfer, at a row of the program's calls."""

    row: int
    product: int
    loading: bool
    quantity: float
    firm: bool


@dataclass
class Tank:
    """A compartment on one voyage."""

    ship: int
    room: float
    aboard: float
    moves: list[Move] = field(default_factory=list)

    @property
    def carried(self) -> float:
        return self.aboard + sum(move.quantity for move in self.moves if move.loading)


class Transfers:
    """A valid plan, whose times and quantities are changed in place. Its calls must be those of the program."""

    def __init__(self, instance: Instance, plan: Plan, program: Program) -> None:
        self.instance, self.plan, self.program = instance, plan, program
        self.data: ProblemData = program.routes.data
        self.equations, self.calls = Equations(program), program.routes.calls
        self.moves: dict[int, list[Move]] = defaultdict(list)
        tanks: dict[tuple[int, int], Tank] = {}
        for row, call in self._rows():
            ship, voyage = int(self.calls[row].ship), int(self.calls[row].voyage)
            for transfer in call.transfers:
                hold, product = transfer.compartment - 1, instance.products.index(transfer.product)
                firm = self.calls[row].firm or program.quantities[row, product] == NONE or not transfer.quantity
                move = Move(row, product, bool(self.calls[row].loading), transfer.quantity, firm)
                self.moves[row].append(move)
                if move.quantity:
                    aboard = 0.0 if program.routes.voyages[voyage].loads else self.data.holds[ship, hold].cargo
                    tank = Tank(ship, float(self.data.room[ship, hold, product]), float(aboard))
                    tanks.setdefault((voyage, hold), tank).moves.append(move)
        self.tanks = list(tanks.values())

    def _rows(self) -> Iterator[tuple[int, Call]]:
        routes = {route.ship: route.calls for route in self.plan.routes}
        calls = (call for ship in self.instance.ships for call in routes.get(ship.name, ()))
        return enumerate(calls, dummy_calls(self.data))

    def times(self) -> Array:
        """[row]: the start and the end."""
        values, times = self.equations.variables["value"], self.program.times
        return np.column_stack([values[times["start"]], values[times["end"]]])

    def read_plan(self, times: Array) -> Plan:
        """What is committed or locked stays exactly as it was."""
        changed = {}
        for row, call in self._rows():
            fields = call.to_dict()
            for name, time in zip(("start", "end"), times[row].tolist(), strict=True):
                if self.calls[row][f"fixed_{name}"] < 0:
                    fields[name] = max(0.0, round(time, 9))
            fields["transfers"] = [
                transfer.to_dict() | ({} if move.firm else {"quantity": round(move.quantity, 8)})
                for transfer, move in zip(call.transfers, self.moves[row], strict=True)
            ]
            changed[id(call)] = fields
        routes = [{"ship": r.ship, "calls": [changed[id(call)] for call in r.calls]} for r in self.plan.routes]
        return self.plan.replace(routes=routes)


class Part:
    """What some ships and ports own, in HiGHS: changes to the program's variables, and the transfers' quantities."""

    def __init__(self, transfers: Transfers, owners: Array) -> None:
        equations, program = transfers.equations, transfers.program
        self.transfers, self.highs = transfers, Solver()
        self.free, rows = equations.within(owners)
        self.variables = variables = equations.variables[self.free]
        self.tanks = [tank for tank in transfers.tanks if owners[tank.ship]]
        self.columns: dict[Move, int] = {}
        self.column_of = np.cumsum(self.free) - 1
        """For each of the program's variables that is free."""
        # The present plan may lean on the verifier's tolerances, and stays allowed.
        self.lower = np.minimum(variables["lower"] - variables["value"], 0)
        self.upper = np.where(variables["hard"], 0.0, np.maximum(variables["upper"] - variables["value"], 0))
        self.highs.addVars(len(variables), self.lower, self.upper)
        zeros = np.zeros(rows.shape[0])
        self.highs.addRows(rows.shape[0], zeros, zeros, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        lots: dict[tuple[int, int], list[Move]] = defaultdict(list)
        for tank in self.tanks:
            moves = [move for move in tank.moves if not move.firm]
            for move in moves:
                self.columns[move] = self.column(0.0, max(tank.room, move.quantity))
                lots[move.row, move.product].append(move)
            self._keep_sum({move: 1.0 if move.loading else -1.0 for move in moves})
            loads = [move for move in moves if move.loading]
            most = sum(move.quantity for move in loads) + max(0.0, tank.room - tank.carried)
            self.row({self.columns[move]: 1.0 for move in loads}, -np.inf, most)
        for row in np.flatnonzero(transfers.calls["live"] & owners[transfers.calls["ship"]]).tolist():
            for product in np.flatnonzero(program.quantities[row] != NONE).tolist():
                total = int(self.column_of[program.quantities[row, product]])
                self._keep_sum(dict.fromkeys(lots[row, product], 1.0), {total: -1.0})

    def _keep_sum(self, moves: Mapping[Move, float], changes: Mapping[int, float] | None = None) -> None:
        present = sum(factor * move.quantity for move, factor in moves.items())
        self.row(
            {**{self.columns[move]: factor for move, factor in moves.items()}, **(changes or {})}, present, present
        )

    def column(self, least: float, most: float, cost: float = 0.0, integer: bool = False) -> int:
        self.highs.addCol(cost, least, most, 0, [], [])
        column = int(self.highs.getNumCol()) - 1
        if integer:
            self.highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def row(self, terms: Mapping[int, float], least: float, most: float) -> None:
        if terms:
            self.highs.addRow(least, most, len(terms), [*terms], [*terms.values()])

    def covers(self) -> tuple[Array, Array]:
        """Their columns, and their present sizes."""
        roles = self.variables["role"]
        columns = np.flatnonzero((roles == COVER) | (roles == LATENESS))
        return columns, np.abs(self.variables["value"][columns])

    def keep_covers(self, wanted: Array, price: float, least: Array) -> None:
        """Each unit of time by which a cover falls under what is `wanted` has a price, down to its `least`."""
        for column, present, goal, floor in zip(*self.covers(), wanted, least, strict=True):
            sign = 1.0 if self.variables[column].role == COVER else -1.0
            self.row({int(column): sign, self.column(0.0, goal - floor, price): 1.0}, goal - present, np.inf)

    def solve(self) -> Array | None:
        self.highs.run()
        found = self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return np.array(self.highs.getSolution().col_value) if found else None

    def take(self, solution: Array) -> None:
        self.transfers.equations.variables["value"][self.free] += solution[: len(self.variables)]
        for move, column in self.columns.items():
            move.quantity = float(solution[column]) if solution[column] > NOTHING else 0.0
