"""From a grid to rows of typed values, each of which remembers its cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from ...problem.consistency import MOST_PROBLEMS
from ...problem.dates import Calendar
from ...problem.errors import InputError, Problem, unknown
from . import cells, layout
from .cells import Habits
from .grids import Grid, is_blank
from .layout import Table

_NOTES = re.compile(r"#|(note|comment|remark|description|memo)s?($|_)")
_ALIASES = {
    "from": "origin",
    "to": "destination",
    "latitude": "lat",
    "longitude": "lon",
    "port": "name",
    "ship": "name",
    "product": "name",
}
HEADER_WITHIN = 30


def heading(value: Any) -> str:
    """`Stockout Cost (USD/h)` is stockout_cost."""
    text = cells.folded(str(value)[:200]) if not is_blank(value) else ""
    return re.sub(r"[\s_-]+", "_", re.sub(r"[(\[][^()\[\]]*[)\]]$|[*:]$", "", text).strip())


def is_note(title: str) -> bool:
    return bool(_NOTES.match(title))


@dataclass
class Row:
    place: str
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)


class Reader:
    """Reads the tables of one file or folder, and gathers what is wrong with them."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.declared, self.usual = Habits(), Habits()
        self.calendar: Calendar | None = None
        self._names: dict[str, tuple[dict[str, str], dict[str, list[str]]]] = {}

    def complain(self, place: str, message: str) -> None:
        self.problems.append(Problem(message, place=place))
        if len(self.problems) >= MOST_PROBLEMS:
            self.stop_if_wrong()

    def stop_if_wrong(self) -> None:
        if self.problems:
            raise InputError(self.problems)

    def define(self, kind: str, names: Iterable[str]) -> None:
        exact = {name: name for name in names}
        alike: dict[str, list[str]] = {}
        for name in exact:
            alike.setdefault(cells.folded(name), []).append(name)
        self._names[kind] = exact, alike

    def name(self, kind: str, text: str, strict: bool = True) -> str:
        """The defined name that `text` stands for, in any letter case or spacing."""
        exact, alike = self._names.get(kind, ({text: text}, {}))
        matches = [text] if text in exact else alike.get(cells.folded(text), [])
        if len(matches) > 1:
            raise ValueError(f"{text!r} could be {' or '.join(map(repr, matches))}; type it exactly")
        if not matches and strict:
            raise ValueError(unknown(kind, text, exact))
        return matches[0] if matches else text

    def habits_in(self, values: Iterable[Any]) -> Habits:
        return self.declared.otherwise(Habits.seen_in(values)).otherwise(self.usual)

    def value(self, kind: str, raw: Any, habits: Habits, grid: Grid, strict: bool = True) -> Any:
        if grid.comma_separated and habits.decimal_mark is None and "," not in str(raw):
            habits = Habits(".", habits.day_first)  # Nobody groups thousands with points and fields with commas.
        if kind == layout.NUMBER:
            return cells.to_number(raw, habits)
        if kind == layout.TIME:
            return cells.to_time(raw, habits)
        if kind == layout.FLAG:
            return cells.to_flag(raw)
        if kind == layout.PRODUCTS:
            return [self.name(layout.PRODUCT, name) for name in cells.to_names(raw)]
        return cells.to_text(raw) if kind == layout.TEXT else self.name(kind, cells.to_text(raw), strict)

    def as_time(self, value: Any, place: str) -> float:
        if isinstance(value, datetime) and self.calendar:
            return self.calendar.time(value)
        if isinstance(value, datetime | timedelta):
            cause = (
                "a date, which needs a calendar_start in the instance"
                if isinstance(value, datetime)
                else "a time of day with no date"
            )
            self.complain(place, f"holds {cause}; add that, or give a number")
            return 0.0
        return float(value)

    def raw_rows(self, grid: Grid | None, table: Table) -> list[Row]:
        """The rows under the header, wherever that is, with their cells still as they were saved."""
        if grid is None or not grid.rows:
            return []
        top = grid.rows[:HEADER_WITHIN]
        at = max(
            range(len(top)), key=lambda n: len(set(table.columns) & {self._column(cell, table) for cell in top[n][1]})
        )
        before, (number, header) = len(self.problems), top[at]
        columns = self._columns(grid, table, number, header)
        if len(self.problems) > before:
            return []
        rows = []
        for number, line in grid.rows[at + 1 :]:
            row = Row(f"{grid.name}, row {number}")
            for c, raw in ((c, raw) for c, raw in enumerate(line) if not is_blank(raw)):
                if c not in columns:
                    self.complain(grid.place(number, c), "is in a column with no heading; name the column, or clear it")
                elif name := columns[c]:
                    row.values[name] = raw
            row.places = {name: grid.place(number, c) for c, name in columns.items() if name}
            rows += [row] if row.values else []
        return rows

    def _column(self, cell: Any, table: Table) -> str:
        title = heading(cell)
        return title if title in table.columns else _ALIASES[title] if _ALIASES.get(title) in table.columns else title

    def _columns(self, grid: Grid, table: Table, number: int, header: list[Any]) -> dict[int, str | None]:
        columns: dict[int, str | None] = {}
        for c, title in ((c, self._column(cell, table)) for c, cell in enumerate(header) if not is_blank(cell)):
            if title in table.columns and title in columns.values():
                self.complain(grid.place(number, c), f"the column {title} appears twice; keep one")
            elif title not in (*table.columns, *table.ignored) and not is_note(title):
                self.complain(
                    grid.place(number, c),
                    f"{unknown('column', title, table.columns)} (To have it ignored, begin its name with #.)",
                )
            columns[c] = title if title in table.columns else None
        if missing := [
            name for name, column in table.columns.items() if column.required and name not in columns.values()
        ]:
            self.complain(
                f"{grid.name}, row {number}",
                f"the header lacks {', '.join(missing)}; add {'it' if len(missing) == 1 else 'them'}",
            )
        return columns

    def rows(self, grid: Grid | None, table: Table, raw_rows: list[Row], strict: bool = True) -> Iterator[Row]:
        """The rows that can be read, with typed values."""
        if grid is None:
            return
        habits = self.habits_in(figures(table, raw_rows))
        for raw in raw_rows:
            row, before = Row(raw.place, {}, raw.places), len(self.problems)
            for name, column in table.columns.items():
                try:
                    if name in raw.values:
                        row.values[name] = self.value(column.kind, raw.values[name], habits, grid, strict)
                    elif column.required:
                        raise ValueError("is empty, and is required; fill it in, also where cells are merged")
                except ValueError as error:
                    self.complain(f"{raw.places[name]} ({name})", str(error))
            if len(self.problems) == before:
                yield row


def figures(table: Table, rows: list[Row]) -> Iterator[Any]:
    """The cells that hold numbers or times, and so show how their author writes them."""
    names = [name for name, column in table.columns.items() if column.kind in (layout.NUMBER, layout.TIME)]
    return (row.values[name] for row in rows for name in names if name in row.values)
