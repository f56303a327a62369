"""Times as dates, where an instance has a calendar start."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

from .errors import InputError
from .fields import InstanceFields

_SECONDS = {
    **dict.fromkeys(("min", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
    **dict.fromkeys(("week", "weeks"), 604800),
}
TIME_FIELDS = (
    *("horizon", "windows", "closures", "earliest", "latest", "consumption", "production"),
    *("start_time", "end_time", "outages", "start", "end"),
)
_PARTS_WITH_TIMES = ("ports", "silos", "orders", "ships", "committed")
NEEDS_UNIT = "dates need a unit of time; set it to min, h, day or week"


def unit_length(unit: object) -> timedelta | None:
    seconds = _SECONDS.get(str(unit).strip().lower())
    return timedelta(seconds=seconds) if seconds else None


@dataclass(frozen=True)
class Calendar:
    start: datetime
    unit: timedelta

    @classmethod
    def of(cls, instance: InstanceFields) -> Calendar | None:
        unit = unit_length(instance.units.time)
        return cls(instance.calendar_start, unit) if instance.calendar_start and unit else None

    def date(self, time: float) -> datetime:
        try:
            return self.start + self.unit * time
        except OverflowError:
            raise InputError(f"the time {time:g} lies outside the calendar; check the unit of time") from None

    @property
    def first_midnight(self) -> float:
        """The time at which the plan's first day began: 0 or less."""
        return self.time(self.start.replace(hour=0, minute=0, second=0, microsecond=0))

    def time(self, date: datetime) -> float:
        return (date - self.start) / self.unit


def show_time(instance: InstanceFields, time: float) -> str:
    """A date to the minute if there is a calendar, and otherwise the number."""
    calendar = Calendar.of(instance)
    return f"{calendar.date(time) + timedelta(seconds=30):%Y-%m-%d %H:%M}" if calendar else f"{time:,.2f}"


def time_heading(instance: InstanceFields, title: str) -> str:
    """For a column of `show_time`."""
    return title if instance.calendar_start else instance.units.titled(title, "time")


def read_time(instance: InstanceFields, value: float | str | date) -> float:
    """A time from a number, or from a date where there is a calendar. Either may be text."""
    text = str(value).strip()
    if moment := _as_date(text):
        if calendar := Calendar.of(instance):
            return calendar.time(moment)
        raise InputError(f"{text} is a date, and the instance has no calendar_start; add one, or give a number")
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return float(text)
    raise InputError(f"{text} is not a time; give a number, or a date with no time zone such as 2027-03-08 06:00")


def read_duration(time_unit: str | None, text: str, place: str) -> float:
    """A number in the instance's unit of time, or with a unit of its own such as 12h."""
    found = re.fullmatch(r"\s*(\d{1,15}\.?\d*|\.\d+)\s*([A-Za-z]*)\s*", text)
    if not found or (found[2] and not unit_length(found[2])):
        raise InputError(f"{place} {text}: give a length of time, such as 12, 12h or 2d")
    given, own = unit_length(found[2]), unit_length(time_unit)
    if given and not own:
        raise InputError(f"{place} {text}: the instance has no known unit of time; give the number alone")
    return float(found[1]) * (given / own if given and own else 1.0)


def with_numeric_times(data: Any) -> Any:
    """An instance's fields, with any ISO date in one that holds times turned into a time."""
    if not isinstance(data, Mapping) or data.get("calendar_start") is None:
        return data
    units, start = data.get("units"), _as_date(data["calendar_start"])
    unit = unit_length(units.get("time") if isinstance(units, Mapping) else getattr(units, "time", None))
    if start is None:
        raise ValueError("calendar_start must be a date and time with no time zone, such as 2027-03-01 06:00")
    if unit is None:
        raise ValueError(f"calendar_start: {NEEDS_UNIT}")
    calendar = Calendar(start, unit)

    def numeric(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [numeric(item) for item in value]
        date = _as_date(value)
        return value if date is None else calendar.time(date)

    def converted(part: Any) -> Any:
        if isinstance(part, list | tuple):
            return [converted(item) for item in part]
        if not isinstance(part, Mapping):
            return part
        times = {field: numeric(part[field]) for field in TIME_FIELDS if field in part}
        return {**part, **times, **{field: converted(part[field]) for field in _PARTS_WITH_TIMES if field in part}}

    return {**converted(data), "calendar_start": start}


def _as_date(value: Any) -> datetime | None:
    try:
        date = datetime.fromisoformat(value) if isinstance(value, str) and "-" in value else value
    except ValueError:
        return None
    return date if isinstance(date, datetime) and date.tzinfo is None else None
