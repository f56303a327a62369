"""Time: when each call starts and ends."""

from __future__ import annotations

import math

import pyomo.environ as pyo

from mirp.facts import handling_pace, windows_of

from .network import Network
from .notation import Model, Relation, Sum


def time_variables(model: Model, net: Network) -> None:
    """0 ≤ start[i,m] ≤ horizon [18];  end[i,m];  waits[v,i,m] before a call and lingers[v,i,m] in it, ≥ 0"""
    model.start = pyo.Var(model.NODES, bounds=lambda _, *n: (net.starts[n].earliest, net.starts[n].latest))
    model.end = pyo.Var(model.NODES, bounds=lambda _, *n: (net.starts[n].earliest, net.latest_end(n)))
    model.waits = pyo.Var(model.STOPS, bounds=(0, net.horizon))
    model.lingers = pyo.Var(model.STOPS, bounds=lambda _, v, i, m: (0, net.longest_stay[i] * net.may_linger(i)))

    @model.Expression(model.STOPS)
    def handling(model: Model, v: str, i: str, m: int) -> Sum:
        port, ship = net.instance.port(i), net.instance.ship(v)
        return sum(handling_pace(port, ship, k) * model.quantity[v, i, m, k] for k in net.products(v, i))

    @model.Expression(model.STOPS)
    def wash_time(model: Model, v: str, i: str, m: int) -> Sum:
        ship = net.instance.ship(v)
        holds = enumerate(ship.compartments, 1) if net.is_loading(i) else ()
        return sum(ship.wash_time_of(compartment) * model.washed[v, i, m, c] for c, compartment in holds)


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

    ready = end[i,m] + sailing + setup[j] + washing;  on an arc that is sailed, by big-M,
    start[j,n] ≥ ready,  and at a discharge call  waits[v,j,n] ≥ start[j,n] - ready
    """
    model.sailing_time = pyo.ConstraintList()
    model.call_start = pyo.Expression(model.STOPS, rule=lambda _, v, i, m: model.start[i, m])
    for v, j, n in net.stops:
        ship, start, span = net.instance.ship(v), model.start[j, n], net.starts[j, n]
        longest_wash = sum(map(ship.wash_time_of, ship.compartments)) if net.is_loading(j) else 0
        ways = [
            (
                model.sails[a],
                net.arcs[a],
                model.end[a[1:3]],
                net.starts[a[1:3]].earliest,
                net.latest_end(a[1:3]),
            )
            for a in net.into[v, j, n]
        ]
        if (v, j, n) in net.first_legs:
            ways.append(
                (model.begins[v, j, n], net.first_legs[v, j, n], ship.start_time, ship.start_time, ship.start_time)
            )
        for taken, way, leaves, earliest, latest in ways:
            passage = way.time + net.instance.port(j).setup_time
            ready = leaves + passage + model.wash_time[v, j, n]
            too_early = max(0, latest + passage + longest_wash - span.earliest)
            model.sailing_time.add(start >= ready - too_early * (1 - taken))
            if not net.is_loading(j) and (ship.demurrage_cost or ship.charter_cost):
                longest_wait = max(0, span.latest - earliest - passage)
                model.sailing_time.add(model.waits[v, j, n] >= start - ready - longest_wait * (1 - taken))


def berth_order(model: Model, net: Network) -> None:
    """Calls at a port start in the order of m, and at a single berth one ends before the next starts. [17]

    start[i,m] ≥ start[i,m-1];   start[i,m] ≥ end[i,m-1] - M (1 - used[i,m])
    """
    later = [(i, m) for i, m in net.nodes if m > 1]

    @model.Constraint(later)
    def starts_in_order(model: Model, i: str, m: int) -> Relation:
        return model.start[i, m] >= model.start[i, m - 1]

    @model.Constraint([(i, m) for i, m in later if not net.instance.port(i).is_concurrent])
    def one_ship_at_the_berth(model: Model, i: str, m: int) -> Relation:
        return model.start[i, m] >= model.end[i, m - 1] - net.longest_stay[i] * (1 - model.used[i, m])


def time_windows(model: Model, net: Network) -> None:
    """A call that is made starts in one window w, in some whole period.

    Σ_w in_window[i,m,w] = used[i,m]
    Σ_w open[w] in_window[i,m,w] ≤ start[i,m] - period · cycle[i,m] ≤ Σ_w close[w] in_window[i,m,w]
    """
    windows = {port.name: windows_of(port) for port in net.instance.ports}
    nodes = [(i, m) for i, m in net.nodes if windows[i]]
    model.in_window = pyo.Var([(i, m, w) for i, m in nodes for w in range(len(windows[i]))], domain=pyo.Binary)
    model.cycle = pyo.Var(nodes, domain=pyo.Integers, bounds=(0, 0))
    model.time_windows = pyo.ConstraintList()
    for i, m in nodes:
        period = net.instance.port(i).window_period or 0
        if period:
            # Cycle -1 is the night that began before time 0.
            model.cycle[i, m].bounds = (-int(windows[i][-1][1] >= period), math.floor(net.horizon / period))
        choices = [(model.in_window[i, m, w], *window) for w, window in enumerate(windows[i])]
        clock = model.start[i, m] - period * model.cycle[i, m]
        unless_unused = (period or net.horizon) * (1 - model.used[i, m])
        model.time_windows.add(sum(chosen for chosen, _, _ in choices) == model.used[i, m])
        model.time_windows.add(clock >= sum(opens * chosen for chosen, opens, _ in choices))
        model.time_windows.add(clock <= sum(closes * chosen for chosen, _, closes in choices) + unless_unused)
