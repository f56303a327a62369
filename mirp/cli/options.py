"""Arguments that several commands share."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any

import typer

from ..analysis.commitments import impossible_commitments
from ..io import places_in, read
from ..mirplib.io.records import MissingPeriodsError
from ..mirplib.problem import MirplibInstance
from ..problem import Instance
from ..problem.errors import InputError, Problem
from ..problem.kinds import AnyInstance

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
