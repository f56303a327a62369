"""Arguments that several commands share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from ..analysis.commitments import impossible_commitments
from ..io import places_in, read, rows_of_calls
from ..mirplib.io.records import MissingPeriodsError
from ..mirplib.problem import MirplibInstance
from ..problem import Instance, Plan
from ..problem.errors import InputError, Problem
from ..problem.kinds import AnyInstance
from ..problem.schema import describe

InstanceName = Annotated[str, typer.Argument(metavar="INSTANCE", help="A file, or the name of a bundled instance.")]
PlanName = Annotated[
    str, typer.Argument(metavar="PLAN", help="A file, or a bundled instance's name for its best known plan.")
]
RuleOverrides = Annotated[
    list[str] | None, typer.Option("--rule", metavar="KEY=VALUE", help="Override one of the instance's rules.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set a method parameter; see `mirp list`.")
]
Unrounded = Annotated[bool, typer.Option("--unrounded", help="Do not round the distances of a .tsp or .vrp file.")]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="The code page of text that is not Unicode.")]
Periods = Annotated[int | None, typer.Option(metavar="T", help="The horizon of a MIRPLib instance.")]
# Accepted only so that a command which does not apply to MIRPLib can say so.
RefusedPeriods = Annotated[int | None, typer.Option(hidden=True)]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Stop after this many seconds.")]
Iterations = Annotated[int | None, typer.Option(metavar="N", help="Stop after this many iterations.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Default: all cores.")]
Report = Annotated[Path | None, typer.Option("--report", metavar="FILE.html", help="Write a report.")]

_WORDS = {"true": True, "false": False, "null": None, "none": None}


def key_values(pairs: list[str] | None, flag: str) -> dict[str, Any]:
    values = {}
    for pair in pairs or ():
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not equals or not key:
            raise InputError(f"{flag} {pair}: write it as KEY=VALUE")
        values[key] = _typed(text)
    return values


def _typed(text: str) -> Any:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            continue
    return _WORDS.get(text.lower(), text)


def load_any_instance(
    source: str, rules: list[str] | None, unrounded: bool, encoding: str | None, periods: int | None
) -> AnyInstance:
    instance = read(source, unrounded=unrounded, encoding=encoding, periods=periods)
    overrides = key_values(rules, "--rule")
    if isinstance(instance, MirplibInstance):
        if overrides:
            raise InputError("a MIRPLib instance has the library's rules, which are fixed; leave --rule out", source)
        return instance
    try:
        return instance.with_rules(**overrides) if overrides else instance
    except InputError as error:
        raise InputError([Problem(p.message, place=f"--rule {p.location[-1]}") for p in error.problems]) from None


def load_instance(
    command: str, source: str, rules: list[str] | None, unrounded: bool, encoding: str | None, periods: int | None
) -> Instance:
    """For a `command` that does not apply to MIRPLib."""
    with suppress(MissingPeriodsError):
        if isinstance(instance := load_any_instance(source, rules, unrounded, encoding, periods), Instance):
            return instance
    able = "solve, verify, check, report, compare and export do"
    raise InputError(f"{command} does not apply to MIRPLib instances; {able}", source)


def with_rows(lines: Sequence[str], instance: AnyInstance, source: str, encoding: str | None) -> tuple[str, ...]:
    """Causes name a committed call by its path in JSON. Whoever typed it into a table needs the row."""
    if not isinstance(instance, Instance) or not (problems := list(impossible_commitments(instance))):
        return tuple(lines)
    place = places_in(source, instance, encoding)
    for problem in problems:
        lines = [line.replace(problem.place, place(problem.location)) for line in lines]
    return tuple(lines)


@contextmanager
def naming_rows(plan: str | None, instance: AnyInstance, encoding: str | None) -> Iterator[None]:
    """An error about a plan's calls names its file and, in a schedule, the rows."""
    try:
        yield
    except InputError as error:
        if not (plan and isinstance(instance, Instance) and any(p.location[:1] == ("routes",) for p in error.problems)):
            raise
        rows = rows_of_calls(plan, instance, encoding)
        problems = [
            replace(p, place=rows.get(p.location[:4]) or rows.get(p.location[:2]) or p.place) for p in error.problems
        ]
        raise InputError(problems, plan) from None


def with_plan_rows(
    lines: Sequence[str], given: Plan, source: str, instance: Instance, encoding: str | None
) -> list[str]:
    """The same for notes, which name a locked call by its path in JSON."""
    rows, said = rows_of_calls(source, instance, encoding), list(lines)
    for location, _, call in given.located_calls():
        if call.locked and location in rows:
            said = [line.replace(describe(location, given), rows[location]) for line in said]
    return said
