"""The table of committed calls, which has a row for each transfer."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ...problem.errors import Location
from ...problem.operations import TransferFields
from .origins import Origins
from .reading import Reader, Row

_OF_THE_CALL = ("port", "start", "end")


def committed_records(calls: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for number, call in enumerate(calls, 1):
        record = {"call": number, "moves_nothing": call.get("transfers") == [] or None} | call
        yield from (record | transfer for transfer in call.get("transfers") or [{}])


def read_committed(reader: Reader, origins: Origins, rows: list[Row], at: Location) -> list[dict[str, Any]]:
    """One ship's calls: by their numbers, or else in the order of the rows."""
    unnumbered = [row for row in rows if "call" not in row.values]
    if 0 < len(unnumbered) < len(rows):
        reader.complain(unnumbered[0].cell("call"), "is empty; number all of this ship's calls, or none")
        return []
    if not unnumbered:
        _check_numbers(reader, rows)
    # Two calls in a row are never at one port, so a run of rows at a port is one call.
    key = "port" if unnumbered else "call"
    in_turn = rows if unnumbered else sorted(rows, key=lambda row: row.values["call"])
    return [
        _call(reader, origins, list(run), (*at, number))
        for number, (_, run) in enumerate(groupby(in_turn, lambda row: row.values[key]))
    ]


def _check_numbers(reader: Reader, rows: list[Row]) -> None:
    """A gap would pass for a call that is left free, and the route would close it up."""
    by_number = {row.values["call"]: row for row in reversed(rows)}
    for due, number in enumerate(sorted(by_number), 1):
        if number != due:
            message = f"is {number:g}, but the ship has no call {due}; a route begins with its committed calls"
            reader.complain(by_number[number].cell("call"), f"{message}, so number them 1, 2, 3 with no gap")
            return


def _call(reader: Reader, origins: Origins, rows: list[Row], at: Location) -> dict[str, Any]:
    call: dict[str, Any] = {}
    origins.note(at, rows[0])
    for row in rows:
        for name in (name for name in _OF_THE_CALL if name in row.values):
            if name not in call:
                call[name], origins[(*at, name)] = row.values[name], row.cell(name)
            elif call[name] != row.values[name]:
                fix = "make them the same, or number the calls with another port between them"
                fix = "give each call its own number" if name == "port" else fix
                reader.complain(row.cell(name), f"differs from {origins[(*at, name)]} in the same call; {fix}")
        if transfer := {name: row.values[name] for name in TransferFields.model_fields if name in row.values}:
            origins.append(call.setdefault("transfers", []), (*at, "transfers"), row, transfer)
    for row in rows:
        if row.values.get("moves_nothing") and call.setdefault("transfers", []):
            reader.complain(row.cell("moves_nothing"), "is yes, but the call lists cargo; clear one of the two")
    return call
