"""From a solved arc-flow model to a plan."""

from __future__ import annotations

from collections import Counter

import pyomo.environ as pyo

from mirp.methods.voyages import NOTHING
from mirp.mirplib.problem import Call, MirplibPlan, Route

from ..solvers.notation import Model
from .network import Arc, Network


def read_routes(model: Model) -> MirplibPlan:
    """Vessels of one flow are alike, so each in turn follows any arcs that those before it have left."""
    net: Network = model.network
    left = Counter({arc: count for arc, moves in model.moves.items() if (count := round(moves.value))})
    routes = {vessel: _follow(model, left, *node) for node, vessels in net.entering.items() for vessel in vessels}
    return MirplibPlan(
        instance=net.instance.name,
        periods=net.instance.periods,
        routes=tuple(Route(vessel=vessel, calls=routes[vessel]) for vessel in sorted(routes)),
    )


def _follow(model: Model, left: Counter[Arc], v: int, i: int, t: int) -> tuple[Call, ...]:
    net: Network = model.network
    calls, arrive = [], t
    while True:
        arc = next((arc for arc in net.out_of[v, i, t] if left[arc]), None)
        if arc is None or arc[3] != i:
            calls.append(Call(port=i, arrive=arrive, depart=t, operations=_operations(model, v, i, arrive, t)))
        if arc is None:
            return tuple(calls)
        left[arc] -= 1
        t += net.arcs[arc].periods
        if arc[3] != i:
            i, arrive = arc[3], t


def _operations(model: Model, v: int, i: int, arrive: int, depart: int) -> tuple[tuple[int, float], ...]:
    net: Network = model.network
    if net.instance.group == 2:
        return ((depart, net.capacity(v)),)
    quantities = {t: round(pyo.value(model.quantity[v, i, t]), 8) for t in range(arrive, depart + 1)}
    return tuple((t, quantity) for t, quantity in quantities.items() if quantity > NOTHING)
