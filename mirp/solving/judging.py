"""From a method's outcome to a result, by way of the verifier."""

from __future__ import annotations

from dataclasses import replace

from ..methods import Outcome, Run
from ..methods.scaling import Scale
from ..methods.starting import WITHDRAWN, judge_start, with_faults
from ..problem import Instance, Plan
from ..problem.kinds import AnyInstance
from ..verifier import verify
from ..verifier.measures import amount
from ..verifier.verdict import Verdict
from .result import Result, Status
from .tidying import without_idle_moves


def judge(instance: AnyInstance, name: str, run: Run, outcome: Outcome) -> Result:
    money = 1 / Scale.of(instance).money if isinstance(instance, Instance) else 1.0

    def slack(cost: float) -> float:
        return 1e-5 * abs(cost) + 1e-3 * money

    plan, bound = outcome.plan or outcome.attempt, outcome.bound
    verdict = None if plan is None else verify(instance, plan)
    valid = verdict is not None and verdict.valid
    known, _, _ = judge_start(instance, run.initial if outcome.proven else None)
    if known is not None and (verdict is None or known < verdict.cost - slack(known)):
        return judge(instance, name, run, Outcome(run.initial, notes=(*outcome.notes, WITHDRAWN.format(name))))
    if valid and outcome.proven and outcome.plan is None:
        return judge(instance, name, run, replace(outcome, proven=False, notes=(WITHDRAWN.format(name),)))
    notes = with_faults(outcome.notes, instance, run.initial)
    status = Status.INFEASIBLE if outcome.proven and outcome.plan is None else Status.NO_PLAN
    if verdict is not None and valid:
        if isinstance(instance, Instance) and isinstance(plan, Plan):
            plan, verdict = trimmed(instance, plan, verdict, run)
        # A proof is about the method's figure, so it carries over only if the verifier's is the same.
        agreed = outcome.cost is None or abs(outcome.cost - verdict.cost) <= slack(verdict.cost)
        status = Status.OPTIMAL if outcome.proven and agreed else Status.FEASIBLE
        if bound is not None and bound > verdict.cost + slack(verdict.cost):
            notes += (f"The bound of {amount(bound)} that {name} gave is above this plan's cost and was dropped.",)
            status, bound = Status.FEASIBLE, None
        bound = None if bound is None else min(bound, verdict.cost)
        # A method may have reported estimates on the way. The history ends at the verified cost.
        run.history = [point for point in run.history if point[1] > verdict.cost - slack(verdict.cost)]
        run.report("verified", verdict.cost)
    return Result(
        instance=instance,
        status=status,
        method=name,
        seed=run.seed,
        seconds=run.elapsed,
        plan=plan if valid else None,
        attempt=None if valid else plan,
        verdict=verdict,
        bound=bound,
        bound_kind=None if bound is None else outcome.bound_kind,
        visit_limits=outcome.visit_limits,
        method_cost=outcome.cost,
        history=tuple(run.history),
        parameters=run.parameters.model_dump(mode="json"),
        details=outcome.details,
        notes=notes,
        interrupted=run.interrupt.is_set(),
    )


def trimmed(instance: Instance, plan: Plan, verdict: Verdict, run: Run) -> tuple[Plan, Verdict]:
    """A valid plan without its idle moves. It is verified again only if it had any."""
    shorter = without_idle_moves(instance, plan, run.keeps_routes)
    return shorter, verdict if shorter is plan else verify(instance, shorter)
