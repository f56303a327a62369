"""Plain causes that make an instance impossible. Each is a proof, whatever the number of calls."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..problem import Instance, Order, Ship, Silo
from ..verifier.measures import figure
from .commitments import impossible_commitments
from .facts import next_opening, outages_of, sailing_terms
from .margins import beyond, leeway
from .needs import DrainingSilo
from .reach import Reach
from .wording import between, moment


def find_causes(instance: Instance, reach: Reach) -> tuple[str, ...]:
    causes = [*map(str, impossible_commitments(instance)), *_stranded_cargo(instance, reach)]
    if instance.is_delivery:
        return (*causes, *_unreachable_demand(instance, reach))
    causes += (*_late_arrivals(instance, reach), *_long_closures(instance), *_missed_orders(instance, reach))
    return tuple(causes or _shortages(instance, reach))


def needed(instance: Instance, hard_only: bool = False) -> np.ndarray:
    """[port, product]: the least that ships must move for nothing to be lost."""
    needs = np.zeros((len(instance.ports), len(instance.products)))
    for p, port in enumerate(instance.ports):
        for product, quantity in (port.demand or {}).items():
            needs[p, instance.products.index(product)] = quantity
        for silo in (silo for silo in port.silos if silo.is_hard or not hard_only):
            need = DrainingSilo.of(silo).need(instance.horizon or 0) - hard_only * _forgiven(silo)
            needs[p, instance.products.index(silo.product)] = max(0.0, need)
        for order in (order for order in port.orders if order.loss_cost is None or not hard_only):
            need = order.quantity - hard_only * leeway(order.quantity)
            needs[p, instance.products.index(order.product)] += max(0.0, need)
    return needs


def _forgiven(silo: Silo) -> float:
    """More than the verifier's tolerances could excuse."""
    return 1e-4 * silo.capacity + 1e-2 * (1 + silo.peak_rate)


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


def _late_arrivals(instance: Instance, reach: Reach) -> Iterator[str]:
    horizon = instance.horizon or 0.0
    for p, port in enumerate(instance.ports):
        for silo in (silo for silo in port.silos if silo.is_hard):
            k, draining = instance.products.index(silo.product), DrainingSilo.of(silo)
            soonest = reach.soonest[p, k] * (1 - 1e-5)
            if draining.lost_before(soonest, horizon) > _forgiven(silo):
                loss = f"ends below its final minimum of {silo.product}"
                if draining.runs_out() < horizon:
                    loss = f"{_at_its_limit(silo)} at {moment(instance, draining.runs_out())}"
                arrival = f"the earliest ship arrives at {moment(instance, reach.soonest[p, k])}"
                yield f"{port.name} {loss}; {arrival if soonest < math.inf else _why_never(instance, reach, p, k)}"


def _at_its_limit(silo: Silo) -> str:
    return f"{'runs out of' if silo.consumption else 'is full of'} {silo.product}"


def _long_closures(instance: Instance) -> Iterator[str]:
    """Every call ends by a closure, and its cargo must fit by then, so a silo has to last through on one filling."""
    for port in (port for port in instance.ports if port.closures):
        for silo in (silo for silo in port.silos if silo.is_hard):
            draining = DrainingSilo.of(silo)
            for since, until in port.closures:
                flow = draining.drawn(since, max(since, min(until, instance.horizon or 0.0)))
                if flow > draining.span + _forgiven(silo) + draining.rate * leeway(until):
                    yield (
                        f"{port.name} {_at_its_limit(silo)} while it is closed {between(instance, since, until)}: "
                        f"{figure(flow)} flows in that time, and the silo has room for {figure(draining.span)}"
                    )


def _missed_orders(instance: Instance, reach: Reach) -> Iterator[str]:
    for p, port in enumerate(instance.ports):
        for order in port.orders:
            must_be_met = order.loss_cost is None and beyond(order.quantity, 0)
            if must_be_met and (why := _why_missed(instance, reach, p, order)):
                wants = f"{port.name} has ordered {figure(order.quantity)} of {order.product}"
                yield f"{wants} {between(instance, order.earliest, order.latest)}, but {why}"


def _why_missed(instance: Instance, reach: Reach, p: int, order: Order) -> str | None:
    port, k, horizon = instance.ports[p], instance.products.index(order.product), instance.horizon or 0.0
    soonest, last = reach.soonest[p, k], min(order.latest, horizon)
    if beyond(order.earliest, horizon):
        return "that is after the horizon; extend the horizon, or give the order a loss_cost"
    if beyond(next_opening(port, order.earliest - leeway(order.earliest)), last):
        return "its windows and closures let no call start then"
    if soonest == math.inf:
        return _why_never(instance, reach, p, k)
    if beyond(soonest, last):
        return f"the earliest ship arrives at {moment(instance, soonest)}"
    able = (instance.ships[v] for v in np.flatnonzero(reach.admitted[:, p] & (reach.capacity[:, k] > 0)))
    if all(_is_away(ship, max(soonest, order.earliest), last) for ship in able):
        return "every ship that could bring it is in dry dock then, or past its end_time"
    return None


def _is_away(ship: Ship, since: float, until: float) -> bool:
    gone = ship.end_time is not None and beyond(since, ship.end_time)
    return gone or any(beyond(since, begins) and beyond(ends, until) for begins, ends in ship.outages)


def _unreachable_demand(instance: Instance, reach: Reach) -> Iterator[str]:
    needs = needed(instance)
    for p, k in zip(*np.nonzero(needs > 1e-3), strict=True):
        wants = f"{instance.ports[p].name} needs {figure(needs[p, k])} of {instance.products[k]}"
        largest = reach.capacity[reach.admitted[:, p], k].max(initial=0)
        if not _can_deliver(reach, p, k):
            yield f"{wants}; {_why_never(instance, reach, p, k)}"
        elif not instance.rules.split_deliveries and needs[p, k] > largest * (1 + 1e-5) + 1e-2:
            yield f"{wants} in a single call; the largest ship admitted holds {figure(largest)}"


def _can_deliver(reach: Reach, p: int, k: int) -> bool:
    linked = reach.handled[reach.sources, k] & np.isfinite(reach.from_source[:, p])
    can_load = (reach.admitted[:, reach.sources] & linked & np.isfinite(reach.from_start[:, reach.sources])).any(axis=1)
    return bool((reach.admitted[:, p] & (reach.capacity[:, k] > 0) & (can_load | (reach.aboard[:, k] > 0))).any())


def _stranded_cargo(instance: Instance, reach: Reach) -> Iterator[str]:
    for v, k in zip(*np.nonzero(reach.aboard > 1e-3), strict=True):
        ship, horizon = instance.ships[v], math.inf if instance.horizon is None else instance.horizon
        takers = reach.admitted[v] & reach.handled[:, k] & ~reach.loading & np.isfinite(reach.from_start[v])
        nearest = reach.from_start[v, takers].min(initial=math.inf)
        arrival = ship.start_time + sailing_terms(instance, ship, ballast=False).time(nearest)
        limits = {" by the horizon": horizon, " by its end_time": math.inf if ship.end_time is None else ship.end_time}
        docks = [since for since, until in outages_of(ship) if beyond(until, ship.start_time)]
        limits |= {f" before its outage at {moment(instance, since)}": since for since in docks[:1]}
        by = min(limits, key=limits.__getitem__)
        if not takers.any() or beyond(arrival, limits[by]):
            by = by if takers.any() else ""
            yield f"{ship.name} starts with {instance.products[k]} aboard, and can reach no port that takes it{by}"


def _shortages(instance: Instance, reach: Reach) -> Iterator[str]:
    """Totals over all the silos with hard limits, and the orders that must be met."""
    horizon, needs = instance.horizon or 0.0, needed(instance, hard_only=True)
    for k, product in enumerate(instance.products):
        silos = [(port, silo) for port in instance.ports for silo in port.silos if silo.product == product]
        demand, surplus = needs[~reach.loading, k].sum(), needs[reach.loading, k].sum()
        made = sum(DrainingSilo.of(s).most_moved(horizon) + _forgiven(s) for _, s in silos if s.production)
        if not any(product in port.supplies for port in instance.ports) and demand > made + reach.aboard[:, k].sum():
            supply = figure(made + reach.aboard[:, k].sum())
            yield f"the ports need {figure(demand)} of {product}, and only {supply} is produced or aboard"
        # A ship's last call may go on past the horizon, so each ship can take one more cargo away.
        room = sum(DrainingSilo.of(s).most_moved(horizon) + _forgiven(s) for _, s in silos if s.consumption)
        room += reach.capacity[:, k].sum() * any(s.consumption and not port.is_concurrent for port, s in silos)
        room += sum(order.quantity for port in instance.ports for order in port.orders_by_product.get(product, ()))
        if surplus > room:
            yield f"{figure(surplus)} of {product} must be lifted, and the discharge ports can take only {figure(room)}"
    most = sum(ship.capacity * reach.most_voyages(v) for v, ship in enumerate(instance.ships)) * (1 + 1e-5)
    if (demand := needs[~reach.loading].sum()) > most + reach.aboard.sum():
        most += reach.aboard.sum()
        yield f"the ports need {figure(demand)} in all; on the shortest voyages the fleet could carry {figure(most)}"
    elif (surplus := needs[reach.loading].sum()) > most:
        yield f"{figure(surplus)} must be lifted in all; on the shortest voyages the fleet could carry {figure(most)}"
