"""The commands that make, check and convert instances."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import typer

from ..analysis import checking
from ..analysis.findings import Findings
from ..generator import FAMILIES, generate_with_plan
from ..io import check_outputs_with_instance, copy_bundled_workbook, instance_path, plan_path, read_plan, write
from ..io.json_file import to_json
from ..io.json_schema import json_schema
from ..io.outputs import check_outputs
from ..methods.registry import load_method
from ..mirplib import cli as mirplib
from ..mirplib.problem import MirplibInstance
from ..problem import Instance, Plan
from ..problem.dates import show_time, unit_length
from ..problem.errors import InputError
from ..problem.instance import doubts_about
from ..problem.kinds import AnyInstance
from ..solving import check_parameters
from ..verifier.measures import figure
from .echo import echo_of, say_echo
from .options import (
    AsJson,
    Encoding,
    InstanceName,
    Periods,
    RefusedPeriods,
    RuleOverrides,
    Seed,
    Settings,
    Unrounded,
    key_values,
    load_any_instance,
    load_instance,
    with_rows,
)
from .terminal import say, say_json, say_table, warn

SILOS_SHOWN = 15


def check(
    source: InstanceName,
    rules: RuleOverrides = None,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
    periods: Periods = None,
    as_json: AsJson = False,
    echo: Annotated[bool, typer.Option("--echo", help="Show what was read, converted and ignored.")] = False,
) -> None:
    """Summarise an instance, and name what makes it impossible or looks like a slip."""
    instance = load_any_instance(source, rules, unrounded, encoding, periods)
    findings = checking.check(instance)
    findings = replace(findings, causes=with_rows(findings.causes, instance, source, encoding))
    extra = {}
    if echo:
        if not isinstance(instance, Instance):
            raise InputError("--echo does not apply to MIRPLib instances; leave it out", source)
        extra["echo"] = echo_of(instance, source, encoding)
        if not as_json:
            say_echo(instance, extra["echo"])
    if as_json:
        say_json(findings.to_dict() | extra)
    else:
        _say_findings(instance, findings)
    # Reading the instance has given some of them already.
    said = doubts_about(instance) if isinstance(instance, Instance) else []
    warn(*(f"Warning: {warning}" for warning in findings.warnings if warning not in said))
    raise typer.Exit(1 if findings.causes else 0)


def _say_findings(instance: AnyInstance, findings: Findings) -> None:
    if isinstance(instance, MirplibInstance):
        mirplib.say_needs(instance, findings)
    else:
        _say_needs(instance, findings)
    if findings.causes:
        say("", "No valid plan exists:", *(f"  - {cause}" for cause in findings.causes))
    else:
        say("", "These quick checks found nothing that makes it impossible.")


def _say_needs(instance: Instance, findings: Findings) -> None:
    unit, total = (f" {instance.units.quantity}" if instance.units.quantity else "", sum(findings.demand.values()))
    parts = ", ".join(f"{figure(quantity)} {product}" for product, quantity in findings.demand.items())
    say(str(instance), f"Demand to deliver: {figure(total)}{unit} ({parts})")
    if findings.fleet_capacity:
        share = total / findings.fleet_capacity
        say(f"The fleet can deliver about {findings.fleet_capacity:,.0f}{unit}, of which demand is {share:.0%}.")
    if findings.covers:
        time = f" ({instance.units.time})" if instance.units.time and not instance.calendar_start else ""
        header = ["Port", "Product", f"Lasts until{time}", "Days of cover", f"Earliest ship{time}", "To move", "Limit"]
        rows = [
            [
                *(cover.port, cover.product, *_lasting(instance, cover.lasts_until)),
                "never" if cover.first_arrival is None else show_time(instance, cover.first_arrival),
                *(figure(cover.need), "hard" if cover.hard else "priced"),
            ]
            for cover in findings.covers[:SILOS_SHOWN]
        ]
        say("")
        shown = [n for n in range(len(header)) if rows[0][n]]
        say_table([header[n] for n in shown], ([row[n] for n in shown] for row in rows), header[2:6])
        if len(findings.covers) > SILOS_SHOWN:
            say(f"and {len(findings.covers) - SILOS_SHOWN} silos that last longer")


def _lasting(instance: Instance, until: float) -> tuple[str, str]:
    """Until when, and for how many days where the unit of time is known."""
    unit = unit_length(instance.units.time)
    if until == math.inf:
        return "always", "-" if unit else ""
    return show_time(instance, until), f"{until * unit.total_seconds() / 86400:,.1f}" if unit else ""


def generate(
    family: Annotated[str, typer.Argument(help=", ".join(FAMILIES))],
    ports: Annotated[int | None, typer.Option(metavar="N", help="Discharge ports.")] = None,
    ships: Annotated[int | None, typer.Option(metavar="N", help="Default: to suit the ports.")] = None,
    horizon: Annotated[float | None, typer.Option(metavar="HOURS", help="Default: to suit the family.")] = None,
    seed: Seed = 0,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: print JSON.")] = None,
    plan: Annotated[Path | None, typer.Option("--plan", metavar="FILE", help="Save the planted plan too.")] = None,
    operations: Annotated[
        bool, typer.Option("--operations", help="Mix in forecasts, orders, closures, dry docks and commitments.")
    ] = False,
    voyages: Annotated[
        bool, typer.Option("--voyages", help="Mix in fuel tables, densities, drafts and a final cover.")
    ] = False,
) -> None:
    """Make a seeded instance. One with hard limits always has a valid plan."""
    check_outputs_with_instance(output, [plan], [])
    instance, planted = generate_with_plan(family, ports, ships, horizon, seed, operations, voyages)
    if plan:
        if planted is None:
            raise InputError(f"the family {family} has no planted plan; leave --plan out")
        write(planted, plan, instance)
    if output:
        write(instance, output)
    else:
        say(to_json(instance.to_dict()))


def convert(
    source: Annotated[str, typer.Argument(metavar="IN", help="An instance or, with --instance, a plan.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help="Its ending chooses the format; none is a CSV folder.")],
    owner: Annotated[str | None, typer.Option("--instance", metavar="INSTANCE", help="IN is a plan for this.")] = None,
    rules: RuleOverrides = None,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
    periods: RefusedPeriods = None,
) -> None:
    """Convert an instance or a plan to another format."""
    instance = load_instance("convert", owner or source, rules, unrounded, encoding, periods)
    if owner:
        check_outputs([target], [instance_path(owner), plan_path(source)])
        write(read_plan(source, instance, encoding=encoding), target, instance)
    else:
        check_outputs_with_instance(target, [], [instance_path(source)])
        if rules or not copy_bundled_workbook(source, target):
            write(instance, target)
    warn(f"Wrote {target}")


def template(
    target: Annotated[Path, typer.Argument(metavar="OUT", help="An .xlsx file, or a folder for CSV files.")],
) -> None:
    """Write empty tables that explain their columns."""
    from ..io.tables import write_instance_tables

    if target.exists() or target.suffix.lower() not in ("", ".xlsx"):
        raise InputError("give the name of an .xlsx file or a folder that does not exist yet", target)
    write_instance_tables(None, target)
    warn(f"Wrote {target}")


def export(
    source: InstanceName,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="An .lp or .mps file.")],
    settings: Settings = None,
    rules: RuleOverrides = None,
    unrounded: Unrounded = False,
    encoding: Encoding = None,
    periods: Periods = None,
) -> None:
    """Write the exact model for another solver. It takes milp's parameters."""
    from ..solving.milp import export_model

    check_outputs([output], [instance_path(source)])
    parameters = check_parameters(*load_method("milp"), key_values(settings, "--set"))
    export_model(load_any_instance(source, rules, unrounded, encoding, periods), parameters, output)
    warn(f"Wrote {output}")


def schema(kind: Annotated[Literal["instance", "plan"], typer.Argument()] = "instance") -> None:
    """Print the JSON Schema of an instance or a plan, for editors."""
    say(to_json(json_schema(Instance if kind == "instance" else Plan)))
