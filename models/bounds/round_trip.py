"""A lower bound at any size: a linear program in the quantity that each ship brings to each port.

A voyage is at least as long as the round trip to any of its ports, and so at least as long as those
round trips weighted by each port's share of the ship. That gives every unit a least cost and a least
share of its ship's time, however many calls there are.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mirp.analysis.needs import Need, needs_of
from mirp.analysis.reach import Reach
from mirp.data import ProblemData
from mirp.highs.linear import solve_linear
from mirp.highs.program import Program, each
from mirp.highs.solver import Solver

# Even when time is up, a small instance gets its bound.
LEAST_SECONDS = 0.01


@dataclass(frozen=True)
class RoundTrips:
    """Any plan costs at least `cost`, plus a need's surcharge for each unit that it loses beyond `lost`.

    The surcharges are reduced costs: the price of a lost unit, less what it would have cost to bring it.
    """

    cost: float
    surcharges: dict[Need, float]


class _Silos(NamedTuple):
    """By port: what its silos hold, with the largest order of each product, and their highest rates together."""

    span: np.ndarray
    rate: np.ndarray

    @classmethod
    def of(cls, data: ProblemData) -> _Silos:
        span, rate = np.zeros((2, len(data.ports)))
        for p in range(len(data.ports)):
            silos, orders = data.silos_at(p).values(), data.orders_at(p).values()
            span[p] = sum(silo.span for silo in silos) + sum(max(order.quantity for order in own) for own in orders)
            rate[p] = sum(silo.rate for silo in silos)
        return cls(span, rate)


def round_trip_bound(reach: Reach, seconds: float) -> RoundTrips | None:
    """None if the program is not solved in time, or is infeasible.

    Each need is met or lost, each ship's time suffices, and the cargo aboard at the start is not exceeded.
    """
    data, needs = reach.data, needs_of(reach)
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

    silos = _Silos.of(data)
    for v in range(len(data.ships)):
        cost, time, time_left, spare = _unit_terms(reach, silos, v)
        served = np.flatnonzero(np.isfinite(cost[ports]) & (reach.capacity[v, products] > 0))
        quantities = bring(served, (cost[ports[served]] + _loading_costs(reach, v)[products[served]]).tolist())
        if not data.is_delivery:
            program.row(dict(zip(quantities, time[ports[served]].tolist(), strict=True)), most=time_left)
        spared += spare
    for k in np.flatnonzero(data.aboard.any(axis=0)):
        served, holders = np.flatnonzero(products == k), np.flatnonzero(data.aboard[:, k])
        freight = data.terms["freight"][np.ix_(holders, ports[served])].min(axis=0).tolist()
        program.row(each(bring(served, freight)), most=data.aboard[:, k].sum())
    rows = [program.row(each(ways), need.quantity - need.lost) for need, ways in zip(needs, meeting, strict=True)]
    least, solution = solve_linear(program, Solver(time_limit=max(seconds, LEAST_SECONDS)))
    if solution is None:
        return None
    unit_costs = np.array(solution.row_dual)[rows] * (least >= spared)
    surcharges = {need: max(0.0, (need.silo.price or 0) - cost) for need, cost in zip(needs, unit_costs, strict=True)}
    return RoundTrips(unavoidable + max(0.0, least - spared), surcharges)


def _unit_terms(reach: Reach, silos: _Silos, v: int) -> tuple[np.ndarray, np.ndarray, float, float]:
    """Each port's least cost and time for one unit; the time that the ship has; the most spared by not returning."""
    data, sources = reach.data, reach.admitted[v, reach.sources]
    ship, terms, setups, loaders = data.ships[v], data.terms[v], data.ports["setup"], reach.sources[sources]
    out, back = (way[sources].min(axis=0, initial=math.inf) for way in (reach.from_source, reach.to_source))
    usable = reach.admitted[v] & ~reach.loading & np.isfinite(out)
    out, back = np.where(usable, out, 0), np.where(usable & np.isfinite(back), back, 0)
    # A laden leg may be part of the way back, so the return counts at the better of the two terms.
    laden, best = data.ideal_sailing(v, False, ship.charter), data.best_sailing(v)
    paces = _least(data.paces(v), reach.handled, axis=1)
    charges = _call_costs_per_unit(data, silos, v) + terms["freight"] + paces * terms["berth_cost"]
    pumping = paces + min(paces[loaders], default=0)
    hired = (laden.time(out) + setups + best.time(back)) / ship.capacity + pumping
    charter = 0.0 if data.is_delivery else ship.charter
    loading_call = min(terms["call_cost"][loaders], default=0)
    cost = (laden.cost(out) + best.cost(back) + loading_call) / ship.capacity + charges + charter * hired
    time = hired + min(setups[loaders], default=0) / ship.capacity
    time_left = data.working_time(v) + best.time(back).max()
    spared = 0.0 if data.return_to_load else (best.cost(back) + charter * best.time(back)).max()
    return np.where(usable, cost, math.inf), time, max(0.0, time_left), spared


def _least(figures: np.ndarray, counted: np.ndarray, axis: int) -> np.ndarray:
    """0 where none is counted."""
    return np.nan_to_num(figures.min(axis=axis, where=counted, initial=math.inf), posinf=0)


def _loading_costs(reach: Reach, v: int) -> np.ndarray:
    """The least that a unit of each product costs to load, with its time at the berth."""
    data, loaders = reach.data, reach.loading & reach.admitted[v]
    costs = data.goods["price"] + data.terms["berth_cost"][v, :, None] * data.paces(v)
    return _least(costs[loaders], reach.handled[loaders], axis=0)


def _call_costs_per_unit(data: ProblemData, silos: _Silos, v: int) -> np.ndarray:
    """A call moves an order, or what a silo holds and draws meanwhile; at the price of lingering, the whole ship."""
    ship, charges, (span, rate) = data.ships[v], data.terms["call_cost"][v], silos
    costs = charges / np.minimum(np.where(span > 0, span, math.inf), ship.capacity)
    at = (span > 0) & (rate > 0) & data.ports["single_berth"]
    charge, span, rate, pace = charges[at], span[at], rate[at], data.paces(v).max(axis=1)[at]
    lingering = (ship.capacity - span) / rate - ship.capacity * pace
    promptly = charge * (1 - rate * pace) / span
    by_lingering = (charge + (ship.demurrage + ship.charter) * lingering) / ship.capacity
    costs[at] = np.where(lingering <= 0, charge / ship.capacity, np.minimum(promptly, by_lingering))
    return costs
