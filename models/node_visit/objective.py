"""The objective, in the verifier's parts."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.verifier.verdict import COST_PARTS

from ..solvers.notation import Model, Sum
from .network import Network
from .speeds import FIRST, LADEN


def total_cost(model: Model, net: Network) -> None:
    """minimise the sum of the parts [1]

    travel + calls + freight + loading + fixed + washing + demurrage + charter + stockout + overflow + safety
    + fuel + carbon
    """
    parts: dict[str, list[Sum]] = {part: [] for part in COST_PARTS}
    fuel: dict[str, list[Sum]] = {v: [] for v in net.ships}
    fuel_price, instance = net.data.fuel_price, net.instance
    for v, i, m in net.stops:
        ship, port, visits = net.ships[v], net.ports[i], model.visits[v, i, m]
        terms = ship.terms(port)
        legs = [(model.sails[arc], net.arcs[arc]) for arc in net.out_of[v, i, m]]
        if (v, i, m) in net.last_legs:
            legs.append((model.ends[v, i, m], net.last_legs[v, i, m]))
        stay = model.handling[v, i, m] + model.lingers[v, i, m]
        hired = stay + sum(way.time * taken for taken, way in legs)
        if (v, i, m) in net.first_legs:
            legs.append((model.begins[v, i, m], net.first_legs[v, i, m]))
            hired += ship.laden * net.first_legs[v, i, m].time * model.begins[v, i, m]
        waits = model.waits[v, i, m] if net.may_arrive_laden(i) else 0
        if port.loading:
            holds = enumerate(ship.compartments, 1)
            parts["washing"] += [hold.wash_cost * model.washed[v, i, m, c] for c, hold in holds]
            priced = [k for k in net.cargoes(v, i) if port.products[k].price]
            parts["loading"] += [port.products[k].price * model.quantity[v, i, m, k] for k in priced]
            preparing = model.hired_preparing[v, i, m] if net.several_loadings else 0
        else:
            parts["freight"] += [terms.freight * model.quantity[v, i, m, k] for k in net.cargoes(v, i)]
            preparing = port.setup * visits
        parts["travel"] += [(way.cost - fuel_price * way.fuel) * taken for taken, way in legs]
        parts["calls"].append(terms.call_cost * visits)
        if terms.berth_cost:
            parts["calls"].append((terms.berth_cost - fuel_price * ship.port_burn) * stay)
        fuel[v] += [way.fuel * taken for taken, way in legs if way.fuel] + (
            [ship.port_burn * stay] if ship.port_burn else []
        )
        parts["demurrage"].append(ship.demurrage * (model.lingers[v, i, m] + waits))
        parts["charter"].append(ship.charter * (hired + preparing + waits))
    for (v, _, _, way, s), time in model.slows.items():
        fuel[v].append(net.ships[v].slowings[way != LADEN][s - 1].burn * time)
        parts["charter"] += [] if way == FIRST else [net.ships[v].charter * time]
    model.fuel = pyo.Expression(list(net.ships), rule=lambda _, v: sum(fuel[v]))
    parts["fuel"] = [instance.fuel_price * model.fuel[v] for v in net.ships]
    parts["carbon"] = [instance.carbon_price * instance.co2_per_fuel * model.fuel[v] for v in net.ships]
    parts["fixed"] = [ship.fixed * model.ship_used[v] for v, ship in net.ships.items()]
    for i, m, k in model.CHECKPOINTS:
        part = "overflow" if net.is_loading(i) else "stockout"
        parts[part].append((net.silos[i, k].price or 0) * model.lost[i, m, k])
    parts["stockout"] += [order.price * model.missing[key] for key, order in net.orders.items()]
    parts["safety"] = [net.silos[i, k].safety_price * model.unsafe[i, m, k] for i, m, k in model.unsafe]
    model.costs = pyo.Expression(COST_PARTS, rule=lambda _, part: sum(parts[part]))
    model.cost = pyo.Objective(expr=sum(model.costs[part] for part in COST_PARTS), sense=pyo.minimize)
