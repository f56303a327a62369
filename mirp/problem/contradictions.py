"""Operating data that contradict themselves, whatever the plan. What takes sailing to find out is left to `check`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from .dates import show_time
from .errors import Location, Problem
from .fields import InstanceFields, Port, Ship

NEED_A_HORIZON = {
    "": ("densities", "fuel_price", "co2_per_fuel", "carbon_price"),
    "rules": ("max_loads_per_voyage", "final_cover"),
    "ports": ("berths", "closures", "berth_cost", "loading_cost", "orders", "leave_in_window"),
    "ships": ("outages", "end_time", "committed", "fuel", "port_fuel", "max_cargo", "empty_draft", "immersion"),
}
# The share by which a sum or a product of typed figures may pass a limit.
ROUNDING = 1e-9


def find_contradictions(instance: InstanceFields) -> Iterator[Problem]:
    if instance.is_delivery:
        yield from _needing_a_horizon(instance)
        return
    for number, port in enumerate(instance.ports):
        if port.berths is not None and port.concurrent not in (None, port.berths > 1):
            message = f"{port.berths} disagrees with concurrent, as only 1 means not concurrent; remove concurrent"
            yield Problem(message, ("ports", number, "berths"))
        if port.leave_in_window and not port.windows:
            message = f"needs windows, and {port.name} has none; add them, or remove this"
            yield Problem(message, ("ports", number, "leave_in_window"))
        yield from _steps(instance, port, ("ports", number, "silos"))
        yield from _orders(instance, port, ("ports", number, "orders"))
    for number, ship in enumerate(instance.ships):
        yield from _speeds(ship, ("ships", number))
        yield from _lift(ship, ("ships", number))
        yield from _outages(instance, ship, ("ships", number, "outages"))
        yield from _commitments(instance, ship, ("ships", number, "committed"))


def _needing_a_horizon(instance: InstanceFields) -> Iterator[Problem]:
    for part, fields in NEED_A_HORIZON.items():
        stated = getattr(instance, part) if part else instance
        for number, owner in enumerate(stated) if isinstance(stated, tuple) else [(None, stated)]:
            for field in fields:
                if getattr(owner, field) != type(owner).model_fields[field].default:
                    at = tuple(step for step in (part, number, field) if step not in ("", None))
                    yield Problem("needs a horizon; add one to the instance, or remove this", at)


def _steps(instance: InstanceFields, port: Port, at: Location) -> Iterator[Problem]:
    for number, silo in enumerate(port.silos):
        here = (*at, number, "consumption" if silo.consumption else "production")
        if silo.steps[0][0] != 0:
            message = f"the first step begins at {show_time(instance, silo.steps[0][0])}"
            yield Problem(f"{message}; add one from {show_time(instance, 0)}, when the plan begins", (*here, 0))
        for step, ((before, _), (since, _)) in enumerate(pairwise(silo.steps), 1):
            if since <= before:
                message = f"begins at {show_time(instance, since)}, and the step before it at "
                message += f"{show_time(instance, before)}; put the steps in order of time, with each time once"
                yield Problem(message, (*here, step))


def _orders(instance: InstanceFields, port: Port, at: Location) -> Iterator[Problem]:
    stored, laycans = {silo.product for silo in port.silos}, defaultdict(list)
    for number, order in enumerate(port.orders):
        if order.product in stored:
            message = (
                f"{order.product} has a silo at {port.name}; keep the silo, and add the order's {order.quantity:g}"
            )
            laycan = _between(instance, order.earliest, order.latest)
            yield Problem(f"{message} to its forecast for the time {laycan}", (*at, number))
        laycans[order.product].append((order.earliest, order.latest, number))
    for product, spans in laycans.items():
        for (opens, closes, first), (next_opens, next_closes, number) in pairwise(sorted(spans)):
            if next_opens <= closes:
                message = f"touches or overlaps the order of {product} {_between(instance, opens, closes)}"
                both = port.orders[first].quantity + port.orders[number].quantity
                joined = f"one order of {both:g} {_between(instance, opens, max(closes, next_closes))}"
                yield Problem(f"{message}; join the two as {joined}, or leave a gap between them", (*at, number))


def _speeds(ship: Ship, at: Location) -> Iterator[Problem]:
    for field in ("speed", "ballast_speed"):
        if ship.fuel and field in ship.model_fields_set:
            yield Problem(f"{ship.name} has a fuel table, which gives its speeds; remove {field}", (*at, field))
    for number, (before, row) in enumerate(pairwise(ship.fuel or ()), 1):
        if row.speed <= before.speed:
            message = f"{row.speed:g} follows {before.speed:g}; list {ship.name}'s speeds from the lowest up, each once"
            yield Problem(message, (*at, "fuel", number, "speed"))


def _lift(ship: Ship, at: Location) -> Iterator[Problem]:
    if (ship.empty_draft is None) != (ship.immersion is None):
        given = "immersion" if ship.empty_draft is None else "empty_draft"
        yield Problem("give both empty_draft and immersion, or neither", (*at, given))
    elif ship.immersion and ship.draft:
        yield Problem("follows from empty_draft, immersion and the cargo; remove it", (*at, "draft"))
    aboard = math.fsum(hold.aboard for hold in ship.compartments)
    if ship.max_cargo and aboard > ship.max_cargo * (1 + ROUNDING):
        message = (
            f"is {ship.max_cargo:g}, but {ship.name} starts with {aboard:g} aboard; raise it, or correct the cargo"
        )
        yield Problem(message, (*at, "max_cargo"))


def _outages(instance: InstanceFields, ship: Ship, at: Location) -> Iterator[Problem]:
    outages = sorted((since, until, number) for number, (since, until) in enumerate(ship.outages))
    for (since, until, _), (next_since, _, number) in pairwise(outages):
        if next_since < until:
            yield Problem(f"overlaps the outage {_between(instance, since, until)}; join the two", (*at, number))
    for since, until, number in outages:
        if ship.starts_laden and since <= ship.start_time < until:
            message = f"covers {show_time(instance, ship.start_time)}, when {ship.name} starts with cargo aboard"
            yield Problem(f"{message}; move the outage or the start_time", (*at, number))


def _commitments(instance: InstanceFields, ship: Ship, at: Location) -> Iterator[Problem]:
    reached = 0.0
    for number, call in enumerate(ship.committed):
        if number and call.port == ship.committed[number - 1].port:
            yield Problem(f"follows another call at {call.port}; join the two", (*at, number, "port"))
        for field, time in (("start", call.start), ("end", call.end)):
            if time is None:
                continue
            if time < reached and not math.isclose(time, reached, rel_tol=1e-6, abs_tol=1e-4):
                message = f"{show_time(instance, time)} is before {show_time(instance, reached)}, which {ship.name} is "
                yield Problem(f"{message}committed to earlier; put its calls and times in order", (*at, number, field))
            reached = time
        listed = set()
        for place, transfer in enumerate(call.transfers or ()):
            here = (*at, number, "transfers", place, "compartment")
            if transfer.compartment > len(ship.compartments):
                message = f"{ship.name} has compartments 1 to {len(ship.compartments)}, not {transfer.compartment}"
                yield Problem(message, here)
            elif transfer.compartment in listed:
                yield Problem(f"compartment {transfer.compartment} appears twice in one call; join the two", here)
            listed.add(transfer.compartment)


def _between(instance: InstanceFields, since: float, until: float) -> str:
    return f"from {show_time(instance, since)} to {show_time(instance, until)}"
