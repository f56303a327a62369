"""The tramp family: ships share ports and producers, and each planted voyage is drawn afresh."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass
from functools import partial

from .planting import (
    UNITS,
    Fields,
    Moves,
    Prepare,
    Rota,
    Voyage,
    distance,
    moves_by_silo,
    sail,
    shortest_order,
    size_silo,
)

MAX_CALLS = 3
PORTS_PER_SHIP = 2
PORTS_PER_LOADING_PORT = 15
RANGE = 24
"""A ship's next voyage goes to one of this many ports nearest to its last call."""
NEIGHBOURS = 5
"""A voyage's other calls are among this many ports nearest to that one."""
SMALL_PORT_DWT = 7000
SILO_MARGIN = 0.4
UNSERVED_RATE = 5.0
"""The rate of the one silo at a port that the planted plan has no time to reach."""
CHANCES = {"finite": 0.6, "washing": 0.7, "final": 0.7, "daylight": 0.4, "small": 0.3, "second product": 0.4}
"""How often an instance has each of the first three features, and a discharge port each of the others."""


@dataclass
class _Sea:
    sources: list[Fields]
    sinks: list[Fields]
    wants: dict[str, list[str]]
    nearest: dict[str, list[Fields]]
    """For each port, the discharge ports in order of distance."""


def tramp_instance(
    ports: int, ships: int | None, horizon: float | None, rng: random.Random, prepare: Prepare
) -> tuple[Fields, list[Fields]]:
    """The instance's fields, and the routes of its planted plan."""
    horizon = horizon or 360 * min(4, max(1, round(math.sqrt(ports))))
    products = list(rng.choice(("AB", "ABC")))
    finite, washing, final = (rng.random() < CHANCES[feature] for feature in ("finite", "washing", "final"))
    sea = _lay_out(ports, products, finite, rng)
    fleet = [_ship(n + 1, sea, washing, rng) for n in range(ships or max(2, round(ports / PORTS_PER_SHIP)))]
    _limit_small_ports(sea, fleet, rng)
    rotas = [_rota(ship, sea, horizon, rng) for ship in fleet]
    prepare(rotas, sea.sources + sea.sinks, horizon)
    routes = sail(rotas, sea.sources + sea.sinks, horizon)
    moves = moves_by_silo(routes)
    for port in sea.sources * finite + sea.sinks:
        name, producing = port["name"], port["name"] not in sea.wants
        served = [product for product in products if moves[name, product]]
        port["silos"] = [
            _silo(product, moves[name, product], horizon, producing, final, rng)
            for product in served or sea.wants.get(name, products)[:1]
        ]
    fields = {"units": UNITS, "horizon": horizon, "products": products, "rules": {"max_calls_per_voyage": MAX_CALLS}}
    return fields | {"ports": sea.sources + sea.sinks, "ships": fleet}, routes


def _lay_out(count: int, products: list[str], finite: bool, rng: random.Random) -> _Sea:
    side = 420 * count**0.25

    def port(name: str, inset: float = 0.0) -> Fields:
        x, y = (round(side * rng.uniform(inset, 1 - inset), 1) for _ in "xy")
        return {"name": name, "x": x, "y": y, "setup_time": 2}

    loading = max(1 + (count > 3), round(count / PORTS_PER_LOADING_PORT))
    sources: list[Fields] = [
        port(f"L{n + 1}", 0.2) | ({} if finite else {"supplies": products}) for n in range(loading)
    ]
    call_cost = rng.choice((300, 500, 800))
    sinks: list[Fields] = [port(f"D{n + 1}") | {"call_cost": call_cost} for n in range(count)]
    for sink in sinks:
        if rng.random() < CHANCES["daylight"]:
            sink |= {"windows": [[6, 18]], "window_period": 24}
    wants = {sink["name"]: rng.sample(products, 1 + (rng.random() < CHANCES["second product"])) for sink in sinks}
    nearest = {here["name"]: sorted(sinks, key=partial(distance, here)) for here in sources + sinks}
    return _Sea(sources, sinks, wants, nearest)


def _ship(number: int, sea: _Sea, washing: bool, rng: random.Random) -> Fields:
    holds = [rng.randrange(1500, 4001, 250) for _ in range(2)]
    return {
        "name": f"V{number}",
        "compartments": holds,
        "dwt": sum(holds) + 900,
        "speed": rng.choice((11, 12, 13)),
        "handling_rate": rng.choice((250, 300, 400)),
        "cost_per_distance": round((5.5 + sum(holds) / 680) * rng.uniform(0.95, 1.05), 1),
        "demurrage_cost": 60,
        "start_port": rng.choice(sea.sources)["name"],
        "start_time": rng.randrange(73),
    } | ({"wash_cost": 600, "wash_time": 4} if washing else {})


def _limit_small_ports(sea: _Sea, fleet: list[Fields], rng: random.Random) -> None:
    """Every port admits the smallest ship, and the first port admits them all."""
    limit = max(SMALL_PORT_DWT, min(ship["dwt"] for ship in fleet))
    for sink in sea.sinks[1:]:
        if rng.random() < CHANCES["small"]:
            sink["max_dwt"] = limit


def _rota(ship: Fields, sea: _Sea, horizon: float, rng: random.Random) -> Rota:
    """More voyages than the ship has time for, so that it never comes round to the first again."""

    def admitting(near: str, count: int) -> list[Fields]:
        return [port for port in sea.nearest[near] if ship["dwt"] <= port.get("max_dwt", math.inf)][:count]

    rota, position, least_time = Rota(ship, rest=rng.uniform(2, 24)), ship["start_port"], 0.0
    while least_time <= horizon + rota.rest:
        target = rng.choice(admitting(position, RANGE))
        source = min(sea.sources, key=lambda source: distance(source, target) * rng.uniform(1, 2))
        others = [port for port in admitting(target["name"], NEIGHBOURS + 1) if port is not target]
        ports = [target, *rng.sample(others, min(len(others), rng.randrange(MAX_CALLS)))]
        voyage = _voyage(ship, source, shortest_order(source, ports), sea.wants, rng)
        rota.voyages.append(voyage)
        position = voyage.drops[-1][0]["name"]
        least_time += rota.rest + distance(source, voyage.drops[0][0]) / ship["speed"]
    return rota


def _voyage(
    ship: Fields, source: Fields, ports: list[Fields], wants: dict[str, list[str]], rng: random.Random
) -> Voyage:
    """Each compartment is shared out among the ports that want its product. A port that gets nothing is left out."""
    wanted = [product for port in ports for product in wants[port["name"]]]
    sizes = ship["compartments"]
    stowage = rng.sample(wanted * len(sizes) if len(wanted) < len(sizes) else wanted, len(sizes))
    drops: list[dict[int, float]] = [{} for _ in ports]
    for hold, (size, product) in enumerate(zip(sizes, stowage, strict=True)):
        weights = {n: rng.uniform(1, 2) for n, port in enumerate(ports) if product in wants[port["name"]]}
        load = size * rng.uniform(0.7, 1)
        for n, weight in weights.items():
            drops[n][hold] = math.floor(load * weight / sum(weights.values()))
    return Voyage(source, stowage, [(port, drop) for port, drop in zip(ports, drops, strict=True) if drop])


def _silo(product: str, moves: Moves, horizon: float, producing: bool, final: bool, rng: random.Random) -> Fields:
    rate = max(0.01, round(sum(quantity for _, quantity in moves) / horizon, 2)) if moves else UNSERVED_RATE
    initial, span, left = size_silo([(0, rate)], moves, horizon, SILO_MARGIN, rng)
    if producing:
        return {"product": product, "initial": span - initial, "capacity": span, "production": rate}
    silo = {"product": product, "initial": initial, "capacity": span, "consumption": rate}
    return silo | ({"final_minimum": math.floor(left * rng.uniform(0.3, 0.9))} if final else {})
