"""Tiny instances with a random mix of every rule."""

import random

import mirp


def random_instance(seed, delivery=False, ports=None, ships=None):
    rng = random.Random(seed)

    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    products = ["A", "B", "C"][: rng.randint(1, 3)]
    sinks = [f"D{n}" for n in range(1, (ports or rng.randint(1, 3)) + 1)]
    sources = ["L1", "L2"][: rng.choice((1, 1, 2))]
    fleet = [f"V{n}" for n in range(1, (ships or rng.randint(1, 2)) + 1)]

    def some_products():
        return rng.sample(products, rng.randint(1, min(2, len(products))))

    def silo(product, producing):
        capacity, minimum = rng.choice((300, 600, 1000)), sometimes(0.3, 20, 0)
        share = rng.uniform(0.1, 0.6) if producing else rng.uniform(0.3, 1)
        fields = {"product": product, "capacity": capacity, "minimum": minimum, "initial": round(capacity * share)}
        price = sometimes(0.7, rng.choice((20, 80)))
        if producing:
            return fields | {"production": rng.randint(2, 9), "overflow_cost": price}
        final = sometimes(0.3, capacity // 4)
        return fields | {"consumption": rng.randint(2, 9), "stockout_cost": price, "final_minimum": final}

    def port(name):
        if name in sources:
            produces = not delivery and rng.random() < 0.35
            role = {"silos": [silo(k, True) for k in some_products()]} if produces else {"supplies": products}
        elif delivery:
            role = {"demand": {k: rng.randrange(50, 500, 50) for k in some_products()}}
        else:
            role = {"silos": [silo(k, False) for k in some_products()]}
        windows = rng.choice(([[6, 18]], [[22, 30]], [[0, 3], [12, 14]]))
        return role | {
            "name": name,
            "concurrent": sometimes(0.3, rng.random() < 0.5),
            "handling_rate": sometimes(0.4, rng.choice((60, {products[0]: 40}))),
            "setup_time": sometimes(0.4, 2),
            "call_cost": sometimes(0.4, rng.choice((50, {"V1": 120}))),
            "freight_cost": sometimes(0.3, rng.choice((0.5, {"V1": 1}))),
            "max_dwt": sometimes(0.15, 5000),
            "max_draft": sometimes(0.1, 9),
            **sometimes(0.3, {"windows": windows, "window_period": 24}, {}),
            **sometimes(0.08, {"windows": [[0, 30], [60, 90]], "window_period": None}, {}),
        }

    def compartment(may_be_laden):
        allowed = sometimes(0.2, some_products())
        last = rng.choice(allowed or products)
        held = sometimes(0.15 * may_be_laden, {"cargo": {"product": last, "quantity": 100}})
        return {
            "capacity": rng.choice((150, 300, 500)),
            "products": allowed,
            "wash_cost": sometimes(0.15, 90),
            "wash_time": sometimes(0.15, 1),
        } | (held or {"last_product": sometimes(0.5, last)})

    def ship(name):
        return {
            "name": name,
            "start_port": rng.choice(sources + sources + sinks),
            "start_time": rng.choice((0, 0, 7)),
            "compartments": [compartment(n == 0) for n in range(rng.randint(1, 2))],
            "speed": rng.choice((8, 12)),
            "cost_per_distance": rng.randint(1, 3),
            "ballast_speed": sometimes(0.3, 14),
            "ballast_cost_per_distance": sometimes(0.3, 0.8),
            "handling_rate": sometimes(0.7, 100),
            "demurrage_cost": sometimes(0.5, 4),
            "charter_cost": sometimes(0.4, 6),
            "fixed_cost": sometimes(0.3, 200),
            "wash_cost": sometimes(0.4, 60),
            "wash_time": sometimes(0.4, 3),
            "dwt": rng.choice((4000, 5000, 6000)),
            "draft": rng.choice((8, 10)),
            "barred_ports": sometimes(0.1, [rng.choice(sinks)]),
        }

    names = sources + sinks
    distances = [[0 if a == b else sometimes(0.92, rng.choice((0, *range(40, 160, 8)))) for b in names] for a in names]
    return mirp.Instance(
        name=f"random-{seed}",
        horizon=None if delivery else rng.choice((70, 100)),
        products=products,
        incompatible=sometimes(0.3 * (len(products) > 1), [products[:2]]),
        rules={
            "max_calls_per_voyage": sometimes(0.6, rng.randint(1, 3)),
            "full_loads": rng.random() < (0.0 if delivery else 0.25),
            "return_to_load": rng.random() < 0.7,
            "split_deliveries": not delivery or rng.random() < 0.6,
        },
        ports=[port(name) for name in names],
        ships=[ship(name) for name in fleet],
        distances=distances,
    )


def only_stockouts(instance):
    """The same ports and ships with nothing else to pay for, and most silos nearly dry."""

    def drained(silo):
        return silo.replace(initial=silo.minimum + 20) if silo.stockout_cost else silo

    free = dict.fromkeys(["cost_per_distance", "ballast_cost_per_distance", "demurrage_cost", "charter_cost"], 0)
    return instance.replace(
        ports=[
            port.replace(call_cost=0, freight_cost=0, silos=[drained(silo) for silo in port.silos])
            for port in instance.ports
        ],
        ships=[ship.replace(**free, fixed_cost=0, wash_cost=0) for ship in instance.ships],
    )


def random_operations(seed, ports=None, ships=None):
    """A random instance with a random mix of the operating rules on top."""
    rng, data = random.Random(f"operations {seed}"), random_instance(seed, ports=ports, ships=ships).to_dict()
    horizon, products = int(data["horizon"]), data["products"]

    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    def spans(longest):
        """One or two, which do not touch."""
        first = rng.randint(1, horizon // 2)
        second = first + longest + rng.randint(1, 30)
        return [[since, since + rng.randint(2, longest)] for since in (first, second)[: rng.randint(1, 2)]]

    def vary(silo):
        flow, by_time = ("consumption", "stockout_cost") if "consumption" in silo else ("production", "overflow_cost")
        if stepped := rng.random() < 0.5:
            times = [0, *sorted(rng.sample(range(5, horizon + 10), rng.randint(1, 2)))]
            silo[flow] = [[since, rng.choice((0, 2, 4, 7, 11))] for since in times]
        if (stepped or rng.random() < 0.2) and silo.pop(by_time, None):
            silo["loss_cost"] = rng.choice((3, 15))
        if flow == "consumption" and rng.random() < 0.4:
            level = rng.choice((silo.get("minimum", 0), silo["capacity"] // 3, silo["capacity"] // 2))
            silo |= {"safety_stock": level, "safety_cost": rng.choice((0.5, 4))}

    def orders(product):
        priced = (sometimes(0.7, rng.choice((2, 15))) for _ in range(2))
        return [
            {"product": product, "quantity": rng.choice((80, 140, 400)), "loss_cost": next(priced)}
            | {"earliest": since + 10, "latest": until + 10}
            for since, until in spans(45)
        ]

    for port in data["ports"]:
        if port["name"].startswith("D") and rng.random() < 0.35:
            port["orders"] = orders(port["silos"].pop()["product"])
        elif len(products) > 1 and "supplies" in port and rng.random() < 0.5 and data["ports"][1]["name"] == "L2":
            port["supplies"] = products[:1] if port["name"] == "L1" else products[1:]
        for silo in port.get("silos", ()):
            vary(silo)
        port |= sometimes(0.3, {"berths": rng.choice((1, 2)), "concurrent": None}, {})
        port["closures"] = sometimes(0.35, spans(15))
        port["berth_cost"] = sometimes(0.4, rng.choice((3, {"V1": 9})))
        port["loading_cost"] = sometimes(0.4 * port["name"].startswith("L"), rng.choice((0.3, {products[0]: 1})))

    def commitments(ship):
        """A voyage or the beginning of one, with some of its times and cargo."""
        hold = ship["compartments"][0] if isinstance(ship["compartments"][0], dict) else {}
        source, sink = rng.choice([p for p in data["ports"] if p["name"][0] == "L"]), data["ports"][-1]
        wanted = [entry["product"] for entry in (*sink.get("silos", ()), *sink.get("orders", ()))]
        cargo = [{"compartment": 1, "product": hold.get("cargo", {}).get("product", wanted[0]), "quantity": 100}]
        start = rng.randint(22, 30)
        load = {"port": source["name"], "start": sometimes(0.3, start), "end": sometimes(0.2, start + 4)}
        drop = {"port": sink["name"], "start": sometimes(0.3, start + 30), "end": sometimes(0.2, start + 36)}
        load["transfers"], drop["transfers"] = sometimes(0.4, cargo), sometimes(0.25, rng.choice((cargo, cargo, [])))
        return [drop] if "cargo" in hold else [load, drop][: rng.randint(1, 2)]

    for ship in data["ships"]:
        ship["outages"] = sometimes(0.35, [[since + 8, until + 8] for since, until in spans(20)])
        ship["end_time"] = sometimes(0.25, rng.randint(horizon * 2 // 3, horizon + 5))
        ship["committed"] = sometimes(0.3, commitments(ship))
    data["rules"] = data.get("rules", {}) | {"max_loads_per_voyage": rng.choice((1, 2, 2))}
    return mirp.Instance.from_dict(data)


def random_voyages(seed, ports=None, ships=None):
    """A random instance, every other one with the operating rules, and a random mix of rules 24 to 27 on top."""
    rng, draw = random.Random(f"voyages {seed}"), random_operations if seed % 2 else random_instance
    data = draw(seed, ports=ports, ships=ships).to_dict()

    def sometimes(chance, value, otherwise=None):
        return value if rng.random() < chance else otherwise

    def fuel_table():
        """Some have a row above the hull, or a low speed that burns more for the distance."""
        burns = {speed: speed**3 / 400 * rng.choice((1, 1, 1.3)) + rng.choice((0, 0, 0.6)) for speed in (6, 8, 10, 13)}
        speeds = sorted(rng.sample(sorted(burns), rng.randint(1, 4)))
        return [{"speed": v, "laden": burns[v], "ballast": sometimes(0.6, burns[v] * 0.8)} for v in speeds]

    for ship in data["ships"]:
        if rng.random() < 0.8:
            ship |= {"fuel": fuel_table(), "speed": None, "ballast_speed": None}
        ship |= {"port_fuel": sometimes(0.4, 0.5), "max_cargo": sometimes(0.4, rng.choice((140, 320, 600)))}
        ship |= sometimes(0.5, {"draft": None, "empty_draft": rng.choice((3, 5)), "immersion": 80}, {})
    for port in data["ports"]:
        port["max_draft"] = sometimes(0.4, rng.choice((6, 8, 10)), port.get("max_draft"))
        port |= sometimes(0.2, {"windows": [[6, 18]], "window_period": 24}, {})
        port["leave_in_window"] = "windows" in port and rng.random() < 0.7
    data["rules"] = data.get("rules", {}) | {"final_cover": sometimes(0.4, rng.choice((10, 40, 400)))}
    data["densities"] = sometimes(0.5, {product: rng.choice((0.75, 1, 1.2)) for product in data["products"]})
    data |= {"fuel_price": rng.choice((0, 3, 8)), "co2_per_fuel": sometimes(0.7, 3), "carbon_price": sometimes(0.5, 1)}
    return mirp.Instance.from_dict(data)
