"""Times as the causes word them."""

from __future__ import annotations

from ..problem import Instance
from ..problem.dates import show_time
from ..verifier.measures import figure


def moment(instance: Instance, time: float) -> str:
    if instance.calendar_start:
        return show_time(instance, time)
    unit = (instance.units.time or "time").lower()
    return f"{'hour' if unit in ('h', 'hr', 'hours') else 'day' if unit in ('d', 'days') else unit} {figure(time)}"


def between(instance: Instance, since: float, until: float) -> str:
    return f"from {moment(instance, since)} to {moment(instance, until)}"
