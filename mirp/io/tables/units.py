"""Units as people type them: in brackets after a heading, and as the period of a forecast."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import timedelta

from dateutil.relativedelta import relativedelta

from ...problem.dates import Calendar, unit_length
from .cells import folded, tidy

_MONTHS = {"month": 1, "months": 1, "quarter": 3, "quarters": 3, "year": 12, "years": 12, "yr": 12}
TIME_WORDS = {"wk": "week", "mo": "month", "mth": "month", "daily": "day", "weekly": "week", "monthly": "month"}
TIME_WORDS |= {"hourly": "h", "tph": "h", "tpd": "day"}
_COUNTED = re.compile(r"(?:per )?([1-9]\d{0,5})? ?([^\W\d]*)")


@dataclass(frozen=True)
class Period:
    """Either a fixed length in the instance's unit of time, or so many calendar months."""

    length: float = 0.0
    months: int = 0

    def after(self, time: float, calendar: Calendar | None) -> float:
        """How long it lasts if it begins at `time`."""
        if not (self.months and calendar):
            return self.length
        begins = calendar.date(time) + timedelta(milliseconds=1)  # A rounding error must not change the month.
        try:
            return (begins + relativedelta(months=self.months) - begins) / calendar.unit
        except (ValueError, OverflowError):
            raise ValueError("runs past the end of the calendar; check the date") from None


def to_period(text: str, unit: str | None, calendar: Calendar | None) -> Period:
    """`week`, `10 days`, `month`, or a number of the instance's units of time."""
    match = _COUNTED.fullmatch(folded(text))
    count, word = (int(match[1] or 1), TIME_WORDS.get(match[2], match[2])) if match else (0, "?")
    own, length = unit_length(unit), unit_length(word)
    if match and word in ("", folded(unit or "")):
        return Period(count)
    if word in _MONTHS and calendar:
        return Period(months=count * _MONTHS[word])
    if length and own:
        return Period(count * length / own)
    if length or word in _MONTHS:
        raise ValueError(f"{text!r} needs {'a time_unit of min, h, day or week' if length else 'a calendar_start'}")
    raise ValueError(f"must be a period such as h, day, week, month or 10 days, not {text[:40]!r}")


def split_title(title: object) -> tuple[str, str]:
    """The name and the unit in `Rate (t/day)`. A colon, or an asterisk for a required column, may follow either."""
    text = tidy(str(title)[:200]).rstrip("*: ")
    match = re.search(r"[(\[]([^()\[\]]*)[)\]]$", text)
    return (text[: match.start()].rstrip("*: "), match[1].strip()) if match else (text, "")


def bracketed(title: object) -> str:
    return split_title(title)[1]


def time_in(unit: str) -> str | None:
    """The unit of time in `t/day`, `USD per h` or `days`."""
    last = re.split(r"/|\bper\b|\bin\b", folded(unit))[-1].strip(" .")
    last = TIME_WORDS.get(last, last)
    return last if unit_length(last) or last in _MONTHS else None
