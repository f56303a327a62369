"""From either format's records to an instance, with each fault named as the file has it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

from ...problem.errors import InputError, Problem
from ..problem import MirplibInstance

USUAL_PERIODS = {1: "45 or 60", 2: "120, 180 or 360"}


class MissingPeriodsError(InputError):
    """A MIRPLib instance was found, and no horizon given."""


@dataclass
class Record:
    """The settings, or one port, class or vessel. `fields` gathers what is taken from `values`."""

    file: Path
    label: str
    values: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    fields: dict[str, Any] = field(default_factory=dict)
    keys: dict[str, str] = field(default_factory=dict)
    """The file's key for each of `fields`."""

    def place(self, key: str) -> str:
        line = f"line {self.lines[key]}" if key in self.lines else ""
        return ", ".join(filter(None, (line, self.label, key)))

    def refuse(self, key: str, message: str) -> NoReturn:
        raise InputError([Problem(message, place=self.place(key))], self.file)

    def __getitem__(self, key: str) -> Any:
        if self.values.get(key) is None:
            self.refuse(key, "is missing or has no value; add it, or correct its spelling")
        return self.values[key]

    def put(self, name: str, key: str, value: Any) -> None:
        self.fields[name], self.keys[name] = value, key

    def take(self, keys: Mapping[str, str]) -> None:
        for name, key in keys.items():
            self.put(name, key, self[key])

    def take_series(self, name: str, key: str, periods: int) -> None:
        series = self[key] if isinstance(self[key], list) else [self[key]]
        if len(series) < periods:
            self.refuse(key, f"covers {len(series)} periods, not {periods}; lower --periods, or complete the series")
        self.put(name, key, series[:periods])

    def require(self, key: str, expected: object, why: str) -> None:
        if self[key] != expected:
            self.refuse(key, f"must be {expected!r}, not {str(self[key])[:40]!r}: {why}")


def require_periods(periods: int | None, group: int) -> int:
    if periods is None:
        usual = f"Group {group} is usually solved over {USUAL_PERIODS[group]}"
        raise MissingPeriodsError(
            f"a MIRPLib instance needs its horizon; give --periods (`periods` in Python). {usual}"
        )
    if isinstance(periods, bool) or not hasattr(periods, "__index__") or periods < 1:
        raise InputError(f"periods: must be a whole number of at least 1, not {periods!r}")
    return int(periods)


def require_numbering(records: Sequence[Record], key: str, first: int) -> None:
    """Plans name things by position, so a record that is lost or out of order must not pass."""
    for number, record in enumerate(records, first):
        record.require(key, number, f"the records are numbered in order from {first}")


def assemble(settings: Record, parts: Mapping[str, Sequence[Record]], **known: Any) -> MirplibInstance:
    data = known | settings.fields | {part: [record.fields for record in parts[part]] for part in parts}

    def in_file(problem: Problem) -> Problem:
        record, at = settings, problem.location
        if len(at) > 2:
            record, at = parts[str(at[0])][int(at[1])], at[2:]
        if not at or at[0] not in record.keys:
            return problem
        entry = f", entry {int(at[1]) + 1}" if len(at) > 1 else ""
        file = f"{record.file.name}, " if known["group"] == 1 else ""
        return Problem(problem.message, problem.location, file + record.place(record.keys[str(at[0])]) + entry)

    try:
        return MirplibInstance.from_dict(data)
    except InputError as error:
        raise InputError(map(in_file, error.problems)) from None
