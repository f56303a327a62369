"""A plan as one table that a planner can edit."""

from __future__ import annotations

import math
from typing import Any

from ...problem import Instance, Plan, Transfer
from ...problem.dates import Calendar
from ...problem.errors import InputError
from ...problem.plan import NEEDS_TIMES
from ...verifier.verdict import Verdict
from ..remarks import remarks
from . import layout
from .account import Account
from .cells import Habits
from .grids import Grid, Sheet
from .layout import SCHEDULE
from .origins import Origins
from .reading import Reader, Row
from .times import DIGITS_SHOWN, dated, for_the_eye, sheet_of


def schedule_sheet(instance: Instance, verdict: Verdict) -> Sheet:
    calendar, records, said = Calendar.of(instance), [], remarks(instance, verdict)
    for voyage in verdict.voyages:
        for call in voyage.stops:
            record: dict[str, Any] = {"ship": voyage.ship, "voyage": voyage.number, "port": call.port}
            record |= {"work": "load" if call.loading else "discharge", "start": call.start, "end": call.end}
            record["remarks"] = next(said) or None
            record["locked"] = call.locked or None
            record["speed"] = call.passage.speed and round(call.passage.speed, DIGITS_SHOWN)
            record["draft"] = round(call.draft, DIGITS_SHOWN)
            if call.passage.arrival is not None:
                record["arrival"] = for_the_eye(calendar, call.passage.arrival)
            record = dated(SCHEDULE, record, None if instance.is_delivery else calendar)
            records += [record | transfer.to_dict() for transfer in call.transfers] or [record]
    times = [] if instance.is_delivery else ["arrival", "start", "end"]
    times = ["speed", *times] if instance.chooses_speeds else times
    last = ["draft"] if instance.has_varying_drafts else []
    last += [column for column in ("locked", "remarks") if any(record[column] for record in records)]
    return sheet_of(SCHEDULE, ["ship", "voyage", "port", "work", *times, *Transfer.model_fields, *last], records)


def plan_from(grid: Grid, instance: Instance | None, must_fit: bool, account: Account) -> tuple[Plan, Origins]:
    """Unless it `must_fit`, it may lack times and quantities, and have names that the instance lacks."""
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
        times: dict[str, Any] = {edge: row.values[edge] for edge in ("start", "end") if edge in row.values}
        if not (calls and _continues(calls[-1], row.values["port"], times)):
            calls.append({"port": row.values["port"], "rows": []} | times)
            if must_fit and instance and not instance.is_delivery and len(times) < 2:
                reader.complain(row.place, NEEDS_TIMES)
        calls[-1]["rows"].append(row)
        holds = len(instance.ship(row.values["ship"]).compartments) if instance and must_fit else math.inf
        if row.values.get("compartment", 0) > holds:
            reader.complain(row.cell("compartment"), f"{row.values['ship']} has compartments 1 to {holds}")
    origins, ordered = Origins(), []
    for number, (ship, calls) in enumerate(routes.items()):
        made: list[dict[str, Any]] = []
        ordered.append({"ship": ship, "calls": made})
        origins["routes", number] = calls[0]["rows"][0].place
        for call in _in_order(calls):
            rows = call.pop("rows")
            origins["routes", number, "calls", len(made)] = rows[0].place
            made.append(call | _cargo_and_lock(reader, rows, must_fit))
    reader.stop_if_wrong()
    return Plan.from_dict({"instance": instance.name if instance else None, "routes": ordered}), origins


def _continues(call: dict[str, Any], port: str, times: dict[str, float]) -> bool:
    return call["port"] == port and all(call.get(edge) == time for edge, time in times.items())


def _cargo_and_lock(reader: Reader, rows: list[Row], must_fit: bool) -> dict[str, Any]:
    """A call with a blank quantity states no transfers. A mark in any of its rows locks it."""
    locked = any(row.values.get("locked") for row in rows)
    filled = [row for row in rows if row.values.keys() & Transfer.model_fields.keys()]
    blank = [] if must_fit else [row for row in filled if "quantity" not in row.values]
    if blank and (locked or len(blank) < len(filled)):
        reader.warn(blank[0].cell("quantity"), "is empty, so all of the call's cargo is left to be planned.")
    transfers = [transfer for row in ([] if blank else filled) for transfer in _transfers(reader, row)]
    return {"locked": locked, "transfers": transfers or None}


def _transfers(reader: Reader, row: Row) -> list[Transfer]:
    fields = {name: row.values[name] for name in Transfer.model_fields if name in row.values}
    try:
        return [Transfer.from_dict(fields)]
    except InputError as error:
        for problem in error.problems:
            reader.complain(row.cell(problem.place), problem.message)
        return []


def _in_order(calls: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """By time, so that sorting the sheet by another column changes nothing. Where a start is blank, by row."""
    if any("start" not in call for call in calls):
        return calls
    merged: list[dict[str, Any]] = []
    for call in sorted(calls, key=lambda call: (call["start"], call.get("end", 0))):
        if merged and all(merged[-1].get(key) == call.get(key) for key in ("port", "start", "end")):
            merged[-1]["rows"] += call["rows"]
        else:
            merged.append(call)
    return merged
