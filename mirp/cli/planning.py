"""The commands that make and judge plans."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from .. import solving, verifier
from ..files import blaming, read_plan, write
from ..files.text import require_writable
from .options import (
    AsJson,
    InstanceName,
    Iterations,
    PlanName,
    RuleOverrides,
    Seed,
    Settings,
    TimeLimit,
    key_values,
    load_instance,
)
from .schedule import say_costs, say_losses, say_schedule, say_violations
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
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PLAN", help="Save the plan.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find a plan, verify it and print its schedule."""
    instance, start = load_instance(source, rules), read_plan(initial) if initial else None
    if output:
        require_writable(output, source)
    with progress_display(method) as progress:
        result = solving.solve(
            instance,
            method,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            initial=start,
            parameters=key_values(settings, "--set"),
            progress=progress,
        )
    if output and result.plan:
        write(result.plan, output)
    if as_json:
        warn(*result.notes)
        say_json(result.to_dict())
    else:
        say(*result.summary())
        if result.plan and result.verdict:
            say_schedule(instance, result.verdict)
            say_losses(instance, result.verdict)
            say_costs(instance, result.verdict)
        elif result.violations:
            say("", "The best attempt is not valid:")
            say_violations(result.violations)
    if output:
        warn(f"Saved the plan to {output}" if result.plan else f"There is no valid plan to save to {output}")
    raise typer.Exit(0 if result.plan else 1)


def verify(
    source: InstanceName, plan: PlanName, rules: RuleOverrides = None, as_json: AsJson = False
) -> None:
    """Hold a plan against every rule, and price it."""
    instance = load_instance(source, rules)
    with blaming(plan):
        verdict = verifier.verify(instance, read_plan(plan))
    warn(*(f"Warning: {warning}" for warning in verdict.warnings))
    if as_json:
        say_json(verdict.to_dict())
    elif verdict.valid:
        say(
            f"{instance.name}: the plan is valid, cost {verdict.cost:,.2f} {instance.units.money or ''}".rstrip()
        )
        say_losses(instance, verdict)
        say_costs(instance, verdict)
    else:
        say(f"{instance.name}: the plan is not valid")
        say_violations(verdict.violations)
    raise typer.Exit(0 if verdict.valid else 1)
