"""Instances in the manner of Adhi et al.'s two papers, whose own series are not published."""

from __future__ import annotations

import random

from ..io import read
from .planting import Fields


def cement_instance(ports: int, ships: int | None, horizon: float | None, rng: random.Random) -> Fields:
    """The MHPSO paper's fleet and rules on drawn cities. With one seed, a larger instance extends a smaller one."""
    fields = read("cement").to_dict()
    cities: list[Fields] = [{"name": "C1", "x": 400, "y": 350, "supplies": fields["products"]}]
    for number in range(2, ports + 2):
        silos = [
            {
                "product": product,
                "initial": rng.randrange(650),
                "capacity": 1000,
                "consumption": rng.randint(1, 9),
                "stockout_cost": 10,
            }
            for product in fields["products"]
        ]
        cities.append({"name": f"C{number}", "x": rng.randrange(1200), "y": rng.randrange(700), "silos": silos})
    # Past the paper's four, the fleet repeats.
    printed = fields["ships"]
    fleet = [printed[n % len(printed)] | {"name": f"V{n + 1}"} for n in range(ships or len(printed))]
    return fields | {"ports": cities, "ships": fleet, "horizon": horizon or fields["horizon"], "distances": None}


def delivery_instance(ports: int, ships: int | None, rng: random.Random) -> Fields:
    """The HPSO paper's four products and three compartments, with some products in more demand than others."""
    chances = {"A": 0.8, "B": 0.7, "C": 0.7, "D": 0.4}
    cities: list[Fields] = [{"name": "L1", "x": 100, "y": 100, "supplies": list(chances)}]
    for number in range(1, ports + 1):
        wanted = [product for product, chance in chances.items() if rng.random() < chance] or ["A"]
        demand = {product: rng.randrange(10, 81, 10) for product in wanted}
        cities.append({"name": f"D{number}", "x": rng.randrange(200), "y": rng.randrange(200), "demand": demand})
    fleet = [{"name": f"V{n}", "start_port": "L1", "compartments": [100] * 3} for n in range(1, (ships or 1) + 1)]
    return {"products": list(chances), "ports": cities, "ships": fleet}
