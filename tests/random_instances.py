"""Tiny instances with a random mix of every rule."""

import random

import mirp


def random_instance(seed, delivery=False, ports=None, ships=None):
    dice = random.Random(seed)

    def sometimes(chance, value, otherwise=None):
        return value if dice.random() < chance else otherwise

    products = ["A", "B", "C"][: dice.randint(1, 3)]
    sinks = [f"D{n}" for n in range(1, (ports or dice.randint(1, 3)) + 1)]
    sources = ["L1", "L2"][: dice.choice((1, 1, 2))]
    fleet = [f"V{n}" for n in range(1, (ships or dice.randint(1, 2)) + 1)]

    def some_products():
        return dice.sample(products, dice.randint(1, min(2, len(products))))

    def silo(product, producing):
        capacity, minimum = dice.choice((300, 600, 1000)), sometimes(0.3, 20, 0)
        share = dice.uniform(0.1, 0.6) if producing else dice.uniform(0.3, 1)
        fields = {"product": product, "capacity": capacity, "minimum": minimum, "initial": round(capacity * share)}
        price = sometimes(0.7, dice.choice((20, 80)))
        if producing:
            return fields | {"production": dice.randint(2, 9), "overflow_cost": price}
        final = sometimes(0.3, capacity // 4)
        return fields | {"consumption": dice.randint(2, 9), "stockout_cost": price, "final_minimum": final}

    def port(name):
        if name in sources:
            produces = not delivery and dice.random() < 0.35
            role = {"silos": [silo(k, True) for k in some_products()]} if produces else {"supplies": products}
        elif delivery:
            role = {"demand": {k: dice.randrange(50, 500, 50) for k in some_products()}}
        else:
            role = {"silos": [silo(k, False) for k in some_products()]}
        windows = dice.choice(([[6, 18]], [[22, 30]], [[0, 3], [12, 14]]))
        return role | {
            "name": name,
            "concurrent": sometimes(0.3, dice.random() < 0.5),
            "handling_rate": sometimes(0.4, dice.choice((60, {products[0]: 40}))),
            "setup_time": sometimes(0.4, 2),
            "call_cost": sometimes(0.4, dice.choice((50, {"V1": 120}))),
            "freight_cost": sometimes(0.3, dice.choice((0.5, {"V1": 1}))),
            "max_dwt": sometimes(0.15, 5000),
            "max_draft": sometimes(0.1, 9),
            **sometimes(0.3, {"windows": windows, "window_period": 24}, {}),
            **sometimes(0.08, {"windows": [[0, 30], [60, 90]], "window_period": None}, {}),
        }

    def compartment(may_be_laden):
        allowed = sometimes(0.2, some_products())
        last = dice.choice(allowed or products)
        held = sometimes(0.15 * may_be_laden, {"cargo": {"product": last, "quantity": 100}})
        return {
            "capacity": dice.choice((150, 300, 500)),
            "products": allowed,
            "wash_cost": sometimes(0.15, 90),
            "wash_time": sometimes(0.15, 1),
        } | (held or {"last_product": sometimes(0.5, last)})

    def ship(name):
        return {
            "name": name,
            "start_port": dice.choice(sources + sources + sinks),
            "start_time": dice.choice((0, 0, 7)),
            "compartments": [compartment(n == 0) for n in range(dice.randint(1, 2))],
            "speed": dice.choice((8, 12)),
            "cost_per_distance": dice.randint(1, 3),
            "ballast_speed": sometimes(0.3, 14),
            "ballast_cost_per_distance": sometimes(0.3, 0.8),
            "handling_rate": sometimes(0.7, 100),
            "demurrage_cost": sometimes(0.5, 4),
            "charter_cost": sometimes(0.4, 6),
            "fixed_cost": sometimes(0.3, 200),
            "wash_cost": sometimes(0.4, 60),
            "wash_time": sometimes(0.4, 3),
            "dwt": dice.choice((4000, 5000, 6000)),
            "draft": dice.choice((8, 10)),
            "barred_ports": sometimes(0.1, [dice.choice(sinks)]),
        }

    names = sources + sinks
    distances = [[0 if a == b else sometimes(0.92, dice.choice((0, *range(40, 160, 8)))) for b in names] for a in names]
    return mirp.Instance(
        name=f"random-{seed}",
        horizon=None if delivery else dice.choice((70, 100)),
        products=products,
        incompatible=sometimes(0.3 * (len(products) > 1), [products[:2]]),
        rules={
            "max_calls_per_voyage": sometimes(0.6, dice.randint(1, 3)),
            "full_loads": dice.random() < (0.0 if delivery else 0.25),
            "return_to_load": dice.random() < 0.7,
            "split_deliveries": not delivery or dice.random() < 0.6,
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
