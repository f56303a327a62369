"""Rates in steps: rule 15. What a silo has drawn by a time is then piecewise linear in that time."""

from __future__ import annotations

from itertools import pairwise

import pyomo.environ as pyo

from ..solvers.notation import Model, Sum
from .network import Network


def rate_steps(model: Model, net: Network) -> None:
    """A call's start, and at a single berth its end, is the sum of the time spent in each step s, filled in order.

    start[i,m] = earliest + Σ_s spent[i,m,start,s];   past[i,m,start,s] ∈ {0, 1}
    length[s] · past[i,m,start,s] ≤ spent[i,m,start,s] ≤ length[s] · past[i,m,start,s-1]
    """
    moments = [(i, m, moment) for i, m in net.nodes for moment in ("start", "end")]
    steps = {at: found for at in moments if len(found := _steps(net, *at)) > 1}
    lengths = {(*at, s): until - since for at in steps for s, (since, until) in enumerate(steps[at], 1)}
    model.spent = pyo.Var(list(lengths), bounds=lambda _, *step: (0, lengths[step]))
    model.past = pyo.Var([(*at, s) for at in steps for s in range(1, len(steps[at]))], domain=pyo.Binary)
    model.rate_steps = pyo.ConstraintList()
    for at, own in steps.items():
        spent = sum(model.spent[*at, s] for s in range(1, len(own) + 1))
        model.rate_steps.add(_time(model, *at) == own[0][0] + spent)
        for s in range(1, len(own)):
            model.rate_steps.add(model.spent[*at, s] >= lengths[*at, s] * model.past[*at, s])
            model.rate_steps.add(model.spent[*at, s + 1] <= lengths[*at, s + 1] * model.past[*at, s])


def drawn_by(model: Model, net: Network, i: str, m: int, k: str, moment: str = "start") -> Sum:
    """What a silo has consumed or produced by call m's start or end. Call 0 is time 0, and the last the horizon."""
    silo = net.silos[i, k]
    if not 0 < m <= net.limits[i]:
        return silo.flowed_by(net.horizon if m else 0.0)
    steps = _steps(net, i, m, moment)
    if len(steps) == 1:
        return silo.piece_at(steps[0][0]).flowed_by(_time(model, i, m, moment))
    flows = (silo.piece_at(since).rate * model.spent[i, m, moment, s] for s, (since, _) in enumerate(steps, 1))
    return silo.flowed_by(steps[0][0]) + sum(flows)


def _time(model: Model, i: str, m: int, moment: str) -> Sum:
    return model.start[i, m] if moment == "start" else model.end[i, m]


def _steps(net: Network, i: str, m: int, moment: str) -> list[tuple[float, float]]:
    """The times at which the moment may fall, cut wherever a silo of the port changes its rate."""
    port, starts = net.ports[i], net.starts[i, m]
    if moment == "end" and not port.single_berth:
        return []
    latest = starts.latest if moment == "start" else net.latest_end((i, m))
    changes = {piece.since for silo in port.silos.values() for piece in silo.pieces}
    return list(pairwise([starts.earliest, *sorted(t for t in changes if starts.earliest < t < latest), latest]))
