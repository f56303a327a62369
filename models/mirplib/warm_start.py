"""Describe a known plan in the integers of an arc-flow model."""

from __future__ import annotations

from itertools import pairwise

from mirp.mirplib.problem import MirplibPlan

from ..solvers.notation import Model
from .network import Network


def set_integers(model: Model, plan: MirplibPlan) -> None:
    """The plan must be valid. HiGHS completes such a start by solving for the quantities."""
    net: Network = model.network
    flow_of = {vessel: v for v, vessels in net.flows.items() for vessel in vessels}
    for counts in (model.moves, model.exits, model.operates):
        for count in counts.values():
            count.value = 0
    for route in plan.routes:
        v, last = flow_of[route.vessel], route.calls[-1]
        for call in route.calls:
            for t in range(call.arrive, call.depart):
                model.moves[v, call.port, t, call.port].value += 1
            for t, _ in call.operations:
                model.operates[v, call.port, t].value += 1
        for call, following in pairwise(route.calls):
            model.moves[v, call.port, call.depart, following.port].value += 1
        model.exits[v, last.port, last.depart].value += 1
