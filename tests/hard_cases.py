"""Small cases of the kinds on which a weak search shows: modelled on the public sets, and on none of their data."""

import random

import mirp


def _ship(number, capacity, **terms):
    return {"name": f"V{number}", "start_port": "L", "compartments": [capacity], "cost_per_distance": 1, **terms}


def shuttle():
    """One tight producer, whole cargoes, and a fleet with little idle time."""
    rates = {"D1": 20, "D2": 25, "D3": 15}
    produces = {"product": "A", "initial": 300, "capacity": 620, "production": sum(rates.values()), "overflow_cost": 5}
    ports = [{"name": "L", "x": 0, "y": 0, "silos": [produces]}]
    for number, (name, rate) in enumerate(rates.items()):
        uses = {"product": "A", "initial": 330, "capacity": 480, "consumption": rate, "stockout_cost": 5 * rate}
        ports.append({"name": name, "x": 70 + 45 * number, "y": 30 * (-1) ** number, "silos": [uses], "call_cost": 20})
    terms = {"speed": 10, "handling_rate": 400}
    ships = [
        _ship(n, 250 + 25 * (n % 4), start_time=2.5 * n, cost_per_distance=1 + 0.1 * (n % 3), **terms) for n in range(6)
    ]
    return mirp.Instance(horizon=120, products=["A"], ports=ports, ships=ships, rules={"full_loads": True})


def regions():
    """Tight hard limits, two loadings in a voyage, and split cargoes."""
    rng, ports = random.Random(2), []
    for name, y in (("L", 0), ("L2", 9)):
        produces = {"product": "A", "initial": 150, "capacity": 420, "production": 30}
        ports.append({"name": name, "x": 0, "y": y, "silos": [produces], "call_cost": 15})
    for number in range(4):
        uses = {"product": "A", "initial": rng.randint(170, 250), "capacity": 260, "consumption": 15}
        ports.append(
            {"name": f"D{number}", "x": 50 + 9 * number, "y": rng.randint(-9, 9), "silos": [uses], "call_cost": 25}
        )
    ships = [_ship(n, 240 + 30 * (n % 3), speed=10, handling_rate=500, start_time=2 * n) for n in range(4)]
    return mirp.Instance(horizon=60, products=["A"], ports=ports, ships=ships, rules={"max_loads_per_voyage": 2})


def long_voyages():
    """Thirty customers, and one quick vehicle in each of three periods."""
    rng, ports = random.Random(3), [{"name": "L", "x": 250, "y": 250, "supplies": ["A"]}]
    for number in range(30):
        rate, periods = rng.randint(10, 100), rng.choice((2, 3))
        uses = {"product": "A", "initial": rate * (periods - 1), "capacity": rate * periods, "consumption": rate}
        ports.append({"name": f"D{number}", "x": rng.randint(0, 500), "y": rng.randint(0, 500), "silos": [uses]})
    ships = [_ship(n, 2400, speed=1e5, start_time=n + 0.9, end_time=n + 1) for n in range(3)]
    return mirp.Instance(horizon=4, products=["A"], ports=ports, ships=ships)


def fleets():
    """A delivery problem in which fixed costs decide the fleet."""
    rng, ports = random.Random(4), [{"name": "L", "x": 50, "y": 50, "supplies": ["A"]}]
    for number in range(40):
        place = {"x": rng.randint(0, 100), "y": rng.randint(0, 100)}
        ports.append({"name": f"D{number}", **place, "demand": {"A": rng.randint(5, 40)}})
    kinds = [(60, 90, 1.0), (110, 190, 1.1), (200, 380, 1.3)] * 12
    ships = [_ship(n, size, fixed_cost=fixed, cost_per_distance=rate) for n, (size, fixed, rate) in enumerate(kinds)]
    return mirp.Instance(
        products=["A"], ports=ports, ships=ships, rules={"max_voyages_per_ship": 1, "split_deliveries": False}
    )


def _generated(family, ports=16, **options):
    return lambda: mirp.generate(family, ports=ports, horizon=1000, seed=4, **options)


HARD_CASES = {
    **{make.__name__: make for make in (shuttle, regions, long_voyages, fleets)},
    "coastal": lambda: mirp.read("coastal"),
    **{family: _generated(family) for family in ("islands", "islands-soft", "tanker", "producer", "direct", "tramp")},
    "season": _generated("tramp", 8, operations=True),
}
