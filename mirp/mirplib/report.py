"""What is shown of a MIRPLib plan, worked out once for the report, the terminal and studies."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

from ..report import activities
from ..report.activities import Bar
from ..report.ticks import round_ticks
from ..report.views import first_spans
from ..verifier.measures import figure
from ..verifier.verdict import Verdict
from .problem import Call, MirplibInstance, Port
from .verifier.verdict import TOLERANCE, MirplibVerdict, Tank, vessel_name

ACTIVITIES = ("sailing", "ballast", "loading", "discharging", "waiting")


def port_label(instance: MirplibInstance, port: int) -> str:
    """The library's names are too long for a chart, and begin alike."""
    return f"{'L' if instance.ports[port].is_loading else 'D'}{port}"


def operations_text(call: Call) -> str:
    return ", ".join(f"{figure(quantity)} in {period}" for period, quantity in call.operations)


def spot_trades(tank: Tank) -> str:
    """The periods in which the port trades, such as `3 to 5, 9`."""
    runs = groupby(range(len(tank.spot)), lambda period: tank.spot[period] > TOLERANCE)
    spans = [list(run) for trades, run in runs if trades]
    return first_spans([f"{span[0]} to {span[-1]}" if span[1:] else str(span[0]) for span in spans])


def tanks_by_spot(instance: MirplibInstance, verdict: MirplibVerdict) -> list[tuple[Port, Tank]]:
    return sorted(zip(instance.ports, verdict.tanks, strict=True), key=lambda pair: -round(pair[1].cost, 2))


def bars(instance: MirplibInstance, verdict: MirplibVerdict) -> Iterator[Bar]:
    """In the order of drawing. Period t runs from t to t + 1, and a vessel arrives and leaves in its middle."""
    for vessel, stays in enumerate(verdict.stays):
        name, calls = vessel_name(vessel), [stay.call for stay in stays]
        for call, following in pairwise(calls):
            origin, destination = instance.ports[call.port], instance.ports[following.port]
            activity = "ballast" if destination.is_loading and not origin.is_loading else "sailing"
            yield Bar(name, activity, call.depart + 0.5, following.arrive + 0.5, f"{origin.name} to {destination.name}")
        for call in calls:
            port = instance.ports[call.port]
            if call.depart > call.arrive:
                yield Bar(name, "waiting", call.arrive + 0.5, call.depart + 0.5, f"at {port.name}")
            for period, quantity in call.operations:
                activity, detail = "loading" if port.is_loading else "discharging", f"{port.name}: {figure(quantity)}"
                yield Bar(name, activity, period + 0.05, period + 0.95, detail, port_label(instance, call.port))


def fleet_use(instance: MirplibInstance, verdict: MirplibVerdict) -> float:
    """The share of all the vessels' periods in which they operate or set out on a day's sailing."""
    busy = 0
    for stays in verdict.stays:
        calls = [stay.call for stay in stays]
        at_sea = {period for call, following in pairwise(calls) for period in range(call.depart, following.arrive)}
        busy += len(at_sea | {period for call in calls for period, _ in call.operations})
    return busy / (len(instance.vessels) * instance.periods)


def in_periods(instance: MirplibInstance, verdict: Verdict | None) -> dict[str, Any]:
    """What the page's frame and the schedule by ship need."""
    return {
        "ships": [vessel_name(vessel) for vessel in range(len(instance.vessels))],
        "ports": [port_label(instance, port) for port in range(len(instance.ports))],
        "calendar_ms": None,
        "bars": list(bars(instance, verdict)) if isinstance(verdict, MirplibVerdict) else [],
        "activity_colours": {activity: activities.ACTIVITIES[activity] for activity in ACTIVITIES},
        "horizon": instance.periods,
        "until": instance.periods,
        "when": math.floor,
        "ticks": lambda until, most: [(time, figure(time)) for time in round_ticks(0, until, min(most, until))],
    }
