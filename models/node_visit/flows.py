"""The strong formulation's cargo. It travels on the arcs, and so needs no big-M."""

from __future__ import annotations

import pyomo.environ as pyo

from ..solvers.notation import Model, require
from .network import Network


def cargo_flows(model: Model, net: Network) -> None:
    """Cargo flows along the arcs that are sailed. The compartments that hold one product count as one.

    Σ_k carried[v,i,m,j,n,k] / density[k] ≤ capacity[v] · sails[v,i,m,j,n]      (= for a full load)
    loading:    Σ carried out - Σ carried in = quantity[v,i,m,k] ≤ Σ_c capacity[v,c] · stows[v,i,m,c,k]
                Σ carried out ≤ Σ_c capacity[v,c] · assigned[v,i,m,c,k],  with several loadings
    discharge:  Σ carried in - Σ carried out = quantity[v,j,n,k]
    """
    laden = [arc for arc in net.arcs if net.is_laden(arc)]
    model.quantity = pyo.Var(model.DEALS, domain=pyo.NonNegativeReals)
    model.carried = pyo.Var([(*arc, k) for arc in laden for k in net.cargoes(arc[0])], domain=pyo.NonNegativeReals)
    model.cargo_flows = pyo.ConstraintList()
    for arc in laden:
        ship, products = net.ships[arc[0]], net.cargoes(arc[0])
        load, room = sum(net.volume_of(k) * model.carried[*arc, k] for k in products), ship.volume * model.sails[arc]
        full = net.data.full_loads and net.is_loading(arc[1]) and not net.tops_up(arc)
        model.cargo_flows.add(load == room if full else load <= room)
        for k in (k for k in products if ship.room_for(k) < ship.capacity):
            model.cargo_flows.add(model.carried[*arc, k] <= ship.room_for(k) * model.sails[arc])
    for v, i, m in net.stops:
        for k in net.cargoes(v):
            quantity = model.quantity[v, i, m, k] if (v, i, m, k) in model.DEALS else 0
            arriving, leaving = (
                sum(model.carried[*arc, k] for arc in arcs[v, i, m] if net.is_laden(arc))
                for arcs in (net.into, net.out_of)
            )
            if net.is_loading(i):
                space = sum(net.capacity(v, c, k) * model.stows[v, i, m, c, k] for c, p in net.holds(v, i) if p == k)
                rules = [leaving - arriving == quantity, quantity == space if net.fills_at_once else quantity <= space]
                if net.several_loadings:
                    own = [c for c, product in net.holds(v) if product == k]
                    rules.append(leaving <= sum(net.capacity(v, c, k) * model.assigned[v, i, m, c, k] for c in own))
            else:
                aboard = sum(net.cargo(v, c, k) for c in net.compartments(v)) * model.begins[v, i, m]
                rules = [arriving + aboard - leaving == quantity]
            for rule in rules:
                require(model.cargo_flows, rule)
