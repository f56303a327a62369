"""Time: when each call starts and ends."""

from __future__ import annotations

import math

import pyomo.environ as pyo

from ..solvers.notation import Model, Relation, Sum
from .network import Network, Node, Span, Stop


def time_variables(model: Model, net: Network) -> None:
    """0 ≤ start[i,m] ≤ horizon [18];  end[i,m];  waits[v,i,m] before a call and lingers[v,i,m] in it, ≥ 0"""
    model.start = pyo.Var(model.NODES, bounds=lambda _, *n: (net.starts[n].earliest, net.starts[n].latest))
    model.end = pyo.Var(model.NODES, bounds=lambda _, *n: (net.starts[n].earliest, net.latest_end(n)))
    model.waits = pyo.Var(model.STOPS, bounds=(0, net.horizon))
    model.lingers = pyo.Var(model.STOPS, bounds=lambda _, v, i, m: (0, net.longest_stay[i] * net.may_linger(i)))

    @model.Expression(model.STOPS)
    def handling(model: Model, v: str, i: str, m: int) -> Sum:
        port, ship = net.ports[i], net.ships[v]
        return sum(ship.pace_at(port, k) * model.quantity[v, i, m, k] for k in net.cargoes(v, i))

    own = [stop for stop in net.stops if stop[1] in net.private]
    model.own_start = pyo.Var(own, bounds=lambda _, *stop: (net.earliest_start(stop), net.horizon))

    @model.Expression(model.STOPS)
    def call_start(model: Model, v: str, i: str, m: int) -> Sum:
        return model.own_start[v, i, m] if i in net.private else model.start[i, m]

    @model.Expression(model.STOPS)
    def call_end(model: Model, v: str, i: str, m: int) -> Sum:
        return model.own_start[v, i, m] + model.handling[v, i, m] if i in net.private else model.end[i, m]

    @model.Expression(model.STOPS)
    def wash_time(model: Model, v: str, i: str, m: int) -> Sum:
        ship = net.ships[v]
        holds = enumerate(ship.compartments, 1) if net.is_loading(i) else ()
        return sum(compartment.wash_time * model.washed[v, i, m, c] for c, compartment in holds)


def call_duration(model: Model, net: Network) -> None:
    """A call lasts its handling time, plus any lingering.

    end[i,m] = start[i,m] + Σ_v (Σ_(c,k) moved[v,i,m,c,k] / rate + lingers[v,i,m])
    """

    @model.Constraint(model.NODES)
    def call_duration(model: Model, i: str, m: int) -> Relation:
        stay = sum(model.handling[v, i, m] + model.lingers[v, i, m] for v in net.callers[i, m])
        return model.end[i, m] == model.start[i, m] + stay

    @model.Constraint(model.STOPS)
    def only_the_caller_lingers(model: Model, v: str, i: str, m: int) -> Relation:
        return model.lingers[v, i, m] <= net.longest_stay[i] * model.visits[v, i, m]


def sailing_time(model: Model, net: Network) -> None:
    """A call starts once its ship is ready, and the difference is waiting. [19]

    ready = end[i,m] + (sailing + setup[j]) sails[v,i,m,j,n] + slowing + washing;  on an arc that is sailed, by big-M,
    start[j,n] ≥ ready,  and if it is laden  waits[v,j,n] ≥ start[j,n] - ready
    """
    model.sailing_time = pyo.ConstraintList()
    for arc in net.arcs:
        origin, stop = arc[:3], (arc[0], arc[3], arc[4])
        ready = model.call_end[origin] + net.passage(arc) * model.sails[arc]
        leaves = Span(net.earliest_start(origin), net.latest_end(origin[1:]))
        _arrive(model, net, stop, ready, leaves, model.sails[arc], net.is_laden(arc))
    for stop in net.first_legs:
        ready = net.first_ready(stop)
        _arrive(model, net, stop, ready, Span(ready, ready), model.begins[stop], not net.is_loading(stop[1]))


def _arrive(model: Model, net: Network, stop: Stop, ready: Sum, idle: Span, taken: Sum, laden: bool) -> None:
    """Unless the way is `taken`, `ready` lies in the `idle` span."""
    ship, start = net.ships[stop[0]], model.call_start[stop]
    longest = net.longest_wash(ship.name) * net.is_loading(stop[1]) + net.longest_slowing(stop)
    too_early = max(0, idle.latest + longest - net.earliest_start(stop))
    ready = ready + model.slowing[stop] + model.wash_time[stop]
    model.sailing_time.add(start >= ready - too_early * (1 - taken))
    if laden and (ship.demurrage or ship.charter):
        longest_wait = max(0, net.starts[stop[1:]].latest - idle.earliest)
        model.sailing_time.add(model.waits[stop] >= start - ready - longest_wait * (1 - taken))


def own_loading_calls(model: Model, net: Network) -> None:
    """Where ships do not hinder each other, their order does not matter, and each counts its own calls.

    visits[v,i,m] ≤ visits[v,i,m-1];   call_start[v,i,m] ≥ call_start[v,i,m-1];   Σ visits ≤ cap
    """
    model.own_loading_calls = pyo.ConstraintList()
    for v, i, m in (stop for stop in net.stops if stop[1] in net.private and stop[2] > 1):
        model.own_loading_calls.add(model.visits[v, i, m] <= model.visits[v, i, m - 1])
        model.own_loading_calls.add(model.call_start[v, i, m] >= model.call_start[v, i, m - 1])
        model.begins[v, i, m].setub(0)
    for i in sorted({i for _, i, _ in net.stops if i in net.private}):
        model.own_loading_calls.add(sum(model.calls[ship.name, i] for ship in net.ships.values()) <= net.limits[i])


def berth_order(model: Model, net: Network) -> None:
    """Calls at a port start in the order of m, and at a single berth one ends before the next starts. [17]

    start[i,m] ≥ start[i,m-1];   start[i,m] ≥ end[i,m-1] - M (1 - used[i,m])
    """
    later = [(i, m) for i, m in net.nodes if m > 1]

    @model.Constraint(later)
    def starts_in_order(model: Model, i: str, m: int) -> Relation:
        return model.start[i, m] >= model.start[i, m - 1]

    @model.Constraint([(i, m) for i, m in later if net.ports[i].single_berth])
    def one_ship_at_the_berth(model: Model, i: str, m: int) -> Relation:
        return model.start[i, m] >= model.end[i, m - 1] - net.longest_stay[i] * (1 - model.used[i, m])


def time_windows(model: Model, net: Network) -> None:
    """A call that is made starts in one window w, in some whole period.

    Σ_w in_window[i,m,w] = used[i,m]
    Σ_w open[w] in_window[i,m,w] ≤ start[i,m] - period · cycle[i,m] ≤ Σ_w close[w] in_window[i,m,w]
    """
    nodes = [(i, m) for i, m in net.nodes if net.ports[i].calendar.windows]
    model.in_window, model.cycle = _window_variables(net, nodes)
    model.time_windows = pyo.ConstraintList()
    for node in nodes:
        choice = model.in_window, model.cycle
        _keep_in_window(model, net, model.time_windows, node, model.start[node], net.horizon, *choice)


def leaving_windows(model: Model, net: Network) -> None:
    """Where a port asks for it, a call ends in a window too, which need not be that of its start.

    Σ_w leaves_in[i,m,w] = used[i,m]
    Σ_w open[w] leaves_in[i,m,w] ≤ end[i,m] - period · leaving_cycle[i,m] ≤ Σ_w close[w] leaves_in[i,m,w]
    """
    nodes = [(i, m) for i, m in net.nodes if net.ports[i].leave_in_window]
    model.leaves_in, model.leaving_cycle = _window_variables(net, nodes)
    model.leaving_windows = pyo.ConstraintList()
    for node in nodes:
        choice = model.leaves_in, model.leaving_cycle
        _keep_in_window(model, net, model.leaving_windows, node, model.end[node], net.latest_end(node), *choice)


def _window_variables(net: Network, nodes: list[Node]) -> tuple[pyo.Var, pyo.Var]:
    choices = [(i, m, w) for i, m in nodes for w in range(len(net.ports[i].calendar.windows))]
    return pyo.Var(choices, domain=pyo.Binary), pyo.Var(nodes, domain=pyo.Integers, bounds=(0, 0))


def _keep_in_window(
    model: Model,
    net: Network,
    rules: pyo.ConstraintList,
    node: Node,
    time: Sum,
    latest: float,
    chosen: pyo.Var,
    cycle: pyo.Var,
) -> None:
    windows, period, _ = net.ports[node[0]].calendar
    if period:
        # Cycle -1 is the night that began before time 0.
        cycle[node].bounds = (-int(windows[-1][1] >= period), math.floor(latest / period))
    choices = [(chosen[*node, w], *window) for w, window in enumerate(windows)]
    clock, unless_unused = time - period * cycle[node], (period or latest) * (1 - model.used[node])
    rules.add(sum(taken for taken, _, _ in choices) == model.used[node])
    rules.add(clock >= sum(opens * taken for taken, opens, _ in choices))
    rules.add(clock <= sum(closes * taken for taken, _, closes in choices) + unless_unused)
