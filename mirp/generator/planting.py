"""Plant a cyclic plan, and size the silos around it, so that the instance is feasible by construction."""

from __future__ import annotations

import heapq
import math
import random
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

Fields = dict[str, Any]


@dataclass
class Tour:
    """A voyage that a ship repeats. `drops` gives, for each port in order, the quantity from each compartment."""

    source: Fields
    stowage: list[str]
    drops: list[tuple[Fields, dict[int, float]]]


@dataclass
class Service:
    """A ship and the tours that it sails in turn. No other ship calls at their discharge ports."""

    ship: Fields
    tours: list[Tour] = field(default_factory=list)
    rest: float = 0.0
    """Time spent in port before each loading, which leaves a better plan some slack."""

    def cycle(self) -> float:
        """About how long a round of all its tours takes."""
        total = 0.0
        for tour in self.tours:
            ports = [tour.source, *(port for port, _ in tour.drops)]
            total += sum(map(distance, ports, [*ports[1:], tour.source])) / self.ship["speed"]
            total += 2 * sum(sum(drop.values()) for _, drop in tour.drops) / self.ship["handling_rate"]
            total += self.rest + sum(port.get("setup_time", 0) + 3 * ("windows" in port) for port in ports)
        return total


def distance(a: Fields, b: Fields) -> float:
    return math.hypot(a["x"] - b["x"], a["y"] - b["y"])


def sail_services(services: list[Service], ports: list[Fields], horizon: float) -> list[Fields]:
    """Each ship's calls, for as long as whole tours start by the horizon."""
    by_name = {port["name"]: port for port in ports}
    routes: list[list[Fields]] = [[] for _ in services]
    berth_free: dict[str, float] = defaultdict(float)
    queue = [(s.ship["start_time"], n, 0) for n, s in enumerate(services) if s.tours]
    heapq.heapify(queue)
    while queue:
        clock, number, turn = heapq.heappop(queue)
        service, calls = services[number], []
        ship, tour = service.ship, service.tours[turn % len(service.tours)]
        position = by_name[routes[number][-1]["port"] if turn else ship["start_port"]]
        loaded = {c: sum(drop.get(c, 0) for _, drop in tour.drops) for c in range(len(tour.stowage))}
        for port, moves in [(tour.source, loaded), *tour.drops]:
            clock += distance(position, port) / ship["speed"] + port.get("setup_time", 0)
            if port is tour.source:
                clock += len(loaded) * ship.get("wash_time", 0) + service.rest * (turn > 0)
            start = _in_daylight(port, max(clock, berth_free[port["name"]]))
            clock = start + sum(moves.values()) / min(ship["handling_rate"], port.get("handling_rate", math.inf))
            transfers = [{"compartment": c + 1, "product": tour.stowage[c], "quantity": q} for c, q in moves.items()]
            calls.append({"port": port["name"], "start": start, "end": clock, "transfers": transfers})
            position = port
        if calls[-1]["start"] <= horizon:
            routes[number] += calls
            if "supplies" not in tour.source:
                berth_free[tour.source["name"]] = calls[0]["end"]
            heapq.heappush(queue, (clock, number, turn + 1))
    return [{"ship": s.ship["name"], "calls": calls} for s, calls in zip(services, routes, strict=True) if calls]


def _in_daylight(port: Fields, time: float) -> float:
    if "windows" not in port:
        return time
    [(opens, closes)], period = port["windows"], port["window_period"]
    return time if opens <= time % period <= closes else time + (opens - time) % period


def size_silo(
    rate: float, moves: list[tuple[float, float]], horizon: float, margin: float, dice: random.Random
) -> tuple[int, int, float]:
    """(initial level, span, final level) such that the moves at (time, quantity) fit and nothing is lost.

    A level is stock in a consumption silo, and free room in a production silo.
    """
    lowest = highest = moved = 0.0
    for time, quantity in [*sorted(moves), (horizon, 0.0)]:
        lowest = min(lowest, moved - rate * time)
        moved += quantity
        highest = max(highest, moved - rate * time)
    swing = highest - lowest
    initial = math.ceil(-lowest + swing * dice.uniform(0.1, 1) * margin)
    span = math.ceil(initial + highest + swing * dice.uniform(0.1, 1) * margin)
    return initial, span, initial + moved - rate * horizon
