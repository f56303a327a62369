"""Record the installed release: `python freeze.py FOLDER`, run outside the checkout. A record is never edited."""

import csv
import json
import shutil
import sys
import tempfile
from datetime import date
from pathlib import Path

import openpyxl
from interface import PARTS, STUDIES, installed_methods

import mirp

sys.path.append(str(Path(__file__).resolve().parents[1]))
from mirplib_cases import ROUND_TRIP, harbours, plan_of, vessel, write_instance

STRENGTHENINGS = """windows cargo_flows shared_timing time_flows own_calls least_calls covers first_call voyage_lengths
ship_links arrivals working_time sister_ships"""


def call(port, times, *transfers):
    moves = [{"compartment": number, "product": product, "quantity": q} for number, product, q in transfers]
    return {"port": port, "transfers": moves} | dict(zip(("start", "end"), times, strict=False))


def silo(product, initial, **more):
    return {"product": product, "initial": initial, "capacity": 900} | more


# Between them, the instances give every field a value other than its default.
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
    "rules": {"full_loads": True, "return_to_load": False, "split_deliveries": False, "max_voyages_per_ship": 2},
    "ports": [{"name": "L", "supplies": ["A", "B"]}, {"name": "D1", "demand": {"A": 30, "B": 20}},
              {"name": "D2", "demand": {"A": 10}}],
    "ships": [{"name": "V", "start_port": "L", "compartments": [40, 20]}],
    "distances": [[0, 10, None], [11, 0, 5.5], [20, 6, 0]],
}
DELIVERY_ROUTES = [
    {"ship": "V", "calls": [call("L", (), (1, "A", 40), (2, "B", 20)), call("D1", (), (1, "A", 30), (2, "B", 20)),
                            call("D2", (), (1, "A", 10))]},
]
OPERATIONS = {
    "name": "operations", "horizon": 240, "calendar_start": "2027-03-01 06:00", "units": {"time": "h", "quantity": "t"},
    "products": ["A", "B"], "rules": {"max_loads_per_voyage": 2, "min_call_quantity": 25},
    "ports": [
        {"name": "L1", "x": 0, "y": 0, "supplies": ["A"], "berths": 2, "berth_cost": 2, "loading_cost": {"A": 0.5}},
        {"name": "L2", "x": 30, "y": 0, "berths": 1, "loading_cost": 0.25,
         "silos": [silo("B", 700, production=[[0, 2], [120, 0], [150, 3]], loss_cost=4)]},
        {"name": "D1", "x": 30, "y": 40, "berth_cost": {"V1": 3}, "closures": [[0, 6], [60, 72.5]],
         "silos": [silo("A", 150, consumption=[[0, 2], [72, 3.5]], loss_cost=6, safety_stock=100, safety_cost=1.5)]},
        {"name": "D2", "x": 30, "y": 100,
         "orders": [{"product": "B", "quantity": 200, "earliest": 24, "latest": 72},
                    {"product": "B", "quantity": 80, "earliest": 120, "latest": 168, "loss_cost": 9}]},
    ],
    "ships": [
        {"name": "V1", "start_port": "L1", "speed": 10, "cost_per_distance": 2, "handling_rate": 100,
         "charter_cost": 4, "compartments": [300, 200], "outages": [[80, 96], [200, 210]], "end_time": 230,
         "committed": [call("L1", (0, 3), (1, "A", 300)), {"port": "L2"}, {"port": "D1", "start": 14}]},
        {"name": "V2", "start_port": "L1", "speed": 10, "compartments": [100],
         "committed": [{"port": "L1", "end": 2}, call("D2", ())]},
    ],
}
OPERATIONS_ROUTES = [
    {"ship": "V1", "calls": [call("L1", (0, 3), (1, "A", 300)), call("L2", (6, 8), (2, "B", 200)),
                             call("D1", (14, 17), (1, "A", 300)), call("D2", (24, 26), (2, "B", 200))]},
    # The last start is finer than a date can say, so tables need their column for exact times.
    {"ship": "V2", "calls": [call("L1", (1, 2), (1, "A", 100)), call("D2", (14, 14)),
                             call("D1", (40.1234567891, 42), (1, "A", 100))]},
]
SEA = {
    "name": "sea", "products": ["A"], "units": {"distance": "nmi"}, "closed_passages": ["suez", "panama"],
    "ports": [{"name": "L", "lat": 51.9, "lon": 4.1, "supplies": ["A"]},
              {"name": "D", "lat": 1.2, "lon": 103.8, "demand": {"A": 10}}],
    "ships": [{"name": "V", "start_port": "L", "compartments": [10]}],
}

# Tables as a planner types them, with the two layouts of a forecast that mirp reads and never writes.
TYPED = {
    "settings": [["setting", "value"], ["name", "forecast"], ["calendar_start", date(2027, 3, 1)],
                 ["horizon", date(2027, 3, 15)], ["time_unit", "h"], ["quantity_unit", "t"]],
    "products": [["name"], ["A"], ["B"]],
    "ports": [["name", "x", "y"], ["L", 0, 0], ["D", 30, 40]],
    "supplies": [["port", "product"], ["L", "A"], ["L", "B"]],
    "silos": [["port", "product", "initial", "capacity (kt)", "consumption"],
              ["D", "A", 900, 2, "forecast"], ["D", "B", 700, 1.5, "forecast"]],
    "ships": [["name", "start_port"], ["V", "L"]],
    "compartments": [["ship", "capacity"], ["V", 500]],
}
FORECAST_DOWN = [["port", "product", "date", "rate", "quantity", "per"],
                 ["D", "A", date(2027, 3, 1), None, 336, "week"], ["D", "A", date(2027, 3, 8), None, 504, "week"],
                 ["D", "B", date(2027, 3, 1), 24, None, "day"], ["D", "B", date(2027, 3, 8), 36, None, "day"]]
FORECAST_ACROSS = [["port", "product", "figures", "per", date(2027, 3, 1), date(2027, 3, 8)],
                   ["D", "A", "quantity", "week", 336, 504], ["D", "B", "rate", "day", 24, 36]]

VRP = ["NAME : rounds", "TYPE : CVRP", "DIMENSION : 4", "VEHICLES : 2", "CAPACITY : 10", "EDGE_WEIGHT_TYPE : EUC_2D",
       "NODE_COORD_SECTION", "1 0 0", "2 3 4", "3 7 5", "4 -6 1", "DEMAND_SECTION", "1 0", "2 4", "3 6", "4 7",
       "DEPOT_SECTION", "1", "-1", "EOF"]
# fmt: on


def one_leg(name, initial):
    ports = [{"name": "L", "supplies": ["A"]}, {"name": "D", "silos": [silo("A", initial, consumption=5)]}]
    ship = {"name": "V", "start_port": "L", "compartments": [600], "speed": 10, "cost_per_distance": 2}
    return mirp.Instance(
        name=name, horizon=100, products=["A"], ports=ports, ships=[ship], distances=[[0, 100], [100, 0]]
    )


def held(instance, instance_files, plan=None, plan_files=()):
    """What each of these files holds, defaults included, and what the plan costs."""
    values = {"instance_files": instance_files, "instance": instance.model_dump(mode="json", warnings=False)}
    if plan is None:
        return values | {"plan_files": []}
    verdict = mirp.verify(instance, plan)
    assert verdict.valid, verdict.violations
    dump = plan.model_dump(mode="json", warnings=False)
    return values | {"plan_files": plan_files, "plan": dump, "costs": verdict.costs}


def saved(files, instance, endings, plan=None, plan_endings=()):
    names = [f"{instance.name}{ending}" for ending in endings]
    plan_names = [f"{instance.name}.plan{ending}" for ending in plan_endings]
    for name in names:
        mirp.write(instance, files / name)
    for name in plan_names:
        mirp.write(plan, files / name, instance)
    return held(instance, names, plan, plan_names)


def own_files(files):
    for fields, routes in ((INVENTORY, INVENTORY_ROUTES), (DELIVERY, DELIVERY_ROUTES), (OPERATIONS, OPERATIONS_ROUTES)):
        instance, plan = mirp.Instance(**fields), mirp.Plan(instance=fields["name"], routes=routes)
        plan_endings = [".json", ".xlsx", ".csv"] + [".sol"] * instance.is_delivery
        yield saved(files, instance, (".json", ".xlsx", ""), plan, plan_endings)
    later = mirp.advance(instance, plan, 15)
    yield saved(files, later.instance.replace(name="advanced"), [".json"], later.plan, [".json"])
    # It has no plan, whose cost would depend on searoute's lanes.
    yield saved(files, mirp.Instance(**SEA), (".json", ".xlsx", ""))
    # Its ship comes just as the silo runs dry, so any delay is a loss.
    dated = one_leg("dated", 200).replace(calendar_start="2027-03-01 00:00", units={"time": "h"})
    calls = [call("L", (30, 30), (1, "A", 300)), call("D", (40, 40), (1, "A", 300))]
    yield saved(files, dated, [".json"], mirp.Plan(routes=[{"ship": "V", "calls": calls}]), [".json"])


def typed_files(files):
    (files / "forecast").mkdir()
    for name, rows in (TYPED | {"forecast": FORECAST_DOWN}).items():
        with (files / "forecast" / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
    book = openpyxl.Workbook(write_only=True)
    for name, rows in (TYPED | {"forecast": FORECAST_ACROSS}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(files / "forecast.xlsx")
    yield held(mirp.read(files / "forecast"), ["forecast", "forecast.xlsx"])

    (files / "rounds.vrp").write_text("\n".join(VRP) + "\n", "utf-8")
    (files / "rounds.sol").write_text("Route #1: 2 1\nRoute #2: 3\n", "utf-8")
    instance = mirp.read(files / "rounds.vrp")
    plan = mirp.read_plan(files / "rounds.sol", instance)
    mirp.write(plan, files / "rounds.sol", instance)
    yield held(instance, ["rounds.vrp"], plan, ["rounds.sol"])


def mirplib_files(files):
    whole_cargoes = [(0, 0, 1, [(1, 60)]), (1, 3, 3, [(3, 60)]), (0, 5, 6, [(6, 60)])]
    for group, route in ((1, ROUND_TRIP), (2, whole_cargoes)):
        instance = harbours(group, name=f"group{group}", vessels=[vessel(), vessel(2, first_period=7, load=60)])
        plan = plan_of(route, [(2, 7, 7, [(7, 60)])]).replace(instance=instance.name)
        mirp.write(plan, files / f"{instance.name}.plan.json")
        yield held(instance, [write_instance(instance, files).name], plan, [f"{instance.name}.plan.json"])


def write_files(files):
    values = {
        each["instance"]["name"]: each for write in (own_files, typed_files, mirplib_files) for each in write(files)
    }
    mirp.write(one_leg("small", 200), files / "small.json")
    mirp.write(one_leg("impossible", 20), files / "impossible.json")
    for name, (source, methods, options) in STUDIES.items():
        mirp.compare([files / source], methods, jobs=1, output=files / name, **options)
        # These are drawn afresh by every command, and never read.
        for picture in [*files.glob(f"{name}/*.png"), files / name / "summary.html"]:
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
