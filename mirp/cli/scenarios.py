"""The command that sets variants beside a base."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..io import instance_path, plan_path, read_plan, write
from ..io.outputs import check_outputs
from ..planning import whatif as asking
from ..planning.scenarios import WhatIf
from ..problem import Instance, Plan
from ..problem.errors import InputError
from ..report import write_report
from ..report.scenarios import scenario_tables
from .options import (
    AsJson,
    Encoding,
    InstanceName,
    RefusedPeriods,
    Report,
    RuleOverrides,
    Seed,
    Threads,
    load_instance,
    naming_rows,
)
from .saving import Saving
from .terminal import progress_display, say, say_json, say_table


def whatif(
    source: InstanceName,
    variants: Annotated[list[str] | None, typer.Argument(metavar="[VARIANT]...", help="Changed copies of it.")] = None,
    plan: Annotated[str | None, typer.Option("--plan", metavar="PLAN", help="Start from this plan.")] = None,
    without: Annotated[list[str] | None, typer.Option(metavar="SHIP", help="A variant without this ship.")] = None,
    demand: Annotated[list[str] | None, typer.Option(metavar="CHANGE", help="A variant with 10% or -5% more.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="For each scenario. Default: 10.")] = None,
    iterations: Annotated[int | None, typer.Option(metavar="N", help="For each scenario.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help="Save each plan here.")] = None,
    report_file: Report = None,
    rules: RuleOverrides = None,
    encoding: Encoding = None,
    periods: RefusedPeriods = None,
    as_json: AsJson = False,
) -> None:
    """Solve an instance and variants of it together, and show the differences."""
    sources = [source, *(variants or ())]
    base, *others = (load_instance("whatif", each, rules, False, encoding, periods) for each in sources)
    start = read_plan(plan, base, encoding=encoding) if plan else None
    inputs = [*map(instance_path, sources), plan_path(plan) if plan else None]
    check_outputs([report_file], inputs, folders=[output] if output else [])
    named: dict[str, Instance] = {}
    for file, variant in zip(sources[1:], others, strict=True):
        # A copy of a workbook still has the name of the base inside it.
        choices = (variant.name, Path(file).stem, file, f"{file} ({len(named) + 2})")
        named[next(name for name in choices if name != base.name and name not in named)] = variant
    with naming_rows(plan, base, encoding), progress_display("whatif") as progress:
        found = asking.whatif(
            base,
            named,
            plan=start,
            without=without or (),
            demand=[_change(text) for text in demand or ()],
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    saving = Saving()
    if output:
        _save_plans(found, output, saving, inputs)
    if report_file:
        saving.save("the report", report_file, lambda path: write_report(path, found))
    if as_json:
        say_json(found.to_dict() | saving.to_dict())
    else:
        say(*found.summary())
        for table in scenario_tables(found):
            say("", table.title)
            say_table(table.header, table.rows, table.numbers)
    saving.finish(0 if any(scenario.cost is not None for scenario in found.scenarios) else 1)


def _change(text: str) -> float:
    try:
        change = float(text.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"--demand {text}: give the change as a share, such as 10% or -5%") from None
    if "%" not in text and abs(change) >= 1:
        raise InputError(f"--demand {text} could be a factor or a percentage; write the change as 10% or -5%")
    return change / 100 if "%" in text else change


def _save_plans(found: WhatIf, folder: Path, saving: Saving, inputs: list[Path | None]) -> None:
    """Each beside its instance, since a variant that a flag made has no file."""

    def write_into_folder(content: Instance | Plan, path: Path) -> None:
        with suppress(OSError):  # Writing the file then says what is wrong.
            path.parent.mkdir(exist_ok=True)
        write(content, path)

    for number, scenario in enumerate(found.scenarios):
        name, result = re.sub(r"[^\w+-]+", "-", scenario.name).strip("-")[:60], scenario.result
        for what, ending, content in (("the instance", "", result.instance), ("the plan", ".plan", result.plan)):
            path = folder / f"{number}-{name}{ending}.json"
            if isinstance(content, Instance | Plan) and not any(
                each and each.resolve() == path.resolve() for each in inputs
            ):
                saving.save(what, path, partial(write_into_folder, content))
