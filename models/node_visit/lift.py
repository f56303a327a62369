"""What a ship can lift: rule 25. most[v,i] is the lesser of its max_cargo and what its draft allows at port i."""

from __future__ import annotations

import pyomo.environ as pyo

from ..solvers.notation import Model, require
from .cargo import moved
from .network import Network


def lift_at_calls(model: Model, net: Network) -> None:
    """The plain formulation: a ship is deepest after a loading, and before a discharge.

    loading:    Σ_(c,k) aboard[v,i,m,c,k] ≤ most[v,i]
    discharge:  Σ_(c,k) (aboard[v,i,m,c,k] + moved[v,i,m,c,k]) ≤ most[v,i]
    """
    model.lift_at_calls = pyo.ConstraintList()
    for v, i, m in (stop for stop in net.stops if net.ships[stop[0]].has_lift_limit):
        kept = sum(model.aboard[v, i, m, c, k] for c, k in net.holds(v)) if net.may_arrive_laden(i) else 0
        is_in_kept = net.is_loading(i) and net.several_loadings
        cargo = 0 if is_in_kept else sum(moved(model, v, i, m, c, k) for c, k in net.holds(v))
        require(model.lift_at_calls, kept + cargo <= net.most_aboard(net.ships[v], i))


def lift_on_arcs(model: Model, net: Network) -> None:
    """The strong formulation: a leg's cargo suits the ports at both its ends.

    Σ_k carried[v,i,m,j,n,k] ≤ min(most[v,i], most[v,j]) · sails[v,i,m,j,n]
    """
    model.lift_on_arcs = pyo.ConstraintList()
    for arc in (arc for arc in net.arcs if net.is_laden(arc) and net.ships[arc[0]].has_lift_limit):
        most = net.most_aboard(net.ships[arc[0]], arc[1], arc[3])
        model.lift_on_arcs.add(sum(model.carried[*arc, k] for k in net.cargoes(arc[0])) <= most * model.sails[arc])
