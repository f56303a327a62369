"""The commands that make and judge plans."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .. import solving, verifier
from ..analysis.commitments import impossible_commitments
from ..files import require_writable
from ..io import blaming, read_fitting_plan, read_plan, require_plan_ending, write
from ..mirplib import cli as mirplib
from ..mirplib.problem import MirplibInstance
from ..mirplib.verifier.verdict import MirplibVerdict
from ..problem import Instance
from ..problem.dates import read_duration
from ..problem.kinds import AnyInstance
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
    RuleOverrides,
    Seed,
    Settings,
    TimeLimit,
    Unrounded,
    key_values,
    load_any_instance,
    with_rows,
)
from .schedule import say_changes, say_costs, say_losses, say_schedule, say_violations
from .terminal import progress_display, say, say_json, warn


def solve(
    source: InstanceName,
    method: Annotated[str, typer.Option(metavar="NAME", help="See `mirp list`.")] = solving.DEFAULT_METHOD,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Annotated[int | None, typer.Option(metavar="N", help="Default: all cores.")] = None,
    settings: Settings = None,
    rules: RuleOverrides = None,
    initial: Annotated[str | None, typer.Option(metavar="PLAN", help="Start from this plan.")] = None,
    change_price: Annotated[
        float, typer.Option(metavar="COST", help="Change a voyage of the --initial plan only to save this much.")
    ] = 0.0,
    cover: Annotated[
        str | None, typer.Option(metavar="TIME", help="Stock to have left at each delivery, such as 12 or 12h.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="PLAN", help="Save the plan.")] = None,
    report_file: Annotated[Path | None, typer.Option("--report", metavar="FILE.html", help="Write a report.")] = None,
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
    for path in filter(None, (output, report_file)):
        require_writable(path, source)
    if output:
        require_plan_ending(output, instance)
    with progress_display(method) as progress:
        result = solving.solve(
            instance,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            initial=start,
            change_price=change_price,
            cover=read_duration(instance.units.time, cover, "--cover") if cover is not None else 0.0,
            parameters=key_values(settings, "--set"),
            relax=relax,
            progress=progress,
        )
    result = replace(result, notes=with_rows(result.notes, instance, source, encoding))
    # The files come first, so that a closed pipe cannot lose them.
    saved = result.plan or (result.attempt if relax else None)
    if output and saved:
        write(saved, output, instance)
    if report_file:
        write_report(report_file, result)
    if as_json:
        warn(*result.notes)
        say_json(result.to_dict())
    else:
        _say_result(result, relax)
    if output:
        what = "the plan" if result.plan else "the attempt, which is not valid,"
        warn(f"Saved {what} to {output}" if saved else f"There is no valid plan to save to {output}")
    raise typer.Exit(0 if result.plan else 1)


def _say_result(result: Result, relax: bool) -> None:
    instance, verdict = result.instance, result.verdict
    say(*result.summary())
    if verdict and (result.plan or relax):
        _say_verdict(instance, verdict, schedule=True, changes=result.changes or ())
    if result.violations:
        say("", "The best attempt is not valid:")
        say_violations(result.violations)
    elif not result.plan and _can_relax(instance):
        say("With --relax, solve finds the least shortfall at the hard limits.")


def _can_relax(instance: AnyInstance) -> bool:
    return isinstance(instance, Instance) and not instance.is_delivery and not any(impossible_commitments(instance))


def _say_verdict(instance: AnyInstance, verdict: Verdict, schedule: bool, changes: Sequence[Change] = ()) -> None:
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
        say_changes(instance, changes)
        say_losses(instance, verdict)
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
    require_writable(output, source, plan)
    instance = load_any_instance(source, rules, unrounded, encoding, periods)
    verdict = _judged(instance, plan, encoding)
    write_page(output, instance, verdict)
    warn(f"Wrote {output}" + ("" if verdict.valid else ". The plan is not valid, and the report shows where."))
