"""The objective, in the verifier's parts."""

from __future__ import annotations

import pyomo.environ as pyo

from ..solvers.notation import Model, Sum
from .network import Network


def total_cost(model: Model, net: Network) -> None:
    """minimise sailing + fees + attempts + spot + revenue + early_exit, of which the last two are negative"""
    instance, ports = net.instance, net.instance.ports
    sailings = [(model.moves[arc], ports[arc[3]].fee, leg) for arc, leg in net.arcs.items() if arc[1] != arc[3]]
    first_fees = sum(ports[vessel.first_port].fee for vessel in instance.vessels)
    discharges = [(v, i, t) for v, i, t in model.NODES if not ports[i].is_loading]
    parts: dict[str, Sum] = {
        "sailing": sum((leg.cost - fee) * sails for sails, fee, leg in sailings),
        "fees": first_fees + sum(fee * sails for sails, fee, _ in sailings),
        "attempts": sum(instance.attempt_cost * t * model.operates[v, i, t] for v, i, t in model.NODES),
        "spot": sum(instance.spot_price * instance.spot_discount**t * model.spot[i, t] for i, t in model.PORT_PERIODS),
        "revenue": -sum(ports[i].revenues[t] * model.quantity[v, i, t] for v, i, t in discharges),
        "early_exit": -sum(
            instance.exit_reward * (instance.periods - 1 - t) * model.exits[v, i, t] for v, i, t in model.NODES
        ),
    }
    model.costs = pyo.Expression(list(parts), initialize=parts)
    model.cost = pyo.Objective(expr=sum(model.costs.values()), sense=pyo.minimize)
