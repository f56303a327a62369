"""MIRPLib's instances and plans: one product, whole days, and everything numbered from 0.

docs/mirplib.md gives the rules. Quantities are kt, money $1000 and distances km.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from ..problem import limits
from ..problem.consistency import MOST_PROBLEMS
from ..problem.errors import InputError, Location, Problem
from ..problem.fields import Units
from ..problem.plan import Decision
from ..problem.schema import Amount, Count, Flag, Model, Name, Positive, Signed, describe, whole

KM_PER_PERIOD_AT_ONE_KNOT = 24 * 1.852

Index = Annotated[int, Field(strict=True, ge=0, le=10**9), BeforeValidator(whole)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
Faults = Iterator[tuple[Location, str]]


class Port(Model):
    name: Name
    region: Index
    """No region has ports of both kinds."""
    is_loading: Flag
    x: Signed
    y: Signed
    fee: Amount
    berths: Count
    least: Amount = 0.0
    most: Annotated[float, Field(strict=True, gt=0)] = math.inf
    """`least` and `most` limit one operation, in Group 1 only."""
    capacity: Amount
    initial: Amount
    rates: tuple[Amount, ...]
    """What is produced or consumed in each period."""
    revenues: tuple[Amount, ...]
    """For each unit discharged, by period."""


class VesselClass(Model):
    capacity: Positive
    knots: Annotated[Positive, Field(ge=1e-3)]
    cost_per_km: Amount
    empty_discount: Share


class Vessel(Model):
    vessel_class: Index
    load: Amount
    first_port: Index
    first_period: Index


class MirplibInstance(Model):
    """An instance of either group, cut to its horizon of `periods`."""

    units: ClassVar[Units] = Units(time="day", distance="km", quantity="kt", money="k$")

    name: Name
    group: Literal[1, 2]
    periods: Count
    ports: Annotated[tuple[Port, ...], Field(min_length=2, max_length=limits.PORTS)]
    classes: Annotated[tuple[VesselClass, ...], Field(min_length=1, max_length=limits.SHIPS)]
    vessels: Annotated[tuple[Vessel, ...], Field(min_length=1, max_length=limits.SHIPS)]
    spot_price: Amount
    spot_discount: Annotated[Share, Field(gt=0)]
    spot_per_period: Amount = 0.0
    spot_in_all: Amount = 0.0
    """The constants k1 and k2 of the two spot caps, in Group 1 only."""
    attempt_cost: Amount
    exit_reward: Amount

    def distance(self, origin: int, destination: int) -> float:
        a, b = self.ports[origin], self.ports[destination]
        return math.hypot(a.x - b.x, a.y - b.y)

    def can_sail(self, origin: int, destination: int) -> bool:
        """Whether there is such a leg: to another port of the region, or to a port of the other kind."""
        a, b = self.ports[origin], self.ports[destination]
        return origin != destination and (a.region == b.region or a.is_loading != b.is_loading)

    def sailing_periods(self, vessel_class: int, origin: int, destination: int) -> int:
        """At least 1 between two ports, since no two share a position."""
        reach = KM_PER_PERIOD_AT_ONE_KNOT * self.classes[vessel_class].knots
        return math.ceil(self.distance(origin, destination) / reach)

    def sailing_cost(self, vessel_class: int, origin: int, destination: int) -> float:
        """Without the fee at the destination."""
        kind = self.classes[vessel_class]
        is_empty = self.ports[destination].is_loading and not self.ports[origin].is_loading
        return kind.cost_per_km * self.distance(origin, destination) * (1 - kind.empty_discount if is_empty else 1)

    def spot_cap(self, port: int, period: int) -> float:
        if self.group == 2:
            return math.inf
        # Rounded first, since 0.1 * 30 is a little above 3 in binary.
        return float(math.ceil(round(self.spot_per_period * self.ports[port].rates[period], 9)))

    def total_spot_cap(self, port: int) -> float:
        return math.inf if self.group == 2 else self.spot_in_all * self.ports[port].rates[0]

    def _problems(self) -> list[Problem]:
        faults = (*_port_faults(self), *_vessel_faults(self))
        return [Problem(message, at) for at, message in faults[:MOST_PROBLEMS]]

    def __str__(self) -> str:
        sizes = f"{len(self.ports)} ports, {len(self.vessels)} vessels, {self.periods} periods"
        return f"{self.name}: MIRPLib Group {self.group}, {sizes}"


def _port_faults(instance: MirplibInstance) -> Faults:
    first_in_region: dict[int, Port] = {}
    first_at: dict[tuple[float, float], Port] = {}
    for p, port in enumerate(instance.ports):
        for field in ("rates", "revenues"):
            if (given := len(getattr(port, field))) != instance.periods:
                yield ("ports", p, field), f"has {given} entries; give one for each of the {instance.periods} periods"
        if port.initial > port.capacity:
            yield ("ports", p, "initial"), f"is above the tank's size of {port.capacity:g}; lower it"
        if port.least > port.most:
            yield ("ports", p, "least"), f"is above the largest operation of {port.most:g}; lower it"
        if (other := first_at.setdefault((port.x, port.y), port)) is not port:
            yield ("ports", p, "x"), f"the position is that of {other.name}; move one of the two"
        other = first_in_region.setdefault(port.region, port)
        if other.is_loading != port.is_loading:
            yield ("ports", p, "region"), f"is also that of {other.name}, a port of the other kind; use another number"
        elif other is not port and instance.group == 2:
            yield ("ports", p, "region"), f"is also that of {other.name}; in Group 2 give each port its own"
    loading = sum(port.is_loading for port in instance.ports)
    if loading in (0, len(instance.ports)):
        yield ("ports",), f"are all of one kind; add a {'discharge' if loading else 'loading'} port"
    elif loading > 1 and instance.group == 2:
        yield ("ports",), f"has {loading} loading ports, and Group 2 allows one; keep one"


def _vessel_faults(instance: MirplibInstance) -> Faults:
    for v, vessel in enumerate(instance.vessels):
        if vessel.first_port >= len(instance.ports):
            yield ("vessels", v, "first_port"), f"there is no such port; choose one of the {len(instance.ports)}"
        if vessel.vessel_class >= len(instance.classes):
            yield ("vessels", v, "vessel_class"), f"there is no such class; choose one of the {len(instance.classes)}"
        elif vessel.load > (capacity := instance.classes[vessel.vessel_class].capacity):
            yield ("vessels", v, "load"), f"is above the class's capacity of {capacity:g}; lower it"
    entries = [vessel.first_period for vessel in instance.vessels]
    if (latest := max(entries)) >= instance.periods:
        message = f"the vessel enters after the last period; give at least {latest + 1} periods"
        yield ("vessels", entries.index(latest), "first_period"), message


class Call(Decision):
    """A stay at a port, from the period `arrive` to the period `depart`."""

    port: Index
    arrive: Index
    depart: Index
    operations: tuple[tuple[Index, Positive], ...] = ()
    """(period, quantity) of each loading or discharge."""


class Route(Decision):
    """One vessel's calls in order. It exits at the last departure."""

    vessel: Index
    calls: tuple[Call, ...] = ()


class MirplibPlan(Decision):
    """Spot quantities are left out: the verifier works out the cheapest."""

    format: Literal["mirplib-plan/1"] = "mirplib-plan/1"
    instance: str | None = None
    periods: Count
    routes: tuple[Route, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)


def require_fit(instance: MirplibInstance, plan: MirplibPlan) -> None:
    """Raise InputError unless the plan speaks of this instance's horizon, vessels and ports."""
    if problems := list(islice(_misfits(instance, plan), MOST_PROBLEMS)):
        raise InputError([Problem(message, at, describe(at, plan)) for at, message in problems])


def _misfits(instance: MirplibInstance, plan: MirplibPlan) -> Faults:
    if plan.periods != instance.periods:
        message = f"the plan is for {plan.periods} periods, not {instance.periods}; give --periods {plan.periods}"
        yield ("periods",), message
    seen = set()
    for r, route in enumerate(plan.routes):
        if route.vessel >= len(instance.vessels):
            yield ("routes", r, "vessel"), f"the vessels are 0 to {len(instance.vessels) - 1}, not {route.vessel}"
        elif route.vessel in seen:
            yield ("routes", r), f"vessel {route.vessel} has a route already; keep one"
        seen.add(route.vessel)
        for c, call in enumerate(route.calls):
            if call.port >= len(instance.ports):
                yield (
                    ("routes", r, "calls", c, "port"),
                    f"the ports are 0 to {len(instance.ports) - 1}, not {call.port}",
                )
