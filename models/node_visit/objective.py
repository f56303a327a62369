"""The objective, in the verifier's parts."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.verifier.verdict import COST_PARTS

from ..solvers.notation import Model, Sum
from .network import Network


def total_cost(model: Model, net: Network) -> None:
    """minimise the sum of the parts [1]

    travel + calls + freight + loading + fixed + washing + demurrage + charter + stockout + overflow + safety
    """
    instance = net.instance
    parts: dict[str, list[Sum]] = {part: [] for part in COST_PARTS}
    for v, i, m in net.stops:
        ship, port, visits = instance.ship(v), instance.port(i), model.visits[v, i, m]
        legs = [(model.sails[arc], net.arcs[arc]) for arc in net.out_of[v, i, m]]
        if (v, i, m) in net.last_legs:
            legs.append((model.ends[v, i, m], net.last_legs[v, i, m]))
        stay = model.handling[v, i, m] + model.lingers[v, i, m]
        hired = stay + sum(way.time * taken for taken, way in legs)
        if (v, i, m) in net.first_legs:
            legs.append((model.begins[v, i, m], net.first_legs[v, i, m]))
            hired += ship.starts_laden * net.first_legs[v, i, m].time * model.begins[v, i, m]
        waits = model.waits[v, i, m] if net.may_arrive_laden(i) else 0
        if port.is_loading:
            holds = enumerate(ship.compartments, 1)
            parts["washing"] += [ship.wash_cost_of(hold) * model.washed[v, i, m, c] for c, hold in holds]
            priced = filter(port.loading_cost_for, net.products(v, i))
            parts["loading"] += [port.loading_cost_for(k) * model.quantity[v, i, m, k] for k in priced]
            preparing = model.hired_preparing[v, i, m] if net.several_loadings else 0
        else:
            parts["freight"] += [port.freight_cost_for(v) * model.quantity[v, i, m, k] for k in net.products(v, i)]
            preparing = port.setup_time * visits
        parts["travel"] += [way.cost * taken for taken, way in legs]
        parts["calls"].append(port.call_cost_for(v) * visits)
        if port.berth_cost:
            parts["calls"].append(port.berth_cost_for(v) * stay)
        parts["demurrage"].append(ship.demurrage_cost * (model.lingers[v, i, m] + waits))
        parts["charter"].append(ship.charter_cost * (hired + preparing + waits))
    parts["fixed"] = [ship.fixed_cost * model.ship_used[ship.name] for ship in instance.ships]
    for i, m, k in model.CHECKPOINTS:
        part = "overflow" if net.is_loading(i) else "stockout"
        parts[part].append((net.silos[i, k].price or 0) * model.lost[i, m, k])
    parts["stockout"] += [(order.loss_cost or 0) * model.missing[key] for key, order in net.orders.items()]
    parts["safety"] = [net.silos[i, k].safety_price * model.unsafe[i, m, k] for i, m, k in model.unsafe]
    model.costs = pyo.Expression(COST_PARTS, rule=lambda _, part: sum(parts[part]))
    model.cost = pyo.Objective(expr=sum(model.costs[part] for part in COST_PARTS), sense=pyo.minimize)
