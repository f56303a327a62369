"""Times that were retyped to the minute, as a schedule shows them, and so miss a rule by seconds."""

from __future__ import annotations

import warnings
from collections import defaultdict
from contextlib import suppress
from datetime import timedelta

from ...problem import Instance, Plan
from ...problem.dates import Calendar
from ...problem.errors import InputError, InputWarning
from ...verifier import verify
from ...verifier.measures import Timing
from ...verifier.verdict import Verdict, Violation
from ..remarks import calls_by_ship

Edge = tuple[str, int, str]
"""A ship, the number of its call from 0, and start or end."""
# A ship that is moved may move another at a berth or a silo. This many such steps are followed.
MOST_ROUNDS = 12
# The rules that a later start may mend, and those on room in a silo.
LATER_START, NO_ROOM = (8, 9, 17, 18, 19, 21), (11, 12)


def with_seconds_restored(instance: Instance, plan: Plan) -> Plan:
    """A valid plan whose times are all within a minute of these, if one is found; else the plan as it is."""
    calendar = Calendar.of(instance)
    if calendar is None or instance.is_delivery:
        return plan
    minute = timedelta(minutes=1) / calendar.unit
    typed = _times(plan)
    timing = Timing.of(instance)
    rounded = {edge for edge, time in typed.items() if timing.is_on_the_minute(time)}
    with suppress(InputError):  # A starting plan may name what the instance lacks.
        verdict = verify(instance, plan) if len(rounded) > len(typed) / 2 else None
        if verdict is None or verdict.valid:
            return plan
        # Cutting the seconds off makes a time earlier. Rounding may make it later by half a minute.
        for back in (0.0, minute / 2):
            floors = {edge: max(0.0, time - back * (edge in rounded)) for edge, time in typed.items()}
            if found := _earliest_valid(instance, plan, verdict, floors, typed, minute):
                seconds = 60 * max(abs(time - typed[edge]) for edge, time in _times(found).items()) / minute
                moved = f"were moved by up to {seconds:.0f} s to keep the rules"
                warnings.warn(f"the plan's times are to the minute, and {moved}.", InputWarning, stacklevel=2)
                return found
    return plan


def _times(plan: Plan) -> dict[Edge, float]:
    return {
        (route.ship, number, edge): getattr(call, edge) or 0.0
        for route in plan.routes
        for number, call in enumerate(route.calls)
        for edge in ("start", "end")
    }


def _earliest_valid(
    instance: Instance, plan: Plan, verdict: Verdict, floors: dict[Edge, float], typed: dict[Edge, float], minute: float
) -> Plan | None:
    for _ in range(MOST_ROUNDS):
        plan = _sailed_from(plan, verdict, floors)
        times = _times(plan)
        if any(abs(time - typed[edge]) >= minute for edge, time in times.items()):
            return None
        if (verdict := verify(instance, plan)).valid:
            return plan
        calls = {(ship, time): number for (ship, number, edge), time in times.items() if edge == "start"}
        raised: dict[Edge, float] = defaultdict(float)
        for violation in verdict.violations:
            if (number := calls.get((violation.ship or "", violation.time or 0.0))) is not None:
                edge, delay = _remedy(instance, violation)
                key = violation.ship or "", number, edge
                raised[key] = max(raised[key], delay)
        if not any(raised.values()):
            return None
        floors = floors | {key: times[key] + delay for key, delay in raised.items()}
    return None


def _remedy(instance: Instance, violation: Violation) -> tuple[str, float]:
    """Which of a call's times must be later, and by how much."""
    port, amount = instance.port(violation.port or ""), violation.amount or 0.0
    if violation.rule in NO_ROOM:
        rate = next(silo.peak_rate for silo in port.silos if silo.product == violation.product)
        return "start" if port.is_concurrent else "end", amount / rate if rate else 0.0
    return "start", amount * (violation.rule in LATER_START)


def _sailed_from(plan: Plan, verdict: Verdict, floors: dict[Edge, float]) -> Plan:
    """Each time at its floor, or as soon after as the sailing and handling that the verifier has found allow."""
    stops, routes = calls_by_ship(verdict), []
    for route in plan.routes:
        calls, shift = [], 0.0
        for number, (call, stop) in enumerate(zip(route.calls, stops[route.ship], strict=True)):
            start = max(floors[route.ship, number, "start"], (stop.ready or 0.0) + shift)
            end = max(floors[route.ship, number, "end"], start + stop.handling_time)
            calls.append(call.replace(start=start, end=end))
            shift = end - (stop.end or 0.0)
        routes.append(route.replace(calls=calls))
    return plan.replace(routes=routes)
