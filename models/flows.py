"""The strong formulation's flows. Cargo and time travel on the arcs, so neither needs a big-M."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.facts import capacity_for

from .network import Network
from .notation import Model, Relation, require
from .tightening import shortest_stay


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
                rules = [
                    leaving == quantity,
                    quantity == space if net.instance.rules.full_loads else quantity <= space,
                ]
            else:
                arriving = sum(model.carried[*arc, k] for arc in net.into[v, i, m])
                aboard = sum(net.cargo(v, c, k) for c in net.compartments(v)) * model.begins[v, i, m]
                rules = [arriving + aboard - leaving == quantity]
            for rule in rules:
                require(model.cargo_flows, rule)


def time_flows(model: Model, net: Network) -> None:
    """An arc that is sailed carries the time at which the ship leaves on it, and any other carries 0.

    soonest · sails[v,i,m,j,n] ≤ leaves[v,i,m,j,n] ≤ latest · sails[v,i,m,j,n]
    call_start[v,j,n] = Σ (leaves + passage · sails) in + washing + waits[v,j,n]
    Σ leaves out + finishes[v,j,n] = call_start[v,j,n] + handling + lingers[v,j,n]
    start[j,n] = Σ_v call_start[v,j,n] + horizon · (1 - used[j,n])
    """
    model.leaves = pyo.Var(model.ARCS, domain=pyo.NonNegativeReals)
    model.finishes = pyo.Var(model.STOPS, domain=pyo.NonNegativeReals)
    model.call_start = pyo.Var(model.STOPS, domain=pyo.NonNegativeReals)
    model.time_flows = pyo.ConstraintList()
    for stop in net.stops:
        v, j, n = stop
        soonest, latest = min(net.soonest[stop], net.horizon), net.starts[j, n].latest
        ready = sum(model.leaves[arc] + net.passage(arc) * model.sails[arc] for arc in net.into[stop])
        if stop in net.first_legs:
            first = net.instance.ship(v).start_time + net.first_legs[stop].time + net.instance.port(j).setup_time
            ready += first * model.begins[stop]
        end = model.call_start[stop] + model.handling[stop] + model.lingers[stop]
        model.time_flows.add(model.call_start[stop] == ready + model.wash_time[stop] + model.waits[stop])
        model.time_flows.add(model.call_start[stop] <= latest * model.visits[stop])
        model.time_flows.add(end == model.finishes[stop] + sum(model.leaves[arc] for arc in net.out_of[stop]))
        model.time_flows.add(model.finishes[stop] <= net.latest_end((j, n)) * model.ends[stop])
        model.time_flows.add(model.finishes[stop] >= soonest * model.ends[stop])
        for arc in net.out_of[stop]:
            last = min(net.latest_end((j, n)), net.starts[arc[3:]].latest - net.passage(arc))
            model.time_flows.add(model.leaves[arc] <= last * model.sails[arc])
            model.time_flows.add(model.leaves[arc] >= (soonest + shortest_stay(net, stop)) * model.sails[arc])

    @model.Constraint(model.NODES)
    def node_start(model: Model, j: str, n: int) -> Relation:
        made = sum(model.call_start[v, j, n] for v in net.callers[j, n])
        return model.start[j, n] == made + net.horizon * (1 - model.used[j, n])


def own_loading_calls(model: Model, net: Network) -> None:
    """Where ships do not hinder each other, their order does not matter, and each counts its own calls.

    visits[v,i,m] ≤ visits[v,i,m-1];   call_start[v,i,m] ≥ call_start[v,i,m-1] if it is made;   Σ visits ≤ cap
    """
    model.own_loading_calls = pyo.ConstraintList()
    for v, i, m in (stop for stop in net.stops if stop[1] in net.private and stop[2] > 1):
        model.own_loading_calls.add(model.visits[v, i, m] <= model.visits[v, i, m - 1])
        unless = net.horizon * (model.visits[v, i, m - 1] - model.visits[v, i, m])
        model.own_loading_calls.add(model.call_start[v, i, m] >= model.call_start[v, i, m - 1] - unless)
        model.begins[v, i, m].setub(0)
    for i in sorted({i for _, i, _ in net.stops if i in net.private}):
        model.own_loading_calls.add(sum(model.calls[ship.name, i] for ship in net.instance.ships) <= net.limits[i])
