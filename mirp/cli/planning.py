"""The commands that make and judge plans."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .. import solving, verifier
from ..analysis.commitments import impossible_commitments
from ..io import blaming, instance_path, plan_path, read_fitting_plan, read_plan, require_plan_ending, write
from ..io.outputs import check_outputs
from ..mirplib import cli as mirplib
from ..mirplib.problem import MirplibInstance
from ..mirplib.verifier.verdict import MirplibVerdict
from ..planning import retiming
from ..problem import Instance, Plan
from ..problem.dates import read_duration
from ..problem.errors import InputError
from ..problem.kinds import AnyInstance, AnyPlan
from ..report import write_page, write_report
from ..solving.changes import Change
from ..solving.result import Result
from ..verifier.measures import amount
from ..verifier.verdict import Verdict
from .options import (
    AsJson,
    Encoding,
    InstanceName,
    Iterations,
    Periods,
    PlanName,
    RefusedPeriods,
    Report,
    RuleOverrides,
    Seed,
    Settings,
    Threads,
    TimeLimit,
    Unrounded,
    key_values,
    load_any_instance,
    load_instance,
    naming_rows,
    with_plan_rows,
    with_rows,
)
from .saving import Saving
from .schedule import say_changes, say_costs, say_fuel, say_losses, say_moves, say_schedule, say_violations
from .terminal import progress_display, say, say_json, warn

Cover = Annotated[
    str | None, typer.Option(metavar="TIME", help="Stock to have left at each delivery, such as 12 or 12h.")
]
Step = Annotated[
    float | None, typer.Option("--round", metavar="STEP", help="Quantities in these steps, and times to the minute.")
]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="PLAN", help="Save the plan.")]
# The rules that new times, quantities or stowage cannot mend.
OF_ROUTES = (1, 3, 14, 21)


def solve(
    source: InstanceName,
    method: Annotated[str, typer.Option(metavar="NAME", help="See `mirp list`.")] = solving.DEFAULT_METHOD,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = None,
    settings: Settings = None,
    rules: RuleOverrides = None,
    initial: Annotated[str | None, typer.Option(metavar="PLAN", help="Start from this plan.")] = None,
    change_price: Annotated[
        float, typer.Option(metavar="COST", help="Change a voyage of the --initial plan only to save this much.")
    ] = 0.0,
    cover: Cover = None,
    step: Step = None,
    output: Output = None,
    report_file: Report = None,
    relax: Annotated[
        bool, typer.Option("--relax", help="Relax the hard limits, and find the least shortfall.")
    ] = False,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
    periods: Periods = None,
    as_json: AsJson = False,
) -> None:
    """Find a plan, verify it and print its schedule."""
    instance = load_any_instance(source, rules, unrounded, encoding, periods)
    start = read_plan(initial, instance, encoding=encoding) if initial else None
    _check_outputs(source, initial, instance, output, report_file)
    with naming_rows(initial, instance, encoding), progress_display(method) as progress:
        result = solving.solve(
            instance,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            initial=start,
            change_price=change_price,
            cover=_cover(instance, cover),
            round_to=_step(step),
            parameters=key_values(settings, "--set"),
            relax=relax,
            progress=progress,
        )
    result = _with_rows_named(result, source, initial, start, encoding)
    _finish(result, output, report_file, as_json, keeps_attempt=relax)


def retime(
    source: InstanceName,
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="Only its ships and ports need be given.")],
    output: Output = None,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = None,
    cover: Cover = None,
    step: Step = None,
    report_file: Report = None,
    rules: RuleOverrides = None,
    encoding: Encoding = None,
    periods: RefusedPeriods = None,
    as_json: AsJson = False,
) -> None:
    """Keep each ship's ports in order, and work out the best times, quantities and stowage."""
    instance = load_instance("retime", source, rules, False, encoding, periods)
    given = read_plan(plan, instance, encoding=encoding)
    _check_outputs(source, plan, instance, output, report_file)
    with naming_rows(plan, instance, encoding), progress_display("retime") as progress:
        result = retiming.retime(
            instance,
            given,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            cover=_cover(instance, cover),
            round_to=_step(step),
            progress=progress,
        )
    result = _with_rows_named(result, source, plan, given, encoding)
    # The planner's own file is never replaced by a plan that is not valid.
    in_place = output is not None and output.resolve() == plan_path(plan).resolve()
    _finish(result, output, report_file, as_json, keeps_attempt=not in_place)


def _cover(instance: AnyInstance, text: str | None) -> float:
    return 0.0 if text is None else read_duration(instance.units.time, text, "--cover")


def _step(step: float | None) -> float | None:
    if step is not None and not 0 < step < math.inf:
        raise InputError(f"--round {step:g}: give a quantity above 0, such as 10")
    return step


def _check_outputs(
    source: str, start: str | None, instance: AnyInstance, plan: Path | None, report: Path | None
) -> None:
    check_outputs([plan, report], [instance_path(source)])
    # Only a plan may take the place of the starting plan, which is how one is improved where it stands.
    check_outputs([report], [plan_path(start) if start else None])
    if plan:
        require_plan_ending(plan, instance)


def _with_rows_named(
    result: Result, source: str, plan: str | None, given: AnyPlan | None, encoding: str | None
) -> Result:
    instance, notes = result.instance, result.notes
    with suppress(InputError):  # The tables may have been changed or removed during the search.
        notes = with_rows(notes, instance, source, encoding)
        if plan and not result.plan and isinstance(given, Plan) and isinstance(instance, Instance):
            notes = tuple(with_plan_rows(notes, given, plan, instance, encoding))
    return replace(result, notes=notes)


def _finish(result: Result, output: Path | None, report_file: Path | None, as_json: bool, keeps_attempt: bool) -> None:
    # The files come first, so that a closed pipe cannot lose them.
    instance, saving, kept = result.instance, Saving(), result.plan or (result.attempt if keeps_attempt else None)
    if output and kept:
        what = "the plan" if result.plan else "the attempt, which is not valid,"
        saving.save(what, output, lambda path: write(kept, path, instance), other_ending=".json")
    if report_file:
        saving.save("the report", report_file, lambda path: write_report(path, result))
    if as_json:
        warn(*result.notes)
        say_json(result.to_dict() | saving.to_dict())
    else:
        _say_result(result, keeps_attempt)
    if output and not kept:
        warn(f"There is no valid plan to save to {output}")
    saving.finish(0 if result.plan else 1)


def _say_result(result: Result, shows_attempt: bool) -> None:
    instance, verdict = result.instance, result.verdict
    say(*result.summary())
    if verdict and (result.plan or shows_attempt):
        _say_verdict(instance, verdict, schedule=True, changes=result.changes or (), by_call=result.method == "retime")
    if result.violations:
        say("", "The best attempt is not valid:")
        say_violations(result.violations)
    elif not result.plan and _can_relax(instance):
        say("With --relax, solve finds the least shortfall at the hard limits.")


def _can_relax(instance: AnyInstance) -> bool:
    return isinstance(instance, Instance) and not instance.is_delivery and not any(impossible_commitments(instance))


def _say_verdict(
    instance: AnyInstance, verdict: Verdict, schedule: bool, changes: Sequence[Change] = (), by_call: bool = False
) -> None:
    if isinstance(instance, MirplibInstance):
        assert isinstance(verdict, MirplibVerdict)
        if schedule:
            mirplib.say_calls(instance, verdict)
        mirplib.say_spot(instance, verdict)
    else:
        if schedule:
            say_schedule(instance, verdict)
        if not verdict.valid:
            return
        (say_moves if by_call else say_changes)(instance, changes)
        say_losses(instance, verdict)
        say_fuel(instance, verdict)
    say_costs(instance, verdict)


def _judged(instance: AnyInstance, source: str, encoding: str | None) -> Verdict:
    with blaming(source):
        return verifier.verify(instance, read_fitting_plan(source, instance, encoding))


def verify(
    source: InstanceName,
    plan: PlanName,
    rules: RuleOverrides = None,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
    periods: Periods = None,
    as_json: AsJson = False,
) -> None:
    """Hold a plan against every rule, and price it."""
    instance = load_any_instance(source, rules, unrounded, encoding, periods)
    verdict = _judged(instance, plan, encoding)
    warn(*(f"Warning: {warning}" for warning in verdict.warnings))
    if as_json:
        say_json(verdict.to_dict())
    elif verdict.valid:
        say(f"{instance.name}: the plan is valid, cost {instance.units.after(amount(verdict.cost), 'money')}")
        _say_verdict(instance, verdict, schedule=False)
    else:
        say(f"{instance.name}: the plan is not valid")
        say_violations(verdict.violations)
        timed = isinstance(instance, Instance) and not instance.is_delivery
        if timed and any(violation.rule not in OF_ROUTES for violation in verdict.violations):
            say("`mirp retime` keeps these ports and any locked calls, and works out the times and quantities afresh.")
    raise typer.Exit(0 if verdict.valid else 1)


def report(
    source: InstanceName,
    plan: PlanName,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The file to write.")],
    rules: RuleOverrides = None,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
    periods: Periods = None,
) -> None:
    """Write the report for any plan, even an invalid one."""
    check_outputs([output], [instance_path(source), plan_path(plan)])
    instance = load_any_instance(source, rules, unrounded, encoding, periods)
    verdict = _judged(instance, plan, encoding)
    write_page(output, instance, verdict)
    warn(f"Wrote {output}" + ("" if verdict.valid else ". The plan is not valid, and the report shows where."))
