"""The command that moves an instance on in time."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from ..io import check_outputs_with_instance, instance_path, plan_path, read_fitting_plan, require_plan_ending, write
from ..io.json_file import to_json
from ..planning import advancing
from ..problem.dates import show_time
from ..verifier import verify
from .options import Encoding, InstanceName, PlanName, RefusedPeriods, RuleOverrides, Unrounded, load_instance
from .terminal import say, warn


def advance(
    source: InstanceName,
    plan: PlanName,
    to: Annotated[str, typer.Option(metavar="TIME", help="The time or date that becomes time 0.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="NEXT", help="The new instance. Default: print JSON.")
    ] = None,
    rest: Annotated[Path | None, typer.Option("--plan", metavar="REST", help="Save the rest of the plan.")] = None,
    horizon: Annotated[
        str | None, typer.Option(metavar="H", help="The new horizon: a length from TIME on, or a date.")
    ] = None,
    rules: RuleOverrides = None,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
    periods: RefusedPeriods = None,
) -> None:
    """Write the instance as it will stand once the plan has been sailed until a time."""
    instance = load_instance("advance", source, rules, unrounded, encoding, periods)
    check_outputs_with_instance(output, [rest], [instance_path(source), plan_path(plan)])
    if rest:
        require_plan_ending(rest, instance)
    sailed = read_fitting_plan(plan, instance, encoding)
    advanced = advancing.advance(instance, sailed, to, horizon=horizon)
    if output:
        write(advanced, output, like=source)
    if rest:
        write(advanced.plan, rest, advanced.instance)
    if output:
        say(*_summary(advanced))
    else:
        say(to_json(advanced.instance.to_dict()))
        warn(*_summary(advanced))
    warn(*(f"Wrote {path}" for path in (output, rest) if path))


def _summary(advanced: advancing.Advance) -> Iterator[str]:
    instance = advanced.instance
    money, verdict = f" {instance.units.money or ''}".rstrip(), verify(instance, advanced.plan)
    yield str(instance) + (f", from {show_time(instance, 0)}" if instance.calendar_start else "")
    yield f"Cost so far: {sum(advanced.spent.values()):,.2f}{money}"
    if verdict.valid:
        yield f"The rest of the plan costs {verdict.cost:,.2f}{money}."
    else:
        yield "The rest of the plan is not valid for the new instance; `mirp solve --initial` repairs it."
    yield from advanced.notes
