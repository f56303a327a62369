"""The forecast table: each silo's rate in steps, with a row for each date or with the dates across the top."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from ...problem.errors import Location
from .cells import month_as_date
from .layout import FLOWS, FORECAST, PAUSE
from .origins import Origins
from .reading import Reader, Row
from .titles import heading
from .units import time_in, to_period

_FIGURES = ("rate", "quantity")
_FIGURE_WORDS = {"rate": "rate", "rates": "rate", "quantity": "quantity", "quantities": "quantity"}


@dataclass(frozen=True)
class _Step:
    row: Row
    since: float
    rate: float
    period: float

    @property
    def until(self) -> float | None:
        """Where a quantity's period ends. A rate holds until the next date."""
        return self.since + self.period if "quantity" in self.row.values else None


def by_date(reader: Reader, rows: list[Row]) -> Iterator[Row]:
    """Unread rows with one date each, whichever way the table is laid out."""
    for row in rows:
        word = heading(row.values.get("figures"))
        if not row.across:
            if word and _FIGURE_WORDS.get(word) not in row.values:
                reader.complain(row.cell("figures"), "is for dates across the top; clear it")
            if "date" in row.values:
                row.values["date"] = month_as_date(row.values["date"])
                yield row
            elif "date" in row.places:
                reader.complain(row.cell("date"), "is empty, and is required; fill it in")
            else:
                reader.complain(row.grid, "has no dates; add a column named date, or put the dates across the top")
        elif stray := [name for name in ("date", *_FIGURES) if name in row.values]:
            reader.complain(row.cell(stray[0]), "cannot be used with dates across the top; keep one of the layouts")
        elif word not in _FIGURE_WORDS:
            reader.complain(
                row.cell("figures") if "figures" in row.places else row.grid,
                "the figures could be rates or quantities; type rate or quantity in a column named figures, "
                "and the period, such as day or week, in one named per",
            )
        else:
            name = _FIGURE_WORDS[word]
            for (date, date_place), (figure, place) in row.across:
                values = row.values | {"date": month_as_date(date)} | ({} if figure is None else {name: figure})
                units = row.units | {name: row.units.get(place) or row.units.get("figures", "")}
                yield Row(
                    row.grid, place, values, row.places | {"date": date_place, name: place}, units, number=row.number
                )


def _pause(silo: dict[str, Any], until: float) -> None:
    for flow in (flow for flow in FLOWS if until > 0 and silo.get(flow, FORECAST) != FORECAST):
        steps = silo[flow] if isinstance(silo[flow], list) else [(0.0, silo[flow])]
        # Steps that are out of order stay as they are, for the instance's own checks to name.
        if steps and steps[0][0] == 0 and all(one[0] < other[0] for one, other in pairwise(steps)):
            silo[flow] = [(0.0, 0.0), *{max(since, until): rate for since, rate in steps}.items()]


class Forecasts:
    """Gives each silo that asks for it its steps."""

    def __init__(self, reader: Reader, origins: Origins, rows: Iterator[Row], horizon: float | None) -> None:
        self.reader, self.origins = reader, origins
        self.horizon = math.inf if horizon is None else horizon
        self.rows: dict[tuple[str, str], list[Row]] = {}
        for row in rows:
            self.rows.setdefault((row.values["port"], row.values["product"]), []).append(row)

    def fill(self, ports: list[dict[str, Any]]) -> None:
        unused = dict(self.rows)
        for p, port in enumerate(ports):
            for s, silo in enumerate(port.get("silos", ())):
                unused.pop((port["name"], silo["product"]), None)
                self._fill(silo, self.rows.get((port["name"], silo["product"]), []), ("ports", p, "silos", s))
                _pause(silo, silo.pop(PAUSE, 0.0))
        for (name, product), rows in unused.items():
            message = f"{name} has no silo for {product}; add one to silos, or correct the port or the product"
            self.reader.complain(rows[0].cell("product"), message)

    def _fill(self, silo: dict[str, Any], rows: list[Row], at: Location) -> None:
        flows = [flow for flow in FLOWS if flow in silo]
        if rows and not flows:
            message = f"has a forecast ({rows[0].place}); type {FORECAST} under consumption or under production"
            self.reader.complain(self.origins[at], message)
        for flow in flows:
            place = self.origins[(*at, flow)]
            if silo[flow] == FORECAST and rows:
                silo[flow] = []
                for step in self._steps(rows):
                    self.origins.append(silo[flow], (*at, flow), step.row, [max(step.since, 0.0), step.rate])
            elif silo[flow] == FORECAST:
                self.reader.complain(place, f"the {FORECAST} table has no rows for this silo; add them, or give a rate")
            elif rows and len(flows) == 1:
                message = f"is a constant rate, but the silo also has a forecast ({rows[0].place})"
                self.reader.complain(place, f"{message}; type {FORECAST} here, or delete the silo's forecast")

    def _steps(self, rows: list[Row]) -> list[_Step]:
        steps, before = [], len(self.reader.problems)
        for row, following in zip(rows, [*rows[1:], None], strict=True):
            if any(name in row.values for name in _FIGURES):
                steps += self._step(row)
            elif row.values["date"] < self.horizon and not (following and following.values["date"] <= 0):
                self.reader.complain(row.place, "has no figure, which could mean none or no change; type it, or 0")
        if len(self.reader.problems) > before or any(a.since >= b.since for a, b in pairwise(steps)):
            return steps  # The instance's own checks name the step that is out of order.
        while len(steps) > 1 and steps[1].since <= 0:
            del steps[0]
        self._check_periods(steps)
        return steps

    def _step(self, row: Row) -> list[_Step]:
        reader, since = self.reader, row.values["date"]
        name, *others = (name for name in _FIGURES if name in row.values)
        if others:
            reader.complain(row.place, "has both a rate and a quantity; keep one")
            return []
        place = row.cell("per") if "per" in row.places else row.grid
        stated = [text for text in (row.values.get("per"), time_in(row.units.get(name, ""))) if text]
        if not stated and (name == "quantity" or reader.time_unit_length):
            reader.complain(place, f"the {name} has no period; type one, such as day or week, in a column named per")
            return []
        try:
            period, *others_stated = (to_period(text, reader.time_unit, reader.calendar) for text in stated or ["1"])
            if others_stated not in ([], [period]):
                raise ValueError(f"says {stated[0]}, but the heading of {name} says {stated[1]}; make them the same")
            if period.months and name == "rate":
                raise ValueError("months differ in length; give a quantity for each month, or a rate per day")
            length = period.after(since, reader.calendar)
        except ValueError as error:
            reader.complain(place, str(error))
            return []
        if row.values[name] < 0:
            reader.complain(row.cell(name), f"must be at least 0, not {row.values[name]:g}")
        if length != 1:
            reader.account.convert(row.grid, f"a {name} per {stated[0]} becomes a rate per {reader.time_unit}")
        return [_Step(row, since, row.values[name] / length, length)]

    def _check_periods(self, steps: list[_Step]) -> None:
        show = self.reader.show_time
        for step, following in pairwise(steps):
            if step.until is not None and not math.isclose(step.until, following.since, abs_tol=1e-9):
                message = f"its period ends at {show(step.until)}, but the next begins at {show(following.since)}"
                self.reader.complain(step.row.place, f"{message}; give each period a figure, even 0, or correct per")
                return
        if len(steps) > 1 and all(step.since == n and step.period > 1 for n, step in enumerate(steps)):
            message = f"0, 1 and so on are read as times in {self.reader.time_unit or 'the unit of time'}"
            self.reader.warn(steps[0].row.grid, f"{message}. If they number the periods, type each one's date.")
        for last in steps[-1:]:
            if last.until is not None and last.until < self.horizon and not math.isclose(last.until, self.horizon):
                message = f"the forecast ends at {show(last.until)}, so its last rate runs on to the horizon"
                self.reader.warn(last.row.grid, f"{message}. Add periods to change that.")
            elif last.since < 0 and last.until is None:
                message = f"a forecast's last date, {show(last.since)}, is before the plan begins, so its rate"
                self.reader.warn(last.row.grid, f"{message} holds throughout. Check the dates.")
