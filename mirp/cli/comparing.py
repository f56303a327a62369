"""`mirp compare`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import study
from ..io import instance_path
from ..io.outputs import check_outputs
from ..methods.registry import load_method
from ..problem.errors import InputError
from ..study.references import with_sets_listed
from .options import (
    Encoding,
    Iterations,
    Periods,
    RuleOverrides,
    Seed,
    Settings,
    TimeLimit,
    Unrounded,
    key_values,
    load_any_instance,
)
from .terminal import say, say_table, status_line, warn


def compare(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="INSTANCE...", help="Files, bundled names, or proven for all with a proven optimum."),
    ],
    methods: Annotated[
        str, typer.Option(metavar="A,B", help="Each may have parameters: mhpso:fitness=paper.")
    ] = "mhpso,lns",
    runs: Annotated[int, typer.Option(metavar="N", help="Seeds for each method and instance.")] = 5,
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    settings: Settings = None,
    jobs: Annotated[int | None, typer.Option(metavar="N", help="Local processes. Default and most: all cores.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    ships: Annotated[str | None, typer.Option(metavar="3,4,5", help="Vary the size of the fleet.")] = None,
    horizons: Annotated[str | None, typer.Option(metavar="360,720", help="Vary the horizon.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Keep runs and tables here, and resume from them."),
    ] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Make the failed runs again.")] = False,
    rules: RuleOverrides = None,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
    periods: Periods = None,
    references: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Costs to measure against, in columns instance and cost.")
    ] = None,
) -> None:
    """Compare methods over instances and seeds."""
    sources = list(map(str, with_sets_listed(sources)))
    instances = [load_any_instance(source, rules, unrounded, encoding, periods) for source in sources]
    check_outputs([], [*map(instance_path, sources), references], folders=[output])
    with status_line("starting the workers") as show:
        found = study.compare(
            instances,
            _methods(methods, key_values(settings, "--set")),
            runs=runs,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            output=output,
            ships=_numbers(ships, int, "--ships"),
            horizons=_numbers(horizons, float, "--horizons"),
            retry_failed=retry_failed,
            references=references,
            progress=lambda finished, total: show(f"{finished} of {total} runs"),
        )
    for table in found.tables():
        say_table(table.header, table.rows, table.numbers)
        say(table.note, "")
    failures = [run for run in found.runs if run["status"] == "failed"]
    warn(*dict.fromkeys(f"Failed: {run['label']} on {run['instance']}: {run['error']}" for run in failures))
    if not found.complete:
        warn(
            "Interrupted. "
            + ("The same command resumes the study." if output else "With -o DIR, a study can be resumed.")
        )
    elif output:
        warn(f"Runs, plans, tables and charts are in {output}")
    raise typer.Exit(130 if not found.complete else 0 if any(run.get("cost") is not None for run in found.runs) else 1)


def _methods(text: str, shared: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    """A comma that is followed by `NAME:NUMBER` belongs to a value, as in milp:visits=L1:4,D1:2."""
    chosen, unused = [], set(shared)
    for entry in re.split(r",(?![^,:=]+:\d+(?:$|[,:]))", text):
        name, *pairs = re.split(r":(?=\w+=)", entry.strip())
        own = {key: value for key, value in shared.items() if key in load_method(name)[1].parameters.model_fields}
        chosen.append((name, own | key_values(pairs, "--methods")))
        unused -= set(own)
    if unused:
        raise InputError(f"--set {min(unused)}: none of the methods has this parameter; see `mirp list`")
    return chosen


def _numbers(text: str | None, kind: type, flag: str) -> list[Any] | None:
    try:
        return None if text is None else [kind(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} {text}: give numbers with commas between, such as 3,4,5") from None
