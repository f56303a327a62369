"""Spend a plan's slack: keep its calls, and choose their times and quantities for the most cover.

A large plan is taken a few ships at a time, with the others held as they are.
"""

from __future__ import annotations

from collections.abc import Iterator

from mirp.heuristics.core.evaluator.solutions import solution_of
from mirp.heuristics.core.linear.parts import parts_of
from mirp.heuristics.core.linear.program import new_program
from mirp.heuristics.core.linear.writing import compile_program, read_solution, write_program
from mirp.heuristics.core.prices import calls_needed
from mirp.heuristics.planning.covers import Covers

from ..data import ProblemData, problem_data
from ..data.tables import Array
from ..methods import Run
from ..methods.scaling import Scale
from ..methods.voyages import Voyage, plan_of, voyages_in
from ..problem import Instance, Plan
from ..runtime.warm_up import compiling

# Each round takes larger parts, by their calls, until one is the whole plan or time is up. A plan that the second would
# hold is taken whole at once. With an iteration limit, which leaves the clock out, there is no third round.
ROUNDS = (150, 450, 1350)
# For each call: the seconds that are set aside, and those of them that writing and verifying the plan take.
SECONDS_A_CALL, FINISHING = 7e-4, 2e-4
LEAST_SECONDS = 0.05


class Slack:
    """Made before the clock starts, since it may have to compile."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self.scale = Scale.of(instance)
        self.instance = self.scale.instance(instance)
        self.data = problem_data(self.instance)
        with compiling(run):
            compile_program()

    @property
    def seconds(self) -> float:
        """About how long it takes to spend what is free."""
        calls = calls_needed(self.data) if len(self.data.ships) else 0.0
        return LEAST_SECONDS + calls * SECONDS_A_CALL

    def spend(self, plan: Plan, run: Run, asked: float = 0.0) -> tuple[Plan, float | None]:
        """The plan with more cover, and our figure for its cost, which is no higher unless cover is `asked` for.

        Where it is, the plan may come with losses at hard limits, and these are removed first if they can be.
        """
        voyages = voyages_in(self.instance, self.data, self.scale.plan(plan))
        calls = sum(len(voyage.ports) - voyage.laden for voyage in voyages)
        program = new_program(self.data, solution_of(self.data, voyages))
        if not (calls and write_program(program)):
            return plan, None
        covers = Covers(program, self.data, asked * self.scale.time)
        seconds = None if run.iterations else run.remaining - calls * FINISHING
        stop = Run(time_limit=seconds, interrupt=run.interrupt)
        for turn, owners in _parts(self.data, voyages, ROUNDS[:2] if run.iterations else ROUNDS):
            if stop.should_stop:
                break
            covers.raise_within(owners, stop.remaining, again=turn > 0)
        voyages = read_solution(program)
        # A solution may overstate a loss or a dip where cost is not the objective. Written afresh, it has them exactly.
        write_program(program)
        back, variables = self.scale.inverse, program.variables[: program.outline[0].variables]
        cost = float(program.outline[0].fixed + variables["cost"] @ variables["value"])
        return back.plan(plan_of(self.instance, voyages)), cost * back.money


def _parts(data: ProblemData, voyages: list[Voyage], sizes: tuple[int, ...]) -> Iterator[tuple[int, Array]]:
    """Each round's parts."""
    calls = sum(len(voyage.ports) - voyage.laden for voyage in voyages)
    for turn, size in enumerate(sizes[int(calls <= sizes[1]) :]):
        # The groups form from the other end each round, so that cover can pass their borders.
        yield from ((turn, owners) for owners in parts_of(data, voyages, size, backwards=turn % 2 == 1))
        if calls <= size:
            return
