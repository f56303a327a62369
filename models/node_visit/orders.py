"""Orders: rule 17. The letter o numbers the orders of one product at one port, the earliest first."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.data.rows import OrderRow

from ..solvers.notation import Model, Sum
from .network import Network
from .stock import handled
from .tightening import largest_drop


def order_variables(model: Model, net: Network) -> None:
    """fills[i,m,k,o] ∈ {0, 1}: the call counts towards the order;  delivered[i,m,k,o], missing[i,k,o] ≥ 0

    Nothing may be missing of an order that has no price.
    """
    choices = [(i, m, k, o) for i, k, o in net.orders for m in range(1, net.limits[i] + 1)]
    model.fills = pyo.Var(choices, domain=pyo.Binary)
    model.delivered = pyo.Var(choices, domain=pyo.NonNegativeReals)
    model.missing = pyo.Var(list(net.orders), bounds=lambda _, *key: (0, 0 if net.orders[key].hard else None))


def fills_an_order(model: Model, net: Network, i: str, m: int, k: str) -> Sum:
    return sum(model.fills[i, m, k, o] for o, _ in _numbered(net, i, k))


def laycans(model: Model, net: Network) -> None:
    """A call counts towards at most one order of a product, and starts within that order's laycan.

    Σ_o fills[i,m,k,o] ≤ used[i,m]
    Σ_o earliest[o] · fills[i,m,k,o] ≤ start[i,m] ≤ horizon - Σ_o (horizon - latest[o]) fills[i,m,k,o]
    """
    model.laycans = pyo.ConstraintList()
    for i, m, k in _ordering_calls(net):
        choices, last = [(model.fills[i, m, k, o], order) for o, order in _numbered(net, i, k)], net.starts[i, m].latest
        sooner = sum(max(0.0, last - order.latest) * fills for fills, order in choices)
        model.laycans.add(fills_an_order(model, net, i, m, k) <= model.used[i, m])
        model.laycans.add(model.start[i, m] >= sum(order.earliest * fills for fills, order in choices))
        model.laycans.add(model.start[i, m] <= last - sooner)


def order_balance(model: Model, net: Network) -> None:
    """All that a call discharges goes to the order that it fills, and no order gets more than its quantity.

    Σ_v quantity[v,i,m,k] = Σ_o delivered[i,m,k,o];   delivered[i,m,k,o] ≤ ordered[o] · fills[i,m,k,o]
    Σ_m delivered[i,m,k,o] + missing[i,k,o] = ordered[o]
    """
    model.order_balance = rules = pyo.ConstraintList()
    for i, m, k in _ordering_calls(net):
        rules.add(handled(model, net, i, m, k) == sum(model.delivered[i, m, k, o] for o, _ in _numbered(net, i, k)))
    for (i, k, o), order in net.orders.items():
        calls, most = range(1, net.limits[i] + 1), min(order.quantity, largest_drop(net, net.ports[i], k))
        rules.add(sum(model.delivered[i, m, k, o] for m in calls) + model.missing[i, k, o] == order.quantity)
        for m in calls:
            rules.add(model.delivered[i, m, k, o] <= most * model.fills[i, m, k, o])


def _ordering_calls(net: Network) -> list[tuple[str, int, str]]:
    return [(i, m, k) for i, m in net.nodes for k in net.ports[i].orders]


def _numbered(net: Network, i: str, k: str) -> enumerate[OrderRow]:
    return enumerate(net.ports[i].orders[k], 1)
