"""The commands that make and judge plans."""

from __future__ import annotations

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
from ..problem import Instance
from ..problem.dates import read_duration
from ..problem.errors import InputError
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
from .saving import Saving
from .schedule import say_changes, say_costs, say_fuel, say_losses, say_schedule, say_violations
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
    check_outputs([output, report_file], [instance_path(source)])
    # Only a plan may take the place of the starting plan, which is how one is improved where it stands.
    check_outputs([report_file], [plan_path(initial) if initial else None])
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
    with suppress(InputError):  # The tables may have been changed or removed during the search.
        result = replace(result, notes=with_rows(result.notes, instance, source, encoding))
    # The files come first, so that a closed pipe cannot lose them.
    saving, kept = Saving(), result.plan or (result.attempt if relax else None)
    if output and kept:
        what = "the plan" if result.plan else "the attempt, which is not valid,"
        saving.save(what, output, lambda path: write(kept, path, instance), other_ending=".json")
    if report_file:
        saving.save("the report", report_file, lambda path: write_report(path, result))
    if as_json:
        warn(*result.notes)
        say_json(result.to_dict() | saving.to_dict())
    else:
        _say_result(result, relax)
    if output and not kept:
        warn(f"There is no valid plan to save to {output}")
    saving.finish(0 if result.plan else 1)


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
