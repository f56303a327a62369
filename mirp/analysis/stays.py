"""How long a call may last, and where ships get in each other's way."""

from __future__ import annotations

import math

from ..data.named import NamedData, NamedPort


def held_stays(named: NamedData) -> dict[str, float]:
    """The ports at which a committed `end` may hold a ship after its pumping, each with the longest such call."""
    stays: dict[str, float] = {}
    for ship in named.ships.values():
        for call in ship.committed:
            if call.end is not None:
                stay = call.end - (ship.start_time if call.start is None else call.start)
                stays[call.port] = max(stays.get(call.port, 0.0), stay)
    return stays


def longest_stays(named: NamedData) -> dict[str, float]:
    """No call gains by outlasting its pumping, commitment or wait for room, and then the wait to leave."""
    held, stays = held_stays(named), {}
    for i, port in named.ports.items():
        ships = named.ships_at(port)
        times = [ship.capacity * ship.pace_at(port, k) for ship in ships for k in port.products]
        if port.single_berth:
            times += [
                silo.longest_to_draw(ship.room_for(k), named.horizon)
                for ship in ships
                for k, silo in port.silos.items()
            ]
        stays[i] = max([held.get(i, 0.0), *times]) + (port.calendar.longest_shut() if port.leave_in_window else 0.0)
    return stays


def may_queue(named: NamedData, port: NamedPort) -> bool:
    """Whether a ship may have to wait for a berth. Among several berths, it takes more ships than that."""
    return port.single_berth or len(named.ships_at(port)) > (port.berths or math.inf)


def unhindered_ports(named: NamedData) -> list[str]:
    """Nothing at such a port depends on the order in which different ships call, and no ship lingers there."""
    held = held_stays(named)
    return [
        i
        for i, port in named.ports.items()
        if not (port.silos or port.orders or port.calendar.windows or port.calendar.closures or i in held)
        and not may_queue(named, port)
    ]
