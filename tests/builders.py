"""Small instances and plans written out by hand, and the cases with known costs."""

import csv
from pathlib import Path

import mirp

CASES = Path(__file__).parent / "cases"


def known_costs():
    with (CASES / "costs.csv").open(newline="") as file:
        return {row["instance"]: row for row in csv.DictReader(file)}


def case(name):
    path = CASES / f"{name}.json"
    return mirp.read(path if path.exists() else name)


def silo(product="A", **fields):
    return {"product": product, "initial": 500, "capacity": 1000, "consumption": 5} | fields


def coast(*, L=None, D1=None, D2=None, V1=None, V2=None, **fields):
    """L, D1 and D2 lie 100 apart in a row. Ships sail at 10 and pump 100. With no ship, nothing runs dry."""
    ship = {"start_port": "L", "compartments": [600, 400], "speed": 10, "cost_per_distance": 2, "handling_rate": 100}
    data = {
        "name": "coast",
        "horizon": 100,
        "products": ["A", "B"],
        "ports": [
            {"name": "L", "supplies": ["A", "B"]} | (L or {}),
            {"name": "D1", "silos": [silo("A"), silo("B")]} | (D1 or {}),
            {"name": "D2", "silos": [silo("A")]} | (D2 or {}),
        ],
        "ships": [{"name": "V1"} | ship | (V1 or {}), {"name": "V2"} | ship | (V2 or {})],
        "distances": [[0, 100, 200], [100, 0, 100], [200, 100, 0]],
    }
    return mirp.Instance(**data | fields)


def call(port, start, end, *transfers):
    """Each transfer is (compartment, product, quantity)."""
    moves = [dict(zip(("compartment", "product", "quantity"), t, strict=True)) for t in transfers]
    return {"port": port, "start": start, "end": end, "transfers": moves}


def plan(**routes):
    return mirp.Plan(routes=[{"ship": ship, "calls": calls} for ship, calls in routes.items()])


def shuttle(quantity=300, start=0):
    """Load at L, and discharge at D1 ten hours after leaving."""
    pumping = quantity / 100
    return [
        call("L", start, start + pumping, (1, "A", quantity)),
        call("D1", start + pumping + 10, start + 2 * pumping + 10, (1, "A", quantity)),
    ]


def two_sources(*, L2=None, **changes):
    """The coast, with a second loading port halfway between L and D1, and two loadings to a voyage."""
    instance = coast(**{"rules": {"max_loads_per_voyage": 2}} | changes)
    places = 0, 100, 200, 50
    return instance.replace(
        ports=[*instance.ports, {"name": "L2", "supplies": ["A", "B"]} | (L2 or {})],
        distances=[[abs(one - other) for other in places] for one in places],
    )


def read_with_tables(folder, instance, **tables):
    """The instance as CSV tables, with some of them replaced by the given texts."""
    mirp.write(instance, folder)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return mirp.read(folder)
