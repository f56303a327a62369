"""Times as dates in tables. A date keeps milliseconds, so any finer time has its number in a column beside it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import Any

from ...problem.dates import Calendar
from .grids import Sheet
from .layout import TIMES, Table, exact_column

# Spreadsheets have no dates outside these, or disagree about them.
_FIRST_DATE, _LAST_DATE = datetime(1904, 1, 2), datetime(9999, 1, 1)
_SECOND, _YEAR = timedelta(seconds=1), timedelta(days=366)
# The two days from which workbooks count.
_SERIAL_ZEROS = datetime(1899, 12, 30), datetime(1904, 1, 1)
DIGITS_SHOWN = 4


def as_date(calendar: Calendar | None, time: float) -> datetime | None:
    """To the nearest millisecond. None where a sheet cannot show the time as a date."""
    if calendar is None or not calendar.time(_FIRST_DATE) <= time <= calendar.time(_LAST_DATE):
        return None
    date = calendar.date(time) + timedelta(microseconds=500)
    return date.replace(microsecond=date.microsecond // 1000 * 1000)


def for_the_eye(calendar: Calendar | None, time: float) -> datetime | float:
    return as_date(calendar, round(time, DIGITS_SHOWN)) or round(time, DIGITS_SHOWN)


def stands_for(calendar: Calendar, date: datetime, exact: float) -> bool:
    """Whether `date` is still as it was written, perhaps by a spreadsheet that dropped its seconds."""
    written = as_date(calendar, exact)
    return written is not None and (abs(written - date) < _SECOND or written.replace(second=0, microsecond=0) == date)


def lost_date(calendar: Calendar, number: float) -> datetime | None:
    """The date near the plan that 46449 or 20270303 may have been, if as a time the number is years away."""
    if number < 2 * _YEAR / calendar.unit:
        return None
    try:
        if number > 1e7:
            dates = [datetime.strptime(f"{number:.0f}", "%Y%m%d")]
        else:
            dates = [zero + timedelta(days=number) for zero in _SERIAL_ZEROS]
    except (ValueError, OverflowError):
        return None
    return next((date for date in dates if -_YEAR < date - calendar.start < 2 * _YEAR), None)


def dated(table: Table, record: dict[str, Any], calendar: Calendar | None) -> dict[str, Any]:
    cells = dict(record)
    for name, column in table.columns.items():
        time = record.get(name) if column.kind in TIMES else None
        if calendar and time is not None and (date := as_date(calendar, time)):
            cells[name] = date
            if calendar.time(date) != time:
                cells[exact_column(name)] = time
    return cells


def sheet_of(table: Table, header: Sequence[str], records: Iterable[dict[str, Any]]) -> Sheet:
    """The columns in `header`, and then those exact times that some row needs."""
    records = list(records)
    header = [*header, *(name for name in table.exact_columns if any(name in record for record in records))]
    notes = dict.fromkeys(table.ignored, "For information; changing it has no effect.")
    notes |= {name: column.note for name, column in table.readable.items()}
    return Sheet(header, [[record.get(name) for name in header] for record in records], notes)
