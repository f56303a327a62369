"""Dates, times of day and durations as people type them. Only the patterns here are read.

A date has its year in full, and perhaps a weekday before it. A time of day may stand before or after it.
"""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday".split()  # noqa: SIM905
_YEAR, _DAY = r"(?P<year>\d{4})", r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_NAME, _GAP = r"(?P<month>[a-z]{3,9})", r"[-/.,]? ?"
_DATES = (
    rf"{_YEAR}(?P<mark>[-/.] ?| )(?P<month>\d{{1,2}})(?P=mark){_DAY}",  # 2027-04-03
    rf"{_YEAR}[年년] ?(?P<month>\d{{1,2}})[月월] ?{_DAY}[日일]",
    rf"(?P<first>\d{{1,2}})(?P<mark>[-/.] ?| )(?P<second>\d{{1,2}})(?P=mark){_YEAR}",  # 03/04/2027, in either order
    rf"{_DAY}{_GAP}(?:of )?{_NAME}\.?{_GAP}{_YEAR}",  # 3 April 2027
    rf"{_NAME}{_GAP}{_DAY}(?:[-/.,] ?| ){_YEAR}",  # April 3, 2027
    rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}",  # 2027-Apr-03
)
_WEEKDAY = r"(?:(?P<weekday>[a-z]{3,9})\.?,? )?"
_TIME = r"(?P<time>\d[\d:.,hapm rs]*?)"
_MOMENTS = [
    re.compile(pattern)
    for date in _DATES
    for pattern in (
        rf"{_WEEKDAY}{date}\.?(?:(?:t|,? at |,? - |,? ){_TIME})?",
        rf"{_TIME},? (?:on )?{_WEEKDAY}{date}\.?",
    )
]
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|h|hrs?)?"
)
_FOUR_DIGITS = re.compile(r"([01]\d|2[0-3]|24(?=00))([0-5]\d)(?: ?h(?:rs?)?)?", re.IGNORECASE)
_DURATION = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?")
_MONTH_ALONE = (rf"{_NAME}[ -]{_YEAR}", rf"{_YEAR}-(?P<month>\d{{1,2}})")
_ORDER = re.compile(r"(?P<day>dd?[-/. ]mm?)|mm?[-/. ]dd?[-/. ]y")
EXAMPLE = "2027-04-03 06:00"


def is_four_digit_clock(text: str) -> bool:
    return _FOUR_DIGITS.fullmatch(text) is not None


def to_clock(text: str) -> timedelta | None:
    """The time since midnight in 06:00, 6 pm, 06h30 or 0600; None for any other text."""
    found = _CLOCK.fullmatch(_FOUR_DIGITS.sub(r"\1:\2", text) if is_four_digit_clock(text) else text.lower())
    if not found:
        return None
    hours = int(found["hour"])
    if found["half"] and hours > 12:
        raise ValueError(f"{text!r} is not a time of day; leave out {found['half']}m, or correct the hour")
    if found["half"]:
        hours = hours % 12 + (12 if found["half"] == "p" else 0)
    seconds = float((found["second"] or "0").replace(",", "."))
    return timedelta(hours=hours, minutes=int(found["minute"] or 0), seconds=seconds)


def to_duration(text: str) -> timedelta | None:
    """Hours and minutes, as in 2:30 or 36:00:00."""
    found = _DURATION.fullmatch(text)
    return found and timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0))


def _numbered(name: str, names: list[str]) -> int | None:
    """From 1, by the whole name or its first three letters or more."""
    return next((number for number, whole in enumerate(names, 1) if whole.startswith(name)), None)


@lru_cache(maxsize=4096)  # A forecast repeats its dates for every silo.
def _parts(text: str) -> dict[str, str] | None:
    for pattern in _MOMENTS:
        if found := pattern.fullmatch(text.lower()):
            parts = {name: part for name, part in found.groupdict().items() if part}
            if "weekday" not in parts or _numbered(parts["weekday"], _WEEKDAYS):
                return parts
    return None


def _day(year: str, month: str, day: str) -> datetime | None:
    with suppress(ValueError):
        return datetime(int(year), int(month) if month.isdigit() else _numbered(month, _MONTHS) or 0, int(day))
    return None


def _readings(parts: dict[str, str]) -> dict[bool, datetime]:
    """The day that it is with the day first (True) and with the month first, as far as those exist."""
    if "first" not in parts:
        day = _day(parts["year"], parts["month"], parts["day"])
        return {True: day, False: day} if day else {}
    one, other = parts["first"], parts["second"]
    days = {True: _day(parts["year"], other, one), False: _day(parts["year"], one, other)}
    return {day_first: day for day_first, day in days.items() if day}


def order_shown_by(text: str) -> bool | None:
    """Whether the day comes first, if the text is a date that can be read in only one way."""
    readings = _readings(parts) if len(text) > 7 and (parts := _parts(text)) else {}
    return next(iter(readings)) if len(readings) == 1 else None


def order_named_in(heading: str) -> bool | None:
    """The same for a pattern such as dd/mm/yyyy."""
    found = _ORDER.match(heading.lower())
    return bool(found["day"]) if found else None


@lru_cache(maxsize=4096)
def to_date(text: str, day_first: bool | None) -> datetime:
    parts = _parts(text) or {}
    readings, clock = _readings(parts) if parts else {}, to_clock(parts.get("time", "0"))
    if not readings or clock is None or clock > timedelta(days=1):
        raise ValueError(
            f"must be a number, or a date such as {EXAMPLE} with a full year and no time zone, not {text!r}"
        )
    # Dates with points have the day first wherever they are usual, so they do unless something says otherwise.
    dotted = parts.get("mark", "").startswith(".")
    if day_first in readings:
        days = {readings[bool(day_first)]}
    elif dotted and True in readings:
        days = {readings[True]}
    elif day_first is None:
        days = set(readings.values())
    else:
        order = "day" if day_first else "month"
        raise ValueError(f"{text!r} cannot have the {order} first, as the other dates do; write it as 2027-04-03")
    if "weekday" in parts:
        fitting = {day for day in days if day.isoweekday() == _numbered(parts["weekday"], _WEEKDAYS)}
        if not fitting:
            raise ValueError(f"{text!r} has the wrong weekday for {min(days):%A %Y-%m-%d}; correct one of the two")
        days = fitting
    if len(days) > 1:
        raise ValueError(
            f"{text!r} could have the day or the month first; write it as 2027-04-03, "
            "or set date_order to day first or month first in settings"
        )
    try:
        return days.pop() + clock
    except OverflowError:
        raise ValueError(f"{text!r} is past the end of the calendar; check the year") from None


def first_of_month(text: str) -> datetime | None:
    """Of `Mar 2027` or `2027-03`."""
    found = next(filter(None, (re.fullmatch(pattern, text.lower()) for pattern in _MONTH_ALONE)), None)
    return _day(found["year"], found["month"], "1") if found else None
