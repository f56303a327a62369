"""Spend a plan's slack: keep its calls, and choose their times and quantities for the most cover.

A large plan is taken a few ships at a time, with the others held as they are.
"""

from __future__ import annotations

from collections.abc import Iterator

from mirp.heuristics.core.linear.parts import parts_of
from mirp.heuristics.core.linear.writing import read_solution, write_program
from mirp.heuristics.planning.covers import Covers, peaks_of
from mirp.heuristics.planning.remnants import drop_remnants
from mirp.heuristics.planning.transfers import Transfers

from ..data import ProblemData
from ..data.tables import Array
from ..methods import Run
from ..methods.voyages import Voyage, plan_of
from ..problem import Plan
from .programs import Programs

# Each round takes larger parts, by their calls, until one is the whole plan or time is up. A plan that the second would
# hold is taken whole at once. With an iteration limit, which leaves the clock out, there is no third round.
ROUNDS = (150, 450, 1350)
# For each call: the seconds that are set aside, and those of them that writing and verifying the plan take.
SECONDS_A_CALL, FINISHING = 7e-4, 2e-4
LEAST_SECONDS = 0.05
# Remnants are sought in parts of about so many calls. They get this share of the time.
CALLS_FOR_REMNANTS, FOR_REMNANTS = 60, 0.3


def seconds_for_slack(programs: Programs) -> float:
    """About how long it takes to spend what is free."""
    return (LEAST_SECONDS + programs.expected_calls * SECONDS_A_CALL) / (1 - FOR_REMNANTS)


def spend_slack(programs: Programs, plan: Plan, run: Run, asked: float = 0.0) -> tuple[Plan, float | None]:
    """The plan with more cover, and our figure for its cost, which is no higher unless cover is `asked` for.

    Where it is, the plan may come with losses at hard limits, and these are removed first if they can be.
    """
    data, scale = programs.data, programs.scale
    if not (written := programs.write(scale.plan(plan))):
        return plan, None
    (voyages, program), calls = written, sum(len(route.calls) for route in plan.routes)
    covers = Covers(program, data, asked * scale.time)
    stop = _clock(run, calls, 1 - FOR_REMNANTS)
    for turn, owners in _parts(data, voyages, ROUNDS[:2] if run.iterations else ROUNDS):
        if stop.should_stop:
            break
        covers.raise_within(owners, stop.remaining, again=turn > 0)
    voyages = read_solution(program)
    # A solution may overstate a loss or a dip where cost is not the objective. Written afresh, it has them exactly.
    write_program(program)
    return scale.inverse.plan(plan_of(programs.instance, voyages, programs.locks)), programs.cost(program)


def without_remnants(programs: Programs, plan: Plan, run: Run, asked: float = 0.0) -> Plan:
    """For a valid plan. It should cost no more, and keep the cover that was `asked` for."""
    stop, scaled = _clock(run, sum(len(route.calls) for route in plan.routes), 1.0), programs.scale.plan(plan)
    if stop.should_stop or not (written := programs.write(scaled)):
        return plan
    transfers, data = Transfers(programs.instance, scaled, written[1]), programs.data
    for owners in parts_of(data, written[0], CALLS_FOR_REMNANTS):
        if not stop.should_stop:
            drop_remnants(transfers, owners, lambda: stop.should_stop, asked * programs.scale.time * peaks_of(data))
    return programs.scale.inverse.plan(transfers.read_plan(transfers.times()))


def _clock(run: Run, calls: int, share: float) -> Run:
    seconds = None if run.iterations else share * (run.remaining - calls * FINISHING)
    return Run(time_limit=seconds, interrupt=run.interrupt)


def _parts(data: ProblemData, voyages: list[Voyage], sizes: tuple[int, ...]) -> Iterator[tuple[int, Array]]:
    """Each round's parts."""
    calls = sum(len(voyage.ports) - voyage.laden for voyage in voyages)
    for turn, size in enumerate(sizes[int(calls <= sizes[1]) :]):
        # The groups form from the other end each round, so that cover can pass their borders.
        yield from ((turn, owners) for owners in parts_of(data, voyages, size, backwards=turn % 2 == 1))
        if calls <= size:
            return
