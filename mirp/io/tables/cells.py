"""Cell values as people type them. What could be read in two ways raises ValueError with the cause."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from dateutil import parser

from .grids import UNCOMPUTED

_TRUE, _FALSE = ("true", "yes", "y", "1", "x"), ("false", "no", "n", "0")
_ERRORS = ("#REF!", "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#VALUE!", "#SPILL!")
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=.?\d)(\d*|[1-9]\d{{0,2}}(([{other} '])\d{{3}})(\3\d{{3}})*)([{mark}]\d*)?([eE][+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_SHORT_DATE = re.compile(r"(\d{1,2})([/.-])(\d{1,2})\2(\d+)\b")
_CLOCK = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?\s*([ap]m)?", re.IGNORECASE)
_END_OF_DAY = re.compile(r"(?<=[ T])24:00(:00)?$")
_MONTH_FORMS = ("%b %Y", "%B %Y", "%b-%Y", "%Y-%m")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_LONGEST_FIGURE = 60
NO_PRODUCTS = "(none)"


@dataclass(frozen=True)
class Habits:
    """How the author writes numbers and dates, as far as that is known."""

    decimal_mark: str | None = None
    day_first: bool | None = None

    @classmethod
    def seen_in(cls, values: Iterable[Any]) -> Habits:
        """From the values that can be read in only one way, if they all agree."""
        marks, orders = set(), set()
        for text in (_tidy(value) for value in values if isinstance(value, str) and len(value) < 50):
            readings = _readings(text)
            marks |= set(readings) if len(readings) == 1 else set()
            if (short := _SHORT_DATE.match(text)) and max(int(short[1]), int(short[3])) > 12:
                orders.add(int(short[1]) > 12)
        return cls("".join(sorted(marks)) or None, orders.pop() if len(orders) == 1 else None)

    def otherwise(self, other: Habits) -> Habits:
        return Habits(
            self.decimal_mark or other.decimal_mark, other.day_first if self.day_first is None else self.day_first
        )


def _tidy(text: str) -> str:
    return " ".join(text.translate({0x2212: "-", 0x2019: "'", 0x200B: None, 0xFEFF: None}).split())


def _readings(text: str) -> dict[str, float]:
    """The number for each decimal mark that fits."""
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(text)
    }


def _checked(value: Any) -> Any:
    if value is UNCOMPUTED:
        raise ValueError("holds a formula that was never calculated; open the file in Excel, recalculate and save it")
    if isinstance(value, str) and value.strip() in _ERRORS:
        raise ValueError(f"holds the error {value.strip()}; correct the formula")
    return value


def to_text(value: Any) -> str:
    if isinstance(_checked(value), date | time | timedelta):
        raise ValueError(
            f"holds a date or time ({value}) where a name belongs; format the cell as text and type it again"
        )
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip().strip("\u200b\ufeff")


def folded(name: str) -> str:
    """The same for any letter case and spacing."""
    return unicodedata.normalize("NFC", _tidy(name)).casefold()


def to_names(value: Any) -> list[str]:
    text = to_text(value)
    if text.lower() == NO_PRODUCTS:
        return []
    delimiter = ";" if ";" in re.sub(r'"[^"]*"', "", text) else ","
    try:
        # A line break within a cell parts two names, as a comma does.
        names = [
            name for line in csv.reader(text.splitlines(), delimiter=delimiter, skipinitialspace=True) for name in line
        ]
    except csv.Error as error:
        raise ValueError(f"cannot be read as a list of names ({error})") from None
    return [name.strip() for name in names if name.strip()]


def names_cell(names: Iterable[str]) -> str:
    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"' if re.search(r'[,;"(]', name) else name

    return ", ".join(map(quoted, names)) or NO_PRODUCTS


def to_flag(value: Any) -> bool:
    word = to_text(value).lower()
    if word not in _TRUE + _FALSE:
        raise ValueError(f"must be yes or no, not {word[:40]!r}")
    return word in _TRUE


def _figure_text(value: str) -> str:
    text = _tidy(value)
    if len(text) > _LONGEST_FIGURE:
        raise ValueError(f"is too long for a number or a date: {text[:40]!r}...; keep the figure alone")
    return text


def to_number(value: Any, habits: Habits) -> float:
    if isinstance(_checked(value), int | float) and not isinstance(value, bool):
        return float(min(max(value, -1e300), 1e300))
    if not isinstance(value, str):
        raise ValueError(f"must be a number, not {value}; set the cell's format to Number and type it again")
    text = _figure_text(value)
    readings = _readings(text)
    if not readings:
        raise ValueError(f"must be a number, not {text!r}; leave out any unit or currency sign")
    if len(set(readings.values())) == 1:
        return readings.popitem()[1]
    if habits.decimal_mark not in readings:
        low, high = sorted(readings.values())
        raise ValueError(
            f"{text!r} could mean {low:g} or {high:g}; retype it, or set decimal_mark to point or comma in settings"
        )
    return readings[habits.decimal_mark]


def to_time(value: Any, habits: Habits) -> float | datetime | timedelta:
    """A number, a date, or a time of day as the time since midnight."""
    if isinstance(value, time):
        return timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, timedelta):
        return value
    if isinstance(value, date):
        return value if isinstance(value, datetime) else datetime.combine(value, time())
    if not isinstance(_checked(value), str) or _readings(_figure_text(value)):
        return to_number(value, habits)
    if clock := _CLOCK.fullmatch(_tidy(value)):
        if clock[4] and int(clock[1]) > 12:
            raise ValueError(f"{value.strip()!r} is not a time of day; leave out {clock[4]}, or correct the hour")
        hours = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
        return timedelta(hours=hours, minutes=int(clock[2]), seconds=int(clock[3] or 0))
    return _to_date(_tidy(value), habits)


@lru_cache(maxsize=4096)  # A forecast repeats its dates for every silo.
def _to_date(text: str, habits: Habits) -> datetime:
    short, day_first = _SHORT_DATE.match(text), False
    last_minute, day_ends = _END_OF_DAY.subn("23:59", text)
    if short:
        first, second = int(short[1]), int(short[3])
        known = habits.day_first if short[2] != "." else True
        if max(first, second) <= 12 and first != second and known is None:
            raise ValueError(
                f"{text!r} could have the day or the month first; write it as 2027-04-03, "
                "or set date_order to day first or month first in settings"
            )
        if short[2] != "." and known is not None and (second if known else first) > 12:
            order = "day" if known else "month"
            raise ValueError(f"{text!r} cannot have the {order} first, as the other dates do; write it as 2027-04-03")
        day_first = first > 12 or (second <= 12 and bool(known))
    try:
        # Two different defaults show whether the year, month or day is missing.
        one, other = (
            parser.parse(last_minute, dayfirst=day_first, default=datetime(*day), tzinfos=_no_zones)
            + timedelta(minutes=day_ends)
            for day in ((2000, 1, 1), (2004, 3, 3))
        )
    except (ValueError, OverflowError, ArithmeticError):
        one, other = datetime.min, datetime.max
    if (
        one != other
        or one.tzinfo
        or str(one.year) not in text
        or not _says_no_more(last_minute, one - timedelta(minutes=day_ends))
    ):
        raise ValueError(
            f"must be a number, or a date such as 2027-04-03 06:00 with a full year and no time zone, not {text!r}"
        )
    return one


def _says_no_more(text: str, date: datetime) -> bool:
    """dateutil passes over what it cannot place, such as the minutes in 6.30, a second time, or a wrong weekday."""
    parts = [date.year, date.month, date.day, date.hour, date.minute, date.second]
    parts[3] = date.hour % 12 or 12 if re.search(r"(?i)[ap]\.?m\b", text) else date.hour
    numbers = Counter(int(digits) for digits in re.findall(r"\d+", re.sub(r"(:\d\d:\d\d)[.,]\d+", r"\1", text)))
    weekday = re.search(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)", text)
    return numbers <= Counter(parts) and (not weekday or weekday[1].lower() == _WEEKDAYS[date.weekday()])


@lru_cache(maxsize=4096, typed=True)
def month_as_date(value: Any) -> Any:
    """`Mar 2027` is its first day. Any other value stays as it is."""
    if isinstance(value, str):
        for form in _MONTH_FORMS:
            with suppress(ValueError):
                return datetime.strptime(_tidy(value), form)
    return value


def _no_zones(name: str | None, offset: int | None) -> None:
    if name or offset is not None:
        raise ValueError(name)
