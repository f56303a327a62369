"""The strong formulation's valid inequalities. No plan breaks them, but fractional solutions do."""

from __future__ import annotations

from collections.abc import Iterator

import pyomo.environ as pyo

from ..solvers.notation import Model, Sum, require
from .network import Network, Stop
from .tightening import SLACK, largest_drop, least_calls_at, soonest_arrival


def least_calls(model: Model, net: Network) -> None:
    """The calls that the hard limits need are made.

    used[i,m] = 1  for m ≤ ⌈need / largest drop⌉
    """
    least = {port.name: least_calls_at(net, port) for port in net.ports.values()}
    for i, m in net.nodes:
        model.used[i, m].setlb(int(m <= least[i]))


def _serving(model: Model, net: Network) -> dict[tuple[str, str, int, str], Sum]:
    """Σ_k serves[v,i,m,k] ≤ compartments · visits[v,i,m], and two incompatible products share one visit."""

    def clashes(v: str, i: str) -> list[tuple[str, str]]:
        return [pair for pair in net.incompatible if set(pair) <= set(net.cargoes(v, i))]

    choosing = [
        (v, i, m)
        for v, i, m in net.stops
        if net.ports[i].silos and (len(net.cargoes(v, i)) > len(net.compartments(v)) or clashes(v, i))
    ]
    model.serves = pyo.Var([(v, i, m, k) for v, i, m in choosing for k in net.cargoes(v, i)], domain=pyo.Binary)
    for v, i, m in choosing:
        served = {k: model.serves[v, i, m, k] for k in net.cargoes(v, i)}
        model.drop_covers.add(sum(served.values()) <= len(net.compartments(v)) * model.visits[v, i, m])
        for group in (*clashes(v, i), *zip(served)):
            model.drop_covers.add(sum(served[k] for k in group) <= model.visits[v, i, m])
    return {deal: model.serves[deal] if deal in model.serves else model.visits[deal[:3]] for deal in model.DEALS}


def drop_covers(model: Model, net: Network) -> None:
    """What is not lost must be brought, and one call brings no more than the need left when it can first start.

    Σ_m lost[i,m,k] + Σ_(v,m) min(largest drop, need after soonest[v,i,m]) · serves[v,i,m,k] ≥ need[i,k]

    serves[v,i,m,k] ∈ {0, 1} is the call's own visits[v,i,m] unless the ship cannot carry all the port's products.
    """
    model.drop_covers = pyo.ConstraintList()
    serves = _serving(model, net)
    for (i, k), silo in net.silos.items():
        need, port = silo.need(net.horizon), net.ports[i]
        lost = sum(model.lost[i, m, k] for m in range(1, net.limits[i] + 2))
        brought = []
        for v, _, m in (stop for stop in net.stops if stop[1] == i):
            if (v, i, m, k) in model.DEALS:
                left = silo.need_after(net.soonest[v, i, m], net.horizon)
                brought.append((v, m, min(largest_drop(net, port, k, v), left)))
                model.drop_covers.add(model.quantity[v, i, m, k] <= largest_drop(net, port, k, v) * serves[v, i, m, k])
        if need > 0:
            require(model.drop_covers, lost + sum(most * serves[v, i, m, k] for v, m, most in brought) >= need)
    _order_drops(model, net)


def _order_drops(model: Model, net: Network) -> None:
    """A ship brings no more to a call than the largest order that it can still be in time for.

    quantity[v,i,m,k] ≤ largest order open at or after soonest[v,i,m] · visits[v,i,m]
    """
    if net.orders:
        for v, i, m, k in model.DEALS:
            if orders := net.ports[i].orders.get(k):
                most = max(
                    (order.quantity for order in orders if order.latest >= net.soonest[v, i, m] - SLACK), default=0
                )
                if most < net.ships[v].capacity:
                    model.drop_covers.add(model.quantity[v, i, m, k] <= most * model.visits[v, i, m])


def ship_links(model: Model, net: Network) -> None:
    """A ship that makes any call is used, and pays its fixed cost in full.

    visits[v,i,m] ≤ ship_used[v]
    """
    model.ship_links = pyo.ConstraintList()
    for v, i, m in net.stops:
        model.ship_links.add(model.visits[v, i, m] <= model.ship_used[v])


def arrivals(model: Model, net: Network) -> None:
    """A call starts no sooner than its ship can come by the arc that it takes, and one not made is at the horizon.

    start[j,n] ≥ Σ_arcs soonest arrival · sails[arc into (j,n)] + horizon · (1 - used[j,n])
    """
    model.arrivals = pyo.ConstraintList()
    calls = [[(v, *node) for v in net.callers[node]] for node in net.nodes]
    for stops in filter(None, calls + [[stop] for stop in net.stops if stop[1] in net.private]):
        soonest = sum(time * taken for stop in stops for taken, time in _ways_into(model, net, stop))
        unless = net.horizon * (1 - sum(model.visits[stop] for stop in stops))
        model.arrivals.add(model.call_start[stops[0]] >= soonest + unless)


def _ways_into(model: Model, net: Network, stop: Stop) -> Iterator[tuple[Sum, float]]:
    """Each way to come to a call, with the soonest that the call can then start."""
    yield model.begins[stop], net.soonest[stop]
    for arc in net.into[stop]:
        yield model.sails[arc], max(soonest_arrival(net, arc), net.soonest[stop])
