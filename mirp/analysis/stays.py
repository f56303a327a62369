"""How long a call may last, and where ships get in each other's way."""

from __future__ import annotations

import math

from ..problem import Instance, Port
from .facts import admits, capacity_for, handling_pace
from .needs import DrainingSilo


def held_stays(instance: Instance) -> dict[str, float]:
    """The ports at which a committed `end` may hold a ship after its pumping, each with the longest such call."""
    stays: dict[str, float] = {}
    for ship in instance.ships:
        for call in ship.committed:
            if call.end is not None:
                stay = call.end - (ship.start_time if call.start is None else call.start)
                stays[call.port] = max(stays.get(call.port, 0.0), stay)
    return stays


def longest_stays(instance: Instance) -> dict[str, float]:
    """No call gains by outlasting its pumping, its commitment, and the time for a silo to absorb the ship."""
    held, stays = held_stays(instance), {}
    for port in instance.ports:
        ships = [ship for ship in instance.ships if admits(port, ship)]
        times = [ship.capacity * handling_pace(port, ship, product) for ship in ships for product in port.products]
        times += [
            DrainingSilo.of(silo).longest_to_draw(capacity_for(ship, silo.product), instance.horizon or 0.0)
            for ship in ships
            for silo in port.silos
            if not port.is_concurrent
        ]
        stays[port.name] = max([held.get(port.name, 0.0), *times])
    return stays


def may_queue(instance: Instance, port: Port) -> bool:
    """Whether a ship may have to wait for a berth. Among several berths, it takes more ships than that."""
    return not port.is_concurrent or sum(admits(port, ship) for ship in instance.ships) > (port.berths or math.inf)


def unhindered_ports(instance: Instance) -> list[str]:
    """Nothing at such a port depends on the order in which different ships call, and no ship lingers there."""
    held = held_stays(instance)
    return [
        port.name
        for port in instance.ports
        if not (port.silos or port.orders or port.windows or port.closures or port.name in held)
        and not may_queue(instance, port)
    ]
