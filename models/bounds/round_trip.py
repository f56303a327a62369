"""A lower bound at any size: a linear program in the quantity that each ship brings to each port.

A voyage is at least as long as the round trip to any of its ports, and so at least as long as those
round trips weighted by each port's share of the ship. That gives every unit a least cost and a least
share of its ship's time, however many calls there are.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from mirp.analysis.facts import best_terms, handling_pace, sailing_terms, working_time
from mirp.analysis.needs import Need, needs_of
from mirp.analysis.reach import Reach
from mirp.problem import Instance, Port, Ship

from ..solvers.program import Program, each, quiet_highs, solve_linear

# Even when time is up, a small instance gets its bound.
LEAST_SECONDS = 0.01


@dataclass(frozen=True)
class RoundTrips:
    """Any plan costs at least `cost`, plus a need's surcharge for each unit that it loses beyond `lost`.

    The surcharges are reduced costs: the price of a lost unit, less what it would have cost to bring it.
    """

    cost: float
    surcharges: dict[Need, float]


def round_trip_bound(instance: Instance, reach: Reach, seconds: float) -> RoundTrips | None:
    """None if the program is not solved in time, or is infeasible.

    Each need is met or lost, each ship's time suffices, and the cargo aboard at the start is not exceeded.
    """
    needs = needs_of(instance, reach.soonest)
    unavoidable = sum(need.lost * (need.silo.price or 0) for need in needs)
    needs = [need for need in needs if not reach.loading[need.port] and need.quantity > need.lost]
    if not needs:
        return RoundTrips(unavoidable, {})
    ports, products = np.array([(need.port, need.product) for need in needs]).T
    program, spared = Program(), 0.0
    meeting = [[] if need.silo.price is None else [program.variable(cost=need.silo.price)] for need in needs]

    def bring(served: np.ndarray, costs: list[float]) -> list[int]:
        quantities = [program.variable(cost=cost) for cost in costs]
        for n, quantity in zip(served.tolist(), quantities, strict=True):
            meeting[n].append(quantity)
        return quantities

    for v, ship in enumerate(instance.ships):
        cost, time, time_left, spare = _unit_terms(instance, reach, v, ship)
        served = np.flatnonzero(np.isfinite(cost[ports]) & (reach.capacity[v, products] > 0))
        quantities = bring(served, (cost[ports[served]] + _loading_costs(reach, v, ship)[products[served]]).tolist())
        if not instance.is_delivery:
            program.row(dict(zip(quantities, time[ports[served]].tolist(), strict=True)), most=time_left)
        spared += spare
    for k in np.flatnonzero(reach.aboard.any(axis=0)):
        served, holders = np.flatnonzero(products == k), np.flatnonzero(reach.aboard[:, k])
        freight = [
            min(instance.ports[p].freight_cost_for(instance.ships[v].name) for v in holders) for p in ports[served]
        ]
        program.row(each(bring(served, freight)), most=reach.aboard[:, k].sum())
    rows = [program.row(each(ways), need.quantity - need.lost) for need, ways in zip(needs, meeting, strict=True)]
    least, solution = solve_linear(program, quiet_highs(time_limit=max(seconds, LEAST_SECONDS)))
    if solution is None:
        return None
    unit_costs = np.array(solution.row_dual)[rows] * (least >= spared)
    surcharges = {need: max(0.0, (need.silo.price or 0) - cost) for need, cost in zip(needs, unit_costs, strict=True)}
    return RoundTrips(unavoidable + max(0.0, least - spared), surcharges)


def _unit_terms(instance: Instance, reach: Reach, v: int, ship: Ship) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Each port's least cost and time for one unit; the time that the ship has; the most spared by not returning."""
    ports, sources = instance.ports, reach.admitted[v, reach.sources]
    out, back = (way[sources].min(axis=0, initial=math.inf) for way in (reach.from_source, reach.to_source))
    usable = reach.admitted[v] & ~reach.loading & np.isfinite(out)
    out, back = np.where(usable, out, 0), np.where(usable & np.isfinite(back), back, 0)
    # A laden leg may be part of the way back, so the return counts at the better of the two terms.
    laden, best = sailing_terms(instance, ship, ballast=False), best_terms(instance, ship)
    loaders = [ports[p] for p in reach.sources[sources]]
    paces = np.array([min((handling_pace(port, ship, k) for k in port.products), default=0) for port in ports])
    setups = np.array([port.setup_time for port in ports])
    charges = np.array([_call_cost_per_unit(port, ship) + port.freight_cost_for(ship.name) for port in ports])
    charges = charges + paces * np.array([port.berth_cost_for(ship.name) for port in ports])
    pumping = paces + min(paces[reach.sources[sources]], default=0)
    hired = (laden.time(out) + setups + best.time(back)) / ship.capacity + pumping
    charter = 0.0 if instance.is_delivery else ship.charter_cost
    loading_call = min((port.call_cost_for(ship.name) for port in loaders), default=0)
    cost = (laden.cost(out) + best.cost(back) + loading_call) / ship.capacity + charges + charter * hired
    time = hired + min((port.setup_time for port in loaders), default=0) / ship.capacity
    time_left = working_time(instance, ship) + best.time(back).max()
    spared = 0.0 if instance.rules.return_to_load else (best.cost(back) + charter * best.time(back)).max()
    return np.where(usable, cost, math.inf), time, max(0.0, time_left), spared


def _loading_costs(reach: Reach, v: int, ship: Ship) -> np.ndarray:
    """The least that a unit of each product costs to load, with its time at the berth."""
    costs: dict[str, list[float]] = defaultdict(list)
    for port in (reach.instance.ports[p] for p in reach.sources[reach.admitted[v, reach.sources]]):
        for k in port.products:
            costs[k].append(port.loading_cost_for(k) + port.berth_cost_for(ship.name) * handling_pace(port, ship, k))
    return np.array([min(costs[k], default=0.0) for k in reach.instance.products])


def _call_cost_per_unit(port: Port, ship: Ship) -> float:
    """A call moves an order, or what a silo holds and draws meanwhile; at the price of lingering, the whole ship."""
    charge, rate = port.call_cost_for(ship.name), sum(silo.peak_rate for silo in port.silos)
    span = sum(silo.capacity - silo.minimum for silo in port.silos)
    span += sum(max(order.quantity for order in orders) for orders in port.orders_by_product.values())
    if not span or not rate or port.is_concurrent:
        return charge / min(span or math.inf, ship.capacity)
    pace = max(handling_pace(port, ship, k) for k in port.products)
    lingering = (ship.capacity - span) / rate - ship.capacity * pace
    if lingering <= 0:
        return charge / ship.capacity
    return min(
        charge * (1 - rate * pace) / span,
        (charge + (ship.demurrage_cost + ship.charter_cost) * lingering) / ship.capacity,
    )
