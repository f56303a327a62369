"""A plan as one table that a planner can edit."""

from __future__ import annotations

import math
from typing import Any

from ...problem import Instance, Plan, Transfer
from ...problem.dates import Calendar
from ...problem.errors import InputError
from ...verifier.verdict import Verdict
from ..remarks import remarks
from . import layout
from .account import Account
from .cells import Habits
from .grids import Grid, Sheet
from .layout import SCHEDULE
from .reading import Reader, Row
from .times import DIGITS_SHOWN, dated, for_the_eye, sheet_of


def schedule_sheet(instance: Instance, verdict: Verdict) -> Sheet:
    calendar, records, said = Calendar.of(instance), [], remarks(instance, verdict)
    for voyage in verdict.voyages:
        for call in voyage.stops:
            record: dict[str, Any] = {"ship": voyage.ship, "voyage": voyage.number, "port": call.port}
            record |= {"work": "load" if call.loading else "discharge", "start": call.start, "end": call.end}
            record["remarks"] = next(said) or None
            record["speed"] = call.passage.speed and round(call.passage.speed, DIGITS_SHOWN)
            record["draft"] = round(call.draft, DIGITS_SHOWN)
            if call.passage.arrival is not None:
                record["arrival"] = for_the_eye(calendar, call.passage.arrival)
            record = dated(SCHEDULE, record, None if instance.is_delivery else calendar)
            records += [record | transfer.to_dict() for transfer in call.transfers] or [record]
    times = [] if instance.is_delivery else ["arrival", "start", "end"]
    times = ["speed", *times] if instance.chooses_speeds else times
    last = ["draft"] if instance.has_varying_drafts else []
    last += ["remarks"] if any(record["remarks"] for record in records) else []
    return sheet_of(SCHEDULE, ["ship", "voyage", "port", "work", *times, *Transfer.model_fields, *last], records)


def plan_from(grid: Grid, instance: Instance | None, must_fit: bool, account: Account) -> Plan:
    """Unless it `must_fit`, it may have names that the instance lacks, as a starting plan may."""
    reader = Reader(account)
    if instance:
        reader.calendar = Calendar.of(instance)
        reader.units.update(instance.units.to_dict())
        reader.fall_back_on(Habits(**instance.habits))
        reader.define(layout.PORT, (port.name for port in instance.ports))
        reader.define(layout.SHIP, (ship.name for ship in instance.ships))
        reader.define(layout.PRODUCT, instance.products)
    if not grid.rows:
        raise InputError("is empty")
    routes: dict[str, list[dict[str, Any]]] = {}
    for row in reader.rows(grid, SCHEDULE, reader.raw_rows(grid, SCHEDULE), strict=must_fit):
        calls = routes.setdefault(row.values["ship"], [])
        times = {edge: row.values[edge] for edge in ("start", "end") if edge in row.values}
        same = (
            calls and calls[-1]["port"] == row.values["port"] and all(calls[-1].get(e) == t for e, t in times.items())
        )
        if not same:
            calls.append({"port": row.values["port"], "transfers": []} | times)
            if instance and not instance.is_delivery and len(times) < 2:
                reader.complain(row.place, "needs a start and an end")
        calls[-1]["transfers"] += _transfers(reader, row)
        holds = len(instance.ship(row.values["ship"]).compartments) if instance and must_fit else math.inf
        if row.values.get("compartment", 0) > holds:
            reader.complain(row.cell("compartment"), f"{row.values['ship']} has compartments 1 to {holds}")
    reader.stop_if_wrong()
    ordered = [{"ship": ship, "calls": _in_order(calls)} for ship, calls in routes.items()]
    return Plan.from_dict({"instance": instance.name if instance else None, "routes": ordered})


def _transfers(reader: Reader, row: Row) -> list[Transfer]:
    fields = {name: row.values[name] for name in Transfer.model_fields if name in row.values}
    try:
        return [Transfer.from_dict(fields)] if fields else []
    except InputError as error:
        for problem in error.problems:
            reader.complain(row.cell(problem.place), problem.message)
        return []


def _in_order(calls: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """By time, so that sorting the sheet by another column changes nothing."""
    merged: list[dict[str, Any]] = []
    for call in sorted(calls, key=lambda call: (call.get("start", 0), call.get("end", 0))):
        if merged and "start" in call and all(merged[-1].get(key) == call.get(key) for key in ("port", "start", "end")):
            merged[-1]["transfers"] += call["transfers"]
        else:
            merged.append(call)
    return merged
