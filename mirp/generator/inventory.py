"""Inventory instances in six families, each laid out around a planted plan in which every ship has its own ports."""

from __future__ import annotations

import math
import random
from collections import defaultdict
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

FAMILIES = ("stockout", "direct", "tanker", "producer", "islands", "islands-soft")


@dataclass
class Sketch:
    """An instance in the making."""

    family: str
    rng: random.Random
    horizon: float
    products: list[str]

    @property
    def islands(self) -> bool:
        return self.family.startswith("islands")

    @property
    def full_loads(self) -> bool:
        return self.family in ("stockout", "islands-soft")

    @property
    def max_calls(self) -> int | None:
        return {"direct": 1, "producer": 2, "tanker": None}.get(self.family, 3)


def inventory_instance(
    family: str, ports: int, ships: int | None, horizon: float | None, rng: random.Random, prepare: Prepare
) -> tuple[Fields, list[Fields]]:
    """The instance's fields, and the routes of its planted plan."""
    islands = family.startswith("islands")
    usual_horizon = 720 * min(6, max(1, round(math.sqrt(ports) / 3))) if islands else rng.choice((200, 240, 300))
    products = list("ABC" if family == "tanker" or (islands and ports > 50) else "AB")
    sketch = Sketch(family, rng, horizon or usual_horizon, products)
    sources, sinks = _lay_out(sketch, ports)
    fleet = [_ship(sketch, n) for n in range(1, (ships or max(2, round(ports / (4 if islands else 2)))) + 1)]
    rotas = _rotas(sketch, sources, sinks, fleet)
    prepare(rotas, sources + sinks, sketch.horizon)
    routes = sail(rotas, sources + sinks, sketch.horizon)
    if family == "direct" and ships is None:
        routes.append(_add_laden_ship(sketch, fleet, rotas[0].voyages[0]))
    _add_silos(sketch, rotas, routes, sources + sinks)
    _add_port_terms(sketch, rotas, fleet, sources + sinks)
    fields = {
        "units": UNITS,
        "horizon": sketch.horizon,
        "products": products,
        "incompatible": [["A", "C"]] if family == "tanker" else [],
        "rules": {"max_calls_per_voyage": sketch.max_calls, "full_loads": sketch.full_loads},
        "ports": sources + sinks,
        "ships": fleet,
    }
    return fields, routes


def _lay_out(sketch: Sketch, count: int) -> tuple[list[Fields], list[Fields]]:
    rng, side = sketch.rng, max(380, 165 * math.sqrt(count))

    def port(name: str, inset: float = 0.0) -> Fields:
        x, y = (round(side * rng.uniform(inset, 1 - inset), 1) for _ in "xy")
        setup = 2 if sketch.islands else rng.choice((1, 2, 4)) if sketch.family == "tanker" else 0
        return {"name": name, "x": x, "y": y, "setup_time": setup}

    loading = max(1 + (sketch.family == "producer"), round(count / 30))
    sources = [port(f"L{n}", 0.2) | {"supplies": sketch.products} for n in range(1, loading + 1)]
    sinks = [port(f"D{n}") for n in range(1, count + 1)]
    if sketch.family == "producer":
        del sources[0]["supplies"]
    for sink in sinks:
        if sketch.family == "tanker":
            sink |= {"windows": [[6, 18]], "window_period": 24}
        if sketch.family == "direct":
            sink |= {"concurrent": True, "handling_rate": rng.choice((150, 250))}
    return sources, sinks


def _ship(sketch: Sketch, number: int) -> Fields:
    rng = sketch.rng
    sizes = range(1500, 4001, 250) if sketch.islands else range(600, 1801, 100)
    holds = [rng.choice(sizes) for _ in range(rng.choice((1, 2, 2)))]
    ship = {"name": f"V{number}", "compartments": holds, "speed": rng.choice((11, 12, 13, 14))}
    if sketch.islands:
        return ship | {
            "handling_rate": rng.choice((250, 300, 400)),
            "cost_per_distance": round((5.5 + sum(holds) / 680) * rng.uniform(0.95, 1.05), 1),
            "demurrage_cost": 60,
            "start_time": rng.randrange(49),
        }
    ship |= {
        "handling_rate": rng.choice((120, 200, 300)),
        "cost_per_distance": rng.randint(2, 5),
        "start_time": rng.choice((0, 12, 30)),
    }
    if sketch.family == "tanker":
        return ship | {
            "compartments": [{"capacity": size, "last_product": rng.choice(sketch.products)} for size in holds],
            "dwt": 4500 if number % 2 else 6500,
            "charter_cost": rng.choice((8, 25)),
            "wash_cost": rng.choice((300, 800)),
            "wash_time": rng.choice((3, 6)),
        }
    if sketch.family == "producer":
        return ship | {"fixed_cost": rng.choice((0, 1500)), "demurrage_cost": 5}
    return ship | {"demurrage_cost": rng.choice((2, 6, 15)) if sketch.family == "stockout" else 0}


def _rotas(sketch: Sketch, sources: list[Fields], sinks: list[Fields], fleet: list[Fields]) -> list[Rota]:
    """Give each ship a few clusters of neighbouring ports. The largest ships get the farthest."""
    rng = sketch.rng
    nearest = {sink["name"]: min(sources, key=partial(distance, sink)) for sink in sinks}
    left = sorted(sinks, key=lambda sink: -distance(sink, nearest[sink["name"]]))
    rotas = []
    for waiting, ship in reversed(list(enumerate(sorted(fleet, key=lambda ship: sum(_sizes(ship))), 1))):
        source = nearest[left[0]["name"]] if left else rng.choice(sources)
        ship["start_port"], last = source["name"], left[0] if left else source
        rota = Rota(ship, rest=rng.uniform(2, 12) if sketch.islands else rng.uniform(10, 50))
        share = math.ceil(len(left) / waiting)
        while share:
            calls = min(share, rng.randint(1 + sketch.islands, sketch.max_calls or 3))
            seed = min(left, key=partial(distance, last))
            cluster = shortest_order(source, sorted(left, key=partial(distance, seed))[:calls])
            rota.voyages.append(_voyage(sketch, ship, source, cluster))
            left, share = [sink for sink in left if sink not in cluster], share - calls
        rotas.append(rota)
    return rotas


def _sizes(ship: Fields) -> list[float]:
    return [hold["capacity"] if isinstance(hold, dict) else hold for hold in ship["compartments"]]


def _voyage(sketch: Sketch, ship: Fields, source: Fields, ports: list[Fields]) -> Voyage:
    rng = sketch.rng
    sizes = _sizes(ship)
    compatible = rng.choice((["A", "B"], ["B", "C"])) if sketch.family == "tanker" else sketch.products
    stowage = rng.sample(compatible, len(sizes))
    weights = [[rng.uniform(1, 2) * (rng.random() < 0.7) for _ in sizes] for _ in ports]
    for p in range(max(len(ports), len(sizes))):
        weights[p % len(ports)][p % len(sizes)] = rng.uniform(1, 2)
    fill = 1.0 if sketch.full_loads else rng.uniform(0.9, 1) if sketch.islands else rng.uniform(0.5, 0.9)
    scales = [size * fill / sum(row[c] for row in weights) for c, size in enumerate(sizes)]
    drops = [{c: weight * scales[c] for c, weight in enumerate(row) if weight} for row in weights]
    return Voyage(source, stowage, list(zip(ports, drops, strict=True)))


def _add_laden_ship(sketch: Sketch, fleet: list[Fields], voyage: Voyage) -> Fields:
    """One more ship, which lies at a discharge port with cargo for it. Returns its route."""
    port, product = voyage.drops[0][0], voyage.stowage[0]
    hold = {"capacity": 1500, "cargo": {"product": product, "quantity": 500}}
    fleet.append(_ship(sketch, len(fleet) + 1) | {"compartments": [hold], "start_port": port["name"], "start_time": 0})
    transfer = {"compartment": 1, "product": product, "quantity": 500}
    call = {"port": port["name"], "start": 0, "end": 500 / 120, "transfers": [transfer]}
    return {"ship": fleet[-1]["name"], "calls": [call]}


def _add_silos(sketch: Sketch, rotas: list[Rota], routes: list[Fields], ports: list[Fields]) -> None:
    rates: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for rota in rotas:
        cycle = rota.cycle() if rota.voyages else 1.0
        for voyage in rota.voyages:
            for port, drop in voyage.drops:
                for hold, quantity in drop.items():
                    rates[port["name"]][voyage.stowage[hold]] += quantity / cycle
                    rates[voyage.source["name"]][voyage.stowage[hold]] += quantity / cycle
    moves = moves_by_silo(routes)
    for port in (port for port in ports if "supplies" not in port):
        producing = port["name"].startswith("L")
        flows = rates[port["name"]] or {"A": 5.0}
        port["silos"] = [
            _silo(sketch, product, max(0.01, round(rate, 2)), moves[port["name"], product], producing)
            for product, rate in sorted(flows.items())
        ]


def _silo(sketch: Sketch, product: str, rate: float, moves: Moves, producing: bool) -> Fields:
    rng = sketch.rng
    initial, span, final = size_silo([(0, rate)], moves, sketch.horizon, 0.3 if sketch.islands else 0.5, rng)
    priced = sketch.full_loads or (sketch.family == "producer" and rng.random() < 0.5)
    if producing:
        silo = {"product": product, "initial": span - initial, "capacity": span, "production": rate}
        return silo | {"overflow_cost": 30 if priced else None}
    floor = 0 if sketch.islands or priced else rng.choice((0, span // 20))
    if priced and not sketch.islands:
        initial = round(initial * rng.uniform(0.1, 1))
    silo = {"product": product, "initial": initial + floor, "capacity": span + floor, "minimum": floor}
    if priced:
        silo["stockout_cost"] = math.ceil(25 * rate) if sketch.islands else rng.choice((20, 40, 80))
    if sketch.family in ("islands", "producer"):
        silo["final_minimum"] = floor + math.floor(final * rng.uniform(0.3, 0.9))
    return silo | {"consumption": rate}


def _add_port_terms(sketch: Sketch, rotas: list[Rota], fleet: list[Fields], ports: list[Fields]) -> None:
    """Prices, and limits that still admit each port's planted ship."""
    rng = sketch.rng
    callers = {port["name"]: s.ship for s in rotas for voyage in s.voyages for port, _ in voyage.drops}
    for port in ports:
        caller = callers.get(port["name"])
        if sketch.islands and caller:
            port["call_cost"] = 400
        elif sketch.family == "tanker":
            port["call_cost"] = {ship["name"]: rng.randrange(100, 551, 50) for ship in fleet}
            if caller and caller["dwt"] <= 5000 and rng.random() < 0.5:
                port["max_dwt"] = 5000
        elif sketch.family == "direct" and caller:
            port["freight_cost"] = {ship["name"]: rng.choice((1, 1.5, 2.5)) for ship in fleet}
            other = rng.choice(rotas).ship
            if other is not caller and rng.random() < 0.5:
                other.setdefault("barred_ports", []).append(port["name"])
