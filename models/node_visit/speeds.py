"""Speed: rule 24. A leg's fuel is convex in its time, so a ship slows down in steps, and no binary is needed."""

from __future__ import annotations

from collections import defaultdict

import pyomo.environ as pyo

from ..solvers.notation import Model, Sum
from .network import Network, Stop

# The ways in which a ship comes to a call. It is not on hire before its first loading.
LADEN, BALLAST, FIRST = "laden", "ballast", "first"


def slow_steaming(model: Model, net: Network) -> None:
    """Each step s down the ship's fuel table adds some time to the leg that it takes to a call.

    0 ≤ slows[v,j,n,way,s] ≤ share[s] · Σ least sailing time · sails[v,i,m,j,n];   slowing[v,j,n] = Σ slows
    """
    sailing: dict[tuple[Stop, str], Sum] = defaultdict(int)
    for stop in (stop for stop in net.stops if net.ships[stop[0]].can_slow):
        for arc in net.into[stop]:
            sailing[stop, LADEN if net.is_laden(arc) else BALLAST] += net.arcs[arc].time * model.sails[arc]
        if stop in net.first_legs:
            sailing[stop, FIRST if net.is_loading(stop[1]) else LADEN] += net.first_legs[stop].time * model.begins[stop]
    steps = {
        (*stop, way, s): step
        for stop, way in sailing
        for s, step in enumerate(net.ships[stop[0]].slowings[way != LADEN], 1)
    }
    model.slows = pyo.Var(list(steps), domain=pyo.NonNegativeReals)
    model.slow_steaming = pyo.ConstraintList()
    added: dict[Stop, Sum] = defaultdict(int)
    for (v, j, n, way, s), step in steps.items():
        model.slow_steaming.add(model.slows[v, j, n, way, s] <= step.share * sailing[(v, j, n), way])
        added[v, j, n] += model.slows[v, j, n, way, s]
    model.slowing = pyo.Expression(model.STOPS, rule=lambda _, *stop: added[stop])
