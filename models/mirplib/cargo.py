"""Cargo: Group 1 splits it over the periods and ports of a region, and Group 2 moves it in whole shiploads."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.mirplib.verifier.verdict import TOLERANCE

from ..solvers.notation import Model, Relation, Sum, require
from .network import Arc, Network
from .routing import present


def cargo_variables(model: Model, net: Network) -> None:
    """quantity[v,i,t] ≥ 0 is loaded or discharged;  aboard[v,i,t,j] ≥ 0 on the arcs within a region"""
    within_regions = [arc for arc, leg in net.arcs.items() if leg.fullness is None]
    model.LOCAL_ARCS = pyo.Set(initialize=within_regions, dimen=4)
    model.quantity = pyo.Var(model.NODES, domain=pyo.NonNegativeReals)
    model.aboard = pyo.Var(model.LOCAL_ARCS, domain=pyo.NonNegativeReals)


def operate_only_in_port(model: Model, net: Network) -> None:
    """operates[v,i,t] ≤ entering[v,i,t] + Σ moves into (v,i,t)"""

    @model.Constraint(model.NODES)
    def operate_only_in_port(model: Model, v: int, i: int, t: int) -> Relation:
        return model.operates[v, i, t] <= present(model, net, v, i, t)


def operation_limits(model: Model, net: Network) -> None:
    """least[i] operates[v,i,t] ≤ quantity[v,i,t] ≤ min(most[i], Q) operates[v,i,t]"""
    ports = net.instance.ports

    @model.Constraint(model.NODES)
    def least_operation(model: Model, v: int, i: int, t: int) -> Relation:
        return model.quantity[v, i, t] >= ports[i].least * model.operates[v, i, t]

    @model.Constraint(model.NODES)
    def most_operation(model: Model, v: int, i: int, t: int) -> Relation:
        return model.quantity[v, i, t] <= min(ports[i].most, net.capacity(v)) * model.operates[v, i, t]


def vessel_capacity(model: Model, net: Network) -> None:
    """aboard[v,i,t,j] ≤ Q moves[v,i,t,j]"""

    @model.Constraint(model.LOCAL_ARCS)
    def vessel_capacity(model: Model, v: int, i: int, t: int, j: int) -> Relation:
        return model.aboard[v, i, t, j] <= net.capacity(v) * model.moves[v, i, t, j]


def cargo_balance(model: Model, net: Network) -> None:
    """Cargo flows along the vessel's arcs. A vessel leaves a loading region full and a discharge region empty.

    opening load + Σ cargo into (v,i,t) ± quantity[v,i,t] = Σ cargo out of (v,i,t)

    Cargo is `aboard` within a region, Q on an arc or exit out of a loading region, and otherwise 0.
    """

    def cargo(arc: Arc) -> Sum:
        fullness = net.arcs[arc].fullness
        return model.aboard[arc] if fullness is None else fullness and net.capacity(arc[0]) * model.moves[arc]

    @model.Constraint(model.NODES)
    def cargo_balance(model: Model, v: int, i: int, t: int) -> Relation:
        brought = net.opening_load((v, i, t)) + sum(map(cargo, net.into[v, i, t]))
        exported = net.capacity(v) * model.exits[v, i, t] if net.instance.ports[i].is_loading else 0
        return brought + net.sign(i) * model.quantity[v, i, t] == sum(map(cargo, net.out_of[v, i, t])) + exported


def whole_shiploads(model: Model, net: Network) -> None:
    """In Group 2 a vessel is filled or emptied in the period that it leaves, so its load needs no variable.

    operates[v,i,t] = Σ_(j≠i) moves[v,i,t,j] + exits[v,i,t];   quantity[v,i,t] = Q operates[v,i,t]
    """
    model.quantity = pyo.Expression(model.NODES, rule=lambda _, v, i, t: net.capacity(v) * model.operates[v, i, t])

    @model.Constraint(model.NODES)
    def whole_shiploads(model: Model, v: int, i: int, t: int) -> Relation:
        sailing = sum(model.moves[arc] for arc in net.out_of[v, i, t] if arc[3] != i)
        return model.operates[v, i, t] == sailing + model.exits[v, i, t]


def opening_loads(model: Model, net: Network) -> None:
    """Its first shipload fits only if a vessel enters empty at the loading port, or full at another."""
    model.opening_loads = pyo.ConstraintList()
    for (v, i, _), vessels in net.entering.items():
        due = 0 if net.instance.ports[i].is_loading else net.capacity(v)
        require(model.opening_loads, all(abs(net.instance.vessels[k].load - due) <= TOLERANCE for k in vessels))
