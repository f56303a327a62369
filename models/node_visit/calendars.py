"""When ports and ships are available: rules 18 to 20. The letter s numbers a port's closures or a ship's outages."""

from __future__ import annotations

import pyomo.environ as pyo

from mirp.analysis.stays import may_queue

from ..solvers.notation import Model, Sum
from .network import Network, Stop


def closures(model: Model, net: Network) -> None:
    """A call that is made ends before a closure, or starts after it.

    start[i,m] ≥ to[s] · reopened[i,m,s];   end[i,m] ≤ from[s] + M (reopened[i,m,s] + 1 - used[i,m])
    """
    spans = {
        (i, m, s): (closes, reopens)
        for i, m in net.nodes
        for s, (closes, reopens) in enumerate(net.ports[i].calendar.closures, 1)
        if net.callers[i, m] and closes < net.latest_end((i, m)) and reopens > net.starts[i, m].earliest
    }
    model.reopened = pyo.Var(list(spans), domain=pyo.Binary)
    model.closures = pyo.ConstraintList()
    for (i, m, s), span in spans.items():
        # The times of a shared call are the same for every ship.
        _one_side(
            model, net, model.closures, (net.callers[i, m][0], i, m), span, model.reopened[i, m, s], model.used[i, m]
        )


def berth_counts(model: Model, net: Network) -> None:
    """Calls can be shared out among B berths exactly if each starts with fewer than B earlier ones alongside.

    end[i,m] ≤ start[i,n] + M (alongside[i,m,n] + 1 - used[i,n])  for m < n;   Σ_m alongside[i,m,n] ≤ B - 1
    """
    ports = [port for port in net.ports.values() if not port.single_berth and may_queue(net, port)]
    berths = {port.name: port.berths for port in ports if port.berths}
    crowded = [(i, n) for i, n in net.nodes if i in berths and n > berths[i]]
    model.alongside = pyo.Var([(i, m, n) for i, n in crowded for m in range(1, n)], domain=pyo.Binary)
    model.berth_counts = pyo.ConstraintList()
    for i, m, n in model.alongside:
        excused = model.alongside[i, m, n] + 1 - model.used[i, n]
        model.berth_counts.add(model.end[i, m] <= model.start[i, n] + net.longest_stay[i] * excused)
    for i, n in crowded:
        model.berth_counts.add(sum(model.alongside[i, m, n] for m in range(1, n)) <= berths[i] - 1)


def outages(model: Model, net: Network) -> None:
    """A call lies before or after each of its ship's outages, and all of a voyage on the same side.

    start[i,m] ≥ to[s] · resumed[v,i,m,s];   end[i,m] ≤ from[s] + M (resumed[v,i,m,s] + 1 - visits[v,i,m])
    resumed[v,j,n,s] ≤ resumed[v,i,m,s] + 1 - sails[v,i,m,j,n]  on a laden arc
    resumed[v,j,n,s] ≤ visits[v,j,n], less begins[v,j,n] if the ship starts with cargo
    """
    spans = {(*stop, s): span for stop in net.stops for s, span in enumerate(net.ships[stop[0]].calendar.outages, 1)}
    model.resumed = pyo.Var(list(spans), domain=pyo.Binary)
    model.outages = rules = pyo.ConstraintList()
    for (v, j, n, s), span in spans.items():
        resumed, visits = model.resumed[v, j, n, s], model.visits[v, j, n]
        _one_side(model, net, rules, (v, j, n), span, resumed, visits)
        rules.add(resumed <= visits - int(net.ships[v].laden) * model.begins[v, j, n])
        for arc in filter(net.is_laden, net.into[v, j, n]):
            rules.add(resumed <= model.resumed[*arc[:3], s] + 1 - model.sails[arc])


def pauses_in_outages(model: Model, net: Network) -> None:
    """On the way to load, a ship also needs the time of the outages that it passes.

    off_hire[v,i,m] = Σ_s length[s] · resumed[v,i,m,s];  on an arc in ballast that is sailed, by big-M,
    start[j,n] - off_hire[v,j,n] ≥ end[i,m] - off_hire[v,i,m] + sailing + slowing + setup[j] + washing
    """
    model.pauses_in_outages = pyo.ConstraintList()
    for stop in (stop for stop in net.stops if net.is_loading(stop[1])):
        ship = net.ships[stop[0]]
        lengths = {s: until - max(since, ship.start_time) for s, (since, until) in enumerate(ship.calendar.outages, 1)}
        if not lengths:
            continue
        # Each way has its variable, when the ship is ready if it never stops, and the latest that this can be.
        ways = [(model.begins[stop], *[net.first_ready(stop)] * 2)] if stop in net.first_legs else []
        for arc in (arc for arc in net.into[stop] if not net.is_laden(arc)):
            ready = model.call_end[arc[:3]] - _off_hire(model, arc[:3], lengths) + net.passage(arc)
            ways.append((model.sails[arc], ready, net.latest_end(arc[1:3]) + net.passage(arc)))
        start = model.call_start[stop] - _off_hire(model, stop, lengths) - model.slowing[stop] - model.wash_time[stop]
        soonest = (
            net.earliest_start(stop) - sum(lengths.values()) - net.longest_slowing(stop) - net.longest_wash(ship.name)
        )
        for taken, ready, latest in ways:
            model.pauses_in_outages.add(start >= ready - max(0.0, latest - soonest) * (1 - taken))


def end_times(model: Model, net: Network) -> None:
    """A ship's calls end by its end_time.

    end[i,m] ≤ end_time[v] + M (1 - visits[v,i,m])
    """
    model.end_times = pyo.ConstraintList()
    for stop in net.stops:
        if (last := net.ships[stop[0]].end_time) < (latest := net.latest_end(stop[1:])):
            model.end_times.add(model.call_end[stop] <= last + (latest - last) * (1 - model.visits[stop]))


def _off_hire(model: Model, stop: Stop, lengths: dict[int, float]) -> Sum:
    return sum(length * model.resumed[*stop, s] for s, length in lengths.items())


def _one_side(
    model: Model, net: Network, rules: pyo.ConstraintList, stop: Stop, span: tuple[float, float], after: Sum, made: Sum
) -> None:
    """A call that is `made` starts `after` the span, or else ends before it."""
    earliest, latest = net.earliest_start(stop), net.latest_end(stop[1:])
    rules.add(model.call_start[stop] >= earliest + max(0.0, span[1] - earliest) * after)
    rules.add(model.call_end[stop] <= span[0] + max(0.0, latest - span[0]) * (after + 1 - made))
