"""The linear programs of an instance's plans, in usual units and with the user's locks."""

from __future__ import annotations

from collections.abc import Callable

from mirp.heuristics.core.evaluator.solutions import solution_of
from mirp.heuristics.core.linear.program import Program, new_program
from mirp.heuristics.core.linear.writing import compile_program, write_program
from mirp.heuristics.core.prices import calls_needed

from ..data import problem_data
from ..methods import Run
from ..methods.scaling import Scale
from ..methods.voyages import Voyage, voyages_in
from ..problem import Instance, Plan
from ..problem.locks import locks_in
from ..runtime.warm_up import compiling


class Programs:
    """Made before the clock starts, since it may have to compile."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.scale = Scale.of(instance)
        self.instance = self.scale.instance(instance)
        self.locks = locks_in(self.instance, run.locks and self.scale.plan(run.locks))
        self.data = problem_data(self.instance, self.locks)
        self.expected_calls = calls_needed(self.data) if len(self.data.ships) else 0.0
        with compiling(run):
            compile_program()

    def write(self, plan: Plan, held: Callable[[Voyage], bool] | None = None) -> tuple[list[Voyage], Program] | None:
        """Of a plan in usual units, if it has calls that could be valid. Voyages that are `held` stay as they are."""
        voyages = voyages_in(self.instance, self.data, plan, self.locks)
        solution = solution_of(self.data, voyages)
        for number, voyage in enumerate(sorted(voyages, key=lambda each: each.ship), len(self.data.ships)):
            solution.voyages[number].kept = bool(held and held(voyage))
        program = new_program(self.data, solution)
        return (voyages, program) if voyages and write_program(program) else None

    def cost(self, program: Program) -> float:
        """Our figure for it, in the user's money."""
        variables = program.variables[: program.outline[0].variables]
        return float(program.outline[0].fixed + variables["cost"] @ variables["value"]) / self.scale.money
