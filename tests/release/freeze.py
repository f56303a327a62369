"""Record the installed release: `python freeze.py FOLDER`, run outside the checkout. A record is never edited."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from interface import PARTS, installed_methods

import mirp

STRENGTHENINGS = """windows cargo_flows shared_timing time_flows own_calls least_calls covers first_call voyage_lengths
ship_links arrivals working_time sister_ships"""


def call(port, times, *transfers):
    moves = [{"compartment": number, "product": product, "quantity": q} for number, product, q in transfers]
    return {"port": port, "transfers": moves} | dict(zip(("start", "end"), times, strict=False))


def silo(product, initial, **more):
    return {"product": product, "initial": initial, "capacity": 900} | more


# Between them, the two instances give every field a value other than its default.
# fmt: off
INVENTORY = {
    "name": "inventory", "source": "Made up, to use every field", "horizon": 96, "calendar_start": "2027-03-01 00:00",
    "units": {"time": "h", "distance": "nmi", "quantity": "t", "money": "€"},
    "products": ["A", "B", "C"], "incompatible": [["A", "C"]], "rules": {"max_calls_per_voyage": 2},
    "ports": [
        {"name": "L", "x": 1, "y": -2, "lat": -7.2, "lon": 112.7, "supplies": ["A", "C"], "concurrent": False,
         "handling_rate": {"A": 120, "C": 80}, "setup_time": 1, "call_cost": 50},
        {"name": "P", "concurrent": True, "silos": [silo("B", 840, minimum=20, production=4, overflow_cost=7)]},
        {"name": "Bahía", "windows": [[6, 18]], "window_period": 24, "max_dwt": 9000, "max_draft": 8.5,
         "call_cost": {"V1": 11, "V2": 12}, "freight_cost": {"V1": 0.25},
         "silos": [silo("A", 60, minimum=10, consumption=5, final_minimum=40, stockout_cost=30),
                   silo("B", 150, consumption=2.5)]},
        {"name": "D2", "windows": [[0, 10], [30, 50]], "handling_rate": 60, "freight_cost": 1.5,
         "silos": [silo("A", 500, consumption=1)]},
    ],
    "ships": [
        {"name": "V1", "start_port": "L", "start_time": 2, "speed": 10, "cost_per_distance": 2, "ballast_speed": 12.5,
         "ballast_cost_per_distance": 1.5, "handling_rate": 100, "demurrage_cost": 3, "charter_cost": 4,
         "fixed_cost": 500, "wash_cost": 70, "wash_time": 2, "dwt": 8000, "draft": 7.5,
         "compartments": [
             {"capacity": 300, "products": ["A", "B"], "cargo": {"product": "A", "quantity": 100},
              "wash_cost": 30, "wash_time": 1},
             {"capacity": 200, "last_product": "C"},
             100]},
        {"name": "V2", "start_port": "L", "speed": 10, "compartments": [250], "barred_ports": ["D2", "P"]},
    ],
    "waypoints": ["Cape"], "fill_legs": True,
    "legs": [{"origin": "L", "destination": "Cape", "distance": 60},
             {"origin": "Cape", "destination": "Bahía", "distance": 40},
             {"origin": "Bahía", "destination": "P", "distance": 50},
             {"origin": "Bahía", "destination": "D2", "distance": 30, "one_way": True},
             {"origin": "D2", "destination": "L", "distance": 80}],
}
INVENTORY_ROUTES = [
    {"ship": "V1", "calls": [call("Bahía", (13, 16), (1, "A", 100)),
                             call("P", (24, 28), (1, "B", 150), (2, "B", 50)),
                             call("Bahía", (34, 39.5), (1, "B", 150), (2, "B", 50))]},
    {"ship": "V2", "calls": [call("L", (1, 4), (1, "A", 200)), call("Bahía", (17, 20), (1, "A", 200))]},
]
DELIVERY = {
    "name": "delivery", "products": ["A", "B"],
    "rules": {"full_loads": True, "return_to_load": False, "split_deliveries": False},
    "ports": [{"name": "L", "supplies": ["A", "B"]}, {"name": "D1", "demand": {"A": 30, "B": 20}},
              {"name": "D2", "demand": {"A": 10}}],
    "ships": [{"name": "V", "start_port": "L", "compartments": [40, 20]}],
    "distances": [[0, 10, None], [11, 0, 5.5], [20, 6, 0]],
}
DELIVERY_ROUTES = [
    {"ship": "V", "calls": [call("L", (), (1, "A", 40), (2, "B", 20)), call("D1", (), (1, "A", 30), (2, "B", 20)),
                            call("D2", (), (1, "A", 10))]},
]
# fmt: on


def one_leg(name, initial):
    ports = [{"name": "L", "supplies": ["A"]}, {"name": "D", "silos": [silo("A", initial, consumption=5)]}]
    ship = {"name": "V", "start_port": "L", "compartments": [600], "speed": 10, "cost_per_distance": 2}
    return mirp.Instance(
        name=name, horizon=100, products=["A"], ports=ports, ships=[ship], distances=[[0, 100], [100, 0]]
    )


def write_files(files):
    """Returns what each instance and plan holds, defaults included, and what the plan costs."""
    values = {}
    for fields, routes in ((INVENTORY, INVENTORY_ROUTES), (DELIVERY, DELIVERY_ROUTES)):
        instance, plan = mirp.Instance(**fields), mirp.Plan(instance=fields["name"], routes=routes)
        for ending in (".json", ".xlsx", ""):
            mirp.write(instance, files / f"{instance.name}{ending}")
        for ending in (".json", ".xlsx", ".csv"):
            mirp.write(plan, files / f"{instance.name}.plan{ending}", instance)
        verdict = mirp.verify(instance, plan)
        assert verdict.valid, verdict.violations
        dumps = {
            "instance": instance.model_dump(mode="json", warnings=False),
            "plan": plan.model_dump(mode="json", warnings=False),
        }
        values[instance.name] = dumps | {"costs": verdict.costs}
    mirp.write(one_leg("small", 200), files / "small.json")
    mirp.write(one_leg("impossible", 20), files / "impossible.json")
    mirp.compare([files / "small.json"], ["milp", "mhpso"], runs=2, iterations=50, jobs=1, output=files / "study")
    # These are drawn afresh by every command, and never read.
    for picture in [*files.glob("study/*.png"), files / "study" / "summary.html"]:
        picture.unlink()
    return values


def accepted(schema):
    """Every choice of a parameter, or both ends of its range."""
    for option in schema.get("anyOf", [schema]):
        yield from option.get("enum", ())
        yield from (option[end] for end in ("minimum", "maximum") if end in option)
        if option["type"] == "number":
            yield 0.5


def write_json(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def freeze(folder):
    (folder / "files").mkdir(parents=True)
    write_json(folder / "values.json", write_files(folder / "files"))
    schemas = {name: method.parameters.model_json_schema() for name, method in installed_methods().items()}
    choices = {
        name: {key: [*accepted(p)] for key, p in schema["properties"].items()} for name, schema in schemas.items()
    }
    choices["milp"]["without"] = [*STRENGTHENINGS.split(), "covers,windows", "covers, windows"]
    choices["milp"]["visits"] = [2, "L:2,D:1", {"L": 2, "D": 1}]
    choices["milp"]["solver"] = ["highs"]
    write_json(folder / "accepted.json", choices)
    for part in PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            facts = dict.fromkeys(part(shutil.copytree(folder / "files", Path(scratch, "files"))))
        (folder / f"{part.__name__}.txt").write_text("".join(f"{fact}\n" for fact in facts), "utf-8")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).resolve())
