"""`advance`: the instance as it will stand at a later time, and what is left of the plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ..mirplib.problem import MirplibInstance
from ..problem import Instance, Plan, Route
from ..problem.dates import Calendar, read_time, show_time
from ..problem.errors import InputError, Problem
from ..verifier import verify
from ..verifier.ports import port_calls
from ..verifier.verdict import Findings, Violation
from .clock import Clock
from .history import History
from .ports import advance_port
from .ships import advance_ship


@dataclass(frozen=True)
class Advance:
    """An instance and a plan whose time 0 is the moment advanced to."""

    instance: Instance
    plan: Plan
    """The calls that remain."""
    spent: dict[str, float]
    """The cost so far, by part. With that of `plan` on `instance`, it makes up the cost of the whole plan."""
    notes: tuple[str, ...]
    """What a planner must know before correcting the stocks."""
    time: float = 0.0
    """The old time that is the new time 0."""


def advance(
    instance: Instance, plan: Plan, to: float | str | date, *, horizon: float | str | date | None = None
) -> Advance:
    """Sail a plan until the time or date `to`.

    `horizon` is the new instance's: a length from `to` on, or the date on which it ends. By default it ends when the
    old one did. The plan may break rules later on, but not in what has been sailed.
    """
    if isinstance(instance, MirplibInstance):
        raise InputError("advance does not apply to MIRPLib instances")
    if not isinstance(instance, Instance):
        raise TypeError(f"advance needs an Instance, not {type(instance).__name__}; mirp.read reads one")
    if not isinstance(plan, Plan):
        raise TypeError(f"advance needs a Plan, not {type(plan).__name__}; a Result has one as its `plan`")
    time = _time_within(instance, to)
    clock, calendar = Clock(time), Calendar.of(instance)
    dated = instance.replace(calendar_start=calendar.date(time)) if calendar else instance
    left = clock.shift(instance.horizon or 0.0) if horizon is None else read_time(dated, horizon)
    if left <= 0:
        raise InputError(f"the new horizon would end by {show_time(instance, time)}; give a later one")

    history = History(instance, plan, verify(instance, plan), clock)
    _refuse(instance, time, history.faults())
    findings, made = Findings.of(instance), port_calls(instance, history.routes_made())
    remaining = port_calls(instance, history.routes_remaining())
    ports = [advance_port(history, port, made[port.name], remaining[port.name], findings) for port in instance.ports]
    shut = {port.name for port in ports if any(since == 0 for since, _ in port.closures)}
    ships = [advance_ship(history, ship, shut, findings) for ship in instance.ships]
    _refuse(instance, time, findings.violations)

    routes = [
        Route(ship=route.ship, calls=[clock.call(call) for call in route.calls]) for route in history.routes_remaining()
    ]
    advanced = dated.replace(horizon=left, ports=ports, ships=ships)
    return Advance(advanced, plan.replace(routes=routes), findings.costs, tuple(history.notes), time)


def _time_within(instance: Instance, to: float | str | date) -> float:
    if instance.horizon is None:
        raise InputError(f"{instance.name} is a delivery problem, which has no times to advance; give it a horizon")
    time = read_time(instance, to)
    if not 0 <= time <= instance.horizon:
        span = f"from {show_time(instance, 0)} to {show_time(instance, instance.horizon)}"
        raise InputError(f"cannot advance to {to}, which is outside the plan; give a time {span}")
    return time


def _refuse(instance: Instance, time: float, faults: Sequence[Violation]) -> None:
    if faults:
        place = f"the plan cannot be sailed to {show_time(instance, time)}"
        fixes = {True: "mend the plan, or give the loss a price", False: "mend the plan, or solve again from it"}
        raise InputError([Problem(f"{fault}; {fixes[fault.is_shortfall]}", place=place) for fault in faults])
