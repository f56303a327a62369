"""Round numbers and dates for the axes of charts."""

from __future__ import annotations

import math

from ..problem import Instance
from ..problem.dates import Calendar
from ..verifier.measures import figure


def round_ticks(low: float, high: float, most: int, steps: tuple[float, ...] = ()) -> list[float]:
    rough = max(high - low, 1e-9) / most
    decade = 10 ** math.floor(math.log10(rough))
    step = min(
        step
        for step in (*steps, *(() if steps and steps[-1] >= rough else (decade * m for m in (1, 2, 5, 10))))
        if step >= rough
    )
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def time_ticks(instance: Instance, until: float, most: int) -> list[tuple[float, str]]:
    calendar = Calendar.of(instance)
    if calendar is None:
        return [(time, figure(time)) for time in round_ticks(0, until, most)]
    day = 86400 / calendar.unit.total_seconds()
    midnight = calendar.first_midnight
    days = round_ticks(-midnight / day, (until - midnight) / day, most, (0.125, 0.25, 0.5, 1, 2, 7, 14, 28))
    dates = [(midnight + d * day, calendar.date(midnight + d * day + 1e-6)) for d in days]
    return [(time, f"{date:%H:%M}" if date.hour else f"{date.day} {date:%b}") for time, date in dates]
