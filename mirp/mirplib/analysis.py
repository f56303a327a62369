"""`check` for a MIRPLib instance: how long each tank lasts, and what makes the instance impossible."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import accumulate

from ..analysis.findings import Cover, Findings
from ..verifier.measures import figure
from .problem import MirplibInstance, Port, Vessel
from .verifier.verdict import TOLERANCE

PRODUCT = "cargo"


def check_mirplib(instance: MirplibInstance) -> Findings:
    covers = [_cover(instance, number) for number in range(len(instance.ports))]
    demand = sum(cover.need for cover, port in zip(covers, instance.ports, strict=True) if not port.is_loading)
    covers.sort(key=lambda cover: cover.lasts_until)
    return Findings(find_mirplib_causes(instance), (), tuple(covers), {PRODUCT: demand}, None)


def find_mirplib_causes(instance: MirplibInstance) -> tuple[str, ...]:
    """Each proves that no valid plan exists."""
    return (*_wrong_loads(instance), *_crowded_regions(instance), *_tanks_out_of_reach(instance))


def _needs(port: Port) -> list[float]:
    """What vessels and spot must have moved by the end of each period; negative while the tank copes alone."""
    margin = port.capacity - port.initial if port.is_loading else port.initial
    return [flow - margin for flow in accumulate(port.rates)]


def _cover(instance: MirplibInstance, number: int) -> Cover:
    port, arrival = instance.ports[number], _first_arrival(instance, number)
    needs = _needs(port)
    lasts = next((period for period, need in enumerate(needs) if need > TOLERANCE), math.inf)
    return Cover(port.name, PRODUCT, lasts, arrival, max(0.0, needs[-1]), hard=instance.group == 1)


def _first_arrival(instance: MirplibInstance, port: int) -> int:
    def sailing(vessel: Vessel, via: int) -> int:
        kind = vessel.vessel_class
        return instance.sailing_periods(kind, vessel.first_port, via) + instance.sailing_periods(kind, via, port)

    # A vessel that cannot sail there directly goes by a port of the other kind.
    return min(
        vessel.first_period + sailing(vessel, via)
        for vessel in instance.vessels
        for via in range(len(instance.ports))
        if via == port == vessel.first_port
        or (instance.can_sail(via, port) and (via == vessel.first_port or instance.can_sail(vessel.first_port, via)))
    )


def _first_cargo(instance: MirplibInstance, vessel: Vessel) -> float:
    """What it must handle before it may leave its first region."""
    capacity = instance.classes[vessel.vessel_class].capacity
    return capacity - vessel.load if instance.ports[vessel.first_port].is_loading else vessel.load


def _wrong_loads(instance: MirplibInstance) -> Iterator[str]:
    for number, vessel in enumerate(instance.vessels if instance.group == 2 else ()):
        capacity = instance.classes[vessel.vessel_class].capacity
        if capacity - _first_cargo(instance, vessel) > TOLERANCE:
            yield (
                f"vessel {number} enters at {instance.ports[vessel.first_port].name} with {figure(vessel.load)} "
                f"aboard, so its first call cannot handle exactly {figure(capacity)}, as Group 2 requires"
            )


def _crowded_regions(instance: MirplibInstance) -> Iterator[str]:
    for region in dict.fromkeys(port.region for port in instance.ports):
        ports = [port for port in instance.ports if port.region == region]
        entering = [vessel for vessel in instance.vessels if instance.ports[vessel.first_port].region == region]
        due = sum(_first_cargo(instance, vessel) for vessel in entering)
        most = sum(_needs(port)[-1] + port.capacity for port in ports)
        if due - most > TOLERANCE * (len(ports) + len(entering)):
            verb, has = ("load", "supply") if ports[0].is_loading else ("discharge", "take")
            yield (
                f"the vessels that enter in the region of {ports[0].name} must {verb} {figure(due)} there, "
                f"and it can {has} only {figure(most)} in {instance.periods} periods"
            )


def _tanks_out_of_reach(instance: MirplibInstance) -> Iterator[str]:
    for number, port in enumerate(instance.ports):
        arrival, spot = _first_arrival(instance, number), 0.0
        for period, need in enumerate(_needs(port)[:arrival]):
            spot = min(spot + instance.spot_cap(number, period), instance.total_spot_cap(number))
            if need - spot > TOLERANCE:
                yield (
                    f"{port.name} {'overflows' if port.is_loading else 'runs dry'} in period {period} even with all "
                    f"the spot allowed, and no vessel can be there before period {arrival}"
                )
                break
