"""Committed calls: rule 21. The letter t numbers a ship's commitments, and i is the port of commitment t."""

from __future__ import annotations

from collections.abc import Iterator

import pyomo.environ as pyo

from mirp.data.named import NamedShip
from mirp.problem import CommittedCall

from ..solvers.notation import Model, Sum, require
from .network import Network, Stop
from .orders import fills_an_order


def committed_route(model: Model, net: Network) -> None:
    """Each commitment is one of its port's calls. The first begins the route, and each other follows the one before.

    keeps[v,t,m] ∈ {0, 1};   Σ_m keeps[v,t,m] = 1;   keeps[v,1,m] = begins[v,i,m]
    Σ_n follows[v,t,m,n] = keeps[v,t-1,m];   Σ_m follows[v,t,m,n] = keeps[v,t,n];   follows ≤ sails
    """
    places = {(v, t): [stop[2] for stop in _stops(net, v, call)] for v, t, call in _commitments(net)}
    pairs = [(v, t, m, n) for v, t in places if t > 1 for m in places[v, t - 1] for n in places[v, t]]
    model.keeps = pyo.Var([(v, t, m) for v, t in places for m in places[v, t]], domain=pyo.Binary)
    model.follows = pyo.Var(pairs, bounds=(0, 1))
    model.committed_route = rules = pyo.ConstraintList()
    for v, t, call in _commitments(net):
        require(rules, sum(model.keeps[v, t, n] for n in places[v, t]) == 1)
        for n in places[v, t]:
            came = sum(model.follows[v, t, m, n] for m in places[v, t - 1]) if t > 1 else model.begins[v, call.port, n]
            rules.add(model.keeps[v, t, n] == came)
        for m in places.get((v, t - 1), ()):
            rules.add(model.keeps[v, t - 1, m] == sum(model.follows[v, t, m, n] for n in places[v, t]))
            for n in places[v, t]:
                arc = v, net.ships[v].committed[t - 2].port, m, call.port, n
                rules.add(model.follows[v, t, m, n] <= (model.sails[arc] if arc in net.arcs else 0))


def committed_times(model: Model, net: Network) -> None:
    """The call that keeps a commitment starts and ends when that says.

    |start[i,m] - committed start| ≤ M (1 - keeps[v,t,m]),  and the same for the end

    With `leeway` set to 1, committed figures may be missed by nearly as much as the verifier forgives.
    """
    model.leeway = pyo.Param(initialize=0, mutable=True)
    model.committed_times = pyo.ConstraintList()
    for v, t, call in _commitments(net):
        for stop in _stops(net, v, call):
            earliest, latest, free = net.earliest_start(stop), net.latest_end(stop[1:]), 1 - model.keeps[v, t, stop[2]]
            for time, due in ((model.call_start[stop], call.start), (model.call_end[stop], call.end)):
                if due is not None:
                    model.committed_times.add(time >= due - _forgiven(model, due) - max(0.0, due - earliest) * free)
                    model.committed_times.add(time <= due + _forgiven(model, due) + max(0.0, latest - due) * free)


def committed_compartments(model: Model, net: Network) -> None:
    """Commitments name compartments, so up to the last that has transfers, cargo is followed in each compartment.

    0 ≤ pledged[v,t,m,c,k] ≤ capacity[v,c] · keeps[v,t,m],  and at a loading call ≤ capacity[v,c] · stows[v,i,m,c,k]
    0 ≤ quantity[v,i,m,k] - Σ_c pledged[v,t,m,c,k] ≤ capacity[v] (visits[v,i,m] - keeps[v,t,m])
    0 ≤ cargo[v,c,k] + Σ_(u≤t) Σ_m ± pledged[v,u,m,c,k] ≤ capacity[v,c]
    """
    followed = [(v, t, call) for v, t, call in _commitments(net) if t <= pledged_calls(net.ships[v])]
    transfers = [
        (v, t, m, c, k) for v, t, call in followed for _, i, m in _stops(net, v, call) for c, k in net.holds(v, i)
    ]
    model.pledged = pyo.Var(transfers, domain=pyo.NonNegativeReals)
    model.committed_compartments = rules = pyo.ConstraintList()
    aboard: dict[tuple[str, int, str], Sum] = {}
    for v, t, call in followed:
        holds, loading = list(net.holds(v, call.port)), net.is_loading(call.port)
        for _, i, m in _stops(net, v, call):
            for c, k in holds:
                for listed in (model.keeps[v, t, m], *([model.stows[v, i, m, c, k]] if loading else [])):
                    rules.add(model.pledged[v, t, m, c, k] <= net.capacity(v, c, k) * listed)
            for k in net.cargoes(v, i):
                other = model.quantity[v, i, m, k] - sum(model.pledged[v, t, m, c, p] for c, p in holds if p == k)
                rules.add(other >= 0)
                rules.add(other <= net.ships[v].capacity * (model.visits[v, i, m] - model.keeps[v, t, m]))
        for c, k in holds:
            change = pledged(model, net, v, t, c, k) * (1 if loading else -1)
            aboard[v, c, k] = aboard.get((v, c, k), net.cargo(v, c, k)) + change
            require(rules, aboard[v, c, k] <= net.capacity(v, c, k) if loading else aboard[v, c, k] >= 0)


def committed_transfers(model: Model, net: Network) -> None:
    """The call lists the committed transfers and no others. One of zero still washes, or needs a laycan.

    Σ_m pledged[v,t,m,c,k] = committed quantity, or 0 if there is none
    if keeps[v,t,m] = 1:  stows[v,i,m,c,k] = 1 just for those listed,  and Σ_o fills[i,m,k,o] = 1 for their products
    """
    model.committed_transfers = rules = pyo.ConstraintList()
    for v, t, call in _commitments(net):
        if call.transfers is None:
            continue
        port, holds = net.ports[call.port], list(net.holds(v, call.port))
        listed = {(transfer.compartment, transfer.product): transfer.quantity for transfer in call.transfers}
        require(rules, all(hold in holds if port.loading else hold[1] in port.products for hold in listed))
        for hold in dict.fromkeys([*holds, *listed]):
            due, moved = listed.get(hold, 0.0), pledged(model, net, v, t, *hold)
            forgiven = _forgiven(model, due) if hold in listed and hold in holds else 0
            require(rules, moved <= due + forgiven)
            require(rules, moved >= due - forgiven)
        for _, i, m in _stops(net, v, call):
            if port.loading:
                for hold in holds:
                    stows = model.stows[v, i, m, *hold]
                    rules.add(model.keeps[v, t, m] <= (stows if hold in listed else model.visits[v, i, m] - stows))
            for k in dict.fromkeys(k for _, k in listed if k in port.orders):
                rules.add(model.keeps[v, t, m] <= fills_an_order(model, net, i, m, k))


def pledged_calls(ship: NamedShip) -> int:
    """How many of a ship's first calls have `pledged` quantities."""
    return max((t for t, call in enumerate(ship.committed, 1) if call.transfers is not None), default=0)


def pledged(model: Model, net: Network, v: str, t: int, c: int, k: str) -> Sum:
    """What commitment t moves of a product in a compartment, whichever of the port's calls keeps it."""
    calls = range(1, net.limits[net.ships[v].committed[t - 1].port] + 1)
    return sum(model.pledged[v, t, m, c, k] for m in calls if (v, t, m, c, k) in model.pledged)


def _forgiven(model: Model, figure: float) -> Sum:
    return model.leeway * 0.9 * (1e-6 * figure + 1e-4)


def _commitments(net: Network) -> Iterator[tuple[str, int, CommittedCall]]:
    return ((ship.name, t, call) for ship in net.ships.values() for t, call in enumerate(ship.committed, 1))


def _stops(net: Network, v: str, call: CommittedCall) -> list[Stop]:
    return [(v, call.port, m) for m in range(1, net.limits[call.port] + 1) if v in net.callers[call.port, m]]
