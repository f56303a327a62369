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
    parts: dict[str, list[Sum]] = {part: [] for part in COST_PARTS}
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
        parts["travel"] += [way.cost * taken for taken, way in legs]
        parts["calls"].append(terms.call_cost * visits)
        if terms.berth_cost:
            parts["calls"].append(terms.berth_cost * stay)
        parts["demurrage"].append(ship.demurrage * (model.lingers[v, i, m] + waits))
        parts["charter"].append(ship.charter * (hired + preparing + waits))
    parts["fixed"] = [ship.fixed * model.ship_used[v] for v, ship in net.ships.items()]
    for i, m, k in model.CHECKPOINTS:
        part = "overflow" if net.is_loading(i) else "stockout"
        parts[part].append((net.silos[i, k].price or 0) * model.lost[i, m, k])
    parts["stockout"] += [order.price * model.missing[key] for key, order in net.orders.items()]
    parts["safety"] = [net.silos[i, k].safety_price * model.unsafe[i, m, k] for i, m, k in model.unsafe]
    model.costs = pyo.Expression(COST_PARTS, rule=lambda _, part: sum(parts[part]))
    model.cost = pyo.Objective(expr=sum(model.costs[part] for part in COST_PARTS), sense=pyo.minimize)
