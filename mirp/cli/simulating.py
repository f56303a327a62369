"""The command that sails a plan under random delays."""

from __future__ import annotations

from typing import Annotated

import typer

from ..io import instance_path, plan_path, read_fitting_plan
from ..io.outputs import check_outputs
from ..planning import simulating
from ..planning.spread import Simulation
from ..problem.errors import InputError
from ..report import write_report
from ..report.risks import risk_tables
from .options import (
    AsJson,
    Encoding,
    InstanceName,
    PlanName,
    RefusedPeriods,
    Report,
    RuleOverrides,
    Seed,
    load_instance,
)
from .saving import Saving
from .terminal import progress_display, say, say_json, say_table, warn

MOST_LISTED = 10


def simulate(
    source: InstanceName,
    plan: PlanName,
    sailing: Annotated[str, typer.Option(metavar="SHARE", help="Noise in each leg's time, such as 10%.")] = "0",
    handling: Annotated[str, typer.Option(metavar="SHARE", help="Noise in each call's pumping time.")] = "0",
    demand: Annotated[str, typer.Option(metavar="SHARE", help="Noise in each silo's consumption.")] = "0",
    runs: Annotated[int, typer.Option(metavar="N", help="How often the plan is sailed.")] = 1000,
    seed: Seed = 0,
    report_file: Report = None,
    rules: RuleOverrides = None,
    encoding: Encoding = None,
    periods: RefusedPeriods = None,
    as_json: AsJson = False,
) -> None:
    """Sail a plan many times with random delays and demand, and see what runs dry."""
    shares = _share(sailing, "--sailing"), _share(handling, "--handling"), _share(demand, "--demand")
    instance = load_instance("simulate", source, rules, False, encoding, periods)
    check_outputs([report_file], [instance_path(source), plan_path(plan)])
    sailed = read_fitting_plan(plan, instance, encoding)
    with progress_display("simulate", costs=False) as progress:
        found = simulating.simulate(
            instance,
            sailed,
            sailing=shares[0],
            handling=shares[1],
            demand=shares[2],
            runs=runs,
            seed=seed,
            progress=progress,
        )
    saving = Saving()
    if report_file:
        saving.save("the report", report_file, lambda path: write_report(path, found))
    if not any(shares):
        warn("No noise was asked for, so every run is the plan. Try --sailing 10%.")
    if as_json:
        say_json(found.to_dict() | saving.to_dict())
    else:
        _say_simulation(found)
    saving.finish()


def _share(text: str, flag: str) -> float:
    try:
        share = float(text.strip().removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        share = -1.0
    if not 0 <= share <= 1:
        raise InputError(f"{flag} {text}: give a share from 0 to 100%, as 10% or 0.1")
    return share


def _say_simulation(found: Simulation) -> None:
    say(str(found), found.losses_in_words())
    for table in risk_tables(found):
        say("", table.title)
        say_table(table.header, table.rows[:MOST_LISTED], table.numbers)
        if len(table.rows) > MOST_LISTED:
            say(f"and {len(table.rows) - MOST_LISTED} more, which --json and --report list")
