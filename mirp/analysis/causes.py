"""Plain causes that make an instance impossible. Each is a proof, whatever the number of calls.

The figures are those of `ProblemData`. The instance gives the names, and the way to write a time.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..data import NONE, ProblemData
from ..data.curves import DrainingSilo
from ..data.rows import OrderRow
from ..problem import Instance
from ..verifier.measures import figure
from .commitments import impossible_commitments
from .margins import beyond, leeway
from .needs import Need, needs_of
from .reach import Reach, bounds_hold
from .wording import between, moment


def find_causes(instance: Instance, reach: Reach) -> tuple[str, ...]:
    if not bounds_hold(instance):
        return ()
    causes = [*map(str, impossible_commitments(instance, reach.data)), *_stranded_cargo(instance, reach)]
    if instance.is_delivery:
        return (*causes, *_unreachable_demand(instance, reach))
    needs = needs_of(reach)
    hard_silos = [need for need in needs if need.silo.price is None and need.order is None]
    causes += _late_arrivals(instance, reach, hard_silos)
    causes += _long_closures(instance, reach.data, hard_silos)
    causes += _missed_orders(instance, reach, needs)
    return tuple(causes or _shortages(instance, reach, needs))


def _forgiven(silo: DrainingSilo) -> float:
    """More than the verifier's tolerances could excuse."""
    return 1e-4 * silo.capacity + 1e-2 * (1 + silo.rate)


def _why_never(instance: Instance, reach: Reach, p: int, k: int) -> str:
    port, product = instance.ports[p].name, instance.products[k]
    able = reach.admitted[:, p] & (reach.capacity[:, k] > 0)
    sources = reach.loading & reach.handled[:, k]
    if not reach.admitted[:, p].any():
        return f"no ship is admitted at {port}"
    if not able.any():
        return f"no ship admitted at {port} has a compartment for {product}"
    if not sources.any():
        return f"no port supplies {product}"
    if not reach.admitted[able][:, sources].any():
        return f"no ship that can bring it is admitted at a port that supplies {product}"
    return f"no ship can get there with {product}: legs are missing or the windows have closed"


def _late_arrivals(instance: Instance, reach: Reach, hard_silos: list[Need]) -> Iterator[str]:
    horizon = reach.data.horizon
    for need in hard_silos:
        p, k, silo = need.port, need.product, need.silo
        soonest = reach.soonest[p, k] * (1 - 1e-5)
        if silo.lost_before(soonest, horizon) > _forgiven(silo):
            loss = f"ends below its final minimum of {instance.products[k]}"
            if silo.runs_out() < horizon:
                loss = f"{_at_its_limit(instance, need)} at {moment(instance, silo.runs_out())}"
            arrival = f"the earliest ship arrives at {moment(instance, reach.soonest[p, k])}"
            why = arrival if soonest < math.inf else _why_never(instance, reach, p, k)
            yield f"{instance.ports[p].name} {loss}; {why}"


def _at_its_limit(instance: Instance, need: Need) -> str:
    return (
        f"{'is full of' if instance.ports[need.port].is_loading else 'runs out of'} {instance.products[need.product]}"
    )


def _long_closures(instance: Instance, data: ProblemData, hard_silos: list[Need]) -> Iterator[str]:
    """Every call ends by a closure, and its cargo must fit by then, so a silo has to last through on one filling."""
    for need in hard_silos:
        silo, port = need.silo, instance.ports[need.port].name
        for since, until in data.port_calendar(need.port).closures:
            flow = silo.drawn(since, max(since, min(until, data.horizon)))
            if flow > silo.span + _forgiven(silo) + silo.rate * leeway(until):
                yield (
                    f"{port} {_at_its_limit(instance, need)} while it is closed {between(instance, since, until)}: "
                    f"{figure(flow)} flows in that time, and the silo has room for {figure(silo.span)}"
                )


def _missed_orders(instance: Instance, reach: Reach, needs: list[Need]) -> Iterator[str]:
    for need in needs:
        p, k, order = need.port, need.product, need.order
        if order and order.hard and beyond(order.quantity, 0) and (why := _why_missed(instance, reach, p, k, order)):
            wants = f"{instance.ports[p].name} has ordered {figure(order.quantity)} of {instance.products[k]}"
            yield f"{wants} {between(instance, order.earliest, order.latest)}, but {why}"


def _why_missed(instance: Instance, reach: Reach, p: int, k: int, order: OrderRow) -> str | None:
    data = reach.data
    soonest, last = reach.soonest[p, k], min(order.latest, data.horizon)
    if beyond(order.earliest, data.horizon):
        return "that is after the horizon; extend the horizon, or give the order a loss_cost"
    if beyond(data.port_calendar(p).next_opening(order.earliest - leeway(order.earliest)), last):
        return "its windows and closures let no call start then"
    if soonest == math.inf:
        return _why_never(instance, reach, p, k)
    if beyond(soonest, last):
        return f"the earliest ship arrives at {moment(instance, soonest)}"
    able = np.flatnonzero(reach.admitted[:, p] & (reach.capacity[:, k] > 0)).tolist()
    if all(_is_away(data, v, max(soonest, order.earliest), last) for v in able):
        return "every ship that could bring it is in dry dock then, or past its end_time"
    return None


def _is_away(data: ProblemData, v: int, since: float, until: float) -> bool:
    docked = any(beyond(since, begins) and beyond(ends, until) for begins, ends in data.ship_calendar(v).outages)
    return docked or beyond(since, data.ships[v].end_time)


def _unreachable_demand(instance: Instance, reach: Reach) -> Iterator[str]:
    demand = reach.data.goods["demand"]
    for p, k in zip(*np.nonzero(demand > 1e-3), strict=True):
        wants = f"{instance.ports[p].name} needs {figure(demand[p, k])} of {instance.products[k]}"
        largest = reach.capacity[reach.admitted[:, p], k].max(initial=0)
        if not _can_deliver(reach, p, k):
            yield f"{wants}; {_why_never(instance, reach, p, k)}"
        elif not reach.data.split_deliveries and demand[p, k] > largest * (1 + 1e-5) + 1e-2:
            yield f"{wants} in a single call; the largest ship admitted holds {figure(largest)}"


def _can_deliver(reach: Reach, p: int, k: int) -> bool:
    linked = reach.handled[reach.sources, k] & np.isfinite(reach.from_source[:, p])
    can_load = (reach.admitted[:, reach.sources] & linked & np.isfinite(reach.from_start[:, reach.sources])).any(axis=1)
    has_cargo = can_load | (reach.data.aboard[:, k] > 0)
    return bool((reach.admitted[:, p] & (reach.capacity[:, k] > 0) & has_cargo).any())


def _stranded_cargo(instance: Instance, reach: Reach) -> Iterator[str]:
    data = reach.data
    for v in np.flatnonzero((data.aboard > 1e-3).any(axis=1)).tolist():
        ship, name, products = data.ships[v], instance.ships[v].name, np.flatnonzero(data.aboard[v] > 1e-3).tolist()
        docks = [since for since, until in data.ship_calendar(v).outages if beyond(until, ship.start_time)]
        ends = {" by its end_time": ship.end_time}
        ends |= {f" before its outage at {moment(instance, since)}": since for since in docks[:1]}
        starts = {" by the horizon": math.inf if data.is_delivery else data.horizon} | ends
        first_start, pumping, stranded = math.inf, 0.0, False
        for k in products:
            takers = reach.admitted[v] & reach.handled[:, k] & ~reach.loading & np.isfinite(reach.from_start[v])
            arrival = ship.start_time + data.sailing(v).time(reach.from_start[v, takers].min(initial=math.inf))
            by = min(starts, key=starts.__getitem__)
            if not takers.any() or beyond(arrival, starts[by]):
                by, stranded = by if takers.any() else "", True
                yield f"{name} starts with {instance.products[k]} aboard, and can reach no port that takes it{by}"
            else:
                first_start = min(first_start, arrival + data.ports["setup"][takers].min())
                pumping += data.aboard[v, k] * data.paces(v)[takers, k].min()
        by = min(ends, key=ends.__getitem__)
        if not (stranded or data.is_delivery) and beyond(first_start + pumping, ends[by]):
            work = f"{instance.units.after(figure(pumping), 'time')} from {moment(instance, first_start)}"
            yield f"{name} starts with cargo aboard that cannot be discharged{by}: pumping it out takes {work}"


def _shortages(instance: Instance, reach: Reach, needs: list[Need]) -> Iterator[str]:
    """Totals over all the silos with hard limits, and the orders that must be met."""
    data, loading = reach.data, reach.loading
    least, most = np.zeros(data.goods.shape), np.zeros(data.goods.shape)
    for need in needs:
        at, margin = (need.port, need.product), leeway(need.quantity) if need.order else _forgiven(need.silo)
        most[at] += need.quantity if need.order else need.silo.most_moved(data.horizon) + margin
        if need.silo.price is None:
            least[at] += max(0.0, need.quantity - margin)
    unlimited = (reach.handled & (data.goods["silo"] == NONE))[loading].any(axis=0)
    stored = data.silos[~data.silos["ordered"] & (data.ports["single_berth"] & ~loading)[data.silos["port"]]]
    for k, product in enumerate(instance.products):
        demand, supply = least[~loading, k].sum(), most[loading, k].sum() + data.aboard[:, k].sum()
        if not unlimited[k] and demand > supply:
            yield f"the ports need {figure(demand)} of {product}, and only {figure(supply)} is produced or aboard"
        surplus, room = least[loading, k].sum(), most[~loading, k].sum()
        if k in stored["product"]:
            # A ship's last call may go on past the horizon, so each ship can take one more cargo away.
            room += reach.capacity[:, k].sum()
        if surplus > room:
            yield f"{figure(surplus)} of {product} must be lifted, and the discharge ports can take only {figure(room)}"
    fleet = sum(capacity * reach.most_voyages(v) for v, capacity in enumerate(data.ships["capacity"])) * (1 + 1e-5)
    if (demand := least[~loading].sum()) > fleet + data.aboard.sum():
        fleet += data.aboard.sum()
        yield f"the ports need {figure(demand)} in all; on the shortest voyages the fleet could carry {figure(fleet)}"
    elif (surplus := least[loading].sum()) > fleet:
        yield f"{figure(surplus)} must be lifted in all; on the shortest voyages the fleet could carry {figure(fleet)}"
