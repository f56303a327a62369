"""The strong formulation's cargo. It travels on the arcs, and so needs no big-M."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.analysis.facts import capacity_for

from ..solvers.notation import Model, require
from .network import Network


def cargo_flows(model: Model, net: Network) -> None:
    """Cargo flows along the arcs that are sailed. The compartments that hold one product count as one.

    Σ_k carried[v,i,m,j,n,k] ≤ capacity[v] · sails[v,i,m,j,n]
    loading:    Σ carried out = quantity[v,i,m,k] ≤ Σ_c capacity[v,c] · stows[v,i,m,c,k]      (= with full loads)
    discharge:  Σ carried in - Σ carried out = quantity[v,j,n,k]
    """
    laden = [arc for arc in net.arcs if not net.is_loading(arc[3])]
    model.quantity = pyo.Var(model.DEALS, domain=pyo.NonNegativeReals)
    model.carried = pyo.Var([(*arc, k) for arc in laden for k in net.products(arc[0])], domain=pyo.NonNegativeReals)
    model.cargo_flows = pyo.ConstraintList()
    for arc in laden:
        ship, products = net.instance.ship(arc[0]), net.products(arc[0])
        load, room = sum(model.carried[*arc, k] for k in products), ship.capacity * model.sails[arc]
        full = net.instance.rules.full_loads and net.is_loading(arc[1])
        model.cargo_flows.add(load == room if full else load <= room)
        for k in (k for k in products if capacity_for(ship, k) < ship.capacity):
            model.cargo_flows.add(model.carried[*arc, k] <= capacity_for(ship, k) * model.sails[arc])
    for v, i, m in net.stops:
        for k in net.products(v):
            quantity = model.quantity[v, i, m, k] if (v, i, m, k) in model.DEALS else 0
            leaving = sum(model.carried[*arc, k] for arc in net.out_of[v, i, m] if not net.is_loading(arc[3]))
            if net.is_loading(i):
                space = sum(net.capacity(v, c) * model.stows[v, i, m, c, k] for c, p in net.holds(v, i) if p == k)
                rules = [leaving == quantity, quantity == space if net.instance.rules.full_loads else quantity <= space]
            else:
                arriving = sum(model.carried[*arc, k] for arc in net.into[v, i, m])
                aboard = sum(net.cargo(v, c, k) for c in net.compartments(v)) * model.begins[v, i, m]
                rules = [arriving + aboard - leaving == quantity]
            for rule in rules:
                require(model.cargo_flows, rule)
