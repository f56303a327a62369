"""Routing: which ship makes each call, and in what order. `__init__.py` explains the letters."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.data import NO_LIMIT

from ..solvers.notation import Model, Relation, Sum
from .network import Arc, Network


def routing_variables(model: Model, net: Network) -> None:
    """sails[v,i,m,j,n], begins[v,i,m], ends[v,i,m], visits[v,i,m] ∈ {0, 1};  used[i,m] = Σ_v visits[v,i,m]"""
    model.NODES = pyo.Set(initialize=net.nodes, dimen=2)
    model.STOPS = pyo.Set(initialize=net.stops, dimen=3)
    model.ARCS = pyo.Set(initialize=list(net.arcs), dimen=5)
    model.sails = pyo.Var(model.ARCS, domain=pyo.Binary)
    model.begins = pyo.Var(model.STOPS, domain=pyo.Binary, bounds=lambda _, *s: (0, int(s in net.first_legs)))
    model.ends = pyo.Var(model.STOPS, domain=pyo.Binary, bounds=lambda _, *s: (0, int(s in net.last_legs)))
    model.visits = pyo.Var(model.STOPS, domain=pyo.Binary)
    model.used = pyo.Var(model.NODES, domain=pyo.Binary)

    @model.Expression(list(net.ships), list(net.limits))
    def calls(model: Model, v: str, i: str) -> Sum:
        return sum(model.visits[v, i, m] for m in range(1, net.limits[i] + 1) if (v, i, m) in model.STOPS)


def one_route_per_ship(model: Model, net: Network) -> None:
    """A ship sets out at most once, and exactly once if it starts with cargo or commitments. [2, 4]

    Σ_(i,m) begins[v,i,m] ≤ 1
    """
    model.ship_used = pyo.Var(list(net.ships), domain=pyo.Binary)
    for ship in net.ships.values():
        model.ship_used[ship.name].setlb(int(ship.laden or bool(ship.committed)))

    @model.Constraint(model.ship_used.index_set())
    def one_route_per_ship(model: Model, v: str) -> Relation:
        return model.ship_used[v] == sum(model.begins[stop] for stop in net.first_legs if stop[0] == v)


def flow_conservation(model: Model, net: Network) -> None:
    """A ship that makes a call came from somewhere, and goes on or ends there. [3]

    begins[v,j,n] + Σ sails[v,·,j,n] = visits[v,j,n] = Σ sails[v,j,n,·] + ends[v,j,n]
    """

    @model.Constraint(model.STOPS)
    def flow_in(model: Model, v: str, j: str, n: int) -> Relation:
        return model.visits[v, j, n] == model.begins[v, j, n] + sum(model.sails[a] for a in net.into[v, j, n])

    @model.Constraint(model.STOPS)
    def flow_out(model: Model, v: str, j: str, n: int) -> Relation:
        return model.visits[v, j, n] == model.ends[v, j, n] + sum(model.sails[a] for a in net.out_of[v, j, n])


def one_ship_per_call(model: Model, net: Network) -> None:
    """Each call is made by at most one ship. [5]

    Σ_v visits[v,i,m] = used[i,m] ≤ 1
    """

    @model.Constraint(model.NODES)
    def one_ship_per_call(model: Model, i: str, m: int) -> Relation:
        return model.used[i, m] == sum(model.visits[v, i, m] for v in net.callers[i, m])


def calls_in_order(model: Model, net: Network) -> None:
    """There is no second call without a first. [6]

    used[i,m] ≤ used[i,m-1]
    """

    @model.Constraint([(i, m) for i, m in net.nodes if m > 1])
    def calls_in_order(model: Model, i: str, m: int) -> Relation:
        return model.used[i, m] <= model.used[i, m - 1]


def calls_per_voyage(model: Model, net: Network) -> None:
    """A voyage has at most K discharge calls. Direct delivery simply has no arcs between them. [7]

    1 ≤ rank[i,m] ≤ K;   rank[j,n] ≥ rank[i,m] + 1 - K (1 - Σ_v sails[v,i,m,j,n])
    """
    if (limit := net.data.max_calls) < NO_LIMIT:
        arcs = [arc for arc in net.arcs if not net.is_loading(arc[1]) and not net.is_loading(arc[3])]
        model.rank, model.calls_per_voyage = ranking(model, net, arcs, min(limit, sum(net.limits.values())))


def no_instant_cycles(model: Model, net: Network) -> None:
    """Time rules out detached cycles, except over legs that take no time. Those get an order of their own.

    turn[j,n] ≥ turn[i,m] + 1 - |N| (1 - sails[v,i,m,j,n])
    """
    arcs = [arc for arc in net.arcs if net.passage(arc) < 1e-5 * max(1.0, net.horizon)]
    model.turn, model.no_instant_cycles = ranking(model, net, arcs, sum(net.limits.values()))


def ranking(model: Model, net: Network, arcs: list[Arc], most: int) -> tuple[pyo.Var, pyo.Constraint]:
    """Numbers from 1 to `most` that rise along each of `arcs` that is sailed. Ships share them at shared nodes."""
    links = net.links(arcs)
    rank = pyo.Var(list(dict.fromkeys(node for link in links for node in (link[:3], link[3:]))), bounds=(1, most))

    def rises(model: Model, *link: str | int) -> Relation:
        return rank[link[3:]] >= rank[link[:3]] + 1 - most * (1 - sum(model.sails[arc] for arc in links[link]))

    return rank, pyo.Constraint(list(links), rule=rises)
