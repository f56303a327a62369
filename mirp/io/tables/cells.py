"""Cell values as people type them. What could be read in two ways raises ValueError with the cause."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from . import angles, dates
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
_LONGEST_FIGURE = 60
NO_PRODUCTS = "(none)"
# Other forms of the same signs, and the full-width forms of East Asian keyboards.
_PLAIN = {0x2212: "-", 0x2019: "'", 0x200B: None, 0xFEFF: None} | {
    code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)
}


@dataclass(frozen=True)
class Habits:
    """How the author writes numbers and dates, as far as that is known."""

    decimal_mark: str | None = None
    day_first: bool | None = None

    @classmethod
    def seen_in(cls, values: Iterable[Any]) -> Habits:
        """From the values that can be read in only one way, if they all agree."""
        marks, orders = set(), set()
        for text in (tidy(value) for value in values if isinstance(value, str) and len(value) < 50):
            readings = _readings(text)
            marks |= set(readings) if len(readings) == 1 else set()
            if not readings and (order := dates.order_shown_by(text)) is not None:
                orders.add(order)
        return cls("".join(sorted(marks)) or None, orders.pop() if len(orders) == 1 else None)

    def otherwise(self, other: Habits) -> Habits:
        return Habits(
            self.decimal_mark or other.decimal_mark, other.day_first if self.day_first is None else self.day_first
        )


def tidy(text: str) -> str:
    return " ".join(text.translate(_PLAIN).split())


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
    return unicodedata.normalize("NFC", tidy(name)).casefold()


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
    text = tidy(value)
    if len(text) > _LONGEST_FIGURE:
        raise ValueError(f"is too long for a number or a date: {text[:40]!r}...; keep the figure alone")
    return text


def to_number(value: Any, habits: Habits) -> float:
    if isinstance(_checked(value), int | float) and not isinstance(value, bool):
        return float(min(max(value, -1e300), 1e300))
    if not isinstance(value, str):
        raise ValueError(
            f"must be a number, not {value}; set the cell's format to Number, and then type the figure again"
        )
    text = _figure_text(value)
    readings = _readings(text)
    if not readings:
        raise ValueError(
            f"must be a number, not {text!r}; type the figure alone, with any unit in brackets after the heading"
        )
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
    if isinstance(value, time | timedelta):
        return _since_midnight(value)
    if isinstance(value, date):
        return value if isinstance(value, datetime) else datetime.combine(value, time())
    if not isinstance(_checked(value), str) or (_readings(text := _figure_text(value)) and not is_padded_clock(text)):
        return to_number(value, habits)
    if re.fullmatch(r"\d{1,3} ?(h|hrs?)", text.lower()):
        raise ValueError(f"{text!r} could be a time of day or a number of hours; type 06:00 for one, 6 for the other")
    clock = dates.to_clock(text)
    return dates.to_date(text, habits.day_first) if clock is None else clock


def is_padded_clock(value: Any) -> bool:
    """0600 is a time of day, where 1800 might be a number."""
    return isinstance(value, str) and tidy(value).startswith("0") and dates.is_four_digit_clock(tidy(value))


def _since_midnight(value: time | timedelta) -> timedelta:
    return value if isinstance(value, timedelta) else datetime.combine(date.min, value) - datetime.min


def to_duration(value: Any, habits: Habits) -> float | timedelta:
    if isinstance(value, time | timedelta):
        return _since_midnight(value)
    duration = dates.to_duration(tidy(value)) if isinstance(value, str) else None
    return to_number(value, habits) if duration is None else duration


def to_angle(value: Any, habits: Habits, column: str) -> float:
    if not isinstance(_checked(value), str) or _readings(text := _figure_text(value)):
        return to_number(value, habits)
    if (degrees := angles.to_degrees(text, column)) is None:
        letter = angles.HEMISPHERES[column][1][0].upper()
        raise ValueError(f"must be signed degrees such as -4.9, or 4°54'{letter}, not {text!r}")
    return degrees


@lru_cache(maxsize=4096, typed=True)
def month_as_date(value: Any) -> Any:
    """`Mar 2027` is its first day. Any other value stays as it is."""
    return (dates.first_of_month(tidy(value)) if isinstance(value, str) else None) or value
