"""Routing: each vessel's path through the ports and periods. `__init__.py` explains the letters."""

from __future__ import annotations

import pyomo.environ as pyo

from ..solvers.notation import Model, Relation, Sum
from .network import Network


def routing_variables(model: Model, net: Network) -> None:
    """moves[v,i,t,j], exits[v,i,t], operates[v,i,t] count vessels, so in Group 1 they are binary.

    At most one vessel of a class sails a leg in a period: moves[v,i,t,j] ≤ 1 for j ≠ i
    """

    def up_to_all(model: Model, v: int, *_: int) -> tuple[int, int]:
        return 0, len(net.flows[v])

    def on_arc(model: Model, v: int, i: int, t: int, j: int) -> tuple[int, int]:
        return up_to_all(model, v) if i == j else (0, 1)

    model.PORT_PERIODS = pyo.RangeSet(0, len(net.instance.ports) - 1) * pyo.RangeSet(0, net.instance.periods - 1)
    model.NODES = pyo.Set(initialize=list(net.into), dimen=3)
    model.ARCS = pyo.Set(initialize=list(net.arcs), dimen=4)
    model.moves = pyo.Var(model.ARCS, domain=pyo.Integers, bounds=on_arc)
    model.exits = pyo.Var(model.NODES, domain=pyo.Integers, bounds=up_to_all)
    model.operates = pyo.Var(model.NODES, domain=pyo.Integers, bounds=up_to_all)


def present(model: Model, net: Network, v: int, i: int, t: int) -> Sum:
    """The vessels that enter at a node, arrive there, or have waited there."""
    return len(net.entering.get((v, i, t), ())) + sum(model.moves[arc] for arc in net.into[v, i, t])


def flow_conservation(model: Model, net: Network) -> None:
    """A vessel that is at a port waits, sails or exits. No arc passes the horizon, so all exit in the end.

    entering[v,i,t] + Σ moves into (v,i,t) = Σ_j moves[v,i,t,j] + exits[v,i,t]
    """

    @model.Constraint(model.NODES)
    def flow_conservation(model: Model, v: int, i: int, t: int) -> Relation:
        onward = sum(model.moves[arc] for arc in net.out_of[v, i, t])
        return present(model, net, v, i, t) == onward + model.exits[v, i, t]


def berth_limits(model: Model, net: Network) -> None:
    """An operation takes a berth for its period. Waiting takes none.

    Σ_v operates[v,i,t] ≤ berths[i]
    """

    @model.Constraint([(i, t) for i, t in model.PORT_PERIODS if net.callers(i, t)])
    def berth_limits(model: Model, i: int, t: int) -> Relation:
        return sum(model.operates[v, i, t] for v in net.callers(i, t)) <= net.instance.ports[i].berths
