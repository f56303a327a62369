"""Plant a plan, and size the silos around it, so that the instance is feasible by construction."""

from __future__ import annotations

import heapq
import math
import random
from bisect import insort
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

from ..data.named import NamedData, NamedPort
from ..problem import Instance

Fields = dict[str, Any]
Moves = list[tuple[float, float]]
"""(time, quantity) of each transfer at a silo."""
CARGO = "cargo"
UNITS = {"time": "h", "distance": "nmi", "quantity": "t", "money": "USD"}


@dataclass
class Voyage:
    """A voyage without its times. `drops` gives, for each port in order, the quantity from each compartment."""

    source: Fields
    stowage: list[str]
    drops: list[tuple[Fields, dict[int, float]]]
    top_up: tuple[Fields, dict[int, float]] | None = None
    """A second loading port, and how much of the cargo is loaded there."""

    def loadings(self) -> list[tuple[Fields, dict[int, float]]]:
        later = self.top_up[1] if self.top_up else {}
        cargo = {c: sum(drop.get(c, 0) for _, drop in self.drops) for c in range(len(self.stowage))}
        first = {c: quantity - later.get(c, 0) for c, quantity in cargo.items() if quantity != later.get(c)}
        return [(self.source, first), *([self.top_up] if self.top_up else [])]


@dataclass
class Rota:
    """A ship and the voyages that it sails in turn, over and over."""

    ship: Fields
    voyages: list[Voyage] = field(default_factory=list)
    rest: float = 0.0
    """Time spent in port before each loading, which leaves a better plan some slack."""

    def cycle(self) -> float:
        """About how long a round of all its voyages takes."""
        total = 0.0
        for voyage in self.voyages:
            ports = [voyage.source, *(port for port, _ in voyage.drops)]
            total += sum(map(distance, ports, [*ports[1:], voyage.source])) / self.ship["speed"]
            total += 2 * sum(sum(drop.values()) for _, drop in voyage.drops) / self.ship["handling_rate"]
            total += self.rest + sum(port.get("setup_time", 0) + 3 * ("windows" in port) for port in ports)
        return total


Prepare = Callable[[list[Rota], list[Fields], float], None]
"""Changes the rotas and ports before they are sailed to the horizon."""


def distance(a: Fields, b: Fields) -> float:
    return math.hypot(a["x"] - b["x"], a["y"] - b["y"])


def shortest_order(source: Fields, ports: list[Fields]) -> list[Fields]:
    return list(min(permutations(ports), key=lambda way: sum(map(distance, (source, *way), (*way, source)))))


def _without_silos(rotas: list[Rota], ports: list[Fields], horizon: float) -> NamedData:
    """What sets the times. The silos are sized only afterwards, and all products are pumped alike."""
    terminals = {v.top_up[0]["name"]: v.top_up[0] for rota in rotas for v in rota.voyages if v.top_up}
    ports = [port | {"silos": (), "supplies": [CARGO]} for port in (*ports, *terminals.values())]
    ships = [rota.ship | {"compartments": [1]} for rota in rotas]
    return NamedData(Instance.from_dict({"horizon": horizon, "products": [CARGO], "ports": ports, "ships": ships}))


def sail(rotas: list[Rota], ports: list[Fields], horizon: float) -> list[Fields]:
    """Each ship's calls, for as long as whole voyages start by the horizon."""
    named = _without_silos(rotas, ports, horizon)
    routes: list[list[Fields]] = [[] for _ in rotas]
    berth_free: dict[str, float] = defaultdict(float)
    booked = {name: list(port.calendar.closures) for name, port in named.ports.items()}
    queue = [(s.ship["start_time"], n, 0) for n, s in enumerate(rotas) if s.voyages]
    heapq.heapify(queue)
    while queue:
        clock, number, turn = heapq.heappop(queue)
        rota = rotas[number]
        calls: list[Fields] = []
        ship, voyage = named.ships[rota.ship["name"]], rota.voyages[turn % len(rota.voyages)]
        position = named.ports[routes[number][-1]["port"]].number if turn else ship.start_port
        departure, loadings = clock, voyage.loadings()
        for fields, moves in [*loadings, *voyage.drops]:
            port = named.ports[fields["name"]]
            leg = named.leg(ship, position, port, ballast=not calls)
            assert leg is not None
            clock += leg.time + port.setup
            if len(calls) < len(loadings):
                clock += len(moves) * ship.compartments[0].wash_time + (rota.rest if turn and not calls else 0)
            handling = sum(moves.values()) * ship.pace_at(port, CARGO)
            start, clock = _first_gap(port, max(clock, berth_free[port.name]), handling, booked[port.name])
            transfers = [{"compartment": c + 1, "product": voyage.stowage[c], "quantity": q} for c, q in moves.items()]
            calls.append({"port": port.name, "start": start, "end": clock, "transfers": transfers})
            position = port.number
        if docked := [until for since, until in ship.calendar.outages if since < clock and departure < until]:
            heapq.heappush(queue, (docked[0], number, turn))
        elif calls[-1]["start"] <= horizon:
            routes[number] += calls
            if "supplies" not in voyage.source:
                berth_free[voyage.source["name"]] = calls[0]["end"]
            for call in calls[1:]:
                insort(booked[call["port"]], (call["start"], call["end"]))
            heapq.heappush(queue, (clock, number, turn + 1))
    return [{"ship": s.ship["name"], "calls": calls} for s, calls in zip(rotas, routes, strict=True) if calls]


def _first_gap(
    port: NamedPort, ready: float, handling: float, booked: list[tuple[float, float]]
) -> tuple[float, float]:
    """The earliest start and end of a call that keeps clear of those booked, which are in order of time."""

    def span_from(time: float) -> tuple[float, float]:
        start = port.calendar.next_window(time)
        return start, port.calendar.next_window(start + handling) if port.leave_in_window else start + handling

    start, end = span_from(ready)
    for begins, ends in booked:
        if start < ends and begins < end:
            start, end = span_from(ends)
    return start, end


def moves_by_silo(routes: list[Fields]) -> dict[tuple[str, str], Moves]:
    """By port and product."""
    moves = defaultdict(list)
    for call in (call for route in routes for call in route["calls"]):
        for transfer in call["transfers"]:
            moves[call["port"], transfer["product"]].append((call["start"], transfer["quantity"]))
    return moves


def size_silo(
    steps: Sequence[tuple[float, float]], moves: Moves, horizon: float, margin: float, rng: random.Random
) -> tuple[int, int, float]:
    """(initial level, span, final level) such that the moves fit, and nothing is lost at these (from, rate).

    A level is stock in a consumption silo, and free room in a production silo.
    """
    ends = [*(since for since, _ in steps[1:]), math.inf]

    def flowed(time: float) -> float:
        return sum(rate * max(0, min(time, end) - since) for (since, rate), end in zip(steps, ends, strict=True))

    lowest = highest = moved = 0.0
    for time, quantity in [*sorted(moves), (horizon, 0.0)]:
        lowest = min(lowest, moved - flowed(time))
        moved += quantity
        highest = max(highest, moved - flowed(time))
    swing = highest - lowest
    initial = math.ceil(-lowest + swing * rng.uniform(0.1, 1) * margin)
    span = math.ceil(initial + highest + swing * rng.uniform(0.1, 1) * margin)
    return initial, span, initial + moved - flowed(horizon)
