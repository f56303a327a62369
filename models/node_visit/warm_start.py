"""Give every variable of a node-visit model a value that describes a known plan."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import Any

from mirp.methods import Run
from mirp.problem import Call, Plan

from ..solvers.highs import solve_with_highs
from ..solvers.notation import Model
from .network import Network, Stop

# Times that agree to this many decimals differ only by rounding.
SAME_TIME = 7


def set_values(model: Model, plan: Plan, run: Run) -> bool:
    """Fix the plan's calls and stowage, and solve for the rest. False if the model cannot express the plan."""
    net: Network = model.network
    routes = _stops(net, plan)
    chosen: dict[Any, list[Any]] = {
        model.visits: [stop for route in routes for stop, _ in route],
        model.begins: [route[0][0] for route in routes],
        model.ends: [route[-1][0] for route in routes],
        model.sails: [(*a, *b[1:]) for route in routes for (a, _), (b, _) in pairwise(route)],
        model.stows: [
            (*stop, transfer.compartment, transfer.product)
            for route in routes
            for stop, call in route
            for transfer in call.transfers
            if net.is_loading(call.port)
        ],
    }
    if any(index not in variable for variable, indices in chosen.items() for index in indices):
        return False
    for variable, indices in chosen.items():
        variable.fix(0)
        for index in indices:
            variable[index].fix(1)
    found = solve_with_highs(model, run.quietly())
    for variable in chosen:
        variable.unfix()
    return found.cost is not None


def _stops(net: Network, plan: Plan) -> list[list[tuple[Stop, Call]]]:
    """Number the calls at each port in order of time, or at a private port each ship's own."""
    queues = defaultdict(list)
    for route in plan.routes:
        for turn, call in enumerate(route.calls):
            start, end = call.start or 0, call.end or 0
            # An instant call goes before a longer one that starts with it, and so needs no berth of its own.
            time = (round(start, SAME_TIME), end) if not net.ports[call.port].single_berth else (start + end,)
            queues[call.port, route.ship if call.port in net.private else ""].append((time, route.ship, turn))
    numbers = {(ship, turn): m for queue in queues.values() for m, (_, ship, turn) in enumerate(sorted(queue), 1)}
    return [
        [((route.ship, call.port, numbers[route.ship, turn]), call) for turn, call in enumerate(route.calls)]
        for route in plan.routes
        if route.calls
    ]
