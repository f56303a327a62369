"""Small MIRPLib instances of our own, and writers of the library's two file formats."""

import json
import random
from pathlib import Path

from mirp.mirplib.problem import MirplibInstance, MirplibPlan, Port, Vessel, VesselClass

# Each region's number of ports: (loading regions, discharge regions).
REGIONS = {
    1: [((1,), (1,)), ((1,), (2,)), ((1,), (2,)), ((2,), (1,)), ((2,), (2,)), ((1,), (2, 1)), ((1, 1), (1, 1))],
    2: [((1,), (1,)), ((1,), (1, 1)), ((1,), (1, 1)), ((1,), (1, 1, 1))],
}


# In `harbours`, this costs -192.1: see tests/verifier/test_mirplib_rules.py.
ROUND_TRIP = [(0, 0, 1, [(1, 60)]), (1, 3, 3, [(3, 40)]), (2, 4, 4, [(4, 20)]), (0, 6, 6, [(6, 60)])]


def harbours(group=1, periods=8, **changes):
    """To work by hand. L to A is 1000 km and L to B 800 km, 2 periods each; A to B is 600 km, 1 period.

    In Group 1, A and B share a region. A keyword that is a port's name changes that port's fields.
    """

    def port(name, region, x, y, fee, initial, rate, revenue):
        fields = {"name": name, "region": region, "is_loading": name == "L", "x": x, "y": y, "fee": fee, "berths": 1}
        fields |= {"capacity": 100, "initial": initial, "rates": [rate] * periods, "revenues": [revenue] * periods}
        return fields | ({"least": 10, "most": 60} if group == 1 else {}) | changes.pop(name, {})

    ports = [
        port("L", 0, 0, 0, fee=10, initial=60, rate=10, revenue=0),
        port("A", 1, 800, 600, fee=7, initial=30, rate=5, revenue=10),
        port("B", group, 800, 0, fee=3, initial=50, rate=5, revenue=3),
        port("C", 3, -1000, 0, fee=0, initial=33, rate=5, revenue=0),
    ]
    fields = {"name": "harbours", "group": group, "periods": periods, "ports": ports, "vessels": [vessel()]}
    fields |= {"classes": [VesselClass(capacity=60, knots=15, cost_per_km=0.1, empty_discount=0.2)]}
    fields |= {"spot_price": 128, "spot_discount": 0.5, "attempt_cost": 0.1, "exit_reward": 0.5}
    return MirplibInstance(**fields | ({"spot_per_period": 0.5, "spot_in_all": 2} if group == 1 else {}) | changes)


def vessel(first_port=0, first_period=0, load=0, vessel_class=0):
    return Vessel(vessel_class=vessel_class, load=load, first_port=first_port, first_period=first_period)


def plan_of(*routes, periods=8):
    """A route is a list of (port, arrive, depart, operations)."""
    keys = ("port", "arrive", "depart", "operations")
    calls = [[dict(zip(keys, call, strict=True)) for call in route] for route in routes]
    return MirplibPlan(periods=periods, routes=[{"vessel": v, "calls": each} for v, each in enumerate(calls)])


def random_instance(group, seed):
    """8 to 14 periods, 2 to 4 ports and 1 to 3 vessels. Most have a valid plan."""
    draw = random.Random(f"{group} {seed}")
    periods = draw.randint(8, 14)
    classes = [
        VesselClass(
            capacity=draw.choice([40, 50, 60]),
            knots=draw.choice([12, 15, 20]),
            cost_per_km=draw.choice([0.01, 0.02, 0.03]),
            empty_discount=draw.choice([0, 0.2, 0.5]),
        )
        for _ in range(draw.randint(1, 2))
    ]
    fleet = draw.choice([1, 2, 2, 3, 3])
    flow = fleet * draw.uniform(4, 8)
    ports = []
    for is_loading, sizes in zip((True, False), draw.choice(REGIONS[group]), strict=True):
        for number, size in enumerate(sizes):
            region, x = len({port.region for port in ports}), 0 if is_loading else draw.randint(500, 1300)
            for k in range(size):
                place = {"region": region, "x": x + 90 * k, "y": 500 * number + draw.randint(0, 150)}
                name = f"{'Loading' if is_loading else 'Discharge'}Region_{number}_Port_{k}"
                ports.append(_random_port(draw, group, periods, flow / sum(sizes), is_loading, name=name, **place))
    caps = {"spot_per_period": draw.choice([0.5, 1, 1.5]), "spot_in_all": draw.choice([1, 2.5, 6])}
    return MirplibInstance(
        name=f"random-{group}-{seed}",
        group=group,
        periods=periods,
        ports=ports,
        classes=classes,
        vessels=[_random_vessel(draw, group, ports, classes) for _ in range(fleet)],
        spot_price=draw.choice([1, 3] if group == 1 else [1, 5, 100]),
        spot_discount=draw.choice([0.9, 0.999, 1]),
        attempt_cost=draw.choice([0, 0.01, 0.2]) if group == 1 else 0,
        exit_reward=draw.choice([0, 0.01, 0.5]),
        **(caps if group == 1 else {}),
    )


def _random_port(draw, group, periods, rate, is_loading, **place):
    def series(mean, step):
        varies = draw.random() < 0.4
        return [mean + (draw.choice([-step, 0, step]) if varies else 0) for _ in range(periods)]

    capacity = draw.randint(80, 140)
    share = draw.uniform(0.3, 0.7)
    limits = {"least": draw.choice([1, 5, 15]), "most": draw.choice([25, 40, 70])}
    return Port(
        is_loading=is_loading,
        fee=draw.randint(0, 9),
        berths=draw.choice([1, 1, 2]),
        capacity=capacity,
        initial=round(capacity * share),
        rates=series(max(2, round(rate)), 1),
        revenues=series(draw.choice([0.5, 1, 2]), 0.25) if group == 1 and not is_loading else [0] * periods,
        **place,
        **(limits if group == 1 else {}),
    )


def _random_vessel(draw, group, ports, classes):
    kind, first = draw.randrange(len(classes)), draw.randrange(len(ports))
    full = classes[kind].capacity
    load = 0 if ports[first].is_loading else full
    if group == 1 and draw.random() < 0.25:
        load = draw.choice([0, full / 2, full])
    return Vessel(vessel_class=kind, load=load, first_port=first, first_period=draw.choice([0, 0, 1, 2, 4]))


def write_instance(instance, parent):
    """Write it in its group's format, under its name, and return the path."""
    return (write_group1 if instance.group == 1 else write_group2)(instance, parent)


def write_group1(instance, parent):
    def port_record(number, port):
        flow = {"production": port.rates} if port.is_loading else {"consumption": port.rates, "revenue": port.revenues}
        return {
            **{"name": port.name, "index": number, "type": "Loading" if port.is_loading else "Discharge"},
            **{"regionIndex": port.region, "x_coordinate": port.x, "y_coordinate": port.y},
            **{"fixedPortFee": port.fee, "numBerths": port.berths},
            **{"maxAmountPerPeriod": port.most, "minAmountPerPeriod": port.least},
            **{"capacity": port.capacity, "initialInventory": port.initial, **flow},
        }

    def class_record(number, kind):
        return {
            **{"name": f"Vessel_Class_{number}", "index": number, "capacity": kind.capacity},
            **{"avgSpeedInKnots": kind.knots, "travelCostAsTermPerKm": kind.cost_per_km},
            "discountTravelingEmpty": kind.empty_discount,
        }

    def vessel_record(number, vessel):
        return {
            **{"name": f"Vessel_{number}", "index": number, "vesselClass": vessel.vessel_class, "type": "Term"},
            **{"initialInventory": vessel.load, "initialPort": instance.ports[vessel.first_port].name},
            "firstTimeAvailable": vessel.first_period,
        }

    def text(value):
        if isinstance(value, tuple):
            return " ".join(map(text, value))
        return str(value).removesuffix(".0")

    ports = [port_record(*each) for each in enumerate(instance.ports)]
    loading = sum(port.is_loading for port in instance.ports)
    settings = {
        **{"numPeriods": 45, "numLoadingPorts": loading, "numDischargePorts": len(ports) - loading},
        **{"numVesselClasses": len(instance.classes), "numTermVesselsInClass": _fleet_by_class(instance)},
        **{"hoursPerPeriod": 24, "spotMarketPricePerUnit": instance.spot_price},
        **{"spotMarketDiscountFactor": instance.spot_discount, "attemptCost": instance.attempt_cost},
        "perPeriodRewardForFinishingEarly": instance.exit_reward,
        "constantForSinglePeriodAlphaSlack": instance.spot_per_period,
        "constantForCumulativeAlphaSlack": instance.spot_in_all,
    }
    files = {
        "metadata.txt": [settings],
        "loading_port_data.txt": ports[:loading],
        "discharge_port_data.txt": ports[loading:],
        "vessel_class_data.txt": [class_record(*each) for each in enumerate(instance.classes)],
        "vessel_data.txt": [vessel_record(*each) for each in enumerate(instance.vessels)],
    }
    folder = Path(parent) / instance.name
    folder.mkdir(parents=True, exist_ok=True)
    for name, records in files.items():
        lines = [f"{key} {text(value)}\n" for record in records for key, value in record.items()]
        (folder / name).write_text("".join(lines), "utf-8")
    return folder


def _fleet_by_class(instance):
    return tuple(sum(v.vessel_class == c for v in instance.vessels) for c in range(len(instance.classes)))


def write_group2(instance, parent):
    """Every id, and `first_time`, counts from 1."""
    data = {
        "name": instance.name,
        "type": "Group2",
        "metadata": {
            **{"hours_per_period": 24, "spot_market_price": instance.spot_price},
            **{"spot_market_discount": instance.spot_discount, "attempt_cost": instance.attempt_cost},
            **{"reward_finishing_early": instance.exit_reward, "cumulative_alpha_slack": 0},
        },
        "ports": [
            {"name": port.name, "id": number, "region_id": port.region + 1, "x": port.x, "y": port.y}
            | {"type": "loading" if port.is_loading else "unloading", "fee": port.fee, "berth_limit": port.berths}
            | {"capacity": port.capacity, "inventory": port.initial, "rates": port.rates, "prices": port.revenues}
            | {"min_amt": 1, "max_amt": 2}
            for number, port in enumerate(instance.ports, 1)
        ],
        "classes": [
            {"id": number, "capacity": kind.capacity, "speed": kind.knots}
            | {"travel_cost_km": kind.cost_per_km, "discount_empty": kind.empty_discount}
            for number, kind in enumerate(instance.classes, 1)
        ],
        "vessels": [
            {"id": number, "class_id": vessel.vessel_class + 1, "inventory": vessel.load}
            | {"initial_port_id": vessel.first_port + 1, "first_time": vessel.first_period + 1}
            for number, vessel in enumerate(instance.vessels, 1)
        ],
    }
    path = Path(parent) / f"{instance.name}.json"
    path.write_text(json.dumps(data, indent=1), "utf-8")
    return path
