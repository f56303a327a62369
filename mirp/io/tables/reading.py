"""From a grid to rows of typed values, each of which remembers its cell."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from ...problem import limits
from ...problem.consistency import MOST_PROBLEMS
from ...problem.dates import Calendar, unit_length
from ...problem.errors import InputError, Problem, unknown
from . import angles, cells, dates, layout
from .account import Account
from .cells import Habits
from .conversion import Conversion, said
from .grids import Grid, is_blank
from .layout import Table
from .times import as_date, lost_date, stands_for
from .titles import account_for_title, heading, is_note
from .units import bracketed

_ALIASES = {
    "from": ("origin", "date", "earliest"),
    "to": ("destination", "latest"),
    "start": ("from", "date"),
    "end": ("to",),
    "until": ("to",),
    "time": ("date",),
    "latitude": ("lat",),
    "longitude": ("lon",),
    **dict.fromkeys(("port", "ship", "product"), ("name",)),
}
_ANGLES = (layout.LATITUDE, layout.LONGITUDE)
_FIGURES = (layout.NUMBER, layout.RATE, layout.DURATION, *_ANGLES, *layout.TIMES)
Cell = tuple[Any, str]
"""A value as it was saved, and its place."""
HEADER_WITHIN = 30
_ZONE = re.compile(r"\b((?i:utc|gmt|local|zulu)|[A-Z]{1,3}T)\b")


@dataclass
class Row:
    grid: str
    place: str
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    """What stands in brackets after each heading."""
    across: list[tuple[Cell, Cell]] = field(default_factory=list)
    """Each date across the top, with the row's cell under it."""
    has_dates: bool = False
    number: int = 0

    def cell(self, name: str) -> str:
        return f"{self.places.get(name, self.place)} ({name})"


class Header(NamedTuple):
    row: int
    columns: dict[str, int]
    """From 0."""
    units: dict[str, str]


class Reader:
    """Reads the tables of one file or folder, and gathers what is wrong with them."""

    def __init__(self, account: Account) -> None:
        self.account = account
        self.problems: list[Problem] = []
        self.declared = Habits()
        self.titles: dict[str, list[Cell]] = {}
        """The cells above each table's header."""
        self.headers: dict[str, Header] = {}
        self._usual: dict[bool, Habits] = {}
        self.calendar: Calendar | None = None
        self.units: dict[str, str] = {}
        self.conversion = Conversion(self.units)
        self._factors: dict[tuple[str, str, str, bool], float] = {}
        self._currencies: dict[str, str] = {}
        """Where number formats first show each. They wait here until the settings are read."""
        self.used: set[tuple[str, str]] = set()
        """The kind and the name of all that some cell has referred to."""
        self._names: dict[str, tuple[dict[str, str], dict[str, list[str]]]] = {}

    @property
    def time_unit(self) -> str | None:
        return self.units.get("time")

    @property
    def time_unit_length(self) -> timedelta | None:
        return unit_length(self.time_unit)

    def complain(self, place: str, message: str) -> None:
        self.problems.append(Problem(message, place=place))
        if len(self.problems) >= MOST_PROBLEMS:
            self.stop_if_wrong()

    def warn(self, place: str, message: str) -> None:
        self.account.warn(place, message)

    def stop_if_wrong(self) -> None:
        if self.problems:
            # A heading or a row's name may be at fault for many cells.
            raise InputError(dict.fromkeys(self.problems))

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
        self.used.update((kind, match) for match in matches)
        return matches[0] if matches else text

    def learn_habits(self, tables: list[tuple[Grid, list[Any]]]) -> None:
        """A file with semicolons among files with commas was saved elsewhere, so they share no decimal mark."""
        day_first = Habits.seen_in(value for _, values in tables for value in values).day_first
        for commas in (True, False):
            alike = (value for grid, values in tables if grid.comma_separated == commas for value in values)
            self._usual[commas] = Habits(Habits.seen_in(alike).decimal_mark, day_first)

    def fall_back_on(self, habits: Habits) -> None:
        """Where a plan does not show its own. We write points in files with commas, whatever the instance says."""
        self._usual = {False: habits, True: Habits(None, habits.day_first)}

    def habits_in(self, grid: Grid, values: Iterable[Any]) -> Habits:
        usual = self._usual.get(grid.comma_separated, Habits())
        return self.declared.otherwise(Habits.seen_in(values)).otherwise(usual)

    def value(self, kind: str, raw: Any, habits: Habits, grid: Grid, strict: bool = True) -> Any:
        if grid.comma_separated and habits.decimal_mark is None and "," not in str(raw):
            habits = Habits(".", habits.day_first)  # Nobody groups thousands with points and fields with commas.
        if kind == layout.RATE and heading(raw) == layout.FORECAST:
            return layout.FORECAST
        if kind in (layout.NUMBER, layout.RATE):
            return cells.to_number(raw, habits)
        if kind == layout.DURATION:
            return cells.to_duration(raw, habits)
        if kind in _ANGLES:
            return cells.to_angle(raw, habits, kind)
        if kind in layout.TIMES:
            return cells.to_time(raw, habits)
        if kind == layout.FLAG:
            return cells.to_flag(raw)
        if kind == layout.WORDS:
            return [heading(word) for word in cells.to_names(raw)]
        if kind == layout.PRODUCTS:
            return [self.name(layout.PRODUCT, name) for name in cells.to_names(raw)]
        return cells.to_text(raw) if kind == layout.TEXT else self.name(kind, cells.to_text(raw), strict)

    def show_time(self, time: float) -> str:
        when = as_date(self.calendar, time)
        return f"{when:%Y-%m-%d %H:%M}" if when else f"{time:g}"

    def as_time(self, value: Any, place: str, kind: str = layout.TIME, exact: float | None = None) -> float:
        if isinstance(value, datetime) and self.calendar:
            if exact is not None and stands_for(self.calendar, value, exact):
                return exact
            if value < self.calendar.start and kind != layout.ANY_TIME:
                self.complain(place, f"is before the plan begins; type {self.show_time(0)} or later")
            return self.calendar.time(value)
        if isinstance(value, datetime | timedelta):
            cause = (
                "a date, which needs a calendar_start in the instance"
                if isinstance(value, datetime)
                else "a time of day with no date"
            )
            self.complain(place, f"holds {cause}; add that, or give a number")
            return 0.0
        if self.calendar and (meant := lost_date(self.calendar, value)):
            message = f"{value:.12g} is read as so many {self.time_unit} from the start"
            self.warn(place, f"{message}. If it is the date {meant:%Y-%m-%d}, format the cell as a date, or type that.")
        return float(value)

    def converted(self, value: Any, column: str, unit: str | None, table: str, own_period: bool = False) -> Any:
        """A figure in the instance's units. A unit that cannot be converted is blamed once, on its column."""
        place = f"{table}, column {column}"
        if unit and isinstance(value, datetime | timedelta):
            if _ZONE.search(unit):
                self.warn(place, f"{said(unit)}, but all times are read as on one clock.")
            elif not self.conversion.is_about_dates(unit):
                self.account.leave_out(place, f"the remark {unit!r}", "Each date is taken as it stands.")
        elif unit and not self.conversion.understands(column, unit):
            self.account.leave_out(place, f"the remark {unit!r}", "Each value is taken as it stands.")
        if not unit or not isinstance(value, float):
            return value
        if (key := (table, column, unit, own_period)) not in self._factors:
            try:
                self._factors[key] = self.conversion.factor(*key[1:])
            except ValueError as error:
                self._factors[key] = 1.0
                self.complain(place, str(error))
        if self._factors[key] == 1:
            return value
        self.account.convert(place, f"figures in {unit} are multiplied by {self._factors[key]:.6g}")
        return float(f"{value * self._factors[key]:.15g}")

    def _typed(self, raw: Row, name: str, table: Table, habits: Habits, grid: Grid, strict: bool) -> Any:
        """A cell's value in the instance's units. Raises ValueError."""
        kind, given, unit = table.readable[name].kind, raw.values[name], raw.units.get(name, "")
        if kind in layout.TIMES and (order := dates.order_named_in(unit)) is not None:
            habits = Habits(habits.decimal_mark, order)
        value = self.value(kind, given, habits, grid, strict)
        if kind in _ANGLES:
            degrees = value if angles.names_hemisphere(str(given)) else angles.signed(value, unit, kind)
            if degrees != value or not isinstance(given, int | float):
                self.account.convert(raw.cell(name), f"{given} {unit}".rstrip() + f" is {degrees:.6g}")
            return degrees
        if kind == layout.DURATION and isinstance(value, timedelta):
            return self._duration(value, unit, raw.cell(name))
        return self.converted(value, name, unit, grid.name, own_period="per" in table.columns and name != "date")

    def _duration(self, length: timedelta, unit: str, place: str) -> float:
        hour = timedelta(hours=1)
        if self.time_unit_length is None or unit_length(unit) not in (None, hour):
            raise ValueError(
                f"holds {length}, and its unit of time is unclear; format the cell as a Number, "
                f"and type {length / hour:.4g} if you mean hours and the column is in hours"
            )
        self.account.convert(place, f"{length} is {length / self.time_unit_length:.6g} {self.time_unit}")
        return length / self.time_unit_length

    def unit_of(self, grid: Grid, row: int, c: int, column: str, headed: str) -> str:
        """A cell's unit: that of its heading, or of its number format, if these agree."""
        if (shown := grid.formats.get((row, c))) is None:
            return headed
        if shown.is_currency:
            self._currencies.setdefault(shown.unit, grid.place(row, c))
        if column in _ANGLES and not (shown.misleads or shown.hides_thousands):
            return shown.unit if angles.names_hemisphere(shown.unit) else headed or shown.unit
        try:
            return self.conversion.unit_of(column, headed, shown)
        except ValueError as error:
            self.complain(grid.place(row, c), str(error))
            return headed

    def _check_currencies(self) -> None:
        while self._currencies:
            place = self._currencies.pop(sign := next(iter(self._currencies)))
            try:
                self.conversion.check_currency(sign)
            except ValueError as error:
                self.complain(place, str(error))

    def check_titles(self, grid: Grid, unit: str = "") -> None:
        """A unit in a sheet's name, or above its header, does not say which columns it is for, unless it is `unit`."""
        titles, name = self.titles.get(grid.name, []), grid.name.removesuffix(".csv")
        for title, place in [(f"({bracketed(name)})", grid.name), *titles] if bracketed(name) else titles:
            try:
                account_for_title(title, place, self.conversion, self.account, unit)
            except ValueError as error:
                self.complain(place, str(error))

    def note_titles(self, grid: Grid, header_at: int) -> None:
        self.titles[grid.name] = [
            (cell, grid.place(number, c))
            for number, line in grid.rows[:header_at]
            for c, cell in enumerate(grid.own_cells(number, line))
            if not is_blank(cell)
        ]

    def raw_rows(self, grid: Grid | None, table: Table) -> list[Row]:
        """The rows under the header, wherever that is, with their cells still as they were saved."""
        if grid is None or not grid.rows:
            return []
        top = grid.rows[:HEADER_WITHIN]
        at = max(range(len(top)), key=lambda n: len(set(table.columns) & {_column(cell, table) for cell in top[n][1]}))
        before, number, header = len(self.problems), top[at][0], grid.own_cells(*top[at])
        self.note_titles(grid, at)
        across = {c: (cell, grid.place(number, c)) for c, cell in enumerate(header) if _is_date_across(cell, table)}
        columns = self._columns(grid, table, number, [None if c in across else cell for c, cell in enumerate(header)])
        if len(across) * len(grid.rows) > limits.CELLS:
            self.complain(grid.name, f"has more than the limit of {limits.CELLS:,} cells; delete some dates")
        if len(self.problems) > before:
            return []
        rows, units, top_row = [], {name: bracketed(header[c]) for c, name in columns.items() if name}, number
        self.headers[grid.name] = Header(top_row, {name: c for c, name in columns.items() if name}, units)
        for number, line in grid.rows[at + 1 :]:
            shown = {
                name: self.unit_of(grid, number, c, name, units[name])
                for c, name in columns.items()
                if name and (number, c) in grid.formats
            }
            # A figure under a date is known by its place, and has the heading of the column `figures`.
            for c in (c for c in across if (number, c) in grid.formats):
                shown[grid.place(number, c)] = self.unit_of(grid, number, c, "rate", units.get("figures", ""))
            row = Row(grid.name, f"{grid.name}, row {number}", units=units | shown if shown else units, number=number)
            filled = self._filled(grid, number, line, columns.keys() | across.keys(), top_row)
            for c, raw in ((c, raw) for c, raw in filled.items() if c not in across):
                if c not in columns:
                    self.complain(grid.place(number, c), "is in a column with no heading; name the column, or clear it")
                elif name := columns[c]:
                    row.values[name] = raw
                    if (number, c) in grid.hidden_dates and table.readable[name].kind == layout.WINDOW:
                        message = f"shows a time of day, but holds the date {raw:%Y-%m-%d}, so it does not repeat"
                        self.warn(grid.place(number, c), f"{message}. For every day, type {raw:%H:%M} again.")
                else:
                    self.account.ignore(grid.name, f"the column {str(header[c])[:40]!r}")
            row.places = {name: grid.place(number, c) for c, name in columns.items() if name}
            row.across = [(title, (filled.get(c), grid.place(number, c))) for c, title in across.items()]
            rows += [row] if row.values or filled.keys() & across.keys() else []
        return rows

    def _filled(self, grid: Grid, number: int, line: list[Any], headed: set[int], top_row: int) -> dict[int, Any]:
        """A merged value counts in each column that has a heading, unless it is part of the header."""
        filled = {c: raw for c, raw in enumerate(line) if not is_blank(raw)}
        if not grid.merged:
            return filled
        filled = {
            c: raw
            for c, raw in filled.items()
            if (number, c) not in grid.merged or (c in headed and grid.merged[number, c] > top_row)
        }
        if filled and all((number, c) in grid.merged for c in filled):
            self.warn(grid.name, "a row whose cells are all merged with those above is read as part of that row.")
            return {}
        return filled

    def _columns(self, grid: Grid, table: Table, number: int, header: list[Any]) -> dict[int, str | None]:
        columns: dict[int, str | None] = {}
        for c, title in ((c, _column(cell, table)) for c, cell in enumerate(header) if not is_blank(cell)):
            if title in table.readable and title in columns.values():
                self.complain(grid.place(number, c), f"the column {title} appears twice; keep one")
            elif title not in (*table.readable, *table.ignored) and not is_note(title):
                self.complain(
                    grid.place(number, c),
                    f"{unknown('column', title, table.columns)} (To have it ignored, begin its name with #.)",
                )
            columns[c] = title if title in table.readable else None
        if missing := [
            name for name, column in table.columns.items() if column.required and name not in columns.values()
        ]:
            self.complain(
                f"{grid.name}, row {number}",
                f"the header lacks {', '.join(missing)}; add {'it' if len(missing) == 1 else 'them'}",
            )
        if "arrival" in map(heading, header) and "arrival" in table.ignored and "start" not in columns.values():
            self.warn(grid.name, "the column arrival is not read. To fix when a call begins, name it start.")
        return columns

    def rows(self, grid: Grid | None, table: Table, raw_rows: list[Row], strict: bool = True) -> Iterator[Row]:
        """The rows that can be read, with typed values. Dates have become times."""
        if grid is None:
            return
        habits = self.habits_in(grid, figures(table, raw_rows))
        self.check_titles(grid)
        self._check_currencies()
        _read_four_digit_clocks(table, raw_rows)
        for raw in raw_rows:
            row, before = Row(raw.grid, raw.place, {}, raw.places, raw.units, number=raw.number), len(self.problems)
            for name, column in table.readable.items():
                try:
                    if name in raw.values:
                        row.values[name] = self._typed(raw, name, table, habits, grid, strict)
                    elif column.required:
                        raise ValueError("is empty, and is required; fill it in")
                except ValueError as error:
                    self.complain(raw.cell(name), str(error))
            self._settle_times(row, table)
            if len(self.problems) == before:
                self.take(grid, row.number, {name: self._shown(table, name, row) for name in row.values})
                yield row

    def take(self, grid: Grid, number: int, values: dict[str, Any]) -> None:
        self.account.taken.setdefault(grid.name, []).append({"row": number} | values)

    def _shown(self, table: Table, name: str, row: Row) -> Any:
        value = row.values[name]
        if isinstance(value, timedelta):
            return f"{value // timedelta(hours=1):02}:{value // timedelta(minutes=1) % 60:02} daily"
        is_date = table.readable[name].kind in layout.TIMES and (
            row.has_dates or table.readable[name].kind != layout.WINDOW
        )
        return self.show_time(value) if is_date and self.calendar else value

    def _settle_times(self, row: Row, table: Table) -> None:
        for name, column in ((name, column) for name, column in table.columns.items() if column.kind in layout.TIMES):
            exact, value = row.values.pop(layout.exact_column(name), None), row.values.get(name)
            row.has_dates |= isinstance(value, datetime)
            if value is not None and not (column.kind == layout.WINDOW and isinstance(value, timedelta)):
                row.values[name] = self.as_time(value, row.cell(name), column.kind, exact)


def _read_four_digit_clocks(table: Table, rows: list[Row]) -> None:
    """Where some window has a time such as 0600, 1800 is a time of day too."""
    edges = [(row, name) for row in rows for name in row.values if table.readable[name].kind == layout.WINDOW]
    if any(cells.is_padded_clock(row.values[name]) for row, name in edges):
        for row, name in edges:
            if dates.is_four_digit_clock(text := cells.tidy(str(row.values[name]))):
                row.values[name] = dates.to_clock(text)


def _column(cell: Any, table: Table) -> str:
    title = heading(cell)
    return next((name for name in (title, *_ALIASES.get(title, ())) if name in table.readable), title)


def _is_date_across(cell: Any, table: Table) -> bool:
    """Any heading with a digit is taken for one, so that a slip in it is reported as a slip in a date."""
    if not table.dates_across or _column(cell, table) in table.readable or is_note(heading(cell)):
        return False
    return isinstance(cell, date | int | float) or any(letter.isdigit() for letter in heading(cell))


def figures(table: Table, rows: list[Row]) -> Iterator[Any]:
    """The cells that hold numbers or times, and so show how their author writes them."""
    names = [name for name, column in table.readable.items() if column.kind in _FIGURES]
    return (row.values[name] for row in rows for name in names if name in row.values)
